// The real-space part of multipoles and polarization. Each pair is met from both ends, so a thread
// adds only to its own site, and the compiler drops what the formulas give for the other.

FORMULA Radial realSpaceRadial(real alpha, Neighbor k) {
    const real x = alpha * k.distance, gaussian = EXP(-x * x);
    return ewaldRadial(alpha, k.invR, erfcFromGaussian(x, gaussian), gaussian);
}

FORMULA real coreOf(Site site) {
#ifdef PENETRATION
    return site.strength;
#else
    return 0;
#endif
}

// How a site's permanent multipole is screened at another site, and how their two distributions
// screen each other.
#if defined(SLATER_DAMPING)
FORMULA Radial screeningOf(Site source, Site other, Neighbor k) {
    return oneCenterScreening(source.shape, k.distance, k.invR);
}

FORMULA Radial mutualScreening(Site a, Site b, Neighbor k) {
    return slaterPairRadial(twoCenterScreening(a.shape, b.shape), k.distance, k.invR);
}
#elif defined(THOLE_DAMPING)
FORMULA Radial mutualScreening(Site a, Site b, Neighbor k) {
    return tholeScreening(tholeExponent(k.distance, a.strength, b.strength, a.shape * b.shape),
                          coulombRadial(k.invR));
}

FORMULA Radial screeningOf(Site source, Site other, Neighbor k) {
    return mutualScreening(source, other, k);
}
#endif

FORMULA Multipole valenceOf(Site site) {
    return withCharge(site.multipole, site.multipole.charge - coreOf(site));
}

KERNEL void computeMultipoles(PAIR_PARAMETERS, real4 range, real coulomb,
                              GLOBAL const real4* RESTRICT sites, TOTAL_PARAMETERS,
                              SUM_PARAMETERS) {
    mixed energy = 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_CENTER(row);
        const real3 center = trimTo3(sitePositions[i]);
        const Site own = loadSite(sites, i);
        PairResult sum = noInteraction();
        FOR_EACH_SLOT (slot, row) {
            LOAD_NEIGHBOR(k, slot, center, range.x);
            const Site other = loadSite(sites, k.site);
            const real scale = SCALE(k, MULTIPOLE_SCALE);
            const Radial point =
                scaledRadial(realSpaceRadial(range.w, k), coulombRadial(k.invR), scale);
#ifdef PENETRATION
            const PairResult pair =
                penetratingPair(coreOf(own), valenceOf(own), coreOf(other), valenceOf(other), k.r,
                                point, scale, screeningOf(own, other, k),
                                screeningOf(other, own, k), mutualScreening(own, other, k));
#else
            const PairResult pair = multipolePair(own.multipole, other.multipole, k.r, point);
#endif
            sum = addPair(sum, coulomb, pair);
        }
        energy += sum.energy;
        addTotals(TOTALS, i, siteAtoms[i], sum.gradient, sum.torqueI, sum.potentialI);
    }
    ADD_TO_SUM(MULTIPOLE, energy / 2);
}

/**
 * Each row's share of the direct field and, for a second set, the polar one. Also packs the row's
 * pairs within the cutoff, with the two numbers of their dipole tensors, for computeDipoleFields.
 */
KERNEL void computePermanentFields(PAIR_PARAMETERS, real4 range, GLOBAL const real4* RESTRICT sites,
                                   int numSets, GLOBAL real4* RESTRICT rowFields, int packTensors,
                                   GLOBAL int* RESTRICT packedLengths,
                                   GLOBAL unsigned int* RESTRICT packedEntries,
                                   GLOBAL real2* RESTRICT tensors, STATUS_PARAMETERS) {
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_CENTER(row);
        const real3 center = trimTo3(sitePositions[i]);
        const Site own = loadSite(sites, i);
        real3 direct = zeroVector(), polarExcess = zeroVector();
        int packed = 0;
        FOR_EACH_SLOT (slot, row) {
            LOAD_NEIGHBOR(k, slot, center, range.x);
            const Site other = loadSite(sites, k.site);
            const Radial ewald = realSpaceRadial(range.w, k), bare = coulombRadial(k.invR);
            const Radial screening = screeningOf(other, own, k);
            const real scale = SCALE(k, DIRECT_SCALE), excess = SCALE(k, POLAR_SCALE) - scale;
            const Radial point = scaledRadial(ewald, bare, scale);
            direct += permanentField(coreOf(other), valenceOf(other), k.r, point,
                                     screened(point, scale, screening));
            if (excess != 0)
                polarExcess += excess * permanentField(coreOf(other), valenceOf(other), k.r, bare,
                                                       screened(bare, 1, screening));
            if (packTensors) {
                const real mutual = SCALE(k, MUTUAL_SCALE);
                const Radial tensor = screened(scaledRadial(ewald, bare, mutual), mutual,
                                               mutualScreening(other, own, k));
                const size_t target = ROW_BEGIN(row) + (size_t)packed++ * TILE_ROWS;
                packedEntries[target] = k.entry;
                tensors[target] = make_real2(tensor.b[1], tensor.b[2]);
            }
        }
        noteProblem(direct, siteAtoms[i], STATUS);
        packedLengths[row] = packed;
        rowFields[row] = padded(direct);
        if (numSets > 1)
            rowFields[numRows + row] = padded(direct + polarExcess);
    }
}

