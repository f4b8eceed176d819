"""Loading a graph for shuffling, and refusing or warning where a shuffle does not suit it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pyarrow as pa

from tcliques.analysis.chance.experiment import Experiment
from tcliques.analysis.chance.measures import CliqueMeasure, Measure
from tcliques.analysis.chance.runs import Runs
from tcliques.analysis.chance.shuffles import Days, Names, Shift, Shuffle, moves_sightings
from tcliques.analysis.chance.timing import DailyClock, Timetable, near_grid
from tcliques.analysis.chance.visits import ALL_FIXED, Visits
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Sightings
from tcliques.graph.model import Model
from tcliques.graph.names import name_order, name_ranks
from tcliques.graph.outline import Graph, Outline, UnpairedSource
from tcliques.graph.pairing_rule import InReply
from tcliques.notices.errors import Error, UsageError
from tcliques.notices.number_text import sizes_apart
from tcliques.notices.observer import Observer
from tcliques.options.shuffling import Shuffling
from tcliques.time.bins import Bins, bin_of
from tcliques.time.timeaxis import LIMIT, TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, group_starts, int32s
from tcliques.tools.scratch import Scratch

SHARED_BYTES, ROUND_BYTES = 100, 150  # for each row or contact
SLOT_BYTES = 80  # for each block in which a pair could meet
_LARGE_PART = 0.25
T = TypeVar("T")


def rounds_at_once(graph: Graph, scratch: Scratch) -> int:
    """Return how many copies to search at once within the memory limit, or refuse if none fits."""
    rows = graph.outline.edges + (graph.unpaired.count() if moves_sightings(graph.outline) else 0)
    if (fitting := (scratch.memory // rows - SHARED_BYTES) // ROUND_BYTES) < 1:
        needed, limit = sizes_apart(
            rows * (SHARED_BYTES + ROUND_BYTES), scratch.memory, 10**9, "GB"
        )
        raise Error(
            f"Shuffling holds all the data in memory. These {rows:,} rows and contacts need about "
            f"{needed}, and the limit is {limit}.",
            "Raise `--memory-limit`, or test a part of the data with `--where`.",
        )
    return min(scratch.threads, fitting)


def named_in(graph: Graph) -> Graph | UnpairedSource:
    """Return what has the names of the rows that are shuffled. They are numbered in that order."""
    return graph.unpaired if moves_sightings(graph.outline) else graph


def value_numbers(graph: Graph, attribute: str | None) -> Ints:
    """Return a number for the attribute's value of each name in the rows, or -1."""
    named = named_in(graph)
    if attribute is None:
        return np.full(len(named.names), -1, np.int32)
    coded = named.attributes[attribute].take(name_order(named.names)).dictionary_encode()
    return int32s(buffers.to_ints(coded.indices.fill_null(-1)))


def experiment_on(
    graph: Graph,
    models: Sequence[Model],
    measure: Measure[T],
    options: Shuffling,
    room: int,
    observer: Observer,
) -> tuple[Experiment[T], Timed]:
    """Return the experiment and its rows as they were observed. `room` is a round's, in bytes."""
    model = max(models, key=lambda each: each.delta)
    outline, sighted = graph.outline, moves_sightings(graph.outline)
    rows: Timed = graph.unpaired.within(-LIMIT, LIMIT) if sighted else graph.between(-LIMIT, LIMIT)
    rows = _in_a_steady_order(rows, named_in(graph).names)
    first, last = int(rows.t[0]), int(rows.t[-1])
    width, starts = last - first + 1, np.full(len(rows), first)
    if options.block_length != "all":
        width = outline.axis.whole_length(options.block_length, "--block", outline.magnitude)
        bins = Bins(outline.axis, width)
        bins.check(first, last, "--block")
        bounds = bins.bounds_near(rows.t[group_starts(rows.t)])
        starts = bounds[bin_of(bounds, rows.t)]
    shuffle = _shuffle(options, rows, starts, outline, model.delta, room)
    _refuse_futile(shuffle.futile, options, starts[0] == starts[-1], measure)
    check: DailyClock | Timetable | None = None
    if options.shuffle == "shift":
        reach = outline.together_steps if sighted else min(each.delta for each in models)
        _refuse_near_grid(rows, reach, model.shown_on(outline.axis))
        check = DailyClock.of(outline.axis, first, last)
    elif options.shuffle == "days":
        check = Timetable.of(outline.axis, model.delta)
    _warn(min(width, last - first + 1), options, outline, model, observer)
    most = room // ROUND_BYTES
    return Experiment(shuffle, measure, check, outline, model, int(options.seed), most), rows


