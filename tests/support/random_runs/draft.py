"""A deck in the making, with a live LAMMPS that has carried out its lines so far.

LAMMPS decides what is legal, and is asked what exists, so no model of its state is kept here. The
name of a fix, compute, dump or variable says the rest: `nvt7_g3` is a fix nvt on the group g3.
"""

import contextlib
import re
from dataclasses import dataclass

import numpy as np

from support import lammps_oracle
from support.random_runs.deck import Deck

_NAME = re.compile(r"([a-zA-Z]+)(\d+)_(\w+)(?<!_temp)(?<!_press)")  # not a fix's own computes


@dataclass(frozen=True)
class Named:
    """A fix, compute, dump or variable. For a variable, `group` is what its value depends on."""

    style: str
    serial: int
    group: str

    def __str__(self):
        return f"{self.style}{self.serial}_{self.group}"


class Draft(contextlib.ExitStack):
    """LAMMPS works in `folder` until the draft is closed."""

    def __init__(self, rng, system, folder):
        super().__init__()
        self.rng, self.system, self._folder = rng, system, folder
        self.blocks, self.files = [], {}
        self._serial = 0
        self.replay()

    @property
    def deck(self):
        return Deck(tuple(self.blocks), self.files)

    def replay(self):
        """Starts LAMMPS afresh, since a command that fails can leave half of its work behind."""
        self.close()
        self.lammps = self.enter_context(lammps_oracle.session(self._folder))
        self._execute("\n".join(self.blocks))

    def _execute(self, text):
        (self._folder / "block").write_text(text + "\n")
        self.lammps.file("block")

    def append(self, block):
        """Adds a block, and says whether LAMMPS took it."""
        try:
            self._execute(block)
        except Exception:  # the only class that its module raises
            self.replay()
            return False
        self.blocks.append(block)
        return True

    def undo(self):
        self.blocks.pop()
        self.replay()

    def add_file(self, stem, text):
        """Adds an input file, and returns its name."""
        name = f"{stem}.{self.serial()}"
        self.files[name] = text + "\n"
        (self._folder / name).write_text(text + "\n")
        return name

    def serial(self):
        self._serial += 1
        return self._serial

    def new(self, style, group):
        """A name that is not in use."""
        return Named(re.sub("[^a-zA-Z]", "", style), self.serial(), group)

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, options):
        """One of the options. If there is none, the command that asked is given up."""
        options = list(options)
        if not options:
            raise NotNow
        return options[self.rng.integers(len(options))]

    def some(self, options, low, high):
        """From `low` to `high` of the options, in any order."""
        options = list(options)
        return [options[i] for i in self.rng.permutation(len(options))[: self.integer(low, high)]]

    def keywords(self, *options, most=3):
        return " ".join(self.some(options, 0, most))

    def integer(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def number(self, low, high, unit=1.0):
        """Four digits, so that the six of LAMMPS's data files hold all of a coefficient."""
        return f"{self.rng.uniform(low, high) * unit:.4g}"

    def flag(self):
        return self.pick(["yes", "no", "yes", "no", "on", "off", "true", "false"])

    def named(self, category, *styles):
        """The fixes, computes, dumps or variables of these styles, or of any."""
        matches = (_NAME.fullmatch(name or "") for name in self.lammps.available_ids(category))
        found = [Named(match[1], int(match[2]), match[3]) for match in matches if match]
        return [name for name in found if not styles or name.style in styles]

    def groups(self):
        """Each group's members, in order of atom ID."""
        bits = lammps_oracle.per_atom(self.lammps, "mask")
        names = enumerate(self.lammps.available_ids("group"))
        return {name: (bits >> bit & 1).astype(bool) for bit, name in names if name}

    def group(self, least=3):
        """A group with at least so many atoms."""
        names = [name for name, members in self.groups().items() if members.sum() >= least]
        return self.pick(names)

    def per_atom(self, name):
        return lammps_oracle.per_atom(self.lammps, name)

    def box(self):
        """The low and the high corner."""
        return map(np.array, self.lammps.extract_box()[:2])

    def has(self, pattern):
        """Whether a line so far begins with this."""
        return bool(re.search(f"(?m)^(?:{pattern})", self.deck.with_includes(self.deck.text)))

    def has_stage_since(self, line):
        """Whether a stage follows the last line that begins with this."""
        text = re.split(f"(?m)^(?:{line})", self.deck.text)[-1]
        return bool(re.search("(?m)^(run |minimize |include script)", text))

    def has_forces(self):
        """Before a stage, and after replicate, LAMMPS's forces are whatever its memory held."""
        return self.has_stage_since("clear|replicate")


class NotNow(Exception):
    """A command has nothing to act on."""


def require(condition):
    if not condition:
        raise NotNow
