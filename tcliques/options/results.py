"""The options for the form of a result, which several commands share."""

from __future__ import annotations

from tcliques.options.declaring import Group, Heading

GENERAL, OUTPUT = Heading.GENERAL, Heading.OUTPUT


class Naming(Group):
    typed_names: bool = OUTPUT.option(
        False,
        "Give the names of vertices in the type that the input had, such as integers, and not as "
        "text.",
        python_only=True,
    )


class Overwriting(Group):
    force: bool = OUTPUT.option(False, "Overwrite the file if it exists.")


class Cells(Group):
    raw_cells: bool = OUTPUT.option(
        False, "In CSV and TSV, leave cells that look like formulas as they are."
    )


class Tracing(Group):
    rows: bool = GENERAL.option(
        False, "Give the rows of input that lie behind them instead, with the cells of `--keep`."
    )


class Saving(Group):
    save: bool = Heading.STORE.option(
        False, "Store a filtered result as a run of its own, for show, plot and export."
    )
