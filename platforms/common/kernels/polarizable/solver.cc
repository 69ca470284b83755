// The induced dipoles: conjugate gradients on (1/polarizability - T) u = E with the polarizability
// as preconditioner, or the orders of the extrapolated series. Both sets advance together.

// The solver's scalars stay on the device. Once DONE is set, the dipoles no longer change, so the
// host may queue iterations without looking.
enum { DONE, ITERATIONS, SQUARED_RESIDUAL, STEP, BLEND = STEP + 2, OVERLAP = BLEND + 2 };

// `rowFields` holds a field in shares, one for each of a site's rows.
#define SOLVER_PARAMETERS                                                                          \
    int numSites, int numSets, int rowsPerSite, GLOBAL const real *RESTRICT polarizabilities,      \
        GLOBAL const real4 *RESTRICT rowFields, GLOBAL real4 *RESTRICT permanentFields,            \
        GLOBAL real4 *RESTRICT dipoles, GLOBAL real4 *RESTRICT residuals,                          \
        GLOBAL real4 *RESTRICT directions, GLOBAL real4 *RESTRICT changes,                         \
        GLOBAL real2 *RESTRICT products, GLOBAL mixed *RESTRICT scalars
#define FOR_EACH_DIPOLE(index)                                                                     \
    for (int index = GLOBAL_ID; index < numSites * numSets; index += GLOBAL_SIZE)
#define SET_OF(index) ((index) < numSites ? 0 : 1)
#define SITE_OF(index) ((index) - SET_OF(index) * numSites)

// Earlier dipoles, in a ring of `depth` steps and in the System's order, which reordering keeps.
#define HISTORY_PARAMETERS                                                                         \
    GLOBAL const int *RESTRICT siteAtoms, GLOBAL const int *RESTRICT atomIndex,                    \
        GLOBAL real4 *RESTRICT history, int depth, int newest
#define HISTORY(age, index)                                                                        \
    history[((newest + depth - (age)) % depth * numSets + SET_OF(index)) * numSites +              \
            atomIndex[siteAtoms[SITE_OF(index)]]]

FORMULA real3 wholeField(GLOBAL const real4* RESTRICT rowFields, int rowsPerSite, int index) {
    real3 field = zeroVector();
    for (int row = 0; row < rowsPerSite; row++)
        field += trimTo3(rowFields[index * rowsPerSite + row]);
    return field;
}

FORMULA real3 imbalance(real3 field, real4 dipole, real polarizability) {
    return polarizability > 0 ? field - (1 / polarizability) * trimTo3(dipole) : zeroVector();
}

/** Continues the polynomial through `known` earlier steps; with none, takes the direct dipoles. */
KERNEL void guessDipoles(SOLVER_PARAMETERS, HISTORY_PARAMETERS, int known) {
    FOR_EACH_DIPOLE(index) {
        const real4 field = padded(wholeField(rowFields, rowsPerSite, index));
        permanentFields[index] = field;
        real4 guess = field * (known == 0 ? polarizabilities[SITE_OF(index)] : REAL(0));
        int weight = known; // binomial coefficients of alternating sign
        for (int age = 0; age < known; age++) {
            guess += HISTORY(age, index) * REAL(weight);
            weight = -weight * (known - age - 1) / (age + 2);
        }
        dipoles[index] = guess;
    }
}

/** From the field of the guess if `isFirst`, and otherwise by a step along the direction. */
KERNEL void updateResiduals(SOLVER_PARAMETERS, int isFirst) {
    if (!isFirst && scalars[DONE] != 0)
        return;
    FOR_EACH_DIPOLE(index) {
        const real polarizability = polarizabilities[SITE_OF(index)];
        real3 residual;
        if (isFirst) {
            residual = imbalance(trimTo3(permanentFields[index]) +
                                     wholeField(rowFields, rowsPerSite, index),
                                 dipoles[index], polarizability);
        } else {
            const real step = REAL(scalars[STEP + SET_OF(index)]);
            dipoles[index] += directions[index] * step;
            residual = trimTo3(residuals[index]) + step * trimTo3(changes[index]);
        }
        residuals[index] = padded(residual);
        products[index] = make_real2(polarizability, REAL(1)) * dot(residual, residual);
    }
}

KERNEL void updateDirections(SOLVER_PARAMETERS, int isFirst) {
    FOR_EACH_DIPOLE(index) {
        real4 direction = residuals[index] * polarizabilities[SITE_OF(index)];
        if (!isFirst && scalars[DONE] == 0)
            direction += directions[index] * REAL(scalars[BLEND + SET_OF(index)]);
        directions[index] = direction;
    }
}

