"""The folder in which a DuckDB store is written anew.

DuckDB makes its files with the usual mode, so they are made where only the store's owner can look.
The folder has one name, so that what a crash left is found again.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tcliques.notices.errors import StoreError
from tcliques.store.databases import sidecars
from tcliques.store.databases.database import disk_trouble
from tcliques.tools.permissions import copy_owner

_DRAFT = "tcliques-draft"


@contextmanager
def draft_for(store: Path) -> Iterator[Path]:
    """Yield the path of a draft, and leave nothing of it behind."""
    folder = sidecars.draft_folder(store)
    if folder.is_symlink() or folder.exists():
        if not _is_ours(folder):
            raise sidecars.in_the_way(folder, store)
        shutil.rmtree(folder)
    try:
        folder.mkdir(0o700)
    except OSError as failure:
        raise disk_trouble(store, failure) from None
    try:
        if not copy_owner(store, folder):
            raise StoreError(
                f"This would write {store} anew, and you may not give the new file the same owner "
                "and group. Nothing was changed.",
                "Run the command as the store's owner, or as root.",
            )
        yield folder / _DRAFT
    finally:
        shutil.rmtree(folder)


def _is_ours(folder: Path) -> bool:
    if folder.is_symlink() or not folder.is_dir():
        return False
    return all(path.name.startswith(_DRAFT) for path in folder.iterdir())
