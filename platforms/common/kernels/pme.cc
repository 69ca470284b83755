// Smooth particle-mesh Ewald for point charges (Essmann et al. 1995), with splines of order ORDER.
// A particle's x is its charge, as in ljCoulomb.cc.

// The grid's size, and the reciprocal box vectors: dot(position, recipA) is the fraction along a.
#define MESH_PARAMETERS int4 shape, real4 recipA, real4 recipB, real4 recipC

/** The first grid point that a position touches along an axis, and how far past a point it is. */
inline DEVICE int locate(real4 position, real4 recip, int size, real* offset) {
    real fraction = dot(trimTo3(position), trimTo3(recip));
    fraction = (fraction - floor(fraction)) * REAL(size);
    const int point = max(0, min((int)fraction, size - 1));
    *offset = fraction - REAL(point);
    return point;
}

/** Raises the weights of a B-spline of order - 1 to this order, by the Cox-de Boor recursion. */
inline DEVICE void raiseSpline(real* weights, real offset, int order) {
    const real scale = REAL(1) / REAL(order - 1);
    weights[order - 1] = scale * offset * weights[order - 2];
#pragma unroll
    for (int i = ORDER - 2; i > 0; i--)
        if (i <= order - 2)
            weights[i] = scale * ((offset + REAL(order - 1 - i)) * weights[i - 1] +
                                  (REAL(i + 1) - offset) * weights[i]);
    weights[0] *= scale * (1 - offset);
}

inline DEVICE void evaluateSpline(real offset, real* weights, real* slopes) {
    weights[0] = 1;
#pragma unroll
    for (int order = 2; order < ORDER; order++)
        raiseSpline(weights, offset, order);
#pragma unroll
    for (int i = 0; i < ORDER; i++)
        slopes[i] = (i > 0 ? weights[i - 1] : REAL(0)) - (i < ORDER - 1 ? weights[i] : REAL(0));
    raiseSpline(weights, offset, ORDER);
}

/** values[index]. Only constant indices let an array stay in registers. */
inline DEVICE real pick(const real* values, int index) {
    real value = values[0];
#pragma unroll
    for (int i = 1; i < ORDER; i++)
        value = i == index ? values[i] : value;
    return value;
}

/** ORDER adjacent threads share a site and write adjacent points along z, in fixed point. */
KERNEL void spreadCharges(int numSites, GLOBAL const real4* RESTRICT sitePositions,
                          GLOBAL const real2* RESTRICT siteParticles, MESH_PARAMETERS,
                          GLOBAL mm_ulong* RESTRICT fixedGrid) {
    for (int index = GLOBAL_ID; index < numSites * ORDER; index += GLOBAL_SIZE) {
        const int site = index / ORDER, k = index - site * ORDER;
        real charge = siteParticles[site].x * SPREAD_SCALE;
        if (charge == 0)
            continue;
        const real4 position = sitePositions[site];
        real offset, xWeights[ORDER], yWeights[ORDER], zWeights[ORDER], unused[ORDER];
        const int x = locate(position, recipA, shape.x, &offset);
        evaluateSpline(offset, xWeights, unused);
        const int y = locate(position, recipB, shape.y, &offset);
        evaluateSpline(offset, yWeights, unused);
        const int z = wrapPoint(locate(position, recipC, shape.z, &offset) + k, shape.z);
        evaluateSpline(offset, zWeights, unused);
        charge *= pick(zWeights, k);
#pragma unroll 1
        for (int i = 0; i < ORDER; i++) {
            const int plane = wrapPoint(x + i, shape.x) * shape.y;
            const real inPlane = charge * pick(xWeights, i);
#pragma unroll
            for (int j = 0; j < ORDER; j++)
                ATOMIC_ADD(&fixedGrid[(plane + wrapPoint(y + j, shape.y)) * shape.z + z],
                           (mm_ulong)realToFixedPoint(inPlane * yWeights[j]));
        }
    }
}

/**
 * One axis's part of a wave vector. The highest wave of an even axis has no sign, so it gives only
 * its squared length, in w; that keeps the potential real in a skewed box.
 */
