#pragma once

#include "Lanes.h"
#include <map>

namespace OpenMMDreiding::CpuPolarizable {

enum class Scale { Multipole, Direct, Polar, Mutual, Repulsion, Dispersion, Transfer };

/** The few different sets of scale factors among the exceptions. Set 0 is all ones. */
class ScaleTable {
public:
    explicit ScaleTable(const PolarizableModel& model) {
        std::map<Set, int> numbers;
        auto number = [&](const PolarizableException& e) {
            Set set = {e.multipoleScale, e.directScale, e.polarScale, e.mutualScale, 1, 1, 1};
            if (model.form.has(Term::Repulsion))
                set[int(Scale::Repulsion)] = e.repulsionScale;
            if (model.form.has(Term::Dispersion))
                set[int(Scale::Dispersion)] = e.dispersionScale;
            if (model.form.has(Term::ChargeTransfer))
                set[int(Scale::Transfer)] = e.transferScale;
            const auto [entry, added] = numbers.insert({set, int(numbers.size())});
            for (size_t n = 0; added && n < set.size(); n++)
                values[n].push_back(set[n]);
            return entry->second;
        };
        number({});
        for (const PolarizableException& e : model.exceptions) {
            const int set = number(e);
            ofException.push_back(set == 0 ? -1 : set);
        }
    }

    DREIDING_INLINE Float lookUp(Scale which, const int32_t* sets) const {
        return simd::gather(values[int(which)].data(), simd::loadAs<simd::Int>(sets));
    }

    /** -1 in place of set 0. */
    std::vector<int> ofException;

private:
    using Set = std::array<double, 7>;
    std::vector<float> values[7];
};

} // namespace OpenMMDreiding::CpuPolarizable
