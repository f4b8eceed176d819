"""Typed sources: Arrow, pandas and Polars tables, and rows of Python values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError, UsageError
from tcliques.reading.bad_rows import Fault, quoted
from tcliques.reading.columns.roles import parse_columns
from tcliques.reading.columns.sample import Sample, check_width
from tcliques.reading.rows import BATCH_ROWS, Rows
from tcliques.reading.session import Plan, Session
from tcliques.reading.sources.typed_values import as_declared, as_text, text_column
from tcliques.tools import buffers

SAMPLE_ROWS = 1000
PYTHON_ROWS = 250_000
_BATCH_BYTES = 32 * 2**20


@dataclass(frozen=True, eq=False)
class Table:
    """`batches` reads the given columns. Unless `repeatable`, it can be called only once.

    `close` lets go of a query that has not been read to its end.
    """

    name: str
    form: str
    header: Sequence[str] | None
    sample: Sequence[pa.Array]
    batches: Callable[[list[int]], Iterable[Sequence[pa.Array]]]
    length: int | None
    repeatable: bool = True
    undirected: bool = False  # as in `Sample`
    close: Callable[[], None] = lambda: None


def read_table(table: Table, session: Session) -> Iterator[tuple[Rows, float | None]]:
    """Yields each batch of rows, with the share of the table that is done."""
    with closing(table):
        yield from _read_table(table, session)


def _read_table(table: Table, session: Session) -> Iterator[tuple[Rows, float | None]]:
    if not table.sample or not len(table.sample[0]):
        return
    check_width(table.name, len(table.sample))

    def scan(column: int) -> Iterable[pa.Array]:
        if not table.repeatable:
            return [table.sample[column]]
        return (batch[0] for batch in table.batches([column]))

    columns = [_sampled(column) for column in table.sample]
    sample = Sample(table.name, table.header, columns, scan, undirected=table.undirected)
    plan = session.plan(sample, table.form)
    done = 0
    wanted = list(dict.fromkeys(plan.columns.values()))
    for batch in table.batches(wanted):
        cells = {role: _decoded(batch[wanted.index(n)]) for role, n in plan.columns.items()}
        lines = partial(np.arange, done + 1, done + 1 + len(batch[0]))
        rows = session.accept(*session.convert(plan, cells, lines), _row_namer(table.name, done))
        done += len(batch[0])
        yield rows, done / table.length if table.length else None


def _row_namer(name: str, before: int) -> Callable[[int], str]:
    return lambda row: f"{name}, row {before + row + 1}"


def _spread(count: int) -> Any:
    """Returns the first rows, and others from all over."""
    first = min(count, SAMPLE_ROWS // 10)
    return np.concatenate([np.arange(first), np.arange(first, count, count // SAMPLE_ROWS + 1)])


def _sampled(column: pa.Array) -> list[str]:
    some = buffers.pick(_decoded(column), _spread(len(column)))
    cells: list[str] = buffers.trimmed(as_text(some)).to_pylist()
    return cells


def _decoded(column: pa.Array) -> pa.Array:
    if isinstance(column, pa.ChunkedArray):
        column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        return _decoded(column.dictionary).take(column.indices)
    if pa.types.is_run_end_encoded(column.type):
        return _decoded(pc.run_end_decode(column))
    plain = pa.types.is_primitive(column.type) and not pa.types.is_interval(column.type)
    return column if plain or pa.types.is_decimal(column.type) else as_text(column)


def as_table(source: Any) -> Table | None:
    """Returns the source as a table, if it is one.

    No library is imported to tell.
    """
    if hasattr(source, "is_multigraph") and hasattr(source, "edges"):  # NetworkX
        return _graph_table(source)
    if hasattr(source, "sql_query") and hasattr(source, "to_arrow_reader"):  # a DuckDB relation
        with _failures_of_a_query():
            reader = source.to_arrow_reader(BATCH_ROWS)
        return _stream_table(reader)
    if hasattr(source, "collect_schema") and hasattr(source, "collect"):  # a Polars LazyFrame
        with _failures_of_a_query():
            source = source.collect()
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _pandas_table(source)
    if isinstance(source, pa.RecordBatch):
        source = pa.Table.from_batches([source])
    if hasattr(source, "get_columns") and hasattr(source, "to_arrow"):  # a Polars DataFrame
        source = pa.table(list(map(_from_polars, source.get_columns())), source.columns)
    elif hasattr(source, "to_arrow") and hasattr(source, "columns"):
        source = source.to_arrow()
    if isinstance(source, pa.Table):
        return _arrow_table(source)
    if hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema"):
        return _stream_table(pa.RecordBatchReader.from_stream(source))
    return None


def _graph_table(graph: Any) -> Table:
    """Give a row for each edge: its ends as source and target, and its attributes by their keys.

    The attributes of the nodes are left out, since a table has no place for them.
    """
    edges = list(graph.edges(data=True))
    keys = dict.fromkeys(key for _, _, data in edges for key in data)
    if edges and not keys:
        raise UsageError(
            "The edges of the graph have no attributes, so none has a time.",
            "Give each one, as in G.add_edge(u, v, time=t).",
        )
    cells = [[u for u, _, _ in edges], [v for _, v, _ in edges]]
    cells += ([data.get(key) for _, _, data in edges] for key in keys)
    header = [
        "source",
        "target",
        *(f"edge {key}" if key in ("source", "target") else str(key) for key in keys),
    ]
    table = _arrow_table(pa.table(list(map(text_column, cells)), header))
    return replace(table, name="the graph", undirected=not graph.is_directed())


def _from_polars(series: Any) -> pa.Array:
    """Go by way of Python where Arrow has no such type, as for Int128, or would get pointers."""
    if str(series.dtype) != "Object":
        with suppress(pa.ArrowException):
            return series.to_arrow()
    return text_column(series.to_list())


def declared_columns(rows: pa.Table | pa.RecordBatch) -> list[pa.Array]:
    return list(map(as_declared, rows.columns, rows.schema))


def _arrow_table(given: pa.Table) -> Table:
    table = pa.table(declared_columns(given), given.column_names)

    def batches(wanted: list[int]) -> Iterator[list[pa.Array]]:
        for start in range(0, len(table), BATCH_ROWS):
            yield [table.column(n).slice(start, BATCH_ROWS) for n in wanted]

    starts = range(0, len(table), max(100, len(table) // 10))
    sample = pa.concat_tables([table.slice(n, 100) for n in starts]).columns if starts else []
    return Table("the table", "a table", table.column_names, sample, batches, len(table))


def _gathered(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Joins small batches into ones that are worth a pass through the pipeline."""
    parts, rows, size = [], 0, 0
    for batch in batches:
        parts.append(batch)
        rows, size = rows + len(batch), size + batch.nbytes
        if rows >= BATCH_ROWS // 2 or size >= _BATCH_BYTES:
            yield pa.concat_batches(parts) if len(parts) > 1 else batch
            parts, rows, size = [], 0, 0
    if rows:
        yield pa.concat_batches(parts)


