#include "StockKernels.h"
#include "openmm/OpenMMException.h"
#include "openmm/internal/CMAPTorsionForceImpl.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferenceCMAPTorsionIxn.h"
#include <optional>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

/** OpenMM's own sum, kept between steps. Its kernel copies every map at each evaluation. */
class CmapKernel : public CalcCMAPTorsionForceKernel {
public:
    CmapKernel(std::string name, const Platform& platform, ContextImpl&)
        : CalcCMAPTorsionForceKernel(name, platform) {}

    void initialize(const System&, const CMAPTorsionForce& force) override {
        periodic = force.usesPeriodicBoundaryConditions();
        read(force);
    }

    void copyParametersToContext(ContextImpl&, const CMAPTorsionForce& force) override {
        read(force);
    }

    double execute(ContextImpl& context, bool, bool) override {
        ReferencePlatform::PlatformData& state = hostState(context);
        if (periodic)
            sum->setPeriodic(state.periodicBoxVectors);
        double energy = 0;
        sum->calculateIxn(*state.positions, *state.forces, &energy);
        return energy;
    }

private:
    void read(const CMAPTorsionForce& force) {
        std::vector<std::vector<std::vector<double>>> patches(force.getNumMaps());
        for (int map = 0, size; map < force.getNumMaps(); map++) {
            std::vector<double> energies;
            force.getMapParameters(map, size, energies);
            CMAPTorsionForceImpl::calcMapDerivatives(size, energies, patches[map]);
        }
        std::vector<int> maps(force.getNumTorsions());
        std::vector<std::vector<int>> rows(maps.size(), std::vector<int>(8));
        for (size_t i = 0; i < maps.size(); i++) {
            std::vector<int>& p = rows[i];
            force.getTorsionParameters(i, maps[i], p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]);
            if (maps[i] < 0 || maps[i] >= force.getNumMaps())
                throw OpenMMException("CMAPTorsionForce: there is no map " +
                                      std::to_string(maps[i]));
        }
        if (sum && rows != particles)
            throwTermsChanged(force);
        particles = std::move(rows);
        sum.emplace(patches, maps, particles);
    }

    std::optional<ReferenceCMAPTorsionIxn> sum;
    std::vector<std::vector<int>> particles;
    bool periodic = false;
};

} // namespace

void addCmapKernel(KernelTable& table) {
    table.insert(kernelEntry<CmapKernel>());
}

} // namespace OpenMMDreiding
