// Smooth PME for multipoles (Sagui, Pedersen and Darden 2004) and dispersion (Essmann et al. 1995).
// `toGrid` takes a Cartesian displacement to one in grid spacings.

// The potential at a site and its derivatives by the grid coordinates.
typedef struct {
    real value;
    real3 first;
    Symmetric second;
    real xxx, xxy, xxz, xyy, xyz, xzz, yyy, yyz, yzz, zzz;
} GridPotential;

typedef struct {
    real energy;
    real3 force, torque;
} SiteResult;

// The energy is half the sum over wave vectors h != 0 of influence |S(h)|^2 / (volume moduli).
FORMULA real coulombInfluence(real h2, real alpha) {
    real pi = NUMBER(3.141592653589793);
    return exp(-pi * pi * h2 / (alpha * alpha)) / (pi * h2);
}

FORMULA real dispersionInfluence(real h2, real alpha) {
    real rootPi = NUMBER(1.772453850905516), b = rootPi * rootPi * sqrt(h2) / alpha;
    real shape = (1.0f - 2.0f * b * b) * exp(-b * b) + 2.0f * rootPi * b * b * b * erfc(b);
    return -rootPi * rootPi * rootPi * alpha * alpha * alpha * shape / 3.0f;
}

FORMULA real3 gridField(GridPotential p, Matrix toGrid) {
    return -applyMatrix(transposed(toGrid), p.first);
}

// A Cartesian multipole in a fixed potential.
FORMULA SiteResult multipoleInPotential(Multipole m, GridPotential p, Matrix toGrid) {
    Multipole g = transformMultipole(toGrid, m);
    Matrix back = transposed(toGrid);
    Symmetric byX = {p.xxx, p.xxy, p.xxz, p.xyy, p.xyz, p.xzz};
    Symmetric byY = {p.xxy, p.xyy, p.xyz, p.yyy, p.yyz, p.yzz};
    Symmetric byZ = {p.xxz, p.xyz, p.xzz, p.yyz, p.yzz, p.zzz};
    real3 gradient = g.charge * p.first + times(p.second, g.dipole) +
                     make_real3(contract(g.quadrupole, byX), contract(g.quadrupole, byY),
                                contract(g.quadrupole, byZ));
    SiteResult s;
    s.energy = g.charge * p.value + dot(g.dipole, p.first) + contract(g.quadrupole, p.second);
    s.force = -applyMatrix(back, gradient);
    s.torque = cross(m.dipole, gridField(p, toGrid)) -
               NUMBER(2) * crossRows(m.quadrupole, transformSymmetric(back, p.second));
    return s;
}

// The grid holds each site's interaction with itself. These cancel it: a potential per unit of its
// charge, a field per unit of its dipole, and the energy of its whole multipole.
FORMULA real selfPotential(real alpha) { return NUMBER(-1.1283791670955126) * alpha; }

FORMULA real selfField(real alpha) {
    return NUMBER(-2.0 / 3) * alpha * alpha * selfPotential(alpha);
}

FORMULA real selfEnergy(Multipole m, real alpha) {
    real a2 = alpha * alpha;
    return 0.5f * selfPotential(alpha) *
           (m.charge * m.charge + NUMBER(2.0 / 3) * a2 * dot(m.dipole, m.dipole) +
            NUMBER(1.6) * a2 * a2 * contract(m.quadrupole, m.quadrupole));
}