@contextmanager
def _failures_of_a_query() -> Iterator[None]:
    """Blame the input for what its own library raises. Each has its own kinds of exception."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as failure:
        if str(failure) == "Query interrupted":  # as DuckDB reports Ctrl-C
            raise KeyboardInterrupt from None
        reason = str(failure).strip().partition("\n")[0].rstrip(".") or type(failure).__name__
        raise InputError(
            f"The query or stream behind the table failed: {quoted(reason, 300)}.",
            "Correct it, so that it can be read to its end.",
        ) from failure


def _batches_of(reader: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    with _failures_of_a_query():
        yield from reader


def _stream_table(reader: pa.RecordBatchReader) -> Table:
    """The reader is closed however the reading ends, since it blocks a DuckDB connection."""
    rest = _gathered(_batches_of(reader))
    try:
        header, first = reader.schema.names, list(islice(rest, 1))
        sample = declared_columns(first[0]) if first else []
    except BaseException:
        reader.close()
        raise

    def batches(wanted: list[int]) -> Iterator[Sequence[pa.Array]]:
        for batch in chain(first, rest):
            for start in range(0, len(batch), BATCH_ROWS):
                yield declared_columns(batch.select(wanted).slice(start, BATCH_ROWS))

    return Table("the table", "a table", header, sample, batches, None, False, close=reader.close)


def _pandas_table(frame: Any) -> Table:
    labelled = any(isinstance(label, str) for label in frame.columns)
    names = [name for name in frame.index.names if name is not None]
    if (names or frame.index.dtype.kind == "M") and not set(names) & set(frame.columns):
        frame = frame.reset_index()

    def column(series: Any) -> pa.Array:
        # Arrow would force mixed objects into one type, and drop zones or times of day to do so.
        if series.dtype != object:
            try:
                return pa.array(series, from_pandas=True)
            except (pa.ArrowException, TypeError):
                pass
        return text_column(series.tolist())

    def batches(wanted: list[int]) -> Iterator[list[pa.Array]]:
        for start in range(0, len(frame), BATCH_ROWS):
            yield [column(frame.iloc[start : start + BATCH_ROWS, n]) for n in wanted]

    some = frame.iloc[_spread(len(frame))]
    sample = [column(some.iloc[:, n]) for n in range(frame.shape[1])]
    header = [str(label) for label in frame.columns] if labelled else None
    return Table("the table", "a table", header, sample, batches, len(frame))


def read_tuples(source: Any, session: Session) -> Iterator[tuple[Rows, float | None]]:
    rest, reader = row_iterator(source), TupleReader(session)
    while items := list(islice(rest, PYTHON_ROWS)):
        yield reader.read(items), None


def row_iterator(source: Any) -> Iterator[Any]:
    if not isinstance(source, Iterable) or isinstance(source, bytes) or hasattr(source, "read"):
        raise UsageError(
            f"Cannot read edges from a value of type {type(source).__name__}.",
            "Give a path, a table, or an iterable of (t, u, v) tuples.",
        )
    return iter(source)


class TupleReader:
    """Rows are (t, u, v) unless --columns or their own field names say otherwise."""

    name = "the given rows"

    def __init__(self, session: Session) -> None:
        self._session = session
        self._plan: Plan | None = None
        self._done = 0

    def read(self, items: list[Any]) -> Rows:
        session, request = self._session, self._session.request
        if not self._plan:
            self._keys = keys = list(items[0]) if isinstance(items[0], Mapping) else None
            header = [str(key) for key in keys] if keys else getattr(items[0], "_fields", None)
            if not (header or request.names or request.positions):
                request = parse_columns("t,u,v")
            self._width = len(header) if header else max(request.positions.values(), default=2) + 1
            if (
                not header
                and (request.names or session.conditions or session.options.keep)
                and _is_row(items[0], 0)
            ):
                self._width = max(self._width, len(items[0]))
        columns, faults = _transposed(items, self._keys, self._width)
        if not self._plan:
            sampled = list(map(_sampled, columns))
            sample = Sample(self.name, header, sampled, lambda n: [columns[n]], typed=True)
            self._plan = session.plan(sample, "Python values", request)
        cells = {role: columns[n] for role, n in self._plan.columns.items()}
        lines = partial(np.arange, self._done + 1, self._done + 1 + len(items))
        place, self._done = _row_namer(self.name, self._done), self._done + len(items)
        return session.accept(*session.convert(self._plan, cells, lines, faults), place)


def _transposed(
    items: list[Any], keys: list[Any] | None, width: int
) -> tuple[list[pa.Array], list[Fault]]:
    faults = []
    if keys:
        items = [[i.get(key) for key in keys] if isinstance(i, Mapping) else i for i in items]
    if not set(map(type, items)) <= {tuple, list} or min(map(len, items), default=width) < width:
        unfit = np.array([not _is_row(item, width) for item in items])
        if unfit.any():
            cause = f"{{}} is not a row of {width} values"
            shown = [str(item) if bad else "" for item, bad in zip(items, unfit, strict=True)]
            faults.append(Fault(unfit, cause, "", buffers.texts(shown)))
        items = [[None] * width if bad else i for i, bad in zip(items, unfit, strict=True)]
    return [text_column(list(map(itemgetter(n), items))) for n in range(width)], faults


def _is_row(item: Any, width: int) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and len(item) >= width
    ordered = isinstance(item, Sequence | np.void) and not isinstance(item, str | bytes)
    return ordered and len(item) >= width
