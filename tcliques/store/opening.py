"""Recognising, creating and opening a store."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from tcliques.contacts.name_digests import NameDigests
from tcliques.graph.outline import Outline
from tcliques.notices import observer
from tcliques.notices.errors import StoreError, UsageError
from tcliques.notices.mentions import for_typing
from tcliques.store import schema
from tcliques.store.databases import locks, sidecars
from tcliques.store.databases.database import (
    APPLICATION,
    FORMAT,
    Database,
    disk_trouble,
    drafting,
)
from tcliques.store.databases.sidecars import Kind
from tcliques.store.forgotten import forgotten_by
from tcliques.store.migration import migrate
from tcliques.store.stored_graph import stored_outline
from tcliques.tools import system
from tcliques.tools.permissions import copy_permissions
from tcliques.tools.scratch import Scratch

SQLITE_SUFFIXES = (".sqlite", ".sqlite3", ".db")

# Closing any descriptor of a file drops all of this process's locks on it, so the header of a
# store that is open here must not be read again.
_open_here: list[tuple[Path, Kind]] = []


@contextmanager
def reading(path: Path, scratch: Scratch) -> Iterator[Database]:
    """Open a store, or if its format is older, a copy that has been migrated."""
    if (kind := _kind_of(path)) is None:
        raise missing(path)
    with _opened(path, kind, False, scratch) as database:
        if (format := _format_of(database)) == FORMAT:
            yield database
            return
        observer.current().notice(
            f"{path} has the format of an earlier release, so a temporary copy is migrated. To "
            f"make that last, run: {for_typing('tcliques', 'migrate', '--db', str(path))}"
        )
        copy = Path(tempfile.mkdtemp(dir=scratch.folder), "store")
        with _in_the_temporary_folder(path):
            database.copy_to(copy)
    with _in_the_temporary_folder(path), _opened(copy, kind, True, scratch) as database:
        migrate(database, format)
    with _opened(copy, kind, False, scratch) as database:
        database.path = path
        yield database


@contextmanager
def _in_the_temporary_folder(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, StoreError) as failure:
        cause = failure.marked[0] if isinstance(failure, StoreError) else f"{failure.strerror}."
        raise StoreError(
            f"A copy of {path} could not be migrated in {tempfile.gettempdir()}. {cause}",
            "Set TMPDIR to a folder with room for the store, or run `tcliques migrate`.",
        ) from failure


@contextmanager
def writing(path: Path, job: str, scratch: Scratch) -> Iterator[Callable[[], Database]]:
    """Take the writer's lock and check what is there. The result opens the store when called.

    So a store is only created or migrated once there is something to put in it.
    """
    if path.is_dir():
        raise _foreign(path, "a folder")
    with locks.writer_lock(path, job), ExitStack() as stack:
        kind = _kind_of(path) or kind_for(path)
        sidecars.check_folder(path, kind)
        sidecars.journals(path, kind)
        outline_at(path, scratch)

        def database() -> Database:
            if not exists(path):
                create(path, scratch)
            opened = stack.enter_context(_opened(path, kind, True, scratch))
            if (format := _format_of(opened)) < FORMAT:
                migrate(opened, format)
                observer.current().notice(f"Migrated {path} from format {format}.")
            return opened

        yield database


def outline_at(path: Path, scratch: Scratch) -> Outline | None:
    """Return the outline of the store, if there is one with a graph. It needs no migration."""
    if (kind := _kind_of(path)) is None:
        return None
    with _opened(path, kind, False, scratch) as database:
        _format_of(database)
        return stored_outline(database)


def forgotten_at(path: Path, scratch: Scratch) -> NameDigests:
    """Return the names that the store has forgotten, if there is one. It needs no migration."""
    if (kind := _kind_of(path)) is None:
        return NameDigests()
    with _opened(path, kind, False, scratch) as database:
        return forgotten_by(database)


def exists(path: Path) -> bool:
    return _kind_of(path) is not None


def missing(path: Path) -> StoreError:
    return StoreError(
        f"There is no store at {path}.",
        "Make one with `tcliques find FILE --delta D`, or point `--db` or TCLIQUES_DB at yours.",
    )


def create(path: Path, scratch: Scratch, kind: Kind | None = None) -> None:
    """Create a store under another name and then move it, so that no crash leaves half of one."""
    kind = kind or kind_for(path)
    path = path.resolve()
    sidecars.remove_journals(path, kind)
    with tempfile.TemporaryDirectory(prefix=".tcliques-", dir=path.parent) as folder:
        draft = Path(folder, "draft")
        database = _database(draft, kind, True, scratch, new=True)
        with drafting(path, draft), _translated(database), closing(database):
            schema.create_tables(database)
            database.execute("CHECKPOINT" if kind == "duckdb" else "PRAGMA wal_checkpoint")
        if path.exists():  # it is empty, and may have been made to keep the store private
            copy_permissions(path, draft)
        draft.replace(path)


def kind_for(path: Path) -> Kind:
    """Return the kind of a new store, which follows its suffix."""
    return "sqlite" if path.suffix.lower() in SQLITE_SUFFIXES else "duckdb"


def files_of_stores(store: Path) -> set[Path]:
    """Return the real paths of a store's files, and those of any other that is open here."""
    stores = {store.resolve(), *dict(_open_here)}
    return {
        path for each in stores for path in (each, locks.lock_file(each), *sidecars.names(each))
    }


