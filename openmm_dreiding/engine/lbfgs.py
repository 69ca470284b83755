"""Limited-memory BFGS (Nocedal 1980) for energies that are noisy and may start enormous.

Library versions cannot cap the move of one coordinate, which is what pulls overlapping atoms apart
safely, and their line searches give up as soon as the energy's rounding hides the progress.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats

_MEMORY = 12
_BACKTRACKS = 12
_JUMPS = 10
_PATIENCE = 20  # iterations that lower neither the energy nor the gradient


@dataclass(frozen=True)
class Point:
    """A position, and the function's value and gradient there."""

    x: Floats
    value: float
    gradient: Floats


def descend(
    evaluate: Callable[[Floats], Point], point: Point, longest_move: float, noise: float
) -> Iterator[Point]:
    """Yields ever better points, until rounding errors of size `noise` prevent any more."""
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    lowest, flattest, idle = point.value, np.linalg.norm(point.gradient), 0
    jumps = 0
    while idle < _PATIENCE and point.gradient.any():
        direction = _direction(point.gradient, history)
        reach = longest_move / np.abs(direction).max()
        move = direction * (min(reach, 1) if history else reach)
        found, accepted = _search(evaluate, point, move, noise)
        if not accepted:
            # So short a move can only have gone uphill over a jump at a cutoff: that is noise too.
            jump = found.value - point.value
            if noise < jump < np.inf and (jumps := jumps + 1) <= _JUMPS:
                noise = 2 * jump
            elif not history:
                return
            else:
                history.clear()
            continue
        move, change = found.x - point.x, found.gradient - point.gradient
        if move @ change > 0:
            history.append((move, change))
        else:
            history.clear()
        point, norm, idle = found, np.linalg.norm(found.gradient), idle + 1
        if point.value < lowest - noise or norm < 0.9 * flattest:
            lowest, flattest, idle = min(lowest, point.value), min(flattest, norm), 0
        yield point


def _direction(gradient: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    direction = -gradient
    weights = []
    for move, change in reversed(history):
        weights.append(move @ direction / (move @ change))
        direction -= weights[-1] * change
    if history:
        move, change = history[-1]
        direction *= move @ change / (change @ change)
    for (move, change), weight in zip(history, reversed(weights), strict=True):
        direction += (weight - change @ direction / (move @ change)) * move
    return direction


def _search(
    evaluate: Callable[[Floats], Point], start: Point, move: Floats, noise: float
) -> tuple[Point, bool]:
    """The last point tried along `move`, and whether it will do."""
    trial = start
    for _ in range(_BACKTRACKS):
        slope = float(start.gradient @ move)
        if slope >= 0:
            break
        trial = evaluate(start.x + move)
        rise, end_slope = trial.value - start.value, float(trial.gradient @ move)
        # Where rounding hides the change in value, the slopes decide (Hager and Zhang 2005).
        if np.isfinite(end_slope) and (
            rise < 1e-4 * slope - noise or rise <= noise and end_slope < -0.8 * slope
        ):
            return trial, True
        secant = slope / (slope - end_slope) if end_slope > 0 else 0.5
        move = move * min(max(secant, 0.1), 0.5)
    return trial, False
