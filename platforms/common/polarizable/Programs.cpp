#include "polarizable/Programs.h"

#include "lists/TilePairs.h"

namespace OpenMMDreiding::CommonPolarizable {
namespace {

static_assert(Term::VanDerWaals == 0 && Term::Repulsion == 1 && Term::Dispersion == 2 &&
                  Term::Multipole == 3 && Term::Polarization == 4 && Term::ChargeTransfer == 5,
              "layout.cc repeats these values");

std::vector<std::string> withFormulas(std::initializer_list<const char*> own) {
    std::vector<std::string> files = {"sites.cc", "neighbors.cc", "dialect.cc"};
    for (const char* name : {"multipoles", "frames", "radial", "pairs", "reciprocal"})
        files.push_back(std::string("polarizable/formulas/") + name + ".inc");
    files.push_back("polarizable/layout.cc");
    files.insert(files.end(), own.begin(), own.end());
    return files;
}

DeviceProgram::Definitions electrostaticsVariant(const PolarizableForm& form) {
    DeviceProgram::Definitions variant;
    variant[form.damping == Damping::Slater ? "SLATER_DAMPING" : "THOLE_DAMPING"];
    if (form.penetration)
        variant["PENETRATION"];
    return variant;
}

const DeviceProgram sites("polarizableSites", withFormulas({"partners.cc", "polarizable/sites.cc"}),
                          {"findLabMultipoles", "applyTorques", "markScaledPairs"});
const DeviceProgram
    electrostatics("polarizableElectrostatics", withFormulas({"polarizable/electrostatics.cc"}),
                   {"computeMultipoles", "computePermanentFields", "computeDipoleFields",
                    "computePolarizationForces"},
                   {electrostaticsVariant(amoebaForm), electrostaticsVariant(hippoForm)});
const DeviceProgram vdw("polarizableVdw",
                        withFormulas({"tiles.cc", "polarizable/vdw.cc", "tilePairs.cc"}),
                        {"computePairs", "finishPairs"},
                        {{{"FEW_TYPES", "1"}}, {{"FEW_TYPES", "0"}}});
const DeviceProgram overlap("polarizableOverlap", withFormulas({"polarizable/overlap.cc"}),
                            {"computeRepulsion", "computeDispersionAndTransfer"});
const DeviceProgram grid("polarizableGrid", withFormulas({"fixedGrid.cc", "polarizable/grid.cc"}),
                         {"findSplines", "spreadSources", "addDipoleFields",
                          "interpolatePotentials", "addGridEnergies", "addGridPolarizationForces"});
const DeviceProgram solver("polarizableSolver", withFormulas({"polarizable/solver.cc"}),
                           {"updateResiduals", "updateDirections", "findChanges"});

} // namespace

Programs::Name Programs::vdwFor(int numTypes) {
    return TilePairs::areFew(numTypes) ? VdwOfFewTypes : VdwOfManyTypes;
}

DeviceKernel Programs::kernel(Name program, const std::string& name) {
    if (!compiled.count(program)) {
        const std::pair<const DeviceProgram*, DeviceProgram::Definitions> sources[] = {
            {&sites, {}},
            {&electrostatics, electrostaticsVariant(form)},
            {&vdw, vdw.variants[0]},
            {&vdw, vdw.variants[1]},
            {&overlap, {}},
            {&grid, {}},
            {&solver, {}}};
        compiled[program] = device.compile(*sources[program].first, sources[program].second);
    }
    return {device, compiled[program], name};
}

} // namespace OpenMMDreiding::CommonPolarizable
