"""The distances that fix shake and fix rattle hold, and the degrees of freedom that remain."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats, Ints, Mask
from ..core.text import is_number
from ..lammps.deck import Deck, Definition
from ..lammps.language.command import Command, Words

_MASS_WINDOW = 0.1
_SHAKE_ITERATIONS = 5  # each gains about a digit
_SELECTORS = ("b", "a", "t", "m")
_OPTIONS = ("kbond", "store", "mol")


@dataclass(frozen=True)
class Constraints:
    """Fixed distances, in the deck's units.

    `without` marks the bonds and angles that they replace, which LAMMPS leaves out of the energy.
    `centres` holds the central atom of each constraint's cluster.
    """

    pairs: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    lengths: Floats = field(default_factory=lambda: np.zeros(0))
    centres: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    without: dict[str, Mask] = field(default_factory=dict)
    tolerance: float = 1e-5
    stiffness: float = 0.0  # K of the K (r - r0)^2 that stands in during a minimization
    command: Command | None = None

    def __len__(self) -> int:
        return len(self.lengths)

    def degrees_of_freedom(self, group: Mask) -> int:
        """LAMMPS's count for a group: three are taken off for its centre of mass."""
        return int(3 * group.sum() - 3 - group[self.centres].sum())

    def virial(
        self,
        positions: Floats,
        velocities: Floats,
        forces: Floats,
        masses: Floats,
        timestep: float,
        starting: bool,
    ) -> Floats:
        """The virial tensor of the forces that hold the distances, in any consistent units.

        Like SHAKE's, they hold them over a finite step, which at 2 fs takes about 60 atm off the
        pressure of water. Unless the run is `starting`, they held them a step ago too.
        """
        from scipy.sparse import coo_array, diags, linalg  # slow to import, and seldom needed

        first, second = self.pairs.T
        spans, rates = positions[first] - positions[second], velocities[first] - velocities[second]
        rows = np.repeat(np.arange(len(self)), 6)
        columns = (3 * self.pairs[:, :, None] + np.arange(3)).ravel()
        entries = np.hstack([spans, -spans]).ravel()
        jacobian = coo_array((entries, (rows, columns)), (len(self), positions.size)).tocsr()
        weighted = jacobian @ diags(np.repeat(1 / masses, 3))
        solve = linalg.factorized((weighted @ jacobian.T).tocsc())
        # With r, v and a of a span, |r + v dt + a dt^2 / 2| = |r|. The mean of that equation and
        # the one for -dt lacks the terms that are odd in dt.
        bending = weighted @ forces.ravel() + (rates**2).sum(axis=1)
        multipliers = solve(-bending)
        if starting and timestep:
            bending += 2 * (spans * rates).sum(axis=1) / timestep
        for _ in range(_SHAKE_ITERATIONS if timestep else 0):
            accelerations = (forces + (multipliers @ jacobian).reshape(-1, 3)) / masses[:, None]
            kicks = timestep / 2 * (accelerations[first] - accelerations[second])
            multipliers = solve(-bending - (kicks * (kicks + 2 * starting * rates)).sum(axis=1))
        return np.asarray((multipliers[:, None] * spans).T @ spans)


def find_constraints(deck: Deck) -> Constraints:
    """The constraints of the deck's fix shake or fix rattle, which are none without one."""
    fixes = [fix for fix in deck.fixes.values() if fix.style in ("shake", "rattle")]
    if not fixes:
        return Constraints()
    if len(fixes) > 1:
        raise fixes[1].command.error("only one fix shake or rattle is allowed", fixes[1].style)
    fix = fixes[0]
    structure = deck.atoms(fix.command)
    words = fix.command.words(3)
    tolerance = words.positive("the tolerance")
    words.integer("the number of iterations", 0)
    words.integer("the output interval", 0)
    chosen, stiffness = _read_selection(words, deck)

    bonds = structure.connections["bond"]
    marked = np.isin(structure.types, chosen["t"])
    for mass in chosen["m"]:
        marked |= np.abs(structure.atom_masses - mass) <= _MASS_WINDOW
    held = np.isin(bonds.types, chosen["b"]) | marked[bonds.atoms].any(axis=1)
    held &= deck.group(fix.group, fix.command.source)[bonds.atoms].all(axis=1)
    pairs = _centre_first(bonds.atoms[held], fix, deck)
    lengths = _equilibria(deck, "bond", bonds.types[held], fix)
    rigid, spans, span_lengths, apexes = _rigid_angles(deck, fix, pairs, lengths, chosen["a"])
    return Constraints(
        pairs=np.concatenate([pairs, spans]),
        lengths=np.concatenate([lengths, span_lengths]),
        centres=np.concatenate([pairs[:, 0], apexes]),
        without={"bond": held, "angle": rigid},
        # LAMMPS's tolerance is on the multipliers and OpenMM's on the lengths: never go looser.
        tolerance=min(max(tolerance, 1e-8), 1e-5),
        stiffness=stiffness,
        command=fix.command,
    )


