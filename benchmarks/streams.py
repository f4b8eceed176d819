"""Stores that go on changing: appends, `follow`, and removals."""

import subprocess
import time
import warnings
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa

import tcliques as library
from benchmarks.harness.bench import Bench, benchmark, in_own_process
from benchmarks.harness.goals import Goal, Goals, size_ratio, time_ratio
from benchmarks.harness.jobs import TUV, Failure, Job, released, tcliques
from benchmarks.inputs.generated import DAY, bursty, sparse, teams

STORES = "store.duckdb", "store.sqlite"


def appending_animals(folder: Path, counts: tuple[int, ...]) -> list[float]:
    """Return for each count the seconds that one append for each of so many animals takes."""
    warnings.simplefilter("ignore")
    taken = []
    for animals in counts:
        rng, store = np.random.default_rng(0), library.Store(folder / f"{animals}.duckdb")
        started = time.perf_counter()
        for animal in range(animals):
            x, y = rng.uniform(0, 10_000, (2, 1)) + rng.normal(0, 5, (2, 5000)).cumsum(axis=1)
            fixes = pa.table({"t": np.arange(5000), "u": np.full(5000, animal), "x": x, "y": y})
            store.ingest(fixes, append=True, columns="t,u,x,y", radius=20, together=0)
        taken.append(time.perf_counter() - started)
    return taken


@benchmark
def append(bench: Bench) -> Goals:
    """The last 1% against the full run, and many small appends against few."""
    file, head, tail = (
        bench.edges("copresence-invs15"),
        bench.folder / "head",
        bench.folder / "tail",
    )
    with file.open() as lines:
        count = sum(1 for _ in lines)
    with file.open() as lines, head.open("w") as out:
        out.writelines(islice(lines, count * 99 // 100))
        tail.write_text("".join(lines))
    find = "find", *TUV, "-d", 300
    bench.run(tcliques(*find, head, store="head.duckdb"))
    last = tcliques(*find, tail, "--append", copy_of="head.duckdb")
    full = tcliques(*find, file, fresh=True)
    yield bench.compare("appending the last 1% over the full run", last, full, at_most=0.15)
    counts = bench.size((2, 10, 100), (1, 2, 3))  # the first only loads the modules
    _, few, many = in_own_process(appending_animals, bench.folder, counts)
    yield Goal("100 appends of fixes over 10", f"{many:.1f} s, {few:.1f} s", many / few, at_most=12)


@benchmark
def follow(bench: Bench) -> Goals:
    """A full pipe, against `find` and the release, and the memory of a long stream."""
    file, flags = bench.generated(bursty, 10**6, ".txt"), (*TUV, "-d", 3600, "-f", "csv")
    followed, found = (
        tcliques(command, *flags, stdin=file, piped=True, output="null", fresh=True)
        for command in ("follow", "find")
    )
    yield bench.compare("`follow` from a full pipe over `find`", followed, found, at_most=1.5)
    yield from bench.against_release("`follow` from a full pipe", followed)
    words = "follow", *TUV, "-d", 300, "-f", "jsonl"
    short, long = (
        bench.run(tcliques(*words, stdin=bench.generated(sparse, rows), output="pipe", fresh=True))
        for rows in (2 * 10**6, 10**7)
    )
    what = "memory after 10 million sparse edges over 2 million"
    yield size_ratio(what, long.megabytes, short.megabytes, at_most=1.25)


def longest_wait(bench: Bench, job: Job) -> float:
    """Send rows one by one, each of which makes a clique final. The first wait has the start."""
    command, folder, env = bench.prepared(job)
    pipe, waits = subprocess.PIPE, []
    with subprocess.Popen(command, cwd=folder, env=env, stdin=pipe, stdout=pipe, bufsize=0) as run:
        assert run.stdin and run.stdout
        run.stdin.write(b"0 a b\n")
        for step in range(1, bench.size(22, 3)):
            started = time.perf_counter()
            run.stdin.write(b"%d a b\n" % (10 * step))
            run.stdout.readline()
            waits.append(time.perf_counter() - started)
        run.communicate()
    if run.returncode:
        raise Failure(f"`follow` ended with {run.returncode}.")
    return max(waits[1:])


@benchmark
def latency(bench: Bench) -> Goals:
    """The longest wait from a row to its clique, against the release."""
    for store in bench.each(STORES):
        job = tcliques("follow", *TUV, "-d", 2, "-qf", "jsonl", store=store)
        now, before = longest_wait(bench, job), longest_wait(bench, released(job))
        what = f"{store}: the longest wait over the release's"
        yield Goal(what, f"{now:.2f} s, {before:.2f} s", now / before, at_most=2)


@benchmark
def remove(bench: Bench) -> Goals:
    """Removing one of 100 days, and a vertex, against the `find` that stored them."""
    file, day = bench.generated(teams, 10**7), bench.size(DAY, DAY // 1000)
    with file.open() as lines:
        first_vertex = next(islice(lines, 1, None)).split(",")[1]
    for store in bench.each(STORES):
        copy = {"store": f"copy-{store}", "copy_of": store}
        find, one_day, vertex = bench.time(
            tcliques("find", file, "-d", 30, store=store, fresh=True),
            tcliques("remove", "--from", 50 * day, "--to", 51 * day - 1, "--yes", **copy),
            tcliques("remove", "--vertex", bench.size("77", first_vertex), "--yes", **copy),
        )
        yield time_ratio(f"{store}: removing a day over `find`", one_day, find, at_most=0.2)
        yield time_ratio(f"{store}: forgetting a vertex over `find`", vertex, find)


@benchmark
def retain(bench: Bench) -> Goals:
    """`follow --retain` of five days, after 100 days against 10, and against keeping all."""
    short, long = bench.generated(teams, 10**6), bench.generated(teams, 10**7)
    window = "--retain", 5 * bench.size(DAY, DAY // 1000)
    for store in bench.each(STORES):
        runs, sizes = [], []
        for words in ((short, *window), (long, *window), (long,)):
            job = tcliques("follow", *words, "-d", 30, store=store, fresh=True, output="pipe")
            runs.append(bench.run(job))
            sizes.append((bench.folder / store).stat().st_size / 1e6)
        early, late, whole = runs
        what = f"{store}: after 100 days over 10"
        yield size_ratio(f"{what}, the file", sizes[1], sizes[0], at_most=1.5)
        yield size_ratio(f"{what}, memory", late.megabytes, early.megabytes, at_most=1.2)
        yield time_ratio(f"{store}: `--retain` over none", late, whole, at_most=1.25)
