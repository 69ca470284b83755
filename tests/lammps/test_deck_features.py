"""Commands and data-file forms, each against LAMMPS run live."""

import copy
import itertools

import numpy as np
import pytest
from support import lammps_oracle, platforms
from support.decks import Ours, assert_same_energies, force_error
from support.random_decks import Molecules, data_text

HBOND = """
pair_style hybrid/overlay lj/cut/coul/cut 6 hbond/dreiding/lj 2 4.9 5 90
pair_coeff * * lj/cut/coul/cut 0.1 1.8
pair_coeff * * hbond/dreiding/lj * i 4 2.2
"""
TWO_WELLS = """
pair_style hybrid lj/cut 6 buck 5
pair_coeff * * lj/cut 0.1 1.8
pair_coeff 4 4 buck 900 0.3 20
"""
GROUPS = "group a molecule 1:4\ngroup b type 2 3\n"
LINES = {
    "set": "set type 2*3 charge 0.3\nset mol 2 type 4 charge -0.1\nset atom 5*40 type 1",
    "set bonded types": GROUPS + "bond_coeff 2 10 2\nset group a bond 2",
    "set position": "set atom 1*9 z 1.5\ndihedral_style none\nimproper_style none",
    "groups": GROUPS
    + "group c subtract a b\ngroup d intersect a b\ngroup e union c d\ngroup e id 50:90:7 3\n"
    + "group f id <> 10 20\ngroup f include molecule\ngroup g type != 1\ngroup g clear\n"
    + "".join(f"set group {name} charge 0.{i}1\n" for i, name in enumerate("ecdfg")),
    "regions": "region a block 0 6 INF EDGE 1 9\nregion b sphere 5 5 5 5 side out\n"
    "region c cylinder y 4 4 4 INF 8 units box\nregion d intersect 2 b c\n"
    "set region a charge 0.2\nset region d charge -0.3",
    "labels": "labelmap atom 1 C 2 H 3 O\nlabelmap bond 2 C-H\npair_coeff O C 0.3 2\n"
    "bond_coeff C-H 10 1\nset type H charge 0.1\ngroup o type O\nset group o type C\nmass C 13",
    "exclude types": "neigh_modify every 2 exclude type 1 3 exclude type 2 2",
    "exclude groups": GROUPS + "neigh_modify exclude group a b",
    "exclude within molecules": GROUPS + "neigh_modify exclude molecule/intra a",
    "exclude between molecules": GROUPS + "neigh_modify exclude molecule/inter b",
    "exclude further images": "pair_style lj/cut/coul/cut 13\n"
    "neigh_modify exclude molecule/intra all",
    "exclude none": "neigh_modify exclude type 1 3\nneigh_modify exclude none",
    "exclude with tail": GROUPS + "pair_modify tail yes\nneigh_modify exclude group a a",
    "exclude buck tail": "pair_style buck 6\npair_coeff * * 500 0.7 9\npair_modify tail yes\n"
    "neigh_modify exclude type 1 2",
    "exclude switched": "pair_style lj/charmm/coul/charmm/implicit 4 6\npair_coeff * * 0.1 1.8\n"
    "neigh_modify exclude type 1 3",
    "exclude hbonds": GROUPS + HBOND + "neigh_modify exclude group a b exclude type 4 4",
    "hbond after none": HBOND + "pair_coeff 1*2 3*4 none",
    "lone inner cutoff": HBOND + "pair_coeff 3 4 hbond/dreiding/lj * j 4 2.2 4 3.0",
    "same style again": "pair_coeff 1 1 0.3 2 4.5\npair_modify shift yes\n"
    "pair_style lj/cut/coul/cut 5 7",
    "same style twice": "pair_style hybrid/overlay lj/cut 5 lj/cut 7\n"
    "pair_coeff * * lj/cut 1 0.1 1.8\npair_coeff 1*3 * lj/cut 2 0.2 1.5\n"
    "pair_modify pair lj/cut 2 special lj 0 0 0.25 shift yes",
    "hybrid mixing": "pair_style hybrid lj/cut 5 lj/cut/coul/cut 6\n"
    "pair_coeff 1 1 lj/cut 0.1 1\npair_coeff 2 2 lj/cut 0.3 2 6\n"
    "pair_coeff 3*5 3*5 lj/cut/coul/cut 0.2 1.7\npair_coeff 1*2 3* lj/cut 0.1 1.9\n"
    "pair_modify pair lj/cut mix sixthpower",
    "tail of one sub-style": TWO_WELLS + "pair_modify pair buck tail yes",
    "last tail decides": TWO_WELLS + "pair_modify tail yes\npair_modify pair buck tail no",
    "pair compute no": "pair_modify compute no",
    "pair none": "pair_style none\ncomm_modify cutoff 8",
    "zero styles": "pair_style zero 6 nocoeff\npair_coeff * *\nangle_style zero\nangle_coeff *",
    "no bond energy": "bond_style none",
    "suffixes": "pair_style lj/cut/omp 6\npair_coeff * * 0.1 1.8\n"
    "bond_style harmonic/omp\nbond_coeff * 5 1",
    "special resets": "special_bonds lj 0 1 1\nspecial_bonds coul 0 0 0.5",
    "replicate": GROUPS + "replicate 2 1 3\nset mol 11 charge 0.2\nset atom 100*200 type 1\n"
    "set group a charge -0.1",
    "obtuse rest angle": "angle_coeff 2 10 200",
}