inline DEVICE real4 waveAlong(int index, int size, real4 recip) {
    const real3 part = trimTo3(recip) * REAL(2 * index > size ? index - size : index);
    return 2 * index == size ? make_real4(REAL(0), REAL(0), REAL(0), dot(part, part))
                             : make_real4(part.x, part.y, part.z, REAL(0));
}

/**
 * Turns the half spectrum of the charges into that of the potential. `factors` holds the influence
 * factors along x, then y, then z; gaussianScale is (pi/alpha)^2 and prefactor is 1/(pi volume).
 */
KERNEL void convolve(GLOBAL real2* RESTRICT spectrum, GLOBAL const real* RESTRICT factors,
                     MESH_PARAMETERS, real gaussianScale, real prefactor, int sumIndex,
                     SUM_PARAMETERS) {
    const int depth = shape.z / 2 + 1;
    mixed energy = 0;
    for (int index = GLOBAL_ID; index < shape.x * shape.y * depth; index += GLOBAL_SIZE) {
        const int line = index / depth, z = index - line * depth;
        const int x = line / shape.y, y = line - x * shape.y;
        const real4 wave = waveAlong(x, shape.x, recipA) + waveAlong(y, shape.y, recipB) +
                           waveAlong(z, shape.z, recipC);
        const real m2 = dot(trimTo3(wave), trimTo3(wave)) + wave.w;
        const real influence = index == 0
                                   ? REAL(0)
                                   : prefactor * EXP(-gaussianScale * m2) / m2 * factors[x] *
                                         factors[shape.x + y] * factors[shape.x + shape.y + z];
        const real2 value = spectrum[index];
        spectrum[index] = value * influence;
        // Between the first and the highest z, a wave also stands for its opposite.
        energy += (z == 0 || 2 * z == shape.z ? REAL(0.5) : REAL(1)) * influence *
                  (value.x * value.x + value.y * value.y);
    }
    ADD_TO_SUM(sumIndex, energy);
}

KERNEL void interpolateForces(int numSites, GLOBAL const real4* RESTRICT sitePositions,
                              GLOBAL const real2* RESTRICT siteParticles,
                              GLOBAL const int* RESTRICT siteAtoms, MESH_PARAMETERS,
                              GLOBAL const real* RESTRICT potential, FORCE_PARAMETERS) {
    for (int site = GLOBAL_ID; site < numSites; site += GLOBAL_SIZE) {
        const real charge = siteParticles[site].x;
        if (charge == 0)
            continue;
        const real4 position = sitePositions[site];
        real offset, xWeights[ORDER], yWeights[ORDER], zWeights[ORDER];
        real xSlopes[ORDER], ySlopes[ORDER], zSlopes[ORDER];
        const int x = locate(position, recipA, shape.x, &offset);
        evaluateSpline(offset, xWeights, xSlopes);
        const int y = locate(position, recipB, shape.y, &offset);
        evaluateSpline(offset, yWeights, ySlopes);
        const int z = locate(position, recipC, shape.z, &offset);
        evaluateSpline(offset, zWeights, zSlopes);
        real3 gradient = make_real3(REAL(0));
#pragma unroll 1
        for (int i = 0; i < ORDER; i++) {
            const int plane = wrapPoint(x + i, shape.x) * shape.y;
            real3 inPlane = make_real3(REAL(0));
#pragma unroll
            for (int j = 0; j < ORDER; j++) {
                const int line = (plane + wrapPoint(y + j, shape.y)) * shape.z;
                real value = 0, slope = 0;
#pragma unroll
                for (int k = 0; k < ORDER; k++) {
                    const real point = potential[line + wrapPoint(z + k, shape.z)];
                    value += zWeights[k] * point;
                    slope += zSlopes[k] * point;
                }
                inPlane += make_real3(yWeights[j] * value, ySlopes[j] * value, yWeights[j] * slope);
            }
            const real weight = pick(xWeights, i);
            gradient += inPlane * make_real3(pick(xSlopes, i), weight, weight);
        }
        const real3 field = trimTo3(recipA) * (gradient.x * REAL(shape.x)) +
                            trimTo3(recipB) * (gradient.y * REAL(shape.y)) +
                            trimTo3(recipC) * (gradient.z * REAL(shape.z));
        addForce(FORCES, siteAtoms[site], field * -charge);
    }
}
