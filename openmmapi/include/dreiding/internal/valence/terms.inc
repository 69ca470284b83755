// The valence terms of AMOEBA (Ponder et al. 2010; Zhang et al. 2018 for the torsion couplings).
// This text is compiled as C++, OpenCL C and CUDA.
//
// A term takes positions x and parameters p, sets the gradient g, and returns the energy.

#define VALENCE_TERM(name)                                                                         \
    DEVICE real name(const real3* x, GLOBAL const real* p, GLOBAL const real* table, real3* g)

// Keeps a gradient finite where its direction is undefined.
DEVICE real valenceInverse(real value) { return 1 / (value > (real)1e-18f ? value : (real)1e-18f); }

// The angle between u and v, and its gradients.
DEVICE real valenceAngle(real3 u, real3 v, real3* gu, real3* gv) {
    real3 normal = cross(u, v);
    real area = sqrt(dot(normal, normal));
    *gu = cross(u, normal) * valenceInverse(area * dot(u, u));
    *gv = cross(normal, v) * valenceInverse(area * dot(v, v));
    return atan2(area, dot(u, v));
}

// The dihedral angle of three bond vectors, and its gradient with respect to each.
typedef struct {
    real cosine, sine;
    real3 g0, g1, g2;
} ValenceDihedral;

DEVICE ValenceDihedral valenceDihedral(real3 b0, real3 b1, real3 b2) {
    real3 t = cross(b0, b1), u = cross(b1, b2);
    real overT2 = valenceInverse(dot(t, t)), overU2 = valenceInverse(dot(u, u));
    real axis = sqrt(dot(b1, b1)), norm = sqrt(overT2 * overU2);
    ValenceDihedral phi;
    phi.cosine = dot(t, u) * norm;
    phi.sine = axis * dot(b0, u) * norm;
    phi.g0 = t * (axis * overT2);
    phi.g2 = u * (axis * overU2);
    phi.g1 = (phi.g0 * dot(b0, b1) + phi.g2 * dot(b2, b1)) * -valenceInverse(axis * axis);
    return phi;
}

DEVICE ValenceDihedral valenceChain(const real3* x) {
    return valenceDihedral(x[1] - x[0], x[2] - x[1], x[3] - x[2]);
}

DEVICE void valenceChainGradient(ValenceDihedral phi, real slope, real3* g) {
    g[0] = phi.g0 * -slope;
    g[1] = (phi.g0 - phi.g1) * slope;
    g[2] = (phi.g1 - phi.g2) * slope;
    g[3] = phi.g2 * slope;
}

// k[0] d^2 + ... + k[4] d^6
DEVICE real valenceSextic(real d, GLOBAL const real* k, real* slope) {
    *slope = d * (2 * k[0] + d * (3 * k[1] + d * (4 * k[2] + d * (5 * k[3] + d * 6 * k[4]))));
    return d * d * (k[0] + d * (k[1] + d * (k[2] + d * (k[3] + d * k[4]))));
}

// k[0] + the sum over n of k[2n-1] cos(n phi) + k[2n] sin(n phi)
DEVICE real valenceSeries(ValenceDihedral phi, GLOBAL const real* k, int folds, real* slope) {
    real cosine = 1, sine = 0, sum = k[0];
    *slope = 0;
    for (int n = 1; n <= folds; n++) {
        real next = cosine * phi.cosine - sine * phi.sine;
        sine = sine * phi.cosine + cosine * phi.sine;
        cosine = next;
        sum += k[2 * n - 1] * cosine + k[2 * n] * sine;
        *slope += n * (k[2 * n] * cosine - k[2 * n - 1] * sine);
    }
    return sum;
}

// p: r0, k2, k3, k4
VALENCE_TERM(stretchTerm) {
    real3 bond = x[1] - x[0];
    real r = sqrt(dot(bond, bond)), d = r - p[0];
    g[1] = bond * (d * (2 * p[1] + d * (3 * p[2] + d * 4 * p[3])) * valenceInverse(r));
    g[0] = -g[1];
    return d * d * (p[1] + d * (p[2] + d * p[3]));
}

// p: theta0, k2 to k6
VALENCE_TERM(bendTerm) {
    real3 gu, gv;
    real slope, theta = valenceAngle(x[0] - x[1], x[2] - x[1], &gu, &gv);
    real energy = valenceSextic(theta - p[0], p + 1, &slope);
    g[0] = gu * slope;
    g[2] = gv * slope;
    g[1] = -(g[0] + g[2]);
    return energy;
}

// The bend 0-1-2, with particle 1 projected on the plane of its neighbours 0, 2 and 3.
VALENCE_TERM(inPlaneBendTerm) {
    real3 a = x[0] - x[3], c = x[2] - x[3], normal = cross(a, c);
    real height = dot(normal, x[1] - x[3]) * valenceInverse(dot(normal, normal));
    real3 projected[3];
    projected[0] = x[0];
    projected[1] = x[1] - normal * height;
    projected[2] = x[2];
    real energy = bendTerm(projected, p, table, g);
    // g[1] lies in the plane, so only the normal's turning adds to the gradient.
    real3 turning = g[1] * -height;
    g[0] = g[0] + cross(c, turning);
    g[2] = g[2] + cross(turning, a);
    g[3] = -(g[0] + g[1] + g[2]);
    return energy;
}

