"""One store holds one graph, and an ingest changes all of it or nothing."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, PAPER_CLIQUES, records, two_sided, write_csv

import tcliques
from tcliques.tools.scratch import Scratch

pytestmark = two_sided
OTHER = [(1, "x", "y")]
WEIGHTED = {"columns": "t,u,v,weight"}


def is_untouched(store):
    [run] = store.runs()
    return run.status == "finished" and triples(store.query()) == PAPER_CLIQUES


@pytest.mark.parametrize("mode", [{}, {"append": True}, {"replace": True}], ids=str)
def test_the_same_edges_in_any_spelling_change_nothing(store, mode):
    store.ingest([(t, v, u) for t, u, v in PAPER[::-1]] + PAPER + [(1, "z", "z")], **mode)
    assert is_untouched(store)


@pytest.mark.parametrize("rows", [OTHER, PAPER[1:], [*PAPER, *OTHER], [("2024-01-05", "a", "b")]])
def test_other_edges_need_a_flag(store, rows):
    with pytest.raises(
        tcliques.Error, match=r"already holds other data.*append=True.*replace=True"
    ):
        store.ingest(rows)
    assert is_untouched(store)


def test_each_appended_input_and_their_union_count_as_held(store):
    store.find(OTHER, delta=2, append=True)
    for rows in (PAPER, OTHER, PAPER + OTHER):
        store.ingest(rows)
    assert store.find(PAPER + OTHER, delta=2).cliques == 5


def test_replace_drops_the_runs(store):
    store.ingest(OTHER, replace=True)
    assert store.runs() == []
    store.find(delta=0)
    assert triples(store.query()) == [(1, 1, ("x", "y"))]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([(7, "a", "b"), ("soon", "a", "b")], {"replace": True}, "soon"),
        ([(1, "a", "a")], {"replace": True}, "every row is a self-loop"),
        (OTHER, {"replace": True, "delta": 2**62}, "overflow"),
        (OTHER, {"replace": True, "delta": 0.5}, "not a whole number of time steps"),
        (OTHER, {"replace": True, "gamma": 1.5}, "not a whole number of contacts"),
        (
            [(1, "a", "b", 4)],
            {"replace": True, "gamma": 2, "columns": "t,u,v,end"},
            "contacts last",
        ),
        ([(1.7e12, "a", "b")], {"replace": True, "delta": "5m"}, "time_unit=.ms."),
        ([(t, "p", "q") for t in range(20)] + [(30.5, "a", "b")], {"append": True}, "finer"),
        ([("2024-01-05", "a", "b")], {"append": True}, "times are numbers"),
        ([(1, "a", "b", 2)], {"append": True, **WEIGHTED}, "no weights"),
        (OTHER, {"append": True, "resolution": 10}, "not the store's step"),
    ],
)
def test_a_failure_leaves_the_store_as_it_was(store, short_stretches, rows, options, message):
    with pytest.raises(tcliques.Error, match=message):
        store.find(rows, **{"delta": 2} | options)
    assert is_untouched(store)
    assert len(store.sql("SELECT * FROM edges")) == len(PAPER)


def test_a_failed_first_ingest_makes_no_store(db):
    with pytest.raises(tcliques.Error, match="overflow"):
        tcliques.Store(db).find(PAPER, delta=2**62)
    assert list(db.parent.iterdir()) == []


@pytest.mark.filterwarnings("ignore:The store already had 1 row")
def test_weights_add_up_across_appends_but_not_for_the_same_input(db):
    store, first = tcliques.Store(db), [(0, "a", "b", 1), (5, "a", "b", 1)]
    for rows in (first, first, first[:1], first):
        store.find(rows, delta=0, gamma=2, append=True, accept="repeated-weights", **WEIGHTED)
    assert triples(store.query()) == [(0, 0, ("a", "b"))]


def test_coarser_times_join_a_finer_store(db):
    store = tcliques.Store(db)
    store.ingest([(0.5, "a", "b")])
    store.find([(2, "a", "b")], delta=1.5, append=True)
    assert triples(store.query()) == [(-1, Decimal("3.5"), ("a", "b"))]


@pytest.mark.parametrize(
    ("stamp", "delta", "start", "viewed"),
    [
        (date(1969, 3, 4), "1d", date(1969, 3, 3), "1969-03-03T00:00:00"),
        (date(2024, 3, 4), "1h", datetime(2024, 3, 3, 23), "2024-03-03T23:00:00"),
        (
            "1969-03-04 01:00:00.25",
            1,
            datetime(1969, 3, 4, 0, 59, 59, 250000),
            "1969-03-04T00:59:59.25",
        ),
        (
            "2024-03-04T01:00+02:00",
            "1m",
            datetime(2024, 3, 3, 22, 59, tzinfo=UTC),
            "2024-03-03T22:59",
        ),
        (-0.25, 1, Decimal("-1.25"), "-1.25"),
    ],
)
def test_times_come_back_in_their_own_kind(db, stamp, delta, start, viewed):
    store = tcliques.Store(db)
    store.find([(stamp, "a", "b")], delta=delta)
    [clique] = store.query(at=stamp)
    assert (clique.start_time, type(clique.start_time)) == (start, type(start))
    assert store.query().to_arrow()["start_time"].to_pylist() == [start]
    [row] = records("sql", "SELECT start_time FROM cliques", "--db", db)
    assert str(row["start_time"]).startswith(viewed)


@pytest.mark.parametrize("extra", [None, "end", "weight"])
def test_input_beyond_the_memory_budget_gives_the_same_cliques(db, monkeypatch, extra):
    files = []
    for seed, shift in enumerate([0, 0, 0.5]):  # the last file makes the step finer
        rows = [
            (t + shift, u, v, t + 3 if extra == "end" else 1)
            for t, u, v in random_rows(seed, 9, 900, 70)
        ]
        files.append(db.parent / f"{seed}.csv")
        files[-1].write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    options = {
        "columns": f"t,u,v,{extra or '_'}",
        "delta": 2,
        "gamma": 3 if extra == "weight" else None,
    }
    expected = tcliques.find(files, **options).to_arrow()
    folders = []
    monkeypatch.setattr("tcliques.contacts.staging.CHUNK", 100)
    monkeypatch.setattr("tcliques.contacts.staging.SHARE_OF_MEMORY", 1e-9)
    close = Scratch.close
    monkeypatch.setattr(Scratch, "close", lambda self: (folders.append(self.folder), close(self)))
    assert tcliques.find(files, **options).to_arrow().equals(expected)
    store = tcliques.Store(db)
    for _ in range(2):
        store.find(files, **options)
    assert store.query().to_arrow().equals(expected)
    assert folders
    assert not any(folder.exists() for folder in folders)


@pytest.mark.parametrize(
    "twin", ["o'neil jr", "O’Neil Jr", "O'Neil\xa0Jr", "Ｏ'Neil Jr", "O'Neil Jr."]
)
def test_names_that_look_alike_stay_apart_with_a_warning(twin):
    with pytest.warns(UserWarning, match="look alike"):
        assert tcliques.find([(1, "x", "O'Neil Jr"), (1, "x", twin)], 0).count() == 2


@pytest.mark.parametrize("files", [["early.csv", "late.csv"], ["late.csv", "early.csv"]])
def test_spilled_files_that_are_each_in_order(files, monkeypatch):
    """They share their middle rows, and the later one needs a finer step."""
    rows = sorted(random_rows(6, 12, 900, 60))
    middle = [row for row in rows if row[0] == 30]
    write_csv("early.csv", [row for row in rows if row[0] <= 30])
    write_csv("late.csv", middle + [(t + 0.5, u, v) for t, u, v in rows if t > 30])
    expected = tcliques.find(files, 3).to_arrow()
    monkeypatch.setattr("tcliques.contacts.staging.CHUNK", 7)
    monkeypatch.setattr("tcliques.contacts.staging.SHARE_OF_MEMORY", 1e-9)
    store = tcliques.Store()
    store.find(files, delta=3)
    assert store.query().to_arrow().equals(expected)
    edges = {(t, *sorted(pair)) for t, *pair in rows if pair[0] != pair[1]}
    assert records("sql", "SELECT count(*) AS n FROM edges") == [{"n": len(edges)}]
