"""The links that each occasion's contacts make on their own.

An *occasion* is a bin of time, or a place.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tcliques.core.edges import Edges
from tcliques.core.intervals import Intervals, merge
from tcliques.graph.model import Model, Span
from tcliques.graph.outline import Outline
from tcliques.graph.sweep import clip
from tcliques.graph.thresholds import threshold_links
from tcliques.notices.errors import UsageError
from tcliques.time.bins import Bins, bin_of, split_at
from tcliques.time.time_text import Duration
from tcliques.tools.arrays import Ints, group_starts, int32s, numbered, ranges


@dataclass(frozen=True, eq=False)
class OccasionLinks(Intervals):
    """Links that a `pair` has on an `occasion`, both by number."""

    pair: Ints
    occasion: Ints
    begin: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class LinkedPairs:
    """Sorted pairs of vertices `u` < `v`, with their links in order of pair, occasion and time.

    Occasion n is the time from `bounds[n]` up to `bounds[n + 1]`. With no `bounds`, it is the place
    whose label is n.
    """

    u: Ints
    v: Ints
    links: OccasionLinks
    bounds: Ints | None

    def occasions(self) -> Ints:
        """Return the number of each pair's occasions."""
        return np.bincount(self.links.pair[self.links.firsts()], minlength=len(self.u))

    def frequent(self, min_occasions: int) -> LinkedPairs:
        """Return the pairs that are linked on so many occasions."""
        kept = self.occasions() >= min_occasions
        links = self.links[kept[self.links.pair]]
        links = replace(links, pair=int32s(np.cumsum(kept) - 1)[links.pair])
        return LinkedPairs(self.u[kept], self.v[kept], links, self.bounds)

    def link_bounds(self) -> Ints:
        """Return where each pair's links start, and where the last pair's end."""
        return np.searchsorted(self.links.pair, np.arange(len(self.u) + 1))


@dataclass(frozen=True, eq=False)
class OccasionContacts:
    """Contacts, each with the numbers of its `pair` and its `occasion`. No Δ changes those.

    `u`, `v` and `bounds` are as in `LinkedPairs`.
    """

    edges: Edges
    pair: Ints
    occasion: Ints
    u: Ints
    v: Ints
    bounds: Ints | None

    def linked(self, model: Model, span: Span) -> LinkedPairs:
        edges, keys = self.edges, (self.pair, self.occasion)
        if not len(edges):
            return LinkedPairs(self.u, self.v, OccasionLinks.none(), self.bounds)
        if model.gamma is None:
            pieces = OccasionLinks(*keys, edges.t, edges.last + model.delta)
        else:
            pieces = threshold_links(OccasionLinks, keys, edges, model)
        return LinkedPairs(self.u, self.v, clip(merge(pieces, model.slack), span), self.bounds)


@dataclass(frozen=True)
class Occasions:
    """What an occasion is: one of the `bins`, which are `width` steps long, or else a place."""

    bins: Bins | None = None
    width: int = 0

    @staticmethod
    def of(per: Duration, outline: Outline, model: Model, within: tuple[int, int]) -> Occasions:
        """Settle `--per` against a model, and the part of a graph that lies `within` a range."""
        if per != "place":
            width = outline.axis.whole_length(per, "--per", outline.magnitude)
            bins = Bins(outline.axis, width)
            first, last = (min(max(time, outline.first), outline.last) for time in within)
            bins.check(first, last, "--per", ranged=True)
            if isinstance(model.once_per, int) and not model.once_per % width:
                raise _counted_once(model.once_per_text(outline.axis), per)
            return Occasions(bins, width)
        if not outline.placed:
            raise UsageError(
                "`--per place` counts places, and these contacts have none.",
                "Give a length, as in `--per 1d`, or load sightings with the role place.",
            )
        if model.by_place:
            raise _counted_once("place", per)
        return Occasions()

    def pieces(self, edges: Edges) -> int:
        """Return about how many contacts there are once those that last are split at the bins."""
        if self.bins is None or not edges.lasting:
            return len(edges)
        return len(edges) + int(((edges.last - edges.t) // self.width).sum(dtype=np.float64))

    def sorted_out(self, edges: Edges) -> OccasionContacts:
        """Give each contact its occasion. If those are places, the edges must have them."""
        if not len(edges):
            none = None if self.bins is None else np.empty(0, np.int64)
            return OccasionContacts(edges, edges.u, edges.u, edges.u, edges.v, none)
        bounds: Ints | None = None
        if self.bins is None:
            assert edges.place is not None
            occasion = edges.place
        elif edges.lasting:
            bounds = self.bins.bounds_near(self._one_in_each_bin(edges))
            rows, occasion, start, end = split_at(bounds, edges.t, edges.last)
            edges = edges[rows].at_times(start, np.minimum(end, bounds[occasion + 1] - 1))
        else:
            bounds = self.bins.bounds_near(edges.t[group_starts(edges.t)])
            occasion = bin_of(bounds, edges.t)
        pair, examples = numbered(edges.u, edges.v)
        u, v = edges.u[examples], edges.v[examples]
        return OccasionContacts(edges, int32s(pair), int32s(occasion), u, v, bounds)

    def _one_in_each_bin(self, edges: Edges) -> Ints:
        """Return instants of the contacts that are no more than a bin's width apart."""
        rows, steps = ranges(0, (edges.last - edges.t) // self.width + 1)
        return np.concatenate([edges.t[rows] + steps * self.width, edges.last])


def _counted_once(once_per: str | None, per: Duration) -> UsageError:
    return UsageError(
        f"Under `--once-per {once_per}`, all of a pair's contacts on one occasion of `--per {per}` "
        "count as one, so no pair can reach `--gamma`.",
        "Give another `--per` or `--once-per`.",
    )
