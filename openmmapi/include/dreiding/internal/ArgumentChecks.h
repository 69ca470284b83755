#pragma once

#include "openmm/OpenMMException.h"

#include <cmath>
#include <sstream>

namespace OpenMMDreiding {

/** Throws exceptions that name a force and the value that is wrong. */
class ArgumentChecks {
public:
    explicit constexpr ArgumentChecks(const char* forceName) : forceName(forceName) {}

    template <class... Parts> [[noreturn]] void fail(const Parts&... parts) const {
        std::ostringstream message;
        message.precision(10);
        ((message << forceName << ": ") << ... << parts);
        throw OpenMM::OpenMMException(message.str());
    }

    void finite(const char* name, double value) const {
        if (!std::isfinite(value))
            fail(name, " is ", value, ", but must be finite");
    }
    void atLeast(const char* name, double value, double low) const {
        finite(name, value);
        if (value < low)
            fail(name, " is ", value, ", but must be at least ", low);
    }
    void positive(const char* name, double value) const {
        finite(name, value);
        positiveOrInfinite(name, value);
    }
    void positiveOrInfinite(const char* name, double value) const {
        if (!(value > 0))
            fail(name, " is ", value, ", but must be positive");
    }
    void between(const char* name, double value, double low, double high) const {
        if (!(value >= low && value <= high))
            fail(name, " is ", value, ", but must be from ", low, " to ", high);
    }
    void index(const char* name, int value, size_t count) const {
        if (value < 0 || static_cast<size_t>(value) >= count)
            fail(name, " ", value, " is out of range: there are ", count);
    }
    void length(const char* name, size_t actual, size_t expected) const {
        if (actual != expected)
            fail(name, " has ", actual, " values, but needs ", expected);
    }
    /** Two different particles. They need not have been added yet. */
    void particlePair(int particle1, int particle2) const {
        atLeast("a particle index", particle1, 0);
        atLeast("a particle index", particle2, 0);
        if (particle1 == particle2)
            fail("particle ", particle1, " is named twice in one term");
    }
    void particleCount(int inForce, int inSystem) const {
        if (inForce != inSystem)
            fail("the force has ", inForce, " particles, but the System has ", inSystem);
    }
    void unchanged(const char* name, bool isUnchanged) const {
        if (!isUnchanged)
            fail("updateParametersInContext cannot change ", name, "; reinitialize the Context");
    }

private:
    const char* forceName;
};

} // namespace OpenMMDreiding
