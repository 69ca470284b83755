// A sum over the pairs of a TileList, and over the exceptions that the list leaves out. A particle
// holds a factor, such as its charge, and its type. The model's file comes first, and defines:
//
// - MODEL_PARAMETERS and MODEL, among them `pairTable`, a real4 for each two of `numTypes` types
// - pairTerms and exceptionTerms, which give force/r and two energies
// - ADD_PAIR_ENERGIES, and addParticleForce
// - ENERGY and FEW_TYPES, as 0 or 1

// With FEW_TYPES, local memory holds the members' rows of pairTable.
#define LOCAL_TYPES 48

/** Whether a position is exactly that of one of the members in a mask. */
inline DEVICE bool coincides(real3 position, int mask, LOCAL_ARG const real4* members) {
#pragma unroll 1
    for (int i = 0; i < CLUSTER_SIZE; i++)
        if ((mask >> i & 1) && manhattan(position - trimTo3(members[i])) == 0)
            return true;
    return false;
}

/** `siteForces` is in fixed point and by site, where adjacent threads add to adjacent words. */
KERNEL void computePairs(TILE_LIST_PARAMETERS, GLOBAL const real2* RESTRICT siteParticles,
                         real cutoff2, MODEL_PARAMETERS, GLOBAL mm_ulong* RESTRICT siteForces,
                         int numSites, SUM_PARAMETERS, STATUS_PARAMETERS) {
    LOCAL real4 members[CLUSTER_SIZE]; // with the factor in w
    LOCAL int tableRows[CLUSTER_SIZE];
    LOCAL real4 wells[FEW_TYPES ? CLUSTER_SIZE * LOCAL_TYPES : TEAM_SCRATCH_SIZE / 4];
    LOCAL_ARG real* scratch = (LOCAL_ARG real*)wells;
    const bool repeated = status[LIST_STALE] != 0;
    mixed firstEnergy = 0, secondEnergy = 0;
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
            const mm_ulong stored = TILE_ENTRY(cluster, index);
            const unsigned int entry = (unsigned int)stored;
            const int site = ENTRY_SITE(entry), mask = (int)(stored >> 32);
            const real3 position = trimTo3(sitePositions[site]) + ENTRY_SHIFT(entry);
            const real2 particle = siteParticles[site];
            const int type = (int)particle.y;
            real3 force = make_real3(REAL(0));
            real firstSum = 0, secondSum = 0;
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
                const real3 terms = pairTerms(r2, well, member.w * particle.x, typePair, MODEL);
                force += delta * terms.x;
                onMembers[i] -= delta * terms.x;
                firstSum += terms.y;
                secondSum += terms.z;
            }
            if (ENERGY) {
                firstEnergy += firstSum;
                secondEnergy += secondSum;
            }
            if (magnitudeBits(manhattan(force)) == 0) // as for a site in the list's buffer
                continue;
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
    ADD_PAIR_ENERGIES(firstEnergy, secondEnergy);
}

/**
 * Moves the sites' forces to their atoms. Then adds the pairs that the list leaves out: scaled at
 * the nearest image, and whole at any other.
 */
KERNEL void finishPairs(GLOBAL mm_ulong* RESTRICT siteForces, int numSites,
                        GLOBAL const int* RESTRICT siteAtoms, int numExceptions,
                        GLOBAL const int2* RESTRICT exceptionAtoms,
                        GLOBAL const real2* RESTRICT exceptionScales,
                        GLOBAL const real4* RESTRICT positions,
                        GLOBAL const real2* RESTRICT particles, BOX_PARAMETERS, int4 reach,
                        MODEL_PARAMETERS, FORCE_PARAMETERS, SUM_PARAMETERS) {
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        addParticleForce(siteAtoms[site], readFixed(siteForces, numSites, site), MODEL, FORCES);
        for (int axis = 0; axis < 3; axis++)
            siteForces[axis * numSites + site] = 0;
    }
    mixed firstEnergy = 0, secondEnergy = 0;
    for (int index = GLOBAL_ID; index < numExceptions; index += GLOBAL_SIZE) {
        const int2 atoms = exceptionAtoms[index];
        const real2 first = particles[atoms.x], second = particles[atoms.y];
        const int typePair = (int)first.y * numTypes + (int)second.y;
        const real3 nearest = displacement(positions, atoms.x, atoms.y, BOX);
        real3 force = make_real3(REAL(0));
        for (int c = -reach.z; c <= reach.z; c++)
            for (int b = -reach.y; b <= reach.y; b++)
                for (int a = -reach.x; a <= reach.x; a++) {
                    const bool isNearest = a == 0 && b == 0 && c == 0;
                    const real2 scale =
                        isNearest ? exceptionScales[index] : make_real2(REAL(1), REAL(1));
                    const real3 delta = nearest + boxShift(a, b, c, BOX);
                    const real3 terms = exceptionTerms(dot(delta, delta), first.x * second.x,
                                                       typePair, isNearest, scale, MODEL);
                    force += delta * terms.x;
                    firstEnergy += terms.y;
                    secondEnergy += terms.z;
                }
        if (manhattan(nearest) == 0)
            noteProblem(force, atoms.x, STATUS);
        addParticleForce(atoms.x, -force, MODEL, FORCES);
        addParticleForce(atoms.y, force, MODEL, FORCES);
    }
    ADD_PAIR_ENERGIES(firstEnergy, secondEnergy);
}
