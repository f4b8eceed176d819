"""The reference engine: its cliques, its calls, its pauses and how its work grows."""

import inspect
import pickle
import random
import sys
from itertools import combinations, product

import numpy as np
import pytest

from tcliques.core.batches import Batch
from tcliques.core.intervals import merge
from tcliques.core.links import NO_LINKS, Links
from tcliques.engines.interface import Position, Stretch
from tcliques.engines.reference import candidates, recursion
from tcliques.engines.reference.bron_kerbosch import ReferenceEngine
from tcliques.engines.reference.neighborhoods import NeighborhoodIndex
from tcliques.engines.reference.pivots import STRATEGIES
from tcliques.notices.errors import UsageError

FAR = 10**9
every_strategy = pytest.mark.parametrize("pivot", STRATEGIES)
every_pivoting = pytest.mark.parametrize("pivot", [name for name in STRATEGIES if name != "none"])


def stretch_of(contacts, delta, slack=1, frontier=FAR, **options):
    rows = np.array([(*sorted((u, v)), t, t + delta) for t, u, v in contacts])
    return Stretch(merge(Links(*rows.T), slack), frontier, delta, **options)


def random_stretch(seed, order=5, **options):
    rng = random.Random(seed)
    span = rng.choice([3, 8, 14])
    contacts = [
        (rng.randrange(span), *rng.sample(range(order), 2))
        for _ in range(rng.randint(order, 2 * order**2))
    ]
    return stretch_of(contacts, rng.randrange(4), rng.randrange(2), **options)


def listed(batch):
    groups = np.split(batch.members, batch.offsets[1:])[:-1]
    return list(zip((tuple(g.tolist()) for g in groups), batch.start, batch.end, strict=True))


def finish(searcher, position, stop):
    batches = [Batch()]
    while position.root < stop:
        batch, position = searcher.search(position, stop)
        batches.append(batch)
    return Batch.join(batches)


def run(stretch, pivot="1G"):
    search = ReferenceEngine(pivot).prepare(stretch)
    return finish(search.searcher(), Position(), search.roots)


def time_maximal(stretch):
    """Every choice of one link for each pair of a vertex set, such that they share an instant."""
    spans = {}
    for u, v, *span in zip(*(c.tolist() for _, c in stretch.links.present()), strict=True):
        spans.setdefault((u, v), []).append(span)
    vertices = sorted({v for pair in spans for v in pair})
    for size in range(2, len(vertices) + 1):
        for members in combinations(vertices, size):
            shared = [(-FAR, FAR)]
            for pair in combinations(members, 2):
                met = product(shared, spans.get(pair, []))
                shared = [(max(a, c), min(b, d)) for (a, b), (c, d) in met if a <= d and c <= b]
            yield from ((members, a - stretch.delta, b) for a, b in shared)


def brute_force(stretch):
    cliques = list(time_maximal(stretch))
    return sorted(
        (members, a, b)
        for members, a, b in cliques
        if len(members) >= stretch.min_size
        and b < stretch.frontier
        and not any(set(members) < set(more) and c <= a and b <= d for more, c, d in cliques)
    )


@pytest.fixture
def pairs_read(monkeypatch):
    """Grows by the length of each list that the index is asked to cut or cover."""
    lengths = []
    for name in ("delta_cut", "covered"):
        method = getattr(NeighborhoodIndex, name)

        def counted(self, pairs, center, method=method):
            lengths.append(len(pairs))
            return method(self, pairs, center)

        monkeypatch.setattr(NeighborhoodIndex, name, counted)
    return lengths


@every_strategy
def test_paper_example(pivot):
    stretch = stretch_of([(2, 0, 1), (3, 0, 1), (4, 0, 2), (5, 1, 2), (6, 0, 2)], delta=2)
    expected = [((0, 1), 0, 5), ((0, 1, 2), 3, 5), ((0, 2), 2, 8), ((1, 2), 3, 7)]
    assert sorted(listed(run(stretch, pivot))) == expected


@pytest.mark.parametrize("scan_limit", [0, candidates.SCAN_LIMIT])
@pytest.mark.parametrize("options", [{}, {"min_size": 4}, {"frontier": 6}])
def test_every_strategy_matches_brute_force(monkeypatch, scan_limit, options):
    monkeypatch.setattr(candidates, "SCAN_LIMIT", scan_limit)
    for seed in range(80):
        stretch = random_stretch(seed, **options)
        expected = brute_force(stretch)
        for pivot in STRATEGIES:
            assert sorted(listed(run(stretch, pivot))) == expected, (seed, pivot)


def test_without_pivots_each_time_maximal_clique_is_one_call():
    for seed in range(40):
        stretch = random_stretch(seed)
        vertices = len({*stretch.links.u, *stretch.links.v})
        assert run(stretch, "none").calls == 1 + vertices + len(list(time_maximal(stretch)))


