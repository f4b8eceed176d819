"""The shuffles keep what they say, and the measures and p are those of searching each copy."""

import random
import warnings
from collections import Counter, defaultdict
from itertools import combinations, permutations
from pathlib import Path
from statistics import fmean, pstdev
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from strategies import random_rows
from support import DATA, ROOT, cut_short, expected, graph_from, keywords_of, lines, records, run

import tcliques
from tcliques.analysis.chance.draws import Draw
from tcliques.analysis.chance.measures import CliqueMeasure
from tcliques.analysis.chance.runs import Runs
from tcliques.analysis.chance.setting_up import experiment_on, value_numbers
from tcliques.core.edges import Edges
from tcliques.graph.model import Model
from tcliques.notices.observer import SILENT
from tcliques.options.shuffling import Shuffling
from tcliques.tools.scratch import Scratch

BLOCK = 200
EDGES = sorted(
    {(5 * t + 1, *sorted(pair)) for t, *pair in random_rows(2, 8, 420, 110) if len({*pair}) > 1}
)
CALLS = [(*row, row[0] + 5 * (n % 4)) for n, row in enumerate(EDGES)]
_RNG = random.Random(3)
SEEN = sorted(
    {(_RNG.randrange(550), f"v{_RNG.randrange(8)}", _RNG.choice("pq")) for _ in range(400)}
)
STAYS = [(*row, row[0] + n % 9) for n, row in enumerate(SEEN[::3])]
FIXES = [(t, name, 1000 + 9 * (place == "p") + t % 3, 2000) for t, name, place in SEEN]
PLACED = {"columns": "t,u,place", "together": 6}
KINDS = {
    "edges": (EDGES, {"columns": "t,u,v"}),
    "calls": (CALLS, {"columns": "t,u,v,end"}),
    "weighted": ([(*row, 1 + n % 3) for n, row in enumerate(EDGES)], {"columns": "t,u,v,weight"}),
    "sightings": (SEEN, PLACED),
    "stays": (STAYS, PLACED | {"columns": "t,u,place,end"}),
    "fixes": (FIXES, {"columns": "t,u,x,y", "radius": 1.5, "together": 6}),
}
SHIFT, TRIOS = {"shuffle": "shift"}, {"groups": True, "size": 3}


def copies(kind, shuffle, rounds=3, block=BLOCK, seed=0, delta=0):
    """Return the rows as they were observed and as each round has them, as input has them."""
    rows, reading = KINDS[kind]
    with Scratch() as scratch, graph_from(rows, scratch, **reading) as graph:
        options = Shuffling(shuffle=shuffle, block=block, seed=seed)
        measure = CliqueMeasure(Model(0), 2, [value_numbers(graph, None)])
        experiment, own = experiment_on(graph, [Model(delta)], measure, options, 10**9, SILENT)
        names = sorted((graph.unpaired_rows or graph).names.to_pylist())

    def spelled(numbered):
        assert (np.diff(numbered.t) >= 0).all()
        columns = [
            [names[n] for n in column] if name in numbered.NAMES else column.tolist()
            for name, column in numbered.present()
            if name != "weight_fraction"
        ]
        return list(zip(*columns, strict=True))

    shuffled = [spelled(experiment.shuffle.copy(Draw(seed, n))) for n in range(rounds)]
    assert sorted(spelled(own)) == sorted(rows)
    assert len({tuple(sorted(each)) for each in [rows, *shuffled]}) == rounds + 1
    return spelled(own), shuffled


