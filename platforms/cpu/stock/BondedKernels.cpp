#include "StockKernels.h"
#include "bonded/BondedFormulas.h"
#include "openmm/OpenMMException.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferenceKernelFactory.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

auto readTerms(const HarmonicBondForce& force) {
    std::vector<BondedSum<HarmonicBondFormula>::Term> terms(force.getNumBonds());
    for (int i = 0; i < force.getNumBonds(); i++) {
        auto& [p, values] = terms[i];
        force.getBondParameters(i, p[0], p[1], values[0], values[1]);
    }
    return terms;
}

auto readTerms(const HarmonicAngleForce& force) {
    std::vector<BondedSum<HarmonicAngleFormula>::Term> terms(force.getNumAngles());
    for (int i = 0; i < force.getNumAngles(); i++) {
        auto& [p, values] = terms[i];
        force.getAngleParameters(i, p[0], p[1], p[2], values[0], values[1]);
    }
    return terms;
}

auto readTerms(const PeriodicTorsionForce& force) {
    std::vector<BondedSum<PeriodicTorsionFormula>::Term> terms(force.getNumTorsions());
    for (int i = 0; i < force.getNumTorsions(); i++) {
        auto& [p, values] = terms[i];
        int periodicity;
        double phase, k;
        force.getTorsionParameters(i, p[0], p[1], p[2], p[3], periodicity, phase, k);
        values = PeriodicTorsionFormula::parametersOf(periodicity, phase, k);
    }
    return terms;
}

auto readTerms(const CustomTorsionForce& force) {
    std::vector<BondedSum<HarmonicTorsionFormula>::Term> terms(force.getNumTorsions());
    std::vector<double> given;
    for (int i = 0; i < force.getNumTorsions(); i++) {
        auto& [p, values] = terms[i];
        force.getTorsionParameters(i, p[0], p[1], p[2], p[3], given);
        values = {given.at(0), given.at(1)};
    }
    return terms;
}

template <class Interface, class Owner, class Formula> class BondedKernel : public Interface {
public:
    BondedKernel(std::string name, const Platform& platform, ContextImpl& context)
        : Interface(name, platform), sum(context) {}

    void initialize(const System&, const Owner& force) override {
        terms = readTerms(force);
        periodic = force.usesPeriodicBoundaryConditions();
        sum.setTerms(terms, periodic);
    }

    double execute(ContextImpl&, bool includeForces, bool) override {
        return sum.evaluate(formula, includeForces)[0];
    }

    void copyParametersToContext(ContextImpl&, const Owner& force, int, int) override {
        auto updated = readTerms(force);
        if (!std::equal(terms.begin(), terms.end(), updated.begin(), updated.end(),
                        [](const auto& a, const auto& b) { return a.particles == b.particles; }))
            throw OpenMMException("updateParametersInContext: the number of terms in a " +
                                  force.getName() + ", or the particles of one, has changed");
        sum.setTerms(std::move(updated), periodic);
    }

protected:
    Formula formula;

private:
    BondedSum<Formula> sum;
    std::vector<typename BondedSum<Formula>::Term> terms;
    bool periodic = false;
};

using ImproperKernel =
    BondedKernel<CalcCustomTorsionForceKernel, CustomTorsionForce, HarmonicTorsionFormula>;

/** Recognizes the expressions of harmonic impropers, and leaves the others to OpenMM. */
class CustomTorsionKernel : public ImproperKernel {
public:
    CustomTorsionKernel(std::string name, const Platform& platform, ContextImpl& context)
        : ImproperKernel(name, platform, context),
          stock(static_cast<CalcCustomTorsionForceKernel*>(
              ReferenceKernelFactory().createKernelImpl(name, platform, context))) {}

    void initialize(const System& system, const CustomTorsionForce& force) override {
        formula.absolute = isHarmonicIn("abs(theta)", force);
        if (formula.absolute || isHarmonicIn("theta", force))
            stock.reset();
        stock ? stock->initialize(system, force) : ImproperKernel::initialize(system, force);
    }

    double execute(ContextImpl& context, bool includeForces, bool includeEnergy) override {
        return stock ? stock->execute(context, includeForces, includeEnergy)
                     : ImproperKernel::execute(context, includeForces, includeEnergy);
    }

    void copyParametersToContext(ContextImpl& context, const CustomTorsionForce& force, int first,
                                 int last) override {
        stock ? stock->copyParametersToContext(context, force, first, last)
              : ImproperKernel::copyParametersToContext(context, force, first, last);
    }

private:
    static bool isHarmonicIn(const std::string& angle, const CustomTorsionForce& force) {
        if (force.getNumPerTorsionParameters() != 2 || force.getNumGlobalParameters() != 0)
            return false;
        std::string text = force.getEnergyFunction();
        text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
        return text == force.getPerTorsionParameterName(0) + "*(" + angle + "-" +
                           force.getPerTorsionParameterName(1) + ")^2";
    }

    std::unique_ptr<CalcCustomTorsionForceKernel> stock;
};

} // namespace

void addBondedKernels(KernelTable& table) {
    table.insert(kernelEntry<CustomTorsionKernel>());
    table.insert(
        kernelEntry<
            BondedKernel<CalcHarmonicBondForceKernel, HarmonicBondForce, HarmonicBondFormula>>());
    table.insert(kernelEntry<BondedKernel<CalcHarmonicAngleForceKernel, HarmonicAngleForce,
                                          HarmonicAngleFormula>>());
    table.insert(kernelEntry<BondedKernel<CalcPeriodicTorsionForceKernel, PeriodicTorsionForce,
                                          PeriodicTorsionFormula>>());
}

} // namespace OpenMMDreiding