def check_output(path: Path, store: Path, sources: Sequence[object] = ()) -> None:
    """Refuse an output that would replace the store or an input, even with --force."""
    kept = dict.fromkeys([store, locks.lock_file(store), *sidecars.names(store)], "the store")
    for source in sources:
        if isinstance(source, str | os.PathLike):
            kept[Path("/dev/stdin" if source == "-" else source)] = "the input"
    for other, what in kept.items():
        same = path.exists() and other.exists() and path.samefile(other)
        if same or path.resolve() == other.resolve():
            raise UsageError(f"{path} is {what} itself, or part of it.", "Write to another file.")


def _database(path: Path, kind: Kind, write: bool, scratch: Scratch, new: bool = False) -> Database:
    if kind == "sqlite":
        from tcliques.store.databases.on_sqlite import SQLite

        return SQLite(path, write)
    from tcliques.store.databases.on_duckdb import DuckDB

    return DuckDB(path, write, scratch, new)


@contextmanager
def _opened(path: Path, kind: Kind, write: bool, scratch: Scratch) -> Iterator[Database]:
    if not dict(_open_here).get(path.resolve()):
        sidecars.journals(path, kind)
    database = _database(path, kind, write, scratch)
    entry = (path.resolve(), kind)
    _open_here.append(entry)
    try:
        with _translated(database), closing(database):
            yield database
    finally:
        _open_here.remove(entry)


@contextmanager
def _translated(database: Database) -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        if error := database.translate(failure):
            raise error from failure
        raise


def _kind_of(path: Path) -> Kind | None:
    """Return the kind of a store by its content. An empty file, as mktemp makes, has none."""
    if kind := dict(_open_here).get(path.resolve()):
        return kind
    try:
        if not path.exists():
            return None
        if not path.is_file():
            raise _foreign(path, "not a file")
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as failure:
        if system.is_in_use(failure) and kind_for(path) == "duckdb":
            return "duckdb"  # which shuts out other programs, and opening it waits or says so
        raise disk_trouble(path, failure) from None
    if not header:
        return None
    if header[8:12] == b"DUCK":
        return "duckdb"
    if not header.startswith(b"SQLite format 3\0"):
        raise _foreign(path, "not a DuckDB or SQLite database")
    from tcliques.store.databases.on_sqlite import APPLICATION_ID

    if header[68:72] != APPLICATION_ID:
        raise _foreign(path, "some other SQLite database")
    return "sqlite"


def _format_of(database: Database) -> int:
    try:
        meta = dict(database.execute("SELECT key, value FROM _meta"))
    except Exception as failure:
        if isinstance(failure, StoreError) or database.translate(failure):
            raise
        meta = {}
    if meta.get("application") != APPLICATION:
        raise _foreign(database.path, "some other database")
    if meta.get("format") not in [str(n + 1) for n in range(FORMAT)]:
        raise StoreError(
            f"{database.path} was written by a newer tcliques: its format is {meta.get('format')}, "
            f"and this one reads up to {FORMAT}. It was left untouched.",
            "Upgrade tcliques, or use another `--db`.",
        )
    return int(meta["format"])


def _foreign(path: Path, what: str) -> StoreError:
    return StoreError(
        f"{path} is not a tcliques store: it is {what}. It was left untouched.",
        "Give `--db` the path of a store, or of a file that does not exist yet. If it was a "
        "store, it is damaged: restore it from a backup.",
    )
