"""--distinct and the summary's main groups, against the rule in plain Python."""

import random
import re
from itertools import combinations

import pytest
from strategies import random_rows
from support import cut_short, lines, records, run

import tcliques
from tcliques.notices import observer

ROWS = random_rows(3, 14, 1500, 150)
SORTS = {
    None: lambda c: (c.start_time - c.end_time) * c.size * (c.size - 1),
    "size": lambda c: -c.size,
    "start": lambda c: c.start_time,
    "id": lambda c: c.id,
}


def distinct(rows, in_time=True):
    def covers(one, row):
        overlap = row.start_time <= one.end_time and one.start_time <= row.end_time
        return (overlap or not in_time) and 2 * len({*row.members} & {*one.members}) > row.size

    kept = []
    for row in rows:
        if not any(covers(one, row) for one in kept):
            kept.append(row)
    return kept


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.thorough
def test_a_query_goes_down_the_order(db, compiled, without_kernels, monkeypatch):
    monkeypatch.setattr("tcliques.store.cliques.selection.FIRST_BAND", 40)
    store = tcliques.Store(db)
    store.find(ROWS, delta=5)
    cliques = list(store.query())
    if not compiled:
        without_kernels()
    for sort, key in SORTS.items():
        for reverse in (False, True):
            kept = distinct(sorted(cliques, key=key)[:: -1 if reverse else 1])
            assert 7 < len(kept) < len(cliques) / 2
            wanted = {"distinct": True, "sort": sort, "reverse": reverse}
            assert list(store.query(**wanted)) == kept
            assert list(store.query(**wanted, limit=7)) == kept[:7]
            assert store.query(**wanted).count() == len(kept)
    assert list(store.query(sort="volume")) == sorted(cliques, key=SORTS[None])


@pytest.mark.parametrize("core", [0, 70])
def test_long_blocks_are_sifted_as_masks(core, monkeypatch):
    """With a large `core` that every clique has, most members share one bit of the mask."""
    monkeypatch.setattr("tcliques.store.cliques.selection.FIRST_BAND", 40)
    rng, store, rows = random.Random(1), tcliques.Store("crowd.duckdb"), []
    for t in range(0, 12, 2):
        crowd = [*rng.sample(range(40), 22), *rng.sample(range(100, 100 + 2 * core), core)]
        rows += [(t, u, v) for u, v in combinations(crowd, 2) if v > 99 or rng.random() < 0.75]
    store.find(rows, delta=0 if core else 2, columns="t,u,v")
    cliques = list(store.query())
    assert len(cliques) > 48 * 6
    for sort, key in SORTS.items():
        assert list(store.query(distinct=True, sort=sort)) == distinct(sorted(cliques, key=key))


@pytest.mark.parametrize("limit", [3, 40, None])
def test_a_search_gives_the_same_in_several_passes(limit, monkeypatch):
    monkeypatch.setattr("tcliques.search.goals.POOL", 50)
    kept = distinct(sorted(tcliques.find(ROWS, 5), key=SORTS[None]))[:limit]
    found = tcliques.find(ROWS, 5, distinct=True, limit=limit)
    assert [row[1:] for row in map(fields, found)] == [row[1:] for row in map(fields, kept)]


def fields(clique):
    return clique.id, clique.start_time, clique.end_time, clique.members


def test_groups_are_distinct_whatever_their_times(db):
    store = tcliques.Store(db)
    store.find(ROWS, delta=5)

    def groups(**wanted):
        rows = store.aggregate("group", **wanted).to_pylist()
        return [tcliques.Clique(0, 0, 0, tuple(row["members"])) for row in rows]

    kept = distinct(groups(sort="volume"), in_time=False)
    assert (groups(distinct=True), groups(distinct=True, limit=3)) == (kept, kept[:3])


def circles():
    """Three circles that meet for long, each pair now and then missing a moment."""
    rng = random.Random(0)
    return [
        (t, *pair)
        for circle, first in (("abcdef", 0), ("ghijk", 20), ("lmno", 40))
        for t in range(first, first + 40)
        for pair in combinations(circle, 2)
        if t not in (first + 30, first + 31, first + 32) or rng.random() < 0.4
    ]


def test_planted_circles_come_first(db):
    result = run("find", "-d", 1, "--db", db, input=lines(circles()))
    rows = records("query", "--distinct", "--min-size", 3, "-n", 3, "--db", db)
    assert ["".join(row["members"]) for row in rows] == ["abcdef", "ghijk", "lmno"]
    shown = result.stderr.partition("The largest and longest groups of three or more")[2]
    assert (
        shown.index("a, b, c, d, e, f") < shown.index("g, h, i, j, k") < shown.index("l, m, n, o")
    )


