"""The program and its list of commands."""

from typing import Annotated

import typer

from tcliques import __version__
from tcliques.cli import (
    degeneracy,
    export,
    find,
    follow,
    ingest,
    neighbors,
    plot,
    query,
    runs,
    scan,
    show,
    sql,
    stats,
)
from tcliques.cli.shell import examples, register

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples(
        "tcliques find contacts.csv --delta 5m",
        "tcliques query --min-size 5 --sort size --limit 10",
    ),
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tcliques {__version__}")
        raise typer.Exit


@app.callback()
def tcliques(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Find every group whose members all stay in touch over time.

    Such a group is a maximal Δ-clique of a temporal graph: a set of vertices and an interval in
    which every pair has a contact in every window of length Δ.
    """


for _module in (
    *(find, query, show, ingest, follow, runs),
    *(stats, scan, neighbors, degeneracy),
    *(sql, export, plot),
):
    register(app, _module)
