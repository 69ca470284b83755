"""The sample liquid twice over: with one of our forces, and with OpenMM's own for the same model.

The liquid has a third of water's atoms in a volume, so cutoffs of 1.3 and 1.0 nm give it the
neighbours and the grid points that 0.9 and 0.7 nm give water.
"""

import itertools
from collections.abc import Callable
from typing import Any

import openmm

from ..core.openmm_private import bare
from ..core.stock import EWALD_TOLERANCE_RATIO, fft_size, pme_parameters
from ..forces.hbond import DreidingHbondForce
from ..forces.ljcoulomb import LJCoulombForce
from ..interop.accelerate import accelerate
from . import samples
from .samples import Liquid

Systems = tuple[openmm.System, openmm.System]
"""Ours, then the stock one."""

_PAIR_CUTOFF, _MULTIPOLE_CUTOFF = 1.3, 1.0
_EWALD_TOLERANCE = 5e-4  # OpenMM's default


def _hbonds(liquid: Liquid) -> Systems:
    depth, distance, inner, outer = 30.0, 0.275, 0.9, 1.1
    ours = DreidingHbondForce()
    ours.addParticles(liquid.types)
    ours.addDonors(liquid.molecules[:, [1, 0]])
    ours.addInteraction(1, 1, 0, depth, distance, innerCutoff=inner, outerCutoff=outer, power=4)
    ours.setUsesPeriodicBoundaryConditions(True)

    stock = openmm.CustomHbondForce(
        f"{depth}*(5*x^12 - 6*x^10)*select(step(r - {inner}), fade, 1)*min(cosine, 0)^4;"
        f"fade = ({outer}^2 - r^2)^2*({outer}^2 + 2*r^2 - 3*{inner}^2)/({outer}^2 - {inner}^2)^3;"
        f"x = {distance}/r; r = distance(d1, a1); cosine = cos(angle(d1, d2, a1))"
    )
    for hydrogen, oxygen, _, _ in liquid.molecules.tolist():
        stock.addExclusion(stock.addDonor(oxygen, hydrogen, -1), stock.addAcceptor(oxygen, -1, -1))
    stock.setNonbondedMethod(stock.CutoffPeriodic)
    stock.setCutoffDistance(outer)
    return liquid.system(ours), liquid.system(stock)


def _pairs(liquid: Liquid) -> Systems:
    inner = _PAIR_CUTOFF - 0.2
    ours = LJCoulombForce()
    samples.add_lennard_jones(ours, liquid)
    ours.createExceptionsFromBonds(liquid.bonds, (0, 0, 0.5), (0, 0, 0.5))
    ours.setLJModifier(ours.QuinticSwitch)  # the one switch that both have
    ours.setLJSwitchDistance(inner)
    ours.setLJCutoff(_PAIR_CUTOFF)
    ours.setCoulombMethod(ours.Ewald)
    ours.setCoulombCutoff(_PAIR_CUTOFF)
    ours.setEwaldErrorTolerance(_EWALD_TOLERANCE / EWALD_TOLERANCE_RATIO)

    stock = openmm.NonbondedForce()
    for charge, kind in zip(liquid.charges, liquid.types, strict=True):
        stock.addParticle(charge, *samples.lennard_jones(kind, kind))
    stock.createExceptionsFromBonds(liquid.bonds.tolist(), 0.5, 0.5)
    stock.setNonbondedMethod(stock.PME)
    stock.setCutoffDistance(_PAIR_CUTOFF)
    stock.setUseSwitchingFunction(True)
    stock.setSwitchingDistance(inner)
    stock.setUseDispersionCorrection(False)
    stock.setEwaldErrorTolerance(_EWALD_TOLERANCE)
    return liquid.system(ours), liquid.system(stock)


def _dihedrals(liquid: Liquid) -> Systems:
    ours = samples.dihedral_force(liquid)
    sigma, epsilon = samples.lennard_jones(0, 3)
    product = bare(ours.getCoulombConstant()) * liquid.charges[0] * liquid.charges[3]
    torsions = openmm.PeriodicTorsionForce()
    ends = openmm.CustomBondForce("4*epsilon*((sigma/r)^12 - (sigma/r)^6) + product/r")
    for name in ("sigma", "epsilon", "product"):
        ends.addPerBondParameter(name)
    for atoms in liquid.molecules.tolist():
        for periodicity, phase, k, _ in samples.TORSIONS:
            torsions.addTorsion(*atoms, periodicity, phase, k)
        ends.addBond(atoms[0], atoms[3], [sigma, epsilon, product])
    for stock in (torsions, ends):
        stock.setUsesPeriodicBoundaryConditions(True)
    return liquid.system(ours), liquid.system(torsions, ends)


