"""The data against the shuffled copies: a panel for each measure, or a row for each set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np
import pyarrow as pa
from matplotlib import ticker

from tcliques.options.shuffling import SMALL_P
from tcliques.output.figures.canvas import GREY, ORANGE, Sheet, drawing, say_empty, shortened
from tcliques.output.figures.member_rows import member_axes, write_totals
from tcliques.output.figures.palette import Key
from tcliques.output.figures.paper import Paper
from tcliques.output.figures.scan import scale_axis
from tcliques.output.figures.subjects import Attribute
from tcliques.output.steady_rows import varying_rows
from tcliques.time.time_text import UNITS_PER_SECOND

_BAND = "#cfcfcf"
_MOST_GROUPS = 25


def draw_chance(
    paper: Paper,
    title: str | None,
    table: pa.Table,
    delta: str,
    about: str,
    shares: Mapping[str, str],
) -> None:
    """Draw the rows of `chance`. `shares` has the attribute of each measure of unmixed cliques."""
    title = f"Cliques against chance, Δ = {delta}" if title is None else title
    with drawing(paper, title, about) as sheet:
        if len(varying_rows(table)):
            _draw(sheet, table, (table.schema.metadata or {}).get(b"unit", b"").decode(), shares)
        else:
            say_empty(
                sheet.figure.subplots(),
                "the shuffle changed nothing" if len(table) else "no cliques",
            )


def _draw(sheet: Sheet, table: pa.Table, unit: str, shares: Mapping[str, str]) -> None:
    titles = {"cliques": "maximal cliques", "longest": "longest duration, with padding"}
    for measure, attribute in shares.items():
        titles[measure] = sheet.spell(f"share of one {shortened(attribute, 20)}")
    varying = set(varying_rows(table)["measure"].to_pylist())
    titles = {measure: title for measure, title in titles.items() if measure in varying}
    sheet.height, rows = 2.9, table.to_pylist()
    [panels] = sheet.figure.subplots(1, len(titles), squeeze=False)
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        names = ("size", "observed", "expected", "low", "high")
        points = np.array(
            [[row[n] for n in names] for row in rows if row["measure"] == measure], float
        )
        seconds = measure == "longest" and bool(unit)
        size = points[:, 0]
        values = points[:, 1:].T / (UNITS_PER_SECOND[unit] if seconds else 1)
        observed, expected, low, high = values
        band = axes.bar(size, high - low, 0.6, low, color=_BAND, gid="band")
        mean = axes.hlines(expected, size - 0.3, size + 0.3, GREY, clip_on=False, gid="expected")
        [dots] = axes.plot(
            size, observed, "o-", c=ORANGE, ms=4, lw=1, clip_on=False, gid="observed"
        )
        spelled = False
        if measure in shares:
            axes.set_ylim(0, 1)
            axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
        else:
            # Durations get a linear axis, and a mean far below one clique stretches no axis.
            shown = np.array([0, values.max()]) if measure == "longest" else np.ceil(values.ravel())
            spelled = scale_axis(axes, "y", shown, 8, seconds)
            if not shown.min():
                axes.set_ylim(bottom=0)
        axes.set(
            title=f"{title} (s)" if seconds and not spelled else title, xlabel="members, at least"
        )
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(axis="y")
        axes.set_axisbelow(True)
    sheet.explain(dots, "observed")
    sheet.explain(mean, "mean of the shuffled copies")
    sheet.explain(band[0], "95% of them")


def draw_groups(
    paper: Paper,
    title: str | None,
    table: pa.Table,
    deltas: Sequence[str],
    counted: str,
    about: str,
    attribute: Attribute | None,
) -> None:
    """Draw the first rows of `chance --groups`, whose occasions are what is `counted`."""
    if len(table) > _MOST_GROUPS:
        about += f" These are the first {_MOST_GROUPS} of {len(table):,} sets."
    title = f"Groups against chance, Δ = {deltas[0]}" if title is None else title
    with drawing(paper, title, about) as sheet:
        if len(table):
            _draw_groups(sheet, table.slice(0, _MOST_GROUPS), deltas, counted, attribute)
        else:
            say_empty(sheet.figure.subplots(), "no set to show")


def _draw_groups(
    sheet: Sheet, table: pa.Table, deltas: Sequence[str], counted: str, attribute: Attribute | None
) -> None:
    members = [tuple(names) for names in table["members"].to_pylist()]
    observed, expected, p = (table[name].to_numpy() for name in ("occasions", "expected", "p"))
    key = Key(attribute, chain(*members)) if attribute else None
    axes, points = member_axes(sheet, members, key)
    rows, small = np.arange(len(members)), p <= SMALL_P
    axes.hlines(rows, expected, observed, _BAND, lw=1.5)
    for shown, face, words in (
        (small, ORANGE, f"p ≤ {SMALL_P}"),
        (~small, "white", "a larger p: not shown to be a group"),
    ):
        if shown.any():
            [dots] = axes.plot(
                observed[shown], rows[shown], "o", c=ORANGE, mfc=face, gid="observed"
            )
            sheet.explain(dots, f"observed, with {words}")
    [means] = axes.plot(expected, rows, "|", c=GREY, ms=9, mew=1.5, clip_on=False, gid="expected")
    sheet.explain(means, "mean of the shuffled copies")
    axes.set(
        xlim=(0, 1.05 * max(observed.max(), expected.max())), xlabel=f"{counted} with a meeting"
    )
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="x")
    ps = {f"p at {deltas[0]}" if deltas[1:] else "p": p}
    ps |= {f"p at {delta}": table[f"p_{delta}"].to_numpy() for delta in deltas[1:]}
    write_totals(axes, {name: [f"{each:.2g}" for each in ps[name]] for name in ps}, points)
    for name, column in ps.items():
        cells = [text for text in axes.texts if text.get_gid() == name]
        for cell, each in zip(cells, column, strict=True):
            cell.set(**{"color": ORANGE, "weight": "bold"} if each <= SMALL_P else {"color": GREY})
