"""Pruning a stretch's links, to leave only the cliques which a filter wants."""

from __future__ import annotations

import numpy as np

from tcliques.core.intervals import joined
from tcliques.core.links import Links
from tcliques.tools.arrays import Ints, ranges

_MOST_CENTERS = 8


def around(links: Links, centers: list[int]) -> Links:
    """Prune the links so that every maximal clique with one of the `centers` stays whole.

    With one center, there are no others.
    """
    if len(centers) > _MOST_CENTERS:  # this prunes less, but costs the same for any number
        near = np.zeros(int(links.v.max(initial=0)) + 1, np.bool_)
        theirs = np.isin(links.u, centers) | np.isin(links.v, centers)
        near[links.u[theirs]] = near[links.v[theirs]] = True
        return links[near[links.u] & near[links.v]]
    return joined(Links.join([_around_one(links, center) for center in centers]))


def _around_one(links: Links, center: int) -> Links:
    """Return the center's links, and the others while both their ends are linked to it."""
    at_center = (links.u == center) | (links.v == center)
    spokes = links[np.flatnonzero(at_center)]
    spokes = spokes.sorted_by(spokes.u, spokes.v, spokes.begin)
    near = np.zeros(int(links.v.max(initial=0)) + 1, np.bool_)
    near[others := spokes.u + spokes.v - center] = True
    rim = links[near[links.u] & near[links.v]]
    rim = _while_linked(rim, rim.u, spokes, others)
    return Links.join([spokes, _while_linked(rim, rim.v, spokes, others)])


def _while_linked(links: Links, vertex: Ints, spokes: Links, others: Ints) -> Links:
    """Return the parts of each link during which its `vertex` is the other end of a spoke."""
    times = np.unique(np.append(spokes.begin, spokes.end))

    def key(who: Ints, when: Ints, later: bool = False) -> Ints:
        ranks = np.searchsorted(times, when, "right" if later else "left")
        return who.astype(np.int64) * (len(times) + 1) + ranks

    first = np.searchsorted(key(others, spokes.end), key(vertex, links.begin))
    counts = np.searchsorted(key(others, spokes.begin), key(vertex, links.end, later=True)) - first
    rows, places = ranges(first, counts)
    parts, met = links[rows], spokes[places]
    return Links(
        parts.u, parts.v, np.maximum(parts.begin, met.begin), np.minimum(parts.end, met.end)
    )
