#include "dreiding/internal/LJCoulombData.h"

#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/Box.h"
#include "dreiding/internal/EwaldPlan.h"
#include "dreiding/internal/PairFormulas.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace OpenMMDreiding {
namespace {

constexpr ArgumentChecks check("LJCoulombForce");

using F = PairFormulas<double>;
using Force = LJCoulombForce;
using Pair = LJCoulombData::Pair;

bool switchesLJ(const Force& force) {
    return force.getLJModifier() != Force::Truncated && force.getLJModifier() != Force::Shifted;
}

void checkSwitch(const char* part, double distance, double cutoff) {
    if (!(distance > 0 && distance < cutoff && std::isfinite(cutoff)))
        check.fail("the ", part, " switch distance is ", distance,
                   ", but must be above 0 and below a finite cutoff, which is ", cutoff);
}

void checkMethods(const Force& force) {
    const int method = force.getCoulombMethod();
    if (switchesLJ(force))
        checkSwitch("LJ", force.getLJSwitchDistance(), force.getLJCutoff());
    if (method == Force::CoulombSwitch || method == Force::ImplicitSwitch)
        checkSwitch("Coulomb", force.getCoulombSwitchDistance(), force.getCoulombCutoff());
    if (switchesLJ(force) && force.getUseTailCorrection())
        check.fail("there is no tail correction for a switched LJ term");
    if (!force.usesPeriodicBoundaryConditions() &&
        (method == Force::Ewald || force.getUseTailCorrection()))
        check.fail(method == Force::Ewald ? "Ewald" : "the tail correction",
                   " needs a box: call setUsesPeriodicBoundaryConditions(True)");
}

Pair derive(const Force& force, int type1, int type2) {
    const Force::TypePair given = force.getTypePair(type1, type2);
    const auto refuse = [&](const char* reason) {
        check.fail("the pair of types ", type1, " and ", type2, reason);
    };
    Pair pair;
    if (given.form == Force::LennardJones) {
        pair.c6 = 4 * given.epsilon * std::pow(given.sigma, 6);
        pair.c12 = pair.c6 * std::pow(given.sigma, 6);
    } else {
        if (force.getLJModifier() == Force::ForceSwitch)
            refuse(" is Buckingham, which cannot be force-switched");
        pair.c6 = given.c;
        pair.a = given.a;
        pair.invRho = 1 / given.rho;
    }

    pair.ljCutoff = given.ljCutoff < 0 ? force.getLJCutoff() : given.ljCutoff;
    if (pair.ljCutoff == 0)
        pair = Pair();
    if (switchesLJ(force)) {
        if (pair.ljCutoff != 0 && pair.ljCutoff != force.getLJCutoff())
            refuse(" has its own LJ cutoff, which a switch does not allow");
        pair.ljCutoff = force.getLJCutoff();
    }

    const int method = force.getCoulombMethod();
    pair.coulombCutoff = given.coulombCutoff < 0 ? force.getCoulombCutoff() : given.coulombCutoff;
    if (method == Force::NoCoulomb)
        pair.coulombCutoff = 0;
    else if (method != Force::CoulombCutoff && pair.coulombCutoff != force.getCoulombCutoff() &&
             (pair.coulombCutoff != 0 || method == Force::Ewald))
        refuse(" has its own Coulomb cutoff, which only the method CoulombCutoff allows");

    const double r = pair.ljCutoff;
    if (force.getLJModifier() == Force::Shifted && r > 0 && std::isfinite(r))
        pair.shift = F::lennardJones(1 / (r * r), pair.c12, pair.c6).value +
                     F::exponentialRepulsion(r, 1 / r, pair.a, pair.invRho).value;
    return pair;
}

/** Numbers the types in use, giving one number to those that interact alike, and fills the table.
 */
void fillTable(const Force& force, LJCoulombData& data) {
    std::map<int, int> compact;
    for (int type : force.getParticleTypes())
        compact.try_emplace(type);

    std::map<std::vector<double>, int> distinctRows;
    std::vector<int> representatives;
    for (auto& [type, number] : compact) {
        std::vector<double> row;
        for (const auto& other : compact) {
            const Pair p = derive(force, type, other.first);
            row.insert(row.end(), {p.c12, p.c6, p.a, p.invRho, p.ljCutoff, p.coulombCutoff});
        }
        const auto [entry, isNew] = distinctRows.try_emplace(row, int(distinctRows.size()));
        number = entry->second;
        if (isNew)
            representatives.push_back(type);
    }

    for (int type : force.getParticleTypes())
        data.types.push_back(compact[type]);
    data.numTypes = representatives.size();
    for (int type1 : representatives)
        for (int type2 : representatives)
            data.pairs.push_back(derive(force, type1, type2));
    for (const Pair& pair : data.pairs) {
        data.anyBuckingham |= pair.a != 0;
        data.perPairLJCutoff |= pair.ljCutoff != data.pairs[0].ljCutoff;
        data.perPairCoulombCutoff |= pair.coulombCutoff != data.pairs[0].coulombCutoff;
        data.ljCutoff = std::max(data.ljCutoff, pair.ljCutoff);
        data.coulombCutoff = std::max(data.coulombCutoff, pair.coulombCutoff);
    }
}

std::vector<LJCoulombData::Exception> sortedExceptions(const Force& force) {
    std::vector<LJCoulombData::Exception> exceptions(force.getNumExceptions());
    for (int i = 0; i < force.getNumExceptions(); i++) {
        LJCoulombData::Exception& e = exceptions[i];
        force.getExceptionParameters(i, e.particle1, e.particle2, e.ljScale, e.coulombScale);
        if (e.particle1 > e.particle2)
            std::swap(e.particle1, e.particle2);
        check.index("an exception's particle", e.particle2, force.getNumParticles());
    }
    const auto before = [](const auto& a, const auto& b) {
        return std::tie(a.particle1, a.particle2) < std::tie(b.particle1, b.particle2);
    };
    std::sort(exceptions.begin(), exceptions.end(), before);
    for (size_t i = 1; i < exceptions.size(); i++)
        if (!before(exceptions[i - 1], exceptions[i]))
            check.fail("particles ", exceptions[i].particle1, " and ", exceptions[i].particle2,
                       " have two exceptions");
    return exceptions;
}

/** 2 pi sum N_i N_j of the integral of r^2 U(r) beyond the cutoff (Sun 1998). */
double integrateTail(const LJCoulombData& data) {
    std::vector<double> counts(data.numTypes);
    for (int type : data.types)
        counts[type]++;
    double sum = 0;
    for (int i = 0; i < data.numTypes; i++)
        for (int j = 0; j < data.numTypes; j++) {
            const Pair& pair = data.pair(i, j);
            const double r = pair.ljCutoff;
            if (r == 0)
                continue;
            double integral = pair.c12 / (9 * std::pow(r, 9)) - pair.c6 / (3 * std::pow(r, 3));
            if (pair.a != 0) {
                const double rho = 1 / pair.invRho;
                integral += pair.a * std::exp(-r / rho) * rho * (r * r + 2 * rho * (r + rho));
            }
            sum += counts[i] * counts[j] * integral;
        }
    return 2 * M_PI * sum;
}

void chooseEwaldSplit(const Force& force, double volume, LJCoulombData& data) {
    std::array<int, 3>& grid = data.requestedGrid;
    force.getPMEParameters(data.ewaldAlpha, grid[0], grid[1], grid[2]);
    data.ewaldTolerance = force.getEwaldErrorTolerance();
    if (data.ewaldAlpha > 0)
        return;
    // Pairs within the LJ cutoff are visited anyway. A grid that the user fixed was chosen for the
    // user's cutoff, and a shorter one would need a finer grid.
    data.coulombCutoff = std::clamp(data.ljCutoff, 0.8, 1.4);
    if (grid[0] > 0)
        data.coulombCutoff = std::max(data.coulombCutoff, force.getCoulombCutoff());
    check.finite("the Coulomb cutoff in a box", data.coulombCutoff);
    for (Pair& pair : data.pairs)
        pair.coulombCutoff = data.coulombCutoff;
    data.ewaldAlpha = ewaldAlpha(data.charges, volume, data.coulombCutoff, data.ewaldTolerance);
}

} // namespace

