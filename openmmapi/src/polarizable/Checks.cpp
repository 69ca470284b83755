#include "dreiding/internal/polarizable/Fields.h"
#include "dreiding/internal/polarizable/Model.h"
#include "openmm/OpenMMException.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

namespace OpenMMDreiding {
namespace {

using Options = PolarizableOptions;
using Particle = PolarizableParticle;
using Term = PolarizableTerm;

/** Checks the values of one item, and says which it is when one is wrong. */
struct Checker {
    const PolarizableForm& form;
    const char* kind;
    int index = -1;

    void require(bool holds, const char* name, double value, const char* rule) const {
        if (holds)
            return;
        std::ostringstream message;
        message << form.forceName << ": " << name << " of " << kind;
        if (index >= 0)
            message << " " << index;
        message << " is " << value << ", but must be " << rule;
        throw OpenMM::OpenMMException(message.str());
    }
    void positive(const char* name, double value) const {
        require(value > 0, name, value, "positive");
    }
    void notNegative(const char* name, double value) const {
        require(value >= 0, name, value, "zero or more");
    }
    void between(const char* name, int value, int lowest, int highest) const {
        if (value < lowest || value > highest)
            require(false, name, value,
                    ("from " + std::to_string(lowest) + " to " + std::to_string(highest)).c_str());
    }
    template <class Item> void allFinite(Item item) const {
        visitFields(item, form, [this](const char* name, const auto& field) {
            if constexpr (std::is_arithmetic_v<std::decay_t<decltype(field)>>)
                require(std::isfinite(double(field)), name, field, "finite");
            else
                for (double value : field)
                    require(std::isfinite(value), name, value, "finite");
        });
    }
};

void checkOptions(const Options& o, const PolarizableForm& form) {
    const Checker check{form, "the force"};
    check.allFinite(o);
    check.between("nonbondedMethod", o.nonbondedMethod, Options::NoCutoff, Options::PME);
    check.between("polarizationType", o.polarizationType, Options::Mutual, Options::Extrapolated);
    check.require(o.ewaldErrorTolerance > 0 && o.ewaldErrorTolerance < 0.5, "ewaldErrorTolerance",
                  o.ewaldErrorTolerance, "between 0 and 0.5");
    check.positive("coulombConstant", o.coulombConstant);
    check.positive("inducedTolerance", o.inducedTolerance);
    check.positive("maxIterations", o.maxIterations);
    if (o.polarizationType == Options::Extrapolated)
        check.between("the number of extrapolationCoefficients", o.extrapolationCoefficients.size(),
                      1, 16);
    check.positive("correctionRange", o.correctionRange);
    check.require(o.correctionStep >= 1e-6 * o.correctionRange, "correctionStep", o.correctionStep,
                  "at least a millionth of correctionRange");
    if (form.has(Term::Dispersion))
        check.require(!o.dispersionPme || o.nonbondedMethod >= Options::CutoffPeriodic,
                      "nonbondedMethod", o.nonbondedMethod, "periodic for dispersion PME");
    if (form.has(Term::VanDerWaals)) {
        check.between("sigmaRule", o.sigmaRule, Options::Arithmetic, Options::CubicMean);
        check.between("epsilonRule", o.epsilonRule, Options::Arithmetic, Options::WaldmanHagler);
        check.notNegative("vdwDelta", o.vdwDelta);
        check.notNegative("vdwGamma", o.vdwGamma);
    }
}

void checkTerm(const PolarizableTermOptions& term, const Checker& check) {
    check.allFinite(term);
    check.positive("cutoff", term.cutoff);
    check.notNegative("ewaldAlpha", term.ewaldAlpha);
    check.between("splineOrder", term.splineOrder, 4, PolarizableModel::MaxSplineOrder);
    if (term.gridSize == std::array<int, 3>{})
        return;
    for (int size : term.gridSize)
        check.between("gridSize", size, term.splineOrder, 4096);
}

void checkFrame(const Particle& p, int count, const Checker& check) {
    check.between("axisType", p.axisType, Particle::ZThenX, Particle::NoAxisType);
    const int atoms[] = {p.atomZ, p.atomX, p.atomY};
    const char* const names[] = {"atomZ", "atomX", "atomY"};
    const int atomsByType[] = {p.atomY < 0 ? 2 : 3, 2, 3, 3, 1, 0};
    for (int n = 0; n < atomsByType[p.axisType]; n++) {
        check.between(names[n], atoms[n], 0, count - 1);
        check.require(atoms[n] != check.index && !std::count(atoms, atoms + n, atoms[n]), names[n],
                      atoms[n], "different from the particle and the frame's other atoms");
    }
}

void checkParticle(const Particle& p, int count, int numVdwTypes, const Checker& check) {
    check.allFinite(p);
    checkFrame(p, count, check);
    check.notNegative("polarizability", p.polarizability);
    const PolarizableForm& form = check.form;
    if (form.damping == Damping::Thole) {
        check.notNegative("thole", p.thole);
        check.notNegative("dampingFactor", p.dampingFactor);
    }
    if (form.penetration)
        check.notNegative("penetrationExponent", p.penetrationExponent);
    if (form.has(Term::Dispersion))
        check.notNegative("dispersionExponent", p.dispersionExponent);
    if (form.has(Term::ChargeTransfer))
        check.notNegative("transferExponent", p.transferExponent);
    if (form.has(Term::Repulsion)) {
        check.notNegative("repulsionExponent", p.repulsionExponent);
        if (p.repulsionSize != 0)
            check.positive("repulsionExponent", p.repulsionExponent);
    }
    if (form.has(Term::VanDerWaals)) {
        check.between("vdwType", p.vdwType, -1, numVdwTypes - 1);
        check.between("vdwParent", p.vdwParent, -1, count - 1);
    }
}

void checkFlux(const ChargeFlux& flux, int count, const Checker& check) {
    check.allFinite(flux);
    check.between("source", flux.source, 0, count - 1);
    check.between("target", flux.target, 0, count - 1);
    check.between("particle1", flux.particle1, 0, count - 1);
    check.between("particle2", flux.particle2, 0, count - 1);
    check.between("particle3", flux.particle3, -1, count - 1);
    check.require(flux.particle2 != flux.particle1 && flux.particle2 != flux.particle3, "particle2",
                  flux.particle2, "different from particle1 and particle3");
}

template <class Well> void checkWell(const Well& well, const Checker& check) {
    check.allFinite(well);
    check.notNegative("sigma", well.sigma);
    check.notNegative("epsilon", well.epsilon);
}

void checkExceptions(const std::vector<PolarizableException>& exceptions, int count,
                     const PolarizableForm& form) {
    std::vector<std::array<int, 3>> pairs;
    for (const PolarizableException& e : exceptions) {
        const Checker check{form, "exception", static_cast<int>(pairs.size())};
        check.allFinite(e);
        check.between("particle1", e.particle1, 0, count - 1);
        check.between("particle2", e.particle2, 0, count - 1);
        check.require(e.particle1 != e.particle2, "particle2", e.particle2, "another particle");
        pairs.push_back(
            {std::min(e.particle1, e.particle2), std::max(e.particle1, e.particle2), check.index});
    }
    std::sort(pairs.begin(), pairs.end());
    for (size_t n = 1; n < pairs.size(); n++)
        if (pairs[n][0] == pairs[n - 1][0] && pairs[n][1] == pairs[n - 1][1])
            throw OpenMM::OpenMMException(
                std::string(form.forceName) + ": particles " + std::to_string(pairs[n][0]) +
                " and " + std::to_string(pairs[n][1]) + " have two exceptions, " +
                std::to_string(pairs[n - 1][2]) + " and " + std::to_string(pairs[n][2]));
}

} // namespace

void checkPolarizableParameters(const PolarizableParameters& p) {
    const int count = p.particles.size(), numTypes = p.vdwTypes.size();
    checkOptions(p.options, p.form);
    for (int term = 0; term < Term::Count; term++)
        if (p.form.has(term))
            checkTerm(p.terms[term], {p.form, polarizableTermName(term)});
    for (int i = 0; i < count; i++)
        checkParticle(p.particles[i], count, numTypes, {p.form, "particle", i});
    checkExceptions(p.exceptions, count, p.form);
    for (int i = 0; i < static_cast<int>(p.fluxes.size()); i++)
        checkFlux(p.fluxes[i], count, {p.form, "charge flux", i});
    for (int i = 0; i < numTypes; i++)
        checkWell(p.vdwTypes[i], {p.form, "vdW type", i});
    for (int i = 0; i < static_cast<int>(p.vdwTypePairs.size()); i++) {
        const Checker check{p.form, "vdW type pair", i};
        checkWell(p.vdwTypePairs[i], check);
        check.between("type1", p.vdwTypePairs[i].type1, 0, numTypes - 1);
        check.between("type2", p.vdwTypePairs[i].type2, 0, numTypes - 1);
    }
}

} // namespace OpenMMDreiding