// p: theta0, r0 of 0-1, r0 of 2-1, k of 0-1, k of 2-1
VALENCE_TERM(stretchBendTerm) {
    real3 u = x[0] - x[1], v = x[2] - x[1], gu, gv;
    real bend = valenceAngle(u, v, &gu, &gv) - p[0];
    real ru = sqrt(dot(u, u)), rv = sqrt(dot(v, v));
    real stretch = p[3] * (ru - p[1]) + p[4] * (rv - p[2]);
    g[0] = gu * stretch + u * (p[3] * bend * valenceInverse(ru));
    g[2] = gv * stretch + v * (p[4] * bend * valenceInverse(rv));
    g[1] = -(g[0] + g[2]);
    return stretch * bend;
}

// The angle between the bond from the centre 1 to 0, and the plane through `corner`, 2 and 3.
// p: k2 to k6
DEVICE real valenceOutOfPlane(const real3* x, int corner, GLOBAL const real* p, real3* g) {
    real3 a = x[2] - x[corner], c = x[3] - x[corner], gNormal, gBond;
    real chi = valenceAngle(cross(a, c), x[0] - x[1], &gNormal, &gBond) - (real)1.5707963267948966;
    real slope, energy = valenceSextic(fabs(chi), p, &slope);
    slope = chi < 0 ? -slope : slope;
    g[0] = gBond * slope;
    g[1] = -g[0];
    g[2] = cross(c, gNormal) * slope;
    g[3] = cross(gNormal, a) * slope;
    g[corner] = g[corner] - g[2] - g[3];
    return energy;
}

VALENCE_TERM(allingerBendTerm) { return valenceOutOfPlane(x, 0, p, g); }

VALENCE_TERM(wilsonBendTerm) { return valenceOutOfPlane(x, 1, p, g); }

// p: a series of six folds
VALENCE_TERM(torsionTerm) {
    ValenceDihedral phi = valenceChain(x);
    real slope, energy = valenceSeries(phi, p, 6, &slope);
    valenceChainGradient(phi, slope, g);
    return energy;
}

// k (1 - cos 2 phi), for the twist between the p orbitals of the bond 2-3. Particles 0 and 1 are
// bonded to 2; 4 and 5 to 3.
VALENCE_TERM(piTorsionTerm) {
    real3 a = x[0] - x[3], b = x[1] - x[3], e = x[4] - x[2], f = x[5] - x[2];
    ValenceDihedral phi = valenceDihedral(cross(b, a), x[3] - x[2], cross(e, f));
    real slope = 4 * p[0] * phi.sine * phi.cosine;
    g[0] = cross(phi.g0, b) * slope;
    g[1] = cross(a, phi.g0) * slope;
    g[4] = cross(f, phi.g2) * slope;
    g[5] = cross(phi.g2, e) * slope;
    g[2] = -(phi.g1 * slope + g[4] + g[5]);
    g[3] = phi.g1 * slope - g[0] - g[1];
    return 2 * p[0] * phi.sine * phi.sine;
}

// p, for each of the three bonds: r0, and a series of three folds that multiplies r - r0
VALENCE_TERM(stretchTorsionTerm) {
    ValenceDihedral phi = valenceChain(x);
    real3 pull[3];
    real energy = 0, twist = 0;
    for (int i = 0; i < 3; i++) {
        real3 bond = x[i + 1] - x[i];
        real r = sqrt(dot(bond, bond)), d = r - p[8 * i];
        real slope, series = valenceSeries(phi, p + 8 * i + 1, 3, &slope);
        energy += d * series;
        twist += d * slope;
        pull[i] = bond * (series * valenceInverse(r));
    }
    valenceChainGradient(phi, twist, g);
    for (int i = 0; i < 3; i++) {
        g[i] = g[i] - pull[i];
        g[i + 1] = g[i + 1] + pull[i];
    }
    return energy;
}

// p, for each of the two angles: theta0, and a series of three folds that multiplies theta - theta0
VALENCE_TERM(angleTorsionTerm) {
    ValenceDihedral phi = valenceChain(x);
    real3 gu[2], gv[2];
    real series[2], energy = 0, twist = 0;
    for (int i = 0; i < 2; i++) {
        real slope, d = valenceAngle(x[i] - x[i + 1], x[i + 2] - x[i + 1], gu + i, gv + i) - p[8 * i];
        series[i] = valenceSeries(phi, p + 8 * i + 1, 3, &slope);
        energy += d * series[i];
        twist += d * slope;
    }
    valenceChainGradient(phi, twist, g);
    for (int i = 0; i < 2; i++) {
        g[i] = g[i] + gu[i] * series[i];
        g[i + 1] = g[i + 1] - (gu[i] + gv[i]) * series[i];
        g[i + 2] = g[i + 2] + gv[i] * series[i];
    }
    return energy;
}

