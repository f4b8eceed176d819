"""The search and what becomes of its cliques: against C++, the release, and its own parts."""

import json
import logging
import os
import sys
from itertools import islice
from pathlib import Path
from statistics import geometric_mean

from benchmarks.harness.bench import NO_WORSE, Bench, benchmark
from benchmarks.harness.goals import Goal, Goals, time_ratio
from benchmarks.harness.jobs import TUV, Job, agreed, other, released, tcliques
from benchmarks.inputs.generated import bursty, crowd, hub

WORKLOADS = [
    ("copresence-sfhh", 0),
    ("copresence-sfhh", 100),
    ("copresence-invs15", 0),
    ("copresence-invs15", 300),
    ("mathoverflow", 31_536_000),
    ("generated", 3600),
]
LONG_AND_DENSE = ("copresence-sfhh", 160)
# Nothing was tuned to these, and no goal counts them.
UNTUNED = [
    ("copresence-sfhh", 60),
    ("copresence-invs15", 120),
    ("mathoverflow", 50_000_000),
    ("email-eu-core", 20_000_000),
]
# For each job, the time of C++ over ours: the least geometric mean, and the least of any one.
LEADS = {"count": (4.2, 3), "CSV": (2.9, 1.5), "JSON Lines": (2.9, 1.5), "DuckDB": (2.3, 1.5)}
# The most that the long jobs may take of the release's time.
SHARES = {
    ("generated", 3600): {"count": 0.65, "CSV": 0.8, "DuckDB": 0.85},
    LONG_AND_DENSE: {"count": 0.75},
}


def file_of(bench: Bench, name: str) -> Path:
    return bench.generated(bursty, 10**7, ".txt") if name == "generated" else bench.edges(name)


def one_edge(bench: Bench) -> Path:
    (path := bench.folder / "one").write_text("1 1 2\n")
    return path


def searches(file: Path, delta: int) -> dict[str, Job]:
    find = "find", file, *TUV, "-d", delta
    return {
        "count": tcliques(*find, "--count"),
        "CSV": tcliques(*find, "--no-store", "-f", "csv", output="null"),
        "JSON Lines": tcliques(*find, "--no-store", "-f", "jsonl", output="null"),
        "DuckDB": tcliques(*find, fresh=True),
    }


@benchmark
def cpp(bench: Bench) -> Goals:
    """Counting, printing and storing eleven workloads, against baseline.cpp."""
    source, program = Path(__file__).with_name("baseline.cpp"), bench.folder / "baseline"
    level = bench.size("-O3", "-O0")
    bench.run(other(os.environ.get("CXX", "c++"), "-std=c++17", level, "-o", program, source))
    leads: dict[str, list[float]] = {job: [] for job in LEADS}
    for name, delta in bench.each([*WORKLOADS, LONG_AND_DENSE, *UNTUNED]):
        what, file = f"{name} at {delta:,}", file_of(bench, name)
        jobs = searches(file, delta)
        counting, writing, *ours = bench.time(
            other(program, delta, "discrete", stdin=file),
            other(program, delta, "discrete", os.devnull, stdin=file),
            *jobs.values(),
        )
        stored = bench.run(tcliques("query", "--count"))
        count = agreed(what, counting.output, writing.output, ours[0].output, stored.output)
        yield Goal(what, f"{count:,} cliques, {max(run.megabytes for run in ours):,.0f} MB")
        for job, timing in zip(jobs, ours, strict=True):
            peer = counting if job == "count" else writing
            if (name, delta) in WORKLOADS:
                leads[job].append(peer.seconds / timing.seconds)
            yield time_ratio(f"{what}, {job}: C++ over ours", peer, timing)
    for job, (mean, least) in LEADS.items():
        yield Goal(f"{job}: geometric mean", ratio=geometric_mean(leads[job]), at_least=mean)
        yield Goal(f"{job}: lowest", ratio=min(leads[job]), at_least=least)


@benchmark
def release(bench: Bench) -> Goals:
    """Counting, printing and storing seven workloads and two extremes, against the release."""
    for name, delta in bench.each([*WORKLOADS, LONG_AND_DENSE]):
        jobs = searches(file_of(bench, name), delta)
        for job in ("count", "CSV", "DuckDB"):
            share = SHARES.get((name, delta), {}).get(job, NO_WORSE)
            yield from bench.against_release(f"{name} at {delta:,}, {job}", jobs[job], share)
    extremes = [("a meeting of 500", crowd, 124_750), ("a hub of 200,000", hub, 200_000)]
    for what, make, rows in bench.each(extremes):
        stored = searches(bench.generated(make, rows), 1000)["DuckDB"]
        yield from bench.against_release(what, stored)


