"""Accounts for every row, which is handed on, or else is bad and either fatal or skipped."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tcliques.notices.errors import ALL_TOGETHER, Error, InputError, UsageError
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer, Once
from tcliques.reading.rows import ReadReport
from tcliques.reading.sources.typed_values import ERROR_MARK, as_text
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.buffers import ITEM, NESTED, UNDECODED, UNKNOWN

SHOWN_IN_FULL = 10
# After the first bad row, this many more rows, or bad rows, show how common they are.
ROWS_TO_JUDGE, BAD_ROWS_TO_JUDGE = 1_000_000, 100_000
_MISREAD = (
    "Check the reading above, and correct it with `--columns`, `--time-format` or `--delimiter`."
)


def quoted(text: str, room: int = 60) -> str:
    """Shortens users' text for a message, and spells out its control characters."""
    if UNKNOWN in text:
        kind = text.partition(UNKNOWN)[2].partition(ITEM)[0]
        return "a nested value" if NESTED in text else f"a value of the type {kind[:room]!r}"
    text = re.sub(UNDECODED + "[\u0100-\u01ff]?", "\ufffd", text)  # the mark, and its byte
    text = text.strip(ITEM).replace(ITEM, ", ").replace(ERROR_MARK, "#")
    return repr(text if len(text) <= room else text[:room] + "…")


@dataclass(frozen=True, eq=False)
class Fault:
    """Says what is wrong with some `rows` of a batch. `{}` in the cause stands for the row's cell.

    A `fatal` fault shows that the whole input is being read wrongly, so it is never skipped,
    except in a stream that has begun well. Even that stops for one that `ends_stream`. Where rows
    and cells are not in step, `places` gives each row's cell.

    A doubt or a missing option has `flags`, which mend it or are empty. One stop names all of
    those. A fault `of_input` is of no row in particular.
    """

    rows: Mask
    cause: str
    remedy: str = ""
    cells: pa.Array | None = None
    fatal: bool = False
    ends_stream: bool = False
    places: Ints | None = None
    flags: str | None = None
    of_input: bool = False

    def cause_at(self, row: int) -> str:
        if self.cells is None:
            return self.cause
        row = row if self.places is None else int(self.places[row])
        return self.cause.replace("{}", quoted(as_text(self.cells.slice(row, 1))[0].as_py()))


def faulty(faults: Sequence[Fault], count: int) -> Mask:
    rows = np.zeros(count, np.bool_)
    for fault in faults:
        rows |= fault.rows
    return rows


@dataclass
class _Stop:
    """Holds the first bad row, and counts the rows from its batch on."""

    cause: str
    remedy: str
    good: int = 0
    bad: int = 0


class Ledger:
    """Stops at bad rows or skips them. With `live`, every bad row is reported and skipped.

    A stop is put off for some rows, which are only counted, since --skip-bad is good advice only
    if most rows are good. So `close` must be called at the end of the input.
    """

    def __init__(self, report: ReadReport, observer: Observer, skip_bad: bool, live: bool) -> None:
        self.report = report
        self.observer = observer
        self.live = live
        self.begun = False  # whether an earlier process has read the start of the stream
        self._skip_bad = skip_bad or live
        self._stop: _Stop | None = None
        self._unshown = 0
        self._shown = 0
        self._once = Once(observer)

    @property
    def may_stop(self) -> bool:
        """A stream that has begun well is not given up for one row."""
        return not (self.live and (self.report.rows or self.begun))

    def first_time(self, topic: object) -> bool:
        """Says whether `topic` is new and worth a word, so that like files get one notice."""
        return self._once.is_new(topic) and not self._stop

    def settle(self, good: int, faults: Sequence[Fault], place: Callable[[int], str]) -> bool:
        """Accounts for a batch, and says whether its `good` rows go on. `place` names a row."""
        bad = np.flatnonzero(faulty(faults, len(faults[0].rows))) if faults else np.empty(0, int)
        fatal = [fault for fault in faults if fault.ends_stream or (fault.fatal and self.may_stop)]
        if fatal:
            # This may be why other rows seem bad, and skipping those would not help.
            raise _stop_for(fatal, place)
        if faults and not (self._skip_bad or self._stop):
            self._stop = _Stop(*_first(faults, place))
        if stop := self._stop:
            stop.good, stop.bad = stop.good + good, stop.bad + len(bad)
            if stop.good + stop.bad >= ROWS_TO_JUDGE or stop.bad >= BAD_ROWS_TO_JUDGE:
                raise self._error(stop, 0)
            return False
        shown = bad if self.live else bad[: SHOWN_IN_FULL - self._shown]
        for row in shown.tolist():
            fault = next(fault for fault in faults if fault.rows[row])
            helpful = "--skip-bad" not in fault.remedy and self.first_time(fault.remedy)
            remedy = fault.remedy if helpful else ""
            self.observer.warning(f"Skipped {place(row)}: {fault.cause_at(row)}. {remedy}".strip())
        self._shown += len(shown)
        self._unshown += len(bad) - len(shown)
        self.report.skipped += len(bad)
        return True

    def _error(self, stop: _Stop, earlier: int) -> InputError:
        """Words the stop. The `earlier` good rows count only if there are no more to come."""
        if stop.bad <= stop.good + earlier and "--skip-bad" not in stop.remedy:
            return InputError(
                stop.cause, f"{stop.remedy} Add `--skip-bad` to pass over bad rows.".strip()
            )
        count = stop.bad + stop.good + earlier
        share = ""
        if count > 1:
            share = f" In all, {stop.bad:,} of {count:,} rows that were looked at are bad."
        return InputError(stop.cause + share, stop.remedy or _MISREAD)

    def close(self) -> None:
        if self._stop:
            raise self._error(self._stop, self.report.rows)
        if self._unshown:
            self.observer.warning(
                f"Skipped {counted(self._unshown, 'more bad row')}, "
                f"{self._unshown + self._shown:,} in all."
            )
        if self.report.skipped > max(self.report.rows, SHOWN_IN_FULL) and self.report.rows:
            self.observer.warning(f"Most rows were bad. {_MISREAD}")


def _stop_for(fatal: Sequence[Fault], place: Callable[[int], str]) -> Error:
    """Name all the doubts and missing options together, so that one more try is enough."""
    if misread := [fault for fault in fatal if fault.flags is None]:
        return InputError(*_first(misread, place))
    by_remedy = {fault.remedy: fault for fault in reversed(fatal)}
    faults = [fault for fault in fatal if by_remedy[fault.remedy] is fault][:SHOWN_IN_FULL]
    kind = UsageError if all(fault.of_input for fault in faults) else InputError
    if len(faults) == 1:
        return kind(*_first(faults, place))
    lines = [f"- {' '.join(_first([fault], place))}" for fault in faults]
    flags = [fault.flags for fault in faults if fault.flags]
    return kind(
        "\n".join([f"There are {len(faults)} things to settle.", *lines]),
        ALL_TOGETHER + " ".join(flags) if flags[1:] else "",
    )


def _first(faults: Sequence[Fault], place: Callable[[int], str]) -> tuple[str, str]:
    """Gives the cause and the remedy of the first row that has one of the faults."""
    fault = min(faults, key=lambda fault: int(fault.rows.argmax()))
    row = int(fault.rows.argmax())
    where = "" if fault.of_input else f"{place(row)}: "
    return f"{where}{fault.cause_at(row)}.", fault.remedy
