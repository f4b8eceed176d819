"""Makes rows of a batch of cells, by way of its conditions, joined columns, timesets and lists."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import Fault, Ledger, faulty
from tcliques.reading.columns.changes import Switch
from tcliques.reading.columns.roles import COORDINATES, POINTS
from tcliques.reading.doubts import Doubt, Doubts
from tcliques.reading.rows import LONG_LIST, MOST_TOGETHER, ONE_PLACE, RowKind, Rows, Stamps
from tcliques.reading.shapes import lists, timesets
from tcliques.reading.shapes.conditions import Condition, Test
from tcliques.reading.shapes.contacts import CellRules, Style, convert, read_stamps
from tcliques.reading.shapes.list_doubts import ListDoubt
from tcliques.reading.shapes.name_doubts import NameDoubts, NamedRows
from tcliques.reading.shapes.positions import away_from_zero, is_missing, split_points
from tcliques.reading.sources.typed_values import as_names, as_text
from tcliques.reading.times.steps import StepAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.buffers import ITEM

Cells = dict[str, pa.Array]
# Zeek writes the last two.
_NO_VALUE = r"(?i)^\s*(na|n/a|#n/a|<na>|nan|nat|null|none|\\N|-|\(empty\))?\s*$"
_CONVERT = "Convert that column to text, numbers or dates, or name another with `--columns`."


@dataclass(frozen=True, eq=False)
class Shape:
    """Says what the rows of a source are, beyond one contact each."""

    listing: lists.ListMarker
    conditions: Sequence[tuple[Condition, int, Test]] = ()  # each with its column
    timeset: timesets.Timeset | None = None
    header: Sequence[str] = ()
    most_listed: int | None = None
    marks: Sequence[tuple[int, str]] = ()  # of outliers, as `outlier_marks` gives them
    labels: Mapping[str, str] = field(default_factory=dict)  # of each role's column, for messages
    where: Callable[[str, str], str] = lambda role, test: ""  # gives the flag that tests a role
    of_animals: bool = False  # whether a row with no u is of a tag that is on no animal
    open_ends: bool = False
    switches: Sequence[Switch] = ()
    two_kinds: str | None = None  # the remedy, if u and v are headed as different kinds of thing
    in_degrees: Doubt | None = None


def with_parts_joined(cells: Mapping[str, pa.Array]) -> Cells:
    """Makes one cell for each role that takes several columns. A plus sign joins names."""
    joined = {role: column for role, column in cells.items() if "+" not in role or role[:2] == "cc"}
    for role in list(joined):
        parts = [cells[key] for key in cells if key.partition("+")[0] == role]
        if len(parts) == 1 or role.startswith("cc"):
            continue
        texts, glue = list(map(as_names, parts)), " "
        if role not in ("t", "end", "clock"):
            # A plus within a part is escaped, so that different parts never give one name.
            texts, glue = [pc.replace_substring_regex(t, r"(.)\+", r"\1\\+") for t in texts], "+"
        whole = pc.binary_join_element_wise(*texts, buffers.texts([glue])[0])
        joined[role] = buffers.blanked(whole, np.any([buffers.lengths(t) == 0 for t in texts], 0))
    return joined


def _kind_of(roles: Collection[str]) -> RowKind:
    if "v" in roles or "members" in roles:
        return "contacts"
    return "sightings" if COORDINATES.isdisjoint(roles) else "fixes"


class Shaping:
    """Shapes one batch. `origins` gives the row of the batch that each current row came from."""

    def __init__(
        self,
        cells: Mapping[str, pa.Array],
        shape: Shape,
        known: Sequence[Fault],
        ledger: Ledger,
        doubts: Doubts,
    ) -> None:
        self.shape, self.faults, self._ledger = shape, list(known), ledger
        self._given, self._doubts = cells, doubts
        self.cells = with_parts_joined(self._of_known_types(cells))
        self._count = len(cells["t"])
        self._all_times = {role: self.cells[role] for role in self.cells.keys() & {"t", "clock"}}
        self.stamps: Stamps | None = None  # in a stream, once the rows have been made
        self._origins: Ints | None = None
        self.list_sizes: Ints | None = None  # of the good rows, if they are lists of vertices
        if shape.conditions:
            ledger.report.filtered += self._pass_over(self._failing())
        self._pass_over_marked_fixes()
        for role in POINTS.keys() & cells.keys():
            self._split_points(role)
        if position := [self.cells[role] for role in COORDINATES & self.cells.keys()]:
            missing = np.any(list(map(is_missing, position)), axis=0)
            ledger.report.unfixed += self._pass_over(missing & ~self._known_bad())
        self._grouped = "members" in cells
        self._kind = _kind_of(cells)
        self._mark_lists()
        partners = self.cells["v"]
        self._listed = partners.type == pa.string() and buffers.has_lists(partners)
        if "place" in cells:
            self.cells["v"] = places = buffers.trimmed(as_text(partners))
            nowhere = buffers.lengths(places) == 0
            if self._listed:
                nowhere = ~buffers.matches(places, rf"[^\s{ITEM}]")
            ledger.report.placeless += self._pass_over(nowhere & ~self._known_bad())
        elif self._listed and shape.most_listed:
            crowded = lists.list_sizes(partners, shape.most_listed) > shape.most_listed
            ledger.report.crowded += self._pass_over(crowded)
        if shape.timeset:
            self._spread(shape.timeset)

    def _of_known_types(self, cells: Mapping[str, pa.Array]) -> Cells:
        """Make a bad row of each value that no role takes, and go on as if it were missing."""
        known = dict(cells)
        for role, label in self.shape.labels.items():
            if cells[role].type != pa.string():
                continue
            rows = buffers.holding(cells[role], buffers.UNKNOWN)
            if rows.any():
                cause = f"column {label} holds {{}}, which is no name, time or number"
                self.faults.append(Fault(rows, cause, _CONVERT, cells[role]))
                known[role] = buffers.blanked(cells[role], rows)
        return known

    def _pass_over_marked_fixes(self) -> None:
        report = self._ledger.report
        for n, (_, word) in enumerate(self.shape.marks):
            marked = buffers.matches(as_text(self.cells.pop(f"mark {n}")), rf"(?i)^\s*{word}\s*$")
            report.outliers += self._pass_over(marked & ~self._known_bad())
        if self.shape.of_animals:
            nobody = buffers.matches(as_text(self.cells["u"]), r"^\s*(NA)?\s*$")
            report.undeployed += self._pass_over(nobody & ~self._known_bad())

    def _split_points(self, role: str) -> None:
        text = as_text(self.cells.pop(role))
        coordinates, malformed = split_points(text)
        self.cells |= dict(zip(POINTS[role], coordinates, strict=True))
        if (malformed := malformed & ~self._known_bad()).any():
            cause = "the position {} is not spelled like POINT (11.0 47.0)"
            self.faults.append(self._lifted(Fault(malformed, cause, cells=text)))

    def _known_bad(self) -> Mask:
        bad = faulty(self.faults, self._count)
        return bad if self._origins is None else bad[self._origins]

    def _failing(self) -> Mask:
        failing, uncompared = np.zeros(self._count, np.bool_), []
        for n, (condition, _, test) in enumerate(self.shape.conditions):
            column = self.cells.pop(f"where {n}")
            passing, unread = test(column)
            if unread is not None and unread.any():
                unread = unread & ~buffers.matches(as_text(column), _NO_VALUE)
                cause = f"{condition} cannot compare the cell {{}}"
                remedy = "Write it like the others, or empty it."
                uncompared.append(Fault(unread, cause, remedy, column))
                passing = passing | unread  # another condition may still leave the row out
            failing |= ~passing
        if self.faults:  # a row that could not be split has no cells to judge it by
            failing &= ~(self._known_bad() & (buffers.lengths(as_text(self.cells["t"])) == 0))
        if failing.any() and self.shape.header:  # nor has a header that recurs
            failing &= ~self._headers()
        self.faults += [fault for fault in uncompared if fault.rows.any()]
        return failing

    def _headers(self) -> Mask:
        names = [name.lower() for name in self.shape.header if name and not name[0].isdigit()]
        times = pc.utf8_lower(pc.utf8_trim(as_text(self.cells["t"]), "\ufeff#% \t"))
        return buffers.to_mask(pc.is_in(times, buffers.texts(names)))

    def _pass_over(self, rows: Mask) -> int:
        if rows.any():
            gone = self._in_batch(rows)
            faults = (replace(fault, rows=fault.rows & ~gone) for fault in self.faults)
            self.faults = [fault for fault in faults if fault.rows.any()]
            self._take(np.flatnonzero(~rows))
        return int(rows.sum())

    def _take(self, rows: Ints) -> None:
        self.cells = {role: buffers.pick(column, rows) for role, column in self.cells.items()}
        self._origins = rows if self._origins is None else self._origins[rows]

    def _in_batch(self, rows: Mask) -> Mask:
        if self._origins is None:
            return rows
        marks = np.zeros(self._count, np.bool_)
        marks[self._origins[rows]] = True
        return marks

    def _lifted(self, fault: Fault) -> Fault:
        """Turns a fault of the current rows into one of the batch's rows."""
        if self._origins is None:
            return fault
        places, rows = np.zeros(self._count, np.int64), np.flatnonzero(fault.rows)[::-1]
        places[self._origins[rows]] = rows
        return replace(fault, rows=self._in_batch(fault.rows), places=places)

    def _mark_lists(self) -> None:
        """Gathers the partners, places or members under v."""
        cells = self.cells
        columns = [cells.pop(role) for role in list(cells) if lists.is_list_role(role)]
        if not columns:
            everywhere = np.arange(len(cells["t"]) + 1, dtype=np.int32) * np.int32(len(ONE_PLACE))
            cells["v"] = buffers.strings(everywhere, ONE_PLACE.encode() * len(cells["t"]))
            return
        if self.faults:  # the cells of a broken row may be of other columns
            columns = [buffers.blanked(as_text(column), self._known_bad()) for column in columns]
        try:
            cells["u"], cells["v"] = self.shape.listing.marked(cells.get("u"), columns)
        except ListDoubt as doubt:
            cells["v"] = as_text(columns[0])
            self._stop_at(doubt, [*columns, cells.get("u", columns[0])])
        if self._grouped:
            cells["u"] = cells["v"] = pc.utf8_replace_slice(as_text(cells["v"]), 0, 0, ITEM)
            self._refuse_crowds(cells["v"])

    def _stop_at(self, doubt: ListDoubt, columns: Sequence[pa.Array]) -> None:
        """Makes the doubt a fault of its row, so that it gets a line. An earlier row has none."""
        cell = as_names(buffers.texts([doubt.cell]))[0].as_py()
        texts = list(map(as_names, columns))
        holding = [buffers.to_mask(pc.match_substring(text, cell)) for text in texts]
        exactly = [buffers.lengths(text) == len(cell.encode()) for text in texts]
        for rows in (np.any(np.logical_and(holding, exactly), 0), np.any(holding, 0)):
            if rows.any():
                fault = Fault(rows, doubt.complaint, doubt.marked[1], fatal=True, ends_stream=True)
                self.faults.append(self._lifted(fault))
                return
        raise InputError(*doubt.marked) from None

    def _refuse_crowds(self, members: pa.StringArray) -> None:
        crowded = lists.list_sizes(members, MOST_TOGETHER) > MOST_TOGETHER
        if crowded.any():
            cause = f"the list has more than {MOST_TOGETHER:,} members"
            self.faults.append(self._lifted(Fault(crowded, cause, "Leave it out with `--where`.")))

    def _spread(self, kind: timesets.Timeset) -> None:
        owners, times, malformed = timesets.spread(self.cells["t"], kind)
        if malformed.any():
            example = "<[1, 4]; [7, 9]>" if kind == "intervals" else "<[1, 4, 7]>"
            cause = f"the timeset {{}} is not spelled like {example}"
            self.faults.append(self._lifted(Fault(malformed, cause, cells=self.cells["t"])))
        del self.cells["t"]  # or it would be copied for each of its times
        self._take(owners)
        self.cells |= times

    def _doubted(
        self, watch: NameDoubts, u: NamedRows, v: NamedRows, good: Mask
    ) -> Iterator[Fault]:
        """Yield the doubts about the `good` ones of the current rows."""
        shape, placed = self.shape, "place" in self._given
        vertices = [v] if self._grouped else [u, v] if self._kind == "contacts" else [u]
        for names in vertices:
            yield from watch.in_names(names, "vertex", (), self._leaving_out)
        yield from watch.in_spellings(vertices, of_places=False)
        if placed:
            yield from watch.in_names(v, "place", shape.listing.prefixes, self._leaving_out)
            yield from watch.in_spellings([v], of_places=True)
        if shape.two_kinds:
            columns = f"columns {shape.labels['u']} and {shape.labels['v']}"
            yield from watch.in_kinds(u, v, columns, shape.two_kinds)
        if shape.in_degrees:
            yield from self._doubts.about(good, shape.in_degrees)
        for n, switch in enumerate(shape.switches if self._doubts.heeds("changes") else ()):
            words, places = buffers.distinct(as_names(self.cells[f"switch {n}"]))
            for code, word in enumerate(words.to_pylist()):
                if word.lower() in switch.off:
                    flag = "" if switch.of_stays else switch.keeping
                    doubt = Doubt("changes", switch.cause(word), switch.remedy, flag)
                    yield from self._doubts.about(good & (places == code), doubt)

    def _leaving_out(self, name: str) -> str:
        """Return the --where for the rows with a name, if those have no other name to lose."""
        listing = list(filter(lists.is_list_role, self._given))
        for role in ["u"] * ("u" in self._given) + listing * (len(listing) == 1):
            if pc.index(as_names(self._given[role]), name).as_py() >= 0:
                return self.shape.where(role, f"!={name}")
        return ""

    def _good_origins(self) -> Ints:
        origins = np.arange(self._count) if self._origins is None else self._origins
        return origins[~self._known_bad()]

    def _good_stamps(self, rows: Rows) -> Stamps:
        """Return the stamps of the good rows, with those of any that were passed over."""
        if self.stamps is None:
            return Stamps(rows.axis, rows.t, self._good_origins())
        good = ~faulty(self.faults, self._count)[self.stamps.rows]
        return Stamps(self.stamps.axis, self.stamps.t[good], self.stamps.rows[good])

    def rows(self, style: Style, timeline: StepAxis, watch: NameDoubts, traced: bool) -> Rows:
        """Gives the good rows, if `traced` with their origins. `faults` then has the others."""
        report = self._ledger.report
        known = [Fault(self._known_bad(), "")] if self.faults else []
        described = any(role.startswith("v.") for role in self.cells)
        may_be_lists: tuple[str, ...] = ()
        if self._grouped:
            may_be_lists = ("u", "v")
        elif self._listed and not described:
            may_be_lists = ("v",)
        rules = CellRules(
            self._doubts,
            partial(self._doubted, watch),
            watch,
            lists=may_be_lists,
            kind=self._kind,
            live=self._ledger.live,
            origins=self._origins if self.shape.timeset else None,
        )
        if rules.live and self._origins is not None and not self.shape.timeset:
            self.stamps = read_stamps(self._all_times, style, timeline, rules)
        rows, faults = convert(self.cells, style, timeline, known, rules)
        self.faults += map(self._lifted, faults[len(known) :])
        if rules.live:
            self.stamps = self._good_stamps(rows)
        count = len(rows)
        if traced:
            rows = replace(rows, origin=self._good_origins())
        if self._kind == "fixes":
            rows = away_from_zero(rows)
            report.at_zero += count - len(rows)
            count = len(rows)
        if self.shape.timeset:
            assert self._origins is not None
            count = len(np.unique(self._origins[~self._known_bad()]))
        if may_be_lists:
            if self._kind == "contacts" and not self.shape.most_listed:
                self.list_sizes = lists.list_sizes(rows.v, LONG_LIST - 1)
            rows, alone = (lists.as_groups if self._grouped else lists.one_to_each)(rows)
            report.alone += alone
        return replace(rows, read=count, open_ends=self.shape.open_ends)
