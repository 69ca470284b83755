"""Compiles every device program for CUDA, without a GPU, and reports registers and spills.

OpenMM's own CUDA platform assembles the sources: it runs our host library in a child process, on
the stand-in driver, which keeps what it is given. Run this file to print the report.
"""

import ctypes
import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))  # for a run as a script
from support import cuda_host, device_programs  # noqa: E402

ARCHITECTURES = ("sm_75", "sm_90")


def nvrtc_path():
    found = [p for folder in sys.path for p in Path(folder).glob("nvidia/*/lib/libnvrtc.so.*")]
    return max(found, default=None)


def assemble_programs(folder):
    return device_programs.assemble("CUDA", cuda_host.environment(), folder)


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
        device_programs.Usage(
            program, architecture, kernel, int(registers), int(stack), int(spills)
        )
        for kernel, stack, spills, registers in re.findall(pattern, log, re.DOTALL)
    ]


def compile_programs(programs):
    jobs = [(program, architecture) for program in programs for architecture in ARCHITECTURES]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [usage for found in pool.map(lambda j: compile_program(*j), jobs) for usage in found]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(device_programs.report(compile_programs(assemble_programs(Path(scratch)))))
