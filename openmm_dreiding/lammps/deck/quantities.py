"""The values of thermo keywords, computes, fixes and group functions, as LAMMPS defines them."""

from __future__ import annotations

import math
import re
import time

import numpy as np

from ...core.box import Box
from ...core.errors import Source
from ...engine.barostats import AXES
from ..data.structure import BONDED_KINDS
from .deck import Deck

ENERGY_TERMS = ("ebond", "eangle", "edihed", "eimp", "evdwl", "ecoul", "elong", "etail", "pe")
ENERGY_SUMS = {
    "emol": ("ebond", "eangle", "edihed", "eimp"),
    "epair": ("evdwl", "ecoul", "elong"),
}
COUNTS = ("step", "elapsed", "elaplong", "atoms", *(f"{kind}s" for kind in BONDED_KINDS))
REFERENCE = re.compile(r"([cf])_(\w+)(?:\[([0-9]{1,9})\])?")
_EXTENSIVE = (*ENERGY_TERMS, *ENERGY_SUMS, "ke", "etotal", "enthalpy")
STRESSES = ("pxx", "pyy", "pzz", "pxy", "pxz", "pyz")
_PROGRESS = ("elapsed", "elaplong", "cpu", "spcpu", "tpcpu", "cpuremain")
_CLOCK = ["step", "timestep", "time"]
_FAR = 1e20  # LAMMPS's bound of an empty group


def keyword(deck: Deck, name: str, source: Source) -> float | None:
    """A value in a formula, or None for an unknown name. A dry run raises `Unknown` for results."""
    if name in ("step", "dt", "time"):
        deck.diagnostics.require(*{"step": ["step"], "dt": ["timestep"]}.get(name, _CLOCK))
        clock = deck.state.clock
        return {"step": clock.step, "dt": clock.timestep, "time": clock.time}[name]
    if not deck.state.has_atoms:
        deck.diagnostics.require("read_data")
        return None
    if match := REFERENCE.fullmatch(name):
        index = int(match[3]) if match[3] else None
        return (_compute if match[1] == "c" else _fix)(deck, match[2], index, source)
    if name in _EXTENSIVE:
        value = _energy(deck, name, source)
        return value / len(deck.atoms()) if deck.thermo.normalizing else value
    if name == "temp":
        return _compute(deck, deck.thermo.temperature, None, source, name)
    if name == "press" or name in STRESSES:
        index = STRESSES.index(name) + 1 if name in STRESSES else None
        return _compute(deck, deck.thermo.pressure, index, source, name)
    if name in ("fmax", "fnorm"):
        deck.driver.require_results(name, source)
        forces = deck.driver.engine(source).forces()
        return float(np.abs(forces).max() if name == "fmax" else np.linalg.norm(forces))
    if name in _PROGRESS:
        deck.driver.require_results(name, source)
        return _progress(deck)[name]
    return _size(deck, name)


def is_extensive_reference(deck: Deck, name: str) -> bool:
    """Whether `thermo_modify norm` divides a c_ or f_ column, which it never does in a formula."""
    match = REFERENCE.fullmatch(name)
    if match is None or match[1] == "f":
        return match is not None
    return deck.computes[match[2]].is_extensive(int(match[3]) if match[3] else None)


def _compute(
    deck: Deck, name: str, index: int | None, source: Source, word: str | None = None
) -> float:
    """As in LAMMPS, a compute is evaluated only once between one output and the next."""
    compute = deck.compute(name, source)
    compute.check_value(index, source)
    deck.driver.require_results(word or f"c_{name}", source)
    present, key = deck.atoms(), (compute, index is None)
    if key not in deck.snapshots:
        deck.snapshots[key] = compute.look_at(present, index is None)
    atoms = deck.snapshots[key]
    value = compute.value(atoms, index)
    if atoms is not present and compute.value(present, index) != value:
        cause = "as in LAMMPS, this value is from before the atoms were last changed"
        deck.diagnostics.warn(source, cause, word or f"c_{name}", "add 'run 0' to renew it")
    return value


def _fix(deck: Deck, name: str, index: int | None, source: Source) -> float:
    fix = deck.find("fix", deck.fixes, name, source)
    fix.check_value(index, source)
    deck.driver.require_results(f"f_{name}", source)
    return fix.value(index)


def warn_of_split(deck: Deck) -> None:
    """For a value that holds only one half of an Ewald sum."""
    kspace = deck.model.kspace
    if kspace and not kspace.gewald:
        cause = "a run splits the Ewald sum its own way: only ecoul + elong matches LAMMPS"
        deck.unwritten(kspace.command.source, cause, kspace.command.args[0])


