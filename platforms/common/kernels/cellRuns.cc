// Finds the sites that may lie within a radius of a brick. They come in runs: the consecutive sites
// of some cells of one column, in one periodic image.

#define SEARCH_PARAMETERS                                                                          \
    GLOBAL const real4 *RESTRICT sortedPositions, GLOBAL const int *RESTRICT cellStarts,           \
        BOX_PARAMETERS, GRID_PARAMETERS, int4 reach, real radius
#define SEARCH sortedPositions, cellStarts, BOX, gridShape, cellsPerLength, reach, radius

typedef struct {
    real3 middle, halfSize; // the brick
    // Cells are counted through all images, and `a` is the image along x.
    int z, lastZ, y, lastY, firstX, lastX, a;
    int begin, end, image;
    real3 shift; // what the image adds to a position
} Runs;

/** The first and last cell along one axis within range of a stretch, and each cell at most once. */
inline DEVICE int2 cellsInRange(real middle, real halfSize, real range2, real cellsPerLength,
                                int count, int reach, bool periodic) {
    const real range = halfSize + SQRT(max(range2, REAL(0)));
    const int first = (int)floor((middle - range) * cellsPerLength);
    const int last = (int)floor((middle + range) * cellsPerLength);
    if (periodic)
        return make_int2(max(first, -reach * count), min(last, (reach + 1) * count - 1));
    return make_int2(first, min(last, first + count - 1));
}

/**
 * The squared distance along one axis from a stretch to a cell. Without a box, a stretch that is
 * not a point may reach the same cell of the repeating grid from both sides.
 */
inline DEVICE real gapToCell2(real middle, real halfSize, int cell, real cellsPerLength,
                              bool periodic) {
    const real offset = FABS(middle * cellsPerLength - REAL(cell) - REAL(0.5)) - REAL(0.5);
    const real gap = max(REAL(0), offset / cellsPerLength - halfSize);
    return periodic || halfSize == 0 ? gap * gap : REAL(0);
}

/** Call nextRun before the first use. */
inline DEVICE Runs beginRuns(real3 middle, real3 halfSize, SEARCH_PARAMETERS) {
    const int2 z = cellsInRange(middle.z, halfSize.z, radius * radius, cellsPerLength.z,
                                gridShape.z, reach.z, boxA.w != 0);
    const Runs runs = {middle, halfSize, z.x - 1, z.y, 0, 0, 0, -1, 0, 0, 0, 0, middle};
    return runs;
}

inline DEVICE bool nextRun(Runs* r, SEARCH_PARAMETERS) {
    const bool periodic = boxA.w != 0;
    bool newLine = ++r->a * gridShape.x > r->lastX;
    while (newLine) {
        const bool newLayer = ++r->y > r->lastY;
        if (newLayer && ++r->z > r->lastZ)
            return false;
        const real disk2 = radius * radius -
                           gapToCell2(r->middle.z, r->halfSize.z, r->z, cellsPerLength.z, periodic);
        real3 point = r->middle - trimTo3(boxC) * REAL(floorDivide(r->z, gridShape.z));
        if (newLayer) {
            const int2 y = cellsInRange(point.y, r->halfSize.y, disk2, cellsPerLength.y,
                                        gridShape.y, reach.y, periodic);
            r->y = y.x;
            r->lastY = y.y;
        }
        const real chord2 =
            disk2 - gapToCell2(point.y, r->halfSize.y, r->y, cellsPerLength.y, periodic);
        point -= trimTo3(boxB) * REAL(floorDivide(r->y, gridShape.y));
        const int2 x = cellsInRange(point.x, r->halfSize.x, chord2, cellsPerLength.x, gridShape.x,
                                    reach.x, periodic);
        r->firstX = x.x;
        r->lastX = x.y;
        r->a = floorDivide(x.x, gridShape.x);
        newLine = r->y > r->lastY || x.x > x.y;
    }
    const int b = floorDivide(r->y, gridShape.y), c = floorDivide(r->z, gridShape.z);
    const int line =
        ((r->z - c * gridShape.z) * gridShape.y + r->y - b * gridShape.y) * gridShape.x;
    r->begin = cellStarts[line + max(r->firstX - r->a * gridShape.x, 0)];
    r->end = cellStarts[line + min(r->lastX - r->a * gridShape.x + 1, gridShape.x)];
    const int countA = 2 * reach.x + 1, countB = 2 * reach.y + 1;
    r->image = periodic ? ((c + reach.z) * countB + b + reach.y) * countA + r->a + reach.x : 0;
    r->shift = boxShift(r->a, b, c, BOX);
    return true;
}
