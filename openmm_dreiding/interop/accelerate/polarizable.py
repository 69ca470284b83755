"""Stock AMOEBA and HIPPO forces as an AmoebaForce or a HippoForce."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import openmm

from ...core.openmm_private import bare
from ...core.stock import fft_size, pme_parameters, rows
from ...forces.amoeba import AmoebaForce
from ...forces.hippo import HippoForce
from .edit import Edit, Irreproducible

_BOX_CENTER = (0.5, 0.5, 0.5)
"""Where stock multipole grids have a point. On an odd grid the origin has none."""

_Multipoles, _Vdw = openmm.AmoebaMultipoleForce, openmm.AmoebaVdwForce
# Stock OpenMM fixes the multipole and polar factors of 1-2 to 1-5 pairs, and its taper's start.
_COVALENT_SCALES = ((0.0, 0.0), (0.0, 0.0), (0.4, 1.0), (0.8, 1.0))
_POLAR_14_INTRA = 0.5
_TAPER_FRACTION = 0.9
_REPULSION_SIZE_RATIO = 8
_CONVERGED = 1e-4  # at this Ewald tolerance, a few more grid points hardly change the energy
_RULES = {
    "ARITHMETIC": AmoebaForce.Arithmetic,
    "GEOMETRIC": AmoebaForce.Geometric,
    "HARMONIC": AmoebaForce.Harmonic,
    "CUBIC-MEAN": AmoebaForce.CubicMean,
    "HHG": AmoebaForce.HHG,
    "W-H": AmoebaForce.WaldmanHagler,
}


@dataclass
class _Draft:
    """An AmoebaForce whose particles and exceptions are still being gathered."""

    particles: list[dict[str, Any]]
    force: AmoebaForce = field(default_factory=AmoebaForce)
    exceptions: dict[tuple[int, int], dict[str, Any]] = field(
        default_factory=lambda: defaultdict(dict)
    )


def replace(edit: Edit) -> None:
    """Replaces what it can. AMOEBA's two forces become one if they share a group and a box."""
    together = defaultdict(list)
    for stock in edit.find(_Vdw) + edit.find(_Multipoles):
        try:
            _check(edit, stock)
        except Irreproducible as reason:
            edit.leave(stock, reason)
            continue
        same_class = edit.find(type(stock))
        key = stock.getForceGroup(), stock.usesPeriodicBoundaryConditions(), same_class.index(stock)
        together[key].append(stock)
    for stocks in together.values():
        edit.replace(stocks, [_amoeba(edit.system, stocks)])
    for stock in edit.find(openmm.HippoNonbondedForce):
        edit.replace([stock], [_hippo(edit.system, stock)])


def _check(edit: Edit, stock: Any) -> None:
    if edit.find(openmm.AmoebaGeneralizedKirkwoodForce):
        raise Irreproducible("AmoebaForce has no implicit solvent (AmoebaGeneralizedKirkwoodForce)")
    if not isinstance(stock, _Vdw):
        return
    if stock.getPotentialFunction() != _Vdw.Buffered147:
        raise Irreproducible("its potential is Lennard-Jones, not buffered 14-7")
    if stock.getAlchemicalMethod() in (_Vdw.Decouple, _Vdw.Annihilate):
        raise Irreproducible("it is alchemical")
    if any(particle[6] != 1 for particle in rows(stock, "Particle")):
        raise Irreproducible("some of its particles have a scale factor")


def _amoeba(system: openmm.System, stocks: list[Any]) -> AmoebaForce:
    draft = _Draft([{"charge": 0.0} for _ in range(system.getNumParticles())])
    force = draft.force
    force.setForceGroup(stocks[0].getForceGroup())
    for term in (force.VanDerWaals, force.Multipole, force.Polarization):
        force.setTermEnabled(term, False)
    for stock in stocks:
        (_read_vdw if isinstance(stock, _Vdw) else _read_multipoles)(system, stock, draft)
    for particle in draft.particles:
        force.addParticle(**particle)
    for pair, scales in draft.exceptions.items():
        force.addException(*pair, **scales)
    return force


def _read_vdw(system: openmm.System, stock: openmm.AmoebaVdwForce, draft: _Draft) -> None:
    force = draft.force
    force.setTermEnabled(force.VanDerWaals, True)
    force.setCombiningRules(
        _RULES[stock.getSigmaCombiningRule()], _RULES[stock.getEpsilonCombiningRule()]
    )
    if stock.usesPeriodicBoundaryConditions():
        cutoff = bare(stock.getCutoffDistance())
        force.setNonbondedMethod(force.CutoffPeriodic)
        force.setCutoffDistance(force.VanDerWaals, cutoff, _TAPER_FRACTION * cutoff)
        force.setUseLongRangeCorrection(stock.getUseDispersionCorrection())
    for radius, epsilon in rows(stock, "ParticleType"):
        force.addVdwType(2 * radius, epsilon)
    for pair in rows(stock, "TypePair"):
        force.addVdwTypePair(*pair)
    wells: dict[tuple[float, float], int] = {}
    for i, (particle, row) in enumerate(zip(draft.particles, rows(stock, "Particle"), strict=True)):
        parent, radius, epsilon, reduction, _, kind, _ = row
        if not stock.getUseParticleTypes():
            if (radius, epsilon) not in wells:
                wells[radius, epsilon] = force.addVdwType(2 * radius, epsilon)
            kind = wells[radius, epsilon]
        particle.update(vdwType=kind, vdwParent=parent, vdwReduction=reduction)
        for j in stock.getParticleExclusions(i):
            if j != i:
                draft.exceptions[min(i, j), max(i, j)]["vdwScale"] = 0.0


