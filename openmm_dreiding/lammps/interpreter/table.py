"""The thermo table of one stage."""

from __future__ import annotations

import re

import numpy as np

from ...core.diagnostics import UNKNOWN_WORD
from ...core.errors import InputError, Source
from ...engine.job import Job
from ...engine.operations import Operation, Stage, next_multiple
from ...engine.table import FLOAT_FORMAT, Cell, write_row
from ..deck.deck import Deck
from ..deck.quantities import COUNTS, ENERGY_SUMS, ENERGY_TERMS, STRESSES, is_extensive_reference

_HEADINGS = {
    **{name: f"E_{name[1:]}" for name in (*ENERGY_TERMS, *ENERGY_SUMS)},
    **{f"cell{part}": f"Cell{part.title()}" for part in ("alpha", "beta", "gamma")},
    "eimp": "E_impro",
    "pe": "PotEng",
    "ke": "KinEng",
    "etotal": "TotEng",
    "vol": "Volume",
    "dihedrals": "Diheds",
    "impropers": "Impros",
    "cpu": "CPU",
    "tpcpu": "T/CPU",
    "spcpu": "S/CPU",
    "cpuremain": "CPULeft",
}
_NAME = re.compile(r"[a-z]\w*(\[[0-9]+\])?")


class ThermoTable(Operation):
    """A column that cannot be computed is left out, with a warning."""

    def __init__(self, deck: Deck) -> None:
        super().__init__("thermo", deck.state)
        self._deck, self._style = deck, deck.thermo
        self._source = deck.thermo.source or Source(str(deck.path))
        wanted = list(enumerate(self._style.keywords))
        if self._style.layout == "multi" and "step" not in self._style.keywords:
            wanted.insert(0, (-1, "step"))
        shrinks = deck.atoms().boundary.shrinking_axes
        if not self._style.custom and (shrinks or any(f.changes_box for f in deck.fixes.values())):
            wanted.append((-1, "vol"))
        self._columns = [(index, word) for index, word in wanted if self._is_available(word)]

    def _is_available(self, keyword: str) -> bool:
        try:
            if not _NAME.fullmatch(keyword.replace(UNKNOWN_WORD, "x")):
                raise self._source.error("the value is not available", keyword)
            self._deck.variables.evaluate(keyword, self._source)
        except InputError as error:
            cause = f"the column {keyword} is left out: {error.cause}"
            self._deck.unwritten(error.source or self._source, cause, error.word, error.hint)
            return False
        return True

    def next_step(self, step: int, stage: Stage) -> int:
        last, interval = stage.steps.stop, self._deck.thermo_interval
        return min(next_multiple(step, interval), last) if interval else last

    def begin(self, stage: Stage, job: Job) -> None:
        self.act(stage, job)

    def after_minimization(self, stage: Stage, job: Job) -> None:
        self.act(stage, job)

    def act(self, stage: Stage, job: Job) -> None:
        self._deck.renew_computes()
        if "enthalpy" in self._style.keywords:  # it reads the temperature even if it is left out
            self._deck.variables.evaluate("ke", self._source)
        write_row(job, [self._cell(index, keyword) for index, keyword in self._columns])
        if job.rows:  # JSON has the step whatever the columns are
            job.rows[-1] = {"Step": self.state.clock.step} | job.rows[-1]
        self._warn_of_lost_atoms()

    def _cell(self, index: int, keyword: str) -> Cell:
        deck, style = self._deck, self._style
        value = deck.variables.evaluate(self._meaning(keyword), self._source)
        if style.per_atom and is_extensive_reference(deck, keyword):
            value /= len(deck.atoms())
        heading = _HEADINGS.get(keyword, keyword if "_" in keyword else keyword.title())
        on_line = style.form == FLOAT_FORMAT and 0 <= index < len(style.line)
        return Cell(
            style.headings.get(index, heading),
            int(value) if keyword in COUNTS else float(value),
            style.forms.get(index, style.line[index] if on_line else style.form),
        )

    def _meaning(self, keyword: str) -> str:
        """As in LAMMPS, thermo_modify redirects a column that names the compute it replaces."""
        style = self._style
        if keyword == "c_thermo_temp":
            return f"c_{style.temperature}"
        name, bracket, index = keyword.partition("[")
        sharers = STRESSES if bracket else ("press", "enthalpy")
        if name == "c_thermo_press" and set(sharers) & set(style.keywords):
            return f"c_{style.pressure}{bracket}{index}"
        return keyword

    def _warn_of_lost_atoms(self) -> None:
        atoms = self._deck.atoms()
        if not any("f" in sides for sides in atoms.boundary.sides):
            return
        fractions = atoms.box.fractions(atoms.positions - atoms.box.origin)
        low, high = (np.array([s[end] == "f" for s in atoms.boundary.sides]) for end in (0, -1))
        if ((fractions < 0) & low | (fractions > 1) & high).any():
            cause = "atoms have left a fixed side of the box: LAMMPS loses them, and we keep them"
            self._deck.diagnostics.warn(Source(str(self._deck.path)), cause, "boundary")
