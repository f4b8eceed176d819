"""Putting staged input into a store, without ever mixing two data sets by accident."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import pyarrow as pa

from tcliques.contacts.fix_timing import LEAST_SAMPLE
from tcliques.contacts.joining import check_same_kind, joint_axis
from tcliques.contacts.remembered import doubts_of, with_memory_of
from tcliques.contacts.staging import Staged
from tcliques.core.timed import Timed
from tcliques.graph.names import numbering
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import InReply
from tcliques.notices.errors import InputError, StoreError
from tcliques.notices.number_text import counted, plain
from tcliques.notices.observer import Observer
from tcliques.options.reading import Mode
from tcliques.reading.bad_rows import quoted
from tcliques.reading.sources.typed_values import common_type
from tcliques.store import scrubbing
from tcliques.store.addition import Addition
from tcliques.store.endless import endless_rows, prolong
from tcliques.store.overlap import held_once_each, repeats_input
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.unpaired import stored_columns
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.digests import digest

# To "complete" is to append the weighted rows that the store does not have yet.
Action = Literal["nothing", "append", "complete", "replace"]
DROPPED_CELLS = "`--replace` dropped the cells that were kept. `--keep` keeps those of this input."


def other_data(graph: StoredGraph) -> StoreError:
    outline = graph.outline
    return StoreError(
        f"{graph.database.path} already holds other data ({counted(outline.edges, 'edge')} among "
        f"{outline.vertices:,} vertices). Nothing was changed.",
        "Add `--append` to add this input to it or `--replace` to start afresh, or use "
        "another `--db`.",
    )


def outline_with(graph: StoredGraph, new: Outline, step_was_given: bool) -> Outline:
    """Return the stored outline, on the axis that it has once `new` joins it."""
    held = graph.outline
    check_same_kind(held, new)
    axis = joint_axis(held.axis, new.axis)
    if step_was_given and new.axis.step != axis.step:
        raise InputError(
            f"`--resolution {plain(new.axis.step)}` is not the store's step, {plain(axis.step)}.",
            "Give the same one, or load all the edges again with `--replace`.",
        )
    if held.pairing and replace(new, axis=axis).together_steps != held.together_steps:
        same = "the same" if isinstance(held.pairing, InReply) else "the same, or none"
        raise InputError(
            f"The store's {'sightings' if held.placed else 'rows'} are paired with "
            f"{held.pairing.as_flag(axis)}.",
            f"Give {same}, or load them all again with `--replace`.",
        )
    if (limit := held.max_recipients) and not new.max_recipients:
        raise InputError(  # as the store was migrated only after the input had been read
            f"The store's rows were read with `--max-recipients {limit}`.", "Give the same."
        )
    return replace(with_memory_of(held, new), axis=axis)


def _join_names(graph: StoredGraph, staged: Staged) -> None:
    names = graph.unpaired.names if graph.outline.pairing else graph.names

    def side(of_places: bool) -> pa.StringArray:
        if not graph.outline.placed:
            return names
        return buffers.pick(names, graph.unpaired.places() if of_places else graph.unpaired.seen())

    staged.join(names, side)


def plan(
    graph: StoredGraph, staged: Staged, mode: Mode, observer: Observer
) -> tuple[Action, Outline]:
    """Return what to do with the input, and the outline with the axis and times that result."""
    new = staged.outline
    if graph.empty:
        return "replace", new
    if mode == "refuse" and not graph.has_rows:
        mode = "append"
    try:
        held = outline_with(graph, new, staged.step_was_given)
        if mode != "replace":
            _join_names(graph, staged)
        # Unweighted edges need no fingerprint to be appended: their repeats are left out anyway.
        fingerprint = None
        if mode != "append" or held.weighted:
            fingerprint = _fingerprint(graph, staged, held.axis)
    except InputError:
        if mode == "append":
            raise
    else:
        same = fingerprint == graph.origins.whole
        if mode == "replace" and same and new.axis == held.axis:
            return "nothing", held
        if mode != "replace" and (same or fingerprint in graph.origins.inputs):
            return "nothing", held
        if mode == "append":
            first, last = (int(t * new.axis.step / held.axis.step) for t in (new.first, new.last))
            held = replace(held, first=min(held.first, first), last=max(held.last, last))
            if held.weighted:
                chunks = staged.chunks(numbering(graph.names), held.axis)
                return "complete" if repeats_input(
                    graph, chunks, doubts_of(held)
                ) else "append", held
            return "append", held
    if mode == "replace":
        return "replace", new
    raise other_data(graph)


def _fingerprint(graph: StoredGraph, staged: Staged, axis: TimeAxis) -> int:
    """Return the fingerprint that the input would have in the store, and leave that as it is."""
    if graph.outline.pairing:
        labels = numbering(graph.unpaired.names)
        chunks = (stored_columns(rows, labels) for rows in staged.unpaired(labels, axis))
    else:
        chunks = (edges.columns for edges in staged.chunks(numbering(graph.names), axis))
    return sum(map(digest, chunks)) % 2**64


def ingest(
    graph: StoredGraph,
    staged: Staged,
    mode: Mode,
    action: Action,
    outline: Outline,
    observer: Observer,
) -> None:
    """Carry out a plan in one transaction."""
    database = graph.database
    lost = lost_attributes(graph, staged.attributes.values) if action == "replace" else []
    had_cells = mode == "replace" and graph.kept is not None
    with database.transaction():
        if action == "replace":
            graph.start(outline)
        name_type = common_type(graph.outline.name_type, staged.outline.name_type)
        name_type = graph.outline.name_type if action == "nothing" else name_type
        graph.outline = with_memory_of(graph.outline, outline)
        graph.outline = replace(graph.outline, axis=outline.axis, name_type=name_type)
        endless = endless_rows(graph) if action != "nothing" else None
        if action != "nothing":
            _add(graph, staged, action, observer)
        elif graph.outline.pairing:
            staged.count_repeats()
        if staged.attributes.values or action != "nothing":
            _add_attributes(graph, staged, mode == "replace", observer)
        if had_cells:
            graph.kept_table.clear()
            scrubbing.make_due(database)
        rows_kept = _add_kept(graph, staged, observer) if staged.options.keep else 0
        if action != "nothing" and graph.outline.lasting and staged.account.contacts:
            _prolong(graph, staged, endless)
        graph.save()
    scrubbing.scrub(database, observer)
    observer.notice(str(staged.account))
    if rows_kept:
        observer.notice(f"Kept cells of {counted(rows_kept, 'row')}, which `--rows` lists.")
    elif had_cells:
        observer.warning(DROPPED_CELLS)
    warn_of_lost_attributes(lost, observer)


def _prolong(graph: StoredGraph, staged: Staged, stored: Timed | None) -> None:
    """Make the rows with no end last to the latest time: the input's, and those `stored` before."""
    axis, vertices = graph.outline.axis, numbering(graph.names)
    new = staged.endless(graph.unpaired.labels.numbers if graph.outline.pairing else vertices, axis)
    if groups := [rows for rows in (stored, new) if rows is not None and len(rows)]:
        addition = Addition(graph, vertices)
        prolong(graph, groups, staged.latest_on(axis), addition)
        addition.close()


