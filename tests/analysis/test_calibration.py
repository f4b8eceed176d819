"""A quick part of benchmarks/calibration.py: no false alarm comes often and in silence."""

import importlib
from collections import defaultdict
from itertools import permutations

import numpy as np
import pytest
from strategies import random_rows
from support import ROOT

import tcliques
from tcliques.analysis.chance.timing import DailyClock
from tcliques.core.edges import Edges
from tcliques.time.timeaxis import TimeAxis


@pytest.fixture
def trials(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    calibration = importlib.import_module("benchmarks.calibration")
    cases = {case.name: case for case in calibration.CASES}
    return lambda name, shuffle, count, planted=False: [
        calibration.trial(cases[name], shuffle, planted, seed) for seed in range(count)
    ]


@pytest.mark.compiled
@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "shuffle"),
    [
        ("badges, a lunch hour", "days"),
        ("12 birds, a morning peak", "visits"),
        ("collars", "shift"),
    ],
)
def test_false_alarms_are_rare_and_a_planted_trio_is_found(trials, name, shuffle):
    null = trials(name, shuffle, 8)
    assert sum(trial.by_count for trial in null) <= 2
    assert sum(trial.by_groups for trial in null) <= 2
    assert sum(trial.doubted for trial in null) <= 2
    assert all(trial.by_groups for trial in trials(name, shuffle, 2, planted=True))


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["badges, their own hours", "collars, up to a minute late"])
def test_shift_warns_of_a_rhythm_and_stops_near_a_grid(trials, name):
    assert all(trial.doubted for trial in trials(name, "shift", 2))


def test_a_near_grid_is_no_harm_if_delta_spans_it():
    rows = [(600 * t + n % 7, u, v) for n, (t, u, v) in enumerate(random_rows(1, 3, 300, 100))]
    rows = list({(t // 600, *sorted(pair)): (t, *pair) for t, *pair in rows}.values())
    with pytest.raises(tcliques.UsageError, match="resolution='10m' round='nearest'"):
        tcliques.chance(rows, "1m", rounds=1)
    assert len(tcliques.chance(rows, "10m", rounds=1))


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
    assert clock.likeness(Edges(*np.array(rows).T.copy())) == pytest.approx(right)
