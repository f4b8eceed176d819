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
        if "v" in roles and not roles.keys() & {"u+1", "v+1"}:
            guessed = not (columns.given.keys() & {"u", "v"} or rule.named_pairs(columns))
            self._sides.expect(columns, roles, guessed)
            if guessed:
                self._report.other_readings = partial(other_readings, columns)
        return roles

    def remark(self, sample: Sample, roles: Roles) -> None:
        """Gives the notices and warnings about the roles that were chosen last."""
        for notice in remarks.notices(self._columns, roles):
            self._observer.notice(notice)
        for warning in remarks.warnings(self._columns, roles):
            self._observer.warning(warning)
        terminus = roles.get("end") in self._columns.header.called("terminus")
        if terminus and self._options.ends is None:
            self._observer.warning(
                f"{sample.source} has a terminus, which in R's networkDynamic is not part of the "
                "contact. Here it is, unless you add `--ends open`. With `--ends closed` this "
                "warning goes away."
            )

    def see(self, rows: Rows) -> None:
        self._sides.see(rows)

    def close(self) -> None:
        self._sides.conclude()
