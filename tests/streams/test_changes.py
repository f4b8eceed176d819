"""A reader can always ask again for what it has missed."""

import pytest
from forked import Forked
from oracle import triples
from strategies import random_rows
from streaming import Clock, follow
from support import PAPER, lines, records, run, write_csv

import tcliques


def catch_up(held, store, **options):
    changes = list(store.query(changes=True, after_id=max(held, default=0), **options))
    assert [each.change for each in changes] == sorted((e.change for e in changes), reverse=True)
    for each in changes:
        if each.change == "found":
            held[each.id] = each
        else:
            held.pop(each.id, None)
    assert sorted(held) == [clique.id for clique in store.query(**options)]
    assert triples(held.values()) == triples(store.query(**options))
    return changes


@pytest.mark.parametrize("options", [{}, {"min_size": 3}])
def test_whatever_changes_a_run_is_noted(db, options):
    rows, store, held = random_rows(3, 8, 300, 200), tcliques.Store(db), {}
    store.find(rows[:200], delta=10)
    catch_up(held, store, **options)
    for change in (
        lambda: store.find(rows[200:250], delta=10, append=True),
        lambda: follow(db, rows[250:], delta=10, append=True),
        lambda: store.remove(start=90, end=100),
        lambda: store.remove(before=30),
        lambda: store.remove(vertex=rows[0][1]),
    ):
        change()
        assert catch_up(held, store, **options)[0].change == "withdrawn"


def test_a_withdrawn_row_has_only_its_id(store):
    store.remove(vertex="c")
    empty = dict.fromkeys(["start_time", "end_time", "size", "members"])
    expected = [{"id": n, **empty, "change": "withdrawn"} for n in (2, 3)]
    assert records("query", "--changes", "--after-id", 3, "--db", store.path) == expected
    changes = store.query(changes=True, after_id=3)
    assert changes.to_arrow().to_pylist() == expected
    assert changes.to_pandas()["id"].tolist() == changes.to_polars()["id"].to_list() == [2, 3]
    assert "<Cliques: 2 cliques.>" in repr(changes)


def test_follow_begins_with_the_same_rows(db):
    flags = "follow", write_csv("log.csv", PAPER), "-d", 2, "--changes", "--db", db
    run(*flags)
    tcliques.Store(db).remove(start=5, end=5)
    missed = records("query", "--changes", "--after-id", 3, "--db", db)
    with open("log.csv", "a") as log:  # noqa: PTH123
        log.write(lines([(50, "x", "y")]))
    *first, last = records(*flags, "--after-id", 3)
    assert (first, last["members"]) == (missed, ["x", "y"])
    assert "withdrawn" in [row["change"] for row in missed]


def test_an_id_that_the_run_never_gave_is_a_stop(store):
    with pytest.raises(tcliques.StoreError, match="Load the run again"):
        list(store.query(changes=True, after_id=5))
    with pytest.raises(tcliques.StoreError, match="no such run"):
        follow(store.path, PAPER, delta=3, changes=True, after_id=1)


def test_expiry_is_no_withdrawal_but_the_notes_expire_too(db, monkeypatch):
    Clock(monkeypatch)
    rows, store = [(10 * n, "a", "b") for n in range(300)], tcliques.Store(db)
    follow(db, rows[:5], delta=1)
    store.remove(start=10, end=10)
    follow(db, rows, delta=1, retain=500)
    with pytest.raises(tcliques.StoreError, match="no longer knows which cliques were withdrawn"):
        list(store.query(changes=True, after_id=5))
    for seen in (0, 1, 6):
        changes = list(store.query(changes=True, after_id=seen))
        assert {each.change for each in changes} == {"found"}
        assert len(changes) == 150


def test_a_whole_copy_has_the_notes(store):
    store.remove(vertex="c")
    store.export("copy.sqlite")
    copy = tcliques.Store("copy.sqlite")
    assert [each.id for each in copy.query(changes=True, after_id=4)] == [2, 3, 4]
    copy.ingest(PAPER, append=True)
    assert copy.sql("SELECT name FROM vertices ORDER BY 1")["name"].to_pylist() == ["a", "b"]


@pytest.mark.parametrize("flags", ["--sort size", "--reverse", "--by pair", "--count", "--rows"])
def test_changes_have_one_order(flags):
    assert "--changes" in run("query", "--changes", *flags.split(), status=2).stderr


@pytest.mark.posix
@pytest.mark.parametrize("more", [[], [(50, "x", "y")]])
def test_follow_fails_when_its_reader_has_gone_even_in_a_silence(more):
    process = Forked("follow", "-d", 2, "--db", "store.sqlite")
    process.stdin.write("t,u,v\n" + lines([*PAPER, (20, "x", "y")]))
    process.stdin.flush()
    process.stdout.readline()
    process.stdin.write(lines(more))
    process.stdin.flush()
    process.stdout.close()
    assert "The output was closed" in process.stderr.read()
    assert process.wait() == 1
