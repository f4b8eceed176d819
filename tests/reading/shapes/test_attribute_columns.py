import pytest
from reading.harness import INPUTS, read

import tcliques

ROLES = "t,u,v,u.role,v.role"
FIRST = [(1, "a", "b", "NUR", "PAT"), (2, "b", "c", "PAT", ""), (2, "x", "x", "MED", "MED")]
LATER = [(3, "c", "x", "ADM", ""), (4, "a", "c", "MED", "ADM")]


def held(store):
    return {
        row["vertex"]: row["value"] for row in store.sql("SELECT * FROM attributes").to_pylist()
    }


@pytest.mark.parametrize("followed", [False, True])
def test_values_arrive_with_each_input_and_conflicts_are_doubted(db, followed):
    store = tcliques.Store(db)

    def add(rows, **how):
        if followed:
            list(store.follow(rows, 1, columns=ROLES, **how))
        else:
            store.ingest(rows, columns=ROLES, **how)

    add(FIRST)
    assert held(store) == {"a": "NUR", "b": "PAT"}
    with pytest.raises(tcliques.InputError, match="of 'a' is 'NUR' and then 'MED'"):
        add(LATER, append=True)
    assert held(store) == {"a": "NUR", "b": "PAT"}
    add(LATER, append=True, accept="conflicts")
    assert held(store) == {"a": "NUR", "b": "PAT", "c": "ADM", "x": "MED"}


def test_values_join_the_edges_that_a_store_already_holds():
    store = tcliques.Store("s.sqlite")
    store.ingest(FIRST)
    store.ingest(FIRST, columns=ROLES)
    assert held(store) == {"a": "NUR", "b": "PAT"}
    store.ingest([(*row[:3], "Z", "Z") for row in FIRST], columns=ROLES, replace=True)
    assert held(store) == dict.fromkeys("abc", "Z")


def test_the_notice_says_how_to_keep_them(file):
    assert len(read(INPUTS / "sociopatterns.tsv").notices) == 1  # it has no header to go by
    path = file("t,i,j,class_i,class_j\n1,a,b,X,Y\n2,b,c,Y,X\n3,c,a,X,X\n")
    roles = "t=t,u=i,v=j,u.class=class_i,v.class=class_j"
    assert f"--columns {roles}" in read(path).notices[-1]
    assert list(read(path, columns=roles).batches[0].attributes) == ["class"]
    assert len(read(file("t,i,j,p,q\n1,a,b,X,Y\n2,b,c,X,X\n3,c,a,Y,Z\n")).notices) == 1
