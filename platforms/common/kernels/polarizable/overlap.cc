// HIPPO's terms beside electrostatics. Each site has two real4 of `extras`: the repulsion's size,
// exponent and charge, then c6 and its exponent and the charge transfer's energy and exponent.

/**
 * The overlap as Feynman's integral of the equal-exponent one (see radial.inc), over the exponents
 * between a and b, with the six Gauss points of the weight 1 - s^2. No term is negative.
 */
FORMULA Radial integratedOverlap(real a, real b, Neighbor k) {
    const real mean = (a + b) / 2, halfGap = (a - b) / 2;
    const real factor = (a * b) * (a * b) * SQRT(a * b) / (16 * mean * mean * mean);
    Radial sum = {{0, 0, 0, 0, 0, 0}};
#pragma unroll 1
    for (int point = 0; point < 6; point++) {
        const real s = point < 2 ? 0.209299218f : point < 4 ? 0.591700181f : 0.871740149f;
        const real weight = point < 2 ? 0.394390548f : point < 4 ? 0.221692534f : 0.050583580f;
        const real m = mean + (point % 2 == 0 ? s : -s) * halfGap;
        const SlaterTerm term = {m, 1 / m, {0, 0, 0, factor * weight * m * (m + a) * (m + b)}};
        sum = screened(sum, -1, slaterRadial(term, 4, k.distance, k.invR));
    }
    return sum;
}

/** At a bond's length, the closed form's two halves cancel to a few digits of a float. */
FORMULA Radial overlapOf(real a, real b, Neighbor k, real scale) {
    if (!DOUBLE_FORMULAS && k.distance < 0.15f && scale != 0 && 4 * fabs(a - b) < a + b)
        return integratedOverlap(a / 2, b / 2, k);
    return slaterPairRadial(orbitalOverlap(a, b), k.distance, k.invR);
}

KERNEL void computeRepulsion(PAIR_PARAMETERS, real4 range, GLOBAL const real4* RESTRICT sites,
                             GLOBAL const real4* RESTRICT extras, TOTAL_PARAMETERS,
                             SUM_PARAMETERS) {
    mixed energy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_CENTER(row);
        const real3 center = trimTo3(sitePositions[i]);
        const real4 own = extras[2 * i];
        const Multipole multipole = withCharge(loadSite(sites, i).multipole, own.z);
        PairResult sum = noInteraction();
        FOR_EACH_SLOT (slot, row) {
            LOAD_NEIGHBOR(k, slot, center, range.x);
            const real4 other = extras[2 * k.site];
            const real scale = SCALE(k, REPULSION_SCALE);
            const Radial overlap = overlapOf(own.y, other.y, k, scale);
            sum = addPair(sum, own.x * other.x * scale,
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
        const int i = ROW_CENTER(row);
        const real3 center = trimTo3(sitePositions[i]);
        const real4 own = extras[2 * i + 1];
        real3 force = zeroVector();
        real rowDispersion = 0, rowTransfer = 0;
        FOR_EACH_SLOT (slot, row) {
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
        noteProblem(force, siteAtoms[i], STATUS);
        addForce(FORCES, siteAtoms[i], force);
    }
    ADD_TO_SUM(DISPERSION, dispersion / 2);
    ADD_TO_SUM(TRANSFER, transfer / 2);
}
