"""Comparing several values of Δ."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.analysis.degeneracy import densest_slice
from tcliques.analysis.statistics import resolution
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph
from tcliques.notices.observer import Observer
from tcliques.options.searching import ModelOptions, SearchOptions
from tcliques.search.advance import Advance, Limits
from tcliques.search.checkpoint import Checkpoint
from tcliques.search.forecast import Estimate, Forecast
from tcliques.search.request import Parameters, open_engine
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.scratch import Scratch

CHOSEN_VALUES = 8
ESTIMATE_SHARE, ESTIMATE_SECONDS = 0.1, 0.7  # on top of the budget, whichever is more


class _OutOfTimeError(Exception):
    pass


def chosen_models(graph: Graph, options: ModelOptions) -> list[Model]:
    """Choose Δ = 0, and round values spread in scale from the resolution to a tenth of the data."""
    outline = graph.outline
    low = resolution(graph) or 1
    high = max(low, (outline.last - outline.first) // 10)
    # Where stamps are nearly all distinct, nothing happens below the mean distance between them.
    low = max(low, min(high, (outline.last - outline.first) // outline.edges // 10))
    rounded = map(
        outline.axis.round_length, np.geomspace(low, high, CHOSEN_VALUES).astype(int).tolist()
    )
    model = Model.of(options, outline)
    models = [replace(model, delta=delta) for delta in sorted({0, *rounded})]
    models[-1].check_fits(outline)
    return models


def shown_axis(graph: Graph, models: Sequence[Model]) -> TimeAxis:
    axis = graph.outline.axis
    return replace(axis, spoken=axis.spoken or any(model.spoken for model in models))


def scan_rows(
    graph: Graph,
    models: Sequence[Model],
    search: SearchOptions,
    scratch: Scratch,
    observer: Observer,
) -> Iterator[pa.RecordBatch]:
    """Yield a row for each model. Its two measures share the budget `search.timeout`."""
    axis, budget = shown_axis(graph, models), search.seconds or float("inf")
    unfinished: list[str] = []
    outline, widest = graph.outline, max(model.delta for model in models)
    digits = len(str(int(axis.amount(outline.last - outline.first + 2 * widest))))
    lengths = {"width": str(digits + (axis.decimals and axis.decimals + 1))}
    room = {"delta": lengths, "cliques": {"width": "11"}, "longest_duration": lengths}
    for model in models:
        observer.phase(f"Δ = {axis.length_text(model.delta)}", "cliques")
        started = time.monotonic()
        degeneracy = _degeneracy(graph, model, started + budget / 2)
        limits = Limits(seconds=budget - (time.monotonic() - started))
        parameters, checkpoint = Parameters.of(search, model), Checkpoint()
        count, largest, longest = 0, [], []
        with open_engine(search, scratch.threads) as engine:
            forecast = Forecast(graph, parameters, scratch.memory, observer)
            advance = Advance(parameters, engine, scratch, observer, forecast=forecast)
            for batch, reached in advance.steps(graph, graph.outline, checkpoint, limits):
                count, checkpoint = count + batch.count, reached
                if batch.count:
                    largest.append(int(np.diff(batch.offsets).max()))
                    longest.append(int((batch.end - batch.start).max()))
        extra = max(ESTIMATE_SHARE * budget, ESTIMATE_SECONDS)
        estimate = forecast.conclude(extra) if checkpoint.gaps else None
        complete = not checkpoint.gaps and degeneracy is not None
        if not complete:
            unfinished.append(axis.length_text(model.delta))
        row = pa.record_batch(
            {
                "delta": axis.amounts([model.delta]),
                "cliques": [count],
                "largest_size": pa.array([max(largest, default=None)], pa.int64()),
                "longest_duration": axis.amounts([max(longest, default=None)]),
                "degeneracy": pa.array([degeneracy], pa.int64()),
                "complete": [complete],
                "estimated_cliques": pa.array([estimate and _total(estimate)], pa.float64()),
            }
        )
        yield row.cast(
            pa.schema(field.with_metadata(room.get(field.name, {})) for field in row.schema)
        ).replace_schema_metadata(axis.metadata)
    if unfinished:
        observer.warning(
            f"Δ = {', '.join(unfinished)} was cut off by `--budget`: its counts are lower bounds, "
            "and its degeneracy may be missing. If there was time to take a sample, "
            "estimated_cliques has an estimate from it."
        )


def _total(estimate: Estimate) -> float:
    """Round the total to the two digits that it is good for, but never below what was counted."""
    total = estimate.found + estimate.to_come
    step = 10 ** max(0, len(str(int(total))) - 2)
    return float(max(round(total / step), -(-estimate.found // step)) * step)


def _degeneracy(graph: Graph, model: Model, deadline: float) -> int | None:
    def tick(share: float) -> None:
        if time.monotonic() > deadline:
            raise _OutOfTimeError

    try:
        core = densest_slice(graph, model, tick)
    except _OutOfTimeError:
        return None
    return core.degeneracy if core else 0
