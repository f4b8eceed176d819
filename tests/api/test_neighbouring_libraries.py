"""Taking edges from other libraries, and handing results to them."""

import json
from pathlib import Path

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from oracle import triples
from support import PAPER, PAPER_CLIQUES

import tcliques
from tcliques.reading.sources import tables


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph(kind):
    graph = kind([(u, v, {"time": t, "note": {"any": "thing"}}) for t, u, v in PAPER])
    assert triples(tcliques.find(graph, 2)) == PAPER_CLIQUES
    graph = kind([(u, v, {"seen": t, "source": "badge"}) for t, u, v in PAPER])
    assert triples(tcliques.find(graph, 2, columns="t=seen")) == PAPER_CLIQUES


def test_a_networkx_graph_keeps_whole_names_and_needs_times():
    graph = nx.Graph([(1, 2, {"time": 5})])
    assert list(tcliques.find(graph, 0).to_networkx().edges) == [(1, 2)]
    with pytest.raises(tcliques.UsageError, match="none has a time"):
        tcliques.find(nx.path_graph(3), 1).count()
    graph.add_edge(2, 3)
    with pytest.raises(tcliques.InputError, match="the graph, row 2"):
        tcliques.find(graph, 1).count()


@pytest.mark.parametrize(
    "options",
    [
        {"columns": "t=time,u=source,place=target", "together": 1},
        {"columns": "t=time,u=source,place=room", "together": 1},
        {"columns": "t=time,u=source,v=host"},
        {"columns": "t=time,u.role=room"},
        {"columns": "t=time,cc=room"},
        {"columns": "t=time,u=source+room,v=target"},
        {"mutual": 2},
        {"split": ";"},
        {"where": "source=a"},
    ],
)
def test_only_a_directed_graph_has_sides(options):
    edges = [(u, v, {"time": 1, "room": "r", "host": "a"}) for u, v in ["ab", "ba", "cb"]]
    with pytest.raises(tcliques.UsageError, match=r"undirected.*MultiDiGraph"):
        tcliques.stats(nx.MultiGraph(edges), **options)
    assert tcliques.stats(nx.MultiDiGraph(edges), **options)["edges"][0].as_py() > 0


def test_the_attributes_of_an_undirected_graph_have_sides(store):
    calls = [(u, v, {"time": 1, "caller": u, "callee": v}) for u, v in ["ab", "ba", "cb"]]
    graph = nx.MultiGraph(calls)
    [clique] = tcliques.find(graph, 0, columns="t=time,u=caller,v=callee", mutual=1)
    assert clique.members == ("a", "b")
    with pytest.raises(tcliques.UsageError, match="no attributes of vertices"):
        store.annotate(graph)
    graph.nodes["a"]["role"] = "nurse"
    store.annotate(graph.nodes(data="role"), columns="vertex,role")
    assert store.query().to_networkx().nodes["a"] == {"role": "nurse"}


@pytest.mark.parametrize(
    ("time", "complaint"),
    [
        ("'x' || i", "time"),
        ("if(i = 5, NULL, i)", "row 6: the time is missing"),
        ("if(i = 5, error('boom'), i)", "query.*failed.*boom"),
        ("if(i = 900000, error('boom'), i)", "query.*failed.*boom"),
    ],
)
def test_a_failure_leaves_a_duckdb_connection_free(monkeypatch, time, complaint):
    monkeypatch.setattr(tables, "BATCH_ROWS", 100_000)
    with duckdb.connect() as connection:
        edges = connection.sql(f"SELECT {time} t, i % 7 u, i % 5 v FROM range(1000000) r(i)")
        with pytest.raises(tcliques.InputError) as held:  # its traceback keeps the frames alive
            tcliques.find(edges, 1).count()
        assert connection.sql("SELECT 42").fetchall() == [(42,)]
        held.match(complaint)


def test_ctrl_c_leaves_a_duckdb_connection_free(monkeypatch):
    def interrupted(batches):
        yield next(batches)[:0]
        raise KeyboardInterrupt

    monkeypatch.setattr(tables, "_batches_of", interrupted)
    with duckdb.connect() as connection:
        edges = connection.sql("SELECT i t, i % 7 u, i % 5 v FROM range(1000000) r(i)")
        with pytest.raises(KeyboardInterrupt) as held:
            tcliques.stats(edges)
        assert held.traceback and connection.sql("SELECT 42").fetchall() == [(42,)]


