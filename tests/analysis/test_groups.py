"""Sets of members that meet on many occasions, against the definition."""

import hashlib
import logging
import random
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import Case
from strategies import cases, random_rows
from support import DATA, ROOT, expected, keywords_of, multipartite, records, run, two_sided

import tcliques
from tcliques import Error, UsageError

pytestmark = [two_sided, pytest.mark.filterwarnings("ignore:Δ is longer|.*weight")]
TRIO = ROOT / "fixtures" / "answers" / "trio_inside_four.txt"


def by_bins(case, width):
    """The case of each bin's contacts alone. A contact that lasts is clipped to the bin."""
    rows = defaultdict(list)
    for row in case.edges:
        for number in range(row[0] // width, case.last(row) // width + 1):
            low, high = number * width, (number + 1) * width - 1
            piece = (max(row[0], low), *row[1:3], min(row[3], high)) if case.extra == "end" else row
            rows[low].append(piece)
    return {low: replace(case, rows=tuple(its), lifetime=case.bounds) for low, its in rows.items()}


def meetings(occasions):
    """For each set of vertices, the windows in which it meets on each occasion."""
    found = defaultdict(lambda: defaultdict(list))
    for occasion, case in occasions.items():
        times = range(
            min(row[0] for row in case.rows) - case.delta, max(map(case.last, case.rows)) + 1
        )
        for tau in (tau for tau in times if case.bounds[0] <= tau <= case.bounds[1] - case.delta):
            linked = {pair for pair in combinations(case.vertices, 2) if case.in_touch(pair, tau)}
            for size in range(2, len(case.vertices) + 1):
                for members in combinations(case.vertices, size):
                    if linked.issuperset(combinations(members, 2)):
                        found[members][occasion].append(tau)
    return found


def listed(met, min_occasions, size=None):
    """The rows by the definition, as (occasions, members)."""

    def is_wanted(members):
        if size is not None:
            return len(members) == size
        return not any(
            set(other) > set(members) and met[other].keys() == met[members].keys() for other in met
        )

    rows = [(len(met[members]), members) for members in met if is_wanted(members)]
    rows.sort(key=lambda row: (-row[0], -len(row[1]), row[1]))
    return [row for row in rows if row[0] >= min_occasions]


def rows_of(table):
    return [(row["occasions"], tuple(row["members"])) for row in table.to_pylist()]


def seen(case, members, windows):
    """The rows of a set's contacts on an occasion, and the first and last instant in a window."""
    inside = [
        (row, max(row[0], tau), min(case.last(row), tau + case.delta))
        for tau in windows
        for pair in combinations(members, 2)
        for row in case.in_window(pair, tau)
    ]
    return {row for row, _, _ in inside}, min(a for _, a, _ in inside), max(b for _, _, b in inside)


@settings(max_examples=150)
@given(cases(), st.sampled_from([1, 3, 7]), st.integers(1, 3), st.sampled_from([None, None, 2, 3]))
def test_the_definition(case, width, min_occasions, size):
    asked = {"per": width, "min_occasions": min_occasions, "size": size, "columns": case.columns}
    occasions = by_bins(case, width)
    met, options = meetings(occasions), {"delta": case.delta, **case.model, **asked}
    right = listed(met, min_occasions, size)
    assert rows_of(tcliques.groups(case.rows, **options)) == right
    assert rows_of(tcliques.groups(case.rows, limit=2, **options)) == right[:2]
    visits = tcliques.groups(case.rows, per_occasion=True, **options).to_pylist()
    wanted = [
        (n, members, low) for n, (_, members) in enumerate(right, 1) for low in sorted(met[members])
    ]
    assert [(row["id"], row["occasion"]) for row in visits] == [(n, low) for n, _, low in wanted]
    for row, (_, members, low) in zip(visits, wanted, strict=True):
        rows, first, last = seen(occasions[low], members, met[members][low])
        assert (row["first_contact"], row["last_contact"]) == (first, last)
        if case.extra is None:
            assert row["contacts"] == len({(t, frozenset(pair)) for t, *pair in rows})


@pytest.mark.parametrize("seed", range(6))
def test_crowds_and_filters(seed):
    case = Case(tuple(random_rows(seed, 9, 420, 48)), delta=2 + seed % 3)
    met, options = meetings(by_bins(case, 12)), {"delta": case.delta, "per": 12}
    right = listed(met, 2)
    assert max(len(members) for _, members in right) > 3
    for filters, passes in [
        ({"threads": 1}, lambda members: True),
        ({"min_size": 3, "max_size": 4}, lambda members: 3 <= len(members) <= 4),
        ({"vertex": ["v1", "v7"]}, lambda members: {"v1", "v7"} <= set(members)),
        ({"any_vertex": ["v0", "v8"]}, lambda members: {"v0", "v8"} & set(members)),
    ]:
        found = tcliques.groups(case.rows, **options, **filters)
        assert rows_of(found) == [row for row in right if passes(row[1])]
    found = tcliques.groups(case.rows, size=4, vertex="v2", **options)
    assert rows_of(found) == [row for row in listed(met, 2, 4) if "v2" in row[1]]
    kept = []
    for row in right:
        if not any(2 * len(set(row[1]) & set(other)) > len(row[1]) for _, other in kept):
            kept.append(row)
    assert rows_of(tcliques.groups(case.rows, distinct=True, limit=5, **options)) == kept[:5]
    by_size = sorted(right, key=lambda row: -len(row[1]))
    assert rows_of(tcliques.groups(case.rows, sort="size", limit=7, **options)) == by_size[:7]
    contacts = tcliques.groups(case.rows, sort="contacts", reverse=True, **options)["contacts"]
    assert contacts.to_pylist() == sorted(contacts.to_pylist())
    early = [row for row in case.rows if 5 <= row[0] <= 30]
    assert tcliques.groups(case.rows, start=5, end=30, **options) == tcliques.groups(
        early, **options
    )


@pytest.mark.parametrize("seed", range(4))
def test_places_as_occasions(seed, db):
    rng = random.Random(seed)
    rows = {(rng.randrange(8), rng.choice("abcde"), rng.choice("PQRS")) for _ in range(70)}
    contacts = defaultdict(set)
    for (t, u, place), (later, v, other) in combinations(sorted(rows), 2):
        if place == other and u != v and later - t <= 1:
            contacts[place].add((later, *sorted((u, v))))
    occasions = {place: Case(tuple(its), 1, lifetime=(-9, 99)) for place, its in contacts.items()}
    met, store = meetings(occasions), tcliques.Store(db)
    store.ingest(sorted(rows), columns="t,u,place", together=1)
    found = tcliques.groups(store, 1, per="place", contacts=True)
    assert rows_of(found) == listed(met, 2) != []
    for row in found.to_pylist():
        members = tuple(row["members"])
        visits = {
            place: seen(occasions[place], members, its) for place, its in met[members].items()
        }
        assert row["places"] == sorted(visits, key=lambda place: (visits[place][1], place))
        assert row["contacts"] == len(set().union(*(its for its, _, _ in visits.values())))


def test_a_contact_that_spans_two_occasions_counts_once_in_all():
    options = {"delta": 0, "per": 10, "columns": "t,u,v,end"}
    [row] = tcliques.groups([(8, "a", "b", 12)], contacts=True, **options).to_pylist()
    assert (row["occasions"], row["contacts"], row["first_contact"], row["last_contact"]) == (
        2,
        1,
        8,
        12,
    )
    visits = tcliques.groups([(8, "a", "b", 12)], per_occasion=True, **options)
    assert [tuple(row.values()) for row in visits.to_pylist()] == [
        (1, 0, 1, 8, 9),
        (1, 10, 1, 10, 12),
    ]


def test_a_day_is_a_local_day():
    rows = [("2025-03-03T22:30:00Z", "a", "b"), ("2025-03-03T23:30:00Z", "a", "b")]
    assert len(tcliques.groups(rows, 0)) == 0
    days = tcliques.groups(rows, 0, zone="Europe/Paris", per_occasion=True)["occasion"].to_pylist()
    assert [day.replace(tzinfo=None) for day in days] == [
        datetime(2025, 3, 3),
        datetime(2025, 3, 4),
    ]
    assert days[1].utcoffset() == timedelta(hours=1)


def test_a_meeting_counts_whoever_else_is_there():
    assert records("groups", TRIO, "--columns", "t,u,v", "-d", "1m") == [
        {"id": 1, "size": 3, "occasions": 2, "members": ["a", "b", "c"]}
    ]
    run("find", TRIO, "--columns", "t,u,v", "-d", "1m")
    assert "exactly those members" in run("query", "--by", "group", "-f", "table").stderr
    assert run("groups", "-d", "1m", "--size", 2, "--count").stdout == "3\n"


def crowd(days, absent=(), gaps=0):
    """Forty who meet each day, whose pairs are seen at different times, and some not throughout."""
    rng = random.Random(1)
    return [
        (1000 * day + 20 * n + rng.randrange(5), f"n{a:02}", f"n{b:02}")
        for day in range(days)
        for a, b in combinations(range(40), 2)
        for n in range(4)
        if not {(a, day), (b, day)} & set(absent) and (n < 2 or rng.random() >= gaps)
    ]


def test_forty_who_are_always_together_are_one_row():
    assert [len(row[1]) for row in rows_of(tcliques.groups(crowd(3), 30, per=1000))] == [40]
    found = tcliques.groups(crowd(4, absent=[(0, 0), (1, 1)]), 30, per=1000)
    assert [(n, len(members)) for n, members in rows_of(found)] == [
        (4, 38),
        (3, 39),
        (3, 39),
        (2, 40),
    ]


@pytest.mark.compiled
def test_a_crowd_that_drifts_apart_is_one_row_too():
    assert len(tcliques.groups(crowd(3, gaps=0.5), 30, per=1000)) == 1


@pytest.mark.compiled
def test_too_many_sets_get_a_warning_and_then_a_refusal(monkeypatch):
    monkeypatch.setattr("tcliques.answers.recurring.MANY_SETS", 9000)
    with pytest.warns(UserWarning, match="more than 9,000 groups"):
        assert len(tcliques.groups(crowd(2), 30, per=1000, size=3)) == 9880
    with pytest.raises(Error, match="all that fit in memory"), pytest.warns(UserWarning):
        tcliques.groups(crowd(2), 30, per=1000, size=20, memory_limit="500MB")


def test_a_timeout_leaves_right_rows_and_a_warning():
    rows = multipartite(25) + multipartite(25, t=1)
    with pytest.warns(UserWarning, match="groups are missing"):
        found = tcliques.groups(rows, 0, per=1, min_size=26, timeout="1ms")
    assert len(found) == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"per": "place"}, "these contacts have none"),
        ({"per": 0}, "There is no per=0"),
        ({"delta": "25h"}, "Δ = 1d1h is longer than 1d.* Give per="),
        ({"delta": "1h,7d"}, "Δ = 7d is longer than 1d"),
        ({"delta": "5m,300"}, "5m and 300 are one Δ"),
        ({"delta": []}, "is empty"),
        ({"delta": "1,2", "per_occasion": True}, "at one Δ"),
        ({"size": 1}, "2 or more"),
        ({"sort": "duration"}, "cannot be sorted by duration"),
        ({"per_occasion": True, "attribute": "role"}, "lists no members"),
        ({"per": 5, "gamma": 2, "once_per": 10}, "count as one"),
    ],
)
def test_what_has_no_meaning_is_refused(options, words):
    with pytest.raises(UsageError, match=words):
        tcliques.groups([(1, "a", "b")], **{"delta": 0, **options})


