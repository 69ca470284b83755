"""Energy conservation, thermostats and densities, beside LAMMPS on the same decks.

    python benchmarks/conservation.py                   every section, at full length
    python benchmarks/conservation.py nve --length 0.1  one section, at a tenth of it

nve      drift at constant energy, for each model
exact    the same where LAMMPS's forces are not the gradient of its energy
peptide  5,000 steps with the deck's SHAKE and thermostat
npt      densities at 298 K
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from cases import CASES, SHARED, Case

from openmm_dreiding.cli.peer import find_lammps
from openmm_dreiding.lammps.interpreter.first_stage import FirstStage

COLUMNS = ("Step", "Temp", "TotEng", "Density", "Atoms")
WARM = "velocity all create 298 4711 dist gaussian\n"
NVE = "fix 1 all nve\n"
NPT = "fix 1 all npt temp 298 298 100 iso {0} {0} 1000\n"
BLOCKS = 5


@dataclass(frozen=True)
class Trial:
    title: str
    deck: Path
    timestep: float  # fs
    picoseconds: float
    edits: tuple[tuple[str, str], ...] = ()  # regular expressions and their replacements
    start: str = WARM
    atmospheres: float = 1

    def write(self, folder: Path, fixes: str, length: float) -> Path:
        """The deck, with `fixes` in place of its own integrator."""
        deck = Case(self.title, self.deck, 0).write(folder)
        text = re.sub(
            r"(?m)^(fix\s+\S+\s+all\s+nv[et]|velocity|compute|variable)\b.*", "", deck.read_text()
        )
        for pattern, replacement in self.edits:
            text, count = re.subn(pattern, replacement, text)
            assert count, f"{self.deck} has no {pattern}"
        interval = max(round(length * self.picoseconds * 1000 / self.timestep / 500), 10)
        rows = max(round(length * self.picoseconds * 1000 / self.timestep / interval), 2 * BLOCKS)
        deck.write_text(
            f"{text}neigh_modify every 1 delay 0 check yes\n{self.start}"
            f"{fixes.format(self.atmospheres)}"
            f"timestep {self.timestep}\nthermo_style custom step temp etotal density atoms\n"
            f"thermo_modify format float %.12g\nthermo {interval}\nrun {rows * interval}\n"
        )
        return deck


METHANOL = CASES["methanol"].deck
PEPTIDE = SHARED / "peptide" / "in.peptide"
TRIPEPTIDE = SHARED / "cmap" / "in.cmap"
WATERS = {"AMOEBA": "in.water_box.amoeba", "HIPPO": "in.water_box.hippo"}
TIGHT = (r"pppm\s+\S+", "pppm 1e-6")
SHIFTED = ("mix arithmetic", "mix arithmetic shift yes")


def waters(timestep: float, picoseconds: float) -> list[Trial]:
    return [
        Trial(f"{model} water", SHARED / "amoeba" / name, timestep, picoseconds)
        for model, name in WATERS.items()
    ]


DRIFT = [
    Trial("DREIDING methanol", METHANOL, 0.5, 50, (TIGHT, SHIFTED)),
    Trial(
        "CHARMM peptide, SHAKE",
        PEPTIDE,
        2,
        30,
        (TIGHT, (r"shake 0.0001 10 100", "shake 1e-8 100 0")),
        "",
    ),
    *waters(1, 5),
]
EXACT = [
    Trial(
        "hydrogen bond switched at 3 to 4 A",
        METHANOL,
        0.25,
        10,
        (TIGHT, SHIFTED, ("6 6.5 90", "3 4 90")),
    ),
    Trial(
        "hydrogen bond with its minimum at 160 deg",
        METHANOL,
        0.25,
        10,
        (TIGHT, SHIFTED, ("dreiding/lj", "dreiding/lj/angleoffset"), ("6.5 90", "6.5 90 160")),
    ),
    Trial("lj/charmmfsw switched at 4 to 8 A", TRIPEPTIDE, 0.25, 50, (("fsh 8 12", "fsh 4 8"),)),
    Trial(
        "coul/charmm switched at 4 to 8 A",
        TRIPEPTIDE,
        0.25,
        50,
        ((r"charmmfsw/coul/charmmfsh 8 12", "charmm/coul/charmm 4 8"), ("charmmfsw", "charmm")),
    ),
]
DENSITY = [
    # At 1 atm this deck boils, in both programs.
    Trial(
        "DREIDING methanol, 1000 atm", METHANOL, 1, 200, ((r"pppm\s+\S+", "pppm 1e-5"),), WARM, 1000
    ),
    *waters(1, 60),
]


def ours(deck: Path, options: list[str]) -> dict[str, np.ndarray]:
    command = [sys.executable, "-m", "openmm_dreiding", "run", str(deck), "--json", *options]
    command += ["--output", str(deck.parent / "ours"), "--trajectory-interval", "0"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        sys.exit(result.stderr)
    rows = json.loads(result.stdout)["thermo"]
    return {name: np.array([row[name] for row in rows]) for name in COLUMNS}


def lammps(deck: Path) -> dict[str, np.ndarray] | None:
    """LAMMPS's table, or None if its run blew up."""
    command = [
        find_lammps() or sys.exit("LAMMPS is not installed"),
        "-in",
        deck.name,
        "-log",
        "none",
    ]
    result = subprocess.run(command, cwd=deck.parent, capture_output=True, text=True, check=False)
    rows = re.findall(
        r"(?m)^\s*\d+(?:\s+-?\d[\d.e+-]*){4}\s*$", result.stdout.partition("TotEng")[2]
    )
    if not rows:
        sys.exit(result.stdout + result.stderr)
    return None if result.returncode else dict(zip(COLUMNS, np.loadtxt(rows).T, strict=True))


