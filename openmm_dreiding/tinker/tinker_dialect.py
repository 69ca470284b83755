"""Reads a ``.key`` file and the ``.prm`` files it names as Tinker does."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..core.errors import InputError, Source, suggest
from ..core.text import is_integer, is_number
from ..models.polarizable.parameter_set import ParameterSet
from ..models.polarizable.parameters import Parameters
from ..models.polarizable.refusals import Refusals
from ..models.polarizable.settings import (
    NONBONDED_TERMS,
    PolarizableSettings,
    Range,
    ewald_coefficient,
)
from .constraints import KINDS
from .keywords import (
    DYNAMICS,
    HARMLESS,
    RENAMED,
    UNSUPPORTED,
    UNSUPPORTED_ANYWHERE,
    UNSUPPORTED_PARAMETERS,
)
from .locations import FILE_KEYWORDS, key_file, parameter_files, superseded
from .parameter_lines import PARAMETER_KEYWORDS, ParameterReader
from .records import Record, first_of_each_keyword, is_prose, read_records
from .setting_lines import FORCE_FIELD_KEYWORDS, KEY_KEYWORDS, WORD_KEYWORDS, apply_setting

VALENCE_TERMS = (
    *("bond", "angle", "strbnd", "ureybrad", "opbend"),
    *("torsion", "pitors", "strtor", "angtor", "tortor"),
)
_ABSENT_TERMS = (
    *("angang", "opdist", "improp", "imptor", "charge"),
    *("chgdpl", "dipole", "solvate", "restrain", "extra"),
)
# Unlike those, these have an energy without any parameter line.
_REFUSED_TERMS = {"rxnfield": "a reaction field", "metal": "ligand fields of metals"}
SWITCHES = {
    **{f"{term}term": term for term in (*VALENCE_TERMS, "vdw", "repulsion", "dispersion")},
    "multipoleterm": "multipole",
    "polarizeterm": "polarization",
    "chgtrnterm": "transfer",
    "chgflxterm": "flux",
    **{f"{term}term": term for term in (*_ABSENT_TERMS, *_REFUSED_TERMS)},
    "valenceterm": "",
    "nonbondterm": "",
}
_UNITS = frozenset(
    [f"{x}unit" for x in ("bond", "angle", "strbnd", "urey", "opbend", "pitors")]
    + ["strtorunit", "angtorunit", "tortorunit", "urey-cubic", "urey-quartic"]
)
_CHOICES = {
    "vdwindex": ("class", "type"),
    "bondtype": ("harmonic",),
    "penetration": ("gordon1",),
    "chargetransfer": ("separate",),
}
_FLAGS = frozenset(["vdw-correction", "disp-correction", "d-equals-p"])
_TERM_PREFIXES = {
    "vdw": "vdw",
    "repuls": "repulsion",
    "disp": "dispersion",
    "mpole": "multipole",
    "chgtrn": "transfer",
}
_RANGE_KEYWORDS = frozenset(
    [f"{prefix}-{what}" for prefix in _TERM_PREFIXES for what in ("cutoff", "taper")]
    + ["cutoff", "taper", "ewald-cutoff", "dewald-cutoff"]
)
CELL_KEYWORDS = {
    **{f"{axis}-axis": i % 3 for i, axis in enumerate("abcxyz")},
    **{"alpha": 3, "beta": 4, "gamma": 5},
}
_KEY_FLAGS = frozenset(["truncate", "octahedron", "dodecahedron"])
_CONSTRAINTS = frozenset(["freeze", "rattle", "freeze-distance", "rattle-distance"])
_ALL_FLAGS = _FLAGS | _KEY_FLAGS | {"ewald", "dewald"}
_DENIALS = ("no", "off", "false", "none", "0")
# Tinker acts on these in either file, and on the rest only in a key file.
_ANYWHERE = frozenset(
    [*FORCE_FIELD_KEYWORDS, *SWITCHES, *_UNITS, *_CHOICES, *_FLAGS, "electric", "forcefield"]
    + ["polar-eps", "polar-iter", "delta-halgren", "gamma-halgren", "polar-alg"]
)
# Whatever follows these on a line of a .prm file, Tinker takes it for no prose.
_NEVER_PROSE = frozenset(
    [*WORD_KEYWORDS, *SWITCHES, *_CHOICES, *_FLAGS, *UNSUPPORTED_ANYWHERE, *RENAMED, "forcefield"]
)
_USED_KEYWORDS = frozenset(
    [*_ANYWHERE, *KEY_KEYWORDS, *_RANGE_KEYWORDS, *CELL_KEYWORDS, *_KEY_FLAGS, *_CONSTRAINTS]
    + [*PARAMETER_KEYWORDS, *FILE_KEYWORDS, "polymer-cutoff", "opt-coeff", "heavy-hydrogen"]
)
KNOWN_KEYWORDS = _USED_KEYWORDS.union(
    HARMLESS, DYNAMICS, UNSUPPORTED, UNSUPPORTED_PARAMETERS, RENAMED
)
_LINE_WIDTH = 240  # Tinker drops the rest of a line
_BEFORE_REMARK = re.compile(r'(?:"[^"]*"|[^!#])*')
_FIRST_WORD = re.compile(r"[A-Za-z][^\s,:;]*")


@dataclass
class KeyFile:
    """What the files say beyond the force field."""

    cell: list[float] = field(default_factory=lambda: [0.0] * 6)  # zero where it is not given
    constraints: list[Record] = field(default_factory=list)
    ranges: list[tuple[str, float]] = field(default_factory=list)
    hydrogen_mass: float | None = None
    foreign: list[Record] = field(default_factory=list)  # matter only if their classes are used
    dynamics: list[Record] = field(default_factory=list)  # matter only to a run


def read_tinker_parameters(
    coordinates: Path, key: Path | None, refusals: Refusals
) -> tuple[ParameterSet, KeyFile]:
    """The force field for a coordinate file, with Tinker's defaults."""
    key = key or key_file(coordinates)
    records = read_records(key) if key else []
    settings = PolarizableSettings(
        coulomb=332.0637133,
        bohr=0.529177210544,
        scales={name: [0.0, 0.0, 1.0, 1.0] for name in ("vdw", "rep", "disp", "mpole", "polar")}
        | {"intra": [0.0, 0.0, 0.5, 1.0], "induce": [1.0] * 4},
        group_scales={"direct": 0.0, "mutual": 1.0},
        terms={*NONBONDED_TERMS, *VALENCE_TERMS, "flux"},
    )
    parameter_set = ParameterSet("Tinker", Parameters(), settings, Source(str(key)), [], refusals)
    reader = _Reader(parameter_set)
    files = []
    with refusals.attempt("parameters"):
        files = parameter_files(coordinates, key, records)
    parameter_set.source = Source(str(files[0][0] if files else key))
    for path, named_at in files:
        with refusals.attempt("parameters"):
            for record in read_records(path, named_at):
                if record.keyword in _NEVER_PROSE or not is_prose(record):
                    reader.read(record, in_key=False)
    for record in records:
        reader.read(record, in_key=True)
    unknown = first_of_each_keyword(r for r in records if r.keyword not in KNOWN_KEYWORDS)
    parameter_set.warnings += map(unknown_keyword, unknown)
    parameter_set.warnings += superseded([key, *(path for path, _ in files)])
    for scales in settings.scales.values():  # Tinker reads 2.0 as "divide by 2"
        scales[:] = [1 / scale if scale > 1 else scale for scale in scales]
    settings.group_scales = {k: 1 / v if v > 1 else v for k, v in settings.group_scales.items()}
    parameter_set.check_repulsion_convention()
    return parameter_set, reader.extras


