// How to read a TileList.
//
// A cluster is up to CLUSTER_SIZE consecutive sites of one column of cells, its *members*. Its row
// has an entry for each site near one of them, with a mask of the members that it pairs with.
//
// A work group, the *team*, takes a cluster and holds its members in local memory. Each thread
// takes entries, and meets all members with each. The force on the entry's site is then complete,
// and those on the members stay in the thread's registers until the row ends. So threads exchange
// nothing in the loop, and no kernel depends on the size of a warp. tilePairs.cc does so.

#define CLUSTER_SIZE 16
#define MAX_TEAM 128

// A cluster holds its first site, its number of members, which may be 0, and its column.
#define TILE_LIST_PARAMETERS_AS(qualifier)                                                         \
    SITE_PARAMETERS, GLOBAL const int4 *RESTRICT clusters, int numClusters,                        \
        qualifier mm_ulong *RESTRICT entries, qualifier int *RESTRICT rowLengths, int rowCapacity
#define TILE_LIST_PARAMETERS TILE_LIST_PARAMETERS_AS(GLOBAL const)

// A team takes consecutive clusters, which share most of their neighbours.
#define FOR_EACH_CLUSTER(cluster)                                                                  \
    for (int cluster = (int)((mm_long)numClusters * GROUP_ID / NUM_GROUPS),                        \
             endCluster = (int)((mm_long)numClusters * (GROUP_ID + 1) / NUM_GROUPS);               \
         cluster < endCluster; cluster++)
#define FOR_EACH_IN_TEAM(index, count)                                                             \
    for (int index = LOCAL_ID, end = (count); index < end; index += LOCAL_SIZE)

// One word, so that it is one load: the mask in the high half, and the site and image in the low.
#define TILE_ENTRY(cluster, index) entries[(size_t)(cluster) * rowCapacity + (index)]

// A member's index, plus a zero that the compiler cannot foresee. Otherwise it reads all members
// before the loop over entries, and the 64 registers that they take leave room for fewer teams.
#define UNHOISTED(member, mask) ((member) + ((mask) >> CLUSTER_SIZE))

// The reals that sumOverTeam needs. The odd stride spreads its rows over the banks.
#define TEAM_STRIDE (MAX_TEAM + 1)
#define TEAM_SCRATCH_SIZE (CLUSTER_SIZE * TEAM_STRIDE + 3 * MAX_TEAM)

/**
 * Adds up each thread's vector for each member, for memberTotal. All threads must call this.
 * `scratch` may be in other use until then.
 */
inline DEVICE void sumOverTeam(const real3* own, LOCAL_ARG real* scratch) {
    const int numParts = (LOCAL_SIZE + CLUSTER_SIZE - 1) / CLUSTER_SIZE;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        SYNC_THREADS;
#pragma unroll
        for (int i = 0; i < CLUSTER_SIZE; i++)
            scratch[i * TEAM_STRIDE + LOCAL_ID] = axis == 0   ? own[i].x
                                                  : axis == 1 ? own[i].y
                                                              : own[i].z;
        SYNC_THREADS;
        FOR_EACH_IN_TEAM (task, numParts * CLUSTER_SIZE) {
            const int member = task % CLUSTER_SIZE, first = task - member;
            real sum = 0;
            for (int thread = first; thread < min(first + CLUSTER_SIZE, (int)LOCAL_SIZE); thread++)
                sum += scratch[member * TEAM_STRIDE + thread];
            scratch[CLUSTER_SIZE * TEAM_STRIDE + axis * MAX_TEAM + task] = sum;
        }
    }
    SYNC_THREADS;
}

inline DEVICE real3 memberTotal(int member, LOCAL_ARG const real* scratch) {
    LOCAL_ARG const real* parts = scratch + CLUSTER_SIZE * TEAM_STRIDE + member;
    real3 total = make_real3(REAL(0));
    for (int first = 0; first < (int)LOCAL_SIZE; first += CLUSTER_SIZE)
        total += make_real3(parts[first], parts[MAX_TEAM + first], parts[2 * MAX_TEAM + first]);
    return total;
}
