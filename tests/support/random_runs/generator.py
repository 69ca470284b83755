"""Puts a deck together: a system, a force field, and stages with random commands between them."""

import tempfile
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from support.random_runs import limits
from support.random_runs.commands import atoms, dynamics, force_field, language
from support.random_runs.commands.table import WEIGHTS
from support.random_runs.draft import Draft, NotNow
from support.random_runs.systems import data_text, random_system

_STAGES = {dynamics.run: 30, language.loop: 4, language.include: 3, dynamics.minimize: 1}


def random_deck(seed):
    """A deck that LAMMPS accepts, and a count of the drafted blocks by what became of them."""
    fates = Counter()
    with _drafted(seed, fates) as draft:
        return draft.deck, fates


def sample_text(seed, draws):
    """A deck, and so many blocks of each kind that might follow it."""
    with _drafted(seed, Counter()) as draft:
        blocks = list(draft.blocks)
        for write in [*WEIGHTS, *_STAGES] * draws:
            with suppress(NotNow):
                blocks.append(write(draft))
        return "\n".join(blocks)


@contextmanager
def _drafted(seed, fates):
    rng = np.random.default_rng(seed)
    system = random_system(rng)
    with tempfile.TemporaryDirectory() as name, Draft(rng, system, Path(name)) as draft:
        draft.files["data.random"] = data_text(rng, system)
        draft.deck.write(Path(name))
        setup = [force_field.pair_setup(draft)]
        setup += [force_field.bonded_setup(draft, kind) for kind in system.kinds]
        setup += ["fix nve0_all all nve"] * draft.chance(0.9)
        for block in [f"{atoms.preamble(draft)}\nread_data data.random", *setup]:
            assert draft.append(block), block
        for _ in range(draft.integer(2, 4)):
            settled = len(draft.blocks)
            _add_commands(draft, draft.integer(2, 12), fates)
            # LAMMPS finds some errors only when a stage starts, so take back what came before it.
            while not _add(draft, _STAGES, fates) and len(draft.blocks) > settled:
                draft.undo()
        _add_commands(draft, draft.integer(0, 5), fates)
        yield draft


def _add_commands(draft, count, fates):
    for _ in range(count):
        _add(draft, WEIGHTS, fates)


def _add(draft, table, fates):
    weights = np.array(list(table.values()), float)
    while True:
        try:
            block = list(table)[draft.rng.choice(len(table), p=weights / weights.sum())](draft)
            break
        except NotNow:
            continue
    if not draft.append(block):
        fate = "refused by LAMMPS"
    elif fate := limits.obstacle(draft):
        draft.undo()
    fates[fate or "kept"] += 1
    return not fate
