// Fills a TileList.

#ifdef __OPENCL_VERSION__
#define COUNT_BITS(word) (int)popcount(word)
#define SET_LOCAL_BITS(word, bits) atomic_or(word, bits)
#else
#define COUNT_BITS(word) (int)__popc(word)
#define SET_LOCAL_BITS(word, bits) atomicOr(word, bits)
#endif
#define VOTE_WORDS (MAX_TEAM / 32)

/**
 * Deals each column's sites evenly among the fewest clusters. A column starts at the cluster that
 * leaves room for all earlier ones however their sites are spread, which saves a prefix sum.
 */
KERNEL void findClusters(SEARCH_PARAMETERS, GLOBAL int4* RESTRICT clusters) {
    for (int column = GLOBAL_ID; column < gridShape.y * gridShape.z; column += GLOBAL_SIZE) {
        const int begin = cellStarts[column * gridShape.x];
        const int end = cellStarts[(column + 1) * gridShape.x];
        int site = begin, left = (end - begin + CLUSTER_SIZE - 1) / CLUSTER_SIZE;
        for (int cluster = begin / CLUSTER_SIZE; cluster <= end / CLUSTER_SIZE; cluster++, left--) {
            const int count = left > 0 ? (end - site) / left : 0;
            clusters[cluster + column] = make_int4(site, count, column, 0);
            site += count;
        }
    }
}

/**
 * Of a pair's two ends, the one behind lists the other. In a box, a run is ahead (1) or behind (-1)
 * by its layer, line and image, which gives all rows about one length. For 0, the sites decide.
 */
inline DEVICE int direction(Runs run, int column, int4 gridShape, bool periodic) {
    const int dz = run.z - column / gridShape.y, dy = run.y - column % gridShape.y;
    const int first = dz != 0 ? dz : dy != 0 ? dy : run.a;
    return !periodic || first == 0 ? 0 : first > 0 ? 1 : -1;
}

/**
 * The number of earlier threads that vote, and in y that of all. Every thread must call this, with
 * a `turn` that cycles through 0, 1 and 2. `votes` starts as zeros.
 */
inline DEVICE int2 countVotes(bool vote, int turn, LOCAL_ARG unsigned int* votes) {
    // Three sets of words take turns, so one barrier keeps writing, reading and clearing apart.
    LOCAL_ARG unsigned int* words = votes + turn * VOTE_WORDS;
    const int word = LOCAL_ID / 32;
    const unsigned int bit = 1u << LOCAL_ID % 32;
    if (LOCAL_SIZE == 1)
        return make_int2(0, vote ? 1 : 0);
    if (vote)
        SET_LOCAL_BITS(&words[word], bit);
    if (bit == 1)
        votes[(turn + 1) % 3 * VOTE_WORDS + word] = 0;
    SYNC_THREADS;
    int2 counts = make_int2(COUNT_BITS(words[word] & (bit - 1)), 0);
    for (int other = 0; 32 * other < (int)LOCAL_SIZE; other++) {
        counts.x += other < word ? COUNT_BITS(words[other]) : 0;
        counts.y += COUNT_BITS(words[other]);
    }
    return counts;
}

/** Partners are left out. Entries are in the order of the runs, so a search repeats bit for bit. */
KERNEL void findTiles(TILE_LIST_PARAMETERS_AS(GLOBAL), SEARCH_PARAMETERS, PARTNER_PARAMETERS,
                      STATUS_PARAMETERS) {
    LOCAL real4 members[CLUSTER_SIZE];
    LOCAL int4 stretches[CLUSTER_SIZE];
    LOCAL unsigned int votes[3 * VOTE_WORDS];
    const bool usable = status[BAD_POSITION] == 0;
    int turn = 0;
    FOR_EACH_IN_TEAM (word, 3 * VOTE_WORDS) {
        votes[word] = 0;
    }
    FOR_EACH_CLUSTER (cluster) {
        const int4 own = clusters[cluster];
        const int first = own.x, count = usable ? own.y : 0;
        SYNC_THREADS;
        FOR_EACH_IN_TEAM (i, count) {
            members[i] = sortedPositions[first + i];
            stretches[i] = stretchOf(siteAtoms[first + i], partnerStarts, partners);
        }
        SYNC_THREADS;
        real3 low = make_real3(REAL(0)), high = low;
        for (int i = 0; i < count; i++) {
            const real3 p = trimTo3(members[i]);
            low = i == 0 ? p : make_real3(min(low.x, p.x), min(low.y, p.y), min(low.z, p.z));
            high = i == 0 ? p : make_real3(max(high.x, p.x), max(high.y, p.y), max(high.z, p.z));
        }

        int length = 0;
        Runs run = beginRuns((low + high) * REAL(0.5), (high - low) * REAL(0.5), SEARCH);
        if (boxA.w != 0)
            run.z = max(run.z, own.z / gridShape.y - 1); // Earlier layers are behind.
        while (count > 0 && nextRun(&run, SEARCH)) {
            const int ahead = direction(run, own.z, gridShape, boxA.w != 0);
            const int begin = ahead > 0 ? run.begin : ahead == 0 ? max(run.begin, first) : run.end;
            for (int batch = begin; batch < run.end; batch += LOCAL_SIZE) {
                const int site = batch + LOCAL_ID;
                int mask = 0;
                if (site < run.end) {
                    const real3 position = trimTo3(sortedPositions[site]) + run.shift;
                    const int atom = siteAtoms[site];
                    for (int i = 0; i < (ahead > 0 ? count : min(count, site - first)); i++) {
                        const real3 delta = position - trimTo3(members[i]);
                        if (dot(delta, delta) < radius * radius &&
                            findPartner(atom, stretches[i], partners) < 0)
                            mask |= 1 << i;
                    }
                }
                const int2 before = countVotes(mask != 0, turn, votes);
                turn = (turn + 1) % 3;
                if (mask != 0 && length + before.x < rowCapacity)
                    TILE_ENTRY(cluster, length + before.x) =
                        (mm_ulong)mask << 32 | MAKE_ENTRY(site, run.image);
                length += before.y;
            }
        }
        if (LOCAL_ID == 0) {
            rowLengths[cluster] = length;
            if (length > rowCapacity)
                ATOMIC_ADD(&status[LIST_FULL], 1);
        }
    }
}
