// CUDA's mathematical functions and bit intrinsics. They round as the host's do.
#pragma once

// Each has a float and a double form. Arguments of other or of mixed types take the double one.
#define UNARY(name)                                                                                \
    extern "C" float name##f(float) noexcept;                                                      \
    extern "C" double name(double) noexcept;                                                       \
    inline float name(float x) {                                                                   \
        return name##f(x);                                                                         \
    }                                                                                              \
    template <class T> auto name(T x) -> decltype(double(x)) {                                     \
        return name(double(x));                                                                    \
    }
#define BINARY(name)                                                                               \
    extern "C" float name##f(float, float) noexcept;                                               \
    extern "C" double name(double, double) noexcept;                                               \
    inline float name(float x, float y) {                                                          \
        return name##f(x, y);                                                                      \
    }                                                                                              \
    template <class A, class B> auto name(A x, B y) -> decltype(double(x) + double(y)) {           \
        return name(double(x), double(y));                                                         \
    }
// clang-format off
UNARY(sqrt) UNARY(cbrt) UNARY(exp) UNARY(exp2) UNARY(expm1) UNARY(log) UNARY(log2) UNARY(log10)
UNARY(log1p) UNARY(sin) UNARY(cos) UNARY(tan) UNARY(asin) UNARY(acos) UNARY(atan) UNARY(sinh)
UNARY(cosh) UNARY(tanh) UNARY(erf) UNARY(erfc) UNARY(fabs) UNARY(floor) UNARY(ceil) UNARY(round)
UNARY(rint) UNARY(trunc)
BINARY(pow) BINARY(atan2) BINARY(fmod) BINARY(remainder) BINARY(fmin) BINARY(fmax) BINARY(copysign)
BINARY(hypot)
#undef UNARY
#undef BINARY

inline float rsqrtf(float x) { return 1 / sqrtf(x); }
// clang-format on
inline float rsqrt(float x) {
    return rsqrtf(x);
}
inline double rsqrt(double x) {
    return 1 / sqrt(x);
}
inline float fmaf(float a, float b, float c) {
    return __builtin_fmaf(a, b, c);
}
inline float fma(float a, float b, float c) {
    return fmaf(a, b, c);
}
inline double fma(double a, double b, double c) {
    return __builtin_fma(a, b, c);
}
inline float __expf(float x) {
    return expf(x);
}
inline float __fdividef(float a, float b) {
    return a / b;
}

template <class T> bool isnan(T x) {
    return __builtin_isnan(x);
}
template <class T> bool isinf(T x) {
    return __builtin_isinf(x);
}
template <class T> bool isfinite(T x) {
    return __builtin_isfinite(x);
}
template <class T> auto abs(T x) -> decltype(x < 0 ? -x : x) {
    return x < 0 ? -x : x;
}

// Like fmin and fmax, these prefer a number to NaN.
template <class A, class B> auto min(A a, B b) -> decltype(a < b, a + b) {
    const decltype(a + b) x = a, y = b;
    return x < y || y != y ? x : y;
}
template <class A, class B> auto max(A a, B b) -> decltype(a < b, a + b) {
    const decltype(a + b) x = a, y = b;
    return x > y || y != y ? x : y;
}

inline int __popc(unsigned x) {
    return __builtin_popcount(x);
}
inline int __popcll(unsigned long long x) {
    return __builtin_popcountll(x);
}
inline int __ffs(int x) {
    return __builtin_ffs(x);
}
inline int __ffsll(long long x) {
    return __builtin_ffsll(x);
}
inline int __clz(int x) {
    return x ? __builtin_clz(x) : 32;
}

inline int __float_as_int(float x) {
    return __builtin_bit_cast(int, x);
}
inline unsigned __float_as_uint(float x) {
    return __builtin_bit_cast(unsigned, x);
}
inline float __int_as_float(int x) {
    return __builtin_bit_cast(float, x);
}
inline float __uint_as_float(unsigned x) {
    return __builtin_bit_cast(float, x);
}
inline long long __double_as_longlong(double x) {
    return __builtin_bit_cast(long long, x);
}
inline double __longlong_as_double(long long x) {
    return __builtin_bit_cast(double, x);
}
inline int __double2loint(double x) {
    return __double_as_longlong(x);
}
inline int __double2hiint(double x) {
    return __double_as_longlong(x) >> 32;
}
inline double __hiloint2double(int high, int low) {
    return __longlong_as_double((unsigned long long)high << 32 | unsigned(low));
}

/// The instructions that OpenMM writes as inline PTX. stock_kernels.py puts these in their place.
namespace ptx {

template <class T> void split(int& low, int& high, T value) {
    const long long bits = __builtin_bit_cast(long long, value);
    low = bits;
    high = bits >> 32;
}

inline float fromHalf(unsigned short half) {
    const int exponent = half >> 10 & 31, fraction = half & 1023;
    const float size = exponent == 31  ? (fraction ? __builtin_nanf("") : __builtin_inff())
                       : exponent == 0 ? fraction * 0x1p-24f
                                       : (1024 + fraction) * 0x1p-25f * (1 << exponent);
    return half >> 15 ? -size : size;
}

/// Rounds towards +infinity. Halves of one sign are ordered like their bits, so it can bisect.
inline unsigned short toHalfRoundedUp(float x) {
    if (x != x)
        return 0x7fff;
    unsigned short below = 0;
    for (int bit = 1 << 14; bit; bit >>= 1)
        if (fromHalf(below | bit) <= fabsf(x))
            below |= bit;
    return x < 0 ? 0x8000 | below : below + (fromHalf(below) < x);
}

} // namespace ptx
