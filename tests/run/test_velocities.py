import numpy as np
import pytest
from support import lammps_oracle
from support.running import SHAKE, write_deck

from openmm_dreiding import LammpsInput

CREATE = "velocity all create 300 4711"


@pytest.mark.parametrize(
    "commands",
    [
        CREATE,
        f"{CREATE} dist gaussian rot yes",
        f"{CREATE} mom no loop local",
        f"{CREATE} dist gaussian loop local",
        f"{SHAKE}{CREATE}",
        f"{CREATE}\ngroup some molecule 3:11\nvelocity some create 50 9 sum yes dist gaussian",
        f"{CREATE}\ngroup some type 2\nvelocity some set 0.01 NULL 0 units box\n"
        "velocity all set NULL 1e-3 0 sum yes",
        f"{CREATE} mom no\nvelocity all zero angular\nvelocity all zero linear\n"
        "velocity all scale 77",
    ],
)
def test_velocities_are_those_of_lammps(tmp_path, commands):
    deck = write_deck(tmp_path, commands + "\n")
    with lammps_oracle.session(tmp_path) as lammps:
        lammps.file(deck.name)
        expected = lammps_oracle.per_atom(lammps, "v") * 100
    np.testing.assert_allclose(LammpsInput(deck).velocities._value, expected, atol=1e-9)


@pytest.mark.parametrize("dist", ["uniform", "gaussian"])
def test_loop_geom_hashes_the_coordinates_as_lammps_does(tmp_path, dist):
    deck = write_deck(tmp_path, f"{CREATE} loop geom dist {dist}\n")
    data = tmp_path / "data.liquid"
    head, rest = data.read_text().split("Atoms # full\n\n")
    atoms, tail = rest.split("\n\n", 1)
    # An image flag would cost the last bit of a coordinate, and so change its hash.
    atoms = "\n".join(" ".join(line.split()[:-3]) for line in atoms.split("\n"))
    data.write_text(f"{head}Atoms # full\n\n{atoms}\n\n{tail}")
    with lammps_oracle.session(tmp_path) as lammps:
        lammps.file(deck.name)
        expected = lammps_oracle.per_atom(lammps, "v") * 100
    np.testing.assert_allclose(LammpsInput(deck).velocities._value, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("command", "word"),
    [
        ("velocity all ramp vx 0 1 x 0 1", "ramp"),
        ("velocity all create 300 0", "0"),
        ("velocity all scale 300", "scale"),
        ("velocity all set v_a 0 0", "v_a"),
        (f"{CREATE} bias yes", "yes"),
    ],
)
def test_other_velocity_commands_are_refused(tmp_path, command, word):
    with pytest.raises(ValueError, match=f"in.liquid:19: '{word}'"):
        LammpsInput(write_deck(tmp_path, command + "\n")).velocities  # noqa: B018
