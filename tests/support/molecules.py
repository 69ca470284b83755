"""Small Topologies and force fields written in place."""

import io

from openmm import app


def topology(elements, bonds, copies=1, edge=None, name="MOL"):
    """Copies of one molecule. A bond may have its order as a third item."""
    result = app.Topology()
    chain = result.addChain()
    for _ in range(copies):
        residue = result.addResidue(name, chain)
        atoms = [
            result.addAtom(f"{symbol}{n}", app.Element.getBySymbol(symbol), residue)
            for n, symbol in enumerate(elements)
        ]
        for a, b, *order in bonds:
            result.addBond(atoms[a], atoms[b], order=order[0] if order else None)
    if edge:
        result.setUnitCellDimensions([edge] * 3)
    return result


def template(types, bonds, charges=None, name="MOL"):
    """The Residues tag for a molecule."""
    atoms = "".join(
        f'<Atom name="A{n}" type="{kind}" charge="{charges[n] if charges else 0}"/>'
        for n, kind in enumerate(types)
    )
    links = "".join(f'<Bond atomName1="A{a}" atomName2="A{b}"/>' for a, b, *_ in bonds)
    return f'<Residues><Residue name="{name}">{atoms}{links}</Residue></Residues>'


def xml(*tags):
    """A file for ForceField."""
    return io.StringIO(f"<ForceField>{''.join(tags)}</ForceField>")