// The cell of a grid axis (start, spacing, cells) and the place in it. The end cells extrapolate.
DEVICE int valenceCell(real angle, GLOBAL const real* axis, real* place) {
    real cells = (angle - axis[0]) / axis[1];
    int cell = cells >= axis[2] ? (int)axis[2] - 1 : cells > 0 ? (int)cells : 0;
    *place = cells - cell;
    return cell;
}

// A bicubic map of the two torsions of the chain 0-4. It is mirrored if the centre 2 is chiral and
// its substituent 5 lies on the other side.
// p: whether chiral, the map's first cell in the table, and the two axes
VALENCE_TERM(torsionTorsionTerm) {
    ValenceDihedral phi = valenceChain(x), psi = valenceChain(x + 1);
    real hand = p[0] != 0 && dot(x[5] - x[2], cross(x[1] - x[2], x[3] - x[2])) < 0 ? -1 : 1;
    real t, u;
    int row = valenceCell(hand * atan2(phi.sine, phi.cosine), p + 2, &t);
    int column = valenceCell(hand * atan2(psi.sine, psi.cosine), p + 5, &u);
    GLOBAL const real* patch = table + 16 * ((int)p[1] + row * (int)p[7] + column);
    real energy = 0, alongT = 0, alongU = 0;
    for (int power = 3; power >= 0; power--) {
        GLOBAL const real* c = patch + 4 * power;
        alongT = alongT * t + energy;
        energy = energy * t + c[0] + u * (c[1] + u * (c[2] + u * c[3]));
        alongU = alongU * t + c[1] + u * (2 * c[2] + u * 3 * c[3]);
    }
    real3 second[4];
    valenceChainGradient(phi, hand * alongT / p[3], g);
    valenceChainGradient(psi, hand * alongU / p[6], second);
    for (int i = 0; i < 3; i++)
        g[i + 1] = g[i + 1] + second[i];
    g[4] = second[3];
    g[5] = second[3] * (real)0;
    return energy;
}

// The rest are the terms of DREIDING (Mayo, Olafson and Goddard 1990).

// p: r0, depth, alpha
VALENCE_TERM(morseStretchTerm) {
    real3 bond = x[1] - x[0];
    real r = sqrt(dot(bond, bond)), decay = exp(-p[2] * (r - p[0]));
    g[1] = bond * (2 * p[1] * p[2] * decay * (1 - decay) * valenceInverse(r));
    g[0] = -g[1];
    return p[1] * (1 - decay) * (1 - decay);
}

// p: cos theta0, and k0 to k6 of a polynomial in cos theta - cos theta0
VALENCE_TERM(cosineBendTerm) {
    real3 u = x[0] - x[1], v = x[2] - x[1];
    real overU2 = valenceInverse(dot(u, u)), overV2 = valenceInverse(dot(v, v));
    real norm = sqrt(overU2 * overV2), cosine = dot(u, v) * norm, d = cosine - p[0];
    real slope, energy = p[1] + p[2] * d + valenceSextic(d, p + 3, &slope);
    slope += p[2];
    g[0] = (v * norm - u * (cosine * overU2)) * slope;
    g[2] = (u * norm - v * (cosine * overV2)) * slope;
    g[1] = -(g[0] + g[2]);
    return energy;
}

// w is the angle between the bond from the centre 0 to 3, and the plane of 0, 1 and 2. As in LAMMPS,
// its cosine is negative when the bond leans towards 1 and 2, and is at least 0.001 in size.
// p: cos w0, and k0 to k2 of a polynomial in cos w - cos w0
VALENCE_TERM(inversionTerm) {
    real3 a = x[1] - x[0], b = x[2] - x[0], bond = x[3] - x[0], normal = cross(a, b);
    real overNormal = valenceInverse(sqrt(dot(normal, normal)));
    real overBond = valenceInverse(sqrt(dot(bond, bond)));
    normal = normal * overNormal;
    bond = bond * overBond;
    real sine = dot(normal, bond), square = 1 - sine * sine;
    real cosine = sqrt(square > (real)1e-6f ? square : (real)1e-6f);
    if (dot(bond, a) * sqrt(dot(b, b)) + dot(bond, b) * sqrt(dot(a, a)) > 0)
        cosine = -cosine;
    real d = cosine - p[0], slope = -(p[2] + 2 * p[3] * d) * sine / cosine;
    real3 gNormal = (bond - normal * sine) * (slope * overNormal);
    g[1] = cross(b, gNormal);
    g[2] = cross(gNormal, a);
    g[3] = (normal - bond * sine) * (slope * overBond);
    g[0] = -(g[1] + g[2] + g[3]);
    return p[1] + d * (p[2] + d * p[3]);
}

#undef VALENCE_TERM
