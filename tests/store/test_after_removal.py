"""A removal leaves no trace of a name, and the store still knows the rest of its inputs."""

import gzip
from pathlib import Path

import pytest
from support import ROOT, two_sided, write_csv

import tcliques

pytestmark = two_sided
WEIGHTED = {"columns": "t,u,v,weight", "append": True}


def in_files(db, text):
    return any(text.encode() in path.read_bytes() for path in db.parent.glob(f"{db.name}*"))


@pytest.mark.parametrize("removal", [{"start": 2, "end": 3}, {"vertex": "Zelda"}])
def test_a_name_goes_from_the_names_of_files_and_folders(db, removal):
    rows = [(1, "Ann", "Bob", "x"), (2, "Ann", "Zelda", "y"), (3, "Bob", "Zelda", "z")]
    Path("zelda").mkdir()
    store, reading = tcliques.Store(db), {"columns": "t,u,v", "keep": "note"}
    store.find(write_csv("zelda/Zelda_2025.csv", rows, ["t", "u", "v", "note"]), delta=2, **reading)
    store.remove(**removal)
    assert not in_files(db, "elda")
    store.find(
        write_csv("zelda/Zelda_2025.csv", rows[:1], ["t", "u", "v", "note"]),
        delta=2,
        append=True,
        **reading,
    )
    assert store.query(rows=True)["note"].to_pylist() == ["x"]


@pytest.mark.parametrize("name", ["O'Brien", 'Jo "Red" O\'Brien'])
def test_a_name_goes_from_a_condition_that_needed_quotes(db, name):
    store, rows = tcliques.Store(db), [(1, "a", "b"), (2, "a", name)]
    store.find(write_csv("in.csv", rows), delta=2, where=f"u!={name}")
    assert in_files(db, "Brien")
    store.remove(vertex=name)
    assert not in_files(db, "Brien")


def test_someone_who_only_wrote_to_themselves_is_never_stored(db):
    rows = [(1, "Ann", "Bob"), (1, "Bob", "Ann"), (2, "Zelda", "Zelda")]
    assert tcliques.Store(db).find(rows, delta=2, mutual=2).cliques == 1
    assert not in_files(db, "Zelda")


def test_and_goes_from_a_store_of_a_release_that_kept_them(db):
    packed = ROOT / "fixtures" / "stores" / f"self-mail-4{db.suffix}.gz"
    db.write_bytes(gzip.decompress(packed.read_bytes()))
    assert in_files(db, "Zelda")
    assert tcliques.Store(db).remove(vertex="Zelda") == 0
    assert not in_files(db, "Zelda")
    assert [clique.members for clique in tcliques.Store(db).query()] == [("Ann", "Bob")]


def test_a_step_that_stays_fine_is_mentioned(caplog):
    store = tcliques.Store("store.sqlite")
    store.find([(1, "a", "b"), (4, "a", "b"), (9.5, "a", "c"), (9.5, "a", "d")], delta=2)
    with caplog.at_level("INFO"):
        store.remove(vertex="c")
        assert "millionths" not in caplog.text
        store.remove(vertex="d")
    assert "still counts in millionths" in caplog.text


def edges(store):
    rows = store.sql("SELECT t, u, v FROM edges ORDER BY 1, 2, 3").to_pylist()
    return [(*row.values(), 1) for row in rows]


@pytest.mark.parametrize("removal", [{"before": 2}, {"vertex": "gone", "start": 0}])
def test_a_weighted_input_is_still_known(db, removal):
    old, day = [(1, "a", "gone", 1), (5, "a", "b", 1)], [(70, "a", "b", 1), (70, "a", "c", 1)]
    store, later = tcliques.Store(db), [(80, "b", "c", 1)]
    for rows in (old, day, later):
        store.ingest(rows, **WEIGHTED)
    store.remove(**removal)
    store.ingest(day, **WEIGHTED)
    store.ingest([*day, (90, "a", "b", 1)], **WEIGHTED)
    list(store.follow(later, 2, **WEIGHTED))
    assert edges(store) == [*old[1:], *day, *later, (90, "a", "b", 1)]
    store.ingest(old, **WEIGHTED)
    assert edges(store) == [*old, *day, *later, (90, "a", "b", 1)]


def test_a_stream_of_a_file_that_lost_a_row_counts_none_twice(db):
    rows = [(1, "a", "b", 1), (2, "a", "c", 1), (3, "a", "c", 1), (5, "a", "b", 1)]
    store = tcliques.Store(db)
    store.ingest(rows, **WEIGHTED)
    store.remove(start=2, end=2)
    list(store.follow(rows, 2, **WEIGHTED))
    assert edges(store) == [rows[0], *rows[2:]]
