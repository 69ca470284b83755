#include "dreiding/internal/HbondSearch.h"

#include "dreiding/internal/ImageSearch.h"
#include "dreiding/internal/PairFormulas.h"

#include <optional>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using F = PairFormulas<double>;
using Vector = Triple<double>;

struct Bond {
    F::HbondTerm term;
    double distance, angle;
};

/** One unweighted bond, from the two arms that leave the hydrogen and the donor-acceptor vector. */
std::optional<Bond> evaluateBond(const HbondParameters& p, const Vector& toDonor,
                                 const Vector& toAcceptor, const Vector& separation) {
    const double r2 = dot(separation, separation);
    if (r2 >= p.outer2 || dot(toDonor, toDonor) == 0 || dot(toAcceptor, toAcceptor) == 0)
        return std::nullopt;

    const F::HbondArm donor = F::hbondArm(toDonor), acceptor = F::hbondArm(toAcceptor);
    const double cosTheta = std::clamp(dot(donor.unit, acceptor.unit), -1.0, 1.0);
    const F::Angular cosine =
        F::offsetCosine(donor.unit, acceptor.unit, cosTheta, p.cosOffset, p.sinOffset);
    if (cosine.value >= p.cosCutoff)
        return std::nullopt;

    const double r = std::sqrt(r2);
    const F::Radial well = p.morse ? F::morse(r, 1 / r, p.depth, p.alpha, p.distance)
                                   : F::twelveTen(1 / r2, p.c12, p.c10);
    const F::Radial radial =
        F::radialProduct(well, F::charmmSwitch(r2, p.inner2, p.outer2, p.switchScale));
    const Vector normal = cross(donor.unit, acceptor.unit);
    return Bond{F::hbondTerm(radial, F::angularPower(cosine, p.power), separation, donor, acceptor,
                             cosTheta),
                r, std::atan2(std::sqrt(dot(normal, normal)), cosTheta)};
}

double exceptionWeight(const HbondData& data, int donor, int acceptor) {
    for (int i = data.exceptionStart[donor]; i < data.exceptionStart[donor + 1]; i++)
        if (data.exceptions[i].acceptor == acceptor)
            return data.exceptions[i].weight;
    return 1;
}

} // namespace

double evaluateHbonds(const HbondData& data, const std::vector<Vec3>& positions, const Box& box,
                      std::vector<Vec3>* forces, DreidingHbondForce::BondList* bonds) {
    std::vector<Vec3> acceptorPositions;
    for (int acceptor : data.acceptors)
        acceptorPositions.push_back(positions[acceptor]);
    const ImageSearch search(box, acceptorPositions, data.maxCutoff);

    double energy = 0;
    for (const HbondData::Site& site : data.sites) {
        const Vec3 &donor = positions[site.donor], &hydrogen = positions[site.hydrogen];
        const Vec3 toDonor = box.nearestImage(donor - hydrogen);
        search.forEachImage(donor, 0, [&](int index, const Vec3& separation) {
            const int acceptor = data.acceptors[index];
            const bool nearest = box.isNearestImage(separation, positions[acceptor] - donor);
            if (acceptor == site.hydrogen || (acceptor == site.donor && nearest))
                return;
            const double weight = nearest ? exceptionWeight(data, site.donor, acceptor) : 1;
            if (weight == 0 && !data.countsExcluded)
                return;
            const std::optional<Bond> bond = evaluateBond(
                data.parameters(site.row, data.acceptorClasses[index]), toTriple(toDonor),
                toTriple(box.nearestImage(positions[acceptor] - hydrogen)), toTriple(separation));
            if (!bond)
                return;

            const double bondEnergy = weight == 0 ? 0 : weight * bond->term.energy;
            energy += bondEnergy;
            if (forces && weight != 0) {
                (*forces)[site.donor] += toVec3(bond->term.onDonor) * weight;
                (*forces)[acceptor] += toVec3(bond->term.onAcceptor) * weight;
                (*forces)[site.hydrogen] -=
                    toVec3(bond->term.onDonor + bond->term.onAcceptor) * weight;
            }
            if (bonds) {
                bonds->donors.push_back(site.donor);
                bonds->hydrogens.push_back(site.hydrogen);
                bonds->acceptors.push_back(acceptor);
                bonds->distances.push_back(bond->distance);
                bonds->angles.push_back(bond->angle);
                bonds->energies.push_back(bondEnergy);
            }
        });
    }
    return energy;
}

} // namespace OpenMMDreiding
