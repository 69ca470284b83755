// Radial functions: Coulomb's, Ewald's, and the screening that damping subtracts from Coulomb's.
// Once inlined, orders that the caller does not read cost nothing.

FORMULA Radial coulombRadial(real invR) {
    Radial f;
    f.b[0] = invR;
    UNROLLED for (int n = 1; n < 6; n++)
        f.b[n] = f.b[n - 1] * (NUMBER(2 * n - 1) * (invR * invR));
    return f;
}

// erfc(alpha r)/r, given erfc(alpha r) and exp(-alpha^2 r^2). Coulomb's if alpha is zero.
FORMULA Radial ewaldRadial(real alpha, real invR, real complement, real gaussian) {
    Radial f;
    f.b[0] = complement * invR;
    real term = NUMBER(1.1283791670955126) * alpha * gaussian; // 2/sqrt(pi)
    UNROLLED for (int n = 1; n < 6; n++) {
        f.b[n] = (NUMBER(2 * n - 1) * f.b[n - 1] + term) * (invR * invR);
        term = term * (2.0f * alpha * alpha);
    }
    return f;
}

// The real-space function of a scaled pair: the Ewald sum holds all of Coulomb's, and the pair
// should have `scale` of it.
FORMULA Radial scaledRadial(Radial ewald, Radial coulomb, real scale) {
    UNROLLED for (int n = 0; n < 6; n++)
        ewald.b[n] = ewald.b[n] + (scale - 1.0f) * coulomb.b[n];
    return ewald;
}

// f - scale * screening
FORMULA Radial screened(Radial f, real scale, Radial screening) {
    UNROLLED for (int n = 0; n < 6; n++)
        f.b[n] = f.b[n] - scale * screening.b[n];
    return f;
}

// Thole's damping (Ren and Ponder 2003, eq 5), orders 1 to 4. `exponent` is a u^3, at most 80.
FORMULA Radial tholeScreening(real exponent, Radial coulomb) {
    real x = exponent, e = exp(-x);
    Radial s = {{0.0f, e * coulomb.b[1], e * (1.0f + x) * coulomb.b[2],
                 e * (1.0f + x * (1.0f + NUMBER(0.6) * x)) * coulomb.b[3],
                 e * (1.0f + x * (1.0f + x * NUMBER(9.0 / 35) * (2.0f + x))) * coulomb.b[4], 0.0f}};
    return s;
}

// `width` is the product of the damping factors; zero means no damping.
FORMULA real tholeExponent(real r, real tholeI, real tholeK, real width) {
    real u = r / select(width > 0.0f, width, NUMBER(1));
    real x = select(tholeI < tholeK, tholeI, tholeK) * u * u * u;
    real limit = NUMBER(80);
    return select(width > 0.0f, select(x < limit, x, limit), limit);
}

// Every HIPPO damping function (Rackers et al. 2021) is a sum of one or two of these: c[j]
// multiplies the function whose j-th radial derivative is exp(-exponent r)/r.
typedef struct {
    real exponent, inverse, c[4];
} SlaterTerm;

// Depends on the two exponents alone, so it may be tabulated.
typedef struct {
    SlaterTerm first, second;
} SlaterPair;

// Reads the first `count` coefficients.
FORMULA Radial slaterRadial(SlaterTerm t, int count, real r, real invR) {
    real x = t.exponent * r, e = exp(-x), inverse2 = t.inverse * t.inverse;
    real k[9]; // orders -3 to 5: modified spherical Bessel functions, by their recurrence
    k[2] = e * t.inverse;
    k[1] = (1.0f + x) * k[2] * inverse2;
    k[0] = (3.0f + x * (3.0f + x)) * k[2] * inverse2 * inverse2;
    k[3] = e * invR;
    UNROLLED for (int n = 1; n < 6; n++)
        k[n + 3] = (t.exponent * t.exponent * k[n + 1] + NUMBER(2 * n - 1) * k[n + 2]) *
                   (invR * invR);
    Radial f;
    UNROLLED for (int n = 0; n < 6; n++) {
        f.b[n] = t.c[0] * k[n + 3];
        UNROLLED for (int j = 1; j < count; j++)
            f.b[n] = f.b[n] + t.c[j] * k[n + 3 - j];
    }
    return f;
}

FORMULA Radial slaterPairRadial(SlaterPair p, real r, real invR) {
    return screened(slaterRadial(p.first, 4, r, invR), -1.0f, slaterRadial(p.second, 4, r, invR));
}

// Between a point and a valence density.
FORMULA Radial oneCenterScreening(real exponent, real r, real invR) {
    SlaterTerm t = {exponent, 1.0f / exponent, {1.0f, 0.5f * exponent * exponent, 0.0f, 0.0f}};
    return slaterRadial(t, 2, r, invR);
}

