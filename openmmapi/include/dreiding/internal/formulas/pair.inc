// Functions of the distance between two particles. None applies the outer cutoff.

// forceOverR is -(d value/dr)/r, which times the separation vector is the force.
typedef struct {
    real value, forceOverR;
} Radial;

FORMULA Radial makeRadial(real value, real forceOverR) {
    Radial f = {value, forceOverR};
    return f;
}

FORMULA Radial radialSum(Radial a, Radial b) {
    return makeRadial(a.value + b.value, a.forceOverR + b.forceOverR);
}

FORMULA Radial radialTimes(Radial f, real factor) {
    return makeRadial(f.value * factor, f.forceOverR * factor);
}

FORMULA Radial radialProduct(Radial a, Radial b) {
    return makeRadial(a.value * b.value, a.forceOverR * b.value + a.value * b.forceOverR);
}

// CHARMM's switch (Brooks et al. 1983): 1 up to the inner distance, 0 at the outer. `scale` is
// 1/(outer2 - inner2)^3.
FORMULA Radial charmmSwitch(real r2, real inner2, real outer2, real scale) {
    const real toOuter = outer2 - r2, fromInner = r2 - inner2, scaled = toOuter * scale;
    return makeRadial(
        select(r2 > inner2, scaled * toOuter * (toOuter + NUMBER(3) * fromInner), NUMBER(1)),
        select(r2 > inner2, NUMBER(12) * scaled * fromInner, NUMBER(0)));
}

// OpenMM's switch: a quintic in r, from 1 at the inner distance to 0 one width further.
FORMULA Radial quinticSwitch(real r, real invR, real inner, real invWidth) {
    const real x = select(r > inner, (r - inner) * invWidth, NUMBER(0)), hump = x * (NUMBER(1) - x);
    return makeRadial(NUMBER(1) - x * x * x * (NUMBER(10) + x * (NUMBER(6) * x - NUMBER(15))),
                      NUMBER(30) * hump * hump * invWidth * invR);
}

FORMULA Radial lennardJones(real invR2, real c12, real c6) {
    const real invR4 = invR2 * invR2, invR6 = invR4 * invR2;
    return makeRadial((c12 * invR6 - c6) * invR6,
                      ((c12 + c12) * invR6 - c6) * (NUMBER(6) * invR4 * invR4));
}

// The repulsive part of the Buckingham potential.
FORMULA Radial exponentialRepulsion(real r, real invR, real a, real invRho) {
    const real value = a * exp(-r * invRho);
    return makeRadial(value, value * invRho * invR);
}

// Force switching (Steinbach and Brooks 1994, equations 10 to 13).
typedef struct {
    real inner2, invOuter3, invOuter6, scale6, scale12, shift6, shift12;
} ForceSwitchConstants;

FORMULA Radial forceSwitchedLennardJones(real r2, real invR, real c12, real c6,
                                         ForceSwitchConstants k) {
    const real invR2 = invR * invR, invR3 = invR2 * invR, invR6 = invR3 * invR3;
    const real gap6 = invR6 - k.invOuter6, gap3 = invR3 - k.invOuter3;
    const real factor12 = select(r2 > k.inner2, k.scale12 * gap6, invR6);
    const real factor6 = select(r2 > k.inner2, k.scale6 * gap3, invR3);
    const real value12 = select(r2 > k.inner2, factor12 * gap6, invR6 * invR6 - k.shift12);
    const real value6 = select(r2 > k.inner2, factor6 * gap3, invR6 - k.shift6);
    return makeRadial(
        c12 * value12 - c6 * value6,
        (NUMBER(12) * c12 * factor12 * invR6 - NUMBER(6) * c6 * factor6 * invR3) * invR2);
}

FORMULA Radial coulomb(real invR, real qq) {
    const real value = qq * invR;
    return makeRadial(value, value * invR * invR);
}

// Coulomb's law with a dielectric that grows as r.
FORMULA Radial implicitCoulomb(real invR2, real qq) {
    const real value = qq * invR2;
    return makeRadial(value, NUMBER(2) * value * invR2);
}

// Energy and force both reach zero at the cutoff (Steinbach and Brooks 1994).
FORMULA Radial forceShiftedCoulomb(real r, real invR, real qq, real invCutoff) {
    const real gap = invR - invCutoff;
    return makeRadial(qq * r * gap * gap, qq * gap * (invR + invCutoff) * invR);
}

// erf(alpha r)/r at r = 0, which is 2 alpha/sqrt(pi).
FORMULA real ewaldPeak(real alpha) {
    return NUMBER(1.1283791670955126) * alpha;
}

// The real-space Ewald term, given erfc(alpha r) and exp(-alpha^2 r^2).
FORMULA Radial ewaldDirect(real invR, real qq, real alpha, real complement, real gaussian) {
    const real value = qq * complement * invR;
    return makeRadial(value, (value + qq * ewaldPeak(alpha) * gaussian) * invR * invR);
}

// qq erf(alpha r)/r: what one pair adds to the reciprocal sum. It is finite at r = 0. Scalars only.
FORMULA Radial ewaldReciprocalPair(real r2, real qq, real alpha) {
    const real x2 = alpha * alpha * r2, atZero = qq * ewaldPeak(alpha);
    if (x2 < NUMBER(DOUBLE_FORMULAS ? 1e-4f : 1e-2f)) // the closed form cancels badly here
        return makeRadial(atZero * (1 - x2 / 3 + x2 * x2 / 10),
                          atZero * alpha * alpha * (NUMBER(2) / 3 - 2 * x2 / 5 + x2 * x2 / 7));
    const real r = sqrt(r2), value = qq * erf(alpha * r) / r;
    return makeRadial(value, (value - atZero * exp(-x2)) / r2);
}
