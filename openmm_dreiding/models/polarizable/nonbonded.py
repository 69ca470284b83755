"""Builds an AmoebaForce or a HippoForce from a force field. Units are converted here."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import openmm
from openmm import unit

from ...core.units import ANGSTROM, KCAL
from ...forces.amoeba import AmoebaForce
from ...forces.hippo import HippoForce
from .molecules import Molecules
from .parameter_set import ParameterSet
from .parameters import Entry, Polarizability
from .settings import PolarizableSettings
from .sites import Site, assign_sites, polarization_groups
from .valence import Valence

# Our name for each term, then the Force's, then Tinker's; in the order of LAMMPS's compute pair.
TERMS = (
    ("vdw", "VanDerWaals", "Van der Waals"),
    ("repulsion", "Repulsion", "Repulsion"),
    ("dispersion", "Dispersion", "Dispersion"),
    ("multipole", "Multipole", "Atomic Multipoles"),
    ("polarization", "Polarization", "Polarization"),
    ("transfer", "ChargeTransfer", "Charge Transfer"),
)
_RULES = {
    "arithmetic": "Arithmetic",
    "geometric": "Geometric",
    "harmonic": "Harmonic",
    "cubic-mean": "CubicMean",
    "hhg": "HHG",
    "w-h": "WaldmanHagler",
}
_HIPPO_TERMS = {"repulsion": "repulsion", "dispersion": "dispersion", "chgtrn": "transfer"}
_LAMMPS_REPULSION_SIZE = 8  # its overlap is 64 times Tinker's
_UNDAMPED_THOLE = 1000.0
_TINKER_QUADRATURE = (0.5 * ANGSTROM, 100 * ANGSTROM)  # step and range of the tail correction
Polarizable = AmoebaForce | HippoForce


@dataclass(frozen=True)
class PeriodicBox:
    """What a force needs to know of a box: where the other program puts a point of its grids."""

    grid_origin: tuple[float, ...]  # in fractions of the box vectors


def is_hippo(parameter_set: ParameterSet, molecules: Molecules) -> bool:
    """Whether a Tinker system is HIPPO. A mixture of the models, such as AMOEBA+, is refused."""
    tables = _AtomTables(parameter_set, molecules)

    def first_use(keyword: str) -> Entry | None:
        entries = (tables.find(keyword, atom) for atom in range(len(molecules)))
        return next((entry for entry in entries if entry and any(entry.values)), None)

    hippo = first_use("chgpen") is not None
    others = {"vdw": "vdw"} if hippo else _HIPPO_TERMS
    for keyword, term in others.items():
        if term in parameter_set.settings.terms and (entry := first_use(keyword)):
            raise entry.source.error(
                f"this term is not part of {'HIPPO' if hippo else 'AMOEBA'}, which the presence or "
                "absence of chgpen lines selects; mixed models such as AMOEBA+ are not supported",
                keyword,
            )
    return hippo


class _AtomTables:
    """Finds the lines that apply to each atom."""

    def __init__(self, parameter_set: ParameterSet, molecules: Molecules) -> None:
        self._parameter_set, self._molecules = parameter_set, molecules
        self.atom_types = molecules.atom_types(parameter_set.parameters, parameter_set.source)
        self._reported: set[str] = set()

    def index(self, keyword: str, atom: int) -> int:
        by_type = {
            "vdw": self._parameter_set.settings.choices.get("vdwindex") == "type",
            "repulsion": self._parameter_set.program == "LAMMPS",
        }
        type_number = self._molecules.types[atom]
        return type_number if by_type.get(keyword) else self.atom_types[atom].atom_class

    def find(self, keyword: str, atom: int) -> Entry | None:
        table = self._parameter_set.parameters.tables[keyword]
        entries = table.get((-atom - 1,)) or table.get((self.index(keyword, atom),))
        return entries[0] if entries else None

    def values(self, keyword: str, atom: int, term: str) -> tuple[float, ...]:
        """Three values, which are zero if the term is off or Tinker would leave the atom out."""
        if term not in self._parameter_set.settings.terms:
            return (0.0, 0.0, 0.0)
        entry = self.find(keyword, atom)
        if entry is None:
            self.missing(keyword, atom, self.index(keyword, atom))
            return (0.0, 0.0, 0.0)
        size, width = entry.values[:2]
        refusals = self._parameter_set.refusals
        if keyword == "vdw":
            if size < 0:
                refusals.refuse(entry.source.error("the size cannot be negative", keyword))
                return (0.0, 0.0, 0.0)
        elif width < 0 or (size and not width and keyword != "chgtrn"):
            refusals.refuse(entry.source.error("the exponent must be positive", keyword))
            return (0.0, 0.0, 0.0)
        return (*entry.values, 0.0)[:3]

    def missing(self, keyword: str, atom: int, index: int) -> None:
        parameter_set = self._parameter_set
        cause = f"{parameter_set.source.path} has no line '{keyword} {index}'"
        # LAMMPS would read unset memory.
        if parameter_set.program == "LAMMPS" or keyword == "chgpen":
            error = self._molecules.error(atom, cause)
            parameter_set.refusals.refuse_missing(error, [keyword], (index,))
        elif (
            self.atom_types[atom].atomic_number > 0
            and keyword not in self._reported
            and not parameter_set.refusals.is_unread([keyword], [index])
        ):
            self._reported.add(keyword)
            hint = "as in Tinker, the atom is left out of that term"
            parameter_set.warnings.append(self._molecules.error(atom, cause, hint))

    def polarizability(self, atom: int) -> Polarizability | None:
        number = self._molecules.types[atom]
        line = self._parameter_set.parameters.polarizabilities.get(number)
        if "polarization" not in self._parameter_set.settings.terms:
            return None
        if line is None:
            self.missing("polarize", atom, number)
        elif line.direct_thole:
            cause = "a second Thole width, as in AMOEBA+, is not supported"
            self._parameter_set.refusals.refuse(line.source.error(cause, "polarize"), cause)
        return line


def nonbonded_force(
    parameter_set: ParameterSet,
    molecules: Molecules,
    hippo: bool,
    box: PeriodicBox | None,
    valence: Valence | None = None,
) -> Polarizable:
    """The whole nonbonded part. `valence` supplies the rest geometry for charge flux."""
    tables = _AtomTables(parameter_set, molecules)
    force: Any = HippoForce() if hippo else AmoebaForce()
    specifics = (
        _hippo_particles(parameter_set, tables)
        if hippo
        else _vdw_sites(force, parameter_set, molecules, tables)
    )
    for atom, site in enumerate(assign_sites(parameter_set, molecules)):
        values = specifics(atom)
        if line := tables.polarizability(atom):
            values["polarizability"] = line.volume * ANGSTROM**3
            if not hippo:  # where one width is zero, Tinker takes the other
                values["thole"] = line.thole or _UNDAMPED_THOLE * (
                    parameter_set.program == "Tinker"
                )
        force.addParticle(*_multipole(site, parameter_set), **values)
    groups = [0] * len(molecules)
    for number, members in enumerate(polarization_groups(parameter_set, molecules)):
        for atom in members:
            groups[atom] = number
    force._add_bonded_exceptions(list(molecules.bonds()), groups, pair_scales(parameter_set, hippo))
    if valence is not None and "flux" in parameter_set.settings.terms:
        for flux in _charge_fluxes(parameter_set, valence):
            force.addChargeFlux(*flux)
    _set_ranges(force, parameter_set.settings, box)
    _set_options(force, parameter_set, hippo)
    return force


def _multipole(site: Site, parameter_set: ParameterSet) -> tuple[Any, ...]:
    bohr, multipole = parameter_set.settings.bohr * ANGSTROM, site.multipole
    xx, yx, yy, zx, zy, zz = (value * bohr * bohr / 3 for value in multipole.quadrupole)
    z, x = site.z, site.x
    if site.frame == "ThreeFold" and parameter_set.program == "Tinker":
        z, x = x, z  # Tinker takes this frame's x axis from the z atom
    dipole = [value * bohr for value in multipole.dipole]
    quadrupole = [xx, yx, zx, yx, yy, zy, zx, zy, zz]
    return multipole.charge, dipole, quadrupole, getattr(AmoebaForce, site.frame), z, x, site.y


def _vdw_sites(
    force: AmoebaForce, parameter_set: ParameterSet, molecules: Molecules, tables: _AtomTables
) -> Callable[[int], dict[str, Any]]:
    """Adds the van der Waals types, and returns each atom's arguments for `addParticle`."""
    choices = parameter_set.settings.choices
    to_minimum = ANGSTROM * (2 ** (1 / 6) if choices["radiustype"] == "sigma" else 1)
    to_diameter = 1 if choices["radiussize"] == "diameter" else 2
    pairs = parameter_set.parameters.tables["vdwpair"]
    paired = {index for key in pairs for index in key}
    types: dict[int, int] = {}
    sites: list[dict[str, Any]] = []
    for atom, bonded in enumerate(molecules.neighbors):
        size, depth, reduction = tables.values("vdw", atom, "vdw")
        index = tables.index("vdw", atom)
        site: dict[str, Any] = {}
        is_site = size or index in paired or (depth and parameter_set.program == "LAMMPS")
        if is_site and "vdw" in parameter_set.settings.terms:
            if index not in types:
                types[index] = force.addVdwType(size * to_diameter * to_minimum, abs(depth) * KCAL)
            site["vdwType"] = types[index]
            if reduction and len(bonded) == 1:
                site |= {"vdwParent": bonded[0], "vdwReduction": reduction}
        sites.append(site)
    for (first, second), (entry, *_) in pairs.items():
        if first in types and second in types:
            size, depth = entry.values
            if size < 0 or (depth < 0 and parameter_set.program == "LAMMPS"):
                raise entry.source.error("the size and the depth cannot be negative", "vdwpair")
            force.addVdwTypePair(types[first], types[second], size * to_minimum, abs(depth) * KCAL)
    if types and parameter_set.program == "Tinker" and choices["vdwtype"] != "buffered-14-7":
        raise parameter_set.source.error(
            "only 'vdwtype BUFFERED-14-7' is supported, and it is not set"
        )
    force.setCombiningRules(
        *(getattr(force, _RULES[choices[k]]) for k in ("radiusrule", "epsilonrule"))
    )
    force.setVdwBuffers(
        *(parameter_set.settings.numbers[f"{k}-halgren"] for k in ("delta", "gamma"))
    )
    return sites.__getitem__


