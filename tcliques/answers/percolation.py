"""Finding k-communities and choosing among them, for listings, exports and pictures alike."""

from __future__ import annotations

from dataclasses import dataclass

import pyarrow as pa

from tcliques.analysis.communities import Communities, find_communities
from tcliques.answers.extras import Extras
from tcliques.core.batches import Namer, Page
from tcliques.core.column_names import with_attributes
from tcliques.graph.model import Model
from tcliques.graph.names import name_ranks
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer
from tcliques.options.filters import OF_SUMS, Filter
from tcliques.search.criteria import Criteria
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import order_by
from tcliques.tools.scratch import Scratch


@dataclass(frozen=True)
class ChosenCommunities:
    """The k-communities under a model that pass some criteria, in their order."""

    found: Communities
    k: int
    model: Model
    criteria: Criteria

    @staticmethod
    def find(
        criteria: Criteria,
        model: Model,
        k: int,
        scratch: Scratch,
        observer: Observer,
        seconds: float | None = None,
    ) -> ChosenCommunities:
        criteria.check()
        model.remark(criteria.outline, "communities", observer)
        for hint in criteria.hints(model, 0):
            observer.notice(hint)
        found = find_communities(criteria.graph, model, int(k), scratch, observer, seconds)
        found = found.take(criteria.chosen(found.ids, found.batch, observer))
        found = found.clipped(*criteria.range) if criteria.wanted.clip else found
        return ChosenCommunities(found, int(k), model, criteria)

    @property
    def axis(self) -> TimeAxis:
        return self.criteria.shown_on(self.model.shown_on(self.criteria.outline.axis))

    @property
    def in_words(self) -> str:
        return (
            f"A community is a chain of cliques of {self.k} or more, each sharing {self.k - 1} "
            "members and a window with the next."
        )

    def table(self, per_member: bool) -> pa.Table:
        """Return a row for each community, or for each spell in order of start and name."""
        found, graph, axis = self.found, self.criteria.graph, self.axis
        if not per_member:
            page = Page(found.ids, found.batch, axis, Namer(graph.names))
            return pa.table(Extras(graph, self.criteria.wanted).add(page).arrow())
        spells, ranks = found.spells, name_ranks(graph.names)
        spells = spells[order_by(spells.community, spells.begin, ranks[spells.vertex])]
        columns = {
            "id": found.ids[spells.community],
            "vertex": graph.names.take(spells.vertex),
            "start_time": axis.column(spells.begin),
            "end_time": axis.column(spells.end),
        }
        values = {name: each.take(spells.vertex) for name, each in self.criteria.attributes.items()}
        return pa.table(with_attributes(columns, values, {}), metadata=axis.metadata)


def check_request(wanted: Filter, per_member: bool) -> None:
    if wanted.sort in OF_SUMS:
        raise UsageError(f"Communities cannot be sorted by {wanted.sort}.", "Try size or volume.")
    if per_member and wanted.contacts:
        raise UsageError(
            "`--contacts` counts for a whole community, and `--per-member` lists spells.",
            "Drop one of them.",
        )