LJCoulombData::LJCoulombData(const LJCoulombForce& force, int numParticles, const OpenMM::Vec3* box)
    : numParticles(numParticles), periodic(force.usesPeriodicBoundaryConditions()),
      charges(force.getParticleCharges()),
      ljModifier(static_cast<Force::LJModifier>(force.getLJModifier())),
      coulombMethod(static_cast<Force::CoulombMethod>(force.getCoulombMethod())),
      ljSwitchDistance(force.getLJSwitchDistance()),
      coulombSwitchDistance(force.getCoulombSwitchDistance()),
      coulombConstant(force.getCoulombConstant()) {
    check.particleCount(force.getNumParticles(), numParticles);
    checkMethods(force);
    fillTable(force, *this);
    exceptions = sortedExceptions(force);
    for (double charge : charges) {
        totalCharge += charge;
        sumOfSquaredCharges += charge * charge;
    }
    if (coulombMethod == Force::Ewald)
        chooseEwaldSplit(force, Box(box, true).volume(), *this);
    else if (coulombCutoff == 0)
        coulombMethod = Force::NoCoulomb;
    if (periodic) {
        check.finite("the LJ cutoff in a box", ljCutoff);
        check.finite("the Coulomb cutoff in a box", coulombCutoff);
    }
    if (force.getUseTailCorrection())
        tailCoefficient = integrateTail(*this);
}

std::array<int, 3> LJCoulombData::pmeGrid(const OpenMM::Vec3* box, int splineOrder) const {
    if (requestedGrid[0] > 0)
        return requestedGrid;
    return ewaldGrid(charges, box, ewaldAlpha, ewaldTolerance, splineOrder);
}

double LJCoulombData::ewaldConstantEnergy(double volume) const {
    const double self = ewaldAlpha / std::sqrt(M_PI) * sumOfSquaredCharges;
    const double background = M_PI / 2 * std::pow(totalCharge / ewaldAlpha, 2) / volume;
    return -coulombConstant * (self + background);
}

} // namespace OpenMMDreiding
