"""`show`, `neighbors`, `degeneracy`, `scan` and `stats`, against the definition in every model."""

from contextlib import contextmanager
from itertools import combinations

import networkx as nx
import pytest
from forked import MAIN
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import maximal_cliques
from strategies import cases
from support import PAPER, graph_from, lines, multipartite, records, run, two_sided

import tcliques
from tcliques.analysis.degeneracy import degeneracy_rows
from tcliques.analysis.neighbors import neighborhood
from tcliques.analysis.scan import scan_rows
from tcliques.graph.model import Model
from tcliques.notices.observer import SILENT
from tcliques.options.searching import ModelOptions, SearchOptions
from tcliques.tools.scratch import Scratch

pytestmark = [two_sided, pytest.mark.filterwarnings("ignore:Δ is longer")]
EDGES = "t,u,v\n" + lines(PAPER)


@contextmanager
def loaded(case):
    with Scratch() as scratch, graph_from(case.rows, scratch, columns=case.columns) as graph:
        yield graph, Model.of(ModelOptions(case.delta, **case.model), graph.outline), scratch


def slice_at(case, tau):
    return nx.Graph(pair for pair in combinations(case.vertices, 2) if case.in_touch(pair, tau))


def degeneracy_of(graph):
    return max(nx.core_number(graph).values(), default=0)


@settings(max_examples=100)
@given(case=cases(min_sizes=[2]))
def test_degeneracy_and_scan(short_stretches, case):
    first, last = case.bounds
    windows = range(first, last - case.delta + 1)
    highest = max((degeneracy_of(slice_at(case, tau)) for tau in windows), default=0)
    with loaded(case) as (graph, model, scratch):
        [[row]] = (batch.to_pylist() for batch in degeneracy_rows(graph, [model], SILENT))
        [[scanned]] = (
            b.to_pylist() for b in scan_rows(graph, [model], SearchOptions(), scratch, SILENT)
        )
    assert row["degeneracy"] == highest
    assert row["static_degeneracy"] == degeneracy_of(nx.Graph(r[1:3] for r in case.edges))
    if highest:
        assert row["end_time"] - row["start_time"] == case.delta
        core = slice_at(case, row["start_time"]).subgraph(row["core"])
        assert (len(core), min(dict(core.degree).values())) == (len(row["core"]), highest)
    cliques = maximal_cliques(case)
    assert scanned == {
        "delta": case.delta,
        "cliques": len(cliques),
        "largest_size": max((len(members) for *_, members in cliques), default=None),
        "longest_duration": max((b - a for a, b, _ in cliques), default=None),
        "degeneracy": highest,
        "complete": True,
        "estimated_cliques": None,
    }


@settings(max_examples=100)
@given(case=cases(), cut=st.tuples(st.integers(-2, 9), st.integers(0, 30)))
def test_neighbors(short_stretches, case, cut):
    first, last = case.bounds
    start, end, vertex = first + cut[0], first + sum(cut), case.vertices[0]
    first, last = max(first, start), min(last, end)

    def linked(other, a, b):
        inside = first <= a <= b - case.delta and b <= last
        return inside and all(case.in_touch((vertex, other), tau) for tau in case.windows(a, b))

    expected = []
    for other in case.vertices[1:]:
        for a in range(first, last + 1):
            b = a + case.delta
            if linked(other, a, b) and not linked(other, a - 1, b):
                while linked(other, a, b + 1):
                    b += 1
                expected.append({"vertex": other, "start_time": a, "end_time": b})
    with loaded(case) as (graph, model, _):
        assert neighborhood(graph, model, vertex, start, end).to_pylist() == expected


