"""Reads a ``.prm`` and a ``.key`` file as LAMMPS's ``pair_coeff`` does."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

from ..core.errors import InputError, Source
from ..core.text import is_integer
from ..models.polarizable.parameter_set import ParameterSet
from ..models.polarizable.parameters import Parameters
from ..models.polarizable.settings import (
    NONBONDED_TERMS,
    PolarizableSettings,
    Range,
    ewald_coefficient,
)
from .keywords import DYNAMICS, HARMLESS, UNSUPPORTED_PARAMETERS
from .locations import FILE_KEYWORDS
from .parameter_lines import ParameterReader
from .records import Record, first_of_each_keyword, is_prose, read_records
from .setting_lines import FORCE_FIELD_KEYWORDS, KEY_KEYWORDS, SCALE_KEYWORDS, apply_setting
from .tinker_dialect import KNOWN_KEYWORDS, unknown_keyword

_TABLES = frozenset(
    ["atom", "vdw", "vdwpr", "vdwpair", "multipole", "polarize"]
    + ["repulsion", "dispersion", "chgpen", "chgtrn"]
)
# The data file supplies these terms.
_VALENCE = frozenset(
    ["bond", "angle", "anglep", "anglef", "strbnd", "ureybrad", "opbend", "torsion", "pitors"]
    + ["tortors"]
)
# LAMMPS skips the sections under any other banner.
_SECTIONS = (
    *("Force Field", "Atom Type", "Van der Waals Param", "Van der Waals Pair", "Pauli Repulsion"),
    *("Dispersion Param", "Atomic Multipole", "Charge Penetration", "Dipole Polarizability"),
    "Charge Transfer",
)
# A deck steers its own dynamics.
_PASSED_OVER = HARMLESS.union(DYNAMICS, FILE_KEYWORDS, ["forcefield"])
_TERM_PREFIXES = {
    "vdw": "vdw",
    "repulsion": "repulsion",
    "dispersion": "dispersion",
    "mpole": "multipole",
    "ctrn": "transfer",
}
_RANGE_KEYWORDS = frozenset(
    [f"{prefix}-{what}" for prefix in _TERM_PREFIXES for what in ("cutoff", "taper")]
    + ["cutoff", "taper", "ewald-cutoff", "dewald-cutoff"]
)
_AXES = ("a-axis", "b-axis", "c-axis")
_ACCEPTED = KEY_KEYWORDS.union(FORCE_FIELD_KEYWORDS, _RANGE_KEYWORDS, _TABLES, _AXES)


def read_lammps_force_field(
    prm: Path, key: Path | None, hippo: bool, named_at: Source | None = None
) -> ParameterSet:
    """The force field, with LAMMPS's defaults for whatever the files leave out."""
    settings = PolarizableSettings(
        coulomb=332.063713,
        bohr=0.52917721067,
        scales={family: [1.0] * 4 for family, _ in SCALE_KEYWORDS.values()},
        group_scales={"direct": 0.0, "mutual": 0.0},
        terms=set(NONBONDED_TERMS),
    )
    settings.choices["radiussize"] = "diameter"  # the only one that LAMMPS has
    parameter_set = ParameterSet("LAMMPS", Parameters(), settings, Source(str(prm)))
    skipped = _read_prm(parameter_set, read_records(prm, named_at), hippo)
    records = read_records(key, named_at) if key else []
    # LAMMPS drops a whole line of a key file if "!!" stands anywhere in it.
    skipped += [record for record in records if "!!" in record.text]
    skipped += _read_key(settings, [record for record in records if "!!" not in record.text])
    for record in first_of_each_keyword(r for r in skipped if r.keyword not in _PASSED_OVER):
        if record.keyword in KNOWN_KEYWORDS:
            cause = "skipped: LAMMPS does not apply it here, but it changes Tinker's energy"
            parameter_set.warnings.append(record.error(cause))
        else:
            parameter_set.warnings.append(unknown_keyword(record, _ACCEPTED))
    if not parameter_set.parameters.atoms:
        raise parameter_set.source.error("the file defines no atom types")
    if hippo:
        parameter_set.check_repulsion_convention()
    return parameter_set


def _not_accepted(record: Record) -> InputError:
    cause = "LAMMPS does not accept it here, and it can change Tinker's energy"
    return record.error(cause, "remove the line, or use TinkerInput")


