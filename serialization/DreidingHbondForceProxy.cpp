#include "ForceProxy.h"
#include "dreiding/DreidingHbondForce.h"

namespace OpenMMDreiding {
namespace {

void write(const DreidingHbondForce& force, NodeWriter node) {
    node.set("countsExcluded", force.getCountsExcludedBonds());
    node.list("Particles", "Particle", force.getNumParticles(),
              [&](NodeWriter item, int i) { item.set("type", force.getParticleType(i)); });
    node.list("Donors", "Donor", force.getNumDonors(), [&](NodeWriter item, int i) {
        int donor, hydrogen;
        force.getDonorParticles(i, donor, hydrogen);
        item.set("donor", donor).set("hydrogen", hydrogen);
    });
    node.list("Interactions", "Interaction", force.getNumInteractions(),
              [&](NodeWriter item, int i) {
                  const DreidingHbondForce::Interaction x = force.getInteraction(i);
                  item.set("donorType", x.donorType).set("acceptorType", x.acceptorType);
                  item.set("hydrogenType", x.hydrogenType).set("form", x.form);
                  item.set("depth", x.depth).set("distance", x.distance).set("alpha", x.alpha);
                  item.set("power", x.power);
                  item.set("innerCutoff", x.innerCutoff).set("outerCutoff", x.outerCutoff);
                  item.set("angleCutoff", x.angleCutoff).set("angleOffset", x.angleOffset);
              });
    node.list("Exceptions", "Exception", force.getNumExceptions(), [&](NodeWriter item, int i) {
        int particle1, particle2;
        double weight;
        force.getExceptionParameters(i, particle1, particle2, weight);
        item.set("p1", particle1).set("p2", particle2).set("weight", weight);
    });
}

void read(DreidingHbondForce& force, const NodeReader& node) {
    force.setCountsExcludedBonds(node.flag("countsExcluded"));
    node.list("Particles", [&](NodeReader item) { force.addParticle(item.integer("type")); });
    node.list("Donors", [&](NodeReader item) {
        force.addDonor(item.integer("donor"), item.integer("hydrogen"));
    });
    node.list("Interactions", [&](NodeReader item) {
        force.addInteraction(
            {item.integer("donorType"), item.integer("acceptorType"), item.integer("hydrogenType"),
             item.integer("form"), item.real("depth"), item.real("distance"), item.real("alpha"),
             item.integer("power"), item.real("innerCutoff"), item.real("outerCutoff"),
             item.real("angleCutoff"), item.real("angleOffset")});
    });
    node.list("Exceptions", [&](NodeReader item) {
        force.addException(item.integer("p1"), item.integer("p2"), item.real("weight"));
    });
}

const ForceProxy<DreidingHbondForce> proxy("DreidingHbondForce", 1, write, read);

} // namespace
} // namespace OpenMMDreiding
