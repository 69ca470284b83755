"""AMOEBA and HIPPO decks against LAMMPS run live."""

import warnings

import numpy as np
import openmm
import pytest
from openmm import unit
from support import decks, lammps_oracle, platforms
from support.amoeba_decks import (
    KCAL,
    assert_matches_lammps,
    copy_deck,
    copy_system,
    edit,
    run_lammps,
    write_deck,
)

from openmm_dreiding import AmoebaForce, HippoForce, LammpsInput

MODELS = ["amoeba", "hippo"]


@pytest.fixture(params=["Reference", "CPU"])
def host(request):
    return platforms.require(request.param)


@pytest.fixture
def reference():
    return platforms.require("Reference")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("size", ["dimer", "hexamer", "box"])
def test_water_decks(shared, host, size, model):
    assert_matches_lammps(shared / f"cases/lammps/amoeba/in.water_{size}.{model}", host)


@pytest.fixture(scope="module")
def ubiquitin(shared):
    path = shared / "cases/lammps/amoeba/in.ubiquitin"
    return path, run_lammps(path)


def test_ubiquitin(ubiquitin, host):
    path, theirs = ubiquitin
    assert decks.force_error(theirs[1][:, :3], theirs[1][:, 3:]) > 0.05  # the dipole sets differ
    assert_matches_lammps(path, host, theirs)


@pytest.mark.parametrize("model", MODELS)
def test_the_decks_run(shared, model):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        deck = LammpsInput(shared / f"cases/lammps/amoeba/in.water_hexamer.{model}")
        simulation = deck.createSimulation("CPU")
    simulation.step(20)
    assert simulation.context.getState(energy=True).getKineticEnergy()._value > 0.01


