"""The valence terms against closed forms and SciPy's splines, on each platform."""

import copy
import math
from pathlib import Path

import numpy as np
import openmm
import pytest
from scipy.interpolate import CubicSpline
from support import decks, lammps_oracle, platforms
from support.amoeba_decks import KCAL, edit

from openmm_dreiding import TinkerInput
from openmm_dreiding.core.errors import Source
from openmm_dreiding.models.polarizable.grids import grid_from_points
from openmm_dreiding.models.polarizable.valence_forces import torsion_torsion_force, valence_force

STORED = Path(__file__).parent / "fixtures/valence_v1.xml"
CHAIN = np.array(
    [[0, 1.2, 0.5], [0, 0, 0], [1.4, 0, 0], [2, 1, 0.9], [3.4, 1.2, 0.6], [1.8, -1, -0.4]]
)


def length(v):
    return np.linalg.norm(v)


def angle(a, b, c):
    return math.acos((a - b) @ (c - b) / length(a - b) / length(c - b))


def dihedral(a, b, c, d):
    axis = (c - b) / length(c - b)
    u, v = (w - axis * (w @ axis) for w in (a - b, d - c))
    return math.atan2(np.cross(axis, u) @ v, u @ v)


def powers(d, k):
    return sum(value * d**n for n, value in enumerate(k, 2))


