"""`check` and `energy` on decks with faults, and on legal decks that results steer."""

import pytest
from support.running import FORCE_FIELD, SMOOTH, attempt, cli, run, run_lammps, write_deck

from openmm_dreiding.lammps.language import limits

STAGES = """variable T equal 300
region left block INF 5 INF INF INF INF
group left region left
group carbon type 1
compute warm carbon temp
velocity all create ${T} 5
fix move all nvt temp ${T} ${T} 100
fix_modify move temp move_temp
fix held all shake 1e-6 50 0 b 3
dump frames left atom 5 left.txt
dump_modify frames scale no
thermo_style custom step pe c_warm c_move_temp
run 2
undump frames
unfix move
fix move all nve
variable e equal pe
print "${e} $(c_warm) $(count(left))"
if "${e} > 1e9" then quit
velocity all scale ${T}
variable i loop 2
label again
if "$i > 5" then quit
run 1
next i
jump SELF again
"""


def findings(deck):
    return cli("check", deck, "--json", "--no-lammps", "--platform", "Reference").json


@pytest.mark.parametrize(
    ("right", "wrong", "word"),
    [
        ("units real", "units lj", "lj"),
        ("units real", "", "read_data"),
        ("atom_style full", "atom_style sphere", "sphere"),
        ("pair_style lj/cut/coul/cut", "pair_style lj/cut/coul/cutt", "lj/cut/coul/cutt"),
        ("bond_style harmonic", "bond_stile harmonic", "bond_stile"),
        ("read_data data.liquid", "read_restart a.restart", "read_restart"),
        ("read_data data.liquid", "raed_data data.liquid", "raed_data"),
        ("read_data data.liquid", "read_data data.lost", "data.lost"),
        ("pair_coeff 2 2 0.0957", "pair_coeff 2 2 0,0957", "0,0957"),
        ("bond_coeff 3 350 0.98", "bond_coeff 3 350", "350"),
        ("bond_coeff 3 350 0.98", "", "bond_style"),
        ("include charges", "include lost", "lost"),
        ("variable T equal", "variable T equals", "equals"),
        ("variable T equal", "variable t equal", "T"),
        ("variable T equal", "varaible T equal", "varaible"),
        ("left block", "left prism", "prism"),
        ("group left region left", "group left region lfet", "lfet"),
        ("group carbon type 1", "group carbon variable c", "variable"),
        ("group carbon type 1", "grop carbon type 1", "grop"),
        ("compute warm carbon", "compute warm carbo", "carbo"),
        ("create ${T} 5", "create ${T} 0", "0"),
        ("all nvt temp", "all nvtt temp", "nvtt"),
        ("all nvt temp ${T} ${T} 100", "all rigid/nvt molecule temp 1 1 1", "rigid/nvt"),
        ("${T} ${T} 100", "${T} ${T}", "300"),
        ("fix move all nvt", "fxi move all nvt", "fxi"),
        ("0 b 3", "0 b 9", "9"),
        ("unfix move", "unfixx move", "unfixx"),
        ("unfix move", "unfix mvoe", "mvoe"),
        ("label again", "lable again", "lable"),
        ("next i", "nextt i", "nextt"),
        ("next i", "next j", "j"),
        ("$i > 5", "$i >", "1 >"),
        ("dump frames left", "dump frames right", "right"),
        ("run 2\nundump", "run 2 evry\nundump", "evry"),
        ("variable e equal pe", "variable e equal pee", "pee"),
    ],
)
def test_one_fault_gives_one_error(tmp_path, right, wrong, word):
    deck = write_deck(tmp_path, SMOOTH + STAGES)
    assert right in deck.read_text()
    deck.write_text(deck.read_text().replace(right, wrong))
    found = findings(deck)
    assert [error["word"].rpartition("/")[2] for error in found["errors"]] == [
        word.rpartition("/")[2]
    ]
    assert "no fix moves" not in str(found["warnings"])


