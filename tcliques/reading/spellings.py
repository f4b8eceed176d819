"""Works out how each source of one input spells its times and its numbers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.roles import GLOBE, PLANE, Roles
from tcliques.reading.columns.sample import Sample
from tcliques.reading.columns.value_profile import thinned
from tcliques.reading.shapes import timesets
from tcliques.reading.shapes.contacts import Style
from tcliques.reading.times import patterns
from tcliques.reading.times.declared_offsets import DeclaredOffset, declared_offset
from tcliques.reading.times.format_detection import Evidence, decimal_mark, time_style
from tcliques.reading.times.steps import StepAxis
from tcliques.reading.times.thousands import Thousands
from tcliques.tools import buffers

_STYLE_PROBES = 300


class Spellings:
    """`given` is --time-format. With `follow_precedent`, earlier sources settle a doubt."""

    def __init__(self, given: str | None, timeline: StepAxis, live: bool) -> None:
        self.given, self.timeline, self._live = given, timeline, live
        self.follow_precedent = False
        self._thousands: dict[str, Thousands] = defaultdict(Thousands)
        self._clocks: dict[int, str] = {}  # each declared offset, with the first header to give it

    def evidence(self, sample: Sample, columns: list[int]) -> Evidence:
        return Evidence(
            sample.source,
            [cell for n in columns for cell in thinned(sample.columns[n], _STYLE_PROBES)],
            sample.name(columns[0]),
            lambda: (batch for n in columns for batch in sample.scan(n)),
            self.timeline.axis.time_format if self.follow_precedent else None,
            sample.delimiter == ";",
            sample.typed,
            sample.growing,
            declared_offset(sample, columns[0]),
        )

    def style(self, sample: Sample, roles: Roles, timeset: bool) -> Style:
        evidence = self.evidence(sample, [roles[role] for role in ("t", "end") if role in roles])
        given = self.given
        parts = [sample.columns[n] for r, n in roles.items() if r.partition("+")[0] == "t"]
        if len(parts := parts + [sample.columns[n] for r, n in roles.items() if r == "clock"]) > 1:
            evidence = replace(evidence, sample=list(map(" ".join, zip(*parts, strict=True))))
            if not given and "t+1" in roles:
                given = _joined_spelling(evidence)
        elif timeset:
            times = timesets.times_in(buffers.texts(evidence.sample)).to_pylist()
            cells = evidence.everything
            evidence = replace(
                evidence, sample=times, everything=lambda: map(timesets.times_in, cells())
            )
        elif "end" in roles:  # many of the ends may be missing
            times = [c for c in evidence.sample if any(map(str.isdigit, c))]
            evidence = replace(evidence, sample=times or evidence.sample)
        kind, spelling = time_style(evidence, given)
        amounts = [roles[role] for role in ("weight", "duration", *PLANE, *GLOBE) if role in roles]
        mark = next((m for m in (self.given, spelling) if m in patterns.MARKS), None)
        if amounts and self.given not in patterns.MARKS:
            mark = decimal_mark(replace(self.evidence(sample, amounts), precedent=mark)) or mark
        lengths = sum(bool(patterns.LENGTH.match(cell)) for cell in evidence.sample)
        are_lengths = 2 * lengths > sum(map(bool, evidence.sample))
        offsets = _offsets_of_times(sample, roles)
        if kind == "date" and not self.timeline.zone:
            self._check_one_clock(offsets.values())
        return Style(kind, spelling, mark, are_lengths, offsets)

    def _check_one_clock(self, offsets: Iterable[DeclaredOffset]) -> None:
        """With no zone, times are taken as they are written, so they must all be on one clock."""
        for offset in offsets:
            if offset.seconds is not None:
                self._clocks.setdefault(offset.seconds, f"{offset.label} in {offset.source}")
        if len(self._clocks) > 1:
            first, second, *_ = self._clocks.values()
            raise InputError(
                f"The headers {first} and {second} give different offsets from UTC.",
                "Add `--zone UTC`, or another zone, to put all the times on its clocks.",
            )

    def watch_points(
        self, source: str, delimiter: str | None, style: Style, cells: Mapping[str, pa.Array]
    ) -> None:
        if delimiter is None or self.given in patterns.MARKS:
            return
        for role in cells.keys() & {"t", "end", "weight", "duration"}:
            if role in ("t", "end"):
                topic, open_ = "times", style.kind == "number" and not style.spelling
            else:
                topic, open_ = "amounts", not style.amounts
            if open_:
                self._thousands[topic].see(source, cells[role], delimiter == ",")
        if self._live:
            self.check_points()

    def check_points(self) -> None:
        for watch in self._thousands.values():
            watch.check()


def _offsets_of_times(sample: Sample, roles: Roles) -> dict[str, DeclaredOffset]:
    """Return the offsets of t and end. If the header of only one declares any, both have it."""
    found: dict[str, DeclaredOffset] = {}
    for role, column in roles.items():
        whole = role.partition("+")[0].replace("clock", "t")
        if whole in ("t", "end") and (offset := declared_offset(sample, column)):
            found.setdefault(whole, offset)
    if len(found) == 1:
        return dict.fromkeys(("t", "end"), *found.values())
    return found


def _joined_spelling(evidence: Evidence) -> str | None:
    """Returns the pattern of a time in columns such as year and month, or None for a date."""
    if any(map(patterns.match_date, evidence.sample[:50])):
        return None
    if any(found := [re.fullmatch(r"\d{4}( \d\d?){1,5}", cell) for cell in evidence.sample[:50]]):
        count = next(filter(None, found))[0].count(" ") + 1
        return " ".join(["%Y", "%m", "%d", "%H", "%M", "%S"][:count])
    raise InputError(
        f"{evidence.source}: the columns of the time give {quoted(evidence.sample[0])}, which is "
        "not a date in a known spelling.",
        "Say what the parts are, as in `--time-format '%j %H'` for a day's number and an hour.",
    )