SHORT_RANGES = {
    "a taper band that holds many pairs": ["cutoff 4.5", "taper 2.5"],
    "a fractional taper": ["cutoff 4.5", "taper 0.6"],
    "a cutoff that resets the taper": ["taper 2.0", "cutoff 4.0"],
    "a taper beyond the cutoff": ["cutoff 4.0", "taper 8"],
    "each term's own": [
        *("vdw-cutoff 5", "repulsion-cutoff 3.5", "dispersion-cutoff 4.2", "mpole-cutoff 5.1"),
        *("ctrn-cutoff 3.2", "ewald-cutoff 3.7", "vdw-taper 0.5", "repulsion-taper 2.1"),
        *("ctrn-taper 0.4", "dispersion-taper 2.0", "mpole-taper 2.0"),
    ],
    "buffers and a remark": ["delta-halgren 0.1", "gamma-halgren 0.2", "cutoff 3 !! dropped"],
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("lines", SHORT_RANGES.values(), ids=SHORT_RANGES)
def test_cutoffs_and_tapers_without_a_box(shared, tmp_path, host, model, lines):
    assert_matches_lammps(copy_deck(shared, tmp_path, f"water_hexamer.{model}", key=lines), host)


BOX_SETTINGS = {
    "default coefficients and grids": [(r"^d?(ewald-alpha|pme-grid).*", "")],
    "other sums": [
        *("ewald-cutoff 6", "dewald-cutoff 5.5", "vdw-cutoff 8.5", "vdw-taper 5", "pme-order 6"),
        *("ppme-order 7", "dpme-order 5", "pme-grid 19 21 25", "dpme-grid 14"),
    ],
    "no sums": [(r"^d?ewald$", ""), "mpole-cutoff 8"],
    "a cutoff beyond half the box": ["vdw-cutoff 11", "ctrn-cutoff 9.5"],
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("lines", BOX_SETTINGS.values(), ids=BOX_SETTINGS)
def test_settings_in_a_box(shared, tmp_path, model, lines):
    shifted = [(r"^0 18.643 xlo", "-3.5 15.143 xlo")]  # which moves the grid
    path = copy_deck(
        shared, tmp_path, f"water_box.{model}", key=[*lines, (r"^a-axis.*", "")], data=shifted
    )
    theirs = run_lammps(path)
    for name in ("Reference", "CPU"):
        assert_matches_lammps(path, platforms.require(name), theirs)


@pytest.mark.parametrize("model", MODELS)
def test_with_one_ewald_coefficient_our_force_is_the_slope_of_lammps_energy(
    shared, tmp_path, reference, model
):
    key = [(r"^pewald-alpha.*", ""), "polar-eps 1e-7"]
    path = copy_deck(shared, tmp_path, f"water_box.{model}", key=key)
    theirs = run_lammps(path)
    ours = assert_matches_lammps(path, reference, theirs, forces=False)
    ahead, behind = (
        lammps_oracle.evaluate(path, after=["group one id 1", f"displace_atoms one move 0 0 {dz}"])
        for dz in (1e-4, -1e-4)
    )
    slope = (ahead.terms["pe"] - behind.terms["pe"]) / 2e-4
    assert ours.forces[0, 2] == pytest.approx(-slope, rel=1e-4)
    assert theirs[0].forces[0, 2] != pytest.approx(-slope, rel=1e-2)


@pytest.mark.parametrize("model, key", [("amoeba", "NULL"), ("hippo", "")])
def test_defaults_without_a_key_file(shared, tmp_path, reference, model, key):
    deck = [(r"\w+_water_box.key", key)]
    assert_matches_lammps(copy_deck(shared, tmp_path, f"water_box.{model}", deck), reference)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("polarization", ["direct", "opt", "opt2", "OPT6"])
def test_kinds_of_polarization(shared, tmp_path, host, model, polarization):
    path = copy_deck(
        shared, tmp_path, f"water_hexamer.{model}", key=[f"polarization {polarization}"]
    )
    assert_matches_lammps(path, host)


FORCE_FIELDS = {
    "scales": [
        (r"^(\S+-1[23]-(scale|intra))(?<!direct-1.-scale)(?<!mutual-1.-scale).*", r"\1 0.15")
    ],
    "group scales": [
        (r"^direct-11.*", "direct-11-scale 0.3"),
        (r"^mutual-11.*", "mutual-11-scale 0.6"),
    ],
    "default group scales": [(r"^(direct|mutual)-11.*", "")],
    "dielectric": [(r"^dielectric.*", "dielectric 1.7")],
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("changes", FORCE_FIELDS.values(), ids=FORCE_FIELDS)
def test_scale_factors(shared, tmp_path, host, model, changes):
    assert_matches_lammps(copy_deck(shared, tmp_path, f"water_hexamer.{model}", prm=changes), host)


@pytest.mark.parametrize(
    "radius, depth, kind",
    [
        ("ARITHMETIC", "ARITHMETIC", "SIGMA"),
        ("GEOMETRIC", "GEOMETRIC", "R-MIN"),
        ("CUBIC-MEAN", "HARMONIC", "SIGMA"),
        ("ARITHMETIC", "W-H", "R-MIN"),
    ],
)
@pytest.mark.parametrize("pair", ["", "vdwpr 2 1 2.9 0.05"])
def test_mixing_rules(shared, tmp_path, reference, radius, depth, kind, pair):
    rules = {"radiusrule": radius, "epsilonrule": depth, "radiustype": kind}
    prm = [(f"^{keyword}.*", f"{keyword} {value}") for keyword, value in rules.items()]
    banner = "Van der Waals Pair Parameters"
    prm.append(f"########\n##  ##\n##  {banner}  ##\n##  ##\n########\n\n{pair}\n")
    assert_matches_lammps(copy_deck(shared, tmp_path, "water_hexamer.amoeba", prm=prm), reference)


@pytest.mark.parametrize(
    "model, selection",
    [
        ("amoeba", "include hal angle"),
        ("amoeba", "exclude polar angle"),
        ("amoeba", "include polar urey"),
        ("hippo", "include qxfer disp/rspace disp/kspace"),
        ("hippo", "exclude repulse mpole"),
    ],
)
def test_choice_of_terms(shared, tmp_path, reference, model, selection):
    deck = [(r"^pair_style.*", rf"\g<0> {selection}")]
    key = ["pewald-alpha 0.5"]  # unused, but LAMMPS wants it to differ from ewald-alpha
    path = copy_deck(shared, tmp_path, f"water_hexamer.{model}", deck, key)
    assert_matches_lammps(path, reference, dipoles=False)


def as_lammps_reads_it(xyz, model):
    """Respells Tinker's .prm file for LAMMPS, whose repulsion lines go by type."""
    prm = xyz.parent / "field.prm"
    if model == "amoeba":
        edit(prm, (r"^v(d?)wpair", "vdwpr"))
        return
    rows = [line.split() for line in prm.read_text().split("\n")]
    sizes = {row[1]: row[2:5] for row in rows if row[:1] == ["repulsion"]}
    by_type = [(row[1], *sizes[row[2]]) for row in rows if row[:1] == ["atom"]]
    lines = "\n".join(f"repulsion {t} {float(size) / 8} {a} {q}" for t, size, a, q in by_type)
    edit(prm, (r"^ {0,5}#.*", ""), (r"^d-equals-p", ""), (r"(^repulsion .*\n)+", lines + "\n"))


ODD_SCALES = [
    (rf"^(\w+-1{n}-(scale|intra))(?<!direct-1.-scale)(?<!mutual-1.-scale).*", rf"\1 {scale}")
    for n, scale in ((4, 0.35), (5, 0.65))
]
MOLECULES = [
    ("amoeba-chignolin", "amoeba"),
    ("amoeba-dna", "amoeba"),
    ("hippo-pentane-acetamide", "hippo"),
    ("hippo-dmso", "hippo"),
]


@pytest.mark.parametrize("name, model", MOLECULES)
def test_larger_molecules_with_other_scale_factors(shared, tmp_path, host, name, model):
    xyz = copy_system(shared, tmp_path, name, prm=ODD_SCALES)
    as_lammps_reads_it(xyz, model)
    assert_matches_lammps(write_deck(xyz, model), host)


@pytest.mark.parametrize("polarization", ["mutual", "direct", "opt3"])
@pytest.mark.parametrize("name, model", [MOLECULES[0], MOLECULES[2]])
def test_larger_molecules_in_a_box(shared, tmp_path, name, model, polarization):
    xyz = copy_system(shared, tmp_path, name, prm=ODD_SCALES)
    as_lammps_reads_it(xyz, model)
    key = ["ewald", "ewald-alpha 0.35", "pewald-alpha 0.3", "pme-grid 18", "dewald", "dpme-grid 16"]
    (tmp_path / "box.key").write_text("\n".join([*key, f"polarization {polarization}"]) + "\n")
    path = write_deck(xyz, model, "box.key", box=(-3.3, 22.1))
    theirs = run_lammps(path)
    for platform in ("Reference", "CPU"):
        assert_matches_lammps(path, platforms.require(platform), theirs)


def test_pairs_five_apart_are_scaled_only_with_one_five(shared, tmp_path, reference):
    xyz = copy_system(shared, tmp_path, "amoeba-chignolin")
    as_lammps_reads_it(xyz, "amoeba")
    path = write_deck(xyz, "amoeba")
    edit(path, (r"^special_bonds.*", "special_bonds lj/coul 0 0 0.5"))
    ours = assert_matches_lammps(path, reference)
    assert "one/five" in str(ours.deck.diagnostics.warnings[-1])


def test_a_charged_box_has_no_background(shared, tmp_path, reference):
    path = copy_deck(shared, tmp_path, "water_box.amoeba", prm=[("0.25983", "0.27")])
    assert_matches_lammps(path, reference)


@pytest.mark.parametrize("frame", ["-2 -2 -2", "2 -2 -2", "2 2 2", "-2 -2", "2"])
@pytest.mark.parametrize("model", MODELS)
def test_every_kind_of_frame(shared, tmp_path, reference, model, frame):
    """Hydronium-like molecules, with three hydrogens to define a frame."""
    random = np.random.default_rng(3)
    shape = np.array([[0, 0, 0], [0.9, 0, 0.35], [-0.45, 0.8, 0.35], [-0.45, -0.8, 0.35]])
    lines = ["16"]
    for molecule, centre in enumerate([(0, 0, 0), (3.2, 0, 0), (0, 3.3, 0.4), (1, 1, 3.4)]):
        turn = np.linalg.qr(random.normal(size=(3, 3)))[0] * (-1) ** molecule
        first = 4 * molecule + 1
        for atom, (x, y, z) in enumerate(shape @ turn + centre + random.normal(0, 0.04, (4, 3))):
            rest = f"2 {first}" if atom else f"1 {first + 1} {first + 2} {first + 3}"
            lines.append(f"{first + atom} X {x} {y} {z} {rest}")
    (tmp_path / "system.xyz").write_text("\n".join(lines))
    prm = tmp_path / "field.prm"
    prm.write_text((shared / f"cases/lammps/amoeba/{model}_water.prm").read_text())
    moments = (
        "0 0 0.2\n0.1\n0 0.1\n0 0 -0.2"
        if frame == "2"
        else "0.1 0.2 0.3\n0.3\n0.1 -0.4\n0.2 -0.15 0.1"
    )
    edit(prm, (r"^multipole +1 .*(\n.*){4}", f"multipole 1 {frame} -0.6\n{moments}"))
    # In a three-fold frame, LAMMPS's force is not the gradient for moments off the z axis.
    path = write_deck(tmp_path / "system.xyz", model)
    ours = assert_matches_lammps(path, reference, forces=frame != "-2 -2 -2")
    decks.assert_forces_are_the_gradient(ours)


@pytest.mark.parametrize("model, kind", [("amoeba", AmoebaForce), ("hippo", HippoForce)])
@pytest.mark.parametrize("size", ["hexamer", "box"])
def test_from_pasted_lines(shared, monkeypatch, reference, model, kind, size):
    path = shared / f"cases/lammps/amoeba/in.water_{size}.{model}"
    theirs, _ = run_lammps(path)
    count = len(theirs.positions)
    monkeypatch.chdir(path.parent)
    force = kind.fromLammps(
        [line for line in path.read_text().split("\n") if line.startswith("pair_")],
        [1, 2, 2] * (count // 3),
        [(o, o + h) for o in range(0, count, 3) for h in (1, 2)],
    )
    assert type(force) is kind
    system = openmm.System()
    for _ in range(count):
        system.addParticle(1)
    system.setDefaultPeriodicBoxVectors(*1.8643 * np.identity(3))
    system.addForce(force)
    context = reference.context(system)
    context.setPositions(theirs.positions * unit.angstrom)  # wrapped atom by atom
    energy = context.getState(energy=True).getPotentialEnergy()._value / KCAL
    assert energy == pytest.approx(theirs.terms["evdwl"] + theirs.terms["ecoul"], rel=1e-7)


def test_pasted_lines_of_the_other_model_are_refused(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/lammps/amoeba")
    with pytest.raises(ValueError, match="no pair_style hippo"):
        HippoForce.fromLammps("pair_style amoeba\npair_coeff * * amoeba_water.prm NULL", [1], [])
