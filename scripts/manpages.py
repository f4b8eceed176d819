"""Writes man/ from the command definitions: `python scripts/manpages.py`."""

import re
from pathlib import Path

import typer

from tcliques import __version__
from tcliques.cli import app
from tcliques.cli.help import Command

FOLDER = Path(__file__).parent.parent / "man"
DATE = "2027-01-01"
EXIT_STATUSES = {
    "0": "Success, also when the reader of the output has closed the pipe.",
    "1": "A failure, such as bad input or a locked store.",
    "2": "Wrong usage.",
    "129": "Ended by SIGHUP.",
    "130": "Interrupted by Ctrl-C.",
    "143": "Ended by SIGTERM.",
}
ENVIRONMENT = {
    "TCLIQUES_DB": "The store to use when --db is not given. By default tcliques.duckdb.",
    "TMPDIR": "Where piped input and work beyond the memory limit are kept for the while.",
    "NO_COLOR": "If set, nothing is colored.",
    "COLUMNS": "The width of tables, in place of the terminal's.",
}


def escaped(text):
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq").replace("`", r"\(ga")
    text = re.sub(r"[^\x00-\x7f]", lambda match: rf"\[u{ord(match[0]):04X}]", text)
    return "\\&" + text if text.startswith(".") else text


def prose(text):
    """One sentence to a line and no line too long, as roff prefers."""
    for sentence in re.split(r"(?<=[a-z)]\.) ", " ".join(text.split())):
        line = ""
        for word in sentence.split():
            if len(escaped(f"{line} {word}")) > 78:
                yield escaped(line)
                line = ""
            line = f"{line} {word}".strip()
        yield escaped(line)


def entries(title, items, macro=".SH"):
    if title:
        yield f"{macro} {escaped(title)}"
    for term, text in items.items():
        yield from (".TP", rf"\fB{escaped(term)}\fR", *prose(text))


def option_sections(command):
    context = typer.Context(command)
    if isinstance(command, Command):
        for heading, listed in command.sections(context):
            yield from entries(heading, dict(listed), ".SS")
    else:
        yield from entries("", dict(p.get_help_record(context) for p in command.params), "")


def page(name, command, operands, sections, related):
    summary, *paragraphs = command.help.split("\n\n")
    summary = " ".join(summary.split())
    yield f'.TH {escaped(name.upper())} 1 {DATE} "tcliques {__version__}" "User Commands"'
    yield ".SH NAME"
    yield from prose(f"{name} - {summary[0].lower()}{summary[1:].rstrip('.')}")
    yield from (".SH SYNOPSIS", f".B {name.replace('-', ' ')}", escaped(operands))
    yield from (".SH DESCRIPTION", *prose(summary))
    for paragraph in paragraphs:
        yield from (".PP", *prose(paragraph))
    yield from (".SH OPTIONS", *option_sections(command))
    yield from sections
    yield from entries("ENVIRONMENT", ENVIRONMENT)
    yield from entries('"EXIT STATUS"', EXIT_STATUSES)
    yield from (".SH EXAMPLES", ".nf")
    yield from (escaped(line.strip()) for line in command.epilog.splitlines()[2:])
    yield from (".fi", '.SH "SEE ALSO"')
    for other in related:
        yield f".BR {escaped(other)} (1){',' * (other != related[-1])}"


def pages():
    program = typer.main.get_command(app.program())
    related = sorted(f"tcliques-{name}" for name in program.commands)
    sections = [".SH COMMANDS"]
    for heading, summaries in program.sections():
        sections += entries(heading, dict(summaries), ".SS")
    found = {"tcliques": page("tcliques", program, "COMMAND [OPTIONS]", sections, related)}
    for name, command in program.commands.items():
        operands = [p.metavar for p in command.params if p.param_type_name == "argument"]
        usage = " ".join(["[OPTIONS]", *operands])
        found[f"tcliques-{name}"] = page(f"tcliques-{name}", command, usage, [], ["tcliques"])
    return {f"{name}.1": "\n".join(lines) + "\n" for name, lines in found.items()}


if __name__ == "__main__":
    for old in FOLDER.glob("*.1"):
        old.unlink()
    for file, text in pages().items():
        (FOLDER / file).write_text(text)
