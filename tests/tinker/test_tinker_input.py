"""TinkerInput against Tinker's stored figures, and its keywords against LAMMPS and closed forms."""

import json
import math
import pickle
import warnings

import numpy as np
import openmm.app
import pytest
from openmm import unit
from support import decks, platforms
from support.amoeba_decks import (
    KCAL,
    copy_deck,
    copy_system,
    edit,
    polarizable_force,
    run_lammps,
)
from support.decks import first_stage

from openmm_dreiding import TinkerInput
from openmm_dreiding.lammps.styles.amoeba_pair import typed_molecules

SYSTEMS = [
    *("amoeba-chignolin", "amoeba-dna", "amoeba-formamide"),
    *("hippo-dmso", "hippo-ice-xiii", "hippo-pentane-acetamide", "hippo-water"),
]
PEPTIDE, ORGANIC = "amoeba-chignolin", "hippo-pentane-acetamide"


def evaluate(path, platform="Reference", key=None):
    """The terms in kcal/mol, and the Context."""
    tinker = TinkerInput(path, key)
    context = platforms.require(platform).context(tinker.createSystem())
    context.setPositions(tinker.positions)
    return {name: e._value / KCAL for name, e in tinker.getTermEnergies(context).items()}, context


def stored(shared, name):
    return json.loads((shared / f"cases/tinker/{name}.json").read_text())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("platform", ["Reference", "CPU"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_tinkers_figures(shared, name, platform):
    expected = stored(shared, name)
    terms, context = evaluate(shared / f"cases/tinker/{name}.xyz", platform)
    exact = platform == "Reference"
    tolerance = 1e-6 if exact else 5e-5 * max(map(abs, expected["terms"].values()))
    assert list(terms) == list(expected["terms"])
    assert terms == pytest.approx(expected["terms"], rel=0, abs=tolerance)
    state = context.getState(energy=True, forces=True)
    assert state.getPotentialEnergy()._value / KCAL == pytest.approx(
        expected["total"], abs=tolerance
    )
    forces = state.getForces(asNumpy=True)._value / (10 * KCAL)
    assert decks.force_error(forces, np.array(expected["forces"])) < (5e-6 if exact else 5e-4)


def test_a_protein_in_water_against_stock_openmm(shared, tmp_path):
    key = ["a-axis 26", "ewald", "ewald-alpha 0.4", "pewald-alpha 0.4", "pme-grid 24"]
    path = copy_system(shared, tmp_path, PEPTIDE, key=[*key, "nonbondterm only"])
    lines = path.read_text().splitlines()[1:]
    protein = np.array([line.split()[2:5] for line in lines], float)
    water = [line.split()[1] for line in _lines(tmp_path / "field.prm", "atom ") if "Water" in line]
    random = np.random.default_rng(4)
    for site in protein.mean(axis=0) + 3.3 * (np.array(list(np.ndindex(7, 7, 7))) - 3):
        if 3 < np.linalg.norm(protein - site, axis=1).min() < 5:
            turn, o = np.linalg.qr(random.normal(size=(3, 3)))[0], len(lines) + 1
            x = [" ".join(map(str, site + r @ turn)) for r in np.diag([0, 0.96, 0.96])]
            lines += [f"{o} O {x[0]} {water[0]} {o + 1} {o + 2}"]
            lines += [f"{o + n} H {x[n]} {water[1]} {o}" for n in (1, 2)]
    assert len(lines) > 300
    path.write_text("\n".join([f"{len(lines)} solvated", "26 26 26 90 90 90", *lines, ""]))
    files = openmm.app.TinkerFiles(str(path), str(tmp_path / "field.prm"))
    system = files.createSystem(
        nonbondedMethod=openmm.app.PME,
        nonbondedCutoff=0.7,
        vdwCutoff=0.9,
        polarization="mutual",
        mutualInducedTargetEpsilon=1e-7,
    )
    for index, force in reversed(list(enumerate(system.getForces()))):
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setPMEParameters(4.0, 24, 24, 24)
        elif isinstance(force, openmm.AmoebaVdwForce):
            force.setUseDispersionCorrection(False)
        else:
            system.removeForce(index)
    stock = platforms.require("Reference").context(system)
    stock.setPositions(files.positions)
    expected = stock.getState(energy=True, forces=True)
    for platform in ("Reference", "CPU"):
        terms, context = evaluate(path, platform)
        scale = max(map(abs, terms.values()))
        energy = expected.getPotentialEnergy()._value / KCAL
        assert sum(terms.values()) == pytest.approx(energy, rel=0, abs=5e-5 * scale)
        found = context.getState(forces=True).getForces(asNumpy=True)._value
        assert decks.force_error(found, expected.getForces(asNumpy=True)._value) < 5e-4


def test_members(shared):
    tinker = TinkerInput(str(shared / "cases/tinker/hippo-water.xyz"))
    assert [r.name for r in tinker.topology.residues()] == ["HOH"] * 216
    assert [a.element.symbol for a in tinker.topology.atoms()] == ["O", "H", "H"] * 216
    assert tinker.topology.getNumBonds() == 432
    edge = tinker.topology.getPeriodicBoxVectors()[0][0]
    assert edge / unit.angstrom == pytest.approx(18.654839)  # the key file has 18.643
    assert tinker.positions[0].value_in_unit(unit.angstrom) == pytest.approx(
        [8.603771, 1.509943, 0.892719]
    )
    assert tinker.velocities.shape == (648, 3)


def test_dynamics_conserve_energy(shared):
    simulation = TinkerInput(shared / f"cases/tinker/{ORGANIC}.xyz").createSimulation("CPU")
    assert simulation.integrator.getStepSize() / unit.femtosecond == pytest.approx(1)
    states = []
    for steps in (0, 40):
        simulation.step(steps)
        states.append(simulation.context.getState(energy=True))
    start, end = (s.getPotentialEnergy()._value + s.getKineticEnergy()._value for s in states)
    assert abs(end - start) < 0.1 * states[1].getKineticEnergy()._value


@pytest.mark.parametrize("name", [PEPTIDE, "amoeba-dna"])
def test_systems_survive_pickling(shared, name):
    tinker = TinkerInput(shared / f"cases/tinker/{name}.xyz")
    context = platforms.require("CPU").context(pickle.loads(pickle.dumps(tinker.createSystem())))
    context.setPositions(tinker.positions)
    terms = {name: e._value / KCAL for name, e in tinker.getTermEnergies(context).items()}
    assert terms == pytest.approx(stored(shared, name)["terms"], rel=1e-4)


def test_moved_force_groups_are_noticed(shared):
    tinker = TinkerInput(shared / f"cases/tinker/{ORGANIC}.xyz")
    system = tinker.createSystem()
    system.getForce(0).setForceGroup(20)
    with pytest.raises(ValueError, match="Bond Stretching"):
        tinker.getTermEnergies(platforms.require("Reference").context(system))


def test_molecules_split_by_the_box(shared, tmp_path):
    moved = [(r"^(\s+2  H\s+)7.758586", r"\g<1>26.413425")]
    path = copy_system(shared, tmp_path, "hippo-water", xyz=moved)
    assert TinkerInput(path).positions[1][0] / unit.angstrom == pytest.approx(7.758586)


def as_tinker_system(path, key=(), sizes=8):
    """The atoms and the files of a deck, as Tinker would be given them."""
    deck = first_stage(path)
    molecules = typed_molecules(deck.atoms(), None)
    lines = [str(len(molecules))]
    for atom, (x, y, z) in enumerate(deck.atoms().positions):
        bonded = " ".join(str(other + 1) for other in molecules.neighbors[atom])
        lines.append(f"{atom + 1} X {x} {y} {z} {molecules.types[atom]} {bonded}")
    folder = path.parent / "tinker"
    folder.mkdir()
    for suffix in ("key", "prm"):
        (folder / f"system.{suffix}").write_text(next(path.parent.glob(f"*.{suffix}")).read_text())
    edit(folder / "system.key", (r"^parameters.*", ""), *key)
    if "hippo" in path.name:
        edit(
            folder / "system.prm",
            (r"^(repulsion +\d+) +(\S+)", lambda m: f"{m[1]} {sizes * float(m[2])}"),
        )
    (folder / "system.xyz").write_text("\n".join(lines))
    return folder / "system.xyz"


def test_ubiquitin_differs_from_lammps_by_the_background_of_its_charge(shared, tmp_path):
    terms, context = evaluate(as_tinker_system(copy_deck(shared, tmp_path, "ubiquitin")), "CPU")
    charges = polarizable_force(context.getSystem()).getLabFrameMultipoles(context)[0]._value
    background = -332.0637 * math.pi * charges.sum() ** 2 / (2 * 0.4**2 * 54.99 * 41.91**2)
    assert background == pytest.approx(-30247.619 + 30247.585, abs=1e-3)
    assert sum(terms.values()) == pytest.approx(-30247.619, rel=5e-5)


@pytest.mark.parametrize(
    "model, lammps_lines, tinker_lines",
    [
        ("amoeba", ["cutoff 5", "taper 3"], ["taper 0.6", "cutoff 5"]),
        ("amoeba", ["cutoff 5", "taper 5"], ["cutoff 5", "truncate"]),
        ("amoeba", ["cutoff 100"], []),
        (
            "amoeba",
            ["cutoff 100", "polarization opt3"],
            ["polarization opt", "opt-coeff -0.132 0.218 0.637 0.293"],
        ),
        ("hippo", ["cutoff 100", "repulsion-cutoff 6", "ctrn-cutoff 6"], []),
        (
            "hippo",
            ["cutoff 4.4", "repulsion-cutoff 3.5", "ctrn-taper 2", "dispersion-cutoff 5"],
            ["mpole-cutoff 4.4", "repuls-cutoff 3.5", "chgtrn-cutoff 4.4", "chgtrn-taper 2"]
            + ["disp-cutoff 5", "disp-taper 5"],
        ),
    ],
)
def test_ranges_against_their_lammps_spelling(shared, tmp_path, model, lammps_lines, tinker_lines):
    path = copy_deck(shared, tmp_path, f"water_hexamer.{model}", key=lammps_lines)
    theirs, _ = run_lammps(path)
    key = [(r"^(.*cutoff|.*taper|polarization) .*", ""), *tinker_lines]
    terms, _ = evaluate(as_tinker_system(path, key))
    assert sum(terms.values()) == pytest.approx(theirs.terms["pe"], rel=1e-7)


def test_only_tinker_tapers_dispersion(shared, tmp_path):
    path = copy_deck(shared, tmp_path, "water_hexamer.hippo", key=["cutoff 4", "taper 3"])
    theirs = run_lammps(path)[0].terms
    terms, _ = evaluate(as_tinker_system(path))
    lost = terms["Dispersion"] - theirs["pair:hippo[3]"]
    assert lost > 0.5
    assert sum(terms.values()) - lost == pytest.approx(theirs["pe"], rel=1e-7)


def test_each_reader_warns_of_the_other_repulsion_convention(shared, tmp_path):
    path = copy_deck(shared, tmp_path, "water_hexamer.hippo")
    with pytest.warns(UserWarning, match="meant for LAMMPS.*multiply the sizes by 8"):
        terms, _ = evaluate(as_tinker_system(path, sizes=1))
    assert 64 * terms["Repulsion"] == pytest.approx(run_lammps(path)[0].terms["pair:hippo[2]"])
    (tmp_path / "hippo_water.prm").write_text(
        (shared / "cases/tinker/params/water21.prm").read_text()
    )
    messages = "\n".join(map(str, first_stage(path).diagnostics.warnings))
    assert "meant for Tinker" in messages
    assert "'bndcflux': skipped" in messages


@pytest.mark.parametrize(
    "lines, kept",
    [
        (["BONDTERM ONLY"], lambda name: name == "Bond Stretching"),
        (
            ["vdwterm only", "torsionterm"],
            lambda name: name in ("Van der Waals", "Torsional Angle"),
        ),
        (
            ["polarizeterm none", "tortorterm none"],
            lambda name: name not in ("Polarization", "Torsion-Torsion"),
        ),
        (
            ["valenceterm none"],
            lambda name: name in ("Van der Waals", "Atomic Multipoles", "Polarization"),
        ),
    ],
)
def test_choice_of_terms(shared, tmp_path, lines, kept):
    expected = {k: v for k, v in stored(shared, PEPTIDE)["terms"].items() if kept(k)}
    terms, context = evaluate(copy_system(shared, tmp_path, PEPTIDE, key=lines))
    assert terms == pytest.approx(expected)
    total = context.getState(energy=True).getPotentialEnergy()._value / KCAL
    assert total == pytest.approx(sum(expected.values()))


def test_units_and_divisors(shared, tmp_path):
    key = ["bondunit 2", "torsionunit 1.5", f"angleunit {3 * math.radians(1) ** 2}", "pitorsunit 4"]
    key += [f"strbndunit {math.radians(5)}", "tortorunit 6", "dielectric 2", "mpole-14-scale 2.5"]
    factors = {"Bond Stretching": 2, "Torsional Angle": 3, "Angle Bending": 3, "Stretch-Bend": 5}
    factors |= {
        "Pi-Orbital Torsion": 4,
        "Torsion-Torsion": 6,
        "Atomic Multipoles": 0.5,
        "Polarization": 0.5,
    }
    expected = {k: v * factors.get(k, 1) for k, v in stored(shared, PEPTIDE)["terms"].items()}
    assert evaluate(copy_system(shared, tmp_path, PEPTIDE, key=key))[0] == pytest.approx(expected)


@pytest.mark.parametrize("name", [PEPTIDE, ORGANIC, "amoeba-dna", "hippo-water"])
def test_the_key_file_overrides_every_parameter(shared, tmp_path, name):
    """The key file holds the true force field, and the .prm file a spoilt one."""
    path = copy_system(shared, tmp_path, name)
    true = (tmp_path / "field.prm").read_text()
    edit(tmp_path / "system.key", true[true.index("\natom ") :])
    keywords = "vdw|bond|angle|strbnd|opbend|torsion|pitors|strtors|angtors|multipole|polarize"
    keywords += "|repulsion|dispersion|chgpen|chgtrn|bndcflux|angcflux"
    edit(tmp_path / "field.prm", (rf"^((?:{keywords})[ \d-]+)\.\d+", r"\1.777"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the remarks and the misspelt line that came along
        terms, _ = evaluate(path, "CPU")
    assert terms == pytest.approx(stored(shared, name)["terms"], rel=1e-4)


def test_parameters_for_single_atoms(shared, tmp_path):
    """They give what the same values give under a type and a class of the atom's own."""
    moments = "0.3\n0.1 0.05 0.2\n0.2\n0.1 -0.3\n0.15 0 0.1"
    results = []
    for specific in (True, False):
        folder = tmp_path / str(specific)
        folder.mkdir()
        path = as_tinker_system(copy_deck(shared, folder, "water_dimer.hippo"))
        own = -2 if specific else 3
        key = [f"repulsion {own} 20 4.1 0.8", f"dispersion {own} 5 4.2", f"chgtrn {own} 0.3 3"]
        key += [f"chgpen {own} 1 4.4"]
        if specific:
            key += ["bond -1 -2 400 1.1", "angle -3 -1 -2 30 99", f"multipole -2 1 3 {moments}"]
        else:
            edit(path, (r"^(2 X \S+ \S+ \S+) 2", r"\1 3"))
            first = "-0.37724\n0 0 -0.1\n0.1\n0 -0.2\n0 0 0.1"
            key += ['atom 3 3 H "Odd" 1 1.0 1', "bond 1 3 400 1.1", "angle 3 1 2 30 99"]
            key += ["polarize 3 0.3691 1", "polarize 1 0.7482 2 3", f"multipole 3 1 2 {moments}"]
            key += [f"multipole 1 -3 -2 {first}", "multipole 2 1 3 0.2\n0 0 0.1\n0\n0 0\n0 0 0"]
        if specific:
            key += ["multipole -1 -2 -3 -0.37724\n0 0 -0.1\n0.1\n0 -0.2\n0 0 0.1"]
            key += ["polarize 1 0.7482 2", "multipole -3 1 2 0.2\n0 0 0.1\n0\n0 0\n0 0 0"]
        edit(path.with_suffix(".key"), *key)
        results.append(evaluate(path)[0])
    assert results[0] == pytest.approx(results[1], rel=1e-9)
    assert results[0]["Bond Stretching"] > 5


def test_dispersion_correction_is_the_integral_beyond_the_cutoff(shared, tmp_path):
    key = [(r"^dewald$", ""), "dispersionterm only", "truncate"]
    path = copy_system(shared, tmp_path, "hippo-water", key=key)
    before = evaluate(path)[0]["Dispersion"]
    edit(path.with_suffix(".key"), (r"^truncate", "disp-taper 8.999\ndisp-correction"))
    c6 = 216 * sum(
        count * float(line.split()[2])
        for count, line in zip((1, 2), _lines(tmp_path / "field.prm", "dispersion "), strict=True)
    )
    integral = -2 * math.pi * c6**2 / (3 * 18.654839**3) * (9.0**-3 - 100.0**-3)
    assert evaluate(path)[0]["Dispersion"] - before == pytest.approx(integral, rel=5e-3)


def _lines(path, start):
    return [line for line in path.read_text().split("\n") if line.startswith(start)]


@pytest.mark.parametrize("shape, volume", [("octahedron", 0.5), ("dodecahedron", math.sqrt(0.5))])
def test_boxes_that_are_no_prisms(shared, tmp_path, shape, volume):
    path = copy_system(shared, tmp_path, PEPTIDE, key=["a-axis 40", shape])
    a, b, c = TinkerInput(path).createSystem().getDefaultPeriodicBoxVectors()
    assert (a[0] * b[1] * c[2])._value == pytest.approx(volume * 4**3)


@pytest.mark.parametrize(
    "line, count, last",
    [("rattle", 432, 0.9572), ("FREEZE WATER", 648, 1.51390), ("freeze-distance 1 4 2.9", 1, 2.9)],
)
def test_constraints(shared, tmp_path, line, count, last):
    system = TinkerInput(copy_system(shared, tmp_path, "hippo-water", key=[line])).createSystem()
    assert system.getNumConstraints() == count
    assert system.getConstraintParameters(count - 1)[2] / unit.angstrom == pytest.approx(
        last, rel=1e-5
    )


@pytest.mark.parametrize("line, hydrogen", [("heavy-hydrogen", 4.0), ("heavy-hydrogen 3", 3.0)])
def test_heavy_hydrogen(shared, tmp_path, line, hydrogen):
    def masses(*key):
        system = TinkerInput(copy_system(shared, tmp_path, ORGANIC, key=key)).createSystem()
        return np.array([system.getParticleMass(i)._value for i in range(104)])

    natural, moved = masses(), masses(line)
    assert moved.sum() == pytest.approx(natural.sum())
    assert moved[natural < 2] == pytest.approx(hydrogen)
