// Put before every device program. Each *_PARAMETERS macro matches one class of the host code.

#define REAL(x) ((real)(x))
#define PI REAL(3.14159265358979323846)

/** The bits of |x| as a float. They rise with |x|, and those of NaN are the highest. */
inline DEVICE int magnitudeBits(real x) {
    union {
        float number;
        int bits;
    } value = {(float)x};
#ifdef __HIP_DEVICE_COMPILE__
    asm("" : "+v"(value.bits)); // Without this, the compiler sees through a test and drops it.
#endif
    return value.bits & 0x7fffffff;
}

// HIP's fast-math takes every value to be finite, so isfinite() and comparisons see no NaN.

/** Whether |x| < 2^exponent, which NaN is not. */
inline DEVICE bool isBelowPowerOfTwo(real x, int exponent) {
    return magnitudeBits(x) < (127 + exponent) << 23;
}

/** Whether x is a number within the range of a float. */
inline DEVICE bool isFiniteNumber(real x) {
    return isBelowPowerOfTwo(x, 128);
}

/** At least the largest component, and NaN if one is. */
inline DEVICE real manhattan(real3 v) {
    return FABS(v.x) + FABS(v.y) + FABS(v.z);
}

// DeviceBox: the box vectors, with the inverse of the diagonal in w. All zero without a box.
#define BOX_PARAMETERS real4 boxA, real4 boxB, real4 boxC
#define BOX boxA, boxB, boxC

// DeviceSums
#define SUM_PARAMETERS GLOBAL mixed *RESTRICT sums, int sumStride, int sumsWanted
#define ADD_TO_SUM(index, value)                                                                   \
    do {                                                                                           \
        if (sumsWanted)                                                                            \
            sums[(index) * sumStride + GLOBAL_ID] += (value);                                      \
    } while (0)

/** erfc(x) for x >= 0, given exp(-x^2). */
inline DEVICE real erfcFromGaussian(real x, real gaussian) {
#ifdef USE_DOUBLE_PRECISION
    return erfc(x);
#else
    // A minimax fit in the variable of Abramowitz and Stegun 7.1.26: good to 1e-8, and exact at 0.
    const real t = RECIP(1 + 0.45f * x), u = 0.45f * x * t;
    const real tail = 0.0370827727f + u * (-0.226214036f + u * (0.0902822539f * u - 0.0583580695f));
    return gaussian * t * (1 + u * (-1.50750875f + u * (0.923242211f + u * tail)));
#endif
}

inline DEVICE real3 boxShift(int a, int b, int c, BOX_PARAMETERS) {
    return trimTo3(boxA) * REAL(a) + trimTo3(boxB) * REAL(b) + trimTo3(boxC) * REAL(c);
}

/** The image of a displacement that is within half a box length along x, y and z. */
inline DEVICE real3 nearestImage(real3 delta, BOX_PARAMETERS) {
    delta -= trimTo3(boxC) * floor(delta.z * boxC.w + REAL(0.5));
    delta -= trimTo3(boxB) * floor(delta.y * boxB.w + REAL(0.5));
    delta.x -= boxA.x * floor(delta.x * boxA.w + REAL(0.5));
    return delta;
}

/** The nearest image of the displacement from one atom to another. */
inline DEVICE real3 displacement(GLOBAL const real4* RESTRICT posq, int from, int to,
                                 BOX_PARAMETERS) {
    return nearestImage(trimTo3(posq[to]) - trimTo3(posq[from]), BOX);
}
