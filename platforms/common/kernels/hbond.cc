// DreidingHbondForce. Donors are the centres of the neighbour list and acceptors are its targets.
//
// A cell of the table is three real4:
//   (inner^2, outer^2, switch scale, cosine cutoff)
//   (c12, c10, 0, 0) for the 12-10 form, or (depth, alpha, distance, 1) for Morse
//   (cos offset, sin offset, power, 0)

FORMULA Radial radialWell(real r2, real4 well) {
    const real invR = RSQRT(r2);
    if (well.w != 0)
        return morse(r2 * invR, invR, well.x, well.y, well.z);
    return twelveTen(invR * invR, well.x, well.y);
}

/** Whether a separation is the nearest image of `direct`, with ties broken as nearestImage does. */
inline DEVICE bool isNearestImage(real3 image, real3 direct, BOX_PARAMETERS) {
    const real3 gap = image - nearestImage(direct, BOX);
    return FABS(gap.x * boxA.w) + FABS(gap.y * boxB.w) + FABS(gap.z * boxC.w) < REAL(0.5);
}

/**
 * `hydrogens` holds each hydrogen's atom and the first cell of its row in the table. The hydrogens
 * and the exceptions of a donor d run from donorStarts[d] to donorStarts[d + 1], in x and y.
 */
KERNEL void
computeHbonds(NEIGHBOR_LIST_PARAMETERS, GLOBAL const real4* RESTRICT posq,
              GLOBAL const int* RESTRICT donors, GLOBAL const int* RESTRICT atomSites,
              GLOBAL const real* RESTRICT siteClasses, GLOBAL const int2* RESTRICT donorStarts,
              GLOBAL const int2* RESTRICT hydrogens, GLOBAL const int* RESTRICT exceptionAcceptors,
              GLOBAL const real* RESTRICT exceptionWeights, GLOBAL const real4* RESTRICT table,
              BOX_PARAMETERS, FORCE_PARAMETERS, SUM_PARAMETERS) {
    mixed energy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int donor = donors[ROW_CENTER(row)];
        const real3 center = trimTo3(sitePositions[atomSites[donor]]);
        const int2 first = donorStarts[donor], last = donorStarts[donor + 1];
        for (int h = first.x; h < last.x; h++) {
            const int hydrogen = hydrogens[h].x, tableRow = hydrogens[h].y;
            const real3 hydrogenToDonor = displacement(posq, hydrogen, donor, BOX);
            const HbondArm toDonor = hbondArm(hydrogenToDonor);
            real3 donorForce = make_real3(REAL(0)), hydrogenForce = make_real3(REAL(0));
            FOR_EACH_SLOT (slot, row) {
                const unsigned int entry = neighbors[slot];
                const int j = ENTRY_SITE(entry);
                const real3 delta = ENTRY_DELTA(entry, center);
                const real r2 = dot(delta, delta);
                const int cell = 3 * (tableRow + (int)siteClasses[j]);
                const real4 limits = table[cell];
                const int acceptor = siteAtoms[j];
                if (r2 >= limits.y || acceptor == hydrogen)
                    continue;

                // As in LAMMPS, the angle is at the nearest image even if r is to a further one.
                const HbondArm toAcceptor = hbondArm(nearestImage(delta + hydrogenToDonor, BOX));
                const real cosTheta = dot(toDonor.unit, toAcceptor.unit);
                const real4 bend = table[cell + 2];
                Angular cosine = makeAngular(cosTheta * bend.x, bend.x);
                if (bend.y != 0)
                    cosine = offsetCosine(toDonor.unit, toAcceptor.unit, cosTheta, bend.x, bend.y);
                if (!(cosine.value < limits.w))
                    continue;

                real weight = 1;
                for (int e = first.y; e < last.y; e++)
                    if (exceptionAcceptors[e] == acceptor &&
                        isNearestImage(delta, trimTo3(sitePositions[j]) - center, BOX))
                        weight = exceptionWeights[e];
                if (weight == 0)
                    continue;

                const Radial radial = radialProduct(radialWell(r2, table[cell + 1]),
                                                    charmmSwitch(r2, limits.x, limits.y, limits.z));
                const HbondTerm term =
                    hbondTerm(radialTimes(radial, weight), angularPower(cosine, (int)bend.z), delta,
                              toDonor, toAcceptor, cosTheta);
                energy += term.energy;
                donorForce += term.onDonor;
                hydrogenForce -= term.onDonor + term.onAcceptor;
                addForce(FORCES, acceptor, term.onAcceptor);
            }
            addForce(FORCES, donor, donorForce);
            addForce(FORCES, hydrogen, hydrogenForce);
        }
    }
    ADD_TO_SUM(0, energy);
}
