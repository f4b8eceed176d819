"""What a date, `--delta all` and `--attribute` mean with no further flag."""

import networkx as nx
import pytest
from strategies import random_rows
from support import two_sided

import tcliques

pytestmark = two_sided
STAMPS = ["2025-02-28 23:59:59", "2025-03-01 00:00", "2025-03-30 23:59:59", "2025-03-31 00:00"]


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_to_means_the_end_of_a_day_or_a_month(db, zone):
    store = tcliques.Store(db)
    store.find([(t, "a", f"b{n}") for n, t in enumerate(STAMPS)], delta=0, zone=zone)
    for end, count in {"2025-02": 1, "2025-03-01": 2, "30 March 2025": 3, "2025-03": 4}.items():
        assert store.query(end=end).count() == len(tcliques.pairs(store, end=end)) == count
        assert len(tcliques.neighbors(store, "a", 0, end=end)) == count
    assert store.query(end="2025-03-30 00:00").count() == 2
    assert store.remove(start="2025-03-30", end="2025-03-30") == 1


def test_a_number_is_no_month():
    assert len(tcliques.pairs([(202503, "a", "b"), (202504, "a", "c")], end="202503")) == 1


def test_delta_all_gives_the_cliques_of_the_static_graph():
    rows = random_rows(4, 12, 40, 500)
    static = nx.find_cliques(nx.Graph([row[1:] for row in rows]))
    found = [clique.members for clique in tcliques.find(rows, "all")]
    assert sorted(found) == sorted(tuple(sorted(members)) for members in static)
    assert tcliques.find(rows, "all", lifetime="padded").count() > len(found)


def test_attributes_can_be_several_or_all(store):
    store.annotate([("a", "nurse", "2", "tall")], columns="vertex,role,floor,size")
    for asked, names in (
        (["role", "floor"], ["role", "floor"]),
        ("all", ["floor", "role", "size_value"]),
    ):
        assert store.query(attribute=asked).to_arrow().column_names[5:] == names
        assert store.aggregate("vertex", attribute=asked).column_names[5:] == names
    for ask in (lambda **how: store.aggregate("mix", **how), store.plot):
        with pytest.raises(tcliques.UsageError, match="goes by one attribute"):
            ask(attribute="all")
