// PME for multipoles, with splines of any order. With two channels the grid is complex, and one
// transform serves two sets of dipoles.

// `shape` has the grid's size, and the spline order in w. For each axis, then each of a spline's
// points, then each site, `splines` holds the weight and its three derivatives. `corners` has each
// site's first grid point.
#define STENCIL_PARAMETERS                                                                         \
    int4 shape, int numChannels, real4 toGridX, real4 toGridY, real4 toGridZ,                      \
        GLOBAL const int4 *RESTRICT corners, GLOBAL const real4 *RESTRICT splines
#define TO_GRID {trimTo3(toGridX), trimTo3(toGridY), trimTo3(toGridZ)}
#define SPLINE(axis, point, site) splines[((axis) * shape.w + (point)) * numSites + (site)]

// The innermost loop keeps its spline in registers, which takes constant indices.
#define MAX_ORDER 12
#define FOR_EACH_POINT(point)                                                                      \
    _Pragma("unroll") for (int point = 0; point < MAX_ORDER; point++) if (point < shape.w)
#define HOLD_SPLINE(name, axis, site)                                                              \
    real4 name[MAX_ORDER];                                                                         \
    FOR_EACH_POINT (held)                                                                          \
    name[held] = SPLINE(axis, held, site)

FORMULA int lineStart(int4 shape, int4 corner, int x, int y) {
    return (wrapPoint(corner.x + x, shape.x) * shape.y + wrapPoint(corner.y + y, shape.y)) *
           shape.z;
}

/** One thread for each axis of each site. `origin` is in grid spacings. */
KERNEL void findSplines(int numSites, GLOBAL const real4* RESTRICT sitePositions, int4 shape,
                        real4 toGridX, real4 toGridY, real4 toGridZ, real4 origin,
                        GLOBAL int* RESTRICT corners, GLOBAL real4* RESTRICT splines) {
    for (int index = GLOBAL_ID; index < 3 * numSites; index += GLOBAL_SIZE) {
        const int axis = index / numSites, site = index - axis * numSites;
        const int size = axis == 0 ? shape.x : axis == 1 ? shape.y : shape.z;
        const real3 along = trimTo3(axis == 0 ? toGridX : axis == 1 ? toGridY : toGridZ);
        const real u = dot(trimTo3(sitePositions[site]), along) - (axis == 0   ? origin.x
                                                                   : axis == 1 ? origin.y
                                                                               : origin.z);
        const real fraction = u - floor(u);
        corners[4 * site + axis] = ((int)floor(u) % size + size) % size;

        // Cox and de Boor's recursion. For derivative d, its last d steps are differences.
        SPLINE(axis, 0, site) = make_real4(REAL(1), REAL(1), REAL(1), REAL(1));
        for (int n = 1; n < shape.w; n++) {
            const int left = shape.w - n;
            const real4 differs =
                make_real4(REAL(0), REAL(left <= 1), REAL(left <= 2), REAL(left <= 3));
            const real4 recurs =
                make_real4(REAL(1), 1 - differs.y, 1 - differs.z, 1 - differs.w) * (1 / REAL(n));
            real4 previous = zero4();
            for (int k = 0; k <= n; k++) {
                real4 current = zero4();
                if (k < n)
                    current = SPLINE(axis, k, site);
                SPLINE(axis, k, site) =
                    differs * (previous - current) + recurs * (previous * (fraction + REAL(n - k)) +
                                                               current * (REAL(k + 1) - fraction));
                previous = current;
            }
        }
    }
}

/**
 * Spreads either Sites into the first channel, or one set of dipoles into each. Adjacent threads
 * share a site and write adjacent points along z.
 */
