#include "dreiding/internal/ValenceForce.h"

#include "dreiding/internal/BondedData.h"
#include "dreiding/internal/DataForceImpl.h"
#include "openmm/OpenMMException.h"
#include "openmm/System.h"

#include <cmath>

namespace OpenMMDreiding {
namespace {

void require(bool condition, const std::string& message) {
    if (!condition)
        throw OpenMM::OpenMMException("ValenceForce: " + message);
}

void checkMap(const double* p, size_t tableSize) {
    auto isCount = [](double value) { return value >= 0 && value == std::floor(value); };
    require(isCount(p[1]) && isCount(p[4] - 1) && isCount(p[7] - 1) && p[3] > 0 && p[6] > 0 &&
                16 * (p[1] + p[4] * p[7]) <= tableSize,
            "a torsion-torsion map does not fit its table");
}

class ValenceForceImpl : public DataForceImpl<ValenceForce, BondedData> {
public:
    using DataForceImpl::DataForceImpl;

    void initialize(OpenMM::ContextImpl& context) override {
        for (int particle : owner.getParticles())
            if (particle < 0 || particle >= context.getSystem().getNumParticles())
                require(false, "the System has no particle " + std::to_string(particle));
        assignGroup({0}, forceGroup);
        createKernel(context, {owner.getKind(), owner.usesPeriodicBoundaryConditions(),
                               owner.getParticles(), owner.getParameters(), owner.getTable()});
    }

    std::vector<std::pair<int, int>> getBondedParticles() const override {
        const std::vector<int>& particles = owner.getParticles();
        const size_t width = bondedShapes[owner.getKind()].particles;
        std::vector<std::pair<int, int>> pairs;
        for (size_t i = 0; i < particles.size(); i++)
            if (i % width)
                pairs.emplace_back(particles[i - 1], particles[i]);
        return pairs;
    }
};

} // namespace

void ValenceForce::setTerms(int kind, const std::vector<int>& particles,
                            const std::vector<double>& parameters,
                            const std::vector<double>& table) {
    require(kind >= 0 && kind < BondedData::CharmmDihedral,
            "there is no kind " + std::to_string(kind));
    const BondedShape shape = bondedShapes[kind];
    require(particles.size() % shape.particles == 0 &&
                parameters.size() == particles.size() / shape.particles * shape.parameters,
            "the numbers of particles and parameters do not match");
    for (const std::vector<double>* values : {&parameters, &table})
        for (double value : *values)
            if (!std::isfinite(value))
                require(false, "a parameter is " + std::to_string(value));
    if (kind == TorsionTorsion)
        for (size_t i = 0; i < parameters.size(); i += shape.parameters)
            checkMap(&parameters[i], table.size());
    this->kind = kind;
    this->particles = particles;
    this->parameters = parameters;
    this->table = table;
}

int ValenceForce::getNumTerms() const {
    return particles.size() / bondedShapes[kind].particles;
}

OpenMM::ForceImpl* ValenceForce::createImpl() const {
    return new ValenceForceImpl(*this);
}

} // namespace OpenMMDreiding
