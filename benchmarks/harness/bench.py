"""What a benchmark is given: its inputs, and the means to time jobs against each other."""

import os
import shlex
import shutil
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import TypeVar

from benchmarks.harness import release
from benchmarks.harness.goals import Goal, Goals, size_ratio, time_ratio
from benchmarks.harness.jobs import Failure, Job, Timing, released, timed
from benchmarks.inputs import generated, public

T = TypeVar("T")
OURS = (sys.executable, "-m", "tcliques")
NO_WORSE = 1.1  # as far as a shared machine can tell

Benchmark = Callable[["Bench"], Goals]
BENCHMARKS: dict[str, Benchmark] = {}


def benchmark(function: Benchmark) -> Benchmark:
    """Offer a function under its name. The first line of its docstring goes in the help."""
    assert function.__name__ not in BENCHMARKS, f"two benchmarks are called {function.__name__}"
    BENCHMARKS[function.__name__] = function
    return function


def in_own_process(function: Callable[..., T], *arguments: object) -> T:
    """Keep this process small, since each job inherits its peak of memory."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


@dataclass(frozen=True)
class Bench:
    """One benchmark's own folder, and the options of the command."""

    folder: Path
    tiny: bool
    repeats: int
    data_folder: Path | None
    release_program: Path | None
    peers: dict[str, str | None]

    def size(self, full: T, tiny: T) -> T:
        return tiny if self.tiny else full

    def each(self, workloads: Sequence[T]) -> Sequence[T]:
        """A tiny run takes only the first of workloads that go through the same code."""
        return self.size(workloads, workloads[:1])

    def data(self, name: str) -> Path:
        """A public data set as it is published, or in a tiny run made-up rows in its layout."""
        if self.tiny:
            return public.stand_in(name, self.folder)
        if self.data_folder is None:
            raise Failure(f"It needs {name}. Give the folder of the public data as --data.")
        return public.found(name, self.data_folder)

    def edges(self, name: str) -> Path:
        """A public data set as plain lines of `t u v`, which every program can read."""
        return public.as_tuv(self.data(name), self.folder / name)

    def generated(self, make: generated.Generator, rows: int, suffix: str = ".csv") -> Path:
        """A file of so many rows, or a thousandth of them. A `.txt` has spaces and no header."""
        path = self.folder / f"{make.__name__}-{rows}{suffix}"
        if self.tiny:
            generated.write(make, max(rows // 1000, 20), path)
        elif not path.exists():
            in_own_process(generated.write, make, rows, path)
        return path

    def peer(self, name: str) -> list[str] | None:
        """The command of another project's program, if given. A tiny run needs none."""
        command = self.peers[name] or self.size(None, "true")
        return shlex.split(command) if command else None

    def prepared(self, job: Job) -> tuple[list[str], Path, dict[str, str]]:
        """Make a job's store ready, and return its command, its folder and its environment."""
        program: Sequence[object] = () if job.program == "other" else OURS
        folder, env = self.folder, dict(os.environ)
        if job.program == "release":
            (folder := self.folder / "release").mkdir(exist_ok=True)
            if self.release_program or not self.tiny:  # in a tiny run, ours stands in for it
                program, env = [self.release_program or release.built()], release.environment()
        if job.fresh or job.copy_of:
            for path in folder.glob(f"{job.store}*"):
                path.unlink()
        if job.copy_of:
            shutil.copyfile(folder / job.copy_of, folder / job.store)
        return list(map(str, (*program, *job.words))), folder, env | {"TCLIQUES_DB": job.store}

    def run(self, job: Job) -> Timing:
        return timed(job, *self.prepared(job))

    def time(self, *jobs: Job, repeats: int | None = None) -> list[Timing]:
        """Each job's median time and highest peak. Taking turns spreads any drift over them all."""
        count = self.size(repeats or self.repeats, 1)
        rounds = [[self.run(job) for job in jobs] for _ in range(count)]
        return [
            Timing(
                median(run.seconds for run in runs),
                median(run.work for run in runs),
                max(run.megabytes for run in runs),
                runs[0].output,
            )
            for runs in zip(*rounds, strict=True)
        ]

    def compare(self, what: str, job: Job, base: Job, **bound: float) -> Goal:
        """The time of one job over that of another."""
        one, other = self.time(job, base)
        return time_ratio(what, one, other, **bound)

    def against_release(self, what: str, job: Job, at_most: float = NO_WORSE) -> Goals:
        """Our time over the release's, and our peak of memory over its, which may not grow."""
        if self.tiny and not self.release_program:  # it would only be ours again
            now = before = self.run(job)
        else:
            now, before = self.time(job, released(job))
        yield time_ratio(f"{what}, over the release", now, before, at_most=at_most)
        yield size_ratio(f"{what}, memory", now.megabytes, before.megabytes, at_most=NO_WORSE)
