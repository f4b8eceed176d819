"""A progress bar for Python callers: in a notebook's cell, or else on stderr."""

from __future__ import annotations

from tqdm.auto import tqdm

from tcliques.notices.observer import Logger
from tcliques.output.text.escapes import printable

_OF_A_PHASE = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"


class NotebookBar(Logger):
    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._unit = ""

    def phase(self, title: str, unit: str = "") -> None:
        self.stop()
        self._unit = unit
        self._bar = tqdm(
            desc=printable(title), total=1, leave=False, miniters=0, bar_format=_OF_A_PHASE
        )

    def progress(self, fraction: float | None, count: int = 0) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(f"{count:,} {self._unit}" if self._unit else "", False)
            self._bar.update(min(fraction or 0, 1) - self._bar.n)

    def status(self, text: str) -> None:
        if self._bar is None:
            self._bar = tqdm(leave=False, bar_format="{desc}")
        self._bar.set_description_str(printable(text))

    def stop(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
