"""A request that cannot be met says why, and leaves the store and its folder as they were."""

import os
from pathlib import Path

import pytest
from support import PAPER, run

import tcliques

REQUESTS = {
    "both choose a run": lambda s: s.query(run=1, delta=2).count(),
    "are opposites": lambda s: s.query(start=1, end=2, within=True, covering=True).count(),
    "a range of its own": lambda s: s.query(on="2025-03-04", start=1).count(),
    "needs a range": lambda s: s.query(clip=True).count(),
    "orders the rows of a sum": lambda s: list(s.query(sort="cliques")),
    "names no value": lambda s: s.query(has="role").count(),
    "cannot give -1 cliques": lambda s: s.query().head(-1),
    "does not count contacts": lambda s: s.aggregate("size", contacts=True),
    "sums up by place, and these contacts have none": lambda s: s.aggregate("place"),
    "chooses by place, and these contacts have none": lambda s: s.query(place="oak").count(),
    "counts places, and these contacts have none": lambda s: s.find(
        delta=2, gamma=2, once_per="place"
    ),
    "says what gamma= counts": lambda s: s.find(delta=2, once_per=1),
    "There is no once_per='palace'": lambda s: s.find(delta=2, gamma=2, once_per="palace"),
    "stores whole cliques": lambda s: tcliques.find(s, 2, start=1, clip=True, save=True),
    "needs a store to save in": lambda s: tcliques.find([(1, "a", "b")], 2, limit=1, save=True),
    "draws a timeline": lambda s: s.plot(by="group", kind="overview"),
    "cannot be sorted by start": lambda s: s.aggregate("size", sort="start"),
    "does not say what to write": lambda s: s.export("out.xyz"),
    "holds cliques, and no other rows": lambda s: s.export("out.sqlite", per_member=True),
    "adds columns to a list": lambda s: s.plot("out.png", contacts=True),
    "is after": lambda s: tcliques.neighbors(s, "a", 2, start=5, end=3),
    "There is no Δ": lambda s: tcliques.degeneracy(s, []),
    "need input": lambda s: s.find(delta=2, replace=True),
    "change a store": lambda s: tcliques.find(PAPER, 2, append=True),
    "says how to read input": lambda s: s.find(delta=3, columns="t,u,v"),
    "cannot be loaded from another": lambda s: tcliques.Store("other.sqlite").ingest(s),
    "is not a threshold": lambda s: s.find(PAPER[:1], delta=2, gamma="many", replace=True),
    "must be more than 0": lambda s: s.find(PAPER[:1], delta=2, timeout=0, replace=True),
    "would overflow": lambda s: s.find(PAPER[:1], delta=2, lifetime=(0, 2**63), replace=True),
    "the times are numbers": lambda s: s.find(delta=3, zone="Europe/Rome"),
    "is beyond the times": lambda s: s.ingest([(10**12, "a", "b")], origin="epoch", replace=True),
    "reads one stream": lambda s: list(s.follow(["a.csv", "b.csv"], delta=2, replace=True)),
    "These are not attributes": lambda s: s.annotate(7),
}


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
@pytest.mark.parametrize("message", REQUESTS)
def test_a_request_is_refused(store, message):
    def state():
        return store.runs(), list(store.query()), tcliques.stats(store)

    before = state()
    with pytest.raises(tcliques.Error, match=message):
        REQUESTS[message](store)
    assert state() == before
    assert list(store.path.parent.iterdir()) == [store.path]


@pytest.mark.parametrize(
    ("command", "message"),
    [("ingest", "nothing to ingest"), ("find -d 2 --count --replace", "Drop one or the other")],
)
def test_a_command_is_refused(command, message):
    assert message in run(*command.split(), status=2).stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize("make", [os.mkdir, os.mkfifo])
def test_a_store_must_be_a_file(db, make):
    make(db)
    store = tcliques.Store(db)
    for action in (store.runs, lambda: store.ingest(PAPER, replace=True)):
        with pytest.raises(tcliques.StoreError, match=r"a folder|not a file"):
            action()
    assert list(db.parent.iterdir()) == [db] and not db.is_file()


def test_annotating_makes_no_store(db):
    with pytest.raises(tcliques.Error, match="There is no store"):
        tcliques.Store(db).annotate([("id", "side"), ("a", "left")])
    assert not list(db.parent.iterdir())
