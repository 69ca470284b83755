#include "DipolePairs.h"
#include "RealSpace.h"

namespace OpenMMDreiding::CpuPolarizable {
namespace {

/** A vector of pairs with their radial functions. Slater damping leaves out the cores. */
template <Damping Kind> class DampedPairs {
public:
    DREIDING_INLINE DampedPairs(const Pairs& pairs, const SlaterTable& penetration, float alpha)
        : r(pairs.r), i(pairs.i()), k(pairs.k()), space(pairs, alpha),
          screening(Kind == Damping::Slater ? penetrationScreening(pairs, i, k, penetration)
                                            : tholeScreening(pairs, i, k, space)) {}

    DREIDING_INLINE F::Radial betweenDipoles(Float scale) const {
        return damped(scale, screening.ofBoth);
    }

    DREIDING_INLINE Vector fieldAtI(Float scale) const { return field(k, r, scale, screening.ofK); }
    DREIDING_INLINE Vector fieldAtK(Float scale) const {
        return field(i, -r, scale, screening.ofI);
    }

    /** Each particle's induced dipole with the permanent multipole of the other. */
    DREIDING_INLINE F::PairResult withMultipoles(Vector atI, Vector atK, Float scale) const {
        return F::addPair(withMultipole(atI, k, r, scale, screening.ofK), 1,
                          F::exchanged(withMultipole(atK, i, -r, scale, screening.ofI)));
    }

private:
    DREIDING_INLINE F::Radial damped(Float scale, const F::Radial& by) const {
        return F::screened(space.point(scale), scale, by);
    }

    DREIDING_INLINE Vector field(const SiteLanes& source, Vector to, Float scale,
                                 const F::Radial& by) const {
        if constexpr (Kind == Damping::Slater)
            return F::permanentField(source.core(), source.multipole, to, space.point(scale),
                                     damped(scale, by));
        return F::multipoleField(source.multipole, to, damped(scale, by));
    }

    DREIDING_INLINE F::PairResult withMultipole(Vector u, const SiteLanes& source, Vector to,
                                                Float scale, const F::Radial& by) const {
        if constexpr (Kind == Damping::Slater)
            return F::inducedPermanentPair(u, source.core(), source.multipole, to,
                                           space.point(scale), damped(scale, by));
        return F::dipoleMultipolePair(u, source.multipole, to, damped(scale, by));
    }

    Vector r;
    SiteLanes i, k;
    RealSpace space;
    Screening screening;
};

template <class Tensor> DREIDING_INLINE void prefetch(const Tensor* tensors, size_t place) {
    __builtin_prefetch(&tensors[place / width].b1);
    __builtin_prefetch(&tensors[place / width].b2);
}

} // namespace

DipolePairs::DipolePairs(Sites& sites, const PairRows& rows, const SlaterTable& penetration)
    : fields(sites.list, sites.capacity(), dipoleStride(sites.model)), sites(sites), rows(rows),
      penetration(penetration), stride(dipoleStride(sites.model)),
      alpha(sites.model.terms[Term::Polarization].ewaldAlpha), tensors(sites.team) {}

template <Damping Kind> void DipolePairs::permanentFieldsOf(int thread) {
    const PairRows::Share& share = rows.of(thread);
    tensors[thread].resize(share.others.size() / width);
    Tensor* kept = tensors[thread].data();
    float* sums = fields.of(thread);
    for (const PairRows::Row& row : share.rows) {
        Vector direct{}, polar{};
        rows.forEachVector(share, row, [&](const Pairs& pairs, size_t place) INLINED {
            DampedPairs<Kind> damped(pairs, penetration, alpha);
            F::Radial mutual = damped.betweenDipoles(pairs.scale(Scale::Mutual));
            prefetch(kept, place + PairRows::View::lookAhead);
            kept[place / width] = {mutual.b[1], mutual.b[2]};
            const Float scale = pairs.scale(Scale::Direct);
            Vector atI = damped.fieldAtI(scale);
            Vector atK = damped.fieldAtK(scale);
            direct += atI;
            if (stride == 4)
                return addQuad(sums, 4, pairs.others, {atK, 0});
            Vector polarAtK = atK;
            if (const Float other = pairs.scale(Scale::Polar); any(other != scale)) {
                atI = damped.fieldAtI(other);
                polarAtK = damped.fieldAtK(other);
            }
            polar += atI;
            addQuads(sums, pairs.others, {atK, 0}, {polarAtK, 0});
        });
        addLaneSums(sums + size_t(stride) * row.slot, {direct, 0});
        if (stride == 8)
            addLaneSums(sums + size_t(stride) * row.slot + 4, {polar, 0});
    }
}

template <int Sets>
void DipolePairs::dipoleFieldsOf(int thread, const float* dipoles, bool nearOnly) {
    const PairRows::Share& share = rows.of(thread);
    const Tensor* kept = tensors[thread].data();
    const PairRows::View view(share);
    float* sums = fields.of(thread);
    const PairRows::Row *row = share.rows.data(), *lastRow = row + share.rows.size();
    for (; row != lastRow; row++) {
        const size_t own = size_t(4) * Sets * row->slot, end = nearOnly ? row->nearEnd : row->end;
        const size_t ahead = nearOnly
                                 ? row[std::min<ptrdiff_t>(4, lastRow - row - 1)].begin - row->begin
                                 : PairRows::View::lookAhead;
        Vector ownDipole[Sets], atI[Sets] = {};
#pragma GCC unroll 2
        for (int set = 0; set < Sets; set++)
            ownDipole[set] = broadcast(dipoles + own + 4 * set);
        for (size_t place = row->begin; place < end; place += width) {
            view.prefetch(place + ahead);
            prefetch(kept, place + ahead);
            Vector r = view.separation(place);
            F::Radial radial = {{0, kept[place / width].b1, kept[place / width].b2}};
            const Listed others{view.others + place};
            auto atK = [&](int set)
                           INLINED { return Quad{F::dipoleField(ownDipole[set], r, radial), 0}; };
            Quad theirs[Sets];
            if constexpr (Sets == 1) {
                theirs[0] = loadQuad(dipoles, 4, others);
                addQuad(sums, 4, others, atK(0));
            } else {
                loadQuads(dipoles, 8, others, theirs[0], theirs[1]);
                addQuads(sums, others, atK(0), atK(1));
            }
#pragma GCC unroll 2
            for (int set = 0; set < Sets; set++)
                atI[set] += F::dipoleField(theirs[set].xyz, r, radial);
        }
#pragma GCC unroll 2
        for (int set = 0; set < Sets; set++)
            addLaneSums(sums + own + 4 * set, {atI[set], 0});
    }
}

// The gradient is -1/2 (uind . dE_polar + uinp . dE_direct). Where the two fields have the same
// scale, one evaluation with the sum of the dipoles serves both.
template <Damping Kind>
void DipolePairs::derivativesOf(int thread, const float* dipoles,
                                const std::vector<DipoleCoupling>& couplings) const {
    const bool mutual = sites.model.isMutual();
    rows.accumulate(
        thread, sites.model.options.coulombConstant / 2, [&](const Pairs& pairs) INLINED {
            auto atI = [&](const float* u)
                           INLINED { return broadcast(u + size_t(stride) * pairs.slot); };
            auto atK = [&](const float* u)
                           INLINED { return loadQuad(u, stride, pairs.others).xyz; };
            DampedPairs<Kind> damped(pairs, penetration, alpha);
            Vector directI = atI(dipoles), polarI = atI(dipoles + stride - 4);
            Quad directK, polarK;
            if (stride == 4)
                directK = polarK = loadQuad(dipoles, 4, pairs.others);
            else
                loadQuads(dipoles, 8, pairs.others, directK, polarK);

            F::Radial radial = damped.betweenDipoles(pairs.scale(Scale::Mutual));
            auto between = [&](Vector u, Vector v)
                               INLINED { return F::dipoleDipoleGradient(u, v, pairs.r, radial); };
            Vector coupled{};
            if (mutual)
                coupled = between(directI, polarK.xyz) + between(polarI, directK.xyz);
            else
                for (const auto [u, v] : couplings)
                    coupled += between(atI(u), atK(v)) + between(atI(v), atK(u));

            const Float polarScale = pairs.scale(Scale::Polar),
                        directScale = pairs.scale(Scale::Direct);
            const Mask differ = polarScale != directScale;
            const Float together = keep(!differ, 1), apart = keep(differ, 1);
            F::PairResult result = damped.withMultipoles(
                directI + together * polarI, directK.xyz + together * polarK.xyz, polarScale);
            result.gradient += coupled;
            if (__builtin_expect(any(differ), false))
                result = F::addPair(result, apart,
                                    damped.withMultipoles(polarI, polarK.xyz, directScale));
            return result;
        });
}

void DipolePairs::addPermanentFields(int thread) {
    if (sites.model.form.damping == Damping::Slater)
        permanentFieldsOf<Damping::Slater>(thread);
    else
        permanentFieldsOf<Damping::Thole>(thread);
}

void DipolePairs::addDipoleFields(int thread, const float* dipoles, bool nearOnly) {
    stride == 4 ? dipoleFieldsOf<1>(thread, dipoles, nearOnly)
                : dipoleFieldsOf<2>(thread, dipoles, nearOnly);
}

void DipolePairs::addDerivatives(int thread, const float* dipoles,
                                 const std::vector<DipoleCoupling>& couplings) const {
    if (sites.model.form.damping == Damping::Slater)
        derivativesOf<Damping::Slater>(thread, dipoles, couplings);
    else
        derivativesOf<Damping::Thole>(thread, dipoles, couplings);
}

} // namespace OpenMMDreiding::CpuPolarizable
