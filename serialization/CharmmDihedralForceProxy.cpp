#include "ForceProxy.h"
#include "dreiding/CharmmDihedralForce.h"

namespace OpenMMDreiding {
namespace {

void write(const CharmmDihedralForce& force, NodeWriter node) {
    node.set("ljForm", force.getLJForm()).set("ljCutoff", force.getLJCutoff());
    node.set("ljSwitchDistance", force.getLJSwitchDistance());
    node.set("coulombForm", force.getCoulombForm()).set("coulombCutoff", force.getCoulombCutoff());
    node.set("coulombConstant", force.getCoulombConstant());
    node.set("pairGroup", force.getPairForceGroup());

    node.list("Particles", "Particle", force.getNumParticles(), [&](NodeWriter item, int i) {
        item.set("q", force.getParticleCharges()[i]).set("type", force.getParticleTypes()[i]);
    });
    const std::vector<int> types = force.getTypePairs();
    node.list("TypePairs", "TypePair", types.size() / 2, [&](NodeWriter item, int i) {
        double sigma, epsilon;
        force.getTypePairParameters(types[2 * i], types[2 * i + 1], sigma, epsilon);
        item.set("type1", types[2 * i]).set("type2", types[2 * i + 1]);
        item.set("sigma", sigma).set("epsilon", epsilon);
    });
    node.list("Dihedrals", "Dihedral", force.getNumDihedrals(), [&](NodeWriter item, int i) {
        int p1, p2, p3, p4, periodicity;
        double phase, k, weight;
        force.getDihedralParameters(i, p1, p2, p3, p4, periodicity, phase, k, weight);
        item.set("p1", p1).set("p2", p2).set("p3", p3).set("p4", p4);
        item.set("periodicity", periodicity).set("phase", phase).set("k", k).set("weight", weight);
    });
}

void read(CharmmDihedralForce& force, const NodeReader& node) {
    force.setLJForm(node.integer("ljForm"));
    force.setLJCutoff(node.real("ljCutoff"));
    force.setLJSwitchDistance(node.real("ljSwitchDistance"));
    force.setCoulombForm(node.integer("coulombForm"));
    force.setCoulombCutoff(node.real("coulombCutoff"));
    force.setCoulombConstant(node.real("coulombConstant"));
    force.setPairForceGroup(node.integer("pairGroup"));

    node.list("Particles",
              [&](NodeReader item) { force.addParticle(item.real("q"), item.integer("type")); });
    node.list("TypePairs", [&](NodeReader item) {
        force.setTypePairParameters(item.integer("type1"), item.integer("type2"),
                                    item.real("sigma"), item.real("epsilon"));
    });
    node.list("Dihedrals", [&](NodeReader item) {
        force.addDihedral(item.integer("p1"), item.integer("p2"), item.integer("p3"),
                          item.integer("p4"), item.integer("periodicity"), item.real("phase"),
                          item.real("k"), item.real("weight"));
    });
}

const ForceProxy<CharmmDihedralForce> proxy("CharmmDihedralForce", 1, write, read);

} // namespace
} // namespace OpenMMDreiding