def _hippo_particles(
    parameter_set: ParameterSet, tables: _AtomTables
) -> Callable[[int], dict[str, Any]]:
    """Returns each atom's arguments for `addParticle`."""
    settings = parameter_set.settings
    to_size = math.sqrt(KCAL * ANGSTROM) * (
        _LAMMPS_REPULSION_SIZE if parameter_set.program == "LAMMPS" else 1
    )
    to_energy = KCAL * settings.coulomb / settings.numbers["dielectric"]
    electrostatics = "multipole" if "multipole" in settings.terms else "polarization"

    def particle(atom: int) -> dict[str, Any]:
        core, penetration, _ = tables.values("chgpen", atom, electrostatics)
        size, repulsion, electrons = tables.values("repulsion", atom, "repulsion")
        c6, dispersion, _ = tables.values("dispersion", atom, "dispersion")
        charge, transfer, _ = tables.values("chgtrn", atom, "transfer")
        return {
            "coreCharge": abs(core),
            "penetrationExponent": penetration / ANGSTROM,
            "repulsionSize": size * to_size,
            "repulsionExponent": repulsion / ANGSTROM,
            "repulsionCharge": -abs(electrons),
            "c6": c6 * math.sqrt(KCAL) * ANGSTROM**3,
            "dispersionExponent": dispersion / ANGSTROM,
            "transferEnergy": charge * to_energy,
            "transferExponent": transfer / ANGSTROM,
        }

    return particle


