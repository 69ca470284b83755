#include "dreiding/internal/HbondData.h"

#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/PairFormulas.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

namespace OpenMMDreiding {
namespace {

constexpr ArgumentChecks check("DreidingHbondForce");

using TypeKey = std::pair<int, int>; ///< donor type, hydrogen type
using Row = std::map<int, int>;      ///< acceptor type -> interaction

HbondParameters derive(const DreidingHbondForce::Interaction& given, int index) {
    HbondParameters p;
    p.interaction = index;
    p.morse = given.form == DreidingHbondForce::Morse;
    p.power = given.power;
    p.depth = given.depth;
    p.distance = given.distance;
    p.alpha = given.alpha;
    if (!p.morse) {
        p.c12 = 5 * given.depth * std::pow(given.distance, 12);
        p.c10 = 6 * given.depth * std::pow(given.distance, 10);
    }
    p.inner2 = given.innerCutoff * given.innerCutoff;
    p.outer2 = given.outerCutoff * given.outerCutoff;
    p.switchScale = charmmSwitchScale(given.innerCutoff, given.outerCutoff);
    p.cosCutoff = std::cos(given.angleCutoff);
    p.cosOffset = std::cos(given.angleOffset);
    p.sinOffset = std::sin(given.angleOffset);
    return p;
}

std::vector<std::pair<int, int>> sortedDonors(const DreidingHbondForce& force) {
    std::vector<std::pair<int, int>> donors(force.getNumDonors());
    for (int i = 0; i < force.getNumDonors(); i++) {
        force.getDonorParticles(i, donors[i].first, donors[i].second);
        check.index("donor particle", donors[i].first, force.getNumParticles());
        check.index("hydrogen particle", donors[i].second, force.getNumParticles());
    }
    std::sort(donors.begin(), donors.end());
    const auto twice = std::adjacent_find(donors.begin(), donors.end());
    if (twice != donors.end())
        check.fail("donor ", twice->first, " with hydrogen ", twice->second, " was added twice");
    return donors;
}

/** The rows of each donor and hydrogen type. Equal interactions are named by the first of them. */
std::map<TypeKey, std::vector<Row>> rowsByType(const DreidingHbondForce& force) {
    const std::set<int> present(force.getParticleTypes().begin(), force.getParticleTypes().end());
    std::map<std::vector<double>, int> firstEqual;
    std::map<TypeKey, std::vector<Row>> result;
    for (int i = 0; i < force.getNumInteractions(); i++) {
        const DreidingHbondForce::Interaction x = force.getInteraction(i);
        if (!present.count(x.acceptorType))
            continue;
        const std::vector<double> values = {double(x.form), x.depth,         x.distance,
                                            x.alpha,        double(x.power), x.innerCutoff,
                                            x.outerCutoff,  x.angleCutoff,   x.angleOffset};
        std::vector<Row>& rows = result[{x.donorType, x.hydrogenType}];
        auto row = std::find_if(rows.begin(), rows.end(),
                                [&](const Row& row) { return !row.count(x.acceptorType); });
        if (row == rows.end())
            row = rows.emplace(rows.end());
        (*row)[x.acceptorType] = firstEqual.emplace(values, i).first->second;
    }
    return result;
}

/** Fills in the sites, and returns the distinct rows that they use. */
std::map<Row, int> findSites(const DreidingHbondForce& force, HbondData& data) {
    const std::vector<int>& types = force.getParticleTypes();
    std::map<TypeKey, std::vector<Row>> rows = rowsByType(force);
    std::map<Row, int> distinct;
    for (const auto& [donor, hydrogen] : sortedDonors(force))
        for (const Row& row : rows[{types[donor], types[hydrogen]}])
            data.sites.push_back(
                {donor, hydrogen, distinct.try_emplace(row, int(distinct.size())).first->second});
    return distinct;
}

void fillTable(const DreidingHbondForce& force, const std::map<Row, int>& rows, HbondData& data) {
    std::map<int, std::vector<int>> columnOfType;
    for (const auto& [row, rowIndex] : rows)
        for (const auto& [type, interaction] : row)
            columnOfType.try_emplace(type, rows.size(), -1).first->second[rowIndex] = interaction;

    std::map<std::vector<int>, int> columns;
    for (int i = 0; i < data.numParticles; i++) {
        const auto column = columnOfType.find(force.getParticleType(i));
        if (column == columnOfType.end())
            continue;
        data.acceptors.push_back(i);
        data.acceptorClasses.push_back(
            columns.try_emplace(column->second, int(columns.size())).first->second);
    }

    data.numRows = rows.size();
    data.numClasses = columns.size();
    data.table.resize(rows.size() * columns.size());
    for (const auto& [column, acceptorClass] : columns)
        for (size_t row = 0; row < rows.size(); row++) {
            if (column[row] < 0)
                continue;
            const DreidingHbondForce::Interaction given = force.getInteraction(column[row]);
            data.table[row * columns.size() + acceptorClass] = derive(given, column[row]);
            data.maxCutoff = std::max(data.maxCutoff, given.outerCutoff);
            data.maxPower = std::max(data.maxPower, given.power);
            (given.form == DreidingHbondForce::Morse ? data.anyMorse : data.anyTwelveTen) = true;
            data.anyOffset |= given.angleOffset != 0;
        }
}

void findExceptions(const DreidingHbondForce& force, HbondData& data) {
    std::vector<std::tuple<int, int, double>> directed;
    for (int i = 0; i < force.getNumExceptions(); i++) {
        int particle1, particle2;
        double weight;
        force.getExceptionParameters(i, particle1, particle2, weight);
        check.index("an exception's particle", std::max(particle1, particle2), data.numParticles);
        directed.emplace_back(particle1, particle2, weight);
        directed.emplace_back(particle2, particle1, weight);
    }
    std::sort(directed.begin(), directed.end());

    std::vector<bool> donates(data.numParticles), accepts(data.numParticles);
    for (const HbondData::Site& site : data.sites)
        donates[site.donor] = true;
    for (int acceptor : data.acceptors)
        accepts[acceptor] = true;

    data.exceptionStart.assign(data.numParticles + 1, 0);
    std::pair<int, int> previous(-1, -1);
    for (const auto& [donor, acceptor, weight] : directed) {
        if (previous == std::make_pair(donor, acceptor))
            check.fail("particles ", donor, " and ", acceptor, " have two exceptions");
        previous = {donor, acceptor};
        if (donates[donor] && accepts[acceptor] && weight != 1) {
            data.exceptions.push_back({acceptor, weight});
            data.exceptionStart[donor + 1]++;
        }
    }
    std::partial_sum(data.exceptionStart.begin(), data.exceptionStart.end(),
                     data.exceptionStart.begin());
}

} // namespace

HbondData::HbondData(const DreidingHbondForce& force, int numParticles)
    : numParticles(numParticles), periodic(force.usesPeriodicBoundaryConditions()),
      countsExcluded(force.getCountsExcludedBonds()) {
    check.particleCount(force.getNumParticles(), numParticles);
    fillTable(force, findSites(force, *this), *this);
    findExceptions(force, *this);
}

} // namespace OpenMMDreiding
