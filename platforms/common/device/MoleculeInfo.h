#pragma once

#include "device/Device.h"

namespace OpenMMDreiding {

/**
 * Tells OpenMM which molecules a force cannot tell apart. OpenMM swaps such molecules in its arrays
 * and wraps each one into the box, and kernels then find the same parameters at each index.
 */
class MoleculeInfo {
public:
    /** Particles that must stay in one molecule, with the parameters of their term. */
    struct Group {
        std::vector<int> particles;
        std::vector<double> parameters;
    };

    struct Description {
        /** The parameters of each particle; empty if particles have none. */
        std::vector<std::vector<double>> particles;
        std::vector<Group> groups;

        /**
         * For a force between molecules that ignores the box: in a periodic System, moving one
         * molecule by a box vector would change its energy, so all must move together.
         */
        void forbidWrapping(const OpenMM::System& system);
    };

    explicit MoleculeInfo(const Device& device) : device(device) {}
    MoleculeInfo(const MoleculeInfo&) = delete;

    /** Call while the Context is made, and again whenever parameters change. */
    void describe(Description changed);

private:
    class Adapter;

    const Device& device;
    Description description;
    OpenMM::ComputeForceInfo* adapter = nullptr;
};

} // namespace OpenMMDreiding
