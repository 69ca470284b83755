// The induced dipoles: conjugate gradients on (1/polarizability - T) u = E with the polarizability
// as preconditioner, or the orders of the extrapolated series. Both sets advance together.

// The solver's scalars stay on the device. Iteration n leaves in states[n % 2] the two sets'
// products of residual and preconditioned residual, the iterations that counted, and the mean
// squared residual. Once that is small the dipoles no longer change, so the host may queue
// iterations blindly.
//
// A sum over the dipoles takes no launch of its own: each work group of one kernel leaves its part
// in `groupSums`, and each group of the next adds these up. Parts that no group writes stay zero.
enum { OF_RESIDUALS, OF_CHANGES };

// `rowFields` holds a field in shares, one for each of a site's rows.
#define SOLVER_PARAMETERS                                                                          \
    int numSites, int numSets, int rowsPerSite, GLOBAL const real *RESTRICT polarizabilities,      \
        GLOBAL const real4 *RESTRICT rowFields, GLOBAL real4 *RESTRICT permanentFields,            \
        GLOBAL real4 *RESTRICT dipoles, GLOBAL real4 *RESTRICT residuals,                          \
        GLOBAL real4 *RESTRICT directions, GLOBAL real4 *RESTRICT changes,                         \
        GLOBAL real4 *RESTRICT groupSums, int maxGroups, GLOBAL real4 *RESTRICT states
#define FOR_EACH_DIPOLE(index)                                                                     \
    for (int index = GLOBAL_ID; index < numSites * numSets; index += GLOBAL_SIZE)
#define SET_OF(index) ((index) < numSites ? 0 : 1)
#define SITE_OF(index) ((index) - SET_OF(index) * numSites)

// What earlier solutions added to the direct dipoles, in a ring of `depth` steps and in the
// System's order, which reordering keeps.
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

/** Adds to the direct dipoles the polynomial through `known` earlier steps. */
KERNEL void guessDipoles(SOLVER_PARAMETERS, HISTORY_PARAMETERS, int known) {
    FOR_EACH_DIPOLE (index) {
        const real4 field = padded(wholeField(rowFields, rowsPerSite, index));
        permanentFields[index] = field;
        real4 guess = field * polarizabilities[SITE_OF(index)];
        int weight = known; // binomial coefficients of alternating sign
        for (int age = 0; age < known; age++) {
            guess += HISTORY(age, index) * REAL(weight);
            weight = -weight * (known - age - 1) / (age + 2);
        }
        dipoles[index] = guess;
    }
}

#define MAX_GROUP 256
#define ADDERS 16
#define SCRATCH_SIZE (MAX_GROUP + ADDERS)

/** The sum over a work group of any size. Every thread must call this, and gets the same result. */
FORMULA real4 sumInGroup(real4 value, LOCAL_ARG real4* scratch) {
    scratch[LOCAL_ID] = value;
    SYNC_THREADS;
    if (LOCAL_ID < ADDERS) {
        for (int n = LOCAL_ID + ADDERS; n < LOCAL_SIZE; n += ADDERS)
            value += scratch[n];
        scratch[MAX_GROUP + LOCAL_ID] = value;
    }
    SYNC_THREADS;
    real4 sum = scratch[MAX_GROUP];
    for (int n = 1; n < min((int)LOCAL_SIZE, ADDERS); n++)
        sum += scratch[MAX_GROUP + n];
    return sum;
}

FORMULA real4 sumOfGroups(GLOBAL const real4* parts, int maxGroups, LOCAL_ARG real4* scratch) {
    real4 sum = zero4();
    for (int group = LOCAL_ID; group < maxGroups; group += LOCAL_SIZE)
        sum += parts[group];
    return sumInGroup(sum, scratch);
}

FORMULA void leavePart(real4 value, GLOBAL real4* parts, LOCAL_ARG real4* scratch) {
    const real4 sum = sumInGroup(value, scratch);
    if (LOCAL_ID == 0)
        parts[GROUP_ID] = sum;
}

/** Two terms for the sums of a dipole's set: x and z for the first, y and w for the second. */
FORMULA real4 inSet(int set, real first, real second) {
    return set == 0 ? make_real4(first, REAL(0), second, REAL(0))
                    : make_real4(REAL(0), first, REAL(0), second);
}

