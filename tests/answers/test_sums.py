"""Sums by vertex, pair, group and mix, against their definition followed word for word."""

import random
from collections import defaultdict
from itertools import combinations

import pytest
from strategies import random_rows
from support import ROOT, cut_short, two_sided

import tcliques

pytestmark = two_sided
DELTA, ROLES = 6, {f"v{n}": "xyz"[n % 3] for n in range(7)}
CHOICES = [
    {},
    {"start": 40, "end": 93},
    {"start": 40, "end": 93, "clip": True, "observed": True},
    {"min_size": 3, "end": 120},
    {"vertex": "v1", "start": 30.5},
    {"start": 50.2, "end": 50.7},
]


@pytest.fixture(scope="module", params=["instants", "lasting"])
def example(request, tmp_path_factory):
    rng, lasting = random.Random(2), request.param == "lasting"
    rows = {
        (*row, row[0] + lasting * rng.choice([0, 2, 11])) for row in random_rows(5, 8, 260, 200)
    }
    rows = sorted({(t, min(u, v), max(u, v), end) for t, u, v, end in rows})
    name = "store.duckdb" if lasting else "store.sqlite"
    store = tcliques.Store(tmp_path_factory.mktemp("sums") / name)
    store.find(rows, delta=DELTA, columns="t,u,v," + ("end" if lasting else "_"), min_size=1)
    store.annotate(list(ROLES.items()), columns="vertex,role")
    return store, rows


def keys_of(by, members):
    if by == "mix":
        return [tuple(sorted({ROLES[name] for name in members if name in ROLES}))]
    return {"vertex": [(name,) for name in members], "pair": combinations(members, 2)}.get(
        by, [members]
    )


def meetings(cliques):
    joined = []
    for clique in sorted(cliques, key=lambda clique: clique.start_time):
        if joined and max(each.end_time for each in joined[-1]) - clique.start_time >= DELTA:
            joined[-1].append(clique)
        else:
            joined.append([clique])
    return joined


def by_definition(by, cliques, rows, low, high):
    """Return each row's cliques, duration, start, end and contacts."""
    own, found = defaultdict(list), {}
    for clique in cliques:
        for key in keys_of(by, clique.members):
            own[key].append(clique)
    for key, its in own.items():
        spans, contacts = [], set()
        for meeting in meetings(clique for clique in its if clique.size > 1):
            met = [
                (row, first, last)
                for clique in meeting
                for row in rows
                if {*row[1:3]} <= {*clique.members} and (by in ("group", "mix") or {*key} <= {*row})
                for first in [max(row[0], clique.start_time, low)]
                for last in [min(row[3], clique.end_time, high)]
                if first <= last
            ]
            contacts |= {row for row, _, _ in met}
            spans += [(min(m[1] for m in met), max(m[2] for m in met))] if met else []
        if spans:
            duration = len({t for first, last in spans for t in range(first, last)})
            times = min(spans)[0], max(last for _, last in spans)
            found[key] = len(its), duration, *times, len(contacts)
    return found


def key_in(by, row):
    if by in ("vertex", "pair"):
        return (row["vertex"],) if by == "vertex" else (row["u"], row["v"])
    return tuple(row["members" if by == "group" else "values"])


@pytest.mark.parametrize("by", ["vertex", "pair", "group", "mix"])
def test_a_sum_has_only_what_was_observed_in_the_range(example, by, monkeypatch):
    store, rows = example
    stored = {clique.id: clique for clique in store.query()}
    for number, wanted in enumerate(CHOICES):
        monkeypatch.setattr("tcliques.answers.time_together.STRETCH_EDGES", 10**6 * (number % 2))
        cliques = [stored[clique.id] for clique in store.query(**wanted)]
        low, high = -(-wanted.get("start", -99) // 1), wanted.get("end", 999) // 1
        right = by_definition(by, cliques, rows, int(low), int(high))
        if by == "pair" and "vertex" in wanted:
            right = {key: row for key, row in right.items() if wanted["vertex"] in key}
        found = store.aggregate(by, attribute="role", contacts=True, **wanted).to_pylist()
        columns = "cliques", "duration", "start_time", "end_time", "contacts"
        assert {key_in(by, row): tuple(map(row.get, columns)) for row in found} == right, wanted
        assert bool(right) == (low <= high)


@pytest.mark.parametrize("sort", ["cliques", "duration", "size", "volume"])
def test_a_limit_takes_the_first_groups(example, sort, monkeypatch):
    for database in ("on_sqlite", "on_duckdb"):
        monkeypatch.setattr(f"tcliques.store.databases.{database}._STREAM_ROWS", 20)
    store, _ = example
    for wanted in ({}, {"start": 40, "end": 93}, {"reverse": True}):
        whole = store.aggregate("group", sort=sort, **wanted)
        assert store.aggregate("group", sort=sort, limit=4, **wanted) == whole[:4]


def test_each_bin_of_a_mix_is_cut_to_its_own_contacts(example):
    store, rows = example
    right = {}
    for low in range(0, 225, 25):
        cliques = [c for c in store.query() if c.end_time >= low and c.start_time < low + 25]
        joined = by_definition("mix", list(store.query()), rows, low, low + 24)
        for key, (_, duration, *_) in joined.items():
            count = sum(keys_of("mix", clique.members) == [key] for clique in cliques)
            right[low, key] = count, duration
    found = store.aggregate("mix", attribute="role", bin=25).to_pylist()
    assert {
        (row["start_time"], key_in("mix", row)): (row["cliques"], row["duration"]) for row in found
    } == right


def test_contacts_that_come_a_stretch_at_a_time_give_the_same(example, db, monkeypatch):
    whole, rows = example
    cut_short(monkeypatch, 16)
    monkeypatch.setattr("tcliques.answers.time_together.STRETCH_EDGES", 16)
    store = tcliques.Store(db)
    lasting = any(t != end for t, _, _, end in rows)
    store.find(rows, delta=DELTA, columns="t,u,v," + ("end" if lasting else "_"), min_size=1)
    for by in ("vertex", "pair"):
        assert store.aggregate(by, start=20) == whole.aggregate(by, start=20)


def test_a_single_contact_lasts_no_time(db):
    store = tcliques.Store(db)
    store.find(ROOT / "fixtures" / "answers" / "two_days.csv", delta="5m")
    assert set(store.aggregate("pair")["duration"].to_pylist()) == {0}
