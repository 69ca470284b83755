#pragma once

#include "dreiding/PluginForce.h"
#include "dreiding/PolarizableParameters.h"

namespace OpenMMDreiding {

/**
 * What AmoebaForce and HippoForce share: permanent multipoles up to quadrupoles in local frames,
 * and induced dipoles. PolarizableParameters.h describes each value.
 *
 * Add one particle for each of the System's, and one exception for each pair that is scaled in any
 * term. Values are checked when a Context is created or updated. Methods that take a Context
 * evaluate the force at its present positions.
 */
class PolarizableForce : public PluginForce {
public:
    int getNumParticles() const;
    int addParticle(const PolarizableParticle& particle);
    PolarizableParticle getParticle(int index) const;
    void setParticle(int index, const PolarizableParticle& particle);

    int getNumExceptions() const;
    /** A pair may have only one exception. */
    int addException(const PolarizableException& exception);
    PolarizableException getException(int index) const;
    void setException(int index, const PolarizableException& exception);

    int getNumChargeFluxes() const;
    int addFlux(const ChargeFlux& flux);
    ChargeFlux getFlux(int index) const;
    void setFlux(int index, const ChargeFlux& flux);

    PolarizableOptions getOptions() const;
    void setOptions(const PolarizableOptions& options);

    /** Whether this model has the given PolarizableTerm. The next two throw if it does not. */
    bool hasTerm(int term) const;
    PolarizableTermOptions getTermOptions(int term) const;
    void setTermOptions(int term, const PolarizableTermOptions& options);
    /** A term's options with the Ewald coefficient and grid that the Context chose. */
    PolarizableTermOptions getTermOptionsInContext(OpenMM::Context& context, int term);

    /** The energy of each PolarizableTerm; zero for those that are absent or switched off. */
    std::vector<double> computeTermEnergies(OpenMM::Context& context);
    /** x, y, z of `uind` for every particle, then of `uinp` for every particle. */
    std::vector<double> computeInducedDipoles(OpenMM::Context& context);
    /** Ten values a particle: the charge with its flux, then the lab's dipole and quadrupole. */
    std::vector<double> computeLabMultipoles(OpenMM::Context& context);

    /** Copies every value to a Context. Only whether the force is periodic cannot change. */
    void updateParametersInContext(OpenMM::Context& context);

    bool usesPeriodicBoundaryConditions() const override;

    const PolarizableParameters& getParameters() const { return parameters; }

protected:
    explicit PolarizableForce(const PolarizableForm& form);
    OpenMM::ForceImpl* createImpl() const override;

    PolarizableParameters parameters;
};

} // namespace OpenMMDreiding
