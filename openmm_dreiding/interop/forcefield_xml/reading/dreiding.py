"""The DreidingValence tag, which types atoms for DREIDING's rules."""

from __future__ import annotations

from ....models.dreiding import rules
from ....models.dreiding.atoms import HYBRIDIZATIONS, TypedAtom, TypedAtoms
from ....models.dreiding.bond_orders import AmbiguousBondOrder, BondOrders, find_bond_orders
from .generator import Generator, Request, Table
from .schema import Schema, choice, real


class ValenceGenerator(Generator):
    """Acts on the atoms that have an entry, so that other files may describe other molecules."""

    SETTINGS = {"angleForm": choice("cosine", "harmonic")}
    CHILDREN = {
        "Atom": Schema(
            (1,), {"radius": real, "angle": real}, {"hybridization": choice(*HYBRIDIZATIONS)}
        )
    }

    def create(self, request: Request) -> None:
        atoms = self._typed_atoms(request)
        orders = self._bond_orders(request, atoms)
        bonds, angles = _constrain(request, atoms)
        torsions = [torsion for torsion in request.data.propers if torsion[1] in atoms]
        for terms in (
            rules.bond_terms(atoms, orders, bonds),
            *rules.angle_terms(atoms, angles, self.settings.get("angleForm") == "harmonic"),
            rules.torsion_terms(atoms, orders, torsions),
            rules.inversion_terms(atoms, request.neighbors),
        ):
            if terms.terms:
                self.add(request, terms.force())

    def _typed_atoms(self, request: Request) -> TypedAtoms:
        table, atoms = Table(request, self.entries["Atom"]), {}
        for atom, name in zip(request.data.atoms, request.types, strict=True):
            if entry := table.find(name):
                number = atom.element.atomic_number if atom.element else 0
                atoms[atom.index] = TypedAtom(number, **entry.values)
        for bond in request.data.bonds:
            if (bond.atom1 in atoms) != (bond.atom2 in atoms):
                untyped = bond.atom2 if bond.atom1 in atoms else bond.atom1
                raise self.error(f"there is no <Atom> for {request.describe(untyped)}")
        return atoms

    def _bond_orders(self, request: Request, atoms: TypedAtoms) -> BondOrders:
        """From the Topology where it has them, and otherwise from the hybridizations."""
        topology = request.data.atoms[0].residue.chain.topology
        given = {frozenset(a.index for a in b): b.order for b in topology.bonds() if b.order}
        try:
            return find_bond_orders(atoms, request.neighbors, given)
        except AmbiguousBondOrder as error:
            raise self.error(
                f"which bond of {request.describe(error.atom)} is double is ambiguous",
                "give the Topology's bonds their order",
            ) from None


def _constrain(request: Request, atoms: TypedAtoms) -> tuple[list[rules.Chain], list[rules.Chain]]:
    """Adds createSystem's constraints, and returns the bonds and the angles that get terms."""
    data, flexible = request.data, request.args.get("flexibleConstraints", False)
    bonds: list[rules.Chain] = []
    angles: list[rules.Chain] = []
    for bond in (bond for bond in data.bonds if bond.atom1 in atoms):
        ends = bond.atom1, bond.atom2
        bond.length = rules.bond_length(atoms, *ends)
        if bond.isConstrained:
            data.addConstraint(request.system, *ends, bond.length)
        if flexible or not bond.isConstrained:
            bonds.append(ends)
    for angle, held in zip(data.angles, data.isAngleConstrained, strict=True):
        if angle[1] in atoms:
            if held:
                data.addConstraint(request.system, *angle[::2], rules.angle_span(atoms, *angle))
            if flexible or not held:
                angles.append(angle)
    return bonds, angles
