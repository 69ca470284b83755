"""Reads a ``.key`` file and the ``.prm`` files it names as Tinker does."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..core.errors import InputError, Source, suggest
from ..core.text import is_integer
from ..models.polarizable.parameter_set import ParameterSet
from ..models.polarizable.parameters import Parameters
from ..models.polarizable.settings import (
    NONBONDED_TERMS,
    PolarizableSettings,
    Range,
    ewald_coefficient,
)
from .keywords import HARMLESS, UNSUPPORTED, UNSUPPORTED_PARAMETERS, is_harmless
from .parameter_lines import PARAMETER_KEYWORDS, ParameterReader
from .records import Record, first_of_each_keyword, is_prose, read_records
from .setting_lines import FORCE_FIELD_KEYWORDS, KEY_KEYWORDS, apply_setting

VALENCE_TERMS = (
    *("bond", "angle", "strbnd", "ureybrad", "opbend"),
    *("torsion", "pitors", "strtor", "angtor", "tortor"),
)
_ABSENT_TERMS = (
    *("angang", "opdist", "improp", "imptor", "charge"),
    *("chgdpl", "dipole", "solvate", "restrain", "extra"),
)
_SWITCHES = {
    **{f"{term}term": term for term in (*VALENCE_TERMS, "vdw", "repulsion", "dispersion")},
    "multipoleterm": "multipole",
    "polarizeterm": "polarization",
    "chgtrnterm": "transfer",
    "chgflxterm": "flux",
    **{f"{term}term": term for term in _ABSENT_TERMS},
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
_CELL_KEYWORDS = {
    **{f"{axis}-axis": i % 3 for i, axis in enumerate("abcxyz")},
    **{"alpha": 3, "beta": 4, "gamma": 5},
}
_KEY_FLAGS = frozenset(["truncate", "octahedron", "dodecahedron"])
_CONSTRAINTS = frozenset(["freeze", "rattle", "freeze-distance", "rattle-distance"])
# Tinker acts on these in either file, and on the rest only in a key file.
_ANYWHERE = frozenset(
    [*FORCE_FIELD_KEYWORDS, *_SWITCHES, *_UNITS, *_CHOICES, *_FLAGS, "electric"]
    + ["polar-eps", "polar-iter", "delta-halgren", "gamma-halgren"]
)
KNOWN_KEYWORDS = frozenset(
    [*_ANYWHERE, *KEY_KEYWORDS, *_RANGE_KEYWORDS, *_CELL_KEYWORDS, *_KEY_FLAGS, *_CONSTRAINTS]
    + [*PARAMETER_KEYWORDS, *UNSUPPORTED, *UNSUPPORTED_PARAMETERS, "opt-coeff"]
    + ["heavy-hydrogen"]
)
_QUOTED = re.compile(r'"([^"]*)"')


@dataclass
class KeyFile:
    """What a key file says beyond the force field."""

    cell: list[float] = field(default_factory=lambda: [0.0] * 6)  # zero where it is not given
    constraints: list[Record] = field(default_factory=list)
    ranges: list[Record] = field(default_factory=list)
    hydrogen_mass: float | None = None
    foreign: list[Record] = field(default_factory=list)  # matter only if their classes are used


def read_tinker_parameters(coordinates: Path, key: Path | None) -> tuple[ParameterSet, KeyFile]:
    """The force field for a coordinate file, with Tinker's defaults."""
    key = key or _first_existing(_beside(coordinates, ".key"))
    records = read_records(key) if key else []
    files = _parameter_files(coordinates, key, records)
    settings = PolarizableSettings(
        coulomb=332.0637133,
        bohr=0.529177210544,
        scales={name: [0.0, 0.0, 1.0, 1.0] for name in ("vdw", "rep", "disp", "mpole", "polar")}
        | {"intra": [0.0, 0.0, 0.5, 1.0], "induce": [1.0] * 4},
        group_scales={"direct": 0.0, "mutual": 1.0},
        terms={*NONBONDED_TERMS, *VALENCE_TERMS, "flux"},
    )
    source = Source(str(files[0][0] if files else key))
    parameter_set, extras = ParameterSet("Tinker", Parameters(), settings, source), KeyFile()
    tables = ParameterReader(parameter_set.parameters)
    for path, named_at in files:
        for record in read_records(path, named_at):
            if not is_prose(record):
                _read_prm_record(parameter_set, tables, extras, record)
    unknown = [r for r in records if not _read_key_record(parameter_set, tables, extras, r)]
    parameter_set.warnings += map(unknown_keyword, first_of_each_keyword(unknown))
    for scales in settings.scales.values():  # Tinker reads 2.0 as "divide by 2"
        scales[:] = [1 / scale if scale > 1 else scale for scale in scales]
    settings.group_scales = {k: 1 / v if v > 1 else v for k, v in settings.group_scales.items()}
    parameter_set.check_repulsion_convention()
    return parameter_set, extras


