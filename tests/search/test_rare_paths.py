"""The other ways that the code takes once there are many names, values or sizes, or a failure."""

import re
from collections import Counter
from itertools import combinations

import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, lines, multipartite, run

import tcliques
from tcliques.engines.compiled.threaded import CompiledSearch


@pytest.mark.parametrize("count", [8, 9, 30])
def test_a_search_for_any_of_many_vertices(count):
    rows, names = random_rows(4, 120, 2500, 20), [f"v{n}" for n in range(count)]
    everything = triples(tcliques.find(rows, 6))
    wanted = [clique for clique in everything if set(clique[2]) & set(names)]
    assert 0 < len(wanted) < len(everything) and max(len(clique[2]) for clique in wanted) > 2
    assert triples(tcliques.find(rows, 6, any_vertex=names)) == wanted


@pytest.mark.parametrize("count", [63, 64, 90])
def test_the_mix_of_an_attribute_with_many_values(count):
    store, values = tcliques.Store("x.sqlite"), {f"v{n}": f"w{n % count}" for n in range(110)}
    store.find(random_rows(4, 120, 2500, 20), delta=6)
    store.annotate([("id", "ward"), *values.items()])
    mixes = Counter(
        tuple(sorted({values[name] for name in clique.members if name in values}))
        for clique in store.query()
    )
    rows = store.aggregate("mix", attribute="ward").to_pylist()
    assert len(rows) == len(mixes)
    assert {tuple(row["values"]): row["cliques"] for row in rows} == mixes


def test_the_summary_groups_many_sizes_and_loses_none():
    rows = [(n, f"v{a}", f"v{b}") for n in range(2, 42) for a, b in combinations(range(n), 2)]
    summary = run("find", "-d", 0, "--no-store", input="t,u,v\n" + lines(rows)).stderr
    bars = [tuple(map(int, bar)) for bar in re.findall(r"(?m)^ *(\d+)-(\d+) +(\d+) ", summary)]
    assert [size for low, high, _ in bars for size in range(low, high + 1)] == list(range(2, 42))
    assert all(count == high - low + 1 for low, high, count in bars)


def test_a_search_that_is_cut_short_says_so():
    with pytest.warns(UserWarning, match="stopped after .* so there may be more"):
        tcliques.find(multipartite(30), 0, timeout=0.001).count()


def test_the_head_of_a_stream_does_not_wait_for_its_end():
    endless = ((10 * n, "a", "b") for n in range(10**12))
    assert [clique.end_time for clique in tcliques.follow(endless, 2).head(3)] == [2, 12, 22]


def test_a_failure_on_a_thread_of_the_search_reaches_the_caller(db, monkeypatch):
    def no_memory(search):
        raise MemoryError

    store = tcliques.Store(db)
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(CompiledSearch, "searcher", no_memory)
        store.find(PAPER, delta=2, threads=3)
    assert [found.status for found in store.runs()] == ["unfinished"]
    assert store.find(delta=2).cliques == 4
