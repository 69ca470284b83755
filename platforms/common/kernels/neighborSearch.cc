/** The first and last cell along one axis, counted through all images, within range of a point. */
inline DEVICE int2 cellsInRange(real point, real range2, real cellsPerLength, int count, int reach,
                                bool periodic) {
    const real range = SQRT(max(range2, REAL(0)));
    const int first = (int)floor((point - range) * cellsPerLength);
    const int last = (int)floor((point + range) * cellsPerLength);
    if (periodic)
        return make_int2(max(first, -reach * count), min(last, (reach + 1) * count - 1));
    return make_int2(first, min(last, first + count - 1));
}

/** The squared distance along one axis from a point to a cell. */
inline DEVICE real gapToCell2(real point, int cell, real cellsPerLength) {
    const real offset = point * cellsPerLength - REAL(cell);
    const real gap = max(REAL(0), max(-offset, offset - 1)) / cellsPerLength;
    return gap * gap;
}

/** Searches a sorted stretch of the exclusions. */
inline DEVICE bool isExcluded(int atom, GLOBAL const int* RESTRICT exclusions, int begin, int end) {
    while (end - begin > 1) {
        const int middle = begin + (end - begin) / 2;
        if (exclusions[middle] <= atom)
            begin = middle;
        else
            end = middle;
    }
    return exclusions[begin] == atom;
}

/**
 * Fills each row from the runs of cells that cut the centre's sphere. A row's length is stored even
 * if its entries do not fit, and the flag is then raised.
 */
KERNEL void findNeighbors(NEIGHBOR_LIST_PARAMETERS_AS(GLOBAL), BOX_PARAMETERS, GRID_PARAMETERS,
                          int4 reach, real radius, GLOBAL const int* RESTRICT cellStarts,
                          GLOBAL const int* RESTRICT exclusionStarts,
                          GLOBAL const int* RESTRICT exclusions, GLOBAL int* RESTRICT flag) {
    const bool periodic = boxA.w != 0;
    const real radius2 = radius * radius;
    const int lanes = 1 << laneBits;
    const int countA = 2 * reach.x + 1, countB = 2 * reach.y + 1;
    const unsigned int homeImage = (reach.z * countB + reach.y) * countA + reach.x;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const real3 center = trimTo3(sitePositions[ROW_SITE(row)]);
        const int atom = siteAtoms[ROW_SITE(row)];
        const int firstExclusion = exclusionStarts[atom], endExclusion = exclusionStarts[atom + 1];
        const bool excludes = firstExclusion < endExclusion;
        const int lowestExcluded = excludes ? exclusions[firstExclusion] : 0;
        const int highestExcluded = excludes ? exclusions[endExclusion - 1] : -1;
        GLOBAL unsigned int* entries = neighbors + ROW_BEGIN(row);
        int length = 0;

        const int2 zCells =
            cellsInRange(center.z, radius2, cellsPerLength.z, gridShape.z, reach.z, periodic);
        for (int z = zCells.x; z <= zCells.y; z++) {
            const int c = floorDivide(z, gridShape.z);
            const real disk2 = radius2 - gapToCell2(center.z, z, cellsPerLength.z);
            const real3 inLayer = center - trimTo3(boxC) * REAL(c);
            const int2 yCells =
                cellsInRange(inLayer.y, disk2, cellsPerLength.y, gridShape.y, reach.y, periodic);
            for (int y = yCells.x; y <= yCells.y; y++) {
                const int b = floorDivide(y, gridShape.y);
                const real chord2 = disk2 - gapToCell2(inLayer.y, y, cellsPerLength.y);
                const real3 inLine = inLayer - trimTo3(boxB) * REAL(b);
                const int2 xCells = cellsInRange(inLine.x, chord2, cellsPerLength.x, gridShape.x,
                                                 reach.x, periodic);
                const int line =
                    ((z - c * gridShape.z) * gridShape.y + y - b * gridShape.y) * gridShape.x;
                for (int a = floorDivide(xCells.x, gridShape.x); a * gridShape.x <= xCells.y; a++) {
                    const real3 point = inLine - trimTo3(boxA) * REAL(a);
                    const unsigned int image =
                        homeImage + (periodic ? (c * countB + b) * countA + a : 0);
                    const int begin = cellStarts[line + max(xCells.x - a * gridShape.x, 0)];
                    const int end =
                        cellStarts[line + min(xCells.y - a * gridShape.x + 1, gridShape.x)];
                    for (int site = begin + ROW_LANE(row - begin); site < end; site += lanes) {
                        const real3 delta = trimTo3(sitePositions[site]) - point;
                        if (dot(delta, delta) >= radius2)
                            continue;
                        const int other = siteAtoms[site];
                        if (other == atom && image == homeImage)
                            continue;
                        if (other >= lowestExcluded && other <= highestExcluded &&
                            isExcluded(other, exclusions, firstExclusion, endExclusion))
                            continue;
                        if (length < rowCapacity)
                            entries[(size_t)length * TILE_ROWS] = (image << siteBits) | site;
                        length++;
                    }
                }
            }
        }
        rowLengths[row] = length;
        if (length > rowCapacity)
            ATOMIC_ADD(flag, 1);
    }
}
