"""The layout of help: -h gives the usual options on one screen, and --help all under headings."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import Any, ClassVar

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from tcliques.notices.mentions import for_typing
from tcliques.options.declaring import Heading
from tcliques.output.text.escapes import printable

Entry = tuple[str, str]
_NO_DELTA = """Missing option '--delta' / '-d'.
It is the longest time that two members may go without a contact, such as 5m.
To compare several values on your data, run: tcliques scan FILE"""


def examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  {command}" for command in commands)


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.)\s", " ".join(text.split()))[0]


class Command(TyperCommand):
    usual: ClassVar[list[str]]

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        brief = TyperOption(
            param_decls=["-h"],
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=self._print_briefly,
            help="Show only the usual options.",
        )
        self.params.append(brief)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for parameter, times in Counter(given).items():
            if times > 1 and not parameter.multiple:
                self._refuse_two_values(ctx, parameter, args)
        names = {parameter.name for parameter in given}
        needed = {parameter.name for parameter in self.params if parameter.required}
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter:
            if "delta" not in needed - names:
                raise
            ctx.fail(_NO_DELTA)
            raise

    def _refuse_two_values(self, ctx: Any, parameter: Any, args: list[str]) -> None:
        """Stop if a flag's values differ. The parser would keep just the last, so it lists them."""
        parser, listing = self.make_parser(ctx), copy(parameter)
        listing.multiple = True
        listing.add_to_parser(parser, ctx)
        first, *others = dict.fromkeys(parser.parse_args(list(args))[0][parameter.name])
        if others and parameter.is_flag:
            names = parameter.opts[0], parameter.secondary_opts[0]
            ctx.fail(f"{' and '.join(names)} are opposites.\nGive one of them.")
        if others:
            ctx.fail(
                f"{parameter.opts[0]} takes one value, and was given both {first!r} and "
                f"{others[0]!r}.\nGive it once."
            )

    def get_help_option_names(self, ctx: Any) -> list[str]:
        return ["--help"]

    def sections(self, context: Any) -> Iterator[tuple[str, list[Entry]]]:
        """Yield each heading that has parameters, with their entries."""
        found: dict[str, list[Entry]] = {"Arguments": []} | {
            heading.value: [] for heading in Heading
        }
        for parameter in self.get_params(context):
            term, text = parameter.get_help_record(context) or ("", "")
            if parameter.param_type_name == "argument":
                found["Arguments"].append((str(parameter.metavar), text))
            elif not parameter.expose_value:
                found.setdefault("Help", []).append((term, text))
            else:
                heading = getattr(parameter, "rich_help_panel", None) or Heading.GENERAL.value
                found.setdefault(heading, []).append((term, text))
        return ((heading, entries) for heading, entries in found.items() if entries)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for heading, entries in self.sections(ctx):
            with formatter.section(heading):
                formatter.write_dl(entries, col_max=22)

    def _print_briefly(self, context: Any, parameter: Any, asked: bool) -> None:
        if not asked or context.resilient_parsing:
            return
        page, named = context.make_formatter(), {param.name: param for param in self.params}
        self.format_usage(context, page)
        page.write_paragraph()
        with page.indentation():
            page.write_text(_first_sentence(self.help or ""))
        entries = [named[name].get_help_record(context) or ("", "") for name in self.usual]
        with page.section("Usual options"):
            page.write_dl([(term, _first_sentence(text)) for term, text in entries], col_max=22)
        page.write_paragraph()
        page.write(f"Example: {str(self.epilog).splitlines()[2].strip()}\n")
        page.write(f"{context.command_path} --help gives every option.")
        print(page.getvalue())
        raise typer.Exit


class Program(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in self.commands and os.path.isfile(args[0]):  # noqa: PTH113 (never raises)
            file = printable(for_typing(args[0]))
            ctx.fail(
                f"{file} is a file.\nA command must come first, as in one of these:\n"
                f"  tcliques stats {file}\n  tcliques scan {file}\n"
                f"  tcliques find {file} --delta 5m"
            )
        return super().resolve_command(ctx, args)

    def sections(self) -> Iterator[tuple[str, list[Entry]]]:
        """Yield each heading with its commands and their summaries."""
        found: dict[str, list[Entry]] = {}
        for name, command in self.commands.items():
            entry = name, _first_sentence(command.help or "")
            found.setdefault(getattr(command, "rich_help_panel", ""), []).append(entry)
        return iter(found.items())

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, entries in self.sections():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), text) for name, text in entries])
