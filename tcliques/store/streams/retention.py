"""--retain: removing a stream's old rows as it goes."""

from __future__ import annotations

import math

from tcliques.graph.model import Model
from tcliques.graph.outline import Outline
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer
from tcliques.options.upkeep import Streaming
from tcliques.store import scrubbing
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.upkeep.removal import remove
from tcliques.store.upkeep.rows import DoomedRows, RowChoice
from tcliques.time.timeaxis import LIMIT
from tcliques.tools import system

STEPS = 5  # in one length of --retain


class Retention:
    """Keeps the rows of the last `length` steps, and at most a fifth more.

    Rewriting the file costs as much as all of its rows, so that is done only once in each length.
    """

    def __init__(self, length: int) -> None:
        self.length = length
        self._removed_before = self._scrubbed_at = -2 * LIMIT

    def expire(self, graph: StoredGraph, before: int, threads: int, observer: Observer) -> bool:
        """Remove the rows that end before a time if a step is due, and say whether any went."""
        if before - self._removed_before < max(1, self.length // STEPS):
            return False
        self._removed_before = before
        rows = DoomedRows(graph, RowChoice(last=max(before - 1, -LIMIT)))
        if rows.extent.rows:
            remove(graph, rows, threads, _Notices(observer), expiring=True)
        system.give_back_memory()
        if before - self._scrubbed_at >= self.length:
            scrubbing.scrub(graph.database, observer)
            self._scrubbed_at = before
        return bool(rows.extent.rows)


class _Notices(Observer):
    """Passes on the notices alone, so that the stream's status stays on display."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer

    def notice(self, text: str) -> None:
        self._observer.notice(text)


def retention_of(streaming: Streaming, outline: Outline, model: Model) -> Retention | None:
    if streaming.retain is None:
        return None
    axis, magnitude = model.shown_on(outline.axis), outline.magnitude
    length = math.ceil(axis.length(streaming.retain, "--retain", magnitude))
    least = 2 * model.delta + int(axis.length(streaming.lateness, "--lateness", magnitude))
    if length < least:
        raise UsageError(
            f"`--retain {streaming.retain}` would remove rows that cliques still to come rest on.",
            f"Give at least twice Δ plus the lateness, which is {axis.length_text(least)}.",
        )
    return Retention(min(length, LIMIT))
