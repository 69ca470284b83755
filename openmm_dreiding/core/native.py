"""The compiled classes, after a check that they match the installed OpenMM."""

from typing import Any

import openmm.version

try:
    from .._lib import OPENMM_VERSION
except ImportError:
    raise ImportError(
        "openmm_dreiding's libraries are not built: run `pip install .` in its source folder"
    ) from None

if openmm.version.short_version != OPENMM_VERSION:
    raise ImportError(
        f"openmm_dreiding was built for OpenMM {OPENMM_VERSION}, but OpenMM "
        f"{openmm.version.short_version} is installed, and their binary interfaces differ. Install "
        f"openmm=={OPENMM_VERSION}, or rebuild with `pip install --no-build-isolation --no-deps .`"
    )

from .._lib import native


def __getattr__(name: str) -> Any:
    return getattr(native, name)
