"""Our classical forces as lines for a LAMMPS deck, in `units real`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement, groupby
from typing import Any

import numpy as np
import openmm

from ...core.errors import InputError
from ...core.openmm_private import bare
from ...core.stock import rows
from ...forces._find import own_forces
from ...forces._option_names import COULOMB_METHODS, LJ_MODIFIERS
from ...forces.amoeba import AmoebaForce
from ...forces.dihedral import CharmmDihedralForce
from ...forces.hbond import DreidingHbondForce
from ...forces.hippo import HippoForce
from ...forces.ljcoulomb import LJCoulombForce
from ...lammps.data.units import UNITS
from .pair_values import by_separation, pair_scales

Separations = Mapping[tuple[int, int], int]

_REAL = UNITS["real"]
_E, _L = _REAL.energy, _REAL.length
_PLAIN_COULOMB = {"NoCoulomb": "", "CoulombCutoff": "/coul/cut", "Ewald": "/coul/long"}
_SWITCHED_STYLES = {
    ("PotentialSwitch", "CoulombSwitch"): "lj/charmm/coul/charmm",
    ("PotentialSwitch", "ImplicitSwitch"): "lj/charmm/coul/charmm/implicit",
    ("PotentialSwitch", "Ewald"): "lj/charmm/coul/long",
    ("ForceSwitch", "ForceShift"): "lj/charmmfsw/coul/charmmfsh",
    ("ForceSwitch", "Ewald"): "lj/charmmfsw/coul/long",
}
_UNLIMITED = 1e3  # nm, in place of an infinite cutoff


def _line(*words: Any) -> str:
    return " ".join(w if isinstance(w, str) else f"{w:.15g}" for w in words if w != "")


def _reach(distance: Any) -> float:
    return min(bare(distance), _UNLIMITED) / _L


def _one(system: openmm.System, kind: Any) -> Any:
    forces = own_forces(system, kind)
    if len(forces) > 1:
        raise InputError(f"the System has {len(forces)} forces of class {kind.__name__}, not one")
    return forces[0] if forces else None


class _Writer:
    """A LAMMPS atom type stands for one particle type in each force."""

    def __init__(self, system: openmm.System) -> None:
        self.pairs, self.dihedrals = (
            _one(system, k) for k in (LJCoulombForce, CharmmDihedralForce)
        )
        self.hbonds = own_forces(system, DreidingHbondForce)
        self.forces = [f for f in (self.pairs, self.dihedrals, *self.hbonds) if f is not None]
        if own_forces(system, AmoebaForce, HippoForce):
            raise InputError("LAMMPS takes AMOEBA and HIPPO from a .prm file, not from lines")
        if not self.forces:
            raise InputError("the System has none of this package's forces")
        self.terms = rows(self.dihedrals, "Dihedral") if self.dihedrals else []
        columns = [force.getParticleTypes() for force in self.forces]
        self.renumbered = any((c != columns[0]).any() for c in columns) or columns[0].min() < 1
        self.types = columns[0]
        if self.renumbered:
            # Types that only name each particle say nothing of which particles are alike.
            telling = [c for c in columns if len(set(c.tolist())) < len(c)] or columns
            self.types = (
                np.unique(np.transpose(telling), axis=0, return_inverse=True)[1].ravel() + 1
            )
        self.examples = {number: atom for atom, number in enumerate(self.types.tolist())}
        self.styles: dict[str, str] = {}  # each style's settings
        self.coeffs: list[tuple[Any, ...]] = []
        self.after: list[str] = []

    def numbers(self, force: Any) -> dict[int, int]:
        """The force's type for each LAMMPS type."""
        types = force.getParticleTypes().tolist()
        return {number: types[atom] for number, atom in sorted(self.examples.items())}

    def wells_14(self) -> dict[tuple[int, ...], tuple[float, float]]:
        wells: dict[tuple[int, ...], tuple[float, float]] = {}
        own = self.dihedrals.getParticleTypes().tolist() if self.terms else []
        for first, _, _, last, *_, weight in self.terms:
            if weight:
                values = bare(self.dihedrals.getTypePairParameters(own[first], own[last]))
                well = values["epsilon"] / _E, values["sigma"] / _L
                pair = tuple(sorted(self.types[[first, last]].tolist()))
                if not np.allclose(wells.setdefault(pair, well), well, rtol=1e-9, atol=0):
                    raise InputError(
                        f"particles {first} and {last} have 1-4 parameters of their own"
                    )
        return wells

    def add_pairs(self) -> None:
        force, numbers, wells = self.pairs, self.numbers(self.pairs), self.wells_14()
        modifier = LJ_MODIFIERS[force.getLJModifier()]
        method = COULOMB_METHODS[force.getCoulombMethod()]
        table = {
            (i, j): bare(force.getTypePairParameters(numbers[i], numbers[j]))
            for i, j in combinations_with_replacement(numbers, 2)
        }
        forms = {"buck" if "a" in values else "lj/cut" for values in table.values()}
        switched = modifier.endswith("Switch")
        style = _SWITCHED_STYLES.get((modifier, method)) if forms == {"lj/cut"} else None
        if not switched and method in _PLAIN_COULOMB and len(forms) == 1:
            style = forms.pop() + _PLAIN_COULOMB[method]
        if style is None:
            raise InputError(f"no one LAMMPS style has these wells with {modifier} and {method}")
        if wells and not switched:
            raise InputError("LAMMPS has weighted 1-4 pairs only with its lj/charmm pair styles")
        cutoffs = [force.getLJSwitchDistance()] * switched + [force.getLJCutoff()]
        cutoffs += [force.getCoulombSwitchDistance()] * method.endswith("Switch")
        cutoffs += [force.getCoulombCutoff()] * (method != "NoCoulomb")
        self.styles[style] = _line(*map(_reach, cutoffs))
        self.coeffs.append(("*", "*", style, 0, 1, *[0] * style.startswith("buck")))
        for pair, values in table.items():
            if "a" in values:
                words = [values["a"] / _E, values["rho"] / _L, values["c"] / _E / _L**6]
            else:
                words = [values["epsilon"] / _E, values["sigma"] / _L, *wells.get(pair, ())]
            own = values["ljCutoff"], values["coulombCutoff"]
            if own != (None, None):
                if switched or own[1] is not None and method != "CoulombCutoff":
                    raise InputError(f"{style} cannot give types {pair} cutoffs of their own")
                common = force.getLJCutoff(), force.getCoulombCutoff()
                both = [_reach(c if x is None else x) for x, c in zip(own, common, strict=True)]
                words += both[: 1 + (method == "CoulombCutoff")]
            self.coeffs.append((*pair, style, *words))
        self._add_pair_settings(style, modifier, method)

    def _add_pair_settings(self, style: str, modifier: str, method: str) -> None:
        if modifier == "Shifted":
            self.after.append("pair_modify shift yes")
        if self.pairs.getUseTailCorrection():
            self.after.append("pair_modify tail yes")
        if method == "Ewald":
            self.after.append(_line("kspace_style pppm", self.pairs.getEwaldErrorTolerance()))
        constant = _REAL.charmm_coulomb if "charmmfsw" in style else _REAL.coulomb
        dielectric = constant * _E * _L ** (1 + (method == "ImplicitSwitch"))
        dielectric /= bare(self.pairs.getCoulombConstant())
        if method != "NoCoulomb" and not math.isclose(dielectric, 1, rel_tol=1e-12):
            self.after.append(_line("dielectric", dielectric))

    def add_hbonds(self) -> None:
        seen = set()
        for force in self.hbonds:
            users: dict[int, list[int]] = {}
            for number, own in self.numbers(force).items():
                users.setdefault(own, []).append(number)
            for values in rows(force, "Interaction"):
                roles = (
                    users.get(values[f"{r}Type"], []) for r in ("donor", "acceptor", "hydrogen")
                )
                morse, offset = values["form"] == force.Morse, values["angleOffset"]
                style = f"hbond/dreiding/{'morse' if morse else 'lj'}" + "/angleoffset" * bool(
                    offset
                )
                shape = [values["power"], values["innerCutoff"] / _L, values["outerCutoff"] / _L]
                shape += [math.degrees(values["angleCutoff"])]
                shape += [180 - math.degrees(offset)] * bool(offset)
                self.styles.setdefault(style, _line(*shape))
                well = [
                    values["depth"] / _E,
                    *[values["alpha"] * _L] * morse,
                    values["distance"] / _L,
                ]
                for donor, acceptor, hydrogen in (
                    np.stack(np.meshgrid(*roles), -1).reshape(-1, 3).tolist()
                ):
                    if (style, donor, acceptor, hydrogen) in seen:
                        raise InputError("two interactions of one form act on the same three types")
                    seen.add((style, donor, acceptor, hydrogen))
                    flag = "i" if donor <= acceptor else "j"
                    self.coeffs.append(
                        (*sorted((donor, acceptor)), style, hydrogen, flag, *well, *shape)
                    )

    def pair_lines(self) -> Iterator[str]:
        if not self.styles:
            return
        if self.pairs is None:
            self.styles["zero"] = "1"
            self.coeffs.insert(0, ("*", "*", "zero"))
        hybrid = len(self.styles) > 1
        styles = (word for pair in self.styles.items() for word in pair)
        yield _line("pair_style", "hybrid/overlay" * hybrid, *styles)
        for first, second, style, *words in self.coeffs:
            yield _line("pair_coeff", first, second, style * hybrid, *words)
        yield from self.after

    def special_line(self, separations: Separations) -> str:
        none = (0.0, 0.0, 0.0)
        lj, coulomb = pair_scales(self.pairs, separations, none) if self.pairs else (None, none)
        for force in self.hbonds:
            weights = by_separation(rows(force, "Exception"), separations, lj or (0.0, 0.0, 1.0))
            if weights != (lj := lj or weights):
                raise InputError("the hydrogen bonds' weights are not the Lennard-Jones factors")
        if self.pairs:
            pairs, *columns = self.pairs.getExceptions()
            found = {(min(p), max(p)): v for p, *v in zip(pairs.tolist(), *columns, strict=True)}
            for pair in found.keys() | separations.keys():
                n = separations.get(pair, 3)
                if found.get(pair, [1, 1]) != ([lj[n], coulomb[n]] if lj and n < 3 else [1, 1]):
                    raise InputError(f"special_bonds cannot give particles {pair} their factors")
        return _line("special_bonds lj", *(lj or none), "coul", *coulomb)

    def dihedral_lines(self) -> Iterator[str]:
        if not self.terms:
            return
        force = self.dihedrals
        if any(row[7] for row in self.terms) and self.pairs is None:
            raise InputError("LAMMPS has weighted 1-4 pairs only with its lj/charmm pair styles")
        yield f"dihedral_style {'charmmfsw' if force.getLJForm() == force.ShiftedLJ else 'charmm'}"
        numbers = {
            row: n for n, row in enumerate(dict.fromkeys(tuple(t[4:]) for t in self.terms), 1)
        }
        yield "dihedral_coeff * 0 0 0 0"
        for (n, phase, k, weight), number in numbers.items():
            degrees = math.degrees(phase)
            if abs(degrees - round(degrees)) > 1e-6:
                raise InputError(f"LAMMPS takes whole degrees, but a phase is {degrees:g}")
            yield _line("dihedral_coeff", number, k / _E, n, round(degrees), weight)
        yield f"# The data file needs {len(numbers)} dihedral types, and these Dihedrals:"
        for index, row in enumerate(self.terms, 1):
            yield _line("#", index, numbers[tuple(row[4:])], *(atom + 1 for atom in row[:4]))

    def type_lines(self) -> Iterator[str]:
        if self.renumbered:
            yield f"# The data file needs {len(self.examples)} atom types."
            for number, run in groupby(enumerate(self.types.tolist(), 1), lambda item: item[1]):
                ids = [atom for atom, _ in run]
                yield f"set atom {ids[0]}*{ids[-1]} type {number}"


def convert(system: openmm.System, separations: Separations | None) -> tuple[str, list[str]]:
    """The lines, and what they leave out. Without `separations` there is no special_bonds."""
    writer = _Writer(system)
    notes = []
    others = [
        f.getName() for f in system.getForces() if not any(o.isinstance(f) for o in writer.forces)
    ]
    if others := [name for name in others if name != "CMMotionRemover"]:
        notes.append(f"these forces are not written: {', '.join(dict.fromkeys(others))}")
    if separations is None:
        notes.append("special_bonds is not written: that needs the bonds, from --topology")
    if writer.pairs:
        writer.add_pairs()
    writer.add_hbonds()
    lines = [
        "# For units real, after read_data. Atom IDs are particle indices plus 1.",
        *(f"# Note: {note!r}" for note in notes),
        *writer.type_lines(),
        *writer.pair_lines(),
        *([] if separations is None else [writer.special_line(separations)]),
        *writer.dihedral_lines(),
    ]
    return "\n".join(lines) + "\n", notes