def test_too_few_occasions_are_explained(caplog):
    with caplog.at_level(logging.INFO):
        assert len(tcliques.groups([(1, "a", "b"), (5, "a", "b")], 0)) == 0
    assert "fall on 1 occasion" in caplog.text
    assert "since a midnight" in caplog.text


@pytest.mark.parametrize("model", [{}, {"gamma": 2}, {"lifetime": "data"}])
def test_each_other_delta_adds_the_occasions_of_the_same_rows(model):
    rows, options = random_rows(3, 8, 300, 48), {"per": 12, **model}
    table = tcliques.groups(rows, "4, 1,9", **options)
    assert table.column_names[2:6] == ["occasions", "occasions_1", "occasions_9", "members"]
    assert rows_of(table) == rows_of(tcliques.groups(rows, 4, **options)) != []
    for delta in (1, 9):
        met = meetings(by_bins(Case(tuple(rows), delta=delta, **model), 12))
        right = [len(met[members]) for _, members in rows_of(table)]
        assert table[f"occasions_{delta}"].to_pylist() == right


def test_a_column_is_named_as_its_delta_was_typed():
    rows = [(86_400 * day, "a", "b") for day in range(2)]
    table = tcliques.groups(rows, ["5m", "60s", timedelta(minutes=15), 7])
    assert table.column_names[3:6] == ["occasions_60s", "occasions_15m", "occasions_7"]
    assert len(tcliques.groups(rows, "1d")) == len(tcliques.groups(rows, "7d", per="1d")) == 1


@pytest.mark.compiled
@pytest.mark.parametrize("row", expected("groups.csv"))
def test_public_data(row):
    found = tcliques.groups(DATA / row["file"], int(row["delta"]), **keywords_of(row["flags"]))
    lines = sorted(f"{n} {' '.join(members)}\n" for n, members in rows_of(found))
    assert len(lines) == int(row["groups"])
    assert hashlib.sha256("".join(lines).encode()).hexdigest()[:16] == row["digest"]