def _add_kept(graph: StoredGraph, staged: Staged, observer: Observer) -> int:
    """Store the kept cells, and return how many rows gained any."""
    observer.phase("Storing cells", "rows")
    numbers = graph.unpaired.labels.numbers if graph.outline.pairing else numbering(graph.names)
    count = 0
    batches = staged.kept_in_bulk(numbers, graph.outline.axis)
    for added in graph.kept_table.add_all(batches, staged.threads):
        count += added
        observer.progress(count / staged.account.rows, count)
    return count


def lost_attributes(graph: StoredGraph, given: Collection[str]) -> list[str]:
    """Return the attributes that replacing the graph drops, as the input has only those `given`."""
    return [] if graph.empty else sorted(graph.attribute_values().values.keys() - set(given))


def warn_of_lost_attributes(names: list[str], observer: Observer) -> None:
    if names:
        observer.warning(
            f"`--replace` dropped the vertices' values of {', '.join(map(quoted, names))}. "
            "`tcliques annotate FILE` adds them again."
        )


def _add_attributes(graph: StoredGraph, staged: Staged, anew: bool, observer: Observer) -> None:
    held = graph.attribute_values()
    for name, values in staged.attributes.values.items():
        if anew:
            held.values.pop(name, None)
        for vertex, value in values.items():
            held.add(name, vertex, value)
    held.check(doubts_of(graph.outline), "The store and the input")
    graph.put_attribute_values(held)
    if names := ", ".join(map(quoted, staged.attributes.values)):
        observer.notice(f"Kept the vertices' values of {names}.")


def _add(graph: StoredGraph, staged: Staged, action: Action, observer: Observer) -> None:
    observer.phase("Storing edges", "edges")
    addition = Addition(graph, numbering(graph.names))
    if not graph.outline.pairing:
        fingerprint = _add_edges(graph, staged, addition, action == "complete", observer)
    else:
        fingerprint = _add_unpaired(graph, staged, addition, action == "replace", observer)
    graph.origins.remember(fingerprint, graph.origins.whole)
    graph.origins.credit(staged.account, staged.options)
    graph.origins.blank_out(staged.forgetting.blanked)
    addition.close()


def _add_edges(
    graph: StoredGraph, staged: Staged, addition: Addition, only_new: bool, observer: Observer
) -> int:
    """Return the fingerprint of the input."""
    fingerprint = done = 0
    for chunk in staged.chunks(addition.numbers, graph.outline.axis, graph.database.batch_rows):
        whole = graph.origins.whole
        new = chunk[~held_once_each(graph, chunk)] if only_new and len(chunk) else chunk
        new = addition.add_edges(new)
        added = graph.origins.whole - whole if new is chunk else digest(chunk.columns)
        fingerprint = (fingerprint + added) % 2**64
        done += len(chunk)
        observer.progress(done / staged.outline.edges, done)
    return fingerprint


def _add_unpaired(
    graph: StoredGraph, staged: Staged, addition: Addition, first: bool, observer: Observer
) -> int:
    """Store the unpaired rows and their contacts, and return the fingerprint of the input.

    The `first` rows of a store are paired already. Later ones meet those that it holds.
    """
    account, axis, before = staged.account, graph.outline.axis, graph.outline.edges
    fingerprint = done = 0
    for chunk in staged.unpaired(graph.unpaired.labels.numbers, axis):
        fingerprint, done = graph.unpaired.digest(chunk, fingerprint), done + len(chunk)
        if first:
            graph.unpaired.keep(chunk)
            continue
        for _ in addition.add_unpaired(chunk):
            observer.progress(done / account.contacts, addition.paired)
        if staged.timing.watching:
            start, end = int(chunk.t[0]), int(chunk.t[:LEAST_SAMPLE][-1])
            staged.timing.judge(graph.unpaired.within(start, end), axis, stored=True)
    if first:
        for edges in staged.chunks(addition.numbers, axis, graph.database.batch_rows):
            addition.add_edges(edges)
            observer.progress(graph.outline.edges / staged.outline.edges, graph.outline.edges)
    else:
        account.paired = addition.paired
        account.repeats = addition.paired - (graph.outline.edges - before)
    return fingerprint