KERNEL void spreadSources(int numSites, STENCIL_PARAMETERS, int areDipoles,
                          GLOBAL const real4* RESTRICT sources,
                          GLOBAL mm_ulong* RESTRICT fixedGrid) {
    const Matrix toGrid = TO_GRID;
    const int numSources = areDipoles ? numSites * numChannels : numSites;
    for (int index = GLOBAL_ID; index < numSources * shape.w; index += GLOBAL_SIZE) {
        const int source = index / shape.w, point = index - source * shape.w;
        const int channel = source / numSites, site = source - channel * numSites;
        const Multipole m = areDipoles
                                ? pointDipole(applyMatrix(toGrid, trimTo3(sources[source])))
                                : transformMultipole(toGrid, loadSite(sources, site).multipole);
        const Symmetric q = m.quadrupole;
        const int4 corner = corners[site];
        const int z = wrapPoint(corner.z + point, shape.z);
        const real4 w = SPLINE(2, point, site) * SPREAD_SCALE;
        HOLD_SPLINE(alongY, 1, site);
        for (int x = 0; x < shape.w; x++) {
            const real4 u = SPLINE(0, x, site);
            // What multiplies each derivative of the weight along y.
            const real v0 = u.x * (m.charge * w.x + m.dipole.z * w.y + q.zz * w.z) +
                            u.y * (m.dipole.x * w.x + 2 * q.xz * w.y) + u.z * q.xx * w.x;
            const real v1 = u.x * (m.dipole.y * w.x + 2 * q.yz * w.y) + u.y * 2 * q.xy * w.x;
            const real v2 = u.x * q.yy * w.x;
            FOR_EACH_POINT (y) {
                const real4 v = alongY[y];
                ATOMIC_ADD(&fixedGrid[(lineStart(shape, corner, x, y) + z) * numChannels + channel],
                           (mm_ulong)realToFixedPoint(v0 * v.x + v1 * v.y + v2 * v.z));
            }
        }
    }
}

/** In cycles per grid spacing. The highest wave of an even axis takes the sign of `highest`. */
FORMULA real frequency(int index, int size, int highest) {
    return REAL(2 * index < size   ? index
                : 2 * index > size ? index - size
                                   : highest * index) /
           REAL(size);
}

/** `moduli` is for x, then y, then z. The spectrum has `depth` waves along z. */
KERNEL void findInfluence(int4 shape, int depth, real4 toGridX, real4 toGridY, real4 toGridZ,
                          real volume, real alpha, int isDispersion,
                          GLOBAL const real* RESTRICT moduli, GLOBAL real* RESTRICT influence) {
    const Matrix toGrid = TO_GRID;
    for (int index = GLOBAL_ID; index < shape.x * shape.y * depth; index += GLOBAL_SIZE) {
        const int line = index / depth, z = index - line * depth;
        const int x = line / shape.y, y = line - x * shape.y;
        // The mean over both signs keeps the potential real in a skewed box.
        real sum = 0;
        for (int sign = -1; sign <= 1 && index > 0; sign += 2) {
            const real3 h =
                applyMatrix(transposed(toGrid),
                            make_real3(frequency(x, shape.x, sign), frequency(y, shape.y, sign),
                                       frequency(z, shape.z, sign)));
            sum += isDispersion ? dispersionInfluence(dot(h, h), alpha)
                                : coulombInfluence(dot(h, h), alpha);
        }
        influence[index] =
            sum / (2 * volume * moduli[x] * moduli[shape.x + y] * moduli[shape.x + shape.y + z]);
    }
}

KERNEL void applyInfluence(int numWaves, GLOBAL const real* RESTRICT influence,
                           GLOBAL real2* RESTRICT spectrum) {
    for (int index = GLOBAL_ID; index < numWaves; index += GLOBAL_SIZE)
        spectrum[index] = spectrum[index] * influence[index];
}

