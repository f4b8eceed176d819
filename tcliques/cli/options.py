"""The options and arguments that only the command line has."""

import os
import stat
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import tcliques
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Except, Group, Heading
from tcliques.options.results import Cells, Filing, Naming
from tcliques.options.searching import LENGTHS
from tcliques.tools import system

DEFAULT_DB = Path("tcliques.duckdb")

Db = Annotated[
    Path,
    Option(
        "--db",
        envvar="TCLIQUES_DB",
        metavar="PATH",
        readable=False,
        help="The store. A new one is SQLite if it ends in .sqlite, .sqlite3 or .db, else DuckDB.",
        rich_help_panel=Heading.STORE.value,
    ),
]
Files = Annotated[
    list[str] | None,
    Argument(
        metavar="[FILE]...",
        show_default=False,
        help="Edge files, or - for stdin. 'ARCHIVE.zip:*.csv' reads every file that matches. With "
        "none, a pipe on stdin is read, or else the store.",
    ),
]
Deltas = Annotated[
    list[str] | None,
    Option("--delta", "-d", metavar="D", help=f"A Δ. Repeat it, or use commas. {LENGTHS}"),
]
Count = Annotated[bool, Option("--count", help="Print only the number of rows.")]


class Output(Cells):
    format: Literal["table", "csv", "tsv", "json", "jsonl"] | None = Heading.OUTPUT.option(
        None,
        "Print table, csv, tsv, json or jsonl. By default a table on a terminal and CSV in a pipe.",
        "FORMAT",
        short="-f",
    )


FileFlags = Annotated[Filing, Except("raw_cells")]  # `Output` has that one
# What is printed has names as text, whatever type the input gave them.
AS_TEXT = Naming(typed_names=False)


class Quiet(Group):
    quiet: bool = Heading.OUTPUT.option(
        False, "Print only results, warnings and errors.", short="-q"
    )


def sources(files: list[str] | None) -> list[str]:
    """Return the files, or stdin if it is a pipe or a redirected file."""
    if files:
        return system.with_wildcards_expanded(files)
    try:
        mode = os.fstat(0).st_mode
    except OSError:
        return []
    return ["-"] if stat.S_ISFIFO(mode) or stat.S_ISREG(mode) or stat.S_ISSOCK(mode) else []


def edges(files: list[str] | None, db: Path) -> object:
    return sources(files) or tcliques.Store(db)


def keywords(*groups: Group) -> dict[str, Any]:
    """Return the options that were given, as the API takes them."""
    return {name: value for group in groups for name, value in group.given().items()}


def result_keywords(filing: Filing, output: Output) -> dict[str, Any]:
    """Return the keywords for the form of a result that is printed, or else written with `-o`."""
    if filing.output is not None and output.format:
        raise UsageError(
            "`--format` is for printing, and the file's ending says what `-o` writes.", "Drop it."
        )
    return keywords(filing, AS_TEXT) | {"raw_cells": output.raw_cells}
