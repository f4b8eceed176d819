from pathlib import Path
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, keywords
from tcliques.options.exporting import Exporting
from tcliques.options.filters import Filter
from tcliques.options.grouping import Summing
from tcliques.options.results import Tracing

EXAMPLES = (
    "tcliques export -o cliques.parquet",
    "tcliques export -o members.csv --per-member --min-size 4",
    "tcliques export -o meetings.xlsx --distinct --min-size 3 --attribute role",
    "tcliques export -o ada.sqlite --vertex Ada",
    "tcliques export -o groups.gexf --min-size 3",
)
USUAL = "path by per_member attribute vertex min_size distinct force db"


def export(
    *,
    path: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    exporting: Exporting,
    summing: Summing,
    tracing: Tracing,
    wanted: Filter,
    db: Db = DEFAULT_DB,
) -> None:
    """Write stored cliques or their sums for pandas, Excel or Gephi.

    It takes the filters of `query`. The file appears whole or not at all, and holds only what was
    asked for. `sqlite` writes a store, which with no filter is a whole copy, and `gexf` a dynamic
    graph. `gephi` is GEXF 1.3, in which Gephi shows times of day. `geojson` has the line that each
    clique of fixes took. `hif` is a hypergraph, for XGI and Hypergraphx. The commands `groups`,
    `communities`, `chance` and `pairs` write their own files, with -o.
    """
    tcliques.Store(db).export(path, **keywords(exporting, summing, tracing, wanted))
