"""How often each shuffle gives a false alarm, and how often it finds a trio that was planted."""

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

import tcliques
from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goal, Goals
from benchmarks.inputs.simulated import TRIO, badges, collars, feeders, mail

SMALL_P, ROUNDS, MOST_ALARMS = 0.05, 19, 0.1
BADGES = {"delta": ["5m", "1m", "15m"], "columns": "t,u,v"}
MAIL = {"delta": ["15m", "5m", "10m"], "columns": "t,u,v"}
REPLIES = MAIL | {"mutual": "15m"}
FEEDERS = {"delta": ["1m", "10s", "5m"], "columns": "t,u,place", "together": 10}
HERD = {"delta": [0, "1h", "2h"], "per": "3h", "columns": "t,u,x,y", "radius": 50}
LATE = HERD | {"delta": ["2m", "1h", "2h"], "together": "2m"}


class Case(NamedTuple):
    """Data, its options and its recommended shuffle, which may have a known `limit` here.

    The `others` are shuffles to compare it with, or "count" for the number of cliques under it.
    """

    name: str
    simulate: object
    options: dict
    shuffle: str = "times"
    others: tuple = ()
    limit: bool = False


def of_badges(name, others=(), limit=False, **kind):
    return Case(f"badges, {name}", partial(badges, **kind), BADGES, "times", others, limit)


def of_mail(name, others=(), limit=False, options=MAIL, **kind):
    return Case(
        f"mail, {name}", partial(mail, office=True, **kind), options, "times", others, limit
    )


ALL = "days", "shift", "count"
CASES = [
    of_badges("a lunch hour", ALL, busy="lunch"),
    of_badges("another busy hour each day", ALL, busy="changing"),
    of_badges("their own hours", ("shift", "count"), hours="own"),
    of_badges("hours that change each day", ("days", "count"), hours="changing"),
    of_badges("one day", busy="lunch", days=1),
    of_badges("sociable bursts", ("count",), limit=True, hours="bursts"),
    of_mail("unequal activity", unequal=True),
    of_mail("up to 3 recipients", ("count",), limit=True, recipients=3),
    of_mail("up to 10 recipients", limit=True, recipients=10),
    Case("birds, a morning peak", feeders, FEEDERS, "visits"),
    Case("birds, their own hours", partial(feeders, own_hours=True), FEEDERS, "visits"),
    Case("collars, a waterhole", partial(collars, waterhole=True), HERD, "days"),
    Case("collars, up to a minute late", partial(collars, late=True), LATE, "days"),
    of_mail("under `--mutual`", options=REPLIES),
]


class Trial(NamedTuple):
    """Whether some row had a small p, whether the planted trio had, and whether the tool warned."""

    alarm: bool
    found: bool
    doubted: bool


def simulated(case, seed, planted=False):
    rows = case.simulate(np.random.default_rng(seed), planted=planted)
    return pa.table(
        dict(zip(case.options["columns"].split(","), zip(*rows, strict=True), strict=True))
    )


def trial(case, rows, seed, shuffle, deltas=1, groups=True):
    """Test the trios at so many Δ, or else the number of cliques of three or more."""
    options = case.options | {"shuffle": shuffle, "rounds": ROUNDS, "seed": seed, "threads": 1}
    options["delta"] = options["delta"][:deltas]
    with warnings.catch_warnings(record=True, action="always") as said:
        if groups:
            table = tcliques.chance(rows, groups=True, size=3, **options)
        else:
            table = tcliques.chance(rows, min_size=3, **options | {"per": None})[:1]
    ps = [table[name].to_numpy() for name in table.column_names if name.split("_")[0] == "p"]
    small = table.filter(pa.array(np.min(ps, axis=0) <= SMALL_P))
    found = groups and list(TRIO) in small["members"].to_pylist()
    doubted = any("evens that out" in str(warning.message) for warning in said)
    return Trial(len(small) > 0, found, doubted)


def false_alarms(case, seeds):
    """Return the trials of each test of this case, on the same data."""
    best = {"shuffle": case.shuffle}
    tests = {"one Δ": best, "three Δ": best | {"deltas": 3}}
    for other in case.others:
        tests[other] = best | {"groups": False} if other == "count" else {"shuffle": other}
    trials = {name: [] for name in tests}
    for seed in seeds:
        rows = simulated(case, seed)
        for name, test in tests.items():
            trials[name].append(trial(case, rows, seed, **test))
    return {name: Trial(*np.mean(each, axis=0)) for name, each in trials.items()}


@benchmark
def calibration(bench: Bench) -> Goals:
    """False alarms of `chance` in 200 trials of each case, and its power in 50."""
    seeds = range(bench.size(200, 1))
    for case in bench.each(CASES):
        shares, best = false_alarms(case, seeds), case.shuffle
        planted = [trial(case, simulated(case, seed, True), seed, best) for seed in seeds[::4]]
        one, three = shares["one Δ"], shares["three Δ"]
        yield Goal(
            f"{case.name}, `{best}`: false alarms of `--groups`" + ", a known limit" * case.limit,
            f"{one.alarm:.1%}, and {three.alarm:.1%} at three Δ; it warns {one.doubted:.0%}; "
            f"power {np.mean([each.found for each in planted]):.0%}",
            max(one.alarm, three.alarm),
            at_most=None if case.limit else MOST_ALARMS,
        )
        for other in case.others:
            alarm, _, doubted = shares[other]
            yield Goal(f"{case.name}, {other}", f"{alarm:.1%}; it warns {doubted:.0%}")
