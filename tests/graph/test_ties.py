"""--once-per, --mutual and --max-recipients, against their definitions and the public data."""

import random
from dataclasses import dataclass
from itertools import combinations, product

import pytest
from oracle import Case, maximal_cliques, triples
from support import DATA, cut_short, digest_of, expected, keywords_of, lines, run

import tcliques


@dataclass(frozen=True)
class Occasions(Case):
    """The fourth value of a row is its place or its bin."""

    def in_touch(self, pair, tau):
        return len({row[3] for row in self.in_window(pair, tau)}) >= self.gamma


def drawn(seed, others, count):
    rng = random.Random(seed)
    return [(rng.randrange(-6, 18), rng.choice("abcd"), rng.choice(others)) for _ in range(count)]


def every_way(rows, db, **options):
    """Yield the cliques from memory, from appends in no order, and from a stream with late rows."""
    yield triples(tcliques.find(rows, **options))
    store, reading = tcliques.Store(db), {"columns", "together", "mutual"}
    store.ingest(rows[:40], replace=True, **{n: options[n] for n in reading & options.keys()})
    for at in range(40, len(rows), 25):
        store.find(rows[at : at + 25], append=True, **options)
    yield triples(store.query())
    for clique in store.query(sort="size", limit=2):
        assert len(store.show(clique.id)) == clique.size * (clique.size - 1) // 2
    late = sorted(rows[4:]) + rows[:4]
    store.follow(iter(late), replace=True, **options).count()
    yield triples(store.query())


@pytest.mark.filterwarnings("ignore:.*(came later|superseded)")
@pytest.mark.parametrize(("once_per", "time_model"), [("place", "discrete"), (3, "continuous")])
@pytest.mark.thorough
def test_once_per(db, monkeypatch, once_per, time_model):
    cut_short(monkeypatch, 12)
    monkeypatch.setattr("tcliques.jobs.following.TICK", 0)
    rows = drawn(time_model == "discrete", "pqr", 90)
    contacts = tuple(
        (t, u, v, place if once_per == "place" else t // once_per)
        for (before, u, other), (t, v, place) in combinations(sorted(rows), 2)
        if u != v and place == other and t - before <= 1
    )
    case = Occasions(contacts, 5, time_model, gamma=2)
    right = maximal_cliques(case)
    assert right != maximal_cliques(Case(contacts, 5, time_model, gamma=2)) and len(right) > 5
    reading = {"columns": "t,u,place", "together": 1, "once_per": once_per}
    assert list(every_way(rows, db, **case.options, **reading)) == [right] * 3


def test_an_old_edge_at_a_new_place_changes_the_run(db):
    store, model = tcliques.Store(db), {"delta": 5, "gamma": 2, "once_per": "place"}
    first = [(1, "a", "p"), (1, "b", "p")]
    assert store.find(first, columns="t,u,place", together=0, **model).cliques == 0
    found = store.find([(1, "a", "q"), (1, "b", "q")], columns="t,u,place", append=True, **model)
    assert (found.cliques, found.once_per) == (1, "place")


def test_bins_follow_the_zone_of_the_run():
    rows = [(f"2025-03-0{day} {hour}:30", "a", "b") for day, hour in ((1, "23"), (2, "00"))]
    store, model = tcliques.Store(), {"delta": "2d", "gamma": 2, "once_per": "1d"}
    assert store.find(rows, zone="Asia/Tokyo", **model).cliques == 1
    assert store.find(zone="UTC", **model).cliques == 0
    assert [run.cliques for run in store.runs()] == [1, 0] and len(store.show(1, run=1)) == 1


def test_a_window_too_short_for_the_bins_is_warned_of():
    with pytest.warns(UserWarning, match="fewer than 3 bins"):
        assert tcliques.find([(0, "a", "b"), (10, "a", "b")], 10, gamma=3, once_per=10).count() == 0


@pytest.mark.filterwarnings("ignore:.*(came later|superseded)")
@pytest.mark.parametrize(("within", "compiled"), [(0, False), (2, True)])
@pytest.mark.thorough
def test_mutual(db, monkeypatch, without_kernels, within, compiled):
    monkeypatch.setattr("tcliques.jobs.following.TICK", 0)
    rows = drawn(within, "abcd", 90 if within else 200)
    replies = tuple(
        (t, u, v)
        for (t, u, v), (before, *other) in product(rows, rows)
        if other == [v, u] and 0 <= t - before <= within
    )
    if not compiled:
        without_kernels()
    right = maximal_cliques(Case(replies, 3))
    assert list(every_way(rows, db, delta=3, mutual=within, columns="t,u,v")) == [right] * 3
    assert len(tcliques.Store(db).sql("SELECT * FROM sightings")) == 0


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([(1, "a", "b")], {"mutual": 1}, "no row has a reply within mutual=1"),
        ([(1, "a", "b", 2)], {"mutual": 1, "columns": "t,u,v,weight"}, "weighted contacts"),
        ([(1, "a", "b", 2)], {"mutual": 1, "columns": "t,u,v,end"}, "contacts that last"),
        ([(1, "a;b")], {"mutual": 1, "columns": "t,members"}, "have no direction"),
        ([(1, "a", "p")], {"max_recipients": 1, "columns": "t,u,place"}, "none of those roles"),
        ([(1, "a;b;c")], {"max_recipients": 2, "columns": "t,members"}, "too many names"),
    ],
)
def test_what_has_no_meaning_is_refused(rows, options, words):
    with pytest.raises(tcliques.InputError, match=words):
        tcliques.find(rows, 1, **options).count()


