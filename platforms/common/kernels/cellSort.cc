// Sorts a SiteOrder's atoms by cell, with a counting sort, and keeps their positions current.
// Positions are wrapped into the rectangular brick whose edges are the box's diagonal, which tiles
// space for a triclinic box too.

#define POSITION_PARAMETERS                                                                        \
    GLOBAL const real4 *positions, GLOBAL const real4 *corrections, int corrected, mixed4 exactA,  \
        mixed4 exactB, mixed4 exactC
#define POSITIONS positions, corrections, corrected, exactA, exactB, exactC

#define GRID_PARAMETERS int4 gridShape, real4 cellsPerLength

// Cell indices beyond 2 to this power could overflow an int.
#define FARTHEST_CELL_EXPONENT 29

inline DEVICE int floorDivide(int value, int divisor) {
    return (value >= 0 ? value : value - divisor + 1) / divisor;
}

inline DEVICE mixed3 exactPosition(int atom, POSITION_PARAMETERS) {
    const real4 p = positions[atom];
    mixed3 exact = make_mixed3(p.x, p.y, p.z);
    if (corrected) {
        const real4 c = corrections[atom];
        exact += make_mixed3(c.x, c.y, c.z);
    }
    return exact;
}

/** The number of each box vector that brings an atom into the brick when subtracted. */
inline DEVICE int4 findWrap(int atom, POSITION_PARAMETERS) {
    const mixed3 p = exactPosition(atom, POSITIONS);
    const mixed c = floor(p.z * exactC.w);
    const mixed b = floor((p.y - c * exactC.y) * exactB.w);
    const mixed a = floor((p.x - c * exactC.x - b * exactB.x) * exactA.w);
    return make_int4((int)a, (int)b, (int)c, 0);
}

inline DEVICE real4 wrappedPosition(int atom, int4 wrap, POSITION_PARAMETERS) {
    const mixed3 p = exactPosition(atom, POSITIONS) - trimTo3(exactC) * (mixed)wrap.z -
                     trimTo3(exactB) * (mixed)wrap.y - trimTo3(exactA) * (mixed)wrap.x;
    return make_real4(REAL(p.x), REAL(p.y), REAL(p.z), REAL(0));
}

/** In a box, only rounding takes a position off the grid. Without one, the grid repeats. */
inline DEVICE int cellAlong(real scaled, int count, bool periodic) {
    const int cell = (int)floor(scaled);
    return periodic ? max(0, min(cell, count - 1)) : cell - count * floorDivide(cell, count);
}

/**
 * Counts the atoms of each cell, and gives each a key that rises along x within its cell. An atom
 * whose position is no usable number is flagged, and takes any cell.
 */
KERNEL void binAtoms(POSITION_PARAMETERS, GRID_PARAMETERS, int numAtoms,
                     GLOBAL int* RESTRICT atomCells, GLOBAL int* RESTRICT atomKeys,
                     GLOBAL int* RESTRICT arrivals, GLOBAL int* RESTRICT cellCounts,
                     STATUS_PARAMETERS) {
    const bool periodic = exactA.w != 0;
    for (int atom = GLOBAL_ID; atom < numAtoms; atom += GLOBAL_SIZE) {
        const real4 raw = positions[atom] * cellsPerLength;
        int cell = atom % gridShape.w, key = 0;
        if (isBelowPowerOfTwo(manhattan(trimTo3(raw)), FARTHEST_CELL_EXPONENT)) {
            const real4 p =
                wrappedPosition(atom, findWrap(atom, POSITIONS), POSITIONS) * cellsPerLength;
            const int x = cellAlong(p.x, gridShape.x, periodic);
            const int y = cellAlong(p.y, gridShape.y, periodic);
            const int z = cellAlong(p.z, gridShape.z, periodic);
            cell = (z * gridShape.y + y) * gridShape.x + x;
            key = (int)((p.x - floor(p.x)) * 1024);
        } else {
            ATOMIC_ADD(&status[BAD_POSITION], 1);
        }
        atomCells[atom] = cell;
        atomKeys[atom] = key;
        arrivals[atom] = ATOMIC_ADD(&cellCounts[cell], 1);
    }
}

/** With findCellStarts, a prefix sum over about sqrt(numCells) chunks. */
KERNEL void countChunks(int numCells, int chunkSize, GLOBAL const int* RESTRICT cellCounts,
                        GLOBAL int* RESTRICT chunkCounts) {
    for (int chunk = GLOBAL_ID; chunk * chunkSize < numCells; chunk += GLOBAL_SIZE) {
        int count = 0;
        for (int cell = chunk * chunkSize; cell < min((chunk + 1) * chunkSize, numCells); cell++)
            count += cellCounts[cell];
        chunkCounts[chunk] = count;
    }
}

