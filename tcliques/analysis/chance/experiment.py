"""One round: shuffling the rows, pairing them if need be, and measuring the copy."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from tcliques.analysis.chance.draws import Draw
from tcliques.analysis.chance.measures import Expired, Measure
from tcliques.analysis.chance.shuffles import Shuffle
from tcliques.analysis.chance.timing import DailyClock, Timetable
from tcliques.contacts.pairing import Pairing, no_contacts
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.model import Model
from tcliques.graph.outline import Outline
from tcliques.notices.errors import Error

T = TypeVar("T")


class Outcome(NamedTuple, Generic[T]):
    """What was measured of the data or of a copy, and the statistic of the shuffle's check."""

    measured: T
    statistic: float | None


@dataclass(frozen=True)
class Experiment(Generic[T]):
    """All that a round needs, in a form that can be sent to a worker."""

    shuffle: Shuffle
    measure: Measure[T]
    check: DailyClock | Timetable | None
    outline: Outline
    model: Model
    seed: int
    most_contacts: int

    def outcome(self, rows: Timed, expired: Expired) -> Outcome[T] | None:
        """Measure some rows, unless time runs out."""
        edges = self._contacts(rows)
        measured = self.measure.of(edges, self._outline_of(edges), expired)
        if measured is None:
            return None
        return Outcome(measured, self.check.statistic(edges) if self.check else None)

    def rounds(self, numbers: range, expired: Expired = lambda: False) -> list[Outcome[T]]:
        """Return the outcomes of these rounds, or of those before time runs out."""
        outcomes = []
        for number in numbers:
            rows = self.shuffle.copy(Draw(self.seed, number))
            if expired() or (outcome := self.outcome(rows, expired)) is None:
                break
            outcomes.append(outcome)
        return outcomes

    def _outline_of(self, edges: Edges) -> Outline:
        """A copy that ends a little sooner than the data must still hold a window of Δ."""
        outline, delta = self.outline.emptied().including(edges), self.model.delta
        if self.model.lifetime == "data" and outline.length < delta <= self.outline.length:
            return replace(outline, last=outline.first + delta)
        return outline

    def _contacts(self, rows: Timed) -> Edges:
        if isinstance(rows, Edges):
            return rows
        assert isinstance(rows, Unpaired)
        parts, count = [no_contacts(self.outline, self.measure.placed)], 0
        for contacts, _ in Pairing(self.outline).contacts(rows):
            if not self.measure.placed:
                contacts = replace(contacts, place=None)
            parts.append(contacts.with_vertices(contacts.vertices))
            count += len(contacts)
            if count > self.most_contacts:
                raise Error(
                    f"A shuffled copy has more than {self.most_contacts:,} contacts, which is all "
                    "that fit in memory.",
                    "Raise `--memory-limit`, or give fewer `--threads`.",
                )
        edges = Edges.join(parts)
        return edges if self.model.gamma is None else edges.distinct()
