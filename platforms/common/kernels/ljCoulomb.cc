// The direct part of LJCoulombForce. The pair loop is unrolled, so its choices are definitions:
// LJ_MODIFIER, COULOMB_METHOD, and EXTENDED, FEW_TYPES and ENERGY, which are 0 or 1.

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

// With FEW_TYPES, local memory holds the members' rows of pairTable.
#define LOCAL_TYPES 48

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

/** Whether a position is exactly that of one of the members in a mask. */
inline DEVICE bool coincides(real3 position, int mask, LOCAL_ARG const real4* members) {
#pragma unroll 1
    for (int i = 0; i < CLUSTER_SIZE; i++)
        if ((mask >> i & 1) && manhattan(position - trimTo3(members[i])) == 0)
            return true;
    return false;
}

/**
 * All pairs without an exception. A particle holds its charge, times the root of the Coulomb
 * constant, and its type. `siteForces` is in fixed point and by site, where adjacent threads add to
 * adjacent words.
 */
KERNEL void computePairs(TILE_LIST_PARAMETERS, GLOBAL const real2* RESTRICT siteParticles,
                         real cutoff2, MODEL_PARAMETERS, GLOBAL mm_ulong* RESTRICT siteForces,
                         int numSites, SUM_PARAMETERS, STATUS_PARAMETERS) {
    LOCAL real4 members[CLUSTER_SIZE]; // with the charge in w
    LOCAL int tableRows[CLUSTER_SIZE];
    LOCAL real4 wells[FEW_TYPES ? CLUSTER_SIZE * LOCAL_TYPES : TEAM_SCRATCH_SIZE / 4];
    LOCAL_ARG real* scratch = (LOCAL_ARG real*)wells;
    const bool repeated = status[LIST_STALE] != 0;
    mixed ljEnergy = 0, coulombEnergy = 0;
    FOR_EACH_CLUSTER (cluster) {
        const int4 own = clusters[cluster];
        const int first = own.x, count = own.y;
        if (count == 0 || repeated)
            continue;
        FOR_EACH_IN_TEAM (i, count) {
            const real4 position = sitePositions[first + i];
            const real2 particle = siteParticles[first + i];
            members[i] = make_real4(position.x, position.y, position.z, particle.x);
            tableRows[i] = (int)particle.y * numTypes;
        }
        SYNC_THREADS;
#if FEW_TYPES
        FOR_EACH_IN_TEAM (cell, count * numTypes) {
            const int i = cell / numTypes, type = cell - i * numTypes;
            wells[i * LOCAL_TYPES + type] = pairTable[tableRows[i] + type];
        }
        SYNC_THREADS;
#endif

        real3 onMembers[CLUSTER_SIZE];
#pragma unroll
        for (int i = 0; i < CLUSTER_SIZE; i++)
            onMembers[i] = make_real3(REAL(0));
        FOR_EACH_IN_TEAM (index, min(rowLengths[cluster], rowCapacity)) {
            const int2 stored = TILE_ENTRY(cluster, index);
            const unsigned int entry = stored.x;
            const int site = ENTRY_SITE(entry), mask = stored.y;
            const real3 position = trimTo3(sitePositions[site]) + ENTRY_SHIFT(entry);
            const real2 particle = siteParticles[site];
            const int type = (int)particle.y;
            real3 force = make_real3(REAL(0));
            real ljSum = 0, coulombSum = 0;
#pragma unroll
            for (int i = 0; i < CLUSTER_SIZE; i++) {
                if (!(mask >> i & 1))
                    continue;
                const real4 member = members[UNHOISTED(i, mask)];
                const real3 delta = position - trimTo3(member);
                const real r2 = dot(delta, delta);
                if (r2 >= cutoff2)
                    continue;
                const int typePair = tableRows[UNHOISTED(i, mask)] + type;
                const real4 well = FEW_TYPES ? wells[i * LOCAL_TYPES + type] : pairTable[typePair];
                const real invR = RSQRT(r2);
                const Radial lj = ljTerm(r2, invR, well, typePair, MODEL);
                const Radial electric =
                    coulombTerm(r2, invR, member.w * particle.x, typePair, MODEL);
                const real forceOverR = lj.forceOverR + electric.forceOverR;
                force += delta * forceOverR;
                onMembers[i] -= delta * forceOverR;
                ljSum += lj.value;
                coulombSum += electric.value;
            }
            if (ENERGY) {
                ljEnergy += ljSum;
                coulombEnergy += coulombSum;
            }
            if (!addFixed(siteForces, numSites, site, force, status))
                noteInRecord(coincides(position, mask, members) ? PROBLEM_RECORD : OVERFLOW_RECORD,
                             siteAtoms[site], STATUS);
        }

        sumOverTeam(onMembers, scratch);
        FOR_EACH_IN_TEAM (i, count) {
            if (!addFixed(siteForces, numSites, first + i, memberTotal(i, scratch), status))
                noteInRecord(OVERFLOW_RECORD, siteAtoms[first + i], STATUS);
        }
        SYNC_THREADS;
    }
    ADD_TO_SUM(LJ_SUM, ljEnergy);
    ADD_TO_SUM(COULOMB_SUM, coulombEnergy);
}

/**
 * Moves the sites' forces to their atoms. Then adds the pairs that the list leaves out: scaled at
 * the nearest image, and whole at any other.
 */
KERNEL void finishPairs(GLOBAL mm_ulong* RESTRICT siteForces, int numSites,
                        GLOBAL const int* RESTRICT siteAtoms, int numExceptions,
                        GLOBAL const int2* RESTRICT exceptionAtoms,
                        GLOBAL const real2* RESTRICT exceptionScales,
                        GLOBAL const real4* RESTRICT posq, GLOBAL const real2* RESTRICT particles,
                        BOX_PARAMETERS, int4 reach, MODEL_PARAMETERS, FORCE_PARAMETERS,
                        SUM_PARAMETERS) {
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        addForce(FORCES, siteAtoms[site], readFixed(siteForces, numSites, site));
        for (int axis = 0; axis < 3; axis++)
            siteForces[axis * numSites + site] = 0;
    }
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
                        lj = radialTimes(ljTerm(r2, invR, pairTable[typePair], typePair, MODEL),
                                         scale.x);
                    if (isNearest && COULOMB_METHOD == EWALD) {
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
        if (manhattan(nearest) == 0)
            noteProblem(force, atoms.x, STATUS);
        addForce(FORCES, atoms.x, -force);
        addForce(FORCES, atoms.y, force);
    }
    ADD_TO_SUM(LJ_SUM, ljEnergy);
    ADD_TO_SUM(COULOMB_SUM, coulombEnergy);
}
