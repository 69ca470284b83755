#pragma once

#include "dreiding/internal/ArgumentChecks.h"
#include "openmm/serialization/SerializationNode.h"
#include "openmm/serialization/SerializationProxy.h"

#include <charconv>
#include <memory>
#include <string>

// OpenMM's XML reader accepts a truncated file and reads a malformed number as 0. These classes
// refuse both: numbers are parsed strictly, lists state their length, and the last node is <End/>.

namespace OpenMMDreiding {

class NodeWriter {
public:
    explicit NodeWriter(OpenMM::SerializationNode& node) : node(node) {}

    /** Writes the shortest text that reads back as the same number. */
    template <class Number> NodeWriter& set(const char* name, Number value) {
        char text[32];
        node.setStringProperty(name, std::string(text, std::to_chars(text, text + 32, +value).ptr));
        return *this;
    }

    /** Calls write(NodeWriter, index) for each item of a new list. */
    template <class Write> void list(const char* name, const char* item, int count, Write write) {
        OpenMM::SerializationNode& list = node.createChildNode(name);
        NodeWriter(list).set("count", count);
        for (int i = 0; i < count; i++)
            write(NodeWriter(list.createChildNode(item)), i);
    }

private:
    OpenMM::SerializationNode& node;
};

class NodeReader {
public:
    NodeReader(const OpenMM::SerializationNode& node, const ArgumentChecks& check)
        : node(node), check(check) {}

    int integer(const char* name) const { return parse<int>(name); }
    double real(const char* name) const { return parse<double>(name); }
    bool flag(const char* name) const {
        check.between(name, integer(name), 0, 1);
        return integer(name) != 0;
    }

    /** Calls read(NodeReader) for each item of a list. */
    template <class Read> void list(const char* name, Read read) const {
        const OpenMM::SerializationNode& list = node.getChildNode(name);
        const int count = NodeReader(list, check).integer("count");
        if (list.getChildren().size() != static_cast<size_t>(count))
            check.fail("the stored list ", name, " has ", list.getChildren().size(),
                       " items, but its count is ", count);
        for (const OpenMM::SerializationNode& item : list.getChildren())
            read(NodeReader(item, check));
    }

private:
    template <class Number> Number parse(const char* name) const {
        if (!node.hasProperty(name))
            check.fail("the stored node ", node.getName(), " has no ", name);
        const std::string text = node.getStringProperty(name);
        Number value{};
        const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
        if (result.ec != std::errc() || result.ptr != text.data() + text.size())
            check.fail("the stored ", name, " is \"", text, "\", which is not a valid number");
        return value;
    }

    const OpenMM::SerializationNode& node;
    const ArgumentChecks& check;
};

/** A proxy that registers itself, and stores what every Force has. Define one static instance. */
template <class Force> class ForceProxy : public OpenMM::SerializationProxy {
public:
    using Write = void (*)(const Force&, NodeWriter);
    using Read = void (*)(Force&, const NodeReader&);

    ForceProxy(const char* typeName, int version, Write write, Read read)
        : SerializationProxy(typeName), check(typeName), version(version), write(write),
          read(read) {
        registerProxy(typeid(Force), this);
    }

    void serialize(const void* object, OpenMM::SerializationNode& node) const override {
        const Force& force = *static_cast<const Force*>(object);
        node.setStringProperty("name", force.getName());
        write(force, NodeWriter(node)
                         .set("version", version)
                         .set("forceGroup", force.getForceGroup())
                         .set("usesPeriodic", force.usesPeriodicBoundaryConditions()));
        node.createChildNode("End");
    }

    void* deserialize(const OpenMM::SerializationNode& node) const override {
        const NodeReader reader(node, check);
        if (const int stored = reader.integer("version"); stored < 1 || stored > version)
            check.fail("the stored force has version ", stored,
                       ", but this release reads up to version ", version);
        if (node.getChildren().empty() || node.getChildren().back().getName() != "End")
            check.fail("the stored force is truncated");
        auto force = std::make_unique<Force>();
        force->setName(node.getStringProperty("name"));
        force->setForceGroup(reader.integer("forceGroup"));
        force->setUsesPeriodicBoundaryConditions(reader.flag("usesPeriodic"));
        read(*force, reader);
        return force.release();
    }

private:
    ArgumentChecks check;
    int version;
    Write write;
    Read read;
};

} // namespace OpenMMDreiding
