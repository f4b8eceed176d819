"""Holds what lasts from one source and batch to the next, such as the axis and the ledger."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import pyarrow as pa

from tcliques.core.kept import Delivery, KeptCells
from tcliques.notices.errors import InputError, UsageError
from tcliques.notices.observer import Observer
from tcliques.options.reading import ReadOptions
from tcliques.reading.bad_rows import Fault, Ledger, quoted
from tcliques.reading.columns.by_header import words
from tcliques.reading.columns.changes import switch_in
from tcliques.reading.columns.choice import ColumnChoice
from tcliques.reading.columns.movebank import names_animals, outlier_marks
from tcliques.reading.columns.roles import (
    BLANK,
    COORDINATES,
    EXTRAS,
    Request,
    Roles,
    Undecided,
    columns_flag,
    parse_columns,
    place_prefixes,
    where_flag,
)
from tcliques.reading.columns.sample import Sample
from tcliques.reading.columns.sides import two_kinds
from tcliques.reading.columns.undirected import check_symmetry
from tcliques.reading.doubts import Doubts, parse_accepted
from tcliques.reading.habits import NO_HABITS, Habits
from tcliques.reading.keeping import kept_columns, parse_keep, plain_text
from tcliques.reading.rows import ReadReport, Rows, Stamps
from tcliques.reading.shapes import timesets
from tcliques.reading.shapes.conditions import Condition, Test, comparison, parse_conditions
from tcliques.reading.shapes.contacts import Style, repeated_hour
from tcliques.reading.shapes.lacking import lacking
from tcliques.reading.shapes.list_doubts import ListWatch
from tcliques.reading.shapes.lists import ListMarker, checked_split, is_list_role
from tcliques.reading.shapes.name_doubts import NameDoubts
from tcliques.reading.shapes.positions import doubt_of_degrees, radius_of
from tcliques.reading.shapes.shaping import Shape, Shaping
from tcliques.reading.shapes.weak_ties import WeakTies
from tcliques.reading.sources.encodings import checked_encoding
from tcliques.reading.spellings import Spellings
from tcliques.reading.text.dialects import checked_delimiter
from tcliques.reading.times import patterns
from tcliques.reading.times.steps import StepAxis
from tcliques.time.time_text import iso_offset, parse_duration
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints


class Settled(NamedTuple):
    """What a plan had to work out from a source's values."""

    roles: Roles
    style: Style
    timeset: timesets.Timeset | None


@dataclass(frozen=True, eq=False)
class Plan:
    """Says how to read one source."""

    roles: Roles
    style: Style
    source: str
    delimiter: str | None  # None where numbers have a type, or are JSON's
    shape: Shape
    kept: dict[str, int]  # the columns of --keep, by header
    delivery: Delivery

    @property
    def reading(self) -> Settled:
        return Settled(self.roles, self.style, self.shape.timeset)

    @property
    def columns(self) -> dict[str, int]:
        """Gives the roles, and the columns that are tested, watched or kept."""
        tested = {f"where {n}": c[1] for n, c in enumerate(self.shape.conditions)}
        marks = {f"mark {n}": mark[0] for n, mark in enumerate(self.shape.marks)}
        marks |= {f"switch {n}": each.column for n, each in enumerate(self.shape.switches)}
        kept = {f"keep {n}": column for n, column in enumerate(self.kept.values())}
        return self.roles | tested | marks | kept


