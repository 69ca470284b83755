"""The convert subcommand."""

import copy
import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import app
from support import lammps_oracle, molecules, platforms
from support.stock import assert_same, evaluate, only

from openmm_dreiding import DreidingHbondForce, LammpsInput, LJCoulombForce, TinkerInput
from openmm_dreiding.core.stock import rows

DECKS = {
    "methanol": "dreiding/in.dreiding",
    "cmap": "cmap/in.cmap",
    "amoeba": "amoeba/in.water_hexamer.amoeba",
    "hippo": "amoeba/in.water_hexamer.hippo",
}
# Two chains whose atoms look alike to OpenMM but differ in charge, and a mirror-image pair.
DATA = """generated

12 atoms
9 bonds
3 impropers
3 atom types
1 bond types
1 improper types

0 30 xlo xhi
0 30 ylo yhi
0 30 zlo zhi

Atom Type Labels

1 N<a>&b
2 H"q"
3 H'r'

Masses

1 14.007
2 1.008
3 1.008

Atoms # full

1 1 1 -0.6 5.0 5.0 5.0
2 1 2 0.1 6.0 5.0 5.3
3 1 2 0.2 4.5 5.9 5.3
4 1 3 0.3 4.5 4.1 5.3
5 1 1 -0.6 8.0 5.2 5.6
6 1 3 0.3 9.0 5.2 5.9
7 1 2 0.2 7.9 6.1 6.0
8 1 2 0.1 7.9 4.3 6.0
9 1 1 -0.6 5.0 8.0 5.0
10 1 2 0.1 6.0 8.0 4.7
11 1 2 0.2 4.5 8.9 4.7
12 1 3 0.3 4.6 7.9 4.0

Bonds

"""
DATA += "".join(f"{n + 1} 1 {n // 3 * 4 + 1} {n // 3 * 4 + 2 + n % 3}\n" for n in range(9))
DATA += "\nImpropers\n\n1 1 1 2 3 4\n2 1 5 8 6 7\n3 1 9 10 11 12\n"
HEAD = "units real\natom_style full\nbond_style harmonic\nimproper_style harmonic\nread_data data\n"
HEAD += "bond_coeff 1 300 1.0\nimproper_coeff 1 20 10\n"
PAIRS = """pair_style hybrid/overlay lj/cut/coul/cut 8 9 hbond/dreiding/morse 2 5 6 90
pair_coeff 1 1 lj/cut/coul/cut 0.1 3.0 7.0
pair_coeff 2*3 2*3 lj/cut/coul/cut 0.01 1.0
pair_coeff 1 2*3 lj/cut/coul/cut 0.02 1.5
pair_coeff 1 1 hbond/dreiding/morse 2 i 3.0 1.8 2.9
pair_modify shift yes
special_bonds lj 0 0.5 1 coul 0 0.25 1
dielectric 2
"""


@pytest.fixture
def deck(tmp_path):
    (tmp_path / "data").write_text(DATA)
    (tmp_path / "in.deck").write_text(HEAD + PAIRS)
    return tmp_path / "in.deck"


def load(result, **arguments):
    """The System and the exact positions, from the files alone."""
    main, coordinates, state = result["files"]
    topology = (app.PDBFile if coordinates.endswith("pdb") else app.PDBxFile)(coordinates).topology
    method = getattr(app, result["nonbondedMethod"])
    system = app.ForceField(main).createSystem(topology, method, **arguments)
    return system, openmm.XmlSerializer.deserialize(Path(state).read_text()).getPositions()


@pytest.mark.parametrize("name", DECKS)
def test_a_decks_force_field_gives_lammps_energy(shared, convert, name):
    path = shared / "cases" / "lammps" / DECKS[name]
    system, positions = load(convert(path, "--to", "forcefield"), ewaldErrorTolerance=2e-5)
    expected = lammps_oracle.evaluate(path)
    found = evaluate(system, positions)
    assert abs(found[0] / 4.184 - expected.terms["pe"]) < 1e-5 * expected.scale
    text = openmm.XmlSerializer.serialize(system)
    for twin in (openmm.XmlSerializer.deserialize(text), pickle.loads(pickle.dumps(system))):
        assert_same(evaluate(twin, positions), found, 1e-12, 1e-12)


@pytest.mark.parametrize(
    "name",
    ["tinker/amoeba-chignolin.xyz", "tinker/hippo-ice-xiii.xyz", "lammps/mof/in.IRMOF-1"],
)
def test_proteins_charge_flux_and_frameworks(shared, convert, name):
    path, cpu = shared / "cases" / name, platforms.require("CPU")
    source = (TinkerInput if name.endswith("xyz") else LammpsInput)(path)
    system, positions = load(convert(path, "--to", "forcefield", "--coordinates", "cif"))
    original = source.createSystem()
    system.setDefaultPeriodicBoxVectors(*original.getDefaultPeriodicBoxVectors())
    expected = evaluate(original, source.positions, cpu)[0]
    assert evaluate(system, positions, cpu)[0] == pytest.approx(expected, rel=1e-5)


