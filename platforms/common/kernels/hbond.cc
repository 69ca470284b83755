// DreidingHbondForce. Donors are the centres of the neighbour list and acceptors are its targets.
//
// A cell of the table is three real4:
//   (inner^2, outer^2, switch scale, cosine cutoff)
//   (c12, c10, 0, 0) for the 12-10 form, or (depth, alpha, distance, 1) for Morse
//   (cos offset, sin offset, power, 0)

inline DEVICE real2 radialWell(real r2, real4 well) {
    const real invR = RSQRT(r2);
    if (well.w != 0) {
        const real x = EXP(well.y * (well.z - r2 * invR));
        return make_real2(x - 2, 2 * well.y * (x - 1) * invR) * (well.x * x);
    }
    const real invR2 = invR * invR, invR4 = invR2 * invR2, repulsion = well.x * invR2;
    return make_real2(repulsion - well.y, (12 * repulsion - 10 * well.y) * invR2) *
           (invR4 * invR4 * invR2);
}

/** cos(theta + offset), and its slope against cos(theta). See offsetCosine in HbondFormulas.h. */
inline DEVICE real2 offsetCosine(real3 unit1, real3 unit2, real cosTheta, real4 angular) {
    if (angular.y == 0)
        return make_real2(cosTheta, REAL(1)) * angular.x;
    const real3 normal = cross(unit1, unit2);
    const real sinTheta = SQRT(dot(normal, normal));
    return make_real2(cosTheta * angular.x - sinTheta * angular.y,
                      angular.x + angular.y * cosTheta / max(sinTheta, REAL(1e-6)));
}

/** A power of a function, and the power's slope. */
inline DEVICE real2 raise(real2 base, int power) {
    real lower = 1;
    for (int i = 1; i < power; i++)
        lower *= base.x;
    return make_real2(power == 0 ? REAL(1) : lower * base.x, REAL(power) * lower * base.y);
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
              GLOBAL const real* RESTRICT siteClasses, GLOBAL const int2* RESTRICT donorStarts,
              GLOBAL const int2* RESTRICT hydrogens, GLOBAL const int* RESTRICT exceptionAcceptors,
              GLOBAL const real* RESTRICT exceptionWeights, GLOBAL const real4* RESTRICT table,
              BOX_PARAMETERS, FORCE_PARAMETERS, SUM_PARAMETERS) {
    mixed energy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int donor = siteAtoms[ROW_SITE(row)];
        const real3 center = trimTo3(sitePositions[ROW_SITE(row)]);
        const int2 first = donorStarts[donor], last = donorStarts[donor + 1];
        for (int h = first.x; h < last.x; h++) {
            const int hydrogen = hydrogens[h].x, tableRow = hydrogens[h].y;
            const real3 hydrogenToDonor = displacement(posq, hydrogen, donor, BOX);
            const real invBond = RSQRT(dot(hydrogenToDonor, hydrogenToDonor));
            const real3 towardDonor = hydrogenToDonor * invBond;
            real3 donorForce = make_real3(REAL(0)), hydrogenForce = make_real3(REAL(0));
            FOR_EACH_SLOT(slot, row) {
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
                const real3 arm = nearestImage(delta + hydrogenToDonor, BOX);
                const real invArm = RSQRT(dot(arm, arm));
                const real3 towardAcceptor = arm * invArm;
                const real cosTheta = dot(towardDonor, towardAcceptor);
                const real4 angular = table[cell + 2];
                const real2 cosine = offsetCosine(towardDonor, towardAcceptor, cosTheta, angular);
                if (!(cosine.x < limits.w))
                    continue;

                real weight = 1;
                for (int e = first.y; e < last.y; e++)
                    if (exceptionAcceptors[e] == acceptor &&
                        isNearestImage(delta, trimTo3(sitePositions[j]) - center, BOX))
                        weight = exceptionWeights[e];
                if (weight == 0)
                    continue;

                const real2 radial = radialProduct(radialWell(r2, table[cell + 1]),
                                                   charmmSwitch(r2, limits.x, limits.y, limits.z));
                const real2 bend = raise(cosine, (int)angular.z) * weight;
                const real slope = radial.x * bend.y;
                const real3 stretch = delta * (radial.y * bend.x);
                const real3 onDonor = (towardDonor * cosTheta - towardAcceptor) * (slope * invBond);
                const real3 onAcceptor =
                    (towardAcceptor * cosTheta - towardDonor) * (slope * invArm);
                energy += radial.x * bend.x;
                donorForce += onDonor - stretch;
                hydrogenForce -= onDonor + onAcceptor;
                addForce(FORCES, acceptor, onAcceptor + stretch);
            }
            addForce(FORCES, donor, donorForce);
            addForce(FORCES, hydrogen, hydrogenForce);
        }
    }
    ADD_TO_SUM(0, energy);
}
