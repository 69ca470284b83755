"""The values of thermo keywords, computes and fixes, as LAMMPS defines them."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..core.arrays import Floats
from ..core.errors import Source
from ..dynamics import Constraints
from ..dynamics.cutoff_jump import require_pressure
from ..dynamics.velocities import kinetic_energy, temperature
from ..lammps.deck import Deck, Definition
from ..lammps.language.command import Command
from ..lammps.model.tables import FIX_STYLES, plain_name

ENERGY_TERMS = ("ebond", "eangle", "edihed", "eimp", "evdwl", "ecoul", "elong", "etail", "pe")
ENERGY_SUMS = {
    "emol": ("ebond", "eangle", "edihed", "eimp"),
    "epair": ("evdwl", "ecoul", "elong"),
}
_STRESSES = {"pxx": "x", "pyy": "y", "pzz": "z", "pxy": "xy", "pxz": "xz", "pyz": "yz"}
_REFERENCE = re.compile(r"([cf])_(\w+)(?:\[([0-9]{1,9})\])?")
_BUILT_IN_COMPUTES = {
    "thermo_temp": ("temp",),
    "thermo_pe": ("pe",),
    "thermo_press": ("pressure", "thermo_temp"),
}


class Mechanics(Protocol):
    """What needs a force field: an `Engine`, or its stand-in during a rehearsal."""

    @property
    def constraints(self) -> Constraints:
        """The distances that are held."""

    def energies(self) -> dict[str, float]:
        """The terms of the potential energy."""

    def forces(self) -> Floats:
        """The force on each atom."""

    def virial(self, components: tuple[str, ...]) -> float:
        """The sum of these components of the virial."""


class Quantities:
    """Looks values up by name. The deck's atoms must be up to date."""

    def __init__(
        self, deck: Callable[[], Deck], mechanics: Callable[[], Mechanics], pressure: bool
    ) -> None:
        self._deck, self._mechanics = deck, mechanics
        self._wants_pressure = pressure
        self.temperature_compute = "thermo_temp"
        self.span = range(0)  # the steps of the present run
        self.began = time.monotonic()
        self._clock = (0, 0.0, 1.0)  # a step, the time then, and the time step since

    def note_clock(self, step: int) -> None:
        """Call after a change of the time step or its count, with the step before it."""
        deck = self._deck()
        since, elapsed, timestep = self._clock
        self._clock = (deck.step, elapsed + (step - since) * timestep, deck.timestep)

    def set_time(self, value: float) -> None:
        """Sets the simulated time."""
        self._clock = (self._deck().step, value, self._deck().timestep)

    def time(self) -> float:
        """The simulated time."""
        since, elapsed, _ = self._clock
        return elapsed + (self._deck().step - since) * self._deck().timestep

    def __call__(self, name: str, source: Source) -> float | None:
        """A value, or None if the name is not ours."""
        if match := _REFERENCE.fullmatch(name):
            index = int(match[3]) if match[3] else None
            if match[1] == "c":
                return self._compute(match[2], index, source)
            return self._fix(match[2], index, source)
        if name in ENERGY_TERMS or name in ENERGY_SUMS:
            energies = self._mechanics().energies()
            return sum(energies.get(term, 0.0) for term in ENERGY_SUMS.get(name, (name,)))
        if name == "press" or name in _STRESSES:
            index = list(_STRESSES).index(name) + 1 if name in _STRESSES else None
            return self._compute("thermo_press", index, source)
        if name == "temp":
            return self._compute(self.temperature_compute, None, source)
        if name in ("ke", "etotal", "enthalpy"):
            deck = self._deck()
            value = self._kinetic(self._definition(self.temperature_compute, source).group, source)
            if name != "ke":
                value += self._mechanics().energies()["pe"]
            if name == "enthalpy":
                pressure = self._compute("thermo_press", None, source)
                value += pressure * deck.atoms().box.volume / deck.units.energy_density
            return value
        if name in ("fmax", "fnorm"):
            forces = self._mechanics().forces()
            return float(np.abs(forces).max() if name == "fmax" else np.linalg.norm(forces))
        return self._progress(name)

    def _progress(self, name: str) -> float | None:
        done, seconds = self._deck().step - self.span.start, time.monotonic() - self.began
        rate = done / seconds if seconds else 0.0
        return {
            "time": self.time(),
            "elapsed": done,
            "elaplong": done,
            "cpu": seconds,
            "spcpu": rate,
            "tpcpu": rate * self._deck().timestep,
            "cpuremain": (self.span.stop - self._deck().step) / rate if rate else 0.0,
        }.get(name)

    def length(self, name: str, source: Source) -> int:
        """How many entries a compute's vector has."""
        compute = self._definition(name, source)
        if compute.style == "pair":
            style = plain_name(compute.command.words(3).word("a pair style"))
            return 6 if style in ("amoeba", "hippo") else 2 * style.startswith("hbond/")
        return {"pressure": 6, "com": 3}.get(compute.style, 0)

    def is_extensive(self, name: str, source: Source) -> bool:
        """Whether ``thermo_modify norm yes`` divides a value by the number of atoms."""
        if match := _REFERENCE.fullmatch(name):
            return match[1] == "f" or self._definition(match[2], source).style in (
                "pe",
                "ke",
                "pair",
            )
        return name in (*ENERGY_TERMS, *ENERGY_SUMS, "ke", "etotal", "enthalpy")

    def _definition(self, name: str, source: Source) -> Definition:
        if name in self._deck().computes:
            return self._deck().computes[name]
        if name not in _BUILT_IN_COMPUTES:
            raise source.error("no such compute", name)
        words = _BUILT_IN_COMPUTES[name]
        return Definition(name, "all", words[0], Command("compute", (name, "all", *words), source))

    def _kinetic(self, group: str, source: Source) -> float:
        deck = self._deck()
        return kinetic_energy(deck, deck.atoms().velocities, deck.group(group, source))

    def _compute(self, name: str, index: int | None, source: Source) -> float:
        compute = self._definition(name, source)
        style, extra = compute.style, compute.command.args[3:]
        if style not in ("temp", "ke", "pe", "pressure", "pair", "com", "gyration"):
            raise source.error(f"compute {style} is not supported", f"c_{name}")
        if compute.modifiers or extra and style not in ("pressure", "pair"):
            raise source.error(f"only a plain compute {style} is supported", f"c_{name}")
        if index is not None and not 1 <= index <= self.length(name, source):
            raise source.error(f"compute {style} has no entry {index} here", f"c_{name}")
        deck = self._deck()
        group = deck.group(compute.group, compute.command.source)
        if style == "temp":
            freedom = self._mechanics().constraints.degrees_of_freedom(group)
            return temperature(deck, self._kinetic(compute.group, source), freedom)
        if style == "ke":
            return self._kinetic(compute.group, source)
        if style == "pe":
            return self._mechanics().energies()["pe"]
        if style == "pressure":
            return self._pressure(compute, index)
        if style == "pair":
            return self._pair(compute, index, source)
        masses, positions = deck.atoms().atom_masses[group], deck.atoms().positions[group]
        centre = masses @ positions / masses.sum()
        if style == "gyration":
            return float(np.sqrt(masses @ ((positions - centre) ** 2).sum(axis=1) / masses.sum()))
        if index is None:
            raise source.error("compute com is a vector", f"c_{name}", f"write c_{name}[1]")
        return float(centre[index - 1])

    def _pressure(self, compute: Definition, index: int | None) -> float:
        deck, words = self._deck(), compute.command.words(3)
        thermometer = words.word("a temperature compute or NULL")
        parts = {words.choice("part of the pressure", ("ke", "virial")) for _ in range(len(words))}
        names = ("x", "y", "z") if index is None else (list(_STRESSES.values())[index - 1],)
        total = 0.0
        if parts != {"ke"}:
            if not self._wants_pressure:
                raise Source(str(deck.path)).error("--no-pressure was given")
            require_pressure(deck, words.source, "press")
            total = self._mechanics().virial(names)
        if parts != {"virial"}:
            thermal = self._definition(thermometer, words.source)
            if thermal.style != "temp":
                raise words.source.error("expected a compute temp", thermometer)
            group = deck.group(thermal.group, words.source)
            masses, velocities = deck.atoms().atom_masses[group], deck.atoms().velocities[group]
            for name in names:
                first, second = (velocities[:, "xyz".index(axis)] for axis in (name[0], name[-1]))
                total += deck.units.kinetic * float(masses @ (first * second))
        return float(total / len(names) / deck.atoms().box.volume * deck.units.energy_density)

    def _pair(self, compute: Definition, index: int | None, source: Source) -> float:
        words = compute.command.words(3)
        style = plain_name(words.word("a pair style"))
        key = f"pair:{style}" if index is None else f"pair:{style}[{index}]"
        energies = self._mechanics().energies()
        if key not in energies or index is None and words.rest() not in ((), ("epair",)):
            raise source.error("this part of the pair energy is not available", f"c_{compute.id}")
        return energies[key]

    def _fix(self, name: str, index: int | None, source: Source) -> float:
        fix = self._deck().fixes.get(name)
        if fix is None:
            raise source.error("no such fix", name)
        style = FIX_STYLES.get(fix.style)
        if style is None or style.build is None or index is not None:
            raise source.error(f"the output of fix {fix.style} is not available", f"f_{name}")
        return self._mechanics().energies().get(f"f_{name}", 0.0)