def assert_matches(path, forces=True):
    theirs = lammps_oracle.evaluate(path)
    ours = Ours(path)
    assert_same_energies(ours, theirs, 1e-9)
    if forces:
        assert force_error(ours.forces, theirs.forces) < 1e-9
    return ours


@pytest.mark.parametrize("name", LINES)
def test_commands(write, name):
    assert_matches(
        write(LINES[name], ("units", "package omp 1\nunits" if name == "suffixes" else "units")),
        forces="hbond" not in LINES[name],
    )


def test_units_reset_the_charmm_coulomb_constant(write):
    style = "pair_style lj/charmmfsw/coul/charmmfsh 4 6"
    path = write("", ("pair_style lj/cut/coul/cut 6.0", ""), ("units", f"{style}\nunits"))
    assert_matches(path, forces=False)


@pytest.mark.parametrize("rule", ["angle yes", "dihedral yes", "angle yes dihedral yes"])
def test_special_pairs_trimmed_to_listed_terms(write, molecules, rule):
    sparse = copy.deepcopy(molecules)
    for kind in ("angle", "dihedral"):
        del sparse.terms[kind][::2]
    # LAMMPS keeps a dihedral's 2-4 pair for only one of its atoms, unless an angle lists it too.
    angles = {frozenset(angle) for angle in sparse.terms["angle"]}
    sparse.terms["dihedral"] = [d for d in sparse.terms["dihedral"] if frozenset(d[1:]) in angles]
    data = data_text(np.random.default_rng(0), sparse)
    path = write(f"special_bonds lj/coul 0 0.2 0.6 {rule}", data=data)
    assert_matches(path)


@pytest.mark.parametrize(
    "style, columns, kinds",
    [
        ("atomic", ("type",), 0),
        ("charge", ("type", "q"), 0),
        ("bond", ("mol", "type"), 1),
        ("angle", ("mol", "type"), 2),
        ("molecular", ("mol", "type"), 4),
    ],
)
def test_atom_styles(tmp_path, molecules, style, columns, kinds):
    system = copy.deepcopy(molecules)
    system.terms = dict(list(system.terms.items())[:kinds])
    (tmp_path / "data").write_text(data_text(np.random.default_rng(0), system, columns=columns))
    lines = [f"units metal\natom_style {style}\nread_data data"]
    lines += [f"pair_style lj/cut{'/coul/cut' * ('q' in columns)} 6\npair_coeff * * 0.01 1.2"]
    lines += [f"{kind}_style harmonic\n{kind}_coeff * 2 1" for kind in list(system.terms)[:2]]
    (tmp_path / "in").write_text("\n".join(lines))
    assert_matches(tmp_path / "in")


LABELLED_DATA = """\
labels, and coefficients in the data file

4 atoms # a comment
3 bonds
2 atom types
2 bond types
3 extra bond per atom
-5 5 xlo xhi
-5 5 ylo yhi
-5 5 zlo zhi

Atom Type Labels

1 C_3
2 O

Bond Type Labels

2 CO
1 CC

Masses

O 15.999
1 12.011

{pairs}

Bond Coeffs # hybrid

1 harmonic 30 1.4
2 morse 20 1.1 1.3

Atoms # full

7 1 C_3 0.2 0 0 0
3 1 1 0.1 1.2 0.3 0
9 1 O -0.3 1.9 1.2 0.5
4 1 O 0.0 -4.9 -1 0.3

Velocities

3 1e-3 0 0
4 0 2e-3 0
9 0 0 3e-3
7 0 0 0

Bonds

1 CC 7 3
2 CO 3 9
3 2 7 4
"""