def pair_scales(
    parameter_set: ParameterSet, hippo: bool
) -> dict[str, tuple[list[float], list[float]]]:
    """Each factor for 1-2 to 1-5 and further pairs, between polarization groups and within one."""
    settings = parameter_set.settings
    by_bonds = {family: ([*scales, 1.0],) * 2 for family, scales in settings.scales.items()}
    by_group = {name: ([1.0] * 5, [scale] * 5) for name, scale in settings.group_scales.items()}
    polar = by_bonds["polar"][0], by_bonds["intra"][0]
    one_set = "d-equals-p" in settings.flags or (hippo and parameter_set.program == "LAMMPS")
    scales: dict[str, Any] = {
        "multipoleScale": by_bonds["mpole"],
        "polarScale": polar,
        "directScale": polar if one_set else by_group["direct"],
    }
    if not hippo:
        return scales | {"vdwScale": by_bonds["vdw"], "mutualScale": by_group["mutual"]}
    return scales | {
        "mutualScale": by_bonds["induce"],
        "repulsionScale": by_bonds["rep"],
        "dispersionScale": by_bonds["disp"],
        "transferScale": by_bonds["mpole"],
    }


def _charge_fluxes(parameter_set: ParameterSet, valence: Valence) -> Iterator[tuple[Any, ...]]:
    """Source, target, coordinate, rest value and slope (Liu, Piquemal and Ren 2020)."""
    parameters = parameter_set.parameters

    def stretch(source: int, target: int, a: int, b: int, slope: float) -> tuple[Any, ...]:
        return source, target, (a, b), valence.length(a, b) * ANGSTROM, slope / ANGSTROM

    for a, b in valence.bonds if parameters.tables["bndcflux"] else ():
        classes = valence.classes((a, b))
        if classes[0] != classes[1] and (values := parameters.values("bndcflux", classes)):
            yield stretch(a, b, a, b, values[0])
    for (a, b, c), angle in valence.angles.items() if parameters.tables["angcflux"] else ():
        if values := parameters.values("angcflux", valence.classes((a, b, c))):
            yield b, a, (a, b, c), angle.rest, values[0]
            yield b, c, (a, b, c), angle.rest, values[1]
            yield stretch(b, a, c, b, values[2])
            yield stretch(b, c, a, b, values[3])


