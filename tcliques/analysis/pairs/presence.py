"""Counting the occasions on which at least one of two vertices is present."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from tcliques.core.intervals import merge
from tcliques.core.spells import Spells
from tcliques.time.timeaxis import LIMIT
from tcliques.tools.arrays import Ints, in_runs, joint_key, ranges
from tcliques.tools.scratch import Scratch

RUN_BYTES = 600  # of the budget, of which the working copies of a run take about a fifth
CELLS_PER_RUN = 512  # up to which a table of all vertices and occasions is no larger than the runs
_AT_ONCE = 1 << 20


class PresentRuns:
    """The table `present` of a tally. If it is too large, it is read some occasions at a time."""

    def __init__(self, scratch: Scratch, vertices: int) -> None:
        self._duckdb, self._vertices = scratch.duckdb, vertices
        [(rows,)] = self._duckdb.execute("SELECT count(*) FROM present").fetchall()
        parts, cuts = rows * RUN_BYTES // scratch.memory + 1, []
        if parts > 1:
            shares = [n / parts for n in range(1, parts)]
            query = f"SELECT approx_quantile(low, {shares}::FLOAT[]) FROM present"
            [(cuts,)] = self._duckdb.execute(query).fetchall()
        self._bounds = [-2 * LIMIT, *sorted(set(cuts)), 2 * LIMIT]

    def either(self, u: Ints, v: Ints) -> Ints:
        counts = np.zeros(len(u), np.int64)
        for part in self._parts():
            counts += part.either(u, v)
        return counts

    def _parts(self) -> Iterator[_Runs | _Bits]:
        if len(self._bounds) == 2:
            return iter([self._whole])
        return (self._read(low, high) for low, high in pairwise(self._bounds))

    @cached_property
    def _whole(self) -> _Runs | _Bits:
        return self._read(*self._bounds)

    def _read(self, low: int, high: int) -> _Runs | _Bits:
        query = f"""SELECT vertex, greatest(low, {low}), least(high, {high}) FROM present
            WHERE low < {high} AND high > {low}"""
        columns = self._duckdb.sql(query).to_arrow_table().columns
        runs = merge(Spells(*(column.to_numpy() for column in columns)))
        span = int(runs.end.max()) - int(runs.begin.min()) if len(runs) else 0
        is_dense = 0 < self._vertices * span <= CELLS_PER_RUN * len(runs)
        return (_Bits if is_dense else _Runs)(runs, self._vertices)


class _Bits:
    """A bit for each vertex and occasion, which is far quicker where the occasions are few."""

    def __init__(self, runs: Spells, vertices: int) -> None:
        first = runs.begin.min()
        width = (runs.end.max() - first) // 64 + 1
        self._bits = words = np.zeros((vertices, width), np.int64)
        # Each begin and end flips the bits from there on: first in its word, then in later ones.
        for at in (runs.begin - first, runs.end - first):
            np.bitwise_xor.at(words, (runs.owner, at // 64), -1 << at % 64)
        words[:, 1:] ^= np.bitwise_xor.accumulate(words >> 63, axis=1)[:, :-1]

    def either(self, u: Ints, v: Ints) -> Ints:
        counts, step = np.empty(len(u), np.int64), _AT_ONCE // 8 // self._bits.shape[1] + 1
        for first in range(0, len(u), step):
            rows = slice(first, first + step)
            either = self._bits[u[rows]] | self._bits[v[rows]]
            counts[rows] = np.bitwise_count(either.view(np.uint64)).sum(axis=1)
        return counts


class _Runs:
    """Each vertex's runs of occasions, in order, with the running total of their lengths."""

    def __init__(self, runs: Spells, vertices: int) -> None:
        self._runs, self._before = runs, np.append(0, np.cumsum(runs.end - runs.begin))
        self._firsts = np.searchsorted(runs.owner, np.arange(vertices + 1))
        # Occasions are ranked, so that one sorted column can hold them with their vertex.
        ranks = np.unique(np.append(runs.begin, runs.end), return_inverse=True)[1]
        self._begin_ranks, self._end_ranks = ranks[: len(runs)], ranks[len(runs) :]
        self._keys = joint_key(runs.owner, self._begin_ranks)

    def either(self, u: Ints, v: Ints) -> Ints:
        """Go over the runs of whichever has fewer, and take off what the other has in each."""
        runs, own = np.diff(self._firsts), np.diff(self._before[self._firsts])
        few, many = np.where(runs[u] <= runs[v], [u, v], [v, u])
        counts: Ints = own[u] + own[v]
        for part in in_runs(runs[few], _AT_ONCE):
            pairs, at = ranges(self._firsts[few[part]], runs[few[part]])
            other = many[part][pairs]
            both = self._up_to(other, self._runs.end[at], self._end_ranks[at])
            both -= self._up_to(other, self._runs.begin[at], self._begin_ranks[at])
            np.subtract.at(counts, part[pairs], both)
        return counts

    def _up_to(self, vertex: Ints, occasion: Ints, rank: Ints) -> Ints:
        """Count the occasions of all lower vertices, and those of this one before an occasion."""
        begun = np.searchsorted(self._keys, joint_key(vertex, rank))
        beyond = np.maximum(0, self._runs.end[begun - 1] - occasion)
        counts: Ints = self._before[begun] - np.where(begun > self._firsts[vertex], beyond, 0)
        return counts