def unknown_keyword(record: Record, known: Collection[str] = KNOWN_KEYWORDS) -> InputError:
    """The warning for a word that no version of Tinker acts on."""
    return record.error("unknown keyword, skipped", suggest(record.keyword, sorted(known)))


class _Reader:
    """Applies the records of the ``.prm`` files, then those of the key file."""

    def __init__(self, parameter_set: ParameterSet) -> None:
        self.extras = KeyFile()
        self._settings, self._warnings = parameter_set.settings, parameter_set.warnings
        self._refusals = parameter_set.refusals
        self._tables = ParameterReader(parameter_set.parameters)

    def read(self, record: Record, in_key: bool) -> None:
        keyword = record.keyword
        index = record.first_index() if keyword in PARAMETER_KEYWORDS else 0
        with self._refusals.attempt(RENAMED.get(keyword, keyword), index):
            if keyword in UNSUPPORTED_PARAMETERS and (keyword != "tortors" or record.words[7:]):
                self.extras.foreign.append(record)  # such a tortors line names a kind of residue
            elif keyword in PARAMETER_KEYWORDS:
                _check_layout(record)
                self._tables.add(record, overrides=in_key)
            elif keyword in (UNSUPPORTED if in_key else UNSUPPORTED_ANYWHERE):
                error = record.error(f"there is no support for {UNSUPPORTED[keyword]}")
                self._refusals.refuse(error, once_for=keyword)
            elif keyword in RENAMED:
                hint = f"write {RENAMED[keyword]}, or remove the line"
                raise record.error("Tinker-HP obeys this keyword, but Tinker skips it", hint)
            elif keyword in HARMLESS or keyword in FILE_KEYWORDS:
                pass
            elif keyword in DYNAMICS:
                self.extras.dynamics += [record] if in_key else []
            elif keyword not in KNOWN_KEYWORDS:
                # In a .prm file, any other line is prose.
                if not in_key and _looks_like_a_keyword_line(record):
                    self.extras.foreign.append(record)
            elif in_key or keyword in _ANYWHERE:
                _check_layout(record)
                self._settings.sources[keyword] = record.source
                self._apply(record)
            elif len(record.words) < 2 or is_integer(record.words[0]):
                self._warnings.append(record.error("skipped: Tinker reads it only in a key file"))

    def _apply(self, record: Record) -> None:
        keyword, settings, extras = record.keyword, self._settings, self.extras
        if keyword in SWITCHES:
            _switch(settings.terms, record)
        elif keyword in _UNITS:
            settings.numbers[keyword] = record.number()
        elif keyword in _CHOICES:
            settings.choices[keyword] = record.choice(_CHOICES[keyword])
        elif keyword in _ALL_FLAGS:
            settings.flags.add(keyword)
            if record.words and record.words[0].lower() in _DENIALS:
                cause = f"as in Tinker, this is switched on in spite of '{record.words[0]}'"
                self._warnings.append(record.error(cause, "to switch it off, remove the line"))
        elif keyword == "electric":
            settings.coulomb = record.positive()
        elif keyword == "forcefield":
            if [word.lower() for word in record.words[:1]] == ["mmff94"]:
                raise record.error("there is no support for MMFF94's rules of assignment")
        elif keyword == "polar-alg":
            if record.words:
                record.choice(["1", "2", "5"])  # the solvers that converge; 3 is truncated
        elif keyword in _RANGE_KEYWORDS:
            extras.ranges.append((keyword, record.positive()))
        elif keyword in CELL_KEYWORDS:  # the first line counts
            index = CELL_KEYWORDS[keyword]
            extras.cell[index] = extras.cell[index] or record.positive()
        elif keyword in _CONSTRAINTS:
            extras.constraints.append(record)
        elif keyword == "heavy-hydrogen":
            extras.hydrogen_mass = record.positive() if record.words else 4.0
        elif keyword == "opt-coeff":
            weights = record.numbers(2, 7)
            while len(weights) > 2 and not weights[-1]:
                weights.pop()
            settings.extrapolation = tuple(weights)
        elif keyword != "polymer-cutoff":  # which is judged once the box is known
            apply_setting(settings, record)


