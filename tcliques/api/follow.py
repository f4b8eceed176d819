"""Following a stream that is still being written."""

from __future__ import annotations

from tcliques.api.keywords import with_options
from tcliques.api.results import Following
from tcliques.jobs.following import followed
from tcliques.jobs.inputs import Input
from tcliques.jobs.searching import Job
from tcliques.options.filters import StreamFilter
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.searching import ModelOptions, StreamSearch
from tcliques.options.upkeep import Streaming
from tcliques.reading.sources.snapshots import snapshot


@with_options
def follow(
    rows: object,
    model: ModelOptions,
    *,
    streaming: Streaming,
    wanted: StreamFilter,
    search: StreamSearch,
    reading: ReadOptions,
    resources: Resources,
) -> Following:
    """Yield each `Clique` of a stream as soon as it is final. Nothing is kept.

    `rows` is an iterable of `(t, u, v)` tuples that may wait between rows, a table, or the path of
    a pipe or file. Rows may come up to `lateness` out of order; later ones bring a warning that
    names the cliques they supersede. With `changes` those come again instead, and each clique's
    `change` is "found" or "withdrawn". A bad row is skipped with a warning, and unless `skip_bad`,
    a `SkippedRowsError` is raised at the end of the stream.

    >>> rows = iter([(2, "a", "b"), (3, "a", "b"), (9, "b", "c")])
    >>> next(follow(rows, delta=2))
    Clique(id=1, start_time=0, end_time=5, members=('a', 'b'))
    """
    job = Job(Input.of(snapshot(rows), reading, resources), model, search, wanted)
    return Following(followed(job, streaming, "replace", lambda: False), streaming.changes)
