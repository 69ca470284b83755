"""A deck as blocks of lines, each of which can be left out."""

import re
from dataclasses import dataclass, field, replace

NAME = "random"
_STAGE = re.compile(r"""(?m)(?:^|["'])(run|minimize) """)
_COMMAND = re.compile(
    r"(?m)^(?:(fix|compute|dump) \S+ \S+ (\S+)|(velocity|variable) \S+ (\w+)|([a-z]\w+))"
)


def commands_in(text):
    """Their names, followed by the style for a fix, compute, dump, velocity or variable."""
    return {" ".join(filter(None, parts)) for parts in _COMMAND.findall(text)}


@dataclass(frozen=True)
class Deck:
    """`files` holds the data file and whatever else the blocks read."""

    blocks: tuple[str, ...]
    files: dict[str, str] = field(default_factory=dict)

    @property
    def text(self):
        return "".join(f"{block}\n" for block in self.blocks)

    def write(self, folder):
        """Writes all input, and returns the deck's path."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in {**self.files, f"in.{NAME}": self.text}.items():
            (folder / name).write_text(text)
        return folder / f"in.{NAME}"

    def with_blocks(self, blocks):
        return replace(self, blocks=tuple(blocks))

    def with_includes(self, text):
        """Some of the deck's text, followed by that of the scripts that it names."""
        return "\n".join([text, *(self.files[n] for n in re.findall(r"script\.\d+", text))])

    def stages(self, index):
        """Which of `run` and `minimize` a block holds."""
        return set(_STAGE.findall(self.with_includes(self.blocks[index])))

    def block_at(self, file, line):
        """The index of the block that a line of an input file belongs to."""
        for index, block in enumerate(self.blocks):
            line -= block.count("\n") + 1
            if line <= 0 if file == f"in.{NAME}" else file in block.split():
                return index
        return 0
