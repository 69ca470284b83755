"""toParmed and fromParmed."""

import numpy as np
import openmm
import pytest
from openmm import app, unit
from support import charmm_files
from support.stock import assert_same, evaluate, names, only

from openmm_dreiding import LammpsInput, TinkerInput, applyForceSwitch, fromParmed, toParmed
from openmm_dreiding.core.errors import InputWarning

PME = {"nonbondedMethod": app.PME, "ewaldErrorTolerance": 1e-6}


def test_methanol_there_and_back(parmed, shared):
    deck = LammpsInput(shared / "cases" / "lammps" / "dreiding" / "in.dreiding")
    with pytest.warns(InputWarning, match="will lack: the hydrogen bonds"):
        structure = toParmed(deck)
    assert [atom.type for atom in structure.residues[63]] == ["C_3", "O_3", *["H_"] * 3, "H___A"]
    system = fromParmed(structure, nonbondedCutoff=0.85, **PME)
    assert {"LJCoulombForce", "CharmmDihedralForce", "DreidingHbondForce"} <= set(names(system))
    for index in reversed([i for i, n in enumerate(names(system)) if n == "DispersionCorrection"]):
        system.removeForce(index)
    expected = evaluate(deck.createSystem(1e-7), deck.positions)
    assert_same(evaluate(system, structure.positions), expected, 5e-5, 1e-5)


@pytest.fixture
def peptide(shared, tmp_path):
    """The cmap deck, with pairs that reach every atom and that ParmEd can express."""
    folder = shared / "cases" / "lammps" / "cmap"
    for name in ("gagg.data", "charmm22.cmap"):
        (tmp_path / name).symlink_to(folder / name)
    text = (folder / "in.cmap").read_text().replace("p p p", "f f f")
    text = text.replace("lj/charmmfsw/coul/charmmfsh 8 12", "lj/charmm/coul/charmm 90 99")
    (tmp_path / "in.deck").write_text(text.replace("charmmfsw", "charmm"))
    return LammpsInput(tmp_path / "in.deck")


def test_a_charmm_deck_keeps_its_energy_in_parmed_and_in_a_saved_file(parmed, peptide, tmp_path):
    expected = evaluate(peptide.createSystem(), peptide.positions)
    structure = toParmed(peptide)
    assert_same(evaluate(structure.createSystem(), structure.positions), expected, 1e-6, 1e-6)
    assert_same(evaluate(fromParmed(structure), structure.positions), expected, 1e-6, 1e-6)
    structure.save(str(tmp_path / "saved.parm7"))
    saved = app.AmberPrmtopFile(str(tmp_path / "saved.parm7")).createSystem()
    # The format scales charges by CHARMM's Coulomb constant, which is 2e-5 larger.
    assert_same(evaluate(saved, peptide.positions), expected, 5e-5, 5e-4)
    structure.save(str(tmp_path / "saved.top"))
    saved = app.GromacsTopFile(str(tmp_path / "saved.top")).createSystem()
    assert_same(evaluate(saved, peptide.positions), expected, 1e-6, 1e-6)
    for suffix in ("psf", "pdb", "gro"):
        structure.save(str(tmp_path / f"saved.{suffix}"))
        assert len(parmed.load_file(str(tmp_path / f"saved.{suffix}")).atoms) == len(expected[1])


def test_two_cmaps_on_the_same_types_are_named(parmed, peptide, tmp_path):
    path = tmp_path / "in.deck"
    path.write_text(path.read_text().replace("special_bonds", "set atom * type 1\nspecial_bonds"))
    with pytest.warns(InputWarning, match="different CMAPs on the same atom types"):
        toParmed(LammpsInput(path))


def test_no_type_is_named_by_a_number_which_gromacs_refuses(parmed, shared):
    structure = toParmed(LammpsInput(shared / "cases" / "lammps" / "peptide" / "in.peptide"))
    assert {atom.type for atom in structure.atoms} == {f"T{n}" for n in range(1, 15)}


