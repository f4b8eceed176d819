"""How often each shuffle gives a false alarm, and how often it finds a trio that was planted."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

import tcliques
from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goal, Goals
from benchmarks.inputs.simulated import TRIO, badges, collars, feeders, mail

SMALL_P, ROUNDS, MOST_ALARMS = 0.05, 19, 0.1
BADGES = {"delta": "5m", "columns": "t,u,v"}
MAIL = {"delta": "2h", "columns": "t,u,v"}
REPLIES = {"delta": "4h", "columns": "t,u,v", "mutual": "1h"}
FEEDERS = {"delta": "1m", "columns": "t,u,place", "together": 10}
COLLARS = {"delta": 0, "columns": "t,u,x,y", "radius": 50}
LATE = COLLARS | {"delta": "2m", "together": "2m"}
ROUNDED = COLLARS | {"resolution": "1h", "round": "nearest"}


class Case(NamedTuple):
    """Data, its options, and the shuffles to try, of which some have a known `limit` here."""

    name: str
    simulate: object
    options: dict
    shuffles: tuple
    limit: tuple = ()


CASES = [
    Case("badges, even", badges, BADGES, ("days", "shift", "times")),
    Case("badges, unequal activity", partial(badges, unequal=True), BADGES, ("days", "shift")),
    Case("badges, a lunch hour", partial(badges, lunch=True), BADGES, ("days", "shift")),
    Case("badges, their own hours", partial(badges, own_hours=True), BADGES, ("days", "shift")),
    Case(
        "badges, another busy hour each day",
        partial(badges, timetable=True),
        BADGES,
        ("days", "shift"),
        limit=("days", "shift"),
    ),
    Case("mail, even", mail, MAIL, ("days", "shift", "times")),
    Case(
        "mail, office hours and unequal activity",
        partial(mail, office=True, unequal=True),
        MAIL,
        ("days", "shift", "times"),
    ),
    Case("mail, under `--mutual`", mail, REPLIES, ("days", "shift", "times")),
    Case("12 birds, a morning peak", feeders, FEEDERS, ("days", "shift", "visits")),
    Case("40 birds, a morning peak", partial(feeders, birds=40), FEEDERS, ("days", "visits")),
    Case("collars", collars, COLLARS, ("days", "shift")),
    Case(
        "collars, a daily waterhole", partial(collars, waterhole=True), COLLARS, ("days", "shift")
    ),
    Case("collars, up to a minute late", partial(collars, late=True), LATE, ("days", "shift")),
    Case("the same, rounded", partial(collars, late=True), ROUNDED, ("shift",)),
]


class Trial(NamedTuple):
    """Whether the count of trios and the test of groups gave a small p, and the tool had doubts."""

    by_count: bool
    by_groups: bool
    doubted: bool


def trial(case, shuffle, planted, seed):
    rows = case.simulate(np.random.default_rng(seed), planted=planted)
    options = case.options | {"shuffle": shuffle, "rounds": ROUNDS, "seed": seed, "threads": 1}
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            counts = tcliques.chance(rows, min_size=3, **options)["p"].to_pylist()
            sets = tcliques.chance(rows, groups=True, size=3, max_p=SMALL_P, **options)
        except tcliques.UsageError:
            return Trial(by_count=False, by_groups=False, doubted=True)
    found = sets["members"].to_pylist()
    by_groups = list(map(str, TRIO)) in found if planted else bool(found)
    doubted = any("shuffle=" in str(warning.message) for warning in said)
    return Trial(bool(counts) and counts[0] <= SMALL_P, by_groups, doubted)


def unmixed(tracks_activity, seed):
    """Say whether `names` finds that two classes keep apart, though they do not."""
    rng = np.random.default_rng(seed)
    rows = badges(rng, unequal=True)
    contacts = np.bincount(np.array(rows)[:, 1:].ravel(), minlength=20)
    order = np.argsort(contacts) if tracks_activity else rng.permutation(20)
    side = np.argsort(order) < 10
    rows = [(t, u, v, str(side[u]), str(side[v])) for t, u, v in rows]
    options = {"shuffle": "names", "block": "all", "rounds": ROUNDS, "seed": seed, "threads": 1}
    table = tcliques.chance(
        rows, "5m", columns="t,u,v,u.side,v.side", attribute="side", min_size=3, **options
    )
    return table["p"][2].as_py() <= SMALL_P


def share(flags):
    return f"{np.mean(flags):.0%}"


def shares(flags):
    """For the count of cliques, and then for the test of groups."""
    return ", ".join(map(share, flags.T[:2]))


@benchmark
def calibration(bench: Bench) -> Goals:
    """False alarms of `chance` in 200 trials of each case, and its power in 50."""
    seeds = range(bench.size(200, 1))
    with ProcessPoolExecutor(bench.size(None, 1), get_context("spawn")) as pool:
        for case in CASES:
            for shuffle in bench.each(case.shuffles):
                null = np.array(list(pool.map(partial(trial, case, shuffle, False), seeds)))
                planted = np.array(list(pool.map(partial(trial, case, shuffle, True), seeds[::4])))
                silent, is_limit = null[:, :2] & ~null[:, 2:], shuffle in case.limit
                yield Goal(
                    f"{case.name}, `{shuffle}`: false alarms with no warning"
                    + ", a known limit" * is_limit,
                    f"false alarms {shares(null)}; it warns or stops {share(null[:, 2])}; "
                    f"power {shares(planted)}",
                    silent.mean(axis=0).max(),
                    at_most=None if is_limit else MOST_ALARMS,
                )
        for name, tracks in (("drawn at random", False), ("the more and the less active", True)):
            alarms = share(list(pool.map(partial(unmixed, tracks), seeds)))
            yield Goal(f"`unmixed` under `names`, classes {name}", f"false alarms {alarms}")
