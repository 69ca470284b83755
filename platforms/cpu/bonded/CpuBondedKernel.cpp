#include "BondedSum.h"
#include "CpuKernels.h"
#include "dreiding/internal/BondedData.h"

namespace OpenMMDreiding {
namespace {

/** A term of BondedFormulas that takes only scalars, as a Formula for BondedSum. */
template <auto term, int Particles, int Parameters, int Energies> struct LaneByLane {
    static constexpr int particles = Particles, parameters = Parameters, energies = Energies;
    const double* table;
    int wanted;

    void operator()(const Vectors* bonds, const simd::Double* parameter, simd::Double* energy,
                    Vectors* gradient) const {
        double ownEnergies[simd::width][Energies];
        Triple<double> ownGradients[simd::width][Particles];
        for (int lane = 0; lane < simd::width; lane++) {
            Triple<double> ownBonds[Particles - 1];
            for (int i = 0; i < Particles - 1; i++)
                ownBonds[i] = {bonds[i].x[lane], bonds[i].y[lane], bonds[i].z[lane]};
            double ownParameters[Parameters];
            for (int i = 0; i < Parameters; i++)
                ownParameters[i] = parameter[i][lane];
            term(ownBonds, ownParameters, table, wanted, ownEnergies[lane], ownGradients[lane]);
        }
        for (int i = 0; i < Energies; i++) {
            double lanes[simd::width];
            for (int lane = 0; lane < simd::width; lane++)
                lanes[lane] = ownEnergies[lane][i];
            energy[i] = simd::Double::load(lanes);
        }
        for (int i = 0; i < Particles; i++)
            gradient[i] = simd::loadPoints([&](int lane) { return &ownGradients[lane][i].x; });
    }
};

template <class Formula>
TermEnergies sumTerms(BondedSum& sum, const BondedData& data, const Request& request) {
    return sum.evaluate(Formula{data.table.data(), request.terms.bits()}, request.forces);
}

#define DREIDING_VECTORS(function, ...)                                                            \
    sumTerms<SharedFormula<VectorFormulas::function, __VA_ARGS__>>,
#define DREIDING_SCALARS(function, ...)                                                            \
    sumTerms<LaneByLane<BondedFormulas<double>::function, __VA_ARGS__>>,
constexpr std::array sums = {DREIDING_BONDED_KINDS(DREIDING_VECTORS, DREIDING_SCALARS)};

class CpuBondedKernel : public ForceKernel<BondedData> {
public:
    CpuBondedKernel(const std::string& name, const OpenMM::Platform& platform,
                    OpenMM::ContextImpl& context)
        : ForceKernel(name, platform), sum(context) {}

    void setData(OpenMM::ContextImpl&, const BondedData& changed) override {
        data = &changed;
        const bool reversible = data->kind == BondedData::CharmmDihedral;
        sum.setTerms(
            {data->shape().particles, data->shape().parameters, data->particles, data->parameters},
            reversible ? TermBatches::Reversible : TermBatches::Ordered, data->periodic);
    }

    Result evaluate(OpenMM::ContextImpl&, const Request& request) override {
        return {sums[data->kind](sum, *data, request), {}};
    }

private:
    const BondedData* data = nullptr;
    BondedSum sum;
};

} // namespace

KernelTable::value_type cpuBondedKernel() {
    return kernelEntry<CpuBondedKernel>();
}

} // namespace OpenMMDreiding
