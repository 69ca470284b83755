"""What the generator keeps out on purpose, and why. Our refusals have tests of their own."""

import numpy as np

INTEGRATORS = ("nve", "nvt", "npt", "nph")
LANGEVIN = ("langevin", "tempcsld")
THERMOSTATS = ("nvt", "npt", "tempberendsen", "tempcsvr", "temprescale", *LANGEVIN)
BAROSTATS = ("npt", "nph", "pressberendsen")
# LAMMPS wraps atoms into the box only when it rebuilds its lists, and we do at every step. Dumps
# and regions would show that, although no atom is anywhere else.
ALWAYS_WRAPPED = "neigh_modify delay 0 every 1 check no"
# LAMMPS's tables and its grid have errors far above those that we look for.
CONVERGED = "pair_modify table 0"


def follows_lammps(draft):
    """Whether results may steer the deck. Once they differ, the programs would run other decks."""
    return not draft.has(
        r"minimize|fix \S+ \S+ (nvt|np[th]|langevin|temp/|press/|shake|rattle|momentum)"
        r"|.*# inexact"
    )


def has_pressure(system):
    """We refuse a pressure with a Coulomb cutoff in a box, where the energy jumps."""
    return system.coulomb != "cut" or not system.periodic.any()


def obstacle(draft):
    """Why the deck cannot go on from its present state, if it cannot."""
    groups = draft.groups()

    def cover(*styles):
        masks = (groups[fix.group] for fix in draft.named("fix", *styles))
        return sum(masks, np.zeros(len(groups["all"]), int))

    speeds = np.linalg.norm(draft.per_atom("v"), axis=1) * draft.system.time
    if not speeds.max() < 0.15 or not np.abs(draft.per_atom("f")).max() < 500 * draft.system.energy:
        return "an explosion magnifies rounding errors without bound"
    if cover(*INTEGRATORS).max() > 1 or cover(*THERMOSTATS).max() > 1:
        return "we refuse two integrators or two thermostats on one atom"
    moving = (cover(*INTEGRATORS) > 0) | (not draft.named("fix", *INTEGRATORS))
    moving &= cover("setforce") == 0
    baths = draft.named("fix", *THERMOSTATS)
    if draft.named("fix", *LANGEVIN) and (len(baths) > 1 or not cover(*LANGEVIN)[moving].all()):
        return "we refuse a Langevin bath that is not the only one of all moving atoms"
    if (pistons := draft.named("fix", *BAROSTATS)) and not (
        len(pistons) == len(baths) == 1 and cover(*THERMOSTATS)[moving].any()
    ):
        return "we refuse a barostat without exactly one temperature"
    if any(not groups[fix.group][moving].all() for fix in draft.named("fix", "momentum")):
        return "we refuse fix momentum on a part of the moving atoms"
    if draft.named("fix", "shake", "rattle"):
        bonds = np.searchsorted(draft.per_atom("id"), draft.lammps.numpy.gather_bonds()[:, 1:])
        for members in (moving, *(groups[bath.group] for bath in baths)):
            if (members[bonds[:, 0]] != members[bonds[:, 1]]).any():
                return "we refuse a constraint between atoms that different fixes move"
    return None
