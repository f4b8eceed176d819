"""Seeded inputs of any size. A generator yields so many rows, in parts that are tables of columns.

The manual's figures depend on these very rows, so add a generator rather than change one.
"""

import random
from collections.abc import Callable, Iterator
from itertools import combinations, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

Parts = Iterator[dict[str, Any]]
Generator = Callable[[int], Parts]
CHUNK, DAY = 1_000_000, 86_400


def write(make: Generator, rows: int, path: Path) -> None:
    plain = path.suffix == ".txt"
    with path.open("wb") as file:
        for number, part in enumerate(make(rows)):
            options = csv.WriteOptions(
                include_header=number == 0 and not plain,
                delimiter=" " if plain else ",",
                quoting_style="none",
            )
            csv.write_csv(pa.table(part), file, options)


def _tuv(edges: np.ndarray) -> dict[str, Any]:
    return dict(zip("tuv", edges.T, strict=True))


def _in_order(edges: np.ndarray) -> np.ndarray:
    return edges[np.argsort(edges[:, 0], kind="stable")]


def _bursty_chunk(rng: np.random.Generator, chunk: int) -> np.ndarray:
    def vertices(*shape: int) -> np.ndarray:
        popular = (10**6 * rng.random(shape) ** 4).astype(np.int64)
        return np.where(rng.random(shape) < 0.5, popular, rng.integers(10**6, size=shape))

    width = CHUNK // 10
    parts = []
    for size in range(3, 13):
        a, b = np.array(list(combinations(range(size), 2))).T
        groups = vertices(int(CHUNK / 20 / len(a) / 0.9), size)
        starts = rng.integers(width - 300, size=(len(groups), 1))
        t = starts + rng.integers(300, size=(len(groups), len(a)))
        met = rng.random(t.shape) < 0.9
        parts.append(np.column_stack([t[met], groups[:, a][met], groups[:, b][met]]))
    rest = CHUNK - sum(map(len, parts))
    background = np.column_stack([rng.integers(width, size=rest), vertices(rest, 2)])
    edges = np.concatenate([*parts, background])
    edges[:, 0] += chunk * width
    return edges


def bursty(rows: int) -> Parts:
    """A million vertices with heavy-tailed degrees, and ten edges a step.

    Half of the edges are background. The rest come in bursts: a group of 3 to 12, whose pairs
    mostly meet within 300 steps.
    """
    rng = np.random.default_rng(1)
    for first in range(0, rows, CHUNK):
        yield _tuv(_in_order(_bursty_chunk(rng, first // CHUNK))[: rows - first])


def unsorted(rows: int) -> Parts:
    """As `bursty`, but with its chunks and their rows in no order."""
    rng = np.random.default_rng(1)
    for first in range(0, rows, CHUNK):
        edges = _bursty_chunk(rng, first // CHUNK * 37 % 100)
        yield _tuv(edges[rng.permutation(len(edges))][: rows - first])


def sparse(rows: int) -> Parts:
    """Uniform among 10,000 vertices, ten edges a step."""
    rng = np.random.default_rng(1)
    for first in range(0, rows, CHUNK):
        t = first // 10 + rng.integers(CHUNK // 10, size=CHUNK)
        edges = np.column_stack([t, rng.integers(10_000, size=(CHUNK, 2))])
        yield _tuv(_in_order(edges)[: rows - first])


def teams(rows: int) -> Parts:
    """100,000 contacts a day, within teams of eight that take turns to be busy."""
    rng = np.random.default_rng(0)
    team = rng.integers(2000, size=rows // 50 + 1).repeat(50)[:rows] * 8
    u = rng.integers(8, size=rows)
    v = (u + rng.integers(1, 8, rows)) % 8
    yield {"t": np.arange(rows) * DAY // 100_000, "u": team + u, "v": team + v}


def posts(rows: int) -> Parts:
    """Contacts in time order, each with a short text of its own."""
    rng = np.random.default_rng(0)
    u = rng.integers(100_000, size=rows)
    columns = {"t": np.arange(rows) // 10, "u": u, "v": u + rng.integers(1, 20, rows)}
    yield columns | {"post": rng.integers(10**9, size=rows)}


def sightings(rows: int) -> Parts:
    """2,000 animals at 100 places, ten sightings a step: two others are near within 20 steps."""
    rng = random.Random(1)
    for first in range(0, rows, CHUNK):
        numbers = range(first, min(first + CHUNK, rows))
        seen = [(rng.randrange(100), rng.randrange(20)) for _ in numbers]
        yield {
            "t": np.array(numbers) // 10,
            "u": [f"a{20 * place + animal}" for place, animal in seen],
            "place": [f"p{place}" for place, _ in seen],
        }


def herds(rows: int) -> Parts:
    """Herds of about 20 that drift over a plain, with a fix of each animal every minute."""
    animals, rng = max(rows // 1000, 20), np.random.default_rng(0)
    centres = rng.random((animals // 20, 2)) * 200 * animals**0.5
    herd_of, offsets = rng.integers(len(centres), size=animals), rng.normal(0, 20, (animals, 2))
    for minute in range(rows // animals):
        centres += rng.normal(0, 10, centres.shape)
        offsets = 0.98 * offsets + rng.normal(0, 4, offsets.shape)
        x, y = (centres[herd_of] + offsets + 10**5).round(2).T
        yield {"t": np.full(animals, 60 * minute), "u": np.arange(animals), "x": x, "y": y}


def meeting(rows: int) -> Parts:
    """Each pair of a crowd meets at a time of its own, so the clique fills up at random."""
    rng, people = random.Random(1), int((2 * rows) ** 0.5) + 1
    pairs = islice(combinations(range(people), 2), rows)
    yield _tuv(np.array([(rng.randrange(1000), u, v) for u, v in pairs]))


def crowd(rows: int) -> Parts:
    """The same pairs, all at one instant."""
    for part in meeting(rows):
        yield part | {"t": np.full(len(part["t"]), 1)}


def hub(rows: int) -> Parts:
    """One vertex meets all the others at one instant."""
    yield {"t": np.full(rows, 1), "u": np.full(rows, 0), "v": np.arange(1, rows + 1)}


def short_stays(rows: int) -> Parts:
    """Two vertices come to one place again and again, each time with a new third one."""
    t = 10 * (np.arange(rows) // 3)
    u = [("a", "b", f"c{n // 3}")[n % 3] for n in range(rows)]
    yield {"t": t, "u": u, "place": ["P"] * rows, "end": t + 2}


def endless_stays(rows: int) -> Parts:
    """Two vertices arrive at one place again and again, and never leave."""
    t = np.arange(rows)
    yield {"t": t, "u": t % 2, "place": ["P"] * rows, "end": np.full(rows, rows)}


def resting_collars(rows: int) -> Parts:
    """Two animals rest just too far apart, and meet once."""
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, rows))
    x[1:] += 14 * (np.arange(1, rows) % 2)
    x[1] = x[0]
    yield {"t": np.arange(rows), "u": np.arange(rows) % 2, "x": 1000 + x, "y": 1000 + y}