@settings(max_examples=60)
@given(case=cases())
def test_show(tmp_path, case):
    store = tcliques.Store(tmp_path / "store.sqlite")
    store.find(case.rows, columns=case.columns, replace=True, **case.options)
    cliques = list(store.query(sort="size", limit=4)) + list(store.query(max_size=1, limit=1))
    shown = [store.show(clique.id).to_pylist() for clique in cliques]
    for clique, rows in zip(cliques, shown, strict=True):
        a, b = clique.start_time, clique.end_time
        assert [(row["u"], row["v"]) for row in rows] == list(combinations(clique.members, 2))
        for row in rows:
            pair = row["u"], row["v"]
            inside = [
                r
                for r in case.edges
                if set(r[1:3]) == set(pair) and r[0] <= b and case.last(r) >= a
            ]
            assert set(row["contacts"]) == {r[0] for r in inside}
            for side, wider in (("fixes_start", (a - 1, b)), ("fixes_end", (a, b + 1))):
                assert row[side] != all(case.in_touch(pair, tau) for tau in case.windows(*wider))


def test_show_on_a_terminal(db):
    run("find", "-d", 2, "--db", db, input=EDGES)
    text = run("show", 2, "-f", "table", "--db", db).stdout
    assert text.startswith(
        "Clique id 2, size 3\na, b, c\nObserved 3 to 5 (2): 3 contacts, at least 1 for each pair\n"
        "Interval 3 to 5 (2), with up to Δ added at each end\n"
    )
    assert "no earlier, as this pair was then out of touch: b, c" in text
    assert "no later, as this pair was then out of touch: a, b" in text
    assert "has no clique 9" in run("show", 9, "--db", db, status=1).stderr


def test_from_a_file_or_from_the_store(db):
    commands = [["stats"], ["neighbors", "a", "-d", 2], ["degeneracy", "-d", "0,2"], ["scan"]]
    piped = [records(*command, "--db", db, input=EDGES) for command in commands]
    assert not db.exists()
    run("ingest", "--db", db, input=EDGES)
    assert [records(*command, "--db", db) for command in commands] == piped
    [stats], neighbors, degeneracy, scanned = piped
    gaps = {"min": 1, "p25": 1, "median": 1, "p75": 2, "p90": 2, "p99": 2, "max": 2}
    assert stats == {
        **{"vertices": 3, "edges": 5, "pairs": 3, "start_time": 2, "end_time": 6},
        **{"lifetime": 4, "resolution": 1, "edge_rate": 1.25},
        **{f"gap_{name}": gap for name, gap in gaps.items()},
    }
    assert [tuple(row.values()) for row in neighbors] == [("b", 0, 5), ("c", 2, 8)]
    assert [(row["delta"], row["degeneracy"]) for row in degeneracy] == [(0, 1), (2, 2)]
    assert [row["delta"] for row in scanned] == [0, 1]


def test_stats_of_a_single_edge():
    [row] = records("stats", input="t,u,v\n0.5,a,b\n")
    assert (row["pairs"], row["lifetime"], row["resolution"], row["gap_max"]) == (1, 0, None, None)


# The budget runs out after the first batch, and the sample is as large on any machine.
STEADY_CLOCKS = """
import itertools, types
from tcliques.analysis import scan
from tcliques.engines.compiled import sampling
from tcliques.search.advance import Limits
from tcliques.search.forecast import Forecast

batches, note, ticks = [], Forecast.note, itertools.count(step=2e-5)
Forecast.note = lambda *arguments: batches.append(1) or note(*arguments)
Limits.expired = lambda limits: limits.seconds == 0.2 and bool(batches)
scan.time = types.SimpleNamespace(monotonic=lambda: 0)
sampling.perf_counter = lambda: next(ticks)
"""


def test_a_scan_row_that_is_cut_off_says_so(tmp_path):
    edges = "t,u,v\n" + lines(multipartite(30))
    flags = ["-d", 0, "--budget", 0.2, "--plot", "scan.png"]
    result = run("scan", *flags, input=edges, code=STEADY_CLOCKS + MAIN)
    *_, complete, estimate = result.stdout.splitlines()[1].split(",")
    assert complete == "false" and 3**29 < int(estimate) < 3**31
    assert "cut off" in result.stderr and "cliques counts the maximal cliques" in result.stderr
    assert (tmp_path / "scan.png").read_bytes().startswith(b"\x89PNG")


def test_the_clock_ends_a_scan_that_never_would():
    result = run("scan", "-d", 0, "--budget", 0.01, input="t,u,v\n" + lines(multipartite(30)))
    assert ",false," in result.stdout and "cut off" in result.stderr
