"""Making sure that what was dropped from a store is in none of its files.

A database leaves deleted bytes where they were. So the transaction that drops a name notes that a
scrub is due, and the note stays until the file has been rewritten, even across a crash.
"""

from __future__ import annotations

from tcliques.notices.errors import StoreError
from tcliques.notices.observer import Observer
from tcliques.store.databases.database import Database

_NOTE = "FROM _meta WHERE key = 'scrub'"


class UnscrubbedError(StoreError):
    """Rows are out of the store, but not yet out of its files."""


def make_due(database: Database) -> None:
    database.check_rewrite()  # while the transaction can still be undone
    if not is_due(database):
        database.execute("INSERT INTO _meta VALUES ('scrub', '')")


def is_due(database: Database) -> bool:
    return bool(database.execute(f"SELECT 1 {_NOTE}"))


def scrub_or_fail(database: Database) -> None:
    """Rewrite the file if that is due. No transaction may be open."""
    if is_due(database) and not database.rewrite(f"DELETE {_NOTE}"):
        raise UnscrubbedError(
            f"Another program is reading {database.path}, so its files may still hold what was "
            "dropped.",
            "Repeat the command once that program has finished.",
        )


def scrub(database: Database, observer: Observer) -> None:
    """Do the same for a command that has other work to go on with."""
    try:
        scrub_or_fail(database)
    except UnscrubbedError as failure:
        observer.warning(" ".join(failure.marked))