/** Each row's share of the field of one or two sets of dipoles. */
KERNEL void computeDipoleFields(NEIGHBOR_LIST_PARAMETERS, GLOBAL const int* RESTRICT packedLengths,
                                GLOBAL const unsigned int* RESTRICT packedEntries,
                                GLOBAL const real2* RESTRICT tensors, int numSites, int numSets,
                                GLOBAL const real4* RESTRICT dipoles,
                                GLOBAL real4* RESTRICT rowFields) {
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const real3 center = trimTo3(sitePositions[ROW_CENTER(row)]);
        real3 first = zeroVector(), second = zeroVector();
        size_t slot = ROW_BEGIN(row);
        for (int left = packedLengths[row]; left > 0; left--, slot += TILE_ROWS) {
            const unsigned int entry = packedEntries[slot];
            const real3 r = ENTRY_DELTA(entry, center);
            const real2 values = tensors[slot];
            const Radial tensor = {{0, values.x, values.y, 0, 0, 0}};
            first += dipoleField(trimTo3(dipoles[ENTRY_SITE(entry)]), r, tensor);
            if (numSets > 1)
                second += dipoleField(trimTo3(dipoles[numSites + ENTRY_SITE(entry)]), r, tensor);
        }
        rowFields[row] = padded(first);
        if (numSets > 1)
            rowFields[numRows + row] = padded(second);
    }
}

/**
 * For dipoles u and v (the same if there is one set), the derivatives of
 * -1/2 (u . E_polar + v . E_direct) if `withPermanent`, and of -1/2 u . T v if `withMutual`.
 */
KERNEL void computePolarizationForces(PAIR_PARAMETERS, real4 range, real coulomb,
                                      GLOBAL const real4* RESTRICT sites, int numSets,
                                      GLOBAL const real4* RESTRICT dipoles, int withPermanent,
                                      int withMutual, TOTAL_PARAMETERS) {
    const int second = (numSets - 1) * numSites;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int i = ROW_CENTER(row);
        const real3 center = trimTo3(sitePositions[i]);
        const Site own = loadSite(sites, i);
        const real3 ui = trimTo3(dipoles[i]), vi = trimTo3(dipoles[second + i]);
        PairResult sum = noInteraction();
        FOR_EACH_SLOT (slot, row) {
            LOAD_NEIGHBOR(k, slot, center, range.x);
            const Site other = loadSite(sites, k.site);
            const real3 uk = trimTo3(dipoles[k.site]), vk = trimTo3(dipoles[second + k.site]);
            const Radial ewald = realSpaceRadial(range.w, k), bare = coulombRadial(k.invR);
            const Radial ofOwn = screeningOf(own, other, k), ofOther = screeningOf(other, own, k);
            if (withMutual) {
                const real scale = SCALE(k, MUTUAL_SCALE);
                const Radial tensor = screened(scaledRadial(ewald, bare, scale), scale,
                                               mutualScreening(own, other, k));
                sum.gradient += dipoleDipoleGradient(ui, vk, k.r, tensor) +
                                dipoleDipoleGradient(vi, uk, k.r, tensor);
            }
            // Where the two scale factors agree, as they nearly always do, u + v takes one pass.
            const bool merged = SCALE(k, DIRECT_SCALE) == SCALE(k, POLAR_SCALE);
            const int passes = withPermanent ? (merged ? 1 : 2) : 0;
#pragma unroll 1
            for (int pass = 0; pass < passes; pass++) {
                const real scale = SCALE(k, pass == 0 ? POLAR_SCALE : DIRECT_SCALE);
                const real ofU = pass == 0 ? 1 : 0, ofV = merged || pass == 1 ? 1 : 0;
                const Radial point = scaledRadial(ewald, bare, scale);
                sum = addPair(sum, 1,
                              inducedPermanentPair(ofU * ui + ofV * vi, coreOf(other),
                                                   valenceOf(other), k.r, point,
                                                   screened(point, scale, ofOther)));
                sum = addPair(
                    sum, 1,
                    exchanged(inducedPermanentPair(ofU * uk + ofV * vk, coreOf(own), valenceOf(own),
                                                   -k.r, point, screened(point, scale, ofOwn))));
            }
        }
        sum = addPair(noInteraction(), coulomb / 2, sum);
        addTotals(TOTALS, i, siteAtoms[i], sum.gradient, sum.torqueI, sum.potentialI);
    }
}
