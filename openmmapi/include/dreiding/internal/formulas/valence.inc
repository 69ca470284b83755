// The valence terms of AMOEBA (Ponder et al. 2010; Zhang et al. 2018 for the torsion couplings).
// Needs bonded.inc.

// Keeps a gradient finite where its direction is undefined.
FORMULA real valenceInverse(real value) {
    return NUMBER(1) / select(value > NUMBER(1e-18f), value, NUMBER(1e-18f));
}

// The angle between u and v, and its gradients.
FORMULA real valenceAngle(real3 u, real3 v, real3* gu, real3* gv) {
    real3 normal = cross(u, v);
    real area = sqrt(dot(normal, normal));
    *gu = cross(u, normal) * valenceInverse(area * dot(u, u));
    *gv = cross(normal, v) * valenceInverse(area * dot(v, v));
    return atan2(area, dot(u, v));
}

// k[0] d^2 + ... + k[4] d^6
FORMULA real valenceSextic(real d, GLOBAL const real* k, real* slope) {
    *slope = d * (2 * k[0] + d * (3 * k[1] + d * (4 * k[2] + d * (5 * k[3] + d * 6 * k[4]))));
    return d * d * (k[0] + d * (k[1] + d * (k[2] + d * (k[3] + d * k[4]))));
}

// k[0] + the sum over n of k[2n-1] cos(n phi) + k[2n] sin(n phi)
FORMULA real valenceSeries(Phasor phi, GLOBAL const real* k, int folds, real* slope) {
    Phasor multiple = phi;
    real sum = k[0];
    *slope = NUMBER(0);
    UNROLLED for (int n = 1; n <= folds; n++) {
        sum += k[2 * n - 1] * multiple.cosine + k[2 * n] * multiple.sine;
        *slope += NUMBER(n) * (k[2 * n] * multiple.cosine - k[2 * n - 1] * multiple.sine);
        multiple = addAngles(multiple, phi);
    }
    return sum;
}

// p: r0, k2, k3, k4
BONDED_TERM(stretchTerm) {
    real r = sqrt(dot(bond[0], bond[0])), d = r - p[0];
    g[1] = bond[0] * (d * (2 * p[1] + d * (3 * p[2] + d * 4 * p[3])) * valenceInverse(r));
    g[0] = -g[1];
    *energy = d * d * (p[1] + d * (p[2] + d * p[3]));
}

// p: theta0, k2 to k6
BONDED_TERM(bendTerm) {
    real3 gu, gv;
    real slope, theta = valenceAngle(along(bond, 1, 0), along(bond, 1, 2), &gu, &gv);
    *energy = valenceSextic(theta - p[0], p + 1, &slope);
    g[0] = gu * slope;
    g[2] = gv * slope;
    g[1] = -(g[0] + g[2]);
}

// The bend 0-1-2, with particle 1 projected on the plane of its neighbours 0, 2 and 3.
BONDED_TERM(inPlaneBendTerm) {
    real3 a = along(bond, 3, 0), c = along(bond, 3, 2), normal = cross(a, c);
    real height = dot(normal, along(bond, 3, 1)) * valenceInverse(dot(normal, normal));
    real3 projected[2];
    projected[0] = bond[0] - normal * height;
    projected[1] = bond[1] + normal * height;
    bendTerm(projected, p, table, wanted, energy, g);
    // g[1] lies in the plane, so only the normal's turning adds to the gradient.
    real3 turning = g[1] * -height;
    g[0] = g[0] + cross(c, turning);
    g[2] = g[2] + cross(turning, a);
    g[3] = -(g[0] + g[1] + g[2]);
}

// p: theta0, r0 of 0-1, r0 of 2-1, k of 0-1, k of 2-1
BONDED_TERM(stretchBendTerm) {
    real3 u = along(bond, 1, 0), v = along(bond, 1, 2), gu, gv;
    real bend = valenceAngle(u, v, &gu, &gv) - p[0];
    real ru = sqrt(dot(u, u)), rv = sqrt(dot(v, v));
    real stretch = p[3] * (ru - p[1]) + p[4] * (rv - p[2]);
    g[0] = gu * stretch + u * (p[3] * bend * valenceInverse(ru));
    g[2] = gv * stretch + v * (p[4] * bend * valenceInverse(rv));
    g[1] = -(g[0] + g[2]);
    *energy = stretch * bend;
}

