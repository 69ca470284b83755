#include "dreiding/internal/LJCoulombData.h"

#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/Box.h"
#include "dreiding/internal/EwaldPlan.h"
#include "dreiding/internal/PairFormulas.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <tuple>

namespace OpenMMDreiding {
namespace {

constexpr ArgumentChecks check("LJCoulombForce");

using F = PairFormulas<double>;
using Force = LJCoulombForce;
using Pair = LJCoulombData::Pair;
using Table = decltype(LJCoulombData::pairs);

constexpr int coulombCutoffColumn = 6;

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
        const double sigma6 = std::pow(given.sigma, 6);
        pair.c6 = 4 * given.epsilon * sigma6;
        pair.c12 = pair.c6 * sigma6;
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

uint64_t hashOf(const Table::Row& row) {
    uint64_t hash = 0;
    for (double value : row) {
        uint64_t bits;
        value += 0.0; // -0 becomes 0
        std::memcpy(&bits, &value, sizeof bits);
        hash = (hash ^ bits) * 0x9E3779B97F4A7C15;
        hash ^= hash >> 32;
    }
    return hash;
}

/** For each of a table's types, the first one that interacts with every type just as it does. */
std::vector<int> findFirstAlike(const Table& table, int count) {
    std::vector<uint64_t> hashes(count);
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++) {
            const uint64_t hash = hashOf(table.get(i, j));
            hashes[i] += hash * (2 * j + 1);
            if (j < i)
                hashes[j] += hash * (2 * i + 1);
        }
    const auto alike = [&](int a, int b) {
        for (int other = 0; other < count; other++)
            if (table.get(a, other) != table.get(b, other))
                return false;
        return true;
    };
    std::map<uint64_t, int> firstWithHash;
    std::vector<int> first(count);
    for (int i = 0; i < count; i++) {
        const int candidate = firstWithHash.try_emplace(hashes[i], i).first->second;
        first[i] = candidate != i && alike(candidate, i) ? candidate : i;
    }
    return first;
}

/** Gives one number to the types that interact alike. */
void mergeTypes(LJCoulombData& data) {
    const std::vector<int> firstAlike = findFirstAlike(data.pairs, data.numTypes);
    std::vector<int> kept, numbers;
    for (int type = 0; type < data.numTypes; type++) {
        numbers.push_back(firstAlike[type] == type ? kept.size() : numbers[firstAlike[type]]);
        if (firstAlike[type] == type)
            kept.push_back(type);
    }
    if (int(kept.size()) == data.numTypes)
        return;
    for (int& type : data.types)
        type = numbers[type];
    data.numTypes = kept.size();
    Table merged;
    for (int i = 0; i < data.numTypes; i++)
        for (int j = 0; j <= i; j++)
            merged.set(i, j, data.pairs.get(kept[i], kept[j]));
    data.pairs = std::move(merged);
}

/** Numbers the types in use from zero, and derives every pair of them. */
void fillTable(const Force& force, LJCoulombData& data) {
    std::vector<int> used = force.getParticleTypes();
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    for (int type : force.getParticleTypes())
        data.types.push_back(std::lower_bound(used.begin(), used.end(), type) - used.begin());
    data.numTypes = used.size();
    for (int i = 0; i < data.numTypes; i++)
        for (int j = 0; j <= i; j++) {
            const Pair p = derive(force, used[j], used[i]);
            data.pairs.set(i, j,
                           {p.c12, p.c6, p.a, p.invRho, p.shift, p.ljCutoff, p.coulombCutoff});
            data.anyBuckingham |= p.a != 0;
            data.perPairLJCutoff |= i > 0 && p.ljCutoff != data.ljCutoff;
            data.perPairCoulombCutoff |= i > 0 && p.coulombCutoff != data.coulombCutoff;
            data.ljCutoff = std::max(data.ljCutoff, p.ljCutoff);
            data.coulombCutoff = std::max(data.coulombCutoff, p.coulombCutoff);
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
        for (int j = 0; j <= i; j++) {
            const Pair pair = data.pair(i, j);
            const double r = pair.ljCutoff;
            if (r == 0)
                continue;
            const double r3 = r * r * r;
            double integral = pair.c12 / (9 * r3 * r3 * r3) - pair.c6 / (3 * r3);
            if (pair.a != 0) {
                const double rho = 1 / pair.invRho;
                integral += pair.a * std::exp(-r / rho) * rho * (r * r + 2 * rho * (r + rho));
            }
            sum += (i == j ? 1 : 2) * counts[i] * counts[j] * integral;
        }
    return 2 * M_PI * sum;
}

void chooseEwaldSplit(const Force& force, const OpenMM::Vec3* box, LJCoulombData& data) {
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
    else
        data.coulombCutoff =
            ewaldCutoff(data.charges.size(), box, data.coulombCutoff, data.ewaldTolerance);
    check.finite("the Coulomb cutoff in a box", data.coulombCutoff);
    data.pairs.fillColumn(coulombCutoffColumn, data.coulombCutoff);
    data.ewaldAlpha =
        ewaldAlpha(data.charges, Box(box, true).volume(), data.coulombCutoff, data.ewaldTolerance);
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
    mergeTypes(*this);
    exceptions = sortedExceptions(force);
    for (double charge : charges) {
        totalCharge += charge;
        sumOfSquaredCharges += charge * charge;
    }
    if (coulombMethod == Force::Ewald)
        chooseEwaldSplit(force, box, *this);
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

void LJCoulombData::checkPmeGrid(const LJCoulombForce& force, const OpenMM::Vec3* box) {
    LJCoulombData data;
    data.charges = force.getParticleCharges();
    data.ljCutoff = force.getLJCutoff();
    chooseEwaldSplit(force, box, data);
    data.pmeGrid(box, ewaldSplineOrder(data.ewaldTolerance));
}

double LJCoulombData::ewaldConstantEnergy(double volume) const {
    const double self = ewaldAlpha / std::sqrt(M_PI) * sumOfSquaredCharges;
    const double background = M_PI / 2 * std::pow(totalCharge / ewaldAlpha, 2) / volume;
    return -coulombConstant * (self + background);
}

} // namespace OpenMMDreiding
