from pathlib import Path
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, keywords
from tcliques.options.exporting import Drawing
from tcliques.options.filters import Filter
from tcliques.options.grouping import DrawnGroups

EXAMPLES = (
    "tcliques plot -o overview.png",
    "tcliques plot -o groups.pdf --distinct --min-size 3 --limit 15 --size 18cm",
    "tcliques plot -o classes.png --kind communities -k 4 --attribute class",
    "tcliques plot -o roles.svg --kind mix --attribute role",
    "tcliques plot -o regulars.png --kind groups --min-size 3 --attribute class",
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
    recurring: DrawnGroups,
    wanted: Filter,
    db: Db = DEFAULT_DB,
) -> None:
    """Draw cliques, groups or communities over time.

    It takes the filters of `query`, and needs the extra `plot`. `stream` draws cliques among their
    contacts, `timeline` when each set of members meets, `overview` how many cliques there are,
    `communities` who is in which, `mix` which values of --attribute meet, `groups` on which
    occasions each group meets, and `map` where cliques of fixes were. --attribute colours by its
    values.
    """
    tcliques.Store(db).plot(path, **keywords(drawing, recurring, wanted))
