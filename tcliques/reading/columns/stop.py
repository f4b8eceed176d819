"""The stop that shows the user a source's columns, with what they seem to be."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size

from tcliques.notices.number_text import counted
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns import rule
from tcliques.reading.columns.changes import switches_at_work
from tcliques.reading.columns.forms import advice
from tcliques.reading.columns.roles import Undecided
from tcliques.reading.columns.sample import SECTIONS, SampledColumns
from tcliques.reading.columns.value_profile import Profile
from tcliques.tools.buffers import UNKNOWN

_WIDTH, _HEADER_WIDTH, _MOST_SHOWN = 79, 28, 200


def stop(columns: SampledColumns, whole: bool, problem: str = "") -> Undecided:
    """Show the columns. `whole` says whether the sample has every row of the source."""
    pairs = rule.named_pairs(columns)
    times = rule.times(columns, *pairs[0]) if len(pairs) == 1 else rule.times(columns)
    readable = [t.at for t in times if columns.has_times(t)]
    remedy = list(advice(columns))
    if times and not readable:
        problem = (
            f"column {columns.sample.label(times[0].at)} seems to be the time, but cannot be read"
        )
        remedy.insert(
            0, "If they are times, give their spelling, as in `--time-format '%d.%m.%Y %H:%M'`."
        )
    problem = problem or _problem(columns, found_a_time=bool(times))
    cause = f"{columns.sample.source}: {problem}.\n{_described(columns, whole)}\n"
    moving = sorted({roles["t"] for roles in rule.readings(columns)} & {*readable}) or readable
    return Undecided(cause, "\n".join(remedy), moving)


def other_readings(columns: SampledColumns) -> str:
    """Return the table and the forms, to follow an error that a wrong guess may have caused."""
    forms = "\n".join(advice(columns))
    return f"The roles of the columns were guessed.\n{_described(columns, False)}\n\n{forms}"


def _problem(columns: SampledColumns, found_a_time: bool) -> str:
    if len(columns.all) < 3 and not columns.one_sided:
        return "it has fewer than three columns, and a contact needs a time and two vertices"
    if not found_a_time:
        return "found no time column"
    if not columns.sample.header and len(columns.all) > rule.MOST_BY_VALUES:
        return f"it has more than {rule.MOST_BY_VALUES} columns, and no header to name them"
    if not columns.sample.header:
        return "it has no header, and its values leave open which columns to read"
    return "it is not plain which columns to read"


def _described(columns: SampledColumns, whole: bool) -> str:
    opening = "It has" if whole else "This is from a sample of"
    notes = (f"\n{_wrapped(note)}" for note in _notes(columns))
    return "\n".join([f"{opening} {counted(columns.rows, 'row')}:", "", *_table(columns), *notes])


def _wrapped(note: str) -> str:
    """Fill the lines. A flag at the end gets a line of its own, so that it can be copied."""
    words, tick, flag = note.partition(" `")
    return textwrap.fill(words, _WIDTH) + (f"\n  `{flag.rstrip('.')}" if tick else "")


def _table(columns: SampledColumns) -> Iterator[str]:
    rows = [("", "header" if columns.sample.header else "", "kind", "distinct", "examples")]
    for column in columns.all[:_MOST_SHOWN]:
        examples = map(quoted, list(column.counts)[:30])
        shown = ", ".join(text[1:-1] if column.timelike else text for text in examples)
        name = quoted(columns.sample.name(column.at))[1:-1]
        rows.append((str(column.at + 1), name, _kind(column), f"{len(column.distinct):,}", shown))
    widths = [min(_HEADER_WIDTH, max(cell_len(row[k]) for row in rows)) for k in range(4)]
    for number, name, kind, count, shown in rows:
        name = set_cell_size(_clipped(name, widths[1]), widths[1])
        line = f"{number:>{widths[0]}}  {name}  {kind:{widths[2]}}  {count:>{widths[3]}}  {shown}"
        yield _clipped(line, _WIDTH).rstrip()
    if more := columns.all[_MOST_SHOWN:]:
        yield f"… and {len(more):,} more."


def _clipped(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"


def _kind(column: Profile) -> str:
    kinds = {
        "nested": column.nested,
        "unknown": any(UNKNOWN in cell for cell in column.cells),
        "empty": not column.values,
        "date": column.dated,
        "clock": column.clock,
        "decimal": column.fractional,
        "integer": column.numbers,
    }
    return next((kind for kind, holds in kinds.items() if holds), "text")


def _notes(columns: SampledColumns) -> Iterator[str]:
    # The first row may hold the names of the columns.
    if sum(set(column.cells[1:]) == {"0", "1"} for column in columns.all) > 2:
        yield (
            "If this is a matrix with a column for each individual, rewrite it so that one cell of "
            "each row lists who was there."
        )
    if columns.sample.sections:
        yield SECTIONS
    for switch, off in switches_at_work(columns.sample, [column.at for column in columns.free]):
        yield f"C{switch.cause(off)[1:]}. {switch.remedy}"
    if columns.sample.nests:
        yield "A nested value is named by its keys with points between them, as in user.id."
