"""Writes tcliques/__init__.pyi from the public functions: `python scripts/stubs.py`.

Editors and type checkers do not run the code that turns groups of options into keywords, so the
stub spells those out for them.
"""

import inspect
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import tcliques
from tcliques.core import choices

FILE = Path(__file__).parent.parent / "tcliques" / "__init__.pyi"
HEAD = """# Written by scripts/stubs.py from the declarations in tcliques/options/.

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Literal, overload

import pyarrow as pa
from matplotlib.figure import Figure

from tcliques.api.results import Cliques, Following
from tcliques.core.choices import {choices}
from tcliques.core.cliques import Clique, Run
from tcliques.notices.errors import Error, InputError, SkippedRowsError, StoreError, UsageError
from tcliques.time.time_text import Duration
from tcliques.time.timeaxis import Instant

__all__ = {names}
__version__: str
"""


def parameter(given):
    text = given.name if given.annotation is given.empty else f"{given.name}: {given.annotation}"
    if given.default is not given.empty:
        text += " = ..." if callable(given.default) else f" = {given.default!r}"
    return text


def summary(thing):
    first = inspect.getdoc(thing).partition("\n\n")[0]
    return (
        textwrap.fill(f'"""{first}"""', 96, initial_indent="    ", subsequent_indent="    ") + "\n"
    )


def declaration(function):
    signature = inspect.signature(function)
    parts = list(map(parameter, signature.parameters.values()))
    keywords = sum(given.kind is given.KEYWORD_ONLY for given in signature.parameters.values())
    if keywords:
        parts.insert(len(parts) - keywords, "*")
    head = f"def {function.__name__}({', '.join(parts)}) -> {signature.return_annotation}:"
    if signature.return_annotation == "Cliques | pa.Table":  # the table is that of rows=True
        usual = head.replace("rows: bool", "rows: Literal[False]").replace(" | pa.Table:", ":")
        table = head.replace("rows: bool = False", "rows: Literal[True]").replace("Cliques | ", "")
        return f"@overload\n{usual}\n{summary(function)}@overload\n{table}\n{summary(function)}"
    return f"{head}\n{summary(function)}" if function.__doc__ else f"{head} ...\n"


def stub():
    store = tcliques.Store
    methods = [f for name, f in vars(store).items() if name == "__init__" or name[0] != "_"]
    body = f"class Store:\n{summary(store)}    path: Path\n"
    body += "".join(textwrap.indent(declaration(method), "    ") for method in methods)
    public = (getattr(tcliques, name) for name in tcliques.__all__)
    body += "".join(map(declaration, filter(inspect.isfunction, public)))
    declared = re.findall(r"^(\w+) = ", inspect.getsource(choices), re.MULTILINE)
    text = HEAD.format(choices=", ".join(declared), names=tcliques.__all__) + body
    for step in (["check", "--quiet", "--fix-only", "--select", "F401,F811,I"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "--stdin-filename", FILE]
        text = subprocess.check_output(command, input=text, encoding="utf-8")
    return text


if __name__ == "__main__":
    FILE.write_text(stub())
