"""Finding the sets of vertices that meet on many occasions.

A set *meets* on an occasion if all of its pairs are linked at one instant by that occasion's
contacts. Only the *moments* need be looked at, which are the instants at which a link ends and
another has begun since the last end. A larger set *matches* a set if it meets on all the same
occasions. group_kernel.cpp says how the search is pruned.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain
from typing import NamedTuple

import numpy as np

from tcliques.analysis.groups.occasions import LinkedPairs, OccasionLinks
from tcliques.analysis.groups.sets import Demands, Groups
from tcliques.tools.arrays import Ints, int32s, int64s, offsets_of, order_by
from tcliques.tools.kernels import Kernel, State, kernel

SET_BYTES, MEMBER_BYTES = 64, 30  # until the sets are sorted and spelled out
TICK_SECONDS = 0.1
_MOST_LISTS = 63  # the kernel has a bit for each
_STOP, _ROOTS_TAKEN, _SETS_FOUND, _MEMBERS_FOUND, _IS_FULL = range(5)

# Hears of the share of the search that is done and of the sets so far, and says whether to go on.
Watcher = Callable[[float, int], bool]


class TooManySetsError(Exception):
    """The sets outgrew their room once there were `count` of them."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.count = count


class _Moments(NamedTuple):
    """The first and last moment of each link, and the occasion of each moment."""

    first: Ints
    last: Ints
    occasion: Ints


def find_groups(
    pairs: LinkedPairs, demands: Demands, room: int, threads: int, watch: Watcher
) -> tuple[Groups, bool]:
    """Return the sets in no order, and whether they are all. They may take `room` bytes."""
    pairs = pairs.frequent(demands.min_occasions)
    if not len(pairs.u) or demands.min_size > min(demands.max_size, len(pairs.u) + 1):
        return Groups.join([]), True
    if loops := kernel("analysis.groups.group"):
        found, complete = _search(loops, pairs, demands, room, threads, watch)
    else:
        found, complete = _search_plainly(pairs, demands, room, watch)
    for vertices in demands.lists:
        listed = np.isin(found.members, vertices)
        found = found.take(np.flatnonzero(np.logical_or.reduceat(listed, found.offsets[:-1])))
    return found, complete


def _moments(links: OccasionLinks) -> _Moments:
    count, occasion = len(links), np.tile(links.occasion, 2)
    order = order_by(occasion, np.concatenate([links.begin, links.end]))  # begins win ties
    is_end = order >= count
    is_moment = is_end & ~np.roll(is_end, 1)
    so_far = np.empty(2 * count, np.int32)
    so_far[order] = np.cumsum(is_moment)
    return _Moments(so_far[:count], so_far[count:] - 1, int32s(occasion[order[is_moment]]))


def _search(
    loops: Kernel, pairs: LinkedPairs, demands: Demands, room: int, threads: int, watch: Watcher
) -> tuple[Groups, bool]:
    vertices, lists = int(pairs.v.max()) + 1, demands.lists[:_MOST_LISTS]
    marks, control = np.zeros(vertices, np.int64), np.zeros(5, np.int64)
    for bit, listed in enumerate(lists):
        marks[[vertex for vertex in listed if vertex < vertices]] |= 1 << bit
    graph = int32s(pairs.u), int32s(pairs.v), len(pairs.u), int64s(pairs.link_bounds())
    state = State(
        loops,
        "search",
        *graph,
        *_moments(pairs.links),
        *(marks, vertices, 2 ** len(lists) - 1),
        *(demands.min_occasions, demands.min_size, min(demands.max_size, vertices)),
        *(demands.unmatched, SET_BYTES, MEMBER_BYTES, room, control),
    )
    with ThreadPoolExecutor(threads) as pool:
        try:
            jobs = [pool.submit(state, "search_roots") for _ in range(threads)]
            while wait(jobs, TICK_SECONDS).not_done:
                share = max(0, int(control[_ROOTS_TAKEN]) - threads) / vertices
                if not watch(share, int(control[_SETS_FOUND])):
                    control[_STOP] = 1
            complete = not control[_STOP]
        finally:
            control[_STOP] = 1
    for job in jobs:
        job.result()
    count = int(control[_SETS_FOUND])
    if control[_IS_FULL]:
        raise TooManySetsError(count)
    occasions, sizes = np.empty((2, count), np.int32)
    members = np.empty(control[_MEMBERS_FOUND], np.int32)
    state("fetch_sets", occasions, sizes, members)
    return Groups(occasions, offsets_of(sizes), members), complete


