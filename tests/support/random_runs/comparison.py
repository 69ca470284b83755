"""Runs a deck in both programs, and finds the first value that differs without an excuse."""

import itertools
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from support import lammps_oracle, running
from support.random_runs import differences, outputs
from support.random_runs.deck import NAME

# Relative to the largest value of a column. On Reference only rounding and the finite strain behind
# the pressure remain. With an Ewald sum, each program has its own error of truncation.
EXACT, EWALD, SINGLE_PRECISION = 1e-6, 1e-4, 1e-3
_GRID = ("--ewald-tolerance", 1e-7)  # the deck's accuracy would only cost time
_NOT_OUTPUT = re.compile(
    rf"in\.{NAME}|data\.{NAME}|(script|values|own)\.\d+|screen|{NAME}(\.\d+)?\.(dcd|checkpoint)|\..*"
)
_NAMED_BY_STEP = re.compile(r"out\d+\.\d+\..*")


class LammpsRefuses(Exception):
    """The deck is not legal."""


@dataclass
class Verdict:
    """`excused` names the differences that applied, and `compared` counts numbers and words."""

    fault: str | None = None
    excused: list[str] = field(default_factory=list)
    compared: int = 0


def _run_library(path):
    try:
        with lammps_oracle.session(path.parent, screen="screen", log=f"{NAME}.log") as instance:
            instance.file(path.name)
    except Exception as error:  # the only class that its module raises
        raise LammpsRefuses(str(error)) from None


def _run_program(path):
    program = Path(sys.executable).with_name("lmp")
    command = [program, "-in", path.name, "-screen", "screen", "-log", f"{NAME}.log", "-nocite"]
    if subprocess.run(command, cwd=path.parent, capture_output=True).returncode:
        raise LammpsRefuses((path.parent / "screen").read_text()[-500:])


def run_lammps(deck):
    """All that LAMMPS writes."""
    with tempfile.TemporaryDirectory() as name:
        path = deck.write(Path(name))
        # As a library, LAMMPS binds to glibc's XDR functions, and loses the end of an XTC file.
        (_run_program if ".xtc" in deck.text else _run_library)(path)
        return outputs.read_all((path.parent / "screen").read_text(), path.parent, _NOT_OUTPUT)


def run_ours(deck, platform):
    """The outcome of `run`, and all that it writes."""
    with tempfile.TemporaryDirectory() as name:
        path = deck.write(Path(name))
        options = ("--platform", platform, "-o", name, "--no-progress", *_GRID)
        outcome = running.cli("run", path, *options)
        return outcome, outputs.read_all(outcome.out, path.parent, _NOT_OUTPUT)


def _check(deck):
    with tempfile.TemporaryDirectory() as name:
        return running.cli("check", deck.write(Path(name)), "--no-lammps")


def _number(word):
    try:
        return float(word)
    except ValueError:
        return None


def _last_place(word):
    digits, _, exponent = word.partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def _rounding(ours, theirs, three_places):
    """Two values that all but agree can still be rounded apart, by one in the last place."""
    place = min(_last_place(ours), _last_place(theirs))
    fixed = three_places and all(re.fullmatch(r"-?\d+\.\d{3}", word) for word in (ours, theirs))
    return place if fixed or place <= 1e-5 * abs(float(theirs)) else 0.0


def _mismatch(ours, theirs, tolerance, three_places):
    if len(ours.words) != len(theirs.words):
        return f"we give {' '.join(ours.words[:30])}; LAMMPS {' '.join(theirs.words[:30])}"
    if ours.words == theirs.words:
        return None
    numbers = [_number(word) for word in theirs.words]
    allowed = tolerance * (max(abs(x or 0) for x in numbers) + theirs.size)
    for index, (a, b, y) in enumerate(zip(ours.words, theirs.words, numbers, strict=True)):
        x = _number(a)
        counts = a.isdigit() and b.isdigit() and not theirs.aspects - {"clock"}
        if a != b and (
            x is None
            or y is None
            or (counts and x != y)
            or not abs(x - y) <= allowed + 1.001 * (theirs.grain + _rounding(a, b, three_places))
        ):
            return f"entry {index} is {a}; LAMMPS has {b}"
    return None


def compare_outputs(ours, theirs, spoilt, tolerance, three_places=False):
    """The first difference in what does not depend on a `spoilt` aspect."""
    verdict = Verdict()
    for name in dict.fromkeys([*theirs, *ours]):
        if "clock" in spoilt and _NAMED_BY_STEP.fullmatch(name):
            continue
        kept = [[v for v in s.get(name, ()) if not v.aspects & spoilt] for s in (ours, theirs)]
        if any(kept) and (name not in ours or name not in theirs):
            return Verdict(f"{name}: only {'we write' if name in ours else 'LAMMPS writes'} it")
        for a, b in itertools.zip_longest(*kept):
            if not (a and b and a.label == b.label):
                return Verdict(f"{name}: we give {a and a.label}; LAMMPS {b and b.label}")
            if cause := _mismatch(a, b, tolerance, three_places):
                return Verdict(f"{name}: {b.label}: {cause}")
            verdict.compared += len(b.words)
    return verdict


def _errors(outcome):
    return " ".join(re.findall(r"(?m)^error: (?:\S*/)?(.*)", outcome.err)) or outcome.err


def compare(deck, platform="Reference"):
    """Raises `LammpsRefuses` if there is nothing to compare with."""
    theirs = run_lammps(deck)
    outcome, ours = run_ours(deck, platform)
    if outcome.status:
        return Verdict(f"run fails: {_errors(outcome)}")
    if (checked := _check(deck)).status:
        return Verdict(f"check fails: {_errors(checked)}")
    announced = differences.announced(deck, outcome.err)
    verdict = Verdict(excused=sorted({difference.name for difference in announced}))
    tolerance = EWALD if "kspace_style" in deck.text else EXACT
    tolerance = tolerance if platform == "Reference" else SINGLE_PRECISION
    three_places = "%.3f" in deck.with_includes(deck.text)
    for part, spoilt in differences.comparable_parts(deck, announced):
        sides = ours, theirs
        if part != deck:  # its last stage is not the deck's, and may have warnings of its own
            (told, written), reference = run_ours(part, platform), run_lammps(part)
            if told.status:
                return Verdict(f"run fails in the first {len(part.blocks)} blocks: {_errors(told)}")
            spoilt = spoilt.union(*(d.at_once for d in differences.announced(part, told.err)))
            sides = written, reference
        found = compare_outputs(*sides, spoilt, tolerance, three_places)
        if found.fault:
            where = "" if part == deck else f" (in the first {len(part.blocks)} blocks)"
            return Verdict(found.fault + where, verdict.excused)
        verdict.compared += found.compared
    return verdict


def shrink(deck, fault, platform="Reference"):
    """The deck without the blocks that a fault of this kind does not need, and its fault."""

    def kind(text):
        return re.sub(r"[-+.\de]*\d", "", text.partition(" is ")[0])[:40]

    for size in (12, 4, 1):
        for end in range(len(deck.blocks), 1, -size):
            smaller = deck.with_blocks(deck.blocks[: max(end - size, 1)] + deck.blocks[end:])
            try:
                found = compare(smaller, platform).fault
            except LammpsRefuses:
                continue
            if found and kind(found) == kind(fault):
                deck, fault = smaller, found
    return deck, fault
