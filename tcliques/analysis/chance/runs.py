"""The shuffle that swaps the starts of whole runs.

A *run* is a pair's contacts that are at most Δ + 1 step apart, so it is one meeting. The runs that
start in one block are a cell of a walk, as walks.py has it. A step swaps the starts of two runs,
unless a pair would then have two runs within Δ + 1 step.
"""

from __future__ import annotations

import numpy as np

from tcliques.analysis.chance.draws import Draw
from tcliques.analysis.chance.shuffles import varies
from tcliques.analysis.chance.walks import WalkCells
from tcliques.core.edges import Edges
from tcliques.core.intervals import merge
from tcliques.core.links import Links
from tcliques.core.timed import Timed
from tcliques.tools.arrays import Ints, int32s, int64s, numbered, order_by
from tcliques.tools.kernels import kernel


def runs_of(edges: Edges, delta: int) -> Links:
    """Return the first and last instant of each run, in order of pair and time."""
    return merge(Links(edges.u, edges.v, edges.t, edges.last), delta + 1)


class Runs:
    """The edges are in time order, and `blocks` has the start of each one's block."""

    def __init__(self, edges: Edges, blocks: Ints, delta: int, seed: int) -> None:
        runs, self._gap = runs_of(edges, delta), delta + 1
        opens_pair = runs.firsts()
        self._pair = int32s(np.cumsum(opens_pair) - 1)
        self._bounds = int32s(np.append(np.flatnonzero(opens_pair), len(runs)))
        self._length = int64s(runs.end - runs.begin)
        self._edges, self._run_of = edges, _run_of_each(edges, runs)
        self._along = edges.t - runs.begin[self._run_of]
        cell, _ = numbered(blocks[np.searchsorted(edges.t, runs.begin)])
        self._cells = WalkCells.of(np.arange(len(runs)), cell)
        members = self._cells.members
        free = varies(cell[members], runs.begin[members]) & varies(
            cell[members], self._pair[members]
        )
        self.futile = "" if free.any() else "no block has two pairs whose runs start apart"
        self._hub = self._walked(int64s(runs.begin), Draw(seed, -1), self._cells.backwards())

    def copy(self, draw: Draw) -> Timed:
        t = self._walked(self._hub, draw, self._cells).take(self._run_of) + self._along
        return self._edges.starting_at(t).sorted_by(t)

    def _walked(self, before: Ints, draw: Draw, cells: WalkCells) -> Ints:
        """Return the start of each run after a walk through these cells."""
        start = before.copy()
        if loops := kernel("analysis.chance.runs"):
            runs = self._pair, self._bounds, self._length, self._gap, start, len(start)
            loops("walk", *runs, *cells.for_kernel(draw))
            return start
        for one, other in cells.steps(draw):
            start[one], start[other] = start[other], start[one]
            if self._is_crowded(start, one) or self._is_crowded(start, other):
                start[one], start[other] = start[other], start[one]
        return start

    def _is_crowded(self, start: Ints, run: int) -> bool:
        """Say whether another run of this one's pair is too close to it."""
        own = slice(self._bounds[self._pair[run]], self._bounds[self._pair[run] + 1])
        ends = np.minimum(start[own] + self._length[own], start[run] + self._length[run])
        close = np.maximum(start[own], start[run]) - ends <= self._gap
        return int(close.sum()) > 1


def _run_of_each(edges: Edges, runs: Links) -> Ints:
    """Sort the runs in among the edges, where each comes just before its own."""
    u, v = np.concatenate([runs.u, edges.u]), np.concatenate([runs.v, edges.v])
    order = order_by(u, v, np.concatenate([runs.begin, edges.t]))
    latest = np.empty(len(order), np.int32)
    latest[order] = np.cumsum(order < len(runs)) - 1
    return latest[len(runs) :]
