"""The bonded styles of AMOEBA and HIPPO decks."""

from __future__ import annotations

import numpy as np

from ...models.polarizable.valence_forces import (
    TORSION_FOLDS,
    anharmonic_series,
    cosine_series,
    valence_force,
)
from ..language.command import Words
from ..model.builder import Builder
from ..model.tables import BONDED_STYLES, BondedStyle, Terms
from .amoeba_pair import bonded_atoms, is_switched_on, polarizable_field
from .valence import add_cosines, multiplicity, numbers

_MAX_FOURIER_TERMS = 100
_Fourier = tuple[tuple[float, int, float], ...]


def _build_class2(builder: Builder, terms: Terms) -> None:
    force = valence_force("Stretch", terms.atoms, terms.columns().T, builder.energy)
    builder.add_bonded(force, "ebond")


def _parse_angle(words: Words) -> tuple[float, ...]:
    flags = words.integer("the in-plane flag"), words.integer("the Urey-Bradley flag")
    return (*flags, *numbers("theta0", "K2", "K3", "K4", "K5", "K6")(words))


def _build_angles(builder: Builder, terms: Terms) -> None:
    def add(kind: str, atoms: np.ndarray, rows: np.ndarray, where: np.ndarray) -> None:
        if where.any():
            force = valence_force(kind, atoms[where], rows[where], builder.energy)
            builder.add_bonded(force, "eangle")

    in_plane, has_urey, degrees, *constants = terms.columns()
    rest = np.radians(degrees)
    if is_switched_on(builder.model, "angle"):
        neighbors = bonded_atoms(builder.structure)
        third = np.full(len(rest), -1)
        for index in np.flatnonzero(in_plane):
            atoms = terms.atoms[index].tolist()
            if len(neighbors[atoms[1]]) == 3:
                third[index] = next(atom for atom in neighbors[atoms[1]] if atom not in atoms)
        bends = np.column_stack([rest, *constants])
        add("Bend", terms.atoms, bends, third < 0)
        add("InPlaneBend", np.column_stack([terms.atoms, third]), bends, third >= 0)
        k1, k2, r1, r2 = terms.columns("ba")
        # LAMMPS drops the whole term where the first constant is zero, whatever the second.
        add("StretchBend", terms.atoms, np.column_stack([rest, r1, r2, k1, k2]), k1 != 0)
    if is_switched_on(builder.model, "urey"):
        k, length = terms.columns("ub")
        add(
            "Stretch",
            terms.atoms[:, ::2],
            np.column_stack([length, k, 0 * k, 0 * k]),
            has_urey != 0,
        )


def _parse_fourier(words: Words) -> _Fourier:
    count = words.integer("the number of terms", 1, _MAX_FOURIER_TERMS)
    series = tuple(
        (words.number("K"), multiplicity(words), words.number("the phase")) for _ in range(count)
    )
    return series


def _build_fourier(builder: Builder, terms: Terms) -> None:
    by_type: dict[int, _Fourier] = terms.coeffs.values[""]
    used, which = np.unique(terms.types, return_inverse=True)
    low = [[term for term in by_type[t] if term[1] <= TORSION_FOLDS] for t in used.tolist()]
    rows = np.array([cosine_series(series, TORSION_FOLDS) for series in low])[which]
    if (nonzero := rows.any(axis=1)).any():
        force = valence_force("Torsion", terms.atoms[nonzero], rows[nonzero], builder.energy)
        builder.add_bonded(force, "edihed")
    if any(term[1] > TORSION_FOLDS for t in used.tolist() for term in by_type[t]):
        high = [
            (index, *term)
            for index, term_type in enumerate(terms.types.tolist())
            for term in by_type[term_type]
            if term[1] > TORSION_FOLDS
        ]
        indices, k, folds, phases = np.transpose(high)
        add_cosines(builder, terms, terms.atoms[indices.astype(int)], k, folds, np.radians(phases))


def _build_impropers(builder: Builder, terms: Terms) -> None:
    field = polarizable_field(builder.model, builder.model.bonded["improper"].command)
    if is_switched_on(builder.model, "improper"):
        rows = np.outer(terms.columns()[0], anharmonic_series(field.settings, "opbend"))
        builder.add_bonded(valence_force("AllingerBend", terms.atoms, rows, builder.energy), "eimp")


BONDED_STYLES["bond"]["class2"] = BondedStyle(
    numbers("r0", "K2", "K3", "K4"),
    _build_class2,
    equilibrium=lambda values: values[0],
)
BONDED_STYLES["angle"]["amoeba"] = BondedStyle(
    _parse_angle,
    _build_angles,
    equilibrium=lambda values: values[2],
    extras={
        "ba": ("BondAngle Coeffs", numbers("N1", "N2", "r1", "r2")),
        "ub": ("UreyBradley Coeffs", numbers("K", "r")),
    },
)
BONDED_STYLES["dihedral"]["fourier"] = BondedStyle(_parse_fourier, _build_fourier)
BONDED_STYLES["improper"]["amoeba"] = BondedStyle(numbers("K"), _build_impropers)
