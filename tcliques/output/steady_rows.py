"""Telling which rows of `chance` test nothing, so that people are not shown them."""

from __future__ import annotations

import math

import pyarrow as pa


def _differ(amounts: list[float | None]) -> bool:
    """A mean of equal amounts can differ from them by rounding."""
    known = [amount for amount in amounts if amount is not None]
    return len(known) < len(amounts) or not math.isclose(min(known), max(known))


def varying_rows(measures: pa.Table) -> pa.Table:
    """Return the rows in which the shuffle made any difference."""
    names = ("observed", "expected", "low", "high")
    varies = [_differ([row[name] for name in names]) for row in measures.to_pylist()]
    return measures.filter(pa.array(varies, pa.bool_()))
