"""What the generator keeps out on purpose, and why. Our refusals have tests of their own.

A `require` in `commands/` that says nothing else only keeps a command legal. Besides what is below:

- Before a `write_data` with `pair ij` is read back, every pair gets its own coefficients, because
  LAMMPS rounds the mixed ones to six digits.
- `run pre no` comes straight after a run, which is all that LAMMPS's manual allows.
- Forces and energies are not read before the first stage, where LAMMPS's are unset memory.
"""

import re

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
# Its accuracy is one of forces, and leaves far larger errors in the energy of small charges.
CONVERGED_SUM = "kspace_style ewald 1e-9"
# LAMMPS's virial is wrong where a hydrogen can be more than half a box from its acceptor.
HBOND_CUTOFFS = "3.3 4.1"
PUSHES_PINNED = r"fix \S+ \S+ (setforce(?s:.*) momentum|momentum(?s:.*) setforce)"
# The starts of lines after which a listed difference may set in.
_ONSETS = (
    r"minimize|.*# inexact|.*tail (yes|on|true)",
    r"fix \S+ \S+ (nvt|np[th]|langevin|temp/|press/|shake|rattle|momentum \d linear 1 1 1 *$)",
    PUSHES_PINNED,
    r"(run|include) (?s:.*)\n(pair|kspace|bond|angle|dihedral|improper)_style",
)
_UNWRITTEN = (
    *("restart", "write_restart", "write_coeff", "group2ndx"),
    *(f"{kind}_write" for kind in ("pair", "bond", "angle", "dihedral")),
    *(f"fix ave/{kind}" for kind in ("atom", "chunk", "grid", "time", "histo", "histo/weight")),
    *("fix ave/correlate", "fix ave/correlate/long", "fix pair", "fix vector"),
    *("fix store/force", "fix store/state"),
)
NOT_GENERATED = {
    **dict.fromkeys(_UNWRITTEN, "it only makes output that we leave out, with a warning"),
    **dict.fromkeys(
        ("fix cmap", "fix amoeba/pitorsion", "fix amoeba/bitorsion"),
        "it needs a protein and its parameter files, and is compared on LAMMPS's own examples",
    ),
    "fix tune/kspace": "it changes LAMMPS's Ewald sum according to the wall clock",
}
"""The entries of the registry that no random deck holds, apart from the refused ones."""


def follows_lammps(draft):
    """Whether results may steer the deck. Once they differ, the programs would run other decks."""
    return not draft.has("|".join(_ONSETS))


def has_pressure(system):
    """We refuse a pressure with a Coulomb cutoff in a box, where the energy jumps."""
    return system.coulomb != "cut" or not system.periodic.any()


def _bonds(draft):
    return np.searchsorted(draft.per_atom("id"), draft.lammps.numpy.gather_bonds()[:, 1:])


def obstacle(draft):
    """Why the deck cannot go on from its present state, if it cannot."""
    groups = draft.groups()

    def cover(*styles):
        masks = (groups[fix.group] for fix in draft.named("fix", *styles))
        return sum(masks, np.zeros(len(groups["all"]), int))

    speeds = np.hypot.reduce(draft.per_atom("v"), axis=1) * draft.system.time
    force = np.abs(draft.per_atom("f")).max() / draft.system.energy if draft.has_forces() else 0
    if not (speeds.max() < 0.15 and force < 500):
        return "an explosion magnifies rounding errors without bound"
    if draft.lammps.extract_global("pair_style") == "hybrid/overlay":
        ends = np.sort(draft.per_atom("type")[_bonds(draft)], axis=1)
        longest = draft.lammps.numpy.gather_bonds()[:, 0] == 1
        if (longest & (ends == (2, 3)).all(axis=1)).any():
            return "LAMMPS's virial is wrong for a hydrogen so far from its donor"
    for fix in draft.named("fix", "momentum"):
        velocities = draft.per_atom("v")[groups[fix.group]] * draft.system.time
        if velocities.any() and np.ptp(velocities, axis=0).max() < 1e-5:
            return "without its drift, this group has only rounding errors to rescale"
    styles = [draft.lammps.extract_global(f"{kind}_style") for kind in ("angle", "improper")]
    if styles == ["cosine/periodic", "harmonic"] and draft.lammps.extract_global("ntimestep") > 20:
        return "these angles straighten, and LAMMPS's improper is cut off near a straight angle"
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
    if draft.named("fix", "shake", "rattle"):
        angles = "".join(re.findall("angle_style.*", draft.deck.text)[-1:])
        if re.search("fourier|cosine(?!/squared)", angles) and draft.has(
            r"fix \S+ \S+ (shake|rattle) .* a 2"
        ):
            return "we refuse to hold an angle that is straight, or of style fourier"
        bonds = _bonds(draft)
        for members in (moving, *(groups[bath.group] for bath in baths)):
            if (members[bonds[:, 0]] != members[bonds[:, 1]]).any():
                return "we refuse a constraint between atoms that different fixes move"
    return None
