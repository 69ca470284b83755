"""The dump, dump_modify and write_dump commands."""

from __future__ import annotations

import gzip
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats
from ..core.box import Box
from ..engine.files import OutputFiles
from ..engine.job import next_multiple
from ..engine.table import float_format
from ..engine.trajectories import append_dcd, append_xtc
from ..lammps.deck import Deck, Definition
from ..lammps.language.command import Command, Words

STYLES = ("atom", "custom", "xyz", "dcd", "xtc", "atom/gz", "custom/gz", "xyz/gz")
_VECTORS = ("{}", "{}s", "{}u", "{}su", "i{}", "v{}", "f{}")
_COMPONENTS = {form.format(axis): (form, i) for form in _VECTORS for i, axis in enumerate("xyz")}
_SCALARS = ("id", "mol", "type", "element", "typelabel", "mass", "q")
_SWITCHES = ("append", "first", "header", "image", "scale", "time", "units", "unwrap")
_WITHOUT_EFFECT = ("flush", "buffer", "pbc", "balance", "compression_level")


class Dump:
    """One dump. Atoms are always written in order of ID."""

    def __init__(self, definition: Definition, deck: Deck) -> None:
        self.mark, self._deck = mark_of("dump", definition.id), deck
        self._group = deck.group(definition.group, definition.command.source)
        words = definition.command.words(2)
        self._style = words.choice("dump style", STYLES).removesuffix("/gz")
        self._interval = words.integer("the interval", 1)
        self.name = words.word("a file")
        binary = self._style in ("dcd", "xtc")
        if "%" in self.name or self.name.endswith((".bin", ".lammpsbin", ".zst", ".mpiio")):
            raise words.error("only a single text or gzip file is supported")
        if binary and ("*" in self.name or self.name.endswith(".gz")):
            raise words.error(f"a {self._style} dump is one uncompressed file")
        self._columns = ["element", "x", "y", "z"]
        if self._style == "custom":
            known = (*_SCALARS, *_COMPONENTS)
            self._columns = [words.choice("dump column", known) for _ in range(len(words) or 1)]
        words.end()
        self._on = dict.fromkeys(_SWITCHES, False) | {"header": True, "scale": True}
        self._elements: list[str] = []
        self._pad, self._delay, self._form = 0, 0, "%g"
        for command in definition.modifiers:
            self._modify(command.words(1))
        if self._style == "atom":
            self._columns = ["id", "type", *(axis + "s" * self._on["scale"] for axis in "xyz")]
            self._columns += ["ix", "iy", "iz"] * self._on["image"]

    @property
    def appends(self) -> bool:
        """Whether it adds to a file that may exist."""
        return self._on["append"]

    @property
    def wants_first(self) -> bool:
        """Whether its first frame comes at once, whatever the step."""
        return self._on["first"]

    def _modify(self, words: Words) -> None:
        valued = ("element", "every", "delay", "pad", "format", "sort", "precision")
        while words:
            key = words.choice("dump_modify keyword", (*_SWITCHES, *_WITHOUT_EFFECT, *valued))
            if key in _SWITCHES:
                self._on[key] = words.boolean()
            elif key == "element":
                count = self._deck.atoms().type_counts["atom"]
                self._elements = [words.word("an element for each type") for _ in range(count)]
            elif key == "every":
                self._interval = words.integer("the interval", 1)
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
                words.word("a value")

    def _read_format(self, words: Words) -> None:
        kind = words.word("what to format")
        form = "%g" if kind == "none" else words.word("a format")
        if kind in ("float", "none"):
            self._form = float_format(form, words.source)
        elif kind != "int":
            self._form = "%.17g"
            cause = "only 'format float' is followed, so numbers are written in full"
            self._deck.warn(words.source, cause, kind)

    def next_step(self, step: int) -> int:
        """The first step from `step` on with a frame."""
        return next_multiple(max(step, self._delay), self._interval)

    def write(self, files: OutputFiles, time: float, forces: Callable[[], Floats]) -> None:
        """Writes the deck's present state, unless this step is already written."""
        deck, structure = self._deck, self._deck.atoms()
        mark = self.mark
        if files.marks.get(mark) == deck.step:
            return
        name = self.name.replace("*", str(deck.step).zfill(self._pad), 1)
        if mark not in files.marks and "*" not in self.name:
            files.open(name, self.appends)
        box = structure.box
        if self._style in ("dcd", "xtc"):
            positions = structure.positions[self._group]
            if not self._on["unwrap"]:
                positions = box.wrap(positions)[0]
            if self._style == "xtc":
                append_xtc(files, name, positions, box.vectors, deck.step, time * deck.units.time)
            else:
                cell = box.vectors if any(box.periodic) else None
                timestep = deck.timestep * deck.units.time
                append_dcd(files, name, positions, cell, deck.step, self._interval, timestep)
        else:
            data = self._text(time, forces, mark not in files.marks).encode()
            data = gzip.compress(data, 6, mtime=0) if name.endswith(".gz") else data
            (files.write if "*" in self.name else files.append)(name, data)
        files.marks[mark] = deck.step

    def _text(self, time: float, forces: Callable[[], Floats], first: bool) -> str:
        deck, count = self._deck, int(self._group.sum())
        if self._style == "xyz":
            head = [str(count), f"Atoms. Timestep: {deck.step}"]
        else:
            head = ["ITEM: UNITS", deck.units.name] * (self._on["units"] and first)
            head += ["ITEM: TIME", f"{time:.16g}"] * self._on["time"]
            head += ["ITEM: TIMESTEP", str(deck.step), "ITEM: NUMBER OF ATOMS", str(count)]
            head += _bounds(deck.atoms().box, deck.boundary)
            head.append("ITEM: ATOMS " + " ".join(self._columns))
        vectors: dict[str, NDArray[Any]] = {}
        columns = []
        for name in self._columns:
            if name in _SCALARS:
                values = self._scalar(name)
            else:
                form, axis = _COMPONENTS[name]
                if form not in vectors:
                    vectors[form] = forces() if form == "f{}" else self._vector(form)
                values = vectors[form][:, axis]
            columns.append(values[self._group])
        line = " ".join(self._form if column.dtype.kind == "f" else "%s" for column in columns)
        rows = [line % row for row in zip(*(column.tolist() for column in columns), strict=True)]
        return "\n".join([*head * self._on["header"], *rows, ""])

    def _scalar(self, name: str) -> NDArray[Any]:
        structure = self._deck.atoms()
        types = range(1, structure.type_counts["atom"] + 1)
        if name == "typelabel":
            return np.array([structure.type_name("atom", t) for t in types])[structure.types - 1]
        if name == "element":
            default = [str(t) if self._style == "xyz" else "C" for t in types]
            return np.array(self._elements or default)[structure.types - 1]
        arrays: dict[str, NDArray[Any]] = {
            "id": structure.ids,
            "mol": structure.molecules,
            "type": structure.types,
            "mass": structure.atom_masses,
            "q": structure.charges,
        }
        return arrays[name]

    def _vector(self, form: str) -> NDArray[Any]:
        structure = self._deck.atoms()
        if form == "v{}":
            return structure.velocities
        wrapped, images = structure.box.wrap(structure.positions)
        if form == "i{}":
            return images
        positions = structure.positions if form.endswith("u") else wrapped
        scaled = form.startswith("{}s")
        return structure.box.fractions(positions - structure.box.origin) if scaled else positions


