"""The thermo, thermo_style and thermo_modify commands."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ..core.errors import InputError, Source
from ..engine.job import Job, next_multiple
from ..engine.table import float_format, write_row
from ..lammps.deck import Deck
from ..lammps.language.command import Command
from .quantities import ENERGY_SUMS, ENERGY_TERMS, Quantities

_STYLES = {
    "one": "step temp epair emol etotal press",
    "multi": "step etotal ke temp pe ebond eangle edihed eimp evdwl ecoul elong press",
    "yaml": "step temp ke pe evdwl ecoul elong ebond eangle edihed eimp press",
}
_HEADINGS = {
    **{name: f"E_{name[1:]}" for name in (*ENERGY_TERMS, *ENERGY_SUMS)},
    **{f"cell{part}": f"Cell{part.title()}" for part in ("a", "b", "c", "alpha", "beta", "gamma")},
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
_WILDCARD = re.compile(r"c_(\w+)\[([0-9]{0,9})\*([0-9]{0,9})\]")
_NAME = re.compile(r"\w+(\[[0-9]+\])?")
_BOX_CHANGERS = ("npt", "nph", "press/berendsen", "box/relax")


@dataclass
class ThermoSettings:
    """What the deck has asked of the table."""

    interval: int = 0
    style: Command | None = None
    form: str = "%.8g"
    per_atom: bool = False
    names: dict[str, str] = field(default_factory=dict)

    def read(self, command: Command, deck: Deck, quantities: Quantities) -> None:
        """Takes in one of the three commands."""
        words = command.words()
        if command.name == "thermo":
            if (words.peek() or "").startswith("v_"):
                deck.warn(command.source, "a variable interval is not followed", words.word())
            else:
                self.interval = words.integer("the interval", 0)
            words.end()
        elif command.name == "thermo_style":
            words.choice("thermo style", (*_STYLES, "custom"))
            self.style, self.form, self.per_atom, self.names = command, "%.8g", False, {}
            quantities.temperature_compute = "thermo_temp"
        while command.name == "thermo_modify" and words:
            key = words.word()
            value = words.word("a value")
            if key == "norm":
                self.per_atom = value in ("yes", "on", "true", "1")
            elif key == "temp":
                quantities.temperature_compute = value
            elif key == "format" and value != "none":
                form = words.word("a format")
                if value == "float":
                    self.form = float_format(form, command.source)
            elif key == "colname" and value not in ("default", "auto"):
                self.names[value] = words.word("a heading")
            elif key == "every" or key == "press" and value != "thermo_press":
                deck.warn(command.source, "this thermo_modify keyword is not followed", key)

    def keywords(self, deck: Deck, quantities: Quantities) -> list[str]:
        """The columns, with wildcards expanded. The step is always among them."""
        style = self.style.args if self.style else ("one",)
        if style[0] != "custom":
            changes = style[0] != "yaml" and any(
                f.style in _BOX_CHANGERS for f in deck.fixes.values()
            )
            return _STYLES[style[0]].split() + ["vol"] * changes
        assert self.style is not None
        keywords = [] if "step" in style else ["step"]
        for word in style[1:]:
            match = _WILDCARD.fullmatch(word)
            length = quantities.length(match[1], self.style.source) if match else 0
            if match and length:
                indices = range(int(match[2] or 1), min(int(match[3] or length), length) + 1)
                keywords += [f"c_{match[1]}[{index}]" for index in indices]
            else:
                keywords.append(word)
        return keywords


class Thermo:
    """The table of one run. A column that cannot be computed is left out, with a warning."""

    def __init__(
        self,
        settings: ThermoSettings,
        deck: Deck,
        quantities: Quantities,
        evaluate: Callable[[str, Source], float],
    ) -> None:
        self._settings, self._quantities, self._evaluate = settings, quantities, evaluate
        self._deck = deck
        self._source = settings.style.source if settings.style else Source(str(deck.path))
        self.keywords = []
        for keyword in settings.keywords(deck, quantities):
            try:
                if not _NAME.fullmatch(keyword):
                    raise self._source.error("the value is not available", keyword)
                evaluate(keyword, self._source)
                self.keywords.append(keyword)
            except InputError as error:
                cause = f"the column {keyword} is left out: {error.cause}"
                deck.warn(error.source or self._source, cause, error.word, error.hint)

    def next_step(self, step: int) -> int:
        """The first step from `step` on that has a row."""
        last = self._quantities.span.stop
        interval = self._settings.interval
        return min(next_multiple(step, interval), last) if interval else last

    def write(self, job: Job) -> None:
        """Adds a row for the deck's present state."""
        row = {}
        for keyword in self.keywords:
            value = self._evaluate(keyword, self._source)
            if self._settings.per_atom and self._quantities.is_extensive(keyword, self._source):
                value /= len(self._deck.atoms())
            heading = _HEADINGS.get(keyword, keyword if "_" in keyword else keyword.title())
            names = self._settings.names
            row[names.get(keyword, heading)] = value
        write_row(job, row, self._settings.form)
