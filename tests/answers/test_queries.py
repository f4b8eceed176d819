"""Every filter and grouping against plain Python over the full result, on both stores."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import random_rows
from support import two_sided

import tcliques

pytestmark = two_sided
NAMES = [f"v{n}" for n in range(12)]
SORTS = {
    "id": lambda c: c.id,
    "start": lambda c: c.start_time,
    "end": lambda c: c.end_time,
    "size": lambda c: -c.size,
    "duration": lambda c: c.start_time - c.end_time,
}


@pytest.fixture(scope="module", params=["duckdb", "sqlite"])
def filled(request, tmp_path_factory):
    """The append leaves vertex numbers out of name order, and ids out of time order."""
    store = tcliques.Store(tmp_path_factory.mktemp("queries") / f"store.{request.param}")
    rows = [(t - 20, u, v) for t, u, v in random_rows(1, 12, 350, 60)]
    store.find([row for row in rows if "v1" not in row or row[0] > 99], delta=6)
    store.find(rows, delta=6, append=True)
    return store, list(store.query())


@st.composite
def filters(draw):
    times = st.integers(-60, 100).map(lambda half: half / 2)
    start, end = sorted(draw(st.tuples(times, times)))
    options = {
        "vertex": st.lists(st.sampled_from(NAMES), min_size=1, max_size=2),
        "any_vertex": st.lists(st.sampled_from(NAMES), min_size=1, max_size=11),
        "at": times,
        "start": st.just(start),
        "end": st.just(end),
        "min_size": st.integers(0, 4),
        "max_size": st.integers(2, 5),
        "min_duration": st.sampled_from([6, 7, 8.5, 12]),
    }
    chosen = {name: draw(options[name]) for name in options if draw(st.integers(0, 3)) == 0}
    if {"start", "end"} & chosen.keys():
        chosen |= draw(st.sampled_from([{}, {"within": True}, {"covering": True}]))
    return chosen


def passes(clique, wanted):
    a, b = clique.start_time, clique.end_time
    ends = [wanted[name] for name in ("start", "end") if name in wanted]
    low, high = wanted.get("start", -999), wanted.get("end", 999)
    return (
        set(wanted.get("vertex", [])) <= set(clique.members)
        and bool(set(wanted.get("any_vertex", NAMES)) & set(clique.members))
        and a <= wanted.get("at", a) <= b
        and (a <= high and low <= b)
        and (not wanted.get("within") or low <= a <= b <= high)
        and (not wanted.get("covering") or all(a <= t <= b for t in ends))
        and wanted.get("min_size", 0) <= clique.size <= wanted.get("max_size", 99)
        and b - a >= wanted.get("min_duration", 0)
    )


@settings(max_examples=60)
@given(filters(), st.sampled_from([None, *SORTS]), st.booleans(), st.sampled_from([None, 0, 5]))
def test_filters_sorting_and_limits(filled, wanted, sort, reverse, limit):
    store, everything = filled
    chosen = [clique for clique in everything if passes(clique, wanted)]
    chosen.sort(key=lambda clique: (SORTS[sort or "id"](clique), clique.id), reverse=reverse)
    result = store.query(**wanted, sort=sort, reverse=reverse, limit=limit)
    assert list(result) == chosen[:limit]
    assert result.count() == len(chosen[:limit])


@settings(max_examples=40)
@given(filters())
def test_sizes(filled, wanted):
    store, everything = filled
    chosen = [clique for clique in everything if passes(clique, wanted)]
    sizes = sorted(Counter(clique.size for clique in chosen).items())
    assert store.aggregate("size", **wanted).to_pylist() == [
        {"size": size, "cliques": count} for size, count in sizes
    ]


@settings(max_examples=40)
@given(filters(), st.sampled_from([None, 1, 7]))
def test_activity_over_time(filled, wanted, width):
    store, everything = filled
    chosen = [clique for clique in everything if passes(clique, wanted)]
    bins = store.aggregate("time", bin=width, **wanted).to_pylist()
    assert bool(bins) == bool(chosen)
    for row in bins:
        alive = [
            c for c in chosen if c.start_time < row["end_time"] and c.end_time >= row["start_time"]
        ]
        assert row["cliques"] == len(alive)
        assert row["largest_size"] == max((clique.size for clique in alive), default=0)
    for clique in chosen:
        assert bins[0]["start_time"] <= max(clique.start_time, wanted.get("start", -999))
        assert bins[-1]["end_time"] > min(clique.end_time, wanted.get("end", 999))


def test_an_unknown_vertex_gets_near_names(db):
    store = tcliques.Store(db)
    store.find([(1, "Margaret", "Zoë"), (1, "Bob", "Zoë")], delta=0)
    for typed, meant in {"Margret": "Margaret", "bob": "Bob", "Zoe": "Zoë"}.items():
        with pytest.raises(
            tcliques.Error, match=f"no vertex named '{typed}'. Did you mean '{meant}'"
        ):
            store.query(vertex=typed).count()
    assert store.query(vertex="Zoe\N{COMBINING DIAERESIS}").count() == 2


def test_choosing_a_run(db):
    store = tcliques.Store(db)
    store.find([(0, "a", "b"), (9, "a", "b")], delta=1)
    store.find(delta=60)
    counts = [store.query(**run).count() for run in ({}, {"run": 1}, {"delta": 1}, {"delta": "1m"})]
    assert counts == [1, 2, 2, 1]
    store.find(delta=1)
    assert store.query().count() == 2
    store.delete_run(1)
    assert [run.id for run in store.runs()] == [2]
    for missing in ({"run": 1}, {"delta": 1}):
        with pytest.raises(tcliques.Error, match="has no run"):
            store.query(**missing).count()


def test_queries_warn_of_a_partial_run_and_stop_at_one_that_is_behind(db):
    store = tcliques.Store(db)
    store.find([(0, "a", "b"), (9, "a", "b")], delta=1, max_cliques=1)
    with pytest.warns(UserWarning, match="Run 1 is unfinished"):
        assert store.query().count() == 1
    store.ingest([(20, "a", "b")], append=True)
    for read in (store.query().count, lambda: store.export("out.csv"), lambda: store.show(1)):
        with pytest.raises(tcliques.StoreError, match=r"behind the edges.*find\(delta=1[,)]"):
            read()
    assert store.find(delta=1).cliques == store.query().count() == 3


def test_tied_groups_come_in_the_order_of_their_cliques(db):
    store = tcliques.Store(db)
    store.find([(0, f"a{n}", f"b{n}") for n in range(30)], delta=1)
    groups = store.aggregate("group")["members"].to_pylist()
    assert groups == [list(clique.members) for clique in store.query()]


def test_a_range_of_one_instant_can_be_clipped_to(store):
    clipped = store.query(start=4, end=4, clip=True)
    assert {(clique.start_time, clique.end_time) for clique in clipped} == {(4, 4)}


def test_the_place_that_comes_first_by_name_can_be_asked_for(db):
    store = tcliques.Store(db)
    store.find([(1, "x", "attic"), (1, "y", "attic")], delta=0, columns="t,u,place", together=0)
    assert [clique.members for clique in store.query(place="attic")] == [("x", "y")]


def test_bins_are_counted_from_midnight_and_not_from_the_origin(db):
    store = tcliques.Store(db)
    store.find([(0, "a", "b"), (12 * 3600, "a", "b")], delta=0, origin="2025-03-03 13:00")
    starts = store.aggregate("time", bin="1d")["start_time"].to_pylist()
    assert [f"{start:%d %H:%M}" for start in starts] == ["03 00:00", "04 00:00"]


def test_a_limit_takes_the_first_cliques_of_a_vertex_that_is_in_many_blocks(db):
    """The first blocks suffice for some of these queries, and hold no match for others."""
    rows = [(t, "hub" if t % 20 == 0 else f"a{t}", f"b{t % 700}") for t in range(2100)]
    store = tcliques.Store(db)
    store.find(rows, delta=0)
    assert store.sql("SELECT count(*) AS n FROM _blocks")["n"][0].as_py() > 50
    theirs = [clique for clique in store.query() if "hub" in clique.members]
    for limit, start in ((1, 0), (3, 0), (8, 0), (8, 100), (3, 2000), (200, 0)):
        expected = [clique for clique in theirs if clique.end_time >= start][:limit]
        found = store.query(vertex="hub", start=start, limit=limit)
        assert (list(found), found.count()) == (expected, len(expected))
    both = [clique for clique in theirs if "b680" in clique.members]
    assert len(both) == 3 and list(store.query(vertex=["hub", "b680"], limit=2)) == both[:2]


def test_the_limit_of_bins_is_exact(store, monkeypatch):
    monkeypatch.setattr("tcliques.answers.sums.MOST_BINS", 8)
    assert len(store.aggregate("time", bin=1, end=7)) == 8
    with pytest.raises(tcliques.UsageError, match="more than 8 bins"):
        store.aggregate("time", bin=1)
