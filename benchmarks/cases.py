"""The decks that are timed, each written into a scratch folder from the real inputs."""

import re
import shutil
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared" / "cases" / "lammps"
LAMMPS_BENCH = Path(sysconfig.get_path("purelib")) / "lammps" / "share" / "lammps" / "bench"
COPIES = (3, 2, 2)  # of the box, in an enlarged case

_OUTPUT = re.compile(r"\s*(log|dump\w*|write_\w+|restart|print|thermo|thermo_\w+)\s")


def _first_stage(text: str) -> str:
    """A deck up to its first run, with no output: neither side should be timed writing files."""
    lines = re.sub(r"&[ \t]*\n", "", re.split(r"(?m)^\s*run\s", text)[0]).split("\n")
    return "\n".join(line for line in lines if not _OUTPUT.match(line)) + "\n"


def _replicated(text: str, copies: str) -> str:
    return re.sub(r"(?m)^(read_data.*)$", rf"\1\nreplicate {copies}", text)


def enlarged(deck: Path) -> Path:
    """A deck beside this one, with twelve times the atoms."""
    large = deck.with_name("in.enlarged")
    large.write_text(_replicated(deck.read_text(), " ".join(map(str, COPIES))))
    return large


def methanol(text: str, copies: str = "4 4 4") -> str:
    return _replicated(re.sub(r"(?m)^neighbor .*", "neighbor 2.0 bin", text), copies)


def hydrogen_bonds(text: str) -> str:
    """Methanol with the hydrogen bond as its only pair style; the bonded terms stay.

    Under `hybrid`, LAMMPS lists only oxygen pairs, which is its fastest way to do this.
    """
    text = re.sub(r"(?m)^(kspace_style|pair_coeff|pair_modify).*\n", "", methanol(text))
    text = re.sub(r"(?m)^pair_style.*", "pair_style hybrid hbond/dreiding/lj 4 9 11 90", text)
    return text + "pair_coeff * * none\npair_coeff 4 4 hbond/dreiding/lj 2 i 4.0 2.75\n"


@dataclass(frozen=True)
class Case:
    title: str
    deck: Path
    steps: int
    """How many steps one timing takes: enough for several neighbour-list builds."""
    edit: Callable[[str], str] = str
    openmp: bool = True
    """Whether LAMMPS has threaded styles for it."""

    def write(self, folder: Path) -> Path:
        """Write the deck, and the files beside the original, into a folder."""
        for source in self.deck.parent.iterdir():
            if source.is_file():
                shutil.copyfile(source, folder / source.name)
        deck = folder / "in.benchmark"
        deck.write_text(self.edit(_first_stage(self.deck.read_text())))
        return deck


_METHANOL = SHARED / "dreiding" / "in.dreiding"
CASES = {
    "hbond": Case("hydrogen bonds alone", _METHANOL, 100, hydrogen_bonds),
    "methanol": Case("methanol", _METHANOL, 100, methanol),
    "charmmfsw": Case("charmmfsw", SHARED / "charmmfsw" / "in.charmmfsw", 50),
    "rhodo": Case("rhodopsin", LAMMPS_BENCH / "in.rhodo", 50),
    "ubiquitin": Case("AMOEBA ubiquitin", SHARED / "amoeba" / "in.ubiquitin", 10, openmp=False),
    "hippo": Case("HIPPO water", SHARED / "amoeba" / "in.water_box.hippo", 100, openmp=False),
}
