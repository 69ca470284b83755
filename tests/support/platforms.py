"""The platforms that tests run on, and what to do when one is missing."""

import functools
import os
from dataclasses import dataclass, field

import openmm
import pytest

from openmm_dreiding.platforms import table as platform_table
from support import cuda_host


def missing(reason):
    """Skip for a user who lacks something that CI must have."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{reason} (CI must not skip this)")
    pytest.skip(reason)


@dataclass
class Platform:
    name: str
    properties: dict = field(default_factory=dict)

    @property
    def platform(self):
        return openmm.Platform.getPlatformByName(self.name)

    def context(self, system, integrator=None, **properties):
        integrator = integrator or openmm.VerletIntegrator(0.001)
        return openmm.Context(system, integrator, self.platform, self.properties | properties)


@functools.cache
def _why_unusable(name):
    if name in platform_table.unavailable:
        return platform_table.unavailable[name]
    system = openmm.System()
    system.addParticle(1.0)
    try:
        Platform(name).context(system)
    except openmm.OpenMMException as error:
        return str(error)
    return None


# HIP gets CUDA's cases only where it can run them. Elsewhere, the self-test's skip says why not.
VENDORS = ("CUDA",) if _why_unusable("HIP") else ("CUDA", "HIP")


def lacks_hardware(name, reason):
    """Skip for want of a device. CUDA's stand-in has all that a test may ask for."""
    (pytest.fail if name == "CUDA" and cuda_host.is_active() else pytest.skip)(reason)


def require(name, **properties):
    """The named platform. Only CUDA and HIP may be absent in CI."""
    if reason := _why_unusable(name):
        if name in ("CUDA", "HIP"):
            lacks_hardware(name, f"no {name} platform: {reason}")
        missing(f"no {name} platform: {reason}")
    return Platform(name, properties)
