"""A deck or a Tinker system as a ParmEd Structure, whose units are Angstroms and kcal/mol."""

from __future__ import annotations

import math
import warnings
from collections import Counter, defaultdict
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import parmed

from ...core.bond_graph import molecule_labels
from ...core.errors import InputWarning, Source
from ...core.openmm_private import bare
from ...core.stock import rows
from ...core.units import ANGSTROM, KCAL
from ...forces._find import FORCE_CLASSES, own_forces
from ...forces._term_lists import TermList
from ...forces.amoeba import AmoebaForce
from ...forces.dihedral import CharmmDihedralForce
from ...forces.hbond import DreidingHbondForce
from ...forces.hippo import HippoForce
from ...forces.ljcoulomb import LJCoulombForce
from ..export import pair_values
from ..export.model import ExportedSystem, Input
from ..export.templates import Templates, bonded_traits, forwards
from .nbfix import keep_types_apart

_E, _L = KCAL, ANGSTROM
_TO_MINIMUM = 2 ** (1 / 6)
_HARMONIC_IMPROPERS = ("k*(theta-chi0)^2", "k*(abs(theta)-chi0)^2")
_SWITCHED_OFF = 1e10  # ParmEd divides by its 1-4 factors
_COULOMB = 138.935456
_GROMACS_UREY_BRADLEY = 5  # the function number of an angle with a spring between its ends


def create_structure(source: Input) -> parmed.Structure:
    builder = _Builder(ExportedSystem.of(source, Source("toParmed")))
    builder.add_bonded()
    builder.mark_urey_bradley_angles()
    builder.add_pairs()
    builder.add_dihedrals()
    builder.add_hbonds()
    builder.lost += [f.getName() for f in own_forces(builder.system, AmoebaForce, HippoForce)]
    if builder.lost:
        lost = ", ".join(dict.fromkeys(builder.lost))
        warnings.warn(f"files that ParmEd saves will lack: {lost}", InputWarning, stacklevel=3)
    return builder.structure


def _names_for_files(names: set[str]) -> dict[str, str]:
    """GROMACS refuses a type whose name is a number, so 7 becomes T7."""
    prefix = "T"
    while any(name.isdigit() and prefix + name in names for name in names):
        prefix += "T"
    return {name: prefix + name if name.isdigit() else name for name in names}