FORMULA real quotientOfSet(int set, real4 numerators, real4 denominators) {
    const real denominator = set == 0 ? denominators.x : denominators.y;
    return denominator == 0 ? REAL(0) : (set == 0 ? numerators.x : numerators.y) / denominator;
}

enum { ITERATING, CONVERGED, DIVERGED };

FORMULA int progressOf(real4 state, real squaredTolerance) {
    return !isFiniteNumber(state.w) ? DIVERGED : state.w < squaredTolerance ? CONVERGED : ITERATING;
}

/** From the field of the guess at first, and then by a step along the direction. */
KERNEL void updateResiduals(SOLVER_PARAMETERS, int iteration, real squaredTolerance) {
    LOCAL real4 scratch[SCRATCH_SIZE];
    const real4 before = states[(iteration + 1) % 2];
    const real4 curvatures = sumOfGroups(groupSums + OF_CHANGES * maxGroups, maxGroups, scratch);
    real4 products = zero4();
    FOR_EACH_DIPOLE (index) {
        const real polarizability = polarizabilities[SITE_OF(index)];
        if (iteration == 0) {
            residuals[index] = padded(imbalance(trimTo3(permanentFields[index]) +
                                                    wholeField(rowFields, rowsPerSite, index),
                                                dipoles[index], polarizability));
        } else if (progressOf(before, squaredTolerance) == ITERATING) {
            const real step = -quotientOfSet(SET_OF(index), before, curvatures);
            dipoles[index] += directions[index] * step;
            residuals[index] += changes[index] * step;
        }
        const real square = dot(trimTo3(residuals[index]), trimTo3(residuals[index]));
        products += inSet(SET_OF(index), polarizability * square, square);
    }
    leavePart(products, groupSums + OF_RESIDUALS * maxGroups, scratch);
}

/** Also completes this iteration's state. */
KERNEL void updateDirections(SOLVER_PARAMETERS, int iteration, real squaredTolerance) {
    LOCAL real4 scratch[SCRATCH_SIZE];
    const real4 before = states[(iteration + 1) % 2];
    const real4 products = sumOfGroups(groupSums + OF_RESIDUALS * maxGroups, maxGroups, scratch);
    const bool stepped = iteration > 0 && progressOf(before, squaredTolerance) == ITERATING;
    FOR_EACH_DIPOLE (index) {
        real4 direction = residuals[index] * polarizabilities[SITE_OF(index)];
        if (stepped)
            direction += directions[index] * quotientOfSet(SET_OF(index), products, before);
        directions[index] = direction;
    }
    if (GLOBAL_ID == 0) {
        const real both = products.z + products.w; // max() would hide a NaN
        const real worst = isFiniteNumber(both) ? max(products.z, products.w) : both;
        const real4 state = make_real4(products.x, products.y,
                                       stepped || iteration == 0 ? REAL(iteration) : before.z,
                                       worst / REAL(numSites));
        states[iteration % 2] = state;
    }
}

/** How the residual changes along the direction, from the direction's field. */
KERNEL void findChanges(SOLVER_PARAMETERS) {
    LOCAL real4 scratch[SCRATCH_SIZE];
    real4 curvatures = zero4();
    FOR_EACH_DIPOLE (index) {
        const real3 change = imbalance(wholeField(rowFields, rowsPerSite, index), directions[index],
                                       polarizabilities[SITE_OF(index)]);
        changes[index] = padded(change);
        curvatures += inSet(SET_OF(index), dot(trimTo3(directions[index]), change), 0);
    }
    leavePart(curvatures, groupSums + OF_CHANGES * maxGroups, scratch);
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
            HISTORY(0, index) = dipoles[index] - permanentFields[index] * polarizabilities[site];
        }
    }
    ADD_TO_SUM(POLARIZATION, -coulomb / 2 * energy);
}

/** Stores what the last field induces as this order, and as the source of the next. */
KERNEL void induceOrder(SOLVER_PARAMETERS, int order, GLOBAL real4* RESTRICT orders) {
    FOR_EACH_DIPOLE (index) {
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
    FOR_EACH_DIPOLE (index) {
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
