// AMOEBA's van der Waals term. By atom, `parents` and `reductions` place the sites.

KERNEL void placeVdwSites(int numAtoms, GLOBAL const real4* RESTRICT posq, BOX_PARAMETERS,
                          GLOBAL const int* RESTRICT parents,
                          GLOBAL const real* RESTRICT reductions,
                          GLOBAL real4* RESTRICT positions) {
    for (int atom = GLOBAL_ID; atom < numAtoms; atom += GLOBAL_SIZE)
        positions[atom] =
            padded(trimTo3(posq[atom]) +
                   (1 - reductions[atom]) * displacement(posq, atom, parents[atom], BOX));
}

/** `wells` holds 1/sigma and epsilon for each two types. */
KERNEL void computeVdw(PAIR_PARAMETERS, real4 range, GLOBAL const real* RESTRICT siteTypes,
                       GLOBAL const real2* RESTRICT wells, int numTypes, real delta, real gamma,
                       GLOBAL const int* RESTRICT parents, GLOBAL const real* RESTRICT reductions,
                       FORCE_PARAMETERS, SUM_PARAMETERS) {
    mixed energy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_CENTER(row), tableRow = (int)siteTypes[i] * numTypes;
        const real3 center = trimTo3(sitePositions[i]);
        real3 force = zeroVector();
        real rowEnergy = 0;
        FOR_EACH_SLOT (slot, row) {
            LOAD_NEIGHBOR(k, slot, center, range.x);
            const real2 well = wells[tableRow + (int)siteTypes[k.site]];
            const Curve curve = curveProduct(
                buffered147(k.distance, well.x, well.y * SCALE(k, VDW_SCALE), delta, gamma),
                taperOf(range, k));
            force += (curve.slope * k.invR) * k.r;
            rowEnergy += curve.value;
        }
        energy += rowEnergy;
        const int atom = siteAtoms[i];
        noteProblem(force, atom, STATUS);
        addForce(FORCES, atom, reductions[atom] * force);
        if (parents[atom] != atom)
            addForce(FORCES, parents[atom], (1 - reductions[atom]) * force);
    }
    ADD_TO_SUM(VDW, energy / 2);
}
