// How to read a SiteOrder. An entry of a list holds a site and a periodic image.

#define SITE_PARAMETERS                                                                            \
    GLOBAL const real4 *RESTRICT sitePositions, GLOBAL const int *RESTRICT siteAtoms,              \
        GLOBAL const real4 *RESTRICT imageShifts, int siteBits, int homeImage

#define MAKE_ENTRY(site, image) (((unsigned int)(image) << siteBits) | (site))
#define ENTRY_SITE(entry) ((int)((entry) & ((1u << siteBits) - 1)))
#define ENTRY_IMAGE(entry) ((int)((entry) >> siteBits))
#define ENTRY_SHIFT(entry)                                                                         \
    (ENTRY_IMAGE(entry) == homeImage ? make_real3(REAL(0))                                         \
                                     : trimTo3(imageShifts[ENTRY_IMAGE(entry)]))