def unknown_keyword(record: Record) -> InputError:
    """The warning for a keyword that is neither supported nor known to be harmless."""
    return record.error(
        "unknown keyword, skipped", suggest(record.keyword, KNOWN_KEYWORDS | HARMLESS)
    )


def _add_parameter(
    tables: ParameterReader, extras: KeyFile, record: Record, overrides: bool
) -> None:
    if record.keyword == "tortors" and len(record.words) > 7:  # it names a kind of residue
        extras.foreign.append(record)
    else:
        tables.add(record, overrides)


def _read_prm_record(
    parameter_set: ParameterSet, tables: ParameterReader, extras: KeyFile, record: Record
) -> None:
    if record.keyword in PARAMETER_KEYWORDS:
        _add_parameter(tables, extras, record, overrides=False)
    elif record.keyword in _ANYWHERE:
        _apply(parameter_set.settings, record)
    elif record.keyword in ("external-field", "reactionfield"):
        parameter_set.problems.append(_unsupported(record))
    elif record.keyword in KNOWN_KEYWORDS - UNSUPPORTED_PARAMETERS.keys():
        if len(record.words) < 2 or is_integer(record.words[0]):
            parameter_set.warnings.append(
                record.error("skipped: Tinker reads it only in a key file")
            )
    elif not is_harmless(record.keyword) and record.words and is_integer(record.words[0]):
        extras.foreign.append(record)


def _read_key_record(
    parameter_set: ParameterSet, tables: ParameterReader, extras: KeyFile, record: Record
) -> bool:
    keyword, settings = record.keyword, parameter_set.settings
    settings.sources[keyword] = record.source
    if keyword in PARAMETER_KEYWORDS:
        _add_parameter(tables, extras, record, overrides=True)
    elif keyword in _ANYWHERE or keyword in KEY_KEYWORDS:
        _apply(settings, record)
    elif keyword in _RANGE_KEYWORDS:
        extras.ranges.append(record)
    elif keyword in _CELL_KEYWORDS:  # the first line counts
        index = _CELL_KEYWORDS[keyword]
        extras.cell[index] = extras.cell[index] or record.positive()
    elif keyword in _KEY_FLAGS:
        settings.flags.add(keyword)
    elif keyword in _CONSTRAINTS:
        extras.constraints.append(record)
    elif keyword == "heavy-hydrogen":
        extras.hydrogen_mass = record.positive() if record.words else 4.0
    elif keyword == "opt-coeff":
        weights = record.numbers(2, 7)
        while len(weights) > 2 and not weights[-1]:
            weights.pop()
        settings.extrapolation = tuple(weights)
    elif keyword in UNSUPPORTED_PARAMETERS:
        extras.foreign.append(record)
    elif keyword in UNSUPPORTED:
        parameter_set.problems.append(_unsupported(record))
    else:
        return is_harmless(keyword)
    return True


def _unsupported(record: Record) -> InputError:
    return record.error(f"there is no support for {UNSUPPORTED[record.keyword]}")


def _apply(settings: PolarizableSettings, record: Record) -> None:
    keyword = record.keyword
    settings.sources[keyword] = record.source
    if keyword in _SWITCHES:
        _switch(settings.terms, record)
    elif keyword in _UNITS:
        settings.numbers[keyword] = record.number()
    elif keyword in _CHOICES:
        settings.choices[keyword] = record.choice(_CHOICES[keyword])
    elif keyword in _FLAGS:
        settings.flags.add(keyword)
    elif keyword == "electric":
        settings.coulomb = record.positive()
    else:
        apply_setting(settings, record)


