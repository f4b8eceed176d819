"""Bringing a store to this release's format."""

from __future__ import annotations

from pathlib import Path

from tcliques.notices import observer
from tcliques.store import opening
from tcliques.store.databases.database import FORMAT
from tcliques.tools.scratch import Scratch


def migrate(path: Path) -> None:
    if not opening.exists(path):
        raise opening.missing(path)
    with Scratch() as scratch, opening.writing(path, "migrate", scratch) as open_database:
        open_database()
    observer.current().notice(f"{path} has format {FORMAT}.")
