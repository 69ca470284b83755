// DREIDING's hydrogen bond (Mayo, Olafson and Goddard 1990): a well in the distance from donor to
// acceptor, times a power of the cosine of the angle theta at the hydrogen. Needs pair.inc.

FORMULA Radial twelveTen(real invR2, real c12, real c10) {
    const real invR4 = invR2 * invR2, invR10 = invR4 * invR4 * invR2, repulsion = c12 * invR2;
    return makeRadial((repulsion - c10) * invR10,
                      (NUMBER(12) * repulsion - NUMBER(10) * c10) * invR10 * invR2);
}

FORMULA Radial morse(real r, real invR, real depth, real alpha, real minimum) {
    const real x = exp(alpha * (minimum - r)), scaled = depth * x;
    return makeRadial(scaled * (x - NUMBER(2)), NUMBER(2) * alpha * scaled * (x - NUMBER(1)) * invR);
}

// A function of the angle, and its derivative with respect to cos(theta).
typedef struct {
    real value, slope;
} Angular;

FORMULA Angular makeAngular(real value, real slope) {
    Angular f = {value, slope};
    return f;
}

// cos(theta + offset), from the unit vectors along the two arms. The sine comes from their cross
// product, which keeps its precision near a straight angle. The slope diverges there as the
// gradient of cos(theta) vanishes; the floor keeps the product finite.
FORMULA Angular offsetCosine(real3 unit1, real3 unit2, real cosTheta, real cosOffset,
                             real sinOffset) {
    const real3 normal = cross(unit1, unit2);
    const real sinTheta = sqrt(dot(normal, normal)), least = NUMBER(1e-6f);
    return makeAngular(cosTheta * cosOffset - sinTheta * sinOffset,
                       cosOffset + sinOffset * cosTheta / select(sinTheta > least, sinTheta, least));
}

FORMULA Angular angularPower(Angular base, int power) {
    if (power == 0)
        return makeAngular(NUMBER(1), NUMBER(0));
    real lower = NUMBER(1);
    for (int i = 1; i < power; i++)
        lower = lower * base.value;
    return makeAngular(lower * base.value, lower * NUMBER(power) * base.slope);
}

// The same, where each lane has its own whole power from 0 to maxPower.
FORMULA Angular angularPowerByLane(Angular base, real power, int maxPower) {
    real lower = NUMBER(1);
    for (int i = 1; i < maxPower; i++)
        lower = select(power > NUMBER(i), lower * base.value, lower);
    return makeAngular(select(power > NUMBER(0), lower * base.value, NUMBER(1)),
                       lower * power * base.slope);
}

// From the hydrogen to the donor or to the acceptor.
typedef struct {
    real3 unit;
    real invLength;
} HbondArm;

FORMULA HbondArm hbondArm(real3 delta) {
    const real invLength = inverseSqrt(dot(delta, delta));
    HbondArm arm = {delta * invLength, invLength};
    return arm;
}

// The force on the hydrogen balances these two.
typedef struct {
    real energy;
    real3 onDonor, onAcceptor;
} HbondTerm;

// `separation` runs from the donor to the acceptor.
FORMULA HbondTerm hbondTerm(Radial radial, Angular angular, real3 separation, HbondArm donor,
                            HbondArm acceptor, real cosTheta) {
    const real3 push = separation * (radial.forceOverR * angular.value);
    const real bend = radial.value * angular.slope;
    HbondTerm term = {radial.value * angular.value,
                      (donor.unit * cosTheta - acceptor.unit) * (bend * donor.invLength) - push,
                      (acceptor.unit * cosTheta - donor.unit) * (bend * acceptor.invLength) + push};
    return term;
}
