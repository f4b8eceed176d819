"""No output has a column twice, whatever an attribute is called."""

from itertools import combinations, product
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import tcliques
from tcliques.cli.printing import with_row_numbers
from tcliques.output.terminal.readable import readable

VALUE = "a value of the attribute"
ROWS = [(t, u, "oak") for t in (0, 40) for u in "abc"] + [(9, "a", "ash"), (99, "d", "ash")]


def exported(store, **options):
    store.export("out.parquet", force=True, **options)
    return pq.read_table(Path("out.parquet"))


def outputs(store, name):
    """Every table that can have an attribute's column. A new one belongs here."""
    asked = {"attribute": name, "contacts": True}
    [listed] = store.query(**asked).batches()
    [plain] = store.query(attribute=name).batches()
    yield from (listed, readable(listed), readable(plain), with_row_numbers(listed))
    yield pa.table(store.query(**asked).to_polars(per_member=True))
    yield from (store.aggregate(by, **asked) for by in ("vertex", "pair", "group"))
    yield from (exported(store, by=by, per_member=True, **asked) for by in (None, "group"))
    recurring = {"min_occasions": 1, "per": "place", **asked}
    yield tcliques.groups(store, 0, **recurring)
    yield tcliques.pairs(store, attribute=name)
    yield store.show(1, attribute=name)
    yield tcliques.communities(store, 0, **asked)
    yield tcliques.communities(store, 0, per_member=True, attribute=name)
    yield tcliques.chance(store, 0, shuffle="shift", cliques=True, rounds=1, block="all", **asked)


def test_an_attribute_can_have_the_name_of_any_column():
    store = tcliques.Store("store.sqlite")
    store.find(ROWS, delta=0, columns="t,u,place", together=0)
    store.annotate([("a", VALUE)], columns="vertex,role")
    usual = list(outputs(store, "role"))
    names = sorted({name for table in usual for name in table.column_names if "role" not in name})
    store.annotate([("a", *[VALUE] * len(names))], columns=["vertex", *names])
    assert {"p", "block", "row", "fewest", "observed", "group"} <= set(names)
    for name in names:
        for table, like in zip(outputs(store, name), usual, strict=True):
            assert all(a != b for a, b in combinations(table.column_names, 2)), name
            assert table.num_columns == like.num_columns, name
            for own in (own for own in like.column_names if "role" not in own):
                assert table[own].to_pylist() == like[own].to_pylist(), (name, own)


def test_columns_stand_with_their_kin():
    store = tcliques.Store("store.sqlite")
    store.find(ROWS, delta=0, columns="t,u,place", together=0)
    store.annotate([("a", VALUE)], columns="vertex,role")
    shown = store.show(1, attribute="role").column_names
    assert shown[-4:] == ["places", "contact_places", "u.role", "v.role"]
    store, fixes = tcliques.Store("fixes.sqlite"), product(range(3), "ab", [1], [2])
    store.find(list(fixes), delta=0, columns="t,u,x,y", radius=5)
    members = exported(store, per_member=True, contacts=True).column_names
    assert members[-4:] == ["fewest_contacts", "x", "y", "vertex"]
    tested = tcliques.chance(
        store, 0, shuffle="shift", cliques=True, rounds=1, block="all", contacts=True
    )
    assert " fewest_contacts x y p " in " ".join(tested.column_names)
    assert " gamma once_per engine " in " ".join(vars(store.runs()[0]))
