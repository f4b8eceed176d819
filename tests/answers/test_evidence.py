"""--contacts and its sums, against going over every contact of every clique."""

import random
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise

import pytest
from python_calamine import CalamineWorkbook
from support import lines, records, run

import tcliques

HOUR, DAY = 3600, 86400
ROLES = {"a": "x", "b": "x", "c": "y", "d": "y", "e": "z"}


def sightings(seed, stays):
    """Rows of a time, a name, a place and an end, on whole hours so that bounds are hit."""
    rng = random.Random(seed)
    starts = (HOUR * rng.randrange(100) for _ in range(70 if stays else 260))
    lengths = (0, 1, 3, 30) if stays else (0,)
    return {
        (t, rng.choice("abcdef"), rng.choice("pqr"), t + HOUR * rng.choice(lengths)) for t in starts
    }


def paired(rows):
    """Each contact as its pair, start and end, with its places."""
    found = defaultdict(set)
    for (_, u, place, first_end), (t, v, other, end) in combinations(sorted(rows), 2):
        if u != v and place == other and t - first_end <= HOUR:
            found[min(u, v), max(u, v), t, max(t, min(first_end, end))].add(place)
    return found


class Case:
    def __init__(self, db, stays):
        rows = sorted(sightings(stays, stays))
        self.store, self.contacts = tcliques.Store(db), paired(rows)
        columns = "t,u,place," + ("end" if stays else "_")
        self.store.find(rows, delta=(2 if stays else 7) * HOUR, together=HOUR, columns=columns)
        self.store.annotate(list(ROLES.items()), columns="vertex,role")

    @cache  # noqa: B019
    def of(self, clique, low=-(10**9), high=10**9):
        """The clique's contacts, each with the part of it that lies in the interval."""
        start, end = max(clique.start_time, low), min(clique.end_time, high)
        return [
            (contact, max(start, contact[2]), min(end, contact[3]))
            for contact in self.contacts
            if {*contact[:2]} <= {*clique.members}
            and max(start, contact[2]) <= min(end, contact[3])
        ]


@pytest.fixture(params=[False, True], ids=["sightings", "stays"])
def case(request, db):
    return Case(db, request.param)


