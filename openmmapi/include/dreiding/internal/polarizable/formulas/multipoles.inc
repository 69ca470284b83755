// Point multipoles and their interactions through any radial function (Smith, CCP5 Newsletter 46,
// 1998). Throughout, r points from site i to site k, and `gradient` is dE/dr: the force on i.

typedef struct {
    real xx, xy, xz, yy, yz, zz;
} Symmetric;

typedef struct {
    real charge;
    real3 dipole;
    Symmetric quadrupole;
} Multipole;

// A radial function b[0] and its derivatives b[n + 1] = -(1/r) d b[n]/dr.
typedef struct {
    real b[6];
} Radial;

typedef struct {
    real energy;
    real3 gradient, torqueI, torqueK;
    real potentialI, potentialK; // dE/d(charge)
} PairResult;

FORMULA real3 zeroVector() { return make_real3(0.0f, 0.0f, 0.0f); }

FORMULA real3 rowX(Symmetric q) { return make_real3(q.xx, q.xy, q.xz); }
FORMULA real3 rowY(Symmetric q) { return make_real3(q.xy, q.yy, q.yz); }
FORMULA real3 rowZ(Symmetric q) { return make_real3(q.xz, q.yz, q.zz); }

FORMULA real3 times(Symmetric q, real3 v) {
    return make_real3(dot(rowX(q), v), dot(rowY(q), v), dot(rowZ(q), v));
}

FORMULA real contract(Symmetric p, Symmetric q) {
    return p.xx * q.xx + p.yy * q.yy + p.zz * q.zz +
           2.0f * (p.xy * q.xy + p.xz * q.xz + p.yz * q.yz);
}

// The axial vector of the matrix product p q.
FORMULA real3 crossRows(Symmetric p, Symmetric q) {
    return cross(rowX(p), rowX(q)) + cross(rowY(p), rowY(q)) + cross(rowZ(p), rowZ(q));
}

FORMULA Multipole pointDipole(real3 dipole) {
    Multipole m = {0.0f, dipole, {0.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f}};
    return m;
}

FORMULA Multipole withCharge(Multipole m, real charge) {
    m.charge = charge;
    return m;
}

FORMULA PairResult noInteraction() {
    PairResult p = {0.0f, zeroVector(), zeroVector(), zeroVector(), 0.0f, 0.0f};
    return p;
}

// sum + weight * p
FORMULA PairResult addPair(PairResult sum, real weight, PairResult p) {
    sum.energy = sum.energy + weight * p.energy;
    sum.gradient += weight * p.gradient;
    sum.torqueI += weight * p.torqueI;
    sum.torqueK += weight * p.torqueK;
    sum.potentialI = sum.potentialI + weight * p.potentialI;
    sum.potentialK = sum.potentialK + weight * p.potentialK;
    return sum;
}

// A result that was computed with the sites exchanged and -r.
FORMULA PairResult exchanged(PairResult p) {
    PairResult q = {p.energy, -p.gradient, p.torqueK, p.torqueI, p.potentialK, p.potentialI};
    return q;
}

// The field at i of a multipole at k. Reads b[1..3].
FORMULA real3 multipoleField(Multipole k, real3 r, Radial f) {
    real3 qk = times(k.quadrupole, r);
    real along = k.charge * f.b[1] - dot(k.dipole, r) * f.b[2] + dot(qk, r) * f.b[3];
    return (2.0f * f.b[2]) * qk - along * r - f.b[1] * k.dipole;
}

// The field of a dipole, at either site. Reads b[1..2].
FORMULA real3 dipoleField(real3 dipole, real3 r, Radial f) {
    return (f.b[2] * dot(dipole, r)) * r - f.b[1] * dipole;
}

// A fixed charge at i and a multipole at k. Reads b[0..3].
FORMULA PairResult chargeMultipolePair(real charge, Multipole k, real3 r, Radial f) {
    PairResult p = noInteraction();
    real qkr = dot(times(k.quadrupole, r), r);
    p.energy = charge * (k.charge * f.b[0] - dot(k.dipole, r) * f.b[1] + qkr * f.b[2]);
    p.gradient = charge * multipoleField(k, r, f);
    p.torqueK = cross(r, p.gradient);
    p.potentialK = charge * f.b[0];
    return p;
}

