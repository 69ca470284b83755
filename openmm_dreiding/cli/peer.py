"""Asks an installed LAMMPS for a deck's energies.

LAMMPS is never handed the deck itself, which could make it run a shell or write files. It gets only
the commands that define the force field, as we have already expanded them.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from ..engine.files import RunError
from ..lammps.deck.deck import Deck
from ..lammps.deck.registry import COMMANDS, FORCE_FIELD, SYSTEM
from ..lammps.fixes.terms import TermsFix
from ..lammps.language.command import Command
from ..lammps.model.tables import plain_name
from .terms import POLARIZABLE_TERMS, EnergyReport

_PROGRAMS = ("lmp", "lmp_serial", "lmp_mpi")
_ALSO_FORWARDED = ("lattice", "newton", "neighbor", "atom_modify")
_MARK = "ENERGIES"


def find_lammps() -> str | None:
    """The program, from this Python's environment or else from PATH."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    found = next(filter(None, (shutil.which(name, path=folders) for name in _PROGRAMS)), None)
    return found and os.path.abspath(found)


def _line(command: Command) -> str:
    if any(re.search(r"""["'\n\r\0]""", word) for word in command.args):
        raise RunError(f"{command.source}: a quote or a line break cannot be passed on to LAMMPS")
    plain = re.compile(r"[^\s#$&]+")
    return " ".join([command.name, *(w if plain.fullmatch(w) else f'"{w}"' for w in command.args)])


def _model(deck: Deck, commands: list[Command]) -> list[str]:
    kept = [fix.command for fix in deck.fixes.values() if fix.changes_energy]
    lines: list[str] = []
    for command in filter(lambda command: command.is_known, commands):
        kind = COMMANDS[command.name].kind if command.name in COMMANDS else None
        if command.name == "clear":
            lines.clear()
        elif kind in (SYSTEM, FORCE_FIELD) or command.name in _ALSO_FORWARDED or command in kept:
            lines.append(_line(command))
    for fix in deck.fixes.values():
        if isinstance(fix, TermsFix):
            args = (fix.id, "energy", "yes" if fix.in_energy else "no")
            lines.append(_line(Command("fix_modify", args, fix.command.source)))
    return lines


def lammps_terms(
    program: str, deck: Deck, commands: list[Command], ours: EnergyReport
) -> dict[str, float]:
    """LAMMPS's value of our terms, with the same Ewald splitting and a converged grid."""
    lines = _model(deck, commands)
    if deck.model.kspace and deck.model.kspace.compute and ours.g_ewald:
        lines += ["kspace_style pppm 1e-7", f"kspace_modify order 7 gewald {ours.g_ewald!r}"]
        lines += ["pair_modify table 0"]
    pair = deck.model.pair
    if pair and pair.mode == "hybrid/overlay" and any(part is None for part, _ in pair.lines):
        # Trimmed lists can keep a pair set to none, whose coefficients LAMMPS never initializes.
        lines += ["pair_modify neigh/trim no"]
    formulas = {n: n for n in ours.energies if n not in ("ehbond", *POLARIZABLE_TERMS)}
    names = [plain_name(part.name) for part in pair.parts] if pair else []
    for index, name in enumerate(names):
        rank = f" {names[: index + 1].count(name)}" * (names.count(name) > 1)
        entries = {"hbonds": 1, "ehbond": 2} if name.startswith("hbond/") else {}
        if name in ("amoeba", "hippo"):
            entries = {term: entry for entry, term in enumerate(POLARIZABLE_TERMS, 1)}
        lines += [f"compute part{index} all pair {name}{rank}"] * bool(entries)
        for term, entry in entries.items():
            formulas[term] = f"{formulas.get(term, 0)}+c_part{index}[{entry}]"
    formulas = {name: f for name, f in formulas.items() if re.fullmatch(r"[\w+\[\]]+", f)}
    columns = [f"v_term{index}" for index in range(len(formulas))]
    lines += [
        f"variable {v[2:]} equal {f}" for v, f in zip(columns, formulas.values(), strict=True)
    ]
    lines += [
        "thermo_style custom pe " + " ".join(columns),
        "thermo_modify norm no",
        "run 0 post no",
    ]
    lines += [f'print "{_MARK} ' + " ".join(f"$({column})" for column in columns) + '"']
    result = subprocess.run(
        [program, "-log", "none", "-nocite"],
        input="\n".join([*lines, ""]),
        cwd=deck.path.parent,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if match := re.search(rf"^{_MARK} (.*)$", result.stdout, re.MULTILINE):
        return dict(zip(formulas, map(float, match[1].split()), strict=True))
    output = (result.stdout + result.stderr).strip().splitlines() or ["it printed nothing"]
    raise RunError(next((line for line in output if line.startswith("ERROR")), output[-1]))