def test_odd_names_and_atoms_that_look_alike(convert, deck):
    result = convert(deck, "--to", "forcefield")
    assert {"N<a>&b", 'H"q"', "H'r'"} <= set(app.ForceField("forcefield.xml")._atomClasses)
    expected = lammps_oracle.evaluate(deck).terms["pe"]
    assert evaluate(*load(result))[0] / 4.184 == pytest.approx(expected, rel=1e-9)


def test_constraints_on_terms_that_no_stock_tag_holds(shared, convert):
    result = convert(shared / "cases" / "lammps" / DECKS["hippo"], "--to", "forcefield")
    lengths = {round(row[2], 5) for row in rows(load(result, rigidWater=True)[0], "Constraint")}
    assert lengths == {0.09572, round(2 * 0.09572 * np.sin(np.radians(107.7 / 2)), 5)}


def test_what_types_cannot_express_is_refused(convert, deck):
    deck.write_text(HEAD + PAIRS + "group a id 1:8\nneigh_modify exclude group a a\n")
    assert "--to system keeps every term" in convert(deck, "--to", "forcefield")
    assert not Path("forcefield.xml").exists()


def test_system_xml_runs_in_a_new_process(convert, deck):
    assert convert(deck, "-o", "out/a.xml")["files"] == [
        "out/a.xml",
        "out/a.pdb",
        "out/a-state.xml",
    ]
    script = """if True:
        import openmm, openmm_dreiding
        from openmm import app
        simulation = app.Simulation(app.PDBFile("out/a.pdb").topology, "out/a.xml",
            openmm.VerletIntegrator(0.001), openmm.Platform.getPlatformByName("Reference"),
            state="out/a-state.xml")
        print(simulation.context.getState(energy=True).getPotentialEnergy()._value / 4.184)"""
    energy = float(subprocess.run([sys.executable, "-c", script], capture_output=True).stdout)
    assert energy == pytest.approx(lammps_oracle.evaluate(deck).terms["pe"], rel=1e-9)


def test_files_are_not_replaced_unasked(convert, deck):
    convert(deck)
    assert "system.xml exists" in convert(deck)
    assert convert(deck, "--overwrite")["files"]
    assert "is the input" in convert(deck, "--to", "lammps", "-o", deck, "--overwrite")
    assert "converts only to lammps" in convert("system.xml", "--to", "forcefield")
    Path("system.xml").write_text(Path("system.xml").read_text()[:-40])
    assert "not a whole System" in convert("system.xml")


@pytest.mark.parametrize("source", ["deck", "system", "forcefield"])
def test_lammps_accepts_the_lines_and_gives_the_same_energy(convert, deck, source):
    expected = lammps_oracle.evaluate(deck).terms["pe"]
    arguments = [deck, "--to", "lammps"]
    if source == "system":
        arguments = convert(deck)["files"][:1]
    elif source == "forcefield":  # whose forces number their types in their own ways
        system, _ = load(convert(deck, "--to", "forcefield"))
        Path("made.xml").write_text(openmm.XmlSerializer.serialize(system))
        assert "special_bonds is not written" in convert("made.xml")["warnings"]
        arguments = ["made.xml", "--topology", "forcefield.pdb"]
    result = convert(*arguments)
    assert "not written: HarmonicBondForce" in result["warnings"]
    deck.write_text(HEAD + result["text"])
    assert lammps_oracle.evaluate(deck).terms["pe"] == pytest.approx(expected, rel=1e-9)


def test_charmm_lines(shared, convert, tmp_path):
    folder = shared / "cases" / "lammps" / "cmap"
    lines = convert(folder / "in.cmap", "--to", "lammps")["text"]
    dihedrals = [line.split()[2:] for line in lines.splitlines() if line[:3].strip("# ").isdigit()]
    text = (folder / "in.cmap").read_text().partition("fix             1 all nve")[0]
    for name in ("gagg.data", "charmm22.cmap"):
        (tmp_path / name).symlink_to(folder / name)
    text += "delete_bonds all dihedral 1*42 remove\npair_style none\n" + lines
    text += "".join(f"create_bonds single/dihedral {' '.join(row)}\n" for row in dihedrals)
    (tmp_path / "in.again").write_text(text)
    expected, found = (
        lammps_oracle.evaluate(p) for p in (folder / "in.cmap", tmp_path / "in.again")
    )
    assert found.terms["pe"] == pytest.approx(expected.terms["pe"], rel=1e-9)


