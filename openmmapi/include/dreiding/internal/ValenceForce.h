#pragma once

#include "dreiding/PluginForce.h"

#include <vector>

namespace OpenMMDreiding {

/**
 * One kind of AMOEBA or DREIDING valence term. The readers build it where a custom force would take
 * ten to a hundred times longer on a CPU; it is not part of the public interface.
 *
 * formulas/valence.inc lists each kind's particles and parameters. Units are nm, kJ/mol and
 * radians.
 */
class ValenceForce : public PluginForce {
public:
    /** The numbers are stored in files. */
    enum Kind {
        Stretch,
        Bend,
        InPlaneBend,
        StretchBend,
        AllingerBend,
        WilsonBend,
        Torsion,
        PiTorsion,
        StretchTorsion,
        AngleTorsion,
        TorsionTorsion,
        MorseStretch,
        CosineBend,
        Inversion
    };

    /** `particles` and `parameters` run term by term. Only TorsionTorsion has a `table`. */
    void setTerms(int kind, const std::vector<int>& particles,
                  const std::vector<double>& parameters, const std::vector<double>& table);

    int getKind() const { return kind; }
    int getNumTerms() const;
    const std::vector<int>& getParticles() const { return particles; }
    const std::vector<double>& getParameters() const { return parameters; }
    const std::vector<double>& getTable() const { return table; }

    /** If set, each particle of a term is taken at its nearest image to the one before. */
    void setUsesPeriodicBoundaryConditions(bool periodic) { this->periodic = periodic; }
    bool usesPeriodicBoundaryConditions() const override { return periodic; }

protected:
    OpenMM::ForceImpl* createImpl() const override;

private:
    int kind = Stretch;
    std::vector<int> particles;
    std::vector<double> parameters, table;
    bool periodic = false;
};

} // namespace OpenMMDreiding
