"""dump dcd and dump xtc."""

from __future__ import annotations

from ...engine.files import OutputFiles
from ...engine.operations import Stage
from ...engine.trajectories import append_dcd, append_xtc
from ..deck.deck import Deck
from ..deck.operations import Header
from ..deck.registry import style
from ..language.command import Words
from .frames import FrameDump


@style("dcd", "xtc")
class BinaryDump(FrameDump):
    """Positions alone."""

    needs = ("positions",)

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, words, deck)
        if "*" in self.name or self.name.endswith(".gz"):
            raise words.error(f"a {self.style} dump is one uncompressed file")

    def rehearse(self, stage: Stage | None) -> None:
        if self.style == "xtc" and not self.members.any():
            raise self.origin.error("an XTC frame cannot hold an empty group")

    def write_frame(self, files: OutputFiles, name: str) -> None:
        self.rehearse(None)
        atoms, clock = self.state.atoms, self.state.clock
        positions, cell = atoms.positions[self.members], atoms.box.vectors
        if not self.on["unwrap"]:
            positions = atoms.box.wrap(positions)[0]
        if self.style == "xtc":
            time = (
                clock.step * clock.timestep * self.deck.model.units.time
            )  # not LAMMPS's own clock
            append_xtc(files, name, positions, cell, clock.step, time)
        else:  # scripts that read it as LAMMPS's expect the time step in the deck's units
            interval = 0 if self.command.name == "write_dump" else self.interval
            append_dcd(files, name, positions, cell, clock.step, interval, clock.timestep)
