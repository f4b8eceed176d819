"""Sightings and stays against their definition, by every route into a graph."""

import random
from itertools import permutations

import pytest
from reading.harness import Result
from support import run, write_csv

import tcliques
from tcliques.notices.observer import observing

pytestmark = pytest.mark.filterwarnings("ignore:.*have no name in common", "ignore:Δ is longer")


def made_up(seed, stays):
    chance = random.Random(seed)
    rows = [
        (chance.randrange(40), chance.choice("abcdef"), chance.choice("aXY")) for _ in range(50)
    ]
    return [(*row, row[0] + chance.choice([0, 1, 3, 9])) for row in rows] if stays else rows


def by_definition(rows, together):
    contacts = set()
    for one, other in permutations(rows, 2):
        start = max(one[0], other[0])
        end = min(one[3], other[3]) if one[3:] else min(one[0], other[0])
        if one[1] < other[1] and one[2] == other[2] and start - end <= together:
            contacts.add((start, one[1], other[1], max(start, end) if one[3:] else None))
    return contacts


def edges_in(store):
    return {
        tuple(row.values()) for row in store.sql("SELECT t, u, v, end_time FROM edges").to_pylist()
    }


def plain(cliques):
    return sorted((c.start_time, c.end_time, c.members) for c in cliques)


def cliques_by_definition(rows, together, delta, **options):
    contacts = sorted(by_definition(rows, together))
    return plain(
        tcliques.find(contacts, delta, columns="t,u,v" + ",end" * (len(rows[0]) > 3), **options)
    )


def roles(stays):
    return "t,u,place" + ",end" * stays


@pytest.mark.parametrize("stays", [False, True])
@pytest.mark.parametrize("route", ["compiled", "plain", "spilled"])
def test_contacts_are_those_of_the_definition(
    stays, route, without_kernels, short_stretches, monkeypatch
):
    monkeypatch.setattr("tcliques.contacts.pairing.CONTACTS_AT_ONCE", 2)
    if route == "plain":
        without_kernels()
    if route == "spilled":
        monkeypatch.setattr("tcliques.contacts.staging.SHARE_OF_MEMORY", 1e-9)
    for together in (0, 1, 4):
        rows, store = made_up(together, stays), tcliques.Store("s.sqlite")
        store.ingest(rows, columns=roles(stays), together=together, replace=True)
        assert edges_in(store) == by_definition(rows, together)


@pytest.mark.parametrize("options", [{}, {"gamma": 2}, {"min_size": 1}])
def test_without_a_store(options):
    rows = made_up(5, False)
    found = tcliques.find(rows, 3, columns="t,u,place", together=2, **options)
    assert plain(found) == cliques_by_definition(rows, 2, 3, **options)


@pytest.mark.parametrize("stays", [False, True])
@pytest.mark.filterwarnings("ignore:No two vertices were together")
@pytest.mark.filterwarnings("ignore:There are no contacts yet")
def test_appends_in_any_order_pair_new_with_old(db, stays):
    rows, store = made_up(7, stays), tcliques.Store(db)
    parts = [[row for row in rows if row[1] in names] for names in ("f", "ab", "bc", "de")]
    store.ingest(parts[0], columns=roles(stays), together=2)
    with pytest.raises(tcliques.Error, match="no contacts"):
        tcliques.stats(store)
    for part in parts[1:]:
        store.find(part, delta=3, columns=roles(stays), append=True)
    assert edges_in(store) == by_definition(rows, 2)
    assert plain(store.query()) == cliques_by_definition(rows, 2, 3)
    store.ingest(rows, columns=roles(stays), together=2)  # the same data again
    assert edges_in(store) == by_definition(rows, 2)


@pytest.mark.parametrize("stays", [False, True])
@pytest.mark.parametrize("options", [{}, {"lifetime": "data"}, {"min_size": 1}])
def test_follow(stays, options):
    rows = sorted(made_up(8, stays))
    found = tcliques.follow(iter(rows), 2, columns=roles(stays), together=1, **options)
    assert plain(found) == cliques_by_definition(rows, 1, 2, **options)


@pytest.mark.filterwarnings("ignore:.* came later than", "ignore:Cliques? .* superseded")
def test_follow_goes_on_from_a_store_and_repairs_late_sightings(db):
    rows, store = made_up(9, False), tcliques.Store(db)
    store.ingest(rows[:38], columns="t,u,place", together=2)
    with pytest.raises(tcliques.Error, match="other data"):
        list(store.follow(rows[38:], 3, columns="t,u,place"))
    list(store.follow(iter(rows[38:]), 3, columns="t,u,place", append=True))
    list(store.follow(rows[38:], 3, columns="t,u,place"))  # the same stream again
    assert plain(store.query()) == cliques_by_definition(rows, 2, 3)


def test_a_lone_sighting_moves_time_on():
    def rows():
        yield from [(1, "a", "X"), (2, "b", "X"), (50, "c", "Y")]
        raise AssertionError("the clique was final before this")

    assert next(tcliques.follow(rows(), 2, columns="t,u,place", together=1)).members == ("a", "b")