// The angle between the bond from the centre 1 to 0, and the plane through `corner`, 2 and 3.
// p: k2 to k6
FORMULA real valenceOutOfPlane(const real3* bond, int corner, GLOBAL const real* p, real3* g) {
    real3 a = along(bond, corner, 2), c = along(bond, corner, 3), gNormal, gBond;
    real chi = valenceAngle(cross(a, c), -bond[0], &gNormal, &gBond) - NUMBER(1.5707963267948966);
    real side = select(chi < NUMBER(0), NUMBER(-1), NUMBER(1));
    real slope, energy = valenceSextic(side * chi, p, &slope);
    slope = side * slope;
    g[0] = gBond * slope;
    g[1] = -g[0];
    g[2] = cross(c, gNormal) * slope;
    g[3] = cross(gNormal, a) * slope;
    g[corner] = g[corner] - g[2] - g[3];
    return energy;
}

BONDED_TERM(allingerBendTerm) { *energy = valenceOutOfPlane(bond, 0, p, g); }

BONDED_TERM(wilsonBendTerm) { *energy = valenceOutOfPlane(bond, 1, p, g); }

// p: a series of six folds
BONDED_TERM(torsionTerm) {
    Dihedral phi = chainDihedral(bond);
    real slope;
    *energy = valenceSeries(phi.angle, p, 6, &slope);
    dihedralGradient(phi, slope, g);
}

// k (1 - cos 2 phi), for the twist between the p orbitals of the bond 2-3. Particles 0 and 1 are
// bonded to 2; 4 and 5 to 3.
BONDED_TERM(piTorsionTerm) {
    real3 a = along(bond, 3, 0), b = along(bond, 3, 1);
    real3 e = along(bond, 2, 4), f = along(bond, 2, 5);
    Dihedral phi = dihedralOf(cross(b, a), bond[2], cross(e, f));
    // The chain runs from the tip of one orbital, through 2 and 3, to the tip of the other.
    real3 chain[4];
    dihedralGradient(phi, 4 * p[0] * phi.angle.sine * phi.angle.cosine, chain);
    g[0] = cross(b, chain[0]);
    g[1] = cross(chain[0], a);
    g[4] = cross(f, chain[3]);
    g[5] = cross(chain[3], e);
    g[2] = chain[0] + chain[1] - g[4] - g[5];
    g[3] = chain[2] + chain[3] - g[0] - g[1];
    *energy = 2 * p[0] * phi.angle.sine * phi.angle.sine;
}

// p, for each of the three bonds: r0, and a series of three folds that multiplies r - r0
BONDED_TERM(stretchTorsionTerm) {
    Dihedral phi = chainDihedral(bond);
    real3 pull[3];
    real twist = *energy = NUMBER(0);
    for (int i = 0; i < 3; i++) {
        real r = sqrt(dot(bond[i], bond[i])), d = r - p[8 * i];
        real slope, series = valenceSeries(phi.angle, p + 8 * i + 1, 3, &slope);
        *energy += d * series;
        twist += d * slope;
        pull[i] = bond[i] * (series * valenceInverse(r));
    }
    dihedralGradient(phi, twist, g);
    for (int i = 0; i < 3; i++) {
        g[i] = g[i] - pull[i];
        g[i + 1] = g[i + 1] + pull[i];
    }
}

// p, for each of the two angles: theta0, and a series of three folds that multiplies theta - theta0
BONDED_TERM(angleTorsionTerm) {
    Dihedral phi = chainDihedral(bond);
    real3 gu[2], gv[2];
    real series[2], twist = *energy = NUMBER(0);
    for (int i = 0; i < 2; i++) {
        real slope, d = valenceAngle(-bond[i], bond[i + 1], gu + i, gv + i) - p[8 * i];
        series[i] = valenceSeries(phi.angle, p + 8 * i + 1, 3, &slope);
        *energy += d * series[i];
        twist += d * slope;
    }
    dihedralGradient(phi, twist, g);
    for (int i = 0; i < 2; i++) {
        g[i] = g[i] + gu[i] * series[i];
        g[i + 1] = g[i + 1] - (gu[i] + gv[i]) * series[i];
        g[i + 2] = g[i + 2] + gv[i] * series[i];
    }
}

// The cell of a grid axis (start, spacing, cells) and the place in it. The end cells extrapolate.
FORMULA int valenceCell(real angle, GLOBAL const real* axis, real* place) {
    real cells = (angle - axis[0]) / axis[1];
    int cell = cells >= axis[2] ? (int)axis[2] - 1 : cells > 0 ? (int)cells : 0;
    *place = cells - cell;
    return cell;
}

