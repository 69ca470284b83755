#include "ThreadSums.h"
#include "simd/Simd.h"

using OpenMMDreiding::simd::Float;

namespace OpenMMDreiding {

ThreadSums::ThreadSums(const Team& team, const Reach& reach, size_t size, size_t regionSize)
    : reach(reach), regionSize(regionSize), scratch(team) {
    const size_t bytes = sizeof(float) * size;
    for (int thread = 0; thread < team.size(); thread++) {
        size_t space = bytes + 64;
        void* memory = std::calloc(space, 1); // its pages are mapped when first written
        if (!memory)
            throw std::bad_alloc();
        copies.push_back({{memory, &std::free}, nullptr});
        copies.back().values = static_cast<float*>(std::align(64, bytes, memory, space));
    }
}

void ThreadSums::drain(int thread, size_t begin, size_t end, float* target) {
    forEachPiece(thread, begin, end, [=](size_t first, size_t last, const auto& sources) {
        if (sources.empty())
            std::fill(target + first, target + last, 0.0f);
        bool started = false;
        for (float* source : sources) {
            for (size_t n = first; n < last; n += simd::width) {
                const Float part = Float::load(source + n);
                (started ? part + Float::load(target + n) : part).store(target + n);
                Float(0).store(source + n);
            }
            started = true;
        }
    });
}

} // namespace OpenMMDreiding
