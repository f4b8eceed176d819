"""Summing up chosen cliques: by vertex, pair, group, place, size, time or mix of values."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyarrow as pa

from tcliques.answers import contact_sums
from tcliques.answers.group_sums import GroupSums, distinct_groups, groups_of, members_of
from tcliques.answers.mix_sums import mix_sums
from tcliques.answers.time_together import CliqueWindows, meeting_of, together
from tcliques.answers.value_sets import ValueSets
from tcliques.core.batches import Batch, Namer
from tcliques.core.choices import Grouping
from tcliques.core.column_names import with_attributes
from tcliques.core.intervals import merge
from tcliques.core.packing import Packed, VertexSpells
from tcliques.core.spells import Coverage, Spells
from tcliques.graph.names import name_ranks, number_of
from tcliques.graph.observed import Observed
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import listed
from tcliques.options.filters import Filter
from tcliques.search.criteria import ANY
from tcliques.search.ranking import first_rows
from tcliques.store.cliques.selection import Selection
from tcliques.time.bins import bin_bounds, bin_of
from tcliques.time.time_text import Duration
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Ints, int64s, joint_key

USUAL_BINS, MOST_BINS = 24, 100_000


def summed(selection: Selection, by: Grouping, width: Duration | None = None) -> pa.Table:
    """Return the rows of `query --by`. The selection's order and limit apply to those rows."""
    wanted = selection.wanted
    if wanted.contacts and by in ("size", "time"):
        raise UsageError(
            f"`--by {by}` does not count contacts.",
            "Drop `--contacts`, or sum up by vertex, pair, group, place or mix.",
        )
    if by == "mix" and not selection.criteria.attributes:
        raise UsageError("`--by mix` needs an attribute.", "Add `--attribute NAME`.")
    if by in ("size", "time", "place") and wanted.attribute is not None:
        raise UsageError(f"`--by {by}` has no members to give values for.", "Try `--by mix`.")
    if by == "place" and not selection.graph.outline.placed:
        raise UsageError(
            "`--by place` sums up by place, and these contacts have none.",
            "Load sightings with the role place.",
        )
    if by == "group":
        columns = _by_group(selection)
    else:
        cliques = selection.ranked(sort=None, reverse=False, limit=None).settled()
        if by in ("time", "mix"):
            columns = (_by_time if by == "time" else _by_mix)(cliques, wanted, width)
        else:
            sums = {"vertex": _by_vertex, "pair": _by_pair, "place": _by_place, "size": _by_size}
            columns = sums[by](cliques, wanted)
    return pa.table(columns, metadata=selection.axis.metadata)


def _observes(wanted: Filter) -> bool:
    return wanted.contacts or wanted.sort in ("contacts", "days")


def _axis(selection: Selection) -> TimeAxis:
    """Return the axis for the times of contacts. One that lasts may be cut at the range's ends."""
    ends = selection.criteria.range if selection.graph.outline.lasting else ()
    return selection.axis.showing(*(end for end in ends if abs(end) < ANY))


def _observed_key(wanted: Filter, observed: Observed | None) -> dict[str, Ints]:
    """Return the key for --sort contacts or days. It breaks no ties in another order."""
    if observed is None or wanted.sort not in ("contacts", "days"):
        return {}
    if (key := getattr(observed, wanted.sort)) is None:
        raise UsageError(
            "`--sort days` needs to know how long a day is, in whole steps of time.",
            "Add `--time-unit`, or load the edges with another `--resolution`.",
        )
    return {wanted.sort: -key}


def _observed_columns(observed: Observed | None, rows: Ints, axis: TimeAxis) -> dict[str, pa.Array]:
    return {} if observed is None else observed[rows].summed(axis)


def _ranked(
    wanted: Filter, by: Grouping, keys: dict[str, Ints], *ties: Ints, seen: Observed | None = None
) -> Ints:
    """Return the rows that are wanted, in order. The first of the `keys` is the default order."""
    default, *_ = keys
    keys = keys | _observed_key(wanted, seen)
    sort = wanted.sort or default
    if sort not in keys:
        more = ["contacts", "days"] if by in ("vertex", "pair", "group", "mix") else []
        known = ", ".join([*keys, *more])
        raise UsageError(f"`--by {by}` cannot be sorted by {sort}.", f"Give {known}.")
    ranks = [keys[sort], *(key for name, key in keys.items() if name != sort)]
    return first_rows(ranks, wanted.limit, wanted.reverse, lambda at: [tie[at] for tie in ties])


def _times(cliques: Ints, covered: Coverage | GroupSums, axis: TimeAxis) -> dict[str, pa.Array]:
    return {
        "cliques": pa.array(cliques),
        "duration": axis.amounts(covered.duration),
        "start_time": axis.column(covered.start),
        "end_time": axis.column(covered.end),
    }


