"""Compiles every device program for HIP, without a GPU, and reports registers and spills.

OpenMM's own HIP platform assembles the sources, on the stand-in. The compiler is the hiprtc of the
ROCm in $ROCM_PATH. Run this file to print the report.
"""

import ctypes
import dataclasses
import multiprocessing
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))  # for a run as a script
from support import device_programs, hip_host  # noqa: E402

OPTIONS = "// Compilation Options: "


def hiprtc_path():
    return min(hip_host.ROCM_LIBRARIES.glob("libhiprtc.so.*"), default=None)


def architecture_of(program):
    return re.search(r"--offload-arch=(\w+)", program.source)[1]


def assemble_programs(folder):
    """For each GPU, and without what the stand-in puts in front."""
    return [
        dataclasses.replace(program, source=program.source[program.source.index(OPTIONS) :])
        for target in hip_host.WAVE_SIZES
        for program in device_programs.assemble("HIP", hip_host.environment(folder, target), folder)
    ]


def _hiprtc(source):
    hiprtc = ctypes.CDLL(str(hiprtc_path()))
    options = re.match(OPTIONS + "(.*)", source)[1].split()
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
    """Registers and spills are of vector registers, of 4 bytes each."""
    pattern = r"Function Name: (\w+).*? VGPRs: (\d+).*?lane\]: (\d+).*?VGPRs Spill: (\d+)"
    compiled = compile_sources([program.source for program in programs])
    return [
        device_programs.Usage(
            program, architecture_of(program), kernel, int(registers), int(stack), 4 * int(spills)
        )
        for program, (log, _) in zip(programs, compiled, strict=True)
        for kernel, registers, stack, spills in re.findall(pattern, log, re.DOTALL)
    ]


if __name__ == "__main__":
    if not hiprtc_path():
        sys.exit(f"ROCm's compiler is not in {hip_host.ROCM_LIBRARIES}: set ROCM_PATH")
    with tempfile.TemporaryDirectory() as scratch:
        print(device_programs.report(compile_programs(assemble_programs(Path(scratch)))))
