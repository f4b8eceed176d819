import tcliques
from tcliques.cli.options import DEFAULT_DB, Count, Db, Files, Output, edges, keywords
from tcliques.cli.printing import print_table
from tcliques.options.filters import CommunityFilter
from tcliques.options.grouping import Percolating
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.searching import ModelOptions, Timeout
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques communities contacts.csv --delta 30m -k 4 --sort volume",
    "tcliques communities --delta 5m --vertex Ada --per-member",
)
USUAL = "delta k columns per_member vertex sort limit format"


def communities(
    display: Display,
    *,
    files: Files = None,
    model: ModelOptions,
    percolating: Percolating,
    count: Count = False,
    wanted: CommunityFilter,
    search: Timeout,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Find gatherings that people join and leave.

    Such a k-community is a connected set of Δ-cliques of K or more vertices, where two are adjacent
    if they share K - 1 members and a whole window. A higher -k gives tighter groups. It needs no
    run, and nothing is stored.
    """
    options = keywords(model, percolating, wanted, search, reading, resources)
    table = tcliques.communities(edges(files, db), **options)
    if count:
        print(len(table))
    else:
        print_table(display, output, table)
