"""The values that options can take, for the API and the command line alike."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Literal

from tcliques.time.timeaxis import Instant

# As --columns spells them, or the roles in order, or each role with its header.
ColumnRoles = str | Sequence[str | None] | Mapping[str, object]
Ends = Literal["closed", "open"]
Rounding = Literal["down", "nearest"]
TimeUnit = Literal["s", "ms", "us", "ns"]
TimeModel = Literal["discrete", "continuous"]
Lifetime = str | tuple[Instant, Instant]
Gamma = str | int | float | Decimal
EngineName = Literal["compiled", "reference"]
Pivot = Literal["none", "1A", "1G", "MA", "MG", "MM"]
Sort = Literal[
    "id",
    "start",
    "end",
    "size",
    "duration",
    "volume",
    "cliques",
    "contacts",
    "days",
    "occasions",
]
PairOrder = Literal["recorded", "contacts", "occasions", "association", "start", "end"]
Grouping = Literal["vertex", "pair", "group", "place", "size", "time", "mix"]
ExportFormat = Literal[
    "csv", "tsv", "json", "jsonl", "parquet", "xlsx", "sqlite", "gexf", "gephi", "geojson", "hif"
]
PlotKind = Literal["auto", "stream", "timeline", "overview", "mix", "map"]
PlotGrouping = Literal["group"]
ShuffleName = Literal["shift", "days", "visits", "names", "times"]
Size = str | float | tuple[float, float]  # in inches, or as --size spells it
Names = str | int | Iterable[str | int]
Has = str | Iterable[str] | Mapping[str, object]  # as role=NUR, or each name with its value
