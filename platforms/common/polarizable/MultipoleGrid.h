#pragma once

#include "device/DeviceSums.h"
#include "device/PmeGrid.h"
#include "polarizable/MultipoleSites.h"

namespace OpenMMDreiding::CommonPolarizable {

/** The reciprocal part of a term's Ewald sum. It has a channel for each set of dipoles. */
class MultipoleGrid {
public:
    MultipoleGrid(Programs& programs, const MultipoleSites& sites, const PolarizableModel& model,
                  int term, int numChannels);

    /** Whether a term with these options has this very sum. */
    bool serves(const PolarizableTermOptions& other) const;
    const int numChannels;

    /** Starts an evaluation, and finds the potential of these Sites. The rest build on it. */
    void setSources(const DeviceArray& multipoles);

    /** Adds `factor` times the sources' energy to a term, with its derivatives. */
    void addEnergy(const DeviceArray& multipoles, int term, double factor, const DeviceSums& sums);

    void addPermanentFields(DeviceArray& rowFields);
    void addDipoleFields(const DeviceArray& dipoles, DeviceArray& rowFields);
    void addPolarizationForces(const DeviceArray& dipoles, double coulomb, bool withPermanent,
                               bool withMutual);

    /** Gives STENCIL_PARAMETERS. */
    void passTo(KernelArguments& arguments) const {
        arguments.add(shape, numChannels, toGrid[0], toGrid[1], toGrid[2], corners, splines);
    }

private:
    void setBox(const DeviceBox& box);
    void convolve(const DeviceArray& sources, bool areDipoles);

    const Device& device;
    const MultipoleSites& sites;
    const PolarizableTermOptions options;
    const bool isDispersion;
    const OpenMM::mm_int4 shape;
    PmeGrid grid;
    DeviceBox influenceBox;
    Real4 toGrid[3];
    DeviceArray moduli{device, DeviceArray::Real, "moduli"};
    DeviceArray influence{device, DeviceArray::Real, "influence"};
    DeviceArray corners{device, DeviceArray::Int, "corners"};
    DeviceArray splines{device, DeviceArray::Real, "splines"};
    DeviceArray sitePotentials{device, DeviceArray::Real, "sitePotentials"};
    DeviceArray dipolePotentials{device, DeviceArray::Real, "dipolePotentials"};
    DeviceKernel findSplines, spreadSources, findInfluence, applyInfluence, interpolatePotentials,
        addGridEnergies, permanentFields, dipoleFields, polarizationForces;
};

} // namespace OpenMMDreiding::CommonPolarizable
