from typing import Annotated

from typer import Argument, Option

import tcliques
from tcliques.cli.options import AS_TEXT, DEFAULT_DB, Db, Output, keywords
from tcliques.cli.printing import chosen_format, print_source_rows, print_table
from tcliques.notices.observer import SILENT, observing
from tcliques.options.filters import OneRun
from tcliques.options.results import Tracing
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques show 42",
    "tcliques show 42 --rows",
    "tcliques show 42 --delta 5m --format json",
)
USUAL = "rows attribute every_pair run format db"


def show(
    display: Display,
    *,
    clique: Annotated[int, Argument(metavar="ID", help="The clique's id, as `query` lists it.")],
    every_pair: Annotated[
        bool, Option("--all", help="Draw every pair of a large clique, not just the first 45.")
    ] = False,
    tracing: Tracing,
    wanted: OneRun,
    output: Output,
    db: Db = DEFAULT_DB,
) -> None:
    """Show one clique and the contacts that hold it together.

    Each pair's contacts are drawn on a timeline, with the pairs that fix the start and the end
    marked. In the other formats there is a row for each pair.
    """
    store = tcliques.Store(db)
    if tracing.rows:
        print_source_rows(display, output, store.show(clique, rows=True, **keywords(wanted)))
        return
    pairs = store.show(clique, **keywords(wanted, AS_TEXT))
    if chosen_format(output) != "table":
        print_table(display, output, pairs)
        return
    from rich.console import Console

    from tcliques.output.terminal.evidence import print_evidence

    with observing(SILENT):  # any warning has been given
        found = store.query(id=clique, contacts=True, **keywords(wanted)).to_arrow()
    print_evidence(Console(markup=False, emoji=False, highlight=False), found, pairs, every_pair)