class _Meeting(NamedTuple):
    """A moment at which a set meets, with each vertex's partners then, and the set's company."""

    occasion: int
    linked: dict[int, set[int]]
    company: set[int]


def _search_plainly(
    pairs: LinkedPairs, demands: Demands, room: int, watch: Watcher
) -> tuple[Groups, bool]:
    """Do as `_search` does without a compiler. Of the kernel's rules it has the first and last."""
    moments = _moments(pairs.links)
    linked: list[dict[int, set[int]]] = [defaultdict(set) for _ in moments.occasion]
    columns = pairs.u[pairs.links.pair], pairs.v[pairs.links.pair], moments.first, moments.last
    for u, v, first, last in zip(*(column.tolist() for column in columns), strict=True):
        for partners in linked[first : last + 1]:
            partners[u].add(v)
            partners[v].add(u)
    meetings = [
        _Meeting(occasion, partners, set(partners))
        for occasion, partners in zip(moments.occasion.tolist(), linked, strict=True)
    ]
    rows: list[tuple[int, list[int]]] = []
    used, complete = 0, True
    for members, occasions, wanted in _sets(meetings, demands):
        if wanted:
            rows.append((occasions, sorted(members)))
            used += SET_BYTES + MEMBER_BYTES * len(members)
        if used > room:
            raise TooManySetsError(len(rows))
        if not (complete := watch(0, len(rows))):
            break
    found = Groups(
        np.array([occasions for occasions, _ in rows], np.int32),
        offsets_of(np.array([len(members) for _, members in rows], np.int32)),
        np.array(list(chain.from_iterable(members for _, members in rows)), np.int32),
    )
    return found, complete


def _sets(meetings: list[_Meeting], demands: Demands) -> Iterator[tuple[list[int], int, bool]]:
    """Yield each set that is visited, with its number of occasions and whether it is wanted."""
    everyone = set().union(*(meeting.company for meeting in meetings))
    waiting: list[tuple[list[int], list[_Meeting], set[int]]] = [([], meetings, everyone)]
    while waiting:
        members, meetings, candidates = waiting.pop()
        if members:
            meetings = _joined_by(members[-1], meetings)
        occasions = len({meeting.occasion for meeting in meetings})
        comes_on = defaultdict(set)
        for meeting in meetings:
            for vertex in meeting.company:
                comes_on[vertex].add(meeting.occasion)
        matched = demands.unmatched and occasions in map(len, comes_on.values())
        yield members, occasions, len(members) >= demands.min_size and not matched
        candidates = {v for v in candidates if len(comes_on[v]) >= demands.min_occasions}
        if len(members) == demands.max_size or len(members) + len(candidates) < demands.min_size:
            continue
        for vertex in sorted(_branches(meetings, candidates) if demands.unmatched else candidates):
            candidates = candidates - {vertex}
            waiting.append(([*members, vertex], meetings, candidates))


def _joined_by(vertex: int, meetings: list[_Meeting]) -> list[_Meeting]:
    return [
        meeting._replace(company=meeting.company & meeting.linked[vertex])
        for meeting in meetings
        if vertex in meeting.company
    ]


def _branches(meetings: list[_Meeting], candidates: set[int]) -> set[int]:
    """Return the candidates that the best pivot leaves, or all of them if there is no pivot."""
    meetings = [meeting for meeting in meetings if meeting.company & candidates]
    choices = [candidates]
    for pivot in set.intersection(*(each.company for each in meetings)) if meetings else ():
        apart = set().union(*(each.company - each.linked[pivot] for each in meetings))
        choices.append(apart & candidates)
    return min(choices, key=len)
