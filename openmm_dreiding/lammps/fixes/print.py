"""fix print."""

from __future__ import annotations

from ...engine.job import Job
from ...engine.operations import Stage, next_multiple
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Fix, Header
from ..deck.registry import style
from ..language.command import Words
from ..language.printing import Destination


@style("print")
class Print(Fix):
    """Writes a line, with its variables substituted, at intervals."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._deck = deck
        self._interval = words.integer("the interval", 1)
        self._text = words.word("a text")
        self._destination = Destination.read(words, titled=True)

    def files(self) -> list[tuple[str, bool]]:
        destination = self._destination
        return [(destination.file, destination.appends)] if destination.file else []

    def enter(self) -> None:
        for name, appends in self.files():
            title = self._destination.title or f"# Fix print output for fix {self.id}"
            self._deck.files.open(name, self.origin.source, appends)
            self._deck.files.append(name, f"{title}\n")

    def contribute(self, motion: Motion) -> None:
        self._plan, self._pinned_earlier = motion.plan, motion.plan.pinned

    def begin(self, stage: Stage, job: Job) -> None:
        """As in LAMMPS, the first line comes before the turn of any later fix setforce."""
        pinned, self._plan.pinned = self._plan.pinned, self._pinned_earlier
        super().begin(stage, job)
        self._plan.pinned = pinned

    def next_step(self, step: int, stage: Stage) -> int | None:
        silent = stage.minimizes or stage.continues and step == stage.steps.start
        return None if silent else next_multiple(step, self._interval)

    def rehearse(self, stage: Stage | None) -> None:
        if stage is None:
            acts = True
        elif self._deck.diagnostics.knows("step") or stage.minimizes:
            step = self.next_step(stage.steps.start, stage)
            acts = step is not None and step <= stage.steps.stop
        else:  # wherever the run starts
            acts = len(stage.steps) + (not stage.continues) >= self._interval
        if acts:
            self._deck.variables.substitute(self._text, self.origin.source)

    def act(self, stage: Stage, job: Job) -> None:
        self._deck.renew_computes()
        text = self._deck.variables.substitute(self._text, self.origin.source)
        self._destination.write(text, self._deck.files)
