"""Opening a store at the cliques that a filter chooses, with notes on what may mislead."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from tcliques.notices import observer
from tcliques.notices.errors import StoreError
from tcliques.notices.observer import Observer
from tcliques.options.filters import Filter
from tcliques.store import opening
from tcliques.store.cliques.selection import Selection
from tcliques.store.runs import all_runs
from tcliques.store.stored_graph import StoredGraph
from tcliques.time.time_text import UNIT_NAMES
from tcliques.tools.scratch import Scratch


@contextmanager
def selected(path: Path, wanted: Filter) -> Iterator[Selection]:
    listener = observer.current()
    with Scratch() as scratch, opening.reading(path, scratch) as database:
        selection = Selection.of(StoredGraph(database), wanted, listener)
        _remark(selection, listener)
        yield selection


def _remark(selection: Selection, listener: Observer) -> None:
    """Say why the result may not be what was meant."""
    run, parameters = selection.run, selection.run.parameters
    outline, wanted = selection.criteria.outline, selection.wanted
    listener.span(outline.axis, outline.first, outline.last)
    if wanted.run is None and wanted.delta is None and len(all_runs(selection.graph.database)) > 1:
        listener.notice(
            f"This is run {run.id}, at Δ = {selection.axis.length_text(parameters.model.delta)}, "
            "the latest of several. `--delta` or `--run` chooses another."
        )
    if run.checkpoint.excerpt:
        which = f"that pass {parameters.filters}" if parameters.filters else "that were exported"
        listener.notice(f"Run {run.id} holds only the cliques {which}.")
        if run.status == "unfinished":
            listener.warning(
                f"Run {run.id} comes from a search that was cut short, so cliques may be missing."
            )
        if run.changes:
            listener.warning(
                f"The edges changed after run {run.id} was made, so its cliques may be out of date."
            )
    elif run.status != "finished" and (writer := run.writer):
        listener.notice(f"Run {run.id} is live: {writer.job} is still adding to it.")
    elif run.status == "behind":
        raise StoreError(
            f"Run {run.id} is behind the edges, so its cliques are out of date.",
            f"Bring it up to date with {_its_find(selection)}.",
        )
    elif run.status != "finished":
        listener.warning(
            f"Run {run.id} is unfinished, so cliques may be missing. "
            "Repeat its `tcliques find` to complete it."
        )
    for hint in selection.criteria.hints(parameters.model, parameters.min_size, f"run {run.id}'s "):
        listener.notice(hint)


def _its_find(selection: Selection) -> str:
    run, graph = selection.run, selection.graph
    words = f"`tcliques find {run.described(graph.outline.axis).options}`"
    if run.parameters.engine == "reference":
        words += " and `--engine reference`"
    is_usual = graph.database.path == Path("tcliques.duckdb")
    return words if is_usual else f"{words}, on the same store"


def remark_on_days(table: pa.Table, selection: Selection) -> None:
    if "days" in table.column_names and not selection.axis.shown_as_dates and len(table):
        observer.current().notice(
            f"To count days, the times are taken for {UNIT_NAMES[selection.axis.unit or 's']} "
            "since a midnight. If they are not, give `--time-unit` or `--origin`."
        )
