from pathlib import Path
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, keywords
from tcliques.options.exporting import Drawing
from tcliques.options.filters import Filter

EXAMPLES = (
    "tcliques plot -o overview.png",
    "tcliques plot -o groups.pdf --distinct --min-size 3 --limit 15 --size 18cm",
    "tcliques plot -o roles.svg --kind mix --attribute role",
    "tcliques plot -o groups.html --min-size 3",
)
USUAL = "path kind attribute vertex min_size start end size force db"


def plot(
    *,
    path: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The picture (.png, .svg or .pdf), or a page to explore (.html).",
        ),
    ],
    drawing: Drawing,
    wanted: Filter,
    db: Db = DEFAULT_DB,
) -> None:
    """Draw stored cliques over time.

    It takes the filters of `query`, and needs the extra `plot`. `stream` draws cliques among their
    contacts, `timeline` when each set of members meets, `overview` how many cliques there are,
    `mix` which values of --attribute meet, and `map` where cliques of fixes were. --attribute
    colours by its values. The commands `groups` and `communities` draw their own, with --plot.
    """
    tcliques.Store(db).plot(path, **keywords(drawing, wanted))
