"""What bars building a System: raised at once, or listed without what only follows from it."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...core.errors import InputError


@dataclass
class Refusals:
    """Raises the first error, unless it is `listing` them. Then the caller has to carry on."""

    listing: bool = False
    errors: list[InputError] = field(default_factory=list)
    _causes: set[Hashable] = field(default_factory=set)
    _unread: set[tuple[str, int]] = field(default_factory=set)

    def refuse(self, error: InputError, once_for: Hashable = None) -> None:
        """Of errors with the same text, or the same `once_for`, only the first is listed."""
        if not self.listing:
            raise error
        if (cause := once_for or str(error)) not in self._causes:
            self._causes.add(cause)
            self.errors.append(error)

    @contextmanager
    def attempt(self, keyword: str | None = None, index: int = 0) -> Iterator[None]:
        """Refuses what the block raises. `keyword` and `index` name the line that it reads."""
        try:
            yield
        except InputError as error:
            self.refuse(error)
            if keyword:
                self.mark_unread(keyword, index)

    def mark_unread(self, keyword: str, index: int = 0) -> None:
        """Notes a line that was not applied, by its first class or type, or 0 for any."""
        self._unread.add((keyword, index))

    def is_unread(self, keywords: Collection[str], indices: Collection[int] | None = None) -> bool:
        """Whether a line that was not applied may have been one of these."""
        return any(
            keyword in keywords and (not index or indices is None or index in indices)
            for keyword, index in self._unread
        )

    def refuse_missing(
        self, error: InputError, keywords: Collection[str], indices: tuple[int, ...]
    ) -> None:
        """Refuses the lack of a parameter, unless it may stand on a line that was not applied."""
        if not self.is_unread(keywords, indices):
            self.refuse(error, (tuple(keywords), indices))