def series(phi, k):
    waves = [f(n * phi) for n in range(1, len(k) // 2 + 1) for f in (math.cos, math.sin)]
    return k @ [1, *waves]


def normal(a, b, corner):
    direction = np.cross(a - corner, b - corner)
    return direction / length(direction)


def in_plane(x, k):
    up = normal(x[0], x[2], x[3])
    return powers(angle(x[0], x[1] - up * (up @ (x[1] - x[3])), x[2]) - k[0], k[1:])


def out_of_plane(x, k, corner):
    sine = normal(x[2], x[3], x[corner]) @ (x[0] - x[1]) / length(x[0] - x[1])
    return powers(abs(math.asin(sine)), k)


def pi_torsion(x, k):
    ends = x[2] + normal(x[0], x[1], x[3]), x[3] + normal(x[4], x[5], x[2])
    return k[0] * (1 - math.cos(2 * dihedral(ends[0], x[2], x[3], ends[1])))


def coupled(x, k, coordinates):
    rows = zip(coordinates, k.reshape(-1, 8), strict=True)
    return sum((value - row[0]) * series(dihedral(*x), row[1:]) for value, row in rows)


def stretch_bend(x, k):
    stretch = k[3] * (length(x[0] - x[1]) - k[1]) + k[4] * (length(x[2] - x[1]) - k[2])
    return (angle(*x) - k[0]) * stretch


# kind: particles, parameters, and the energy for positions in Å
FORMULAS = {
    "Stretch": (2, 4, lambda x, k: powers(length(x[1] - x[0]) - k[0], k[1:])),
    "Bend": (3, 6, lambda x, k: powers(angle(*x) - k[0], k[1:])),
    "InPlaneBend": (4, 6, in_plane),
    "StretchBend": (3, 5, stretch_bend),
    "AllingerBend": (4, 5, lambda x, k: out_of_plane(x, k, 0)),
    "WilsonBend": (4, 5, lambda x, k: out_of_plane(x, k, 1)),
    "Torsion": (4, 13, lambda x, k: series(dihedral(*x), k)),
    "PiTorsion": (6, 1, pi_torsion),
    "StretchTorsion": (4, 24, lambda x, k: coupled(x, k, map(length, np.diff(x, axis=0)))),
    "AngleTorsion": (4, 16, lambda x, k: coupled(x, k, [angle(*x[:3]), angle(*x[1:])])),
}


def context_of(forces, positions, platform=None, box=3.0):
    system = openmm.System()
    for _ in positions:
        system.addParticle(1)
    system.setDefaultPeriodicBoxVectors(*box * np.array([[1, 0, 0], [0.3, 1, 0], [-0.2, 0.4, 1]]))
    for group, force in enumerate(forces):
        force.setForceGroup(group)
        system.addForce(force)
    context = (platform or platforms.require("Reference")).context(system)
    context.setPositions(positions)
    return context


def result(context, group=0):
    state = context.getState(energy=True, forces=True, groups={group})
    return state.getPotentialEnergy()._value, state.getForces(asNumpy=True)._value


def make_grid(low, high, size):
    axis = np.linspace(low, high, size)
    x, y = np.meshgrid(axis, axis, indexing="ij")
    energies = np.sin(np.radians(x + 20)) * np.cos(np.radians(2 * y)) + np.sin(np.radians(y - x))
    return grid_from_points(np.stack([x, y, energies], -1).ravel(), size, size, Source("grid"))


def mapped_force(grid):
    neighbors = [[1], [0, 2], [1, 3, 5, 6], [2, 4], [3], [2], [2]]
    return torsion_torsion_force([range(5)], [grid], neighbors, [(6, 1)] * 6 + [(1, 2)])


def test_every_kind_across_a_box_against_closed_forms(platform):
    random = np.random.default_rng(5)
    ours, expected = [], {}
    for kind, (width, count, formula) in FORMULAS.items():
        k = random.uniform(0.3, 0.9, count)
        ours.append(valence_force(kind, [range(width)], [k], energy=1))
        steps = 1e-5 * np.identity(CHAIN.size).reshape(-1, *CHAIN.shape)
        drops = [formula((CHAIN - s)[:width], k) - formula((CHAIN + s)[:width], k) for s in steps]
        expected[kind] = formula(CHAIN[:width], k), np.reshape(drops, CHAIN.shape) / 2e-6
    grid = make_grid(-180, 180, 13)
    expected["TorsionTorsion"] = result(context_of([mapped_force(grid)], CHAIN / 10))
    ours.append(mapped_force(grid))
    for force in ours:
        force.setUsesPeriodicBoundaryConditions(True)
    lattice = 3 * np.array([[1, 0, 0], [0.3, 1, 0], [-0.2, 0.4, 1]])
    scattered = CHAIN / 10 + random.integers(-1, 2, (6, 3)) @ lattice
    found = context_of(ours, scattered, platform)
    exact = platform.name in ("Reference", "CPU")
    for group, (kind, (energy, forces)) in enumerate(expected.items()):
        assert result(found, group)[0] == pytest.approx(energy, rel=1e-9 if exact else 1e-4), kind
        assert decks.force_error(result(found, group)[1], forces) < (1e-7 if exact else 1e-4), kind


@pytest.mark.parametrize("threads", [2, 7, 40])
def test_terms_that_span_threads_count_once(threads):
    random = np.random.default_rng(2)
    positions, forces = random.uniform(0, 1, (30, 3)), []
    for kind, (width, count, _) in FORMULAS.items():
        rows = [random.permutation(30)[:width] for _ in range(50)]
        forces.append(valence_force(kind, rows, random.uniform(0.3, 0.9, (50, count)), energy=1))
    cpu = platforms.require("CPU", Threads=str(threads))
    found = context_of([copy.deepcopy(force) for force in forces], positions, cpu)
    expected = context_of(forces, positions)
    for group in range(len(forces)):
        assert result(found, group)[0] == pytest.approx(result(expected, group)[0], rel=1e-12)
        assert decks.force_error(result(found, group)[1], result(expected, group)[1]) < 1e-12


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize("span", [(-180, 180, 13), (-170, 170, 9), (-30, 30, 5)])
def test_torsion_maps_against_scipy(span, hand):
    """The last grid does not reach the angles, where Tinker and SciPy both extrapolate."""
    grid = make_grid(*span)
    angles = np.degrees([dihedral(*CHAIN[:4]), dihedral(*CHAIN[1:5])])
    sign = np.sign(np.linalg.det(CHAIN[[5, 1, 3]] - CHAIN[2]))
    energies = grid.energies.copy()
    for axis, value in zip((grid.first, grid.second), angles, strict=True):
        if grid.cyclic:
            energies[-1] = energies[0]
        spline = CubicSpline(axis, energies, bc_type="periodic" if grid.cyclic else "natural")
        energies = spline(sign * value)
    positions = CHAIN * [1, 1, hand] / 10  # a chiral centre's mirror image has the same energy
    context = context_of([mapped_force(grid)], positions)
    energy, forces = result(context)
    assert energy == pytest.approx(KCAL * energies, rel=1e-9)
    step = np.random.default_rng(2).normal(scale=1e-7, size=positions.shape)
    context.setPositions(positions + step)
    assert result(context)[0] - energy == pytest.approx(-np.sum(forces * step), rel=1e-4)


def test_straight_and_coincident_atoms_give_finite_forces():
    for positions in (np.outer(range(6), [0.1, 0, 0]), np.zeros((6, 3))):
        forces = [valence_force(k, [range(w)], np.ones(n)) for k, (w, n, _) in FORMULAS.items()]
        context = context_of([*forces, mapped_force(make_grid(-180, 180, 13))], positions)
        assert np.isfinite(context.getState(forces=True).getForces(asNumpy=True)._value).all()


def test_the_stored_format():
    text = STORED.read_text()
    force = openmm.XmlSerializer.deserialize(text)
    assert openmm.XmlSerializer.serialize(force) == text
    expected = result(context_of([mapped_force(make_grid(-30, 30, 4))], CHAIN / 10))[0]
    assert result(context_of([force], CHAIN / 10))[0] == pytest.approx(expected, rel=1e-9)
    for spoilt in (
        text.replace('version="1"', 'version="2"'),
        text.replace('kind="10"', 'kind="99"'),
        text.replace('c2="0"', 'c2="1"'),
        text[: len(text) // 2],
    ):
        assert spoilt != text
        with pytest.raises(openmm.OpenMMException):
            openmm.XmlSerializer.deserialize(spoilt)


def test_a_particle_outside_the_system_is_refused():
    with pytest.raises(openmm.OpenMMException, match="no particle 9"):
        context_of([valence_force("Stretch", [[0, 9]], [[1, 1, 0, 0]])], CHAIN)


def ring_terms(folder, *lines):
    """The valence energies of a bent four-membered ring of two classes."""
    (folder / "ring.xyz").write_text(
        "4\n1 A 0 0 0 1 2 4\n2 B 1 0 1 2 1 3\n3 A 1 1 0 1 2 4\n4 B 0 1 1 2 1 3\n"
    )
    common = ['atom 1 1 A "A" 6 12 2', 'atom 2 2 B "B" 6 12 2', "valenceterm only"]
    common += [f"multipole {n} 0\n0 0 0\n0\n0 0\n0 0 0" for n in (1, 2)]
    common += ["bond 1 2 10 1", "angle 1 2 1 5 90", "torsion 0 1 2 0 1 0 3"]
    (folder / "ring.key").write_text("\n".join([*common, *lines]))
    tinker = TinkerInput(folder / "ring.xyz")
    context = platforms.require("Reference").context(tinker.createSystem())
    context.setPositions(tinker.positions)
    return {name: e._value / KCAL for name, e in tinker.getTermEnergies(context).items()}


def test_fourier_angles_wildcards_and_rings(tmp_path):
    """The ring is a tetrahedron: its bonds are √2 long, its angles 60°, and cos φ is 1/3."""
    bend, twist = 5 * math.radians(30) ** 2, 4 * (1 + 4 / 27 - 1)
    expected = {
        "Bond Stretching": 40 * (2**0.5 - 1) ** 2,
        "Angle Bending": 2 * bend + 2 * 7 * 2 / 16 * (1 + math.cos(math.radians(240 - 180))),
        "Torsional Angle": twist,
    }
    fourier = "anglef 2 1 2 7 180 4"
    assert ring_terms(tmp_path, fourier, "bond4 1 2 20 1") == pytest.approx(expected)
    rings = [f"bond{size} 1 2 {5 * size} 1" for size in (3, 4, 5)]
    expected["Bond Stretching"] *= 2
    expected["Torsional Angle"] *= 3
    assert ring_terms(tmp_path, fourier, *rings, "torsion 2 1 2 0 3 0 3") == pytest.approx(expected)


def test_class2_bonds_and_fourier_dihedrals_in_metal_units(tmp_path):
    atoms = "\n".join(f"{i} 1 1 {x} {y} {z}" for i, (x, y, z) in enumerate(CHAIN[:4], 1))
    (tmp_path / "data").write_text(
        "chain\n\n4 atoms\n1 bonds\n1 dihedrals\n1 atom types\n1 bond types\n1 dihedral types\n"
        "-9 9 xlo xhi\n-9 9 ylo yhi\n-9 9 zlo zhi\n\nMasses\n\n1 12\n\n"
        f"Atoms\n\n{atoms}\n\nBonds\n\n1 1 1 2\n\nDihedrals\n\n1 1 1 2 3 4\n"
    )
    (tmp_path / "in").write_text("units metal\natom_style molecular\nread_data data")
    edit(
        tmp_path / "in",
        "pair_style zero 5\npair_coeff * *\nbond_style class2\nbond_coeff 1 1.1 9 -4 7",
        "dihedral_style fourier\ndihedral_coeff 1 4  0.3 0 40  0.5 2 75  -0.2 2 10  0.7 9 -130",
    )
    ours, theirs = decks.Ours(tmp_path / "in"), lammps_oracle.evaluate(tmp_path / "in")
    decks.assert_same_energies(ours, theirs, 1e-9)
    assert decks.force_error(ours.forces, theirs.forces) < 1e-9
