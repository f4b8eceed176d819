"""Histories of appends, removals, streams and restarts, against a new store of the rows left."""

import json
import os
import sqlite3
import warnings

import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, cut_short, lines, records, run, write_csv
from worlds import NAMES, SHAPES, World, in_files

import tcliques

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def each_shape(shapes, first=0):
    """The stores take turns, since a shape goes through the same code on both."""
    stores = ("duckdb", "sqlite")
    cases = [(shape, stores[n % 2]) for n, shape in enumerate(shapes, first)]
    return pytest.mark.parametrize(("shape", "db"), cases, indirect=["db"])


@each_shape(SHAPES)
@pytest.mark.thorough
def test_a_history(shape, db, monkeypatch):
    for seed in range(int(os.environ.get("TCLIQUES_HISTORIES", "1"))):
        cut_short(monkeypatch, 25)
        world, store = World(shape, f"{seed} {db.suffix}"), tcliques.Store(db)
        rng, held = world.rng, set(world.rng.sample(world.rows, 110))
        store.ingest(sorted(held), replace=True, **world.reading)
        for model in world.models:
            store.find(**model)
        ids = {clique.id for clique in store.query(run=1)}
        for step in range(3):
            before, removal = list(store.query(run=1)), world.some_removal(held)
            gone = {row for row in held if world.chosen(row, **removal)}
            if len(held - gone) < 40:
                continue
            store.remove(**removal)
            held -= gone
            assert [each.status for each in store.runs()] == ["finished"] * 2
            world.check(store, sorted(held))
            old = {(each.start_time, each.end_time, each.members): each.id for each in before}
            for clique in store.query(run=1):
                kept = old.get((clique.start_time, clique.end_time, clique.members))
                assert clique.id == kept if kept else clique.id not in ids
            left = set().union(*map(world.names, held))
            assert not any(in_files(db, name) for name in NAMES if name not in left)
            more = rng.sample(sorted(set(world.rows) - held), 15)
            if removal.keys() == {"vertex"}:
                store.remove(readmit=removal["vertex"])
            store.ingest(more, append=True, accept="repeated-weights", **world.reading)
            held |= set(more)
            if step == 1:  # the runs are behind, or unfinished
                store.find(max_cliques=2, **world.models[1])
                store.remove(start=20, end=23)
                held = {row for row in held if not world.chosen(row, start=20, end=23)}
            for model in world.models:
                store.find(**model)
            ids |= {clique.id for clique in store.query(run=1)}
        world.check(store, sorted(held))


@pytest.mark.parametrize("shape", ["weighted", "stays"])
@pytest.mark.parametrize(
    "removal", [{"vertex": NAMES[2]}, {"start": 20, "end": 40}, {"before": 999}]
)
def test_appending_the_same_file_brings_the_rows_back(shape, removal, db):
    world, store = World(shape, 0, count=60), tcliques.Store(db)
    for part in (world.rows[::2], world.rows[1::2]):
        store.find(part, append=True, **world.models[0], **world.reading)
    assert store.remove(**removal)
    if "vertex" in removal:
        store.remove(readmit=removal["vertex"])
    for part in (world.rows[::2], world.rows[1::2]):
        store.find(part, append=True, **world.models[0], **world.reading)
    world.check(store, world.rows, world.models[:1])


def test_forgetting_several_members_of_a_busy_block(db):
    rows, store = random_rows(4, 12, 1500, 200), tcliques.Store(db)
    gone = sorted({row[1] for row in rows})[:4]
    store.find(rows, delta=10)
    store.remove(vertex=gone)
    left = [row for row in rows if not set(row[1:]) & set(gone)]
    assert triples(store.query()) == triples(tcliques.find(left, 10))


def test_a_store_that_is_emptied_answers_and_keeps_its_runs(store):
    assert store.remove(before=99) == len(PAPER)
    assert [(each.status, each.cliques) for each in store.runs()] == [("finished", 0)]
    assert (list(store.query(contacts=True)), len(store.aggregate("pair", contacts=True))) == (
        [],
        0,
    )
    with pytest.raises(tcliques.StoreError, match="holds no edges"):
        tcliques.stats(store)
    assert store.find(PAPER, delta=2).id == 1
    assert [clique.id for clique in store.query()] == [5, 6, 7, 8]


