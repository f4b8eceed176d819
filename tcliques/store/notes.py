"""Small things that a store keeps as JSON, each under a key of `_meta`."""

from __future__ import annotations

import json
from typing import Any

from tcliques.store.databases.database import Database


def read_note(database: Database, key: str) -> Any:
    text = database.value("SELECT value FROM _meta WHERE key = ?", [key])
    return json.loads(text) if text else None


def write_note(database: Database, key: str, note: object) -> None:
    """Replace a note. None deletes it."""
    database.execute("DELETE FROM _meta WHERE key = ?", [key])
    if note is not None:
        database.execute("INSERT INTO _meta VALUES (?, ?)", [key, json.dumps(note)])
