from typing import Annotated

from typer import Argument

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, Output, keywords
from tcliques.cli.printing import printer
from tcliques.cli.shell import deferred_signals
from tcliques.notices.errors import SkippedRowsError
from tcliques.options.filters import StreamFilter
from tcliques.options.reading import ReadOptions, Resources, Writing
from tcliques.options.searching import ModelOptions, StreamSearch
from tcliques.options.upkeep import Streaming
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tail -n +1 -f contacts.csv | tcliques follow --delta 5m --format jsonl",
    "sensor | tcliques follow --delta 60 --lateness 10 --append --db live.sqlite",
    "tcliques follow contacts.csv --watch --delta 5m --vertex Ada --min-size 4",
)
USUAL = "delta lateness watch retain changes columns vertex format append db"


def follow(
    display: Display,
    *,
    source: Annotated[
        str,
        Argument(
            metavar="[FILE]", show_default=False, help="A named pipe or a file. By default stdin."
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
    commit what was read, and --append carries on from there. The filters choose what is printed;
    every clique is stored.
    """
    options = keywords(model, streaming, search, wanted, writing, reading, resources)
    skipped = None
    with (
        deferred_signals() as interrupted,
        printer(display, output) as write,
    ):
        stream = tcliques.Store(db).follow(source, stop=interrupted, **options)
        try:
            for batch in stream.batches():
                write(batch)
        except SkippedRowsError as failure:  # the output is whole, so it gets its ending first
            skipped = failure
        except BrokenPipeError:
            display.warning("The output was closed, so the run is unfinished.")
            raise
        finally:
            stream.close()
    if skipped:
        raise skipped
