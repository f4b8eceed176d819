"""Taking names out of text, such as the name of a file."""

from __future__ import annotations

import re
from collections.abc import Collection

BLANK = "…"


def blanked(text: str, names: Collection[str]) -> str:
    """Return the text with a mark wherever one of the names is a whole word, in any case.

    >>> blanked("zelda_2025 Zeldas O'Brien.csv", ["Zelda", "O'Brien"])
    '…_2025 Zeldas ….csv'
    """
    folded = text.casefold()
    found = [name for name in names if name and name.casefold() in folded]
    for name in sorted(found, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", BLANK, text, flags=re.IGNORECASE)
    return text
