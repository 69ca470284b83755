#pragma once

#include "simd/Simd.h"
#include <complex>
#include <vector>

namespace OpenMMDreiding {

/** One complex number in each lane. */
struct ComplexLanes {
    simd::Float re, im;
};

/** A one-dimensional transform of as many independent lines as a vector has lanes. */
class LineFft {
public:
    explicit LineFft(int length);

    /**
     * Transforms with exp(-i k x), unnormalized. Both arrays hold `length` values and are
     * overwritten; the result is in the one that is returned. Swapping re and im before and after
     * gives the inverse.
     */
    ComplexLanes* transform(ComplexLanes* values, ComplexLanes* scratch) const;

private:
    int length;
    std::vector<int> radices;
    std::vector<std::complex<float>> roots;
};

} // namespace OpenMMDreiding