@pytest.mark.parametrize(("step", "errors"), [("next i", 0), ("", 1)])
def test_only_an_endless_loop_of_stages_is_refused(tmp_path, monkeypatch, step, errors):
    monkeypatch.setattr(limits, "REPEATED_COMMANDS", 500)
    body = f"fix 1 all nve\nvariable i loop 9999\nlabel a\nrun 1\n{step}\njump SELF a\n"
    assert len(findings(write_deck(tmp_path, body))["errors"]) == errors


def test_that_deck_is_sound(tmp_path):
    assert run(write_deck(tmp_path, SMOOTH + STAGES))[-1]["Step"] == 4


def test_a_fault_in_a_loop_is_reported_once_and_hides_no_later_one(tmp_path):
    body = "variable i loop 9\nlabel a\ntimestep -$i\nrun 1\nnext i\njump SELF a\nunfix gone\n"
    assert [e["word"] for e in findings(write_deck(tmp_path, body))["errors"]] == ["-1", "gone"]


@pytest.mark.parametrize(
    "body",
    [
        'label a\nrun 2\nif "$(step) < 5 || $(ke) < 0" then "jump SELF a"',
        'label a\nrun 2\nif "$(temp) < 150" then "jump SELF b"\njump SELF a\nlabel b\nrun 1',
        "run 1\nvariable n equal $(ceil(temp/100))\nrun ${n}\nrun 10 upto",
        "run 1\nvariable i loop $(ceil(temp/100))\nlabel a\nrun 1\nnext i\njump SELF a",
        "run 1\ntimestep $(100/temp)\npair_coeff 1 1 $(temp/3000) 3.4\nrun 2",
        "run 1\nset type 1 charge $(0*pe)\nvelocity all create $(temp) 4\nrun 1",
        "run 9\nregion r block 0 6 0 6 0 6\ngroup g region r\nvelocity g scale 100\nrun 1",
        'run 1\nif "$(pe) > 0" then "fix 2 all momentum 50 linear 1 1 1"\n'
        'if "$(pe) <= 0" then "fix 2 all print 9 x"\nrun 1\nunfix 2',
        'variable i loop 4\nlabel a\nrun 1\nif "$(temp) > 50" then "variable T equal 50"\n'
        'if "$(temp) <= 50" then "variable T equal 99"\nvelocity all scale $T\n'
        "variable T delete\nnext i\njump SELF a\nrun 1",
        "compute t all temp\nfix 2 all nvt temp 9 9 9\nfix_modify 2 temp t energy no\n"
        "unfix 2\nrun 1\ntimestep $(c_t/999)\nrun 1",
        'run 1\nif "$(pe) > 0" then "print a"\nfix p all print 99 "${lost}"\nrun 2',
        "min_style fire\nminimize 0 0 0 9\nreset_timestep 0\nrun 2",
        'print "timestep 0.5" append more.in\ninclude more.in\nrun 2',
        "run 1\ngroup c type 1\nvelocity c set 0 0 0\nfix 2 c setforce 0 0 0\nrun 2",
        'run 1\nprint "timestep $(100/temp)" file next.in\ninclude next.in\nrun 2',
        "run 1\nwrite_data d.$(ceil(temp/1e4)) pair ij\nclear\n"
        + FORCE_FIELD.replace("data.liquid", "d.1")
        + "thermo_style custom step pe ke\nrun 0",
    ],
)
def test_a_legal_deck_that_results_steer_runs_as_in_lammps(tmp_path, body):
    start = "velocity all create 300 1\nfix 1 all nve\nthermo_style custom step pe ke\n"
    deck = write_deck(tmp_path, f"{SMOOTH}{start}{body}\n")
    assert run(deck)[-1] == pytest.approx(run_lammps(deck), rel=1e-6)


