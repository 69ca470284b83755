#include "ReferenceFft.h"

namespace OpenMMDreiding {
namespace {

using Complex = std::complex<double>;

/**
 * Cooley-Tukey on `length` values that lie `stride` apart. `roots` are those of the whole line, and
 * `scratch` holds `length` values.
 */
void transformLine(const Complex* input, size_t stride, int length,
                   const std::vector<Complex>& roots, Complex* output, Complex* scratch) {
    if (length == 1) {
        *output = *input;
        return;
    }
    int radix = 2;
    while (length % radix != 0)
        radix++;
    const int part = length / radix, total = roots.size(), rootStep = total / length;
    for (int r = 0; r < radix; r++)
        transformLine(input + r * stride, stride * radix, part, roots, scratch + r * part,
                      output + r * part);
    for (int block = 0; block < length; block += part)
        for (int k = 0; k < part; k++) {
            Complex sum = scratch[k];
            for (int r = 1, root = 0; r < radix; r++) {
                root += (block + k) * rootStep;
                root -= root >= total ? total : 0;
                sum += roots[root] * scratch[r * part + k];
            }
            output[block + k] = sum;
        }
}

} // namespace

void referenceFft(std::vector<Complex>& grid, const std::array<int, 3>& size, bool forward) {
    size_t stride = grid.size();
    for (int length : size) {
        stride /= length;
        std::vector<Complex> roots(length), line(length), scratch(length);
        for (int k = 0; k < length; k++)
            roots[k] = std::polar(1.0, (forward ? -2 : 2) * M_PI * k / length);
        for (size_t block = 0; block < grid.size(); block += length * stride)
            for (size_t start = block; start < block + stride; start++) {
                transformLine(&grid[start], stride, length, roots, line.data(), scratch.data());
                for (int k = 0; k < length; k++)
                    grid[start + k * stride] = line[k];
            }
    }
}

} // namespace OpenMMDreiding
