"""Which of a stream's rows may enter the store."""

from __future__ import annotations

import numpy as np
import pyarrow.compute as pc

from tcliques.contacts import sieve
from tcliques.contacts.account import Account
from tcliques.contacts.intake import FirstPart
from tcliques.core.timed import Timed
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer, Once
from tcliques.reading.rows import Rows
from tcliques.store.forgotten import forgotten_by
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.streams.replay import Replay
from tcliques.time.timeaxis import LIMIT
from tcliques.tools import buffers
from tcliques.tools.arrays import Mask


class Admission:
    """Leaves out the rows that are forgotten, removed, too old, or here for the second time.

    Rows that end before `expiry` are too old. Of a replay, those before `doubtful` may have been.
    A file may repeat stored rows up to the time `repeats_until`, as one does that was edited.
    """

    def __init__(
        self, graph: StoredGraph, delta: int, account: Account, observer: Observer
    ) -> None:
        self._graph, self._delta, self._account = graph, delta, account
        self._observer, self._once = observer, Once(observer)
        self.forgetting = sieve.Forgetting(forgotten_by(graph.database))
        self.expiry = self.doubtful = -LIMIT
        self.repeats_until: int | None = None

    def look_at_a_new_file(self, first: FirstPart, reached: int) -> None:
        """Expect repeats if it starts with a known row, from before the time that was `reached`."""
        graph, part = self._graph, first.part
        self.repeats_until = None
        if part.t[0] >= reached or not graph.has_rows:
            return
        names = graph.unpaired.names if graph.outline.pairing else graph.names
        numbers = buffers.to_ints(pc.index_in(first.names, names).fill_null(-1)).astype(np.int32)
        gone = graph.origins.may_be_removed(part.t) | (part.last < self.expiry)
        if gone[0] or graph.holds_rows(part.renumbered(numbers))[0]:
            self.repeats_until = graph.newest

    def sifted(self, rows: Rows, times: Timed, replay: Replay) -> tuple[Rows, int]:
        """Return the rows to number, and how many of their first parts are replayed.

        `times` has the times of the rows, in the store's steps.
        """
        replayed = replay.count(sieve.parts_of(rows))
        unwanted = self._too_old(times, replayed) | self._overflowing(times)
        if replayed.any():
            removed = self._graph.origins.may_be_removed(times.t) | (times.last < self.doubtful)
            unwanted |= replayed & removed
        doomed = sieve.slots_of(rows, unwanted) | self.forgetting.slots(rows)
        doomed |= self._removed(rows, times, ~replayed)
        count = int(sieve.parts_of(rows, doomed)[replayed].sum()) if replayed.any() else 0
        self.forgetting.report(self._observer)
        return self.forgetting.with_clean_cells(sieve.without(rows, doomed, self._account)), count

    def _too_old(self, times: Timed, replayed: Mask) -> Mask:
        old: Mask = times.last < self.expiry
        if (old & ~replayed).any():
            self._once.warning("expired", "Rows that are older than `--retain` are left out.")
        return old

    def _overflowing(self, times: Timed) -> Mask:
        """Mark the rows whose cliques could not be stored. Such a stamp stands for no real time."""
        axis = self._graph.outline.axis
        least, most = axis.bounds
        beyond: Mask = (times.t < least + self._delta) | (times.last > most - self._delta)
        if count := int(beyond.sum()):
            self._observer.warning(
                f"Left out {counted(count, 'row')} within Δ of the limits of time, the first at "
                f"{axis.text(int(times.t[beyond][0]))}."
            )
        return beyond

    def _removed(self, rows: Rows, times: Timed, fresh: Mask) -> Mask:
        """Mark the slots that a removal took from an earlier stream, or from an earlier reading."""
        doomed = np.zeros(len(rows.u), np.bool_)
        for removal in self._graph.stream.removals:
            if removal.of_this_stream and self.repeats_until is None:
                continue
            within = fresh & (times.t >= removal.first) & (times.last <= removal.last)
            if within.any():
                slots = sieve.slots_of(rows, within)
                doomed |= (
                    slots & sieve.slots_naming(rows, removal.names) if removal.names else slots
                )
        if doomed.any():
            self._once.notice(
                "removed",
                "Removed rows stay out. `tcliques ingest FILE --append` brings them back.",
            )
        return doomed

    def repeats(self, parts: Timed) -> Mask:
        """Mark the parts that are stored already, if the present file may repeat any."""
        repeated = np.zeros(len(parts), np.bool_)
        if self.repeats_until is not None and (early := parts.t <= self.repeats_until).any():
            repeated[early] = self._graph.holds_rows(parts[early])
        if repeated.any():
            self._once.notice(
                ("repeats", self.repeats_until),
                f"{self._account.sources[-1]} has rows that are stored already. They count once.",
            )
        return repeated
