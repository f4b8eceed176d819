"""The observed measures beside those of the shuffled copies, and the p of each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tcliques.analysis.chance.measures import SetTally
from tcliques.core.batches import Batch
from tcliques.core.tallies import SizeTally
from tcliques.graph.outline import Graph
from tcliques.options.filters import Filter
from tcliques.search.criteria import Criteria
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Floats, Ints, Mask, numbered
from tcliques.tools.row_index import RowIndex


@dataclass(frozen=True)
class Verdict:
    """The tally of the data, and that of each round. All have the same sizes."""

    observed: SizeTally
    shuffled: Sequence[SizeTally]

    def _copies(self, measure: str) -> Ints:
        """Return a measure with a row for each round, and a column for each size."""
        return np.array([getattr(tally, measure) for tally in self.shuffled])

    def table(self, min_size: int, measures: Sequence[str], axis: TimeAxis) -> pa.Table:
        """Return a row for each size and each of these `measures`."""
        sizes = np.arange(min_size, len(self.observed)).repeat(len(measures))
        kinds = np.arange(len(sizes)) % len(measures)
        observed = np.array([getattr(self.observed, name) for name in measures])[kinds, sizes]
        copies = np.sort(np.array([self._copies(name) for name in measures])[kinds, :, sizes].T, 0)
        step = float(axis.step) if axis.decimals else axis.ticks
        scale = np.where(kinds == measures.index("longest"), step, 1)

        def amounts(steps: Ints) -> pa.Array:
            return pa.array((steps * scale).round(axis.decimals))

        tail = (len(copies) - 1) // 40  # the copies beyond the 2.5% point
        return pa.table(
            {
                "size": sizes,
                "measure": pa.array(measures).take(kinds),
                "observed": amounts(observed),
                "expected": copies.mean(axis=0) * scale,
                "low": amounts(copies[tail]),
                "high": amounts(copies[-1 - tail]),
                "p": (1 + (copies >= observed).sum(axis=0)) / (len(copies) + 1),
            }
        )

    @cached_property
    def _longest(self) -> Ints:
        """Return the copies' longest durations in order, for each size. -1 stands for no clique."""
        return np.sort(np.where(self._copies("cliques") > 0, self._copies("longest"), -1).T)

    def rivals(self, cliques: Batch) -> Ints:
        """Count for each clique the copies that have one at least as large and at least as long."""
        sizes, counts = np.diff(cliques.offsets), np.full(cliques.count, len(self.shuffled))
        for size in np.flatnonzero(np.bincount(sizes)[: len(self._longest)]):
            rows = sizes == size
            counts[rows] -= np.searchsorted(
                self._longest[size], (cliques.end - cliques.start)[rows]
            )
        return counts


class Unlikely(Criteria):
    """Criteria that also ask for a p of at most `largest_p`, ahead of --distinct and --limit."""

    def __init__(self, wanted: Filter, graph: Graph, verdict: Verdict, largest_p: Fraction) -> None:
        super().__init__(wanted, graph)
        self._verdict, self._most_rivals = verdict, int(largest_p * (len(verdict.shuffled) + 1)) - 1

    def passes(self, batch: Batch) -> Mask:
        return super().passes(batch) & (self._verdict.rivals(batch) <= self._most_rivals)


class GroupVerdict:
    """The test of each set against the highest score of any set in each copy.

    See Westfall and Young, "Resampling-Based Multiple Testing", for this method, max-T.
    """

    def __init__(self, observed: SetTally, shuffled: Sequence[SetTally]) -> None:
        everything = SetTally.join([observed, *shuffled])
        number, examples = numbered(everything.key)
        if (everything.check != everything.check[examples][number]).any():  # seldom, and slower
            number, _ = numbered(everything.key, everything.check)
        self._observed, self._numbers = (
            RowIndex([observed.key, observed.check]),
            number[: len(observed)],
        )
        self._rounds = len(shuffled)
        self._totals = np.bincount(number, everything.occasions)
        scores = self._scores(number, everything.occasions)
        bounds = np.cumsum([len(tally) for tally in (observed, *shuffled)]).tolist()
        self._highest = np.sort([scores[a:b].max(initial=0) for a, b in pairwise(bounds)])

    def _scores(self, number: Ints, occasions: Ints) -> Floats:
        mean = self._totals[number] / (self._rounds + 1)
        scores: Floats = np.maximum(0, (occasions - mean) / np.sqrt(mean + 1))
        return scores

    def judge(self, sets: SetTally) -> tuple[Floats, Floats, Ints]:
        """Return the score of each set of the data, its mean in the copies, and its rivals."""
        number = self._numbers[self._observed.matches([sets.key, sets.check])[1]]
        scores = self._scores(number, sets.occasions)
        expected = (self._totals[number] - sets.occasions) / self._rounds
        return scores, expected, self._rounds - np.searchsorted(self._highest, scores)
