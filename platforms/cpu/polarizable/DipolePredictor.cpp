#include "DipolePredictor.h"
#include <algorithm>

using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding::CpuPolarizable {
namespace {

/** In double precision, because the fit rests on small differences between the products. */
double innerProduct(const float* a, const float* b, size_t count) {
    using Half = float __attribute__((vector_size(2 * width)));
    using Double = double __attribute__((vector_size(4 * width)));
    auto read = [](const float* source) {
        return __builtin_convertvector(loadAs<Half>(source), Double);
    };
    Double even{}, odd{};
    for (size_t n = 0; n < count; n += width) {
        even += read(a + n) * read(b + n);
        odd += read(a + n + width / 2) * read(b + n + width / 2);
    }
    double total = 0;
    for (int lane = 0; lane < width / 2; lane++)
        total += even[lane] + odd[lane];
    return total;
}

} // namespace

DipolePredictor::DipolePredictor(const DipoleFields& fields)
    : fields(fields), particles(fields.sites.model.numParticles()), histories(fields.sites.team),
      teamSum(fields.sites.team) {
    const PolarizableModel& model = fields.sites.model;
    // The squared error of a remembered solution. It limits how far weights may amplify it.
    noise = 0;
    for (const PolarizableParticle& p : model.particles)
        noise += std::pow(0.3 * model.fieldTolerance * p.polarizability, 2);
    for (int entry = 0; entry < entries; entry++) {
        direct[entry].resize(size_t(4) * roundUp(particles));
        mutual[entry].resize(size_t(fields.stride) * roundUp(particles));
    }
}

/** Solves the damped normal equations by elimination. The weights are in the order of `used`. */
DipolePredictor::Weights DipolePredictor::fit(const History& history) const {
    const int count = history.used.size();
    double matrix[depth][depth];
    Weights weights{};
    for (int a = 0; a < count; a++) {
        for (int b = 0; b < count; b++)
            matrix[a][b] = history.products[history.used[a]][history.used[b]];
        matrix[a][a] += noise + 1e-13 * matrix[a][a] + 1e-100;
        weights[a] = history.products[history.used[a]][history.current];
    }
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++) {
            const double factor = matrix[b][a] / matrix[a][a];
            for (int c = a; c < count; c++)
                matrix[b][c] -= factor * matrix[a][c];
            weights[b] -= factor * weights[a];
        }
    for (int a = count - 1; a >= 0; a--) {
        for (int b = a + 1; b < count; b++)
            weights[a] -= matrix[a][b] * weights[b];
        weights[a] /= matrix[a][a];
    }
    // Such weights mean that the earlier fields have nothing to do with this one.
    const bool wild = std::any_of(weights.begin(), weights.end(),
                                  [](double weight) { return !(std::abs(weight) < 1e3); });
    return wild ? Weights{} : weights;
}

void DipolePredictor::predict(int thread, const SlotVectors& field, SlotVectors& dipoles) {
    const Sites& sites = fields.sites;
    const int stride = fields.stride;
    const int* slots = sites.clusters.slotOfItem.data();
    History& history = histories[thread];
    fields.forEach(thread, [&](size_t n) {
        (Float::load(&fields.polarizability[n]) * Float::load(&field[n])).store(&dipoles[n]);
    });
    sites.team.barrier();

    const Range own = sites.team.share(thread, particles, width);
    float* present = direct[history.current].data();
    for (size_t i = own.begin; i < size_t(own.end); i++)
        storeAs(present + 4 * i, loadAs<Float4>(&dipoles[size_t(stride) * slots[i]]));
    auto withPresent = [&](int entry) {
        const size_t begin = size_t(4) * own.begin;
        return innerProduct(present + begin, direct[entry].data() + begin,
                            size_t(4) * roundUp(own.end - own.begin));
    };
    Weights products{};
    for (int entry : history.used)
        products[entry] = withPresent(entry);
    products[history.current] = withPresent(history.current);
    products = teamSum(thread, products);
    for (int entry = 0; entry < entries; entry++)
        history.products[entry][history.current] = history.products[history.current][entry] =
            products[entry];

    const Weights weights = fit(history);
    const int count = history.used.size();
    float factors[depth];
    const float* sources[depth];
    for (int a = 0; a < count; a++)
        factors[a] = weights[a], sources[a] = mutual[history.used[a]].data();
    for (size_t n = size_t(stride) * own.begin; n < size_t(stride) * own.end; n += width) {
        Float predicted = 0;
        for (int a = 0; a < count; a++)
            predicted += factors[a] * Float::load(sources[a] + n);
        forEachQuarter(predicted, [&](int q, Float4 values) {
            const size_t place = n + 4 * q;
            if (const int i = place >> (stride == 4 ? 2 : 3); i < own.end)
                addFloat4(&dipoles[size_t(stride) * slots[i] + (place & (stride - 1))], values);
        });
    }
}

void DipolePredictor::remember(int thread, const SlotVectors& field, const SlotVectors& dipoles) {
    const Sites& sites = fields.sites;
    const size_t stride = fields.stride;
    History& history = histories[thread];
    const int current = history.current;
    const Range slots = sites.share(thread);
    for (int slot = slots.begin; slot < slots.end; slot++)
        if (const int i = sites.clusters.particleInSlot[slot]; i >= 0)
            for (size_t set = 0; set < stride; set += 4) {
                auto at = [&](const SlotVectors& v) {
                    return loadAs<Float4>(&v[stride * slot + set]);
                };
                storeAs(&mutual[current][stride * i + set],
                        at(dipoles) - at(fields.polarizability) * at(field));
            }

    // A second solution for the same field replaces the first.
    std::vector<int>& used = history.used;
    auto replaced = std::find_if(used.begin(), used.end(), [&](int entry) {
        const double own = history.products[current][current];
        return own + history.products[entry][entry] - 2 * history.products[entry][current] <=
               1e-10 * own;
    });
    if (replaced == used.end() && used.size() == depth)
        replaced = used.begin();
    if (replaced == used.end()) {
        history.current = used.size() + 1;
    } else {
        history.current = *replaced;
        used.erase(replaced);
    }
    used.push_back(current);
}

} // namespace OpenMMDreiding::CpuPolarizable
