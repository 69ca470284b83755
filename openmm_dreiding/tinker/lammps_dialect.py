"""Reads a ``.prm`` and a ``.key`` file as LAMMPS's ``pair_coeff`` does."""

from __future__ import annotations

import math
from pathlib import Path

from ..core.errors import Source, suggest
from ..models.polarizable.parameter_set import ParameterSet
from ..models.polarizable.parameters import Parameters
from ..models.polarizable.settings import (
    NONBONDED_TERMS,
    PolarizableSettings,
    Range,
    ewald_coefficient,
)
from .keywords import is_harmless
from .parameter_lines import ParameterReader
from .records import Record, first_of_each_keyword, is_prose, read_records
from .setting_lines import FORCE_FIELD_KEYWORDS, KEY_KEYWORDS, SCALE_KEYWORDS, apply_setting
from .tinker_dialect import KNOWN_KEYWORDS, UNSUPPORTED_PARAMETERS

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
    *("force field", "atom type", "van der waals pa", "pauli repulsion", "dispersion param"),
    *("atomic multipole", "charge penetration", "dipole polarizability", "charge transfer"),
)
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
    skipped = _read_prm(parameter_set, read_records(prm, named_at))
    records = read_records(key, named_at) if key else []
    # LAMMPS drops a whole line of a key file if "!!" stands anywhere in it.
    skipped += [record for record in records if "!!" in record.text]
    skipped += _read_key(settings, [record for record in records if "!!" not in record.text])
    for record in first_of_each_keyword(r for r in skipped if not is_harmless(r.keyword)):
        if record.keyword in KNOWN_KEYWORDS:
            cause = "skipped: LAMMPS does not apply it here, but it changes Tinker's energy"
            parameter_set.warnings.append(record.error(cause))
        else:
            hint = suggest(record.keyword, KEY_KEYWORDS | FORCE_FIELD_KEYWORDS | _RANGE_KEYWORDS)
            parameter_set.warnings.append(record.error("unknown keyword, skipped", hint))
    if not parameter_set.parameters.atoms:
        raise parameter_set.source.error("the file defines no atom types")
    if hippo:
        parameter_set.check_repulsion_convention()
    return parameter_set


def _read_prm(parameter_set: ParameterSet, records: list[Record]) -> list[Record]:
    skipped, tables = [], ParameterReader(parameter_set.parameters)
    for record in records:
        if is_prose(record) or record.keyword in _VALENCE:
            continue
        is_read = not record.section or record.section.startswith(_SECTIONS)
        if is_read and record.keyword in _TABLES:
            tables.add(record)
        elif is_read and record.keyword in FORCE_FIELD_KEYWORDS:
            apply_setting(parameter_set.settings, record)
        elif record.keyword == "d-equals-p":
            pass  # LAMMPS's HIPPO always has it
        elif record.keyword in KNOWN_KEYWORDS - UNSUPPORTED_PARAMETERS.keys() or (
            record.words and record.words[0][-1].isdigit() and record.section
        ):
            skipped.append(record)
    return skipped


def _read_key(settings: PolarizableSettings, records: list[Record]) -> list[Record]:
    # Without Ewald sums too, ewald-cutoff is where LAMMPS ends the polarization.
    cutoffs = {"vdw": 9.0, "repulsion": 6.0, "dispersion": 9.0, "multipole": 9.0, "transfer": 6.0}
    cutoffs |= {"ewald": 7.0, "dewald": 7.0}
    tapers = {term: 0.9 * cutoff for term, cutoff in cutoffs.items()}
    skipped = []
    for record in records:
        settings.sources[record.keyword] = record.source
        if record.keyword in KEY_KEYWORDS:
            apply_setting(settings, record)
        elif record.keyword in _AXES:
            settings.numbers[record.keyword] = record.number()
        elif record.keyword in _RANGE_KEYWORDS:
            _apply_range(record, cutoffs, tapers)
        else:
            skipped.append(record)
    for flag, term in (("ewald", "multipole"), ("dewald", "dispersion")):
        if flag in settings.flags:
            cutoffs[term] = cutoffs[flag]
    cutoffs["polarization"] = cutoffs["ewald"]
    tapered = ("vdw", "repulsion", "transfer")
    settings.ranges = {
        term: Range(cutoffs[term], tapers[term] if term in tapered else math.inf)
        for term in NONBONDED_TERMS
    }
    return skipped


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
