"""The sightings or stays behind a stored graph, kept so that later ones can be paired with them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from tcliques.core.arrays import Ints, Mask, group_starts, order_by
from tcliques.core.edges import Edges, digest
from tcliques.core.timeaxis import LIMIT
from tcliques.graph.names import Numbering
from tcliques.graph.outline import Outline
from tcliques.graph.pairing import Labels, Pairing, refuse_crowds
from tcliques.store.databases.database import Database
from tcliques.store.origins import Origins

_MOST_LISTED = 2000


class _Graph(Protocol):
    database: Database
    origins: Origins

    @property
    def outline(self) -> Outline: ...


class Sightings:
    """A graph's sightings. Changes must be made inside a transaction of the graph's."""

    def __init__(self, graph: _Graph) -> None:
        self._graph, self._database = graph, graph.database
        self._saved = 0  # how many of the labels are stored

    @cached_property
    def labels(self) -> Labels:
        names = self._database.table("SELECT name FROM _labels ORDER BY id")[0].combine_chunks()
        self._saved = len(names)
        return Labels(names if len(names) else None)

    def _within(self, first: int, last: int, side: str, labels: Sequence[int] | Ints) -> Edges:
        """Return the rows that meet `first` to `last` and have one of the labels on that side."""
        first, last = max(first, -LIMIT), min(last, LIMIT)
        lasting = self._graph.outline.lasting
        conditions = f"until >= {first} AND {'t' if lasting else 'until'} <= {last}"
        if len(labels) <= _MOST_LISTED:
            conditions += f" AND {side} IN ({', '.join(map(str, labels))})"
        query = f"SELECT t, u, v{', until' * lasting} FROM _sightings WHERE {conditions}"
        found = Edges.from_arrow(self._database.table(query))
        return found[np.isin(getattr(found, side), labels)]

    def _merged(self, new: Edges, reach: int) -> tuple[Edges, Ints, Mask]:
        """Join the stored rows within `reach` of the new ones to those.

        Return the rows, their order, and which of them in that order differ from the one before.
        """
        first, last = int(new.t.min()) - reach, int(new.last.max()) + reach
        both = Edges.join([self._within(first, last, "v", np.unique(new.v)), new])
        order = order_by(both.t, both.u, both.v, both.last)
        return both, order, group_starts(*(column[order] for _, column in both.present()))

    def holds(self, seen: Edges) -> Mask:
        both, order, firsts = self._merged(seen, 0)
        stored = len(both) - len(seen)
        held = np.empty(len(both), np.bool_)
        held[order] = (order[firsts] < stored)[np.cumsum(firsts) - 1]
        return held[stored:]

    def keep(self, seen: Edges) -> None:
        """Store rows that are known to be new."""
        names = self.labels.names
        if len(names) > self._saved:
            numbers = np.arange(self._saved, len(names), dtype=np.int32)
            self._database.insert("_labels", {"id": numbers, "name": names[self._saved :]})
            self._saved = len(names)
        self._database.insert("_sightings", dict(replace(seen, until=seen.last).present()))
        self._graph.origins.whole = digest(seen, self._graph.origins.whole)

    def add(self, seen: Edges, vertices: Numbering) -> Iterator[Edges]:
        """Store the rows that are new, and yield the contacts in which they take part."""
        if not len(seen):
            return
        outline = self._graph.outline
        both, order, firsts = self._merged(seen, outline.together_steps)
        fresh = order[firsts] >= len(both) - len(seen)
        if not fresh.any():
            return
        both = both[order[firsts]]
        refuse_crowds([both], outline.together_steps, self.labels, outline.axis)
        self.keep(both[fresh])
        for contacts, _ in Pairing(outline.together_steps).contacts(both, fresh):
            yield self.labels.among_vertices(contacts, vertices)

    def places(self, names: Sequence[str], start: int, end: int) -> dict[frozenset[str], set[str]]:
        """Return where each two of these vertices had contacts that meet the interval."""
        reach, known = self._graph.outline.together_steps, self.labels.names
        members = np.flatnonzero(np.isin(known.to_numpy(zero_copy_only=False), list(names)))
        seen = self._within(start - reach, end, "u", members)
        seen = seen.sorted_by(seen.t)
        found: dict[frozenset[str], set[str]] = {}
        for contacts, rows in Pairing(reach).contacts(seen):
            triples = np.stack([contacts.u, contacts.v, seen.v[rows]])[:, contacts.last >= start]
            columns = (known.take(labels).to_pylist() for labels in np.unique(triples, axis=1))
            for u, v, place in zip(*columns, strict=True):
                found.setdefault(frozenset((u, v)), set()).add(place)
        return found