def test_amoeba_has_no_lines(shared, convert):
    assert ".prm file" in convert(shared / "cases" / "lammps" / DECKS["amoeba"], "--to", "lammps")


def test_a_fragment_gives_the_forces_of_the_same_lines(convert, deck):
    Path("lines").write_text("labelmap atom 1 N<a>&b 2 'H\"q\"' 3 H3\nbond_coeff 1 300 1\n" + PAIRS)
    result = convert("lines", "--to", "fragment", "-o", "fragment.xml")
    assert "lines:2: 'bond_coeff': this line is left out" in result["warnings"]
    classes = {"n": ("N&lt;a>&amp;b", "N"), "a": ("H&quot;q&quot;", "H"), "b": ("H3", "H")}
    types = "".join(
        f'<Type name="{name}" class="{kind}" element="{element}" mass="1"/>'
        for name, (kind, element) in classes.items()
    )
    bonds = [(0, 1), (0, 2), (0, 3)]
    template = molecules.template("naab", bonds, [-0.6, 0.1, 0.2, 0.3])
    field = app.ForceField(
        molecules.xml(f"<AtomTypes>{types}</AtomTypes>", template), "fragment.xml"
    )
    topology = molecules.topology("NHHH", bonds, copies=3)
    system = field.createSystem(topology, removeCMMotion=False)
    charges = only(system, LJCoulombForce).getParticleCharges()
    numbers = [{-0.6: 1, 0.3: 3}.get(charge, 2) for charge in charges._value]
    expected = openmm.System()
    for _ in numbers:
        expected.addParticle(1.0)
    expected.addForce(LJCoulombForce.fromLammps(PAIRS, numbers, topology, charges))
    expected.addForce(DreidingHbondForce.fromLammps(PAIRS, numbers, topology))
    positions = LammpsInput(deck).positions
    assert_same(evaluate(system, positions), evaluate(expected, positions))


def test_a_fragment_of_charmm_lines_and_its_errors(convert):
    lines = """labelmap dihedral 1 A-B-B-A
        pair_style lj/charmmfsw/coul/long 10 12
        pair_coeff 1 1 0.1 3.0 0.05 2.5
        dihedral_style charmmfsw
        dihedral_coeff 1 0.5 3 180 1.0
        dihedral_coeff 2 0.1 1 0 0.0
        """
    Path("lines").write_text(lines)
    result = convert("lines", "--to", "fragment")
    assert 'sigma="0.3" epsilon="0.4184" sigma14="0.25" epsilon14="0.2092"' in result["text"]
    assert 'class4="A" periodicity1="3" phase1="3.14159265358979" k1="2.092"' in result["text"]
    assert "fill in the classes of dihedral type 2" in result["warnings"]
    Path("lines").write_text(lines.replace("3.0", "x"))
    assert "lines:3: 'x'" in convert("lines", "--to", "fragment")


def test_a_residue_of_the_templates_names_is_matched_by_them():
    """Its two ends look alike to OpenMM, which would give the first atom the first type."""
    field = app.ForceField(
        io.StringIO("""<ForceField><AtomTypes>
        <Type name="a" class="a" element="C" mass="1"/>
        <Type name="b" class="b" element="C" mass="2"/>
        <Type name="c" class="c" element="C" mass="3"/></AtomTypes><Residues><Residue name="M">
        <Atom name="A" type="a"/><Atom name="B" type="b"/><Atom name="C" type="c"/>
        <Bond from="0" to="1"/><Bond from="1" to="2"/></Residue></Residues>
        <MatchResiduesByName/></ForceField>""")
    )

    def masses(field, names, bonds):
        topology = app.Topology()
        residue = topology.addResidue("M", topology.addChain())
        atoms = [topology.addAtom(name, app.element.carbon, residue) for name in names]
        for a, b in bonds:
            topology.addBond(atoms[a], atoms[b])
        system = field.createSystem(topology)
        return [system.getParticleMass(i) / openmm.unit.dalton for i in range(3)]

    assert masses(field, "CBA", [(0, 1), (1, 2)]) == [3, 2, 1]
    assert masses(copy.deepcopy(field), "CBA", [(0, 1), (1, 2)]) == [3, 2, 1]
    assert masses(field, "XYZ", [(0, 1), (1, 2)]) == [1, 2, 3]
    assert masses(field, "ABC", [(0, 1), (0, 2)])[0] == 2  # the bonds overrule the names
    with pytest.raises(ValueError, match="No template"):
        masses(field, "ABC", [(0, 1)])
