"""Progress, notices and warnings on stderr."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, Self

from tcliques.notices.errors import Error, UsageError
from tcliques.notices.mentions import for_shell
from tcliques.notices.observer import Observer
from tcliques.output.terminal.pace import Phase
from tcliques.output.terminal.prose import in_lines
from tcliques.output.text.escapes import printable
from tcliques.time.time_text import UNIT_NAMES

if TYPE_CHECKING:
    from rich.console import Console

    from tcliques.output.terminal.bar import LiveLine
    from tcliques.time.timeaxis import TimeAxis

# In seconds.
REFRESH = 0.1
BAR_DELAY = 0.4
PLAIN_INTERVAL = 10.0


class Display(Observer):
    """The display of what is going on: a live line on a terminal, and sparse plain lines elsewhere.

    Inside `with`, a thread of its own does the drawing. Any thread may call any method. `quiet`
    leaves only the warnings.
    """

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet
        self.asks = True  # before anything is lost for good
        self.unix_times: TimeAxis | None = None  # if the data's bare numbers look like those
        self._terminal = bool(sys.stderr) and sys.stderr.isatty()
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._line: LiveLine | None = None
        self._phase: Phase | None = None
        self._status: str | None = None
        self._logged = ""
        self._due = 0.0
        self._pauses = 0

    @cached_property
    def console(self) -> Console:
        """Load rich. That takes a while, and plain lines off a terminal can do without it."""
        from rich.console import Console

        class Stderr(Console):
            def on_broken_pipe(self) -> None:
                """Fall silent. Rich would exit and drop stdout, which may still be read."""
                self.quiet = True

        return Stderr(stderr=True, markup=False, emoji=False, highlight=False)

    @property
    def _animated(self) -> bool:
        # FORCE_COLOR makes rich take a log file for a terminal, so ask the file too.
        return self._terminal and self.console.is_interactive

    def __enter__(self) -> Self:
        if not self.quiet:
            self._closing.clear()
            self._thread = threading.Thread(target=self._keep_drawing, name="display", daemon=True)
            self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self.stop()
        if self._thread:
            self._thread.join()
            self._thread = None

    def notice(self, text: str) -> None:
        if not self.quiet:
            self._print(printable(for_shell(text)))

    def warning(self, text: str) -> None:
        self._print(printable(for_shell(text)), "Warning: ")

    def confirm(self, text: str) -> None:
        if not self.asks:
            self.notice(text)
            return
        self.stop()
        self._print(printable(for_shell(text)))
        if not (self._terminal and sys.stdin.isatty()):
            raise UsageError("Nothing was changed, as there is nobody to ask.", "Add `--yes`.")
        self.console.print("Go ahead? [y/N] ", end="")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise Error("Nothing was changed.")

    def span(self, axis: TimeAxis, first: int, last: int) -> None:
        self.unix_times = axis.as_unix_times(first, last)

    def suggest_dates(self) -> None:
        """Tell a person who has just been shown Unix times how to get dates."""
        if axis := self.unix_times:
            unit = "" if axis.unit == "s" else f" `--time-unit {axis.unit}`"
            self.notice(
                f"The times look like {UNIT_NAMES[str(axis.unit)]} since 1970, and are taken for "
                f"that here. Add `--origin epoch`{unit} to get dates in every output."
            )

    def phase(self, title: str, unit: str = "") -> None:
        with self._lock:
            self.stop()
            self._phase = Phase(printable(title), printable(unit), monotonic())

    def progress(self, fraction: float | None, count: int = 0) -> None:
        if phase := self._phase:
            phase.reached = (fraction, count)

    def expect(self, count: float, seconds: float) -> None:
        if phase := self._phase:
            phase.expected = (count, seconds)

    def status(self, text: str) -> None:
        """Show `text` in place of a phase, until the next `status`, `phase` or `stop`."""
        with self._lock:
            if self._status is None:
                self.stop()
            self._status = text

    def stop(self) -> None:
        """End the current phase or status, and clear its line."""
        with self._lock:
            self._phase = self._status = None
            self._logged = ""
            self._due = monotonic() + (BAR_DELAY if self._animated else PLAIN_INTERVAL)
            self._hide()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Keep the live line off the terminal while the caller writes whole lines to it."""
        with self._lock:
            self._hide()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1

    def _hide(self) -> None:
        if self._line:
            with suppress(OSError):
                self._line.hide()

    def _print(self, text: str, label: str = "") -> None:
        # A full or vanished stderr is no reason to give up the work.
        with self._lock, suppress(OSError):
            if self._terminal:
                from rich.text import Text

                lines = in_lines(label + text, self.console.width).removeprefix(label)
                self.console.print(Text.assemble((label, "bold yellow"), lines), soft_wrap=True)
            elif sys.stderr:
                sys.stderr.write(f"{label}{text}\n")

    def _keep_drawing(self) -> None:
        while not self._closing.wait(REFRESH):
            with self._lock, suppress(OSError):
                self._draw(monotonic())

    def _draw(self, now: float) -> None:
        if self._phase:
            self._phase.sample(now)
        if now < self._due or self._pauses or not (self._phase or self._status):
            return
        if self._animated:
            self._animate(now)
        else:
            self._log(now)

    def _animate(self, now: float) -> None:
        if not self._line:
            from tcliques.output.terminal.bar import LiveLine

            self._line = LiveLine(self.console)
        if phase := self._phase:
            self._line.show_bar(phase.title, phase.reached[0], phase.figures(now))
        else:
            self._line.show_status(printable(self._status or ""))

    def _log(self, now: float) -> None:
        if phase := self._phase:
            line = f"{phase.title}: {', '.join(phase.figures(now))}"
        elif (line := printable(self._status or "")) == self._logged:
            return  # an idle stream does not fill the log
        self._print(line)
        self._logged, self._due = line, now + PLAIN_INTERVAL
