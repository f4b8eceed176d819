"""Listing and deleting a store's runs."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from tcliques.core.cliques import Run
from tcliques.store import opening
from tcliques.store.runs import all_runs, run_numbered
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.scratch import Scratch


def listed_runs(path: Path) -> list[Run]:
    with Scratch() as scratch, opening.reading(path, scratch) as database:
        graph, runs = StoredGraph(database), all_runs(database)
        listed = []
        for run in sorted(runs, key=lambda run: run.id):
            described, writer = run.described(graph.outline.axis), run.writer
            listed.append(replace(described, writer=writer.process) if writer else described)
        return listed


def delete_run(path: Path, run: int) -> None:
    if not opening.exists(path):
        raise opening.missing(path)
    with Scratch() as scratch, opening.writing(path, "runs", scratch) as open_database:
        database = open_database()
        with database.transaction():
            run_numbered(database, run).delete()
