#include "SlaterTable.h"
#include <map>

namespace OpenMMDreiding::CpuPolarizable {

SlaterKinds::SlaterKinds(const PolarizableModel& model) : ofParticle(model.numParticles()) {
    std::map<std::array<double, 3>, int> numbers;
    if (!model.form.penetration && !model.form.has(Term::Repulsion) &&
        !model.form.has(Term::Dispersion))
        return;
    for (int i = 0; i < model.numParticles(); i++) {
        const PolarizableParticle& p = model.particles[i];
        const auto [entry, added] =
            numbers.insert({{p.penetrationExponent, p.repulsionExponent, p.dispersionExponent},
                            int(numbers.size())});
        ofParticle[i] = entry->second;
        if (added)
            examples.push_back(i);
    }
}

SlaterTable::SlaterTable(const PolarizableModel& model, const SlaterKinds& kinds, int term)
    : overlap(term == Term::Repulsion) {
    for (int example : kinds.examples) {
        const PolarizableParticle& p = model.particles[example];
        exponents.push_back(overlap                    ? p.repulsionExponent
                            : term == Term::Dispersion ? p.dispersionExponent
                                                       : p.penetrationExponent);
    }
    const int count = exponents.size();
    if (count > mostKinds)
        return;
    // Any type but double picks the forms that suit single precision; this one rounds only once.
    using Precise = PolarizableFormulas<long double>;
    entries.resize(count * entrySize * mostKinds);
    for (int own = 0; own < count; own++)
        for (int other = 0; other < count; other++) {
            const float a = exponents[own], b = exponents[other];
            const auto [p, q] =
                overlap ? Precise::orbitalOverlap(a, b) : Precise::twoCenterScreening(a, b);
            int n = own * entrySize;
            for (const Precise::SlaterTerm& t : {p, q})
                for (long double value : {t.exponent, t.inverse, t.c[0], t.c[1], t.c[2], t.c[3]})
                    entries[n++ * mostKinds + other] = value;
        }
}

F::SlaterPair SlaterTable::compute(int own, simd::Int theirs) const {
    const Float a = exponents[own], b = simd::gather(exponents.data(), theirs);
    return overlap ? F::orbitalOverlap(a, b) : F::twoCenterScreening(a, b);
}

F::Radial SlaterTable::precise(const float* kinds, int slot, Listed others, Float distance) const {
    using Precise = PolarizableFormulas<double>;
    F::Radial result{};
    for (int lane = 0; lane < width; lane++) {
        const double a = exponents[int(kinds[slot])], r = distance[lane];
        const double b = exponents[int(kinds[others.slots()[lane]])];
        const Precise::Radial f = Precise::slaterPairRadial(
            overlap ? Precise::orbitalOverlap(a, b) : Precise::twoCenterScreening(a, b), r, 1 / r);
        for (int n = 0; n < 6; n++)
            result.b[n].v[lane] = f.b[n];
    }
    return result;
}

} // namespace OpenMMDreiding::CpuPolarizable
