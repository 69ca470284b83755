// The pair terms. Electrostatic ones leave out the Coulomb constant.

// A function of the distance and its derivative.
typedef struct {
    real value, slope;
} Curve;

FORMULA Curve curveProduct(Curve a, Curve b) {
    Curve c = {a.value * b.value, a.slope * b.value + a.value * b.slope};
    return c;
}

// For r within the cutoff. `inverseWidth` is 1/(cutoff - start), or zero for no taper.
FORMULA Curve taper(real r, real start, real inverseWidth) {
    real t = select(r * r > start * start, (r - start) * inverseWidth, NUMBER(0));
    Curve c = {1.0f + t * t * t * (t * (15.0f - 6.0f * t) - 10.0f),
               -30.0f * inverseWidth * t * t * (1.0f - t) * (1.0f - t)};
    return c;
}

// Halgren 1992.
FORMULA Curve buffered147(real r, real inverseSigma, real epsilon, real delta, real gamma) {
    real rho = r * inverseSigma, rho3 = rho * rho * rho, rho6 = rho3 * rho3;
    real shifted = rho + delta, buffered = rho6 * rho + gamma;
    real both = 1.0f / (shifted * buffered);
    real overShifted = both * buffered, overBuffered = both * shifted;
    real t = (1.0f + delta) * overShifted, t3 = t * t * t;
    real outer = epsilon * t3 * t3 * t, inner = (1.0f + gamma) * overBuffered;
    Curve c;
    c.value = outer * (inner - 2.0f);
    c.slope = -7.0f * inverseSigma * (c.value * overShifted + outer * inner * overBuffered * rho6);
    return c;
}

FORMULA Curve chargeTransfer(real r, real energyI, real exponentI, real energyK, real exponentK) {
    real fromI = energyI * exp(-exponentK * r), fromK = energyK * exp(-exponentI * r);
    Curve c = {-(fromI + fromK), fromI * exponentK + fromK * exponentI};
    return c;
}

// Rackers, Liu, Ren and Ponder 2018. `screening` is that between the two densities, and `c6` the
// product of the coefficients. With alpha > 0 this is the real-space part of an Ewald sum.
FORMULA Curve dampedDispersion(real r, real invR, real c6, Radial screening, real scale,
                               real alpha) {
    real r2 = r * r, inverse3 = invR * invR * invR;
    real s1 = screening.b[1], s2 = r2 * screening.b[2], s3 = r2 * r2 * screening.b[3];
    real damping = 1.0f + 0.5f * r2 * r * (s1 - s2);
    real dampingSlope = r2 * (1.5f * s1 - 3.0f * s2 + 0.5f * s3);
    real x = alpha * alpha * r2, gaussian = exp(-x);
    Curve share = {gaussian * (1.0f + x * (1.0f + 0.5f * x)) + (scale * damping * damping - 1.0f),
                   2.0f * scale * damping * dampingSlope - x * x * x * gaussian * invR};
    Curve bare = {-c6 * inverse3 * inverse3, 6.0f * c6 * inverse3 * inverse3 * invR};
    return curveProduct(share, bare);
}

// Rackers and Ponder 2019. The multipoles carry the repulsion charges; `weight` is the taper times
// the scale factor and both sizes.
FORMULA PairResult pauliRepulsion(Multipole i, Multipole k, real3 r, real invR, Radial overlap,
                                  Curve weight) {
    Curve inverse = {invR, -invR * invR};
    Curve w = curveProduct(weight, inverse);
    PairResult squared = multipolePair(i, k, r, squaredRadial(overlap));
    PairResult p = addPair(noInteraction(), w.value, squared);
    p.gradient += (squared.energy * w.slope * invR) * r;
    p.potentialI = p.potentialK = NUMBER(0);
    return p;
}

// Two cores and two valence multipoles. `point` is scaledRadial for this pair, and the screenings
// are the one-centre ones of i and of k, and the two-centre one. The terms are grouped by whole
// multipoles: those of cores and valences alone are too large to cancel in single precision.
FORMULA PairResult penetratingPair(real coreI, Multipole valenceI, real coreK, Multipole valenceK,
                                   real3 r, Radial point, real scale, Radial screeningI,
                                   Radial screeningK, Radial screeningIK) {
    Multipole i = withCharge(valenceI, valenceI.charge + coreI);
    Multipole k = withCharge(valenceK, valenceK.charge + coreK);
    Radial forCoreI = screened(screeningIK, 1.0f, screeningK);
    Radial forCoreK = screened(screeningIK, 1.0f, screeningI);
    PairResult p = multipolePair(i, k, r, screened(point, scale, screeningIK));
    p = addPair(p, 1.0f, chargeMultipolePair(scale * coreI, k, r, forCoreI));
    p = addPair(p, 1.0f, exchanged(chargeMultipolePair(scale * coreK, i, -r, forCoreK)));
    real cores = scale * coreI * coreK;
    p.energy = p.energy + cores * (screeningI.b[0] - forCoreI.b[0]);
    p.gradient -= (cores * (screeningI.b[1] - forCoreI.b[1])) * r;
    return p;
}

// The field at i of a core and a damped multipole at k. AMOEBA has no core.
FORMULA real3 permanentField(real core, Multipole k, real3 r, Radial point, Radial damped) {
    return multipoleField(k, r, damped) - (core * point.b[1]) * r;
}

// An induced dipole at i in that field.
FORMULA PairResult inducedPermanentPair(real3 u, real core, Multipole k, real3 r, Radial point,
                                        Radial damped) {
    PairResult p = dipoleMultipolePair(u, k, r, damped);
    real ur = dot(u, r);
    p.energy = p.energy + core * ur * point.b[1];
    p.gradient += core * (point.b[1] * u - (ur * point.b[2]) * r);
    return p;
}
