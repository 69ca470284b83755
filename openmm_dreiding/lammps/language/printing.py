"""Where a print command or a fix print writes."""

from __future__ import annotations

from dataclasses import dataclass

from .command import Words
from .files import Files


@dataclass
class Destination:
    """The screen, a file or both."""

    file: str | None = None
    appends: bool = False
    screen: bool = True
    title: str | None = None

    @classmethod
    def read(cls, words: Words, titled: bool) -> Destination:
        """Reads the keywords that follow the text."""
        found = cls()
        while words:
            last = "title" if titled else "universe"
            key = words.choice("print keyword", ("file", "append", "screen", last))
            if key in ("file", "append"):
                found.file, found.appends = words.word("a file"), key == "append"
            elif key == "title":
                found.title = words.word("a title")
            elif key == "screen":
                found.screen = words.boolean()
            else:  # there is one partition
                words.boolean()
        return found

    def write(self, text: str, files: Files) -> None:
        """Writes a line. The file must be open."""
        if self.screen:
            files.say(text)
        if self.file:
            files.append(self.file, text + "\n")
