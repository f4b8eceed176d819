"""The API as a notebook user meets it."""

import queue
import re
from datetime import datetime, timedelta

import pandas as pd
import polars as pl
import pytest
from oracle import triples
from support import PAPER, PAPER_CLIQUES, ROOT, multipartite

import tcliques

NUMBERED = [(t, ord(u), ord(v)) for t, u, v in PAPER]


def test_analyses_take_rows_or_a_store(store):
    for edges in (PAPER, store):
        assert tcliques.stats(edges)["pairs"].to_pylist() == [3]
        assert tcliques.scan(edges, [0, "2"])["cliques"].to_pylist() == [4, 4]
        assert tcliques.degeneracy(edges, 2)["core"].to_pylist() == [["a", "b", "c"]]
        assert tcliques.neighbors(edges, "b", 2, start=4)["vertex"].to_pylist() == ["c"]


def test_show_sql_export_and_plot(store, tmp_path):
    assert store.show(2)["contacts"].to_pylist() == [[3], [4], [5]]
    assert store.sql("SELECT count(*) AS n FROM cliques").to_pylist() == [{"n": 4}]
    assert store.export("out.csv", min_size=3, per_member=True) == 1
    assert pd.read_csv("out.csv")["vertex"].tolist() == ["a", "b", "c"]
    figure = store.plot(title="Ours")
    assert (figure.get_suptitle(), figure._repr_png_()[:4]) == ("Ours", b"\x89PNG")
    assert store.plot("out.svg").axes and (tmp_path / "out.svg").exists()


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_frames_give_names_in_the_type_that_came_in(db, make):
    frame = make(dict(zip("tuv", map(list, zip(*NUMBERED, strict=True)), strict=True)))
    store = tcliques.Store(db)
    store.find(frame, delta=2)
    for cliques in (tcliques.find(frame, 2, min_size=3), store.query(min_size=3)):
        roles = cliques.to_pandas(per_member=True)["vertex"].map({97: "x", 98: "y", 99: "z"})
        assert roles.tolist() == ["x", "y", "z"]
        assert cliques.to_pandas()["members"].tolist() == [[97, 98, 99]]
        assert cliques.to_polars(per_member=True)["vertex"].to_list() == [97, 98, 99]
        assert cliques.to_arrow()["members"].to_pylist() == [["97", "98", "99"]]
        assert cliques.head(0).to_polars().shape == (0, 5)
    store.find([(3, "ann", "97")], delta=2, append=True)
    assert store.query(vertex="ann").to_pandas()["members"].tolist() == [["97", "ann"]]


def test_networkx_weights_count_overlaps_once():
    graph = tcliques.find(NUMBERED, 2).to_networkx()
    assert sorted(graph.edges.data("weight")) == [(97, 98, 5), (97, 99, 6), (98, 99, 4)]
    dated = tcliques.find([(datetime(2025, 1, 1, 9), "a", "b")], "1m")
    assert dated.to_networkx()["a"]["b"] == {"weight": 120}
    assert next(iter(dated)).duration == timedelta(minutes=2)


def test_head_and_repr_do_not_search_everything():
    endless = tcliques.find(multipartite(30), 0)
    assert [clique.id for clique in endless.head(3)] == [1, 2, 3]
    assert repr(endless).endswith("count() counts them all.>")
    assert not hasattr(endless, "__len__")


def test_head_and_repr_leave_an_iterator_whole():
    cliques = tcliques.find(iter(PAPER), 2)
    assert "Not read yet" in repr(cliques)
    assert cliques.head(1).count() == 1
    assert triples(cliques) == PAPER_CLIQUES


def test_names_stay_text_in_a_repr(store):
    store.find([(1, "<b>", "\x1b[2J")], delta=0, replace=True)
    assert "&lt;b&gt;" in store.query()._repr_html_()
    assert "\x1b" not in repr(store.query())


def test_follow_yields_a_clique_before_the_next_row_comes():
    waiting = queue.Queue()
    stream = tcliques.follow(iter(waiting.get, None), 2)
    for row in [*PAPER, (7, "x", "y")]:
        waiting.put(row)
    first = [next(stream), next(stream)]
    waiting.put(None)
    assert triples([*first, *stream]) == [*PAPER_CLIQUES, (5, 9, ("x", "y"))]


def test_follow_takes_tables_and_reports_bad_rows():
    assert triples(tcliques.follow(pd.DataFrame(PAPER, columns=list("tuv")), 2)) == PAPER_CLIQUES
    with pytest.warns(UserWarning, match="row 6"), pytest.raises(tcliques.Error, match="skipped"):
        list(tcliques.follow(iter([*PAPER, ("soon", "a", "b")]), 2))


def test_errors_name_keywords(store):
    for call, words in [
        (lambda: store.ingest(PAPER[:1]), "Add append=True to"),
        (lambda: store.query(start=5, end=1).count(), "start=5 is after end=1."),
        (lambda: store.query(delta=9).count(), "`Store.find(delta=9)`"),
        (lambda: tcliques.stats([("01/02/2024", "a", "b")]), "time_format='day-first'"),
        (lambda: store.query(vertex="--to").count(), "named '--to'"),
    ]:
        with pytest.raises(tcliques.Error, match=re.escape(words)):
            call()


def test_a_progress_bar_on_request(capsys):
    assert tcliques.find(PAPER, 2, progress=True).count() == 4
    shown = capsys.readouterr().err
    assert "Searching:   0%|" in shown and not shown.split("\r")[-2].strip()


def test_the_manual_lists_every_function():
    page = (ROOT / "docs" / "api.md").read_text()
    methods = [f"Store.{name}" for name in vars(tcliques.Store) if not name.startswith("_")]
    names = [*methods, *tcliques.__all__]
    assert [name for name in names if not re.search(f"`{name}[(`]", page)] == []
