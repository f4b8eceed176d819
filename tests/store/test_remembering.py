"""What a store remembers of how its input was read."""

import json
import random
import warnings

import pytest
from support import ROOT, two_sided

import tcliques
from tcliques import InputError, Store

CASES = ROOT / "fixtures" / "doubts"
pytestmark = two_sided


def rows_of(store, query="SELECT t, u, v, end_time FROM edges"):
    return sorted(tuple(row.values()) for row in store.sql(query).to_pylist())


def names(store):
    return [name for (name,) in rows_of(store, "SELECT name FROM vertices")]


def followed(store, rows, **options):
    """Follow rows that come one by one, and return the warnings. Some row must be bad."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with pytest.raises(InputError, match="Bad rows were skipped: 1"):
            list(store.follow(iter(rows), delta=1, **options))
    return " ".join(str(each.message) for each in caught)


def test_an_accepted_word_holds_until_the_edges_are_replaced(db):
    store = Store(db)
    store.ingest([(1, "a", "NA")], accept="missing-names")
    store.ingest([(2, "b", "NA")], append=True)
    list(store.follow([(3, "c", "NA")], delta=1, append=True))
    assert names(store) == ["NA", "a", "b", "c"]
    with pytest.raises(InputError, match="accept='missing-names'"):
        store.ingest([(2, "b", "NA")], replace=True)


def test_max_recipients_holds_for_an_append(db):
    store = Store(db)
    store.ingest(CASES / "few_recipients.csv", max_recipients=2)
    store.ingest([CASES / "many_recipients.csv", CASES / "few_recipients.csv"], append=True)
    store.ingest(CASES / "many_recipients.csv", append=True)
    assert names(store) == ["a@x.t", "b@x.t"]
    store.ingest(CASES / "many_recipients.csv", append=True, max_recipients=3)
    assert len(names(store)) == 4


def test_together_holds_for_an_append_even_if_it_is_zero(db):
    store, options = Store(db), {"columns": "t,u,x,y"}
    store.ingest(CASES / "fixes_out_of_step.csv", radius=50, together=0, **options)
    later = [(t + 10**4, name, 1, 5) for t, name in [(0, "a"), (0, "b"), (3600, "a"), (3605, "b")]]
    store.ingest(later, append=True, **options)
    assert [row[0] for row in rows_of(store)] == [0, 10**4]


def test_an_address_keeps_its_stored_spelling(db):
    store, roles = Store(db), "t,u,v,u.team"
    store.ingest([(1, "Ann@x.t", "bo@x.t", "")], columns=roles)
    store.ingest([(2, "ann@X.t", "BO@x.t", "red")], columns=roles, append=True)
    list(store.follow([(3, "ANN@x.t", "Bo@x.t")], delta=1, append=True))
    store.annotate([("vertex", "team"), ("BO@X.T", "blue")])
    assert names(store) == ["Ann@x.t", "bo@x.t"]
    teams = rows_of(store, "SELECT vertex, value FROM attributes")
    assert teams == [("Ann@x.t", "red"), ("bo@x.t", "blue")]
    assert store.remove(vertex="ann@x.t") == 3
    assert b"nn@x" not in db.read_bytes()


@pytest.mark.parametrize(
    ("columns", "first", "doubtful", "good", "word"),
    [
        ("t,u,v", (1, "3", "4"), (2, "3.0", "4"), (3, "4", "5"), "numbers"),
        ("t,u,v,u.k", (1, "a", "b", "X"), (2, "a", "b", "Y"), (3, "b", "a", "Y"), "conflicts"),
        ("t,u,v,weight", (2, "a", "b", 1), (2, "a", "b", 1), (1, "b", "c", 1), "repeated-weights"),
    ],
)
def test_input_is_compared_with_what_is_stored(db, columns, first, doubtful, good, word):
    store, options = Store(db), {"columns": columns, "append": True}
    store.ingest([first, (9, *first[1:])], columns=columns)
    with pytest.raises(InputError, match=f"accept='{word}'"):
        store.ingest([good, doubtful], **options)
    assert len(rows_of(store)) == 2
    assert f"accept='{word}'" in followed(store, [good, doubtful], **options)
    assert len(rows_of(store)) == 3
    store.ingest([(0, *good[1:]), doubtful], accept=word, **options)
    assert len(rows_of(store)) == 5


def test_annotate_doubts_two_values(store):
    table = [("vertex", "team"), ("a", "red"), ("a", "blue")]
    with pytest.raises(InputError, match="row 3: the 'team' of 'a' is 'red' and then 'blue'"):
        store.annotate(table)
    store.annotate(table, accept="conflicts")
    assert rows_of(store, "SELECT vertex, value FROM attributes") == [("a", "red")]


def test_a_row_with_no_end_lasts_through_an_append(db):
    store = Store(db)
    store.find(CASES / "no_end.csv", delta=0, keep="all")
    store.find(CASES / "no_end_later.csv", delta=0, append=True, keep="all")
    assert [(c.start_time, c.end_time) for c in store.query(min_size=3)] == [(50, 60)]
    assert len(store.query(min_size=3, rows=True)) == 3
    with pytest.raises(InputError, match="rows with no end"):
        list(store.follow([(70, 80, "a", "b")], columns="t,end,u,v", delta=0, append=True))


@pytest.mark.parametrize("options", [{"columns": "t,end,u,v"}, {"columns": "t,end,u,place"}])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore:There are no contacts yet")
def test_appends_with_no_ends_give_what_one_reading_does(db, options, seed):
    draw, store = random.Random(seed), Store(db)
    options = options | ({"together": seed} if "place" in options["columns"] else {})
    rows = [
        (t := draw.randrange(8), draw.choice(["", t + 1, t + 4]), *draw.sample("abcd", 2))
        for _ in range(18)
    ]
    rows.sort(key=lambda row: row[0] * (seed != 1))
    for part in (rows[:6], rows[6:12], rows[:6], rows[12:]):
        store.ingest(part, append=True, **options)
        if rows_of(store):
            store.find(delta=1)
    whole = tcliques.find(rows, delta=1, **options)
    found = [
        sorted((c.start_time, c.end_time, c.members) for c in each)
        for each in (store.query(), whole)
    ]
    assert found[0] == found[1]


def test_a_removal_leaves_no_digest_of_a_row_that_ended_like_one_with_no_end(db):
    store, options = Store(db), {"columns": "t,end,u,v", "append": True}
    store.ingest([(0, "", "b", "c"), (0, 9, "Ada", "b"), (0, 9, "c", "d")], **options)
    store.remove(vertex="Ada")
    [(meta,)] = rows_of(store, "SELECT value FROM _meta WHERE key = 'graph'")
    assert len(json.loads(meta)[1]["ended_alike"]) == 1
    store.ingest([(15, 20, "b", "d")], **options)
    assert rows_of(store) == [(0, "b", "c", 20), (0, "c", "d", 9), (15, "b", "d", 20)]
