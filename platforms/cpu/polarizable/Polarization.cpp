#include "Polarization.h"

using OpenMM::Vec3;

namespace OpenMMDreiding::CpuPolarizable {

Polarization::Polarization(Sites& sites, const PairRows& rows, const SlaterTable& penetration,
                           EwaldSum* ewald)
    : model(sites.model), fields(sites, rows, penetration, ewald), field(fields.newVectors()),
      dipoles(fields.newVectors()) {
    if (model.isMutual()) {
        solver.emplace(fields);
        return;
    }
    orders.assign(model.orderWeights.size(), fields.newVectors());
    tails.assign(orders.size() - 1, fields.newVectors());
    for (size_t n = 0; n < tails.size(); n++)
        couplings.push_back({&orders[n][fields.stride - 4], tails[n].data()});
}

// Simmonett, Pickard, Ponder and Brooks 2016.
void Polarization::extrapolate(int thread) {
    for (size_t order = 0; order < orders.size(); order++) {
        if (order > 0)
            fields.ofDipoles(thread, orders[order - 1], orders[order]);
        const SlotVectors& cause = order > 0 ? orders[order] : field;
        fields.forEach(thread, [&](size_t n) {
            (Float::load(&fields.polarizability[n]) * Float::load(&cause[n]))
                .store(&orders[order][n]);
        });
    }
    for (size_t shift = 0; shift < orders.size(); shift++) {
        SlotVectors& target = shift == 0 ? dipoles : tails[shift - 1];
        fields.forEach(thread, [&](size_t n) {
            Float total = 0;
            for (size_t order = 0; order + shift < orders.size(); order++)
                total += model.orderWeights[order + shift] * Float::load(&orders[order][n]);
            total.store(&target[n]);
        });
    }
}

double Polarization::crossProduct(int thread, const SlotVectors& direct,
                                  const SlotVectors& polar) const {
    const Range slots = fields.sites.share(thread);
    const int stride = fields.stride;
    double total = 0;
    for (int first = slots.begin; first < slots.end; first += width)
        total += sum(dot(loadQuad(direct.data(), stride, Consecutive{first}).xyz,
                         loadQuad(&polar[stride - 4], stride, Consecutive{first}).xyz));
    return total;
}

double Polarization::compute(int thread, bool includeForces) {
    fields.ofMultipoles(thread, field);
    double product = 0;
    if (solver) {
        solver->solve(thread, field, dipoles);
        // The exact product exceeds that before the last change by uinp . residual.
        product = crossProduct(thread, solver->residual, dipoles) -
                  crossProduct(thread, solver->change, field);
    } else {
        extrapolate(thread);
    }
    product += crossProduct(thread, dipoles, field);
    if (includeForces)
        fields.addDerivatives(thread, dipoles, couplings);
    return -model.options.coulombConstant / 2 * product;
}

void Polarization::getDipoles(std::vector<Vec3>& uind, std::vector<Vec3>& uinp) const {
    uind.clear();
    uinp.clear();
    for (int slot : fields.sites.clusters.slotOfItem) {
        const float *direct = &dipoles[size_t(fields.stride) * slot],
                    *polar = direct + fields.stride - 4;
        uind.emplace_back(direct[0], direct[1], direct[2]);
        uinp.emplace_back(polar[0], polar[1], polar[2]);
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
