#include "DirectTiles.h"
#include "LJForces.h"
#include "dreiding/internal/PairFormulas.h"
#include <algorithm>

using namespace OpenMMDreiding::tile;

namespace OpenMMDreiding {
namespace {

using F = PairFormulas<Float>;
using Force = LJCoulombForce;

/** As the LJ argument of a loop: every form, and every table, chosen at run time. */
constexpr int anyForm = -1;
/** As the Ewald degree: a Coulomb method other than Ewald. */
constexpr int notEwald = 0;

/** An infinite cutoff must still leave out the empty slots. */
float squared(double cutoff) {
    return std::min(cutoff * cutoff, 1e18);
}

bool hasPairCutoffs(const LJCoulombData& data) {
    return data.perPairLJCutoff || data.perPairCoulombCutoff;
}

using Pair = const LJCoulombData::Pair&;

template <class Get> TypeTable tabulate(const LJCoulombData& data, Get get) {
    return {data.numTypes, data.numTypes, [&](int i, int j) { return get(data.pair(i, j)); }};
}

struct Switch {
    Switch(double inner, double outer)
        : inner2(squared(inner)), outer2(squared(outer)), scale(charmmSwitchScale(inner, outer)) {}
    DREIDING_INLINE F::Radial at(Float r2) const {
        return F::charmmSwitch(r2, inner2, outer2, scale);
    }
    Float inner2, outer2, scale;
};

} // namespace

/** The inner loop. Its template arguments take the choices of common inputs out of it. */
template <int LJ, int EwaldDegree, bool Energy, bool Forces> class DirectTiles::Loop {
public:
    [[gnu::flatten]] static void run(const DirectTiles& tiles, const TileRows& list, Work& work) {
        Loop loop(tiles);
        int selected = -1;
        for (const TileRows::Row& row : list.rows) {
            if (std::exchange(selected, row.cluster) != row.cluster)
                loop.selectTypes(work.types[row.cluster], work);
            loop.computeRow(row, list.entries.data(), work);
        }
    }

private:
    static constexpr bool general = LJ == anyForm;
    static constexpr bool usesLJForces =
        LJ == Force::Truncated || LJ == Force::PotentialSwitch || LJ == Force::ForceSwitch;

    /** One part of a tile. */
    struct Distance {
        Vector apart;
        Float r2, invR;
        /** The force over r that the reciprocal sum holds of unit charges. */
        Float onGrid;
    };
    struct Parameters {
        Float c12, c6, a, invRho, shift, ljCutoff2, coulombCutoff2, qq;
    };

    explicit Loop(const DirectTiles& tiles)
        : tiles(tiles), ewald(tiles.ewald), modifier(tiles.data.ljModifier),
          method(tiles.data.coulombMethod), hasWalls(general && tiles.data.anyBuckingham),
          hasCutoffs(general && hasPairCutoffs(tiles.data)),
          hasShifts(Energy && modifier == Force::Shifted),
          ljSwitch(tiles.data.ljSwitchDistance, tiles.data.ljCutoff),
          coulombSwitch(tiles.data.coulombSwitchDistance, tiles.coulombCutoff),
          invCoulombCutoff(1 / tiles.coulombCutoff), ljInner(tiles.data.ljSwitchDistance),
          invLJWidth(1 / (tiles.data.ljCutoff - tiles.data.ljSwitchDistance)),
          forceSwitch(F::forceSwitchConstants(tiles.data.ljSwitchDistance, tiles.data.ljCutoff)),
          ljForces(tiles.data.ljSwitchDistance, tiles.data.ljCutoff) {}

    void selectTypes(const ClusterTypes& types, Work& work) const {
        work.lj.select(usesLJForces ? tiles.ljForces : tiles.lj, types);
        if (hasWalls)
            work.walls.select(tiles.walls, types);
        if (hasCutoffs)
            work.cutoffs.select(tiles.cutoffs, types);
        if (hasShifts)
            work.shifts.select(tiles.shifts, types);
    }

    void computeRow(const TileRows::Row row, const int32_t* entries, Work& work) {
        const Cluster* const clusters = work.clusters;
        const ClusterTypes* const types = work.types;
        ClusterForce* const forces = work.forces;
        const TypeRows::View lj = work.lj.view();
        const Triple<float> shift = row.shift.in(work.box);
        Vector positions[parts], pulls[parts];
        Float charges[parts];
        forEachPart([&](auto part) {
            positions[part] = positionsOfI<part>(clusters[row.cluster], shift);
            charges[part] = ofI<part>(clusters[row.cluster].extra) * tiles.data.coulombConstant;
            pulls[part] = {0, 0, 0};
        });
        ljEnergy = coulombEnergy = 0;

        auto measure = [&](Index j) {
            Vector others = positionsOfJ(j.in(clusters));
            std::array<Distance, parts> distances;
            forEachPart([&](auto part) {
                Vector apart = others - positions[part];
                const Float r2 = dot(apart, apart);
                distances[part] = {apart, r2, rsqrt(r2), Forces ? onGrid(ewald.force, r2) : 0};
            });
            return distances;
        };
        auto weigh = [&](auto masked, Index j, uint32_t mask,
                         const std::array<Distance, parts>& distances) {
            Float c12[parts], c6[parts], a[parts] = {}, invRho[parts] = {}, shifts[parts] = {},
                                         unused[parts], ljCutoff2[parts], coulombCutoff2[parts];
            lj.lookUp(j.in(types), c12, c6);
            if (general && hasWalls)
                work.walls.view().lookUp(j.in(types), a, invRho);
            if (Energy && hasShifts)
                work.shifts.view().lookUp(j.in(types), shifts, unused);
            forEachPart([&](auto part) {
                ljCutoff2[part] = ljSwitch.outer2;
                coulombCutoff2[part] = coulombSwitch.outer2;
            });
            if (general && hasCutoffs)
                work.cutoffs.view().lookUp(j.in(types), ljCutoff2, coulombCutoff2);
            const Float otherCharges = ofJ(j.in(clusters).extra);
            std::array<Float, parts> forcesOverR;
            forEachPart([&](auto part) {
                forcesOverR[part] = forceOverR<masked>(
                    distances[part], partMask(mask, part), partMask(mask >> 16, part),
                    {c12[part], c6[part], a[part], invRho[part], shifts[part], ljCutoff2[part],
                     coulombCutoff2[part], charges[part] * otherCharges});
            });
            return forcesOverR;
        };
        auto apply = [&](Index j, const std::array<Distance, parts>& distances,
                         const std::array<Float, parts>& forcesOverR) {
            if constexpr (!Forces)
                return;
            Vector total;
            forEachPart([&](auto part) {
                Vector force = distances[part].apart * forcesOverR[part];
                pulls[part] = pulls[part] + force;
                total = part == 0 ? force : total + force;
            });
            j.in(forces).addOverI(total);
        };
        forEachTile(row, entries, measure, weigh, apply);

        if constexpr (Forces)
            forEachPart([&](auto part) {
                sumOverJ(pulls[part], part, [&](int i, simd::Float4 pull) {
                    forces[row.cluster].add(i, -pull[0], -pull[1], -pull[2]);
                });
            });
        if constexpr (Energy) {
            work.ljEnergy += sum(ljEnergy);
            work.coulombEnergy += sum(coulombEnergy);
        }
    }

    /** `counts` are the ordinary pairs; `present` adds those that only Ewald must take out. */
    template <bool Masked>
    Float forceOverR(const Distance& distance, Mask counts, Mask present, const Parameters& pair) {
        const Float r2 = distance.r2;
        Mask inLJ = r2 < pair.ljCutoff2, inCoulomb = r2 < pair.coulombCutoff2;
        Float invR = distance.invR;
        if constexpr (Masked) {
            invR = keep(counts, invR);
            inLJ = inLJ & counts;
            inCoulomb = inCoulomb & (isEwald() ? present : counts);
        }
        if constexpr (usesLJForces) {
            const Float invR2 = invR * invR;
            const Float lj =
                keep(inLJ, LJ == Force::Truncated ? LJForces::truncated(invR2, pair.c12, pair.c6)
                           : LJ == Force::ForceSwitch
                               ? ljForces.forceSwitched(invR, invR2, pair.c12, pair.c6)
                               : ljForces.potentialSwitched(r2, invR2, pair.c12, pair.c6));
            return addProductWhere(inCoulomb, pair.qq,
                                   coulombTerm(r2, invR, distance.onGrid, 1).forceOverR, lj);
        }
        F::Radial lj = ljTerm(r2, invR, pair),
                  electric = coulombTerm(r2, invR, distance.onGrid, pair.qq);
        if constexpr (Energy) {
            ljEnergy += keep(inLJ, lj.value);
            coulombEnergy += keep(inCoulomb, electric.value);
        }
        return Forces ? keep(inLJ, lj.forceOverR) + keep(inCoulomb, electric.forceOverR) : 0;
    }

    bool isEwald() const { return general ? method == Force::Ewald : EwaldDegree != notEwald; }

    F::Radial ljTerm(Float r2, Float invR, const Parameters& pair) const {
        const int form = general ? int(modifier) : LJ;
        if (form == Force::ForceSwitch)
            return F::forceSwitchedLennardJones(r2, invR, pair.c12, pair.c6, forceSwitch);
        F::Radial term = F::lennardJones(invR * invR, pair.c12, pair.c6);
        if (general && hasWalls)
            term =
                F::radialSum(term, F::exponentialRepulsion(r2 * invR, invR, pair.a, pair.invRho));
        if (form == Force::PotentialSwitch)
            return F::radialProduct(term, ljSwitch.at(r2));
        if (form == Force::QuinticSwitch)
            return F::radialProduct(term, F::quinticSwitch(r2 * invR, invR, ljInner, invLJWidth));
        return {term.value - pair.shift, term.forceOverR};
    }

    Float onGrid(const EwaldPolynomials::Coefficients& coefficients, Float r2) const {
        if constexpr (EwaldDegree != notEwald)
            if (isEwald())
                return EwaldPolynomials::evaluate<EwaldDegree>(coefficients,
                                                               r2 * ewald.scale - 1.0f);
        return 0;
    }

    F::Radial coulombTerm(Float r2, Float invR, Float gridForce, Float qq) const {
        if (isEwald())
            return {qq * (invR - onGrid(ewald.energy, r2)),
                    qq * (invR * (invR * invR) - gridForce)};
        if (method == Force::ForceShift)
            return F::forceShiftedCoulomb(r2 * invR, invR, qq, invCoulombCutoff);
        if (method == Force::CoulombSwitch)
            return F::radialProduct(F::coulomb(invR, qq), coulombSwitch.at(r2));
        if (method == Force::ImplicitSwitch)
            return F::radialProduct(F::implicitCoulomb(invR * invR, qq), coulombSwitch.at(r2));
        return F::coulomb(invR, qq);
    }

    const DirectTiles& tiles;
    const EwaldPolynomials& ewald;
    const Force::LJModifier modifier;
    const Force::CoulombMethod method;
    const bool hasWalls, hasCutoffs, hasShifts;
    const Switch ljSwitch, coulombSwitch;
    const Float invCoulombCutoff, ljInner, invLJWidth;
    const F::ForceSwitchConstants forceSwitch;
    const LJForces ljForces;
    Float ljEnergy, coulombEnergy;
};

template <int LJ> DirectTiles::Function DirectTiles::chooseLoop() const {
    if (data.coulombMethod != Force::Ewald)
        return Loop<LJ, notEwald, false>::run;
    if (ewald.forceDegree == EwaldPolynomials::shortDegree)
        return Loop<LJ, EwaldPolynomials::shortDegree, false>::run;
    if (ewald.forceDegree == EwaldPolynomials::mediumDegree)
        return Loop<LJ, EwaldPolynomials::mediumDegree, false>::run;
    return withEnergy;
}

DirectTiles::DirectTiles(const LJCoulombData& data)
    : data(data),
      coulombCutoff(data.coulombMethod == Force::Ewald
                        ? std::min(data.coulombCutoff, EwaldPolynomials::reach / data.ewaldAlpha)
                        : data.coulombCutoff),
      withEnergy(Loop<anyForm, EwaldPolynomials::fullDegree, true>::run),
      energyOnly(Loop<anyForm, EwaldPolynomials::fullDegree, true, false>::run) {
    if (data.coulombMethod == Force::Ewald)
        ewald = EwaldPolynomials(data.ewaldAlpha, coulombCutoff, data.ewaldTolerance);
    lj = tabulate(data, [](Pair p) { return std::pair(p.c12, p.c6); });
    if (data.anyBuckingham)
        walls = tabulate(data, [](Pair p) { return std::pair(p.a, p.invRho); });
    if (hasPairCutoffs(data))
        cutoffs = tabulate(data, [&](Pair p) {
            return std::pair(squared(p.ljCutoff),
                             squared(std::min(p.coulombCutoff, coulombCutoff)));
        });

    if (data.anyBuckingham || hasPairCutoffs(data))
        forcesOnly = withEnergy;
    else if (data.ljModifier == Force::ForceSwitch)
        forcesOnly = chooseLoop<Force::ForceSwitch>();
    else if (data.ljModifier == Force::PotentialSwitch)
        forcesOnly = chooseLoop<Force::PotentialSwitch>();
    else if (data.ljModifier == Force::QuinticSwitch)
        forcesOnly = chooseLoop<Force::QuinticSwitch>();
    else
        forcesOnly = chooseLoop<Force::Truncated>();
}

void DirectTiles::prepare(bool includeEnergy) {
    const Function loop = includeEnergy ? withEnergy : forcesOnly;
    if (loop != withEnergy && ljForces.empty())
        ljForces = tabulate(data, [](Pair p) { return std::pair(12 * p.c12, 6 * p.c6); });
    if (loop == withEnergy && data.ljModifier == Force::Shifted && shifts.empty())
        shifts = tabulate(data, [](Pair p) { return std::pair(p.shift, 0.0); });
}

} // namespace OpenMMDreiding
