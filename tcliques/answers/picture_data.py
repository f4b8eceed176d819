"""Gathering what pictures show from chosen cliques, without holding millions of them."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pyarrow as pa

from tcliques.answers.sums import chosen_groups
from tcliques.answers.value_sets import ValueSets
from tcliques.answers.whereabouts import Whereabouts
from tcliques.core.batches import Batch
from tcliques.core.choices import Sort
from tcliques.core.intervals import merge
from tcliques.core.packing import VertexSpells
from tcliques.core.set_hashes import words_of
from tcliques.core.spells import Spells
from tcliques.core.unpaired import Fixes
from tcliques.graph.contact_index import Indexer
from tcliques.graph.observed import Observed, Totals, observe_cliques, places_of
from tcliques.notices.errors import Error
from tcliques.options.filters import Filter
from tcliques.output.figures.mix import Mix
from tcliques.output.figures.palette import Key
from tcliques.output.figures.subjects import (
    Activity,
    Attribute,
    Contacts,
    Meetings,
    Members,
    Record,
    Tally,
)
from tcliques.output.lines import Lines
from tcliques.search.ranking import Ranked
from tcliques.store.cliques.selection import Selection
from tcliques.time.bins import days_of
from tcliques.tools.arrays import Ints, group_starts, joint_key
from tcliques.tools.row_index import RowIndex


class PictureData:
    """--limit and --distinct are applied once, here, so that other orders can be asked for."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection.settled()
        self.count = self._selection.count()
        self._names = selection.graph.names

    def meetings(self, sort: Sort | None = None) -> Meetings:
        """Return all the cliques, in the order that was asked for, or else by `sort`."""
        return self._listed(self._selection.ranked(sort=self._selection.wanted.sort or sort))

    def _by_volume(self, limit: int) -> Selection:
        return self._selection.ranked(sort="volume", reverse=False, distinct=True, limit=limit)

    def _listed(self, selection: Selection) -> Meetings:
        ids, batch = _gathered(selection)
        names = self._names.take(batch.members).to_pylist()
        members = [tuple(sorted(names[a:b])) for a, b in pairwise(batch.offsets.tolist())]
        return self._with_records(Meetings(ids.tolist(), batch.start, batch.end, members), batch)

    def _with_records(self, cliques: Meetings, batch: Batch) -> Meetings:
        graph, groups = self._selection.graph, cliques.groups()
        owners = np.empty(batch.count, np.int32)
        for owner, places in enumerate(groups.values()):
            owners[places] = owner
        index = Indexer(graph).of(batch)
        days = days_of(self._selection.axis, int(batch.start.min()), int(batch.end.max()))
        totals, firsts = Totals(index, len(groups), days), [places[0] for places in groups.values()]
        spells = merge(Spells(owners, batch.start, batch.end))
        totals.add_groups(spells, batch.take(np.array(firsts)))
        placed = Indexer(graph, placed=True).of(batch) if graph.outline.placed else None

        def records(observed: Observed, owners: Ints | None) -> list[Record]:
            columns = [
                column.tolist() for column in (observed.contacts, observed.first, observed.last)
            ]
            places, days = [()] * len(observed), [None] * len(observed)
            if placed:
                found = places_of(placed, batch, owners)
                places = found.lists(len(observed), graph.unpaired.names).to_pylist()
            days = days if observed.days is None else observed.days.tolist()
            return list(map(Record, *columns, places, days))

        each = records(observe_cliques(index, batch)[0], None)
        summed = dict(zip(groups, records(totals.observed(), owners), strict=True))
        return replace(cliques, records=each, totals=summed)

    def has_more_groups_than(self, most: int) -> bool:
        words, seen = self._words()[0], np.empty(0, np.int64)  # half tells so few apart
        for packed in self._selection.packed():
            if len(seen := np.union1d(seen, packed.half_hashes(words))) > most:
                return True
        return False

    def main_groups(self, most: int) -> Meetings:
        """Return every clique of the groups that come first among the distinct cliques."""
        for limit in (3 * most // 2, 8 * most):  # a group may lead with several of its cliques
            ids, _ = _gathered(self._by_volume(limit))
            found = list(self._selection.among(ids).packed())
            marks = np.hstack([packed.hashes(self._words()) for packed in found]).T
            order = np.argsort(np.concatenate([packed.ids for packed in found]))
            marks = marks[order][np.argsort(np.argsort(ids))]
            leading = list(dict.fromkeys(map(tuple, marks.tolist())))
            if len(leading) >= most or len(ids) < limit:
                break
        return self._of_groups(RowIndex(np.array(leading[:most]).T))

    def listed_groups(self, wanted: Filter) -> Meetings:
        """Return every clique of the groups that `query --by group` lists, in their order."""
        groups, batch, _ = chosen_groups(replace(self._selection, wanted=wanted))
        if not len(groups):
            return Meetings([], groups.start, groups.end, [])
        cliques = self._of_groups(RowIndex(groups.hashes))
        names = self._names.take(batch.members).to_pylist()
        order = (tuple(sorted(names[a:b])) for a, b in pairwise(batch.offsets.tolist()))
        places = cliques.groups()
        return cliques.take([place for members in order for place in places[members]])

    def _of_groups(self, groups: RowIndex) -> Meetings:
        chosen, words = self._selection, self._words()
        found = [packed.ids[groups.has(packed.hashes(words))] for packed in chosen.packed()]
        return self._listed(
            chosen.among(np.concatenate(found)).ranked(sort=chosen.wanted.sort or "start")
        )

    def _words(self) -> Ints:
        return words_of(np.arange(len(self._names)))

    def contacts(self, cliques: Meetings, few: int) -> Contacts:
        """Return the members' contacts, but only those within the cliques if more than `few`."""
        known = self._names.to_pylist()
        wanted = {name for members in cliques.members for name in members}
        numbers = {name: number for number, name in enumerate(known) if name in wanted}
        first, last = int(cliques.start.min()), int(cliques.end.max())
        graph = self._selection.graph
        edges = graph.among(np.array(list(numbers.values())), first, last)
        if only_within := len(edges) > few:
            edges = edges.sorted_by(edges.u, edges.v)
            pairs, within = joint_key(edges.u, edges.v), np.zeros(len(edges), np.bool_)
            drawn = zip(cliques.members, cliques.start, cliques.end, strict=True)
            for members, start, end in drawn:
                keys = [
                    u << 32 | v for u, v in combinations(sorted(numbers[n] for n in members), 2)
                ]
                rows = np.flatnonzero((edges.t <= end) & (edges.last >= start))
                within[rows[np.isin(pairs[rows], keys)]] = True
            only_within, edges = not within.all(), edges[within]
        ends = zip(edges.u.tolist(), edges.v.tolist(), strict=True)
        # A stay of a year would dwarf the cliques.
        times = edges.t.clip(first, last), edges.last.clip(first, last)
        return Contacts(*times, [(known[u], known[v]) for u, v in ends], only_within)

    def on_a_map(
        self, most: int, most_fixes: int
    ) -> tuple[Lines, list[Members], Lines, tuple[int, int]]:
        """Return the lines and members of the largest cliques, and tracks with their time."""
        graph = self._selection.graph
        _, batch = _gathered(self._selection.ranked(sort="volume", reverse=False, limit=most))
        names = self._names.take(batch.members).to_pylist()
        members = [tuple(sorted(names[a:b])) for a, b in pairwise(batch.offsets.tolist())]
        labels = graph.unpaired.labels_of_vertices()[np.unique(batch.members)]
        first = int(batch.start.min()) - graph.outline.together_steps
        fixes = graph.unpaired.within(first, int(batch.end.max()), labels)
        assert isinstance(fixes, Fixes)
        if not len(fixes):
            raise Error(
                "These cliques have no fixes, so there is nothing to draw.", "Choose others."
            )
        time = int(fixes.t.min()), int(fixes.t.max())
        fixes = fixes.sorted_by(fixes.vertex, fixes.t)[:: len(fixes) // most_fixes + 1]
        offsets = np.append(np.flatnonzero(group_starts(fixes.vertex)), len(fixes))
        lines = Whereabouts(graph, Indexer(graph).of(batch), batch).lines()
        return lines, members, Lines(offsets, fixes.x, fixes.y), time

    def by_size(self) -> Activity:
        """Tally the cliques of each size over the time range."""
        tallies = (self._selection.tally("size", time) for time in ("start_step", "end_step"))
        sides = (Tally(*(column.to_numpy() for column in rows.columns)) for rows in tallies)
        return self._in_range(Activity(*sides))

    def by_class(self, attribute: Attribute) -> tuple[Key, Activity]:
        """Return when each vertex is in a clique, by its class in the key."""
        gathered = VertexSpells(len(self._names))
        for packed in self._selection.packed():
            gathered.add(packed)
        spells = gathered.spells()
        vertices, places = np.unique(spells.owner, return_inverse=True)
        key = Key(attribute, names := self._names.take(vertices).to_pylist())
        classes = np.array(list(map(key.class_of, names)))[places]
        return key, self._in_range(Activity.of(classes, spells.begin, spells.end))

    def mixes(self, values: pa.StringArray, most: int) -> tuple[list[Mix], Activity, int]:
        """Return the `most` sets of values that last longest, their times, and how many exist."""
        sets, parts = ValueSets(values), []
        for packed in self._selection.packed():
            each = Activity.of(sets.number(packed.batch()), packed.start, packed.end)
            parts.append((_summed(each.starts), _summed(each.ends)))
        sides = (_summed(Tally.join(side)) for side in zip(*parts, strict=True))
        found = self._in_range(Activity(*sides))
        durations = found.durations()
        main = np.argsort(-durations, kind="stable")[:most]
        lists = sets.lists().take(main).to_pylist()
        mixes = [
            Mix(held or [None], int(durations[n])) for held, n in zip(lists, main, strict=True)
        ]
        rows = np.full(len(durations), -1)
        rows[main] = np.arange(len(main))
        tallies = (replace(side, kind=rows[side.kind]) for side in (found.starts, found.ends))
        return mixes, Activity(*(side[side.kind >= 0] for side in tallies)), len(durations)

    def _in_range(self, activity: Activity) -> Activity:
        bounds = self._selection.criteria.range
        tallies = activity.starts, activity.ends
        return Activity(*(replace(side, time=side.time.clip(*bounds)) for side in tallies))


def _gathered(selection: Selection) -> Ranked:
    return Ranked.join([Ranked(page.ids, page.batch) for page in selection.pages()])


def _summed(tally: Tally) -> Tally:
    tally = tally.sorted_by(tally.kind, tally.time)
    firsts = np.flatnonzero(group_starts(tally.kind, tally.time))
    return replace(tally[firsts], count=np.add.reduceat(tally.count, firsts))
