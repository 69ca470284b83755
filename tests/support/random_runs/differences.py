"""The differences from LAMMPS that are excused: each needs its warning, and its row in the docs.

A value depends on some of these aspects, and is compared unless a difference has spoilt one:

clock     the step and the time, and so which rows and frames there are
box       its size and place
motion    positions and velocities, and all that follows from them
force     forces, beyond what follows from the motion
pressure  the same for the pressure
split     how the Ewald sum is shared between ecoul and elong
"""

import re
from dataclasses import dataclass

ASPECTS = frozenset(("clock", "box", "motion", "force", "pressure", "split"))


@dataclass(frozen=True)
class Difference:
    """`subject` heads its row in docs/lammps.md, and `warning` is part of what `run` prints.

    It spoils `at_once` from the warning's line on, and `later` once a `stage` has taken a step.
    """

    name: str
    subject: str
    warning: str
    at_once: tuple[str, ...] = ()
    later: tuple[str, ...] = ()
    stage: str = "run"


_STAND_INS = "Thermostats, barostats and SHAKE"
DIFFERENCES = (
    Difference("Ewald split", "Ewald sums", "splits the Ewald sum its own way", ("split",)),
    Difference("Nose-Hoover", _STAND_INS, "runs as OpenMM's Nose-Hoover chain", later=("motion",)),
    # LAMMPS's friction and noise are forces.
    Difference("Langevin", _STAND_INS, "LangevinMiddleIntegrator", ("force",), ("motion",)),
    Difference("barostat", _STAND_INS, "Monte Carlo barostat", later=("motion", "box")),
    Difference("minimize", _STAND_INS, "L-BFGS", later=("motion", "clock"), stage="minimize"),
    Difference("no pressure", _STAND_INS, "is left out: ", ("pressure",)),
)
_WARNING = re.compile(r"(?m)^warning: (?:\S*/)?(\S+):(\d+): (.*)")
_BOX_FOLLOWS_ATOMS = re.compile(r"(?m)^boundary .*[sm]|box/relax")


def announced(deck, messages):
    """Each difference that our messages name, with the first block that they name it for."""
    found = {}
    for file, line, cause in _WARNING.findall(messages):
        for difference in DIFFERENCES:
            if difference.warning in cause:
                index = deck.block_at(file, int(line))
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
            cuts.setdefault(
                stages[0], ("run 0" if difference.stage == "run" else "minimize 0 0 0 0",)
            )
    for end, ending in [*sorted(cuts.items()), (len(deck.blocks), ())]:
        part = deck.with_blocks([*deck.blocks[:end], *ending])
        spoilt = {aspect for index, aspects in onsets if index < end for aspect in aspects}
        if "motion" in spoilt and _BOX_FOLLOWS_ATOMS.search(part.text):
            spoilt.add("box")
        if any(map(part.stages, range(len(part.blocks)))):
            yield part, spoilt
