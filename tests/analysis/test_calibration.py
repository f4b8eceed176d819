"""A quick part of benchmarks/calibration.py: no false alarm comes often and in silence."""

import importlib
from collections import Counter, defaultdict
from itertools import permutations

import numpy as np
import pytest
from strategies import random_rows
from support import ROOT

import tcliques
from tcliques.analysis.chance.timing import DailyClock, Timetable
from tcliques.core.edges import Edges
from tcliques.time.timeaxis import TimeAxis


@pytest.fixture
def trials(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    calibration = importlib.import_module("benchmarks.calibration")
    cases = {case.name: case for case in calibration.CASES}

    def made(name, shuffle, count, planted=False, **test):
        rows = (calibration.simulated(cases[name], seed, planted) for seed in range(count))
        return [
            calibration.trial(cases[name], own, n, shuffle, **test) for n, own in enumerate(rows)
        ]

    return made


@pytest.mark.compiled
@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "shuffle"),
    [
        ("badges, hours that change each day", "times"),
        ("birds, their own hours", "visits"),
        ("collars, a waterhole", "days"),
    ],
)
def test_false_alarms_are_rare_and_a_planted_trio_is_found(trials, name, shuffle):
    assert sum(trial.alarm for trial in trials(name, shuffle, 8, deltas=3)) <= 2
    assert sum(trial.found for trial in trials(name, shuffle, 4, planted=True)) >= 2


@pytest.mark.compiled
def test_shift_warns_of_a_rhythm_and_days_of_timetables_that_differ(trials):
    assert all(trial.doubted for trial in trials("badges, their own hours", "shift", 2))
    assert all(trial.doubted for trial in trials("badges, another busy hour each day", "days", 2))
    assert not all(trial.doubted for trial in trials("badges, a lunch hour", "days", 3))


def test_the_bunching_of_runs_is_that_of_its_formula():
    rows = sorted(
        (t, *sorted(int(n[1:]) for n in pair)) for t, *pair in random_rows(4, 4, 300, 20_000)
    )
    latest, starts = defaultdict(lambda: -999), Counter()
    for t, u, v in rows:
        starts[t // 1800] += t - latest[u, v] > 301
        latest[u, v] = t
    edges = Edges(*np.array(rows).T.copy())
    assert Timetable.of(TimeAxis(), 300).statistic(edges) == sum(n * n for n in starts.values())


def test_a_near_grid_is_no_harm_if_delta_spans_it():
    rows = [(600 * t + n % 7, u, v) for n, (t, u, v) in enumerate(random_rows(1, 3, 300, 100))]
    rows = list({(t // 600, *sorted(pair)): (t, *pair) for t, *pair in rows}.values())
    with pytest.raises(tcliques.UsageError, match="resolution='10m' round='nearest'"):
        tcliques.chance(rows, "1m", shuffle="shift", rounds=1)
    assert len(tcliques.chance(rows, "10m", shuffle="shift", rounds=1))


def test_the_likeness_of_days_is_that_of_its_formula():
    rows = sorted(
        (t, *sorted(int(n[1:]) for n in pair)) for t, *pair in random_rows(4, 4, 900, 250_000)
    )
    pairs = defaultdict(set)
    for t, u, v in rows:
        pairs[t // 86_400, t % 86_400 // 1800].add((u, v))
    n = np.array([[len(pairs[day, half]) for half in range(48)] for day in range(3)])
    days = list(permutations(n, 2))
    right = sum(one @ other for one, other in days) / sum(
        one.sum() * other.sum() for one, other in days
    )
    clock = DailyClock.of(TimeAxis(), 0, 250_000)
    assert clock.statistic(Edges(*np.array(rows).T.copy())) == pytest.approx(right)