KERNEL void findCellStarts(int numCells, int chunkSize, GLOBAL const int* RESTRICT cellCounts,
                           GLOBAL const int* RESTRICT chunkCounts,
                           GLOBAL int* RESTRICT cellStarts) {
    if (GLOBAL_ID == 0)
        cellStarts[0] = 0;
    for (int chunk = GLOBAL_ID; chunk * chunkSize < numCells; chunk += GLOBAL_SIZE) {
        int count = 0;
        for (int earlier = 0; earlier < chunk; earlier++)
            count += chunkCounts[earlier];
        for (int cell = chunk * chunkSize; cell < min((chunk + 1) * chunkSize, numCells); cell++) {
            count += cellCounts[cell];
            cellStarts[cell + 1] = count;
        }
    }
}

KERNEL void scatterAtoms(int numAtoms, GLOBAL const int* RESTRICT atomCells,
                         GLOBAL const int* RESTRICT arrivals, GLOBAL const int* RESTRICT cellStarts,
                         GLOBAL int* RESTRICT unorderedAtoms) {
    for (int atom = GLOBAL_ID; atom < numAtoms; atom += GLOBAL_SIZE)
        unorderedAtoms[cellStarts[atomCells[atom]] + arrivals[atom]] = atom;
}

/** Orders each cell by key and atom, not by arrival, so that a run can be repeated bit for bit. */
KERNEL void orderAtoms(POSITION_PARAMETERS, int numAtoms, GLOBAL const int* RESTRICT atomCells,
                       GLOBAL const int* RESTRICT atomKeys, GLOBAL const int* RESTRICT cellStarts,
                       GLOBAL const int* RESTRICT unorderedAtoms, GLOBAL int* RESTRICT siteAtoms,
                       GLOBAL int* RESTRICT atomSites, GLOBAL int4* RESTRICT siteWraps,
                       GLOBAL real4* RESTRICT sortedPositions) {
    for (int index = GLOBAL_ID; index < numAtoms; index += GLOBAL_SIZE) {
        const int atom = unorderedAtoms[index];
        const int cell = atomCells[atom], key = atomKeys[atom];
        int site = cellStarts[cell];
        for (int place = site, end = cellStarts[cell + 1]; place < end; place++) {
            const int other = unorderedAtoms[place], otherKey = atomKeys[other];
            site += otherKey < key || (otherKey == key && other < atom) ? 1 : 0;
        }
        const int4 wrap = findWrap(atom, POSITIONS);
        siteAtoms[site] = atom;
        atomSites[atom] = site;
        siteWraps[site] = wrap;
        sortedPositions[site] = wrappedPosition(atom, wrap, POSITIONS);
    }
}

/**
 * Updates the sites and the images' shifts. The lists are stale if a site is more than the allowed
 * distance from where the box's strain since the sort would have carried it. They are expiring if a
 * little more than the site's last step would take it there. A distance of 0 means a fresh sort.
 */
KERNEL void refreshSites(POSITION_PARAMETERS, int numSites, GLOBAL const int* RESTRICT siteAtoms,
                         GLOBAL const int4* RESTRICT siteWraps,
                         GLOBAL const real4* RESTRICT sortedPositions, real4 strainX, real4 strainY,
                         real4 strainZ, real allowedMove2, int4 reach,
                         GLOBAL real4* RESTRICT sitePositions, GLOBAL real4* RESTRICT imageShifts,
                         STATUS_PARAMETERS) {
    bool stale = false, expiring = false;
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        const real4 now = wrappedPosition(siteAtoms[site], siteWraps[site], POSITIONS);
        if (allowedMove2 > 0) {
            const real4 then = sortedPositions[site];
            const real4 move =
                (now - then) - strainX * then.x - strainY * then.y - strainZ * then.z;
            const real3 next = trimTo3(move + (now - sitePositions[site]) * REAL(1.25));
            stale |= magnitudeBits(dot(trimTo3(move), trimTo3(move))) > magnitudeBits(allowedMove2);
            expiring |= dot(next, next) > allowedMove2;
        }
        sitePositions[site] = now;
    }
    if (stale || expiring)
        ATOMIC_ADD(&status[stale ? LIST_STALE : LIST_EXPIRING], 1);

    const int countA = 2 * reach.x + 1, countB = 2 * reach.y + 1, countC = 2 * reach.z + 1;
    for (int image = GLOBAL_ID; image < countA * countB * countC; image += GLOBAL_SIZE) {
        const mixed3 shift = trimTo3(exactA) * (mixed)(image % countA - reach.x) +
                             trimTo3(exactB) * (mixed)(image / countA % countB - reach.y) +
                             trimTo3(exactC) * (mixed)(image / (countA * countB) - reach.z);
        imageShifts[image] = make_real4(REAL(shift.x), REAL(shift.y), REAL(shift.z), REAL(0));
    }
}

KERNEL void gatherToSites(int numSites, int width, GLOBAL const int* RESTRICT siteAtoms,
                          GLOBAL const real* RESTRICT byAtom, GLOBAL real* RESTRICT bySite) {
    for (int index = GLOBAL_ID; index < numSites * width; index += GLOBAL_SIZE)
        bySite[index] = byAtom[siteAtoms[index / width] * width + index % width];
}
