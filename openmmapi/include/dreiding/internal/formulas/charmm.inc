// CHARMM's dihedral, with the pair of its two ends. Needs pair.inc and bonded.inc.

// k [1 + cos(n phi - phase)]
// p: n, k, k cos(phase), k sin(phase)
BONDED_TERM(periodicTorsionTerm) {
    const Dihedral phi = chainDihedral(bond);
    const real n = p[0];
    Phasor multiple = {select(n > NUMBER(0), phi.angle.cosine, NUMBER(1)),
                       select(n > NUMBER(0), phi.angle.sine, NUMBER(0))};
    for (scalar done = 1; anyLane(n > done); done++) {
        const Phasor next = addAngles(multiple, phi.angle);
        multiple.cosine = select(n > done, next.cosine, multiple.cosine);
        multiple.sine = select(n > done, next.sine, multiple.sine);
    }
    energy[0] = p[1] + multiple.cosine * p[2] + multiple.sine * p[3];
    dihedralGradient(phi, n * (multiple.cosine * p[3] - multiple.sine * p[2]), g);
}

// The last two are wanted together.
enum { TORSION_ENERGY, LJ14_ENERGY, COULOMB14_ENERGY };

// The pair is never cut off. Its weight and the Coulomb constant are folded into its parameters.
// p: the torsion's four; 1 if there is a pair (without one the ends may coincide), c12, c6, the
//    shift of the LJ energy, and the product of the charges
// table: 1 for a dielectric that grows as r; else 0, and 1/cutoff of the force shift or 0 for none
BONDED_TERM(charmmDihedralTerm) {
    energy[TORSION_ENERGY] = energy[LJ14_ENERGY] = energy[COULOMB14_ENERGY] = NUMBER(0);
    g[0] = g[1] = g[2] = g[3] = make_real3(NUMBER(0), NUMBER(0), NUMBER(0));
    if (wanted >> TORSION_ENERGY & 1)
        periodicTorsionTerm(bond, p, table, wanted, energy + TORSION_ENERGY, g);
    if (!(wanted >> LJ14_ENERGY & 1))
        return;
    const real3 ends = along(bond, 0, 3);
    const real r2 = select(p[4] > NUMBER(0), dot(ends, ends), NUMBER(1)), invR = inverseSqrt(r2);
    const Radial lj = lennardJones(invR * invR, p[5], p[6]);
    const Radial electric = table[0] != 0 ? implicitCoulomb(invR * invR, p[8])
                                          : forceShiftedCoulomb(r2 * invR, invR, p[8], table[1]);
    energy[LJ14_ENERGY] = lj.value - p[7];
    energy[COULOMB14_ENERGY] = electric.value;
    const real3 push = ends * (lj.forceOverR + electric.forceOverR);
    g[0] = g[0] + push;
    g[3] = g[3] - push;
}
