#include "Fft.h"

#include "Grid.h"

#include <algorithm>
#include <cstring>

namespace executor {

Fft::Fft(std::array<int, 3> size) : size(size) {
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < size[axis]; k++)
            roots[axis].push_back(std::polar(1.0, 2 * M_PI * k / size[axis]));
}

// Stockham's form of the mixed-radix transform. Each pass splits the transforms of `length` points
// into `radix` interleaved shorter ones, so that the result needs no reordering.
void Fft::transformAxis(Values& values, int axis, size_t stride, int sign) const {
    const int n = size[axis];
    const size_t slab = n * stride;
    Values next(values.size());
    for (int length = n; length > 1;) {
        int radix = 2;
        while (length % radix != 0)
            radix++;
        const int shorter = length / radix;
        std::fill(next.begin(), next.end(), 0);
        for (int j = 0; j < shorter; j++)
            for (int k = 0; k < radix; k++)
                for (int r = 0; r < radix; r++) {
                    const int source = j + r * shorter, target = j * radix + k;
                    auto root = roots[axis][source * k % length * (n / length)];
                    root.imag(sign * root.imag());
                    for (size_t start = 0; start < values.size(); start += slab)
                        for (size_t i = start; i < start + stride; i++)
                            next[i + target * stride] += root * values[i + source * stride];
                }
        values.swap(next);
        length = shorter;
        stride *= radix;
    }
}

template <class Real>
void Fft::complexToComplex(const std::complex<Real>* in, std::complex<Real>* out, int sign) const {
    Values values(in, in + points());
    transformAxis(values, 2, 1, sign);
    transformAxis(values, 1, size[2], sign);
    transformAxis(values, 0, size[1] * size[2], sign);
    std::copy(values.begin(), values.end(), out);
}

template <class Real> void Fft::realToComplex(const Real* in, std::complex<Real>* out) const {
    Values lines(in, in + points()), spectrum(halfPoints());
    transformAxis(lines, 2, 1, -1);
    for (int line = 0; line < size[0] * size[1]; line++)
        std::copy_n(&lines[line * size[2]], half(), &spectrum[line * half()]);
    transformAxis(spectrum, 1, half(), -1);
    transformAxis(spectrum, 0, size[1] * half(), -1);
    std::copy(spectrum.begin(), spectrum.end(), out);
}

template <class Real> void Fft::complexToReal(std::complex<Real>* in, Real* out) const {
    Values spectrum(in, in + halfPoints()), lines(points());
    std::memset(static_cast<void*>(in), POISON, halfPoints() * sizeof *in);
    transformAxis(spectrum, 0, size[1] * half(), 1);
    transformAxis(spectrum, 1, half(), 1);
    for (int line = 0; line < size[0] * size[1]; line++)
        for (int z = 0; z < size[2]; z++)
            lines[line * size[2] + z] = z < half()
                                            ? spectrum[line * half() + z]
                                            : std::conj(spectrum[line * half() + size[2] - z]);
    transformAxis(lines, 2, 1, 1);
    std::transform(lines.begin(), lines.end(), out, [](auto value) { return value.real(); });
}

template void Fft::complexToComplex(const std::complex<float>*, std::complex<float>*, int) const;
template void Fft::complexToComplex(const std::complex<double>*, std::complex<double>*, int) const;
template void Fft::realToComplex(const float*, std::complex<float>*) const;
template void Fft::realToComplex(const double*, std::complex<double>*) const;
template void Fft::complexToReal(std::complex<float>*, float*) const;
template void Fft::complexToReal(std::complex<double>*, double*) const;

} // namespace executor