@every_pivoting
def test_pivots_save_calls(pivot):
    stretch = random_stretch(5, order=10)
    assert run(stretch, pivot).calls < run(stretch, "none").calls


def test_counting_lists_nothing():
    counted, full = run(random_stretch(1, count_only=True)), run(random_stretch(1))
    assert (counted.count, counted.calls, len(counted.members)) == (full.count, full.calls, 0)


def test_no_links_no_roots():
    assert ReferenceEngine().prepare(Stretch(NO_LINKS, FAR, 2)).roots == 0


def test_unknown_strategy_names_the_known_ones():
    with pytest.raises(UsageError, match="none, 1A, 1G, MA, MG, MM"):
        ReferenceEngine("2G")


def test_engine_survives_pickling():
    assert pickle.loads(pickle.dumps(ReferenceEngine("MM"))) == ReferenceEngine("MM")


def test_clique_deeper_than_the_recursion_limit():
    stretch = stretch_of([(0, u, v) for u, v in combinations(range(200), 2)], delta=1)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 60)
    try:
        batch = run(stretch)
    finally:
        sys.setrecursionlimit(limit)
    assert listed(batch) == [(tuple(range(200)), -1, 1)]


@every_strategy
@pytest.mark.parametrize("seed", range(3))
def test_pausing_at_every_chance_changes_nothing(monkeypatch, pivot, seed):
    monkeypatch.setattr(candidates, "SCAN_LIMIT", 6)
    stretch = random_stretch(seed, order=8)
    whole = run(stretch, pivot)
    monkeypatch.setattr(recursion, "PAUSE_SECONDS", 0)
    paused = run(stretch, pivot)
    assert (listed(paused), paused.calls) == (listed(whole), whole.calls)


@every_strategy
def test_roots_can_be_searched_in_any_order(pivot):
    stretch = random_stretch(4, order=8)
    search = ReferenceEngine(pivot).prepare(stretch)
    searcher = search.searcher()
    backwards = [finish(searcher, Position(r), r + 1) for r in reversed(range(search.roots))]
    joined, whole = Batch.join(backwards[::-1]), run(stretch, pivot)
    assert (listed(joined), joined.calls) == (listed(whole), whole.calls)


def test_another_searcher_can_take_over_at_any_pause(monkeypatch):
    stretch = random_stretch(4, order=7)
    whole, search = run(stretch), ReferenceEngine().prepare(stretch)
    monkeypatch.setattr(recursion, "PAUSE_SECONDS", 0)
    searcher, position, done = search.searcher(), Position(), []
    while position.root < search.roots:
        batch, position = searcher.search(position, search.roots)
        done.append(batch)
        joined = Batch.join([*done, finish(search.searcher(), position, search.roots)])
        assert (listed(joined), joined.calls) == (listed(whole), whole.calls)


def test_emitted_runs_on_through_later_roots():
    stretch = random_stretch(4, order=7)
    whole, search = listed(run(stretch)), ReferenceEngine().prepare(stretch)
    for passed in range(len(whole) + 2):
        rest = finish(search.searcher(), Position(0, passed), search.roots)
        assert listed(rest) == whole[passed:]


def test_batches_stay_small_inside_one_root(monkeypatch):
    monkeypatch.setattr(recursion, "BATCH_MEMBERS", 20)
    monkeypatch.setattr(recursion, "PAUSE_SECONDS", 60)
    search = ReferenceEngine().prepare(stretch_of([(5 * t, 0, 1) for t in range(100)], delta=1))
    batch, position = search.searcher().search(Position(), search.roots)
    assert (batch.count, position) == (10, Position(0, 10))


@every_pivoting
def test_meeting_takes_work_linear_in_its_links(pairs_read, pivot):
    stretch = stretch_of([(0, u, v) for u, v in combinations(range(150), 2)], delta=5)
    assert run(stretch, pivot).count == 1
    assert sum(pairs_read) < 10 * len(stretch.links)


@pytest.mark.parametrize("pivot", ["none", "1G", "MG", "MM"])
@pytest.mark.parametrize("delta", [0, 10**6])
@pytest.mark.parametrize("leaves", [3, 2000])
def test_hubs_take_work_linear_in_their_links(pairs_read, pivot, delta, leaves):
    contacts = [(2 * t, hub, 3 + t % leaves) for t in range(2000) for hub in (0, 1)]
    lasting = [(t, u, v) for t in range(4000) for u, v in [(0, 1), (0, 2), (1, 2)]]
    stretch = stretch_of(contacts + lasting, delta)
    assert run(stretch, pivot).count == 1 + (leaves if delta else 2000)
    assert sum(pairs_read) < 10 * len(stretch.links)
