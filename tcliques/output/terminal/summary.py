"""The summary that ends a search."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from tcliques.notices.mentions import for_shell, for_typing
from tcliques.notices.number_text import counted
from tcliques.output.terminal.brief_names import BriefNames
from tcliques.output.terminal.observed import (
    observed_parts,
)
from tcliques.output.terminal.prose import in_lines
from tcliques.output.text.escapes import member_list, printable

if TYPE_CHECKING:
    from tcliques.core.batches import Page
    from tcliques.core.summary import Summary

MOST_BARS = 8
MOST_NAMES = 12


def print_summary(console: Console, headline: str, summary: Summary, query: list[str]) -> None:
    """Print the summary. `query` starts the command to suggest, if there is a store to query."""
    console.print()
    console.print(Text(printable(headline), "bold"))
    if update := summary.update:
        found = counted(summary.count, "clique")
        _say(console, f"The new edges gave {found}, in place of {update.dropped:,} earlier ones.")
    if not summary.largest:
        return
    if not update:
        console.print()
        console.print(_histogram(summary.sizes, "#" if console.options.ascii_only else "█"))
    if summary.main and summary.main.batch.count:
        _print_groups(console, summary, summary.main, summary.largest)
    if query:
        names = next(summary.largest.objects()).members
        typable = [name for name in names if printable(name) == name and name[0] != "-"]
        if update:
            query = [*query, "--after-id", str(update.last_id)]
        elif typable:
            query = [*query, "--vertex", typable[0]]
        command = for_typing(*query, "--distinct", "--limit", "10")
        console.print(Text.assemble(("Try: ", "bold"), printable(command)), soft_wrap=True)


def _say(console: Console, text: str, style: str = "") -> None:
    console.print(Text(in_lines(for_shell(text), console.width), style), soft_wrap=True)


def _print_groups(console: Console, summary: Summary, main: Page, largest: Page) -> None:
    """Print the main groups, and after them the largest clique if none of them is as large."""
    cliques = [main.part(n, n + 1) for n in range(main.batch.count)]
    title = "The largest and longest " + ("new groups" if summary.update else "groups")
    title += " of three or more"
    if all(len(each.batch.members) < len(largest.batch.members) for each in cliques):
        cliques.append(largest)
        title += ", and last the one with the most members"
    rough = "" if summary.main_is_sure else " (roughly)"
    table, brief = Table(box=None, pad_edge=False), BriefNames()
    brief.meet(name for clique in cliques for name in next(clique.objects()).members)
    for name in ("id", "first contact", "observed", "contacts", "members"):
        side: JustifyMethod = "left" if name in ("first contact", "members") else "right"
        table.add_column(name, justify=side, no_wrap=name != "members", overflow="fold")
    for clique in cliques:
        table.add_row(*map(Text, _cells(clique, brief)))
    console.print()
    _say(console, f"{title}{rough}:", "bold")
    console.print(table)
    console.print()
    if brief.shortened:
        _say(console, "Names with … are shortened. `--format csv` gives them whole.")
    if 2 * summary.brief_groups > main.batch.count:
        _say(console, _briefness(summary, main.batch.count), "yellow")


def _cells(page: Page, brief: BriefNames) -> list[str]:
    clique, names = page.arrow(), brief.of(next(page.objects()).members)
    members = member_list(names[:MOST_NAMES])
    members += f" and {len(names) - MOST_NAMES:,} more" if len(names) > MOST_NAMES else ""
    first, length = observed_parts(clique)
    return [str(clique["id"][0]), first, length, f"{clique['contacts'][0].as_py():,}", members]


def _briefness(summary: Summary, groups: int) -> str:
    which = f"In {summary.brief_groups} of these groups" if groups > 1 else "In this group"
    return (
        f"{which}, all contacts lie within one Δ, so nothing shows that they keep meeting. "
        f"{summary.stricter}"
    ).strip()


def _histogram(sizes: dict[int, int], block: str) -> Table:
    bars = list(_bars(sizes))
    tallest = max(count for _, count in bars)
    table = Table(box=None, pad_edge=False)
    table.add_column("size", justify="right")
    table.add_column("cliques", justify="right")
    table.add_column(style="cyan", no_wrap=True, overflow="crop")
    for label, count in bars:
        table.add_row(label, f"{count:,}", block * -(-40 * count // tallest))
    return table


def _bars(sizes: dict[int, int]) -> Iterator[tuple[str, int]]:
    least, most = min(sizes), max(sizes)
    if len(sizes) <= MOST_BARS:
        yield from ((str(size), count) for size, count in sorted(sizes.items()))
        return
    width = -(-(most - least + 1) // MOST_BARS)
    for low in range(least, most + 1, width):
        high = min(low + width - 1, most)
        label = f"{low}-{high}" if high > low else str(low)
        yield label, sum(sizes.get(size, 0) for size in range(low, high + 1))
