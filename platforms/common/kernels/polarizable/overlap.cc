// HIPPO's terms beside electrostatics. Each site has two real4 of `extras`: the repulsion's size,
// exponent and charge, then c6 and its exponent and the charge transfer's energy and exponent.

KERNEL void computeRepulsion(PAIR_PARAMETERS, real4 range, GLOBAL const real4* RESTRICT sites,
                             GLOBAL const real4* RESTRICT extras, TOTAL_PARAMETERS,
                             SUM_PARAMETERS) {
    mixed energy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_SITE(row);
        const real3 center = trimTo3(sitePositions[i]);
        const real4 own = extras[2 * i];
        const Multipole multipole = withCharge(loadSite(sites, i).multipole, own.z);
        PairResult sum = noInteraction();
        FOR_EACH_SLOT(slot, row) {
            LOAD_NEIGHBOR(k, slot, center, range.x);
            const real4 other = extras[2 * k.site];
            const Radial overlap =
                slaterPairRadial(orbitalOverlap(own.y, other.y), k.distance, k.invR);
            sum = addPair(sum, own.x * other.x * SCALE(k, REPULSION_SCALE),
                          pauliRepulsion(multipole,
                                         withCharge(loadSite(sites, k.site).multipole, other.z),
                                         k.r, k.invR, overlap, taperOf(range, k)));
        }
        energy += sum.energy;
        addTotals(TOTALS, i, siteAtoms[i], sum.gradient, sum.torqueI, 0);
    }
    ADD_TO_SUM(REPULSION, energy / 2);
}

/** A term that is switched off has a cutoff of zero. */
KERNEL void computeDispersionAndTransfer(PAIR_PARAMETERS, real4 dispersionRange,
                                         real4 transferRange, GLOBAL const real4* RESTRICT extras,
                                         TOTAL_PARAMETERS, SUM_PARAMETERS) {
    mixed dispersion = 0, transfer = 0;
    const real cutoff = max(dispersionRange.x, transferRange.x);
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_SITE(row);
        const real3 center = trimTo3(sitePositions[i]);
        const real4 own = extras[2 * i + 1];
        real3 force = zeroVector();
        real rowDispersion = 0, rowTransfer = 0;
        FOR_EACH_SLOT(slot, row) {
            LOAD_NEIGHBOR(k, slot, center, cutoff);
            const real4 other = extras[2 * k.site + 1];
            real slope = 0;
            if (k.distance < dispersionRange.x) {
                const Radial screening =
                    slaterPairRadial(twoCenterScreening(own.y, other.y), k.distance, k.invR);
                const Curve curve =
                    curveProduct(dampedDispersion(k.distance, k.invR, own.x * other.x, screening,
                                                  SCALE(k, DISPERSION_SCALE), dispersionRange.w),
                                 taperOf(dispersionRange, k));
                rowDispersion += curve.value;
                slope += curve.slope;
            }
            if (k.distance < transferRange.x) {
                const real scale = SCALE(k, TRANSFER_SCALE);
                const Curve curve = curveProduct(
                    chargeTransfer(k.distance, scale * own.z, own.w, scale * other.z, other.w),
                    taperOf(transferRange, k));
                rowTransfer += curve.value;
                slope += curve.slope;
            }
            force += (slope * k.invR) * k.r;
        }
        dispersion += rowDispersion;
        transfer += rowTransfer;
        noteProblem(force.x + force.y + force.z, siteAtoms[i], problems);
        addForce(FORCES, siteAtoms[i], force);
    }
    ADD_TO_SUM(DISPERSION, dispersion / 2);
    ADD_TO_SUM(TRANSFER, transfer / 2);
}
