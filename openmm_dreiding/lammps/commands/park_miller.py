"""The random numbers of `velocity create`, which are LAMMPS's on purpose.

The stream is the minimal standard generator, x -> 16807 x mod (2^31 - 1), of Park and Miller,
Commun. ACM 31, 1192 (1988). It is evaluated here in closed form, as the seed times a power of the
multiplier. Normal deviates follow Marsaglia and Bray, SIAM Rev. 6, 260 (1964), and the hash is the
one-at-a-time hash of Jenkins, Dr. Dobb's Journal (September 1997).

LAMMPS's own choices, which no paper gives, are the constants marked below, the order within each
pair of normal deviates, and the bytes that are hashed.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints

MODULUS = 2**31 - 1
_MULTIPLIER = 16807
DISCARDED = {"all": 0, "local": 100, "geom": 5}  # LAMMPS's: draws that each `loop` first skips
_HASH_BITS = 27  # LAMMPS's: how much of the hash makes a seed


def uniform(seeds: Ints, count: int, skip: int = 0) -> Floats:
    """For each seed, a row of `count` numbers in (0, 1) that follow the first `skip`."""
    powers = np.array([pow(_MULTIPLIER, skip + 1, MODULUS)])
    while len(powers) < count:
        leap = pow(_MULTIPLIER, len(powers), MODULUS)
        powers = np.concatenate([powers, powers * leap % MODULUS])
    return np.asarray(seeds[:, None] * powers[:count] % MODULUS / MODULUS)


def gaussian(seeds: Ints, count: int, skip: int = 0) -> Floats:
    """Rows of normal deviates from the same streams, by Marsaglia's polar method."""
    needed = (count + 1) // 2
    tries = int(1.4 * needed) + 8
    while True:
        points = 2 * uniform(seeds, 2 * tries, skip).reshape(len(seeds), tries, 2) - 1
        square = (points**2).sum(axis=2)
        inside = square < 1
        if (inside.sum(axis=1) >= needed).all():
            break
        tries *= 2
    taken = inside & (inside.cumsum(axis=1) <= needed)
    factor = np.sqrt(-2 * np.log(square[taken]) / square[taken])
    deviates = points[taken][:, ::-1] * factor[:, None]
    return np.asarray(deviates.reshape(len(seeds), 2 * needed)[:, :count])


def seeds_from_positions(seed: int, positions: Floats) -> Ints:
    """A seed for each atom: Jenkins's one-at-a-time hash of `seed` and its coordinates' bytes."""
    prefix = np.tile(np.array([seed], "<i4").view(np.int8), (len(positions), 1))
    data = np.hstack([prefix, np.ascontiguousarray(positions, "<f8").view(np.int8)])
    state = np.zeros(len(positions), np.uint32)
    for column in data.T:
        state += column.astype(np.uint32)
        state += state << 10
        state ^= state >> 6
    state += state << 3
    state ^= state >> 11
    state += state << 15
    return np.asarray(np.maximum(state & (2**_HASH_BITS - 1), 1), dtype=np.int64)
