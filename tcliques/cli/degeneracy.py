import tcliques
from tcliques.cli.options import AS_TEXT, DEFAULT_DB, Db, Deltas, Files, Output, edges, keywords
from tcliques.cli.printing import print_table
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.searching import AnyDelta
from tcliques.output.terminal.progress import Display

EXAMPLES = ("tcliques degeneracy contacts.csv --delta 5m", "tcliques degeneracy --delta 0,1h,1d")
USUAL = "deltas columns format db"


def degeneracy(
    display: Display,
    *,
    files: Files = None,
    deltas: Deltas,
    model: AnyDelta,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Compute the Δ-slice degeneracy, which bounds the size of cliques.

    It is the largest k such that in some window, each vertex of some core has contacts with k
    others of it. That window and core are shown too. A FILE leaves the store alone.
    """
    options = keywords(model, reading, resources, AS_TEXT)
    print_table(display, output, tcliques.degeneracy(edges(files, db), deltas or [], **options))
