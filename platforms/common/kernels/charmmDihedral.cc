enum { TORSION_SUM, LJ_SUM, COULOMB_SUM };

/**
 * A torsion holds (k, n, cos d, sin d), and a pair holds (c12, c6, shift, qq). Unless it is
 * implicit, the Coulomb term is force-shifted; with invCutoff zero that is the plain law.
 */
KERNEL void computeDihedrals(int numTerms, GLOBAL const int4* RESTRICT termAtoms,
                             GLOBAL const real4* RESTRICT torsions,
                             GLOBAL const real4* RESTRICT pairs, int includeTorsions,
                             int includePairs, int implicit, real invCutoff,
                             GLOBAL const real4* RESTRICT posq, BOX_PARAMETERS, FORCE_PARAMETERS,
                             SUM_PARAMETERS) {
    mixed torsionEnergy = 0, ljEnergy = 0, coulombEnergy = 0;
    for (int index = GLOBAL_ID; index < numTerms; index += GLOBAL_SIZE) {
        const int4 atoms = termAtoms[index];
        const real3 bond1 = displacement(posq, atoms.x, atoms.y, BOX);
        const real3 axis = displacement(posq, atoms.y, atoms.z, BOX);
        const real3 bond3 = displacement(posq, atoms.z, atoms.w, BOX);
        real3 force1 = make_real3(REAL(0)), force4 = make_real3(REAL(0));

        if (includeTorsions) {
            const real4 torsion = torsions[index];
            const real3 normal1 = cross(bond1, axis), normal2 = cross(axis, bond3);
            const real area1 = dot(normal1, normal1), area2 = dot(normal2, normal2);
            const real axis2 = dot(axis, axis), axisLength = SQRT(axis2);
            // With three atoms in a line there is no angle: its cosine, sine and gradient are zero.
            const bool defined = area1 * area2 >= REAL(1e-30);
            const real scale = defined ? RSQRT(area1 * area2) : REAL(0);
            const real cosPhi = dot(normal1, normal2) * scale;
            const real sinPhi = axisLength * dot(bond1, normal2) * scale;

            // Turn exp(-i d) by phi, n times.
            real2 phase = make_real2(torsion.z, -torsion.w);
            for (int n = (int)torsion.y; n > 0; n--)
                phase = make_real2(phase.x * cosPhi - phase.y * sinPhi,
                                   phase.x * sinPhi + phase.y * cosPhi);
            torsionEnergy += torsion.x * (1 + phase.x);

            if (defined) {
                // Blondel and Karplus 1996, equation 27.
                const real torque = torsion.x * torsion.y * phase.y * axisLength;
                force1 = normal1 * (-torque / area1);
                force4 = normal2 * (torque / area2);
                const real3 transfer =
                    force1 * (dot(bond1, axis) / axis2) - force4 * (dot(bond3, axis) / axis2);
                addForce(FORCES, atoms.y, -force1 - transfer);
                addForce(FORCES, atoms.z, transfer - force4);
            }
        }

        const real4 pair = pairs[index];
        if (includePairs && (pair.x != 0 || pair.y != 0 || pair.w != 0)) {
            const real3 delta = bond1 + axis + bond3;
            const real r2 = dot(delta, delta), invR = RSQRT(r2);
            const real2 lj = lennardJones(invR * invR, pair.x, pair.y);
            const real2 electric = implicit
                                       ? implicitCoulomb(invR * invR, pair.w)
                                       : forceShiftedCoulomb(r2 * invR, invR, pair.w, invCutoff);
            ljEnergy += lj.x - pair.z;
            coulombEnergy += electric.x;
            force1 -= delta * (lj.y + electric.y);
            force4 += delta * (lj.y + electric.y);
        }
        addForce(FORCES, atoms.x, force1);
        addForce(FORCES, atoms.w, force4);
    }
    ADD_TO_SUM(TORSION_SUM, torsionEnergy);
    ADD_TO_SUM(LJ_SUM, ljEnergy);
    ADD_TO_SUM(COULOMB_SUM, coulombEnergy);
}
