// How to read a NeighborList.
//
// A centre's neighbours are dealt among 2^laneBits consecutive rows, so that a small system still
// fills a large device, and one thread walks one row. Rows are stored in tiles of 32, entry by
// entry: adjacent threads read adjacent words, and the sites that they name lie close in memory.
// The centres are the sites, unless the list is restricted to some atoms.
//
//     for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
//         const int i = ROW_CENTER(row);
//         const real3 center = trimTo3(sitePositions[i]);
//         FOR_EACH_SLOT(slot, row) {
//             const unsigned int entry = neighbors[slot];
//             const int j = ENTRY_SITE(entry);
//             const real3 delta = ENTRY_DELTA(entry, center); // May be beyond the cutoff.
//         }
//         addForce(FORCES, siteAtoms[i], force);
//     }

#define TILE_ROWS 32

// Only the search writes the rows.
#define NEIGHBOR_LIST_PARAMETERS_AS(qualifier)                                                     \
    SITE_PARAMETERS, qualifier unsigned int *RESTRICT neighbors,                                   \
        qualifier int *RESTRICT rowLengths, int numRows, int rowCapacity, int laneBits
#define NEIGHBOR_LIST_PARAMETERS NEIGHBOR_LIST_PARAMETERS_AS(GLOBAL const)

#define ROW_CENTER(row) ((row) >> laneBits)
#define ROW_LANE(row) ((row) & ((1 << laneBits) - 1))
#define ROW_BEGIN(row)                                                                             \
    ((size_t)((row) & ~(TILE_ROWS - 1)) * rowCapacity + ((row) & (TILE_ROWS - 1)))
#define ROW_END(row) (ROW_BEGIN(row) + (size_t)min(rowLengths[row], rowCapacity) * TILE_ROWS)
#define FOR_EACH_SLOT(slot, row)                                                                   \
    for (size_t slot = ROW_BEGIN(row), end = ROW_END(row); slot < end; slot += TILE_ROWS)

// From the centre to the neighbour. In this order of sums, a pair's two entries are exact
// opposites.
#define ENTRY_DELTA(entry, center)                                                                 \
    ((trimTo3(sitePositions[ENTRY_SITE(entry)]) - (center)) + ENTRY_SHIFT(entry))
