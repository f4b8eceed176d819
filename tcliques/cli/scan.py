from pathlib import Path
from typing import TYPE_CHECKING

import tcliques
from tcliques.cli.options import (
    DEFAULT_DB,
    Db,
    Deltas,
    Files,
    Output,
    edges,
    keywords,
)
from tcliques.cli.printing import chosen_format, explain_lengths, printer
from tcliques.notices.errors import UsageError
from tcliques.options.grouping import Scanning
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.searching import (
    AnyDelta,
    MinSize,
)
from tcliques.output.terminal.progress import Display
from tcliques.output.text.rounded import in_words

if TYPE_CHECKING:
    import pyarrow as pa

EXAMPLES = (
    "tcliques scan contacts.csv",
    "tcliques scan --delta 1m,5m,1h --budget 30s --plot scan.png",
)
USUAL = "deltas budget plot min_size columns format db"


def scan(
    display: Display,
    *,
    files: Files = None,
    deltas: Deltas = None,
    scanning: Scanning,
    search: MinSize,
    model: AnyDelta,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Compare the cliques at several values of Δ, to choose one.

    With no --delta, the values range from the commonest step to a tenth of the lifetime. A row
    that ran out of time has `complete` false, its counts are lower bounds, and `estimated_cliques`
    estimates the full number from a sample. Nothing is stored.
    """
    plot = Path(scanning.plot) if scanning.plot else None
    if plot and plot.exists() and db.exists() and plot.samefile(db):
        raise UsageError(f"{plot} is the store itself.", "Write to another file.")
    with printer(display, output) as write:
        for_people = chosen_format(output) == "table"
        table = tcliques.scan(
            edges(files, db),
            deltas,
            on_batch=lambda row: write(_with_estimate_in_words(row) if for_people else row),
            **keywords(scanning, search, model, reading, resources),
        )
    explain_lengths(display, output, table)


def _with_estimate_in_words(row: "pa.RecordBatch") -> "pa.RecordBatch":
    """In the place of `complete`, since a terminal has no room for another column."""
    import pyarrow as pa

    complete, estimate = (row[name][0].as_py() for name in ("complete", "estimated_cliques"))
    text = "yes" if complete else "no"
    text += "" if estimate is None else f"; estimated cliques: about {in_words(estimate)}"
    rest = row.drop_columns(["complete", "estimated_cliques"])
    return rest.append_column("complete", pa.array([text]))
