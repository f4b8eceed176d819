"""Opening a store for an answer that needs its edges and a model, and none of its cliques."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tcliques.core.cliques import id_of
from tcliques.graph.model import Model
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import current
from tcliques.options.filters import Filter
from tcliques.options.searching import ModelOptions
from tcliques.search.criteria import Criteria
from tcliques.tools.scratch import Scratch


@contextmanager
def stored_model(path: Path, wanted: Filter) -> Iterator[tuple[Criteria, Model, Scratch]]:
    """Give the filter settled against the store, and the model of the chosen run.

    A --delta that no run has means the plain model at that Δ.
    """
    from tcliques.store import opening
    from tcliques.store.runs import run_numbered, runs_at
    from tcliques.store.stored_graph import StoredGraph

    with Scratch() as scratch, opening.reading(path, scratch) as database:
        graph = StoredGraph(database)
        graph.outline.check_contacts()
        outline = graph.outline.on_calendar(wanted, current())
        if wanted.run is not None:
            model = run_numbered(database, id_of(wanted.run)).parameters.model
        elif runs := runs_at(database, outline, wanted.delta):
            model = runs[-1].parameters.model
        elif wanted.delta is not None:
            model = Model.of(ModelOptions(wanted.delta), outline, current())
        else:
            raise UsageError(f"{path} has no run to take Δ from.", "Add `--delta D`.")
        yield Criteria(wanted, graph, outline), model, scratch
