"""Running the real program, and finding the public data."""

import csv
import hashlib
import json
import os
import shlex
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest
from forked import run_forked, skip_if_quick

from tcliques.jobs.inputs import Input, graph_of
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
# Made-up edges often have other names on the left than on the right, and the reader remarks on it.
two_sided = pytest.mark.filterwarnings("ignore:.*have no name in common")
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


def keywords_of(flags):
    words = shlex.split(flags)
    values = (int(word) if word.isdigit() else word for word in words[1::2])
    return {flag[2:].replace("-", "_"): own for flag, own in zip(words[::2], values, strict=True)}


def digest_of(table):
    """The digest of the tables of right answers, which take dates as seconds since 1970."""
    times = (table[name] for name in ("start_time", "end_time"))
    times = (own.cast("timestamp[s]") if "timestamp" in str(own.type) else own for own in times)
    columns = *(own.cast("int64").to_pylist() for own in times), table["members"].to_pylist()
    rows = sorted(f"{a} {b} {' '.join(members)}\n" for a, b, members in zip(*columns, strict=True))
    return hashlib.sha256("".join(rows).encode()).hexdigest()[:16]


def _checked(result, status):
    assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == status, result.stderr
    return result


def run(*arguments, status=0, **options):
    """Run the program as a process, with nothing on stdin unless there is `input`."""
    return _checked(run_forked(*arguments, **options), status)


def run_afresh(*arguments, status=0, **options):
    """Start the program from nothing, which is slow. The options are those of `subprocess.run`."""
    skip_if_quick()
    options |= {"stdin": subprocess.DEVNULL, "capture_output": True, "encoding": "utf-8"}
    return _checked(subprocess.run([*PROGRAM, *map(str, arguments)], **options), status)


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


def wait_for(condition, seconds=150):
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


def cut_short(monkeypatch, edges):
    """Cut a graph into stretches, chunks and commits of about so many edges."""
    for name, value in {
        "graph.outline.MARK_EVERY": edges,
        "graph.sweep.STRETCH_EDGES": edges,
        "contacts.staging.CHUNK": edges + 2,
        "search.advance.MARK_EVERY": edges,
        "search.advance.STRETCH_EDGES": edges,
    }.items():
        monkeypatch.setattr(f"tcliques.{name}", value)
