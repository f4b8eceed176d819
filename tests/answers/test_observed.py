"""Answers by observed time: --observed and --delta all."""

import logging
import random
from itertools import product

import pytest
from oracle import triples
from strategies import random_rows
from support import ROOT, run, two_sided

import tcliques
from tcliques import UsageError

pytestmark = two_sided
KEYS = {
    "id": lambda number, first, last, members: number,
    "start": lambda number, first, last, members: first,
    "end": lambda number, first, last, members: last,
    "size": lambda number, first, last, members: -len(members),
    "duration": lambda number, first, last, members: first - last,
    "volume": lambda number, first, last, members: (
        (first - last) * len(members) * (len(members) - 1)
    ),
}


def spans(store, rows):
    """Each clique that has a contact, as its id, its observed span and its members."""
    for clique in store.query():
        start, end = clique.start_time, clique.end_time
        inside = [
            (max(t, start), min([t, *until][-1], end))
            for t, u, v, *until in rows
            if {u, v} <= set(clique.members) and t <= end and [t, *until][-1] >= start
        ]
        if inside:
            yield clique.id, min(a for a, _ in inside), max(b for _, b in inside), clique.members


def listed(cliques):
    return [(each.id, each.start_time, each.end_time, each.members) for each in cliques]


@pytest.fixture(params=["t,u,v", "t,u,v,end"])
def example(request, db):
    rows, rng = random_rows(3, 10, 330, 300), random.Random(1)
    if request.param.endswith("end"):
        rows = [(t, u, v, t + rng.choice([0, 2, 15])) for t, u, v in rows]
    store = tcliques.Store(db)
    store.find(rows, delta=9, min_size=1, columns=request.param)
    return store, list(spans(store, rows))


def test_orders_and_limits_go_by_the_span(example):
    store, right = example
    assert len(right) > 200
    for (sort, key), reverse in product(KEYS.items(), (False, True)):
        in_order = sorted(right, key=lambda row, key=key: (key(*row), row[0]), reverse=reverse)
        assert (
            listed(store.query(observed=True, sort=sort, reverse=reverse, limit=4)) == in_order[:4]
        )
    assert listed(store.query(observed=True)) == right
    late = [row for row in right if row[1] >= 200]
    assert listed(store.query(observed=True, start=200, within=True, limit=3)) == late[:3]


def test_filters_go_by_the_span(example):
    store, right = example
    for filters, passes in [
        ({"at": 100}, lambda first, last: first <= 100 <= last),
        ({"start": 90, "end": 120}, lambda first, last: last >= 90 and first <= 120),
        ({"start": 90, "end": 120, "within": True}, lambda first, last: 90 <= first <= last <= 120),
        (
            {"start": 99, "end": 103, "covering": True},
            lambda first, last: first <= 99 and last >= 103,
        ),
        ({"min_duration": 12}, lambda first, last: last - first >= 12),
    ]:
        passing = [row for row in right if passes(*row[1:3])]
        assert listed(store.query(observed=True, **filters)) == passing != []
        assert store.query(observed=True, **filters).count() == len(passing)
        found = tcliques.find(store, 9, observed=True, min_size=1, **filters)
        assert triples(found) == sorted(row[1:] for row in passing)
    for sort in ("duration", "size"):
        best = listed(tcliques.find(store, 9, observed=True, sort=sort, limit=5))
        assert [KEYS[sort](*row) for row in best] == sorted(KEYS[sort](*row) for row in right)[:5]
    clipped = store.query(observed=True, start=90, end=120, clip=True, vertex="v1")
    assert listed(clipped) == [
        (number, max(first, 90), min(last, 120), members)
        for number, first, last, members in right
        if last >= 90 and first <= 120 and "v1" in members
    ]
    kept = []
    for row in sorted(right, key=lambda row: (KEYS["volume"](*row), row[0])):
        near = (other[3] for other in kept if other[1] <= row[2] and row[1] <= other[2])
        if not any(2 * len(set(row[3]) & set(members)) > len(row[3]) for members in near):
            kept.append(row)
    assert listed(store.query(observed=True, distinct=True)) == kept


def test_nobody_is_listed_who_was_first_met_after_the_range(db):
    store = tcliques.Store(db)
    store.find(ROOT / "fixtures" / "answers" / "met_after_cutoff.txt", delta="5m", columns="t,u,v")
    asked = {"vertex": "p", "end": 900}
    assert "x" not in store.aggregate("pair", **asked)["v"].to_pylist()
    assert "x" not in store.aggregate("pair", observed=True, **asked)["v"].to_pylist()
    store.find([(0, "a", "b"), (9, "a", "c"), (9, "b", "c")], delta=10, replace=True)
    asked = {"end": 5}
    assert store.aggregate("pair", **asked)["v"].to_pylist() == ["b"]
    assert store.aggregate("vertex", reverse=True, limit=2, **asked)["vertex"].to_pylist() == [
        "a",
        "b",
    ]


def test_what_keeps_intervals_refuses(store):
    for call in (
        lambda: store.export("copy.sqlite", observed=True),
        lambda: tcliques.find(store, 2, observed=True, save=True),
    ):
        with pytest.raises(UsageError, match="observed=True"):
            call()


def test_nothing_speaks_of_padding(store):
    figure = store.plot("out.svg", observed=True, kind="timeline")
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    assert not any("padding" in text.get_text() or "beyond" in text.get_text() for text in texts)
    query = ("query", "--db", store.path, "-f", "table")
    assert "--observed" in run(*query).stderr
    assert run(*query, "--observed").stderr == ""


def test_delta_all(db, caplog):
    rows, store = [(0, "a", "b"), (50, "b", "c"), (900, "a", "c")], tcliques.Store(db)
    with caplog.at_level(logging.INFO):
        assert store.find(rows, delta="all").delta == 900
    assert caplog.text.count("Δ is 900") == 1
    store.find(delta=1)
    assert triples(store.query(delta="all", min_size=3)) == [(0, 900, ("a", "b", "c"))]
    assert tcliques.degeneracy(rows, "all")["degeneracy"].to_pylist() == [2]
    assert tcliques.scan(rows, "1,all")["largest_size"].to_pylist() == [2, 3]
    with pytest.raises(UsageError, match="a stream has none"):
        tcliques.follow(rows, "all")
