"""Δ-slice degeneracy: the largest degeneracy that the graph of any one window has.

The degeneracy of a graph is the largest k for which some subgraph, a k-core, has no vertex of
degree below k. The Δ-slice of the window [s - Δ, s] is the graph of the links alive at instant s.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

import numpy as np

from tcliques.analysis.core_kernel import CoreSearch
from tcliques.core.intervals import merge
from tcliques.core.links import Links
from tcliques.tools.arrays import Ints, group_starts

TICK_SECONDS = 0.1
NEVER = np.iinfo(np.int64).min

Tick = Callable[[float], None]


@dataclass(frozen=True)
class Core:
    """At `instant`, each of the `members` is linked to at least `degeneracy` of the others."""

    degeneracy: int
    instant: int
    members: list[int]


def densest_core(links: Links, above: int = 0, tick: Tick | None = None) -> Core | None:
    """Return the innermost core of an instant of the highest degeneracy, if that exceeds `above`.

    `tick` is told several times a second what fraction is done, and may raise to stop the search.

    >>> u, v, begin = np.array([0, 0, 1]), np.array([1, 2, 2]), np.array([2, 4, 5])
    >>> links = Links(u, v, begin, np.array([5, 8, 7]))
    >>> densest_core(links)
    Core(degeneracy=2, instant=5, members=[0, 1, 2])
    >>> densest_core(links, above=2) is None
    True
    """
    if len(links) <= max(above, 0):
        return None
    pulse = _throttled(tick)
    pulse(0.0)
    if not _is_tidy(links):
        links = merge(links)
    previous_end = np.roll(links.end.astype(np.int64, copy=False), 1)
    previous_end[group_starts(links.u, links.v)] = NEVER
    return _search(links, previous_end, max(above, 0), pulse)


def static_degeneracy(u: Ints, v: Ints) -> int:
    """Return the degeneracy of the graph with the distinct pairs `u[i]`, `v[i]`.

    >>> static_degeneracy(np.array([0, 0, 1, 2]), np.array([1, 2, 2, 3]))
    2
    """
    if not len(u):
        return 0
    instant = np.broadcast_to(np.int64(0), len(u))
    core = _search(Links(u, v, instant, instant), np.full(len(u), NEVER), 0, _throttled(None))
    return core.degeneracy if core else 0


def _search(links: Links, previous_end: Ints, above: int, pulse: Tick) -> Core | None:
    u, v, names = links.u, links.v, None
    if max(u.max(), v.max()) > 4 * len(links):
        # The kernel has tables by vertex number, which must not outgrow the links.
        names, numbers = np.unique(np.concatenate([u, v]), return_inverse=True)
        u, v = np.split(numbers, 2)
    pulse(0.0)
    begin, end = links.begin.astype(np.int64), links.end.astype(np.int64)
    pulse(0.0)
    u, v = u.astype(np.int32), v.astype(np.int32)
    search = CoreSearch(u, v, begin, end, previous_end, above, pulse)
    search.search(int(begin.min()), int(end.max()), len(links), 1.0)
    members = search.members()
    if not members:
        return None
    return Core(search.best, search.instant, members if names is None else names[members].tolist())


def _is_tidy(links: Links) -> bool:
    """Say whether the links go by pair and time, and no two of a pair share an instant."""
    u, v = links.u, links.v
    follows = links.end[:-1] < links.begin[1:]
    follows = (v[:-1] < v[1:]) | ((v[:-1] == v[1:]) & follows)
    return bool(((u[:-1] < u[1:]) | ((u[:-1] == u[1:]) & follows)).all())


def _throttled(tick: Tick | None) -> Tick:
    """Return a pulse that ticks now and then. It is needed with no `tick` too, to notice Ctrl-C."""
    due = 0.0

    def pulse(fraction: float) -> None:
        nonlocal due
        if tick is not None and monotonic() >= due:
            tick(min(fraction, 1.0))
            due = monotonic() + TICK_SECONDS

    return pulse
