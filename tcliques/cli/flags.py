"""Makes a command of a function, with a flag for each option of the groups that it takes."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from types import ModuleType
from typing import Annotated, Any, Literal

import typer

from tcliques.cli.help import Command, examples
from tcliques.cli.options import Quiet
from tcliques.cli.shell import exit_codes
from tcliques.core.cliques import Run
from tcliques.notices.mentions import for_shell
from tcliques.notices.observer import observing
from tcliques.options.declaring import Option, group_of, options_of


def register(app: typer.Typer, module: ModuleType, heading: str) -> None:
    """Add the module's function of the same name, with its `EXAMPLES` and its `USUAL` options.

    A function that prints has a first parameter for the display.
    """
    name = module.__name__.rpartition(".")[2]
    function: Callable[..., None] = getattr(module, name)
    written = inspect.signature(function).parameters
    declared = [parameter for parameter in written.values() if parameter.name != "display"]
    declared.append(Parameter("quiet", Parameter.KEYWORD_ONLY, annotation=Quiet))
    groups = {p.name: group for p in declared if (group := group_of(p.annotation))}
    offered = {
        p.name: [option for option in options_of(p.annotation) if not option.details.python_only]
        for p in declared
        if p.name in groups
    }
    parameters = [
        flag
        for p in declared
        for flag in (map(_flag, offered[p.name]) if p.name in groups else [p])
    ]

    def command(**values: Any) -> None:
        from tcliques.output.terminal.progress import Display

        with exit_codes():
            made = {
                name: group.of({option.name: values.pop(option.name) for option in offered[name]})
                for name, group in groups.items()
            }
            with Display(made.pop("quiet") != Quiet()) as display, observing(display):
                if "display" in written:
                    values["display"] = display
                function(**values, **made)

    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(
        name,
        cls=type("Command", (Command,), {"usual": module.USUAL.split()}),
        help=inspect.getdoc(function),
        epilog=examples(*module.EXAMPLES),
        rich_help_panel=heading,
    )(command)


def _flag(option: Option) -> Parameter:
    details, kind = option.details, _kind(option)
    names = [option.flag, details.short] if details.short else [option.flag]
    metavar = "|".join(option.choices) if option.choices else None
    about = for_shell(option.help)
    flag = typer.Option(
        *names,
        metavar=option.metavar or metavar,
        help=f"{about} It can be repeated." if details.repeat else about,
        rich_help_panel=option.heading.value,
    )
    default = Parameter.empty if details.required else option.default
    annotation = Annotated[kind, flag]  # type: ignore[valid-type]
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _kind(option: Option) -> Any:
    """Return the type that the flag is parsed as. What Python takes in many forms is text here."""
    if repeat := option.details.repeat:
        return list[repeat] | None  # type: ignore[valid-type]
    if option.choices:
        return Literal[option.choices] | None
    if option.type == int | Run | None:
        return int | None
    return option.type if option.type in (bool, int, bool | None, int | None) else str | None
