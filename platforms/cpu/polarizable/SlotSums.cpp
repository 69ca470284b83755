#include "SlotSums.h"

namespace OpenMMDreiding::CpuPolarizable {

void Reach::find(int thread, const TileList& list) {
    constexpr unsigned clustersPerRegion = slotsPerRegion / tile::clusterSize;
    regions[thread].assign(clusters.capacity() / clustersPerRegion + 1, 0);
    auto mark = [marks = regions[thread].data()](unsigned cluster) {
        marks[cluster / clustersPerRegion] = 1;
    };
    const Range own = clusters.share(thread);
    for (int cluster = own.begin; cluster < own.end; cluster++)
        mark(cluster);
    list.forEachChunk(thread, [&](const TileChunk& chunk) {
        const int32_t* entries = chunk.outer.entries.data();
        for (const TileRows::Row row : chunk.outer.rows) {
            mark(row.cluster);
            for (int k = row.begin; k < row.end; k += k < row.plainBegin ? 2 : 1)
                mark(entries[k]);
        }
    });
}

SlotSums::SlotSums(const Team& team, const Reach& reach, int slots, int stride)
    : reach(reach), stride(stride) {
    const size_t bytes = sizeof(float) * slots * stride;
    for (int thread = 0; thread < team.size(); thread++) {
        size_t space = bytes + 64;
        void* memory = std::calloc(space, 1); // its pages are mapped when first written
        if (!memory)
            throw std::bad_alloc();
        copies.push_back({{memory, &std::free}, nullptr});
        copies.back().records = static_cast<float*>(std::align(64, bytes, memory, space));
    }
}

void SlotSums::drain(Range slots, float* target) {
    for (int begin = slots.begin, end; begin < slots.end; begin = end) {
        const int region = begin / Reach::slotsPerRegion;
        end = std::min(slots.end, (region + 1) * Reach::slotsPerRegion);
        bool first = true;
        for (size_t thread = 0; thread < copies.size(); thread++) {
            if (!reach.includes(thread, region))
                continue;
            float* source = copies[thread].records;
            for (size_t n = begin * stride, last = end * stride; n < last; n += width) {
                const Float part = Float::load(source + n);
                (first ? part : part + Float::load(target + n)).store(target + n);
                Float(0).store(source + n);
            }
            first = false;
        }
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
