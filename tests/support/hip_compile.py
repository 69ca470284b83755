"""Compiles every device program for HIP, without a GPU, and reports registers and spills.

OpenMM's own HIP platform assembles the sources: it makes Contexts with our host library in a child
process, over a runtime that saves what it is asked to compile. The compiler is the hiprtc of the
ROCm in $ROCM_PATH. Run this file to print the report.
"""

import ctypes
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

PRECISIONS = ("single", "mixed", "double")
WAVE_SIZES = {"gfx1100": 32, "gfx90a": 64}  # Radeon RX 7900, and Instinct MI200
RUNTIME_SOURCE = Path(__file__).parents[1] / "gpu" / "idle_hip_runtime.c"
FIRST_LINE = "// openmm-dreiding: "
ROCM_LIBRARIES = Path(os.environ.get("ROCM_PATH", "/opt/rocm"), "lib").resolve()


@dataclass(frozen=True)
class Program:
    label: str
    precision: str
    architecture: str
    hot_kernels: list[str]
    source: str


@dataclass(frozen=True)
class Usage:
    """What one compiled kernel needs. Registers are vector ones, and the stack is in bytes."""

    program: Program
    kernel: str
    registers: int
    stack: int
    spills: int


def hiprtc_path():
    return min(ROCM_LIBRARIES.glob("libhiprtc.so.*"), default=None)


def rocm_environment():
    """For a child process in which OpenMM's HIP platform loads."""
    folders = filter(None, [str(ROCM_LIBRARIES), os.environ.get("LD_LIBRARY_PATH")])
    return os.environ | {"LD_LIBRARY_PATH": ":".join(folders)}


def _run_on_idle_runtime(folder):
    """In the child: make a Context for every force in each precision, and list our programs."""
    import openmm

    from openmm_dreiding.cli import samples
    from openmm_dreiding.platforms import table as platform_table

    if "HIP" in platform_table.unavailable:
        sys.exit(platform_table.unavailable["HIP"])
    liquid = samples.Liquid((5, 5, 5))
    platform = openmm.Platform.getPlatformByName("HIP")
    for precision in PRECISIONS:
        system = liquid.system(*(make_force(liquid) for make_force in samples.FORCES.values()))
        openmm.Context(system, openmm.VerletIntegrator(0.001), platform, {"Precision": precision})

    programs = []
    visitor = ctypes.CFUNCTYPE(None, *[ctypes.c_char_p] * 3)
    library = ctypes.CDLL(str(platform_table.library_path("HIP")))
    library.dreidingVisitDevicePrograms(
        visitor(lambda *t: programs.append([*map(bytes.decode, t)]))
    )
    (folder / "programs.json").write_text(json.dumps(programs))


def _assemble_for(architecture, runtime, folder):
    folder.mkdir()
    environment = rocm_environment() | {
        "LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {runtime}",
        "ARCHITECTURE": architecture,
        "WAVE_SIZE": str(WAVE_SIZES[architecture]),
        **dict.fromkeys(("SOURCE_FOLDER", "OPENMM_CACHE_DIR", "TMPDIR"), str(folder)),
    }
    subprocess.run([sys.executable, __file__, folder], env=environment, check=True)

    listed = json.loads((folder / "programs.json").read_text())
    preambles = {precision: set() for precision in PRECISIONS}
    for path in folder.glob("*.hip"):
        preamble, marker, rest = path.read_text().partition(FIRST_LINE)
        if marker:
            assert marker + rest in {source + "\n" for *_, source in listed}, rest.split("\n")[0]
            defined = re.search(r"^#define USE_(MIXED|DOUBLE)_PRECISION", preamble, re.MULTILINE)
            preambles[defined[1].lower() if defined else "single"].add(preamble)
    # One preamble served every program that was sent, so it is that of the other variants too.
    assert all(len(texts) == 1 for texts in preambles.values())
    return [
        Program(label, precision, architecture, hot.split(), preamble + source + "\n")
        for precision, (preamble,) in preambles.items()
        for label, hot, source in listed
    ]


def assemble_programs(folder):
    """Every variant of every program, for each precision and GPU, as OpenMM hands it to hiprtc."""
    runtime = folder / "idle_hip_runtime.so"
    compiler = os.environ.get("CC", "cc")
    subprocess.run([compiler, "-shared", "-fPIC", RUNTIME_SOURCE, "-o", runtime], check=True)
    return [p for target in WAVE_SIZES for p in _assemble_for(target, runtime, folder / target)]


def _hiprtc(source):
    hiprtc = ctypes.CDLL(str(hiprtc_path()))
    options = re.match("// Compilation Options: (.*)", source)[1].split()
    options.append("-Rpass-analysis=kernel-resource-usage")
    handle = ctypes.c_void_p()

    def output(kind):
        size = ctypes.c_size_t()
        getattr(hiprtc, f"hiprtcGet{kind}Size")(handle, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        getattr(hiprtc, f"hiprtcGet{kind}")(handle, buffer)
        return buffer.raw

    hiprtc.hiprtcCreateProgram(ctypes.byref(handle), source.encode(), None, 0, None, None)
    words = (ctypes.c_char_p * len(options))(*map(str.encode, options))
    status = hiprtc.hiprtcCompileProgram(handle, len(options), words)
    log, code = output("ProgramLog").decode(), output("Code")
    hiprtc.hiprtcDestroyProgram(ctypes.byref(handle))
    if status != 0:
        raise RuntimeError(log)
    return log, code


def compile_sources(sources):
    """The log and the machine code of each, with the options that OpenMM wrote at its top."""
    # In new processes: hiprtc serves one thread at a time, and may bring a C++ library of its own.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(_hiprtc, sources))


def compile_programs(programs):
    pattern = r"Function Name: (\w+).*? VGPRs: (\d+).*?lane\]: (\d+).*?VGPRs Spill: (\d+)"
    compiled = compile_sources([program.source for program in programs])
    return [
        Usage(program, kernel, *map(int, counts))
        for program, (log, _) in zip(programs, compiled, strict=True)
        for kernel, *counts in re.findall(pattern, log, re.DOTALL)
    ]


def report(usages):
    """A line for each kernel, with registers/stack/spills for each precision and architecture."""
    columns = [(precision, target) for precision in PRECISIONS for target in WAVE_SIZES]
    rows = {"registers/stack bytes/spilled registers": {c: " ".join(c) for c in columns}}
    for usage in usages:
        program = usage.program
        hot = " (hot)" * (usage.kernel in program.hot_kernels)
        cells = rows.setdefault(f"{program.label}: {usage.kernel}{hot}", {})
        cells[program.precision, program.architecture] = (
            f"{usage.registers}/{usage.stack}/{usage.spills}"
        )
    width = max(map(len, rows))
    return "\n".join(
        name.ljust(width) + "".join(cells.get(column, "-").rjust(16) for column in columns)
        for name, cells in rows.items()
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _run_on_idle_runtime(Path(sys.argv[1]))
    elif not hiprtc_path():
        sys.exit(f"ROCm's compiler is not in {ROCM_LIBRARIES}: set ROCM_PATH")
    else:
        with tempfile.TemporaryDirectory() as scratch:
            print(report(compile_programs(assemble_programs(Path(scratch)))))
