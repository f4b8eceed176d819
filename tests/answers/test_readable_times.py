"""Origins, zones and days, and exposure that stays within the facts."""

from datetime import UTC, datetime
from itertools import combinations

import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, lines, records, run, two_sided

import tcliques

pytestmark = two_sided


def times(*arguments, **options):
    return [(row["start_time"], row["end_time"]) for row in records(*arguments, **options)]


def test_the_store_remembers_its_origin_and_zone(db):
    rows = lines([(0, "a", "b"), (39_600, "a", "c")])
    clock = "--origin", "2010-12-06 13:00", "--zone", "Europe/Paris"
    run("find", "-d", "1m", *clock, "--db", db, input=rows)
    monday = "2010-12-06T12:59:00+01:00", "2010-12-06T13:01:00+01:00"
    midnight = "2010-12-06T23:59:00+01:00", "2010-12-07T00:01:00+01:00"
    assert times("query", "--db", db) == [monday, midnight]
    assert times("query", "--on", "2010-12-07", "--db", db) == [midnight]
    assert times("query", "--at", "2010-12-06 13:00:30", "--db", db) == [monday]
    assert times("query", "--at", "2010-12-06T12:00:30Z", "--db", db) == [monday]
    run("find", "-d", "1m", "--append", "--db", db, input="90000,b,c\n")
    assert times("query", "--db", db)[2][0] == "2010-12-07T13:59:00+01:00"


def test_a_query_can_bring_its_own_origin(db):
    store = tcliques.Store(db)
    store.find([(86_400, "a", "b")], delta=0)
    [clique] = store.query(origin="epoch")
    assert clique.start_time == datetime(1970, 1, 2, tzinfo=UTC)
    assert triples(store.query()) == [(86_400, 86_400, ("a", "b"))]


def test_stamps_without_a_zone_are_in_the_zone_across_a_clock_change(db):
    rows = [("2021-03-28 01:59:30", "a", "b"), ("2021-03-28 03:00:10", "a", "b")]
    found = times("find", "-d", "1m", "--zone", "Europe/Berlin", "--db", db, input=lines(rows))
    assert found == [("2021-03-28T01:58:30+01:00", "2021-03-28T03:01:10+02:00")]


def test_a_day_is_as_long_as_its_zone_makes_it(db):
    stamps = [
        "2021-10-30T21:59:59Z",
        "2021-10-30T22:00:00Z",
        "2021-10-31T22:59:59Z",
        "2021-10-31T23:00:00Z",
    ]
    store = tcliques.Store(db)
    store.find([(t, "a", f"b{n}") for n, t in enumerate(stamps)], delta=0, zone="Europe/Berlin")
    assert [clique.members[1] for clique in store.query(on="2021-10-31")] == ["b1", "b2"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--zone", "Paris"), "Europe/Paris"),
        (("--origin", "soon"), "--origin"),
    ],
)
def test_a_clock_that_makes_no_sense_is_refused(flags, message):
    assert message in run("find", "-d", 2, "--count", *flags, input=lines(PAPER), status=2).stderr


def test_on_numbers_a_length_counts_from_zero(db):
    store = tcliques.Store(db)
    store.find([(68_399, "a", "b"), (68_400, "a", "c")], delta=0)
    assert triples(store.query(start="19h")) == [(68_400, 68_400, ("a", "c"))]


def test_clipping_keeps_a_sum_within_the_window(db):
    store = tcliques.Store(db)
    store.find([(1000, "a", "b"), (1030, "a", "c"), (1350, "a", "d")], delta=300)
    window = {"start": 1000, "end": 1060, "clip": True}
    assert [row[:2] for row in triples(store.query(**window))] == [(1000, 1060)] * 2 + [
        (1050, 1060)
    ]
    rows = store.aggregate("vertex", **window).to_pylist()
    assert {row["vertex"]: row["duration"] for row in rows} == {"a": 30, "b": 0, "c": 0}


@pytest.mark.parametrize("window", [{}, {"start": 20, "end": 40, "clip": True}])
def test_contacts_are_the_members_own_within_the_interval(db, window):
    rows = {(t, *sorted(pair)) for t, *pair in random_rows(5, 7, 150, 60)}
    store = tcliques.Store(db)
    store.find(sorted(rows), delta=4)
    for found in (
        store.query(contacts=True, **window),
        tcliques.find(store, 4, contacts=True, **window),
    ):
        table = found.to_arrow().to_pylist()
        assert len(table) > 20
        for row in table:
            pairs = set(combinations(row["members"], 2))
            own = [
                t
                for t, u, v in rows
                if (u, v) in pairs and row["start_time"] <= t <= row["end_time"]
            ]
            expected = min(own, default=None), max(own, default=None), len(own)
            assert (row["first_contact"], row["last_contact"], row["contacts"]) == expected


def test_only_a_table_for_people_gains_a_duration(db):
    rows = lines([("2024-01-01 10:00", "a", "b"), ("2024-01-01 10:17", "a", "b")])
    run("find", "-d", "40m", "--db", db, input=rows)
    assert "1h37m" in run("query", "-f", "table", "--db", db).stdout
    assert run("query", "--db", db).stdout.splitlines()[0] == "id,start_time,end_time,size,members"