// A bicubic map of the two torsions of the chain 0-4. It is mirrored if the centre 2 is chiral and
// its substituent 5 lies on the other side. Scalars only.
// p: whether chiral, the map's first cell in the table, and the two axes
BONDED_TERM(torsionTorsionTerm) {
    Dihedral phi = chainDihedral(bond), psi = chainDihedral(bond + 1);
    real volume = dot(along(bond, 2, 5), cross(along(bond, 2, 1), along(bond, 2, 3)));
    real hand = p[0] != 0 && volume < 0 ? -1 : 1;
    real t, u;
    int row = valenceCell(hand * atan2(phi.angle.sine, phi.angle.cosine), p + 2, &t);
    int column = valenceCell(hand * atan2(psi.angle.sine, psi.angle.cosine), p + 5, &u);
    GLOBAL const real* patch = table + 16 * ((int)p[1] + row * (int)p[7] + column);
    real value = 0, alongT = 0, alongU = 0;
    for (int power = 3; power >= 0; power--) {
        GLOBAL const real* c = patch + 4 * power;
        alongT = alongT * t + value;
        value = value * t + c[0] + u * (c[1] + u * (c[2] + u * c[3]));
        alongU = alongU * t + c[1] + u * (2 * c[2] + u * 3 * c[3]);
    }
    real3 second[4];
    dihedralGradient(phi, hand * alongT / p[3], g);
    dihedralGradient(psi, hand * alongU / p[6], second);
    for (int i = 0; i < 3; i++)
        g[i + 1] = g[i + 1] + second[i];
    g[4] = second[3];
    g[5] = make_real3(NUMBER(0), NUMBER(0), NUMBER(0));
    *energy = value;
}

// The rest are the terms of DREIDING (Mayo, Olafson and Goddard 1990).

// p: r0, depth, alpha
BONDED_TERM(morseStretchTerm) {
    real r = sqrt(dot(bond[0], bond[0])), decay = exp(-p[2] * (r - p[0]));
    g[1] = bond[0] * (2 * p[1] * p[2] * decay * (1 - decay) * valenceInverse(r));
    g[0] = -g[1];
    *energy = p[1] * (1 - decay) * (1 - decay);
}

// p: cos theta0, and k0 to k6 of a polynomial in cos theta - cos theta0
BONDED_TERM(cosineBendTerm) {
    real3 u = along(bond, 1, 0), v = along(bond, 1, 2);
    real overU2 = valenceInverse(dot(u, u)), overV2 = valenceInverse(dot(v, v));
    real norm = sqrt(overU2 * overV2), cosine = dot(u, v) * norm, d = cosine - p[0];
    real slope;
    *energy = p[1] + p[2] * d + valenceSextic(d, p + 3, &slope);
    slope += p[2];
    g[0] = (v * norm - u * (cosine * overU2)) * slope;
    g[2] = (u * norm - v * (cosine * overV2)) * slope;
    g[1] = -(g[0] + g[2]);
}

// w is the angle between the bond from the centre 0 to 3, and the plane of 0, 1 and 2. As in LAMMPS,
// its cosine is negative when the bond leans towards 1 and 2, and is at least 0.001 in size.
// p: cos w0, and k0 to k2 of a polynomial in cos w - cos w0
BONDED_TERM(inversionTerm) {
    real3 a = along(bond, 0, 1), b = along(bond, 0, 2), arm = along(bond, 0, 3);
    real3 normal = cross(a, b);
    real overNormal = valenceInverse(sqrt(dot(normal, normal)));
    real overArm = valenceInverse(sqrt(dot(arm, arm)));
    normal = normal * overNormal;
    arm = arm * overArm;
    real sine = dot(normal, arm), square = 1 - sine * sine;
    real size = sqrt(select(square > NUMBER(1e-6f), square, NUMBER(1e-6f)));
    real lean = dot(arm, a) * sqrt(dot(b, b)) + dot(arm, b) * sqrt(dot(a, a));
    real cosine = select(lean > NUMBER(0), -size, size);
    real d = cosine - p[0], slope = -(p[2] + 2 * p[3] * d) * sine / cosine;
    real3 gNormal = (arm - normal * sine) * (slope * overNormal);
    g[1] = cross(b, gNormal);
    g[2] = cross(gNormal, a);
    g[3] = (normal - arm * sine) * (slope * overArm);
    g[0] = -(g[1] + g[2] + g[3]);
    *energy = p[1] + d * (p[2] + d * p[3]);
}
