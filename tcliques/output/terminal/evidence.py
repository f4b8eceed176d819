"""One clique on a terminal: a line of contacts for each pair."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pyarrow as pa
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tcliques.notices.number_text import counted
from tcliques.output.terminal.brief_names import BriefNames
from tcliques.output.terminal.observed import contacts_text, observed_text, span_text
from tcliques.output.text.escapes import member_list
from tcliques.time.arrow_times import first_interval, to_ticks

MOST_PAIRS = 45
MOST_PLACES = 10


def print_evidence(console: Console, clique: pa.Table, evidence: pa.Table, every: bool) -> None:
    """Print a clique from its row of `query --contacts`, and the rows of `show`."""
    console.print(Text(f"Clique id {clique['id'][0]}, size {clique['size'][0]}", "bold"))
    console.print(Text(_members(clique)))
    pairs, interval = len(evidence), span_text(clique, "start_time", "end_time")
    if pairs:
        console.print(Text(f"Observed {observed_text(clique)}: {contacts_text(clique)}", "cyan"))
    console.print(Text(f"Interval {interval}, with up to Δ added at each end"))
    if not pairs:
        console.print(Text("A single vertex is a clique for the whole lifetime."))
        return
    shown = np.arange(pairs)
    if not every:
        bounding = evidence["fixes_start"].to_numpy() | evidence["fixes_end"].to_numpy()
        shown = np.sort(np.argsort(~bounding, kind="stable")[:MOST_PAIRS])
    console.print()
    console.print(_lines(console, evidence, shown.tolist()))
    if len(shown) < pairs:
        console.print(Text(f"and {pairs - len(shown):,} more pairs; --all lists them", "dim"))
    console.print()
    if "places" in evidence.column_names:
        console.print(_places(evidence, every))
    console.print(_bound(evidence, "start", "earlier"))
    console.print(_bound(evidence, "end", "later"))


def _members(clique: pa.Table) -> str:
    """List the members, each with its value of an attribute if a later column holds those."""
    first, stop = map(clique.column_names.index, ("members", "first_contact"))
    names, *values = list(clique.to_pylist()[0].values())[first:stop]
    return ", ".join(
        member_list([name]) + "".join(f" ({member_list([value])})" for value in held if value)
        for name, *held in zip(names, *values, strict=True)
    )


def _places(evidence: pa.Table, every: bool) -> Text:
    pairs = Counter(place for places in evidence["places"].to_pylist() for place in places)
    ranked = sorted(pairs, key=lambda place: (-pairs[place], place))
    shown = ranked if every else ranked[:MOST_PLACES]
    named = [f"{member_list([p])} ({counted(pairs[p], 'pair')})" for p in shown]
    more = f", and {len(ranked) - len(shown):,} more; --all lists them" if shown != ranked else ""
    return Text(f"Met at {', '.join(named)}{more}")


def _label(evidence: pa.Table, pair: int) -> str:
    return member_list([evidence["u"][pair].as_py(), evidence["v"][pair].as_py()])


def _lines(console: Console, evidence: pa.Table, shown: list[int]) -> Table:
    axis, start, end = first_interval(evidence)
    lasts = "contact_ends" if "contact_ends" in evidence.column_names else "contacts"
    brief = BriefNames()  # the members stand in full above
    u, v = (evidence[side].take(shown).to_pylist() for side in ("u", "v"))
    brief.meet([*u, *v])
    labels = [member_list(brief.of(pair)) for pair in zip(u, v, strict=True)]
    label_width = min(max(4, *map(cell_len, labels)), console.width * 2 // 5)
    width = max(8, min(console.width - label_width - 14, 100))
    quiet, contact = ".#" if console.options.ascii_only else "·█"
    ends = axis.text(start), axis.text(end)
    ruler = ends[0] + ends[1].rjust(width + 2 - len(ends[0]))
    table = Table(box=None, pad_edge=False)
    table.add_column("pair", width=label_width, overflow="fold")
    table.add_column("contacts", justify="right")
    if len("".join(ends)) > width:  # too narrow for both on one line
        ruler = f"{ends[0]}\n{ends[1].rjust(width + 2)}"
    table.add_column(ruler, overflow="fold", width=width + 2)
    for pair, label in zip(shown, labels, strict=True):
        contacts, until = (to_ticks(evidence[name][pair].values) for name in ("contacts", lasts))
        cells = np.full(width, quiet)
        for t, last in zip(contacts.tolist(), until.tolist(), strict=True):
            low, high = ((x - start) * (width - 1) // max(1, end - start) for x in (t, last))
            cells[max(0, low) : high + 1] = contact
        line = Text.assemble(
            ("[", "bold red") if evidence["fixes_start"][pair].as_py() else " ",
            ("".join(cells), "cyan"),
            ("]", "bold red") if evidence["fixes_end"][pair].as_py() else " ",
        )
        table.add_row(Text(label), f"{len(contacts):,}", line)
    return table


def _bound(evidence: pa.Table, side: str, beyond: str) -> Text:
    pairs = np.flatnonzero(evidence[f"fixes_{side}"].to_numpy()).tolist()
    if not pairs:
        return Text(f"It {side}s where the time that was searched does.")
    named = "; ".join(_label(evidence, pair) for pair in pairs[:4])
    more = f"; and {len(pairs) - 4:,} more" if len(pairs) > 4 else ""
    mark = "[" if side == "start" else "]"
    which = "this pair was" if len(pairs) == 1 else "these pairs were"
    reason = f" It can {side} no {beyond}, as {which} then out of touch: {named}{more}"
    return Text.assemble((mark, "bold red"), reason)