def _set_ranges(force: Any, settings: PolarizableSettings, box: PeriodicBox | None) -> None:
    meshes = {
        "multipole": ("ewald", ""),
        "polarization": ("ewald", "p"),
        "dispersion": ("dewald", "d"),
    }
    unlimited = True
    for term, name, _ in TERMS:
        if not hasattr(force, name):
            continue
        index, reach = getattr(force, name), settings.ranges[term]
        unlimited &= math.isinf(reach.cutoff)
        force.setTermEnabled(index, term in settings.terms)
        force.setCutoffDistance(
            index, reach.cutoff * ANGSTROM, min(reach.taper, reach.cutoff) * ANGSTROM
        )
        flag, prefix = meshes.get(term, ("", ""))
        if box is not None and flag in settings.flags:
            mesh = settings.ewald[prefix]
            assert mesh.alpha and mesh.grid
            force.setPMEParameters(index, mesh.alpha / ANGSTROM, *mesh.grid)
            force.setPMEOrder(index, mesh.order)
            force.setPMEGridOrigin(index, box.grid_origin)
    if box is None:
        force.setNonbondedMethod(force.NoCutoff if unlimited else force.CutoffNonPeriodic)
    else:
        force.setNonbondedMethod(force.PME if "ewald" in settings.flags else force.CutoffPeriodic)


def _set_options(force: Any, parameter_set: ParameterSet, hippo: bool) -> None:
    settings = parameter_set.settings
    force.setCoulombConstant(settings.coulomb / settings.numbers["dielectric"] * KCAL * ANGSTROM)
    force.setUseNeutralizingBackground(parameter_set.program == "Tinker")
    force.setMutualInducedTargetEpsilon(settings.numbers["polar-eps"])
    force.setMutualInducedMaxIterations(settings.max_iterations)
    if weights := settings.extrapolation_weights():
        force.setPolarizationType(force.Extrapolated)
        force.setExtrapolationCoefficients(weights)
    elif settings.choices["polarization"] == "direct":
        force.setPolarizationType(force.Direct)
    if hippo:
        force.setUseDispersionPME("dewald" in settings.flags)
    if ("disp-correction" if hippo else "vdw-correction") in settings.flags:
        force.setUseLongRangeCorrection(not (hippo and "dewald" in settings.flags))
        force.setLongRangeQuadrature(*_TINKER_QUADRATURE)


def tinker_term_energies(context: openmm.Context) -> dict[str, unit.Quantity]:
    """The nonbonded terms that are switched on, under Tinker's names."""
    for generic in context.getSystem().getForces():
        for model in (AmoebaForce, HippoForce):
            if model.isinstance(generic):
                force = model.cast(generic)
                energies = force.getTermEnergies(context)
                return {
                    label: energies[name]
                    for _, name, label in TERMS
                    if name in energies and force.getTermEnabled(getattr(force, name))
                }
    return {}