class Session:
    """The reading of one input. If it joins a store, that has its `habits`."""

    def __init__(
        self,
        options: ReadOptions,
        report: ReadReport,
        observer: Observer,
        habits: Habits = NO_HABITS,
        live: bool = False,
    ) -> None:
        self.options = options
        self.report = report
        self.observer = observer
        self.request = parse_columns(options.columns)
        self.spelling = patterns.checked_spelling(options.time_format)
        self.delimiter = checked_delimiter(options.delimiter)
        self.encoding = checked_encoding(options.encoding)
        self.conditions = parse_conditions(options.where)
        self._keep = parse_keep(options.keep)
        self.split = checked_split(options.split)
        _check_shape_options(options, self.request)
        self.timeline = StepAxis(options, habits.zone)
        self._choice = ColumnChoice(options, self.spelling, report, observer, live)
        self.spellings = Spellings(self.spelling, self.timeline, live)
        self.ledger = Ledger(report, observer, options.skip_bad, live)
        self._lists = ListWatch(live)
        self._weak_ties = WeakTies(self.timeline, observer, live)
        self.habits = habits
        self._doubts = Doubts(parse_accepted(options.accept) | {*habits.accepted})
        self._names = NameDoubts(self._doubts, lambda: report.known, live)
        self._first: tuple[str, Plan] | None = None
        self.stamps: Stamps | None = None  # of a stream's last batch

    @property
    def named_columns(self) -> list[str]:
        """Gives the columns that the options name."""
        kept = [] if self._keep == ["all"] else self._keep
        tested = [condition.column for condition in self.conditions]
        return [name for name in (*self.request.names.values(), *tested, *kept) if name != BLANK]

    def go_on_among(self, names: pa.StringArray) -> None:
        """Reads on in a stream whose earlier rows had these names, as if it had read them."""
        self.ledger.begun = True
        self._lists.trust(names)

    def plan(
        self,
        sample: Sample,
        form: str,
        request: Request | None = None,
        sheet: bool = False,
        known: Settled | None = None,
    ) -> Plan:
        """Settles the columns and spellings of a source, and tells the user. `form` is its kind.

        A stream that goes on has a reading that is `known`.
        """
        conditions = [self._located(sample, condition) for condition in self.conditions]
        whole, sample = sample, _passing(sample, conditions)
        precedent = (
            self._first[1].roles if self._first and self.spellings.follow_precedent else None
        )
        if known:
            roles, timeset = known.roles, known.timeset
        else:
            roles = self._choice.roles(whole, sample, request or self.request, precedent)
            time = roles["t"]
            timeset = timesets.times_of(sample.source, sample.name(time), sample.columns[time])
        if sample.undirected:
            check_symmetry(roles, [column for _, column, _ in conditions], self.options)
        names = {r: sample.columns[n] for r, n in roles.items() if r == "u" or is_list_role(r)}
        are_fixes = bool(roles.keys() & COORDINATES)
        tested = {column: condition for condition, column, _ in conditions}
        chosen = {column for column, condition in tested.items() if condition.operator == "="}
        unused = sorted({*range(len(sample.columns))} - {*roles.values()} - chosen)
        prefixes = place_prefixes(roles, sample.header)
        # A store's fixes were judged against its own radius.
        judged = self.habits.paired and self.options.radius is None
        shape = Shape(
            ListMarker(sample.source, names, self.split, self._lists, sheet, prefixes),
            conditions,
            timeset,
            (sample.header or ()) if sample.delimiter else (),
            self.options.max_recipients or self.habits.max_recipients,
            [mark for mark in outlier_marks(sample) if are_fixes and mark[0] not in tested],
            {role: sample.label(column) for role, column in roles.items()},
            where=lambda role, test: where_flag(roles[role], test, sample.header),
            of_animals=are_fixes and names_animals(sample, roles["u"]),
            open_ends=_has_open_ends(sample, roles, self.options),
            switches=[] if are_fixes else [s for n in unused if (s := switch_in(sample, n))],
            two_kinds=two_kinds(sample, roles),
            in_degrees=None if judged else doubt_of_degrees(sample, roles, self.options.radius),
        )
        try:
            style = known.style if known else self.spellings.style(sample, roles, bool(timeset))
        except Undecided as doubt:
            raise Undecided(doubt.marked[0], doubt.marked[1], [roles["t"]]) from None
        kept = kept_columns(sample, self._keep)
        delivery = Delivery(sample.source, tuple(kept))
        plan = Plan(roles, style, sample.source, sample.delimiter, shape, kept, delivery)
        self._admit(sample.source, plan)
        if not self.report.headers:
            self.report.headers = {
                role: sample.name(n) for role, n in roles.items() if sample.name(n)
            }
        if not known:
            self._announce(sample, form, plan)
        return plan

    def _located(self, sample: Sample, condition: Condition) -> tuple[Condition, int, Test]:
        column, *others = sample.locate(condition.column, "--where")
        if others:
            raise UsageError(f"{condition} names several columns.", "Give each its own `--where`.")
        sample.refuse_unknown_type(column, "`--where` cannot compare")
        evidence = replace(self.spellings.evidence(sample, [column]), sample=sample.columns[column])
        options = replace(self.options, zone=self.timeline.zone)
        return condition, column, comparison(condition, evidence, self.spelling, options)

    def _admit(self, source: str, plan: Plan) -> None:
        self._first = first_source, first = self._first or (source, plan)
        if plan.shape.timeset and (extra := plan.roles.keys() & {*EXTRAS, *COORDINATES}):
            raise InputError(
                f"{source} has timesets, which do not go with the role {min(extra)}.",
                "Leave that role out of `--columns`.",
            )
        if self.options.ends == "open" and not _lasts(plan):
            raise InputError(
                f"`--ends open` is given, but the rows of {source} are read with no end.",
                "Give a column the role end or duration with `--columns`, or drop `--ends`.",
            )
        _check_ties(self.options, source, plan)
        if _contents(plan) != _contents(first):
            raise InputError(
                f"{source} holds {_contents(plan)}, but {first_source} holds {_contents(first)}.",
                "Name the columns to read from every file with `--columns`.",
            )
        if plan.shape.open_ends != first.shape.open_ends:
            raise InputError(
                f"Only one of {first_source} and {source} has a terminus, which is an open end.",
                "Add `--ends open` or `--ends closed` for both, or append one to the other.",
            )
        self.timeline.admit(source, plan.style.kind, plan.style.spelling)

    def _announce(self, sample: Sample, form: str, plan: Plan) -> None:
        flag = columns_flag(plan.roles, sample.header)
        spelling = plan.style.spelling
        how = f"{form}, {flag}" + (f" `--time-format {shlex.quote(spelling)}`" if spelling else "")
        if not self.ledger.first_time(how):
            return
        row = ", ".join(f"{role}={quoted(sample.columns[n][0])}" for role, n in plan.roles.items())
        self.observer.notice(f"Reading {sample.source} as {how}. First row: {row}.")
        declared = dict.fromkeys(offset.seconds for offset in plan.style.offsets.values())
        offsets = [seconds for seconds in declared if seconds is not None]
        if self.timeline.zone and plan.style.kind == "date" and offsets:
            clock = " and ".join(f"UTC{iso_offset(each)}".removesuffix("Z") for each in offsets)
            self.observer.notice(
                f"The header of {sample.source} shows that its times are in {clock}. They are "
                f"read in that way, and shown in {self.timeline.zone}."
            )
        if plan.shape.open_ends and self.options.ends is None:
            self.observer.notice(
                "A contact stops just before its terminus, as in R's networkDynamic. "
                "`--ends closed` includes it."
            )
        self._choice.remark(plan.roles)

    def convert(
        self,
        plan: Plan,
        cells: Mapping[str, pa.Array],
        lines: Callable[[], Ints],
        known: Sequence[Fault] = (),
    ) -> tuple[Rows, list[Fault]]:
        """`cells` has each of the plan's columns, and `lines` gives the line of each row."""
        cells = dict(cells)
        kept = [plain_text(cells.pop(f"keep {n}")) for n in range(len(plan.kept))]
        shaping = Shaping(cells, plan.shape, known, self.ledger, self._doubts)
        self.spellings.watch_points(plan.source, plan.delimiter, plan.style, shaping.cells)
        rows = shaping.rows(plan.style, self.timeline, self._names, traced=bool(kept))
        if kept:
            rows = replace(rows, kept=KeptCells(plan.delivery, lines(), kept))
        self._weak_ties.see(shaping, rows)
        self.stamps = shaping.stamps
        if not self.habits.paired:
            stopping = self.ledger.may_stop and any(fault.fatal for fault in shaping.faults)
            shaping.faults += lacking(rows, self.options, len(cells["t"]), stopping)
        if self.options.mutual is not None:
            rows = replace(rows, kind="messages")
        return rows, shaping.faults

    def close(self) -> None:
        """Raises the doubts that only the whole input could have lifted."""
        self.ledger.close()
        self._lists.close()
        self.spellings.check_points()
        self._choice.close()
        self._weak_ties.conclude()
        if self.timeline.repeated_hours.unconfirmed:
            self._doubt_the_last_hour()

    def _doubt_the_last_hour(self) -> None:
        doubt = repeated_hour("the last time", str(self.timeline.zone))
        if self.ledger.may_stop:
            self._doubts.stop_at(doubt, ", ".join(self.report.sources[-1:]))
        elif self._doubts.heeds(doubt.word):
            self.observer.warning(f"The stream has ended, and {doubt.cause}. The first was taken.")

    def accept(self, rows: Rows, faults: Sequence[Fault], place: Callable[[int], str]) -> Rows:
        """Accounts for a batch, and gives those of its rows that go on."""
        if not self.ledger.settle(rows.read, faults, place):
            return Rows(rows.axis, rows.t[:0], rows.u[:0], rows.v[:0])
        if self.stamps:
            self.stamps = replace(self.stamps, place=place)
        self.report.rows += rows.read
        self.report.contacts += rows.contacts
        self._choice.see(rows)
        return rows


