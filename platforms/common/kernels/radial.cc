// The device's copy of the functions in PairFormulas.h. Each gives a real2: x is the value and y is
// -(d value/dr)/r.

inline DEVICE real2 radialProduct(real2 a, real2 b) {
    return make_real2(a.x * b.x, a.y * b.x + a.x * b.y);
}

inline DEVICE real2 charmmSwitch(real r2, real inner2, real outer2, real scale) {
    if (r2 <= inner2)
        return make_real2(REAL(1), REAL(0));
    const real toOuter = outer2 - r2, fromInner = r2 - inner2;
    return make_real2(toOuter * (toOuter + 3 * fromInner), 12 * fromInner) * (toOuter * scale);
}

inline DEVICE real2 lennardJones(real invR2, real c12, real c6) {
    const real invR6 = invR2 * invR2 * invR2;
    const real repulsion = c12 * invR6 * invR6, attraction = c6 * invR6;
    return make_real2(repulsion - attraction, (12 * repulsion - 6 * attraction) * invR2);
}

/** band holds 1/outer^3, 1/(inner outer)^3 and the scales of the r^-6 and r^-12 terms. */
inline DEVICE real2 forceSwitchedLennardJones(real invR, real c12, real c6, bool inBand,
                                              real4 band) {
    const real invR2 = invR * invR, invR3 = invR2 * invR, invR6 = invR3 * invR3;
    const real gap3 = invR3 - band.x, gap6 = invR6 - band.x * band.x;
    const real factor6 = c6 * (inBand ? band.z * gap3 : invR3);
    const real factor12 = c12 * (inBand ? band.w * gap6 : invR6);
    const real value = inBand ? factor12 * gap6 - factor6 * gap3
                              : factor12 * invR6 - factor6 * invR3 - (c12 * band.y - c6) * band.y;
    return make_real2(value, (12 * factor12 * invR6 - 6 * factor6 * invR3) * invR2);
}

inline DEVICE real2 coulomb(real invR, real qq) {
    const real value = qq * invR;
    return make_real2(value, value * invR * invR);
}

inline DEVICE real2 implicitCoulomb(real invR2, real qq) {
    const real value = qq * invR2;
    return make_real2(value, 2 * value * invR2);
}

inline DEVICE real2 forceShiftedCoulomb(real r, real invR, real qq, real invCutoff) {
    const real gap = invR - invCutoff;
    return make_real2(r * gap, (invR + invCutoff) * invR) * (qq * gap);
}

inline DEVICE real2 ewaldDirect(real r, real invR, real qq, real alpha) {
    const real x = alpha * r, gaussian = EXP(-x * x);
    const real value = qq * erfcFromGaussian(x, gaussian) * invR;
    return make_real2(value, (value + qq * TWO_OVER_SQRT_PI * alpha * gaussian) * invR * invR);
}

/** qq erf(alpha r)/r, by its series where the closed form cancels badly. */
inline DEVICE real2 ewaldReciprocalPair(real r2, real qq, real alpha) {
    const real x2 = alpha * alpha * r2, atZero = qq * TWO_OVER_SQRT_PI * alpha;
    if (x2 < (sizeof(real) == 8 ? REAL(1e-4) : REAL(1e-2)))
        return make_real2(1 - x2 / 3 + x2 * x2 / 10,
                          alpha * alpha * (REAL(2) / 3 - 2 * x2 / 5 + x2 * x2 / 7)) *
               atZero;
    const real r = SQRT(r2), value = qq * ERF(alpha * r) / r;
    return make_real2(value, (value - atZero * EXP(-x2)) / r2);
}
