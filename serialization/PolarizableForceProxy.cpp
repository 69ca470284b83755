#include "dreiding/AmoebaForce.h"
#include "dreiding/HippoForce.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "openmm/OpenMMException.h"
#include "openmm/serialization/SerializationNode.h"
#include "openmm/serialization/SerializationProxy.h"

#include <memory>
#include <typeinfo>

namespace OpenMMDreiding {
namespace {

using OpenMM::SerializationNode;
using std::string;

constexpr int Version = 1;

void write(SerializationNode& node, const string& name, int value) {
    node.setIntProperty(name, value);
}
void write(SerializationNode& node, const string& name, bool value) {
    node.setBoolProperty(name, value);
}
void write(SerializationNode& node, const string& name, double value) {
    node.setDoubleProperty(name, value);
}
void read(const SerializationNode& node, const string& name, int& value) {
    value = node.getIntProperty(name);
}
void read(const SerializationNode& node, const string& name, bool& value) {
    value = node.getBoolProperty(name);
}
void read(const SerializationNode& node, const string& name, double& value) {
    value = node.getDoubleProperty(name);
}

template <class T, size_t N>
void write(SerializationNode& node, const string& name, const std::array<T, N>& values) {
    for (size_t n = 0; n < N; n++)
        write(node, name + std::to_string(n), values[n]);
}

template <class T, size_t N>
void read(const SerializationNode& node, const string& name, std::array<T, N>& values) {
    for (size_t n = 0; n < N; n++)
        read(node, name + std::to_string(n), values[n]);
}

/** A list states its length, so that a file that has lost or gained an entry is refused. */
SerializationNode& createList(SerializationNode& node, const string& name, size_t count) {
    return node.createChildNode(name).setIntProperty("count", count);
}

const std::vector<SerializationNode>& entries(const SerializationNode& node, const string& name) {
    const SerializationNode& list = node.getChildNode(name);
    const int count = list.getChildren().size();
    if (list.getIntProperty("count") != count)
        throw OpenMM::OpenMMException(name + " has " + std::to_string(count) +
                                      " entries, but its count is " +
                                      list.getStringProperty("count"));
    return list.getChildren();
}

void write(SerializationNode& node, const string& name, const std::vector<double>& values) {
    SerializationNode& list = createList(node, name, values.size());
    for (double value : values)
        write(list.createChildNode("Item"), "value", value);
}

void read(const SerializationNode& node, const string& name, std::vector<double>& values) {
    values.clear();
    for (const SerializationNode& entry : entries(node, name))
        read(entry, "value", values.emplace_back());
}

template <class Item>
void writeItem(SerializationNode& node, Item item, const PolarizableForm& form) {
    visitFields(item, form, [&](const char* name, const auto& field) { write(node, name, field); });
}

template <class Item> Item readItem(const SerializationNode& node, const PolarizableForm& form) {
    Item item;
    visitFields(item, form, [&](const char* name, auto& field) { read(node, name, field); });
    return item;
}

template <class Item>
void writeList(SerializationNode& node, const string& name, const std::vector<Item>& items,
               const PolarizableForm& form) {
    SerializationNode& list = createList(node, name, items.size());
    for (const Item& item : items)
        writeItem(list.createChildNode("Item"), item, form);
}

template <class Force, const PolarizableForm& form>
class Proxy : public OpenMM::SerializationProxy {
public:
    Proxy() : SerializationProxy(form.forceName) {}

    void serialize(const void* object, SerializationNode& node) const override {
        const Force& force = *static_cast<const Force*>(object);
        const PolarizableParameters& p = force.getParameters();
        node.setIntProperty("version", Version);
        node.setIntProperty("forceGroup", force.getForceGroup());
        node.setStringProperty("name", force.getName());
        writeItem(node.createChildNode("Options"), p.options, form);
        for (int term = 0; term < PolarizableTerm::Count; term++)
            if (force.hasTerm(term))
                writeItem(node.createChildNode(polarizableTermName(term)), p.terms[term], form);
        writeList(node, "Particles", p.particles, form);
        writeList(node, "Exceptions", p.exceptions, form);
        writeList(node, "ChargeFluxes", p.fluxes, form);
        if constexpr (form.has(PolarizableTerm::VanDerWaals)) {
            writeList(node, "VdwTypes", p.vdwTypes, form);
            writeList(node, "VdwTypePairs", p.vdwTypePairs, form);
        }
        node.createChildNode("End"); // OpenMM's parser accepts a file that stops early
    }

    void* deserialize(const SerializationNode& node) const override {
        try {
            return readForce(node).release();
        } catch (const OpenMM::OpenMMException& error) {
            throw OpenMM::OpenMMException("Cannot read a stored " + getTypeName() + ": " +
                                          error.what());
        }
    }

private:
    static std::unique_ptr<Force> readForce(const SerializationNode& node) {
        if (node.getIntProperty("version") != Version)
            throw OpenMM::OpenMMException("it has version " + node.getStringProperty("version") +
                                          ", and this release reads version " +
                                          std::to_string(Version));
        auto force = std::make_unique<Force>();
        force->setForceGroup(node.getIntProperty("forceGroup"));
        force->setName(node.getStringProperty("name"));
        force->setOptions(readItem<PolarizableOptions>(node.getChildNode("Options"), form));
        for (int term = 0; term < PolarizableTerm::Count; term++)
            if (force->hasTerm(term))
                force->setTermOptions(term,
                                      readItem<PolarizableTermOptions>(
                                          node.getChildNode(polarizableTermName(term)), form));
        for (const SerializationNode& entry : entries(node, "Particles"))
            force->addParticle(readItem<PolarizableParticle>(entry, form));
        for (const SerializationNode& entry : entries(node, "Exceptions"))
            force->addException(readItem<PolarizableException>(entry, form));
        for (const SerializationNode& entry : entries(node, "ChargeFluxes"))
            force->addFlux(readItem<ChargeFlux>(entry, form));
        if constexpr (form.has(PolarizableTerm::VanDerWaals)) {
            for (const SerializationNode& entry : entries(node, "VdwTypes"))
                force->addType(readItem<VdwType>(entry, form));
            for (const SerializationNode& entry : entries(node, "VdwTypePairs"))
                force->addTypePair(readItem<VdwTypePair>(entry, form));
        }
        node.getChildNode("End");
        return force;
    }
};

__attribute__((constructor)) void registerProxies() {
    OpenMM::SerializationProxy::registerProxy(typeid(AmoebaForce),
                                              new Proxy<AmoebaForce, amoebaForm>);
    OpenMM::SerializationProxy::registerProxy(typeid(HippoForce), new Proxy<HippoForce, hippoForm>);
}

} // namespace
} // namespace OpenMMDreiding
