// What is done once for each site: frames, charge flux, and the marking of scaled pairs.

// By atom. `frames` holds atomZ, atomX, atomY and the axis type. An atom's stretch of `fluxAtoms`
// and `fluxValues` has the three atoms, rest value and signed coefficient of each flux that it
// takes part in.
#define GEOMETRY_PARAMETERS                                                                        \
    GLOBAL const real4 *RESTRICT posq, BOX_PARAMETERS, GLOBAL const int *RESTRICT siteAtoms,       \
        GLOBAL const int4 *RESTRICT frames, GLOBAL const int *RESTRICT fluxStarts,                 \
        GLOBAL const int4 *RESTRICT fluxAtoms, GLOBAL const real2 *RESTRICT fluxValues

FORMULA real3 toAtom(GLOBAL const real4* RESTRICT posq, int from, int to, BOX_PARAMETERS) {
    return to < 0 ? zeroVector() : displacement(posq, from, to, BOX);
}

FORMULA FrameVectors frameVectors(GLOBAL const real4* RESTRICT posq, int atom, int4 frame,
                                  BOX_PARAMETERS) {
    FrameVectors to = {toAtom(posq, atom, frame.x, BOX), toAtom(posq, atom, frame.y, BOX),
                       toAtom(posq, atom, frame.z, BOX)};
    return to;
}

FORMULA FluxCoordinate coordinateOf(GLOBAL const real4* RESTRICT posq, int4 atoms, BOX_PARAMETERS) {
    return fluxCoordinate(atoms.z >= 0, toAtom(posq, atoms.y, atoms.x, BOX),
                          toAtom(posq, atoms.y, atoms.z, BOX));
}

/** Also clears the torques. */
KERNEL void findLabMultipoles(GEOMETRY_PARAMETERS, GLOBAL const real4* RESTRICT localSites,
                              GLOBAL real4* RESTRICT sites, TOTAL_PARAMETERS) {
    for (int index = GLOBAL_ID; index < numSites; index += GLOBAL_SIZE) {
        const int atom = siteAtoms[index];
        const int4 frame = frames[atom];
        const Site site = loadSite(localSites, atom);
        Multipole m = labMultipole(site.multipole, frame.w, frameVectors(posq, atom, frame, BOX));
        for (int n = fluxStarts[atom]; n < fluxStarts[atom + 1]; n++)
            m.charge +=
                fluxValues[n].y * (coordinateOf(posq, fluxAtoms[n], BOX).value - fluxValues[n].x);
        noteProblem(m.dipole, atom, STATUS);
        const Symmetric q = m.quadrupole;
        sites[3 * index] = make_real4(m.charge, m.dipole.x, m.dipole.y, m.dipole.z);
        sites[3 * index + 1] = make_real4(q.xx, q.xy, q.xz, q.yy);
        sites[3 * index + 2] = make_real4(q.yz, q.zz, site.strength, site.shape);
        for (int n = 0; n < 4; n++)
            torques[n * numSites + index] = 0;
    }
}

/** Adds a force to `end` and its opposite to `center`. */
FORMULA void pull(FORCE_PARAMETERS, int center, int end, real3 force) {
    if (end < 0)
        return;
    addForce(FORCES, end, force);
    addForce(FORCES, center, -force);
}

KERNEL void applyTorques(GEOMETRY_PARAMETERS, TOTAL_PARAMETERS) {
    for (int index = GLOBAL_ID; index < numSites; index += GLOBAL_SIZE) {
        const int atom = siteAtoms[index];
        const int4 frame = frames[atom];
        const real3 torque = readFixed(torques, numSites, index);
        const FrameVectors on = frameForces(torque, frame.w, frameVectors(posq, atom, frame, BOX));
        pull(FORCES, atom, frame.x, on.z);
        pull(FORCES, atom, frame.y, on.x);
        pull(FORCES, atom, frame.z, on.y);
        const real potential = fromFixedPoint((mm_long)torques[3 * numSites + index]);
        for (int n = fluxStarts[atom]; n < fluxStarts[atom + 1]; n++) {
            const int4 atoms = fluxAtoms[n];
            const FluxCoordinate c = coordinateOf(posq, atoms, BOX);
            pull(FORCES, atoms.y, atoms.x, (-potential * fluxValues[n].y) * c.by1);
            pull(FORCES, atoms.y, atoms.z, (-potential * fluxValues[n].y) * c.by3);
        }
    }
}

/** `partnerSets` holds the scale set of each place in `partners`. */
KERNEL void markScaledPairs(NEIGHBOR_LIST_PARAMETERS, PARTNER_PARAMETERS,
                            GLOBAL const int* RESTRICT partnerSets,
                            GLOBAL int* RESTRICT slotScaleSets) {
    for (int row = GLOBAL_ID; row < numRows; row += GLOBAL_SIZE) {
        const int4 stretch = stretchOf(siteAtoms[ROW_CENTER(row)], partnerStarts, partners);
        FOR_EACH_SLOT (slot, row) {
            const int place =
                findPartner(siteAtoms[ENTRY_SITE(neighbors[slot])], stretch, partners);
            slotScaleSets[slot] = place < 0 ? 0 : partnerSets[place];
        }
    }
}
