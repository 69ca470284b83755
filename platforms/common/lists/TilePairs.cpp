#include "lists/TilePairs.h"
#include <utility>

namespace OpenMMDreiding {

void TilePairs::setValues(std::shared_ptr<TileList> list, const std::vector<double>& particleValues,
                          const std::vector<double>& scales) {
    if (std::exchange(tiles, list) != list) {
        std::vector<int> atoms;
        for (const auto& [first, second] : tiles->excluded)
            atoms.insert(atoms.end(), {first, second});
        exceptionAtoms.upload(atoms);
        siteForces.zero(3 * size_t(tiles->order.numSites));
    }
    particles.upload(particleValues);
    exceptionScales.upload(scales);
    gatheredGeneration = -1;
}

const DeviceArray& TilePairs::bySite() {
    SiteOrder& order = tiles->order;
    if (std::exchange(gatheredGeneration, order.generation()) != order.generation())
        order.gather(particles, 2, siteParticles);
    return siteParticles;
}

} // namespace OpenMMDreiding
