"""What a store must say when it drops, cuts short, cannot mark or has lost something."""

import errno
import logging
import sqlite3
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from support import PAPER, ROOT

import tcliques
from tcliques.store.databases.on_sqlite import SQLite

WARD = ROOT / "fixtures" / "ward.csv"


def test_a_stopped_search_replaces_nothing_and_stays_marked(db):
    store = tcliques.Store(db)
    assert tcliques.find(WARD, "5m", into=store, vertex="N1", save=True).count() == 137
    for _ in range(2):
        with pytest.warns(UserWarning, match="stopped"):
            tcliques.find(store, "5m", vertex="N1", save=True, max_cliques=5)
    runs = [(run.status, run.cliques) for run in store.runs()]
    assert runs == [("excerpt", 137), ("unfinished", 5), ("unfinished", 5)]
    assert store.sql("SELECT status FROM runs WHERE id = 3")[0][0].as_py() == "unfinished"
    with pytest.warns(UserWarning, match="Run 3 comes from a search that was cut short"):
        assert store.query().count() == 5
    tcliques.find(store, "5m", vertex="N1", save=True)
    assert [(run.status, run.cliques) for run in store.runs()] == [("excerpt", 137)]


@pytest.mark.filterwarnings("ignore:Run 1 is unfinished")
def test_an_exported_store_says_what_it_holds(db, caplog):
    store = tcliques.Store(db)
    store.find(PAPER, delta=2, max_cliques=3)
    with caplog.at_level("INFO"):
        store.export("part.sqlite", vertex="c")
    assert "among 3 vertices" in caplog.text
    assert [run.status for run in tcliques.Store("part.sqlite").runs()] == ["unfinished"]


@pytest.mark.parametrize("streamed", [False, True])
def test_replace_says_which_attributes_it_drops(store, streamed):
    store.annotate([("a", "nurse", "1")], columns="vertex,role,floor")
    options = {"columns": "t,u,v,u.floor", "replace": True}
    with pytest.warns(UserWarning, match=r"dropped the vertices' values of 'role'\."):
        if streamed:
            store.follow([(1, "a", "b", "2")], 0, **options).count()
        else:
            store.ingest([(1, "a", "b", "2")], **options)


def test_a_place_is_looked_for_among_places_alone(db):
    rows, store = [(0, "1A1", "ward 1"), (0, "1A2", "ward 1")], tcliques.Store(db)
    store.find(rows, delta=0, columns="t,u,place", together=0)
    for name in ("1A", "1A1"):
        searched = tcliques.find(rows, 0, columns="t,u,place", together=0, place=name)
        for cliques in searched, store.query(place=name):
            with pytest.raises(tcliques.Error, match="no place named") as caught:
                cliques.count()
            assert "1A" not in caught.value.remedy
    with pytest.raises(tcliques.Error, match="Did you mean 'ward 1'"):
        store.query(place="ward").count()


def test_each_contact_has_its_own_places(db):
    visits = [(0, "oak"), (1, "oak"), (2, "ash"), (2, "elm")]
    store = tcliques.Store(db)
    store.find(
        [(t, u, place) for t, place in visits for u in "ab"],
        delta=5,
        columns="t,u,place",
        together=0,
    )
    [pair] = store.show(1).to_pylist()
    assert (pair["contacts"], pair["places"]) == ([0, 1, 2], ["ash", "elm", "oak"])
    assert pair["contact_places"] == [["oak"], ["oak"], ["ash", "elm"]]


def test_sql_marks_utc_or_says_that_it_cannot(db, caplog):
    store, noon = tcliques.Store(db), datetime(2024, 7, 1, 12)
    store.ingest([(noon, "a", "b")], zone="Europe/Paris")
    with caplog.at_level(logging.INFO, "tcliques"):
        time = store.sql("SELECT t FROM edges")[0][0].as_py()
    if db.suffix == ".sqlite":
        assert (time, caplog.text) == ("2024-07-01T10:00:00Z", "")
        return
    assert time == noon.replace(hour=10) and "t AT TIME ZONE 'UTC'" in caplog.text
    advised = store.sql("SELECT t AT TIME ZONE 'UTC' FROM edges")[0][0].as_py()
    assert advised == noon.replace(hour=10, tzinfo=UTC)


def test_sql_gives_the_values_that_arrow_would_spoil():
    store, most = tcliques.Store("store.duckdb"), 2**128 - 1
    store.ingest(PAPER)
    query = f"""SELECT n, [n], {{'a': n}}, row(1, n), '12:00:00+02'::TIMETZ, '101'::BIT
        FROM (SELECT {most}::UHUGEINT AS n)"""
    number, items, fields, pair, clock, bits = (own[0].as_py() for own in store.sql(query).columns)
    assert (number, items, fields) == (Decimal(most), [str(most)], {"a": str(most)})
    assert (list(pair.values()), clock, bits) == ([1, str(most)], "12:00:00+02", "101")


@pytest.mark.own_duckdb
@pytest.mark.parametrize("place", [9, 20, 4200, -1])
def test_a_flipped_bit_in_duckdb_is_called_damage(place):
    store = tcliques.Store("store.duckdb")
    store.find(PAPER, delta=2)
    content = bytearray(store.path.read_bytes())
    for at in range(12288 + 100, len(content), 262144) if place < 0 else [place]:
        content[at] ^= 1
    store.path.write_bytes(content)
    for ask in store.query().count, lambda: store.sql("FROM cliques"):
        with pytest.raises(tcliques.StoreError, match=r"is damaged.*backup"):
            ask()


@pytest.mark.parametrize("place", [3, 69, 100])
def test_what_sqlite_notices_is_called_damage(place):
    store = tcliques.Store("store.sqlite")
    store.find(PAPER, delta=2)
    content = bytearray(store.path.read_bytes())
    content[place] ^= 2
    store.path.write_bytes(content)
    with pytest.raises(tcliques.StoreError, match="is damaged"):
        store.query().count()


def test_a_draft_that_did_not_fit_is_not_called_safe(store, monkeypatch):
    def full(database, sql, values=()):
        if sql.startswith("CREATE" if name == "new.sqlite" else "UPDATE _runs"):
            failure = sqlite3.OperationalError("database or disk is full")
            failure.sqlite_errorcode, failure.sqlite_errorname = errno.ENOSPC, "SQLITE_FULL"
            raise failure
        return real(database, sql, values)

    real, jobs = SQLite.execute, {"new.sqlite": lambda name: tcliques.Store(name).ingest(PAPER)}
    monkeypatch.setattr(SQLite, "execute", full)
    for name, job in (jobs | {"copy.sqlite": store.export}).items():
        with pytest.raises(tcliques.StoreError, match=f"disk is full.*{name} was not") as caught:
            job(name)
        assert "safe" not in str(caught.value) and ".tcliques-" not in str(caught.value)
