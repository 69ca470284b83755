"""What all dumps share: when they write, and the keywords of dump_modify."""

from __future__ import annotations

from ...engine.files import OutputFiles
from ...engine.job import Job
from ...engine.operations import Stage, next_multiple
from ...engine.table import float_format
from ..deck.deck import Deck
from ..deck.operations import Dump, Header
from ..language.command import Words

_SWITCHES = ("append", "first", "header", "image", "scale", "time", "units", "unwrap")
# Atoms are always wrapped, and frames always reach the file at once.
_WITHOUT_EFFECT = ("flush", "buffer", "pbc", "balance")
_VALUED = ("element", "every", "delay", "pad", "format", "sort", "precision", "compression_level")


class FrameDump(Dump):
    """A dump of its group's atoms, always in order of ID."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self.deck = deck
        self.interval = words.integer("the interval", 1)
        self.name = words.word("a file")
        if "%" in self.name or self.name.endswith((".bin", ".lammpsbin", ".zst", ".mpiio")):
            raise words.error("only a single text or gzip file is supported")
        self.on = dict.fromkeys(_SWITCHES, False) | {"header": True, "scale": True}
        self.elements: list[str] = []
        self.form = "%g"
        self._pad = self._delay = 0

    def files(self) -> list[tuple[str, bool]]:
        return [(self.name, self.on["append"])]

    def modify(self, words: Words) -> None:
        key = words.choice("dump_modify keyword", (*_SWITCHES, *_WITHOUT_EFFECT, *_VALUED))
        if key in _SWITCHES:
            self.on[key] = words.boolean()
        elif key in _WITHOUT_EFFECT:
            words.boolean()
        elif key == "element":
            count = self.deck.atoms(words).type_counts["atom"]
            self.elements = [words.word("an element for each type") for _ in range(count)]
        elif key == "every":
            self.interval = words.integer("the interval", 1)
        elif key == "delay":
            self._delay = words.integer("the delay")
        elif key == "pad":
            self._pad = words.integer("the padding", 0, 100)
        elif key == "sort":
            words.choice("order of atoms", ("id", "off"))
        elif key == "precision":
            if words.number("the precision") > 1000:
                raise words.error("XTC frames have a precision of 1000")
        elif key == "format":
            self._read_format(words)
        else:
            words.integer("the level")

    def _read_format(self, words: Words) -> None:
        kind = words.word("what to format")
        form = "%g" if kind == "none" else words.word("a format")
        if kind in ("float", "none"):
            self.form = float_format(form, words.source)
        elif kind != "int":
            self.form = "%.17g"
            cause = "only 'format float' is followed, so numbers are written in full"
            self.deck.unwritten(words.source, cause, kind)

    def next_step(self, step: int, stage: Stage) -> int:
        return next_multiple(step, self.interval)

    def begin(self, stage: Stage, job: Job) -> None:
        self._open(job.files)
        if self.on["first"] and "last" not in self.variables:
            self.write(job.files)
        super().begin(stage, job)

    def act(self, stage: Stage, job: Job) -> None:
        self.write(job.files)

    def after_minimization(self, stage: Stage, job: Job) -> None:
        self.write(job.files)

    def _open(self, files: OutputFiles) -> None:
        if not self.variables and "*" not in self.name:
            files.open(self.name, self.on["append"])
            self.variables["open"] = True

    def write(self, files: OutputFiles) -> None:
        step = self.state.clock.step
        self._open(files)
        if self.variables.get("last") != step and step >= self._delay:
            self.write_frame(files, self.name.replace("*", str(step).zfill(self._pad), 1))
        self.variables["last"] = step  # as in LAMMPS, a frame that is held back counts too

    def write_frame(self, files: OutputFiles, name: str) -> None:
        """Writes the present state to the file that `name` stands for at this step."""
        raise NotImplementedError
