"""The options that say what a clique is, and how cliques are searched for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Annotated

from tcliques.core.choices import EngineName, Gamma, Lifetime, Pivot, TimeModel
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Except, Group, Heading, Only
from tcliques.time.time_text import Duration, is_length, parse_duration
from tcliques.time.timeaxis import Instant

MODEL, LIMITS, PAPER = Heading.MODEL, Heading.LIMITS, Heading.PAPER
LENGTHS = "Give a number in the data's unit, or write it like 90s, 5m, 1h30m, 2d or 1w."


class ModelOptions(Group):
    """These say when a pair is in touch. What needs no data to be checked is checked at once."""

    delta: Duration = Heading.GENERAL.option(
        0,
        f"The window Δ in which each pair must meet, such as 5m. {LENGTHS} all is the span of "
        "the data.",
        "D",
        short="-d",
        positional=True,
        required=True,
    )
    time_model: TimeModel = MODEL.option(
        "discrete",
        "Contacts up to Δ + 1 step (discrete) or Δ (continuous) apart keep a pair linked.",
    )
    lifetime: Lifetime | None = MODEL.option(
        None,
        "How far intervals may reach: padded (Δ beyond the first and last edge), data (from the "
        "first edge to the last), or A..B. By default padded, but data under `--delta all`.",
        "SPAN",
    )
    gamma: Gamma | None = MODEL.option(
        None,
        "Every pair needs X contacts in every window. With a weight column, it needs weights that "
        "sum to X.",
        "X",
    )
    once_per: Duration | None = MODEL.option(
        None,
        "For `--gamma`, count a pair's contacts once for each place, or once in each bin of a "
        "length such as 1d.",
        "place|D",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.delta != "all":
            parse_duration(self.delta, "--delta")
        self.ends()
        gamma = self.threshold()
        if self.once_per is None:
            return
        if self.once_per != "place" and not is_length(self.once_per):
            raise UsageError(
                f"There is no `--once-per {self.once_per!r}`.",
                "Give place, or a length of more than 0, such as 1d.",
            )
        if gamma is None or gamma.denominator != 1:
            raise UsageError(
                "`--once-per` says what `--gamma` counts, and that must be a whole number.",
                "Add `--gamma 2`, say.",
            )

    def at_each(self, deltas: Duration | Iterable[Duration]) -> list[ModelOptions]:
        """Return the same model for each Δ. Text may hold several, with commas between them."""
        several = (
            [deltas] if isinstance(deltas, str) or not isinstance(deltas, Iterable) else deltas
        )
        parts = (each.split(",") if isinstance(each, str) else [each] for each in several)
        return [replace(self, delta=delta) for part in parts for delta in part]

    def ends(self) -> tuple[Instant, Instant] | None:
        """Return the first and last time of the lifetime, if they were given."""
        if self.lifetime is None or self.lifetime in ("padded", "data"):
            return None
        ends = self.lifetime.split("..") if isinstance(self.lifetime, str) else self.lifetime
        if len(ends) != 2 or "" in ends:
            raise UsageError(
                f"`--lifetime {self.lifetime!r}` is not a lifetime.",
                "Give padded, data, or a first and last time like 0..3600.",
            )
        return ends[0], ends[1]

    def threshold(self) -> Fraction | None:
        """Return γ exactly."""
        if self.gamma is None:
            return None
        try:
            number = Decimal(str(self.gamma))
        except InvalidOperation:
            number = Decimal("NaN")
        in_range = number.is_finite() and Decimal("1e-18") <= number < 10**18
        if not in_range or (Fraction(number) * 10**18).denominator != 1:
            raise UsageError(
                f"`--gamma {self.gamma}` is not a threshold.",
                "Give a positive number below 1e18 with at most 18 decimals.",
            )
        return Fraction(number)


AnyDelta = Annotated[ModelOptions, Except("delta")]


class SearchOptions(Group):
    """These say how a search is carried out, and when it stops."""

    min_size: int = Heading.CHOOSING.option(
        2, "Search only for cliques of K or more members. 1 adds single vertices.", "K", least=1
    )
    max_cliques: int | None = LIMITS.option(
        None, "Stop after N more cliques. Repeating a stored run carries on.", "N", least=1
    )
    timeout: Duration | None = LIMITS.option(
        None, "Stop after searching this long, such as 30s, and keep what was found.", "TIME"
    )
    engine: EngineName | None = PAPER.option(
        None, "By default compiled. reference is the paper's algorithm in plain Python."
    )
    pivot: Pivot | None = PAPER.option(
        None, "The reference engine's pivot strategy, by default 1G. It selects that engine."
    )
    scheduler: str | None = Heading.CLUSTER.option(
        None, "Search on the Dask cluster of this scheduler.", "ADDRESS"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pivot and self.engine == "compiled":
            raise UsageError(
                "`--pivot` is for the reference engine. The compiled one has its own strategy.",
                "Drop `--engine compiled` or `--pivot`.",
            )
        if self.scheduler is not None and (self.pivot or self.engine == "reference"):
            raise UsageError(
                "The reference engine does not run on a cluster.",
                "Drop `--scheduler`, or drop `--engine` and `--pivot`.",
            )
        if self.timeout is not None:
            seconds_of(self.timeout, "--timeout")

    @property
    def seconds(self) -> float | None:
        return None if self.timeout is None else seconds_of(self.timeout, "--timeout")


StreamSearch = Annotated[SearchOptions, Only("min_size", "engine", "pivot")]
RoundsSearch = Annotated[SearchOptions, Only("min_size", "timeout", "scheduler")]
MinSize = Annotated[SearchOptions, Only("min_size")]
Timeout = Annotated[SearchOptions, Only("timeout")]


def seconds_of(limit: Duration, flag: str) -> float:
    """Return a limit on the time that work may take."""
    seconds, _ = parse_duration(limit, flag)
    if not seconds:
        raise UsageError(f"`{flag}` must be more than 0.")
    return float(seconds)
