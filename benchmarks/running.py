"""Running benchmarks, each in a folder of its own."""

import argparse
import os
import sys
import tempfile
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

# Importing a module is what offers its benchmarks.
from benchmarks import answers, calibration, chance, pairs, paper, reading, search, streams, year  # noqa: F401
from benchmarks.harness.bench import BENCHMARKS, Bench, in_own_process
from benchmarks.harness.goals import HEADING, Goal
from benchmarks.harness.jobs import Failure


def run(options: argparse.Namespace, name: str) -> bool:
    """Print a benchmark's rows as they come, and say whether it ran to its end."""

    def show(goal: Goal) -> None:
        print(goal.row(name, judged=not options.tiny) + "\n", end="", flush=True)

    peers = {"authors": options.authors, "toolkit": options.toolkit}
    with tempfile.TemporaryDirectory(prefix="tcliques-benchmark-") as folder:
        bench = Bench(
            Path(folder), options.tiny, options.repeats, options.data, options.release, peers
        )
        try:
            for goal in BENCHMARKS[name](bench):
                show(goal)
        except Exception as error:
            show(Goal("**failed**"))
            why = error if isinstance(error, Failure) else traceback.format_exc()
            print(f"{name}: {why}", file=sys.stderr)
            return False
    return True


def run_all(options: argparse.Namespace) -> list[str]:
    """Print the table, and return the names of the benchmarks that failed."""
    names = options.names or list(BENCHMARKS)
    print(HEADING, flush=True)
    if options.tiny:  # its figures mean nothing, so the benchmarks may share the machine
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            finished = list(pool.map(partial(run, options), names))
    else:
        finished = [in_own_process(run, options, name) for name in names]
    return [name for name, done in zip(names, finished, strict=True) if not done]
