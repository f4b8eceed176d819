from typing import Annotated

from typer import Argument

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, keywords
from tcliques.options.reading import TableReading
from tcliques.options.upkeep import Annotating

EXAMPLES = (
    "tcliques annotate people.csv",
    "tcliques annotate metadata.txt --columns vertex,class,gender",
)
USUAL = "columns delimiter sheet db"


def annotate(
    *,
    table: Annotated[
        str,
        Argument(metavar="FILE", help="A row for each vertex, with its name first. - is stdin."),
    ],
    annotating: Annotating,
    reading: TableReading,
    db: Db = DEFAULT_DB,
) -> None:
    """Give the store's vertices attributes, such as a role or class.

    Queries can then use --has, --attribute and --by mix. A new value replaces a stored one. Names
    that match no vertex are reported. Two values for one vertex are a stop.
    """
    tcliques.Store(db).annotate(table, **keywords(annotating, reading))
