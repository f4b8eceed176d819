"""Turns the cells of a batch into `Rows`, and says what is wrong with those it cannot turn."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.reading.bad_rows import Fault, faulty
from tcliques.reading.doubts import Doubt, Doubts
from tcliques.reading.rows import RowKind, Rows, Stamps
from tcliques.reading.shapes.name_doubts import NameDoubts, NamedRows
from tcliques.reading.sources.typed_values import ERROR_MARK, as_names, as_text, name_type_of
from tcliques.reading.times import patterns
from tcliques.reading.times.dates import from_temporal, parse_dates
from tcliques.reading.times.declared_offsets import DeclaredOffset
from tcliques.reading.times.lengths import in_unit, parse_lengths, seconds_in
from tcliques.reading.times.local_steps import LocalSteps
from tcliques.reading.times.numbers import SCALE, Exact, Flaw, parse_numbers
from tcliques.reading.times.steps import StepAxis, to_steps
from tcliques.reading.times.zones import in_zone
from tcliques.time.time_text import UNITS_PER_SECOND
from tcliques.time.timeaxis import Kind, TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Floats, Ints, Mask

_NOUNS = {"t": "time", "end": "end", "duration": "duration", "weight": "weight"}
_NOUNS |= {"x": "coordinate x", "y": "coordinate y", "lon": "longitude", "lat": "latitude"}
_SWAPPED = "The columns of lon and lat may be swapped. If they are not degrees, name them x and y."
_ENDLESS = r"(?i)^\s*(na|n/a|#n/a|nan|nat|null|none|\+?inf(inity)?)?\s*$"
_LISTS = "Lists can be in v, cc, members and place, unless attributes describe them."
_ENCODING = "Name the encoding, as in `--encoding cp1251` (or cp1250, gbk, shift_jis, cp949…)."
_RECALCULATE = "Open the workbook, mend any error that it shows, and save it again."
_NAME_THE_ZONE = "Add `--zone` with the full name of that zone, in the form Europe/Paris."
_CHECK_THE_ZONE = "Check `--zone`, or write an offset such as +01:00 in place of the abbreviation."


@dataclass(frozen=True)
class Style:
    """A style is how a source spells its times, with the decimal mark of its amounts."""

    kind: Kind = "number"
    spelling: str | None = None
    amounts: str | None = None
    lengths: bool = False  # whether the times are typed lengths that became text
    offsets: Mapping[str, DeclaredOffset] = field(default_factory=dict)  # for t and end


@dataclass(frozen=True, eq=False)
class CellRules:
    """What the cells of one batch may hold."""

    doubts: Doubts
    doubted: Callable[[NamedRows, NamedRows, Mask], Iterable[Fault]]  # given u, v and the good rows
    watch: NameDoubts
    lists: Sequence[str] = ()  # the roles that may be lists
    kind: RowKind = "contacts"
    live: bool = False
    origins: Ints | None = None  # rows with the same origin are good or bad together


def repeated_hour(time: str, zone: str) -> Doubt:
    return Doubt(
        "repeated-hour",
        f"{time} came twice in {zone}, when clocks went back, and the order of the rows does not "
        "tell which is meant",
        "Write such times with an offset, as in +01:00. Otherwise the first would be taken.",
    )


def convert(
    cells: Mapping[str, pa.Array],
    style: Style,
    timeline: StepAxis,
    known: Sequence[Fault],
    rules: CellRules,
) -> tuple[Rows, list[Fault]]:
    """Returns the good rows, and the faults of the others. `cells` has a column for each role."""
    batch = _CellsToRead(dict(cells), style, timeline, list(known), rules)
    return batch.rows(), batch.faults


def read_stamps(
    cells: Mapping[str, pa.Array], style: Style, timeline: StepAxis, rules: CellRules
) -> Stamps:
    """Returns those of the times that can be read, and leaves the `timeline` as it is."""
    return _CellsToRead(dict(cells), style, deepcopy(timeline), [], rules).stamps()


@dataclass
class _CellsToRead:
    cells: dict[str, pa.Array]
    style: Style
    timeline: StepAxis
    faults: list[Fault]
    rules: CellRules
    endless: Mask | None = None
    unsettled: list[Fault] = field(default_factory=list)  # times in a repeated hour

    def _read_starts(self) -> Exact:
        if "clock" in self.cells:
            halves = (buffers.trimmed(as_text(self.cells[role])) for role in ("t", "clock"))
            self.cells["t"] = pc.binary_join_element_wise(*halves, buffers.texts([" "])[0])
        self._starts = self._times("t")
        return self._starts

    def stamps(self) -> Stamps:
        starts = self._read_starts()
        axis, [steps] = self._steps({"t": starts}, self.timeline.fit([starts[self._good()]]))
        return Stamps(axis, steps[self._good()], np.flatnonzero(self._good()))

    def rows(self) -> Rows:
        times = {"t": self._read_starts()}
        u, v = self._names("u"), self._names("v")
        self._values = {role: self._text(role, "value") for role in self.cells if "." in role}
        weight = self._weights() if "weight" in self.cells else None
        position = [
            self._coordinate(role) for role in ("x", "y", "lon", "lat") if role in self.cells
        ]
        if "end" in self.cells:
            times["end"] = self._ends(times["t"])
        if "duration" in self.cells:
            times["duration"] = times["t"].plus(self._durations(times["t"]))
        for role, values in times.items():
            self._check_fineness(role, values)
        self._doubt(u, v)
        fitted = self.timeline.fit([values[self._good()] for values in times.values()])
        axis, steps = self._steps(times, fitted)
        good = self._good()
        if (origins := self.rules.origins) is not None:
            good = ~np.isin(origins, origins[~good])
        if good.any():
            self.timeline.axis, self.timeline.begun = fitted, True
        if fitted.dated:
            timed = int(np.count_nonzero(times["t"].timed & good))
            self.timeline.clock_times += timed
            self.timeline.bare_dates += int(np.count_nonzero(good)) - timed
        kept = slice(None) if good.all() else good
        return Rows(
            axis,
            steps[0][kept],
            buffers.pick(u, good),
            buffers.pick(v, good),
            steps[1][kept] if len(steps) > 1 else None,
            None if weight is None else weight.whole[kept],
            None if weight is None else weight.part[kept],
            name_type_of(
                self.cells["u"], self.cells["v" if self.rules.kind == "contacts" else "u"]
            ),
            self._attributes({"u": u, "v": v}, good),
            kind=self.rules.kind,
            endless=None if self.endless is None else self.endless[kept],
            x=position[0][kept] if position else None,
            y=position[1][kept] if position else None,
            degrees="lat" in self.cells,
        )

    def _doubt(self, u: pa.StringArray, v: pa.StringArray) -> None:
        """Look for doubts in the rows that are otherwise good. A row may have several."""
        good = self._good()
        self.faults += [
            replace(fault, rows=fault.rows & good)
            for fault in self.unsettled
            if (fault.rows & good).any()
        ]
        self.faults += self.rules.doubted(NamedRows(u, good), NamedRows(v, good), good)
        if self._values and self.rules.live:
            good = self._good()
            self.faults += self.rules.watch.in_values(
                self._attributes({"u": u, "v": v}, good), good
            )

    def _steps(self, times: dict[str, Exact], axis: TimeAxis) -> tuple[TimeAxis, list[Ints]]:
        """Returns the axis of the rows, and the steps of their starts and of any ends."""
        if self.timeline.zone and self.timeline.resolution is not None:
            local = LocalSteps(axis, self.timeline.zone)
            self._check_local(times, local)
            axis, times = local.axis, {role: local.placed(each) for role, each in times.items()}
        steps = []
        for role, values in times.items():
            column, outside = to_steps(values, axis, self.timeline.nearest)
            self._flag(outside, role, _out_of_range(role), _range_remedy(axis))
            steps.append(column)
        if axis.clocks and len(steps) > 1:  # the clocks may have gone back during a contact
            steps[1] = np.maximum(*steps)
        return axis, steps

    def _check_local(self, times: dict[str, Exact], local: LocalSteps) -> None:
        for role, values in times.items():
            if misfits := local.misfits(values):
                rows, step = misfits
                cause = (
                    f"`--resolution {self.timeline.resolution}` cannot round the {_NOUNS[role]} "
                    f"{{}} on the clocks of {self.timeline.zone}, as its steps do not line up with "
                    "them"
                )
                self._flag(
                    rows, role, cause, f"Give `--resolution {step}`, whose steps do.", fatal=True
                )

    def _attributes(
        self, names: Mapping[str, pa.StringArray], good: Mask
    ) -> dict[str, list[tuple[pa.StringArray, pa.StringArray]]]:
        found: dict[str, list[tuple[pa.StringArray, pa.StringArray]]] = {}
        for role in sorted(self.cells):
            side, _, attribute = role.partition(".")
            if attribute:
                pair = buffers.pick(names[side], good), buffers.pick(self._values[role], good)
                found.setdefault(attribute, []).append(pair)
        return found

    def _good(self) -> Mask:
        return ~faulty(self.faults, len(self.cells["t"]))

    def _flag(
        self, rows: Mask | None, role: str, cause: str, remedy: str = "", fatal: bool = False
    ) -> None:
        """Each row keeps only its first fault."""
        if rows is not None and rows.any() and (rows := rows & self._good()).any():
            self.faults.append(Fault(rows, cause, remedy, self.cells[role], fatal))

    def _names(self, role: str) -> pa.StringArray:
        names = self._text(role, "name")
        self._flag(buffers.lengths(names) == 0, role, f"the vertex {role} is missing")
        return names

    def _text(self, role: str, noun: str) -> pa.StringArray:
        text = as_names(self.cells[role])
        least, greatest = buffers.byte_range(text)
        if least == 0:
            self._flag(buffers.matches(text, r"\x00"), role, f"the {noun} {{}} has a NUL byte")
        if greatest >= ERROR_MARK.encode()[0]:
            self._check_errors(role, noun, text)
        if greatest >= buffers.UNDECODED.encode()[0]:
            undecoded = buffers.to_mask(pc.match_substring(text, buffers.UNDECODED))
            self._flag(undecoded, role, f"the {noun} {{}} is in an unknown encoding", _ENCODING)
            if role not in self.rules.lists:
                listed = buffers.matches(text, buffers.ITEM)
                self._flag(listed, role, f"{role} is the list {{}}, not one {noun}", _LISTS)
        return text

    def _check_errors(self, role: str, noun: str, text: pa.StringArray) -> None:
        cause = f"the {noun} {{}} is a spreadsheet's error, or a formula with no stored value"
        self._flag(buffers.holding(text, ERROR_MARK), role, cause, _RECALCULATE)

    def _parse(self, role: str, values: Exact, expected: str, remedy: str = "") -> Exact:
        """Flags what could not be parsed."""
        column, noun = self.cells[role], _NOUNS[role]
        if column.null_count:
            self._flag(buffers.to_mask(column.is_null()), role, f"the {noun} is missing")
        if not values.flaw.any():
            return values
        text = buffers.trimmed(as_text(column))
        self._flag(buffers.lengths(text) == 0, role, f"the {noun} is missing")
        self._check_errors(role, noun, text)
        if self.style.kind != "number" and role in ("t", "end"):
            choice = "Add `--time-format day-first` or `--time-format month-first`."
        else:
            choice = "Add `--time-format decimal-comma` or `--time-format decimal-point`."
        order = patterns.order_of(self.style.spelling)
        for flaw, cause, advice in (
            (Flaw.UNREADABLE, f"is not {expected}", remedy),
            (Flaw.AMBIGUOUS, "can be read in two ways", choice),
            (Flaw.IMPOSSIBLE, f"is not a real {order + ' ' if order else ''}date or time", remedy),
            (Flaw.TOO_LARGE, "is too large", "Write it in a larger unit."),
        ):
            self._flag(values.flaw == flaw, role, f"the {noun} {{}} {cause}", advice)
        return values

    def _times(self, role: str) -> Exact:
        column, spelling = self.cells[role], self.style.spelling
        if pa.types.is_duration(column.type):
            per_second = UNITS_PER_SECOND[self.timeline.take_unit(column.type.unit)]
            return self._parse(role, in_unit(column, per_second), "a number")
        if self.style.lengths:
            per_second = UNITS_PER_SECOND[self.timeline.take_unit("s")]
            return self._parse(role, parse_lengths(as_text(column), per_second), "a length of time")
        if self.style.kind == "number":
            remedy = "If the whole column is misread, add `--columns` or `--time-format`."
            return self._parse(role, _numbers(column, spelling), "a number", remedy)
        if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
            values = from_temporal(column)
        else:
            values = parse_dates(as_text(column), spelling)
        expected = f"spelled {spelling}" if patterns.is_pattern(spelling) else "a date"
        remedy = "Give its spelling, as in `--time-format '%d/%m/%Y %H:%M'`."
        self._parse(role, values, expected, remedy)
        if self.timeline.zone:
            return self._in_zone(role, values, self.timeline.zone)
        cause = f"the {_NOUNS[role]} {{}} has a zone abbreviation, and no `--zone` says whose it is"
        self._flag(values.flaw == Flaw.ABBREVIATED, role, cause, _NAME_THE_ZONE)
        zoned = self.style.kind == "zoned"
        cause = "has no zone, but others have" if zoned else "has a zone, but others have none"
        remedy = "Give every time a zone, or none."
        self._flag(values.zoned != zoned, role, f"the {_NOUNS[role]} {{}} {cause}", remedy)
        return values

    def _in_zone(self, role: str, values: Exact, zone: str) -> Exact:
        values, moved = in_zone(values, zone, self.style.offsets.get(role))
        time = f"the {_NOUNS[role]} {{}}"
        cause = f"{time} was skipped when the clocks of {zone} went forward"
        self._flag(moved > 0, role, cause, "Check `--zone`.")
        cause = f"{time} has a zone abbreviation that {zone} does not use at that time"
        self._flag(values.flaw == Flaw.ABBREVIATED, role, cause, _CHECK_THE_ZONE)
        return self._in_their_hour(role, values, np.maximum(-moved, 0), zone)

    def _in_their_hour(self, role: str, values: Exact, shifts: Ints, zone: str) -> Exact:
        """Move the times that came twice by their `shifts`, where the second is meant."""
        good = self._good()
        later, unsettled = np.zeros((2, len(good)), np.bool_)
        if role == "t":
            hours = self.timeline.repeated_hours
            later[good], unsettled[good] = hours.settle(values.whole[good], shifts[good])
        else:  # an end is of the second hour if it would otherwise come before its start
            later = (shifts > 0) & values.before(self._starts)
            unsettled = (shifts > 0) & ~later
        for rows, time in (
            (unsettled & (shifts > 0), f"the {_NOUNS[role]} {{}}"),
            (unsettled & (shifts == 0), "the time of the row before"),
        ):
            faults = self.rules.doubts.about(rows, repeated_hour(time, zone))
            self.unsettled += [replace(fault, cells=self.cells[role]) for fault in faults]
        return replace(values, whole=values.whole + shifts * later) if later.any() else values

    def _ends(self, starts: Exact) -> Exact:
        column, earlier = self.cells["end"], len(self.faults)
        ends = self._times("end")
        if (
            len(self.faults) > earlier
            and (endless := buffers.matches(as_text(column), _ENDLESS)).any()
        ):
            faults = (replace(f, rows=f.rows & ~endless) for f in self.faults[earlier:])
            self.faults[earlier:] = [fault for fault in faults if fault.rows.any()]
            ends = replace(ends, whole=ends.whole.copy())  # it may be the table's own buffer
            ends.put(endless, starts[endless])
            self.endless = endless
            if self.rules.live:
                cause = "the end is missing, and a stream has no latest time for it to last to"
                self._flag(endless, "end", cause, "Send each contact once it has ended.")
        self._flag(ends.before(starts), "end", "the end {} is before the start")
        return ends

    def _durations(self, starts: Exact) -> Exact:
        column = self.cells["duration"]
        magnitude = int(np.abs(starts.whole[self._good()]).max(initial=0))
        units = replace(self.timeline.axis, step=Decimal(1))

        def readings(text: str) -> Sequence[Decimal | Fraction]:
            if numbers := patterns.number_readings(text, self.style.amounts):
                return numbers
            seconds = seconds_in(text)
            if seconds is None:
                return []
            return [seconds * units.units_per_second(magnitude, f"The duration {text}")]

        if pa.types.is_duration(column.type):
            ticks, places = buffers.distinct(as_text(column.view(pa.int64())))
            spelled = [tick + column.type.unit for tick in ticks.to_pylist()]
            column = buffers.pick(buffers.texts(spelled), places)
        values = parse_numbers(as_text(column), self.style.amounts, readings)
        self._parse("duration", values, "a length of time")
        self._flag(values.whole < 0, "duration", "the duration {} is negative")
        return values

    def _coordinate(self, role: str) -> Floats:
        column, noun = self.cells[role], _NOUNS[role]
        if pa.types.is_float64(column.type) and not column.null_count:
            values: Floats = np.frombuffer(
                column.buffers()[1], np.float64, len(column), 8 * column.offset
            )
            self._flag(~(np.abs(values) < 1e18), role, f"the {noun} {{}} is too large")
        else:
            exact = self._parse(role, _numbers(column, self.style.amounts), "a number")
            values = exact.whole + exact.part / SCALE
        if role == "lat":
            self._flag(np.abs(values) > 90, role, "the latitude {} is beyond 90 degrees", _SWAPPED)
        elif role == "lon":
            cause, remedy = "the longitude {} is beyond 360 degrees", _SWAPPED.partition(". ")[2]
            self._flag(np.abs(values) > 360, role, cause, remedy)
        return values + 0.0  # -0 has other bits than 0

    def _weights(self) -> Exact:
        values = self._parse(
            "weight", _numbers(self.cells["weight"], self.style.amounts), "a number"
        )
        large = (values.whole >= SCALE) | (values.whole + (values.part > 0) <= -SCALE)
        self._flag(large, "weight", "the weight {} is too large", "Keep weights below 1e18.")
        fine = values.flaw == Flaw.TOO_FINE
        self._flag(fine, "weight", "the weight {} has more than 18 decimals", "Round the weights.")
        return values

    def _check_fineness(self, role: str, values: Exact) -> None:
        step = "0.000001" if self.style.kind == "number" else "1us"
        self._flag(
            self.timeline.too_fine(values),
            role,
            f"the {_NOUNS[role]} {{}} is finer than a millionth",
            f"Add `--resolution {step}` to round times down to that step, or give another step.",
            fatal=True,
        )


def _numbers(column: pa.Array, spelling: str | None) -> Exact:
    if pa.types.is_signed_integer(column.type):
        return Exact.of(buffers.to_ints(column))
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        spelling = patterns.POINT
    return parse_numbers(as_text(column), spelling)


def _out_of_range(role: str) -> str:
    if role == "duration":
        return "the duration {} ends beyond the times that can be stored"
    return f"the {_NOUNS[role]} {{}} is beyond the times that can be stored"


def _range_remedy(axis: TimeAxis) -> str:
    reach = f"Steps of {axis.length_text(1)} reach from {{}} to {{}}."
    coarser = " Add `--resolution 1` for whole steps, which reach further." if axis.decimals else ""
    if axis.dated and axis.decimals > 6:
        coarser = " Steps of `--resolution 1us` reach every year."
    return reach.format(*map(axis.text, axis.bounds)) + coarser
