"""The observed measures of cliques beside those of the shuffled copies, and the p of each.

A p allows for all the rows. Each row is standardised over the data and the copies, and its score
is ranked among the copies' highest scores. The rows of sizes that only copies reach count too,
since the data must not choose what it is compared on.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Batch
from tcliques.core.tallies import SizeTally
from tcliques.graph.outline import Graph
from tcliques.options.filters import Filter
from tcliques.search.criteria import Criteria
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Floats, Ints, Mask

_TIE = 1e-9  # equal scores of two rows can differ by rounding


class Family:
    """Rows that are tested together. `values` has a line for the data, then one for each copy.

    A value that is NaN, or that is in a row with no variation, has no score.
    """

    def __init__(self, values: Floats) -> None:
        known = np.ma.masked_invalid(values)
        self._mean = known.mean(axis=0).filled(np.nan)
        varies = (known.max(axis=0) > known.min(axis=0)).filled(False)
        self._deviation = np.where(varies, known.std(axis=0).filled(np.nan), np.nan)
        scores = self._scores(values[1:], np.arange(values.shape[1]))
        self._highest = np.sort(scores.max(axis=1, initial=-np.inf))

    def _scores(self, values: Floats, rows: Ints) -> Floats:
        scores = (values - self._mean[rows]) / self._deviation[rows]
        ranked: Floats = np.where(np.isnan(scores), -np.inf, scores)
        return ranked

    def rivals(self, values: Floats, rows: Ints) -> Ints:
        """Count for a value in each of these rows the copies that score as high in any row."""
        scores = self._scores(values, rows) - _TIE
        return len(self._highest) - np.searchsorted(self._highest, scores)


class Verdict:
    """The data and each copy have a tally for each attribute, or a single one if there is none."""

    def __init__(
        self, observed: Sequence[SizeTally], copies: Sequence[Sequence[SizeTally]], min_size: int
    ) -> None:
        self.rounds, self._min_size, self._largest = len(copies), min_size, observed[0].largest
        sizes = max(min_size, *(each[0].largest + 1 for each in (observed, *copies)))
        self._tallies = [
            [tally.resized(sizes)[min_size:] for tally in each] for each in (observed, *copies)
        ]

    def _measure(self, name: str, attribute: int = 0) -> Floats:
        """Return a line for the data and for each copy, with a column for each size."""
        return np.array([getattr(each[attribute], name) for each in self._tallies], float)

    def _share_unmixed(self, attribute: int) -> Floats:
        cliques = self._measure("cliques")
        return self._measure("unmixed", attribute) / np.where(cliques > 0, cliques, np.nan)

    def table(self, shares: Sequence[str], axis: TimeAxis, tests_shares: bool = True) -> pa.Table:
        """Return a row for each size and measure. `shares` names that of each attribute."""
        measures = ["cliques", "longest", *shares]
        columns = [self._measure("cliques"), self._measure("longest")]
        columns += map(self._share_unmixed, range(len(shares)))
        values = np.stack(columns, axis=2).reshape(self.rounds + 1, -1)
        size, kind = np.divmod(np.arange(values.shape[1]), len(measures))
        tested = (kind < 2) | tests_shares
        rows = np.flatnonzero(size + self._min_size <= self._largest)
        rivals = Family(np.where(tested, values, np.nan)).rivals(values[0, rows], rows)
        step = float(axis.step) if axis.decimals else axis.ticks
        values = values[:, rows] * np.where(kind[rows] == 1, step, 1)
        values = np.where(kind[rows] == 1, values.round(axis.decimals), values)
        copies = np.ma.masked_invalid(np.sort(values[1:], axis=0))  # NaN comes last
        last, column = np.maximum(copies.count(axis=0) - 1, 0), np.arange(len(rows))
        tail = last // 40  # the copies beyond the 2.5% point
        amount = np.float64 if shares or axis.decimals else np.int64
        return pa.table(
            {
                "size": size[rows] + self._min_size,
                "measure": pa.array(measures).take(kind[rows]),
                "observed": values[0].astype(amount),
                "expected": pa.array(copies.mean(axis=0)),
                "low": pa.array(copies[tail, column].astype(amount)),
                "high": pa.array(copies[last - tail, column].astype(amount)),
                "p": pa.array((1 + rivals) / (self.rounds + 1), mask=~tested[rows]),
            }
        )

    @cached_property
    def _longest(self) -> Family:
        """Return the longest durations by size. No clique counts as shorter than an instant."""
        return Family(np.where(self._measure("cliques") > 0, self._measure("longest"), -1))

    def rivals(self, cliques: Batch) -> Ints:
        """Count for each clique the copies whose longest of any size stands out as much."""
        sizes = np.diff(cliques.offsets) - self._min_size
        return self._longest.rivals((cliques.end - cliques.start).astype(float), sizes)


class Unlikely(Criteria):
    """Criteria that also ask for a p of at most `largest_p`, ahead of --distinct and --limit."""

    def __init__(self, wanted: Filter, graph: Graph, verdict: Verdict, largest_p: Fraction) -> None:
        super().__init__(wanted, graph)
        self._verdict, self._most_rivals = verdict, int(largest_p * (verdict.rounds + 1)) - 1

    def passes(self, batch: Batch) -> Mask:
        return super().passes(batch) & (self._verdict.rivals(batch) <= self._most_rivals)
