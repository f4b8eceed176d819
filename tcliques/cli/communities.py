import tcliques
from tcliques.cli.options import (
    DEFAULT_DB,
    Count,
    Db,
    FileFlags,
    Files,
    Output,
    edges,
    keywords,
    result_keywords,
)
from tcliques.cli.printing import print_table
from tcliques.options.filters import CommunityFilter
from tcliques.options.grouping import Percolating
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Plotting
from tcliques.options.searching import ModelOptions, Timeout
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques communities contacts.csv --delta 30m -k 4 --sort volume",
    "tcliques communities --delta 5m --vertex Ada --per-member",
    "tcliques communities --delta 5m -k 4 -o gatherings.xlsx --plot gatherings.png",
)
USUAL = "delta k columns per_member vertex sort limit output plot format"


def communities(
    display: Display,
    *,
    files: Files = None,
    model: ModelOptions,
    percolating: Percolating,
    count: Count = False,
    wanted: CommunityFilter,
    search: Timeout,
    filing: FileFlags,
    plotting: Plotting,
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
    options = keywords(model, percolating, wanted, search, plotting, reading, resources)
    table = tcliques.communities(edges(files, db), **options, **result_keywords(filing, output))
    if count:
        print(len(table))
    elif filing.output is None:
        print_table(display, output, table)
