"""Runs each example in an empty folder, and checks what it prints."""

import re
import shutil
import sys

import pytest
from support import platforms, user

EXAMPLES = user.PROJECT / "examples"
EXPECTED = {
    "angle_offset.py": r"minimum: -10.00 kJ/mol at 0.45 nm, 140 degrees",
    "choose_gpu.py": r"by LJCoulombForce(.|\n)*ran 20 steps on (CPU|CUDA)",
    "forcefield_xml.py": r"DreidingHbondForce.*\n10,",
    "forces_by_hand.py": r"distance: 2\.9\d Angstrom\nhydrogen bond: -3\.\d\d kcal",
    "hippo_water.py": r"mean dipole: 2\.[4-9]\d debye",
    "methanol.py": r"216 molecules",
    "pasted_lines.py": r"Hydrogen Bonds.*\n10,.*\n20,.*\n30,[\d.]+,\d+,-\d",
    "replicas_mpi.py": r"^200 K: -\d.*\n250 K: -\d.*\n300 K: -\d.*\n350 K: -\d.*\n$",
}


@pytest.fixture(scope="module")
def variables(tmp_path_factory):
    return user.environment(tmp_path_factory.mktemp("installed"))


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_example(name, variables, tmp_path):
    command = [sys.executable, EXAMPLES / name]
    if "mpi" in name:
        launcher = shutil.which("mpiexec", path=variables["PATH"])
        command = [launcher or platforms.missing("there is no mpiexec"), "-n", "2", *command]
    assert re.search(EXPECTED[name], user.run(command, tmp_path, variables))