def _looks_like_a_keyword_line(record: Record) -> bool:
    has_value = bool(record.words) and is_number(record.words[0])
    return has_value or ("-" in record.keyword and len(record.words) < 2)


def _check_layout(record: Record) -> None:
    """Refuses a line from which Tinker would take something else than it seems to say."""
    rows = record.rows[:4] if record.keyword == "multipole" else []
    for offset, part in enumerate([record, *rows]):
        if part.source.line != (record.source.line or 0) + offset:
            raise record.error("Tinker drops a multipole whose five lines do not follow each other")
        code = part.line
        if "!" in code or "#" in code:
            code = _BEFORE_REMARK.findall(code)[0]
            *before, last = code.split()
            if not code[-1].isspace() and (len(before) < 2 or is_number(last)):
                cause = "Tinker does not read a word that touches a remark"
                raise part.source.error(cause, last, "put a space between them")
        if len(code.rstrip()) > _LINE_WIDTH:
            raise record.error(f"Tinker reads only the first {_LINE_WIDTH} characters of a line")
    if not record.words and (word := _FIRST_WORD.search(record.text)):
        choices = ("none", "only") if record.keyword in SWITCHES else (*KINDS, "angles")
        if record.keyword in (*SWITCHES, "freeze", "rattle") and word[0].lower() in choices:
            raise record.source.error("Tinker obeys this word in spite of the remark sign", word[0])


