#include "LineFft.h"
#include <utility>

namespace OpenMMDreiding {
namespace {

using C = ComplexLanes;
using Root = std::complex<float>;

DREIDING_INLINE C operator+(C a, C b) {
    return {a.re + b.re, a.im + b.im};
}

DREIDING_INLINE C operator-(C a, C b) {
    return {a.re - b.re, a.im - b.im};
}

DREIDING_INLINE C operator*(float scale, C a) {
    return {scale * a.re, scale * a.im};
}

DREIDING_INLINE C operator*(C a, Root w) {
    return {a.re * w.real() - a.im * w.imag(), a.re * w.imag() + a.im * w.real()};
}

/** minus = a - i b and plus = a + i b */
DREIDING_INLINE void rotatePair(C a, C b, C& minus, C& plus) {
    minus = {a.re + b.im, a.im - b.re};
    plus = {a.re - b.im, a.im + b.re};
}

DREIDING_INLINE void butterfly(C (&v)[2]) {
    const C difference = v[0] - v[1];
    v[0] = v[0] + v[1];
    v[1] = difference;
}

DREIDING_INLINE void butterfly(C (&v)[3]) {
    const C sum = v[1] + v[2];
    rotatePair(v[0] - 0.5f * sum, 0.866025404f * (v[1] - v[2]), v[1], v[2]);
    v[0] = v[0] + sum;
}

DREIDING_INLINE void butterfly(C (&v)[4]) {
    const C even = v[0] + v[2], odd = v[1] + v[3];
    rotatePair(v[0] - v[2], v[1] - v[3], v[1], v[3]);
    v[0] = even + odd;
    v[2] = even - odd;
}

DREIDING_INLINE void butterfly(C (&v)[5]) {
    constexpr float cos72 = 0.309016994f, cos144 = -0.809016994f;
    constexpr float sin72 = 0.951056516f, sin144 = 0.587785252f;
    const C outerSum = v[1] + v[4], innerSum = v[2] + v[3], outer = v[1] - v[4],
            inner = v[2] - v[3];
    rotatePair(v[0] + cos72 * outerSum + cos144 * innerSum, sin72 * outer + sin144 * inner, v[1],
               v[4]);
    rotatePair(v[0] + cos144 * outerSum + cos72 * innerSum, sin144 * outer - sin72 * inner, v[2],
               v[3]);
    v[0] = v[0] + outerSum + innerSum;
}

/** One Stockham pass: `stride` interleaved transforms of length Radix * part become Radix times as
 * many. */
template <int Radix>
void pass(const C* __restrict in, C* __restrict out, int part, int stride, const Root* roots) {
    for (int p = 0; p < part; p++)
        for (int q = 0; q < stride; q++) {
            C v[Radix];
#pragma GCC unroll 5
            for (int k = 0; k < Radix; k++)
                v[k] = in[q + stride * (p + k * part)];
            butterfly(v);
            if (p > 0) {
#pragma GCC unroll 5
                for (int k = 1; k < Radix; k++)
                    v[k] = v[k] * roots[k * p * stride];
            }
#pragma GCC unroll 5
            for (int k = 0; k < Radix; k++)
                out[q + stride * (Radix * p + k)] = v[k];
        }
}

/** The same for a larger prime, as a direct sum. */
void primePass(const C* in, C* out, int radix, int part, int stride, const Root* roots) {
    for (int p = 0; p < part; p++)
        for (int q = 0; q < stride; q++)
            for (int k = 0; k < radix; k++) {
                C sum = in[q + stride * p];
                for (int j = 1, turn = k; j < radix; j++) {
                    sum = sum + in[q + stride * (p + j * part)] * roots[turn * part * stride];
                    turn += turn + k < radix ? k : k - radix;
                }
                out[q + stride * (radix * p + k)] = sum * roots[k * p * stride];
            }
}

} // namespace

LineFft::LineFft(int length) : length(length) {
    int rest = length;
    for (; rest % 4 == 0; rest /= 4)
        radices.push_back(4);
    for (int prime = 2; rest > 1; prime++)
        for (; rest % prime == 0; rest /= prime)
            radices.push_back(prime);
    for (int k = 0; k < length; k++)
        roots.emplace_back(std::polar(1.0, -2 * M_PI * k / length));
}

ComplexLanes* LineFft::transform(ComplexLanes* values, ComplexLanes* scratch) const {
    int part = length, stride = 1;
    for (int radix : radices) {
        part /= radix;
        if (radix == 4)
            pass<4>(values, scratch, part, stride, roots.data());
        else if (radix == 2)
            pass<2>(values, scratch, part, stride, roots.data());
        else if (radix == 3)
            pass<3>(values, scratch, part, stride, roots.data());
        else if (radix == 5)
            pass<5>(values, scratch, part, stride, roots.data());
        else
            primePass(values, scratch, radix, part, stride, roots.data());
        stride *= radix;
        std::swap(values, scratch);
    }
    return values;
}

} // namespace OpenMMDreiding
