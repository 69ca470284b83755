#include "DipoleFields.h"

namespace OpenMMDreiding::CpuPolarizable {

void DipoleFields::collect(int thread, SlotVectors& field) {
    sites.team.barrier();
    pairs.fields.drain(thread, sites.share(thread), field.data());
}

void DipoleFields::ofMultipoles(int thread, SlotVectors& field) {
    const Range slots = sites.share(thread);
    for (int slot = slots.begin; slot < slots.end; slot++)
        for (int set = 0; set < stride; set += 4)
            simd::storeAs(&polarizability[size_t(stride) * slot + set],
                          sites.polarizability[slot] * Float4{1, 1, 1, 0});
    pairs.addPermanentFields(thread);
    collect(thread, field);
    for (int set = 0; ewald && set < stride; set += 4)
        ewald->addPermanentField(thread, &field[set], stride);
}

void DipoleFields::ofDipoles(int thread, const SlotVectors& dipoles, SlotVectors& field) {
    sites.team.barrier();
    pairs.addDipoleFields(thread, dipoles.data(), false);
    collect(thread, field);
    for (int set = 0; ewald && set < stride; set += 4)
        ewald->addDipoleField(thread, &dipoles[set], &field[set], stride);
}

void DipoleFields::ofNearDipoles(int thread, const SlotVectors& dipoles, SlotVectors& field) {
    sites.team.barrier();
    pairs.addDipoleFields(thread, dipoles.data(), true);
    collect(thread, field);
}

void DipoleFields::addDerivatives(int thread, const SlotVectors& dipoles,
                                  const std::vector<DipoleCoupling>& couplings) {
    sites.team.barrier();
    pairs.addDerivatives(thread, dipoles.data(), couplings);
    if (!ewald)
        return;
    const float weight = 4.0f / stride;
    for (int set = 0; set < stride; set += 4) {
        const float* otherSet = sites.model.isMutual() ? &dipoles[stride - 4 - set] : nullptr;
        ewald->addDipoleDerivatives(thread, &dipoles[set], weight, otherSet, weight, stride);
    }
    for (const auto [u, v] : couplings) {
        ewald->addDipoleDerivatives(thread, u, 0, v, 0.5f, stride);
        ewald->addDipoleDerivatives(thread, v, 0, u, 0.5f, stride);
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
