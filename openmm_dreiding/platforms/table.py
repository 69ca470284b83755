"""What we know of each of OpenMM's platforms. No module outside this folder names one."""

from __future__ import annotations

import ctypes
import warnings
from dataclasses import dataclass
from pathlib import Path

import openmm

from ..core import native

THREADS, PRECISION, DEVICE = "Threads", "Precision", "DeviceIndex"
PRECISIONS = ("single", "mixed", "double")


@dataclass(frozen=True)
class PlatformFacts:
    """`properties` are those that a user may set from the command line."""

    properties: tuple[str, ...] = ()
    on_device: bool = False  # it can fail for want of a driver, a device or its memory
    install: str = ""  # how to get it, if it does not come with OpenMM


REFERENCE = "Reference"
"""The platform that is always there, and against which the others are checked."""
CPU = "CPU"
OPENCL = "OpenCL"

# From the slowest to the fastest.
PLATFORMS = {
    REFERENCE: PlatformFacts(),
    CPU: PlatformFacts((THREADS,)),
    OPENCL: PlatformFacts((PRECISION, DEVICE), on_device=True),
    "HIP": PlatformFacts(
        (PRECISION, DEVICE),
        on_device=True,
        install="pip install 'openmm[hip6]' or 'openmm[hip7]', to match the ROCm that is installed",
    ),
    "CUDA": PlatformFacts(
        (PRECISION, DEVICE),
        on_device=True,
        install="pip install 'openmm[cuda12]' or 'openmm[cuda13]', "
        "no newer than the CUDA version that nvidia-smi shows",
    ),
}
FAST_PLATFORMS = tuple(name for name in PLATFORMS if name != REFERENCE)

unavailable: dict[str, str] = {}
"""The reason for each platform that has none of our kernels."""


def platforms_with(*properties: str) -> list[str]:
    """The platforms that take all of these."""
    return [name for name, facts in PLATFORMS.items() if set(properties) <= set(facts.properties)]


def is_double_precision(context: openmm.Context) -> bool:
    """Whether forces are computed in double precision."""
    on_reference = context.getPlatform().getName() == REFERENCE
    return on_reference or _property(context, PRECISION) == "double"


def device_name(context: openmm.Context) -> str:
    """The GPU's name, or nothing."""
    return _property(context, "DeviceName")


def _property(context: openmm.Context, name: str) -> str:
    platform = context.getPlatform()
    return platform.getPropertyValue(context, name) if name in platform.getPropertyNames() else ""


def library_path(platform: str) -> Path:
    """Where the kernels of a platform are, if they were built."""
    return Path(native.native.__file__).with_name(f"libOpenMMDreiding{platform}.so")


def _why_openmm_lacks(platform: str) -> str:
    install = PLATFORMS[platform].install
    for failure in openmm.Platform.getPluginLoadFailures():
        if f"libOpenMM{platform}." in failure:
            reason = f"OpenMM could not load it: {failure.split(': ', 1)[-1]}"
            return f"{reason}. It needs the GPU's driver, and {install}" if install else reason
    if install:
        return f"OpenMM's {platform} platform is not installed: {install}"
    return "OpenMM found no device for it"


def register_kernels() -> None:
    """Give each platform that OpenMM loaded our kernels."""
    count = openmm.Platform.getNumPlatforms()
    loaded = {openmm.Platform.getPlatform(i).getName() for i in range(count)}
    for platform in PLATFORMS:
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
    if CPU in unavailable:
        return ""
    function = getattr(ctypes.CDLL(str(library_path(CPU))), entry_point)
    function.restype = ctypes.c_char_p
    return (function() or b"").decode()


def instruction_set() -> str:
    """The vector instructions that a new CPU Context uses: avx512, avx2 or baseline (SSE, NEON)."""
    return _ask_cpu_loader("dreidingInstructionSet")


def usable_instruction_sets() -> list[str]:
    """The values that OPENMM_DREIDING_SIMD can take here, widest first."""
    return _ask_cpu_loader("dreidingUsableInstructionSets").split()
