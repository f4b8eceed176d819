"""SQLite's index of members, on a store that fills several shelves."""

import sqlite3
from contextlib import closing

import numpy as np
import pyarrow as pa
import pytest

import tcliques
from tcliques.store.databases import sqlite_members

COUNT = 130_000  # pairs in a chain, of which a block holds about 60


@pytest.fixture(scope="module")
def shelved(tmp_path_factory):
    t = np.arange(COUNT)
    u = np.where(t % 1000 == 0, -5, t)
    store = tcliques.Store(tmp_path_factory.mktemp("shelves") / "store.sqlite")
    store.find(pa.table({"t": t, "u": u, "v": t + 1}), delta=0)
    return store


def plan(store, query):
    with closing(sqlite3.connect(store.path)) as raw:
        return " ".join(row[3] for row in raw.execute(f"EXPLAIN QUERY PLAN {query}"))


def test_a_vertex_is_found_on_every_shelf(shelved, monkeypatch):
    assert len(shelved.sql("SELECT DISTINCT shelf FROM _slots")) > 1
    ids = list(range(1, COUNT, 1000))
    members = shelved.sql("SELECT clique_id FROM clique_members WHERE vertex = '-5' ORDER BY 1")
    assert members["clique_id"].to_pylist() == ids
    assert [clique.id for clique in shelved.query(vertex=-5)] == ids
    monkeypatch.setattr(sqlite_members, "_MANY_VERTICES", 0)
    assert [clique.id for clique in shelved.query(vertex=-5)] == ids


@pytest.mark.parametrize(
    ("query", "search"),
    [
        ("SELECT * FROM clique_members WHERE vertex = 'x'", "ANY(shelf) AND vertex=?"),
        (f"SELECT * FROM _masks WHERE {sqlite_members.cliques_with(1, [5])}", "ANY(shelf) AND"),
        (sqlite_members.deletion("id = 5"), "shelf=? AND vertex=? AND block=?"),
    ],
    ids=["view", "query", "deletion"],
)
def test_the_index_is_searched_and_not_read_through(shelved, query, search):
    assert search in plan(shelved, query)


def test_deleted_blocks_leave_no_slots(shelved, tmp_path):
    (path := tmp_path / "copy.sqlite").write_bytes(shelved.path.read_bytes())
    store = tcliques.Store(path)
    store.remove(start=COUNT - 8000, end=COUNT - 100)
    indexed = "SELECT vertex, block FROM _slots ORDER BY 1, 2"
    held = (
        "SELECT value AS vertex, _blocks.id AS block FROM _blocks, json_each(palette) ORDER BY 1, 2"
    )
    assert store.sql(indexed).equals(store.sql(held))
    assert store.query(vertex=-5).count() == 122