def _switch(terms: set[str], record: Record) -> None:
    value = record.choice(["none", "only"]) if record.words else ""
    if term := SWITCHES[record.keyword]:
        if term in _REFUSED_TERMS and value != "none":
            raise record.error(f"there is no support for {_REFUSED_TERMS[term]}")
        if value == "only":
            terms &= {"flux"}
        (terms.discard if value == "none" else terms.add)(term)
    elif value:
        valence_off = (record.keyword == "valenceterm") == (value == "none")
        terms -= set(VALENCE_TERMS if valence_off else NONBONDED_TERMS)


def fit_to_box(
    settings: PolarizableSettings, extras: KeyFile, lengths: tuple[float, ...] | None
) -> None:
    """Sets the cutoffs and Ewald sums, whose defaults depend on the box (Å)."""
    reach = math.inf if lengths is None else 9.0
    cutoffs = {"vdw": reach, "dispersion": reach, "multipole": reach}
    cutoffs |= {"repulsion": 6.0, "transfer": 6.0, "ewald": 7.0, "dewald": 7.0}
    tapers = dict.fromkeys(cutoffs, 0.9)
    for keyword, value in extras.ranges:
        prefix, _, what = keyword.rpartition("-")
        for term in [_TERM_PREFIXES.get(prefix, prefix)] if prefix else list(cutoffs):
            (cutoffs if what == "cutoff" else tapers)[term] = value
    for term, cutoff in cutoffs.items():
        taper = tapers[term] * cutoff if tapers[term] < 1 else tapers[term]
        settings.ranges[term] = Range(cutoff, math.inf if "truncate" in settings.flags else taper)
    ranges = settings.ranges
    ranges["multipole"].taper = math.inf  # Tinker reads mpole-taper, but never uses it
    for flag, term in (("ewald", "multipole"), ("dewald", "dispersion")):
        cutoff = ranges.pop(flag).cutoff
        if flag in settings.flags:
            ranges[term] = Range(cutoff)
    ranges["polarization"] = replace(ranges["multipole"])
    if lengths is None:
        return
    if settings.ewald["p"].alpha is None:  # unlike in LAMMPS, it does not follow ewald-alpha
        settings.ewald["p"].alpha = ewald_coefficient(ranges["multipole"].cutoff)
    settings.resolve_ewald(lengths, even_from_16=True)