// The closed forms for two exponents divide by the cube of their difference, and lose every digit
// when they are close. There we use Feynman's identity instead: the function is a mean of the
// equal-exponent one over m^2 = t a^2 + (1 - t) b^2, which two Gauss points give to fourth order in
// the difference. The switch is where the two errors meet: in single precision, at a relative
// difference `inFloat` that depends on the function.
FORMULA real closeness(real a, real b, real inFloat) {
    real limit = (DOUBLE_FORMULAS ? NUMBER(0.004) : inFloat) * (a + b);
    return limit * limit - (a - b) * (a - b); // positive if close
}

typedef struct {
    real exponent, weight;
} GaussPoint;

// The point nearer to a, for the weight t (1 - t) / m^(power + 4) in the variable y = ln(m/sqrt(ab)).
// It follows from the weight's first three cumulants, as series in d = ln(a/b)/2.
FORMULA GaussPoint gaussPoint(real a, real b, real power) {
    real ratio = (a - b) / (a + b), d = ratio * (1.0f + NUMBER(1.0 / 3) * ratio * ratio);
    real tilt = power * d, skew = NUMBER(3.0 / 35) * tilt;
    real untilted = NUMBER(0.2) + NUMBER(8.0 / 525) * d * d;
    real mean = -tilt * (untilted - NUMBER(1.0 / 175) * tilt * tilt);
    real halfGap = sqrt(untilted - NUMBER(4.0 / 3) * skew * skew);
    real y = d * (mean + skew + halfGap);
    real growth = 1.0f + y * (1.0f + 0.5f * y * (1.0f + NUMBER(1.0 / 3) * y * (1.0f + 0.25f * y)));
    GaussPoint point = {sqrt(a * b) * growth, 0.5f - 0.5f * skew / halfGap};
    return point;
}

FORMULA SlaterTerm twoCenterTerm(real a, real b) {
    real close = closeness(a, b, NUMBER(0.05));
    GaussPoint point = gaussPoint(a, select(close > 0.0f, b, a), NUMBER(4));
    real m2 = point.exponent * point.exponent;
    real t = b * b / select(close > 0.0f, b * b, (b - a) * (b + a));
    SlaterTerm s;
    s.exponent = select(close > 0.0f, point.exponent, a);
    s.inverse = 1.0f / s.exponent;
    s.c[0] = select(close > 0.0f, point.weight, t * t * (3.0f - 2.0f * t));
    s.c[1] = 0.5f * select(close > 0.0f, point.weight * m2, t * t * a * a);
    s.c[2] = select(close > 0.0f, 0.125f * point.weight * m2 * m2, NUMBER(0));
    s.c[3] = s.c[2] * m2 * NUMBER(1.0 / 6);
    return s;
}

// The screening between two valence densities, for slaterPairRadial.
FORMULA SlaterPair twoCenterScreening(real a, real b) {
    SlaterPair p = {twoCenterTerm(a, b), twoCenterTerm(b, a)};
    return p;
}

FORMULA SlaterTerm overlapTerm(real a, real b) {
    real close = closeness(a, b, NUMBER(0.08));
    GaussPoint point = gaussPoint(a, select(close > 0.0f, b, a), NUMBER(1));
    real m2 = point.exponent * point.exponent;
    real mean = sqrt(a * b), ratio = 2.0f * mean / (a + b); // its cube is the overlap at r = 0
    real inverse = 1.0f / select(close > 0.0f, b * b, (a - b) * (a + b));
    SlaterTerm s;
    s.exponent = select(close > 0.0f, point.exponent, a);
    s.inverse = 1.0f / s.exponent;
    s.c[1] = select(close > 0.0f, NUMBER(0), 8.0f * (a * b) * (a * b) * mean * inverse * inverse);
    s.c[0] = 4.0f * s.c[1] * inverse;
    s.c[2] = NUMBER(0);
    s.c[3] = select(close > 0.0f, NUMBER(1.0 / 3) * point.weight * ratio * ratio * ratio, NUMBER(0)) *
             m2 * m2 * s.exponent;
    return s;
}

// The overlap of two normalized 1s orbitals whose densities have these exponents.
FORMULA SlaterPair orbitalOverlap(real a, real b) {
    SlaterPair p = {overlapTerm(0.5f * a, 0.5f * b), overlapTerm(0.5f * b, 0.5f * a)};
    return p;
}

// By Leibniz's rule.
FORMULA Radial squaredRadial(Radial s) {
    Radial f = {{s.b[0] * s.b[0], 2.0f * s.b[0] * s.b[1],
                 2.0f * (s.b[0] * s.b[2] + s.b[1] * s.b[1]),
                 2.0f * (s.b[0] * s.b[3] + 3.0f * s.b[1] * s.b[2]),
                 2.0f * (s.b[0] * s.b[4] + 4.0f * s.b[1] * s.b[3] + 3.0f * s.b[2] * s.b[2]),
                 2.0f * (s.b[0] * s.b[5] + 5.0f * s.b[1] * s.b[4] + 10.0f * s.b[2] * s.b[3])}};
    return f;
}
