"""Every engine against the definition."""

from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from oracle import Case, maximal_cliques, triples
from strategies import cases, random_rows
from support import PAPER, PAPER_CLIQUES, two_sided

import tcliques

pytestmark = [two_sided, pytest.mark.filterwarnings("ignore:Δ is longer")]
PIVOTS = ["none", "1A", "1G", "MA", "MG", "MM"]
ENGINES = [{"threads": 1}, {"threads": 3}, *({"pivot": pivot} for pivot in PIVOTS)]


@pytest.fixture(params=ENGINES, ids=lambda engine: "-".join(map(str, *engine.items())))
def engine(request):
    return request.param


def found(case, **engine):
    return tcliques.find(case.rows, columns=case.columns, **case.options, **engine)


def check(case):
    expected = maximal_cliques(case)
    for engine in ENGINES:
        assert triples(found(case, **engine)) == expected, engine
    assert found(case).count() == len(expected)


@settings(max_examples=120)
@given(cases())
def test_every_engine_matches_the_oracle(case):
    check(case)


@settings(max_examples=60)
@given(case=cases())
def test_in_many_stretches_too(short_stretches, case):
    check(case)


def test_the_oracle_gives_the_papers_example():
    assert maximal_cliques(Case(tuple(PAPER), 2)) == PAPER_CLIQUES


def test_the_papers_example(engine):
    assert triples(tcliques.find(PAPER, 2, **engine)) == PAPER_CLIQUES
    singles = triples(tcliques.find(PAPER, 2, min_size=1, **engine))
    assert singles == sorted(PAPER_CLIQUES + [(0, 8, (name,)) for name in "abc"])


@pytest.mark.parametrize(
    ("time_model", "gap", "links"),
    [
        *(("discrete", 5, 1), ("discrete", 6, 1), ("discrete", 7, 2)),
        *(("continuous", 5, 1), ("continuous", 6, 2), ("continuous", 7, 2)),
    ],
)
def test_gaps_around_delta(time_model, gap, links, engine):
    cliques = tcliques.find([(0, "a", "b"), (gap, "a", "b")], 5, time_model=time_model, **engine)
    assert cliques.count() == links


@pytest.mark.parametrize("seed", range(3))
def test_a_delta_over_the_whole_lifetime_gives_the_static_cliques(seed, engine):
    rows = [(0, "v0", "v1"), (50, "v0", "v1"), *random_rows(seed, 25, 220, 50)]
    static = nx.find_cliques(nx.Graph(row[1:] for row in rows))
    cliques = tcliques.find(rows, 50, lifetime="data", **engine)
    assert triples(cliques) == sorted((0, 50, tuple(sorted(members))) for members in static)


@settings(max_examples=40)
@given(cases(kinds=["plain"]))
def test_gamma_1_is_the_default(case):
    assert list(found(replace(case, gamma=1))) == list(found(case))


def test_weights_add_up_exactly():
    def cliques(rows, gamma):
        return triples(tcliques.find(rows, 0, columns="t,u,v,weight", gamma=gamma))

    assert cliques([(0, "a", "b", 0.1)] * 10, 1) == [(0, 0, ("a", "b"))]
    assert cliques([(0, "a", "b", 0.1)] * 10, "1.000000000000000001") == []
    huge, tiny = 9 * 10**17, Decimal("1e-18")
    rows = [(0, "a", "b", weight) for weight in [huge] * 50 + [tiny] + [-huge] * 50]
    assert (len(cliques(rows, tiny)), len(cliques(rows, 2 * tiny))) == (1, 0)


def test_sums_do_not_drift_along_a_stream():
    rows = [(t, "a", "b", 0.1) for t in range(20_000)]
    cliques = tcliques.find(rows, 9, columns="t,u,v,weight", gamma=1)
    assert triples(cliques) == [(0, 19_999, ("a", "b"))]


def test_long_contacts_and_large_thresholds_cost_nothing_extra():
    rows = [(0, u, v, 10**15) for u, v in combinations("abc", 2)]
    assert triples(tcliques.find(rows, 0, columns="t,u,v,end")) == [(0, 10**15, ("a", "b", "c"))]
    assert tcliques.find(PAPER, 10**15, gamma=10**15).count() == 0
