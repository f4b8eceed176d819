"""Estimates of the number of cliques, and what is done with them."""

import shutil
from itertools import combinations
from itertools import count as counting
from types import SimpleNamespace

import numpy as np
import pytest
from oracle import triples
from strategies import random_rows
from support import graph_from, multipartite

import tcliques
from tcliques.engines.compiled.threaded import CompiledSearch
from tcliques.engines.interface import Position, Stretch
from tcliques.graph.model import Model
from tcliques.graph.sweep import all_links
from tcliques.notices.mentions import for_shell
from tcliques.notices.observer import Observer, observing
from tcliques.options.searching import ModelOptions
from tcliques.search import forecast
from tcliques.search.checkpoint import ALWAYS
from tcliques.search.request import Parameters
from tcliques.search.survey import Survey, Work
from tcliques.tools.scratch import Scratch


@pytest.fixture(autouse=True)
def _steady_clock(monkeypatch):
    """How much is sampled must not depend on the load."""
    ticks = counting(step=2e-5)
    monkeypatch.setattr("tcliques.engines.compiled.sampling.perf_counter", lambda: next(ticks))


def search_of(rows, delta, min_size=2):
    with Scratch() as scratch, graph_from(rows, scratch) as graph:
        [(links, frontier)] = all_links(graph, graph.outline, Model(delta))
    return CompiledSearch(Stretch(links, frontier, delta, min_size, count_only=True))


@pytest.mark.parametrize("min_size", [2, 5])
def test_probes_are_exact_with_enough_paths_and_right_on_average_with_one(min_size):
    rows = random_rows(1, 25, 700, 30)
    search = search_of(rows, 12, min_size)
    prober, roots = search.prober(), range(search.roots)
    count = tcliques.find(rows, 12, min_size=min_size).count()
    assert sum(prober.probe(root, 1e18, 0)[0] for root in roots) == count
    seeds = iter(np.random.default_rng(0).integers(2**63, size=100 * search.roots).tolist())
    guesses = [sum(prober.probe(root, 1, next(seeds))[0] for root in roots) for _ in range(100)]
    assert len(set(guesses)) > 1
    assert np.mean(guesses) == pytest.approx(count, rel=0.05)


def test_probes_go_through_nodes_too_wide_for_a_tile():
    crowd = [(t, hub, f"c{n}") for n in range(1500) for t, hub in ((1, "a"), (2, "b"))]
    search = search_of([(0, "a", "b"), *crowd, *((2, f"c{n}", f"c{n + 1}") for n in range(99))], 5)
    batch, _ = search.searcher().search(Position(), 1)
    assert search.prober().probe(0, 1e18, 0)[0] == batch.count > 1400
    assert search.prober().probe(0, 100, 1)[0] == pytest.approx(batch.count, rel=0.1)


QUIET = random_rows(2, 300, 20_000, 10_000)


@pytest.mark.parametrize(
    "model", [{}, {"gamma": 2}, {"lifetime": (4000, 9500)}, {"time_model": "continuous"}]
)
def test_a_survey_finds_a_burst_in_a_quiet_stream(model):
    rows = QUIET + multipartite(11, 9000) + multipartite(11, 9001)
    with Scratch() as scratch, graph_from(rows, scratch) as graph:
        parameters = Parameters(Model.of(ModelOptions(20, **model), graph.outline))
        survey = Survey(graph, graph.outline, parameters, 10**6)
        survey.run(1000, -ALWAYS)
    count = tcliques.find(rows, 20, **model).count()
    assert count / 3 < survey.between(-ALWAYS, ALWAYS, Work()).cliques < 3 * count
    assert survey.between(-ALWAYS, 8900, Work()).cliques < count / 3


@pytest.mark.parametrize("delta", [0, 20])
def test_one_cell_stands_for_all_of_an_even_stream(delta):
    with Scratch() as scratch, graph_from(QUIET, scratch) as graph:
        survey = Survey(graph, graph.outline, Parameters(Model(delta)), 10**6)
        survey.sample_next(1)
    whole = survey.between(-ALWAYS, ALWAYS, Work())
    assert whole.edges == graph.outline.edges
    assert whole.cliques == pytest.approx(tcliques.find(QUIET, delta).count(), rel=0.1)


class Listener(Observer):
    """Stops the search at its first warning."""

    def __init__(self):
        self.expected = []

    def expect(self, count, seconds):
        self.expected.append(count)

    def warning(self, text):
        raise UserWarning(text)


@pytest.fixture
def impatient(monkeypatch):
    for name in ("PATIENCE", "REFRESH", "SLOW_STRETCH", "SLOW_PER_LINK", "SETTLED_AFTER"):
        monkeypatch.setattr(forecast, name, 0)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_huge_result_is_announced_with_the_filters(impatient, threads):
    with observing(Listener()), pytest.raises(UserWarning, match="trillion cliques") as warning:
        tcliques.find(multipartite(30), 0, threads=threads).count()
    for flag in ("--min-duration", "--vertex", "--at", "--sort size --limit N", "--min-size"):
        assert flag in for_shell(str(warning.value))
    assert "disk" not in str(warning.value)


def test_a_result_that_will_not_fit_is_announced(impatient, db, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=2 * 10**6))
    with observing(Listener()), pytest.raises(UserWarning, match=r"will not fit.* 2 MB is free"):
        tcliques.Store(db).find(multipartite(15), delta=0)


def test_estimating_changes_no_result(request, short_stretches):
    rows = random_rows(3, 12, 300, 100) + [(50, *pair) for pair in combinations("abcdef", 2)]
    plain = list(tcliques.find(rows, 8))
    request.getfixturevalue("impatient")
    with observing(listener := Listener()):
        assert list(tcliques.find(rows, 8)) == plain
    assert listener.expected[-1] == pytest.approx(len(triples(plain)), rel=0.1)


def test_a_short_or_bounded_search_does_not_estimate(request, monkeypatch):
    with observing(listener := Listener()):
        monkeypatch.setattr(forecast, "PATIENCE", 10**6)
        tcliques.find(multipartite(5), 0).count()
        request.getfixturevalue("impatient")
        assert len(list(tcliques.find(multipartite(30), 0).head(3))) == 3
    assert not listener.expected
