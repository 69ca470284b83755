"""Times `energy` on decks in which every atom has a type of its own, beside live LAMMPS.

Usage: python benchmarks/many_types.py [CASE ...] [--types N] [--platform NAME]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import lammps_oracle, many_types  # noqa: E402

TOLERANCE = 5e-5
# LAMMPS keeps an integer for every three types under a hydrogen-bond style: 500 GB for 5,000.
MOST_HBOND_TYPES = 600
MOST_PAIRIJ_TYPES = 600  # 180,300 lines


def measured(*arguments: str) -> tuple[dict, str]:
    """What a Python process prints as JSON, and its time and peak memory as text."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE)
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(arguments)}")
    seconds, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return json.loads(output), f"{seconds:6.1f} {cpu:6.1f} {usage.ru_maxrss / 1024:6.0f}"


def lammps_energy(deck: Path) -> None:
    with lammps_oracle.session(deck.parent) as lammps:
        lammps.commands_string(deck.read_text())
        print(json.dumps({name: lammps.get_thermo(name) for name in lammps_oracle.TERMS}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(many_types.CASES))
    parser.add_argument("--types", type=int, default=5000)
    parser.add_argument("--platform", default="CPU")
    parser.add_argument("--lammps", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.lammps:
        return lammps_energy(options.lammps)

    print(f"{'':12}{'ours':>20}  {'LAMMPS':>20}")
    print(f"{'':12}{'wall s  CPU s     MB  ' * 2}relative difference")
    worst = 0.0
    for case in options.cases or many_types.CASES:
        with tempfile.TemporaryDirectory() as folder:
            types = min(options.types, MOST_PAIRIJ_TYPES) if case == "pairij" else options.types
            deck = str(many_types.write(Path(folder), case, types))
            energy = ("-m", "openmm_dreiding", "energy", deck, "--json")
            ours, cost = measured(*energy, "--platform", options.platform)
            if case == "hbond" and options.types > MOST_HBOND_TYPES:
                print(f"{case:12}{cost}  {'too large':>20}")
                continue
            theirs, their_cost = measured(__file__, "--lammps", deck)
        scale = lammps_oracle.Result(theirs, None, None, None).scale
        difference = abs(ours["energies"]["pe"] - theirs["pe"]) / scale
        worst = max(worst, difference)
        print(f"{case:12}{cost}  {their_cost}  {difference:.1e}", flush=True)
    if worst > TOLERANCE:
        sys.exit("an energy differs from LAMMPS's")


if __name__ == "__main__":
    main()