@benchmark
def start(bench: Bench) -> Goals:
    """A count of one edge, against loading the libraries."""
    libraries = other(sys.executable, "-c", "import numpy, pyarrow, typer")
    timings = bench.time(searches(one_edge(bench), 1)["count"], libraries, repeats=21)
    yield time_ratio("a count of one edge over loading the libraries", *timings, at_most=1.4)


@benchmark
def storing(bench: Bench) -> Goals:
    """Storing against the search and DuckDB alone."""
    one = searches(one_edge(bench), 1)
    script, cores = Path(__file__).with_name("duckdb_alone.py"), os.cpu_count() or 1
    copying = other(sys.executable, script, "store.duckdb", "copy", store="copy", fresh=True)
    for name, delta in bench.each(WORKLOADS):
        jobs = searches(file_of(bench, name), delta)
        count_one, store_one, count, stored, copied = bench.time(
            one["count"], one["DuckDB"], jobs["count"], jobs["DuckDB"], copying
        )
        alone, work = map(float, copied.output.split())
        # Storing would take this long if listing, packing and summing up the cliques were free.
        floor = store_one.seconds + (count.work - count_one.work + work) / cores
        busy = stored.work / stored.seconds / cores
        yield Goal(
            f"{name} at {delta:,}: storing over its parts and 0.2 s",
            f"count {count.seconds:.2f} s, DuckDB alone {alone:.2f} s, floor {floor:.2f} s, "
            f"storing {stored.seconds:.2f} s, cores busy {busy:.0%}",
            stored.seconds / (count.seconds + alone + 0.2),
            at_most=1,
        )


@benchmark
def sqlite(bench: Bench) -> Goals:
    """SQLite against DuckDB, against a tenth of the edges, and its queries against the release."""
    find = "find", bench.data("primaryschool"), *TUV, "-d", 14_522
    lite, duck = tcliques(*find, store="store.sqlite", fresh=True), tcliques(*find, fresh=True)
    yield bench.compare("primaryschool: SQLite over DuckDB", lite, duck, at_most=3)
    small, large = (
        ("find", bench.generated(bursty, rows, ".txt"), *TUV, "-d", 3600) for rows in (10**6, 10**7)
    )
    tenth = tcliques(*small, store="tenth.sqlite", fresh=True)
    few, many, in_duckdb, _ = bench.time(
        tenth,
        tcliques(*large, store="store.sqlite", fresh=True),
        tcliques(*large, fresh=True),
        released(tenth),
        repeats=1,
    )
    yield time_ratio("ten million edges over one million", many, few, at_most=12)
    yield time_ratio("ten million edges: SQLite over DuckDB", many, in_duckdb, at_most=10)
    with small[1].open() as lines:
        time, vertex, _ = next(islice(lines, bench.size(500_000, 10), None)).split()
    for flag, value in (("--vertex", vertex), ("--at", time)):
        query = tcliques("query", flag, value, "--limit", 1000, store="tenth.sqlite")
        yield from bench.against_release(f"a query with `{flag}`", query)


@benchmark
def threads(bench: Bench) -> Goals:
    """A count on one thread against two."""
    for name, delta in bench.each([("copresence-invs15", 300), ("generated", 3600)]):
        count = "find", file_of(bench, name), *TUV, "-d", delta, "--count", "--threads"
        what = f"{name} at {delta:,}: one thread over two"
        yield bench.compare(what, tcliques(*count, 1), tcliques(*count, 2), at_least=1.7)


@benchmark
def cluster(bench: Bench) -> Goals:
    """A Dask cluster on loopback, with a worker for each core, against threads."""
    from distributed import LocalCluster  # it is an extra

    with LocalCluster(
        n_workers=bench.size(os.cpu_count(), 1),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=logging.CRITICAL,
    ) as workers:
        for name, delta in bench.each([("copresence-invs15", 300), ("mathoverflow", 31_536_000)]):
            jobs = searches(file_of(bench, name), delta)
            for job in ("count", "DuckDB"):
                words = *jobs[job].words, "--scheduler", workers.scheduler_address
                what = f"{name} at {delta:,}, {job}: the cluster over threads"
                yield bench.compare(what, tcliques(*words, fresh=True), jobs[job])


@benchmark
def estimate(bench: Bench) -> Goals:
    """The estimate of a `scan` that runs out of time, against the true count."""
    for name, delta in bench.each(WORKLOADS):
        file = file_of(bench, name)
        count = bench.run(searches(file, delta)["count"])
        budget = f"{count.seconds / 10:.2f}s"
        scan = tcliques("scan", file, *TUV, "-d", delta, "--budget", budget, "-f", "jsonl")
        row, right = json.loads(bench.run(scan).output), int(count.output)
        what = f"{name} at {delta:,}: the estimate after {budget} over the count"
        if (guess := row["estimated_cliques"]) is None:
            yield Goal(what, "it finished in time" if row["complete"] else "it had none yet")
        else:
            yield Goal(what, f"{guess:,}, {right:,}", guess / right, at_most=3, at_least=0.33)