def _check_shape_options(options: ReadOptions, request: Request) -> None:
    if options.ends not in (None, "closed", "open"):
        raise UsageError(f"`--ends` cannot be {options.ends!r}.", "Give closed or open.")
    if options.radius is not None:
        radius_of(options.radius)
    if options.mutual is not None:
        parse_duration(options.mutual, "--mutual")
    if options.together is not None:
        parse_duration(options.together, "--together")
        placed = {"place", *COORDINATES} & {*request.positions, *request.names}
        if not (placed or request.one_place or options.radius is not None):
            raise UsageError(
                "`--together` is for sightings and stays, but no column has the role place.",
                "Name it, as in `--columns t=time,u=tag,place=station`, or give place=none if all "
                "rows are at one place.",
            )


def _check_ties(options: ReadOptions, source: str, plan: Plan) -> None:
    if options.max_recipients and not plan.roles.keys() & {"v", "members"}:
        raise InputError(
            f"`--max-recipients` counts the names in v and cc or in members, and {source} is read "
            "with none of those roles.",
            "Drop it. `--where` can leave out a crowded place.",
        )
    if options.mutual is not None and "v" not in plan.roles:
        raise InputError(
            f"`--mutual` is for rows from u to v, and the rows of {source} have no direction.",
            "Drop it, or give the roles u and v with `--columns`.",
        )
    if options.mutual is not None and _contents(plan) != "instant contacts":
        raise InputError(
            f"`--mutual` is for rows at single instants with no weight, and {source} holds "
            f"{_contents(plan)}.",
            "Drop it, or leave the weight, end or duration out of `--columns`.",
        )


def _passing(sample: Sample, conditions: Sequence[tuple[Condition, int, Test]]) -> Sample:
    """Gives the rows of the sample that are kept, unless none is."""
    if not conditions:
        return sample
    tests = (test(buffers.texts(sample.columns[n]))[0] for _, n, test in conditions)
    kept = [all(marks) for marks in zip(*tests, strict=True)]
    columns = [list(compress(column, kept)) for column in sample.columns]
    return replace(sample, columns=columns) if any(kept) else sample


def _has_open_ends(sample: Sample, roles: Roles, options: ReadOptions) -> bool:
    if options.ends is None:
        return "end" in roles and words(sample.name(roles["end"])) == ["terminus"]
    return options.ends == "open"


def _lasts(plan: Plan) -> bool:
    return bool(plan.roles.keys() & {"end", "duration"}) or plan.shape.timeset == "intervals"


def _contents(plan: Plan) -> str:
    if plan.roles.keys() & COORDINATES:
        return "fixes in degrees" if plan.roles.keys() & {"lat", "lonlat"} else "fixes on a plane"
    if "weight" in plan.roles:
        return "weighted contacts"
    return "contacts that last" if _lasts(plan) else "instant contacts"
