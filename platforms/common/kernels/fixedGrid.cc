// The device side of PmeGrid. The grid is row-major with z fastest.

// Sources are spread this much larger, because the dipole solver's last corrections are tiny.
#define SPREAD_SCALE REAL(65536)

inline DEVICE int wrapPoint(int point, int size) {
    return point < size ? point : point - size;
}

/** Also clears the fixed-point grid for the next sources. */
KERNEL void convertGrid(int numValues, GLOBAL mm_long* RESTRICT fixedGrid,
                        GLOBAL real* RESTRICT grid) {
    for (int index = GLOBAL_ID; index < numValues; index += GLOBAL_SIZE) {
        grid[index] = fromFixedPoint(fixedGrid[index]) * (1 / SPREAD_SCALE);
        fixedGrid[index] = 0;
    }
}
