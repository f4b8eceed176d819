"""Listing and deleting a store's runs."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from tcliques.core.cliques import Run
from tcliques.store import opening
from tcliques.store.runs import all_runs, run_numbered
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.scratch import Scratch


def listed_runs(path: Path) -> list[Run]:
    with Scratch() as scratch, opening.reading(path, scratch) as database:
        graph, runs = StoredGraph(database), all_runs(database)
        listed, health = [], _health(graph)
        for run in sorted(runs, key=lambda run: run.id):
            described, writer = replace(run.described(graph.outline.axis), **health), run.writer
            listed.append(replace(described, writer=writer.process) if writer else described)
        return listed


def _health(graph: StoredGraph) -> dict[str, Any]:
    stored = graph.origins.last_row_at
    return {
        "last_row_at": None if stored is None else datetime.fromtimestamp(int(stored), UTC),
        "newest": graph.outline.axis.value(graph.newest) if graph.has_rows else None,
    }


def delete_run(path: Path, run: int) -> None:
    if not opening.exists(path):
        raise opening.missing(path)
    with Scratch() as scratch, opening.writing(path, "runs", scratch) as open_database:
        database = open_database()
        with database.transaction():
            run_numbered(database, run).delete()
