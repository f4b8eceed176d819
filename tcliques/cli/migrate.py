import tcliques
from tcliques.cli.options import DEFAULT_DB, Db

EXAMPLES = ("tcliques migrate --db old.duckdb",)
USUAL = "db"


def migrate(*, db: Db = DEFAULT_DB) -> None:
    """Bring a store of an earlier release to the present format.

    Any command that writes does that too. Until then, each command that reads must migrate a
    temporary copy. Earlier releases cannot open the store afterwards.
    """
    tcliques.Store(db).migrate()
