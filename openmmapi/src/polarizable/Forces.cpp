#include "dreiding/AmoebaForce.h"
#include "dreiding/HippoForce.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "dreiding/internal/polarizable/Impl.h"
#include "openmm/OpenMMException.h"

namespace OpenMMDreiding {

using OpenMM::Context;

template <class Item> static int append(std::vector<Item>& items, const Item& item) {
    items.push_back(item);
    return items.size() - 1;
}

template <class Items> static auto& at(Items& items, int index, const std::string& what) {
    if (index < 0 || index >= static_cast<int>(items.size()))
        throw OpenMM::OpenMMException("There is no " + what + " " + std::to_string(index) +
                                      ": the force has " + std::to_string(items.size()));
    return items[index];
}

static int checkedTerm(const PolarizableForm& form, int term) {
    if (form.has(term))
        return term;
    const bool named = term >= 0 && term < PolarizableTerm::Count;
    throw OpenMM::OpenMMException(std::string(form.forceName) + " has no term " +
                                  (named ? polarizableTermName(term) : std::to_string(term)));
}

static PolarizableForceImpl& own(OpenMM::ForceImpl& impl) {
    return dynamic_cast<PolarizableForceImpl&>(impl);
}

PolarizableForce::PolarizableForce(const PolarizableForm& form) {
    setName(form.forceName);
    parameters.form = form;
    // Tinker's ranges in a box.
    for (int term : {PolarizableTerm::VanDerWaals, PolarizableTerm::Dispersion}) {
        parameters.terms[term].cutoff = 0.9;
        parameters.terms[term].taperDistance = 0.81;
    }
    for (int term : {PolarizableTerm::Repulsion, PolarizableTerm::ChargeTransfer}) {
        parameters.terms[term].cutoff = 0.6;
        parameters.terms[term].taperDistance = 0.54;
    }
}

int PolarizableForce::getNumParticles() const {
    return parameters.particles.size();
}

int PolarizableForce::addParticle(const PolarizableParticle& particle) {
    return append(parameters.particles, particle);
}

PolarizableParticle PolarizableForce::getParticle(int index) const {
    return at(parameters.particles, index, "particle");
}

void PolarizableForce::setParticle(int index, const PolarizableParticle& particle) {
    at(parameters.particles, index, "particle") = particle;
}

int PolarizableForce::getNumExceptions() const {
    return parameters.exceptions.size();
}

int PolarizableForce::addException(const PolarizableException& exception) {
    return append(parameters.exceptions, exception);
}

PolarizableException PolarizableForce::getException(int index) const {
    return at(parameters.exceptions, index, "exception");
}

void PolarizableForce::setException(int index, const PolarizableException& exception) {
    at(parameters.exceptions, index, "exception") = exception;
}

int PolarizableForce::getNumChargeFluxes() const {
    return parameters.fluxes.size();
}

int PolarizableForce::addFlux(const ChargeFlux& flux) {
    return append(parameters.fluxes, flux);
}

ChargeFlux PolarizableForce::getFlux(int index) const {
    return at(parameters.fluxes, index, "charge flux");
}

void PolarizableForce::setFlux(int index, const ChargeFlux& flux) {
    at(parameters.fluxes, index, "charge flux") = flux;
}

PolarizableOptions PolarizableForce::getOptions() const {
    return parameters.options;
}

void PolarizableForce::setOptions(const PolarizableOptions& options) {
    parameters.options = options;
}

bool PolarizableForce::hasTerm(int term) const {
    return parameters.form.has(term);
}

PolarizableTermOptions PolarizableForce::getTermOptions(int term) const {
    return parameters.terms[checkedTerm(parameters.form, term)];
}

void PolarizableForce::setTermOptions(int term, const PolarizableTermOptions& options) {
    parameters.terms[checkedTerm(parameters.form, term)] = options;
}

PolarizableTermOptions PolarizableForce::getTermOptionsInContext(Context& context, int term) {
    return own(getImplInContext(context)).getModel().terms[checkedTerm(parameters.form, term)];
}

std::vector<double> PolarizableForce::computeTermEnergies(Context& context) {
    return own(getImplInContext(context)).computeTermEnergies(getContextImpl(context));
}

std::vector<double> PolarizableForce::computeInducedDipoles(Context& context) {
    return own(getImplInContext(context)).computeInducedDipoles(getContextImpl(context));
}

std::vector<double> PolarizableForce::computeLabMultipoles(Context& context) {
    return own(getImplInContext(context)).computeLabMultipoles(getContextImpl(context));
}

void PolarizableForce::updateParametersInContext(Context& context) {
    own(getImplInContext(context)).updateParameters(getContextImpl(context));
}

bool PolarizableForce::usesPeriodicBoundaryConditions() const {
    return parameters.options.nonbondedMethod >= PolarizableOptions::CutoffPeriodic;
}

OpenMM::ForceImpl* PolarizableForce::createImpl() const {
    return new PolarizableForceImpl(*this);
}

HippoForce::HippoForce() : PolarizableForce(hippoForm) {}

AmoebaForce::AmoebaForce() : PolarizableForce(amoebaForm) {}

int AmoebaForce::getNumVdwTypes() const {
    return parameters.vdwTypes.size();
}

int AmoebaForce::addType(const VdwType& type) {
    return append(parameters.vdwTypes, type);
}

VdwType AmoebaForce::getType(int index) const {
    return at(parameters.vdwTypes, index, "vdW type");
}

void AmoebaForce::setType(int index, const VdwType& type) {
    at(parameters.vdwTypes, index, "vdW type") = type;
}

int AmoebaForce::getNumVdwTypePairs() const {
    return parameters.vdwTypePairs.size();
}

int AmoebaForce::addTypePair(const VdwTypePair& pair) {
    return append(parameters.vdwTypePairs, pair);
}

VdwTypePair AmoebaForce::getTypePair(int index) const {
    return at(parameters.vdwTypePairs, index, "vdW type pair");
}

void AmoebaForce::setTypePair(int index, const VdwTypePair& pair) {
    at(parameters.vdwTypePairs, index, "vdW type pair") = pair;
}

} // namespace OpenMMDreiding
