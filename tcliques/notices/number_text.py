"""Numbers and counts as text."""

from decimal import Context, Decimal
from fractions import Fraction

_EXACT = Context(prec=80)


def plain(number: Decimal | Fraction | int) -> str:
    """Spell a number without exponent or trailing zeros.

    >>> plain(Decimal("1.2E+3")), plain(Fraction(1, 8))
    ('1200', '0.125')
    """
    ratio = Fraction(number)
    return f"{_EXACT.divide(Decimal(ratio.numerator), ratio.denominator).normalize(_EXACT):f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def sizes_apart(larger: float, smaller: float, unit: int, symbol: str) -> tuple[str, str]:
    """Spell two sizes in a unit, with as many decimals as it takes to tell them apart.

    >>> sizes_apart(612e6, 600e6, 10**9, "GB")
    ('0.61GB', '0.6GB')
    """
    decimals = next(
        (n for n in range(1, 12) if round(larger / unit, n) > round(smaller / unit, n)), 12
    )
    first, second = (
        f"{size / unit:,.{decimals}f}".rstrip("0").rstrip(".") for size in (larger, smaller)
    )
    return first + symbol, second + symbol
