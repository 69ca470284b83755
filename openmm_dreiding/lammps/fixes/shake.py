"""fix shake and fix rattle."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...engine.constraints import Constraints
from ...engine.operations import Stage
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Fix, Header
from ..deck.registry import style
from ..language.command import Words

_MASS_WINDOW = 0.1
_SELECTORS = {"b": "bond", "a": "angle", "t": "atom", "m": "mass"}
_OPTIONS = ("kbond", "store")


@style("shake", "rattle")
class Shake(Fix):
    """Holds bonds and angles. As in LAMMPS, they are chosen once, and measured at each stage."""

    role = "dynamics"
    in_minimization = changes_energy = holds_atom_data = True

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._deck = deck
        if any(isinstance(fix, Shake) and fix.id != self.id for fix in deck.fixes.values()):
            raise self.origin.error("only one fix shake or rattle is allowed")
        # LAMMPS's tolerance is on the multipliers and OpenMM's on the lengths: never go looser.
        self._tolerance = min(1e-5, max(1e-8, words.positive("the tolerance")))
        words.integer("the number of iterations", 0)
        words.integer("the output interval", 0)
        self._stiffness = 1e9 * deck.model.units.boltzmann  # the default of kbond
        self._counted = {"energy": True, "virial": True}
        self._wanted: dict[str, list[float]] = {kind: [] for kind in _SELECTORS.values()}
        while words:
            self._read_keyword(words)
        deck.atoms(self.command)
        with deck.diagnostics.unless_unknown():
            self._choice()

    def _read_keyword(self, words: Words) -> None:
        key = words.choice("fix shake keyword", (*_SELECTORS, *_OPTIONS))
        if key == "kbond":
            self._stiffness = words.positive("the force constant")
        elif key == "store":  # it only feeds f_ID, which is refused
            words.boolean()
        elif key == "m":
            while words.number_follows():
                self._wanted["mass"].append(words.positive("a mass"))
        else:
            while words and words.peek() not in (*_SELECTORS, *_OPTIONS, "mol"):
                self._wanted[_SELECTORS[key]].extend(self._deck.types(_SELECTORS[key], words))

    def modify(self, words: Words) -> None:
        if words.peek() in self._counted:
            key = words.word()
            self._counted[key] = words.boolean()
        else:
            super().modify(words)

    def _choice(self) -> tuple[Mask, Mask]:
        """The bonds and the angles that it holds."""
        if "bonds" not in self.variables:
            self._deck.diagnostics.require("atoms", *["masses"] * bool(self._wanted["mass"]))
            atoms, wanted = self._deck.atoms(), self._wanted
            bonds, angles = atoms.connections["bond"], atoms.connections["angle"]
            marked = np.isin(atoms.types, wanted["atom"])
            for mass in wanted["mass"]:
                marked |= np.abs(atoms.atom_masses - mass) <= _MASS_WINDOW
            held = np.isin(bonds.types, wanted["bond"]) | marked[bonds.atoms].any(axis=1)
            held &= self.members[bonds.atoms].all(axis=1)
            # An angle is held only where its two bonds make up a whole cluster.
            pairs = self._centre_first(held)
            centre = np.full(len(atoms), -1)
            centre[pairs[:, 1]] = pairs[:, 0]
            first, apex, last = angles.atoms.T
            rigid = np.isin(angles.types, wanted["angle"])
            rigid &= np.bincount(pairs[:, 0], minlength=len(atoms))[apex] == 2
            rigid &= (centre[first] == apex) & (centre[last] == apex)
            self.variables.update(bonds=held, angles=rigid)
        return self.variables["bonds"], self.variables["angles"]

    def holds_any(self, kind: str, terms: Mask) -> bool:
        """Whether it stands in for one of these terms."""
        held = dict(zip(("bond", "angle"), self._choice(), strict=True))
        return kind in held and bool((held[kind] & terms).any())

    def _centre_first(self, held: Mask) -> Ints:
        """Orders each bond from its cluster's centre, and refuses the clusters that LAMMPS does."""
        atoms = self._deck.atoms()
        pairs = np.sort(atoms.connections["bond"].atoms[held], axis=1)
        degree = np.bincount(pairs.ravel(), minlength=len(atoms))
        if (degree > 3).any():
            atom = atoms.ids[np.argmax(degree)]
            raise self.origin.error(f"atom {atom} has more than three constrained bonds")
        joined = (degree[pairs] > 1).all(axis=1)
        if joined.any():
            first, second = atoms.ids[pairs[np.argmax(joined)]]
            cause = f"the bond between atoms {first} and {second} joins two constrained clusters"
            raise self.origin.error(cause)
        return np.where((degree[pairs[:, 1]] > 1)[:, None], pairs[:, ::-1], pairs)

    def _clusters(self) -> tuple[Ints, Ints]:
        """The held bonds from their centres, and the index of one held angle for each apex."""
        held, rigid = self._choice()
        index = np.flatnonzero(rigid)
        apexes = self._deck.atoms().connections["angle"].atoms[index, 1]
        return self._centre_first(held), index[np.unique(apexes, return_index=True)[1]]

    def lost_freedom(self, group: Mask) -> int:
        pairs, index = self._clusters()
        apexes = self._deck.atoms().connections["angle"].atoms[index, 1]
        return int(group[pairs[:, 0]].sum() + group[apexes].sum())

    def _equilibria(self, kind: str, types: Ints) -> Floats:
        self._deck.diagnostics.require(f"{kind}_style", f"{kind}_coeff")
        setup = self._deck.model.bonded.get(kind)
        used, which = np.unique(types, return_inverse=True)
        values = [setup.equilibrium(number) if setup else None for number in used.tolist()]
        for number, value in zip(used, values, strict=True):
            if value is None or value <= 0:
                raise self.origin.error(f"{kind} type {number} has no equilibrium value to hold")
        return np.array(values, dtype=float)[which]

    def rehearse(self, stage: Stage | None) -> None:
        if stage is None or stage.steps:
            types = self._deck.atoms().connections["angle"].types[self._clusters()[1]]
            if (self._equilibria("angle", types) >= 180).any():
                raise self.origin.error("distances cannot hold a straight angle")

    def contribute(self, motion: Motion) -> None:
        atoms, (held, rigid) = self._deck.atoms(), self._choice()
        bonds, angles = atoms.connections["bond"], atoms.connections["angle"]
        pairs, index = self._clusters()
        lengths = self._equilibria("bond", bonds.types[held])
        arm = np.zeros(len(atoms))
        arm[pairs[:, 1]] = lengths
        cosine = np.cos(np.radians(self._equilibria("angle", angles.types[index])))
        ends = angles.atoms[index][:, ::2]
        a, b = arm[ends.T]
        constraints = Constraints(
            pairs=np.concatenate([pairs, ends]),
            lengths=np.concatenate([lengths, np.sqrt(a * a + b * b - 2 * a * b * cosine)]),
            centres=np.concatenate([pairs[:, 0], angles.atoms[index, 1]]),
            tolerance=self._tolerance,
            stiffness=self._stiffness,
            in_virial=self._counted["virial"],
            in_energy=self._counted["energy"],
        )
        motion.constrain(self.origin, constraints, {"bond": held, "angle": rigid})
        if len(constraints) and motion.operations_act:
            self._warn_of_differences(pairs, motion.plan.minimizes)

    def _warn_of_differences(self, pairs: Ints, minimizes: bool) -> None:
        causes = ["OpenMM holds the constraints, and corrects velocities at other moments"]
        if minimizes:
            causes = ["the pressure has the whole virial of its springs, and LAMMPS's has half"]
            atoms = self._deck.atoms()
            first, second = atoms.box.wrap(atoms.positions)[0][pairs.T]
            if atoms.box.crossings(first - second).any():
                causes.append("springs across a side of the box count once, and in LAMMPS twice")
        for cause in causes:
            self.scope.unwritten(self.origin.source, cause, self.style)
