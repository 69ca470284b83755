"""Velocities without their overall motion."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Floats


def without_drift(masses: Floats, velocities: Floats) -> Floats:
    """The velocities relative to their centre of mass."""
    return np.asarray(velocities - masses @ velocities / masses.sum())


def without_rotation(masses: Floats, positions: Floats, velocities: Floats) -> Floats:
    """The velocities less the rigid rotation that has their angular momentum."""
    arms = positions - masses @ positions / masses.sum()
    moments = (masses[:, None] * arms).T @ arms
    inertia = np.trace(moments) * np.eye(3) - moments
    momentum = masses @ np.cross(arms, velocities)
    return np.asarray(velocities - np.cross(np.linalg.pinv(inertia, 1e-12) @ momentum, arms))
