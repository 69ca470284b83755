#include "device/MoleculeInfo.h"
#include "device/Wrapping.h"
#include <algorithm>
#include <numeric>

using namespace OpenMM;

namespace OpenMMDreiding {

/** OpenMM deletes this through a base class without a virtual destructor, so it owns nothing. */
class MoleculeInfo::Adapter : public ComputeForceInfo {
public:
    explicit Adapter(const Description& description) : description(description) {}

    bool areParticlesIdentical(int first, int second) override {
        return description.particles.empty() ||
               description.particles[first] == description.particles[second];
    }
    int getNumParticleGroups() override { return description.groups.size(); }
    void getParticlesInGroup(int index, std::vector<int>& particles) override {
        particles = description.groups[index].particles;
    }
    bool areGroupsIdentical(int first, int second) override {
        const Group &a = description.groups[first], &b = description.groups[second];
        return a.particles.size() == b.particles.size() && a.parameters == b.parameters;
    }

private:
    const Description& description;
};

void MoleculeInfo::Description::forbidWrapping(const System& system) {
    if (!system.usesPeriodicBoundaryConditions())
        return;
    Group everything{std::vector<int>(system.getNumParticles()), {}};
    std::iota(everything.particles.begin(), everything.particles.end(), 0);
    groups.push_back(std::move(everything));
}

void MoleculeInfo::describe(Description changed) {
    if (!adapter) {
        description = std::move(changed);
        adapter = new Adapter(description);
        device.cc.addForce(adapter);
        requestWrapping(device);
        return;
    }
    const auto sameParticles = [](const Group& a, const Group& b) {
        return a.particles == b.particles;
    };
    if (std::equal(changed.groups.begin(), changed.groups.end(), description.groups.begin(),
                   description.groups.end(), sameParticles)) {
        description = std::move(changed);
    } else {
        // OpenMM finds its molecules only once. With other groups, no two may be swapped.
        description.particles.resize(device.cc.getNumAtoms());
        for (size_t i = 0; i < description.particles.size(); i++)
            description.particles[i] = {double(i)};
    }
    device.cc.invalidateMolecules(adapter);
}

} // namespace OpenMMDreiding
