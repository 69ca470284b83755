"""Times the CHARMM decks with OpenMM's own forces in place of ours, as its users must run them.

    python benchmarks/stock_openmm.py [CASE ...]

Switched Lennard-Jones terms with a type-pair table become a CustomNonbondedForce. Both energies
are printed, to show that the model is the same.
"""

import copy
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import openmm
from cases import CASES
from openmm import unit

from openmm_dreiding import CharmmDihedralForce, LammpsInput, LJCoulombForce

STEPS = 5


def bare(quantity: unit.Quantity) -> float:
    return quantity.value_in_unit_system(unit.md_unit_system)


def coefficients(force: LJCoulombForce | CharmmDihedralForce, *types: int) -> tuple[float, float]:
    pair = force.getTypePairParameters(*types)
    sigma, epsilon = bare(pair["sigma"]), bare(pair["epsilon"])
    return 4 * epsilon * sigma**12, 4 * epsilon * sigma**6


def switched_energy(force: LJCoulombForce) -> str:
    on, off = bare(force.getLJSwitchDistance()), bare(force.getLJCutoff())
    if force.getLJModifier() == force.PotentialSwitch:
        switch = f"({off**2}-r^2)^2*({off**2 - 3 * on**2}+2*r^2)/{(off**2 - on**2) ** 3}"
        return f"(a/r^12-b/r^6)*select(step(r-{on}),{switch},1)"
    inside = f"a*(1/r^12-{(on * off) ** -6})-b*(1/r^6-{(on * off) ** -3})"
    band = "-".join(
        f"{name}*{1 / (1 - (on / off) ** n)}*(1/r^{n}-{off**-n})^2"
        for name, n in (("a", 6), ("b", 3))
    )
    return f"select(step(r-{on}),{band},{inside})"


def pair_forces(force: LJCoulombForce, context: openmm.Context) -> list[openmm.Force]:
    used, types = np.unique(force.getParticleTypes(), return_inverse=True)
    table = np.array([coefficients(force, i, j) for i in used for j in used])
    lj = openmm.CustomNonbondedForce(f"{switched_energy(force)}; a=A(t1,t2); b=B(t1,t2)")
    for name, values in zip("AB", table.T, strict=True):
        lj.addTabulatedFunction(name, openmm.Discrete2DFunction(len(used), len(used), values))
    lj.addPerParticleParameter("t")
    lj.setNonbondedMethod(lj.CutoffPeriodic)
    coulomb = openmm.NonbondedForce()
    coulomb.setNonbondedMethod(coulomb.PME)
    coulomb.setUseDispersionCorrection(False)
    # Our grid, though its splines are of lower order: this favours the stock forces' speed.
    coulomb.setPMEParameters(*force.getPMEParametersInContext(context))
    for stock in lj, coulomb:
        stock.setCutoffDistance(force.getLJCutoff())
    for charge, kind in zip(bare(force.getParticleCharges()), types.tolist(), strict=True):
        lj.addParticle([kind])
        coulomb.addParticle(charge, 1, 0)
    pairs, lj_scales, coulomb_scales = force.getExceptions()
    assert not lj_scales.any() and not coulomb_scales.any()
    for i, j in pairs.tolist():
        lj.addExclusion(i, j)
        coulomb.addException(i, j, 0, 1, 0)
    return [lj, coulomb]


def dihedral_forces(force: CharmmDihedralForce, pair: LJCoulombForce) -> list[openmm.Force]:
    product = bare(pair.getLJSwitchDistance()) * bare(pair.getLJCutoff())
    shift = product**-3 if pair.getLJModifier() == pair.ForceSwitch else 0
    ends = openmm.CustomBondForce(f"a*(1/r^12-{shift**2})-b*(1/r^6-{shift})+q/r")
    for name in "abq":
        ends.addPerBondParameter(name)
    torsions = openmm.PeriodicTorsionForce()
    charges, types = bare(force.getParticleCharges()), force.getParticleTypes()
    constant = bare(force.getCoulombConstant())
    for index in range(force.getNumDihedrals()):
        *atoms, periodicity, phase, k, weight = force.getDihedralParameters(index)
        if periodicity:
            torsions.addTorsion(*atoms, periodicity, phase, k)
        if weight:
            i, j = atoms[0], atoms[3]
            terms = *coefficients(force, types[i], types[j]), constant * charges[i] * charges[j]
            ends.addBond(i, j, [weight * term for term in terms])
    return [torsions, ends]


def with_stock_forces(context: openmm.Context) -> openmm.System:
    forces = context.getSystem().getForces()
    (pair,) = [LJCoulombForce.cast(f) for f in forces if LJCoulombForce.isinstance(f)]
    system = copy.deepcopy(context.getSystem())
    for index, force in reversed(list(enumerate(forces))):
        if force is pair:
            replacements = pair_forces(pair, context)
        elif CharmmDihedralForce.isinstance(force):
            replacements = dihedral_forces(CharmmDihedralForce.cast(force), pair)
        else:
            continue
        system.removeForce(index)
        for replacement in replacements:
            system.addForce(replacement)
    return system


def energy_and_time(context: openmm.Context, steps: int) -> str:
    energy = context.getState(energy=True).getPotentialEnergy()
    context.getIntegrator().step(2)
    start = time.perf_counter()
    context.getIntegrator().step(steps)
    ms = 1000 * (time.perf_counter() - start) / steps
    return f"{energy.value_in_unit(unit.kilocalorie_per_mole):.0f} | {ms:.1f}"


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Work | Stock, kcal/mol | Stock, ms a step | Ours, kcal/mol | Ours, ms a step |")
    print("|---|--:|--:|--:|--:|")
    threads = {"Threads": "2"}
    for name in sys.argv[1:] or ("charmmfsw", "rhodo"):
        with tempfile.TemporaryDirectory() as folder:
            simulation = LammpsInput(CASES[name].write(Path(folder))).createSimulation(
                "CPU", threads
            )
        ours = simulation.context
        integrator = copy.deepcopy(simulation.integrator)
        stock = openmm.Context(with_stock_forces(ours), integrator, ours.getPlatform(), threads)
        stock.setState(ours.getState(positions=True, velocities=True))
        figures = energy_and_time(stock, STEPS), energy_and_time(ours, CASES[name].steps)
        print(f"| {CASES[name].title} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
