// Opens the members of a struct template over `real` and `scalar`. See Dialect.h.

using real3 = Triple<real>;
static real3 make_real3(real x, real y, real z) {
    return {x, y, z};
}
static constexpr bool DOUBLE_FORMULAS = std::is_same_v<scalar, double>;

#define FORMULA [[gnu::always_inline]] static inline
#define UNROLLED _Pragma("GCC unroll 10")
#define NUMBER(x) real(static_cast<scalar>(x))
#define GLOBAL
