"""Taking rows out of a store."""

from __future__ import annotations

import math
from pathlib import Path

from tcliques.graph.names import as_typed, look_up, unknown_name
from tcliques.graph.outline import Outline
from tcliques.notices import observer
from tcliques.notices.errors import Error
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.options.declaring import listed
from tcliques.options.filters import Filter
from tcliques.options.upkeep import Removing
from tcliques.reading.bad_rows import quoted
from tcliques.reading.times.steps import MILLIONTH
from tcliques.reading.times.typed_instants import parse_instant
from tcliques.search.criteria import Criteria
from tcliques.store import opening, scrubbing
from tcliques.store.databases.database import Database
from tcliques.store.forgotten import forgotten_by, keep_forgotten
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.upkeep import removal
from tcliques.store.upkeep.rows import DoomedRows, RowChoice
from tcliques.time.timeaxis import LIMIT, TimeAxis
from tcliques.tools.scratch import Scratch

_NAMES_SHOWN = 5
_FINE_STEP = (
    "No time that is left has a fraction, but the store still counts in millionths. A new store of "
    "these rows would count in whole steps, and so in the discrete model may join more contacts. "
    "To get that, load them again with `--replace`."
)


def remove(path: Path, removing: Removing) -> int:
    listener = observer.current()
    if not opening.exists(path):
        raise opening.missing(path)
    with Scratch() as scratch, opening.writing(path, "remove", scratch) as open_database:
        graph = StoredGraph(database := open_database())
        if removing.readmit is not None:
            _readmit(database, list(map(as_typed, listed(removing.readmit))), listener)
            return 0
        outline = graph.outline.on_calendar(removing, listener)
        rows = DoomedRows(graph, _choice(removing, graph, outline))
        unknown = _unknown_name(rows, graph)
        if scrubbing.is_due(database):
            scrubbing.scrub_or_fail(database)
            listener.notice(f"Finished an earlier removal, by rewriting {path}.")
            if unknown and not rows.extent.rows:
                return 0
        if unknown:
            raise unknown
        if not rows.extent.rows and not rows.choice.forgets:
            listener.notice("No row meets all of those conditions, so nothing was removed.")
            return 0
        words = _in_words(rows, graph, outline.axis)
        database.release()  # a person may take a while to answer
        listener.confirm(words)
        removal.remove(graph, rows, scratch.threads, listener)
        listener.phase("Rewriting the file")
        scrubbing.scrub_or_fail(database)
        listener.stop()
        left = graph.outline
        if _step_is_needlessly_fine(graph):
            listener.notice(_FINE_STEP)
    listener.notice(
        f"Removed them. {path} has {left.edges:,} edges among {left.vertices:,} vertices."
    )
    return rows.extent.rows


def _readmit(database: Database, names: list[str], listener: Observer) -> None:
    forgotten = forgotten_by(database)
    for name in names:
        if name not in forgotten:
            raise Error(
                f"{database.path} has not forgotten {name!r}.",
                "Spell the name as it was removed. The store cannot list such names.",
            )
    with database.transaction():
        keep_forgotten(database, forgotten.excluding(names))
    listener.notice(
        f"Later input may name {', '.join(map(quoted, names))} again. "
        "`tcliques ingest FILE --append` brings old rows back."
    )


def _step_is_needlessly_fine(graph: StoredGraph) -> bool:
    outline = graph.outline
    if outline.axis.step != MILLIONTH or outline.rounding or not graph.has_rows:
        return False
    table, end = "_sightings" if outline.pairing else "_edges", "until" if outline.lasting else "t"
    query = f"SELECT 1 FROM {table} WHERE t % 1000000 != 0 OR {end} % 1000000 != 0 LIMIT 1"
    return not graph.database.execute(query)


def _choice(removing: Removing, graph: StoredGraph, outline: Outline) -> RowChoice:
    times = Filter(start=removing.start, end=removing.end, on=removing.on)
    first, last = Criteria(times, graph, outline).range
    if removing.before is not None:
        before = parse_instant(removing.before, outline.axis, "--before", outline.magnitude)
        last = min(last, math.ceil(before) - 1)
    vertices = None if removing.vertex is None else tuple(map(as_typed, listed(removing.vertex)))
    return RowChoice(
        vertices, max(-LIMIT, min(first, LIMIT + 1)), min(LIMIT, max(last, -LIMIT - 1))
    )


def _unknown_name(rows: DoomedRows, graph: StoredGraph) -> Error | None:
    """Return the error for the first name that neither a row nor an attribute has as a vertex."""
    forgotten = forgotten_by(graph.database)
    for name in rows.choice.vertices or ():
        number = look_up(name, rows.names)
        if number >= 0 and rows.is_only_a_place(number):
            return Error(f"{name!r} is a place, and no vertex.", "Name a vertex, or give times.")
        attributes = graph.attribute_values().values.values()
        if (
            number < 0
            and name not in forgotten
            and not any(name in values for values in attributes)
        ):
            return unknown_name(name, rows.names, "vertex")
    return None


def _in_words(rows: DoomedRows, graph: StoredGraph, axis: TimeAxis) -> str:
    outline, extent = graph.outline, rows.extent
    if not extent.rows:
        return "No row has those names, so this removes only the names and their attributes."
    total = graph.unpaired.count() if outline.pairing else outline.edges
    everything = counted(total, outline.row_noun, "fixes" if outline.row_noun == "fix" else "")
    text = (
        f"This removes {extent.rows:,} of the {everything} in {graph.database.path}, from "
        f"{axis.text(extent.first)} to {axis.text(extent.last)}."
    )
    if count := len(lost := rows.lost_names):
        names = ", ".join(map(quoted, sorted(rows.names.take(lost[:_NAMES_SHOWN]).to_pylist())))
        names += f" and {count - _NAMES_SHOWN:,} more" if count > _NAMES_SHOWN else ""
        they_go = "that name goes" if count == 1 else "those names go"
        text += f" No row of {names} is left, so {they_go} too, with any attributes."
    return text
