"""The arithmetic of the band and of p, on copies whose measures are written out."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from support import PAPER, graph_from

import tcliques
from tcliques.analysis.chance.rounds import run_rounds
from tcliques.analysis.chance.verdict import Unlikely, Verdict
from tcliques.core.batches import Batch
from tcliques.core.tallies import SizeTally
from tcliques.options.filters import Filter
from tcliques.search.advance import Limits
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.scratch import Scratch


def verdict(cliques, longest):
    """Each copy has so many cliques of two members, the longest of which lasts so long."""
    shuffled = [
        SizeTally(np.array([0, 0, count]), np.array([0, 0, length]), np.zeros(3, np.int64))
        for count, length in zip(cliques, longest, strict=True)
    ]
    return Verdict(shuffled[-1:], [[each] for each in shuffled], 2)


def pairs(*durations):
    count = len(durations)
    offsets, members = 2 * np.arange(count + 1), np.tile([0, 1], count)
    return Batch(count, 0, np.zeros(count, np.int64), np.array(durations), offsets, members)


@pytest.mark.parametrize("step", ["1", "20", "0.5"])
def test_the_band_leaves_out_a_fortieth_on_each_side_and_lengths_are_in_the_unit(step):
    values = np.arange(1, 200)
    table = verdict(values, values).table([], TimeAxis(step=Decimal(step)))
    counts, lengths = table.to_pylist()
    figures = {"observed": 199, "expected": 100, "low": 5, "high": 195}
    assert counts == counts | figures | {"p": 0.01}
    assert lengths == lengths | {name: n * float(step) for name, n in figures.items()}


def test_a_copy_with_no_clique_is_no_rival_even_of_an_instant():
    assert verdict([0, 0, 1], [0, 0, 0]).rivals(pairs(0, 1)).tolist() == [1, 0]


def test_max_p_keeps_exactly_the_cliques_up_to_it():
    cliques = pairs(10, 9, 8, 7)  # their p is 0.1, 0.2, 0.3 and 0.4
    with Scratch() as scratch, graph_from(PAPER, scratch) as graph:
        criteria = Unlikely(Filter(), graph, verdict([1] * 9, range(1, 10)), Fraction("0.2"))
        assert criteria.passes(cliques).tolist() == [True, True, False, False]


def test_rounds_after_one_that_was_cut_short_are_dropped():
    def work(rounds, expired):
        return [number for number in rounds if number != 5]

    assert list(run_rounds(work, 40, 2, 2, Limits())) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("compiled", [True, False])
def test_a_measure_covers_the_larger_cliques_and_no_value_is_not_one_value(
    compiled, without_kernels
):
    rows = [(t, u, v) for t in range(5) for u, v in combinations("abc", 2)] + [(99, "d", "e")]
    store = tcliques.Store("store.sqlite")
    store.ingest(rows, columns="t,u,v")
    store.annotate([("d", "x"), ("e", "x")], columns="vertex,side")
    if not compiled:
        without_kernels()
    table = tcliques.chance(store, 0, shuffle="shift", rounds=1, attribute="side")
    assert table["observed"].to_pylist() == [2, 4, 0.5, 1, 4, 0]
