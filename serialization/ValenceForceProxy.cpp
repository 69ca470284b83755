#include "ForceProxy.h"
#include "dreiding/internal/BondedData.h"
#include "dreiding/internal/ValenceForce.h"

namespace OpenMMDreiding {
namespace {

constexpr size_t PATCH_SIZE = 16;

std::string key(char letter, int index) {
    return letter + std::to_string(index + 1);
}

void write(const ValenceForce& force, NodeWriter node) {
    const BondedShape shape = bondedShapes[force.getKind()];
    node.set("kind", force.getKind());
    node.list("Terms", "Term", force.getNumTerms(), [&](NodeWriter term, size_t n) {
        for (int i = 0; i < shape.particles; i++)
            term.set(key('p', i).c_str(), force.getParticles()[n * shape.particles + i]);
        for (int i = 0; i < shape.parameters; i++)
            term.set(key('c', i).c_str(), force.getParameters()[n * shape.parameters + i]);
    });
    const std::vector<double>& table = force.getTable();
    node.list("Patches", "Patch", table.size() / PATCH_SIZE, [&](NodeWriter patch, size_t n) {
        for (size_t i = 0; i < PATCH_SIZE; i++)
            patch.set(key('c', i).c_str(), table[n * PATCH_SIZE + i]);
    });
}

void read(ValenceForce& force, const NodeReader& node) {
    const int kind = node.integer("kind");
    ArgumentChecks("ValenceForce").between("kind", kind, 0, BondedData::CharmmDihedral - 1);
    std::vector<int> particles;
    std::vector<double> parameters, table;
    node.list("Terms", [&](NodeReader term) {
        for (int i = 0; i < bondedShapes[kind].particles; i++)
            particles.push_back(term.integer(key('p', i).c_str()));
        for (int i = 0; i < bondedShapes[kind].parameters; i++)
            parameters.push_back(term.real(key('c', i).c_str()));
    });
    node.list("Patches", [&](NodeReader patch) {
        for (size_t i = 0; i < PATCH_SIZE; i++)
            table.push_back(patch.real(key('c', i).c_str()));
    });
    force.setTerms(kind, particles, parameters, table);
}

const ForceProxy<ValenceForce> proxy("DreidingValenceForce", 1, write, read);

} // namespace
} // namespace OpenMMDreiding
