// The direct part of LJCoulombForce. Every thread takes the same branch on a method, so one program
// serves them all.

// LJCoulombForce's enumerations, and LJCoulombData::Term.
enum { POTENTIAL_SWITCH = 2, FORCE_SWITCH = 3, QUINTIC_SWITCH = 4 };
enum { COULOMB_SWITCH = 2, IMPLICIT_SWITCH = 3, FORCE_SHIFT = 4, EWALD = 5 };
enum { LJ_SUM, COULOMB_SUM };

// pairTable holds (c12, c6, shift, LJ cutoff^2) for each pair of types. extraTable holds
// (a, 1/rho, Coulomb cutoff^2, 0), and is read only if `extended`. Each switch holds
// (inner^2, outer^2, scale, 1/outer), and forceSwitch (invOuter3, shift6, scale6, scale12).
#define MODEL_PARAMETERS                                                                           \
    GLOBAL const real4 *RESTRICT pairTable, GLOBAL const real4 *RESTRICT extraTable, int numTypes, \
        int extended, int ljModifier, int coulombMethod, real4 ljSwitch, real4 forceSwitch,        \
        real4 coulombSwitch, real alpha
#define MODEL                                                                                      \
    pairTable, extraTable, numTypes, extended, ljModifier, coulombMethod, ljSwitch, forceSwitch,   \
        coulombSwitch, alpha

FORMULA Radial ljTerm(real r2, real invR, int typePair, MODEL_PARAMETERS) {
    const real4 pair = pairTable[typePair];
    if (r2 >= pair.w)
        return makeRadial(0, 0);
    if (ljModifier == FORCE_SWITCH) {
        const real4 k = forceSwitch;
        const ForceSwitchConstants constants = {ljSwitch.x, k.x, k.x * k.x, k.z,
                                                k.w,        k.y, k.y * k.y};
        return forceSwitchedLennardJones(r2, invR, pair.x, pair.y, constants);
    }
    Radial term = lennardJones(invR * invR, pair.x, pair.y);
    term.value -= pair.z;
    if (extended) {
        const real4 extra = extraTable[typePair];
        term = radialSum(term, exponentialRepulsion(r2 * invR, invR, extra.x, extra.y));
    }
    if (ljModifier == POTENTIAL_SWITCH)
        term = radialProduct(term, charmmSwitch(r2, ljSwitch.x, ljSwitch.y, ljSwitch.z));
    if (ljModifier == QUINTIC_SWITCH && r2 > ljSwitch.x) {
        const real inner = SQRT(ljSwitch.x), invWidth = RECIP(SQRT(ljSwitch.y) - inner);
        term = radialProduct(term, quinticSwitch(r2 * invR, invR, inner, invWidth));
    }
    return term;
}

FORMULA Radial coulombTerm(real r2, real invR, real qq, int typePair, MODEL_PARAMETERS) {
    if (qq == 0 || r2 >= (extended ? extraTable[typePair].z : coulombSwitch.y))
        return makeRadial(0, 0);
    if (coulombMethod == EWALD) {
        const real x = alpha * (r2 * invR), gaussian = EXP(-x * x);
        return ewaldDirect(invR, qq, alpha, erfcFromGaussian(x, gaussian), gaussian);
    }
    if (coulombMethod == FORCE_SHIFT)
        return forceShiftedCoulomb(r2 * invR, invR, qq, coulombSwitch.w);
    const Radial term =
        coulombMethod == IMPLICIT_SWITCH ? implicitCoulomb(invR * invR, qq) : coulomb(invR, qq);
    if (coulombMethod != COULOMB_SWITCH && coulombMethod != IMPLICIT_SWITCH)
        return term;
    return radialProduct(term, charmmSwitch(r2, coulombSwitch.x, coulombSwitch.y, coulombSwitch.z));
}

/**
 * All pairs without an exception. Each is met from both ends, so no force is scattered to a
 * neighbour. A particle holds its charge, times the root of the Coulomb constant, and its type.
 */
