import tcliques
from tcliques.cli.options import (
    DEFAULT_DB,
    Db,
    FileFlags,
    Files,
    Output,
    edges,
    keywords,
    result_keywords,
)
from tcliques.cli.printing import chosen_format, print_source_rows, print_table
from tcliques.options.filters import ChanceFilter
from tcliques.options.grouping import SeveralDeltas, TestedGroups
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Plotting, Tracing
from tcliques.options.searching import AnyDelta, RoundsSearch
from tcliques.options.shuffling import Shuffling
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques chance ward.dat --delta 5m --groups --size 3 --shuffle times",
    "tcliques chance -d 5m,1m --groups --size 3 --shuffle visits -o trios.xlsx",
    "tcliques chance ward.dat --delta 5m --shuffle times --cliques --max-p 0.01 --distinct",
    "tcliques chance --delta 5m --shuffle names --block all --attribute class",
)
USUAL = "delta groups size shuffle block per max_p output plot"


def chance(
    display: Display,
    *,
    files: Files = None,
    deltas: SeveralDeltas,
    model: AnyDelta,
    shuffling: Shuffling,
    recurring: TestedGroups,
    tracing: Tracing,
    wanted: ChanceFilter,
    search: RoundsSearch,
    filing: FileFlags,
    plotting: Plotting,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Test whether groups meet more often than in shuffled data.

    With --groups, each set of --size members gets a p for how often it meets. Give --shuffle times
    for contacts and mail, visits for sightings, and days for fixes. That choice decides what p
    means. Without --groups, it compares the number of cliques of each size, which mostly measures
    activity, and their longest duration. Nothing is stored.
    """
    options = keywords(deltas, model, shuffling, recurring, tracing, wanted, search, plotting)
    options |= keywords(reading, resources) | result_keywords(filing, output)
    table = tcliques.chance(edges(files, db), **options)
    if filing.output is None and not tracing.rows and chosen_format(output) == "table":
        from tcliques.output.terminal.chance import explanation, for_people

        print_table(display, output, for_people(table))
        print(f"\n{explanation(table)}")
        return
    if filing.output is None:
        (print_source_rows if tracing.rows else print_table)(display, output, table)
    display.notice(table.schema.metadata[b"about"].decode())