def _read_prm(parameter_set: ParameterSet, records: list[Record], hippo: bool) -> list[Record]:
    """Returns the lines that LAMMPS skips. A file without banners, which it refuses, is read."""
    skipped, tables = [], ParameterReader(parameter_set.parameters)
    has_banners = any(record.section for record in records)
    for record in records:
        keyword, in_section = record.keyword, record.section.startswith(_SECTIONS)
        is_read = in_section or not has_banners
        if keyword in _VALENCE or keyword in _PASSED_OVER or is_prose(record):
            continue
        if is_read and keyword in _TABLES:
            tables.add(_as_lammps_splits(record, hippo))
        elif is_read and keyword in FORCE_FIELD_KEYWORDS:
            apply_setting(parameter_set.settings, record)
        elif keyword == "d-equals-p" and hippo:
            pass  # LAMMPS's HIPPO always has it
        elif keyword not in KNOWN_KEYWORDS:
            if in_section:  # LAMMPS refuses it, but Tinker's own files have such slips
                skipped.append(record)
        elif in_section:
            raise _not_accepted(record)
        elif keyword not in UNSUPPORTED_PARAMETERS or record.first_index():
            skipped.append(record)
    return skipped


def _as_lammps_splits(record: Record, hippo: bool) -> Record:
    """LAMMPS joins lines of numbers to the one above, and finds a Thole width by its place."""
    words = list(record.words)
    if record.keyword != "multipole":
        words += [word for row in record.rows for word in row.words]
    if record.keyword == "polarize" and not hippo and words[2:] and is_integer(words[2]):
        words[2] += ".0"
    return replace(record, words=words)


def _read_key(settings: PolarizableSettings, records: list[Record]) -> list[Record]:
    """Returns the lines whose keyword no program knows."""
    # Without Ewald sums too, ewald-cutoff is where LAMMPS ends the polarization.
    cutoffs = {"vdw": 9.0, "repulsion": 6.0, "dispersion": 9.0, "multipole": 9.0, "transfer": 6.0}
    cutoffs |= {"ewald": 7.0, "dewald": 7.0}
    tapers = {term: 0.9 * cutoff for term, cutoff in cutoffs.items()}
    for record in records:
        settings.sources[record.keyword] = record.source
        if record.keyword in KEY_KEYWORDS:
            apply_setting(settings, record)
        elif record.keyword in _AXES:
            settings.numbers[record.keyword] = record.number()
        elif record.keyword in _RANGE_KEYWORDS:
            _apply_range(record, cutoffs, tapers)
        elif record.keyword in KNOWN_KEYWORDS and record.keyword not in _PASSED_OVER:
            raise _not_accepted(record)
    for flag, term in (("ewald", "multipole"), ("dewald", "dispersion")):
        if flag in settings.flags:
            cutoffs[term] = cutoffs[flag]
    cutoffs["polarization"] = cutoffs["ewald"]
    tapered = ("vdw", "repulsion", "transfer")
    settings.ranges = {
        term: Range(cutoffs[term], tapers[term] if term in tapered else math.inf)
        for term in NONBONDED_TERMS
    }
    known = KNOWN_KEYWORDS | _RANGE_KEYWORDS
    return [record for record in records if record.keyword not in known]


def _apply_range(record: Record, cutoffs: dict[str, float], tapers: dict[str, float]) -> None:
    prefix, _, what = record.keyword.rpartition("-")
    for term in [_TERM_PREFIXES.get(prefix, prefix)] if prefix else list(cutoffs):
        if what == "cutoff":  # which also undoes any taper line before it
            cutoffs[term] = record.positive()
            tapers[term] = 0.9 * cutoffs[term]
        elif (taper := record.number()) >= 1:
            tapers[term] = taper
        else:
            # LAMMPS negates a fraction: its polynomial starts at -r, and applies beyond +r.
            tapers[term] = -taper * cutoffs["vdw" if prefix == "ctrn" else term]


def fit_to_box(settings: PolarizableSettings, lengths: tuple[float, ...] | None) -> None:
    """Checks the key file against a box (Å), and completes its Ewald settings."""
    for axis, keyword in enumerate(_AXES):
        stated = settings.numbers.get(keyword, 0.0)
        if stated > 0 and (
            lengths is None or not math.isclose(stated, lengths[axis], rel_tol=1e-9)
        ):
            actual = "not periodic" if lengths is None else f"{lengths[axis]:.10g} long"
            raise settings.sources[keyword].error(
                f"the key file says {stated:.10g}, but the box is {actual}", keyword
            )
    for flag in sorted(settings.flags):
        if lengths is None:
            raise settings.sources[flag].error("an Ewald sum needs a periodic box", flag)
    if lengths is None:
        return
    polarization = settings.ewald["p"]
    if polarization.alpha is None:
        alpha = settings.ewald[""].alpha or ewald_coefficient(settings.ranges["multipole"].cutoff)
        polarization.alpha = alpha + (1 - alpha) / 2 * max(0.0, 6 - min(lengths))
    settings.resolve_ewald(lengths, even_from_16=False)
