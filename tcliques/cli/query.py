import tcliques
from tcliques.cli.options import AS_TEXT, DEFAULT_DB, Count, Db, Output, keywords
from tcliques.cli.printing import chosen_format, print_batches, print_source_rows, print_table
from tcliques.notices.errors import UsageError
from tcliques.options.filters import Filter
from tcliques.options.grouping import Summing
from tcliques.options.results import Tracing
from tcliques.options.upkeep import Polling
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques query --vertex Ada --vertex Bo --min-size 4",
    "tcliques query --from '2025-03-04 09:00' --to '2025-03-04 12:00' --within",
    "tcliques query --distinct --min-size 3 --limit 10",
    "tcliques query --by mix --attribute role --bin 1d",
    "tcliques query --vertex Ada --min-size 3 --by pair --sort duration",
)
USUAL = "vertex start end min_size distinct sort limit by count format db"


def query(
    display: Display,
    *,
    summing: Summing,
    tracing: Tracing,
    count: Count = False,
    wanted: Filter,
    polling: Polling,
    output: Output,
    db: Db = DEFAULT_DB,
) -> None:
    """List stored cliques by vertex, time and size.

    A clique must pass every filter. With --from and --to it must overlap the range. A sum by
    vertex, pair, group or mix counts only the contacts in that range. For who was with whom and for
    how long, whatever the cliques, use `tcliques pairs`.
    """
    store, options = tcliques.Store(db), keywords(summing, wanted)
    display.phase("Querying")
    if polling.changes:
        if summing.by or count:
            raise UsageError("`--changes` lists cliques.", "Drop `--by` and `--count`.")
        changes = store.query(**options, **keywords(tracing, polling))
        print_batches(display, output, changes.batches(), wanted)
    elif tracing.rows:
        if summing.by:
            raise UsageError("`--rows` and `--by` are different lists.", "Give one of them.")
        rows = store.query(rows=True, **options)
        if count:
            display.stop()
            print(len(rows))
        else:
            print_source_rows(display, output, rows)
    elif count:
        total = len(store.aggregate(**options)) if summing.by else store.query(**options).count()
        display.stop()
        print(total)
    elif summing.by:
        print_table(display, output, store.aggregate(**options, **keywords(AS_TEXT)), wanted)
        if summing.by == "group" and chosen_format(output) == "table":
            display.notice(
                "A row counts the cliques of exactly those members. To count their meetings "
                "whoever else was there, use `tcliques groups`."
            )
    else:
        print_batches(display, output, store.query(**options).batches(), wanted)
