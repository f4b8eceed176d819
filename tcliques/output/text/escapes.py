"""Users' text, spelled so that it cannot act on a terminal or be mistaken for other text."""

import re
from collections.abc import Sequence

# Controls, DEL, C1, line separators, marks that reorder or hide text, and what XML forbids. It is
# written with the characters themselves, which Python's `re` and Arrow's RE2 both accept.
UNSAFE = "\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff"

# Text that reads as something else without quotes: on its own, and as one of a list.
AMBIGUOUS_CELL = f'[{UNSAFE}]|^[ "]| $|^$'
AMBIGUOUS_MEMBER = f'[{UNSAFE},"]|^ | $|^$'

_SURROGATES = "\ud800-\udfff"
_UNPRINTABLE = re.compile(f"[{UNSAFE}{_SURROGATES}]")
_NEEDS_QUOTES = re.compile(f"{AMBIGUOUS_MEMBER}|[{_SURROGATES}]")
SHORT_ESCAPES = {"\t": r"\t", "\n": r"\n", "\r": r"\r"}


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    return SHORT_ESCAPES.get(match[0]) or (rf"\x{code:02x}" if code < 0x100 else rf"\u{code:04x}")


def printable(text: str) -> str:
    r"""Return `text` on one line, with visible escapes for whatever a terminal would act on.

    >>> print(printable("\x1b[2Jcafé\n"))
    \x1b[2Jcafé\n
    """
    return _UNPRINTABLE.sub(_escape, text)


def quoted(text: str) -> str:
    r"""Return `text` as a printable Python string literal.

    >>> print(quoted('a "b"\t\\'))
    "a \"b\"\t\\"
    """
    return '"' + printable(text.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def member_list(names: Sequence[str]) -> str:
    """Join names with commas. A name without quotes is literal, and one in quotes has escapes.

    >>> print(member_list(["007", "Ann Lee", "Doe, Jane"]))
    007, Ann Lee, "Doe, Jane"
    """
    return ", ".join(quoted(name) if _NEEDS_QUOTES.search(name) else name for name in names)
