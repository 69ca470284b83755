#pragma once

#include <initializer_list>

namespace OpenMMDreiding {

/** Some of the energy terms of one force, by that force's own numbers for them. */
class TermSet {
public:
    static constexpr int capacity = 8;

    constexpr TermSet() = default;
    constexpr TermSet(std::initializer_list<int> terms) {
        for (int term : terms)
            add(term);
    }

    constexpr void add(int term) { members |= 1 << term; }
    constexpr bool has(int term) const {
        return term >= 0 && term < capacity && (members >> term & 1);
    }
    constexpr bool empty() const { return members == 0; }
    /** Bit n stands for term n. */
    constexpr int bits() const { return members; }

private:
    int members = 0;
};

} // namespace OpenMMDreiding
