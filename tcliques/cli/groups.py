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
from tcliques.cli.printing import print_source_rows, print_table
from tcliques.options.filters import GroupFilter
from tcliques.options.grouping import Recurring, SeveralDeltas
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Plotting, Tracing
from tcliques.options.searching import AnyDelta, Timeout
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques groups school.csv --delta 5m --min-size 3 --attribute class",
    "tcliques groups --delta 5m --size 2 --per 1h --vertex Ada --contacts",
    "tcliques groups --delta 5m --per place --min-size 3 --per-occasion",
    "tcliques groups --delta 5m,1m,15m --min-size 3 -o groups.xlsx --plot groups.png",
)
USUAL = "delta per min_occasions size min_size vertex limit output plot"


def groups(
    display: Display,
    *,
    files: Files = None,
    deltas: SeveralDeltas,
    model: AnyDelta,
    recurring: Recurring,
    tracing: Tracing,
    count: Count = False,
    wanted: GroupFilter,
    search: Timeout,
    filing: FileFlags,
    plotting: Plotting,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Find the sets of members that meet again and again.

    A set meets on an occasion, by default a day, if it is a Δ-clique in that occasion's contacts,
    whoever else is there. It is left out if a larger set meets on all the same occasions. It needs
    no run, and nothing is stored.
    """
    options = keywords(deltas, model, recurring, tracing, wanted, search, plotting)
    options |= keywords(reading, resources) | result_keywords(filing, output)
    table = tcliques.groups(edges(files, db), **options)
    if count:
        print(len(table))
    elif filing.output is None:
        (print_source_rows if tracing.rows else print_table)(display, output, table)
