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
