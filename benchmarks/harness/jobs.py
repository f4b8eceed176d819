"""Whole processes, and what they cost."""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

TUV = ("--columns", "t,u,v")


class Failure(Exception):
    """A benchmark cannot go on. A goal that is missed is no failure."""


@dataclass(frozen=True)
class Job:
    """A command, which runs in the benchmark's folder. Its store is made ready off the clock."""

    words: tuple[object, ...]
    program: Literal["ours", "release", "other"] = "ours"
    store: str = "store.duckdb"
    fresh: bool = False  # the store is deleted first
    copy_of: str | None = None  # the store starts as a copy of this one
    stdin: Path | None = None
    piped: bool = False  # `stdin` comes through a pipe
    output: Literal["kept", "pipe", "null"] = "kept"


def tcliques(*words: object, **how: Any) -> Job:
    return Job(words, **how)


def other(*command: object, **how: Any) -> Job:
    return Job(command, "other", **how)


def released(job: Job) -> Job:
    """The same job for the earlier release, which has a folder and so stores of its own."""
    return replace(job, program="release")


class Timing(NamedTuple):
    seconds: float
    work: float  # seconds of all cores together
    megabytes: float  # the peak resident size, which is never less than that of this process
    output: str


def timed(job: Job, command: Sequence[str], folder: Path, env: Mapping[str, str]) -> Timing:
    with ExitStack() as stack:
        errors = stack.enter_context(tempfile.TemporaryFile())
        stdin: Any = stack.enter_context(Path(job.stdin or os.devnull).open("rb"))
        stdout = subprocess.DEVNULL if job.output == "null" else subprocess.PIPE
        started = time.perf_counter()
        if job.piped:
            feeder = subprocess.Popen(["cat"], stdin=stdin, stdout=subprocess.PIPE)
            stdin = stack.enter_context(feeder).stdout
        process = stack.enter_context(
            subprocess.Popen(
                command, stdin=stdin, stdout=stdout, stderr=errors, cwd=folder, env=env
            )
        )
        if job.output == "pipe":
            subprocess.run(["cat"], stdin=process.stdout, stdout=subprocess.DEVNULL, check=True)
        output = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            said = errors.read().decode(errors="replace")
            raise Failure(f"{shlex.join(command)} ended with {process.returncode}:\n{said}")
    return Timing(seconds, usage.ru_utime + usage.ru_stime, megabytes_of(usage), output)


def megabytes_of(usage: Any) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def agreed(what: str, *counts: str) -> int:
    """Return the count that starts each of these outputs. Times of wrong answers mean nothing."""
    numbers = [int(count.split()[0]) for count in counts]
    if len(set(numbers)) > 1:
        raise Failure(f"The counts for {what} disagree: {numbers}.")
    return numbers[0]
