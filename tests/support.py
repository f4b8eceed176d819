"""Running the real program, and finding the public data."""

import csv
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import ClassVar

import pytest
from forked import run_forked

from tcliques.api.inputs import Input, graph_of
from tcliques.options.reading import ReadOptions, Resources

ROOT = Path(__file__).parent.parent
PROGRAM = [sys.executable, "-m", "tcliques"]
PAPER = [(2, "a", "b"), (3, "a", "b"), (4, "a", "c"), (5, "b", "c"), (6, "a", "c")]
PAPER_CLIQUES = [
    (0, 5, ("a", "b")),
    (2, 8, ("a", "c")),
    (3, 5, ("a", "b", "c")),
    (3, 7, ("b", "c")),
]
DATA = Path(os.environ["TCLIQUES_DATA"]).resolve() if os.environ.get("TCLIQUES_DATA") else None


def graph_from(rows, scratch, **reading):
    return graph_of(Input.of(rows, ReadOptions(**reading), Resources()), scratch)


def expected(name):
    """The rows of a table of right answers as test parameters, or one skip without the data."""
    if DATA is None:
        return [pytest.param(None, marks=pytest.mark.skip(reason="TCLIQUES_DATA is not set"))]
    with (DATA.parent / "expected" / name).open() as file:
        rows = list(csv.DictReader(file))
    return [pytest.param(row, id="-".join(list(row.values())[:3])) for row in rows]


def run(*arguments, input=None, status=0, **options):
    """The program as a process, with nothing on stdin unless there is `input`."""
    feed = {"stdin": subprocess.DEVNULL} if input is None else {"input": input}
    arguments = list(map(str, arguments))
    if options:
        options |= {"capture_output": True, "encoding": "utf-8"}
        result = subprocess.run([*PROGRAM, *arguments], check=False, **feed | options)
    else:
        result = run_forked(arguments, input)
    assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == status, result.stderr
    return result


class Process(subprocess.Popen):
    """A process that is killed when its `with` block or its test ends, if it is still running."""

    started: ClassVar[list] = []

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.started.append(self)

    def __exit__(self, *failure):
        self.kill()
        with suppress(BrokenPipeError):
            super().__exit__(*failure)


def start(*arguments, **options):
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return Process([*PROGRAM, *map(str, arguments)], **streams | options)


def records(*arguments, **options):
    return [
        json.loads(line) for line in run(*arguments, "-f", "jsonl", **options).stdout.splitlines()
    ]


def printed(rows):
    return sorted((row["start_time"], row["end_time"], tuple(row["members"])) for row in rows)


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def write_csv(path, rows, header=("t", "u", "v")):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def multipartite(parts, t=0):
    """Groups of three with every edge between groups: 3 ** parts maximal cliques at one instant."""
    names = [f"n{n:03}" for n in range(3 * parts)]
    return [(t, a, b) for i, a in enumerate(names) for j, b in enumerate(names) if i // 3 < j // 3]


def pentagons(count):
    """Rings of five with every edge between rings, all at one instant.

    No clique has more than two members in a ring, but a ring takes three colours. So a search for
    2 * count + 1 members finds nothing, and no bound shortens it.
    """
    pairs = combinations(range(5 * count), 2)
    return [(0, f"n{a}", f"n{b}") for a, b in pairs if a // 5 != b // 5 or b - a in (1, 4)]
