"""The differences from LAMMPS that are excused: each needs its warning, and its row in the docs.

A value depends on some of these aspects, and is compared unless a difference has spoilt one:

clock     the step and the time, and so which rows and frames there are
box       its size and place
motion    positions and velocities, and all that follows from them
place     positions, beyond that
force     forces, beyond what follows from the motion
pressure  the same for the pressure
split     how the Ewald sum is shared between ecoul and elong
pairs     the pair coefficients in a data file
fixes     the sections of fixes in a data file
"""

import re
from dataclasses import dataclass

ASPECTS = frozenset(
    ("clock", "box", "motion", "place", "force", "pressure", "split", "pairs", "fixes")
)


@dataclass(frozen=True)
class Difference:
    """`warning` is part of what `run` prints, and of the row in docs/differences.md.

    It spoils `at_once` from the warning's line on, and `later` once a `stage` has taken a step.
    """

    name: str
    warning: str
    at_once: tuple[str, ...] = ()
    later: tuple[str, ...] = ()
    stage: str = "run"


DIFFERENCES = (
    Difference("Nose-Hoover", "runs as OpenMM's Nose-Hoover chain", later=("motion",)),
    # LAMMPS's friction and noise are forces.
    Difference("Langevin", "runs as OpenMM's LangevinMiddleIntegrator", ("force",), ("motion",)),
    Difference("barostat", "the box follows a Monte Carlo barostat", later=("motion", "box")),
    # LAMMPS moves atoms onto the constraints before the first row, and RATTLE turns velocities too.
    Difference(
        "SHAKE",
        "'shake': OpenMM holds the constraints",
        ("place", "force", "pressure"),
        ("motion",),
    ),
    Difference("RATTLE", "'rattle': OpenMM holds the constraints", ("motion",)),
    Difference("springs", "the pressure has the whole virial of its springs", ("pressure",)),
    Difference("crossing springs", "springs across a side of the box count once", ("motion",)),
    Difference("momentum", "runs as OpenMM's CMMotionRemover", later=("motion",)),
    Difference("pinned atoms", "atoms under fix setforce stay still", later=("motion",)),
    Difference("minimize", "minimizes by L-BFGS", later=("motion", "clock"), stage="minimize"),
    Difference("random velocities", "may be other random numbers than LAMMPS's", ("motion",)),
    Difference(
        "gradient", "the force is the energy's gradient", ("force", "pressure"), ("motion",)
    ),
    Difference("Ewald split", "splits the Ewald sum its own way", ("split",)),
    Difference("net charge", "the pressure includes the net charge's background", ("pressure",)),
    Difference("excluded tail", "another share of the tail's pressure", ("pressure",)),
    Difference("new style", "energies are from before the new style", ("motion",)),
    Difference("every pair", "the file holds every pair's coefficients", ("pairs",)),
    Difference("unread fix", "the file has no section for a fix that has read none", ("fixes",)),
    Difference("no pressure", "the pressure comes from the energy, which jumps", ("pressure",)),
    # `outputs.py` reads every layout, so all values are compared.
    Difference("layout", "the table keeps its layout of one row to a line"),
)
_WARNING = re.compile(r"(?m)^warning: (?:\S*/)?([^\s:]+)(?::(\d+))?: (.*)")
_STILLS_PINNED = re.compile(r"velocity \w+ set 0 0 0")
_BOX_FOLLOWS_ATOMS = re.compile(r"(?m)^boundary .*[sm]|box/relax")


def announced(deck, messages):
    """Each difference that our messages name, with the first block that they name it for."""
    found = {}
    for file, line, cause in _WARNING.findall(messages):
        for difference in DIFFERENCES:
            if difference.warning in cause:
                index = deck.block_at(file, int(line or 0))
                found[difference] = min(index, found.get(difference, index))
    return found


def comparable_parts(deck, differences):
    """Decks to compare, each with its spoilt aspects. The last is the whole deck.

    The others end where a difference sets in, so that all before it is still compared in full.
    """
    onsets = []  # the first block whose output is spoilt, and the aspects
    cuts = {}
    for difference, index in differences.items():
        onsets.append((index, difference.at_once))
        if {"motion", "box"} & set(difference.at_once):
            cuts[index] = ()
        stages = [i for i in range(index, len(deck.blocks)) if difference.stage in deck.stages(i)]
        if difference.later and stages:
            onsets.append((stages[0], difference.later))
            stills = _STILLS_PINNED.findall(deck.with_includes(deck.blocks[stages[0]]))
            empty = "run 0" if difference.stage == "run" else "minimize 0 0 0 0"
            cuts.setdefault(stages[0], (*stills, empty))
    for end, ending in [*sorted(cuts.items()), (len(deck.blocks), ())]:
        part = deck.with_blocks([*deck.blocks[:end], *ending])
        spoilt = {aspect for index, aspects in onsets if index < end for aspect in aspects}
        if "pairs" in spoilt and "read_data out" in part.text:
            spoilt.add("motion")
        if "motion" in spoilt and _BOX_FOLLOWS_ATOMS.search(part.text):
            spoilt.add("box")
        if any(map(part.stages, range(len(part.blocks)))):
            yield part, spoilt
