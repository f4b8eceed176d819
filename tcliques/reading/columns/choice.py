"""Chooses the columns of each source of one input, or stops and shows them."""

from __future__ import annotations

from functools import partial

from tcliques.notices.observer import Observer
from tcliques.options.reading import ReadOptions
from tcliques.reading.columns import remarks, rule
from tcliques.reading.columns.movebank import with_known_headers
from tcliques.reading.columns.roles import COORDINATES, Request, Roles
from tcliques.reading.columns.sample import Sample, SampledColumns
from tcliques.reading.columns.sides import Sides
from tcliques.reading.columns.stop import other_readings, stop
from tcliques.reading.columns.value_profile import FEW_ROWS
from tcliques.reading.rows import ReadReport, Rows


class ColumnChoice:
    def __init__(
        self,
        options: ReadOptions,
        spelling: str | None,
        report: ReadReport,
        observer: Observer,
        live: bool,
    ) -> None:
        self._report = report
        self._options, self._spelling, self._observer = options, spelling, observer
        self._sides = Sides(report, observer, live)

    def roles(
        self, whole: Sample, kept: Sample, request: Request, precedent: Roles | None
    ) -> Roles:
        """A doubt may be settled by the rows that --where keeps, or by other sources' roles."""
        self._report.other_readings = None
        request = with_known_headers(request, whole)
        self._columns = columns = SampledColumns(kept, request, self._spelling)
        if self._options.radius is not None and not columns.given.keys() & COORDINATES:
            raise stop(columns, kept.is_whole(), "`--radius` needs the columns of a position")
        found = (
            [] if whole is kept else rule.readings(SampledColumns(whole, request, self._spelling))
        )
        if len(found) != 1:
            found = rule.readings(columns)
        if precedent in found:
            found = [precedent]
        if len(found) != 1:
            raise stop(columns, kept.is_whole())
        (roles,) = found
        for role, column in roles.items():
            kept.refuse_unknown_type(column, f"the role {role.partition('+')[0]} cannot take")
        checks_times = kept.growing or "t" not in columns.given
        if checks_times and not columns.has_times(columns.all[roles["t"]]):
            raise stop(columns, kept.is_whole())
        if roles != precedent and _is_too_thin(columns, roles):
            raise stop(columns, kept.is_whole(), "it has too few rows to show which is the time")
        if "v" in roles and not roles.keys() & {"u+1", "v+1"}:
            guessed = not (columns.given.keys() & {"u", "v"} or rule.named_pairs(columns))
            self._sides.expect(columns, roles, guessed)
            if guessed:
                self._report.other_readings = partial(other_readings, columns)
        return roles

    def remark(self, roles: Roles) -> None:
        """Gives the notices about the roles that were chosen last."""
        for notice in remarks.notices(self._columns, roles):
            self._observer.notice(notice)

    def see(self, rows: Rows) -> None:
        self._sides.see(rows)

    def close(self) -> None:
        self._sides.conclude()


def _is_too_thin(columns: SampledColumns, roles: Roles) -> bool:
    """Say whether a few rows of small numbers are all that there is to go by."""
    sample = columns.sample
    if columns.rows >= FEW_ROWS or columns.given or sample.header or sample.growing:
        return False
    if "v" not in roles:
        return False
    t, u, v = (columns.all[roles[role]] for role in "tuv")
    return bool(t.numbers and u.numbers and not t.epoch and t.span < 10 * max(u.span, v.span, 1))
