"""Watches whether the two vertex columns ever hold the same name. A sample is too small to say."""

from __future__ import annotations

from tcliques.notices.errors import InputError
from tcliques.notices.observer import Observer
from tcliques.reading.columns.by_header import Header
from tcliques.reading.columns.forms import other_than_contacts
from tcliques.reading.columns.roles import Roles, columns_flag
from tcliques.reading.columns.sample import Sample, SampledColumns
from tcliques.reading.columns.stop import stop
from tcliques.reading.columns.value_profile import FEW_ROWS
from tcliques.reading.rows import ReadReport, Rows

_ENOUGH_ROWS = 1_000_000
_ENOUGH_LIVE_ROWS = 1_000


def two_kinds(sample: Sample, roles: Roles) -> str | None:
    """Return the other reading, if u and v are headed as different kinds of thing."""
    if "v" not in roles or roles.keys() & {"u+1", "v+1"}:
        return None
    header = Header(sample.header or ())
    if not header.two_kinds(roles["u"], roles["v"]):
        return None
    someone, thing = sorted((roles["u"], roles["v"]), key=header.mentioning("place").count)
    times = {role: n for role, n in roles.items() if role.partition("+")[0] in ("t", "clock")}
    flag = columns_flag(times | {"u": someone, "place": thing}, sample.header)
    return f"If the rows are sightings, give {flag} `--together D`."


class Sides:
    """If they never do, a guess is a stop and anything else is a warning."""

    def __init__(self, report: ReadReport, observer: Observer, live: bool) -> None:
        self._report, self._observer, self._live = report, observer, live
        self._watched: tuple[SampledColumns, Roles] | None = None
        self._guessed = self._settled = False
        self._names: tuple[set[str], set[str]] = set(), set()
        self._rows = 0

    def expect(self, columns: SampledColumns, roles: Roles, guessed: bool) -> None:
        u, v = (columns.all[roles[role]].distinct for role in "uv")
        self._settled |= not u.isdisjoint(v)
        if self._watched is None or (guessed and not self._guessed):
            self._watched, self._guessed = (columns, roles), guessed

    def see(self, rows: Rows) -> None:
        if self._settled or self._watched is None:
            return
        many = len(rows) > 1000  # or else it is not worth loading Arrow's functions
        u, v = (set((c.unique() if many else c).to_pylist()) for c in (rows.u, rows.v))
        self._names[0].update(u)
        self._names[1].update(v)
        self._rows += len(rows)
        if not (u.isdisjoint(self._names[1]) and v.isdisjoint(self._names[0])):
            self._settled, self._names = True, (set(), set())
        elif self._rows >= (_ENOUGH_LIVE_ROWS if self._live else _ENOUGH_ROWS):
            self.conclude()

    def conclude(self) -> None:
        if self._settled or self._watched is None:
            return
        (columns, roles), (u, v) = self._watched, map(len, self._names)
        self._settled, self._names = True, (set(), set())
        sample = columns.sample
        both = f"columns {sample.label(roles['u'])} and {sample.label(roles['v'])}"
        # A few rows with no header may well be a star, or pairs that meet once.
        telling = len(sample.columns) > 3 or 4 < u + v < 2 * self._rows
        enough = self._rows >= 3 if sample.header else self._rows >= FEW_ROWS and telling
        if self._guessed and enough and min(u, v) >= 2:
            whole = self._rows == columns.rows
            self._report.other_readings = None  # the stop shows them itself
            raise InputError(*stop(columns, whole, f"{both} have no name in common").marked)
        if self._rows >= 3 and u + v >= 3:
            self._observer.warning(
                f"In {sample.source}, {both} have no name in common, so its cliques cannot have "
                f"more than two members. {other_than_contacts(columns)}"
            )