def mean_and_error(values: np.ndarray) -> tuple[float, float]:
    """From block averages, after the first quarter."""
    blocks = [block.mean() for block in np.array_split(values[len(values) // 4 :], BLOCKS)]
    return np.mean(blocks), np.std(blocks, ddof=1) / np.sqrt(BLOCKS)


def drift(table: dict[str, np.ndarray], trial: Trial) -> str:
    """The slope of the total energy. Its error is the scatter of the slopes of its blocks."""
    times, energies = table["Step"] * trial.timestep / 1e6, table["TotEng"] / table["Atoms"]
    blocks = zip(np.array_split(times, BLOCKS), np.array_split(energies, BLOCKS), strict=True)
    error = np.std([np.polyfit(*block, 1)[0] for block in blocks], ddof=1) / np.sqrt(BLOCKS)
    slope, error = (float(f"{x:.2g}") for x in (np.polyfit(times, energies, 1)[0], error))
    return f"{slope:g} ± {error:g} (spread {energies.std():.1e})"


def density(table: dict[str, np.ndarray], trial: Trial) -> str:
    return "{:.4f} ± {:.4f}".format(*mean_and_error(table["Density"]))


def compare(what: str, trials: list[Trial], fixes: str, summary, arguments) -> None:
    print(f"\n| {what} | fs | ps | ours | LAMMPS |\n|---|---|---|---|---|", flush=True)
    for trial in trials:
        if arguments.only.lower() not in trial.title.lower():
            continue
        with tempfile.TemporaryDirectory() as folder:
            deck = trial.write(Path(folder), fixes, arguments.length)
            tables = [ours(deck, arguments.options)]
            tables += [] if arguments.no_lammps else [lammps(deck)]
        span = tables[0]["Step"][-1] * trial.timestep / 1000
        cells = " | ".join(summary(table, trial) if table else "failed" for table in tables)
        print(f"| {trial.title} | {trial.timestep} | {span:g} | {cells} |", flush=True)


def peptide(arguments) -> None:
    trial = replace(DRIFT[1], picoseconds=10, edits=())
    fixes = "fix 1 all nvt temp 275.0 275.0 100.0 tchain 1\n"
    fixes += "dump 1 all custom 250 frames id xu yu zu\ndump_modify 1 sort id format float %.12g\n"
    print(
        "\n| peptide at 275 K | steps | temperature, K | worst constraint, A |\n|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        deck = trial.write(folder, fixes, arguments.length)
        held = FirstStage(deck).motion(dynamic=False).plan.constraints
        runs = {"ours": (ours(deck, arguments.options), folder / "ours")}
        if not arguments.no_lammps:
            runs["LAMMPS"] = (lammps(deck), folder)
        for program, (table, output) in runs.items():
            worst = 0.0
            for frame in (output / "frames").read_text().split("ITEM: TIMESTEP\n")[2:]:
                ends = np.loadtxt(frame.splitlines()[8:])[:, 1:][held.pairs]
                lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
                worst = max(worst, np.abs(lengths - held.lengths).max())
            temperature = "{:.1f} ± {:.1f}".format(*mean_and_error(table["Temp"]))
            print(f"| {program} | {table['Step'][-1]:.0f} | {temperature} | {worst:.1e} |")


def main() -> None:
    units = "drift, kcal/mol/ns per atom"
    sections = {
        "nve": lambda a: compare(units, DRIFT, NVE, drift, a),
        "exact": lambda a: compare(units, EXACT, NVE, drift, a),
        "peptide": peptide,
        "npt": lambda a: compare("density, g/cm3", DENSITY, NPT, density, a),
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("section", nargs="?", choices=sections, help="default: all of them")
    parser.add_argument("--length", type=float, default=1.0, help="scales every run (default: 1)")
    parser.add_argument("--only", default="", metavar="WORD", help="rows whose title has this word")
    parser.add_argument("--no-lammps", action="store_true", help="run our side only")
    parser.add_argument("--platform")
    parser.add_argument("--threads")
    arguments = parser.parse_args()
    given = {"--platform": arguments.platform, "--threads": arguments.threads}
    arguments.options = [word for pair in given.items() if pair[1] for word in pair]
    for name in [arguments.section] if arguments.section else sections:
        sections[name](arguments)


if __name__ == "__main__":
    main()
