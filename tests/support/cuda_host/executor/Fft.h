#pragma once

#include <array>
#include <complex>
#include <vector>

namespace executor {

/// Unnormalized transforms of a grid whose last axis is contiguous, computed in double precision.
/// The spectrum of a real grid holds the first half of that axis: n / 2 + 1 points.
class Fft {
public:
    explicit Fft(std::array<int, 3> size);

    size_t points() const { return size_t(size[0]) * size[1] * size[2]; }
    size_t halfPoints() const { return size_t(size[0]) * size[1] * half(); }

    /// `sign` is that of the exponent.
    template <class Real>
    void complexToComplex(const std::complex<Real>* in, std::complex<Real>* out, int sign) const;
    template <class Real> void realToComplex(const Real* in, std::complex<Real>* out) const;

    /// Poisons its input, which a device's library may use as scratch.
    template <class Real> void complexToReal(std::complex<Real>* in, Real* out) const;

private:
    using Values = std::vector<std::complex<double>>;

    std::array<int, 3> size;
    std::array<Values, 3> roots; // exp(2 pi i k / n) for each axis

    int half() const { return size[2] / 2 + 1; }
    void transformAxis(Values& values, int axis, size_t stride, int sign) const;
};

} // namespace executor