@pytest.mark.parametrize(
    "pairs",
    [
        "Pair Coeffs\n\n1 0.1 2\n2 0.2 2.5",
        "PairIJ Coeffs # lj/cut/coul/cut\n\n1 1 0.1 2\n1 2 0.4 2.2 5 7\n2 2 0.2 2.5",
    ],
)
def test_sections_of_a_data_file(tmp_path, pairs):
    (tmp_path / "my data").write_text(LABELLED_DATA.format(pairs=pairs))
    (tmp_path / "in").write_text(
        "units real\natom_style full\npair_style lj/cut/coul/cut 8\n"
        "bond_style hybrid harmonic morse\nread_data 'my data' extra/atom/types 1 group new\n"
        "mass 3 1\npair_coeff 3 3 0 0\nset group new type O"
    )
    ours = assert_matches(tmp_path / "in")
    velocities = lammps_oracle.evaluate(tmp_path / "in").velocities
    assert ours.deck.atoms().velocities == pytest.approx(velocities)


def framework(rng):
    """A cubic net that is bonded to its own images, in a tilted box."""
    cells = np.array(list(itertools.product(range(4), repeat=3)))
    vectors = np.array([[8, 0, 0], [5, 8.5, 0], [-2, 3, 9]])

    def chains(*steps):
        offsets = np.cumsum([(0, 0, 0), *steps], axis=0)
        return [tuple((cell + offsets) % 4 @ (16, 4, 1)) for cell in cells]

    x, y, z = np.identity(3, int)
    terms = {
        "bond": chains(x) + chains(y) + chains(z),
        "angle": chains(x, y),
        "dihedral": chains(x, y, z),
        "improper": chains(x, y - x, z - y),
    }
    positions = cells / 4 @ vectors + rng.normal(0, 0.1, cells.shape)
    types = rng.integers(1, 6, len(cells))
    return Molecules(vectors, positions, types, 0 * types + 1, rng.normal(0, 0.2, 64), terms)


@pytest.mark.parametrize("name", ["Reference", "CPU"])
def test_framework_bonded_through_the_box(write, name):
    rng = np.random.default_rng(0)
    lines = "improper_style umbrella\nimproper_coeff * 5 0"
    path = write(lines, data=data_text(rng, framework(rng), flags=False))
    ours, theirs = Ours(path, platforms.require(name)), lammps_oracle.evaluate(path)
    assert_same_energies(ours, theirs, 1e-9 if name == "Reference" else None)
    assert force_error(ours.forces, theirs.forces) < (1e-9 if name == "Reference" else 5e-4)


def test_replicating_a_framework_needs_periodic_bonds(write):
    rng = np.random.default_rng(0)
    data = data_text(rng, framework(rng), flags=False)
    with pytest.raises(ValueError, match="spans the box.*bond/periodic"):
        Ours(write("replicate 2 1 1", data=data))
    single = lammps_oracle.evaluate(write(data=data)).terms
    tiled = Ours(write("replicate 3 1 2 bond/periodic", data=data)).terms
    for term in ("ebond", "eangle", "edihed", "eimp"):
        assert tiled[term] == pytest.approx(6 * single[term], rel=1e-9)


def test_cmap_everywhere_on_its_grid(write, molecules):
    angles = np.radians(np.arange(-180, 180, 15))
    maps = [np.cos(angles[:, None] + 0.4) * np.sin(k * angles) + np.sin(angles) for k in (1, 2)]
    ends = {term[:3]: term[3] for term in molecules.terms["dihedral"]}
    chains = [(*term, ends[term[1:]]) for term in molecules.terms["dihedral"] if term[1:] in ends]
    system = copy.deepcopy(molecules)
    system.terms["improper"] = [chain for chain in chains if len(set(chain)) == 5]
    data = data_text(np.random.default_rng(0), system)
    data = data.replace("impropers", "crossterms").replace("Impropers", "CMAP")
    path = write(
        "",
        ("read_data data.small", "fix m all cmap maps\nread_data data.small fix m crossterm CMAP"),
        data=data,
        maps="\n".join(" ".join(map(str, row)) for row in np.concatenate([*maps, -maps[0]])),
    )
    ours, theirs = Ours(path), lammps_oracle.evaluate(path, columns=["f_m"])
    assert abs(theirs.terms["f_m"]) > 0.1
    assert ours.terms["f_m"] == pytest.approx(theirs.terms["f_m"], abs=1e-6)
    assert force_error(ours.forces, theirs.forces) < 1e-7


@pytest.mark.parametrize("more", ["", "kspace_modify gewald 0.35", "set type 1 charge 0.4"])
def test_ewald_settings_and_net_charge(write, more):
    lines = "pair_style lj/cut/coul/long 6\npair_coeff * * 0.1 1.8\nkspace_style pppm 1e-3"
    path = write(f"{lines}\n{more}")
    exact = ("kspace_style ewald 1e-14", "pair_modify table 0", more)
    assert_same_energies(Ours(path, tolerance=1e-7), lammps_oracle.evaluate(path, exact))
