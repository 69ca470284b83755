"""dump atom, custom and xyz."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.box import Box
from ...engine.files import OutputFiles, encoded
from ...engine.job import Job
from ...engine.operations import Stage
from ..deck.deck import Deck
from ..deck.operations import Header
from ..deck.registry import style
from ..language.command import Words
from .frames import FrameDump

_VECTORS = ("{}", "{}s", "{}u", "{}su", "i{}", "v{}", "f{}")
_COMPONENTS = {form.format(axis): (form, i) for form in _VECTORS for i, axis in enumerate("xyz")}
_SCALARS = ("id", "mol", "type", "element", "typelabel", "mass", "q")


@style("atom", "custom", "xyz", "atom/gz", "custom/gz", "xyz/gz")
class TextDump(FrameDump):
    """A row of columns for each atom."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, words, deck)
        self._layout = self.style.removesuffix("/gz")
        self._named = ["element", "x", "y", "z"]
        if self._layout == "custom":
            known = (*_SCALARS, *_COMPONENTS)
            self._named = [words.choice("dump column", known) for _ in range(len(words) or 1)]
        if not any(_COMPONENTS.get(name, "  ")[0] == "v{}" for name in self._named):
            self.needs = ("positions",)

    @property
    def _columns(self) -> list[str]:
        if self._layout != "atom":
            return self._named
        positions = [axis + "s" * self.on["scale"] for axis in "xyz"]
        return ["id", "type", *positions, *["ix", "iy", "iz"] * self.on["image"]]

    def begin(self, stage: Stage, job: Job) -> None:
        super().begin(stage, job)
        self._renew_computes()

    def act(self, stage: Stage, job: Job) -> None:
        super().act(stage, job)
        self._renew_computes()

    def _renew_computes(self) -> None:
        """LAMMPS's dump custom could name computes, so they are evaluated afresh after it."""
        if self._layout == "custom":
            self.deck.snapshots.clear()

    def write_frame(self, files: OutputFiles, name: str) -> None:
        alone = "*" in self.name
        anew = alone and self.style == self._layout  # LAMMPS's /gz styles name the units only once
        text = self._text(self.on["units"] and (anew or "units" not in self.variables))
        if self.on["units"] and self.on["header"]:
            self.variables["units"] = True
        (files.write if alone else files.append)(name, encoded(name, text))

    def _text(self, with_units: bool) -> str:
        atoms, clock, members = self.state.atoms, self.state.clock, self.members
        count = int(members.sum())
        if self._layout == "xyz":
            head = [str(count), f"Atoms. Timestep: {clock.step}"]
            head[1] += f" Time: {clock.time:.6f}" * self.on["time"]
        else:
            head = ["ITEM: UNITS", self.deck.model.units.name] * with_units
            head += ["ITEM: TIME", f"{clock.time:.16g}"] * self.on["time"]
            head += ["ITEM: TIMESTEP", str(clock.step), "ITEM: NUMBER OF ATOMS", str(count)]
            head += _bounds(atoms.box, atoms.boundary.sides)
            head.append("ITEM: ATOMS " + " ".join(self._columns))
        vectors: dict[str, NDArray[Any]] = {}
        columns = []
        for name in self._columns:
            if name in _SCALARS:
                values = self._scalar(name)
            else:
                form, axis = _COMPONENTS[name]
                if form not in vectors:
                    vectors[form] = self._vector(form)
                values = vectors[form][:, axis]
            columns.append(values[members])
        line = " ".join(self.form if column.dtype.kind == "f" else "%s" for column in columns)
        rows = [line % row for row in zip(*(column.tolist() for column in columns), strict=True)]
        return "\n".join([*head * self.on["header"], *rows, ""])

    def _scalar(self, name: str) -> NDArray[Any]:
        structure = self.deck.atoms()
        types = range(1, structure.type_counts["atom"] + 1)
        if name == "typelabel":
            return np.array([structure.type_name("atom", t) for t in types])[structure.types - 1]
        if name == "element":
            default = [str(t) if self._layout == "xyz" else "C" for t in types]
            return np.array(self.elements or default)[structure.types - 1]
        arrays: dict[str, NDArray[Any]] = {
            "id": structure.ids,
            "mol": structure.molecules,
            "type": structure.types,
            "mass": structure.atom_masses,
            "q": structure.charges,
        }
        return arrays[name]

    def _vector(self, form: str) -> NDArray[Any]:
        structure = self.deck.atoms()
        if form == "f{}":
            return self.deck.driver.engine(self.origin.source).forces()
        if form == "v{}":
            return structure.velocities
        wrapped, images = structure.box.wrap(structure.positions)
        if form == "i{}":
            return images
        positions = structure.positions if form.endswith("u") else wrapped
        scaled = form.startswith("{}s")
        return structure.box.fractions(positions - structure.box.origin) if scaled else positions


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