def test_an_append_needs_the_same_mutual(db):
    store = tcliques.Store(db)
    store.ingest([(1, "a", "b"), (2, "b", "a")], mutual=5)
    for other in ({}, {"mutual": 6}):
        with pytest.raises(tcliques.InputError, match="mutual=5"):
            store.ingest([(3, "a", "b")], append=True, **other)


def test_recipients_count_once_in_v_and_cc_together():
    mail = "1,a,b;c,c;b\n2,b,a;c,d\n3,c,b,\n"
    flags = "--columns", "t,u,v,cc", "--split", ";", "--max-recipients", 2, "-d", 0
    for command in (["find", "--no-store"], ["follow"]):
        result = run(*command, *flags, "-f", "csv", input=mail)
        assert [line.split(",")[1] for line in result.stdout.splitlines()[1:]] == ["1", "1", "3"]
        assert "Read 3 rows: 0 skipped, 1 with more names than --max-recipients" in result.stderr


def test_long_lists_and_bare_dates_get_a_notice():
    everyone = ";".join(f"n{n}" for n in range(40))
    rows = [(f"2025-03-01 10:{n:02}", f"n{n}", "n0;n1;n2") for n in range(20)]
    flags = "find", "-d", "1h", "--columns", "t,u,v", "--split", ";", "--count"
    quiet = run(*flags, input=lines(rows)).stderr
    assert "long lists" not in quiet and "clock time" not in quiet
    rows += [(f"2025-03-0{day}", "n1", everyone) for day in (2, 3, 4)]
    said = " ".join(run(*flags, input=lines(rows)).stderr.split())
    assert "make 67% of the contacts: 3 of the 23 rows list 40 names or more" in said
    assert "--max-recipients 3 " in said and "3 of the 23 rows have a date but no clock" in said


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("row", expected("evidence.csv"))
def test_the_public_data(row):
    store = tcliques.Store()
    found = store.find(DATA / row["file"], delta=row["delta"], **keywords_of(row["flags"]))
    edges = store.sql("SELECT count(*) FROM edges")[0][0].as_py()
    assert (edges, found.cliques) == (int(row["edges"]), int(row["cliques"]))
    assert digest_of(store.query().to_arrow()) == row["digest"]


@pytest.mark.filterwarnings("error")
def test_a_window_meets_one_bin_more_than_it_can_hold():
    rows = [(9, "a", "b"), (10, "b", "a")]
    assert tcliques.find(rows, 1, gamma=2, once_per=10).count() == 1
    with pytest.warns(UserWarning, match="fewer than 3 bins"):
        tcliques.find(rows, 1, gamma=3, once_per=10).count()


@pytest.mark.parametrize(("short", "remarked"), [(11, True), (12, False)])
def test_long_lists_are_remarked_on_only_if_they_make_most_contacts(short, remarked, caplog):
    rows = [(0, "a", [f"n{n}" for n in range(12)])] + [(t, "n1", ["a"]) for t in range(short)]
    with caplog.at_level("INFO", "tcliques"):
        tcliques.stats(rows)
    assert ("long lists" in caplog.text) == remarked