def _grid(system: openmm.System, stock: Any, dispersion: bool = False) -> tuple[Any, ...]:
    """Stock's PME parameters. A size such as 53 doubles the time of a step, so it is rounded up."""
    alpha, *grid = pme_parameters(system, stock, dispersion)
    fixed = (stock.getDPMEParameters() if dispersion else stock.getPMEParameters())[1]
    if not fixed and stock.getEwaldErrorTolerance() <= _CONVERGED:
        grid = list(map(fft_size, grid))
    return alpha, *grid


def _multipole(charge: float, dipole: Any, quadrupole: Any, *frame: int) -> dict[str, Any]:
    xx, xy, xz, _, yy, yz, _, _, zz = quadrupole
    values = charge, dipole, [xx, xy, xz, xy, yy, yz, xz, yz, zz], *frame
    names = "charge", "dipole", "quadrupole", "axisType", "atomZ", "atomX", "atomY"
    particle: dict[str, Any] = dict(zip(names, values, strict=True))
    if particle["atomZ"] < 0:
        particle["axisType"] = AmoebaForce.NoAxisType
    return particle


def _read_multipoles(
    system: openmm.System, stock: openmm.AmoebaMultipoleForce, draft: _Draft
) -> None:
    force = draft.force
    for term in (force.Multipole, force.Polarization):
        force.setTermEnabled(term, True)
        if stock.usesPeriodicBoundaryConditions():
            force.setNonbondedMethod(force.PME)
            force.setCutoffDistance(term, stock.getCutoffDistance())
            force.setPMEParameters(term, *_grid(system, stock))
            force.setPMEGridOrigin(term, _BOX_CENTER)
    force.setEwaldErrorTolerance(stock.getEwaldErrorTolerance())
    force.setPolarizationType(stock.getPolarizationType())
    force.setExtrapolationCoefficients(stock.getExtrapolationCoefficients())
    force.setMutualInducedTargetEpsilon(stock.getMutualInducedTargetEpsilon())
    force.setMutualInducedMaxIterations(
        max(force.getMutualInducedMaxIterations(), stock.getMutualInducedMaxIterations())
    )
    multipoles = rows(stock, "Multipole")
    for i, (particle, row) in enumerate(zip(draft.particles, multipoles, strict=True)):
        particle.update(
            _multipole(*row[:7]), thole=row[7], dampingFactor=row[8], polarizability=row[9]
        )
        shells = [stock.getCovalentMap(i, kind) for kind in range(stock.CovalentEnd)]
        group = set(shells[stock.PolarizationCovalent11])
        for kind, (multipole, polar) in enumerate(_COVALENT_SCALES):
            for j in (j for j in shells[kind] if j > i):
                intra = kind == stock.Covalent14 and j in group
                draft.exceptions[i, j].update(
                    multipoleScale=multipole, polarScale=_POLAR_14_INTRA if intra else polar
                )
        for j in group.difference(*shells[stock.PolarizationCovalent12 :]):
            if j > i:
                draft.exceptions[i, j]["directScale"] = 0.0


def _hippo_multipole(*values: Any) -> dict[str, Any]:
    """Stock HIPPO never mirrors a chiral frame, and keeps only the charge without a frame."""
    particle = _multipole(*values)
    if particle["axisType"] == HippoForce.ZThenX:
        particle["atomY"] = -1
    return {"charge": values[0]} if particle["axisType"] == HippoForce.NoAxisType else particle


def _hippo(system: openmm.System, stock: openmm.HippoNonbondedForce) -> HippoForce:
    force = HippoForce()
    force.setForceGroup(stock.getForceGroup())
    force.setPolarizationType(force.Extrapolated)
    force.setExtrapolationCoefficients(stock.getExtrapolationCoefficients())
    force.setEwaldErrorTolerance(stock.getEwaldErrorTolerance())
    if stock.usesPeriodicBoundaryConditions():
        force.setNonbondedMethod(force.PME)
        force.setUseDispersionPME(True)
        force.setUseLeastSquaresModuli(force.Dispersion, False)
        for term in (force.Multipole, force.Polarization, force.Dispersion):
            force.setCutoffDistance(term, stock.getCutoffDistance())
            force.setPMEParameters(term, *_grid(system, stock, term == force.Dispersion))
        for term in (force.Multipole, force.Polarization):
            force.setPMEGridOrigin(term, _BOX_CENTER)
        for term in (force.Repulsion, force.ChargeTransfer):
            force.setCutoffDistance(term, stock.getCutoffDistance(), stock.getSwitchingDistance())
    for row in rows(stock, "Particle"):
        core, alpha, epsilon, damping, c6, size, electrons, exponent, polarizability = row[3:12]
        force.addParticle(
            **_hippo_multipole(*row[:3], *row[12:]),
            polarizability=polarizability,
            coreCharge=core,
            penetrationExponent=alpha,
            repulsionSize=_REPULSION_SIZE_RATIO * size,
            repulsionExponent=exponent,
            repulsionCharge=electrons,
            c6=c6,
            dispersionExponent=alpha,
            transferEnergy=epsilon,
            transferExponent=damping,
        )
    for i, j, multipole, polar, mutual, dispersion, repulsion, transfer in rows(stock, "Exception"):
        force.addException(
            i,
            j,
            multipoleScale=multipole,
            directScale=polar,
            polarScale=polar,
            mutualScale=mutual,
            dispersionScale=dispersion,
            repulsionScale=repulsion,
            transferScale=transfer,
        )
    return force
