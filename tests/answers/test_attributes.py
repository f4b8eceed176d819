"""Attributes: annotating, filtering by them, and who mixes with whom."""

import pandas as pd
import pytest
from strategies import random_rows
from support import PAPER, records, run

import tcliques

ROLES = {f"v{n}": ["nurse", "patient", "doctor"][n % 3] for n in range(8)}


@pytest.fixture
def ward(db):
    """v8 has no role, and the append leaves vertex numbers out of name order."""
    store, rows = tcliques.Store(db), random_rows(2, 9, 200, 90)
    store.ingest([row for row in rows if "v1" not in row])
    store.find(rows, delta=4, append=True)
    store.annotate([("name", "role"), *ROLES.items()])
    return store


def roles(clique):
    return tuple(sorted({ROLES[name] for name in clique.members if name in ROLES}))


def test_has_wants_a_member_for_each_value(ward):
    both = [clique for clique in ward.query() if {"nurse", "doctor"} <= set(roles(clique))]
    assert both
    assert list(ward.query(has=["role=nurse", "role=doctor"])) == both
    assert list(ward.query(has={"role": "nurse"})) == [
        c for c in ward.query() if "nurse" in roles(c)
    ]
    with pytest.raises(tcliques.Error, match=r"No vertex has the role 'cook'.*'doctor', 'nurse'"):
        ward.query(has="role=cook").count()
    with pytest.raises(tcliques.Error, match=r"no attribute 'age'.*'role'"):
        ward.query(has="age=3").count()


def test_a_listing_gives_each_members_value_in_their_order(ward, db):
    rows = records("query", "--attribute", "role", "--db", db)
    assert all(row["role"] == list(map(ROLES.get, row["members"])) for row in rows)
    assert any(None in row["role"] for row in rows)
    rows = ward.aggregate("vertex", attribute="role").to_pylist()
    assert {row["vertex"]: row["role"] for row in rows} == ROLES | {"v8": None}


def test_show_gives_the_values_too(ward, db):
    [clique] = ward.query(vertex=["v1", "v8"], max_size=2, limit=1)
    [pair] = records("show", clique.id, "--attribute", "role", "--db", db)
    assert (pair["u.role"], pair["v.role"]) == ("patient", None)
    shown = run("show", clique.id, "--attribute", "role", "-f", "table", "--db", db).stdout
    assert shown.splitlines()[1] == "v1 (patient), v8"


def test_the_mix_needs_an_attribute(ward):
    with pytest.raises(tcliques.Error, match="attribute"):
        ward.aggregate("mix")


def held(store):
    return sorted(map(tuple, map(dict.values, store.sql("SELECT * FROM attributes").to_pylist())))


def test_strangers_and_replacements_are_reported(db, tmp_path):
    store = tcliques.Store(db)
    store.ingest(PAPER)
    (tmp_path / "who.csv").write_text("id;role;ward\na;[b]x;1\nb;y;\nzed;y;2\na;other;1\n")
    messages = run("annotate", "who.csv", "--accept", "conflicts", "--db", db).stderr
    assert "1 name matched no vertex: 'zed'" in messages
    assert held(store) == [("a", "role", "[b]x"), ("a", "ward", "1"), ("b", "role", "y")]
    with pytest.warns(UserWarning, match="was replaced, for 'b'"):
        store.annotate(pd.DataFrame({"id": ["b", "c"], "role": ["z", "z"]}))
    assert held(store)[2:] == [("b", "role", "z"), ("c", "role", "z")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,x\nb,y\n", "has no header.*vertex,name1"),
        ("id,role\nx,1\n", "No name in the first column"),
        ("id,role\na,1,2\n", "line 2: the row has more cells"),
        ("id,role,role\na,1,2\n", "Name each once"),
        ("id\na\n", "no rows with a vertex and a value"),
    ],
)
def test_a_bad_table_changes_nothing(db, tmp_path, text, message):
    store = tcliques.Store(db)
    store.ingest(PAPER)
    (tmp_path / "who.csv").write_text(text)
    with pytest.raises(tcliques.Error, match=f"(?s){message}"):
        store.annotate("who.csv")
    assert held(store) == []


@pytest.mark.filterwarnings("ignore:Some names look alike")
def test_columns_name_a_table_without_a_header_and_values_outlive_an_append(db, tmp_path):
    store = tcliques.Store(db)
    store.ingest(PAPER)
    (tmp_path / "who.txt").write_text("a 1A F\nc 2B M\n")
    store.annotate("who.txt", columns="vertex,class,_")
    store.find([(9, "A", "a")], delta=2, append=True)
    assert held(store) == [("a", "class", "1A"), ("c", "class", "2B")]
    last = store.query(attribute="class", vertex="A").to_arrow().to_pylist()
    assert [(row["members"], row["class"]) for row in last] == [(["A", "a"], [None, "1A"])]
