"""No hash makes two different things one."""

from itertools import combinations

import numpy as np

import tcliques
from tcliques.core.batches import Batch
from tcliques.core.packing import Packer
from tcliques.core.set_hashes import set_hashes, words_of
from tcliques.tools.row_index import RowIndex


def test_all_pairs_of_many_vertices_differ_in_either_half():
    members = np.column_stack(np.triu_indices(1750, 1)).ravel()
    for half in set_hashes(np.arange(0, len(members) + 1, 2), members):
        assert np.diff(np.sort(half)).all()


def test_packed_cliques_have_the_same_hashes():
    sets = [*combinations(range(9), 3), tuple(range(100))]
    offsets = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    members, zeros = np.concatenate(sets, dtype=np.int32), np.zeros(len(sets), np.int64)
    packed = Packer().pack(zeros, Batch(len(sets), 0, zeros, zeros, offsets, members))
    assert np.array_equal(packed.hashes(words_of(np.arange(100))), set_hashes(offsets, members))


def test_rows_that_share_a_hash_are_told_apart(monkeypatch):
    monkeypatch.setattr("tcliques.tools.row_index.mixed", lambda columns: columns[0] % 2)
    index = RowIndex(np.array([[0, 2, 1], [7, 7, 7]]))
    given, ours = index.matches(np.array([[2, 4, 1, 1], [7, 7, 7, 8]]))
    assert (given.tolist(), ours.tolist()) == ([0, 2], [1, 2])
    assert RowIndex(np.empty((2, 0), np.int64)).has(np.ones((2, 1), np.int64)).tolist() == [False]


def test_a_pair_is_not_expected_to_meet_as_often_as_another():
    rows = [(0, f"v{n:04}", f"v{n + 1:04}") for n in range(0, 1800, 2)]
    rows += [(100 * day, "v0504", "v1658") for day in range(22)] + [(50, "v0449", "v1713")]
    options = {"shuffle": "shift", "block": "all", "per": 100, "rounds": 3, "columns": "t,u,v"}
    table = tcliques.chance(rows, 200, groups=True, size=2, vertex="v0449", **options)
    expected = {tuple(row["members"]): row["expected"] for row in table.to_pylist()}
    assert expected["v0449", "v1713"] == 1
