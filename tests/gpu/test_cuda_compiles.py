"""NVIDIA's compiler takes every kernel, and the hot ones fit in registers."""

import dataclasses
from pathlib import Path

import openmm.version
import pytest
from support import cuda_compile, device_programs, platforms

from openmm_dreiding.platforms import table as platform_table


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    plugins = Path(openmm.version.openmm_library_path) / "plugins"
    if not (plugins / "libOpenMMCUDA.so").exists() or not cuda_compile.nvrtc_path():
        platforms.missing("OpenMM's CUDA platform is not installed")
    if not platform_table.library_path("CUDA").exists():
        platforms.missing("our CUDA library was not built")
    return cuda_compile.assemble_programs(tmp_path_factory.mktemp("cuda"))


@pytest.fixture(scope="module")
def usages(programs):
    return cuda_compile.compile_programs(programs)


def test_every_kernel_compiles_for_each_precision_and_architecture(programs, usages, capsys):
    with capsys.disabled():
        print("\n" + device_programs.report(usages))
    for program in programs:
        for architecture in cuda_compile.ARCHITECTURES:
            built = {
                u.kernel for u in usages if (u.program, u.architecture) == (program, architecture)
            }
            assert built, program.label
    for name in {(p.label.split()[0], kernel) for p in programs for kernel in p.hot_kernels}:
        assert name in {(u.program.label.split()[0], u.kernel) for u in usages}


def test_hot_single_precision_kernels_do_not_spill(usages):
    device_programs.assert_no_hot_spills(usages)


def test_four_teams_of_the_pair_kernel_fit_on_a_multiprocessor(usages):
    registers = [
        u.registers for u in usages if (u.kernel, u.program.precision) == ("computePairs", "single")
    ]
    assert 0 < max(registers) * 128 * 4 <= 65536


def test_the_check_sees_spills_and_errors(programs):
    pairs = next(p for p in programs if (p.label, p.precision) == ("hbond", "double"))
    starved = pairs.source.replace("Options: ", "Options: --maxrregcount=24 ", 1)
    usages = cuda_compile.compile_program(dataclasses.replace(pairs, source=starved), "sm_75")
    assert any(usage.spills for usage in usages)
    broken = dataclasses.replace(pairs, source=pairs.source + "int x = undeclared;")
    with pytest.raises(RuntimeError, match="undeclared"):
        cuda_compile.compile_program(broken, "sm_75")
