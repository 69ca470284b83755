"""Chooses the fastest platform that has our kernels and real hardware behind it."""

from __future__ import annotations

import ctypes
import functools
import warnings
from collections.abc import Callable, Mapping
from typing import TypeVar

import openmm

from . import table as platform_table
from .table import CPU, OPENCL, PLATFORMS, PRECISION, PRECISIONS, REFERENCE, THREADS

_Made = TypeVar("_Made")
_CL_DEVICE_TYPE_GPU = 4


@functools.cache
def why_unusable(name: str, **properties: str) -> str | None:
    """Why no Context can be made on a platform with these properties, or None if one can."""
    if name in platform_table.unavailable:
        return platform_table.unavailable[name]
    system = openmm.System()
    system.addParticle(1.0)
    try:
        platform = openmm.Platform.getPlatformByName(name)
        openmm.Context(system, openmm.VerletIntegrator(0.001), platform, properties)
    except openmm.OpenMMException as error:
        return str(error)
    return None


@functools.cache
def opencl_has_gpu() -> bool:
    """Whether any OpenCL driver offers a GPU. On a CPU device, our CPU platform is far faster."""
    try:
        library = ctypes.CDLL("libOpenCL.so.1")
    except OSError:
        return False
    drivers, count = (ctypes.c_void_p * 32)(), ctypes.c_uint()
    if library.clGetPlatformIDs(len(drivers), drivers, ctypes.byref(count)):
        return False
    kind = ctypes.c_uint64(_CL_DEVICE_TYPE_GPU)
    return any(
        library.clGetDeviceIDs(ctypes.c_void_p(driver), kind, 0, None, ctypes.byref(count)) == 0
        for driver in drivers[: count.value]
    )


def usable_precisions(name: str) -> list[str]:
    """Those that the device has, or "" where there is no choice. Some GPUs lack double."""
    if PRECISION not in PLATFORMS[name].properties:
        return [] if why_unusable(name) else [""]
    return [p for p in PRECISIONS if not why_unusable(name, **{PRECISION: p})]


def _lacks_gpu(name: str) -> bool:
    return name == OPENCL and not opencl_has_gpu()


def ranked_platforms() -> list[str]:
    """The platforms worth using here, fastest first."""
    names = (n for n in reversed(PLATFORMS) if n not in platform_table.unavailable)
    return [n for n in names if not (PLATFORMS[n].on_device and (_lacks_gpu(n) or why_unusable(n)))]


def describe(name: str) -> str:
    """A few words on a usable platform."""
    if name == CPU:
        threads = openmm.Platform.getPlatformByName(name).getPropertyDefaultValue(THREADS)
        usable = ", ".join(platform_table.usable_instruction_sets())
        chosen = platform_table.instruction_set()
        return f"{threads} threads, vector instructions: {chosen} (of {usable})"
    if _lacks_gpu(name):
        return f"no GPU: on a processor, the {CPU} platform is faster"
    return "double precision, for checking" if name == REFERENCE else "GPU"


def on_platform(
    create: Callable[[openmm.Platform, dict[str, str]], _Made],
    platform: openmm.Platform | str | None,
    properties: Mapping[str, str] | None,
) -> _Made:
    """Calls `create` with the platform asked for, or with the fastest that has the properties."""
    settings = {name: str(value) for name, value in (properties or {}).items()}
    if isinstance(platform, str):
        if platform in platform_table.unavailable:
            reason = platform_table.unavailable[platform]
            raise openmm.OpenMMException(f"the {platform} platform is not available: {reason}")
        platform = openmm.Platform.getPlatformByName(platform)
    if platform is not None:
        return create(platform, settings)
    candidates = [openmm.Platform.getPlatformByName(name) for name in ranked_platforms()]
    candidates = [p for p in candidates if settings.keys() <= set(p.getPropertyNames())]
    if not candidates:
        raise openmm.OpenMMException(f"no fast platform here has the properties {list(settings)}")
    for candidate, fallback in zip(candidates, candidates[1:], strict=False):
        if not PLATFORMS[candidate.getName()].on_device:
            return create(candidate, settings)
        try:
            return create(candidate, settings)
        except openmm.OpenMMException as error:
            message = f"{candidate.getName()} failed, so {fallback.getName()} is tried: {error}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
    return create(candidates[-1], settings)


def create_context(
    system: openmm.System,
    create_integrator: Callable[[], openmm.Integrator] = lambda: openmm.VerletIntegrator(0.001),
    platform: openmm.Platform | str | None = None,
    properties: Mapping[str, str] | None = None,
) -> openmm.Context:
    """A Context on the platform asked for, or else on the fastest."""
    return on_platform(
        lambda chosen, settings: openmm.Context(system, create_integrator(), chosen, settings),
        platform,
        properties,
    )
