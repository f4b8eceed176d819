"""Small questions with one right answer each, most of them once answered wrongly."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xlsxwriter
from oracle import triples
from python_calamine import CalamineWorkbook
from strategies import random_rows
from support import PAPER, PAPER_CLIQUES, ROOT, two_sided

import tcliques
from tcliques.output.terminal.readable import readable

pytestmark = two_sided
ANSWERS = ROOT / "fixtures" / "answers"


def test_into_ingests_once_and_in_the_call(store):
    cliques = tcliques.find(iter(PAPER[:3]), 2, into=store, replace=True)
    assert (store.runs(), tcliques.stats(store)["edges"][0].as_py()) == ([], 3)
    assert cliques.count() == 2
    store.find(PAPER[3:], delta=2, append=True)
    assert (triples(cliques), cliques.count()) == (PAPER_CLIQUES, 4)
    assert repr(cliques).endswith("<Cliques: 4 cliques.>")
    assert triples(store.query()) == PAPER_CLIQUES


def test_into_fails_in_the_call_and_changes_nothing(store):
    with pytest.raises(tcliques.Error, match="no vertex named 'z'"):
        tcliques.find(PAPER[:3], 2, into=store, replace=True, vertex="z")
    assert triples(store.query()) == PAPER_CLIQUES


def test_a_search_of_more_than_its_input_stops(db, recwarn):
    store, first = tcliques.Store(db), ANSWERS / "day1.csv"
    store.find(first, delta=1)
    store.find(first, delta=1)
    store.find(ANSWERS / "day2.csv", delta=1, append=True)
    assert not recwarn
    for search in (store.find, partial(tcliques.find, into=store, vertex="a")):
        with pytest.raises(tcliques.StoreError, match=r"3 more edges.*into=None.*no file"):
            search(first, delta=1)
    assert tcliques.find(first, 1, into=store, vertex="a", append=True).count() == 3


@pytest.mark.parametrize("make", [iter, set, np.array, pd.Series, pl.Series, pa.array])
def test_any_collection_names_vertices(store, make):
    for ask in (store.query, lambda **wanted: tcliques.find(PAPER, 2, **wanted)):
        every, some = ask(vertex=make(["b", "c"])), ask(any_vertex=make(["c"]))
        for _ in range(2):
            assert (triples(every), every.count()) == (PAPER_CLIQUES[2:], 2)
            assert (triples(some), some.count()) == (PAPER_CLIQUES[1:], 3)
    assert triples(tcliques.follow(PAPER, 2, vertex=make(["b", "c"]))) == PAPER_CLIQUES[2:]


def test_ids_and_values_may_be_iterators_too(store):
    store.annotate([("id", "side"), ("c", "left")])
    for cliques in (store.query(id=iter([2, 3, 4])), store.query(has=iter(["side=left"]))):
        assert (triples(cliques), cliques.count()) == (PAPER_CLIQUES[1:], 3)


@pytest.mark.parametrize("name", ["vertex", "any_vertex"])
def test_no_vertices_match_nothing(store, name):
    for cliques in (store.query(**{name: []}), tcliques.find(PAPER, 2, **{name: []})):
        assert (list(cliques), cliques.count()) == ([], 0)
    assert list(tcliques.follow(PAPER, 2, **{name: []})) == []
    assert len(tcliques.communities(PAPER, 2, **{name: []})) == 0


def test_every_way_of_reading_a_stream_carries_on():
    rows = [(10 * n, "a", "b") for n in range(9)]
    stream = tcliques.follow(rows, 2)
    assert next(stream).id == 1
    two = stream.head(2)
    assert ([clique.id for clique in two], two.count()) == ([2, 3], 2)
    assert next(stream).id == 4
    assert stream.to_pandas()["id"].tolist() == [5, 6, 7, 8, 9]
    assert (list(stream), stream.count(), len(stream.to_networkx())) == ([], 0, 0)
    assert stream.to_pandas().shape == stream.to_polars().shape == stream.to_arrow().shape == (0, 5)


def test_names_come_in_their_own_type_or_on_request_as_text(db):
    store = tcliques.Store(db)
    store.find(pd.DataFrame([(t, ord(u), ord(v)) for t, u, v in PAPER], columns=[*"tuv"]), delta=2)
    for table, column, typed in [
        (lambda **how: store.aggregate("vertex", **how), "vertex", 99),
        (lambda **how: store.aggregate("group", min_size=3, **how), "members", [97, 98, 99]),
        (lambda **how: store.show(2, **how), "v", 98),
        (lambda **how: tcliques.neighbors(store, 97, 2, **how), "vertex", 98),
        (lambda **how: tcliques.degeneracy(store, 2, **how), "core", [97, 98, 99]),
        (lambda **how: tcliques.communities(store, 2, **how), "members", [97, 98, 99]),
        (lambda **how: tcliques.communities(store, 2, per_member=True, **how), "vertex", 97),
    ]:
        assert typed in table()[column].to_pylist()
        assert np.array(typed).astype(str).tolist() in table(typed_names=False)[column].to_pylist()


def test_bins_of_a_day_start_at_local_midnight(db):
    store = tcliques.Store(db)
    store.find(ANSWERS / "dst.csv", delta="1m", zone="Europe/Berlin")
    store.annotate([("id", "side"), ("a", "x"), ("c", "x"), ("e", "x")])
    days = store.aggregate("time", bin="1d").to_pylist()
    assert [(f"{day['start_time']:%d %H:%M}", day["cliques"]) for day in days] == [
        *(("29 00:00", 1), ("30 00:00", 0), ("31 00:00", 1), ("01 00:00", 1))
    ]
    mixes = store.aggregate("mix", attribute="side", bin="1d")["start_time"].to_pylist()
    assert [f"{start:%d %H:%M}" for start in mixes] == ["29 00:00", "31 00:00", "01 00:00"]
    [weeks] = store.aggregate("time", bin="1w").to_batches()
    assert readable(weeks)["starts_on"].to_pylist() == ["Thursday"]


@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize(
    ("zone", "change"),
    [
        ("Europe/Berlin", "2025-03-30"),
        ("Europe/Berlin", "2025-10-26"),
        ("America/Havana", "2025-03-09"),  # midnight is skipped
        ("America/Havana", "2025-11-02"),  # midnight comes twice
        ("Australia/Lord_Howe", "2025-10-05"),  # by half an hour
    ],
)
def test_bins_follow_the_clock_across_a_change(zone, change, numeric):
    first = datetime.fromisoformat(change).replace(tzinfo=UTC) - timedelta(days=2)
    times = [first + timedelta(minutes=10 * n) for n in range(4 * 144)]
    rows = [(int(t.timestamp()) if numeric else t, "a", f"b{n}") for n, t in enumerate(times)]
    store = tcliques.Store("store.sqlite")
    store.find(rows, delta=0, zone=zone, origin="epoch" if numeric else None)
    local = [time.astimezone(ZoneInfo(zone)) for time in times]
    for hours in (24, 6, 1):
        keys = [(at.day, at.hour // hours, at.fold * (hours == 1)) for at in local]
        cuts = [0, *(n for n in range(1, len(keys)) if keys[n] != keys[n - 1]), len(keys)]
        counts = store.aggregate("time", bin=f"{hours}h")["cliques"].to_pylist()
        assert counts == [stop - start for start, stop in pairwise(cuts)]


@pytest.mark.parametrize("sort", ["size", "duration", "volume", "start"])
@pytest.mark.parametrize("distinct", [False, True])
def test_a_limit_gives_the_first_rows_of_the_same_search(sort, distinct):
    for edges, delta in [(ANSWERS / "ties.csv", 1), (random_rows(1, 12, 300, 12), 2)]:
        for reverse in (False, True):
            wanted = {"sort": sort, "distinct": distinct, "reverse": reverse}
            rows = list(whole := tcliques.find(edges, delta, **wanted))
            for limit in (1, 3, 10):
                assert list(tcliques.find(edges, delta, limit=limit, **wanted)) == rows[:limit]
            assert list(whole.head(4)) == rows[:4]


def test_a_search_and_a_query_agree_on_the_tie(db):
    store, wanted = tcliques.Store(db), {"distinct": True, "sort": "size", "limit": 10}
    store.find(ANSWERS / "ties.csv", delta=1)
    assert triples(tcliques.find(store, 1, **wanted)) == [(1, 2, ("a", "c", "d"))]
    assert triples(store.query(**wanted)) == [(1, 2, ("a", "c", "d"))]


def test_clipping_shows_nothing_outside_the_range(db):
    store, wanted = tcliques.Store(db), {"clip": True, "start": 0.3, "end": 0.7}
    store.find(ANSWERS / "day1.csv", delta=1)
    assert list(store.query(**wanted)) == list(tcliques.find(store, 1, **wanted)) == []
    assert len(store.aggregate("vertex", **wanted)) == len(store.aggregate("time", **wanted)) == 0
    assert len(tcliques.communities(store, 1, **wanted)) == 0
    assert triples(store.query(**wanted | {"end": 1.7})) == [(1, 1, ("a", "b", "c"))]


def test_an_attribute_may_be_called_group(db):
    store = tcliques.Store(db)
    store.find(ANSWERS / "day1.csv", delta=1)
    store.annotate(ANSWERS / "people.csv")
    store.export("groups.csv", by="group", per_member=True, attribute="group")
    rows = pd.read_csv("groups.csv", keep_default_na=False)[["group", "vertex", "group_value"]]
    assert rows.to_numpy().tolist() == [[1, "a", "x"], [1, "b", "y"], [1, "c", ""]]


def test_each_attribute_of_a_graph_has_its_own_title(store):
    store.annotate([("id", "label", "label_value", "Label"), ("a", "1", "2", "3")])
    store.export("graph.gexf", attribute="all")
    node = nx.read_gexf("graph.gexf").nodes["a"]
    assert [node[key] for key in ("label_value_value", "label_value", "Label_value")] == [*"123"]


def test_a_workbook_keeps_fractional_times_and_odd_names():
    names = ["_x0041_x0042_", "_x0041_", "_x005F_x0041_", "<r>_x0041_</r>", "_x0041\x01", "a_xb"]
    times = ["1700000000.5", "1700000001.123456", "1700000002"] * 2
    store = tcliques.Store("store.sqlite")
    store.find([(Decimal(t), "~", name) for t, name in zip(times, names, strict=True)], delta=0)
    store.export("out.xlsx", per_member=True)
    _, *rows = (
        CalamineWorkbook.from_path("out.xlsx")
        .get_sheet_by_index(0, load_merged_cells=False)
        .to_python()
    )
    found = {row[-1]: row[1] for row in rows if row[-1] != "~"}
    assert found == dict(zip(names, map(float, times), strict=True))


def test_annotate_takes_a_sheet(store):
    with xlsxwriter.Workbook("people.xlsx") as book:
        for name in ("old", "new"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["id", "side"])
            sheet.write_row(1, 0, ["a", name])
    store.annotate("people.xlsx", sheet="new")
    assert store.sql("SELECT value FROM attributes")[0].to_pylist() == ["new"]


@pytest.mark.parametrize(
    ("name", "words"),
    [("within", "wholly inside"), ("covering", "lasting through"), ("clip", "intervals cut")],
)
def test_a_caption_says_how_the_range_applies(store, name, words):
    figure = store.plot(start=3, end=5, **{name: True})
    assert f"from 3; until 5; {words}" in " ".join(
        " ".join(t.get_text() for t in figure.texts).split()
    )
