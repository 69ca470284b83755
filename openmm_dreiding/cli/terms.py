"""An input's energy, term by term, under its own program's names."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path

from openmm import unit

from ..core.errors import Source
from ..engine.cutoff_jump import pair_forces
from ..engine.job import Options
from ..forces.ljcoulomb import LJCoulombForce
from ..lammps.deck.quantities import ENERGY_SUMS
from ..lammps.deck.system import build
from ..lammps.interpreter.first_stage import FirstStage
from ..lammps.model.ewald_split import lammps_splitting
from ..platforms.choice import create_context
from ..tinker.input import TinkerInput

_CONVERGED_GRID = 1e-6
POLARIZABLE_TERMS = ("hal", "repulse", "disp", "mpole", "polar", "qxfer")


@dataclass
class EnergyReport:
    """`parts` maps a term that another includes to the name of that one."""

    units: str
    platform: str
    atoms: int
    energies: dict[str, float]
    parts: dict[str, str] = field(default_factory=dict)
    hbonds: int | None = None
    g_ewald: float | None = None


def deck_terms(stage: FirstStage, options: Options) -> EnergyReport:
    """What LAMMPS prints at step 0, but for the error of its grid."""
    stage.require()
    deck, units = stage.deck, stage.deck.model.units
    built = build(deck, options.ewald_tolerance, stage.motion(dynamic=False))
    splitting = None
    for force in pair_forces(built.system):
        if force.getCoulombMethod() == LJCoulombForce.Ewald:
            cutoff = force.getCoulombCutoff().value_in_unit(unit.nanometer) / units.length
            accuracy = force.getEwaldErrorTolerance()
            splitting = lammps_splitting(deck.model, deck.atoms(), cutoff, accuracy)
            force.setPMEParameters(splitting / units.length, 0, 0, 0)
            force.setEwaldErrorTolerance(min(accuracy, _CONVERGED_GRID))
    context = create_context(built.system, platform=options.platform, properties=options.properties)
    context.setPositions(built.positions)
    found = built.energies(context)
    _require_finite(found["pe"], options.path)

    energies: dict[str, float] = {}
    parts = {}
    for total, names in ENERGY_SUMS.items():
        energies |= {name: found[name] for name in names}
        energies[total] = sum(found[name] for name in names)
    if "ehbond" in found:
        energies["ehbond"], parts["ehbond"] = found["ehbond"], "evdwl"
    if found["etail"]:
        energies["etail"], parts["etail"] = found["etail"], "evdwl"
    for style in ("amoeba", "hippo"):
        for index, name in enumerate(POLARIZABLE_TERMS, 1):
            if f"pair:{style}[{index}]" in found:
                energies[name], parts[name] = found[f"pair:{style}[{index}]"], "epair"
    energies |= {name: value for name, value in found.items() if name.startswith("f_")}
    energies["pe"] = found["pe"]
    counts = [n for key, n in found.items() if key.startswith("pair:hbond") and key.endswith("[1]")]
    return EnergyReport(
        units.energy_name,
        context.getPlatform().getName(),
        len(deck.atoms()),
        energies,
        parts,
        int(sum(counts)) if counts else None,
        splitting,
    )


def tinker_terms(options: Options, key: Path | None) -> EnergyReport:
    """What Tinker's analyze program prints."""
    source = TinkerInput(options.path, key)
    system = source.createSystem()
    context = create_context(system, platform=options.platform, properties=options.properties)
    context.setPositions(source.positions)
    energies = {
        name: float(energy.value_in_unit(unit.kilocalorie_per_mole))
        for name, energy in source.getTermEnergies(context).items()
    }
    total = sum(energies.values())
    _require_finite(total, options.path)
    energies["Total Potential Energy"] = total
    return EnergyReport(
        "kcal/mol", context.getPlatform().getName(), system.getNumParticles(), energies
    )


def _require_finite(energy: float, path: Path) -> None:
    if not math.isfinite(energy):
        raise Source(str(path)).error(
            "the energy is infinite or NaN", hint="do two atoms coincide?"
        )