def test_a_tinker_system_gives_its_atoms_and_a_warning(parmed, shared):
    source = TinkerInput(shared / "cases" / "tinker" / "hippo-ice-xiii.xyz")
    with pytest.warns(InputWarning, match="HippoForce"):
        structure = toParmed(source)
    assert np.allclose(structure.coordinates, source.positions.value_in_unit(unit.angstrom))
    box = source.topology.getPeriodicBoxVectors().value_in_unit(unit.angstrom)
    assert np.allclose(structure.box_vectors.value_in_unit(unit.angstrom), box, atol=1e-5)


def test_an_nbfix_of_a_type_with_the_well_of_an_earlier_type(parmed, tmp_path):
    """As CHARMM36 has for carboxylate oxygen, whose well is that of carbonyl oxygen."""
    positions = charmm_files.write(tmp_path)
    psf, prm = tmp_path / "system.psf", tmp_path / "system.prm"
    prm.write_text(prm.read_text().replace("-0.080 2.06", "-0.056 2.01"))
    stock = app.CharmmPsfFile(str(psf)).createSystem(app.CharmmParameterSet(str(prm)))
    structure = parmed.charmm.CharmmPsfFile(str(psf))
    structure.load_parameters(parmed.charmm.CharmmParameterSet(str(prm)))
    assert_same(evaluate(fromParmed(structure), positions), evaluate(stock, positions), 1e-7, 1e-7)
    assert {atom.type for atom in structure.atoms if atom.atom_type.nbfix} == {"OA", "CB"}


@pytest.mark.parametrize("nbfix", [False, True])
def test_a_psf_structure_with_a_force_switch_and_hydrogen_bonds(parmed, tmp_path, nbfix):
    positions = charmm_files.write(tmp_path, nbfix)
    psf, prm = str(tmp_path / "system.psf"), str(tmp_path / "system.prm")
    arguments = {"nonbondedMethod": app.CutoffNonPeriodic, "nonbondedCutoff": 1.2 * unit.nanometer}
    stock = app.CharmmPsfFile(psf).createSystem(app.CharmmParameterSet(prm), **arguments)
    only(stock, openmm.NonbondedForce).setReactionFieldDielectric(78.5)  # ParmEd's
    expected = evaluate(applyForceSwitch(stock), positions)
    structure = parmed.charmm.CharmmPsfFile(psf)
    structure.load_parameters(parmed.charmm.CharmmParameterSet(prm))
    found = evaluate(fromParmed(structure, forceSwitch=True, **arguments), positions)
    assert_same(found, expected, 1e-7, 1e-7)

    bond = {"donorType": "OA", "hydrogenType": "HA", "acceptorType": "OA", "depth": 9.0}
    bond |= {"distance": 0.5, "innerCutoff": 0.7, "outerCutoff": 0.7}
    custom = openmm.CustomHbondForce(
        "step(-c)*step(0.7-r)*9*(5*(0.5/r)^12-6*(0.5/r)^10)*c^4;"
        "r = distance(d1,a1); c = cos(angle(d1,d2,a1))"
    )
    for n, oxygen in enumerate(range(1, len(positions), 10)):
        custom.addDonor(oxygen, oxygen - 1, -1)
        custom.addAcceptor(oxygen, -1, -1)
        custom.addExclusion(n, n)
    custom.setForceGroup(20)
    stock.addForce(custom)
    system = fromParmed(structure, forceSwitch=True, hydrogenBonds=[bond], **arguments)
    added = evaluate(system, positions)[0] - found[0]
    assert added == pytest.approx(evaluate(stock, positions, groups={20})[0]) and added < -1
    with pytest.raises(ValueError, match="acceptorType is 'N', which is no atom's type"):
        fromParmed(structure, hydrogenBonds=[bond | {"acceptorType": "N"}])
