#include "dreiding/internal/HbondSearch.h"

#include "dreiding/internal/HbondFormulas.h"
#include "dreiding/internal/ImageSearch.h"

#include <optional>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using Vector = Triple<double>;

Vector toTriple(const Vec3& v) {
    return {v[0], v[1], v[2]};
}

Vec3 toVec3(const Vector& v) {
    return {v.x, v.y, v.z};
}

struct Bond {
    double energy, distance, angle;
    Vector donorForce, acceptorForce;
};

/** One unweighted bond, from the two arms that leave the hydrogen and the donor-acceptor vector. */
std::optional<Bond> evaluateBond(const HbondParameters& p, const Vector& toDonor,
                                 const Vector& toAcceptor, const Vector& separation) {
    const double r2 = dot(separation, separation);
    const double donorArm2 = dot(toDonor, toDonor), acceptorArm2 = dot(toAcceptor, toAcceptor);
    if (r2 >= p.outer2 || donorArm2 == 0 || acceptorArm2 == 0)
        return std::nullopt;

    const double invDonorArm = 1 / std::sqrt(donorArm2);
    const double invAcceptorArm = 1 / std::sqrt(acceptorArm2);
    const Vector donorUnit = toDonor * invDonorArm, acceptorUnit = toAcceptor * invAcceptorArm;
    const double cosTheta = std::clamp(dot(donorUnit, acceptorUnit), -1.0, 1.0);
    const Angular<double> cosine =
        offsetCosine(donorUnit, acceptorUnit, cosTheta, p.cosOffset, p.sinOffset);
    if (cosine.value >= p.cosCutoff)
        return std::nullopt;

    const double r = std::sqrt(r2);
    const Radial<double> well =
        p.morse ? morse(r, 1 / r, p.depth, p.alpha, p.distance) : twelveTen(1 / r2, p.c12, p.c10);
    const Radial<double> radial = well * charmmSwitch(r2, p.inner2, p.outer2, p.switchScale);
    const Angular<double> angular = cosinePower(cosine.value, p.power);

    const Vector push = separation * (radial.forceOverR * angular.value);
    const double bend = -radial.value * angular.slope * cosine.slope;
    const Vector normal = cross(donorUnit, acceptorUnit);
    return Bond{radial.value * angular.value, r,
                std::atan2(std::sqrt(dot(normal, normal)), cosTheta),
                cosineGradient(donorUnit, acceptorUnit, cosTheta, invDonorArm) * bend - push,
                cosineGradient(acceptorUnit, donorUnit, cosTheta, invAcceptorArm) * bend + push};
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

            const double bondEnergy = weight == 0 ? 0 : weight * bond->energy;
            energy += bondEnergy;
            if (forces && weight != 0) {
                (*forces)[site.donor] += toVec3(bond->donorForce) * weight;
                (*forces)[acceptor] += toVec3(bond->acceptorForce) * weight;
                (*forces)[site.hydrogen] -= toVec3(bond->donorForce + bond->acceptorForce) * weight;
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
