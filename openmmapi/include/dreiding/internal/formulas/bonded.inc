// What every bonded term shares: its signature, and the geometry of a chain of particles.

// bond[i] runs from particle i to the next. `p` holds the term's parameters, and `table` what all
// terms of the force share. A term sets its energies, and the gradient g at each particle. One with
// several energies leaves out, also from the gradient, those whose bit is not set in `wanted`.
#define BONDED_TERM(name)                                                                          \
    FORMULA void name(const real3* bond, GLOBAL const real* p, GLOBAL const scalar* table,         \
                      int wanted, real* energy, real3* g)

// The vector from one particle of the chain to another.
FORMULA real3 along(const real3* bond, int from, int to) {
    const int first = from < to ? from : to, last = from < to ? to : from;
    real3 sum = bond[first];
    UNROLLED for (int i = first + 1; i < last; i++)
        sum = sum + bond[i];
    return from < to ? sum : -sum;
}

// The cosine and sine of an angle.
typedef struct {
    real cosine, sine;
} Phasor;

FORMULA Phasor addAngles(Phasor a, Phasor b) {
    Phasor sum = {a.cosine * b.cosine - a.sine * b.sine, a.sine * b.cosine + a.cosine * b.sine};
    return sum;
}

// The dihedral angle of three successive bonds, with IUPAC's sign (Blondel and Karplus 1996).
typedef struct {
    Phasor angle;
    real3 first, last; // the gradients at the two ends
    real lever1, lever3;
} Dihedral;

// With three particles in line there is no angle: its cosine, sine and gradient are all 0.
FORMULA Dihedral dihedralOf(real3 bond1, real3 bond2, real3 bond3) {
    const real3 normal1 = cross(bond1, bond2), normal2 = cross(bond2, bond3);
    const real square1 = dot(normal1, normal1), square2 = dot(normal2, normal2);
    const real product = square1 * square2, axis2 = dot(bond2, bond2), inLine = NUMBER(1e-30f);
    const real invNormals = select(product < inLine, NUMBER(0), inverseSqrt(product));
    const real invAxis = select(product < inLine, NUMBER(0), inverseSqrt(axis2));
    const real axis = axis2 * invAxis, scale = axis * invNormals * invNormals;
    Dihedral phi = {{dot(normal1, normal2) * invNormals, dot(bond1, normal2) * axis * invNormals},
                    normal1 * (-scale * square2),
                    normal2 * (scale * square1),
                    dot(bond1, bond2) * invAxis * invAxis,
                    dot(bond3, bond2) * invAxis * invAxis};
    return phi;
}

FORMULA Dihedral chainDihedral(const real3* bond) {
    return dihedralOf(bond[0], bond[1], bond[2]);
}

// The gradient at the four particles, from dE/dphi.
FORMULA void dihedralGradient(Dihedral phi, real slope, real3* g) {
    g[0] = phi.first * slope;
    g[3] = phi.last * slope;
    const real3 transfer = g[3] * phi.lever3 - g[0] * phi.lever1;
    g[1] = transfer - g[0];
    g[2] = -(transfer + g[3]);
}
