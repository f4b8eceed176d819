from dataclasses import fields
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, Output
from tcliques.cli.printing import chosen_format, print_batches
from tcliques.core.cliques import Run
from tcliques.output.terminal.progress import Display

EXAMPLES = ("tcliques runs", "tcliques runs --delete 2")
USUAL = "delete format db"


def runs(
    display: Display,
    *,
    delete: Annotated[
        int | None, Option(metavar="ID", help="Delete this run and its cliques.")
    ] = None,
    output: Output,
    db: Db = DEFAULT_DB,
) -> None:
    """List the store's runs, or delete one.

    There is one run for each set of parameters. `calls` counts its recursive calls, and `writer`
    is the process that is writing it now. `last_row_at` is when the store last gained a row, and
    `newest` is its highest stamp.
    """
    store = tcliques.Store(db)
    if delete is not None:
        store.delete_run(delete)
        display.notice(f"Deleted run {delete}.")
        return
    import pyarrow as pa

    found = store.runs()
    columns = {field.name: [getattr(run, field.name) for run in found] for field in fields(Run)}
    options = columns.pop("options")  # a CSV would guard their dashes as formulas
    if chosen_format(output) == "table":  # one column of flags leaves room for the figures
        rest = {name: columns[name] for name in ("status", "cliques", "calls", "seconds")}
        words = [flags.split(" ", 2) for flags in options]
        columns = {"id": columns["id"], "delta": [parts[1] for parts in words], **rest}
        if any(run.writer for run in found):
            for name in ("writer", "last_row_at", "newest"):
                columns[name] = [getattr(run, name) for run in found]
        columns["options"] = ["".join(parts[2:]) or "-" for parts in words]
    print_batches(display, output, [pa.record_batch(columns)])
