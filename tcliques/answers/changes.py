"""What a reader of a run must apply to catch up with it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from tcliques.core.batches import Page
from tcliques.store.cliques import withdrawals
from tcliques.store.runs import StoredRun


def changes_after(run: StoredRun, seen: int, newer: Iterator[Page]) -> Iterator[Page]:
    """Yield what was withdrawn since a reader saw an id, and then the `newer` cliques as found."""
    first = next(newer)
    for ids in withdrawals.needed_after(run.database, run.id, seen):
        yield first.withdrawing(ids)
    for page in chain([first], newer):
        yield replace(page, change="found")
