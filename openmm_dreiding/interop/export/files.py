"""The files that go with a converted System or force field."""

from __future__ import annotations

import io
from pathlib import Path

import openmm
from openmm import app, unit

from ...core.errors import Source
from ...core.openmm_private import bare
from ...core.text import read_text
from ...platforms.choice import create_context
from ...platforms.table import REFERENCE

_PDB_ATOMS, _PDB_RESIDUES, _PDB_NAME, _PDB_RESIDUE_NAME = 99_999, 9_999, 4, 3
_PDB_EXTENT = 99.0  # nm


def fits_pdb(topology: app.Topology, positions: unit.Quantity) -> bool:
    """Whether the numbers, names and coordinates fit the columns of a PDB file."""
    return (
        topology.getNumAtoms() <= _PDB_ATOMS
        and topology.getNumResidues() <= _PDB_RESIDUES
        and all(len(atom.name) <= _PDB_NAME for atom in topology.atoms())
        and all(len(residue.name) <= _PDB_RESIDUE_NAME for residue in topology.residues())
        and abs(bare(positions)).max() < _PDB_EXTENT
    )


def coordinates(topology: app.Topology, positions: unit.Quantity, suffix: str) -> str:
    text = io.StringIO()
    (app.PDBFile if suffix == "pdb" else app.PDBxFile).writeFile(topology, positions, text)
    return text.getvalue()


def state(system: openmm.System, positions: unit.Quantity, velocities: unit.Quantity) -> str:
    """Positions, velocities and box in full precision, which a PDB or PDBx file rounds."""
    particles = openmm.System()
    particles.setDefaultPeriodicBoxVectors(*system.getDefaultPeriodicBoxVectors())
    for _ in range(system.getNumParticles()):
        particles.addParticle(1.0)
    context = create_context(particles, platform=REFERENCE)
    context.setPositions(positions)
    context.setVelocities(velocities)
    return openmm.XmlSerializer.serialize(context.getState(positions=True, velocities=True))


def read_system(path: Path) -> openmm.System:
    text = read_text(path, None)
    if "<System" not in text[:1000] or not text.rstrip().endswith("</System>"):
        raise Source(str(path)).error("this is not a whole System in OpenMM's XML")
    return openmm.XmlSerializer.deserialize(text)


def read_topology(path: Path) -> app.Topology:
    reader = app.PDBFile if path.suffix.lower() == ".pdb" else app.PDBxFile
    text = read_text(path, None)
    try:
        return reader(io.StringIO(text)).topology
    except Exception as error:  # the readers raise whatever a malformed line happens to cause
        raise Source(str(path)).error(f"OpenMM cannot read this file: {error!r}") from None