def _switch(terms: set[str], record: Record) -> None:
    value = record.choice(["none", "only"]) if record.words else ""
    if term := _SWITCHES[record.keyword]:
        if value == "only":
            terms &= {"flux"}
        (terms.discard if value == "none" else terms.add)(term)
    elif value:
        valence_off = (record.keyword == "valenceterm") == (value == "none")
        terms -= set(VALENCE_TERMS if valence_off else NONBONDED_TERMS)


def _beside(coordinates: Path, suffix: str) -> list[Path]:
    name = coordinates.name.removesuffix(".gz")
    stem = name.rpartition(".")[0] or name
    return [coordinates.with_name(stem + suffix), coordinates.with_name("tinker" + suffix)]


def _first_existing(paths: list[Path]) -> Path | None:
    for path in paths:
        try:
            if path.is_file():
                return path
        except OSError:  # such as a name that is too long
            continue
    return None


def _parameter_files(
    coordinates: Path, key: Path | None, records: list[Record]
) -> list[tuple[Path, Source | None]]:
    """Tinker reads NAME.prm and tinker.prm if they exist, then every file that the key names."""
    files: dict[Path, tuple[Path, Source | None]] = {
        path.resolve(): (path, None)
        for path in _beside(coordinates, ".prm")
        if _first_existing([path])
    }
    for record in records:
        if record.keyword not in ("parameters", "parameter") or key is None:
            continue
        if not record.words:
            raise record.error("expected the name of a .prm file")
        quoted = _QUOTED.match(record.text)
        name = (quoted[1] if quoted else record.text.split()[0]).replace("\\", "/")
        if name.lower() == "none":
            return []
        if name.startswith("~/"):
            name = str(Path.home()) + name[1:]
        folders = (key.parent, coordinates.parent)
        found = _first_existing([f / (name + end) for f in folders for end in ("", ".prm")])
        if found is None:
            missing = key.parent / (name if name.lower().endswith(".prm") else name + ".prm")
            return [(missing, record.source)]  # reading it reports the line, with a suggestion
        files.setdefault(found.resolve(), (found, record.source))
    if not files and not any(record.keyword == "atom" for record in records):
        if key is None:
            names = " or ".join(path.name for path in _beside(coordinates, ".key"))
            raise Source(str(coordinates)).error(f"found no key file: looked for {names} beside it")
        raise Source(str(key)).error("no force field is named", hint="add 'parameters FILE.prm'")
    return list(files.values())


def fit_to_box(
    settings: PolarizableSettings, extras: KeyFile, lengths: tuple[float, ...] | None
) -> None:
    """Sets the cutoffs and Ewald sums, whose defaults depend on the box (Å)."""
    reach = math.inf if lengths is None else 9.0
    cutoffs = {"vdw": reach, "dispersion": reach, "multipole": reach}
    cutoffs |= {"repulsion": 6.0, "transfer": 6.0, "ewald": 7.0, "dewald": 7.0}
    tapers = dict.fromkeys(cutoffs, 0.9)
    for record in extras.ranges:
        prefix, _, what = record.keyword.rpartition("-")
        for term in [_TERM_PREFIXES.get(prefix, prefix)] if prefix else list(cutoffs):
            (cutoffs if what == "cutoff" else tapers)[term] = record.positive()
    for term, cutoff in cutoffs.items():
        taper = tapers[term] * cutoff if tapers[term] < 1 else tapers[term]
        settings.ranges[term] = Range(cutoff, math.inf if "truncate" in settings.flags else taper)
    ranges = settings.ranges
    ranges["multipole"].taper = math.inf  # Tinker reads mpole-taper, but never uses it
    for flag, term in (("ewald", "multipole"), ("dewald", "dispersion")):
        cutoff = ranges.pop(flag).cutoff
        if flag in settings.flags:
            if lengths is None:
                raise settings.sources[flag].error(
                    "an Ewald sum needs a periodic box", flag, "add a-axis, or remove this line"
                )
            ranges[term] = Range(cutoff)
    ranges["polarization"] = replace(ranges["multipole"])
    if lengths is None:
        return
    if min(lengths) < 6:
        raise settings.sources.get("a-axis", Source("the box")).error("the box is under 6 Å long")
    if settings.ewald["p"].alpha is None:  # unlike in LAMMPS, it does not follow ewald-alpha
        settings.ewald["p"].alpha = ewald_coefficient(ranges["multipole"].cutoff)
    settings.resolve_ewald(lengths, even_from_16=True)