class _Builder:
    def __init__(self, model: ExportedSystem) -> None:
        self.model, self.system = model, model.system
        self.structure = structure = parmed.Structure()
        self.lost: list[str] = []
        self._types: dict[Any, Any] = {}
        self.torsions: dict[tuple[int, ...], list[Any]] = defaultdict(list)
        self.scales_14 = (1.0, 1.0)
        self.wells: dict[tuple[str, str], list[float]] = {}
        self.atom_types: dict[str, Any] = {}
        renamed = _names_for_files({*model.classes, *model.type_classes.values()})
        self.type_names = {number: renamed[name] for number, name in model.type_classes.items()}
        for atom in self._templates().topology().atoms():
            name = renamed[model.classes[atom.index]]
            mass = bare(self.system.getParticleMass(atom.index))
            number = atom.element.atomic_number if atom.element else 0
            if name not in self.atom_types:
                self.atom_types[name] = parmed.AtomType(
                    name, len(self.atom_types) + 1, mass, number
                )
            new = parmed.Atom(name=atom.name, type=name, mass=mass, atomic_number=number)
            new.atom_type = self.atom_types[name]
            structure.add_atom(new, atom.residue.name, atom.residue.index + 1)
        self.atoms = list(structure.atoms)
        structure.coordinates = bare(model.input.positions) / _L
        structure.velocities = bare(model.input.velocities) / _L
        if (box := model.topology.getPeriodicBoxVectors()) is not None:
            structure.box_vectors = box

    def _templates(self) -> Templates:
        """ParmEd takes residues of one name to have the same bonded terms."""
        lists = [listed for f in self.system.getForces() if (listed := TermList.of(f))]
        dihedrals = [rows(f, "Dihedral") for f in own_forces(self.system, CharmmDihedralForce)]
        molecule_of = molecule_labels(len(self.model.classes), self.model.bonds).tolist()
        terms = list(bonded_traits(lists, dihedrals))
        inside = [term for term in terms if len({molecule_of[atom] for atom in term[0]}) == 1]
        if len(inside) < len(terms):
            self.lost.append("in GROMACS's format, the bonded terms that join two molecules")
        return Templates(self.model, inside)

    def _type(self, kind: Any, listed: Any, *values: Any) -> Any:
        if (kind, id(listed), values) not in self._types:
            listed.append(
                self._types.setdefault((kind, id(listed), values), kind(*values, list=listed))
            )
        return self._types[kind, id(listed), values]

    def _atoms(self, indices: Any) -> list[Any]:
        return [self.atoms[index] for index in indices]

    def add_bonded(self) -> None:
        self.bonds = {forwards(ends): parmed.Bond(*self._atoms(ends)) for ends in self.model.bonds}
        self.structure.bonds.extend(self.bonds.values())
        for force in self.system.getForces():
            if not any(kind.isinstance(force) for kind in FORCE_CLASSES):
                listed = TermList.of(force)
                if listed is None or False in {self._add(listed, *term) for term in listed.terms}:
                    self.lost.append(force.getName())
        maps: dict[tuple[str, ...], Any] = {}
        for term in self.structure.cmaps:
            key = tuple(getattr(term, f"atom{n}").type for n in range(1, 6))
            if maps.setdefault(key, term.type) is not term.type:
                self.lost.append("in GROMACS's format, different CMAPs on the same atom types")

    def _add(self, listed: TermList, indices: tuple[int, ...], values: tuple[float, ...]) -> bool:
        s, atoms = self.structure, self._atoms(indices)
        if listed.form == "HarmonicBond":
            spring = values[1] / 2 / _E * _L**2, values[0] / _L
            bond = self.bonds.get(forwards(indices))
            if bond is not None and bond.type is None:
                bond.type = self._type(parmed.BondType, s.bond_types, *spring)
            else:  # in a ring of three, a bonded pair has a Urey-Bradley spring too
                kind = self._type(parmed.BondType, s.urey_bradley_types, *spring)
                s.urey_bradleys.append(parmed.UreyBradley(*atoms, kind))
        elif listed.form == "HarmonicAngle":
            spring = values[1] / 2 / _E, math.degrees(values[0])
            s.angles.append(
                parmed.Angle(*atoms, self._type(parmed.AngleType, s.angle_types, *spring))
            )
        elif listed.form == "PeriodicTorsion":
            self.torsions[forwards(indices)].append(values)
        elif listed.energy in _HARMONIC_IMPROPERS:
            named = dict(zip(listed.parameters, values, strict=True))
            spring = named["k"] / _E, math.degrees(named["chi0"])
            kind = self._type(parmed.ImproperType, s.improper_types, *spring)
            s.impropers.append(parmed.Improper(*atoms, kind))
            if spring[1] % 180:
                self.lost.append("the mirror image of an improper's rest angle")
        elif listed.form == "CMAPTorsion":
            size = math.isqrt(len(table := listed.tables[int(values[0])]))
            grid = np.roll(np.reshape(table, (size, size)).T, size // 2, axis=(0, 1)) / _E
            kind = self._type(parmed.CmapType, s.cmap_types, size, tuple(grid.ravel().tolist()))
            s.cmaps.append(parmed.Cmap(*atoms[:4], atoms[-1], kind))
        else:
            return False
        return True

    def mark_urey_bradley_angles(self) -> None:
        """A GROMACS file has a spring only as part of an angle, and one kind for a pair of ends."""
        angles, springs = defaultdict(list), defaultdict(list)
        for angle in self.structure.angles:
            angles[frozenset((angle.atom1, angle.atom3))].append(angle)
        for spring in self.structure.urey_bradleys:
            springs[frozenset((spring.atom1, spring.atom2))].append(spring.type)
        for ends, kinds in springs.items():
            for angle in angles[ends][: len(kinds)]:
                angle.funct = _GROMACS_UREY_BRADLEY
            if len(kinds) > len(angles[ends]) or any(kind is not kinds[0] for kind in kinds):
                self.lost.append("in GROMACS's format, Urey-Bradley springs that share their atoms")

    def add_pairs(self) -> None:
        forces = own_forces(self.system, LJCoulombForce)
        self.lost += ["further overlaid pair styles"] * (len(forces) > 1)
        if not forces:
            return
        force, names = forces[0], self.type_names
        for atom, charge in zip(self.atoms, bare(force.getParticleCharges()).tolist(), strict=True):
            atom.charge = charge
        lj, coulomb = pair_values.pair_scales(force, self.model.separations, self.model.special)
        self.scales_14 = lj[2], coulomb[2]
        if any(lj[:2] + coulomb[:2]):
            self.lost.append("the factors of 1-2 and 1-3 pairs")
        if not math.isclose(bare(force.getCoulombConstant()), _COULOMB, rel_tol=1e-4):
            self.lost.append("the dielectric")
        numbers = sorted(set(force.getParticleTypes().tolist()))
        pairs = list(combinations_with_replacement(numbers, 2))
        table = {pair: bare(force.getTypePairParameters(*pair)) for pair in pairs}
        listed = force.getExceptions()[0].tolist()
        if (
            not names.keys() >= set(numbers)
            or any(values["ljCutoff"] == 0 for values in table.values())
            or any(forwards(tuple(pair)) not in self.model.separations for pair in listed)
        ):
            self.lost.append("neigh_modify exclude")
        if any("a" in values for values in table.values()):
            self.lost.append("Buckingham wells, and with them all van der Waals parameters")
            return
        wells_14: dict[Any, Any] = {}
        for dihedrals in own_forces(self.system, CharmmDihedralForce):
            if any(weight for *_, weight in rows(dihedrals, "Dihedral")):
                wells_14 |= bare(pair_values.wells_14(dihedrals))
        self.wells = {
            (names[pair[0]], names[pair[1]]): [
                value
                for well in (values, wells_14.get(pair, values))
                for value in (well["sigma"] * _TO_MINIMUM / _L, well["epsilon"] / _E)
            ]
            for pair, values in table.items()
            if names.keys() >= set(pair)
        }
        self._set_wells(self.wells)

    def _set_wells(self, wells: dict[tuple[str, str], list[float]]) -> None:
        """From Rmin, epsilon and their 1-4 values. A pair that the rule misses becomes an NBFIX."""
        for name, kind in self.atom_types.items():
            rmin, epsilon, rmin14, epsilon14 = wells[name, name]
            kind.set_lj_params(epsilon, rmin / 2, epsilon14, rmin14 / 2)
        fixes: dict[str, list[tuple[str, str]]] = {"lorentz": [], "geometric": []}
        for (a, b), well in wells.items():
            own = np.array([wells[a, a], wells[b, b]])
            geometric = np.sqrt(abs(own.prod(axis=0)))
            lorentz = np.where([True, False] * 2, own.mean(axis=0), geometric)
            for rule, mixed in (("lorentz", lorentz), ("geometric", geometric)):
                if not np.allclose(mixed, well, rtol=1e-7, atol=0):
                    fixes[rule].append((a, b))
        rule = "geometric" if fixes["lorentz"] and not fixes["geometric"] else "lorentz"
        self.structure.combining_rule = rule
        for a, b in fixes[rule]:
            self.atom_types[a].add_nbfix(b, *wells[a, b])
            self.atom_types[b].add_nbfix(a, *wells[a, b])
        keep_types_apart(self.structure)

    def add_dihedrals(self) -> None:
        """ParmEd finds 1-4 pairs through dihedrals, so each pair is given to one of them."""
        weights: Counter[tuple[int, ...]] = Counter()
        for force in own_forces(self.system, CharmmDihedralForce):
            for *atoms, n, phase, k, weight in rows(force, "Dihedral"):
                self.torsions[forwards(tuple(atoms))].append((n, phase, k))
                weights[forwards((atoms[0], atoms[3]))] += weight
        factors: dict[tuple[int, ...], list[float]] = {
            pair: [scale + weights[pair] for scale in self.scales_14]
            for pair, separation in self.model.separations.items()
            if separation == 2
        }
        if any(weight and pair not in factors for pair, weight in weights.items()):
            self.lost.append("the weights of dihedrals whose ends are under three bonds apart")
        partners = [{other.idx for other in atom.bond_partners} for atom in self.atoms]
        chains = {t for t in self.torsions if all(t[n + 1] in partners[t[n]] for n in range(3))}
        for first, last in sorted(factors.keys() - {chain[::3] for chain in chains}):
            if self.torsions or self.structure.angles:
                b, c = min((b, c) for b in partners[first] for c in partners[b] & partners[last])
                self.torsions[first, b, c, last].append((1, 0.0, 0.0))
                chains.add((first, b, c, last))
        s = self.structure
        self._list_pairs({c: factors[c[::3]] for c in sorted(chains) if c[::3] in factors})
        for indices, terms in self.torsions.items():
            scales = factors.get(indices[::3], [1.0, 1.0])
            scnb, scee = (1 / scale if scale else _SWITCHED_OFF for scale in scales)
            for n, phase, k in terms:
                if n == 0:  # a constant, which most formats cannot hold
                    self.lost += ["the constant energy of dihedrals with n = 0"] * bool(k)
                    n, k = 1, 0.0
                values = k / _E, int(n), math.degrees(phase), scee, scnb
                carries = indices in chains and factors.pop(indices[::3], None) is not None
                s.dihedrals.append(
                    parmed.Dihedral(
                        *self._atoms(indices),
                        improper=indices not in chains,
                        ignore_end=not carries,
                        type=self._type(parmed.DihedralType, s.dihedral_types, *values),
                    )
                )

    def _list_pairs(self, factors: dict[tuple[int, ...], list[float]]) -> None:
        """Lists the ends of each chain of four, if any has a 1-4 well of its own or an NBFIX.

        ParmEd would otherwise give GROMACS the ordinary wells, and OpenMM a wrong NBFIX.
        """
        s, pairs, needed = self.structure, {}, False
        for chain, (lj, coulomb) in factors.items() if self.wells else ():
            first, last = self._atoms(chain[::3])
            well = self.wells.get((first.type, last.type)) or self.wells[last.type, first.type]
            needed |= bool(lj) and (well[:2] != well[2:] or last.type in first.atom_type.nbfix)
            pairs[first, last] = well[2], lj * well[3], coulomb or 1 / _SWITCHED_OFF
        if not needed:
            return
        for atoms, values in pairs.items():
            kind = self._type(parmed.NonbondedExceptionType, s.adjust_types, *values)
            s.adjusts.append(parmed.NonbondedException(*atoms, kind))
        if not s.urey_bradleys and not s.impropers:
            # Only with one of these does ParmEd choose the Amber format that has 1-4 wells.
            slack = self._type(parmed.BondType, s.urey_bradley_types, 0.0, 0.0)
            s.urey_bradleys.append(parmed.UreyBradley(*self._atoms(min(factors)[::2]), slack))

    def add_hbonds(self) -> None:
        interactions, names = [], self.type_names
        for force in own_forces(self.system, DreidingHbondForce):
            self.lost.append("the hydrogen bonds")
            for index in range(force.getNumInteractions()):
                values = force.getInteractionParameters(index)
                types = {key: names.get(value) for key, value in values.items() if "Type" in key}
                interactions += [values | types] * (None not in types.values())
            self.structure.hydrogenBonds = interactions
            self.structure.hbondWeights = pair_values.by_separation(
                rows(force, "Exception"), self.model.separations, self.model.special
            )
