"""The link model: everything that decides when a pair counts as being in touch."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from tcliques.core.choices import TimeModel
from tcliques.core.edges import Edges
from tcliques.graph.outline import Outline
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import plain
from tcliques.notices.observer import SILENT, Observer
from tcliques.options.searching import ModelOptions
from tcliques.reading.times.typed_instants import parse_instant
from tcliques.time.bins import Bins
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Ints

_ALIGNING = ("kind", "step", "unit", "origin", "zone")
_STEADY = ((), (None,), ("UTC",))  # the zones in which no bin is short


class Span(NamedTuple):
    """The first and last instant at which a window inside the lifetime can end."""

    first: int
    last: int


@dataclass(frozen=True)
class Model:
    """The rule for when a pair is in touch. Its times are in steps.

    `gamma` is an exact decimal: a sum of weights if `weighted`, and otherwise a count. With
    `once_per`, it counts places, or bins of that length. `bins_on` then has the fields of the axis
    that align those bins, as a store's zone can change while its runs must not.
    """

    delta: int
    time_model: TimeModel = "discrete"
    lifetime: str | tuple[int, int] = "padded"
    gamma: str | None = None
    weighted: bool = False
    once_per: str | int | None = None
    bins_on: tuple[str | None, ...] = ()
    spoken: bool = field(default=False, compare=False)  # as in `TimeAxis`

    @staticmethod
    def of(options: ModelOptions, outline: Outline, observer: Observer = SILENT) -> Model:
        """Settle the options against a graph. The `observer` hears what `--delta all` came to."""
        gamma = options.threshold()
        if gamma is not None and outline.lasting:
            raise UsageError(
                "`--gamma` counts contacts at single instants, but these contacts last, and a "
                "contact that lasts has no clear count or weight in a window.",
                "Drop `--gamma`, or leave the end or duration out of `--columns`.",
            )
        if gamma is not None and not outline.weighted and gamma.denominator != 1:
            raise UsageError(
                f"`--gamma {options.gamma}` is not a whole number of contacts.",
                "For a threshold on summed weights, name a weight column in `--columns`.",
            )
        once_per = _once_per(options, outline)
        weighted = outline.weighted and gamma is not None and once_per is None
        if gamma == 1 and not weighted:
            gamma = once_per = None
        if options.delta == "all":
            delta, spoken = outline.length, False
            length = outline.axis.length_text(delta)
            observer.notice(f"Δ is {length}, which is the span of the data.")
        else:
            delta = outline.axis.whole_length(options.delta, "--delta", outline.magnitude)
            spoken = TimeAxis().hearing(options.delta).spoken
        model = Model(
            delta,
            options.time_model,
            _lifetime(options, outline),
            None if gamma is None else plain(gamma),
            weighted,
            once_per,
            _alignment(outline.axis) if isinstance(once_per, int) else (),
            spoken,
        )
        model.check_fits(outline)
        return model

    @property
    def slack(self) -> int:
        """Return how far after one link's end the next may begin and still be the same link."""
        return int(self.time_model == "discrete")

    @property
    def lag(self) -> int:
        """Return how far after a link's end an edge can still change it."""
        return 1 if self.weighted else self.slack

    @property
    def by_place(self) -> bool:
        return self.once_per == "place"

    def counted_once(self, edges: Edges) -> Ints:
        """Return a number for each contact's place or bin, whichever `once_per` counts."""
        if not isinstance(self.once_per, int):
            assert edges.place is not None
            return edges.place
        fields: dict[str, Any] = dict(zip(_ALIGNING, self.bins_on, strict=False))
        axis = TimeAxis(step=Decimal(fields.pop("step", 1)), **fields)
        return Bins(axis, self.once_per).of(edges.t)

    def once_per_text(self, axis: TimeAxis) -> str | None:
        once_per = self.once_per
        return self.shown_on(axis).length_text(once_per) if isinstance(once_per, int) else once_per

    def span(self, outline: Outline) -> Span:
        if not isinstance(self.lifetime, str):
            return Span(self.lifetime[0] + self.delta, self.lifetime[1])
        if self.lifetime == "data":
            return Span(outline.first + self.delta, outline.last)
        return Span(outline.first, outline.last + self.delta)

    def lifetime_text(self, axis: TimeAxis) -> str:
        if isinstance(self.lifetime, str):
            return self.lifetime
        return "..".join(map(axis.text, self.lifetime))

    def shown_on(self, axis: TimeAxis) -> TimeAxis:
        """Return the axis on which to print this model's results."""
        axis = replace(axis, spoken=True) if self.spoken else axis
        return axis.showing(self.delta, *(() if isinstance(self.lifetime, str) else self.lifetime))

    def check_fits(self, outline: Outline) -> None:
        least, most = outline.axis.bounds
        if outline.first - self.delta < least or outline.last + self.delta > most:
            axis = outline.axis
            raise UsageError(
                f"A Δ of {axis.length_text(self.delta)} takes the times beyond what can be held, "
                f"{axis.text(least)} to {axis.text(most)}: they would overflow.",
                "Give a smaller `--delta` or a coarser `--resolution`.",
            )

    def remark(self, outline: Outline, things: str, observer: Observer) -> None:
        """Say where the model may not do what the user expects on this graph."""
        span = self.span(outline)
        if span.first > span.last:
            observer.warning(
                f"Δ is longer than the time that is searched, so there can be no {things}."
            )
        if outline.weighted and self.gamma is None:
            observer.notice("The edges have weights, which count only with `--gamma`.")
        elif outline.weighted and not self.weighted:
            observer.notice("The edges have weights, which do not count with `--once-per`.")
        if isinstance(self.once_per, int):
            most = -(-self.delta // self.once_per) + 1 + (self.bins_on[-1:] not in _STEADY)
            if int(str(self.gamma)) > most:
                observer.warning(
                    f"A window of Δ meets fewer than {self.gamma} bins of `--once-per`, so no "
                    "pair can be in touch. Give a longer `--delta`."
                )


def _once_per(options: ModelOptions, outline: Outline) -> str | int | None:
    if options.once_per is None:
        return None
    if options.once_per != "place":
        width = outline.axis.whole_length(options.once_per, "--once-per", outline.magnitude)
        if outline.edges:
            Bins(outline.axis, width).check(outline.first, outline.latest, "--once-per")
        return width
    if not outline.placed:
        raise UsageError(
            "`--once-per place` counts places, and these contacts have none.",
            "Give a length, as in `--once-per 1d`, or load sightings with the role place.",
        )
    return "place"


def _alignment(axis: TimeAxis) -> tuple[str | None, ...]:
    if not axis.shown_as_dates:
        return ()
    kind, unit = ("datetime" if axis.kind == "date" else axis.kind), axis.unit or "s"
    return kind, plain(axis.step), None if axis.dated else unit, axis.origin, axis.zone


def _lifetime(options: ModelOptions, outline: Outline) -> str | tuple[int, int]:
    if (ends := options.ends()) is None:
        # With one window that holds all of the data, the cliques are those of the static graph.
        return str(options.lifetime or ("data" if options.delta == "all" else "padded"))
    axis = outline.axis
    a, b = (parse_instant(end, axis, "--lifetime", outline.magnitude) for end in ends)
    if a > b:
        raise UsageError(f"`--lifetime` ends at {ends[1]}, before it starts.", "Swap its ends.")
    if a < axis.bounds[0] or b > axis.bounds[1]:
        raise UsageError(
            f"`--lifetime {ends[0]}..{ends[1]}` would overflow.",
            f"Keep it within {axis.text(axis.bounds[0])}..{axis.text(axis.bounds[1])}.",
        )
    return math.ceil(a), math.floor(b)
