import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, Files, keywords, sources
from tcliques.notices.errors import UsageError
from tcliques.options.reading import ReadOptions, Resources, Writing

EXAMPLES = (
    "tcliques ingest contacts.csv",
    "tcliques ingest monday.csv tuesday.csv --append --db week.sqlite",
)
USUAL = "columns where together zone append replace db"


def ingest(
    *,
    files: Files = None,
    db: Db = DEFAULT_DB,
    writing: Writing,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Load edges into the store, all or nothing.

    Input that the store already holds changes nothing. Other input needs --append or --replace.
    """
    if not (given := sources(files)):
        raise UsageError("There is nothing to ingest.", "Give a FILE, or pipe edges in.")
    tcliques.Store(db).ingest(given, **keywords(writing, reading, resources))