def test_forgetting_someone(db):
    rows = [
        (1, "ann", "secretbo;cy", "to secretbo"),
        (2, "ann", "cy", "lunch"),
        (3, "secretbo", "di", "hi"),
    ]
    store, reading = tcliques.Store(db), {"columns": "t,u,v", "split": ";", "keep": "4"}
    store.find(write_csv("from secretbo.csv", rows, "tuvs"), delta=1, **reading)
    store.annotate([("ann", "x"), ("secretbo", "secretvalue"), ("di", "z")], columns="vertex,role")
    tcliques.find(store, 1, vertex="secretbo", save=True)
    store.path.chmod(0o640)
    mode = store.path.stat().st_mode
    store.ingest(write_csv("again.csv", rows[1:2], "tuvs"), append=True, **reading)
    assert store.remove(vertex="secretbo") == 2
    assert store.sql("SELECT vertex, value FROM attributes").to_pylist() == [
        {"vertex": "ann", "value": "x"}
    ]
    assert [each.id for each in store.runs()] == [1]
    assert store.query(rows=True)["s"].to_pylist() == [None, "lunch", "lunch"]
    assert not in_files(db, "secretvalue") and not in_files(db, "to secretbo")
    assert store.path.stat().st_mode == mode
    assert store.find(delta=7).id == 3
    with pytest.raises(tcliques.Error, match="no vertex named 'di'"):
        store.remove(vertex="di")


@pytest.mark.parametrize("follows", [False, True])
def test_what_replace_drops_is_in_no_file(db, follows):
    store = tcliques.Store(db)
    store.find(World("contacts", 0).rows, delta=2, columns="t,u,v", keep="4")
    assert in_files(db, "secret")
    list(store.follow(PAPER, 2, replace=True)) if follows else store.ingest(PAPER, replace=True)
    assert not in_files(db, "secret")


def test_a_reader_that_prevents_the_scrub_is_named_and_the_same_command_finishes(monkeypatch):
    monkeypatch.setattr("tcliques.store.databases.locks.PATIENCE", 0.01)
    store = tcliques.Store("store.sqlite")
    store.find([*PAPER, (3, "a", "secret")], delta=2)
    reader = sqlite3.connect(store.path, isolation_level=None)
    reader.execute("PRAGMA journal_mode = WAL")
    reader.execute("BEGIN").execute("SELECT * FROM vertices").fetchall()
    with pytest.raises(tcliques.StoreError, match="may still hold"):
        store.remove(vertex="secret")
    reader.close()
    assert store.remove(vertex="secret") == 0
    assert not in_files(store.path.absolute(), "secret")


def test_the_command_asks_or_needs_yes(store):
    flags = "remove", "--db", store.path, "--vertex", "c"
    said = run(*flags, status=2).stderr
    assert "removes 3 of the 5 contacts" in said and "Add --yes" in said
    assert store.runs()[0].cliques == 4
    assert "Nothing says which rows" in run(*flags[:3], status=2).stderr
    assert "nothing was removed" in run(*flags, "--from", 50).stderr
    run(*flags, "--yes")
    assert [row["members"] for row in records("query", "--db", store.path)] == [["a", "b"]]


def test_a_live_run_has_a_writer_and_shuts_out_a_removal(db, monkeypatch, caplog):
    monkeypatch.setattr("tcliques.store.databases.locks.PATIENCE", 0.01)
    store = tcliques.Store(db)
    store.find(PAPER, delta=9)
    stream = store.follow(iter([(20, "a", "b"), (30, "a", "b"), (40, "a", "b")]), 2, append=True)
    next(stream)
    assert [each.writer for each in store.runs()] == [None, os.getpid()]
    with caplog.at_level("INFO"), warnings.catch_warnings(action="error"):
        store.query().count()
    assert "Run 2 is live" in caplog.text
    with pytest.raises(tcliques.StoreError, match="is writing to it"):
        store.remove(before=4)
    stream.close()
    assert [each.writer for each in store.runs()] == [None, None]
    with pytest.warns(UserWarning, match="Run 2 is unfinished"):
        store.query().count()


