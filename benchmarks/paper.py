"""The paper's clique table, degeneracy table and pivot comparison, ours beside the published.

    python benchmarks/paper.py DATA [--only cliques,degeneracy,pivots,authors] [--authors COMMAND]

COMMAND runs the authors' program, with {file} and {delta} filled in. It is run in a temporary
folder, so give whole paths.
"""

import argparse
import json
import shlex
from functools import partial
from pathlib import Path

from harness import as_tuv, fresh, heading, in_turn, row, tcliques, timed, workspace

# Himmel, Molter, Niedermeier and Sorge, Table 3. For each Δ: maximal Δ-cliques, largest size,
# longest lifetime in units of 10,000 seconds, and seconds taken.
CLIQUES = {
    "facebook-like.txt.gz": {
        0: (61648, 2, 1674, 169),
        6992: (33876, 4, 1675, 70),
        174815: (23247, 5, 1709, 47),
    },
    "highschool-2011.csv.gz": {
        0: (26510, 5, 27, 131),
        238: (7394, 7, 27, 5),
        5959: (7760, 10, 28, 4),
    },
    "highschool-2012.csv.gz": {
        0: (42285, 5, 73, 248),
        404: (9501, 6, 73, 8),
        10121: (7536, 7, 75, 4),
    },
    "highschool-2013.csv.gz": {
        0: (172362, 5, 36, 1952),
        48: (57121, 6, 36, 178),
        1205: (29752, 8, 37, 23),
    },
    "hospital-ward.dat.gz": {
        0: (27910, 5, 35, 370),
        267: (8694, 7, 35, 15),
        6698: (10869, 12, 36, 7),
    },
    "hypertext.dat.gz": {0: (19150, 6, 21, 85), 254: (6345, 7, 21, 8), 6374: (7459, 7, 23, 4)},
    "infectious.txt.gz": {
        0: (349787, 5, 695, 1530),
        417: (134787, 9, 695, 1195),
        10438: (163162, 16, 697, 1277),
    },
    "primaryschool.csv.gz": {
        0: (107121, 5, 12, 995),
        580: (83314, 9, 12, 83),
        14522: (508430, 20, 15, 890),
    },
}
# Table 2: the static degeneracy, and the Δ-slice degeneracy for each Δ.
DEGENERACIES = {
    "facebook-like.txt.gz": (20, {0: 1, 6992: 3, 174815: 6, 4370399: 19}),
    "highschool-2011.csv.gz": (21, {0: 4, 238: 7, 5959: 11, 148990: 19}),
    "highschool-2012.csv.gz": (18, {0: 4, 404: 5, 10121: 6, 253034: 12}),
    "highschool-2013.csv.gz": (24, {0: 4, 48: 5, 1205: 9, 30134: 14}),
    "hospital-ward.dat.gz": (22, {0: 4, 267: 6, 6698: 11, 167458: 18}),
    "hypertext.dat.gz": (28, {0: 6, 254: 7, 6374: 8, 159372: 22}),
    "infectious.txt.gz": (18, {0: 4, 417: 9, 10438: 18, 260960: 18}),
    "primaryschool.csv.gz": (47, {0: 4, 23: 4, 580: 10, 14522: 31}),
}
PIVOTS = ["none", "1A", "1G", "MA", "MG", "MM"]
PIVOT_DELTAS = {
    "highschool-2012.csv.gz": [15_000, 100_000, 350_000, 725_000],
    "facebook-like.txt.gz": [174_815, 4_370_399],
}
AGAINST_AUTHORS = {
    "highschool-2012.csv.gz": 404,
    "hospital-ward.dat.gz": 6698,
    "primaryschool.csv.gz": 580,
}


def name_of(file):
    return file.split(".")[0]


def first_row(*arguments):
    return json.loads(tcliques(*arguments, "--format", "json").output)[0]


def beside(ours, published):
    return f"{ours:,} ({published:,})" + " **differs**" * (ours != published)


def cliques(arguments, store):
    heading("data", "Δ", "cliques", "largest", "longest, 10⁴ s", "seconds")
    sql = "SELECT count(*) AS n, max(size) AS s, max(end_time - start_time) AS l FROM cliques"
    for file, published in CLIQUES.items():
        for delta, (*figures, seconds) in published.items():
            find = ["find", arguments.data / file, "-d", delta, "--min-size", 1]
            timing = tcliques(*find, "--db", fresh(store))
            count, size, longest = first_row("sql", sql, "--db", store).values()
            cells = map(beside, (count, size, round(longest / 10**4)), figures)
            row(name_of(file), delta, *cells, f"{timing.seconds:.1f} ({seconds:,})")


def degeneracy(arguments, store):
    heading("data", "static", "Δ = 0", "Δ ~ 5³", "Δ ~ 5⁵", "Δ ~ 5⁷", "slowest, s")
    for file, (static, published) in DEGENERACIES.items():
        command = ["degeneracy", arguments.data / file, "--format", "jsonl", "--delta"]
        timings = [tcliques(*command, delta) for delta in published]
        found = [json.loads(timing.output) for timing in timings]
        cells = map(beside, (each["degeneracy"] for each in found), published.values())
        slowest = max(timing.seconds for timing in timings)
        row(name_of(file), beside(found[0]["static_degeneracy"], static), *cells, slowest)


def pivots(arguments, store):
    heading("data", "Δ", *PIVOTS)
    for file, deltas in PIVOT_DELTAS.items():
        for delta in deltas:
            cells = []
            for pivot in PIVOTS:
                tcliques(
                    "find",
                    arguments.data / file,
                    "-d",
                    delta,
                    "--pivot",
                    pivot,
                    "--db",
                    fresh(store),
                )
                run = first_row("runs", "--db", store)
                cells.append(f"{run['calls']:,}, {run['seconds']:.2f} s")
            row(name_of(file), delta, *cells)


def authors(arguments, store):
    if not arguments.authors:
        return
    heading("data", "Δ", "authors' program, s", "reference engine, s", "ratio")
    for file, delta in AGAINST_AUTHORS.items():
        text = as_tuv(arguments.data / file, store.parent)
        theirs = [word.format(file=text, delta=delta) for word in shlex.split(arguments.authors)]
        ours = ["find", text, "-d", delta, "--engine", "reference", "--count"]
        jobs = {
            "theirs": partial(timed, theirs, cwd=store.parent),  # it leaves logs where it runs
            "ours": partial(tcliques, *ours),
        }
        slow, fast = (timing.seconds for timing in in_turn(jobs, arguments.repeats).values())
        row(name_of(file), delta, slow, fast, slow / fast)


def main():
    tables = {table.__name__: table for table in (cliques, degeneracy, pivots, authors)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", default=",".join(tables))
    parser.add_argument("--authors")
    parser.add_argument("--repeats", type=int, default=1)
    arguments = parser.parse_args()
    with workspace() as folder:
        for name in arguments.only.split(","):
            tables[name](arguments, folder / "store.duckdb")


if __name__ == "__main__":
    main()