def _stock_multipole(liquid: Liquid, atom: int) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    charge, dipole, quadrupole, *frame = liquid.multipole(atom)
    return (charge, dipole, quadrupole.ravel().tolist()), (*frame, -1)


def _grid(liquid: Liquid, stock: Any, dispersion: bool = False) -> tuple[Any, ...]:
    """Stock's own choice, in sizes that no platform rounds up, so that both sides share it."""
    alpha, *sizes = pme_parameters(liquid.system(), stock, dispersion)
    return alpha, *map(fft_size, sizes)


def _amoeba(liquid: Liquid) -> Systems:
    multipoles, vdw = openmm.AmoebaMultipoleForce(), openmm.AmoebaVdwForce()
    for sigma, epsilon in zip(samples.SIGMAS, samples.EPSILONS, strict=True):
        vdw.addParticleType(0.56 * sigma, epsilon)
    for molecule in liquid.molecules.tolist():
        for kind, atom in enumerate(molecule):
            moments, frame = _stock_multipole(liquid, atom)
            polarizability = samples.POLARIZABILITIES[kind]
            damping = 0.39, polarizability ** (1 / 6)
            multipoles.addMultipole(*moments, *frame, *damping, polarizability)
            for bonds, shell in enumerate(("Covalent12", "Covalent13", "Covalent14"), 1):
                others = [other for other in molecule if abs(other - atom) == bonds]
                multipoles.setCovalentMap(atom, getattr(multipoles, shell), others)
            multipoles.setCovalentMap(atom, multipoles.PolarizationCovalent11, molecule)
            parent, reduction = (atom + 1, 0.91) if kind == 0 else (atom, 0.0)
            vdw.addParticle(parent, kind, reduction, False, 1.0)
            vdw.setParticleExclusions(atom, [other for other in molecule if abs(other - atom) < 3])
    multipoles.setNonbondedMethod(multipoles.PME)
    multipoles.setCutoffDistance(_MULTIPOLE_CUTOFF)
    multipoles.setEwaldErrorTolerance(_EWALD_TOLERANCE)
    multipoles.setPMEParameters(*_grid(liquid, multipoles))
    vdw.setNonbondedMethod(vdw.CutoffPeriodic)
    vdw.setCutoffDistance(_PAIR_CUTOFF)
    stock = liquid.system(multipoles, vdw)
    return accelerate(stock, report=None), stock


def _hippo(liquid: Liquid) -> Systems:
    force = openmm.HippoNonbondedForce()
    for atom, kind in enumerate(liquid.types.tolist()):
        moments, frame = _stock_multipole(liquid, atom)
        own = samples.densities(kind)
        own["repulsionSize"] /= 8  # stock's is that much smaller
        order = (
            *("coreCharge", "penetrationExponent", "transferEnergy", "transferExponent", "c6"),
            *("repulsionSize", "repulsionCharge", "repulsionExponent"),
        )
        force.addParticle(*moments, *map(own.get, order), samples.POLARIZABILITIES[kind], *frame)
    for molecule in liquid.molecules.tolist():
        for first, second in itertools.combinations(molecule, 2):
            scale = 0.4 if second - first == 3 else 0.0
            force.addException(first, second, scale, scale, 0.2, scale, scale, scale)
    force.setNonbondedMethod(force.PME)
    force.setCutoffDistance(_MULTIPOLE_CUTOFF)
    force.setSwitchingDistance(0.9 * _MULTIPOLE_CUTOFF)
    force.setEwaldErrorTolerance(_EWALD_TOLERANCE)
    force.setPMEParameters(*_grid(liquid, force))
    force.setDPMEParameters(*_grid(liquid, force, dispersion=True))
    stock = liquid.system(force)
    return accelerate(stock, report=None), stock


SYSTEMS: dict[str, Callable[[Liquid], Systems]] = {
    "DreidingHbondForce": _hbonds,
    "LJCoulombForce": _pairs,
    "CharmmDihedralForce": _dihedrals,
    "AmoebaForce": _amoeba,
    "HippoForce": _hippo,
}
ONLY_FAST_ON_DEVICES = ("AmoebaForce", "HippoForce")
"""Elsewhere the stock forces go through every pair of atoms, on one thread."""