// An induced dipole at i, which feels no torque, and a multipole at k. Reads b[1..4].
FORMULA PairResult dipoleMultipolePair(real3 u, Multipole k, real3 r, Radial f) {
    PairResult p = noInteraction();
    real3 qk = times(k.quadrupole, r);
    real ur = dot(u, r), dkr = dot(k.dipole, r), qkr = dot(qk, r);
    real along = k.charge * f.b[1] - dkr * f.b[2] + qkr * f.b[3];
    real3 field = multipoleField(k, r, f);
    real radial = ur * (k.charge * f.b[2] - dkr * f.b[3] + qkr * f.b[4]) +
                  f.b[2] * dot(u, k.dipole) - 2.0f * f.b[3] * dot(u, qk);
    p.energy = -dot(u, field);
    p.gradient = along * u - radial * r - (ur * f.b[2]) * k.dipole + (2.0f * ur * f.b[3]) * qk -
                 (2.0f * f.b[2]) * times(k.quadrupole, u);
    p.torqueK = cross(r, p.gradient) - cross(u, field);
    p.potentialK = ur * f.b[1];
    return p;
}

// dE/dr of a dipole at i and one at k. Reads b[2..3].
FORMULA real3 dipoleDipoleGradient(real3 u, real3 v, real3 r, Radial f) {
    real ur = dot(u, r), vr = dot(v, r);
    return (f.b[3] * ur * vr - f.b[2] * dot(u, v)) * r - f.b[2] * (vr * u + ur * v);
}

// Reads b[0..5].
FORMULA PairResult multipolePair(Multipole i, Multipole k, real3 r, Radial f) {
    real3 qi = times(i.quadrupole, r), qk = times(k.quadrupole, r);
    real dir = dot(i.dipole, r), dkr = dot(k.dipole, r), qir = dot(qi, r), qkr = dot(qk, r);

    // The energy is the sum of g_n b[n].
    real g0 = i.charge * k.charge;
    real g1 = k.charge * dir - i.charge * dkr + dot(i.dipole, k.dipole);
    real g2 = i.charge * qkr + k.charge * qir - dir * dkr +
              2.0f * (dot(k.dipole, qi) - dot(i.dipole, qk) + contract(i.quadrupole, k.quadrupole));
    real g3 = dir * qkr - dkr * qir - 4.0f * dot(qi, qk);
    real g4 = qir * qkr;
    real radial = g0 * f.b[1] + g1 * f.b[2] + g2 * f.b[3] + g3 * f.b[4] + g4 * f.b[5];

    // Its derivatives by the projections above.
    real byDir = k.charge * f.b[1] - dkr * f.b[2] + qkr * f.b[3];
    real byDkr = -(i.charge * f.b[1] + dir * f.b[2] + qir * f.b[3]);
    real byQir = k.charge * f.b[2] - dkr * f.b[3] + qkr * f.b[4];
    real byQkr = i.charge * f.b[2] + dir * f.b[3] + qir * f.b[4];
    real3 byQi = (2.0f * f.b[2]) * k.dipole - (4.0f * f.b[3]) * qk;
    real3 byQk = -((2.0f * f.b[2]) * i.dipole + (4.0f * f.b[3]) * qi);
    real3 throughI = byDir * i.dipole + (2.0f * byQir) * qi + times(i.quadrupole, byQi);
    real3 throughK = byDkr * k.dipole + (2.0f * byQkr) * qk + times(k.quadrupole, byQk);

    PairResult p;
    p.energy = g0 * f.b[0] + g1 * f.b[1] + g2 * f.b[2] + g3 * f.b[3] + g4 * f.b[4];
    p.gradient = throughI + throughK - radial * r;
    p.torqueI = cross(r, throughI) + cross(byQi, qi) +
                cross(f.b[1] * k.dipole - (2.0f * f.b[2]) * qk, i.dipole) -
                (4.0f * f.b[2]) * crossRows(i.quadrupole, k.quadrupole);
    p.torqueK = cross(r, p.gradient) - p.torqueI; // angular momentum is conserved
    p.potentialI = k.charge * f.b[0] - dkr * f.b[1] + qkr * f.b[2];
    p.potentialK = i.charge * f.b[0] + dir * f.b[1] + qir * f.b[2];
    return p;
}
