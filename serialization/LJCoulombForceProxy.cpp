#include "ForceProxy.h"
#include "dreiding/LJCoulombForce.h"

namespace OpenMMDreiding {
namespace {

void write(const LJCoulombForce& force, NodeWriter node) {
    node.set("ljModifier", force.getLJModifier()).set("ljCutoff", force.getLJCutoff());
    node.set("ljSwitchDistance", force.getLJSwitchDistance());
    node.set("tailCorrection", force.getUseTailCorrection());
    node.set("coulombMethod", force.getCoulombMethod());
    node.set("coulombCutoff", force.getCoulombCutoff());
    node.set("coulombSwitchDistance", force.getCoulombSwitchDistance());
    node.set("coulombConstant", force.getCoulombConstant());
    node.set("ewaldTolerance", force.getEwaldErrorTolerance());
    node.set("reciprocalGroup", force.getReciprocalSpaceForceGroup());
    node.set("includeReciprocal", force.getIncludeReciprocalSpace());
    double alpha;
    int nx, ny, nz;
    force.getPMEParameters(alpha, nx, ny, nz);
    node.set("alpha", alpha).set("nx", nx).set("ny", ny).set("nz", nz);

    node.list("Particles", "Particle", force.getNumParticles(), [&](NodeWriter item, int i) {
        item.set("q", force.getParticleCharges()[i]).set("type", force.getParticleTypes()[i]);
    });
    const std::vector<int> types = force.getTypePairs();
    node.list("TypePairs", "TypePair", types.size() / 2, [&](NodeWriter item, int i) {
        const LJCoulombForce::TypePair pair = force.getTypePair(types[2 * i], types[2 * i + 1]);
        item.set("type1", pair.type1).set("type2", pair.type2).set("form", pair.form);
        if (pair.form == LJCoulombForce::LennardJones)
            item.set("sigma", pair.sigma).set("epsilon", pair.epsilon);
        else
            item.set("a", pair.a).set("rho", pair.rho).set("c", pair.c);
        item.set("ljCutoff", pair.ljCutoff).set("coulombCutoff", pair.coulombCutoff);
    });
    node.list("Exceptions", "Exception", force.getNumExceptions(), [&](NodeWriter item, int i) {
        int particle1, particle2;
        double lj, coulomb;
        force.getExceptionParameters(i, particle1, particle2, lj, coulomb);
        item.set("p1", particle1).set("p2", particle2).set("lj", lj).set("coulomb", coulomb);
    });
}

void read(LJCoulombForce& force, const NodeReader& node) {
    force.setLJModifier(node.integer("ljModifier"));
    force.setLJCutoff(node.real("ljCutoff"));
    force.setLJSwitchDistance(node.real("ljSwitchDistance"));
    force.setUseTailCorrection(node.flag("tailCorrection"));
    force.setCoulombMethod(node.integer("coulombMethod"));
    force.setCoulombCutoff(node.real("coulombCutoff"));
    force.setCoulombSwitchDistance(node.real("coulombSwitchDistance"));
    force.setCoulombConstant(node.real("coulombConstant"));
    force.setEwaldErrorTolerance(node.real("ewaldTolerance"));
    force.setReciprocalSpaceForceGroup(node.integer("reciprocalGroup"));
    force.setIncludeReciprocalSpace(node.flag("includeReciprocal"));
    force.setPMEParameters(node.real("alpha"), node.integer("nx"), node.integer("ny"),
                           node.integer("nz"));

    node.list("Particles",
              [&](NodeReader item) { force.addParticle(item.real("q"), item.integer("type")); });
    node.list("TypePairs", [&](NodeReader item) {
        LJCoulombForce::TypePair pair{item.integer("type1"), item.integer("type2"),
                                      item.integer("form")};
        if (pair.form == LJCoulombForce::LennardJones) {
            pair.sigma = item.real("sigma");
            pair.epsilon = item.real("epsilon");
        } else {
            pair.a = item.real("a");
            pair.rho = item.real("rho");
            pair.c = item.real("c");
        }
        pair.ljCutoff = item.real("ljCutoff");
        pair.coulombCutoff = item.real("coulombCutoff");
        force.setTypePair(pair);
    });
    node.list("Exceptions", [&](NodeReader item) {
        force.addException(item.integer("p1"), item.integer("p2"), item.real("lj"),
                           item.real("coulomb"));
    });
}

const ForceProxy<LJCoulombForce> proxy("LJCoulombForce", 1, write, read);

} // namespace
} // namespace OpenMMDreiding
