// Sums bonded terms of one kind. BONDED_DISPATCH calls the formula of `kind`.

#define MAX_PARTICLES 6
#define MAX_ENERGIES 3

/** The sums may have fewer slots than a launch has threads, and then only `maxThreads` work. */
KERNEL void computeBondedTerms(int numTerms, int kind, int numParticles, int numParameters,
                               int wanted, GLOBAL const int* RESTRICT particles,
                               GLOBAL const real* RESTRICT parameters,
                               GLOBAL const real* RESTRICT table, GLOBAL const real4* RESTRICT posq,
                               BOX_PARAMETERS, FORCE_PARAMETERS, SUM_PARAMETERS, int maxThreads) {
    const int threads = min((int)GLOBAL_SIZE, maxThreads);
    if (GLOBAL_ID >= threads)
        return;
    mixed totals[MAX_ENERGIES] = {0, 0, 0};
    for (int index = GLOBAL_ID; index < numTerms; index += threads) {
        GLOBAL const int* atoms = particles + index * numParticles;
        GLOBAL const real* p = parameters + index * numParameters;
        real3 bond[MAX_PARTICLES - 1], g[MAX_PARTICLES];
        real energy[MAX_ENERGIES] = {0, 0, 0};
#pragma unroll
        for (int i = 1; i < MAX_PARTICLES; i++)
            if (i < numParticles)
                bond[i - 1] = displacement(posq, atoms[i - 1], atoms[i], BOX);
        BONDED_DISPATCH
#pragma unroll
        for (int i = 0; i < MAX_PARTICLES; i++)
            if (i < numParticles)
                addForce(FORCES, atoms[i], -g[i]);
#pragma unroll
        for (int i = 0; i < MAX_ENERGIES; i++)
            totals[i] += energy[i];
    }
#pragma unroll
    for (int i = 0; i < MAX_ENERGIES; i++)
        ADD_TO_SUM(i, totals[i]);
}
