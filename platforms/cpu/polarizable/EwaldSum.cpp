#include "EwaldSum.h"

using OpenMM::Vec3;
using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding::CpuPolarizable {

EwaldSum::EwaldSum(Sites& sites, SplineGrid& grid, int term)
    : sites(sites), grid(grid), options(sites.model.terms[term]),
      dispersion(term == Term::Dispersion), alpha(options.ewaldAlpha),
      coulomb(sites.model.options.coulombConstant), influence(grid.convolution.newKernel()),
      boxes(sites.team), permanentPotentials(dispersion ? 0 : sites.capacity() / width) {
    for (int axis = 0; axis < 3; axis++)
        for (double modulus : polarizableSplineModuli(options, axis))
            inverseModuli[axis].push_back(1 / modulus);
}

bool EwaldSum::suits(int other) const {
    const PolarizableTermOptions& term = sites.model.terms[other];
    return grid.suits(term) && dispersion == (other == Term::Dispersion) &&
           term.ewaldAlpha == options.ewaldAlpha &&
           term.leastSquaresModuli == options.leastSquaresModuli;
}

void EwaldSum::findInfluence(int thread, const Box& box) {
    auto reciprocal = [&](const Vec3& a, const Vec3& b) {
        const Vec3 v = a.cross(b) / box.volume();
        return Vector{v[0], v[1], v[2]};
    };
    Vector ofX = reciprocal(box.b, box.c), ofY = reciprocal(box.c, box.a),
           ofZ = reciprocal(box.a, box.b);
    const bool triclinic = box.b[0] != 0 || box.c[0] != 0 || box.c[1] != 0;
    const float inverseVolume = 1 / box.volume();
    const std::array<int, 3> size = options.gridSize;
    grid.convolution.fillKernel(thread, influence.data(), [&](int kx, Int ky, int kz) {
        // The highest frequency of an even axis has no sign, so its two values are averaged.
        auto exact = [&](float tie) {
            auto frequency = [&](Float k, int axis) {
                return select(2 * k + tie < size[axis], k, k - size[axis]);
            };
            Vector h =
                frequency(kx, 0) * ofX + frequency(toFloat(ky), 1) * ofY + frequency(kz, 2) * ofZ;
            const Float h2 = dot(h, h);
            return keep(h2 > 0, dispersion ? F::dispersionInfluence(h2, alpha)
                                           : F::coulombInfluence(h2, alpha));
        };
        return (triclinic ? 0.5f * (exact(0.5f) + exact(-0.5f)) : exact(0.5f)) *
               (inverseVolume * inverseModuli[0][kx] * inverseModuli[2][kz]) *
               gather(inverseModuli[1].data(), ky);
    });
}

void EwaldSum::update(int thread, const Box& box) {
    if (Box& last = boxes[thread]; last.a != box.a || last.b != box.b || last.c != box.c)
        findInfluence(thread, last = box);
    if (dispersion)
        return;
    grid.spreadMultipoles(thread);
    grid.convolve(thread, influence.data());
    const Range slots = sites.share(thread);
    for (int first = slots.begin; first < slots.end; first += width)
        permanentPotentials[first / width] = grid.potentials(first);
}

double EwaldSum::addMultipoleTerm(int thread) {
    F::Matrix toGrid = grid.toGrid();
    const Range slots = sites.share(thread);
    double energy = 0;
    for (int first = slots.begin; first < slots.end; first += width) {
        F::Multipole m = sites.wholeMultipoles(first);
        const F::GridPotential& potential = permanentPotentials[first / width];
        F::SiteResult site = F::multipoleInPotential(m, potential, toGrid);
        energy += sum(0.5f * site.energy + F::selfEnergy(m, alpha));
        addQuads(sites.derivatives.of(thread), Consecutive{first},
                 {Float(coulomb) * site.force,
                  coulomb * (potential.value + F::selfPotential(alpha) * m.charge)},
                 {Float(coulomb) * site.torque, 0});
    }
    return sites.model.options.coulombConstant * energy;
}

double EwaldSum::addDispersionTerm(int thread) {
    grid.spreadC6(thread);
    grid.convolve(thread, influence.data());
    const Range slots = sites.share(thread);
    double energy = 0;
    for (int slot = slots.begin; slot < slots.end; slot++) {
        float field[4] = {};
        grid.addFields({slot, slot + 1}, field, 0);
        const float c6 = sites.c6[slot];
        addFloat4(sites.derivatives.of(thread) + size_t(8) * slot,
                  c6 * Float4{field[0], field[1], field[2], 0});
        energy += c6 * field[3];
    }
    return energy / 2;
}

void EwaldSum::addPermanentField(int thread, float* field, int stride) {
    F::Matrix toGrid = grid.toGrid();
    const Range slots = sites.share(thread);
    for (int first = slots.begin; first < slots.end; first += width)
        addQuad(field, stride, Consecutive{first},
                {F::gridField(permanentPotentials[first / width], toGrid) +
                     F::selfField(alpha) * sites.wholeMultipoles(first).dipole,
                 0});
}

void EwaldSum::addDipoleField(int thread, const float* dipoles, float* field, int stride) {
    grid.spreadDipoles(thread, dipoles, stride);
    grid.convolve(thread, influence.data());
    const Range slots = sites.share(thread);
    grid.addFields(slots, field, stride);
    const float self = PolarizableFormulas<float>::selfField(alpha);
    for (size_t n = size_t(stride) * slots.begin; n < size_t(stride) * slots.end; n += stride)
        addFloat4(field + n, self * loadAs<Float4>(dipoles + n));
}

void EwaldSum::addDipoleDerivatives(int thread, const float* dipoles, float permanent,
                                    const float* partners, float mutual, int stride) {
    grid.spreadDipoles(thread, dipoles, stride);
    grid.convolve(thread, influence.data());
    F::Matrix toGrid = grid.toGrid();
    const Float weight = coulomb * permanent;
    const Range slots = sites.share(thread);
    for (int first = slots.begin; first < slots.end; first += width) {
        F::GridPotential potential = grid.potentials(first);
        auto forceOn = [&](Vector dipole, const F::GridPotential& in) {
            return F::multipoleInPotential(F::pointDipole(dipole), in, toGrid).force;
        };
        const Consecutive lanes{first};
        Vector u = loadQuad(dipoles, stride, lanes).xyz;
        F::Multipole m = sites.wholeMultipoles(first);
        F::SiteResult site = F::multipoleInPotential(m, potential, toGrid);
        Vector force = weight * (site.force + forceOn(u, permanentPotentials[first / width]));
        if (partners)
            force +=
                Float(coulomb * mutual) * forceOn(loadQuad(partners, stride, lanes).xyz, potential);
        addQuads(sites.derivatives.of(thread), lanes, {force, weight * potential.value},
                 {weight * (site.torque + F::selfField(alpha) * cross(m.dipole, u)), 0});
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