def grouped(rows, key):
    found = defaultdict(list)
    for row in rows:
        found[row[0] // BLOCK, key(row)].append(row)
    return found


@pytest.mark.parametrize("kind", ["edges", "calls", "sightings", "fixes"])
def test_shift_turns_each_mover_round_its_circle(kind):
    rows, shuffled = copies(kind, "shift")
    grain, width = (5, 3) if kind in ("edges", "calls") else (1, 2)
    blocks = grouped(rows, lambda row: None)

    def turned(row, offset):
        first, last = (blocks[row[0] // BLOCK, None][end][0] for end in (0, -1))
        t = first + (row[0] - first + offset) % (last - first + grain)
        return (t, *row[1:3], t + row[3] - row[0]) if kind == "calls" else (t, *row[1:])

    for copy in shuffled:
        before, after = (grouped(own, lambda row: row[1:width]) for own in (rows, copy))
        assert before.keys() == after.keys()
        for mover, own in before.items():
            ways = (sorted(turned(row, by) for row in own) for by in range(0, BLOCK, grain))
            assert sorted(after[mover]) in ways


@pytest.mark.parametrize("kind", ["sightings", "stays"])
def test_visits_move_whole_among_the_visitors_of_a_place(kind):
    rows, shuffled = copies(kind, "visits")
    visits, latest = [], {}
    for n, (t, name, place, *end) in enumerate(rows):
        if end or (name, place) not in latest or t - rows[latest[name, place][-1]][0] > 6:
            visits.append([])
            latest[name, place] = visits[-1]
        latest[name, place].append(n)
    assert (max(map(len, visits)) > 1) == (kind == "sightings")
    for copy in shuffled:
        assert [(row[0], *row[2:]) for row in copy] == [(row[0], *row[2:]) for row in rows]
        assert all(len({copy[n][1] for n in visit}) == 1 for visit in visits)
        openings = [
            [(own[v[0]][0] // BLOCK, *own[v[0]][1:3]) for v in visits] for own in (rows, copy)
        ]
        assert Counter(openings[0]) == Counter(openings[1])
        assert clashes(copy, visits) == clashes(rows, visits) != set()


def clashes(rows, visits):
    """The pairs of one vertex's visits that overlap or are close at one place, and that vertex."""
    found = set()
    for one, other in combinations(visits, 2):
        first, second = rows[one[0]], rows[other[0]]
        ends = [rows[visit[-1]][3 if len(first) > 3 else 0] for visit in (one, other)]
        gap = max(first[0], second[0]) - min(ends)
        if first[1] == second[1] and gap <= (6 if first[2] == second[2] else 0):
            found.add((one[0], other[0], first[1]))
    return found


def test_a_very_long_stay_still_clashes_and_the_stand_in_walks_alike(monkeypatch, without_kernels):
    rows = sorted([*STAYS, (0, "v8", "q", 540), (560, "v8", "p", 561), (570, "v9", "p", 571)])
    monkeypatch.setitem(KINDS, "long", (rows, KINDS["stays"][1]))
    observed, shuffled = copies("long", "visits", block="all")
    visits = [[n] for n in range(len(rows))]
    assert all(clashes(copy, visits) == clashes(observed, visits) for copy in shuffled)
    without_kernels()
    assert copies("long", "visits", block="all")[1] == shuffled


@pytest.mark.parametrize("kind", ["edges", "calls", "sightings", "fixes"])
def test_days_move_whole_blocks_among_those_in_which_all_were_present(kind, monkeypatch):
    rows, reading = KINDS[kind]
    width = 3 if kind in ("edges", "calls") else 2
    rows = [row for row in rows if not ("v1" in row[1:width] and row[0] < BLOCK)]
    monkeypatch.setitem(KINDS, kind, (rows, reading))
    rows, shuffled = copies(kind, "days")

    def shapes(rows):
        found = Counter()
        for (block, mover), its in grouped(rows, lambda row: row[1:width]).items():
            assert block or "v1" not in mover
            rest = (row[3] - row[0] if kind == "calls" else row[1:] for row in its)
            found[
                mover, tuple(sorted(zip((row[0] % BLOCK for row in its), rest, strict=True)))
            ] += 1
        return found

    assert all(shapes(copy) == shapes(rows) for copy in shuffled)


@pytest.mark.parametrize("kind", ["edges", "sightings"])
def test_names_keep_the_shape_of_each_block(kind):
    rows, shuffled = copies(kind, "names")
    sides = slice(1, 3 if kind == "edges" else 2)
    for copy in shuffled:
        assert [(row[0], row[sides.stop :]) for row in copy] == [
            (row[0], row[sides.stop :]) for row in rows
        ]
        for block in range(3):
            # A vertex is known by the rows that it is in.
            roles = [defaultdict(list), defaultdict(list)]
            for own, found in zip((rows, copy), roles, strict=True):
                for n, row in enumerate(own):
                    for name in row[sides] if row[0] // BLOCK == block else ():
                        found[name].append(n)
            assert roles[0].keys() == roles[1].keys()
            assert sorted(roles[0].values()) == sorted(roles[1].values())


def runs_in(rows, delta):
    """Each pair with the rows of each of its runs."""
    runs, latest = [], {}
    for row in sorted(rows):
        if row[1:3] not in latest or row[0] - max(map(end_of, latest[row[1:3]])) > delta + 1:
            runs.append([])
            latest[row[1:3]] = runs[-1]
        latest[row[1:3]].append(row)
    return runs


def end_of(row):
    return row[3] if len(row) > 3 else row[0]


@pytest.mark.parametrize("kind", ["edges", "calls"])
@pytest.mark.parametrize("delta", [0, 3, 4, 9])
def test_times_swap_the_starts_of_whole_runs_and_join_none(kind, delta, without_kernels):
    rows, shuffled = copies(kind, "times", delta=delta)

    def shapes(rows):
        return Counter(
            (
                run[0][0] // BLOCK,
                run[0][1:3],
                tuple((row[0] - run[0][0], end_of(row) - row[0]) for row in run),
            )
            for run in runs_in(rows, delta)
        )

    starts = sorted(run[0][0] for run in runs_in(rows, delta))
    for copy in shuffled:
        assert shapes(copy) == shapes(rows)
        assert sorted(run[0][0] for run in runs_in(copy, delta)) == starts
        assert len(set(copy) & set(rows)) < len(rows) / 2
    without_kernels()
    assert copies(kind, "times", delta=delta)[1] == shuffled


def test_times_reach_each_arrangement_equally_often():
    """Pair 0 has a long run and a short one, which may not touch."""
    t, pair = np.array([0, 1, 2, 3, 5, 9]), np.array([0, 0, 0, 1, 0, 2], np.int32)
    edges, seen = Edges(t, pair, pair + 5), Counter()
    for seed in range(900):
        copy = Runs(edges, np.zeros(6, np.int64), 0, seed).copy(Draw(seed, 0))
        seen[tuple(sorted(zip(copy.t.tolist(), copy.u.tolist(), strict=True)))] += 1
    allowed = [
        (long, short)
        for long, short, *_ in permutations([0, 3, 5, 9])
        if not -1 <= short - long <= 3
    ]
    assert len(seen) == len(allowed) == 20
    assert 20 < min(seen.values()) <= max(seen.values()) < 80


def by_hand(cliques, size):
    own = [clique for clique in cliques if clique.size >= size]
    unmixed = [len({name > "v3" for name in c.members}) == 1 and "v0" not in c.members for c in own]
    return len(own), max((c.duration for c in own), default=0), fmean(unmixed) if own else None


def p_by_hand(rows, row, value):
    """Each of the rows has the data's value first, and then those of the copies."""

    def score(row, value):
        known = [each for each in row if each is not None]
        if value is None or len(set(known)) < 2:
            return -np.inf
        return round((value - fmean(known)) / pstdev(known), 8)

    highest = [max(score(each, each[n]) for each in rows) for n in range(1, len(row))]
    return (1 + sum(best >= score(row, value) for best in highest)) / len(row)


@pytest.mark.filterwarnings("ignore:.*(large part of a block|timetable)")
@pytest.mark.parametrize(
    ("kind", "shuffle", "model", "compiled"),
    [
        ("edges", "shift", {"delta": 30}, True),
        ("edges", "names", {"delta": 30, "time_model": "continuous", "lifetime": "data"}, False),
        ("calls", "shift", {"delta": 10, "lifetime": "100..400"}, True),
        ("weighted", "times", {"delta": 45, "gamma": 3}, True),
        ("sightings", "visits", {"delta": 90, "gamma": 2, "once_per": "place"}, True),
        ("sightings", "shift", {"delta": 90, "gamma": 2}, True),
        ("stays", "visits", {"delta": 40}, True),
        ("fixes", "shift", {"delta": 40}, True),
        ("calls", "days", {"delta": 10}, True),
    ],
)
@pytest.mark.thorough
def test_the_table_is_that_of_searching_each_copy(
    db, monkeypatch, without_kernels, kind, shuffle, model, compiled
):
    cut_short(monkeypatch, 60)
    rows, shuffled = copies(kind, shuffle, 4, delta=model["delta"])
    reading, store = KINDS[kind][1], tcliques.Store(db)
    store.ingest(rows, **reading)
    store.annotate([(f"v{n}", str(n > 3)) for n in range(1, 8)], columns="vertex,side")
    observed, *others = (list(tcliques.find(own, **model, **reading)) for own in (rows, *shuffled))
    if not compiled:
        without_kernels()
    options = {"shuffle": shuffle, "block": BLOCK, "rounds": 4, **model}
    table = tcliques.chance(store, attribute="side", **options).to_pylist()
    assert [row["size"] for row in table[::3]] == list(range(2, max(c.size for c in observed) + 1))
    sizes = range(2, max(c.size for own in (observed, *others) for c in own) + 1)
    values = [
        [by_hand(own, size)[n] for own in (observed, *others)] for size in sizes for n in range(3)
    ]
    family = [each for n, each in enumerate(values) if n % 3 < 2 or shuffle != "names"]
    for row, (seen, *rest) in zip(table, values, strict=False):
        known = [value for value in rest if value is not None]
        right = [seen, *((min(known), fmean(known), max(known)) if known else [None] * 3)]
        assert [row[n] for n in ("observed", "low", "expected", "high")] == pytest.approx(right)
        untested = (shuffle, row["measure"]) == ("names", "unmixed")
        assert row["p"] == (None if untested else p_by_hand(family, [seen, *rest], seen))
    listed = tcliques.chance(store, cliques=True, **options).to_pylist()
    ps = {(row["start_time"], tuple(row["members"])): row["p"] for row in listed}
    assert len(listed) == len(observed)
    longest = [
        [max((c.duration for c in own if c.size >= k), default=-1) for own in (observed, *others)]
        for k in sizes
    ]
    for own in observed:
        right = p_by_hand(longest, longest[own.size - 2], own.duration)
        assert ps[own.start_time, own.members] == right


@pytest.mark.parametrize("shuffle", ["shift", "times"])
def test_the_result_depends_on_the_seed_alone(db, shuffle):
    def table(edges=EDGES, **options):
        options |= {"shuffle": shuffle, "block": BLOCK, "rounds": 30}
        return tcliques.chance(edges, 20, **options).drop_columns("seed")

    store = tcliques.Store(db)
    for part in (EDGES[:200:-1], EDGES[:201]):
        store.ingest([(t, v, u) for t, u, v in part], append=True, columns="t,u,v")
    assert table(threads=1) == table(threads=3) == table(store) != table(seed=1)


@pytest.mark.filterwarnings("ignore:.*(large part of a block|timetable)")
@pytest.mark.parametrize(
    ("kind", "shuffle", "asked"),
    [
        ("edges", "days", {"delta": [20], "per": 50, "size": 3}),
        ("edges", "times", {"delta": [10, 0, 19], "per": 50, "size": 3}),
        ("weighted", "times", {"delta": [45], "gamma": 3, "per": 100, "size": 3}),
        ("sightings", "visits", {"delta": [5, 30], "per": "place", "size": 3}),
        ("fixes", "shift", {"delta": [8], "per": 20, "size": 2}),
    ],
)
def test_the_p_of_a_group_is_that_of_listing_the_groups_of_each_copy(
    db, monkeypatch, kind, shuffle, asked
):
    deltas, reading, store = asked["delta"], KINDS[kind][1], tcliques.Store(db)
    rows, shuffled = copies(kind, shuffle, 6, delta=max(deltas))
    store.ingest(rows, **reading)
    observed, *others = counts = [
        Counter(
            {
                (delta, tuple(row["members"])): row["occasions"]
                for delta in deltas
                for row in tcliques.groups(
                    each, min_occasions=1, **asked | {"delta": delta}, **reading
                ).to_pylist()
            }
        )
        for each in (rows, *shuffled)
    ]

    def score(key, of):
        mean = sum(each[key] for each in counts) / 7
        return max(0, (of[key] - mean) / np.sqrt(mean + 1))

    highest = [max((score(key, copy) for key in copy), default=0) for copy in others]
    options = {"groups": True, "shuffle": shuffle, "block": BLOCK, "rounds": 6, **asked}
    listed = tcliques.chance(store, **options).to_pylist()
    firsts = [key for key in observed if key[0] == deltas[0]]
    order = sorted(firsts, key=lambda key: (-score(key, observed), -observed[key], key))
    assert [(deltas[0], tuple(row["members"])) for row in listed] == order != []
    for row, (first, members) in zip(listed, order, strict=True):
        assert row["expected"] == pytest.approx(np.mean([copy[first, members] for copy in others]))
        for delta in deltas:
            ending, own = f"_{delta}" * (delta != first), score((delta, members), observed)
            assert row[f"occasions{ending}"] == observed[delta, members]
            assert row[f"p{ending}"] == (1 + sum(best >= own for best in highest)) / 7
    some = tcliques.chance(store, vertex="v2", limit=3, threads=1, **options)
    assert some["p"].to_pylist() == [row["p"] for row in listed if "v2" in row["members"]][:3]
    monkeypatch.setattr("tcliques.analysis.chance.set_verdict.HELD_COUNTS", 40)
    assert tcliques.chance(store, **options).to_pylist() == listed


def noise(seed):
    rng = random.Random(seed)
    return [(rng.randrange(3000), *rng.sample("abcdefghi", 2)) for _ in range(400)]


@pytest.mark.parametrize("shuffle", ["names", "times"])
@pytest.mark.thorough
def test_without_groups_a_small_p_in_any_row_is_rare(shuffle):
    """test_calibration.py has the other shuffles."""
    options = {"shuffle": shuffle, "block": 1000, "rounds": 9, "min_size": 3, "columns": "t,u,v"}
    tables = (tcliques.chance(noise(seed), 100, seed=seed, **options) for seed in range(40))
    ps = [min(table["p"].to_pylist()) for table in tables]
    # At most 8 of 40 should have p ≤ 0.2, give or take 2.5.
    assert sum(p <= 0.2 for p in ps) <= 14
    assert len(set(ps)) > 4


PLANTED = noise(0) + [(t, *pair) for t in (1500, 1520) for pair in combinations("abcdef", 2)]


def test_a_planted_group_is_found():
    flags = "chance", "-d", 30, "--block", 1000, "--cliques", "--columns", "t,u,v"
    flags += "--shuffle", "shift"
    [row] = records(*flags, "--max-p", 0.01, "--distinct", input=lines(PLANTED))
    assert row == row | {"members": list("abcdef"), "p": 0.005}
    assert row == row | {"shuffle": "shift", "block": "1000", "rounds": 199, "seed": 0}
    [first] = records(*flags, "--max-p", 0.01, "--limit", 1, input=lines(PLANTED))
    assert first["p"] <= 0.01 < records(*flags, "--limit", 1, input=lines(PLANTED))[0]["p"]


def test_a_terminal_and_a_picture_give_the_methods():
    flags = [
        "chance",
        "-d",
        "30s",
        "--shuffle",
        "shift",
        "--block",
        "20m",
        "--rounds",
        "19",
        "--seed",
        "7",
        "-f",
        "table",
        "-q",
    ]
    shown = " ".join(run(*flags, "--plot", "chance.svg", input=lines(PLANTED)).stdout.split())
    drawn = " ".join(" ".join(ElementTree.parse("chance.svg").getroot().itertext()).split())
    for text in (shown, drawn):
        assert "19 shuffled copies" in text and "shift, seed 7" in text and "blocks of 20m" in text
        assert "keeps who meets whom" in text and "assumes" in text and "not shown" in text
    assert "6 longest 1m20s 0s 0s 0s 0.05" in shown and "longest duration" in drawn


@pytest.mark.parametrize(
    ("kind", "shuffles"),
    [("edges", "times days shift"), ("stays", "visits days shift"), ("fixes", "days shift")],
)
def test_with_no_shuffle_it_stops_and_lists_those_that_suit(kind, shuffles):
    with pytest.raises(tcliques.UsageError) as caught:
        tcliques.chance(KINDS[kind][0], 5, **KINDS[kind][1])
    lead, *listed = caught.value.remedy.splitlines()
    assert f"groups=True size=3 shuffle='{shuffles.split()[0]}'" in lead
    assert [line.split("'")[1] for line in listed] == [*shuffles.split(), "names"]
    assert all("?" in line for line in listed)


@pytest.mark.filterwarnings("ignore:.*evens that out")
@pytest.mark.parametrize(
    ("kind", "shuffle", "block"),
    [("edges", "times", "1h"), ("sightings", "visits", "1h"), ("edges", "days", "1d")],
)
def test_the_default_block_and_occasion(kind, shuffle, block):
    rows = [(400 * t, *rest) for t, *rest in KINDS[kind][0]]
    options = {"shuffle": shuffle, "groups": True, "size": 3, "rounds": 3, **KINDS[kind][1]}
    options |= {"together": 900} if kind == "sightings" else {}
    table = tcliques.chance(rows, "15m", **options)
    assert len(table) and table == tcliques.chance(rows, "15m", block=block, per="1h", **options)
    assert (Shuffling(groups=True).copies, Shuffling().copies) == (999, 199)


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("edges", {"block": 5}, "block=5 cannot change anything.* longer block="),
        ("edges", {"shuffle": "times", "block": 5}, "cannot change anything"),
        ("edges", {"shuffle": "names", "block": "all"}, "but for its names.* shorter block="),
        ("edges", {"shuffle": "visits"}, "these contacts have none"),
        ("fixes", {"shuffle": "visits"}, "these contacts have none"),
        ("sightings", {"shuffle": "times"}, "come from sightings"),
        ("edges", {"vertex": "v1"}, "Add cliques=True"),
        ("edges", {"max_p": 0.1}, "Add cliques=True"),
        ("edges", {"cliques": True, "max_p": "small"}, "is no p"),
        ("edges", {"cliques": True, "max_p": 0.001}, "No p can be as small.* rounds=999"),
        ("edges", {"min_size": 1}, "no group to test"),
        ("edges", {"block": 0}, "more than 0"),
        ("edges", {"shuffle": "days"}, "the data is one block"),
        ("edges", TRIOS | {"shuffle": "names"}, "keeps how active"),
        ("edges", {"groups": True}, "sets of one size"),
        ("edges", TRIOS | {"start": 5}, "no range of time"),
        ("edges", {"size": 3}, "Add groups=True"),
        ("edges", {"rows": True}, "Add groups=True"),
        ("edges", TRIOS | {"rows": True}, "none were"),
        ("edges", {"attribute": "role"}, "no attribute 'role'"),
        ("edges", TRIOS | {"vertex": "nobody"}, "nobody"),
        ("edges", {"delta": "5,6"}, "Only groups are tested at several"),
        ("edges", TRIOS | {"delta": "5m,61m"}, "Δ = 1h1m is longer than 1h.* per="),
        ("edges", TRIOS | {"size": 2, "shuffle": "times"}, "cannot test the pairs"),
        ("edges", TRIOS | {"size": 2, "shuffle": "days"}, "cannot test the pairs"),
        ("edges", TRIOS | {"size": 2, "per": "2d"}, "cannot test the pairs"),
        ("edges", {"cliques": True, "max_size": 2, "shuffle": "times"}, "cannot test the pairs"),
        ("edges", {"delta": "all"}, "cannot test these cliques"),
        ("edges", {"output": "a.hif"}, "no place for measures"),
        ("edges", {"output": "a.doc"}, "ending"),
    ],
)
def test_what_has_no_meaning_is_refused_before_any_round(kind, options, words, monkeypatch):
    monkeypatch.setattr("tcliques.jobs.trials.run_rounds", None)
    with pytest.raises(tcliques.Error, match=words):
        tcliques.chance(KINDS[kind][0], **KINDS[kind][1], **{"delta": 5, **SHIFT, **options})


def test_a_copy_that_ends_sooner_still_holds_a_window_of_all_the_data():
    options = {"shuffle": "shift", "rounds": 9, "lifetime": "data", "per": "place", **PLACED}
    table = tcliques.chance(SEEN, "all", **TRIOS, **options)
    assert set(table["expected"].to_pylist()) == set(table["occasions"].to_pylist()) == {2}


def test_doubtful_settings_are_warned_of():
    for rows, options, words in (
        (EDGES, {"delta": 60, "block": BLOCK}, "Δ = 60 is a large part of a block of 200"),
        (SEEN, {"delta": 1, "block": 20, **PLACED}, "together=6 is a large part"),
        (
            [*EDGES, *((t + 1, v, u) for t, u, v in EDGES)],
            {"delta": 0, "mutual": 1, "columns": "t,u,v"},
            "Under mutual=",
        ),
        (EDGES, {"delta": 0, "min_size": 8}, "nothing is tested"),
    ):
        with pytest.warns(UserWarning, match=words):
            tcliques.chance(rows, rounds=3, **SHIFT, **options)


def test_too_much_data_is_refused_before_any_search(monkeypatch):
    monkeypatch.setattr("tcliques.analysis.chance.setting_up.ROUND_BYTES", 10**7)
    with pytest.raises(tcliques.Error, match=r"need about 3\.\dGB, and the limit is 2GB"):
        tcliques.chance(EDGES, 5, **SHIFT)


def test_sets_that_the_temporary_folder_cannot_hold_are_refused(monkeypatch):
    monkeypatch.setattr("tcliques.analysis.chance.set_verdict.HELD_COUNTS", 40)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(tcliques.Error, match=r"wait in the folder.* TMPDIR"):
        tcliques.chance(EDGES, 20, per=50, **SHIFT, **TRIOS)


def test_if_no_set_meets_nothing_is_tested():
    table = tcliques.chance(EDGES, [0, 1], groups=True, size=8, plot="none.svg", **SHIFT)
    assert len(table) == 0 and b"nothing was tested" in table.schema.metadata[b"about"]


def test_days_that_are_all_alike_cannot_be_shuffled():
    rows = [(100 * day + t, u, v) for day in range(3) for t, u, v in ((1, "a", "b"), (7, "b", "c"))]
    with pytest.raises(tcliques.UsageError, match="nobody has two blocks that differ"):
        tcliques.chance(rows, 1, shuffle="days", block=100)


def test_a_close_group_and_the_limits_of_a_result_are_explained():
    herd = ROOT / "fixtures" / "answers" / "herd.csv", "--columns", "t,u,x,y", "--radius", 50
    flags = "chance", *herd, "--together", 0, "-d", "1h", "--shuffle", "shift", "--rounds", 19
    assert "a close group has few cliques" in run(*flags, "--min-size", 3, "-f", "csv").stderr
    pairs = run(*flags, "--groups", "--size", 2, "--plot", "sets.svg", "-f", "table")
    assert "allows for having looked at every set" in " ".join(pairs.stdout.split())
    assert "observed, with p" in Path("sets.svg").read_text()

    def about(rows, **options):
        return tcliques.chance(rows, 5, rounds=3, **options).schema.metadata[b"about"].decode()

    assert "mostly measures activity" in about(SEEN, shuffle="visits", **PLACED)
    assert "could not be checked" in about(EDGES, **SHIFT)


def test_what_cannot_vary_is_shown_only_to_programs():
    rows = lines((t, u, v, u > "v3", v > "v3") for t, u, v in EDGES)
    flags = (
        "chance",
        "-d",
        20,
        "--columns",
        "t,u,v,u.side,v.side",
        "--attribute",
        "side",
        "--rounds",
        19,
    )
    flags += "--shuffle", "names", "--block", "all"
    assert {row["measure"] for row in records(*flags, input=rows)} == {
        "cliques",
        "longest",
        "unmixed",
    }
    table, _, words = run(*flags, "--plot", "p.svg", "-f", "table", input=rows).stdout.partition(
        "\n\n"
    )
    assert '""' not in table and "did not change their number" in " ".join(words.split())
    assert "%" in table and "has no p" in " ".join(words.split())
    assert "unmixed" in table and "longest" not in table and "left out" in " ".join(words.split())
    assert "share of one side" in Path("p.svg").read_text()
    assert "longest duration" not in Path("p.svg").read_text()


def test_a_timeout_gives_the_rounds_so_far(monkeypatch):
    whole, draws = tcliques.chance(EDGES, 20, rounds=7, **SHIFT), []
    monkeypatch.setattr(
        "tcliques.analysis.chance.experiment.Draw", lambda *own: draws.append(own) or Draw(*own)
    )
    monkeypatch.setattr("tcliques.search.advance.Limits.expired", lambda _: len(draws) > 7)
    with pytest.warns(UserWarning, match="first 7 of 199 rounds"):
        assert tcliques.chance(EDGES, 20, timeout=100, threads=1, **SHIFT) == whole
    with pytest.raises(tcliques.Error, match="before the first round"):
        tcliques.chance(EDGES, 20, timeout=100, **SHIFT)


@pytest.mark.compiled
@pytest.mark.filterwarnings("ignore:.*evens that out")
@pytest.mark.parametrize("row", [*expected("chance.csv"), *expected("shuffles.csv")])
def test_the_public_data(row):
    options = keywords_of(row["flags"]) | {"min_size": int(row["size"]), "rounds": 19}
    table = tcliques.chance(DATA / row["file"], row["delta"], **options).to_pylist()
    own = next(own for own in table if own["measure"] == row["measure"])
    assert own["observed"] == int(row["observed"])
    # Four standard errors of the difference between a mean of 19 and one of 99.
    assert abs(own["expected"] - float(row["expected"])) <= float(row["deviation"])


def test_a_repeated_stay_counts_once_in_a_file_as_in_a_store():
    stays = ROOT / "fixtures" / "faults" / "stays_once.csv"
    options = {"columns": "t,u,place,end", "shuffle": "visits", "block": "all", "rounds": 19}
    with warnings.catch_warnings(action="ignore"):
        once, twice = (tcliques.chance([stays] * times, 0, **options) for times in (1, 2))
    assert twice.equals(once)


def test_a_seed_that_is_too_large_is_refused_before_any_round():
    with pytest.raises(tcliques.UsageError, match="is no seed"):
        tcliques.chance("not read.csv", 0, seed=2**63)
