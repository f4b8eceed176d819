"""The rule for the roles that were not given. A time is marked, and vertices draw on one set."""

from __future__ import annotations

from tcliques.reading.columns import by_values
from tcliques.reading.columns.by_header import WORDS
from tcliques.reading.columns.by_values import Pair
from tcliques.reading.columns.changes import switches_at_work
from tcliques.reading.columns.roles import EXTRAS, Roles
from tcliques.reading.columns.sample import SampledColumns
from tcliques.reading.columns.value_profile import FEW_ROWS, Profile

_FEW_LIVE_ROWS = 400
_MOST_RIVALS = 60
MOST_BY_VALUES = 5  # columns. In a wider source, only the header can name the vertices.


def readings(columns: SampledColumns) -> list[Roles]:
    """Gives the sets of roles that the evidence allows. The reader needs exactly one."""
    given = columns.given
    sides = given.keys() & {"u", "v", "members"}
    if "t" in given and len(sides) == (1 if columns.one_sided else 2):
        return [given]
    if columns.one_sided and sides:
        found = [{"t": t.at} for t in times(columns)]
    elif columns.one_sided:
        seen = columns.among(columns.header.individuals())
        seen = seen or (_names(columns) if _is_narrow(columns) else [])
        found = [{"t": t.at, "u": u.at} for u in seen for t in times(columns, u)]
    elif pairs := named_pairs(columns):
        found = [{"t": t.at, "u": u.at, "v": v.at} for u, v in pairs for t in times(columns, u, v)]
    else:
        found = [{"t": t.at, "u": u.at, "v": v.at} for t, u, v in _by_values(columns)]
    whole = [each for roles in found for each in _completed(columns, roles | given)]
    return [] if any(_has_a_rival_time(columns, roles) for roles in whole) else whole


def _is_narrow(columns: SampledColumns) -> bool:
    return len(columns.all) <= MOST_BY_VALUES


def _has_a_rival_time(columns: SampledColumns, roles: Roles) -> bool:
    """Say whether a column of dates would go unused, though it is headed as a time."""
    if "t" in columns.given or columns.all[roles["t"]].numbers:
        return False
    headed = columns.among(columns.header.ending_in_a_time())
    return any(column.dated and column.at not in roles.values() for column in headed)


def times(columns: SampledColumns, *beside: Profile) -> list[Profile]:
    """Gives the columns that could be the time. Plain numbers count only if none is marked."""
    if marked := _marked_times(columns, *beside):
        return marked
    numbers = [column for column in _numbers(columns) if column not in beside]
    epochs = [t for t in numbers if t.epoch]
    return epochs or numbers


def _marked_times(columns: SampledColumns, *beside: Profile) -> list[Profile]:
    """Gives the columns that their header or their cells mark as the time, readable or not."""
    if "t" in columns.given:
        return [columns.all[columns.given["t"]]]
    free = [column for column in columns.free if column not in beside]
    if timesets := [t for t in free if t.timesets]:
        return timesets[:1]
    tiers = [[t for t in free if t.at in tier] for tier in columns.header.time_tiers()]
    time, date, _, mention, _, period = tiers
    surest = tiers
    if any(t.clock for t in time):
        surest = [time]
    elif time or date:
        surest = [time, date]
    readable = [[t for t in tier if t.timelike] for tier in surest]
    best = next(filter(None, readable), [])
    if any(t.dated or t.epoch for t in best):
        return best
    named = [t for tier in tiers for t in tier]
    if best:  # beside real dates, a "time" of small numbers may well be a duration
        rivals = [t for t in free if t in named or not (time or date or t.days_only)]
        return best + [t for t in rivals if t.full_dates]
    dates = [t for t in free if t.dated]
    stamps = [t for t in free if t.epoch and (t in named or (dates and beside))]
    mention = [t for t in mention if t.at not in columns.header.called("timezone")]
    if dates or stamps:
        return dates + stamps
    # No column can be read as a time, so the likeliest one is named in the error.
    by_likelihood = [time, date, [t for t in free if t.datelike], mention, period]
    return next((found for found in by_likelihood if found), [])


def _numbers(columns: SampledColumns) -> list[Profile]:
    other = {*columns.header.called(*WORDS["label"]), *columns.header.amounts}
    return [
        c for c in columns.free if c.at not in other and c not in columns.coordinates and c.timelike
    ]


