#pragma once

#include "device/DeviceSums.h"
#include "lists/TileList.h"

namespace OpenMMDreiding {

/** A sum over the pairs of a TileList and over its exclusions, by the kernels of tilePairs.cc. */
class TilePairs {
public:
    struct Kernels {
        DeviceKernel computePairs, finishPairs;
    };

    /** FEW_TYPES, for a program's variant. */
    static bool areFew(int numTypes) { return numTypes <= 48; } // LOCAL_TYPES in tilePairs.cc

    TilePairs(const Device& device, const DeviceStatus& status) : device(device), status(status) {}

    /** Takes a factor and a type for each particle, and two scales for each of the list's
     * exclusions. */
    void setValues(std::shared_ptr<TileList> list, const std::vector<double>& particleValues,
                   const std::vector<double>& scales);

    /** The particles' values in the order of the sites. Call after the order's update. */
    const DeviceArray& bySite();

    /** `model` gives MODEL_PARAMETERS, and `positions` holds a real4 for each atom. */
    template <class Model, class Positions>
    void compute(Kernels& kernels, const Model& model, Positions& positions, const DeviceBox& box,
                 const DeviceSums& sums) {
        const int numSites = tiles->order.numSites, numExceptions = tiles->excluded.size();
        tiles->walk(kernels.computePairs, bySite(), squared(tiles->getCutoff()), model, siteForces,
                    numSites, sums, status);
        kernels.finishPairs(std::max(numSites, numExceptions), siteForces, numSites,
                            tiles->order.atoms(), numExceptions, exceptionAtoms, exceptionScales,
                            positions, particles, box, box.imageReach(tiles->getCutoff()), model,
                            ForceBuffer{status}, sums);
    }

    /** An infinite cutoff becomes a float that no squared distance reaches. */
    static double squared(double cutoff) { return std::min(cutoff * cutoff, 1e30); }

private:
    const Device& device;
    const DeviceStatus& status;
    std::shared_ptr<TileList> tiles;
    long long gatheredGeneration = -1;
    DeviceArray particles{device, DeviceArray::Real, "particles"};
    DeviceArray siteParticles{device, DeviceArray::Real, "siteParticles"};
    DeviceArray siteForces{device, DeviceArray::Long, "siteForces"};
    DeviceArray exceptionAtoms{device, DeviceArray::Int, "exceptionAtoms"};
    DeviceArray exceptionScales{device, DeviceArray::Real, "exceptionScales"};
};

} // namespace OpenMMDreiding
