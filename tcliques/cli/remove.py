from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, keywords
from tcliques.options.upkeep import Removing
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques remove --on 2025-03-04",
    "tcliques remove --vertex Ada",
    "tcliques remove --before 2025-02-01 --yes",
)
USUAL = "vertex on start end before yes db"


def remove(
    display: Display,
    *,
    removing: Removing,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Take rows out of the store, and repair its runs.

    It removes the rows that meet all of the conditions, after saying how many those are and asking.
    Every answer is then that of a new store of the other rows. A name that has no row left is
    scrubbed from the store's files.
    """
    display.asks = not yes
    tcliques.Store(db).remove(**keywords(removing))
