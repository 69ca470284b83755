"""Registers our kernels with each of OpenMM's platforms, and says why where it cannot."""

import ctypes
import warnings
from pathlib import Path

import openmm

from ..core import native

PLATFORM_NAMES = ("Reference", "CPU", "OpenCL", "CUDA")

unavailable: dict[str, str] = {}
"""The reason for each platform that has none of our kernels."""


def is_double_precision(context: openmm.Context) -> bool:
    """Whether forces are computed in double precision."""
    platform = context.getPlatform()
    if "Precision" in platform.getPropertyNames():
        return bool(platform.getPropertyValue(context, "Precision") == "double")
    return bool(platform.getName() == "Reference")


def library_path(platform: str) -> Path:
    """Where the kernels of a platform are, if they were built."""
    return Path(native.native.__file__).with_name(f"libOpenMMDreiding{platform}.so")


def _why_openmm_lacks(platform: str) -> str:
    for failure in openmm.Platform.getPluginLoadFailures():
        if f"libOpenMM{platform}." in failure:
            return f"OpenMM could not load it: {failure.split(': ', 1)[-1]}"
    if platform == "CUDA":
        return "OpenMM's CUDA platform is not installed (pip install 'openmm[cuda13]')"
    return "OpenMM found no device for it"


def register_kernels() -> None:
    """Give each platform that OpenMM loaded our kernels."""
    count = openmm.Platform.getNumPlatforms()
    loaded = {openmm.Platform.getPlatform(i).getName() for i in range(count)}
    for platform in PLATFORM_NAMES:
        if platform not in loaded:
            unavailable[platform] = _why_openmm_lacks(platform)
        elif not library_path(platform).exists():
            unavailable[platform] = f"the {platform} headers were missing when this was built"
        else:
            try:
                native.registerKernelModule(str(library_path(platform)))
            except openmm.OpenMMException as error:
                unavailable[platform] = str(error)
                warnings.warn(f"openmm_dreiding has no {platform} kernels: {error}", stacklevel=2)


def _ask_cpu_loader(entry_point: str) -> str:
    if "CPU" in unavailable:
        return ""
    function = getattr(ctypes.CDLL(str(library_path("CPU"))), entry_point)
    function.restype = ctypes.c_char_p
    return (function() or b"").decode()


def instruction_set() -> str:
    """The vector instructions that a new CPU Context uses: avx512, avx2 or baseline (SSE, NEON)."""
    return _ask_cpu_loader("dreidingInstructionSet")


def usable_instruction_sets() -> list[str]:
    """The values that OPENMM_DREIDING_SIMD can take here, widest first."""
    return _ask_cpu_loader("dreidingUsableInstructionSets").split()
