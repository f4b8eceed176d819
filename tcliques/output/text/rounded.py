"""Estimates in words, to two digits."""

from tcliques.time.time_text import DAY, HOUR, MINUTE, YEAR


def in_words(number: float) -> str:
    """Spell a number to two digits, in words if it is large.

    >>> in_words(86_400_000), in_words(999e6), in_words(12_345), in_words(2.06e20)
    ('86 million', '1 billion', '12,000', '2.1e+20')
    """
    units = {1: "", 10**6: "million", 10**9: "billion", 10**12: "trillion"}
    return _scaled(number, units) if number < 1e15 else f"{number:.2g}"


def bytes_in_words(number: float) -> str:
    return _scaled(number, {1000**n: unit for n, unit in enumerate(("B", "kB", "MB", "GB", "TB"))})


def time_in_words(seconds: float) -> str:
    units = {1: "seconds", MINUTE: "minutes", HOUR: "hours", DAY: "days", YEAR: "years"}
    return _scaled(max(seconds, 2), units, least=2)


def _scaled(number: float, units: dict[int, str], least: int = 1) -> str:
    """Spell a number to two digits, in the largest unit of which it has at `least` so many."""
    number = float(f"{number:.2g}")
    size = max((size for size in units if number >= least * size), default=1)
    return f"{float(f'{number / size:.2g}'):,g} {units[size]}".strip()
