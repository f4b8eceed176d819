"""Finding groups and choosing among them, for listings, files and pictures alike."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import starmap

import numpy as np
import pyarrow as pa

from tcliques.analysis.groups.contacts import GroupContacts
from tcliques.analysis.groups.occasions import LinkedPairs, Occasions
from tcliques.analysis.groups.search import TooManySetsError, find_groups
from tcliques.analysis.groups.sets import Demands, Groups
from tcliques.answers.behind import RowsBehind
from tcliques.contacts.support import Ties
from tcliques.core.batches import Namer
from tcliques.core.column_names import with_attributes
from tcliques.core.edges import Edges
from tcliques.graph.model import Model
from tcliques.graph.names import name_ranks
from tcliques.notices.errors import Error, UsageError
from tcliques.notices.number_text import counted, sizes_apart
from tcliques.notices.observer import Observer, Once
from tcliques.options.filters import Filter
from tcliques.options.grouping import Recurring
from tcliques.search.advance import Limits
from tcliques.search.criteria import ANY, Criteria
from tcliques.search.ranking import first_rows, unlike_those_above
from tcliques.time.time_text import UNIT_NAMES
from tcliques.time.timeaxis import LIMIT, TimeAxis
from tcliques.tools.arrays import Ints, offsets_of
from tcliques.tools.scratch import Scratch

CONTACT_BYTES = 120
MANY_SETS = 10**6
_FEWER = "Raise `--min-occasions`, name a `--vertex`, or ask for the first few with `--limit N`"


def check_groups(wanted: Filter, options: Recurring, rows: bool, deltas: int = 1) -> None:
    """Refuse what has no meaning, whatever the data."""
    wanted.check_for_groups()
    if deltas > 1 and options.per_occasion:
        raise UsageError("`--per-occasion` lists the meetings at one Δ.", "Give one `--delta`.")
    lists = {"--rows": rows, "--per-occasion": options.per_occasion}
    lists["--per-member"] = options.per_member
    if len(given := [f"`{flag}`" for flag in lists if lists[flag]]) > 1:
        raise UsageError(f"{' and '.join(given)} are different lists.", "Give one of them.")
    if rows:
        wanted.check_for_rows()
    if options.per_occasion and wanted.attribute is not None:
        raise UsageError(
            "`--attribute` gives values for the members, and `--per-occasion` lists no members.",
            "Drop one of them. The ids are the same without `--per-occasion`.",
        )


class GroupSearch:
    """The search for the groups that pass some criteria, and what can be said of its result.

    `models` has a model for each Δ, by name. The groups are those of the first.
    """

    def __init__(
        self,
        criteria: Criteria,
        models: Mapping[str, Model],
        options: Recurring,
        scratch: Scratch,
        observer: Observer,
    ) -> None:
        self.criteria, self.models, self.options = criteria, models, options
        self.model = next(iter(models.values()))
        self._scratch, self._observer, self._once = scratch, observer, Once(observer)
        self.graph, self.wanted = criteria.graph, criteria.wanted
        assert options.per is not None
        self.occasions = Occasions.of(options.per, criteria.outline, self.model, criteria.range)
        self._attributes = criteria.attributes  # an unknown one fails before the search

    @property
    def axis(self) -> TimeAxis:
        return self.model.shown_on(self.criteria.outline.axis)

    def edges(self, placed: bool) -> Edges:
        """Return the contacts that meet the time range."""
        outline, (first, last) = self.criteria.outline, self.criteria.range
        first, last = max(first, -LIMIT), min(last, LIMIT)
        share = outline.share_before(last + 1) - outline.share_before(first)
        self._check_room(int(share * outline.edges))
        edges = self.graph.between(first, last + 1, ongoing=True, placed=placed)
        return edges[(edges.last >= first) & (edges.t <= last) & (first <= last)]

    def _check_room(self, contacts: int) -> None:
        if (needed := contacts * CONTACT_BYTES) > self._scratch.memory:
            size, limit = sizes_apart(needed, self._scratch.memory, 10**9, "GB")
            raise Error(
                f"Groups are found in memory. About {contacts:,} contacts, counted once for each "
                f"occasion, need {size}, and the limit is {limit}.",
                "Choose a part of the data with `--from` and `--to`, or raise `--memory-limit`.",
            )

    def _linked(self, model: Model) -> LinkedPairs:
        edges = self.edges(placed=self.occasions.bins is None or self.model.by_place)
        edges = edges.at_times(
            edges.t.clip(*self.criteria.range), edges.last.clip(*self.criteria.range)
        )
        self._check_room(self.occasions.pieces(edges))
        return self.occasions.sorted_out(edges).linked(model, model.span(self.criteria.outline))

    @cached_property
    def pairs(self) -> LinkedPairs:
        return self._linked(self.model)

    @cached_property
    def contacts(self) -> GroupContacts:
        edges = self.edges(placed=self.occasions.bins is None)
        return GroupContacts(self.pairs, edges, self.model.delta, self.criteria.range)

    def meetings(self, groups: Groups, model: Model) -> Iterator[tuple[Ints, Ints]]:
        """Yield in parts the groups and the occasions on which they meet under one model."""
        return self.contacts.under(self._linked(model), model.delta).meetings(groups)

    def _occasions_of(self, groups: Groups, model: Model) -> Ints:
        counts = np.zeros(len(groups), np.int64)
        for rows, _ in self.meetings(groups, model):
            np.add.at(counts, rows, 1)
        return counts

    @cached_property
    def _demands(self) -> Demands:
        least, most = max(2, self.wanted.min_size or 0), self.criteria.most.get("size", ANY)
        if (size := self.options.size) is not None:
            least, most = max(least, size), min(most, size)
        return Demands(self.options.min_occasions, least, most, size is None, self.criteria.sets)

    def find(self, seconds: float | None = None) -> Groups:
        """Return the groups in order. After `seconds`, warn and return those so far."""
        limits, limit = Limits(seconds=seconds), self.wanted.limit
        self._observer.phase("Finding groups", "groups")
        self.model.remark(self.criteria.outline, "groups", self._observer)
        self.remark()
        parts: list[Groups] = []
        above = ANY
        for least in self._thresholds():
            found, complete = self._search(least, limits)
            parts.append(found.take(np.flatnonzero(found.occasions < above)))
            found, above = Groups.join(parts), least
            whole = least == self.options.min_occasions or not complete
            chosen = found.take(self.first_by(self.order_keys(found), found, whole))
            if not complete:
                self._observer.warning(
                    "`--timeout` stopped the search, so groups are missing. The counts of these "
                    "are right."
                )
            if not complete or len(chosen) == limit:
                break
        return chosen

    def unordered(self) -> Groups:
        """Return all of the groups, whatever the order and the limit."""
        return self._search(self.options.min_occasions, Limits())[0]

    def _thresholds(self) -> Iterator[int]:
        """Yield falling numbers of occasions. The first few groups need only the highest."""
        wanted, least = self.wanted, self.options.min_occasions
        if (
            wanted.limit is not None
            and wanted.sort in (None, "id", "occasions")
            and not wanted.reverse
        ):
            threshold = int(self.pairs.occasions().max(initial=0))
            while threshold > least:
                yield threshold
                threshold -= max(1, threshold // 8)
        yield least

    def _search(self, min_occasions: int, limits: Limits) -> tuple[Groups, bool]:
        def watch(share: float, count: int) -> bool:
            self._observer.progress(share, count)
            self._warn_of_size(count)
            return not limits.expired()

        demands, scratch = replace(self._demands, min_occasions=min_occasions), self._scratch
        try:
            found, complete = find_groups(
                self.pairs, demands, scratch.memory, scratch.threads, watch
            )
        except TooManySetsError as full:
            remedy = f"{_FEWER}."
            if self.options.size is not None:
                remedy += " Without a fixed size, a crowd is one row and not one for each subset."
            raise Error(
                f"There are more than {full.count:,} groups, which is all that fit in memory.",
                remedy,
            ) from None
        self._warn_of_size(len(found))
        return found, complete

    def _warn_of_size(self, count: int) -> None:
        if count > MANY_SETS:
            self._once.warning("size", f"There are more than {MANY_SETS:,} groups. {_FEWER}.")

    def remark(self) -> None:
        """Say why the result must be empty, or may not be what was meant."""
        outline, options, demands = self.criteria.outline, self.options, self._demands
        for hint in self.criteria.hints(self.model, 0):
            self._observer.notice(hint)
        if demands.min_size > demands.max_size >= (self.wanted.min_size or 0):
            self._observer.notice("Nothing matches: the sizes that were asked for leave none.")
        axis = outline.axis
        if (
            self.occasions.bins
            and not axis.shown_as_dates
            and axis.hearing(options.per or 0).spoken
        ):
            self._observer.notice(
                f"To count occasions of {options.per}, the times are taken for "
                f"{UNIT_NAMES[axis.unit or 's']} since a midnight. If they are not, give "
                "`--time-unit` or `--origin`."
            )
        if 0 < (count := len(self.held_occasions())) < options.min_occasions:
            self._observer.notice(
                f"Nothing matches: under `--per {options.per}` these contacts fall on "
                f"{counted(count, 'occasion')}, and `--min-occasions` is {options.min_occasions}."
            )

    def held_occasions(self) -> Ints:
        """Return the occasions on which any pair meets."""
        return np.flatnonzero(np.bincount(self.pairs.links.occasion))

    def order_keys(self, groups: Groups) -> list[Ints]:
        wanted, keys = self.wanted, [-groups.occasions, -groups.size]
        if wanted.sort == "size":
            keys.reverse()
        elif wanted.sort == "contacts":
            keys.insert(0, -self.contacts.of(groups)[0].contacts)
        return keys

    def first_by(self, keys: list[Ints], groups: Groups, whole: bool = True) -> Ints:
        """Return the rows that are wanted, in order of the keys and then of their members.

        Unless the groups are the `whole` result, lower ones will follow if these are too few.
        """
        wanted, ranks = self.wanted, name_ranks(self.graph.names)
        limit = None if wanted.distinct else wanted.limit
        rows = first_rows(
            keys, limit, wanted.reverse, lambda at: [groups.take(at).name_ranks(ranks)]
        )
        if wanted.distinct:
            rows, ranker = unlike_those_above(
                wanted, lambda at: groups.take(at).as_cliques(at, at), rows
            )
            for text in ranker.remarks(self.graph.names) if whole or ranker.full else ():
                self._observer.notice(text)
        return rows

    def rows_behind(self, groups: Groups) -> tuple[pa.Table, Ties]:
        """Return the kept rows behind the groups, and each group tied to its rows there."""
        of_groups = Ties.gathered(starmap(Ties, self.contacts.contacts_of(groups)))
        edges = self.contacts.index.edges
        behind = RowsBehind(self.graph, edges, np.unique(of_groups.item), self.axis)
        return behind.table, of_groups.followed_by(behind.of_edges).distinct()

    def table(self, groups: Groups, contacts: bool = False) -> pa.Table:
        """Return a row for each group, or with --per-occasion for each group and occasion."""
        if self.options.per_occasion:
            columns = self._per_occasion(groups)
        else:
            columns = self._rows(groups, contacts or self.wanted.contacts)
        return pa.table(columns, metadata=self.axis.metadata)

    def _rows(self, groups: Groups, contacts: bool) -> dict[str, pa.Array]:
        namer, lists = Namer(self.graph.names), (groups.offsets, groups.members)
        columns = {
            "id": np.arange(1, len(groups) + 1),
            "size": groups.size,
            "occasions": groups.occasions.astype(np.int64),
        }
        for name, model in list(self.models.items())[1:]:
            columns[f"occasions_{name}"] = self._occasions_of(groups, model)
        columns["members"] = namer.lists(*lists)
        more = {}
        if contacts or self.wanted.sort == "contacts":
            observed, attendance = self.contacts.of(groups)
            more = {"contacts": observed.contacts, **observed.span(self.axis)}
            if self.occasions.bins is None:
                places = attendance.sorted_by(
                    attendance.group, attendance.first, self._place_ranks[attendance.occasion]
                )
                names = self.occasion_names(places.occasion)
                more["places"] = pa.ListArray.from_arrays(offsets_of(groups.occasions), names)
        values = {name: namer.values(*lists, each) for name, each in self._attributes.items()}
        return with_attributes(columns, values, more)

    @cached_property
    def _place_ranks(self) -> Ints:
        return name_ranks(self.graph.unpaired.names)

    def _per_occasion(self, groups: Groups) -> dict[str, pa.Array]:
        _, rows = self.contacts.of(groups)
        if self.occasions.bins is None:
            rows = rows.sorted_by(rows.group, rows.first, self._place_ranks[rows.occasion])
        return {
            "id": rows.group + 1,
            "occasion": self.occasion_names(rows.occasion),
            "contacts": rows.contacts,
            **rows.observed.span(self.axis),
        }

    def occasion_names(self, occasions: Ints) -> pa.Array:
        """Return the start of each bin, or the name of each place."""
        if (bounds := self.pairs.bounds) is None:
            return self.graph.unpaired.names.take(occasions)
        return self.axis.showing(self.occasions.width).column(bounds[occasions])
