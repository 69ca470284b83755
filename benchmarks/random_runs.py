"""Runs random decks in LAMMPS and with `run`, and compares all that the two write.

Usage: python benchmarks/random_runs.py 2000 [--first SEED] [--platform CPU] [--shrink]

A deck that differs without a listed and announced cause is kept, and makes the exit status 1.
"""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
os.environ.setdefault("OPENMM_CPU_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from support.random_runs import comparison  # noqa: E402
from support.random_runs.deck import commands_in  # noqa: E402
from support.random_runs.generator import random_deck  # noqa: E402


def try_seed(options, seed):
    """The verdict, which is None if LAMMPS refuses the deck, and what went into the deck."""
    began = time.process_time()
    deck, fates = random_deck(seed)
    try:
        verdict = comparison.compare(deck, options.platform)
    except comparison.LammpsRefuses:
        verdict = None
    except Exception:
        verdict = comparison.Verdict(traceback.format_exc())
    seconds = time.process_time() - began
    commands = commands_in(deck.with_includes(deck.text))
    if verdict and verdict.fault:
        if options.shrink and not verdict.fault.startswith("Traceback"):
            deck, verdict.fault = comparison.shrink(deck, verdict.fault, options.platform)
        (deck.write(options.keep / str(seed)).parent / "fault").write_text(verdict.fault + "\n")
        print(f"seed {seed}: {verdict.fault}", flush=True)
    return verdict, commands, fates, seconds


def try_seeds(options, seeds):
    """Tries seeds in a process of their own, and starts another if a program crashes in it."""
    results = []
    while len(results) < len(seeds):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            try:
                for seed in seeds[len(results) :]:
                    results.append(pool.submit(try_seed, options, seed).result())
            except BrokenProcessPool:
                print(f"seed {seed}: the process crashed", flush=True)
                results.append((comparison.Verdict("a crash"), set(), Counter(), 0.0))
    return results


def _list(title, counts):
    print(f"\n{title}")
    for name, count in counts.most_common():
        print(f"{count:8}  {name}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--platform", default="Reference")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--keep", type=Path, default=ROOT / "build" / "random_runs")
    parser.add_argument("--shrink", action="store_true", help="cut down the decks that are kept")
    options = parser.parse_args()
    options.keep = options.keep.resolve()

    seeds = range(options.first, options.first + options.count)
    shares = [seeds[i :: options.processes] for i in range(options.processes)]
    with ThreadPoolExecutor(options.processes) as threads:
        results = sum(threads.map(partial(try_seeds, options), shares), [])
    verdicts, commands, fates, seconds = zip(*results, strict=True)
    passed = [verdict for verdict in verdicts if verdict and not verdict.fault]
    refused, in_full = verdicts.count(None), sum(not verdict.excused for verdict in passed)
    failed = len(seeds) - len(passed) - refused
    used = Counter(name for names in commands for name in names)
    print("\nDecks with each command")
    print(", ".join(f"{name} {count}" for name, count in sorted(used.items())))
    _list("Blocks that were drafted", sum(fates, Counter()))
    _list("Decks under each listed difference", Counter(n for v in passed for n in v.excused))
    print(f"\nSeeds {seeds[0]} to {seeds[-1]} on {options.platform}")
    print(f"{in_full:8}  agree in full\n{len(passed) - in_full:8}  agree up to a listed difference")
    print(f"{refused:8}  are refused by LAMMPS")
    print(f"{failed:8}  differ" + f", and are kept in {options.keep}" * bool(failed))
    values = sum(verdict.compared for verdict in passed)
    print(f"{values:,} values compared, at {sum(seconds) / len(seeds):.2f} s of CPU time a deck")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