def _energy(deck: Deck, name: str, source: Source) -> float:
    value = 0.0
    if name in ("ecoul", "elong"):
        warn_of_split(deck)
    if name == "enthalpy":
        pressure = _compute(deck, deck.thermo.pressure, None, source, name)
        value += pressure * deck.atoms().box.volume / deck.model.units.energy_density
    if name in ("ke", "etotal", "enthalpy"):
        temperature = _compute(deck, deck.thermo.temperature, None, source, name)
        freedom = deck.computes[deck.thermo.temperature].degrees_of_freedom()
        value += temperature * freedom * deck.model.units.boltzmann / 2
    if name != "ke":
        deck.driver.require_results(name, source)
        energies = deck.driver.engine(source).energies()
        terms = ENERGY_SUMS.get(name, (name if name in ENERGY_TERMS else "pe",))
        value += sum(energies[term] for term in terms)
    return value


def _progress(deck: Deck) -> dict[str, float]:
    clock, stage = deck.state.clock, deck.stage
    if stage is None:
        return dict.fromkeys(_PROGRESS, 0.0)
    done, seconds = clock.step - stage.steps.start, time.monotonic() - stage.began
    rate = done / seconds if seconds else 0.0
    return {
        "elapsed": done,
        "elaplong": clock.step - stage.ramp.start,
        "cpu": seconds,
        "spcpu": rate,
        "tpcpu": rate * clock.timestep,
        "cpuremain": (stage.steps.stop - clock.step) / rate if rate else 0.0,
    }


def _size(deck: Deck, name: str) -> float | None:
    atoms = deck.atoms()
    counts = {f"{kind}s": len(atoms.connections[kind]) for kind in BONDED_KINDS}
    if name == "atoms" or name in counts:
        deck.diagnostics.require("atoms")
        return counts.get(name, len(atoms))
    if name == "density":
        deck.diagnostics.require("box", "atoms", "masses")
        return _total_mass(deck) / atoms.box.volume * deck.model.units.density
    value = _measures(atoms.box).get(name)
    if value is not None:
        deck.diagnostics.require("box")
    return value


def _total_mass(deck: Deck) -> float:
    return float(np.nan_to_num(deck.atoms().atom_masses).sum())  # LAMMPS's unset masses are zero


def _measures(box: Box) -> dict[str, float]:
    origin, vectors = box.origin, box.vectors
    sizes = {"vol": box.volume, "xy": vectors[1, 0], "xz": vectors[2, 0], "yz": vectors[2, 1]}
    lengths = np.linalg.norm(vectors, axis=1)
    for i, (axis, angle) in enumerate(zip(AXES, ("alpha", "beta", "gamma"), strict=True)):
        cosine = vectors[i - 1] @ vectors[i - 2] / (lengths[i - 1] * lengths[i - 2])
        sizes |= {
            f"l{axis}": vectors[i, i],
            f"{axis}lo": origin[i],
            f"{axis}hi": origin[i] + vectors[i, i],
            f"cell{'abc'[i]}": lengths[i],
            f"cell{angle}": math.degrees(math.acos(cosine)),
        }
    return {name: float(value) for name, value in sizes.items()}


def function(deck: Deck, name: str, args: list[str], source: Source) -> float | None:
    """The value of a function of a group, a file or a label, or None for an unknown one."""
    require = deck.diagnostics.require
    if name == "is_file" and len(args) == 1:
        return float(deck.files.exists(args[0]))
    if name not in ("label2type", "count", "mass", "charge", "xcm", "vcm", "bound"):
        return None
    if not deck.state.has_atoms:
        require("read_data")
        return None
    atoms = deck.atoms()
    if name == "label2type":
        require("labelmap")
        return atoms.labels.get(args[0], {}).get(args[-1]) if len(args) == 2 else None
    deck.check_group(args[0], source)
    forms = {"xcm": AXES, "vcm": AXES, "bound": [a + e for a in AXES for e in ("min", "max")]}
    if args[1:] not in ([[word] for word in forms[name]] if name in forms else [[]]):
        return None
    chosen = deck.group(args[0], source)
    require("atoms", *(["masses"] if name in ("mass", "xcm", "vcm") else []))
    masses = np.nan_to_num(atoms.atom_masses[chosen])
    if name not in forms:
        return float({"count": chosen, "mass": masses, "charge": atoms.charges[chosen]}[name].sum())
    require(*(["velocities"] if name == "vcm" else ["positions", "box"]))
    axis = AXES.index(args[1][0])
    if name == "bound":
        values = atoms.box.wrap(atoms.positions)[0][chosen, axis]
        low = args[1].endswith("min")
        return float(values.min(initial=_FAR) if low else values.max(initial=-_FAR))
    vectors = atoms.positions if name == "xcm" else atoms.velocities
    return float(masses @ vectors[chosen, axis] / (masses.sum() or 1.0))
