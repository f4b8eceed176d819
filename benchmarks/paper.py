"""The paper's tables, ours beside the published figures, which are in brackets."""

import json
from collections.abc import Sequence
from typing import Any

from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goal, Goals
from benchmarks.harness.jobs import other, tcliques

# Himmel, Molter, Niedermeier and Sorge, Table 3. For each Δ: maximal Δ-cliques, largest size,
# longest lifetime in units of 10,000 seconds, and seconds taken.
CLIQUES = {
    "facebook-like": {
        0: (61648, 2, 1674, 169),
        6992: (33876, 4, 1675, 70),
        174815: (23247, 5, 1709, 47),
    },
    "highschool-2011": {
        0: (26510, 5, 27, 131),
        238: (7394, 7, 27, 5),
        5959: (7760, 10, 28, 4),
    },
    "highschool-2012": {
        0: (42285, 5, 73, 248),
        404: (9501, 6, 73, 8),
        10121: (7536, 7, 75, 4),
    },
    "highschool-2013": {
        0: (172362, 5, 36, 1952),
        48: (57121, 6, 36, 178),
        1205: (29752, 8, 37, 23),
    },
    "hospital-ward": {
        0: (27910, 5, 35, 370),
        267: (8694, 7, 35, 15),
        6698: (10869, 12, 36, 7),
    },
    "hypertext": {0: (19150, 6, 21, 85), 254: (6345, 7, 21, 8), 6374: (7459, 7, 23, 4)},
    "infectious": {
        0: (349787, 5, 695, 1530),
        417: (134787, 9, 695, 1195),
        10438: (163162, 16, 697, 1277),
    },
    "primaryschool": {
        0: (107121, 5, 12, 995),
        580: (83314, 9, 12, 83),
        14522: (508430, 20, 15, 890),
    },
}
# Table 2: the static degeneracy, and the Δ-slice degeneracy for each Δ.
DEGENERACIES = {
    "facebook-like": (20, {0: 1, 6992: 3, 174815: 6, 4370399: 19}),
    "highschool-2011": (21, {0: 4, 238: 7, 5959: 11, 148990: 19}),
    "highschool-2012": (18, {0: 4, 404: 5, 10121: 6, 253034: 12}),
    "highschool-2013": (24, {0: 4, 48: 5, 1205: 9, 30134: 14}),
    "hospital-ward": (22, {0: 4, 267: 6, 6698: 11, 167458: 18}),
    "hypertext": (28, {0: 6, 254: 7, 6374: 8, 159372: 22}),
    "infectious": (18, {0: 4, 417: 9, 10438: 18, 260960: 18}),
    "primaryschool": (47, {0: 4, 23: 4, 580: 10, 14522: 31}),
}
PIVOTS = ["none", "1A", "1G", "MA", "MG", "MM"]
PIVOT_DELTAS = {
    "highschool-2012": [15_000, 100_000, 350_000, 725_000],
    "facebook-like": [174_815, 4_370_399],
}
AGAINST_AUTHORS = {
    "highschool-2012": 404,
    "hospital-ward": 6698,
    "primaryschool": 580,
}


def first_row(bench: Bench, *words: object) -> Any:
    return json.loads(bench.run(tcliques(*words, "--format", "json")).output)[0]


def reproduced(what: str, ours: Sequence[int], published: Sequence[int], time: str) -> Goal:
    """The ratio is the share of the figures that are as published."""
    pairs = list(zip(ours, published, strict=True))
    figures = ", ".join(f"{own:,} ({theirs:,})" for own, theirs in pairs)
    share = sum(own == theirs for own, theirs in pairs) / len(pairs)
    return Goal(what, f"{figures}; {time}", share, at_least=1)


@benchmark
def cliques(bench: Bench) -> Goals:
    """The paper's table of cliques."""
    sql = "SELECT count(*) AS n, max(size) AS s, max(end_time - start_time) AS l FROM cliques"
    instances = [(name, delta) for name in CLIQUES for delta in CLIQUES[name]]
    for name, delta in bench.each(instances):
        *published, seconds = CLIQUES[name][delta]
        run = bench.run(
            tcliques("find", bench.data(name), "-d", delta, "--min-size", 1, fresh=True)
        )
        count, size, longest = first_row(bench, "sql", sql).values()
        what = f"{name} at {delta:,}: cliques, largest, longest"
        ours = count, size, round(longest / 10**4)
        yield reproduced(what, ours, published, f"{run.seconds:.1f} s ({seconds:,})")


@benchmark
def degeneracy(bench: Bench) -> Goals:
    """The paper's table of degeneracies."""
    for name, (static, published) in bench.each(list(DEGENERACIES.items())):
        command, deltas = ("degeneracy", bench.data(name), "-f", "jsonl"), bench.each([*published])
        runs = [bench.run(tcliques(*command, "-d", delta)) for delta in deltas]
        found = [json.loads(run.output) for run in runs]
        yield reproduced(
            f"{name}: static, and at {', '.join(map(str, deltas))}",
            [found[0]["static_degeneracy"], *(row["degeneracy"] for row in found)],
            [static, *(published[delta] for delta in deltas)],
            f"at most {max(run.seconds for run in runs):.2f} s",
        )


@benchmark
def pivots(bench: Bench) -> Goals:
    """The calls and the search time of the reference engine, for each kind of pivot."""
    cases = [
        (name, d, pivot) for name in PIVOT_DELTAS for d in PIVOT_DELTAS[name] for pivot in PIVOTS
    ]
    for name, delta, pivot in bench.each(cases):
        bench.run(tcliques("find", bench.data(name), "-d", delta, "--pivot", pivot, fresh=True))
        run = first_row(bench, "runs")
        measured = f"{run['calls']:,} calls, {run['seconds']:.2f} s"
        yield Goal(f"{name} at {delta:,}, pivot {pivot}", measured)


@benchmark
def authors(bench: Bench) -> Goals:
    """The reference engine, against the program of --authors."""
    command = bench.peer("authors")
    for name, delta in bench.each(list(AGAINST_AUTHORS.items())):
        what, file = f"{name} at {delta:,}", bench.edges(name)
        ours = tcliques("find", file, "-d", delta, "--engine", "reference", "--count")
        if command:
            theirs = other(*(word.format(file=file, delta=delta) for word in command))
            yield bench.compare(f"{what}: the authors' program over ours", theirs, ours)
        else:
            yield Goal(f"{what}: ours alone, without --authors", f"{bench.run(ours).seconds:.2f} s")