def _by_vertex(selection: Selection, wanted: Filter) -> dict[str, pa.Array]:
    windows, graph, axis = CliqueWindows.of(selection), selection.graph, _axis(selection)
    tally = VertexSpells(graph.outline.vertices)

    def counted(packed: Packed) -> Packed:
        tally.add(packed)
        return packed

    pairs = contact_sums.pair_spells(map(counted, windows.packed()), graph.outline.vertices)
    cliques = tally.cliques
    spans = windows.spans(windows.in_range(pairs))
    sides = Spells(np.append(pairs.u, pairs.v), np.tile(pairs.begin, 2), np.tile(pairs.end, 2))
    meetings, met = merge(sides), spans.contacts > 0
    pairs, sides = pairs.at_times(spans.first, spans.last)[met], sides[np.tile(met, 2)]
    meeting = meeting_of(meetings, sides.owner, sides.begin)
    spells = together(meetings.owner, meeting, np.tile(pairs.begin, 2), np.tile(pairs.end, 2))
    covered, vertices = Coverage.of(spells), spells.owner[spells.firsts()]
    names, observed = graph.names.take(vertices), None
    if _observes(wanted):
        pairs = merge(pairs)
        own = (windows.index.spells(side, pairs) for side in (pairs.u, pairs.v))
        observed = contact_sums.of_spells(windows, len(cliques), *own)[vertices]
    keys = {"cliques": -cliques[vertices], "duration": -covered.duration}
    rows = _ranked(wanted, "vertex", keys, name_ranks(names), seen=observed)
    columns = {"vertex": names.take(rows), **_times(cliques[vertices[rows]], covered[rows], axis)}
    values = {
        name: each.take(vertices[rows]) for name, each in selection.criteria.attributes.items()
    }
    return with_attributes(columns, values, _observed_columns(observed, rows, axis))


def _by_pair(selection: Selection, wanted: Filter) -> dict[str, pa.Array]:
    windows, graph, axis = CliqueWindows.of(selection), selection.graph, _axis(selection)
    counts, ranks = contact_sums.KeyCounts(), name_ranks(graph.names)
    named = [number_of(name, graph.names) for name in listed(wanted.vertex)]
    having = np.array(named) if named else None
    meetings = contact_sums.pair_spells(windows.packed(), len(ranks), having, counts)
    spans = windows.spans(windows.in_range(meetings))
    spells = merge(meetings.at_times(spans.first, spans.last)[spans.contacts > 0])
    covered, pairs, (known, cliques) = Coverage.of(spells), spells[spells.firsts()], counts.totals()
    cliques = cliques[np.searchsorted(known, joint_key(pairs.u, pairs.v))]
    u, v = np.where(ranks[pairs.u] < ranks[pairs.v], [pairs.u, pairs.v], [pairs.v, pairs.u])
    observed = None
    if _observes(wanted):
        own = windows.index.spells(np.cumsum(spells.firsts()) - 1, spells)
        observed = contact_sums.of_spells(windows, len(pairs), own)
    keys = {"cliques": -cliques, "duration": -covered.duration}
    rows = _ranked(wanted, "pair", keys, ranks[u], ranks[v], seen=observed)
    columns = {"u": graph.names.take(u[rows]), "v": graph.names.take(v[rows])}
    columns |= _times(cliques[rows], covered[rows], axis)
    for name, values in selection.criteria.attributes.items():
        columns |= {f"u.{name}": values.take(u[rows]), f"v.{name}": values.take(v[rows])}
    return columns | _observed_columns(observed, rows, axis)


def _by_place(selection: Selection, wanted: Filter) -> dict[str, pa.Array]:
    cliques, observed = contact_sums.of_places(CliqueWindows.of(selection))
    places = np.flatnonzero(cliques)
    names, cliques = selection.graph.unpaired.names.take(places), cliques[places]
    keys = {"cliques": -cliques, "contacts": -observed.contacts[places]}
    rows = _ranked(wanted, "place", keys, name_ranks(names))
    observed = observed[places[rows]]
    columns = {"place": names.take(rows), "cliques": cliques[rows], "contacts": observed.contacts}
    return columns | observed.span(_axis(selection))


def chosen_groups(selection: Selection) -> tuple[GroupSums, Batch, Observed | None]:
    """Return the rows of `--by group`, the first clique of each, and perhaps their contacts."""
    wanted = selection.wanted
    if wanted.distinct:  # it goes down the whole order of the groups, and not of their cliques
        selection = selection.ranked(sort=wanted.sort or "volume", limit=None)

    def best(groups: GroupSums, observed: Observed | None = None) -> GroupSums:
        keys = {"cliques": -groups.cliques, "duration": -groups.duration, "size": -groups.size}
        if selection.wanted.sort == "volume":
            keys["volume"] = groups.volume_key
        ties = groups.start, groups.first
        return groups[_ranked(selection.wanted, "group", keys, *ties, seen=observed)]

    windows = CliqueWindows.of(selection)
    if wanted.sort in ("contacts", "days"):
        found = GroupSums.join(list(groups_of(windows, replace(wanted, limit=None))))
        found = best(found, contact_sums.of_groups(windows, found, members_of(selection, found)))
    else:
        parts = groups_of(windows, selection.wanted)
        limited = selection.wanted.limit is not None
        found = best(GroupSums.join(list(map(best, parts) if limited else parts)))
    if wanted.distinct:
        found = distinct_groups(selection, found, wanted)
    batch = members_of(selection, found)
    observed = contact_sums.of_groups(windows, found, batch) if _observes(wanted) else None
    return found, batch, observed


