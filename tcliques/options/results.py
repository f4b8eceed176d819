"""The options for the form of a result, which several commands share."""

from __future__ import annotations

from os import PathLike

from tcliques.core.choices import Size
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading

GENERAL, OUTPUT = Heading.GENERAL, Heading.OUTPUT


class Naming(Group):
    typed_names: bool = OUTPUT.option(
        True,
        "Give the names of vertices in the type that the input had, such as integers. False gives "
        "text.",
        python_only=True,
    )


class Overwriting(Group):
    force: bool = OUTPUT.option(False, "Overwrite the file if it exists.")


class Cells(Group):
    raw_cells: bool = OUTPUT.option(
        False, "In CSV and TSV, leave cells that look like formulas as they are."
    )


class Filing(Overwriting, Cells):
    output: str | PathLike[str] | None = OUTPUT.option(
        None,
        "Write the rows to this file, in the format that its ending says, such as .xlsx, .csv or "
        ".parquet.",
        "FILE",
        short="-o",
    )


class Plotting(Group):
    plot: str | PathLike[str] | None = OUTPUT.option(
        None, "Draw the result too, as .png, .svg or .pdf.", "FILE"
    )
    title: str | None = OUTPUT.option(
        None, "The picture's title. '' leaves out the heading.", "TEXT"
    )
    plot_size: Size | None = OUTPUT.option(
        None, "The picture's size, like 7x4 in inches, or 18x10cm. 85mm is a width alone.", "WxH"
    )
    dpi: int | None = OUTPUT.option(None, "Pixels to the inch. By default 200.", "N")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.plot is None and self.given():
            raise UsageError(
                "`--title`, `--plot-size` and `--dpi` are for a picture.", "Add `--plot FILE`."
            )


class Tracing(Group):
    rows: bool = GENERAL.option(
        False, "Give the rows of input that lie behind them instead, with the cells of `--keep`."
    )


class Saving(Group):
    save: bool = Heading.STORE.option(
        False, "Store a filtered result as a run of its own, for show, plot and export."
    )
