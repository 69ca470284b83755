"""Compiles every device program for CUDA, without a GPU, and reports registers and spills.

OpenMM's own CUDA platform assembles the sources: it runs our host library in a child process, on
the stand-in driver, which keeps what it is given. Run this file to print the report.
"""

import ctypes
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

PRECISIONS = ("single", "mixed", "double")
ARCHITECTURES = ("sm_75", "sm_90")
STAND_IN = Path(__file__).with_name("cuda_host")
FIRST_LINE = "// openmm-dreiding: "


@dataclass(frozen=True)
class Program:
    label: str
    precision: str
    hot_kernels: list[str]
    source: str


@dataclass(frozen=True)
class Usage:
    """What one compiled kernel needs. The stack and the spills are in bytes."""

    program: Program
    architecture: str
    kernel: str
    registers: int
    stack: int
    spills: int


def nvrtc_path():
    found = [p for folder in sys.path for p in Path(folder).glob("nvidia/*/lib/libnvrtc.so.*")]
    return max(found, default=None)


def _run_on_stand_in(folder):
    """In the child: step every force in each precision, and list all our programs."""
    import openmm

    from openmm_dreiding.cli import samples
    from openmm_dreiding.platforms import table as platform_table
    from support import cuda_host

    if "CUDA" in platform_table.unavailable:
        sys.exit(platform_table.unavailable["CUDA"])
    liquid = samples.Liquid((3, 3, 3))
    for precision in PRECISIONS:
        for make_force in samples.FORCES.values():
            force = make_force(liquid)
            integrator = openmm.VerletIntegrator(0.001)
            platform = openmm.Platform.getPlatformByName("CUDA")
            system = liquid.system(force)
            context = openmm.Context(system, integrator, platform, {"Precision": precision})
            context.setPositions(liquid.positions)
            integrator.step(1)
            force.updateParametersInContext(context)
            context.getState(energy=True, forces=True)

    programs = []
    visitor = ctypes.CFUNCTYPE(None, *[ctypes.c_char_p] * 3)
    library = ctypes.CDLL(str(platform_table.library_path("CUDA")))
    library.dreidingVisitDevicePrograms(
        visitor(lambda *t: programs.append([*map(bytes.decode, t)]))
    )
    sent = {call.name for call in cuda_host.take_log() if call.kind == "module"}
    (folder / "programs.json").write_text(json.dumps([programs, sorted(sent)]))


def assemble_programs(folder):
    """Every variant of every program, in each precision, as OpenMM hands it to NVRTC."""
    subprocess.run([sys.executable, STAND_IN, __file__, folder], check=True)

    listed, sent = json.loads((folder / "programs.json").read_text())
    preambles = {precision: set() for precision in PRECISIONS}
    for path in sent:
        preamble, marker, rest = Path(path).read_text().partition(FIRST_LINE)
        if marker:
            assert marker + rest in {source + "\n" for *_, source in listed}, rest.split("\n")[0]
            defined = re.search(r"^#define USE_(MIXED|DOUBLE)_PRECISION", preamble, re.MULTILINE)
            preambles[defined[1].lower() if defined else "single"].add(preamble)
    # One preamble served every program that was sent, so it is that of the other variants too.
    assert all(len(texts) == 1 for texts in preambles.values())
    return [
        Program(label, precision, hot.split(), preamble + source + "\n")
        for precision, (preamble,) in preambles.items()
        for label, hot, source in listed
    ]


def _nvrtc_log(source, options):
    nvrtc = ctypes.CDLL(str(nvrtc_path()))
    handle, size = ctypes.c_void_p(), ctypes.c_size_t()
    nvrtc.nvrtcCreateProgram(ctypes.byref(handle), source.encode(), None, 0, None, None)
    words = (ctypes.c_char_p * len(options))(*map(str.encode, options))
    status = nvrtc.nvrtcCompileProgram(handle, len(options), words)
    nvrtc.nvrtcGetProgramLogSize(handle, ctypes.byref(size))
    log = ctypes.create_string_buffer(size.value)
    nvrtc.nvrtcGetProgramLog(handle, log)
    nvrtc.nvrtcDestroyProgram(ctypes.byref(handle))
    if status != 0:
        raise RuntimeError(log.value.decode())
    return log.value.decode()


def compile_program(program, architecture):
    """Compile to machine code with OpenMM's options, and read the assembler's report."""
    options = re.match("// Compilation Options: (.*)", program.source)[1].split()
    log = _nvrtc_log(program.source, [*options, f"-arch={architecture}", "--ptxas-options=-v"])
    pattern = (
        r"Compiling entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores"
        r".*?Used (\d+) registers"
    )
    return [
        Usage(program, architecture, kernel, int(registers), int(stack), int(spills))
        for kernel, stack, spills, registers in re.findall(pattern, log, re.DOTALL)
    ]


def compile_programs(programs):
    jobs = [(program, architecture) for program in programs for architecture in ARCHITECTURES]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [usage for found in pool.map(lambda j: compile_program(*j), jobs) for usage in found]


def report(usages):
    """A line for each kernel, with registers/stack/spills for each precision and architecture."""
    columns = [(precision, target) for precision in PRECISIONS for target in ARCHITECTURES]
    rows = {}
    for usage in usages:
        hot = " (hot)" * (usage.kernel in usage.program.hot_kernels)
        cells = rows.setdefault(f"{usage.program.label}: {usage.kernel}{hot}", {})
        cells[usage.program.precision, usage.architecture] = (
            f"{usage.registers}/{usage.stack}/{usage.spills}"
        )
    rows = {"registers/stack bytes/spilled bytes": {c: " ".join(c) for c in columns}} | rows
    width = max(map(len, rows))
    return "\n".join(
        name.ljust(width) + "".join(cells.get(column, "-").rjust(14) for column in columns)
        for name, cells in rows.items()
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _run_on_stand_in(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            print(report(compile_programs(assemble_programs(Path(scratch)))))
