#include "MultipoleGrid.h"

#include "ReferenceFft.h"
#include "dreiding/internal/BSpline.h"

namespace OpenMMDreiding::ReferencePolarizable {

MultipoleGrid::MultipoleGrid(const Evaluation& evaluation, int term)
    : options(evaluation.model.terms[term]), stencils(evaluation.positions.size()) {
    const F::real3 a = toTriple(evaluation.box.a), b = toTriple(evaluation.box.b),
                   c = toTriple(evaluation.box.c);
    const double volume = evaluation.box.volume();
    const F::Matrix reciprocal = {(1 / volume) * cross(b, c), (1 / volume) * cross(c, a),
                                  (1 / volume) * cross(a, b)};
    const auto& size = options.gridSize;
    toGrid = {size[0] * reciprocal.x, size[1] * reciprocal.y, size[2] * reciprocal.z};
    findInfluence(term, reciprocal, volume);

    for (size_t i = 0; i < stencils.size(); i++) {
        const OpenMM::Vec3 fractions =
            toVec3(F::applyMatrix(reciprocal, toTriple(evaluation.positions[i])));
        for (int axis = 0; axis < 3; axis++) {
            const double fraction = fractions[axis] - options.gridOrigin[axis];
            const double u = (fraction - std::floor(fraction)) * size[axis];
            Spline& spline = stencils[i][axis];
            bSplineWeights<3>(u - std::floor(u), options.splineOrder, spline.weights);
            for (int n = 0; n < options.splineOrder; n++)
                spline.points[n] = (static_cast<int>(u) + n) % size[axis];
        }
    }
}

void MultipoleGrid::findInfluence(int term, const F::Matrix& reciprocal, double volume) {
    const auto& size = options.gridSize;
    const std::vector<double> moduli[] = {polarizableSplineModuli(options, 0),
                                          polarizableSplineModuli(options, 1),
                                          polarizableSplineModuli(options, 2)};
    const auto frequency = [&](int n, int axis) { return 2 * n < size[axis] ? n : n - size[axis]; };
    influence.resize(index(size[0], 0, 0));
    for (int x = 0; x < size[0]; x++)
        for (int y = 0; y < size[1]; y++)
            for (int z = 0; z < size[2]; z++) {
                if (index(x, y, z) == 0)
                    continue;
                const F::real3 h = frequency(x, 0) * reciprocal.x + frequency(y, 1) * reciprocal.y +
                                   frequency(z, 2) * reciprocal.z;
                const double exact = term == Term::Dispersion
                                         ? F::dispersionInfluence(dot(h, h), options.ewaldAlpha)
                                         : F::coulombInfluence(dot(h, h), options.ewaldAlpha);
                influence[index(x, y, z)] =
                    exact / (volume * moduli[0][x] * moduli[1][y] * moduli[2][z]);
            }
}

void MultipoleGrid::spread(const F::Multipole& source, const Stencil& stencil,
                           std::vector<double>& grid) const {
    const auto [charge, d, q] = F::transformMultipole(toGrid, source);
    const auto &u = stencil[0].weights, &v = stencil[1].weights, &w = stencil[2].weights;
    for (int x = 0; x < options.splineOrder; x++)
        for (int y = 0; y < options.splineOrder; y++) {
            // What multiplies each derivative of the weight along z.
            const double w0 = (charge * u[0][x] + d.x * u[1][x] + q.xx * u[2][x]) * v[0][y] +
                              (d.y * u[0][x] + 2 * q.xy * u[1][x]) * v[1][y] +
                              q.yy * u[0][x] * v[2][y];
            const double w1 =
                (d.z * u[0][x] + 2 * q.xz * u[1][x]) * v[0][y] + 2 * q.yz * u[0][x] * v[1][y];
            const double w2 = q.zz * u[0][x] * v[0][y];
            double* row = &grid[index(stencil[0].points[x], stencil[1].points[y], 0)];
            for (int z = 0; z < options.splineOrder; z++)
                row[stencil[2].points[z]] += w0 * w[0][z] + w1 * w[1][z] + w2 * w[2][z];
        }
}

void MultipoleGrid::convolve(std::vector<double>& grid) const {
    std::vector<std::complex<double>> spectrum(grid.begin(), grid.end());
    referenceFft(spectrum, options.gridSize, true);
    for (size_t n = 0; n < grid.size(); n++)
        spectrum[n] *= influence[n];
    referenceFft(spectrum, options.gridSize, false);
    for (size_t n = 0; n < grid.size(); n++)
        grid[n] = spectrum[n].real();
}

F::GridPotential MultipoleGrid::interpolate(const Stencil& stencil,
                                            const std::vector<double>& grid) const {
    double d[4][4][4] = {}; // by the order of the derivative along each axis
    for (int x = 0; x < options.splineOrder; x++)
        for (int y = 0; y < options.splineOrder; y++) {
            const double* row = &grid[index(stencil[0].points[x], stencil[1].points[y], 0)];
            for (int c = 0; c < 4; c++) {
                double line = 0;
                for (int z = 0; z < options.splineOrder; z++)
                    line += row[stencil[2].points[z]] * stencil[2].weights[c][z];
                for (int b = 0; b + c < 4; b++)
                    for (int a = 0; a + b + c < 4; a++)
                        d[a][b][c] += stencil[0].weights[a][x] * stencil[1].weights[b][y] * line;
            }
        }
    return {d[0][0][0],
            {d[1][0][0], d[0][1][0], d[0][0][1]},
            {d[2][0][0], d[1][1][0], d[1][0][1], d[0][2][0], d[0][1][1], d[0][0][2]},
            d[3][0][0],
            d[2][1][0],
            d[2][0][1],
            d[1][2][0],
            d[1][1][1],
            d[1][0][2],
            d[0][3][0],
            d[0][2][1],
            d[0][1][2],
            d[0][0][3]};
}

std::vector<F::GridPotential>
MultipoleGrid::potentials(const std::vector<F::Multipole>& sources) const {
    std::vector<double> grid(influence.size());
    for (size_t i = 0; i < sources.size(); i++)
        spread(sources[i], stencils[i], grid);
    convolve(grid);
    std::vector<F::GridPotential> result;
    for (const Stencil& stencil : stencils)
        result.push_back(interpolate(stencil, grid));
    return result;
}

std::vector<F::GridPotential> MultipoleGrid::potentials(const Vectors& dipoles) const {
    std::vector<F::Multipole> sources;
    for (const F::real3& dipole : dipoles)
        sources.push_back(F::pointDipole(dipole));
    return potentials(sources);
}

} // namespace OpenMMDreiding::ReferencePolarizable
