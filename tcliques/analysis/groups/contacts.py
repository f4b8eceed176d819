"""The contacts of groups: those among a set's members that lie in a window in which it meets."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from tcliques.analysis.groups.occasions import LinkedPairs
from tcliques.analysis.groups.sets import Groups
from tcliques.core.batches import member_pairs
from tcliques.core.edges import Edges
from tcliques.core.intervals import Intervals, merge
from tcliques.graph.contact_index import ContactIndex
from tcliques.graph.observed import Gathering, Observed
from tcliques.tools.arrays import (
    Columns,
    Ints,
    in_runs,
    int32s,
    joint_key,
    numbered,
    order_by,
    ranges,
)

_LINKS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Windows(Intervals):
    """The time that is covered by the windows in which a `group` meets on an `occasion`."""

    group: Ints
    occasion: Ints
    begin: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class Attendance(Columns):
    """A row for each `group` and each `occasion` on which it meets, with its contacts then."""

    group: Ints
    occasion: Ints
    contacts: Ints
    first: Ints
    last: Ints

    @property
    def observed(self) -> Observed:
        return Observed(self.contacts, self.first, self.last)


class GroupContacts:
    """Looks up the contacts of groups among the edges that made the `pairs`.

    If the occasions are places, the edges must have those. No window reaches beyond the `extent`.
    """

    def __init__(
        self, pairs: LinkedPairs, edges: Edges, delta: int, extent: tuple[int, int]
    ) -> None:
        self._extent = extent
        self._pairs, self._delta, self.index = pairs, delta, ContactIndex(edges)
        self._keys, self._link_bounds = joint_key(pairs.u, pairs.v), pairs.link_bounds()
        edges = self.index.edges
        self._contact: Ints = np.arange(len(edges))
        if edges.place is not None:  # a contact at two places is one contact
            self._contact, _ = numbered(edges.u, edges.v, edges.t, edges.last)

    def under(self, pairs: LinkedPairs, delta: int) -> GroupContacts:
        """Return the same contacts with the links that they make at another Δ."""
        other = copy(self)
        other._pairs, other._delta, other._link_bounds = pairs, delta, pairs.link_bounds()
        return other

    def of(self, groups: Groups) -> tuple[Observed, Attendance]:
        """Return each group's contacts in all, and on each of its occasions."""
        totals, parts = Gathering(len(groups)), [Attendance(*np.empty((5, 0), np.int64))]
        for rows in self._parts(groups):
            some = groups.take(rows)
            windows = self.windows(some)
            firsts = windows.firsts()
            visit_of = np.cumsum(firsts) - 1
            window, edge, first, last = self.within(some, windows)
            visits = Gathering(int(firsts.sum()))
            for gathering, row in (
                (visits, visit_of[window]),
                (totals, rows[windows.group[window]]),
            ):
                is_new = np.zeros(len(row), np.int64)
                is_new[numbered(row, self._contact[edge])[1]] = 1
                gathering.count(row, is_new)
                gathering.extend(row, first, last)
            seen, met = visits.observed(), windows[firsts]
            parts.append(
                Attendance(rows[met.group], met.occasion, seen.contacts, seen.first, seen.last)
            )
        return totals.observed(), Attendance.join(parts)

    def meetings(self, groups: Groups) -> Iterator[tuple[Ints, Ints]]:
        """Yield in parts a group for each occasion on which it meets, and that occasion."""
        for rows in self._parts(groups):
            windows = self.windows(groups.take(rows))
            met = windows[windows.firsts()]
            yield rows[met.group], met.occasion

    def contacts_of(self, groups: Groups) -> Iterator[tuple[Ints, Ints]]:
        """Yield in parts a group for each of its contacts, and that contact's row in the index."""
        for rows in self._parts(groups):
            windows = self.windows(some := groups.take(rows))
            window, edge, _, _ = self.within(some, windows)
            yield rows[windows.group[window]], edge

    def _parts(self, groups: Groups) -> Iterator[Ints]:
        """Yield the rows of the groups in runs that have a bounded number of links and contacts."""
        edges, loads = self.index.edges, np.zeros(len(groups), np.int64)
        contacts = np.diff(
            np.searchsorted(joint_key(edges.u, edges.v), np.append(self._keys, 2**62))
        )
        of_pairs = contacts + np.diff(self._link_bounds)
        for rows, u, v in member_pairs(groups.offsets, groups.members):
            pair = np.searchsorted(self._keys, joint_key(u, v))
            np.add.at(loads, rows, of_pairs[pair])
        yield from filter(len, in_runs(loads, _LINKS_AT_ONCE))

    def windows(self, groups: Groups) -> Windows:
        """Return the windows in which the groups meet, by counting the pairs that are linked."""
        parts, bounds = [Windows.none()], self._link_bounds
        for rows, u, v in member_pairs(groups.offsets, groups.members):
            pair = np.searchsorted(self._keys, joint_key(u, v))
            owners, places = ranges(bounds[pair], bounds[pair + 1] - bounds[pair])
            links = self._pairs.links[places]
            parts.append(Windows(int32s(rows[owners]), links.occasion, links.begin, links.end))
        of_pairs = Windows.join(parts)
        group, occasion = np.tile(of_pairs.group, 2), np.tile(of_pairs.occasion, 2)
        times = np.concatenate([of_pairs.begin, of_pairs.end])
        order = order_by(group, occasion, times)  # begins win ties
        linked = np.cumsum(np.where(order < len(of_pairs), 1, -1))
        sizes = groups.size.astype(np.int64)
        full = np.flatnonzero(linked == (sizes * (sizes - 1) // 2)[group[order]])
        opening, closing = order[full], order[full + 1]
        begin = (times[opening] - self._delta).clip(*self._extent)
        end = times[closing].clip(*self._extent)
        if (bins := self._pairs.bounds) is not None:
            begin = np.maximum(begin, bins[occasion[opening]])
            end = np.minimum(end, bins[occasion[opening] + 1] - 1)
        return merge(Windows(group[opening], occasion[opening], begin, end))

    def within(self, groups: Groups, windows: Windows) -> tuple[Ints, Ints, Ints, Ints]:
        """Return each contact in each window: the window, its row in the index, and its ends."""
        edges, parts = self.index.edges, [np.empty((4, 0), np.int64)]
        cliques = groups.take(windows.group).as_cliques(windows.begin, windows.end)
        for spells in self.index.spells_of(cliques):
            for met, rows in self.index.meeting(spells):
                if edges.place is not None:
                    there = edges.place[rows] == windows.occasion[met.row]
                    met, rows = met[there], rows[there]
                first = np.maximum(edges.t[rows], met.begin)
                last = np.minimum(edges.last[rows], met.end)
                parts.append(np.stack([met.row, rows, first, last]))
        window, edge, first, last = np.concatenate(parts, axis=1)
        return window, edge, first, last