def _by_group(selection: Selection) -> dict[str, pa.Array]:
    (found, batch, observed), namer = chosen_groups(selection), Namer(selection.graph.names)
    columns = {**_times(found.cliques, found, _axis(selection)), "size": int64s(found.size)}
    columns["members"] = namer.lists(batch.offsets, batch.members)
    more = _observed_columns(observed, np.arange(len(found)), _axis(selection))
    values = namer.each_of(batch.offsets, batch.members, selection.criteria.attributes)
    return with_attributes(columns, values, more)


def _by_size(selection: Selection, wanted: Filter) -> dict[str, pa.Array]:
    size, cliques = (column.to_numpy() for column in selection.tally("size").columns)
    rows = _ranked(wanted, "size", {"size": size, "cliques": -cliques})
    return {"size": size[rows], "cliques": cliques[rows]}


def _by_mix(selection: Selection, wanted: Filter, width: Duration | None) -> dict[str, pa.Array]:
    """Sum up by the set of values. Members without a value add none to their clique's set."""
    criteria, windows, axis = selection.criteria, CliqueWindows.of(selection), _axis(selection)
    sets = ValueSets(criteria.attributes[str(criteria.one_attribute("`--by mix`"))])
    bounds = None if width is None else _bins(windows.selection, width)
    found = mix_sums(windows, sets, bounds)
    covered, keys = found.covered, {"cliques": -found.cliques, "duration": -found.covered.duration}
    if bounds is not None:
        covered = replace(covered, start=bounds[found.bin], end=bounds[found.bin + 1])
        axis, keys = axis.showing(*bounds[:2].tolist()), {"start": found.bin, **keys}
    observed = None
    if _observes(wanted):
        observed = contact_sums.of_spells(windows, len(covered), found.pairs)
    rows = _ranked(wanted, "mix", keys, sets.ranks()[found.mix], seen=observed)
    columns = {"values": sets.lists().take(found.mix[rows])}
    columns |= _times(found.cliques[rows], covered[rows], axis)
    return columns | _observed_columns(observed, rows, _axis(selection))


def _by_time(selection: Selection, wanted: Filter, width: Duration | None) -> dict[str, pa.Array]:
    bounds = _bins(selection, width)
    sizes, counts = _cliques_in_bins(selection, bounds)
    cliques = counts.sum(axis=0)
    largest = np.where(counts > 0, sizes[:, None], 0).max(axis=0, initial=0)
    rows = _ranked(wanted, "time", {"start": bounds[:-1], "cliques": -cliques, "size": -largest})
    axis = selection.axis.showing(*bounds[:2].tolist())
    return {
        "start_time": axis.column(bounds[rows]),
        "end_time": axis.column(bounds[rows + 1]),
        "cliques": cliques[rows],
        "largest_size": largest[rows],
    }


def _bins(selection: Selection, width: Duration | None) -> Ints:
    """Return the bounds of bins over the chosen cliques. With no `width`, a round one is chosen."""
    axis, criteria = selection.axis, selection.criteria
    if not (extent := selection.extent()):
        return np.zeros(1, np.int64)
    first = extent[0] if criteria.start is None else max(extent[0], math.floor(criteria.start))
    last = extent[1] if criteria.end is None else min(extent[1], math.floor(criteria.end))
    if width is None:
        steps = axis.round_length(Fraction(last - first + 1, USUAL_BINS))
    else:
        steps = axis.whole_length(width, "--bin", criteria.outline.magnitude)
    if steps and (last - first) // steps <= MOST_BINS:  # or they are too many even to list
        bounds = bin_bounds(axis, first, last, steps)
        if len(bounds) - 1 <= MOST_BINS:
            return bounds
    raise UsageError(f"`--bin {width}` gives more than {MOST_BINS:,} bins.", "Give a wider one.")


def _cliques_in_bins(selection: Selection, bounds: Ints) -> tuple[Ints, Ints]:
    """Return the sizes that occur, and for each size how many such cliques meet each bin."""
    if len(bounds) == 1:
        return np.empty(0, np.int64), np.empty((0, 0), np.int64)
    # Bins differ in length where clocks change, so the database counts in a unit that fits all.
    database, unit = selection.graph.database, int(np.gcd.reduce(np.diff(bounds)))
    first, last = int(bounds[0]), int(bounds[-1]) - 1
    start, end = f"{database.greatest}(start_step, {first})", f"{database.least}(end_step, {last})"
    units = (f"({time} - ({first})) {database.divided_by} {unit}" for time in (start, end))
    size, low, high, cliques = (c.to_numpy() for c in selection.tally("size", *units).columns)
    sizes, row = np.unique(size, return_inverse=True)
    changes = np.zeros((len(sizes), len(bounds)), np.int64)
    np.add.at(changes, (row, bin_of(bounds, first + unit * low)), cliques)
    np.add.at(changes, (row, bin_of(bounds, first + unit * high) + 1), -cliques)
    return sizes, changes.cumsum(axis=1)[:, :-1]
