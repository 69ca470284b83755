"""The trajectory that a run gets if the deck asks for no frames."""

from __future__ import annotations

from collections.abc import Collection

from ...engine.job import Options
from ...engine.operations import Stage
from ...engine.trajectories import Trajectory
from ..deck.deck import Deck


class DefaultTrajectory:
    """Keeps one interval through all runs. `taken` holds the keys of the deck's own files."""

    def __init__(self, options: Options, taken: Collection[str] = ()) -> None:
        self._options, self._taken = options, taken
        self.settings: list[int] = []  # the interval, and the first number of atoms

    def for_stage(self, deck: Deck, stage: Stage) -> Trajectory | None:
        """The writer, if this stage has one."""
        has_dump = any(not dump.unavailable for dump in deck.dumps.values())
        if not stage.steps or has_dump and not self._options.trajectory_interval:
            return None
        count = len(deck.atoms())
        interval = self._options.frame_interval(deck.thermo_interval, len(stage.steps))
        interval, first_count = self.settings = self.settings or [interval, count]
        # A DCD file has one size of frame, so a system that has grown needs a file of its own.
        name = self._options.name + f".{count}" * (count != first_count) + ".dcd"
        if deck.files.key(name) in self._taken:
            name = name.removesuffix("dcd") + "all.dcd"
        return Trajectory(name, interval, deck.state, deck.model.units) if interval else None
