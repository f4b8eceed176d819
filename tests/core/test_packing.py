"""Cliques of any size come back from their palettes, with or without the kernels."""

import random
from itertools import combinations

import numpy as np
import pytest
from oracle import triples
from strategies import random_rows

import tcliques
from tcliques.core.batches import Batch
from tcliques.core.packing import Packer
from tcliques.tools.kernels import is_compiled


@pytest.mark.parametrize("sizes", [(1, 5), (28, 34), (58, 66), (150, 153)])
def test_packing_loses_nothing(sizes, without_kernels):
    rng, cliques = random.Random(sizes[0]), []
    for _ in range(20):
        near = rng.sample(range(300), sizes[1] + rng.choice([0, 3, 70]))
        cliques += [sorted(rng.sample(near, rng.randint(*sizes))) for _ in range(rng.randrange(40))]
    offsets = np.cumsum([0, *map(len, cliques)], dtype=np.int32)
    times = np.arange(len(cliques))
    batch = Batch(len(cliques), 0, times, times, offsets, np.concatenate(cliques, dtype=np.int32))
    packed = Packer().pack(times, batch)
    assert packed.batch().members.tolist() == batch.members.tolist()
    assert len(packed.bounds) < len(cliques) or not is_compiled("core.packing")
    without_kernels()
    assert packed.batch().members.tolist() == batch.members.tolist()


def crowd():
    """Cliques of about 70 that differ in a few members, among small ones."""
    pairs = [(u, v) for u, v in combinations(range(76), 2) if not (v < 12 and u // 2 == v // 2)]
    return [(t, f"c{u}", f"c{v}") for t in (0, 50) for u, v in pairs] + random_rows(1, 9, 200, 60)


def answers(store):
    tables = [store.aggregate(by) for by in ("vertex", "group")]
    tables += [store.query(vertex=["c0", "c75"]).to_arrow(), store.query(sort="size").to_arrow()]
    tables.append(store.sql("SELECT * FROM clique_members ORDER BY 1, 2, 3"))
    return [table.to_pylist() for table in tables]


def test_large_cliques_answer_every_query(db, without_kernels):
    store = tcliques.Store(db)
    store.find(crowd(), delta=2)
    assert triples(store.query()) == triples(tcliques.find(crowd(), 2))
    compiled = answers(store)
    assert len(compiled[2]) == 64
    assert [tuple(row.values())[1:] for row in compiled[4]] == [
        (clique.id, member) for clique in store.query() for member in clique.members
    ]
    without_kernels()
    assert answers(store) == compiled


def test_everything_works_without_a_compiler(db, without_kernels):
    rows = random_rows(2, 9, 300, 60)
    expected = triples(tcliques.find(rows, 4))
    without_kernels()
    with pytest.warns(UserWarning, match="not built"):
        tcliques.Store(db).find(rows, delta=4)
    assert triples(tcliques.Store(db).query()) == expected


def test_deleted_cliques_leave_no_blocks(db):
    store = tcliques.Store(db)
    store.find(random_rows(2, 9, 300, 60), delta=4)
    store.delete_run(1)
    assert store.sql("SELECT count(*) AS n FROM _blocks").to_pylist() == [{"n": 0}]
