"""The program and its list of commands."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from tcliques import __version__
from tcliques.cli.flags import register
from tcliques.cli.help import Program, examples

_PURPOSES = {
    "Find groups": "find groups follow communities chance",
    "Look at stored cliques": "query show plot export sql",
    "Get to know the data": "pairs stats scan neighbors degeneracy",
    "Keep the store": "ingest annotate remove runs migrate",
}
COMMANDS = {name: purpose for purpose, names in _PURPOSES.items() for name in names.split()}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tcliques {__version__}")
        raise typer.Exit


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


def program(arguments: Sequence[str] = ()) -> typer.Typer:
    """Set up the command that `arguments` start with, or else all of them, which takes longer."""
    app = typer.Typer(
        cls=Program,
        callback=tcliques,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=examples(
            "tcliques find contacts.csv --delta 5m",
            "tcliques query --min-size 5 --sort size --limit 10",
        ),
    )
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        register(app, import_module(f"tcliques.cli.{name}"), COMMANDS[name])
    return app
