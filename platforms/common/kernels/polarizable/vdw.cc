// AMOEBA's van der Waals term, as a model for tilePairs.cc. By atom, `parents` and `reductions`
// place the sites.

KERNEL void placeVdwSites(int numAtoms, GLOBAL const real4* RESTRICT posq, BOX_PARAMETERS,
                          GLOBAL const int* RESTRICT parents,
                          GLOBAL const real* RESTRICT reductions,
                          GLOBAL real4* RESTRICT positions) {
    for (int atom = GLOBAL_ID; atom < numAtoms; atom += GLOBAL_SIZE)
        positions[atom] =
            padded(trimTo3(posq[atom]) +
                   (1 - reductions[atom]) * displacement(posq, atom, parents[atom], BOX));
}

// pairTable holds 1/sigma and epsilon for each two types.
#define MODEL_PARAMETERS                                                                           \
    GLOBAL const real4 *RESTRICT pairTable, int numTypes, real4 range, real delta147,              \
        real gamma147, GLOBAL const int *RESTRICT parents, GLOBAL const real *RESTRICT reductions
#define MODEL pairTable, numTypes, range, delta147, gamma147, parents, reductions

#define ENERGY 1
#define ADD_PAIR_ENERGIES(energy, unused) ADD_TO_SUM(VDW, energy)

FORMULA real3 pairTerms(real r2, real4 well, real unused, int typePair, MODEL_PARAMETERS) {
    const real invR = RSQRT(r2), r = r2 * invR;
    const Curve curve = curveProduct(buffered147(r, well.x, well.y, delta147, gamma147),
                                     taper(r, range.y, range.z));
    return make_real3(-curve.slope * invR, curve.value, REAL(0));
}

FORMULA real3 exceptionTerms(real r2, real unused, int typePair, bool isNearest, real2 scale,
                             MODEL_PARAMETERS) {
    if (scale.x == 0 || r2 >= range.x * range.x)
        return zeroVector();
    return scale.x * pairTerms(r2, pairTable[typePair], unused, typePair, MODEL);
}

inline DEVICE void addParticleForce(int atom, real3 force, MODEL_PARAMETERS, FORCE_PARAMETERS) {
    const int parent = parents[atom];
    const real share = reductions[atom];
    addForce(FORCES, atom, parent == atom ? force : share * force);
    if (parent != atom)
        addForce(FORCES, parent, (1 - share) * force);
}
