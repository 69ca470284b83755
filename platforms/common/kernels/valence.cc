#define MAX_PARTICLES 6

/** `kind` is a ValenceForce::Kind. All terms of one launch have the same. */
KERNEL void computeValenceTerms(int numTerms, int kind, int numParticles, int numParameters,
                                GLOBAL const int* RESTRICT particles,
                                GLOBAL const real* RESTRICT parameters,
                                GLOBAL const real* RESTRICT table,
                                GLOBAL const real4* RESTRICT posq, BOX_PARAMETERS, FORCE_PARAMETERS,
                                GLOBAL mixed* RESTRICT energyBuffer, int energySlots) {
    // A launch may have more threads than OpenMM's energy buffer has slots.
    const int threads = min((int)GLOBAL_SIZE, energySlots);
    if (GLOBAL_ID >= threads)
        return;
    mixed energy = 0;
    for (int index = GLOBAL_ID; index < numTerms; index += threads) {
        GLOBAL const int* atoms = particles + index * numParticles;
        GLOBAL const real* p = parameters + index * numParameters;
        real3 x[MAX_PARTICLES], g[MAX_PARTICLES];
        x[0] = make_real3(REAL(0));
#pragma unroll
        for (int i = 1; i < MAX_PARTICLES; i++)
            if (i < numParticles)
                x[i] = x[i - 1] + displacement(posq, atoms[i - 1], atoms[i], BOX);
        VALENCE_DISPATCH
#pragma unroll
        for (int i = 0; i < MAX_PARTICLES; i++)
            if (i < numParticles)
                addForce(FORCES, atoms[i], -g[i]);
    }
    energyBuffer[GLOBAL_ID] += energy;
}
