"""What is measured of one copy of the data: its cliques, or the occasions of its groups."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from tcliques.analysis.groups.occasions import Occasions
from tcliques.analysis.groups.search import find_groups
from tcliques.analysis.groups.sets import Demands, Groups
from tcliques.core.edges import Edges
from tcliques.core.set_hashes import set_hashes
from tcliques.core.tallies import SizeTally
from tcliques.engines.compiled.threaded import CompiledSearch, kernel_is_built
from tcliques.engines.interface import Position, Stretch
from tcliques.graph.model import Model
from tcliques.graph.outline import EdgeSource, Outline
from tcliques.graph.sweep import all_links
from tcliques.tools.arrays import Columns, Ints

Expired = Callable[[], bool]

T_co = TypeVar("T_co", covariant=True)


class Measure(Protocol[T_co]):
    @property
    def placed(self) -> bool:
        """Say whether the edges must have their places."""

    def of(self, edges: Edges, outline: Outline, expired: Expired) -> T_co | None:
        """Measure edges that are in time order, unless time runs out."""


@dataclass(frozen=True, eq=False)
class CliqueMeasure:
    """The measures of the cliques with each size or more. No row is made for any clique.

    There is a tally for each of the `attributes`, which number the value of each name, or are -1.
    """

    model: Model
    min_size: int
    attributes: Sequence[Ints]

    @property
    def placed(self) -> bool:
        return self.model.by_place

    def of(self, edges: Edges, outline: Outline, expired: Expired) -> list[SizeTally] | None:
        totals = [SizeTally.none(1) for _ in self.attributes]
        search = _tally if kernel_is_built() else _tally_plainly
        for links, frontier in all_links(_Sorted(edges), outline, self.model) if len(edges) else ():
            if not (links.end < frontier).any():
                continue
            stretch = Stretch(links, frontier, self.model.delta, self.min_size)
            for number, values in enumerate(self.attributes):
                if (tally := search(stretch, values, expired)) is None:
                    return None
                totals[number] = totals[number].plus(tally)
        return [total.or_larger() for total in totals]


@dataclass(frozen=True, eq=False)
class SetTally(Columns):
    """The two halves of the hash of each set that meets, and the number of its occasions."""

    key: Ints
    check: Ints
    occasions: Ints

    @staticmethod
    def of(groups: Groups) -> SetTally:
        key, check = set_hashes(groups.offsets, groups.members)
        return SetTally(key, check, groups.occasions)


@dataclass(frozen=True)
class GroupMeasure:
    """The occasions of each set of `size` under each model. One search may take `room` bytes."""

    models: Sequence[Model]
    occasions: Occasions
    size: int
    room: int

    @property
    def placed(self) -> bool:
        return self.models[0].by_place or self.occasions.bins is None

    def of(self, edges: Edges, outline: Outline, expired: Expired) -> list[SetTally] | None:
        demands, tallies = Demands(1, self.size, self.size, unmatched=False), []
        contacts = self.occasions.sorted_out(edges)
        for model in self.models:
            pairs = contacts.linked(model, model.span(outline))
            found, complete = find_groups(pairs, demands, self.room, 1, lambda *_: not expired())
            if not complete:
                return None
            tallies.append(SetTally.of(found))
        return tallies


@dataclass(frozen=True, eq=False)
class _Sorted(EdgeSource):
    """Edges in time order, for a sweep that starts before the first of them."""

    edges: Edges

    def between(self, since: int, until: int, ongoing: bool = False, placed: bool = False) -> Edges:
        return self.edges[slice(*np.searchsorted(self.edges.t, [since, until]))]


def _tally(stretch: Stretch, values: Ints, expired: Expired) -> SizeTally | None:
    search = CompiledSearch(stretch)
    searcher, tally = search.tallying(values)
    position = Position()
    while position.root < search.roots:
        if expired():
            return None
        _, position = searcher.search(position, search.roots)
    return tally


def _tally_plainly(stretch: Stretch, values: Ints, expired: Expired) -> SizeTally | None:
    from tcliques.engines.reference.bron_kerbosch import ReferenceEngine

    search = ReferenceEngine("1G").prepare(stretch)
    searcher, tally, position = search.searcher(), SizeTally.none(1), Position()
    while position.root < search.roots:
        if expired():
            return None
        batch, position = searcher.search(position, search.roots)
        if batch.count:
            tally = tally.plus(SizeTally.of(batch, values))
    return tally
