"""The compiled engine on graphs too large for the oracle."""

from itertools import combinations

import numpy as np
import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, ROOT, multipartite, two_sided

import tcliques
from tcliques.core.batches import Batch
from tcliques.core.links import Links
from tcliques.engines.compiled.threaded import CompiledEngine, CompiledSearch, kernel_is_built
from tcliques.engines.interface import Position, Stretch
from tcliques.engines.reference.bron_kerbosch import ReferenceEngine
from tcliques.engines.schedule import search_in_order
from tcliques.tools import scratch
from tcliques.tools.kernels import KERNELS, is_compiled


@pytest.fixture
def use_vectors():
    from tcliques.engines.compiled import clique_kernel  # an install may lack it

    yield clique_kernel.use_vectors
    clique_kernel.use_vectors(64)


def test_the_kernels_are_compiled():
    sources = (ROOT / "tcliques").rglob("*_kernel.*")
    stems = {
        path.relative_to(ROOT / "tcliques").as_posix().partition("_kernel")[0] for path in sources
    }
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
def test_narrower_vectors_give_the_same_result(size, use_vectors):
    rows = random_rows(7, 90, 3500, 12)
    widest = tcliques.find(rows, 10).to_arrow()
    assert use_vectors(size) <= size
    assert tcliques.find(rows, 10).to_arrow().equals(widest)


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


@two_sided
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


@pytest.mark.thorough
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


def aged_crowd(instants, candidates):
    """The root a, b, whose candidates' links begin within so many instants of its own."""
    rng = np.random.default_rng(candidates)
    crowd = [(0, 1), *((hub, n) for hub in (0, 1) for n in range(2, candidates + 2))]
    chance = min(0.5, 9 / candidates)
    crowd += [pair for pair in combinations(range(2, candidates + 2), 2) if rng.random() < chance]
    begin = rng.choice([0, 1, 2, instants // 2, instants - 2, instants - 1], len(crowd))
    begin[0] = 0
    end = instants + rng.integers(2, size=len(crowd))
    links = Links(*np.array(crowd, np.int32).T.copy(), begin, end)
    apart = np.arange(instants, dtype=np.int32)  # strangers, who make each instant count
    strangers = Links(2000 + apart, 10**5 + apart, apart.astype(np.int64), apart + np.int64(10**6))
    return links, Links.join([links, strangers])


def listed(engine, links, min_size):
    search = engine.prepare(Stretch(links, 10**6, 0, min_size))
    batch = Batch.join([batch for batch, _ in search_in_order(engine, search, 0, 10**8)])
    members = map(tuple, np.split(batch.members, batch.offsets[1:-1]))
    return list(zip(batch.start, batch.end, members, strict=True))


@pytest.mark.parametrize("min_size", [2, 5])
@pytest.mark.parametrize("candidates", [16, 17, 65, 129, 300])
def test_every_type_of_age_and_size_of_vector_gives_the_same_cliques(
    candidates, min_size, use_vectors
):
    engine = CompiledEngine(1)
    for instants in (127, 128, 16383, 16384):  # on both sides of each type's limit
        alone, among_strangers = aged_crowd(instants, candidates)
        expected = listed(engine, alone, min_size)
        for size in (16, 32, 64):
            use_vectors(size)
            assert listed(engine, among_strangers, min_size) == expected
    assert sorted(expected) == sorted(listed(ReferenceEngine("1G"), alone, min_size)) != []


@pytest.mark.parametrize("spread", [1, 40, 2**61])
def test_links_take_their_turns_by_end_and_pair_however_they_come(spread):
    rng = np.random.default_rng(spread)
    u = rng.permutation(5000).astype(np.int32)
    end = rng.choice(rng.integers(-spread, spread, 30), 5000) + rng.integers(2, size=5000)
    links = Links(u, u + 5000, end - rng.integers(3, size=5000), end)
    search = CompiledSearch(Stretch(links, frontier=2**62, delta=0))
    batch, _ = search.searcher().search(Position(), search.roots)
    order = np.lexsort([u, end])
    assert batch.members[::2].tolist() == u[order].tolist()
    assert batch.start.tolist() == links.begin[order].tolist()
