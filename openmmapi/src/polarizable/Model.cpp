#include "dreiding/internal/polarizable/Model.h"
#include "dreiding/internal/EwaldPlan.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "dreiding/internal/polarizable/Formulas.h"
#include "openmm/OpenMMException.h"

#include <algorithm>
#include <map>
#include <sstream>

namespace OpenMMDreiding {
namespace {

using F = PolarizableFormulas<double>;
using Options = PolarizableOptions;
using Particle = PolarizableParticle;
using Term = PolarizableTerm;

/** The residual field, in e/nm^2, that induces one debye in a cubic angstrom. */
constexpr double FieldPerDebye = 100 / 4.80321;
/** 1/nm: screens nothing at any distance that two atoms reach. */
constexpr double PointLikeExponent = 1e4;
constexpr double MaxGridPoints = 1 << 29;

/** Fills what was left open, by the rules of OpenMM's NonbondedForce. */
void chooseEwaldParameters(PolarizableModel& model, int kind, const OpenMM::Vec3* box) {
    PolarizableTermOptions& term = model.terms[kind];
    const double tolerance = model.options.ewaldErrorTolerance;
    if (term.ewaldAlpha == 0)
        term.ewaldAlpha = std::sqrt(-std::log(2 * tolerance)) / term.cutoff;
    const double density =
        (kind == Term::Dispersion ? 1 : 2) * term.ewaldAlpha / (3 * std::pow(tolerance, 0.2));
    std::array<double, 3> sizes;
    for (int axis = 0; axis < 3; axis++)
        sizes[axis] = term.gridSize[axis] > 0
                          ? term.gridSize[axis]
                          : std::max<double>(term.splineOrder + 1,
                                             density * std::sqrt(box[axis].dot(box[axis])));
    if (sizes[0] * sizes[1] * sizes[2] > MaxGridPoints)
        throw OpenMM::OpenMMException(std::string(model.form.forceName) + ": the PME grid of " +
                                      polarizableTermName(kind) +
                                      " would have more than 2^29 points");
    for (int axis = 0; axis < 3; axis++)
        if (term.gridSize[axis] == 0)
            term.gridSize[axis] = fastFftSize(std::ceil(sizes[axis]));
}

void resolveTerm(PolarizableModel& model, int kind, const OpenMM::Vec3* box) {
    PolarizableTermOptions& term = model.terms[kind];
    const int method = model.options.nonbondedMethod;
    const bool electrostatic = kind == Term::Multipole || kind == Term::Polarization;
    const bool ewald = electrostatic ? method == Options::PME
                                     : kind == Term::Dispersion && model.options.dispersionPme;
    term.enabled &= model.form.has(kind);
    if (method == Options::NoCutoff || term.cutoff > PolarizableModel::Unlimited)
        term.cutoff = term.taperDistance = PolarizableModel::Unlimited;
    if (electrostatic || ewald || std::abs(term.taperDistance) >= term.cutoff)
        term.taperDistance = term.cutoff;
    if (ewald && term.enabled)
        chooseEwaldParameters(model, kind, box);
    else
        term.ewaldAlpha = 0;
}

/** An x axis that has no effect is dropped, so that linear molecules have defined frames. */
void simplifyFrame(Particle& p) {
    const auto& [xx, xy, xz, yy, yz, zz] = p.quadrupole;
    const bool axial = !p.dipole[0] && !p.dipole[1] && !xy && !xz && !yz && xx == yy;
    if (axial && !p.dipole[2] && xx == zz)
        p.axisType = Particle::NoAxisType;
    else if (axial && (p.axisType == Particle::ZThenX || p.axisType == Particle::ZBisect))
        p.axisType = Particle::ZOnly;
    if (p.axisType == Particle::NoAxisType)
        p.atomZ = -1;
    if (p.axisType >= Particle::ZOnly)
        p.atomX = -1;
    if (p.axisType >= Particle::ZOnly || p.axisType == Particle::Bisector || p.atomY < 0)
        p.atomY = -1;
}

void resolveParticle(Particle& p, int index, const PolarizableForm& form) {
    simplifyFrame(p);
    if (!form.penetration)
        p.coreCharge = 0;
    if (!form.has(Term::VanDerWaals) || p.vdwParent < 0 || p.vdwParent == index ||
        p.vdwReduction == 0) {
        p.vdwParent = index;
        p.vdwReduction = 1;
    }
    for (double* exponent : {&p.penetrationExponent, &p.dispersionExponent, &p.transferExponent})
        if (*exponent == 0 || *exponent > PointLikeExponent)
            *exponent = PointLikeExponent;
    if (p.repulsionExponent == 0)
        p.repulsionExponent = 40; // any will do: the size is zero
}

double combine(int rule, double a, double b) {
    if (a + b == 0)
        return 0;
    switch (rule) {
    case Options::Arithmetic:
        return (a + b) / 2;
    case Options::Harmonic:
        return 2 * a * b / (a + b);
    case Options::CubicMean:
        return (a * a * a + b * b * b) / (a * a + b * b);
    case Options::HHG:
        return 4 * a * b / (a + b + 2 * std::sqrt(a * b));
    default:
        return std::sqrt(a * b);
    }
}

VdwType combineWells(const Options& options, const VdwType& a, const VdwType& b) {
    VdwType well{combine(options.sigmaRule, a.sigma, b.sigma),
                 combine(options.epsilonRule, a.epsilon, b.epsilon)};
    if (options.epsilonRule == Options::WaldmanHagler && well.sigma > 0)
        well.epsilon *=
            2 * std::pow(a.sigma * b.sigma, 3) / (std::pow(a.sigma, 6) + std::pow(b.sigma, 6));
    return well;
}

/** Numbers the types that are in use from zero, -1 among them, and combines every two. */
void buildVdwTable(PolarizableModel& model) {
    const bool hasTypes = model.form.has(Term::VanDerWaals);
    std::map<int, int> number;
    for (Particle& p : model.particles)
        p.vdwType = number.emplace(hasTypes ? p.vdwType : -1, number.size()).first->second;
    const size_t count = model.numVdwTypes = number.size();
    model.vdwTable.resize(count * count);
    for (const auto& [type1, row] : number)
        for (const auto& [type2, column] : number)
            if (type1 >= 0 && type2 >= 0)
                model.vdwTable[row * count + column] =
                    combineWells(model.options, model.vdwTypes[type1], model.vdwTypes[type2]);
    for (const VdwTypePair& pair : model.vdwTypePairs)
        if (number.count(pair.type1) && number.count(pair.type2)) {
            const int a = number[pair.type1], b = number[pair.type2];
            model.vdwTable[a * count + b] =
                model.vdwTable[b * count + a] = {pair.sigma, pair.epsilon};
        }
    for (VdwType& well : model.vdwTable)
        if (well.sigma == 0)
            well = {1, 0};
    model.vdwTypes.clear(); // their numbering no longer applies
    model.vdwTypePairs.clear();
}

void resolvePolarization(PolarizableModel& model) {
    model.fieldTolerance = model.options.inducedTolerance * FieldPerDebye;
    if (model.options.polarizationType == Options::Direct)
        model.orderWeights = {1};
    if (model.options.polarizationType == Options::Extrapolated) {
        model.orderWeights = model.options.extrapolationCoefficients;
        for (size_t n = model.orderWeights.size() - 1; n > 0; n--)
            model.orderWeights[n - 1] += model.orderWeights[n];
    }
}

void sortExceptions(PolarizableModel& model) {
    for (PolarizableException& e : model.exceptions) {
        if (e.particle1 > e.particle2)
            std::swap(e.particle1, e.particle2);
        model.singleDipoleSet &= e.directScale == e.polarScale;
    }
    std::sort(model.exceptions.begin(), model.exceptions.end(), [](const auto& a, const auto& b) {
        return std::pair(a.particle1, a.particle2) < std::pair(b.particle1, b.particle2);
    });
}

/** 2 pi times the integral of r^2 energy(r) over what the taper and the cutoff remove. */
template <class Energy>
double removedEnergy(const PolarizableModel& model, int kind, Energy energy) {
    const PolarizableTermOptions& term = model.terms[kind];
    const double start = std::abs(term.taperDistance);
    const double length = model.options.correctionRange - start;
    if (length <= 0)
        return 0;
    const int steps = std::max(1.0, length / model.options.correctionStep + 1e-9);
    double sum = 0;
    for (int n = 0; n < steps; n++) {
        const double r = start + (n + 0.5) * length / steps;
        const double kept =
            r < term.cutoff ? F::taper(r, term.taperDistance, inverseTaperWidth(term)).value : 0;
        sum += (1 - kept) * energy(r) * r * r;
    }
    return 2 * M_PI * sum * length / steps;
}

double vdwCorrection(const PolarizableModel& model) {
    std::vector<double> counts(model.numVdwTypes);
    for (const Particle& p : model.particles)
        counts[p.vdwType]++;
    double sum = 0;
    for (size_t a = 0; a < counts.size(); a++)
        for (size_t b = a; b < counts.size(); b++) {
            const VdwType well = model.vdwTable[a * counts.size() + b];
            const auto energy = [&](double r) {
                return F::buffered147(r, 1 / well.sigma, well.epsilon, model.options.vdwDelta,
                                      model.options.vdwGamma)
                    .value;
            };
            sum += (a == b ? 1 : 2) * counts[a] * counts[b] *
                   removedEnergy(model, Term::VanDerWaals, energy);
        }
    return sum;
}

void findUniformEnergies(PolarizableModel& model) {
    double charge = 0, c6 = 0, c6Squared = 0;
    for (const Particle& p : model.particles) {
        charge += p.charge;
        c6 += p.c6;
        c6Squared += p.c6 * p.c6;
    }
    const bool correct = model.periodic && model.options.longRangeCorrection;
    if (model.usesPme(Term::Multipole) && model.options.neutralizingBackground)
        model.volumeEnergy[Term::Multipole] =
            -M_PI / 2 * model.options.coulombConstant *
            std::pow(charge / model.terms[Term::Multipole].ewaldAlpha, 2);
    if (model.has(Term::VanDerWaals) && correct)
        model.volumeEnergy[Term::VanDerWaals] = vdwCorrection(model);
    if (model.usesPme(Term::Dispersion)) {
        const double alpha = model.terms[Term::Dispersion].ewaldAlpha;
        model.constantEnergy[Term::Dispersion] = c6Squared * std::pow(alpha, 6) / 12;
        model.volumeEnergy[Term::Dispersion] = c6 * c6 * F::dispersionInfluence(0, alpha) / 2;
    } else if (model.has(Term::Dispersion) && correct)
        model.volumeEnergy[Term::Dispersion] = removedEnergy(
            model, Term::Dispersion, [&](double r) { return -c6 * c6 / std::pow(r, 6); });
}

} // namespace

PolarizableModel buildPolarizableModel(const PolarizableParameters& parameters,
                                       const OpenMM::Vec3* box) {
    checkPolarizableParameters(parameters);
    PolarizableModel model;
    static_cast<PolarizableParameters&>(model) = parameters;
    model.periodic = model.options.nonbondedMethod >= Options::CutoffPeriodic;
    for (int term = 0; term < Term::Count; term++)
        resolveTerm(model, term, box);
    for (int i = 0; i < model.numParticles(); i++)
        resolveParticle(model.particles[i], i, model.form);
    buildVdwTable(model);
    resolvePolarization(model);
    sortExceptions(model);
    findUniformEnergies(model);
    return model;
}

void throwDipolesNotConverged(const PolarizableModel& model, int iterations, double residual,
                              int worstParticle) {
    std::ostringstream message;
    message << model.form.forceName << ": the induced dipoles did not converge in " << iterations
            << " iterations: the residual is " << residual / FieldPerDebye << " debye (tolerance "
            << model.options.inducedTolerance << ") and is largest at particle " << worstParticle
            << ". Look for atoms that are too close to it.";
    throw OpenMM::OpenMMException(message.str());
}

} // namespace OpenMMDreiding
