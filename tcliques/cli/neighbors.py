from typing import Annotated

from typer import Argument

import tcliques
from tcliques.cli.options import AS_TEXT, DEFAULT_DB, Db, Files, Output, edges, keywords
from tcliques.cli.printing import print_table
from tcliques.options.filters import TimeRange
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.searching import ModelOptions
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques neighbors Ada --delta 5m",
    "tcliques neighbors 1558 contacts.csv --delta 600 --from 40000 --to 60000",
)
USUAL = "delta start end columns format db"


def neighbors(
    display: Display,
    *,
    vertex: Annotated[str, Argument(metavar="VERTEX", help="The vertex's name.")],
    files: Files = None,
    model: ModelOptions,
    times: TimeRange,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """List who stays in touch with a vertex, and when.

    This is its Δ-neighborhood. Intervals are cut to --from and --to, and dropped if that leaves
    less than Δ. A FILE leaves the store alone.
    """
    options = keywords(model, times, reading, resources, AS_TEXT)
    print_table(display, output, tcliques.neighbors(edges(files, db), vertex, **options))
