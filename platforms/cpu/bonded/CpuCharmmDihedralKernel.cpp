#include "CpuKernels.h"

#include "BondedFormulas.h"
#include "dreiding/internal/CharmmDihedralKernel.h"

namespace OpenMMDreiding {
namespace {

using simd::Double;

struct CharmmDihedralFormula {
    static constexpr int particles = 4, parameters = 9, energies = 3;
    /** These follow the torsion's parameters. */
    enum { HasPair = 4, C12, C6, Shift, Charges };

    bool includeTorsions, includePairs;
    CharmmDihedralForce::CoulombForm coulombForm;
    double invCoulombCutoff;

    void operator()(const Vectors* bonds, const Double* parameter, Vectors (&force)[4],
                    Double* energy) const {
        energy[0] = energy[1] = energy[2] = 0.0;
        force[0] = force[1] = force[2] = force[3] = {0.0, 0.0, 0.0};
        if (includeTorsions)
            PeriodicTorsionFormula()(bonds, parameter, force, energy);
        if (!includePairs)
            return;
        const Vectors span = bonds[0] + bonds[1] + bonds[2];
        const Double r2 = select(parameter[HasPair] > 0.0, dot(span, span), 1.0);
        const Double invR = inverseSqrt(r2), qq = parameter[Charges];
        const Radial<Double> lj = lennardJones(invR * invR, parameter[C12], parameter[C6]);
        const Radial<Double> electric =
            coulombForm == CharmmDihedralForce::ImplicitCoulomb
                ? implicitCoulomb(invR * invR, qq)
                : forceShiftedCoulomb<Double>(r2 * invR, invR, qq, invCoulombCutoff);
        energy[1] = lj.value - parameter[Shift];
        energy[2] = electric.value;
        const Vectors push = span * (lj.forceOverR + electric.forceOverR);
        force[0] = force[0] - push;
        force[3] = force[3] + push;
    }
};

class CpuCharmmDihedralKernel : public CalcCharmmDihedralForceKernel {
public:
    CpuCharmmDihedralKernel(std::string name, const OpenMM::Platform& platform,
                            OpenMM::ContextImpl& context)
        : CalcCharmmDihedralForceKernel(name, platform), sum(context) {}

    void initialize(const OpenMM::System&, const CharmmDihedralData& data) override { load(data); }
    void copyParametersToContext(OpenMM::ContextImpl&, const CharmmDihedralData& data) override {
        load(data);
    }

    double execute(OpenMM::ContextImpl&, bool includeForces, bool, bool includeTorsions,
                   bool includePairs) override {
        formula.includeTorsions = includeTorsions;
        formula.includePairs = includePairs;
        const auto [torsion, lj, coulomb] = sum.evaluate(formula, includeForces);
        energies = {torsion, lj, coulomb};
        return torsion + lj + coulomb;
    }

    CharmmDihedralForce::Energies getEnergies(OpenMM::ContextImpl&) override { return energies; }

private:
    void load(const CharmmDihedralData& data) {
        TermTable terms = sum.emptyTable();
        for (const CharmmDihedralData::Term& t : data.terms) {
            const auto [n, k, kCos, kSin] =
                PeriodicTorsionFormula::parametersOf(t.periodicity, t.phase, t.k);
            const auto [a, b, c, d] = t.particles;
            terms.add({a, b, c, d},
                      {n, k, kCos, kSin, double(t.hasPair), t.c12, t.c6, t.shift, t.qq});
        }
        sum.setTerms(std::move(terms), data.periodic);
        // The plain form is the force-shifted one with an infinite cutoff.
        const bool shifted = data.coulombForm == CharmmDihedralForce::ForceShiftedCoulomb;
        formula.coulombForm = data.coulombForm;
        formula.invCoulombCutoff = shifted ? 1 / data.coulombCutoff : 0;
    }

    BondedSum<CharmmDihedralFormula> sum;
    CharmmDihedralFormula formula{};
    CharmmDihedralForce::Energies energies;
};

} // namespace

KernelTable::value_type cpuCharmmDihedralKernel() {
    return kernelEntry<CpuCharmmDihedralKernel>();
}

} // namespace OpenMMDreiding