def totals(parts):
    return {
        "contacts": len({contact for contact, _, _ in parts}),
        "first_contact": min((first for _, first, _ in parts), default=None),
        "last_contact": max((last for _, _, last in parts), default=None),
        "days": len({day for _, a, b in parts for day in range(a // DAY, b // DAY + 1)}),
    }


CHOICES = [{}, {"min_size": 3}, {"start": 30 * HOUR, "end": 50 * HOUR, "clip": True}]


@pytest.mark.parametrize("wanted", CHOICES)
def test_a_listing(case, wanted):
    rows = case.store.query(contacts=True, sort="size", **wanted).to_arrow().to_pylist()
    assert len(rows) > 5
    for clique, row in zip(case.store.query(sort="size", **wanted), rows, strict=True):
        own = case.of(clique)
        pairs = Counter(contact[:2] for contact, _, _ in own)
        met = Counter(p for _, p in {(c[:2], p) for c, _, _ in own for p in case.contacts[c]})
        assert row == row | {name: value for name, value in totals(own).items() if name != "days"}
        assert row["fewest_contacts"] == min(pairs[p] for p in combinations(clique.members, 2))
        assert row["places"] == sorted(met, key=lambda place: (-met[place], place))


@pytest.mark.parametrize("wanted", CHOICES)
@pytest.mark.thorough
def test_sums(case, wanted):
    cliques = list(case.store.query(**wanted))

    def mix(clique):
        return sorted({ROLES[name] for name in clique.members if name in ROLES})

    def contacts(belongs, counts=lambda contact: True, *limits):
        return [p for c in cliques if belongs(c) for p in case.of(c, *limits) if counts(p[0])]

    ways = {
        "vertex": lambda r: contacts(bool, lambda c: r["vertex"] in c[:2]),
        "pair": lambda r: contacts(bool, lambda c: c[:2] == (r["u"], r["v"])),
        "group": lambda r: contacts(lambda c: list(c.members) == r["members"]),
        "mix": lambda r: contacts(lambda c: mix(c) == r["values"]),
    }
    for by, own in ways.items():
        rows = case.store.aggregate(by, contacts=True, attribute="role", **wanted).to_pylist()
        assert rows and rows == [row | totals(own(row)) for row in rows], by
        for key in ("contacts", "days"):
            top = case.store.aggregate(by, sort=key, limit=3, attribute="role", **wanted)
            assert top[key].to_pylist() == sorted((row[key] for row in rows), reverse=True)[:3]
    binned = case.store.aggregate("mix", contacts=True, attribute="role", bin=5 * HOUR, **wanted)
    for row in binned.to_pylist():
        bounds = row["start_time"], row["end_time"] - 1
        assert row == row | totals(contacts(lambda c, r=row: mix(c) == r["values"], bool, *bounds))
    for row in case.store.aggregate("place", **wanted).to_pylist():
        there = {contact for contact, places in case.contacts.items() if row["place"] in places}
        assert row["cliques"] == sum(any(p[0] in there for p in case.of(c)) for c in cliques)
        assert row | {"days": 0} == row | totals(contacts(bool, there.__contains__)) | {"days": 0}


def test_pairs_and_places_as_filters(case):
    cliques = list(case.store.query(vertex="c"))
    rows = case.store.aggregate("pair", vertex="c").to_pylist()
    shared = Counter(p for c in cliques for p in combinations(c.members, 2) if "c" in p)
    assert {(row["u"], row["v"]): row["cliques"] for row in rows} == shared
    assert all(a["cliques"] >= b["cliques"] for a, b in pairwise(rows))
    at_both = [
        c for c in cliques if {"p", "r"} <= {p for o in case.of(c) for p in case.contacts[o[0]]}
    ]
    at_one = [c for c in cliques if any("p" in case.contacts[own[0]] for own in case.of(c))]
    assert len(at_both) < len(at_one) < len(cliques)
    assert list(case.store.query(vertex="c", place="p")) == at_one
    assert list(case.store.query(vertex="c", place=["p", "r"])) == at_both
    with pytest.raises(tcliques.Error, match="no place named 'pp'"):
        case.store.query(place="pp").count()


def test_the_view_of_sightings(case):
    seen = case.store.sql("SELECT t, vertex, place, coalesce(end_time, t) FROM sightings")
    stays = case.store.sql("SELECT count(end_time) FROM sightings")[0][0].as_py() > 0
    assert set(zip(*seen.to_pydict().values(), strict=True)) == sightings(stays, stays)


def test_pages_in_any_order_share_one_index(db, monkeypatch):
    monkeypatch.setattr("tcliques.store.databases.on_sqlite._STREAM_ROWS", 3)
    monkeypatch.setattr("tcliques.store.databases.on_duckdb._STREAM_ROWS", 3)
    store, made = Case(db, False).store, []
    expected = store.query(contacts=True).to_arrow().sort_by("id").to_pylist()
    from tcliques.graph.contact_index import ContactIndex

    monkeypatch.setattr(
        "tcliques.graph.contact_index.ContactIndex", lambda e: made.append(e) or ContactIndex(e)
    )
    assert (
        store.query(contacts=True, sort="duration").to_arrow().sort_by("id").to_pylist() == expected
    )
    assert 0 < len(made) < len(expected) / 3


def test_days_are_those_of_the_zone():
    rows = [(f"2025-03-0{day} {hour}:30", "a", "b") for day, hour in ((1, "23"), (2, "00"))]
    store = tcliques.Store()
    store.find(rows, delta="2h", zone="Asia/Tokyo")
    assert store.aggregate("pair", contacts=True)["days"].to_pylist() == [2]
    assert store.aggregate("pair", contacts=True, zone="UTC")["days"].to_pylist() == [1]


POSTS = [(t + n, name, f"post {t}") for t in (0, 10**6) for n, name in enumerate("abc")]
SHARES = "--columns", "t,u,place", "--together", "1m"


def test_the_summary_says_when_groups_were_seen_only_briefly():
    text = " ".join(run("find", "-d", "1d", *SHARES, input=lines(POSTS)).stderr.split())
    assert "members 2 1 1s 3 a, b, c" in text
    assert "all contacts lie within one Δ" in text and "tcliques groups --per place" in text
    again = [
        (t + shift, name, place) for t, name, place in POSTS for shift in (0, DAY - 9, DAY + 9)
    ]
    text = run("find", "-d", "1d", *SHARES, "--no-store", input=lines(again)).stderr
    assert "longest groups" in text and "within one Δ" not in text


def test_a_workbook_has_the_evidence_and_says_what_it_rests_on(tmp_path):
    (tmp_path / "posts.csv").write_text(lines(POSTS))
    run("find", "posts.csv", "-d", "1d", *SHARES, "--where", "2!=z")
    for flags, count in (([], 2), (["--per-member"], 6)):
        run("export", "-o", "out.xlsx", "--min-size", 3, "--force", *flags)
        book = CalamineWorkbook.from_path("out.xlsx")
        header, *rows = book.get_sheet_by_index(0, load_merged_cells=False).to_python()
        first = dict(zip(header, rows[0], strict=True))
        assert len(rows) == count
        assert first == first | {"first_contact": 1, "contacts": 3, "places": "post 0"}
    sheet = book.get_sheet_by_name("about", load_merged_cells=False).to_python()
    about = {topic: note for topic, note, _ in sheet}
    assert {topic[7:] for topic in about if topic.startswith("Column ")} == set(header)
    assert about["Source"].startswith("posts.csv with --where '2!=…'")
    assert about["Δ"].startswith("1 day") and "seconds" in about["Units"]
    assert "at most 1 min apart" in about["Contacts"] and "3 or more members" in about["Model"]


def test_a_saved_result_is_what_show_explains(db):
    find = "find", "-d", "1d", "--db", db
    run(*find, *SHARES, input=lines(POSTS))
    whole, late = records("query", "--db", db), ("--from", 500_000, "--min-size", 3)
    assert run(*find, *late, "-f", "table").stdout.split()[0] == "row"
    assert run(*find, *late, "--save", "-f", "table").stdout.split()[0] == "id"
    [row] = records(*find, *late, "--save")
    assert (row["id"], row["end_time"]) == (1, 10**6 + 1 + DAY)
    assert {pair["end_time"] for pair in records("show", 1, "--db", db)} == {row["end_time"]}
    runs = [(own.status, own.options) for own in tcliques.Store(db).runs()]
    assert runs == [
        ("finished", "--delta 1d"),
        ("excerpt", "--delta 1d --min-size 3 --from 500000"),
    ]
    assert records("query", "--run", 1, "--db", db) == whole
    run(*find, "--append", *SHARES, input=lines([(10**6, "d", "post 1000000")]))
    assert "may be out of date" in run("query", "--run", 2, "--db", db).stderr


def test_tables_spell_lengths_as_they_were_typed():
    edges = lines([(0, "a", "b"), (600, "a", "b")])
    run("find", "-d", "5m", input=edges)
    for command, shown in (("runs", " 5m "), ("stats", "10m"), ("query", "10m")):
        assert shown in run(command, "-f", "table").stdout
    assert " 5m " in run("scan", "-d", "5m", "-f", "table", input=edges).stdout
    assert " 300 " in run("scan", "-d", "300", "-f", "table", input=edges).stdout
    assert records("runs")[0]["delta"] == 300


def test_a_stay_across_two_cliques_of_a_pair_counts_once(db):
    """a and b stay all along. They are in a trio twice, with a gap between."""
    rows = [(0, "a", "p", 100), (0, "b", "p", 100), (10, "c", "p", 20), (60, "c", "p", 70)]
    store = tcliques.Store(db)
    store.find(rows, delta=0, columns="t,u,place,end")
    sums = {
        by: store.aggregate(by, contacts=True, min_size=3)["contacts"].to_pylist()
        for by in ("pair", "vertex", "group", "place")
    }
    assert sums == {"pair": [1, 2, 2], "vertex": [3, 3, 4], "group": [5], "place": [5]}


def test_a_pair_that_never_met_makes_the_fewest_contacts_none():
    rows = [(0, u, v) for u, v in ("ab", "ac", "bc", "bd", "cd")]
    assert tcliques.communities(rows, 0, contacts=True)["fewest_contacts"].to_pylist() == [0]


@pytest.mark.parametrize(("span", "remarked"), [(5, True), (6, False)])
def test_the_summary_remarks_on_a_group_that_was_seen_for_at_most_delta(span, remarked):
    rows = [(t, u, v) for t in (0, span) for u, v in ("ab", "ac", "bc")]
    result = run("find", "-d", 5, "--no-store", "--columns", "t,u,v", input=lines(rows))
    assert ("within one Δ" in result.stderr) == remarked