def mark_of(kind: str, name: str) -> str:
    """The key in `OutputFiles.marks` of the last step that a dump or a fix wrote."""
    return f"{kind} {name}"


def single_dump(command: Command) -> Definition:
    """The dump that a write_dump command stands for."""
    words = command.words()
    group, style = words.word("a group"), words.word("a style")
    rest = (words.word("a file"), *words.rest())
    end = rest.index("modify") if "modify" in rest else len(rest)
    name = "(single)"
    definition = Command("dump", (name, group, style, "1", *rest[:end]), command.source)
    modifier = Command("dump_modify", (name, *rest[end + 1 :]), command.source)
    return Definition(name, group, style, definition, [modifier])


def _bounds(box: Box, boundary: tuple[str, ...]) -> list[str]:
    low, high = box.origin.copy(), box.origin + np.diag(box.vectors)
    columns = [low, high]
    if box.triclinic:
        xy, xz, yz = tilts = box.vectors[(1, 2, 2), (0, 0, 1)]
        low += (min(0, xy, xz, xy + xz), min(0, yz), 0)
        high += (max(0, xy, xz, xy + xz), max(0, yz), 0)
        columns.append(tilts)
    kinds = " ".join(kind[0] + kind[-1] for kind in boundary)
    rows = [" ".join(f"{value:.16e}" for value in row) for row in zip(*columns, strict=True)]
    return [f"ITEM: BOX BOUNDS {'xy xz yz ' * box.triclinic}{kinds}", *rows]
