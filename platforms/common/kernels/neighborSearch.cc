/**
 * Fills the rows of a NeighborList. Unless it is `restricted`, every site is a centre and a target.
 * A row's length is stored even if its entries do not fit.
 */
KERNEL void findNeighbors(NEIGHBOR_LIST_PARAMETERS_AS(GLOBAL), SEARCH_PARAMETERS, int restricted,
                          GLOBAL const int* RESTRICT centerAtoms,
                          GLOBAL const int* RESTRICT atomSites, GLOBAL const int* RESTRICT isTarget,
                          STATUS_PARAMETERS) {
    const bool usable = status[BAD_POSITION] == 0;
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int own = restricted ? atomSites[centerAtoms[ROW_CENTER(row)]] : ROW_CENTER(row);
        const real3 center = trimTo3(sortedPositions[own]);
        GLOBAL unsigned int* entries = neighbors + ROW_BEGIN(row);
        int length = 0;
        Runs run = beginRuns(center, make_real3(REAL(0)), SEARCH);
        while (usable && nextRun(&run, SEARCH)) {
            const real3 point = center - run.shift;
            for (int site = run.begin + ROW_LANE(row - run.begin); site < run.end;
                 site += 1 << laneBits) {
                const real3 delta = trimTo3(sortedPositions[site]) - point;
                if (dot(delta, delta) >= radius * radius || (site == own && run.image == homeImage))
                    continue;
                if (restricted && !isTarget[siteAtoms[site]])
                    continue;
                if (length < rowCapacity)
                    entries[(size_t)length * TILE_ROWS] = MAKE_ENTRY(site, run.image);
                length++;
            }
        }
        rowLengths[row] = length;
        if (length > rowCapacity)
            ATOMIC_ADD(&status[LIST_FULL], 1);
    }
}
