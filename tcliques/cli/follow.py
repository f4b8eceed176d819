from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Annotated

from typer import Argument

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, Output, keywords
from tcliques.cli.printing import printer
from tcliques.cli.shell import deferred_signals, discard_stdout
from tcliques.notices.errors import Error, SkippedRowsError
from tcliques.options.filters import StreamFilter
from tcliques.options.reading import ReadOptions, Resources, Writing
from tcliques.options.searching import ModelOptions, StreamSearch
from tcliques.options.upkeep import Streaming
from tcliques.output.terminal.progress import Display
from tcliques.tools import system

EXAMPLES = (
    "tcliques follow 'logs/*.csv' --watch --delta 5m --retain 30d --idle 10m",
    "sensor | tcliques follow --delta 60 --lateness 10 --append --db live.sqlite",
    "tcliques follow contacts.csv --watch --delta 5m --vertex Ada --min-size 4",
)
USUAL = "delta lateness watch retain idle changes columns vertex format db"


def follow(
    display: Display,
    *,
    source: Annotated[
        str,
        Argument(
            metavar="[FILE]",
            show_default=False,
            help="A file, a pattern in quotes or a named pipe. By default stdin.",
        ),
    ] = "-",
    model: ModelOptions,
    streaming: Streaming,
    search: StreamSearch,
    wanted: StreamFilter,
    output: Output,
    db: Db = DEFAULT_DB,
    writing: Writing,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Store and print each clique of a live stream once it is final.

    A row that comes too late is still stored, and the run repaired. A bad row is reported and
    skipped, and makes the exit status 1. The end of the input finishes the run; Ctrl-C and SIGTERM
    commit what was read. After any ending, the same command carries on. The filters choose what is
    printed; every clique is stored.
    """
    options = keywords(model, streaming, search, wanted, writing, reading, resources)
    skipped, reader_has_gone = None, partial(system.has_lost_its_reader, 1)
    with _needing_a_reader(), deferred_signals() as interrupted, printer(display, output) as write:
        stream = tcliques.Store(db).follow(
            source, stop=lambda: interrupted() or reader_has_gone(), **options
        )
        try:
            for batch in stream.batches():
                write(batch)
        except SkippedRowsError as failure:  # the output is whole, so it gets its ending first
            skipped = failure
        finally:
            stream.close()
        if reader_has_gone():
            raise BrokenPipeError
    if skipped:
        raise skipped


@contextmanager
def _needing_a_reader() -> Iterator[None]:
    """Make a closed output a failure, unlike in other commands, so that a service starts again."""
    try:
        yield
    except OSError as failure:
        if not system.is_closed_pipe(failure):
            raise
        discard_stdout()
        raise Error(
            "The output was closed, so some stored cliques may not have been delivered.",
            "Run the same command again. `--changes --after-id N` begins with what was missed.",
        ) from None
