"""The live line on a terminal. It is imported on first use, so quick commands never load it."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

_BAR_WIDTHS = (8, 30)
_SHORTEST_TITLE = 16
# Room that the figures keep even while they are short, so that the bar does not jitter.
_FIGURES_WIDTH = 44


class LiveLine:
    """One line at the foot of the console, which leaves no trace."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._spinner = Spinner("line" if console.options.ascii_only else "dots", style="green")
        self._live: Live | None = None

    def show_bar(self, title: str, fraction: float | None, figures: Sequence[str]) -> None:
        """Show a bar, which pulses if `fraction` is None.

        The bar, and then the title, give way to the figures.
        """
        width = self._console.width - 1
        numbers = "  ".join(figures)
        spare = width - max(cell_len(numbers), _FIGURES_WIDTH) - 2
        title_width = min(cell_len(title), max(spare - _BAR_WIDTHS[0], _SHORTEST_TITLE))
        bar_width = min(spare - title_width, _BAR_WIDTHS[1])
        cells: list[RenderableType] = [_fitted(title, title_width, "bold")]
        if bar_width >= _BAR_WIDTHS[0]:
            total = None if fraction is None else 1.0
            cells.append(ProgressBar(total, fraction or 0, bar_width))
        self._show(*cells, _fitted(numbers, width - title_width - 1))

    def show_status(self, text: str) -> None:
        spinner = self._spinner.render(self._console.get_time())
        self._show(spinner, _fitted(text, self._console.width - 3))

    def hide(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None

    def _show(self, *cells: RenderableType) -> None:
        line = Table.grid(padding=(0, 1))
        line.add_row(*cells)
        if not self._live:
            # Results go to stdout untouched, so rich must not take the streams over.
            self._live = Live(
                console=self._console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
            # A process that is killed or suspended could not bring a hidden cursor back.
            self._console.show_cursor()
        self._live.update(line, refresh=True)


def _fitted(text: str, width: int, style: str = "") -> Text:
    line = Text(text, style, no_wrap=True)
    line.truncate(max(width, 1), overflow="ellipsis")
    return line