/** Adds the field of the dipoles on the grid, less each one's own, to each site's first row. */
KERNEL void addDipoleFields(int numSites, STENCIL_PARAMETERS, GLOBAL const real* RESTRICT grid,
                            real alpha, GLOBAL const real4* RESTRICT dipoles, int rowsPerSite,
                            GLOBAL real4* RESTRICT rowFields) {
    const Matrix toGrid = TO_GRID;
    for (int index = GLOBAL_ID; index < numSites * numChannels; index += GLOBAL_SIZE) {
        const int channel = index / numSites, site = index - channel * numSites;
        const int4 corner = corners[site];
        HOLD_SPLINE(alongY, 1, site);
        real3 gradient = zeroVector();
        for (int point = 0; point < shape.w; point++) {
            const int z = wrapPoint(corner.z + point, shape.z);
            const real4 w = SPLINE(2, point, site);
            for (int x = 0; x < shape.w; x++) {
                real value = 0, slope = 0;
                FOR_EACH_POINT (y) {
                    const real4 v = alongY[y];
                    const real at =
                        grid[(lineStart(shape, corner, x, y) + z) * numChannels + channel];
                    value += v.x * at;
                    slope += v.y * at;
                }
                const real4 u = SPLINE(0, x, site);
                gradient += make_real3(u.y * value * w.x, u.x * slope * w.x, u.x * value * w.y);
            }
        }
        rowFields[index * rowsPerSite] += padded(selfField(alpha) * trimTo3(dipoles[index]) -
                                                 applyMatrix(transposed(toGrid), gradient));
    }
}

/** Five real4 for each site of each of the first channels, as loadPotential reads them. */
KERNEL void interpolatePotentials(int numSites, STENCIL_PARAMETERS, int usedChannels,
                                  GLOBAL const real* RESTRICT grid,
                                  GLOBAL real4* RESTRICT potentials) {
    for (int index = GLOBAL_ID; index < numSites * usedChannels; index += GLOBAL_SIZE) {
        const int channel = index / numSites, site = index - channel * numSites;
        const int4 corner = corners[site];
        // A name gives the derivatives along x and y; the components are those along z.
        real4 d = zero4(), dx = zero4(), dy = zero4(), dxx = zero4(), dxy = zero4(), dyy = zero4();
        real4 third = zero4(); // xxx, xxy, xyy, yyy
        HOLD_SPLINE(alongZ, 2, site);
        for (int x = 0; x < shape.w; x++) {
            real4 plane = zero4(), planeY = zero4(), planeYY = zero4();
            real planeYYY = 0;
            for (int y = 0; y < shape.w; y++) {
                const int start = lineStart(shape, corner, x, y);
                real4 line = zero4();
                FOR_EACH_POINT (z)
                    line +=
                        alongZ[z] *
                        grid[(start + wrapPoint(corner.z + z, shape.z)) * numChannels + channel];
                const real4 v = SPLINE(1, y, site);
                plane += line * v.x;
                planeY += line * v.y;
                planeYY += line * v.z;
                planeYYY += line.x * v.w;
            }
            const real4 u = SPLINE(0, x, site);
            d += plane * u.x;
            dx += plane * u.y;
            dxx += plane * u.z;
            dy += planeY * u.x;
            dxy += planeY * u.y;
            dyy += planeYY * u.x;
            third += make_real4(plane.x * u.w, planeY.x * u.z, planeYY.x * u.y, planeYYY * u.x);
        }
        potentials[5 * index] = d;
        potentials[5 * index + 1] = make_real4(dx.x, dx.y, dx.z, dxy.x);
        potentials[5 * index + 2] = make_real4(dy.x, dy.y, dy.z, dxy.y);
        potentials[5 * index + 3] = make_real4(dxx.x, dxx.y, dyy.x, dyy.y);
        potentials[5 * index + 4] = third;
    }
}

