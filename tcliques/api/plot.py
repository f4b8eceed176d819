"""Checking what was asked of a picture, before any long work and before matplotlib is loaded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tcliques.notices import observer
from tcliques.notices.errors import UsageError
from tcliques.options.exporting import Drawing
from tcliques.options.filters import Filter
from tcliques.output.figures.paper import PLOT_FORMATS, Paper, check_plotting, inches
from tcliques.output.files.whole_file import whole_file
from tcliques.store.opening import check_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@contextmanager
def picture(
    path: Path | None,
    force: bool,
    store: Path,
    sources: Sequence[object] = (),
    formats: tuple[str, ...] = PLOT_FORMATS,
) -> Iterator[tuple[Path | None, str]]:
    """Where to draw and in what format. What would stop that fails now, before any long work."""
    format = path.suffix.lower().removeprefix(".") if path else "png"
    check_plotting(format, formats)
    if path is None:
        yield None, format
        return
    check_output(path, store, sources)
    with whole_file(path, force) as draft:
        yield draft, format


def plot(store: Path, wanted: Filter, path: Path | None, drawing: Drawing) -> Figure:
    kind, title, size, dpi = drawing.kind, drawing.title, drawing.size, drawing.dpi
    if kind == "mix" and wanted.attribute is None:
        raise UsageError("`--kind mix` needs an attribute.", "Add `--attribute NAME`.")
    if wanted.contacts and not drawing.by:
        raise UsageError(
            "`--contacts` adds columns to a list.", "To see contacts, give `--kind stream`."
        )
    if drawing.by and (
        kind not in ("auto", "timeline") or (path and path.suffix.lower() == ".html")
    ):
        raise UsageError(
            "`--by group` draws a timeline, as a picture.",
            "Drop `--kind`, and end the name in .png, .svg or .pdf.",
        )
    with picture(path, drawing.force, store, formats=(*PLOT_FORMATS, "html")) as (draft, format):
        if format == "html" and (kind not in ("auto", "timeline") or (size, dpi) != (None, None)):
            raise UsageError(
                "A page is always a timeline, and takes its size from the browser.",
                "Drop `--kind`, `--size` and `--dpi`, or end the name in .png, .svg or .pdf.",
            )
        from tcliques.answers import pictures

        paper = Paper(draft, format, *inches(size), dpi=Paper.dpi if dpi is None else dpi)
        if format == "html":
            figure, drawn = pictures.of_page(store, wanted, paper, title)
        elif drawing.by:
            figure, drawn = pictures.of_group_sums(store, wanted, paper, title)
        else:
            figure, drawn = pictures.of_cliques(store, wanted, kind, paper, title)
    if path:
        observer.current().notice(f"Drew {drawn} in {path}.")
    return figure