KERNEL void computePairs(NEIGHBOR_LIST_PARAMETERS, GLOBAL const real2* RESTRICT siteParticles,
                         real cutoff2, MODEL_PARAMETERS, FORCE_PARAMETERS, SUM_PARAMETERS,
                         STATUS_PARAMETERS) {
    mixed ljEnergy = 0, coulombEnergy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_SITE(row);
        const real3 center = trimTo3(sitePositions[i]);
        const real charge = siteParticles[i].x;
        const int tableRow = (int)siteParticles[i].y * numTypes;
        real3 force = make_real3(REAL(0));
        FOR_EACH_SLOT(slot, row) {
            const unsigned int entry = neighbors[slot];
            const real3 delta = ENTRY_DELTA(entry, center);
            const real r2 = dot(delta, delta);
            if (r2 >= cutoff2)
                continue;
            const real2 other = siteParticles[ENTRY_SITE(entry)];
            const int typePair = tableRow + (int)other.y;
            const real invR = RSQRT(r2);
            const Radial lj = ljTerm(r2, invR, typePair, MODEL);
            const Radial electric = coulombTerm(r2, invR, charge * other.x, typePair, MODEL);
            force -= delta * (lj.forceOverR + electric.forceOverR);
            if (sumsWanted) {
                ljEnergy += lj.value;
                coulombEnergy += electric.value;
            }
        }
        noteProblem(force, siteAtoms[i], status);
        addForce(FORCES, siteAtoms[i], force);
    }
    ADD_TO_SUM(LJ_SUM, ljEnergy / 2);
    ADD_TO_SUM(COULOMB_SUM, coulombEnergy / 2);
}

/** The pairs that the list leaves out: scaled at the nearest image, and whole at any other. */
KERNEL void computeExceptions(int numExceptions, GLOBAL const int2* RESTRICT exceptionAtoms,
                              GLOBAL const real2* RESTRICT exceptionScales,
                              GLOBAL const real4* RESTRICT posq,
                              GLOBAL const real2* RESTRICT particles, BOX_PARAMETERS, int4 reach,
                              MODEL_PARAMETERS, FORCE_PARAMETERS, SUM_PARAMETERS,
                              STATUS_PARAMETERS) {
    mixed ljEnergy = 0, coulombEnergy = 0;
    for (int index = GLOBAL_ID; index < numExceptions; index += GLOBAL_SIZE) {
        const int2 atoms = exceptionAtoms[index];
        const real2 first = particles[atoms.x], second = particles[atoms.y];
        const real qq = first.x * second.x;
        const int typePair = (int)first.y * numTypes + (int)second.y;
        const real3 nearest = displacement(posq, atoms.x, atoms.y, BOX);
        real3 force = make_real3(REAL(0));
        for (int c = -reach.z; c <= reach.z; c++)
            for (int b = -reach.y; b <= reach.y; b++)
                for (int a = -reach.x; a <= reach.x; a++) {
                    const bool isNearest = a == 0 && b == 0 && c == 0;
                    const real2 scale =
                        isNearest ? exceptionScales[index] : make_real2(REAL(1), REAL(1));
                    const real3 delta = nearest + boxShift(a, b, c, BOX);
                    const real r2 = dot(delta, delta), invR = RSQRT(r2);
                    Radial lj = makeRadial(0, 0), electric = lj;
                    if (scale.x != 0)
                        lj = radialTimes(ljTerm(r2, invR, typePair, MODEL), scale.x);
                    if (isNearest && coulombMethod == EWALD) {
                        if (qq * scale.y != 0)
                            electric = coulomb(invR, qq * scale.y);
                        electric = radialSum(electric, ewaldReciprocalPair(r2, -qq, alpha));
                    } else {
                        electric = coulombTerm(r2, invR, qq * scale.y, typePair, MODEL);
                    }
                    force += delta * (lj.forceOverR + electric.forceOverR);
                    ljEnergy += lj.value;
                    coulombEnergy += electric.value;
                }
        noteProblem(force, atoms.x, status);
        addForce(FORCES, atoms.x, -force);
        addForce(FORCES, atoms.y, force);
    }
    ADD_TO_SUM(LJ_SUM, ljEnergy);
    ADD_TO_SUM(COULOMB_SUM, coulombEnergy);
}
