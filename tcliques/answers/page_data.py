"""Gathering what the page holds: the chosen cliques of the largest volume, with their evidence."""

from __future__ import annotations

import shlex
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tcliques.answers.behind import behind_selection, contacts_in, rows_of_cliques
from tcliques.answers.captions import header_of
from tcliques.answers.shared_times import shared_times
from tcliques.core.batches import by_name
from tcliques.core.kept import with_base_names
from tcliques.core.links import Links
from tcliques.core.packing import Packer
from tcliques.core.spells import Union
from tcliques.graph.contact_index import Indexer
from tcliques.options.filters import Filter
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.page.contents import FirstRows, Held, Setting
from tcliques.output.figures.page.html_page import MOST_CLIQUES
from tcliques.output.figures.subjects import Attribute
from tcliques.search.criteria import ANY
from tcliques.search.ranking import Ranked
from tcliques.store.cliques.selection import Selection
from tcliques.tools.arrays import Ints

FIRST_ROWS = 10
_MOST_MEMBERS = 3_000_000
_MOST_PAIRS_WITH_ROWS = 200_000
_OF_THE_RANGE = "start", "end", "on", "within", "covering"
_NOT_REPEATED = *_OF_THE_RANGE, "clip", "observed", "run", "delta"


def as_observed(wanted: Filter) -> Filter:
    """Return the filter of a page. Its readers do not know of padding, so it goes by contacts."""
    ranged = any(time is not None for time in (wanted.start, wanted.end, wanted.on))
    return replace(wanted, observed=True, clip=ranged)


class PageData:
    """It takes a selection whose filter comes from `as_observed`. `total` counts its cliques."""

    def __init__(self, selection: Selection) -> None:
        self._asked, self._graph = selection.wanted, selection.graph
        self._selection = selection.settled()
        by_volume = self._selection.ranked(sort="volume", reverse=False, limit=MOST_CLIQUES)
        parts, members, read = [], 0, 0
        for page in by_volume.pages():
            read += page.batch.count
            if members < _MOST_MEMBERS:
                parts.append(Ranked(page.ids, page.batch))
                members += len(page.batch.members)
        self._ranked = Ranked.join(parts)
        self.total = read if read < MOST_CLIQUES else self._count()

    def _count(self) -> int:
        """Count the cliques. Looking up millions of spans is slow, and needed only to test them."""
        criteria = self._selection.criteria
        if {"start", "end", "duration"} & {*criteria.least, *criteria.most}:
            return self._selection.count()
        sizes, counts = self._selection.ranked(observed=False).tally("size").columns
        return int(counts.to_numpy()[sizes.to_numpy() > 1].sum())  # one member has no contact

    def leading(self, count: int) -> Selection:
        """Return so many of the cliques of the largest volume, to be asked further."""
        return self._selection.among(self._ranked.ids[:count])

    def _first(self, count: int, costs: Ints, most: int) -> Ranked:
        """Return up to `count` cliques, as far as the running sum of their costs allows."""
        affordable = max(1, int(np.searchsorted(costs, most, "right")))
        return self._ranked.take(np.arange(min(count, affordable)))

    def largest(self, count: int) -> Held:
        ids, batch = self._first(count, self._ranked.batch.offsets[1:], _MOST_MEMBERS)
        union, everyone = Union(Links), np.ones(self._graph.outline.vertices, np.bool_)
        by_end = np.argsort(batch.end, kind="stable")
        for pairs, _ in shared_times(Packer().pack(ids[by_end], batch.take(by_end)), everyone):
            union.add(pairs)
        spells, index = union.spells(), Indexer(self._graph, self._graph.outline.placed).of(batch)
        met = np.zeros(len(index.edges), np.bool_)
        for ties in contacts_in(index, index.spells(np.arange(len(spells)), spells)):
            met[ties.item] = True
        return Held(ids, batch, index.edges[met])

    def rows_of_largest(self, count: int) -> FirstRows:
        sizes = np.diff(self._ranked.batch.offsets).astype(np.int64)
        ids, batch = self._first(count, np.cumsum(sizes * (sizes - 1) // 2), _MOST_PAIRS_WITH_ROWS)
        behind, index = behind_selection(self._selection.among(ids))
        ties = rows_of_cliques(behind, index, np.arange(len(ids)), batch)
        ties = ties.sorted_by(ties.owner, ties.item)
        counts = np.bincount(ties.owner, minlength=len(ids))
        ties = ties[np.arange(len(ties)) - np.searchsorted(ties.owner, ties.owner) < FIRST_ROWS]
        used, places = np.unique(ties.item, return_inverse=True)
        bounds = np.searchsorted(ties.owner, np.arange(len(ids) + 1)).tolist()
        firsts = [places[low:high].tolist() for low, high in pairwise(bounds)]
        return FirstRows(with_base_names(behind.table.take(used)), counts.tolist(), firsts)

    def setting(self, clock: Clock) -> Setting:
        graph, names = self._graph, self._graph.names
        first, last = (end if abs(end) < ANY else None for end in self._selection.criteria.range)
        values = self._selection.criteria.attributes
        asked = {name: by_name(names, values[name]) for name in values}
        return Setting(
            self.total,
            (first, last),
            self._selection.axis,
            clock,
            names,
            graph.unpaired.names if graph.outline.placed else None,
            header_of(graph, "u", "v", "members") or "Members",
            header_of(graph, "place") or "Places",
            [Attribute(name, values) for name, values in asked.items()],
            next(iter(asked), None),
            self._commands(),
        )

    def _commands(self) -> dict[str, str]:
        """Return the starts of commands that give what the page lacks, and its flags of time."""
        asked, run = self._asked, str(self._selection.run.id)
        store = ["--db", self._graph.database.path.name, "--run", run]
        times = {name: getattr(asked, name) for name in _OF_THE_RANGE}
        timeless = replace(asked, **{name: getattr(Filter(), name) for name in _NOT_REPEATED})
        return {
            "plot": f"tcliques plot {shlex.join(store)} {timeless.flags()}".strip(),
            "range": Filter(**times).flags(),
            "show": shlex.join(["tcliques", "show", "--rows", *store]),
        }
