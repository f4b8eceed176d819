"""Edges as columns of integers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tcliques.arrays import Columns, Ints, group_starts, is_sorted

WEIGHT_SCALE = 10**18


@dataclass(frozen=True)
class Edges(Columns):
    """Contacts between vertex numbers `u` < `v` (int32) at step `t` (int64).

    A contact that lasts has an `until` ≥ `t`. A weight is exactly `weight_whole` +
    `weight_fraction` / WEIGHT_SCALE, with the fraction from 0 to WEIGHT_SCALE - 1.
    """

    t: Ints
    u: Ints
    v: Ints
    until: Ints | None = None
    weight_whole: Ints | None = None
    weight_fraction: Ints | None = None

    @property
    def last(self) -> Ints:
        """The last instant of each contact."""
        return self.t if self.until is None else self.until


def hashes(edges: Edges) -> NDArray[np.uint64]:
    """A well-mixed word for each edge. Stores keep sums of them, so the recipe must not change."""
    pair = edges.u.astype(np.int64) << 32 | edges.v
    mixed = np.zeros(len(edges), np.uint64)
    for column in (pair, *(c for name, c in edges.present() if name not in ("u", "v"))):
        mixed += column.view(np.uint64)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            mixed ^= mixed >> np.uint64(shift)
            mixed *= np.uint64(factor)
        mixed ^= mixed >> np.uint64(31)
    return mixed


def digest(edges: Edges, onto: int = 0) -> int:
    """A fingerprint that depends neither on the order of edges nor on how they are split up."""
    return (onto + int(hashes(edges).sum())) % 2**64


def distinct(edges: Edges) -> Edges:
    """Edges in time order without repeats. Weighted rows add up, so none of them is a repeat."""
    if edges.weight_whole is None:
        words = hashes(edges)
        words.sort()
        if (words[1:] == words[:-1]).any():
            edges = edges.sorted_by(*(column for _, column in edges.present()))
            return edges[group_starts(*(column for _, column in edges.present()))]
    return edges if is_sorted(edges.t) else edges.sorted_by(edges.t)
