#include "SplineGrid.h"
#include "dreiding/internal/BSpline.h"
#include "dreiding/internal/polarizable/Sites.h"

using OpenMM::Vec3;
using namespace OpenMMDreiding::simd;

#define UNROLLED _Pragma("GCC unroll 6")

namespace OpenMMDreiding::CpuPolarizable {
namespace {

DREIDING_INLINE Float4 fold(Float4 v) {
    return v;
}

DREIDING_INLINE Float4 fold(Float8 v) {
    return __builtin_shufflevector(v, v, 0, 1, 2, 3) + __builtin_shufflevector(v, v, 4, 5, 6, 7);
}

/** The sum over the lanes of each of four vectors. */
template <class Line> DREIDING_INLINE Float4 laneSums(Line a, Line b, Line c, Line d) {
    auto pairUp = [](Float4 p, Float4 q) {
        return __builtin_shufflevector(p, q, 0, 1, 4, 5) +
               __builtin_shufflevector(p, q, 2, 3, 6, 7);
    };
    const Float4 ab = pairUp(fold(a), fold(b)), cd = pairUp(fold(c), fold(d));
    return __builtin_shufflevector(ab, cd, 0, 2, 4, 6) +
           __builtin_shufflevector(ab, cd, 1, 3, 5, 7);
}

} // namespace

/** The points and weights of one slot. A Line holds points along z, all or a piece of them. */
template <int Order> struct SplineGrid::Stencil {
    using Line = std::conditional_t<Order != 0 && width >= 8, Float8, Float4>;
    static constexpr int piece = sizeof(Line) / sizeof(float);
    static constexpr int capacity = Order ? Order : maxSplineOrder;

    DREIDING_INLINE Stencil(const SplineGrid& grid, int slot)
        : order(Order ? Order : grid.options.splineOrder), pitch(roundUp(order, 4)),
          low(&grid.lowWeights[size_t(6) * pitch * slot]),
          high(&grid.highWeights[size_t(6) * pitch * slot]),
          planes(&grid.planeOffsets[grid.corners[0][slot]]) {
        UNROLLED for (int y = 0; y < order; y++) rows[y] =
            grid.rowOffsets[grid.corners[1][slot] + y] + grid.corners[2][slot];
    }

    DREIDING_INLINE const float* weights(int derivative, int axis) const {
        return (derivative < 2 ? low : high) + (derivative % 2 * 3 + axis) * pitch;
    }
    DREIDING_INLINE Line alongZ(int derivative, int z) const {
        return loadAs<Line>(weights(derivative, 2) + z);
    }

    /** sums[a][b] has the a-th derivative along x and the b-th along y, for a + b <= Most. */
    template <int Most>
    DREIDING_INLINE void contract(const float* grid, int z,
                                  Line (&sums)[Most + 1][Most + 1]) const {
        UNROLLED for (int y = 0; y < order; y++) {
            Line overX[Most + 1] = {};
            UNROLLED for (int x = 0; x < order; x++) {
                const Line values = loadAs<Line>(grid + planes[x] + rows[y] + z);
                UNROLLED for (int a = 0; a <= Most; a++) overX[a] =
                    x == 0 ? weights(a, 0)[x] * values : overX[a] + weights(a, 0)[x] * values;
            }
            UNROLLED for (int a = 0; a <= Most; a++) UNROLLED for (int b = 0; a + b <= Most; b++)
                sums[a][b] += weights(b, 1)[y] * overX[a];
        }
    }

    /** Adds a multipole in grid coordinates, up to this rank. */
    template <int Rank>
    DREIDING_INLINE void add(const Single::Multipole& source, float* grid) const {
        const auto& [charge, d, q] = source;
        for (int z = 0; z < order; z += piece) {
            // What multiplies each derivative of the weight along x, for each y.
            Line byX[Rank + 1][capacity];
            const Line w0 = alongZ(0, z);
            UNROLLED for (int y = 0; y < order; y++) {
                const float v0 = weights(0, 1)[y];
                if constexpr (Rank == 0) {
                    byX[0][y] = v0 * (charge * w0);
                } else if constexpr (Rank == 1) {
                    byX[0][y] = v0 * (d.z * alongZ(1, z)) + weights(1, 1)[y] * (d.y * w0);
                    byX[1][y] = v0 * (d.x * w0);
                } else {
                    const float v1 = weights(1, 1)[y], v2 = weights(2, 1)[y];
                    const Line w1 = alongZ(1, z), w2 = alongZ(2, z);
                    byX[0][y] = v0 * (charge * w0 + d.z * w1 + q.zz * w2) +
                                v1 * (d.y * w0 + 2 * q.yz * w1) + v2 * (q.yy * w0);
                    byX[1][y] = v0 * (d.x * w0 + 2 * q.xz * w1) + v1 * (2 * q.xy * w0);
                    byX[2][y] = v0 * (q.xx * w0);
                }
            }
            UNROLLED for (int x = 0; x < order; x++) {
                float* plane = grid + planes[x] + z;
                float u[Rank + 1];
                UNROLLED for (int a = 0; a <= Rank; a++) u[a] = weights(a, 0)[x];
                UNROLLED for (int y = 0; y < order; y++) {
                    Line values = loadAs<Line>(plane + rows[y]);
                    UNROLLED for (int a = 0; a <= Rank; a++) values += u[a] * byX[a][y];
                    storeAs(plane + rows[y], values);
                }
            }
        }
    }

    const int order, pitch;
    const float *low, *high;
    const size_t* planes;
    size_t rows[capacity];
};

SplineGrid::SplineGrid(const Sites& sites, const PolarizableTermOptions& options)
    : convolution(sites.team, options.gridSize), sites(sites), options(options),
      pitch(roundUp(options.splineOrder, 4)), grid(sites.team, convolution),
      lowWeights(size_t(6) * pitch * sites.capacity()), highWeights(lowWeights.size()) {
    for (AlignedVector<int32_t>& corner : corners)
        corner.resize(sites.capacity());
    const auto [nx, ny, nz] = options.gridSize;
    for (int x = 0; x < nx + options.splineOrder; x++)
        planeOffsets.push_back(x % nx * convolution.planeStride());
    for (int y = 0; y < ny + options.splineOrder; y++)
        rowOffsets.push_back(y % ny * convolution.rowStride());
}

template <class Body> void SplineGrid::withOrder(Body body) const {
    if (options.splineOrder == 5)
        body(std::integral_constant<int, 5>());
    else
        body(std::integral_constant<int, 0>());
}

F::Matrix SplineGrid::toGrid() const {
    auto repeat = [](const Triple<float>& v) { return Vector{v.x, v.y, v.z}; };
    return {repeat(transform.x), repeat(transform.y), repeat(transform.z)};
}

void SplineGrid::place(int thread, const Vec3* positions, const Box& box) {
    const Vec3 reciprocal[3] = {box.b.cross(box.c) / box.volume(),
                                box.c.cross(box.a) / box.volume(),
                                box.a.cross(box.b) / box.volume()};
    if (thread == 0) {
        auto row = [&](int axis) {
            const Vec3 v = reciprocal[axis] * options.gridSize[axis];
            return Triple<float>{float(v[0]), float(v[1]), float(v[2])};
        };
        transform = {row(0), row(1), row(2)};
    }
    const int* particles = sites.clusters.particleInSlot.data();
    const Range slots = sites.share(thread);
    char* marks = grid.beginMarks(thread);
    for (int first = slots.begin; first < slots.end; first += width) {
        float fractions[3][width];
        for (int lane = 0; lane < width; lane++) {
            const Vec3 position = positions[std::max(0, particles[first + lane])];
            UNROLLED for (int axis = 0; axis < 3; axis++) {
                const double turns = reciprocal[axis].dot(position) - options.gridOrigin[axis];
                const double u = (turns - std::floor(turns)) * options.gridSize[axis];
                const int corner = int(u);
                corners[axis][first + lane] = corner < options.gridSize[axis] ? corner : 0;
                fractions[axis][lane] = u - corner;
            }
            if (particles[first + lane] >= 0)
                marks[corners[0][first + lane]] = 1;
        }
        withOrder([&](auto order) { placeSlots<order>(first, fractions); });
    }
    grid.endMarks(thread, options.splineOrder);
    sites.team.barrier();
}

template <int Order> void SplineGrid::placeSlots(int first, const float (&fractions)[3][width]) {
    const int order = Order ? Order : options.splineOrder, padded = roundUp(order, 4);
    for (int axis = 0; axis < 3; axis++) {
        Float weights[4][roundUp(Stencil<Order>::capacity, 4)] = {};
        bSplineWeights<3>(Float::load(fractions[axis]), order, weights);
        UNROLLED for (int derivative = 0; derivative < 4; derivative++) {
            float* target = (derivative < 2 ? lowWeights : highWeights).data() +
                            (size_t(6) * first + derivative % 2 * 3 + axis) * padded;
            UNROLLED for (int n = 0; n < padded; n += 4) {
                Float* w = &weights[derivative][n];
                transposeQuarters(w[0], w[1], w[2], w[3]);
                UNROLLED for (int k = 0; k < 4; k++)
                    forEachQuarter(w[k], [&](int q, Float4 values) {
                        storeAs(target + (4 * q + k) * 6 * padded + n, values);
                    });
            }
        }
    }
}

template <int Rank, class Source> void SplineGrid::spread(int thread, Source source) {
    const int* particles = sites.clusters.particleInSlot.data();
    const Range slots = sites.share(thread);
    float* values = grid.part(thread);
    const Single::Matrix matrix = transform;
    withOrder([&](auto order) {
        for (int slot = slots.begin; slot < slots.end; slot++)
            if (particles[slot] >= 0)
                Stencil<order>(*this, slot)
                    .template add<Rank>(Single::transformMultipole(matrix, source(slot)), values);
    });
    grid.sum(thread);
}

void SplineGrid::spreadC6(int thread) {
    spread<0>(thread, [&](int slot) { return Single::Multipole{sites.c6[slot], {}, {}}; });
}

void SplineGrid::spreadDipoles(int thread, const float* records, int stride) {
    spread<1>(thread, [=](int slot) {
        return Single::pointDipole(loadAs<Triple<float>>(records + size_t(stride) * slot));
    });
}

void SplineGrid::spreadMultipoles(int thread) {
    spread<2>(thread, [&](int slot) {
        const Site& site = sites.records[slot];
        return Single::withCharge(site.multipole,
                                  site.multipole.charge +
                                      (sites.model.form.penetration ? site.damping[0] : 0));
    });
}

void SplineGrid::addFields(Range slots, float* records, int stride) const {
    auto back = [](const Triple<float>& row) { return Float4{-row.x, -row.y, -row.z, 0}; };
    const Float4 ofX = back(transform.x), ofY = back(transform.y), ofZ = back(transform.z);
    withOrder([&](auto order) {
        for (int slot = slots.begin; slot < slots.end; slot++) {
            const Stencil<order> stencil(*this, slot);
            Float4 total{};
            for (int z = 0; z < stencil.order; z += stencil.piece) {
                typename Stencil<order>::Line s[2][2] = {};
                stencil.template contract<1>(grid.data(), z, s);
                const auto w0 = stencil.alongZ(0, z), w1 = stencil.alongZ(1, z);
                total += laneSums(s[1][0] * w0, s[0][1] * w0, s[0][0] * w1, s[0][0] * w0);
            }
            addFloat4(records + size_t(stride) * slot, total * Float4{0, 0, 0, 1} + total[0] * ofX +
                                                           total[1] * ofY + total[2] * ofZ);
        }
    });
}

F::GridPotential SplineGrid::potentials(int first) const {
    constexpr int count = sizeof(F::GridPotential) / sizeof(Float);
    Float4 records[width][count / 4] = {};
    withOrder([&](auto order) {
        for (int lane = 0; lane < width; lane++) {
            const Stencil<order> stencil(*this, first + lane);
            for (int z = 0; z < stencil.order; z += stencil.piece) {
                typename Stencil<order>::Line s[4][4] = {};
                stencil.template contract<3>(grid.data(), z, s);
                auto d = [&](int a, int b, int c) { return s[a][b] * stencil.alongZ(c, z); };
                // In the order of GridPotential's members.
                records[lane][0] += laneSums(d(0, 0, 0), d(1, 0, 0), d(0, 1, 0), d(0, 0, 1));
                records[lane][1] += laneSums(d(2, 0, 0), d(1, 1, 0), d(1, 0, 1), d(0, 2, 0));
                records[lane][2] += laneSums(d(0, 1, 1), d(0, 0, 2), d(3, 0, 0), d(2, 1, 0));
                records[lane][3] += laneSums(d(2, 0, 1), d(1, 2, 0), d(1, 1, 1), d(1, 0, 2));
                records[lane][4] += laneSums(d(0, 3, 0), d(0, 2, 1), d(0, 1, 2), d(0, 0, 3));
            }
        }
    });
    Quad quads[count / 4];
    for (int n = 0; n < count / 4; n++)
        quads[n] = loadQuad(reinterpret_cast<const float*>(records) + 4 * n, count, Consecutive{0});
    return loadAs<F::GridPotential>(quads);
}

} // namespace OpenMMDreiding::CpuPolarizable

#undef UNROLLED
