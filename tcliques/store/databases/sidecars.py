"""The files that a database keeps beside itself, told from users' files that have their names."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Literal

from tcliques.notices.errors import StoreError

Kind = Literal["duckdb", "sqlite"]
_DUCKDB_LOG = (b"d\x00be",)
_MAGIC: dict[Kind, dict[str, tuple[bytes, ...]]] = {
    "duckdb": dict.fromkeys((".wal", ".wal.checkpoint", ".wal.recovery"), _DUCKDB_LOG),
    "sqlite": {
        "-wal": (b"\x37\x7f\x06\x82", b"\x37\x7f\x06\x83"),
        "-shm": (b"\x18\xe2\x2d\x00", b"\x00\x2d\xe2\x18"),
        "-journal": (b"\xd9\xd5\x05\xf9",),
    },
}


def _beside(store: Path, kind: Kind, suffix: str) -> Path:
    text = str(store.resolve())
    if kind == "duckdb":  # it takes whatever follows a ? for the parameters of a URL
        before, mark, after = text.partition("?")
        return Path(before + suffix + mark + after)
    return Path(text + suffix)


def names(store: Path) -> list[Path]:
    """Return every name that a store at this path could use."""
    journals = (_beside(store, kind, suffix) for kind, its in _MAGIC.items() for suffix in its)
    return [*journals, draft_folder(store)]


def draft_folder(store: Path) -> Path:
    store = store.resolve()
    return store.with_name(f"{store.name.replace('?', '_')}.tcliques-draft")


def duckdb_log(store: Path) -> Path:
    return _beside(store, "duckdb", ".wal")


def remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        if not path.stat().st_size:
            path.unlink()


def journals(store: Path, kind: Kind) -> list[Path]:
    """Return the journals that exist.

    Any other file of their names is refused, since the database would overwrite it.
    """
    found = []
    for suffix, magic in _MAGIC[kind].items():
        path = _beside(store, kind, suffix)
        with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
            if not _starts_with(path, (*magic, bytes(4))):
                raise in_the_way(path, store)
            found.append(path)
    return found


def _starts_with(path: Path, choices: tuple[bytes, ...]) -> bool:
    """Say whether a file starts with one of the `choices`, even if a crash has cut it short."""
    if path.is_symlink() or (path.exists() and not path.is_file()):
        return False
    with path.open("rb") as file:
        head = file.read(4)
    return any(choice.startswith(head) for choice in choices)


def in_the_way(path: Path, store: Path) -> StoreError:
    return StoreError(
        f"{store} needs the name {path.name} for a file of its own, but another file has it. "
        "Nothing was changed.",
        "Rename that file, or give the store another name.",
    )


def remove_journals(store: Path, kind: Kind) -> None:
    """Remove the journals of an earlier database, which would be replayed into a new one."""
    for path in journals(store, kind):
        path.unlink(missing_ok=True)


def check_folder(store: Path, kind: Kind) -> None:
    """Refuse a folder a?b, for which DuckDB would look for its log in a.wal?b."""
    if kind == "duckdb" and "?" in str(store.resolve().parent):
        raise StoreError(
            f"DuckDB cannot write in {store.resolve().parent}, whose path has a question mark.",
            "Move the store to another folder, or use an SQLite store, such as `--db` x.sqlite.",
        )
