"""The page's data, and the one file that holds it with Plotly and our script.

The script knows nothing of calendars or colours: it gets positions, ticks and words ready-made.
"""

from __future__ import annotations

import html
import json
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np
from plotly.offline import get_plotlyjs

from tcliques.core.errors import Error
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.palette import Key, natural
from tcliques.output.figures.subjects import Activity, Attribute, Meetings
from tcliques.output.figures.timescale import TimeScale
from tcliques.output.text.escapes import printable

MOST_GROUPS = 5000
MOST_BYTES = 9_900_000
_COLUMNS = 1500
_ZOOMS = 10  # each doubles the one before
_INCHES = 8  # of the time axis, for the density of ticks


def write_page(
    path: Path,
    words: tuple[str, str],
    clock: Clock,
    activity: Activity,
    groups: Meetings,
    attributes: Sequence[Attribute],
    chosen: str | None,
) -> int:
    """Write the page with as many `groups` as fit, and say how many. They come by volume.

    `words` are the title and the note beneath it, and `chosen` the attribute to colour by at first.
    """
    scale = TimeScale(clock, *activity.busy())
    title, note = (html.escape(printable(text)) for text in words)
    own = files(__package__)
    template = Template(own.joinpath("page.html").read_text("utf-8"))
    parts = {"title": title, "note": note, "plotly": get_plotlyjs()}
    parts["script"] = own.joinpath("page.js").read_text("utf-8")
    common = {
        "activity": activity.peaks(scale, np.linspace(0, 1, _COLUMNS + 1)).tolist(),
        "caption": scale.caption,
        "folds": [[fold.left, fold.right, fold.length] for fold in scale.folds],
        "ticks": [
            [[round(place, 8), tick.label, tick.context] for place, tick in scale.ticks(inches)]
            for inches in (_INCHES * 2**zoom for zoom in range(_ZOOMS))
        ],
        "chosen": next((n for n, each in enumerate(attributes) if each.name == chosen), -1),
    }
    count = min(len(groups.ids), MOST_GROUPS)
    while count:
        data = common | _contents(scale, groups.take(range(count)), attributes)
        # Without a <, no name can end the script element or open a comment in it.
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c")
        kept = (
            f"The page holds all {count:,} distinct groups."
            if count == len(groups.ids)
            else f"There are more distinct groups than the page holds: these are the {count:,} "
            "of the largest volume, which is duration times pairs."
        )
        if len(page := template.substitute(parts, data=text, kept=kept).encode()) <= MOST_BYTES:
            path.write_bytes(page)
            return count
        count = count * 2 // 3
    raise Error("Not even one group fits in a page of 10 MB.", "Leave it out with `--max-size`.")


def _contents(
    scale: TimeScale, cliques: Meetings, attributes: Sequence[Attribute]
) -> dict[str, object]:
    clock = scale.clock
    names = sorted({name for members in cliques.members for name in members}, key=natural)
    numbers = {name: number for number, name in enumerate(names)}
    left, right = (side.round(8).tolist() for side in scale.spans(cliques.start, cliques.end, 0))
    starts, ends = cliques.start.tolist(), cliques.end.tolist()

    def meeting(n: int) -> list[object]:
        when = f"{clock.moment(starts[n])} to {clock.moment(ends[n])}"
        return [left[n], right[n], f"{when} ({clock.length(ends[n] - starts[n])})", cliques.ids[n]]

    def described(attribute: Attribute) -> dict[str, object]:
        key = Key(attribute, names)
        return {
            "name": printable(key.name),
            "labels": list(map(printable, key.labels)),
            "colours": key.colours,
            "classes": list(map(key.class_of, names)),
            "values": [printable(key.value_of(name)) for name in names],
        }

    return {
        "names": list(map(printable, names)),
        "attributes": list(map(described, attributes)),
        "groups": [
            {"members": sorted(map(numbers.__getitem__, members)), "meetings": [*map(meeting, own)]}
            for members, own in cliques.groups().items()
        ],
    }
