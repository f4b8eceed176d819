"""Printing a command's rows."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import TYPE_CHECKING

from tcliques.cli.options import Output
from tcliques.tools import system

if TYPE_CHECKING:
    import pyarrow as pa

    from tcliques.options.filters import Filter
    from tcliques.output.terminal.progress import Display
    from tcliques.output.text.writer import Writer

PADDING = "Intervals and durations reach up to Δ beyond the contacts at each end."
_REMEDY = " `--observed` goes by the first and last contact instead."


def chosen_format(output: Output) -> str:
    return output.format or ("table" if sys.stdout.isatty() else "csv")


@contextmanager
def printer(
    display: Display,
    output: Output,
    for_people: bool = True,
    sure: bool = False,
    wanted: Filter | None = None,
) -> Iterator[Callable[[pa.RecordBatch], None]]:
    """Yield a function that prints batches. The first one settles the columns.

    A table is made `for_people` unless its columns are the user's own. It may never be
    called, unless it is `sure` to be. `wanted` is the filter, if the command has --observed.
    """
    from tcliques.output.terminal.brief_names import BriefNames
    from tcliques.output.text.formats import open_writer

    paused: Callable[[], AbstractContextManager[None]]
    paused = display.paused if sys.stdout.isatty() else nullcontext
    writer: Writer | None = None
    padded = timed = False
    brief = BriefNames()
    if output.format or sure:
        os.write(1, b"")  # a closed stdout fails now, before the store is changed
    system.widen_pipe(1)

    def write(batch: pa.RecordBatch) -> None:
        nonlocal writer, padded, timed
        if chosen_format(output) == "table" and for_people:
            from tcliques.output.terminal.readable import readable, speaks_of_time

            if display.unix_times and not batch.schema.metadata:
                batch = batch.replace_schema_metadata(display.unix_times.metadata)
            timed |= speaks_of_time(batch)
            batch = brief.applied_to(readable(batch))
            names = batch.schema.names  # a sum counts cliques, and its times are not padded
            padded |= bool(len(batch)) and "duration" in names and "cliques" not in names
        writer = writer or stack.enter_context(
            open_writer(
                chosen_format(output),
                batch.schema,
                sys.stdout.buffer,
                guard_formulas=not output.raw_cells,
                observer=display,
            )
        )
        with paused():
            writer.write(batch)

    with ExitStack() as stack:
        yield write
        display.stop()
    if timed:
        display.suggest_dates()
    if brief.shortened:
        display.notice("Names with … are shortened. `--format csv` gives them whole.")
    if padded and not (wanted and wanted.observed):
        display.notice(PADDING + _REMEDY if wanted else PADDING)


def print_batches(
    display: Display,
    output: Output,
    batches: Iterable[pa.RecordBatch],
    wanted: Filter | None = None,
) -> None:
    with printer(display, output, sure=True, wanted=wanted) as write:
        for batch in batches:
            write(batch)


def print_table(
    display: Display, output: Output, table: pa.Table, wanted: Filter | None = None
) -> None:
    print_batches(display, output, _batches_of(table), wanted)


def explain_lengths(display: Display, output: Output, table: pa.Table) -> None:
    """Say what the lengths in a table for people count, if they had to stay plain numbers."""
    if chosen_format(output) == "table" and not (table.schema.metadata or display.unix_times):
        display.notice(
            "Lengths are in the unit of the times, which the data does not state. If that is "
            "seconds, `--time-unit s` gives them like 2h30m."
        )


def print_source_rows(display: Display, output: Output, table: pa.Table) -> None:
    """Print rows of input. Their headers are the user's, so none means anything to us."""
    if chosen_format(output) == "table":
        from tcliques.core.kept import with_base_names

        table = with_base_names(table)
    with printer(display, output, for_people=False, sure=True) as write:
        for batch in _batches_of(table):
            write(batch)


def _batches_of(table: pa.Table) -> list[pa.RecordBatch]:
    import pyarrow as pa

    return table.combine_chunks().to_batches() or [pa.RecordBatch.from_pylist([], table.schema)]


def with_row_numbers(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Head the ids `row`, since `show` would take them for those of stored cliques."""
    from tcliques.core.column_names import with_column

    return with_column(batch.remove_column(0), "row", batch[0], at=0)
