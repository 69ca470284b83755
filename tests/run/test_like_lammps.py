"""Small decks on which `run` once differed from LAMMPS in silence. LAMMPS gives the values."""

import numpy as np
import pytest
from support.random_runs import comparison
from support.random_runs.deck import Deck
from support.random_runs.systems import System, data_text
from support.running import attempt, write_deck

LJ = "pair_style lj/cut 5\npair_coeff * * 0.1 2.2"
EWALD = """pair_style lj/cut/coul/long 5
pair_coeff * * 0.1 2.2
pair_modify table 0
kspace_style ewald 1e-9"""
BONDS = "bond_style harmonic\nbond_coeff * 200 1.1"
MOVING = f"{LJ}\n{BONDS}\nvelocity all create 300 1\nfix 1 all nve"
TEMPERATURE = 'print "once motion=$(c_thermo_temp) motion_pressure=$(press)"'
ENERGY = 'print "once motion=$(pe)"'
WRITE = "run 0\nwrite_data a.data"


def hydrogen_bonds(power):
    return f"""pair_style hybrid/overlay lj/cut 5 hbond/dreiding/lj {power} 3.3 4.1 90
pair_coeff * * lj/cut 0.1 2.2
pair_coeff 2 2*4 hbond/dreiding/lj 3 i 4 2.75"""


def compare(lines, boundary="p p p", triclinic=False, units="real"):
    system = System(units, "full", tuple(boundary.split()), triclinic, None, False, "whole")
    start = f"""units {units}
atom_style full
boundary {boundary}
neigh_modify delay 0 every 1 check no
read_data data.random"""
    files = {"data.random": data_text(np.random.default_rng(3), system)}
    return comparison.compare(Deck((start, *lines), files))


SAME = {
    "the pressure of hydrogen bonds": (hydrogen_bonds(0), "run 0"),
    "a table without the step": (LJ, "thermo_style custom pe cella", "run 0"),
    "the volume under fix balance": (LJ, "fix b all balance 5 1.1 shift x 5 1.1", "run 0"),
    "a temperature after reset_timestep": (
        *(MOVING, "run 2", "reset_timestep 0", "velocity all scale 50", TEMPERATURE),
    ),
    "a temperature after dump custom": (
        *(MOVING, "dump d all custom 2 a.dump id x", "run 2", "velocity all scale 50"),
        'print "once motion_pressure=$(press)"',
        TEMPERATURE,
    ),
    "a temperature that velocity has used": (
        *(MOVING, "run 2", "velocity all create 50 7 temp thermo_temp", TEMPERATURE),
    ),
    "an energy after replicate": (
        *(MOVING, "run 2", "replicate 2 1 1", "write_dump all atom a.dump", ENERGY),
    ),
    "a centre of mass after mass": (
        *("compute c all com", "run 0", "mass 1 50", 'print "once motion=$(c_c[1])"'),
    ),
    "columns that thermo_modify redirects": (
        *(MOVING, "group o type 2\ncompute t o temp\ncompute p all pressure NULL virial"),
        "thermo_style custom temp press c_thermo_temp c_thermo_press c_thermo_press[1]",
        *("thermo_modify temp t press p", "run 0"),
    ),
    "a pressure after write_data": (
        *(MOVING, "compute p all pressure thermo_temp", "run 2", "velocity all scale 50"),
        *("write_data a.data", 'print "once motion_pressure=$(c_p)"'),
    ),
    "a pressure after fix print and fix momentum": (
        *(MOVING, 'fix p all print 1 "each motion_pressure=$(pxx)"', "group o type 2"),
        *("fix m o momentum 1 angular", "thermo_style custom step pxx", "run 1"),
    ),
    "a variable has 15 digits": ("variable a equal PI", 'print "once fixed=$(v_a>=PI)"', "run 0"),
    "zero has no sign": ('print "once fixed=a$(-0:%.1f) fixed=$(atan2(ceil(-.5),-1))"', "run 0"),
    "a pressure after thermo_modify": (
        *(MOVING, "group o type 2\ncompute t o temp", "run 0", "thermo_modify temp t"),
        'print "once motion_pressure=$(pxx)"',
    ),
    "units in compressed frames": (
        *("dump d all atom/gz 1 a.*.dump.gz\ndump_modify d units yes", "run 1"),
    ),
    "no labels without a style": ("labelmap bond 1 a 2 b 3 c", WRITE),
    "a centre of mass that the table has read": (
        *("compute c all com\nthermo_style custom c_c[1]", "run 0", "mass 1 50"),
        *("write_data a.data", 'print "once motion=$(c_c[1])"'),
    ),
    "halves are rounded up": ('print "once fixed=$(round(-1.5)) fixed=$(round(2.5))"', "run 0"),
    "fix print before fix setforce": (
        *(LJ, 'fix p all print 1 "each motion_force=$(fnorm)"', "group o type 2"),
        *("fix s o setforce 0 0 0", "run 1"),
    ),
    "subtract from a group with members": (
        *("group a type 1 2", "group b type 2", "group a subtract all b", "group b subtract all b"),
        *('print "once fixed=$(count(a)) fixed=$(count(b))"', "run 0"),
    ),
    "set selects again for bonds": (
        BONDS,
        "set mol 1 mol 2 bond 1",
        "set mol 4 mol 1 bond 1",
        WRITE,
    ),
    "sections in LAMMPS's order": ("angle_style cosine\nangle_coeff * 1", BONDS, WRITE),
    "sections that LAMMPS leaves out": (
        "bond_style hybrid harmonic\nbond_coeff * harmonic 200 1.1",
        *("improper_style fourier\nimproper_coeff * 1 1 0 0 0", WRITE),
    ),
    "no cutoffs in Pair Coeffs": (LJ, "pair_coeff 1 1 0.1 2.2 4", f"{WRITE} pair ii"),
    "cutoffs in PairIJ Coeffs": (LJ, f"{WRITE} pair ij"),
    "labels without their map": (
        "labelmap atom 1 C 2 O 3 H 4 Na\nlabelmap bond 1 a 2 b 3 c\nlabelmap angle 1 a 2 b",
        *("labelmap dihedral 1 a\nlabelmap improper 1 a", f"{WRITE} types labels nolabelmap"),
    ),
    "the header of one DCD frame": ("run 0", "write_dump all dcd a.dcd"),
    "the time in an XYZ file": ("dump d all xyz 1 a.xyz\ndump_modify d time yes", "run 1"),
    "units asked for late": (
        "dump d all atom 1 a.dump",
        "run 1",
        "dump_modify d units yes",
        "run 2",
    ),
    "a first frame that is held back": (
        *("dump d all atom 7 a.dump\ndump_modify d delay 8 first yes", "run 8", "run 6"),
    ),
}
NAMED = {
    "minimize": (LJ, "minimize 0 0 0 0"),
    "SHAKE": (MOVING, "fix s all shake 1e-8 100 0 b 3", "run 2"),
    "pinned atoms": (
        *(MOVING, "group o type 2\nvelocity o set 0 0 0\nfix s o setforce 0 0 0"),
        *("fix m all momentum 1 angular", "run 2", "velocity o set 0 0 0", "run 2"),
    ),
    "random velocities": (LJ, "velocity all create 300 1 loop local", "run 0"),
    "gradient": (hydrogen_bonds(4), "run 0"),
    "Ewald split": (EWALD, "run 0", 'print "once motion_split=$(ecoul)"'),
    "net charge": (EWALD, "set type 4 charge 1", "run 0"),
    "excluded tail": (LJ, "pair_modify tail yes\nneigh_modify exclude type 2 3", "run 0"),
    "new style": (MOVING, "dump d all custom 1 a.dump id", "run 1", BONDS, ENERGY),
    "unread fix": ("fix extra all property/atom d_value", WRITE),
    "layout": (LJ, "thermo_style multi", "run 0"),
}


