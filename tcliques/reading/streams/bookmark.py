"""Where the reading of a file has got to, in a form that a store can keep.

It has no row and no name of a file, since those may have to be forgotten.
"""

from __future__ import annotations

import hashlib
from dataclasses import asdict, dataclass
from typing import Any

CHECKED = 1024  # bytes


def short_digest(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=16).hexdigest()


@dataclass(frozen=True)
class Spot:
    """A place in a file: an offset, with a digest of the `CHECKED` bytes before it.

    Only plain text can be read on from there. So `lines` counts the lines that are done, and
    `lines_before` those of them that need not be read again.
    """

    inode: int
    modified: int  # in nanoseconds, when those bytes were last seen
    offset: int
    digest: str
    lines_before: int
    lines: int


@dataclass(frozen=True)
class Bookmark:
    source: str  # a digest of the path or the pattern
    spot: Spot
    earlier: int  # how many files match the pattern, and come before this one
    layout: dict[str, Any]  # as `KnownLayout` writes it

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Bookmark:
        spot = Spot(**stored["spot"])
        return Bookmark(stored["source"], spot, stored["earlier"], stored["layout"])