@pytest.mark.parametrize("most_bytes", [150, 10**6])
@pytest.mark.parametrize(("seed", "delta"), [(0, 0), (1, 3), (2, 8), (3, 30)])
@pytest.mark.thorough
def test_the_summary_has_the_rows_of_the_query(db, monkeypatch, seed, delta, most_bytes):
    cut_short(monkeypatch, 20)
    monkeypatch.setattr("tcliques.search.ranking.FIRST_ROWS", 4)
    monkeypatch.setattr("tcliques.search.ranking.MOST_BYTES", most_bytes)
    monkeypatch.setattr("tcliques.jobs.searching.PAGE_BYTES", 1)
    rows, store = random_rows(seed, 10, 500, 60), tcliques.Store(db)

    def main(action):
        with observer.observing(listener := observer.Observer()):
            listener.wants_summary = True
            action()
        return list(listener.summary.main.objects()), listener.summary.main_is_sure

    stored = main(lambda: store.find(rows, delta=delta))
    exact = list(store.query(distinct=True, min_size=3, limit=5))
    assert main(lambda: store.find(delta=delta)) == (exact, True)
    for groups, sure in (stored, main(lambda: list(tcliques.find(rows, delta)))):
        assert sure == (most_bytes > 1000)
        assert groups == exact if sure else (groups[0], distinct(groups)) == (exact[0], groups)


class Notices(observer.Observer):
    def __init__(self):
        self.of_distinct = []

    def notice(self, text):
        self.of_distinct += [text] if "--distinct" in text else []


def said(ask):
    with observer.observing(notices := Notices()):
        ask()
    return notices.of_distinct


def meeting(t, members):
    return [(t + step, *pair) for step in (0, 1) for pair in combinations(members, 2)]


# Four on a round, of whom three also see p or q. Later two others meet.
WARD = [
    row
    for day in (0, 1000)
    for t, members in [(1, "abcd"), (2, "abp"), (2, "bcq"), (50, "yz")]
    for row in meeting(day + t, members)
]
HIDDEN = "2 members appear only in rows that `--distinct` dropped: 'p', 'q'."


@pytest.mark.parametrize(
    ("limit", "notices"), [(None, [HIDDEN]), (1, []), (2, [f"Down to the limit, {HIDDEN}"])]
)
def test_groups_name_the_members_that_were_dropped(limit, notices):
    options = {"per": 1000, "distinct": True, "limit": limit, "sort": "size"}
    assert said(lambda: tcliques.groups(WARD, 0, **options)) == notices


def test_every_listing_names_the_members_that_were_dropped(db):
    store, options = tcliques.Store(db), {"distinct": True, "sort": "size"}
    store.find(WARD, delta=0)
    for ask in (
        lambda: list(store.query(**options)),
        lambda: store.query(**options).count(),
        lambda: store.aggregate("group", **options),
        lambda: store.export("out.xlsx", **options),
        lambda: store.plot("out.html", **options),
        lambda: list(tcliques.find(WARD, 0, **options)),
    ):
        assert said(ask) == [HIDDEN]
    assert said(lambda: store.plot("unasked.html")) == []
    assert said(lambda: list(store.query(min_size=4, **options))) == []


def test_communities_name_the_members_that_were_dropped():
    rows = [*meeting(0, "abcdefg"), *meeting(0, "abcpq")]
    assert said(lambda: tcliques.communities(rows, 0, 5, distinct=True)) == [HIDDEN]


@pytest.mark.parametrize("compiled", [True, False])
def test_the_hidden_members_are_those_of_the_rule(compiled, without_kernels, monkeypatch):
    monkeypatch.setattr("tcliques.store.cliques.selection.FIRST_BAND", 1)
    monkeypatch.setattr("tcliques.search.goals.POOL", 20)
    monkeypatch.setattr("tcliques.search.distinct.MOST_NAMES", 1000)
    rng, store = random.Random(1), tcliques.Store("store.sqlite")
    rows = [row for t in range(0, 60, 3) for row in meeting(t, "abcd")]
    for guest in range(200):
        rows += meeting(rng.randrange(80), [*rng.sample("abcd", 2), f"g{guest}"])
    if not compiled:
        without_kernels()
    store.find(rows, delta=0)
    cliques = sorted(store.query(), key=SORTS["start"])

    def hidden(above):
        listed = {name for row in distinct(above) for name in row.members}
        return {name for row in above for name in row.members} - listed

    def named(ask, *arguments, **more):
        [text] = said(lambda: list(ask(*arguments, distinct=True, sort="start", **more)))
        return set(re.findall("'(.*?)'", text)), "at least" in text

    kept = distinct(cliques)
    assert 20 < len(hidden(cliques)) < 200
    assert named(store.query) == (hidden(cliques), False)
    assert named(tcliques.find, rows, 0) == (hidden(cliques), False)
    for limit in (12, 30):
        names, is_bound = named(store.query, limit=limit)
        truth = hidden(cliques[: cliques.index(kept[limit - 1]) + 1])
        assert names <= truth if is_bound else names == truth
