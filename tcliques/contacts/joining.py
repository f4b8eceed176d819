"""Whether two sets of rows can be one graph, and how they are put on one time axis."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from tcliques.core.timed import R
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import InReply, WithinRadius
from tcliques.notices.errors import InputError
from tcliques.notices.number_text import plain
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Ints

_KINDS = {
    "number": "numbers",
    "date": "dates with no zone",
    "datetime": "dates with no zone",
    "zoned": "dates with a zone",
}


def check_same_kind(held: Outline, new: Outline) -> None:
    """Refuse `new` rows that are of another kind than those that a store has."""
    for quality, has, gets in (
        ("weights", held.weighted, new.weighted),
        ("durations", held.lasting, new.lasting),
    ):
        if has != gets:
            raise InputError(
                f"The store's edges have {'' if has else 'no '}{quality}, but the input's "
                f"{'do' if gets else 'do not'}.",
                "Give `--columns` the same roles as before, or use another `--db`.",
            )
    _check_same_rule(held, new)
    if held.rounding and new.rounding not in (None, held.rounding):
        raise InputError(
            f"The store's times were rounded with `--round {held.rounding}`.",
            "Give the same, or load all the edges again with `--replace`.",
        )


def _check_same_rule(held: Outline, new: Outline) -> None:
    old, rule = held.pairing, new.pairing
    if isinstance(old, InReply) != isinstance(rule, InReply):
        flag = old.as_flag(held.axis) if isinstance(old, InReply) else "no `--mutual`"
        raise InputError(
            f"The store's rows were read with {flag}.", "Give the same, or use another `--db`."
        )
    if _holdings(held) != _holdings(new):
        raise InputError(
            f"The store holds {_holdings(held)}, but the input holds {_holdings(new)}.",
            "Give `--columns` the same roles as before, or use another `--db`.",
        )
    if (
        isinstance(old, WithinRadius)
        and isinstance(rule, WithinRadius)
        and old.radius != rule.radius
    ):
        raise InputError(
            f"The store's fixes are paired with `--radius {old.radius}`.",
            "Give the same, or none, or load them all again with `--replace`.",
        )


def _holdings(outline: Outline) -> str:
    return outline.pairing.holdings(outline.lasting) if outline.pairing else "contacts"


def joint_axis(old: TimeAxis, axis: TimeAxis) -> TimeAxis:
    """Return the `old` axis once it takes in times of another, if the two can be one."""
    _check_clocks(old, axis)
    if _KINDS[old.kind] != _KINDS[axis.kind]:
        raise InputError(
            f"The store's times are {_KINDS[old.kind]}, but the input's are {_KINDS[axis.kind]}.",
            "Write them alike, or use another `--db`.",
        )
    if old.unit and axis.unit and old.unit != axis.unit:
        raise InputError(
            f"The store's times count {old.unit}, but the input's count {axis.unit}.",
            "Write them in one unit, or use another `--db`.",
        )
    if old.origin and axis.origin and old.origin != axis.origin:
        raise InputError(
            f"The store's times count from {old.text(0)}, but the input's from {axis.text(0)}.",
            "Write them from one origin, or use another `--db`.",
        )
    return replace(
        old,
        kind=axis.kind if old.kind == "date" else old.kind,
        unit=old.unit or axis.unit,
        time_format=old.time_format or axis.time_format,
        origin=axis.origin or old.origin,
        zone=axis.zone or old.zone,
        spoken=old.spoken or axis.spoken,
    )


def _check_clocks(old: TimeAxis, new: TimeAxis) -> None:
    """Refuse to join times rounded on a zone's clocks to any but their like or zoneless dates."""
    if (old.clocks, old.zero) == (new.clocks, new.zero) or old.dated != new.dated:
        return
    if not old.clocks:
        raise InputError(
            f"`--resolution` rounds the input on the clocks of {new.clocks}, but the store's times "
            "were not rounded on them.",
            "Load all the edges again with `--replace`, or use another `--db`.",
        )
    if new.clocks or new.kind in ("zoned", "number"):
        origin = "" if old.dated else ", and the same `--origin` as before"
        raise InputError(
            f"The store's times were rounded on the clocks of {old.clocks}, but the input's are "
            "not rounded in the same way.",
            f"Give `--zone {old.clocks!r}` `--resolution {old.length_text(1)}`{origin}.",
        )


def rescaled(rows: R, old: TimeAxis, new: TimeAxis) -> R:
    """Return the rows with the same times in other steps. Nothing is rounded."""
    ratio = Fraction(old.step) / Fraction(new.step)
    if ratio == 1 or not len(rows):
        return rows
    for time in (int(rows.t.min()), int(rows.last.max())):
        check_fits(time, old, new)

    def convert(times: Ints) -> Ints:
        whole, rest = np.divmod(times, ratio.denominator)
        if rest.any():
            raise InputError(
                f"The input has the time {old.text(int(times[rest.argmax()]))}, which is finer "
                f"than the store's step of {new.length_text(1)}.",
                f"Add `--resolution {plain(new.step)}` to round times down to that step, or load "
                f"all the edges again with `--replace` `--resolution {plain(old.step)}`.",
            )
        return whole * ratio.numerator

    last = convert(rows.last)
    return rows.at_times(convert(rows.t) if rows.lasting else last, last)


def check_fits(time: int, old: TimeAxis, new: TimeAxis) -> None:
    least, most = new.bounds
    if not least <= time * Fraction(old.step) / Fraction(new.step) <= most:
        raise InputError(
            f"The time {old.text(time)} would overflow in steps of {new.length_text(1)}.",
            "Give a coarser `--resolution`.",
        )
