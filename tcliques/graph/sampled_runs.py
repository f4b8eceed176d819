"""Telling whether contacts are samples of longer meetings, as those of badges and collars are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tcliques.core.timed import Timed
from tcliques.graph.outline import MARK_EVERY, Graph
from tcliques.tools.arrays import group_starts

MANY_IN_RUNS = 0.25


class SampledRuns(NamedTuple):
    """The commonest `step` between stamps, and the `share` of rows that follow one by that step.

    Rows follow each other if they have the same vertices. Some may be `closer` than the step.
    """

    step: int
    share: float
    closer: bool


def sampled_runs(rows: Timed) -> SampledRuns:
    """Look at rows that are in time order."""
    steps, counts = np.unique(np.diff(rows.t[group_starts(rows.t)]), return_counts=True)
    if not len(steps):
        return SampledRuns(0, 0, closer=False)
    step, by_pair = int(steps[counts.argmax()]), rows.sorted_by(*rows.vertices)
    gaps = np.diff(by_pair.t)[~group_starts(*by_pair.vertices)[1:]]
    return SampledRuns(step, float(np.sum(gaps == step) / len(rows)), bool((gaps < step).any()))


def grid_of(graph: Graph) -> int | None:
    """Return the time that each contact stands for, if they are sampled in runs on a grid.

    It goes by the graph's first edges, so that every query of one store gets the same answer.
    """
    outline = graph.outline
    edges = graph.between(outline.first, outline.time_after(outline.first, MARK_EVERY))
    runs = sampled_runs(edges.sorted_by(edges.t))
    return runs.step if runs.share > MANY_IN_RUNS and not runs.closer else None