@each_shape(["contacts", "singles", "weighted", "stays"], first=1)
def test_a_reader_of_the_changes_holds_the_run(shape, db):
    world, store, held = World(shape, 1, count=60), tcliques.Store(db), {}
    late = sorted(world.rows, key=lambda row: row[0] + world.rng.choice([0, 0, 0, 0, 0, 25]))
    withdrawn = 0
    for part in (late[:40], late[40:]):
        options = {"changes": True, "append": True, **world.models[0], **world.reading}
        for clique in store.follow(iter(part), **options):
            content = clique.start_time, clique.end_time, clique.members
            if clique.change == "withdrawn":
                withdrawn += 1
                assert held.pop(clique.id) == content
            else:
                assert held.setdefault(clique.id, content) is content
        assert held == {c.id: (c.start_time, c.end_time, c.members) for c in store.query()}
    assert withdrawn
    assert [c.id for c in store.query(after_id=sorted(held)[-3])] == sorted(held)[-2:]


def test_the_column_of_changes_comes_last():
    [row] = records(
        "follow", "-d", 1, "--changes", "--columns", "t,u,v", input=lines([(1, "a", "b")])
    )
    assert list(row.items())[-2:] == [("members", ["a", "b"]), ("change", "found")]


def in_batches(monkeypatch, rows):
    """Have a stream of listed rows come so many at a time."""
    monkeypatch.setattr("tcliques.reading.sources.tables.PYTHON_ROWS", rows)


@each_shape(["contacts", "singles", "weighted", "calls", "replies", "fixes"], first=1)
@pytest.mark.thorough
def test_retaining_and_restarting(shape, db, monkeypatch):
    in_batches(monkeypatch, 20)
    monkeypatch.setattr("tcliques.time.trusted.WITNESSES", 2)
    world, store = World(shape, 2, count=200, width=100), tcliques.Store(db)
    options = {"retain": 30, "changes": True, **world.models[0], **world.reading}
    printed = []
    for count in (120, 200):
        printed += store.follow(world.rows[:count], **options)
        newest = world.rows[count - 2][0]
        notes = store.sql("SELECT cells FROM source_rows")["cells"].to_pylist()
        notes = {note for cells in notes for note in json.loads(cells).values()}
        held = [row for row in world.rows[:count] if row[-1] in notes]
        assert {row for row in world.rows[:count] if world.end(row) >= newest - 30} <= set(held)
        assert min(map(world.end, held)) >= newest - 36
        world.check(store, held, world.models[:1])
    assert not in_files(db, NAMES[0])
    found = [each.id for each in printed if each.change == "found"]
    assert len(found) == len(set(found))
    assert all(
        each.end_time >= world.rows[119][0] - 10 for each in printed if each.change == "withdrawn"
    )


def test_a_clique_that_is_cut_keeps_its_id_and_is_printed_once(db, monkeypatch):
    in_batches(monkeypatch, 1)
    monkeypatch.setattr("tcliques.time.trusted.WITNESSES", 2)
    rows, store = (
        [*((t, "a", "b") for t in range(10)), (13, "c", "d"), *[(16, "c", "d")] * 2],
        tcliques.Store(db),
    )
    printed = list(store.follow(rows, 1, retain=10))
    assert (printed[0].start_time, len(printed)) == (-1, 3)
    assert next(iter(store.query())) == tcliques.Clique(1, 5, 10, ("a", "b"))
    with pytest.raises(tcliques.UsageError, match="at least twice Δ plus the lateness, which is 7"):
        list(tcliques.follow(rows, 2, lateness=3, retain=6))


def test_a_restart_after_a_removal_leaves_the_rows_out_even_if_it_appends(db):
    world, store = World("weighted", 3, count=60), tcliques.Store(db)
    options = {**world.models[0], **world.reading}
    list(store.follow(world.rows[:40], **options))
    store.remove(vertex=NAMES[0], end=world.rows[39][0])
    for append in (False, True):
        list(store.follow(world.rows, append=append, **options))
        world.check(store, [row for row in world.rows if NAMES[0] not in row], world.models[:1])
        assert not in_files(db, NAMES[0])
