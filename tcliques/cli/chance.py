import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, Files, Output, edges, keywords
from tcliques.cli.printing import chosen_format, print_table
from tcliques.options.filters import ChanceFilter
from tcliques.options.grouping import TestedGroups
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.searching import ModelOptions, RoundsSearch
from tcliques.options.shuffling import Shuffling
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques chance ward.dat --delta 5m --shuffle days --min-size 3",
    "tcliques chance ward.dat --delta 5m --shuffle days --groups --size 3 --max-p 0.05",
    "tcliques chance ward.dat --delta 5m --cliques --max-p 0.01 --distinct",
    "tcliques chance --delta 5m --shuffle names --block all --attribute class",
)
USUAL = "delta shuffle block min_size groups size cliques plot format"


def chance(
    display: Display,
    *,
    files: Files = None,
    model: ModelOptions,
    shuffling: Shuffling,
    recurring: TestedGroups,
    wanted: ChanceFilter,
    search: RoundsSearch,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Test the cliques against those of shuffled data.

    For each size, it gives the number of cliques with that many members or more, the longest
    duration and, with --attribute, how many are unmixed. Beside each are the mean and the 95% band
    of the shuffled copies, and p. With --groups, it asks of each set of members whether it meets
    more often than in the copies. The choice of --shuffle decides what the answer means.
    Nothing is stored.
    """
    options = keywords(model, shuffling, recurring, wanted, search, reading, resources)
    table = tcliques.chance(edges(files, db), **options)
    if chosen_format(output) != "table":
        print_table(display, output, table)
        display.notice(table.schema.metadata[b"about"].decode())
        return
    from tcliques.output.terminal.chance import explanation, for_people

    print_table(display, output, for_people(table))
    print(f"\n{explanation(table)}")