def named_pairs(columns: SampledColumns) -> list[Pair]:
    """Gives the pairs of vertices that the user or the header names."""
    header = columns.header
    *tiers, twins = (
        [(columns.all[a], columns.all[b]) for a, b in tier]
        for tier in (*header.vertex_pairs(), header.twins())
    )
    if columns.given.keys() & {"u", "v"}:
        return _partners(columns, [pair for tier in (*tiers, twins) for pair in tier])
    bounds = {n for interval in header.intervals() for n in interval}
    for tier in tiers:
        pairs = [pair for pair in tier if _may_be_vertices(columns, pair)]
        # Beside another pair, from and to are an interval, unless something else is the time.
        others = [(a, b) for a, b in pairs if bounds.isdisjoint((a.at, b.at))]
        if others and not any(t.timelike for t in _marked_times(columns, *sum(pairs, ()))):
            return others
        if pairs:
            return pairs
    # Twins of unknown meaning may be such things as the ages of the vertices.
    twins = [pair for pair in twins if _may_be_vertices(columns, pair)]
    if len(twins) != 1 or columns.rows < FEW_ROWS or len(columns.all) == 3:
        return twins
    return twins if by_values.is_unrivalled(twins[0], _names(columns)[:_MOST_RIVALS]) else []


def _partners(columns: SampledColumns, pairs: list[Pair]) -> list[Pair]:
    """Completes a pair of which the user gave one side or both."""
    given = {side: columns.all[n] for side, n in columns.given.items() if side in ("u", "v")}
    named = [c for pair in pairs if {*given.values()} & {*pair} for c in pair if c in columns.free]
    others = list(dict.fromkeys(named))
    if not others and _is_narrow(columns):
        others = [c for c in columns.free if c not in _marked_times(columns)]
    if len(given) == 2:
        return [(given["u"], given["v"])]
    return [(given.get("u", other), given.get("v", other)) for other in others]


def _may_be_vertices(columns: SampledColumns, pair: Pair) -> bool:
    if any(c not in columns.free or c in columns.coordinates or c.full_dates for c in pair):
        return False
    constant = columns.rows >= FEW_ROWS and all(column.constant for column in pair)
    individuals = columns.among(columns.header.individuals())
    return not (constant and any(len(column.distinct) > 1 for column in individuals))


def _names(columns: SampledColumns) -> list[Profile]:
    """Gives the columns in which neither the header nor the cells speak against vertices."""
    taken = [*_marked_times(columns), *columns.coordinates]
    free = [c for c in columns.free if c.values and not (c in taken or c.dated or c.clock)]
    other = {*columns.header.amounts, *(n for tier in columns.header.time_tiers() for n in tier)}
    plain = [column for column in free if column.at not in other]
    # In a header such as start,end,time, start and end are the vertices.
    return plain if len(plain) > (0 if columns.one_sided else 1) else free


def _by_values(columns: SampledColumns) -> list[by_values.Reading]:
    if not _is_narrow(columns):
        return []
    listed = any(c.lists for c in columns.among(columns.header.called(*WORDS["members"])))
    switches = switches_at_work(columns.sample, [column.at for column in columns.free])
    if switches or (listed and not columns.given):
        return []
    wide = len(columns.all) > 3
    found = by_values.readings(
        _names(columns),
        _marked_times(columns) or _numbers(columns),
        few=columns.rows < (_FEW_LIVE_ROWS if columns.sample.growing else FEW_ROWS),
        wide=wide,
    )
    if wide and columns.rows > 1 and not columns.sample.growing:
        found = [reading for reading in found if not (reading.u.constant and reading.v.constant)]
    return [
        reading
        for reading in found
        if not columns.header.two_kinds(reading.u.at, reading.v.at)
        or by_values.one_set(reading.u, reading.v)
    ]


def _completed(columns: SampledColumns, roles: Roles) -> list[Roles]:
    """Gives a reading for each end that the header pairs with the time, with any time of day."""
    ends = [end for start, end in columns.header.intervals() if start == roles["t"]]
    ends = [end for end in ends if end not in roles.values() and not roles.keys() & EXTRAS]
    found = [roles | {"end": end} for end in ends] or [roles]
    return [each | clock_beside(columns, each) for each in found]


def clock_beside(columns: SampledColumns, roles: Roles) -> Roles:
    """Finds the column with the time of day, where the time has only the date."""
    if roles.keys() & {"t+1", "clock"} or not columns.all[roles["t"]].days_only:
        return {}
    timed = [n for tier in columns.header.time_tiers() for n in tier]
    for column in columns.among([roles["t"] + 1, *timed, roles["t"] - 1]):
        if column.clock and column.at not in (*roles.values(), *columns.header.amounts):
            return {"clock": column.at}
    return {}
