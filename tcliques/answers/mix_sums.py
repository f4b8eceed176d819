"""Summing up cliques by their *mix*, the set of an attribute's values among the members."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tcliques.answers.contact_sums import KeyCounts
from tcliques.answers.shared_times import shared_times
from tcliques.answers.time_together import CliqueWindows, meeting_of, together
from tcliques.answers.value_sets import ValueSets
from tcliques.core.intervals import merge
from tcliques.core.spells import Coverage, Spells, Union
from tcliques.graph.contact_index import PairSpells
from tcliques.time.bins import split_at
from tcliques.tools.arrays import Ints, group_starts, int32s, joint_key, numbered, order_by


@dataclass(frozen=True, eq=False)
class MixSums:
    """A row for each `bin` and `mix` that has a contact. `pairs` has the times of its contacts."""

    bin: Ints
    mix: Ints
    cliques: Ints
    covered: Coverage
    pairs: PairSpells


def mix_sums(windows: CliqueWindows, sets: ValueSets, bounds: Ints | None) -> MixSums:
    meetings, pairs, (cells, cliques) = _gathered(windows, sets, bounds)
    meeting = meeting_of(meetings, pairs.row, pairs.begin)
    pairs = windows.in_range(pairs)
    bins: Ints = np.zeros(len(pairs), np.int32)
    if bounds is not None:
        inside = np.flatnonzero(pairs.begin <= pairs.end)
        rows, bins, begin, end = split_at(bounds, pairs.begin[inside], pairs.end[inside])
        # A contact at the instant between two bins belongs to the later one.
        pairs = pairs[inside[rows]].at_times(begin, np.minimum(end, bounds[bins + 1] - 1))
        meeting = meeting[inside[rows]]
    contacts, first, last = windows.index.observed(pairs)
    met = (contacts > 0) & (pairs.begin <= pairs.end)
    pairs, bins, meeting = pairs.at_times(first, last)[met], bins[met], meeting[met]
    row, examples = numbered(bins, pairs.row)
    piece, pieces = numbered(bins, meeting)
    covered = Coverage.of(together(row[pieces], piece, pairs.begin, pairs.end))
    bins, mix = bins[examples], pairs.row[examples]
    cliques = cliques[np.searchsorted(cells, joint_key(bins, mix))]
    return MixSums(bins, mix, cliques, covered, merge(replace(pairs, row=int32s(row))))


def _gathered(
    windows: CliqueWindows, sets: ValueSets, bounds: Ints | None
) -> tuple[Spells, PairSpells, Ints]:
    """Return the joined windows of each mix and of its pairs, and its cliques in each bin."""
    meetings, pairs, counts = Union(Spells), Union(PairSpells), KeyCounts()
    everyone = np.ones(windows.selection.graph.outline.vertices, np.bool_)
    for packed in windows.packed():
        mix = sets.number(packed.batch())
        meetings.add(merge(Spells(mix, packed.start, packed.end)[packed.size > 1]))
        order = order_by(mix)
        for rows in np.split(order, np.flatnonzero(group_starts(mix[order]))[1:]):
            for times, _ in shared_times(packed.rows(rows), everyone):
                pairs.add(windows.index.spells(mix[rows[:1]].repeat(len(times)), times))
        bins: Ints = np.zeros(len(mix), np.int32)
        if bounds is not None:
            rows, bins, _, _ = split_at(bounds, packed.start - windows.delta, packed.end)
            mix = mix[rows]
        counts.add(*np.unique(joint_key(bins, mix), return_counts=True))
    return meetings.spells(), pairs.spells(), counts.totals()
