// How to read Partners. Each atom has a stretch of `partners`, which rises.

#define PARTNER_PARAMETERS                                                                         \
    GLOBAL const int *RESTRICT partnerStarts, GLOBAL const int *RESTRICT partners

/** An atom's stretch in x and y, and its first and last partner in z and w. */
inline DEVICE int4 stretchOf(int atom, PARTNER_PARAMETERS) {
    const int begin = partnerStarts[atom], end = partnerStarts[atom + 1];
    return begin < end ? make_int4(begin, end, partners[begin], partners[end - 1])
                       : make_int4(0, 0, 0, -1);
}

/** The place of an atom in a stretch, or -1. */
inline DEVICE int findPartner(int atom, int4 stretch, GLOBAL const int* RESTRICT partners) {
    if (atom < stretch.z || atom > stretch.w)
        return -1;
    int begin = stretch.x, end = stretch.y;
    while (end - begin > 1) {
        const int middle = begin + (end - begin) / 2;
        if (partners[middle] <= atom)
            begin = middle;
        else
            end = middle;
    }
    return partners[begin] == atom ? begin : -1;
}
