"""What pictures show. Times are in steps, and vertices go by name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tcliques.core.intervals import merge
from tcliques.core.spells import Coverage, Spells
from tcliques.output.figures.timescale import TimeScale, peaks
from tcliques.tools.arrays import Columns, Floats, Ints, group_starts

Members = tuple[str, ...]


@dataclass(frozen=True)
class Record:
    """What was observed of a clique or a group. Its `places` come with the most pairs first."""

    contacts: int
    first: int
    last: int
    places: Sequence[str] = ()
    days: int | None = None


@dataclass(frozen=True, eq=False)
class Meetings:
    """Cliques, few enough to be drawn one by one, with a record of each and of each group."""

    ids: Sequence[int]
    start: Ints
    end: Ints
    members: Sequence[Members]
    records: Sequence[Record] = ()
    totals: Mapping[Members, Record] = field(default_factory=dict)

    def groups(self) -> dict[Members, list[int]]:
        """Return each set of members with the places of its cliques, as they first appear."""
        found: dict[Members, list[int]] = {}
        for place, members in enumerate(self.members):
            found.setdefault(members, []).append(place)
        return found

    def observed(self) -> tuple[Ints, Ints]:
        """Return the ends of each clique's observed span. With no contact, it is its start."""
        first, last = np.array([(seen.first, seen.last) for seen in self.records]).T
        met = np.array([seen.contacts > 0 for seen in self.records])
        first, last = np.where(met, [first, last], self.start).astype(np.int64)
        return first, last

    @property
    def padded(self) -> bool:
        """Say whether any interval reaches beyond its observed span."""
        first, last = self.observed()
        return bool((first > self.start).any() or (last < self.end).any())

    def time_observed(self) -> dict[Members, int]:
        """Return the time that each group's observed spans cover. Overlaps count once."""
        numbers = {members: number for number, members in enumerate(self.groups())}
        owners = np.array([numbers[members] for members in self.members], np.int32)
        covered = Coverage.of(merge(Spells(owners, *self.observed())))
        return dict(zip(numbers, covered.duration.tolist(), strict=True))

    def take(self, places: Sequence[int]) -> Meetings:
        ids, members = [self.ids[n] for n in places], [self.members[n] for n in places]
        times, records = (self.start[list(places)], self.end[list(places)]), self.records
        return Meetings(ids, *times, members, [records[n] for n in places], self.totals)


@dataclass(frozen=True, eq=False)
class Contacts:
    """Contacts to draw. `only_within` says that those of no drawn clique were left out."""

    start: Ints
    end: Ints
    pairs: Sequence[tuple[str, str]]
    only_within: bool = False


@dataclass(frozen=True, eq=False)
class Tally(Columns):
    """Counts of the things of each kind, such as a size, that start or end at each time."""

    kind: Ints
    time: Ints
    count: Ints


@dataclass(frozen=True)
class Activity:
    """Any number of intervals, of which only the starts and the ends are kept."""

    starts: Tally
    ends: Tally

    @staticmethod
    def of(kind: Ints, start: Ints, end: Ints) -> Activity:
        ones = np.ones(len(kind), np.int64)
        return Activity(Tally(kind, start, ones), Tally(kind, end, ones))

    def busy(self) -> tuple[Ints, Ints]:
        """Return the starts and ends of the stretches that the intervals cover."""
        starts, ends = (tally.sorted_by(tally.time) for tally in (self.starts, self.ends))
        begun = np.append(0, np.cumsum(starts.count))
        following = np.searchsorted(starts.time, ends.time, side="right")
        closing = np.flatnonzero(begun[following] == np.cumsum(ends.count))
        return starts.time[np.append(0, following[closing[:-1]])], ends.time[closing]

    def durations(self) -> Ints:
        """Return for each kind, from 0 on, the time that its intervals cover."""
        both = Tally.join([self.starts, replace(self.ends, count=-self.ends.count)])
        both = both.sorted_by(both.kind, both.time)
        # Each kind's count returns to zero, so one running sum serves them all.
        lengths = np.where(np.cumsum(both.count) > 0, np.diff(both.time, append=both.time[-1]), 0)
        return np.add.reduceat(lengths, np.flatnonzero(group_starts(both.kind)))

    def peaks(self, scale: TimeScale, bounds: Floats, kinds: range | None = None) -> Ints:
        """Return the most intervals at the same time in each column, of these kinds or of all."""
        starts, ends = (
            tally[(tally.kind >= kinds.start) & (tally.kind < kinds.stop)] if kinds else tally
            for tally in (self.starts, self.ends)
        )
        places = scale.positions(starts.time), scale.positions(ends.time)
        return peaks(*places, (starts.count, ends.count), bounds)


@dataclass(frozen=True)
class Attribute:
    """An attribute with its values by vertex. Vertices that have none are left out."""

    name: str
    values: Mapping[str, str]