def _shuffle(
    options: Shuffling, rows: Timed, blocks: Ints, outline: Outline, delta: int, room: int
) -> Shuffle:
    """Set up the shuffle. `blocks` has the start of each row's block."""
    if options.shuffle == "visits":
        assert isinstance(rows, Sightings)
        return Visits(rows, blocks, outline.together_steps, int(options.seed))
    if options.shuffle == "days":
        return Days(rows, blocks, room // SLOT_BYTES)
    if options.shuffle == "shift":
        return Shift(rows, blocks)
    if options.shuffle == "times":
        assert isinstance(rows, Edges)
        return Runs(rows, blocks, delta, int(options.seed))
    return Names(rows, blocks)


def _in_a_steady_order(rows: Timed, names: pa.StringArray) -> Timed:
    """Number the vertices by name and sort, so that the order of the input makes no difference."""
    rows = rows.renumbered(int32s(name_ranks(names)))
    return rows.sorted_by(*rows.keys())


def _refuse_futile(why: str, options: Shuffling, one_block: bool, measure: Measure[T]) -> None:
    flags = f"`--shuffle {options.shuffle}` with `--block {options.block_length}`"
    if why:
        remedy = "Give a longer `--block`, or `--block all`."
        if options.shuffle == "days":
            why = "the data is one block" if one_block else why
            remedy = "Give a shorter `--block`, or another `--shuffle`."
        elif why == ALL_FIXED:
            remedy = "If one stay ends just as the next begins, read them with `--ends open`."
        elif one_block:
            remedy = "The data is one block already, so it is too small to test."
        raise UsageError(f"{flags} cannot change anything, as {why}.", remedy)
    has_values = isinstance(measure, CliqueMeasure) and any(
        (values >= 0).any() for values in measure.attributes
    )
    if options.shuffle == "names" and one_block and (options.cliques or not has_values):
        raise UsageError(
            f"{flags} cannot change any group but for its names, as the data is one block.",
            "Give a shorter `--block`, or test the mix of an `--attribute` without `--cliques`.",
        )


def _refuse_near_grid(rows: Timed, reach: int, axis: TimeAxis) -> None:
    """Stop if rows are near a grid, and those that are a little apart on it would not meet."""
    if (period := near_grid(rows, axis)) is not None and reach < period:
        length = axis.length_text(period)
        raise UsageError(
            f"These rows come about every {length}, but not exactly. `--shuffle shift` would part "
            "those that were sampled together, and so make anything look unlikely.",
            f"Read them with `--resolution {length}` `--round nearest`.",
        )


def _warn(
    width: int, options: Shuffling, outline: Outline, model: Model, observer: Observer
) -> None:
    sighted, axis = moves_sightings(outline), model.shown_on(outline.axis)
    reach, what = model.delta, f"Δ = {axis.length_text(model.delta)}"
    if outline.pairing and sighted and options.shuffle != "names":
        reach, what = outline.together_steps, outline.pairing.as_flag(outline.axis)
    if reach > _LARGE_PART * width and (options.shuffle, options.block_length) != ("names", "all"):
        effect = "the copies differ little from the data, and p is large even for real groups"
        if options.shuffle == "names":
            effect = "many windows span two blocks, and p is small for any group that outlasts one"
        observer.warning(
            f"{what} is a large part of a block of {axis.length_text(width)}. So {effect}. "
            "Give a longer `--block` if the data allows it."
        )
    if options.shuffle == "shift" and isinstance(outline.pairing, InReply):
        observer.warning(
            "Under `--mutual`, `--shuffle shift` often gives a small p where there are no groups. "
            "Give `--shuffle times`."
        )