@pytest.mark.parametrize("lines", SAME.values(), ids=SAME)
def test_all_output_is_that_of_lammps(lines):
    verdict = compare(lines)
    assert (verdict.fault, verdict.excused) == (None, [])


@pytest.mark.parametrize("name", NAMED)
def test_a_difference_is_named(name):
    verdict = compare(NAMED[name])
    assert (verdict.fault, verdict.excused) == (None, [name])


def test_a_temperature_before_any_stage_is_the_true_one(tmp_path):
    """LAMMPS has no defined value there."""
    body = 'velocity all create 300 1\nwrite_data a\nprint "is $(c_thermo_temp:%.6f)"\nrun 0\n'
    assert "is 300.000000" in attempt(write_deck(tmp_path, body)).out


def test_velocities_from_positions_that_were_read_back_are_named():
    again = "clear\nunits real\natom_style full\nread_data a.data"
    stages = (MOVING, "run 2\nwrite_data a.data nocoeff", again)
    verdict = compare((*stages, "velocity all create 300 1 loop geom", "run 0"))
    assert (verdict.fault, verdict.excused) == (None, ["random velocities"])


def test_another_type_for_a_constrained_bond_is_refused():
    shake = "fix s all shake 1e-4 20 0 b 3"
    assert "whose force LAMMPS" in compare((MOVING, shake, "set mol * bond 1", "run 0")).fault


def test_a_path_in_metal_units_is_that_of_lammps(monkeypatch):
    monkeypatch.setattr(comparison, "EXACT", 1e-8)
    lines = (
        "bond_style harmonic\nbond_coeff * 10 1.1",
        "fix 1 all nve",
        "thermo_style custom step",
    )
    verdict = compare((*lines, "run 30", "write_data a.data"), units="metal")
    assert (verdict.fault, verdict.excused) == (None, [])


def test_the_springs_of_a_minimization_are_as_stiff_as_in_lammps():
    verdict = compare((BONDS, "fix s all shake 1e-4 20 0 b 3", "minimize 0 0 0 0"))
    assert (verdict.fault, verdict.excused) == (None, ["minimize", "springs"])


def test_a_new_tail_is_named():
    verdict = compare((LJ, "pair_modify tail yes", "run 0", "pair_modify tail no", ENERGY))
    assert (verdict.fault, verdict.excused) == (None, ["new style"])


def test_a_straight_angle_is_refused_before_it_blows_up():
    angles = "angle_style cosine\nangle_coeff * 1"
    verdict = compare((MOVING, angles, "fix s all shake 1e-4 20 0 b 3 a 2", "run 1"))
    assert "distances cannot hold a straight angle" in verdict.fault


@pytest.mark.parametrize("triclinic", [False, True])
def test_a_box_is_shrink_wrapped_as_in_lammps(triclinic):
    lines = (MOVING, "run 3", "replicate 2 1 1", "write_dump all atom a.dump", "run 3")
    verdict = compare(lines, "p sm fs", triclinic)
    assert (verdict.fault, verdict.excused) == (None, [])
