"""Finding a graph's cliques without storing them."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from tcliques.api.keywords import with_options
from tcliques.api.results import PREVIEW_ROWS, Cliques, preview_of
from tcliques.api.store import Store
from tcliques.core.batches import Page
from tcliques.core.cliques import Clique
from tcliques.jobs.inputs import Input, is_path
from tcliques.jobs.searching import Job, Listing
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import SILENT
from tcliques.options.filters import Filter, SearchFilter
from tcliques.options.reading import ReadOptions, Resources, Writing
from tcliques.options.results import Saving
from tcliques.options.searching import ModelOptions, SearchOptions
from tcliques.reading.sources.snapshots import snapshot

PREVIEW_SECONDS = 2


@with_options
def find(
    edges: object,
    model: ModelOptions,
    *,
    into: Store | None = None,
    saving: Saving,
    writing: Writing,
    wanted: SearchFilter,
    search: SearchOptions,
    reading: ReadOptions,
    resources: Resources,
) -> Cliques:
    """Find the maximal Δ-cliques of `edges`, in order of their end. They are not stored.

    A Δ-clique is a set of vertices with an interval, at least Δ long, in which every pair has an
    edge in every window of length Δ. There can be exponentially many.

    `edges` is a path or a list of paths, an iterable of `(t, u, v)` tuples, a pandas, Polars or
    Arrow table, or a `Store`. Edges are undirected, and self-loops and repeats are dropped.

    With the filters of `Store.query`, it gives the rows that a query would give, and does only the
    work that they need. `into` is a store that ingests the edges at once, and is then searched.
    The ids of a filtered result only number its rows. With `save`, it is searched at once and kept
    in the store, where `Store.show` explains those ids.

    >>> edges = [(2, "a", "b"), (3, "a", "b"), (4, "a", "c"), (5, "b", "c"), (6, "a", "c")]
    >>> for clique in find(edges, delta=2):
    ...     print(clique.members, clique.start_time, clique.end_time)
    ('a', 'b') 0 5
    ('a', 'b', 'c') 3 5
    ('b', 'c') 3 7
    ('a', 'c') 2 8

    See Himmel, Molter, Niedermeier and Sorge, "Adapting the Bron-Kerbosch Algorithm for
    Enumerating Maximal Cliques in Temporal Graphs".
    """
    if into is None and writing.given():
        raise UsageError("`--append` and `--replace` change a store.", "Give one, or drop them.")
    given = Input.of(edges, reading, resources, into.path if into else Path())
    job = Job(given, model, search, wanted)
    if saving.save:
        if not into and given.sources:
            raise UsageError("`--save` needs a store to save in.", "Give one as into=.")
        from tcliques.api.query import StoredCliques
        from tcliques.jobs.stored_search import save

        run = save(job, writing.mode)
        columns = Filter(run=run, contacts=wanted.contacts, attribute=wanted.attribute)
        return StoredCliques(given.store, columns)
    if into and given.sources:
        from tcliques.jobs.stored_search import ingested

        job = ingested(job, writing.mode)
    sources = list(map(snapshot, job.given.sources))
    return FoundCliques(replace(job, given=replace(job.given, sources=sources)))


class FoundCliques(Cliques):
    """The result of a job, which is searched again each time that it is read."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def _pages(self) -> Generator[Page, None, None]:
        return Listing(self._job).pages()

    def count(self) -> int:
        return sum(page.batch.count for page in Listing(self._job, count_only=True).pages())

    def head(self, n: int = 5) -> Cliques:
        given = self._job.given
        kept = list(map(_kept, given.sources))  # or the rest could not be read afterwards
        self._job = replace(self._job, given=replace(given, sources=kept))
        return super().head(n)

    def _first(self, n: int) -> FoundCliques:
        job = self._job
        if job.wanted.given():
            return FoundCliques(replace(job, wanted=job.wanted.first(n)))
        return FoundCliques(replace(job, most=n if job.most is None else min(n, job.most)))

    def _preview(self) -> tuple[list[Clique], str]:
        job = self._first(PREVIEW_ROWS + 1)._job
        if any(map(_is_read_once, job.given.sources)):
            return [], "Not read yet, since the edges can be read only once."
        quick = replace(job.search, timeout=PREVIEW_SECONDS)
        search = Listing(replace(job, given=replace(job.given, observer=SILENT), search=quick))
        cliques = [clique for page in search.pages() for clique in page.objects()]
        return preview_of(cliques, whole=search.finished or len(cliques) == job.most)


def _is_read_once(source: Any) -> bool:
    if is_path(source):
        return bool(source == "-") or (Path(source).exists() and not Path(source).is_file())
    return isinstance(source, Iterator | pa.RecordBatchReader)


def _kept(source: Any) -> object:
    if isinstance(source, pa.RecordBatchReader):
        return source.read_all()
    return list(source) if isinstance(source, Iterator) and not hasattr(source, "read") else source
