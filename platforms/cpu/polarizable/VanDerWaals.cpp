#include "VanDerWaals.h"
#include "Interleaved.h"

using OpenMM::Vec3;

namespace OpenMMDreiding::CpuPolarizable {
namespace {

constexpr double outerBuffer = 0.2, innerBuffer = 0.04;

/** The id of a pair that is simply left out. Any other is one more than its exception's number. */
constexpr int excluded = 0;

SpecialPartners scaledPairs(const PolarizableModel& model) {
    const auto idOf = [&](int n) {
        const double scale = model.exceptions[n].vdwScale;
        return scale == 1 ? -1 : scale == 0 ? excluded : n + 1;
    };
    return exceptionPartners(model.numParticles(), model.exceptions, idOf,
                             [](int) { return true; });
}

/** The potential is one long chain of operations, so several tiles go through it side by side. */
constexpr int tilesAtOnce = width == 16 ? 3 : 1;
using Wide = Interleaved<tilesAtOnce * tile::parts>;
using WideFormulas = PolarizableFormulas<Wide>;

} // namespace

VanDerWaals::VanDerWaals(Team& team, const PolarizableModel& model)
    : team(team), model(model), options(model.terms[Term::VanDerWaals]),
      clusters(team, allParticles(model.numParticles())),
      list(team, clusters, clusters, scaledPairs(model),
           {options.cutoff, outerBuffer, innerBuffer}),
      clusterForces(list),
      wells(model.numVdwTypes, model.numVdwTypes,
            [&](int a, int b) {
                const VdwType& well = model.vdwTable[size_t(a) * model.numVdwTypes + b];
                return std::pair(1 / well.sigma, well.epsilon);
            }),
      wellRows(team), types(clusters.capacity()),
      children(model.numParticles(), model.numParticles(),
               [&](int i) {
                   return model.particles[i].vdwParent == i ? -1 : model.particles[i].vdwParent;
               }),
      sites(model.numParticles()), siteForces(tile::clusterSize * clusters.capacity()) {
    for (const PolarizableParticle& p : model.particles)
        reductions.push_back({p.vdwParent, p.vdwReduction});
}

double VanDerWaals::compute(int thread, const Vec3* positions, const Box& box, Vec3* forces) {
    const Range particles = team.share(thread, sites.size());
    for (int i = particles.begin; i < particles.end; i++) {
        const auto [parent, factor] = reductions[i];
        sites[i] = positions[i] + box.nearestImage(positions[parent] - positions[i]) * (1 - factor);
    }
    team.barrier();
    if (list.update(thread, sites.data(), box)) {
        const Range own = clusters.share(thread);
        for (int slot = 4 * own.begin; slot < 4 * own.end; slot++) {
            const int particle = clusters.particleInSlot[slot];
            types[slot / 4].type[slot % 4] = particle < 0 ? 0 : model.particles[particle].vdwType;
        }
        team.barrier();
    }
    double energy = 0;
    list.forEachChunk(thread, [&](const TileChunk& chunk) {
        energy += addTiles(chunk.inner, box, wellRows[thread], clusterForces.of(thread));
        energy += addScaledPairs(chunk.specials, box, clusterForces.of(thread));
    });
    addForces(thread, forces);
    return energy;
}

[[gnu::flatten]] double VanDerWaals::addTiles(const TileRows& tiles, const Box& box,
                                              tile::TypeRows& rows,
                                              tile::ClusterForce* sums) const {
    const float cutoff2 = options.cutoff * options.cutoff, start = options.taperDistance,
                inverseWidth = inverseTaperWidth(options), delta = model.options.vdwDelta,
                gamma = model.options.vdwGamma;
    const tile::Cluster* all = clusters.clusters.data();
    const tile::ClusterTypes* allTypes = types.data();
    const int32_t* entries = tiles.entries.data();
    double total = 0;
    int selected = -1;
    for (const TileRows::Row row : tiles.rows) {
        if (row.cluster != selected)
            rows.select(wells, allTypes[selected = row.cluster]);
        const tile::TypeRows::View view = rows.view();
        const Triple<float> shift = row.shift.in(box);
        Vector own[tile::parts], ownForce[tile::parts] = {};
        tile::forEachPart(
            [&](auto part) { own[part] = tile::positionsOfI<part>(all[row.cluster], shift); });
        Float energy = 0;
        for (int k = row.begin; k < row.end;) {
            int clusterOf[tilesAtOnce];
            Mask counts[Wide::count];
            Wide invR, distance, inverseSigma, epsilon;
            auto separation = [&](int t, int part) INLINED {
                return own[part] - tile::positionsOfJ(all[clusterOf[t]]);
            };
#pragma GCC unroll 4
            for (int t = 0; t < tilesAtOnce; t++) {
                const bool masked = k < row.plainBegin, present = k < row.end;
                const unsigned bits = masked ? entries[k + 1] : present ? tile::allPairs : 0;
                clusterOf[t] = present ? entries[k] : row.cluster;
                k += masked ? 2 : 1;
                Float first[tile::parts], second[tile::parts];
                view.lookUp(allTypes[clusterOf[t]], first, second);
                tile::forEachPart([&](auto part) {
                    const int n = t * tile::parts + part;
                    const Float r2 = dot(separation(t, part), separation(t, part));
                    counts[n] = (r2 < cutoff2) & tile::partMask(bits, part);
                    distance.at[n] = r2 * (invR.at[n] = rsqrt(r2));
                    inverseSigma.at[n] = first[part];
                    epsilon.at[n] = second[part];
                });
            }
            WideFormulas::Curve curve = WideFormulas::curveProduct(
                WideFormulas::buffered147(distance, inverseSigma, epsilon, delta, gamma),
                WideFormulas::taper(distance, start, inverseWidth));
#pragma GCC unroll 4
            for (int t = 0; t < tilesAtOnce; t++) {
                Vector force;
                tile::forEachPart([&](auto part) {
                    const int n = t * tile::parts + part;
                    energy += keep(counts[n], curve.value.at[n]);
                    Vector onJ =
                        keep(counts[n], curve.slope.at[n] * invR.at[n]) * separation(t, part);
                    ownForce[part] -= onJ;
                    force = part == 0 ? onJ : force + onJ;
                });
                sums[clusterOf[t]].addOverI(force);
            }
        }
        tile::forEachPart([&](auto part) {
            tile::sumOverJ(ownForce[part], part, [&](int i, Float4 force) {
                sums[row.cluster].add(i, force[0], force[1], force[2]);
            });
        });
        total += sum(energy);
    }
    return total;
}

double VanDerWaals::addScaledPairs(const std::vector<SpecialPair>& pairs, const Box& box,
                                   tile::ClusterForce* sums) const {
    using Exact = PolarizableFormulas<double>;
    double energy = 0;
    for (const SpecialPair& pair : pairs) {
        if (pair.id == excluded)
            continue;
        const double scale = model.exceptions[pair.id - 1].vdwScale;
        const Triple<float> r =
            clusters.position(pair.slotJ) - clusters.position(pair.slotI) - pair.shift.in(box);
        const double distance = std::sqrt(dot(r, r));
        if (distance >= options.cutoff)
            continue;
        auto type = [&](int slot) { return size_t(types[slot / 4].type[slot % 4]); };
        const VdwType well =
            model.vdwTable[type(pair.slotI) * model.numVdwTypes + type(pair.slotJ)];
        const Exact::Curve curve = Exact::curveProduct(
            Exact::buffered147(distance, 1 / well.sigma, scale * well.epsilon,
                               model.options.vdwDelta, model.options.vdwGamma),
            Exact::taper(distance, options.taperDistance, inverseTaperWidth(options)));
        const Triple<float> onI = float(curve.slope / distance) * r;
        sums[pair.slotI / 4].add(pair.slotI % 4, onI.x, onI.y, onI.z);
        sums[pair.slotJ / 4].add(pair.slotJ % 4, -onI.x, -onI.y, -onI.z);
        energy += distance > 0 ? curve.value : NAN;
    }
    return energy;
}

void VanDerWaals::addForces(int thread, Vec3* forces) {
    team.barrier();
    clusterForces.drain(thread, [&](int cluster, const Triple<Float4>& force) {
        for (int i = 0; i < tile::clusterSize; i++)
            siteForces[tile::clusterSize * cluster + i] = {force.x[i], force.y[i], force.z[i]};
    });
    team.barrier();
    auto onSite = [&](int i) {
        const Triple<float>& force = siteForces[clusters.slotOfItem[i]];
        return Vec3(force.x, force.y, force.z);
    };
    const Range particles = team.share(thread, sites.size());
    for (int i = particles.begin; forces && i < particles.end; i++) {
        forces[i] += onSite(i) * reductions[i].factor;
        children.forEach(
            i, [&](int child) { forces[i] += onSite(child) * (1 - reductions[child].factor); });
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
