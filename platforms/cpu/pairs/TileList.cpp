#include "TileList.h"
#include "Deformation.h"
#include "openmm/OpenMMException.h"
#include <algorithm>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

/** Stands for an infinite cutoff: beyond any particle, and short of the empty slots. */
constexpr double longestCutoff = 1e9;
/** Allows for rounding in single-precision distances, in nm. */
constexpr float roundingMargin = 1e-4f;

/** A point among the particles of an open system, since coordinates are most precise near zero. */
Vec3 centre(const ClusterSet& set, const Vec3* positions) {
    const size_t items = set.particleOfItem.size();
    Vec3 middle;
    for (int axis = 0; axis < 3; axis++) {
        std::vector<double> sample;
        for (size_t item = 0; item < items; item += 1 + items / 32)
            if (const double value = positions[set.particleOfItem[item]][axis];
                std::isfinite(value))
                sample.push_back(value);
        std::sort(sample.begin(), sample.end());
        middle[axis] = sample.empty() ? 0 : sample[sample.size() / 2];
    }
    return middle;
}

} // namespace

TileList::TileList(Team& team, ClusterSet& iSet, ClusterSet& jSet, SpecialPartners special,
                   const Settings& settings)
    : team(team), iSet(iSet), jSet(jSet), reach(team), sets{&iSet}, special(std::move(special)),
      cutoff(std::min(settings.cutoff, longestCutoff)), outerBuffer(settings.outerBuffer),
      innerBuffer(settings.innerBuffer), nearDistance(settings.nearDistance),
      // Enough chunks for every thread that they can be dealt evenly.
      clustersPerChunk(std::clamp(iSet.capacity() / (32 * team.size()), 1, 16)),
      chunks(iSet.capacity() / clustersPerChunk + 1), firstChunk(team.size() + 1), movements(team),
      imageMargins(team) {
    if (&jSet != &iSet)
        sets.push_back(&jSet);
    for (const ClusterSet* set : sets) {
        atSearch.push_back(set->newSnapshot());
        atPruning.push_back(set->newSnapshot());
    }
}

bool TileList::update(int thread, const Vec3* positions, const Box& box) {
    bool needsSearch = !valid, needsPruning = true;
    if (valid) {
        for (size_t s = 0; s < sets.size(); s++) {
            sets[s]->refresh(thread, positions, box);
            movements[thread].sinceSearch[s] = sets[s]->largestMove(thread, atSearch[s], box);
            movements[thread].sincePruning[s] = sets[s]->largestMove(thread, atPruning[s], box);
        }
        const float searchStrain = Deformation(atSearch[0].box, box).strain();
        const float pruningStrain = Deformation(atPruning[0].box, box).strain();
        team.barrier();
        Movement most{};
        float imageMargin = imageMargins[0];
        for (int t = 0; t < team.size(); t++) {
            imageMargin = std::min(imageMargin, imageMargins[t]);
            for (size_t s = 0; s < sets.size(); s++) {
                most.sinceSearch[s] = std::max(most.sinceSearch[s], movements[t].sinceSearch[s]);
                most.sincePruning[s] = std::max(most.sincePruning[s], movements[t].sincePruning[s]);
            }
        }
        const float outerMove = most.sinceSearch[0] + most.sinceSearch[sets.size() - 1];
        const float innerMove = most.sincePruning[0] + most.sincePruning[sets.size() - 1];
        const float boxSize = box.periodic ? box.a[0] + box.b[1] + box.c[2] : 0;
        needsSearch = !(outerMove + searchStrain * (cutoff + outerBuffer) < outerBuffer &&
                        outerMove + searchStrain * boxSize < imageMargin);
        needsPruning = !(innerMove + pruningStrain * (cutoff + innerBuffer) < innerBuffer);
    }
    if (needsSearch)
        search(thread, positions, box);
    if (needsSearch || needsPruning)
        prune(thread, box);
    return needsSearch;
}

void TileList::search(int thread, const Vec3* positions, const Box& box) {
    const float radius = cutoff + outerBuffer + roundingMargin;
    if (box.periodic && !(radius < 25 * std::min({box.a[0], box.b[1], box.c[2]})))
        throw OpenMM::OpenMMException("The box has shrunk to less than 1/25 of the cutoff");
    for (size_t s = 0; s < sets.size(); s++) {
        const bool needsCentre = thread == 0 && !box.periodic;
        sets[s]->sort(thread, positions, box, needsCentre ? centre(iSet, positions) : Vec3());
        sets[s]->save(thread, atSearch[s], box);
    }
    TileSearch search(iSet, jSet, special, positions, box, radius,
                      nearDistance - outerBuffer - roundingMargin);
    for (int k = thread; k < int(chunks.size()); k += team.size())
        search.search({k * clustersPerChunk, std::min(iSet.size(), (k + 1) * clustersPerChunk)},
                      chunks[k]);
    imageMargins[thread] = search.imageMargin();
    team.barrier();
    if (thread == 0) {
        valid = true;
        divideWork();
    }
    team.barrier();
    findReach(thread);
}

void TileList::divideWork() {
    auto cost = [](const TileChunk& chunk) {
        return chunk.outer.entries.size() + 4 * (chunk.outer.rows.size() + chunk.specials.size());
    };
    size_t total = 0, done = 0, next = 0;
    for (const TileChunk& chunk : chunks)
        total += cost(chunk);
    for (int thread = 1; thread < team.size(); thread++) {
        while (next < chunks.size() && done + cost(chunks[next]) / 2 < total * thread / team.size())
            done += cost(chunks[next++]);
        firstChunk[thread] = next;
    }
    firstChunk[team.size()] = chunks.size();
}

void TileList::findReach(int thread) {
    reach[thread].assign(jSet.capacity() / clustersPerRegion + 1, 0);
    char* touched = reach[thread].data();
    const Range own = jSet.share(thread);
    for (int cluster = own.begin; cluster < own.end; cluster++)
        touched[cluster / clustersPerRegion] = 1;
    forEachChunk(thread, [&](const TileChunk& chunk) {
        const int32_t* entries = chunk.outer.entries.data();
        for (const TileRows::Row row : chunk.outer.rows) {
            if (sets.size() == 1)
                touched[row.cluster / clustersPerRegion] = 1;
            for (int k = row.begin; k < row.plainBegin; k += 2)
                touched[unsigned(entries[k]) / clustersPerRegion] = 1;
            for (int k = row.plainBegin; k < row.end; k++)
                touched[unsigned(entries[k]) / clustersPerRegion] = 1;
        }
        for (const SpecialPair& pair : chunk.specials)
            touched[pair.slotJ / 4 / clustersPerRegion] = 1;
    });
}

void TileList::prune(int thread, const Box& box) {
    for (int k = firstChunk[thread]; k < firstChunk[thread + 1]; k++)
        pruneTiles(chunks[k].outer, chunks[k].inner, iSet, jSet, box,
                   cutoff + innerBuffer + roundingMargin);
    for (size_t s = 0; s < sets.size(); s++)
        sets[s]->save(thread, atPruning[s], box);
    team.barrier();
}

} // namespace OpenMMDreiding
