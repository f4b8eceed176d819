"""A stream that is left running: its restarts, and a year of rotations and kills."""

import os
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goals, size_ratio
from benchmarks.harness.jobs import Failure, Job, megabytes_of, tcliques
from benchmarks.inputs.generated import DAY, teams
from benchmarks.streams import STORES


@benchmark
def restart(bench: Bench) -> Goals:
    """`follow` again on a log that it has read, of ten million rows and of ten thousand."""
    for store in bench.each(STORES):
        long, short = (
            tcliques(
                "follow",
                bench.generated(teams, rows),
                "-d",
                30,
                store=f"{rows}-{store}",
                output="null",
            )
            for rows in (10**7, 10**4)
        )
        bench.time(long, short, repeats=1)
        yield bench.compare(f"{store}: ten million rows over ten thousand", long, short, at_most=2)


def rows_of(day: int, count: int) -> str:
    """Contacts in teams, a few of which are new each day, and then a clique that ends the day."""
    rng = np.random.default_rng(day)
    team = (5 * day + rng.integers(200, size=count // 50 + 1)).repeat(50)[:count] * 8
    u = rng.integers(8, size=count)
    times = day * DAY + np.arange(count) * (DAY - 1000) // count
    columns = times, team + u, team + (u + rng.integers(1, 8, count)) % 8
    end = (day + 1) * DAY
    rows = [*zip(*(c.tolist() for c in columns), strict=True), (end - 900, "dusk", 0), (end, 0, 1)]
    return "t,u,v\n" + "".join(f"{t},{u},{v}\n" for t, u, v in rows)


def week(bench: Bench, job: Job, log: Path, days: range) -> tuple[float, float]:
    """Rotate the log each day, and then kill `follow`. Return its peaks of memory and disk."""
    command, folder, env = bench.prepared(job)
    process, disk = None, 0
    for day in days:
        if day:
            log.replace(f"{log}.1")
        log.write_text(rows_of(day, bench.size(10_000, 200)))
        process = process or subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE)
        assert process.stdout
        if not process.stdout.readline():
            raise Failure(f"`follow` ended on day {day}.")
        disk = max(disk, sum(size_of(path) for path in folder.glob(f"{job.store}*")))
    assert process and process.stdout
    process.kill()
    _, process.returncode, usage = os.wait4(process.pid, 0)
    process.stdout.close()
    return megabytes_of(usage), disk / 1e6


def size_of(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:  # a journal, which has just been emptied into the store
        return 0


@benchmark
def year(bench: Bench) -> Goals:
    """A year of 10,000 rows a day under `--retain 30d`: the last month against the third."""
    length, month = bench.size((7, 4), (2, 1))  # days of a week, and weeks of a month
    for store in bench.each(STORES):
        log = bench.folder / f"log-{store}.csv"
        words = "follow", log, "--watch", "-d", 300, "--retain", "30d", "-v", "dusk", "-qf", "jsonl"
        weeks = [
            week(bench, tcliques(*words, store=store), log, range(n * length, (n + 1) * length))
            for n in range(bench.size(52, 3))
        ]
        third, last = (
            np.max(some, axis=0) for some in (weeks[: 3 * month + 1][-month:], weeks[-month:])
        )
        for n, what in enumerate(("memory", "the store's files")):
            yield size_ratio(f"{store}: {what}", last[n], third[n], at_most=1.2)
