"""The options of `export` and `plot`."""

from __future__ import annotations

from tcliques.core.choices import (
    ExportFormat,
    PlotGrouping,
    PlotKind,
    Size,
)
from tcliques.options.declaring import Heading
from tcliques.options.results import Cells, Overwriting

GENERAL = Heading.GENERAL


class Exporting(Overwriting, Cells):
    format: ExportFormat | None = GENERAL.option(
        None,
        "What to write, if the file's ending does not say. Give csv, tsv, json, jsonl, parquet, "
        "xlsx, sqlite, gexf, gephi, geojson or hif.",
        "FORMAT",
        short="-f",
    )
    per_member: bool = GENERAL.option(False, "Write a row for each member.")


class Drawing(Overwriting):
    kind: PlotKind = GENERAL.option(
        "auto",
        "stream, timeline, overview, mix or map. auto draws the first of the "
        "first three that can be read.",
        "KIND",
    )
    by: PlotGrouping | None = GENERAL.option(
        None,
        "Draw a timeline of the groups that `tcliques query --by group` lists first, so that "
        "`--sort` and `--limit` choose groups.",
    )
    title: str | None = GENERAL.option(
        None, "The picture's title. '' leaves out the heading.", "TEXT"
    )
    size: Size | None = GENERAL.option(
        None, "The size, like 7x4 in inches, or 18x10cm. 85mm is a width alone.", "WxH"
    )
    dpi: int | None = GENERAL.option(None, "Pixels to the inch. By default 200.", "N")