/** How the residual changes along the direction, from the direction's field. */
KERNEL void findChanges(SOLVER_PARAMETERS) {
    FOR_EACH_DIPOLE(index) {
        const real3 change = imbalance(wholeField(rowFields, rowsPerSite, index), directions[index],
                                       polarizabilities[SITE_OF(index)]);
        changes[index] = padded(change);
        products[index] = make_real2(dot(trimTo3(directions[index]), change), REAL(0));
    }
}

enum { FIRST_RESIDUALS, LATER_RESIDUALS, CHANGES };
#define MAX_ADDERS 128

/**
 * Sums the products that the given kernel left, and updates the scalars. Runs as one work group of
 * any size: every thread reaches the barrier, and only the first goes on to touch the scalars.
 */
KERNEL void sumProducts(SOLVER_PARAMETERS, int source, real squaredTolerance) {
    LOCAL mixed2 parts[2 * MAX_ADDERS];
    const int adders = min((int)LOCAL_SIZE, MAX_ADDERS), adder = LOCAL_ID;
    for (int set = 0; set < numSets && adder < adders; set++) {
        mixed2 part = make_mixed2(0, 0);
        for (int site = adder; site < numSites; site += adders) {
            const real2 product = products[set * numSites + site];
            part.x += product.x;
            part.y += product.y;
        }
        parts[set * MAX_ADDERS + adder] = part;
    }
    SYNC_THREADS;
    if (adder != 0 || (source != FIRST_RESIDUALS && scalars[DONE] != 0))
        return;

    mixed worst = 0;
    for (int set = 0; set < numSets; set++) {
        mixed2 sum = make_mixed2(0, 0);
        for (int n = 0; n < adders; n++)
            sum += parts[set * MAX_ADDERS + n];
        const mixed overlap = source == FIRST_RESIDUALS ? 0 : scalars[OVERLAP + set];
        if (source == CHANGES) {
            scalars[STEP + set] = sum.x == 0 ? 0 : -overlap / sum.x;
        } else {
            scalars[BLEND + set] = overlap == 0 ? 0 : sum.x / overlap;
            scalars[OVERLAP + set] = sum.x;
            if (sum.y > worst || isnan(sum.y))
                worst = sum.y;
        }
    }
    if (source != CHANGES) {
        scalars[SQUARED_RESIDUAL] = worst / numSites;
        scalars[ITERATIONS] = source == FIRST_RESIDUALS ? 0 : scalars[ITERATIONS] + 1;
        scalars[DONE] = worst / numSites < squaredTolerance || !isfinite(worst) ? 1 : 0;
    }
}

/**
 * Adds the dipoles that the residual would induce, and remembers the result. The energy has a term
 * in the residual that makes its error second order.
 */
KERNEL void finishDipoles(SOLVER_PARAMETERS, HISTORY_PARAMETERS, real coulomb, SUM_PARAMETERS) {
    const int second = (numSets - 1) * numSites;
    mixed energy = 0;
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        energy += dot(trimTo3(dipoles[site]), trimTo3(permanentFields[second + site])) +
                  dot(trimTo3(dipoles[second + site]), trimTo3(residuals[site]));
        for (int index = site; index <= second + site; index += numSites) {
            dipoles[index] += residuals[index] * polarizabilities[site];
            HISTORY(0, index) = dipoles[index];
        }
    }
    ADD_TO_SUM(POLARIZATION, -coulomb / 2 * energy);
}

/** Stores what the last field induces as this order, and as the source of the next. */
KERNEL void induceOrder(SOLVER_PARAMETERS, int order, GLOBAL real4* RESTRICT orders) {
    FOR_EACH_DIPOLE(index) {
        const real4 field = padded(wholeField(rowFields, rowsPerSite, index));
        if (order == 0)
            permanentFields[index] = field;
        directions[index] = field * polarizabilities[SITE_OF(index)];
        orders[order * numSites * numSets + index] = directions[index];
    }
}

/**
 * With no shift, sums the series into the dipoles. Otherwise sets the directions to the two sets of
 * dipoles between which T acts: the shifted sum of the first set, and one order of the second.
 */
KERNEL void sumOrders(SOLVER_PARAMETERS, GLOBAL const real4* RESTRICT orders,
                      GLOBAL const real* RESTRICT weights, int numOrders, int shift, real coulomb,
                      SUM_PARAMETERS) {
    mixed energy = 0;
    const int stride = numSites * numSets;
    FOR_EACH_DIPOLE(index) {
        real4 sum = orders[index] * weights[shift];
        for (int order = 1; order + shift < numOrders; order++)
            sum += orders[order * stride + index] * weights[order + shift];
        if (shift > 0) {
            directions[index] = index < numSites ? sum : orders[(shift - 1) * stride + index];
            continue;
        }
        dipoles[index] = sum;
        if (index < numSites)
            energy += dot(trimTo3(sum), trimTo3(permanentFields[stride - numSites + index]));
    }
    ADD_TO_SUM(POLARIZATION, -coulomb / 2 * energy);
}