@pytest.mark.parametrize(
    ("body", "word"),
    [
        ('if "$(pe) > 0" then "print a" else "fix 2 all efield 1 0 0"', "efield"),
        ('label a\nrun 1\nif "$(pe) > 0" then "jump SELF a"\nunfix 7', "7"),
        ('if "$(pe) > 0" then quit\nunfix 7', "7"),
        ("fix 2 all nvt temp $(temp) 300 100\nrun 1", "nvt"),
        ("pair_style lj/cut $(9+0*pe)\nrun 1", "pair_style"),
        ('fix 2 all print 1 "${lost}"\nrun 1', "lost"),
        ('print "$(pe/0)"', "pe/0"),
        ("fix 2 all setforce 0 0 0\nrun 1", "setforce"),
        ("run $(ceil(temp))\nkspace_style pppm 1e-4\nrun 1", "pppm"),
    ],
)
def test_what_needs_no_result_is_found_before_the_first_step(tmp_path, body, word):
    deck = write_deck(tmp_path, f"{SMOOTH}fix 1 all nve\nrun 1\n{body}\n")
    assert [error["word"] for error in findings(deck)["errors"]] == [word]
    assert attempt(deck).status == 1 and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("neigh_modify once yes", "once"),
        ("atom_modify id no", "id"),
        ("group c type 1\ncomm_modify group c", "group"),
        ("timer timeout 1h", "1h"),
        ("min_style spin", "spin"),
        ("min_modify alpha_damp 1", "alpha_damp"),
        ("thermo_modify triclinic/general yes", "yes"),
        ("thermo_modify nrom yes", "nrom"),
        ("fix_modify 1 virial yes", "virial"),
        ("compute_modify thermo_temp temp other", "temp"),
        ("lattice fcc 4\nregion r sphere 0 0 0 1", "r"),
        ("reset_timestep 0 tmie 5", "tmie"),
        ("fix 2 all nve 7", "7"),
    ],
)
def test_a_word_that_could_change_a_result_is_never_passed_over(tmp_path, line, word):
    deck = write_deck(tmp_path, f"fix 1 all nve\n{line}\nrun 1\n")
    assert [error["word"] for error in findings(deck)["errors"]] == [word]


@pytest.mark.parametrize(
    ("line", "refused"),
    [
        ("fix 1 all wall/lj93 xlo -9 1 1 2.5", None),
        ("fix 1 all wall/lj93 xlo -9 1 1 2.5\nfix_modify 1 energy yes", "wall/lj93"),
        ("fix 1 all qeq/point 1 10 1e-6 100 p.qeq", "qeq/point"),
        ("fix 1 all nvt temp 300", None),
        ("fix 1 all shake 1e-6 50 0 b ${lost}", "lost"),
        ("velocity all ramp vx 0 1 x 0 1", None),
        ("group g variable v", None),
        ("group g variable v\nset group g charge 0", "variable"),
        ("group g variable v\nneigh_modify exclude group g g", "variable"),
        ("displace_atoms all move 1 0 0", "displace_atoms"),
        ("shell mkdir results", None),
        ("shell cp other charges\ninclude charges", "shell"),
        ('print "${lost}"', None),
        ('if "${lost} > 1" then "dielectric 2"', "lost"),
        ("dielectric $(temp+2)", "temp"),
        ("sett type 1 charge 0", "sett"),
        ("fixx 1 all shake 1e-6 50 0 b 3", "fixx"),
        ("fix 1 all shake 1e-6 50 0 b 3\nunfix 11", "11"),
        ("thremo 5", None),
    ],
)
def test_energy_depends_only_on_what_can_change_it(tmp_path, line, refused):
    def energy(body):
        return cli("energy", write_deck(tmp_path, body), "--json", "--platform", "Reference")

    outcome = energy(f"{line}\nrun 1\n")
    if refused:
        assert outcome.status == 1 and f"'{refused}'" in outcome.err
    else:
        assert outcome.json == energy("").json and "does not depend on it" in outcome.err
