"""The HIP host library and kernels, without a GPU: compiled by ROCm, and executed on the host."""

import dataclasses
import itertools
import os
import subprocess
import sys
from pathlib import Path

import openmm.version
import pytest
from support import device_programs, hip_compile, hip_host, platforms

from openmm_dreiding.cli import samples
from openmm_dreiding.platforms.table import PRECISIONS

PLUGIN = Path(openmm.version.openmm_library_path) / "plugins" / "libOpenMMHIP.so"

# The Itanium C++ ABI, 2.9.5: the type information of a class has this type only if the class has
# one public base, at offset zero. Its third word is then that base's.
ONLY_BASE = """
import ctypes, sys
import openmm, openmm_dreiding.platforms.table as table
assert "HIP" not in table.unavailable, table.unavailable["HIP"]
plugin = ctypes.CDLL(sys.argv[1])
address = lambda name: ctypes.addressof(ctypes.c_char.in_dll(plugin, name))
kind, _, base = (ctypes.c_size_t * 3).from_address(address("_ZTIN6OpenMM10HipContextE"))
assert kind == address("_ZTVN10__cxxabiv120__si_class_type_infoE") + 16
assert base == address("_ZTIN6OpenMM14ComputeContextE")
"""
SELF_TEST = """
from openmm_dreiding.cli import selftest
selftest.report(selftest.results(["HIP"], (5, 3, 3)))
"""


@pytest.fixture(scope="module", autouse=True)
def rocm():
    if not PLUGIN.exists():
        platforms.missing("OpenMM's HIP platform is not installed")
    if not hip_compile.hiprtc_path():
        platforms.missing(f"ROCm's compiler is not in {hip_host.ROCM_LIBRARIES}: set ROCM_PATH")


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    return hip_compile.assemble_programs(tmp_path_factory.mktemp("hip"))


@pytest.fixture(scope="module")
def usages(programs):
    return hip_compile.compile_programs(programs)


def _with_kernel(program, body):
    """The program's preamble and common.cc, with one kernel in place of its files."""
    kernel = f"KERNEL void probe(GLOBAL real* x, GLOBAL int* result) {{ {body} }}"
    return dataclasses.replace(program, source=program.source.partition("#line 1")[0] + kernel)


def test_our_library_loads_and_a_hip_context_starts_with_its_compute_context():
    command = [sys.executable, "-c", ONLY_BASE, PLUGIN]
    subprocess.run(command, env=hip_host.with_rocm(os.environ), check=True)


def test_every_force_agrees_with_reference_on_the_stand_in(tmp_path):
    command = [sys.executable, "-c", SELF_TEST]
    done = subprocess.run(
        command, env=hip_host.environment(tmp_path), text=True, capture_output=True
    )
    rows = [line.split() for line in done.stdout.splitlines()]
    passed = {(row[0], row[2]) for row in rows if row[1:2] == ["HIP"] and row[-1] == "ok"}
    assert passed == set(itertools.product(samples.FORCES, PRECISIONS)), done.stdout + done.stderr


def test_every_kernel_compiles_for_each_precision_and_wave_size(programs, usages):
    assert {usage.architecture for usage in usages} == set(hip_host.WAVE_SIZES)
    for program in programs:
        narrow = hip_host.WAVE_SIZES[hip_compile.architecture_of(program)] == 32
        assert ("#define AMD_RDNA" in program.source) == narrow
        assert any(usage.program == program for usage in usages), program.label


def test_hot_single_precision_kernels_do_not_spill(usages):
    device_programs.assert_no_hot_spills(usages)


def test_the_check_sees_spills_and_errors(programs):
    crowded = """
        real kept[600];
        _Pragma("unroll") for (int n = 0; n < 600; n++) kept[n] = x[n * GLOBAL_SIZE + GLOBAL_ID];
        SYNC_THREADS;
        _Pragma("unroll") for (int n = 0; n < 600; n++) x[n + GLOBAL_ID] = kept[n];
    """
    (usage,) = hip_compile.compile_programs([_with_kernel(programs[0], crowded)])
    assert usage.spills
    with pytest.raises(RuntimeError, match="undeclared"):
        hip_compile.compile_programs([_with_kernel(programs[0], "undeclared();")])


@pytest.mark.parametrize("precision", ["single", "double"])
def test_fast_math_drops_isfinite_but_keeps_our_test(programs, precision, tmp_path):
    program = next(p for p in programs if p.precision == precision)
    tests = ("true", "isfinite(x[0] / x[1])", "isFiniteNumber(x[0] / x[1])")
    sources = [_with_kernel(program, f"*result = {test};").source for test in tests]
    instructions = []
    for _, code in hip_compile.compile_sources(sources):
        (tmp_path / "code").write_bytes(code)
        instructions.append(subprocess.check_output(["readelf", "-x", ".text", tmp_path / "code"]))
    constant, library, ours = instructions
    assert library == constant != ours
