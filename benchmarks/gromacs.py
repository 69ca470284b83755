"""Times the charmmfsw deck in GROMACS, beside our CPU platform, in one run.

    python benchmarks/gromacs.py [--rounds N]

Needs `gmx` on PATH (Debian's package is `gromacs`). ParmEd writes the same atoms and parameters for
it. GROMACS gets the deck's cutoffs, time step and thermostat, and constraints on bonds to hydrogen.
It runs once with our Ewald coefficient and grid, and once with its own less accurate defaults.
"""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
import warnings
from pathlib import Path

from cases import CASES
from openmm import unit
from steps import time_ours

from openmm_dreiding import LammpsInput, LJCoulombForce, toParmed

STEPS = 200
CUTOFF = 1.2
SETTINGS = f"""
dt = 0.002
nsteps = {2 * STEPS}
nstcalcenergy = {STEPS}
nstenergy = {STEPS}
vdw-modifier = force-switch
rvdw-switch = 1.0
rvdw = {CUTOFF}
rcoulomb = {CUTOFF}
coulombtype = PME
coulomb-modifier = none
constraints = h-bonds
continuation = yes
tcoupl = nose-hoover
tc-grps = System
tau-t = 1
ref-t = 303.15
"""
OUR_ORDER = 8  # of the splines, at this deck's accuracy
LAUNCHES = (("-ntmpi", "1", "-ntomp", "2"), ("-ntmpi", "2", "-ntomp", "1"))


def gmx(folder: Path, *words: str, answer: str = "") -> str:
    command = ["gmx", "-nobackup", *words]
    done = subprocess.run(command, cwd=folder, input=answer, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr[-2000:])
    return done.stdout


def write_inputs(deck: Path) -> tuple[dict[str, str], float]:
    """Returns GROMACS's two Ewald settings by name, and our energy in kJ/mol."""
    source = LammpsInput(deck)
    structure = toParmed(source)
    for residue in structure.residues:
        if sorted(atom.atomic_number for atom in residue) == [1, 1, 8]:
            residue.name = "HOH"  # so that ParmEd makes it rigid, with SETTLE
    structure.save(str(deck.with_name("topol.top")))
    structure.save(str(deck.with_name("conf.gro")), precision=6)

    simulation = source.createSimulation("CPU")
    (pairs,) = filter(LJCoulombForce.isinstance, simulation.system.getForces())
    alpha, *grid = LJCoulombForce.cast(pairs).getPMEParametersInContext(simulation.context)
    ewald = f"ewald-rtol = {math.erfc(alpha * (CUTOFF * unit.nanometer))}\n"
    ewald += "".join(f"fourier-n{axis} = {n}\n" for axis, n in zip("xyz", grid, strict=True))
    energy = simulation.context.getState(getEnergy=True).getPotentialEnergy()
    settings = {"our Ewald settings": f"{ewald}pme-order = {OUR_ORDER}\n", "its Ewald defaults": ""}
    return settings, energy.value_in_unit(unit.kilojoule_per_mole)


def time_gromacs(folder: Path, ewald: str, launch: tuple[str, ...]) -> tuple[float, float]:
    """Milliseconds a step over the second half of a run, and the first energy."""
    (folder / "grompp.mdp").write_text(SETTINGS + ewald)
    gmx(folder, "grompp", "-maxwarn", "2")
    gmx(folder, "mdrun", *launch, "-resethway", "-noconfout", "-notunepme", "-pin", "on")
    speed = re.search(r"Performance:\s+(\S+)", (folder / "md.log").read_text())
    gmx(folder, "energy", "-xvg", "none", answer="Potential\n")
    energy = float((folder / "energy.xvg").read_text().split()[1])
    return 86400 * 1000 * 2e-6 / float(speed[1]), energy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    warnings.simplefilter("ignore")
    times: dict[tuple[str, object], list[float]] = {}
    energies = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        deck = CASES["charmmfsw"].write(folder)
        settings, energy = write_inputs(deck)
        build = re.search(r"SIMD instructions:\s+(\S+)", gmx(folder, "--version"))[1]
        for _ in range(rounds):
            for title, simd in (("widest vectors", ""), ("SSE4.1", "baseline")):
                ms = time_ours(deck, STEPS, 2, simd)["ms"]
                times.setdefault((f"ours, {title}", None), []).append(ms)
            for title, ewald in settings.items():
                for launch in LAUNCHES:
                    row = f"GROMACS, {build}, {title}"
                    ms, energies[row] = time_gromacs(folder, ewald, launch)
                    times.setdefault((row, launch), []).append(ms)
    print("| Program | ms a step | First energy, kJ/mol |\n|---|--:|--:|")
    for row in dict.fromkeys(row for row, _ in times):
        best = min(statistics.median(ms) for key, ms in times.items() if key[0] == row)
        print(f"| {row} | {best:.1f} | {energies.get(row, energy):,.0f} |")


if __name__ == "__main__":
    main()
