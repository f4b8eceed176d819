"""Columns whose header says that their times are in UTC, or at some offset from it.

`--zone` takes other dates to be on that zone's clocks. These it only shows there.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from tcliques.notices.errors import InputError
from tcliques.reading.columns.by_header import words
from tcliques.reading.columns.movebank import is_utc_column
from tcliques.reading.columns.sample import Sample
from tcliques.time.time_text import HOUR, MINUTE

_MINUS = re.compile(r"[\u2010-\u2015\u2212]|(?<![a-z])minus|(?<=utc|gmt)minus")
_PLUS = re.compile(r"(?<![a-z])plus|(?<=utc|gmt)plus")
# A number after UTC may have lost its sign, as in the Time..GMT.05.00 that R makes of a header.
_MENTION = re.compile(
    r"(?:(?P<etc>etc[/_.])?(?:utc|gmt)[ _.]*|[ (\[](?=[+-]\d\d:\d\d|[+-][01]\d[034][05]\b))"
    r"(?P<sign>[+±-]?)[ _]*(?P<amount>\d+(?:[:.,_h]\d+| \d\d\b)*)(?P<more> ?/ ?[+-]?\d)?"
)
_AMOUNT = re.compile(r"(0?\d|1[0-4])(?:[:h_ ]?([0-5]\d)(?::00)?|[.,](\d\d?))?")
# People write five and a half hours both as 5.5 and as 5.30. No zone has 5.3 hours.
_MINUTES_AFTER_A_POINT = {"0": 0, "00": 0, "5": 30, "50": 30, "30": 30, "75": 45, "45": 45}


@dataclass(frozen=True)
class DeclaredOffset:
    """`seconds` is how far the times are ahead of UTC, or None if the header is unclear."""

    source: str
    label: str
    seconds: int | None

    def plain_seconds(self) -> int:
        if self.seconds is None:
            raise InputError(
                f"{self.source}: the header {self.label} does not give one plain offset from UTC, "
                "so its times cannot be put in a zone.",
                "Write the offset like UTC-05:00 or UTC+05:30. If the times are on the clocks of "
                "`--zone`, take it out of the header.",
            )
        return self.seconds


def declared_offset(sample: Sample, column: int) -> DeclaredOffset | None:
    """Return what the column's header says of its clock, if anything."""
    offsets = _offsets_in(sample.name(column))
    if not offsets and is_utc_column(sample, column):
        offsets = {0}
    if not offsets:
        return None
    seconds = offsets.pop() if len(offsets) == 1 else None
    return DeclaredOffset(sample.source, sample.label(column), seconds)


def _offsets_in(header: str) -> set[int | None]:
    """Return the offsets that a header mentions, in seconds. None is one that cannot be read.

    >>> _offsets_in("Date (UTC + 5.5)"), _offsets_in("time_gmt_5"), _offsets_in("time")
    ({19800}, {None}, set())
    """
    text = unicodedata.normalize("NFKC", header).lower()
    text = _PLUS.sub("+", _MINUS.sub("-", text))
    if offsets := set(map(_offset, _MENTION.finditer(text))):
        return offsets
    said = words(header.replace("(", " ").replace("[", " "))
    if {"utc", "gmt"}.isdisjoint(said):
        return set()
    return {0, HOUR} if "bst" in said else {0}  # GMT/BST is British local time


def _offset(mention: re.Match[str]) -> int | None:
    amount = _AMOUNT.fullmatch(mention["amount"])
    if not amount or mention["more"]:
        return None
    minutes = _MINUTES_AFTER_A_POINT.get(amount[3]) if amount[3] else int(amount[2] or 0)
    if minutes is None:
        return None
    seconds = int(amount[1]) * HOUR + minutes * MINUTE
    if mention["sign"] not in ("+", "-"):
        return None if seconds else 0
    # The zones called Etc/GMT+5 and so on have the sign of POSIX, which counts westwards.
    return -seconds if (mention["sign"] == "-") != bool(mention["etc"]) else seconds
