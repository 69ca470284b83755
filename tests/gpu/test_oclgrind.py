import shutil

import pytest
from support import oclgrind, platforms


@pytest.fixture(autouse=True)
def installed():
    platforms.require("OpenCL")
    if not shutil.which("oclgrind"):
        platforms.missing("oclgrind is not installed")


def test_no_kernel_races_or_reads_out_of_bounds():
    assert oclgrind.findings("single", 5) == ""


def test_oclgrind_sees_a_race_once_the_atomics_are_removed():
    plain_addition = "-Datom_add(p,v)=((*(p)+=(v))-(v))"
    assert "data race" in oclgrind.findings("single", 32, ["DreidingHbondForce"], plain_addition)