def _read_selection(words: Words, deck: Deck) -> tuple[dict[str, list[float]], float]:
    chosen: dict[str, list[float]] = {key: [] for key in _SELECTORS}
    stiffness = 1e6 * deck.units.boltzmann
    while words:
        key = words.choice("fix shake keyword", (*_SELECTORS, "kbond", "store"))
        if key == "kbond":
            stiffness = words.positive("the force constant")
        elif key == "store":
            words.boolean()
        elif key == "m":
            while words and is_number(words.peek() or ""):
                chosen[key].append(words.positive("a mass"))
        else:
            kind = {"b": "bond", "a": "angle", "t": "atom"}[key]
            while words and words.peek() not in (*_SELECTORS, *_OPTIONS):
                chosen[key].extend(deck.types(kind, words))
    return chosen, stiffness


def _centre_first(pairs: Ints, fix: Definition, deck: Deck) -> Ints:
    """Orders each bond from its cluster's centre, and refuses the clusters that LAMMPS refuses."""
    structure = deck.atoms()
    pairs = np.sort(pairs, axis=1)
    degree = np.bincount(pairs.ravel(), minlength=len(structure))
    if (degree > 3).any():
        atom = structure.ids[np.argmax(degree)]
        raise fix.command.error(f"atom {atom} has more than three constrained bonds", fix.style)
    joined = (degree[pairs] > 1).all(axis=1)
    if joined.any():
        first, second = structure.ids[pairs[np.argmax(joined)]]
        cause = f"the bond between atoms {first} and {second} joins two constrained clusters"
        raise fix.command.error(cause, fix.style)
    return np.where((degree[pairs[:, 1]] > 1)[:, None], pairs[:, ::-1], pairs)


def _equilibria(deck: Deck, kind: str, types: Ints, fix: Definition) -> Floats:
    used, which = np.unique(types, return_inverse=True)
    values = []
    for number in used.tolist():
        value = deck.bonded[kind].equilibrium(number) if kind in deck.bonded else None
        if value is None or not value > 0:
            cause = f"{kind} type {number} has no equilibrium value to hold"
            raise fix.command.error(cause, fix.style)
        values.append(value)
    return np.array(values, dtype=float)[which]


def _rigid_angles(
    deck: Deck, fix: Definition, pairs: Ints, lengths: Floats, types: list[float]
) -> tuple[Mask, Ints, Floats, Ints]:
    """An angle is held only where its two bonds make up a whole cluster."""
    structure = deck.atoms()
    angles = structure.connections["angle"]
    centre = np.full(len(structure), -1)
    arm = np.zeros(len(structure))
    centre[pairs[:, 1]], arm[pairs[:, 1]] = pairs[:, 0], lengths
    degree = np.bincount(pairs[:, 0], minlength=len(structure))
    first, apex, last = angles.atoms.T
    rigid = np.isin(angles.types, types) & (degree[apex] == 2)
    rigid &= (centre[first] == apex) & (centre[last] == apex)
    index = np.flatnonzero(rigid)
    index = index[np.unique(apex[index], return_index=True)[1]]
    cosine = np.cos(np.radians(_equilibria(deck, "angle", angles.types[index], fix)))
    a, b = arm[first[index]], arm[last[index]]
    spans = angles.atoms[index][:, ::2]
    return rigid, spans, np.sqrt(a * a + b * b - 2 * a * b * cosine), apex[index]
