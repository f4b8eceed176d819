"""The result of `chance` on a terminal, where a paragraph takes the place of its settings."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Sequence
from fractions import Fraction

import pyarrow as pa

from tcliques.output.steady_rows import varying_rows
from tcliques.output.terminal.table import terminal_width
from tcliques.time.time_text import UNITS_PER_SECOND, short_length

_AMOUNTS = ("observed", "expected", "low", "high")


def for_people(table: pa.Table) -> pa.Table:
    table = table.drop_columns(["shuffle", "block", "rounds", "seed"])
    if "members" not in table.column_names:
        table = varying_rows(table)
    for field in table.schema:
        if field.name.partition("_")[0] == "p" and pa.types.is_floating(field.type):
            ps = table[field.name].to_pylist()
            table = _with_texts(table, field.name, [p and f"{p:.2g}" for p in ps])
    if "members" in table.column_names:
        table = table.set_column(0, "row", table[0])
        if table.column_names[2] == "occasions":
            means = [f"{mean:.2f}" for mean in table["expected"].to_pylist()]
            table = _with_texts(table, "expected", means)
        order = sorted(range(table.num_columns), key=lambda n: pa.types.is_list(table[n].type))
        return table.select(order)
    unit = table.schema.metadata.get(b"unit", b"").decode()
    for name in _AMOUNTS:
        cells = zip(table["measure"].to_pylist(), table[name].to_pylist(), strict=True)
        table = _with_texts(table, name, [_amount(*cell, unit) for cell in cells])
    return table


def _with_texts(table: pa.Table, name: str, texts: Sequence[str | None]) -> pa.Table:
    field = pa.field(name, pa.string(), metadata={"amount": ""})
    return table.set_column(table.column_names.index(name), field, pa.array(texts, pa.string()))


def _amount(measure: str, value: float | None, unit: str) -> str | None:
    if value is None:
        return None
    if measure.startswith("unmixed"):
        return f"{value:.1%}"
    if unit and measure == "longest":
        seconds = value / UNITS_PER_SECOND[unit]
        return short_length(Fraction(round(seconds) if seconds >= 10 else f"{seconds:.2g}"))
    return f"{value:,.0f}" if value >= 1000 or not value % 1 else f"{value:.{3 + (value >= 100)}g}"


def explanation(table: pa.Table) -> str:
    about = table.schema.metadata[b"about"].decode()
    if "members" not in table.column_names and len(table):
        about += " A row is of that size or more, and longest includes the padding of Δ."
        if len(varying_rows(table)) < len(table):
            about += " Rows that the shuffle did not change are left out."
    return textwrap.fill(about, min(100, terminal_width(sys.stdout.buffer)))
