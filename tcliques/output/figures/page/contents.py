"""The data of the page, as its scripts take it. Times become steps since the page's first."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.batches import Batch
from tcliques.core.edges import Edges
from tcliques.notices.errors import UsageError
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.palette import Key, natural
from tcliques.output.figures.subjects import Attribute
from tcliques.output.figures.timescale import TimeScale
from tcliques.output.text.escapes import printable
from tcliques.output.text.short_names import short_names
from tcliques.output.text.value_text import value_text
from tcliques.time.bins import bin_bounds
from tcliques.time.time_text import DAY
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Ints, group_starts, order_by

_MOST_DAYS = 20_000
_NAME_LETTERS, _CELL_LETTERS = 26, 400


@dataclass(frozen=True, eq=False)
class Held:
    """Cliques in order of volume, with their observed spans, and `contacts` by pair and time.

    A contact that has places comes once for each.
    """

    ids: Ints
    cliques: Batch
    contacts: Edges


@dataclass(frozen=True, eq=False)
class FirstRows:
    """For each of the first cliques, how many kept rows it has, and the first ones in `table`."""

    table: pa.Table
    counts: list[int]
    firsts: list[list[int]]


@dataclass(frozen=True, eq=False)
class Setting:
    """All that does not depend on which cliques fit. `total` counts those that were chosen.

    `axis` is that of the store, on which times are typed. The `clock` may assume more.
    `bounds` are the ends of the range that was asked for, where it has them.
    """

    total: int
    bounds: tuple[int | None, int | None]
    axis: TimeAxis
    clock: Clock
    names: pa.StringArray
    places: pa.StringArray | None
    name_label: str
    place_label: str
    attributes: Sequence[Attribute]
    coloured: str | None
    commands: Mapping[str, str]


def of_cliques(held: Held, setting: Setting) -> dict[str, object]:
    cliques, scale = held.cliques, TimeScale(setting.clock, held.cliques.start, held.cliques.end)
    names, numbers = _renumbered(cliques.members, setting.names)
    sizes, members = np.diff(cliques.offsets), numbers[cliques.members]
    members = members[order_by(np.arange(len(sizes)).repeat(sizes), members)]
    contacts, places = _of_contacts(held.contacts, numbers, setting.places, scale.first)
    # An address must differ from its namesakes at other domains, even if they are on another page.
    addresses = setting.names.filter(pc.match_substring(setting.names, "@")).to_pylist()
    short = short_names([*names, *addresses], _NAME_LETTERS)
    return {
        "names": list(map(printable, names)),
        "short": [printable(short[name]) for name in names],
        "places": list(map(printable, places)),
        "nameLabel": printable(setting.name_label),
        "placeLabel": printable(setting.place_label),
        "attributes": [_of_attribute(attribute, names) for attribute in setting.attributes],
        "coloured": setting.coloured and printable(setting.coloured),
        "commands": {name: printable(text) for name, text in setting.commands.items()},
        "lacking": setting.total - cliques.count,
        "bounds": [None if end is None else end - scale.first for end in setting.bounds],
        "clock": _of_clock(scale, setting.axis),
        "stretches": scale.stretches,
        "days": _busy_days(scale, cliques),
        "cliques": {
            "ids": held.ids.tolist(),
            "start": (cliques.start - scale.first).tolist(),
            "length": (cliques.end - cliques.start).tolist(),
            "size": sizes.tolist(),
            "members": members.tolist(),
        },
        "contacts": contacts,
    }


def of_rows(rows: FirstRows) -> dict[str, object]:
    def brief(cell: str | None) -> str:
        text = printable(cell or "")
        return text if len(text) <= _CELL_LETTERS else f"{text[:_CELL_LETTERS]}…"

    columns = (value_text(column.combine_chunks()).to_pylist() for column in rows.table.columns)
    return {
        "headers": list(map(printable, rows.table.column_names)),
        "rows": [list(map(brief, cells)) for cells in zip(*columns, strict=True)],
        "counts": rows.counts,
        "firsts": rows.firsts,
    }


def _renumbered(used: Ints, names: pa.StringArray) -> tuple[list[str], Ints]:
    """Return the names that are used, in a natural order, and the new number of each old one."""
    old = np.unique(used)
    texts = names.take(old).to_pylist()
    order = sorted(range(len(texts)), key=lambda n: natural(texts[n]))
    numbers = np.zeros(len(names), np.int32)
    numbers[old[order]] = np.arange(len(order))
    return [texts[n] for n in order], numbers


def _of_contacts(
    contacts: Edges, numbers: Ints, labels: pa.StringArray | None, zero: int
) -> tuple[dict[str, object], list[str]]:
    """Return the contacts, each as its gap since the pair's last one, and the places' names."""
    places: list[str] = []
    lists = None
    if labels is not None and contacts.place is not None:
        places, place_numbers = _renumbered(contacts.place, labels)
        contacts = contacts.sorted_by(contacts.u, contacts.v, contacts.t, contacts.last)
        assert contacts.place is not None
        firsts = np.flatnonzero(group_starts(contacts.u, contacts.v, contacts.t, contacts.last))
        flat = place_numbers[contacts.place].tolist()
        lists = [flat[a:b] for a, b in pairwise([*firsts.tolist(), len(flat)])]
        contacts = contacts[firsts]
    opens = group_starts(contacts.u, contacts.v)
    u, v = numbers[contacts.u[opens]], numbers[contacts.v[opens]]
    columns: dict[str, object] = {
        "u": np.minimum(u, v).tolist(),
        "v": np.maximum(u, v).tolist(),
        "counts": np.diff(np.flatnonzero(opens), append=len(contacts)).tolist(),
        "gaps": np.where(opens, contacts.t - zero, np.diff(contacts.t, prepend=0)).tolist(),
        "lengths": (contacts.last - contacts.t).tolist() if contacts.lasting else None,
        "places": lists,
    }
    return columns, places


def _of_attribute(attribute: Attribute, names: list[str]) -> dict[str, object]:
    key, values = Key(attribute, names), map(attribute.values.get, names)
    classes = list(map(key.class_of, names))
    used = set(classes)  # the key also has the values of those who are not on the page
    return {
        "name": printable(key.name),
        "labels": [printable(label) if n in used else "" for n, label in enumerate(key.labels)],
        "colours": key.colours,
        "classes": classes,
        "values": [None if value is None else printable(value) for value in values],
    }


def _of_clock(scale: TimeScale, typed: TimeAxis) -> dict[str, object]:
    clock, axis = scale.clock, scale.clock.axis
    step = axis.seconds or Fraction(axis.step)
    kind = "dates" if axis.shown_as_dates else "elapsed" if axis.seconds else "numbers"
    return {
        "kind": kind,
        "step": float(step),
        "zero": float((scale.first - clock.zero) * step + Fraction(axis.origin or 0)),
        "shifts": _shifts(axis, scale.first, scale.last),
        "onlyDays": axis.kind == "date",
        "caption": clock.caption(scale.first, scale.last, with_days=False),
        "typedAsDates": typed.shown_as_dates,
        "firstStamp": float(scale.first * axis.step),
        "stampStep": float(axis.step),
    }


def _shifts(axis: TimeAxis, first: int, last: int) -> list[tuple[int, float]]:
    """Return each time from which the clocks are some seconds ahead of UTC."""

    def ahead(steps: int) -> float:
        moment = axis.value(max(least, min(steps, most)))
        offset = moment.utcoffset() if isinstance(moment, datetime) else None
        return offset.total_seconds() if offset else 0

    if not (axis.zone and axis.seconds):
        return [(0, 0)]
    least, most = axis.bounds
    shifts = [(0, ahead(first))]
    stride = max(1, int(7 * DAY / axis.seconds), (last - first) // _MOST_DAYS)
    for low in range(first, last, stride):
        before, times = shifts[-1][1], range(low, low + stride + 1)
        if ahead(times[-1]) != before:
            change = low + bisect_left(times, True, key=lambda t: ahead(t) != before)
            shifts.append((change - first, ahead(change)))
    return shifts


def _busy_days(scale: TimeScale, cliques: Batch) -> list[list[int]]:
    """Return the first and last time of each day that has a clique, unless there are too many."""
    axis = scale.clock.axis
    bounds: Ints = np.zeros(1, np.int64)
    day = DAY / axis.seconds if axis.seconds else Fraction(1, 2)
    if day.denominator == 1 and scale.last - scale.first < _MOST_DAYS * day:
        with suppress(UsageError):  # the calendar may end
            bounds = bin_bounds(axis, scale.first, scale.last, int(day))
    begun = np.searchsorted(np.sort(cliques.start), bounds[1:])
    ended = np.searchsorted(np.sort(cliques.end), bounds[:-1])
    days = np.column_stack([bounds[:-1], bounds[1:] - 1])[begun > ended]
    return list((days - scale.first).tolist())
