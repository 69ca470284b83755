"""An OpenMM Topology for a structure, which names no elements or residues of its own."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
from openmm import Vec3, app, unit

from ...core.arrays import Floats
from ...core.bond_graph import molecule_labels
from .structure import Structure

_MASS_TOLERANCE = 0.1  # daltons; a united atom or a bead gets no element
_HEAVIEST = 98


def guess_elements(structure: Structure) -> dict[int, app.Element | None]:
    """The element of each atom type in use, from its mass."""
    table = [app.Element.getByAtomicNumber(number) for number in range(1, _HEAVIEST + 1)]
    weights = np.array([element.mass.value_in_unit(unit.dalton) for element in table])
    elements = {}
    for number in np.unique(structure.types).tolist():
        mass = structure.masses[number]
        nearest = int(np.argmin(abs(weights - mass)))
        element = table[nearest] if abs(weights[nearest] - mass) < _MASS_TOLERANCE else None
        name = structure.type_name("atom", number) + structure.type_comments.get(number, "")
        # CH2 weighs nearly as much as nitrogen, so a name that starts with C settles it.
        if element is app.element.nitrogen and re.match(r"[0-9]*C", name):
            element = None
        if element is None and 0.9 < mass < 4.1:  # deuterium, or repartitioned mass
            element = app.element.hydrogen
        elements[number] = element
    return elements


def create_topology(structure: Structure, vectors: Floats | None) -> app.Topology:
    """One residue for each run of atoms in one molecule and with one molecule ID.

    `vectors` is the box in nm.
    """
    topology = app.Topology()
    chain = topology.addChain()
    by_type = guess_elements(structure)
    elements = [by_type[number] for number in structure.types.tolist()]
    ids = structure.ids.tolist()
    bonded = molecule_labels(len(ids), structure.connections["bond"].atoms)
    starts = np.flatnonzero(np.diff([bonded, structure.molecules], prepend=-1).any(axis=0))
    atoms = []
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), len(ids)], strict=True):
        symbols = [element.symbol if element else "X" for element in elements[start:end]]
        water = end - start == 3 and sorted(symbols) == ["H", "H", "O"]
        residue = topology.addResidue("HOH" if water else "MOL", chain)
        seen: Counter[str] = Counter()
        for index, symbol in enumerate(symbols, start):
            seen[symbol] += 1
            name = "O" if water and symbol == "O" else f"{symbol}{seen[symbol]}"
            atoms.append(topology.addAtom(name, elements[index], residue, str(ids[index])))
    for first, second in structure.connections["bond"].atoms.tolist():
        topology.addBond(atoms[first], atoms[second])
    if vectors is not None:
        topology.setPeriodicBoxVectors([Vec3(*row) for row in vectors.tolist()] * unit.nanometer)
    return topology
