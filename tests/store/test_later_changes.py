"""What a store that is already in use makes of more edges, of their times and of other writers."""

from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from oracle import triples
from support import PAPER, PAPER_CLIQUES

import tcliques
from tcliques.store.databases import locks

ROUTES = {
    "ingest": lambda store, rows, **options: store.ingest(rows, append=True, **options),
    "follow": lambda store, rows, **options: list(
        store.follow(rows, delta=0, append=True, **options)
    ),
}


@pytest.mark.parametrize("route", ROUTES)
def test_numbers_that_meet_a_store_of_dates_are_not_blamed_on_its_zone(db, route):
    store = tcliques.Store(db)
    store.ingest([("2025-07-01 12:00", "a", "b")], zone="Europe/Rome")
    with pytest.raises(tcliques.Error, match="numbers") as caught:
        ROUTES[route](store, [(1, "a", "b")])
    assert "store" in str(caught.value) and "zone=" not in str(caught.value)


@pytest.mark.parametrize("route", ROUTES)
def test_dates_that_join_a_store_are_of_its_zone(db, route):
    store = tcliques.Store(db)
    store.ingest([("2025-07-01 12:00", "a", "b")], zone="Europe/Rome")
    ROUTES[route](store, [("2025-12-01 12:00", "a", "b")])
    assert [clique.start_time for clique in tcliques.find(store, 0)] == [
        datetime(2025, 7, 1, 10, tzinfo=UTC),
        datetime(2025, 12, 1, 11, tzinfo=UTC),
    ]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("option", "held", "given", "message"),
    [
        ("time_unit", "ms", "s", "count ms, but the input's count s"),
        ("origin", "2025-03-03", "2025-03-04", "count from 2025-03-03.*from 2025-03-04"),
    ],
)
def test_times_that_count_otherwise_do_not_join(db, route, option, held, given, message):
    store = tcliques.Store(db)
    store.ingest(PAPER, **{option: held})
    with pytest.raises(tcliques.InputError, match=message):
        ROUTES[route](store, [(9, "a", "b")], **{option: given})
    assert tcliques.stats(store)["edges"].to_pylist() == [5]


def test_a_store_remembers_an_origin_that_is_given_later(store):
    store.find(delta=2, origin="2025-03-03 09:00")
    assert next(iter(store.query())).end_time == datetime(2025, 3, 3, 9, 0, 5)
    assert store.sql("SELECT count(*) AS n FROM cliques")["n"].to_pylist() == [4]
    store.find(delta=2, zone="Europe/Rome")
    assert next(iter(store.query())).end_time == datetime(2025, 3, 3, 8, 0, 5, tzinfo=UTC)


def test_a_stream_of_other_times_needs_a_flag(store):
    with pytest.raises(tcliques.Error, match="already holds other data"):
        list(store.follow([("2025-03-04 10:00", "a", "b")], delta=2))
    assert triples(store.query()) == PAPER_CLIQUES


@pytest.mark.filterwarnings("ignore:Clique 4 is superseded")
def test_a_stream_that_starts_like_the_last_and_then_differs_is_added(db):
    store, rows = tcliques.Store(db), [PAPER[0], (3, "c", "a"), (9, "b", "c")]
    list(store.follow(PAPER, delta=2))
    list(store.follow(rows, delta=2, append=True))
    assert triples(store.query()) == triples(tcliques.find(PAPER + rows, 2))


def test_what_came_before_a_failure_of_the_source_is_kept(db):
    def rows():
        yield from PAPER
        raise ConnectionError("the sensor is gone")

    store = tcliques.Store(db)
    with pytest.raises(ConnectionError, match="the sensor is gone"):
        list(store.follow(rows(), delta=2, columns="t,u,v"))
    assert store.find(delta=2).status == "finished"
    assert triples(store.query()) == PAPER_CLIQUES


def test_show_refuses_a_clique_that_later_edges_have_undone(db):
    store, weighted = tcliques.Store(db), {"columns": "t,u,v,weight"}
    store.find([(5, "a", "b", 2), (5, "b", "a", 1)], delta=0, gamma=2, **weighted)
    store.ingest([(5, "a", "b", -3)], append=True, **weighted)
    with pytest.raises(tcliques.StoreError, match="behind the edges"):
        store.show(1)


def test_a_writer_waits_for_the_one_before_it(store, monkeypatch):
    (first := locks.writer_lock(store.path, "find")).__enter__()
    waits = []

    def let_go(seconds):
        waits.append(first.__exit__(None, None, None))

    monkeypatch.setattr(locks, "PATIENCE", 150)
    monkeypatch.setattr(locks.time, "sleep", let_go)
    store.ingest([(9, "x", "y")], append=True)
    assert len(waits) == 1
    assert tcliques.stats(store)["edges"].to_pylist() == [6]


def test_attributes_come_from_parquet_unless_it_is_damaged(store):
    pq.write_table(pa.table({"id": ["a", "c"], "side": ["left", "right"]}), "sides.parquet")
    whole = Path("sides.parquet").read_bytes()
    store.annotate("sides.parquet")
    Path("cut.parquet").write_bytes(whole[:-20])
    with pytest.raises(tcliques.InputError, match="damaged Parquet"):
        store.annotate("cut.parquet")
    assert triples(store.query(has="side=right")) == PAPER_CLIQUES[1:]
