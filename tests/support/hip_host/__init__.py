"""Runs OpenMM's HIP platform on the executor of the CUDA stand-in, with no GPU.

Its libraries still need those of ROCm, from $ROCM_PATH, to load.
"""

import os
import subprocess
from pathlib import Path

from support import cuda_host

HERE = Path(__file__).resolve().parent
ROCM_LIBRARIES = Path(os.environ.get("ROCM_PATH", "/opt/rocm"), "lib").resolve()
WAVE_SIZES = {"gfx1100": 32, "gfx90a": 64}  # Radeon RX 7900, and Instinct MI200


def _with_first(variables, name, path):
    return variables | {name: ":".join(filter(None, [str(path), variables.get(name)]))}


def with_rocm(variables):
    """The variables of a child process in which OpenMM's HIP platform loads."""
    return _with_first(variables, "LD_LIBRARY_PATH", ROCM_LIBRARIES)


def environment(folder, architecture="gfx1100"):
    """The variables that put a child process on the stand-in, which is built in `folder`."""
    from openmm.version import openmm_library_path

    runtime = folder / "hip_host.so"
    if not runtime.exists():
        headers = ("-isystem", Path(openmm_library_path).parent / "include")
        flags = ("-std=c++17", "-shared", "-fPIC", *headers)
        subprocess.run(["g++", *flags, HERE / "runtime.cpp", "-o", runtime], check=True)
    variables = cuda_host.environment() | {
        "HIP_HOST_DIALECT": (HERE / "dialect.h").read_text(),
        "HIP_HOST_ARCHITECTURE": architecture,
        "HIP_HOST_WAVE_SIZE": str(WAVE_SIZES[architecture]),
    }
    return with_rocm(_with_first(variables, "LD_PRELOAD", runtime))
