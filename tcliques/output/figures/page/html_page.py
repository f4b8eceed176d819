"""The one file that holds the page: its markup, its scripts, and as much of the data as fits."""

from __future__ import annotations

import base64
import gzip
import html
import json
from collections.abc import Callable, Mapping
from importlib.resources import files
from pathlib import Path
from string import Template

from tcliques.notices.errors import Error
from tcliques.notices.number_text import counted
from tcliques.output.figures.page.contents import (
    FirstRows,
    Held,
    Setting,
    of_cliques,
    of_rows,
)
from tcliques.output.text.escapes import printable

MOST_CLIQUES = 300_000  # that a browser searches without a long wait
MOST_BYTES = 9_900_000
_SHARE_OF_ROWS = 0.4
_ROOM_FOR_WORDS = 1000
_SCRIPTS = "clock", "terms", "search", "period", "command", "page"


def write_page(
    path: Path,
    title: str,
    choice: str,
    about: Mapping[str, str],
    setting: Setting,
    largest: Callable[[int], Held],
    rows_of_largest: Callable[[int], FirstRows] | None,
) -> int:
    """Write the page with as many cliques as fit, and say how many.

    `choice` says how the cliques were chosen, unless they are all there are. `about` has what the
    page rests on, by topic. The two functions give up to so many cliques of the largest volume, and
    the kept rows of those.
    """
    folder = files(__package__)
    template = Template(folder.joinpath("page.html").read_text("utf-8"))
    scripts = (folder.joinpath(f"{name}.js") for name in _SCRIPTS)
    rows = _fitting_rows(rows_of_largest) if rows_of_largest else None
    parts = {
        "title": _markup(title),
        "choice": _markup(choice),
        "tab": _markup(" · ".join(filter(None, (title, choice)))),
        "about": "".join(
            f"<dt>{name}</dt><dd>{_markup(text)}</dd>" for name, text in about.items()
        ),
        "style": folder.joinpath("page.css").read_text("utf-8"),
        "script": "\n".join(script.read_text("utf-8") for script in scripts),
        "kept": _packed(of_rows(rows) if rows else None),
    }
    room = MOST_BYTES - _ROOM_FOR_WORDS - len(template.safe_substitute(parts).encode())
    count = MOST_CLIQUES
    while count:
        held = largest(count)
        if len(text := _packed(of_cliques(held, setting))) <= room:
            words = _markup(_holding(held, setting.total, bool(choice), rows))
            path.write_bytes(template.substitute(parts, cliques=text, held=words).encode())
            return len(held.ids)
        count = int(0.9 * len(held.ids) * room / len(text))
    raise Error("Not even one clique fits in a page of 10 MB.", "Leave it out with `--max-size`.")


def _fitting_rows(rows_of_largest: Callable[[int], FirstRows]) -> FirstRows:
    rows = rows_of_largest(MOST_CLIQUES)
    while len(_packed(of_rows(rows))) > _SHARE_OF_ROWS * MOST_BYTES:
        rows = rows_of_largest(len(rows.counts) // 2)
    return rows


def _holding(held: Held, total: int, is_choice: bool, rows: FirstRows | None) -> str:
    count = len(held.ids)
    which = "such clique" if is_choice else "clique that was found"
    text = f"This page holds every {which}, {total:,} in all."
    if count < total:
        cliques = counted(total, "such clique" if is_choice else "clique")
        text = f"This page holds the {count:,} largest and longest of {cliques}."
    if rows and rows.counts:
        whose = "each" if len(rows.counts) >= count else f"the {len(rows.counts):,} largest"
        headers = ", ".join(rows.table.column_names[3:])
        text += f" It also holds the first rows of input behind {whose}, with their {headers}."
    return text


def _packed(data: object) -> str:
    """Return compressed JSON in letters that cannot end an element."""
    text = json.dumps(data, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _markup(text: str) -> str:
    return html.escape(printable(text))
