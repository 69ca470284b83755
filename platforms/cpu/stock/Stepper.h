#pragma once

#include "StockKernels.h"
#include "openmm/System.h"
#include "openmm/reference/ReferenceConstraints.h"
#include "openmm/reference/ReferenceVirtualSites.h"
#include "parallel/Team.h"

namespace OpenMMDreiding {

/** The threaded parts of a leapfrog step that the integrators share. Massless particles stay. */
class Stepper {
public:
    explicit Stepper(OpenMM::ContextImpl& context)
        : team(Team::of(context)), state(hostState(context)), system(context.getSystem()) {
        for (int i = 0; i < system.getNumParticles(); i++) {
            masses.push_back(system.getParticleMass(i));
            inverseMasses.push_back(masses[i] == 0 ? 0 : 1 / masses[i]);
        }
        if (system.getNumConstraints() > 0)
            moved.resize(masses.size());
    }

    /** Calls visit(thread, particle) for each particle that has mass. */
    template <class Visitor> void forEachParticle(Visitor visit) {
        team->run([&](int thread) {
            const auto [begin, end] = team->share(thread, masses.size());
            const Visitor local = visit;
            const double* inverse = inverseMasses.data();
            for (int i = begin; i < end; i++)
                if (inverse[i] != 0)
                    local(thread, i);
        });
    }

    /** Adds a step's worth of acceleration to the velocities, and constrains them. */
    void kick(double step, double tolerance) {
        forEachParticle([step, v = velocities(), f = forces(),
                         w = inverseMasses.data()](int, int i) { v[i] += f[i] * (step * w[i]); });
        state.constraints->applyToVelocities(*state.positions, *state.velocities, inverseMasses,
                                             tolerance);
    }

    /**
     * Ends the step. advance(thread, particle, velocity) updates the velocity and returns the
     * displacement. What the constraints then add to that displacement goes into the velocity too.
     */
    template <class Advance> void drift(double step, double tolerance, Advance advance) {
        OpenMM::Vec3 *x = state.positions->data(), *v = velocities(), *next = moved.data();
        const double rate = 1 / step;
        if (moved.empty()) {
            forEachParticle([=](int thread, int i) {
                OpenMM::Vec3 velocity = v[i];
                x[i] += advance(thread, i, velocity);
                v[i] = velocity;
            });
        } else {
            forEachParticle([=](int thread, int i) {
                OpenMM::Vec3 velocity = v[i];
                const OpenMM::Vec3 target = x[i] + advance(thread, i, velocity);
                v[i] = velocity - (target - x[i]) * rate;
                next[i] = target;
            });
            state.constraints->apply(*state.positions, moved, inverseMasses, tolerance);
            forEachParticle([=](int, int i) {
                const OpenMM::Vec3 target = next[i];
                v[i] += (target - x[i]) * rate;
                x[i] = target;
            });
        }
        state.virtualSites->computePositions(system, *state.positions, state.periodicBoxVectors);
        state.time += step;
        state.stepCount++;
    }

    double kineticEnergy(OpenMM::ContextImpl& context, double timeShift) const {
        std::vector<OpenMM::Vec3> shifted(masses.size());
        context.computeShiftedVelocities(timeShift, shifted);
        double twice = 0;
        for (size_t i = 0; i < masses.size(); i++)
            if (masses[i] > 0)
                twice += masses[i] * shifted[i].dot(shifted[i]);
        return twice / 2;
    }

    OpenMM::Vec3* velocities() const { return state.velocities->data(); }
    const OpenMM::Vec3* forces() const { return state.forces->data(); }

    const std::shared_ptr<Team> team;
    std::vector<double> masses, inverseMasses;

private:
    OpenMM::ReferencePlatform::PlatformData& state;
    const OpenMM::System& system;
    std::vector<OpenMM::Vec3> moved;
};

} // namespace OpenMMDreiding
