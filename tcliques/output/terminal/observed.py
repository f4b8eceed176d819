"""What was observed of a clique, in words. It takes the columns of --contacts."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeAlias

import pyarrow as pa

from tcliques.notices.number_text import counted
from tcliques.time.arrow_times import axis_of, to_ticks
from tcliques.time.timeaxis import TimeAxis

Rows: TypeAlias = pa.Table | pa.RecordBatch


def axis_in(rows: Rows, name: str) -> TimeAxis:
    """Return the axis of a column, with the unit that the table notes."""
    unit = (rows.schema.metadata or {}).get(b"unit", b"").decode() or None
    return replace(axis_of(rows[name].type), unit=unit)


def _times(clique: Rows, *names: str) -> list[int]:
    return [int(to_ticks(pa.repeat(clique[name][0], 1))[0]) for name in names]


def observed_parts(clique: Rows) -> tuple[str, str]:
    """Spell the time of the first contact, and the length from there to the last."""
    if not clique["contacts"][0].as_py():
        return "", ""
    axis = axis_in(clique, "first_contact")
    first, last = _times(clique, "first_contact", "last_contact")
    return axis.text(first), axis.length_text(last - first)


def span_text(clique: Rows, first: str, last: str) -> str:
    """Spell the time between two columns of the first row."""
    axis, (start, end) = axis_in(clique, first), _times(clique, first, last)
    if start == end:
        return f"at {axis.text(start)}"
    return f"{axis.text(start)} to {axis.text(end)} ({axis.length_text(end - start)})"


def contacts_text(clique: Rows) -> str:
    contacts, fewest = (clique[name][0].as_py() for name in ("contacts", "fewest_contacts"))
    least = f", at least {fewest:,} for each pair" if clique["size"][0].as_py() > 2 else ""
    return counted(contacts, "contact") + least


def observed_text(clique: Rows) -> str:
    if not clique["contacts"][0].as_py():
        return "nothing"
    return span_text(clique, "first_contact", "last_contact")
