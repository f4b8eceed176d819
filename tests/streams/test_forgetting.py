"""Someone who is forgotten stays so, and no stream brings removed rows back."""

import pyarrow as pa
import pytest
from streaming import Heard, follow, stored
from support import two_sided, write_csv
from worlds import in_files

import tcliques
from tcliques.contacts.name_digests import NameDigests
from tcliques.notices.observer import observing

pytestmark = two_sided
MAIL = [
    (1, "ann@x.test", "bob@x.test", "about zelda@x.test."),
    (2, "ann@x.test", "bob@x.test; zelda@x.test", "diagnosis"),
    (3, "zelda@x.test", "only.hers@x.test", "private"),
    (9, "ann@x.test", "bob@x.test", "bye"),
]
MEETINGS = [(1, "Ann;Bob", "about\nZed"), (2, "Ann;Zed;Bob", "diagnosis"), (9, "Ann;Bob", "bye")]
MEETINGS.insert(2, (3, "Zed;only.hers", "private"))
INPUTS = {
    "zelda@x.test": (MAIL, ("t", "from", "to", "subject"), {}),
    "Zed": (
        MEETINGS,
        ("t", "members", "subject"),
        {"columns": "t=t,members=members", "split": ";"},
    ),
}


@pytest.mark.parametrize("name", INPUTS)
@pytest.mark.parametrize("mode", ["append", "replace"])
@pytest.mark.parametrize("streams", [False, True])
def test_later_input_is_read_as_if_the_removal_followed_it(db, name, mode, streams):
    (rows, header, reading), store = INPUTS[name], tcliques.Store(db)
    options = {"delta": 2, "keep": "subject", **reading}
    store.find(write_csv("first.csv", rows, header), **options)
    store.remove(vertex=name)
    left = stored(db)
    assert store.query(rows=True)["subject"].to_pylist() == [None, None, "bye"]
    again = write_csv(f"from {name.upper()}.csv", rows, header)
    with observing(heard := Heard()):
        list(store.follow(again, **options, **{mode: True})) if streams else store.find(
            again, **options, **{mode: True}
        )
    assert stored(db) == left
    assert set(store.query(rows=True)["subject"].to_pylist()) == {None, "bye"}
    assert not any(in_files(db, word) for word in (name, name.upper(), "diagnosis", "only.hers"))
    count = 2 if "@" in name else 3
    assert any(text.startswith(f"Left out {count} rows of someone") for text in heard.notices)


def test_readmitting_lets_the_rows_and_their_cells_come_back(db):
    store, file = tcliques.Store(db), write_csv("mail.csv", MAIL, ("t", "from", "to", "subject"))
    store.find(file, delta=2, keep="subject")
    store.remove(vertex="zelda@x.test")
    assert store.remove(vertex="zelda@x.test") == 0
    with pytest.raises(tcliques.Error, match="has not forgotten 'Zelda'"):
        store.remove(readmit="Zelda")
    store.remove(readmit="zelda@x.test")
    store.find(file, delta=2, keep="subject", append=True)
    assert store.query(rows=True)["subject"].to_pylist() == [row[3] for row in MAIL]


@pytest.mark.parametrize("mode", ["append", "replace"])
def test_an_input_of_nobody_else_adds_nothing(store, mode):
    store.remove(vertex="c")
    store.ingest([(7, "c", "d")], **{mode: True})
    follow(store.path, [(8, "c", "e")], delta=2, **{mode: True})
    assert stored(store.path) == [(2, "a", "b"), (3, "a", "b")] * (mode == "append")


def test_a_place_may_have_the_name_and_a_removal_for_some_time_forgets_nobody(db):
    store, reading = tcliques.Store(db), {"columns": "t,u,place", "together": 0}
    store.ingest([(1, name, "P") for name in ("a", "b", "c", "Zed")], **reading)
    store.remove(vertex="Zed")
    store.remove(vertex="c", start=0)
    store.ingest([(2, name, "Zed") for name in ("a", "c", "Zed")], append=True, **reading)
    assert stored(db) == [(1, "a", "b"), (2, "a", "c")]


@pytest.mark.parametrize(
    ("cell", "found"),
    [
        ("Zed", True),
        ("to (Zed), or_Zed_", True),
        ("Zedekiah, zed and Zed2", False),
        ("Jo Li", True),
        ("Jo Lin or Li", False),
        ("Ann@X.test", True),
        ("Zoe\u0308", True),
        (":-)", True),
        (None, False),
    ],
)
def test_a_name_counts_only_as_a_whole_word(cell, found):
    names = NameDigests().including(["Zed", "Jo Li", "ann@x.test", "Zoë", ":-)"])
    assert names.mentioned_by(pa.array(["other", cell])).tolist() == [False, found]


def test_the_digests_are_salted():
    first, second = (NameDigests().including(["Zed"]).to_json() for _ in range(2))
    assert first[1][0].exact != second[1][0].exact


@pytest.mark.parametrize("removal", [{"start": 2, "end": 3}, {"vertex": "c", "end": 3}])
def test_a_stream_that_joins_brings_only_new_rows(db, removal):
    old, store = [(1, "a", "b"), (2, "a", "c"), (3, "a", "c"), (4, "a", "c")], tcliques.Store(db)
    store.ingest(old)
    store.remove(**removal)
    follow(db, [*old[1:], (5, "a", "c")], delta=2, append=True)
    assert [t for t, _, _ in stored(db)] == [1, 4, 5]
    store.ingest(old, append=True)
    assert [t for t, _, _ in stored(db)] == [1, 2, 3, 4, 5]


def test_a_pipe_carries_on_after_a_row_that_was_too_old(db, monkeypatch):
    monkeypatch.setattr("tcliques.reading.sources.tables.PYTHON_ROWS", 110)
    rows = [*((t, "a", "b") for t in range(500, 610)), (3, "a", "ancient"), (611, "a", "b")]
    assert follow(db, rows, delta=2, retain=200)[1].having("older than --retain")
    assert not in_files(db, "ancient")
    follow(db, [*rows, (612, "a", "b")], delta=2, retain=200)
    assert len(stored(db)) == 112
