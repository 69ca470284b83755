/** Folds each sum's per-thread values into numParts values. */
KERNEL void foldSums(GLOBAL const mixed* RESTRICT perThread, int stride, int numSums, int numParts,
                     GLOBAL mixed* RESTRICT folded) {
    for (int index = GLOBAL_ID; index < numSums * numParts; index += GLOBAL_SIZE) {
        const int sum = index / numParts;
        mixed total = 0;
        for (int thread = index - sum * numParts; thread < stride; thread += numParts)
            total += perThread[sum * stride + thread];
        folded[index] = total;
    }
}
