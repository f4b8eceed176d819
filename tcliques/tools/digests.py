"""Fingerprints of rows, by which a store knows the input that it already holds.

An input is compared with a few thousand fingerprints at most, or a stream's every prefix with them.
Each comparison is wrong with a chance of 2⁻⁶⁴. Single rows are never told apart by a hash alone.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tcliques.tools.arrays import Ints

GOLDEN = 0x9E3779B97F4A7C15  # the step of SplitMix64, whose outputs `scrambled` gives
_BLOCK = 1 << 15  # rows whose hashes stay in the cache
# One large odd factor for each stored column. Stores keep digests, so these must never change.
_FACTORS = {
    "t": 0x2545F4914F6CDD1D,
    "u": 0x5851F42D4C957F2D,
    "v": 0x369DEA0F31A53F85,
    "until": 0x27BB2EE687B0B0FD,
    "weight_whole": 0x1C69B3F74AC4AE35,
    "weight_fraction": 0x3C79AC492BA7B653,
    "x": 0x4F1BBCDCBFA53E0B,
    "y": 0x7A646E4D2C8B5F37,
}


def mixed(columns: Sequence[Ints]) -> Ints:
    """Return a word for each row, which rows that differ seldom share. It is no identity."""
    return _weighted(dict(zip(_FACTORS, columns, strict=False)))


def _weighted(columns: Mapping[str, Ints]) -> Ints:
    words = np.zeros(len(columns["t"]), np.int64)
    for name, column in columns.items():
        words += column * np.int64(_FACTORS[name])
    return words


def row_digests(columns: Mapping[str, Ints]) -> NDArray[np.uint64]:
    return scrambled(_weighted(columns).view(np.uint64))


def scrambled(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Mix the bits of each word, in place."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # SplitMix64
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    words ^= words >> np.uint64(31)
    return words


def digest(columns: Mapping[str, Ints], onto: int = 0) -> int:
    """Return a fingerprint that depends neither on the rows' order nor on how they are split."""
    for start in range(0, len(columns["t"]), _BLOCK):
        block = {name: column[start : start + _BLOCK] for name, column in columns.items()}
        onto += int(row_digests(block).sum())
    return onto % 2**64
