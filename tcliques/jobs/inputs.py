"""What a function is given to work on: input, or else a store."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from tcliques.contacts.staging import Staged
from tcliques.core.kept import base_name
from tcliques.graph.outline import Graph
from tcliques.notices import observer
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer
from tcliques.options.declaring import listed, options_of
from tcliques.options.reading import Calendar, ReadOptions, Resources
from tcliques.tools.scratch import Scratch


class StoreFile:
    """The base of `Store`, by which a store is told from edges."""

    path: Path


@dataclass(frozen=True, eq=False)
class Input:
    """The edges of `sources`, or with none of those, the edges of `store`, and how to work."""

    sources: Sequence[object]
    store: Path
    options: ReadOptions
    resources: Resources
    observer: Observer

    @staticmethod
    def of(
        edges: object, options: ReadOptions, resources: Resources, store: Path = Path()
    ) -> Input:
        sources = [edges]
        if isinstance(edges, StoreFile):
            if store != Path() and not (store.exists() and store.samefile(edges.path)):
                raise UsageError("One store cannot be loaded from another.", "Give its files.")
            sources, store = [], edges.path
        elif isinstance(edges, list | tuple) and edges and all(map(is_path, edges)):
            sources = list(edges)
        listener = observer.current()
        if resources.progress:
            from tcliques.output.terminal.notebook import NotebookBar

            listener = NotebookBar()
        return Input(sources, store, options, resources, listener)

    @staticmethod
    def of_store(path: Path) -> Input:
        return Input([], path, ReadOptions(), Resources(), observer.current())

    @property
    def credits(self) -> list[list[str]]:
        """Return the base name of each source, and then the flags that leave some rows out."""
        flags = [word for test in listed(self.options.where) for word in ("--where", test)]
        if self.options.max_recipients:
            flags += ["--max-recipients", str(self.options.max_recipients)]
        names = (base_name(str(each)) if is_path(each) else "a table" for each in self.sources)
        return [["stdin" if name == "-" else name, *flags] for name in names]

    @contextmanager
    def scratch(self) -> Iterator[Scratch]:
        try:
            with Scratch(self.resources.memory_limit, self.resources.threads) as scratch:
                yield scratch
        finally:
            self.observer.stop()

    def check_without_sources(self) -> None:
        for option in options_of(ReadOptions):
            if option.name in self.options.given() and not hasattr(Calendar, option.name):
                raise UsageError(
                    f"`{option.flag.partition('/')[0]}` says how to read input, but there is none.",
                    "Give some edges, or drop it to use the store's edges as they are.",
                )


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


@contextmanager
def graph_of(
    given: Input, scratch: Scratch, by_name: bool = True, lists_rows: bool = False
) -> Iterator[Graph]:
    """Give the graph, and leave the user's store as it is. Only `lists_rows` keeps cells."""
    if not given.sources:
        from tcliques.store import opening
        from tcliques.store.runs import all_runs
        from tcliques.store.stored_graph import StoredGraph

        given.check_without_sources()
        with opening.reading(given.store, scratch) as database:
            graph = StoredGraph(database)
            graph.outline.check_contacts()
            outline = graph.outline.on_calendar(given.options, given.observer)
            if any(run.parameters.model.spoken for run in all_runs(database)):
                outline = replace(outline, axis=replace(outline.axis, spoken=True))
            graph.outline = outline
            given.observer.span(outline.axis, outline.first, outline.last)
            yield graph
        return
    options = given.options
    if options.keep and not lists_rows:
        given.observer.warning("Nothing is stored here, so `--keep` has no effect.")
        options = replace(options, keep=None)
    staged = Staged(given.sources, options, scratch, given.observer)
    read = staged.graph(by_name)
    given.observer.notice(str(staged.account))
    given.observer.span(read.outline.axis, read.outline.first, read.outline.last)
    del staged
    yield read
