"""The result of `chance` on a terminal, where a sentence takes the place of its settings."""

from __future__ import annotations

import sys
import textwrap
from fractions import Fraction

import pyarrow as pa

from tcliques.output.steady_rows import varying_rows
from tcliques.output.terminal.table import terminal_width
from tcliques.time.time_text import UNITS_PER_SECOND, short_length

_AMOUNTS = ("observed", "expected", "low", "high")


def for_people(table: pa.Table) -> pa.Table:
    if "members" not in table.column_names:
        table = varying_rows(table)
    table = table.select(range(table.num_columns - 4))
    table = _with_texts(table, table.num_columns - 1, [f"{p:.2g}" for p in table[-1].to_pylist()])
    if "members" in table.column_names:
        table = table.set_column(0, "row", table[0])
        if _lists_groups(table):
            means = [f"{mean:.2f}" for mean in table[-2].to_pylist()]
            table = _with_texts(table, table.num_columns - 2, means)
        order = sorted(range(table.num_columns), key=lambda n: pa.types.is_list(table[n].type))
        return table.select(order)
    unit = table.schema.metadata.get(b"unit", b"").decode()
    for name in _AMOUNTS:
        cells = zip(table["measure"].to_pylist(), table[name].to_pylist(), strict=True)
        texts = [_amount(value, unit if measure == "longest" else "") for measure, value in cells]
        table = _with_texts(table, table.column_names.index(name), texts)
    return table


def _lists_groups(table: pa.Table) -> bool:
    return bool(table.column_names[2] == "occasions")


def _with_texts(table: pa.Table, at: int, texts: list[str]) -> pa.Table:
    field = pa.field(table.column_names[at], pa.string(), metadata={"amount": ""})
    return table.set_column(at, field, pa.array(texts, pa.string()))


def _amount(value: float, unit: str) -> str:
    if unit:
        seconds = value / UNITS_PER_SECOND[unit]
        return short_length(Fraction(round(seconds) if seconds >= 10 else f"{seconds:.2g}"))
    return f"{value:,.0f}" if value >= 1000 or not value % 1 else f"{value:.{3 + (value >= 100)}g}"


def explanation(table: pa.Table) -> str:
    if _lists_groups(table):
        rows = "expected is the mean of a set's occasions in the copies."
    elif "members" in table.column_names:
        rows = "The p of a clique counts the copies that have any clique as large and as long."
    else:
        rows = (
            "A row is of the cliques with that size or more, and longest includes the padding of "
            "Δ. expected is the mean of the copies, and 95% of them lie from low to high."
        )
        if len(varying_rows(table)) < len(table):
            rows += " Rows that the shuffle did not change are left out."
    about = table.schema.metadata[b"about"].decode()
    return textwrap.fill(f"{about} {rows}", min(100, terminal_width(sys.stdout.buffer)))
