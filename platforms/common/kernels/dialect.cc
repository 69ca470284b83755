// What the formulas that are shared with the host expect. The host's side is formulas/Dialect.h.

typedef real scalar;

#ifdef __OPENCL_VERSION__
#define FORMULA static inline __attribute__((always_inline))
#else
#define FORMULA __device__ __forceinline__
#endif
#define UNROLLED _Pragma("unroll")
#define NUMBER(x) ((real)(x))
#define DOUBLE_FORMULAS (sizeof(real) == 8)
#define anyLane(condition) (condition)
#define inverseSqrt(x) RSQRT(x)

// OpenCL has a select of its own, with the condition last.
#undef select
#define select(condition, a, b) ((condition) ? (a) : (b))
