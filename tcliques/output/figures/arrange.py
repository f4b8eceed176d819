"""Where things go in a picture: the order of rows, and lanes and colours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# The spectral order takes cubic time, and polishing more. Larger pictures are illegible anyway.
_MOST_SORTED = 1500
_MOST_POLISH_WORK = 80**3 * 120
_CONTACT_WEIGHT = 0.05


@dataclass(frozen=True)
class Extent:
    """A clique as drawn: its rows, in order, and its ends on the time axis."""

    rows: Sequence[int]
    start: float
    end: float


def row_order(
    names: Sequence[str], cliques: Sequence[Sequence[str]], pairs: Sequence[Sequence[str]]
) -> list[str]:
    """Order the `names` so that a clique's members, and less so a contact's ends, lie close.

    >>> row_order("abcd", ["ac", "bd"], [])
    ['a', 'c', 'b', 'd']
    """
    if len(names) > _MOST_SORTED:
        return list(dict.fromkeys([*(name for clique in cliques for name in clique), *names]))
    number = {name: index for index, name in enumerate(names)}
    groups = Counter(tuple(number[name] for name in clique) for clique in cliques)
    affinity = np.zeros((len(names), len(names)))
    for u, v in pairs:
        affinity[number[u], number[v]] = affinity[number[v], number[u]] = _CONTACT_WEIGHT
    for group, repeats in groups.items():
        affinity[np.ix_(group, group)] += repeats / len(group)
    order = [row for part in _components(affinity) for row in _spectral(affinity, part)]
    if groups and len(names) ** 3 * len(groups) <= _MOST_POLISH_WORK:
        order = _polish(order, groups)
    return [names[row] for row in order]


def _components(affinity: NDArray[np.float64]) -> Iterator[list[int]]:
    unseen = set(range(len(affinity)))
    while unseen:
        part = [min(unseen)]
        unseen.remove(part[0])
        for row in part:
            found = unseen.intersection(np.flatnonzero(affinity[row]).tolist())
            unseen -= found
            part += found
        yield sorted(part)


def _spectral(affinity: NDArray[np.float64], part: list[int]) -> list[int]:
    """Sort a connected part by its Fiedler vector."""
    if len(part) < 3:
        return part
    weights = affinity[np.ix_(part, part)]
    vector = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights).eigenvectors[:, 1].round(9)
    vector *= -1 if vector[0] > 0 else 1
    return [part[index] for index in np.argsort(vector, kind="stable")]


def _polish(order: list[int], groups: Counter[tuple[int, ...]]) -> list[int]:
    """Move one row at a time to where the cliques cross the fewest rows that are not theirs."""
    members = np.array([row for group in groups for row in group])
    firsts = np.cumsum([0, *map(len, groups)])[:-1]
    repeats = np.array(list(groups.values()))
    for _ in range(6):
        before = order
        for row in before:
            rest = [other for other in order if other != row]
            options = [order] + [[*rest[:at], row, *rest[at:]] for at in range(len(order))]
            places = np.argsort(options, axis=1)[:, members]
            lowest = np.maximum.reduceat(places, firsts, axis=1)
            highest = np.minimum.reduceat(places, firsts, axis=1)
            order = options[int(np.argmin((lowest - highest) @ repeats))]
        if order == before:
            break
    return order


def lanes(spans: Sequence[Extent], gap: float) -> list[dict[int, tuple[int, int]]]:
    """Return for each span and each of its rows its lane, and the number of lanes of its crowd.

    A crowd is a chain of spans that come within `gap` of each other on one row.

    >>> lanes([Extent([0, 1], 0, 5), Extent([1], 3, 8), Extent([1], 9, 10)], gap=0)
    [{0: (0, 1), 1: (0, 2)}, {1: (1, 2)}, {1: (0, 1)}]
    """
    crowds: dict[int, list[float]] = {}  # by row, the time until which each lane is taken
    places: list[dict[int, tuple[int, list[float]]]] = [{} for _ in spans]
    for index in sorted(range(len(spans)), key=lambda index: spans[index].start):
        span = spans[index]
        for row in span.rows:
            taken = crowds.get(row, [])
            free = [lane for lane, until in enumerate(taken) if until < span.start - gap]
            if len(free) == len(taken):
                taken = crowds[row] = []
                free = []
            lane = free[0] if free else len(taken)
            taken[lane : lane + 1] = [span.end]
            places[index][row] = lane, taken
    return [{row: (lane, len(taken)) for row, (lane, taken) in by_row.items()} for by_row in places]


def colours(spans: Sequence[Extent], owners: Sequence[int], choices: int, gap: float) -> list[int]:
    """Give each owner, from 0 on, the colour that is rarest among earlier ones near its spans.

    >>> colours([Extent([0], 0, 5), Extent([0], 3, 8), Extent([0], 20, 30)], [0, 1, 0], 5, gap=0)
    [0, 1]
    """
    boxes = np.array([(span.start, span.end, span.rows[0], span.rows[-1]) for span in spans])
    starts, ends, tops, bottoms = boxes.T
    owner = np.array(owners)
    chosen = np.zeros(owner.max() + 1, np.int64)
    for index in range(len(chosen)):
        near = np.zeros(len(spans), np.bool_)
        for start, end, top, bottom in boxes[owner == index]:
            beside = (starts <= end + gap) & (ends >= start - gap)
            near |= beside & (tops <= bottom + 1) & (bottoms >= top - 1)
        # The earlier an owner, the more it shows.
        others = owner[near & (owner < index)]
        clashes = np.bincount(chosen[others], 1 / (others + 10), minlength=choices)
        chosen[index] = np.lexsort((np.bincount(chosen[:index], minlength=choices), clashes))[0]
    return [int(colour) for colour in chosen]


def alike_together(weights: NDArray[np.float32]) -> list[int]:
    """Return the rows in an order in which each is most like the few before it.

    >>> alike_together(np.array([[9, 0], [0, 5], [7, 1], [1, 4]], np.float32))
    [0, 2, 3, 1]
    """
    first = int(np.argmax(weights[:, 0]))
    weights = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    likeness, order = weights @ weights.T, [first]
    pull, free = np.zeros(len(weights)), np.arange(len(weights)) != first
    while free.any():
        pull = 0.8 * pull + likeness[order[-1]]
        order.append(int(np.argmax(np.where(free, pull, -1))))
        free[order[-1]] = False
    return order