def test_a_store_keeps_to_its_kind_and_its_together():
    store, rows = tcliques.Store("s.sqlite"), made_up(1, False)
    store.ingest(rows, columns="t,u,place", together=2)
    with pytest.raises(tcliques.Error, match="paired with together=2"):
        store.ingest(rows, columns="t,u,place", together=3, append=True)
    with pytest.raises(tcliques.Error, match="holds sightings at places"):
        store.ingest([(1, "a", "b")], append=True)
    with pytest.raises(tcliques.Error, match="no column has the role place"):
        store.ingest(rows, together=2, append=True)
    assert edges_in(store) == by_definition(rows, 2)


def test_no_contacts_is_an_error_that_leaves_no_store(tmp_path):
    with pytest.raises(tcliques.Error, match="longer together"):
        tcliques.Store("s.sqlite").find(
            [(1, "a", "X"), (2, "b", "X")], delta=1, columns="t,u,place", together=0
        )
    assert not (tmp_path / "s.sqlite").exists()


def test_stays_with_open_or_missing_ends():
    rows = [(0, "a", "X", 5), (5, "b", "X", None), (7, "c", "X", 9), (20, "d", "Y", 20)]
    store = tcliques.Store("s.sqlite")
    store.ingest(rows, columns="t,u,place,end", ends="open")
    assert edges_in(store) == {(7, "b", "c", 8)}


def test_show_names_the_places(db):
    rows = [
        (1, "a", "oak"),
        (2, "b", "oak"),
        (3, "b", "[ash]"),
        (3, "c", "[ash]"),
        (4, "a", "[ash]"),
        (30, "a", "elm"),
        (30, "b", "elm"),
    ]
    store = tcliques.Store(db)
    store.find(write_csv("in.csv", rows), delta=5, columns="t,u,place", together=1)
    (clique,) = store.query(min_size=3)
    assert store.show(clique.id)["places"].to_pylist() == [["[ash]", "oak"], ["[ash]"], ["[ash]"]]
    drawn = run("show", clique.id, "--db", db, "-f", "table").stdout
    assert "Met at [ash] (3 pairs), oak (1 pair)" in drawn.replace('"', "")


def test_a_copy_with_its_sightings_takes_appends(db):
    rows, copy = made_up(3, False), tcliques.Store("copy.sqlite")
    tcliques.Store(db).find(rows[:25], delta=1, columns="t,u,place", together=2)
    tcliques.Store(db).export(copy.path)
    copy.ingest(rows[25:], columns="t,u,place", append=True)
    assert edges_in(copy) == by_definition(rows, 2)


def test_a_crowd_is_refused_by_its_place():
    rows = [(n % 3, n, "lobby") for n in range(10_001)]
    with pytest.raises(tcliques.Error, match=r"10,000 vertices.*'lobby' at 2.*where="):
        list(tcliques.find(rows, 0, columns="t,u,place", together=2))


@pytest.mark.parametrize("stays", [False, True])
def test_all_rows_at_one_place(db, stays):
    rows = sorted((t, u, "none", *end) for t, u, _, *end in made_up(4, stays))
    bare = [(t, u, *end) for t, u, _, *end in rows]
    path = write_csv("in.csv", bare[20:], ("when", "who", "left")[: 2 + stays])
    named = "t=when,u=who,place=none" + ",end=left" * stays
    store = tcliques.Store(db)
    store.ingest(path, columns=named, together=1, split="o")
    store.ingest(bare[:20], columns="t,u" + ",end" * stays + ",place=none", append=True)
    assert edges_in(store) == by_definition(rows, 1)
    followed = tcliques.follow(path, 2, columns=named, together=1)
    assert plain(followed) == cliques_by_definition(rows[20:], 1, 2)


def test_a_crowd_at_the_only_place_is_not_told_to_leave_it_out():
    with pytest.raises(tcliques.Error, match="Give a column the role place"):
        list(
            tcliques.find([(1, n) for n in range(10_001)], 0, columns="t,u,place=none", together=0)
        )


@pytest.mark.parametrize("compiled", [True, False])
def test_each_overlapping_stay_of_a_vertex_gives_its_own_contact(compiled, without_kernels):
    if not compiled:
        without_kernels()
    rows = [(n, "a", "X", 10_001 + n * 7 % 50) for n in range(10_001)] + [
        (10_030, "b", "X", 10_040)
    ]
    store = tcliques.Store("s.sqlite")
    store.ingest(rows, columns=roles(True))
    assert edges_in(store) == {(10_030, "a", "b", end) for end in range(10_030, 10_041)}


def test_the_notice_accounts_for_every_row():
    rows = [
        (1, "a", "X"),
        (1, "b", "X"),
        (1, "c", "X"),
        (1, "d", ""),
        ("?", "e", None),
        ("?", "f", "X"),
        ("?", "g", "Z"),
    ]
    with observing(heard := Result()):
        list(tcliques.find(rows, 0, columns="t,u,place", together=0, where="3!=Z", skip_bad=True))
    assert heard.notices[-1] == (
        "Read 7 rows: 1 skipped, 1 filtered out, 2 without a place. Pairing up 3 sightings "
        "gives 3 edges."
    )
