// The direct part of LJCoulombForce, as a model for tilePairs.cc. A particle's factor is its charge
// times the root of the Coulomb constant. The pair loop is unrolled, so its choices are
// definitions: LJ_MODIFIER, COULOMB_METHOD, and EXTENDED, which is 0 or 1.

// LJCoulombForce's enumerations, and LJCoulombData::Term.
enum { POTENTIAL_SWITCH = 2, FORCE_SWITCH = 3, QUINTIC_SWITCH = 4 };
enum { NO_COULOMB = 0, COULOMB_SWITCH = 2, IMPLICIT_SWITCH = 3, FORCE_SHIFT = 4, EWALD = 5 };
enum { LJ_SUM, COULOMB_SUM };

// pairTable holds (c12, c6, shift, LJ cutoff^2) for each pair of types. extraTable holds
// (a, 1/rho, Coulomb cutoff^2, 0), and is read only if EXTENDED. Each switch holds
// (inner^2, outer^2, scale, 1/outer), and forceSwitch (invOuter3, shift6, scale6, scale12).
#define MODEL_PARAMETERS                                                                           \
    GLOBAL const real4 *RESTRICT pairTable, GLOBAL const real4 *RESTRICT extraTable, int numTypes, \
        real4 ljSwitch, real4 forceSwitch, real4 coulombSwitch, real alpha
#define MODEL pairTable, extraTable, numTypes, ljSwitch, forceSwitch, coulombSwitch, alpha

#define ADD_PAIR_ENERGIES(lj, electric)                                                            \
    ADD_TO_SUM(LJ_SUM, lj);                                                                        \
    ADD_TO_SUM(COULOMB_SUM, electric)

FORMULA Radial ljTerm(real r2, real invR, real4 pair, int typePair, MODEL_PARAMETERS) {
    if (r2 >= pair.w)
        return makeRadial(0, 0);
    if (LJ_MODIFIER == FORCE_SWITCH) {
        const real4 k = forceSwitch;
        const ForceSwitchConstants constants = {ljSwitch.x, k.x, k.x * k.x, k.z,
                                                k.w,        k.y, k.y * k.y};
        return forceSwitchedLennardJones(r2, invR, pair.x, pair.y, constants);
    }
    Radial term = lennardJones(invR * invR, pair.x, pair.y);
    term.value -= pair.z;
    if (EXTENDED) {
        const real4 extra = extraTable[typePair];
        term = radialSum(term, exponentialRepulsion(r2 * invR, invR, extra.x, extra.y));
    }
    if (LJ_MODIFIER == POTENTIAL_SWITCH)
        term = radialProduct(term, charmmSwitch(r2, ljSwitch.x, ljSwitch.y, ljSwitch.z));
    if (LJ_MODIFIER == QUINTIC_SWITCH && r2 > ljSwitch.x) {
        const real inner = SQRT(ljSwitch.x), invWidth = RECIP(SQRT(ljSwitch.y) - inner);
        term = radialProduct(term, quinticSwitch(r2 * invR, invR, inner, invWidth));
    }
    return term;
}

FORMULA Radial coulombTerm(real r2, real invR, real qq, int typePair, MODEL_PARAMETERS) {
    if (COULOMB_METHOD == NO_COULOMB || qq == 0 ||
        r2 >= (EXTENDED ? extraTable[typePair].z : coulombSwitch.y))
        return makeRadial(0, 0);
    if (COULOMB_METHOD == EWALD) {
        const real x = alpha * (r2 * invR), gaussian = EXP(-x * x);
        return ewaldDirect(invR, qq, alpha, erfcFromGaussian(x, gaussian), gaussian);
    }
    if (COULOMB_METHOD == FORCE_SHIFT)
        return forceShiftedCoulomb(r2 * invR, invR, qq, coulombSwitch.w);
    const Radial term =
        COULOMB_METHOD == IMPLICIT_SWITCH ? implicitCoulomb(invR * invR, qq) : coulomb(invR, qq);
    if (COULOMB_METHOD != COULOMB_SWITCH && COULOMB_METHOD != IMPLICIT_SWITCH)
        return term;
    return radialProduct(term, charmmSwitch(r2, coulombSwitch.x, coulombSwitch.y, coulombSwitch.z));
}

FORMULA real3 bothTerms(Radial lj, Radial electric) {
    return make_real3(lj.forceOverR + electric.forceOverR, lj.value, electric.value);
}

FORMULA real3 pairTerms(real r2, real4 well, real qq, int typePair, MODEL_PARAMETERS) {
    const real invR = RSQRT(r2);
    return bothTerms(ljTerm(r2, invR, well, typePair, MODEL),
                     coulombTerm(r2, invR, qq, typePair, MODEL));
}

/** Under Ewald, the nearest image also gives back what the grid counted for it. */
FORMULA real3 exceptionTerms(real r2, real qq, int typePair, bool isNearest, real2 scale,
                             MODEL_PARAMETERS) {
    const real invR = RSQRT(r2);
    Radial lj = makeRadial(0, 0), electric = lj;
    if (scale.x != 0)
        lj = radialTimes(ljTerm(r2, invR, pairTable[typePair], typePair, MODEL), scale.x);
    if (!isNearest || COULOMB_METHOD != EWALD)
        return bothTerms(lj, coulombTerm(r2, invR, qq * scale.y, typePair, MODEL));
    if (qq * scale.y != 0)
        electric = coulomb(invR, qq * scale.y);
    return bothTerms(lj, radialSum(electric, ewaldReciprocalPair(r2, -qq, alpha)));
}

inline DEVICE void addParticleForce(int atom, real3 force, MODEL_PARAMETERS, FORCE_PARAMETERS) {
    addForce(FORCES, atom, force);
}
