// The arrays that the programs of AmoebaForce and HippoForce share. Unless it says otherwise, an
// array is in the order of the neighbour list's sites, and dipoles or fields of a second set follow
// those of the first.

// PolarizableTerm, and the indices of the sums.
enum { VDW, REPULSION, DISPERSION, MULTIPOLE, POLARIZATION, TRANSFER };

// Three real4: a multipole, then two damping parameters.
typedef struct {
    Multipole multipole;
    real strength; // the Thole parameter, or the core charge
    real shape;    // the damping factor, or the penetration exponent
} Site;

FORMULA Site loadSite(GLOBAL const real4* RESTRICT sites, int index) {
    const real4 a = sites[3 * index], b = sites[3 * index + 1], c = sites[3 * index + 2];
    Site site = {{a.x, make_real3(a.y, a.z, a.w), {b.x, b.y, b.z, b.w, c.x, c.y}}, c.z, c.w};
    return site;
}

FORMULA real4 zero4() {
    return make_real4(REAL(0), REAL(0), REAL(0), REAL(0));
}

FORMULA real4 padded(real3 v) {
    return make_real4(v.x, v.y, v.z, REAL(0));
}

// MultipoleSites::Totals: in fixed point, each site's torque (x, y, z) and then dE/d(charge).
#define TOTAL_PARAMETERS FORCE_PARAMETERS, GLOBAL mm_ulong *RESTRICT torques, int numSites
#define TOTALS FORCES, torques, numSites

FORMULA void addTotals(TOTAL_PARAMETERS, int site, int atom, real3 force, real3 torque,
                       real potential) {
    noteProblem(force, atom, STATUS);
    addForce(FORCES, atom, force);
    if (!addFixed(torques, numSites, site, torque, status))
        noteInRecord(OVERFLOW_RECORD, atom, STATUS);
    ATOMIC_ADD(&torques[3 * numSites + site], (mm_ulong)realToFixedPoint(potential));
}

// ScaledPairs: a neighbour list in which each slot names its scale factors. Set 0 is all ones.
enum {
    REPULSION_SCALE,
    DISPERSION_SCALE,
    MULTIPOLE_SCALE,
    DIRECT_SCALE,
    TRANSFER_SCALE,
    POLAR_SCALE,
    MUTUAL_SCALE,
    NUM_SCALES
};
#define PAIR_PARAMETERS                                                                            \
    NEIGHBOR_LIST_PARAMETERS, GLOBAL const int *RESTRICT slotScaleSets,                            \
        GLOBAL const real *RESTRICT scaleSets, BOX_PARAMETERS

typedef struct {
    unsigned int entry;
    int site, scaleSet;
    real3 r;
    real distance, invR;
} Neighbor;

#define SCALE(neighbor, which)                                                                     \
    ((neighbor).scaleSet == 0 ? REAL(1) : scaleSets[(neighbor).scaleSet * NUM_SCALES + (which)])

// Scale factors apply to the nearest image alone.
FORMULA bool isNearest(real3 r, BOX_PARAMETERS) {
    return fabs(r.x * boxA.w) <= 0.5f && fabs(r.y * boxB.w) <= 0.5f && fabs(r.z * boxC.w) <= 0.5f;
}

// Declares `neighbor` for the entry in `slot`, or continues the loop if it is beyond the cutoff.
#define LOAD_NEIGHBOR(neighbor, slot, center, cutoff)                                              \
    Neighbor neighbor;                                                                             \
    neighbor.entry = neighbors[slot];                                                              \
    neighbor.r = ENTRY_DELTA(neighbor.entry, center);                                              \
    if (dot(neighbor.r, neighbor.r) >= (cutoff) * (cutoff))                                        \
        continue;                                                                                  \
    neighbor.site = ENTRY_SITE(neighbor.entry);                                                    \
    neighbor.invR = RSQRT(dot(neighbor.r, neighbor.r));                                            \
    neighbor.distance = dot(neighbor.r, neighbor.r) * neighbor.invR;                               \
    neighbor.scaleSet = slotScaleSets[slot];                                                       \
    if (neighbor.scaleSet != 0 && !isNearest(neighbor.r, BOX))                                     \
    neighbor.scaleSet = 0

// A term's range is a real4 of its cutoff, taper distance, inverse taper width and Ewald alpha.
FORMULA Curve taperOf(real4 range, Neighbor neighbor) {
    return taper(neighbor.distance, range.y, range.z);
}
