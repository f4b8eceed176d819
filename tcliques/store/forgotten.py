"""The digests of the names that a store has forgotten. They outlast its graph."""

from __future__ import annotations

from tcliques.contacts.name_digests import NameDigests
from tcliques.store.databases.database import Database
from tcliques.store.notes import read_note, write_note

_KEY = "forgotten"


def forgotten_by(database: Database) -> NameDigests:
    stored = read_note(database, _KEY)
    return NameDigests.from_json(stored) if stored else NameDigests()


def keep_forgotten(database: Database, names: NameDigests) -> None:
    write_note(database, _KEY, names.to_json() if names else None)
