from pathlib import Path
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, keywords
from tcliques.options.exporting import Exporting
from tcliques.options.filters import Filter
from tcliques.options.grouping import Recurring, Summing
from tcliques.options.results import Tracing

EXAMPLES = (
    "tcliques export -o cliques.parquet",
    "tcliques export -o members.csv --per-member --min-size 4",
    "tcliques export -o groups.xlsx --groups --distinct --min-size 3",
    "tcliques export -o spells.csv --communities -k 4 --per-member",
    "tcliques export -o groups.gexf --min-size 3",
)
USUAL = "path by per_member communities vertex min_size distinct force db"


def export(
    *,
    path: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    exporting: Exporting,
    summing: Summing,
    recurring: Recurring,
    tracing: Tracing,
    wanted: Filter,
    db: Db = DEFAULT_DB,
) -> None:
    """Write cliques, sums, groups or communities for pandas, Excel or Gephi.

    It takes the filters of `query`. The file appears whole or not at all. `sqlite` writes a store
    with all of the edges and the chosen cliques, and `gexf` a dynamic graph. `gephi` is GEXF 1.3,
    in which Gephi shows times of day. `geojson` has the line that each clique of fixes took.
    `hif` is a hypergraph of cliques or groups, for XGI and Hypergraphx.
    """
    tcliques.Store(db).export(path, **keywords(exporting, summing, recurring, tracing, wanted))