FORMULA GridPotential loadPotential(GLOBAL const real4* RESTRICT potentials, int index) {
    const real4 d = potentials[5 * index], x = potentials[5 * index + 1],
                y = potentials[5 * index + 2], twice = potentials[5 * index + 3],
                third = potentials[5 * index + 4];
    GridPotential p = {d.x,
                       make_real3(x.x, y.x, d.y),
                       {twice.x, x.w, x.y, twice.z, y.y, d.z},
                       third.x,
                       third.y,
                       twice.y,
                       third.z,
                       y.w,
                       x.z,
                       third.w,
                       twice.w,
                       y.z,
                       d.w};
    return p;
}

/** Sites in their own potential. Dispersion's self energy is constant, and left to the host. */
KERNEL void addGridEnergies(STENCIL_PARAMETERS, GLOBAL const real4* RESTRICT sites,
                            GLOBAL const real4* RESTRICT potentials, int term, real factor,
                            real alpha, GLOBAL const int* RESTRICT siteAtoms, TOTAL_PARAMETERS,
                            SUM_PARAMETERS) {
    const Matrix toGrid = TO_GRID;
    mixed energy = 0;
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        const Multipole m = loadSite(sites, site).multipole;
        const GridPotential p = loadPotential(potentials, site);
        const SiteResult result = multipoleInPotential(m, p, toGrid);
        const bool charged = term == MULTIPOLE;
        energy += result.energy / 2 + (charged ? selfEnergy(m, alpha) : REAL(0));
        addTotals(TOTALS, site, siteAtoms[site], factor * result.force, factor * result.torque,
                  charged ? factor * (p.value + selfPotential(alpha) * m.charge) : REAL(0));
    }
    ADD_TO_SUM(term, factor * energy);
}

/** Adds the field of the permanent multipoles to each site's first row, in every set. */
KERNEL void addPermanentFields(int numSites, STENCIL_PARAMETERS, GLOBAL const real4* RESTRICT sites,
                               GLOBAL const real4* RESTRICT potentials, real alpha, int rowsPerSite,
                               GLOBAL real4* RESTRICT rowFields) {
    const Matrix toGrid = TO_GRID;
    for (int index = GLOBAL_ID; index < numSites * numChannels; index += GLOBAL_SIZE) {
        const int site = index % numSites;
        rowFields[index * rowsPerSite] +=
            padded(gridField(loadPotential(potentials, site), toGrid) +
                   selfField(alpha) * loadSite(sites, site).multipole.dipole);
    }
}

/** The reciprocal part of computePolarizationForces. */
KERNEL void addGridPolarizationForces(STENCIL_PARAMETERS, GLOBAL const real4* RESTRICT sites,
                                      GLOBAL const real4* RESTRICT sitePotentials,
                                      GLOBAL const real4* RESTRICT dipoles,
                                      GLOBAL const real4* RESTRICT dipolePotentials, real coulomb,
                                      real alpha, int withPermanent, int withMutual,
                                      GLOBAL const int* RESTRICT siteAtoms, TOTAL_PARAMETERS) {
    const Matrix toGrid = TO_GRID;
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        real3 force = zeroVector(), torque = zeroVector();
        real potential = 0;
        for (int set = 0; set < numChannels; set++) {
            const real3 u = trimTo3(dipoles[set * numSites + site]);
            const GridPotential ofOther =
                loadPotential(dipolePotentials, (numChannels - 1 - set) * numSites + site);
            if (withMutual)
                force += multipoleInPotential(pointDipole(u), ofOther, toGrid).force;
            if (withPermanent) {
                const Multipole m = loadSite(sites, site).multipole;
                const SiteResult result = multipoleInPotential(m, ofOther, toGrid);
                force +=
                    result.force + multipoleInPotential(pointDipole(u),
                                                        loadPotential(sitePotentials, site), toGrid)
                                       .force;
                torque += result.torque + selfField(alpha) * cross(m.dipole, u);
                potential += ofOther.value;
            }
        }
        const real weight = coulomb / REAL(numChannels);
        addTotals(TOTALS, site, siteAtoms[site], weight * force, weight * torque,
                  weight * potential);
    }
}