def test_a_lazy_frame_that_fails_is_bad_input():
    edges = pl.LazyFrame({"t": ["x"], "u": [1], "v": [2]}).cast({"t": pl.Int64})
    with pytest.raises(tcliques.InputError, match=r"query.*failed"):
        tcliques.stats(edges)


def test_a_result_does_not_see_later_edits():
    rows = [(1, 1, 2), (1, 2, 3), (1, 1, 3)]
    frame = pd.DataFrame(rows, columns=list("tuv"))
    polar = pl.DataFrame(rows, list("tuv"), orient="row")
    lists, dicts, array = list(map(list, rows)), frame.to_dict("records"), np.array(rows)
    graph = nx.Graph([(u, v, {"t": t}) for t, u, v in rows])
    results = [tcliques.find(each, 0) for each in (rows, frame, polar, lists, dicts, array, graph)]
    roles = ["t", "u", "v"]
    results.append(tcliques.find(tuple(rows), 0, columns=roles))
    rows.pop()
    roles.reverse()
    frame.loc[0, "t"] = polar[0, "t"] = lists[0][0] = dicts[0]["t"] = array[0, 0] = 9
    graph.edges[1, 2]["t"] = 9
    assert [[clique.size for clique in result] for result in results] == [[3]] * 8


def test_a_duckdb_relation_can_be_read_again():
    values = ", ".join(map(str, PAPER))
    cliques = tcliques.find(duckdb.sql(f"FROM (VALUES {values}) AS edges(t, u, v)"), 2)
    assert triples(cliques) == triples(cliques) == PAPER_CLIQUES


def test_to_networkx_keeps_the_attributes(store):
    store.annotate([("a", "nurse"), ("b", "doctor")], columns="vertex,role")
    nodes = {"a": {"role": "nurse"}, "b": {"role": "doctor"}, "c": {}}
    followed = store.follow([(20, "a", "b"), (20, "b", "c")], 2, append=True)
    for cliques in (store.query(), tcliques.find(store, 2), followed):
        assert dict(cliques.to_networkx().nodes(data=True)) == nodes


def test_a_stream_with_no_store_keeps_the_attributes_after_its_end():
    rows = [(0, "a", "b", "nurse", "doctor"), (9, "b", "c", "doctor", "cook")]
    stream = tcliques.follow(rows, 2, columns="t,u,v,u.role,v.role")
    roles = dict(stream.to_networkx().nodes(data="role"))
    assert roles == {"a": "nurse", "b": "doctor", "c": "cook"}
    assert len(stream.to_networkx()) == 0


def test_a_run_stands_for_its_id(store):
    first, second = store.runs()[0], store.find(delta=0)
    assert triples(store.query(run=first)) == PAPER_CLIQUES
    assert store.aggregate("size", run=second) == store.aggregate("size", run=2)
    store.delete_run(second)
    assert store.runs() == [first]


def test_hif_of_cliques(db):
    store = tcliques.Store(db)
    rows = [(f"2025-03-0{day} 09:00", 'Zoë "Z"', "李😀", "café") for day in (3, 4)]
    seen = [(t, name, place) for t, *names, place in rows for name in names]
    store.find(seen, delta=0, columns="t,u,place", together=0)
    store.annotate([("李😀", "nurse")], columns="vertex,role")
    assert store.export("cliques.hif", contacts=True, attribute="role") == 2
    found = json.loads(Path("cliques.hif").read_text("ascii"))
    assert list(found) == ["network-type", "metadata", "incidences", "edges", "nodes"]
    names = ['Zoë "Z"', "李😀"]
    assert found["incidences"] == [{"edge": n, "node": name} for n in (1, 2) for name in names]
    assert [node["attrs"] for node in found["nodes"]] == [{}, {"role": "nurse"}]
    second = found["edges"][1]["attrs"]
    assert (second["start_time"], second["places"]) == ("2025-03-04T09:00:00", ["café"])
    store.export("none.hif", min_size=9)
    assert json.loads(Path("none.hif").read_text())["incidences"] == []
    with pytest.raises(tcliques.UsageError, match="no other rows"):
        store.export("sums.hif", by="vertex")


def test_nor_does_a_stream():
    frame = pd.DataFrame([(1, "a", "b"), (1, "b", "c")], columns=list("tuv"))
    streams = tcliques.follow(frame, 0), tcliques.Store().follow(frame, 0)
    frame.loc[0, "t"] = 9
    assert [{clique.end_time for clique in stream} for stream in streams] == [{1}, {1}]
