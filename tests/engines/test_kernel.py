"""The compiled engine on graphs too large for the oracle."""

from itertools import combinations

import numpy as np
import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, ROOT, multipartite

import tcliques
from tcliques.core.links import Links
from tcliques.engines.compiled.clique_kernel import use_vectors
from tcliques.engines.compiled.threaded import CompiledSearch, kernel_is_built
from tcliques.engines.interface import Position, Stretch
from tcliques.tools import scratch
from tcliques.tools.kernels import KERNELS, is_compiled


def test_the_kernels_are_compiled():
    sources = (ROOT / "tcliques").rglob("*_kernel.*")
    stems = {str(path.relative_to(ROOT / "tcliques")).partition("_kernel")[0] for path in sources}
    assert {stem.replace("/", ".") for stem in stems if "__pycache__" not in stem} == set(KERNELS)
    assert kernel_is_built()
    assert is_compiled(*KERNELS)


@pytest.mark.parametrize("missing", KERNELS)
def test_any_missing_kernel_is_named_in_a_warning(missing, monkeypatch):
    monkeypatch.setattr(scratch, "is_compiled", lambda name: name != missing)
    scratch._warn_of_missing_kernels.cache_clear()
    with pytest.warns(UserWarning, match=rf"kernel was not built .*\({missing.split('.')[-1]}\)"):
        tcliques.stats(PAPER)


@pytest.mark.parametrize(("delta", "width"), [(0, 4), (5, 40), (400, 3000)])
def test_it_agrees_with_the_reference_engine(delta, width):
    rows = random_rows(1, 30, 1500, width)
    assert triples(tcliques.find(rows, delta)) == triples(tcliques.find(rows, delta, pivot="1G"))


@pytest.mark.parametrize("size", [16, 32])
def test_narrower_vectors_give_the_same_result(size):
    rows = random_rows(7, 90, 3500, 12)
    widest = tcliques.find(rows, 10).to_arrow()
    try:
        assert use_vectors(size) <= size
        assert tcliques.find(rows, 10).to_arrow().equals(widest)
    finally:
        use_vectors(64)


@pytest.mark.parametrize("min_size", [2, 5])
def test_tiles_wide_enough_to_shrink(min_size):
    rows = random_rows(8, 200, 3000, 10)
    rows += [(t, hub, f"v{n}") for t, hub in enumerate("ab") for n in range(200)] + [(0, "a", "b")]
    found = (tcliques.find(rows, 9, min_size=min_size, pivot=pivot) for pivot in (None, "1G"))
    assert triples(next(found)) == triples(next(found))


def test_ids_and_order_do_not_depend_on_threads_or_stretches(request):
    rows = random_rows(2, 40, 4000, 300) + multipartite(8, t=150)
    first = tcliques.find(rows, 30, threads=1).to_arrow()
    assert first["id"].to_pylist() == list(range(1, len(first) + 1))
    for threads in (2, 7):
        assert tcliques.find(rows, 30, threads=threads).to_arrow().equals(first)
    request.getfixturevalue("short_stretches")
    assert tcliques.find(rows[::-1], 30).to_arrow().equals(first)


def test_a_meeting_of_500_is_one_clique():
    rows = [(7, u, v) for u, v in combinations(range(500), 2)]
    [clique] = tcliques.find(rows, 0)
    assert clique.members == tuple(sorted(map(str, range(500))))


def test_a_hub_with_200_000_contacts():
    rows = [(n % 10, "hub", n) for n in range(200_000)]
    assert tcliques.find(rows, 10).count() == 200_000


@pytest.mark.parametrize("hub_time", [0, 2, 4])
def test_hubs_that_share_more_neighbors_than_the_table_seats(hub_time):
    rows = [(hub_time, u, v) for u, v in combinations(["a", "b", "m", "z"], 2)]
    rows += [(t + 1, hub, f"leaf{n}") for n in range(3000) for t, hub in enumerate("abm")]
    rows += [(n % 5, "z", f"leaf{n}") for n in range(0, 3000, 2)]
    rows += [(n % 4, f"leaf{n}", f"leaf{n + step}") for n in range(0, 2990, 3) for step in (1, 2)]
    assert triples(tcliques.find(rows, 6)) == triples(tcliques.find(rows, 6, pivot="1G"))


def test_more_triangles_than_the_table_seats():
    rows = random_rows(3, 3000, 3000, 20)
    rows += [(t + k % 3, f"v{k}", name) for k, (t, *pair) in enumerate(rows) for name in pair]
    assert triples(tcliques.find(rows, 8)) == triples(tcliques.find(rows, 8, pivot="1G"))


def test_one_huge_root_comes_in_bounded_batches():
    rows = multipartite(13, t=1)
    everyone = {name for row in rows for name in row[1:]}
    rows += [(0, "a", "b")] + [(1, hub, name) for hub in "ab" for name in everyone]
    sizes = [len(batch) for batch in tcliques.find(rows, 1, min_size=15).batches()]
    assert sum(sizes) == 3**13
    assert max(sizes) < 200_000


def test_min_size_prunes_the_search():
    store, rows = tcliques.Store(), random_rows(4, 60, 5000, 100)
    everything = store.find(rows, delta=20)
    kept = store.query(min_size=7).count()
    large = store.find(delta=20, min_size=7)
    assert large.cliques == kept > 0
    assert large.calls < everything.calls / 2


@pytest.mark.parametrize("candidates", [63, 64, 65, 128])
def test_sets_of_candidates_that_fill_their_last_word(candidates):
    rows = [(0, "a", "b")] + [(1, hub, f"v{n}") for hub in "ab" for n in range(candidates)]
    rows += [(t + 1, u, v) for t, u, v in random_rows(5, candidates, 6 * candidates, 3)]
    assert triples(tcliques.find(rows, 5)) == triples(tcliques.find(rows, 5, pivot="1G"))


@pytest.mark.parametrize("wide", [False, True])
def test_a_root_that_is_split_gives_the_same_cliques_in_the_same_order(wide):
    """The root x, y has 3 ** 12 cliques, and if `wide` too many candidates for a tile."""
    others = [(1, u, v) for _, u, v in multipartite(12)]
    names = sorted({name for edge in others for name in edge[1:]}) + [
        f"w{n}" for n in range(1100 * wide)
    ]
    rows = [(0, "x", "y"), *others, *((1, end, name) for end in "xy" for name in names)]
    alone, shared = (tcliques.find(rows, 1, min_size=3, threads=n) for n in (1, 3))
    assert shared.to_arrow().equals(alone.to_arrow())
    store = tcliques.Store()
    for most in (200_000, None):
        store.find(rows, delta=1, min_size=3, threads=3, max_cliques=most)
    assert store.query().to_arrow().equals(alone.to_arrow())


def test_the_parts_of_a_root_make_up_the_rest_of_it():
    names = sorted({name for edge in multipartite(13) for name in edge[1:]})
    u, v = np.array(
        [[names.index(name) for name in edge[1:]] for edge in multipartite(13)], np.int32
    ).T
    links = Links(u.copy(), v.copy(), *np.zeros((2, len(u)), np.int64))
    search = CompiledSearch(Stretch(links, frontier=1, delta=0))
    _, reached = (first := search.searcher()).search(Position(), 1)
    counts = [search.searcher().search_part(0, path)[0].count for path in first.split()]
    assert reached.root == 0
    assert reached.emitted + sum(counts) == 3**11
