#include "StockFormulas.h"
#include "StockKernels.h"
#include "dreiding/internal/BondedData.h"
#include "openmm/OpenMMException.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferenceKernelFactory.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

void readTerms(const HarmonicBondForce& force, TermTable& terms) {
    for (int i = 0, a, b; i < force.getNumBonds(); i++) {
        double length, k;
        force.getBondParameters(i, a, b, length, k);
        terms.add({a, b}, {length, k});
    }
}

void readTerms(const HarmonicAngleForce& force, TermTable& terms) {
    for (int i = 0, a, b, c; i < force.getNumAngles(); i++) {
        double angle, k;
        force.getAngleParameters(i, a, b, c, angle, k);
        terms.add({a, b, c}, {angle, k});
    }
}

void readTerms(const PeriodicTorsionForce& force, TermTable& terms) {
    for (int i = 0, a, b, c, d, periodicity; i < force.getNumTorsions(); i++) {
        double phase, height;
        force.getTorsionParameters(i, a, b, c, d, periodicity, phase, height);
        const auto [n, k, kCos, kSin] = periodicTorsionParameters(periodicity, phase, height);
        terms.add({a, b, c, d}, {n, k, kCos, kSin});
    }
}

void readTerms(const CustomTorsionForce& force, TermTable& terms) {
    std::vector<double> values;
    for (int i = 0, a, b, c, d; i < force.getNumTorsions(); i++) {
        force.getTorsionParameters(i, a, b, c, d, values);
        terms.add({a, b, c, d}, {values.at(0), values.at(1)});
    }
}

template <class Interface, class Owner, class Formula> class BondedKernel : public Interface {
public:
    BondedKernel(std::string name, const Platform& platform, ContextImpl& context)
        : Interface(name, platform), sum(context) {}

    void initialize(const System&, const Owner& force) override {
        TermTable terms = emptyTable();
        readTerms(force, terms);
        particles = terms.particles;
        periodic = force.usesPeriodicBoundaryConditions();
        sum.setTerms(std::move(terms), TermBatches::Reversible, periodic);
    }

    double execute(ContextImpl&, bool includeForces, bool) override {
        return sum.evaluate(formula, includeForces)[0];
    }

    void copyParametersToContext(ContextImpl&, const Owner& force, int, int) override {
        TermTable updated = emptyTable();
        readTerms(force, updated);
        if (updated.particles != particles)
            throwTermsChanged(force);
        sum.setTerms(std::move(updated), TermBatches::Reversible, periodic);
    }

protected:
    Formula formula;

private:
    static TermTable emptyTable() { return {Formula::particles, Formula::parameters, {}, {}}; }

    BondedSum sum;
    std::vector<int> particles;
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
