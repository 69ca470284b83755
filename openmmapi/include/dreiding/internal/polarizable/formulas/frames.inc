// Local frames and charge flux: how multipoles follow the geometry, and the forces this implies.
// These run once a particle and branch, so they are for scalar types only.

// The values of PolarizableParticle::AxisType.
enum { AxisZThenX, AxisBisector, AxisZBisect, AxisThreeFold, AxisZOnly, AxisNone };

// A matrix by rows.
typedef struct {
    real3 x, y, z;
} Matrix;

// One vector for each of atomZ, atomX and atomY; zero for an atom that the frame lacks.
typedef struct {
    real3 z, x, y;
} FrameVectors;

// The directions of the z and x axes, before they are made orthonormal.
typedef struct {
    real3 z, x;
} FrameGuides;

FORMULA real3 unitVector(real3 v) { return (1.0f / sqrt(dot(v, v))) * v; }

FORMULA real3 applyMatrix(Matrix a, real3 v) {
    return make_real3(dot(a.x, v), dot(a.y, v), dot(a.z, v));
}

FORMULA Matrix transposed(Matrix a) {
    Matrix t = {make_real3(a.x.x, a.y.x, a.z.x), make_real3(a.x.y, a.y.y, a.z.y),
                make_real3(a.x.z, a.y.z, a.z.z)};
    return t;
}

// a q a^T
FORMULA Symmetric transformSymmetric(Matrix a, Symmetric q) {
    real3 x = times(q, a.x), y = times(q, a.y), z = times(q, a.z);
    Symmetric t = {dot(a.x, x), dot(a.x, y), dot(a.x, z), dot(a.y, y), dot(a.y, z), dot(a.z, z)};
    return t;
}

FORMULA Multipole transformMultipole(Matrix a, Multipole m) {
    Multipole t = {m.charge, applyMatrix(a, m.dipole), transformSymmetric(a, m.quadrupole)};
    return t;
}

FORMULA FrameGuides frameGuides(int axisType, FrameVectors to) {
    FrameGuides g;
    g.z = unitVector(to.z);
    if (axisType == AxisZOnly) {
        bool nearX = g.z.x * g.z.x > NUMBER(0.866 * 0.866);
        g.x = nearX ? make_real3(0.0f, 1.0f, 0.0f) : make_real3(1.0f, 0.0f, 0.0f);
        return g;
    }
    g.x = unitVector(to.x);
    if (axisType == AxisBisector)
        g.z += g.x;
    if (axisType == AxisThreeFold)
        g.z += g.x + unitVector(to.y);
    if (axisType == AxisZBisect)
        g.x += unitVector(to.y);
    return g;
}

// `to` holds the vectors from the particle to its frame's atoms.
FORMULA Multipole labMultipole(Multipole m, int axisType, FrameVectors to) {
    if (axisType == AxisNone)
        return m;
    FrameGuides g = frameGuides(axisType, to);
    Matrix axes;
    axes.z = unitVector(g.z);
    axes.x = unitVector(g.x - dot(g.x, axes.z) * axes.z);
    axes.y = cross(axes.z, axes.x);
    if (axisType == AxisZThenX && dot(cross(to.z, to.x), to.y) > 0.0f)
        axes.y = -axes.y;
    return transformMultipole(transposed(axes), m);
}

// The force on the end of `v`, given that on the end of its unit vector.
FORMULA real3 throughUnitVector(real3 force, real3 v) {
    real inverse2 = 1.0f / dot(v, v);
    return sqrt(inverse2) * (force - (dot(force, v) * inverse2) * v);
}

// The forces on a frame's atoms that do the work of a torque. The particle takes minus their sum.
FORMULA FrameVectors frameForces(real3 torque, int axisType, FrameVectors to) {
    FrameVectors force = {zeroVector(), zeroVector(), zeroVector()};
    if (axisType == AxisNone)
        return force;
    FrameGuides g = frameGuides(axisType, to);
    real3 z = unitVector(g.z), normal = cross(z, g.x);
    // Only the x guide turns the frame about z; tilting z does too, unless the guides are square.
    real3 onX = (dot(torque, z) / dot(normal, normal)) * normal;
    real3 onZ = (1.0f / dot(g.z, z)) * (cross(torque, z) - dot(g.x, z) * onX);
    force.z = throughUnitVector(onZ, to.z);
    if (axisType == AxisZOnly)
        return force;
    bool xInZ = axisType == AxisBisector || axisType == AxisThreeFold;
    force.x = throughUnitVector(xInZ ? onX + onZ : onX, to.x);
    if (axisType == AxisZBisect || axisType == AxisThreeFold)
        force.y = throughUnitVector(axisType == AxisZBisect ? onX : onZ, to.y);
    return force;
}

// A distance or an angle, with its gradient by the two vectors.
typedef struct {
    real value;
    real3 by1, by3;
} FluxCoordinate;

// `to1` and `to3` point from particle 2 to particles 1 and 3.
FORMULA FluxCoordinate fluxCoordinate(bool isAngle, real3 to1, real3 to3) {
    FluxCoordinate c = {sqrt(dot(to1, to1)), unitVector(to1), zeroVector()};
    if (!isAngle)
        return c;
    real3 normal = cross(to1, to3);
    real area = sqrt(dot(normal, normal));
    real inverse = area > 0.0f ? 1.0f / area : 0.0f; // a straight angle is a cusp
    c.value = atan2(area, dot(to1, to3));
    c.by1 = (inverse / dot(to1, to1)) * cross(to1, normal);
    c.by3 = (inverse / dot(to3, to3)) * cross(normal, to3);
    return c;
}
