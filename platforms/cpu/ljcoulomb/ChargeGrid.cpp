#include "ChargeGrid.h"
#include "dreiding/internal/BSpline.h"
#include "dreiding/internal/EwaldPlan.h"
#include <algorithm>

using OpenMM::Vec3;
using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding {
namespace {

tile::Vector widen(const Triple<float>& v) {
    return {v.x, v.y, v.z};
}

Float chargesOfBlock(const tile::Cluster* block) {
    return loadQuarters([&](int q) { return block[q].extra; });
}

/** The first grid point of a spline and the fraction beyond it, from a fractional coordinate. */
DREIDING_INLINE Int locate(Float coordinate, int points, Float& fraction) {
    const Float scaled = (coordinate - floor(coordinate)) * points;
    const Float first = min(floor(scaled), points - 1);
    fraction = scaled - first;
    return toInt(first);
}

} // namespace

/** The splines of one particle in each lane, with those along z also as one vector for each lane.
 */
template <int Order> struct ChargeGrid::Stencil {
    static constexpr int lineLength = roundUp(Order, 4);
    using Line = std::conditional_t<Order == 4, Float4, Float8>;

    template <int Derivatives> struct Weights {
        Float along[3][Derivatives + 1][lineLength];
        Int first[3];
        alignas(32) float zLines[Derivatives + 1][width][lineLength];

        DREIDING_INLINE Weights(const tile::Vector& positions, const Geometry& geometry,
                                const std::array<int, 3>& size) {
            const Triple<float> axes[3] = {geometry.u, geometry.v, geometry.w};
            for (int axis = 0; axis < 3; axis++) {
                Float fraction;
                first[axis] = locate(dot(positions, widen(axes[axis])), size[axis], fraction);
                bSplineWeights<Derivatives>(fraction, Order, along[axis]);
            }
            for (int d = 0; d <= Derivatives; d++) {
                Float* z = along[2][d];
                std::fill(z + Order, z + lineLength, 0);
                for (int k = 0; k < lineLength; k += 4) {
                    transposeQuarters(z[k], z[k + 1], z[k + 2], z[k + 3]);
                    for (int i = 0; i < 4; i++)
                        forEachQuarter(z[k + i], [&](int q, Float4 values) {
                            storeAs(&zLines[d][4 * q + i][k], values);
                        });
                }
            }
        }
    };

    /** The offsets of consecutive points along an axis, wrapped. */
    DREIDING_INLINE static void offsets(int first, int points, size_t stride,
                                        size_t (&result)[Order]) {
#pragma GCC unroll 8
        for (int k = 0; k < Order; k++) {
            result[k] = first * stride;
            first = first + 1 == points ? 0 : first + 1;
        }
    }
};

ChargeGrid::ChargeGrid(Team& team, const std::array<int, 3>& size, int order, double alpha)
    : order(order), alpha(alpha), convolution(team, size), grid(team, convolution),
      kernel(convolution.newKernel()), geometries(team) {
    for (int axis = 0; axis < 3; axis++)
        for (double factor : splineInfluence(size[axis], order))
            splineFactors[axis].push_back(factor);
}

void ChargeGrid::follow(int thread, const Box& box, double coulombConstant) {
    Geometry& g = geometries[thread];
    if (g.box.a == box.a && g.box.b == box.b && g.box.c == box.c &&
        g.coulombConstant == coulombConstant)
        return;
    auto reciprocal = [&](const Vec3& first, const Vec3& second) {
        const Vec3 normal = first.cross(second) / box.volume();
        return Triple<float>{float(normal[0]), float(normal[1]), float(normal[2])};
    };
    g = {box, coulombConstant, reciprocal(box.b, box.c), reciprocal(box.c, box.a),
         reciprocal(box.a, box.b)};
    const float scale = coulombConstant / (M_PI * box.volume()),
                decay = -M_PI * M_PI / (alpha * alpha);
    auto frequency = [&](Float index, int axis) {
        return index - keep(2 * index > size()[axis], size()[axis]);
    };
    convolution.fillKernel(thread, kernel.data(), [&](int kx, Int ky, int kz) {
        const tile::Vector m = widen(g.u) * frequency(kx, 0) +
                               widen(g.v) * frequency(toFloat(ky), 1) +
                               widen(g.w) * frequency(kz, 2);
        const Float m2 = dot(m, m);
        return keep(m2 > 0, scale * splineFactors[0][kx] * splineFactors[2][kz] *
                                gather(splineFactors[1].data(), ky) * exp(decay * m2) *
                                simd::reciprocal(m2));
    });
}

double ChargeGrid::solve(int thread, const ClusterSet& set, const Box& box,
                         double coulombConstant) {
    follow(thread, box, coulombConstant);
    if (order == 4)
        spread<4>(thread, set);
    else if (order == 6)
        spread<6>(thread, set);
    else
        spread<8>(thread, set);
    grid.sum(thread);
    return convolution.apply(thread, grid.data(), kernel.data()) / 2;
}

template <int Order> void ChargeGrid::spread(int thread, const ClusterSet& set) {
    using Line = typename Stencil<Order>::Line;
    const Geometry& geometry = geometries[thread];
    const std::array<int, 3> points = size();
    const size_t plane = convolution.planeStride(), row = convolution.rowStride();
    float* const values = grid.part(thread);
    char* const marks = grid.beginMarks(thread);
    const Range own = set.share(thread);
    for (int c = own.begin; c < own.end; c += width / 4) {
        const tile::Vector positions = tile::positionsOfBlock(&set.clusters[c]);
        const Float charges = chargesOfBlock(&set.clusters[c]);
        unsigned lanes = (charges != 0).bits();
        if (lanes == 0)
            continue;
        const typename Stencil<Order>::template Weights<0> weights(positions, geometry, points);
        for (; lanes != 0; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            marks[weights.first[0][lane]] = 1;
            size_t planes[Order], rows[Order];
            Stencil<Order>::offsets(weights.first[0][lane], points[0], plane, planes);
            Stencil<Order>::offsets(weights.first[1][lane], points[1], row, rows);
            const Line alongZ = loadAs<Line>(weights.zLines[0][lane]) * charges[lane];
            Line lines[Order];
#pragma GCC unroll 8
            for (int y = 0; y < Order; y++)
                lines[y] = alongZ * weights.along[1][0][y][lane];
            for (int x = 0; x < Order; x++) {
                float* target = values + planes[x] + weights.first[2][lane];
                const float weight = weights.along[0][0][x][lane];
#pragma GCC unroll 8
                for (int y = 0; y < Order; y++)
                    storeAs(target + rows[y], loadAs<Line>(target + rows[y]) + lines[y] * weight);
            }
        }
    }
    grid.endMarks(thread, Order);
}

tile::Vector ChargeGrid::forces(int thread, const tile::Cluster* block) const {
    const Geometry& geometry = geometries[thread];
    return order == 4   ? interpolate<4>(geometry, block)
           : order == 6 ? interpolate<6>(geometry, block)
                        : interpolate<8>(geometry, block);
}

template <int Order>
tile::Vector ChargeGrid::interpolate(const Geometry& geometry, const tile::Cluster* block) const {
    using Line = typename Stencil<Order>::Line;
    const std::array<int, 3> points = size();
    const Float charges = chargesOfBlock(block);
    const typename Stencil<Order>::template Weights<1> weights(tile::positionsOfBlock(block),
                                                               geometry, points);
    // Four partial sums of the gradient for each axis and lane.
    alignas(64) float gradients[3][width][4] = {};
    for (unsigned lanes = (charges != 0).bits(); lanes != 0; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        size_t planes[Order], rows[Order];
        Stencil<Order>::offsets(weights.first[0][lane], points[0], convolution.planeStride(),
                                planes);
        Stencil<Order>::offsets(weights.first[1][lane], points[1], convolution.rowStride(), rows);
        Line plain{}, xSlope{}, ySlope{};
        for (int x = 0; x < Order; x++) {
            const float* source = grid.data() + planes[x] + weights.first[2][lane];
            Line value{}, slope{};
#pragma GCC unroll 8
            for (int y = 0; y < Order; y++) {
                const Line potential = loadAs<Line>(source + rows[y]);
                value += potential * weights.along[1][0][y][lane];
                slope += potential * weights.along[1][1][y][lane];
            }
            plain += value * weights.along[0][0][x][lane];
            xSlope += value * weights.along[0][1][x][lane];
            ySlope += slope * weights.along[0][0][x][lane];
        }
        auto record = [&](int axis, Line line) {
            if constexpr (Order == 4)
                storeAs(gradients[axis][lane], line);
            else
                storeAs(gradients[axis][lane], __builtin_shufflevector(line, line, 0, 1, 2, 3) +
                                                   __builtin_shufflevector(line, line, 4, 5, 6, 7));
        };
        record(0, xSlope * loadAs<Line>(weights.zLines[0][lane]));
        record(1, ySlope * loadAs<Line>(weights.zLines[0][lane]));
        record(2, plain * loadAs<Line>(weights.zLines[1][lane]));
    }
    auto gradient = [&](int axis) {
        Float a, b, c, d;
        loadRecords([&](int lane) { return gradients[axis][lane]; }, a, b, c, d);
        return ((a + b) + (c + d)) * charges * -points[axis];
    };
    return widen(geometry.u) * gradient(0) + widen(geometry.v) * gradient(1) +
           widen(geometry.w) * gradient(2);
}

} // namespace OpenMMDreiding
