"""Finds the vertices, and a time that nothing marks, by the values alone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, compress
from operator import eq
from typing import NamedTuple

from tcliques.reading.columns.value_profile import FEW_ROWS, Profile

Pair = tuple[Profile, Profile]
_MOST_CODES = 12  # two columns that share no more values than this may both hold codes


class Reading(NamedTuple):
    t: Profile
    u: Profile
    v: Profile


def readings(names: list[Profile], times: list[Profile], few: bool, wide: bool) -> list[Reading]:
    """Gives the readings with vertices among `names` and the time among `times`.

    The vertices are the only two columns that draw on one set of names. Unless that is beyond
    chance, they must also stand in the usual place. Where there are `few` rows, or the source
    is not `wide` but has three columns, the usual place is enough if nothing speaks against it.
    """
    pairs = _kindred_pairs(names)
    if len(pairs) == 1 and _beyond_chance(*pairs[0]):
        likely = _likely_times(times, *pairs[0])
        if len(likely) == 1 and _stands_out(likely[0]):
            return [Reading(likely[0], *pairs[0])]
    scores = {reading: _score(*reading) for reading in _layouts(names, times)}
    good = [reading for reading in scores if 2 * scores[reading] > max(scores.values())]
    found = []
    for t, u, v in good:
        others = [column for column in names if column not in (t, u, v)]
        plain = not wide or _plain(Reading(t, u, v), others, pairs, few)
        if plain and _could_be_names(u, v):
            rivals = [r.t for r in good if r[1:] == (u, v)] if few else times
            found += [Reading(time, u, v) for time in _likely_times(rivals, u, v)]
    return list(dict.fromkeys(found)) if set(found) & set(good) else []


def _stands_out(time: Profile) -> bool:
    return time.epoch or time.rising or not time.numbers


def _layouts(names: list[Profile], times: list[Profile]) -> list[Reading]:
    """Gives the usual readings, whose vertices are the first two columns besides the time."""
    found = []
    for t in times:
        others = [column for column in names if column is not t]
        if others[2:] and others[0].counter and len(t.cells) > 3:
            others = others[1:]
        if others[1:] and (t.epoch or not times[1:] or not others[0].at < t.at < others[1].at):
            found.append(Reading(t, *others[:2]))
    return found


def _score(t: Profile, u: Profile, v: Profile) -> float:
    """Says how well a usual reading fits. One that fits twice as well as the others is taken."""
    score = _kinship(u, v) + 0.1
    score *= 20 if t.epoch and not (u.epoch or v.epoch) else 1
    # Files are sorted by their first column whatever it holds, but by another if it is the time.
    score *= (3 if t.at else 1.5) if t.rising else 1
    score *= 1.5 if t.span >= 3 * max(u.span, v.span, 1) else 1
    score /= 100 if u.fractional or v.fractional else 1
    return score / 2.5 if _loops(u, v)[0] >= 5 and _coincide(u, v) else score


def _likely_times(times: list[Profile], u: Profile, v: Profile) -> list[Profile]:
    """Keeps the seconds since 1970, or else the numbers that are in order and are no weights."""
    times = [t for t in times if t not in (u, v)]
    if stamps := [t for t in times if t.epoch]:
        return stamps
    if ordered := [t for t in times if t.rising and not t.counter]:
        ends = [t for t in times if _is_interval(ordered[0], t) and t.span > ordered[0].span / 2]
        times = [t for t in times if t.rising or t in ends]
    # Of the two columns in u v w t, the last may be a time however small it is.
    return [w for w in times if not any(_dwarfs(t, w) and not v.at < t.at < w.at for t in times)]


def _dwarfs(time: Profile, weight: Profile) -> bool:
    small = max(map(abs, weight.extent)) <= 10 and time.span >= 10 * max(weight.span, 1)
    return time is not weight and not time.counter and (small or weight.distinct == {"1"})


def _could_be_names(u: Profile, v: Profile) -> bool:
    """Rules out measurements, row numbers, and two sets of numbers that overlap by chance."""
    if len(u.cells) >= 3 and (u.fractional or v.fractional) and not u.names & v.names:
        return False
    if len(u.cells) < FEW_ROWS:
        return True
    if u.constant or v.constant or u.lists > v.lists:
        alike = u.lists == v.lists or bool(u.distinct & v.distinct)
        return alike and bool(u.numbers) == bool(v.numbers)
    numbered = (u.counter and not v.sparse) or (v.counter and not u.sparse)
    seen, expected = _loops(u, v)
    unrelated = seen >= 5 and expected / 2 < seen < 2 * expected and _kinship(u, v) < 0.3
    return not (numbered or unrelated)


def _plain(reading: Reading, others: list[Profile], pairs: list[Pair], few: bool) -> bool:
    """Says whether the `others` leave no doubt that the two in the usual place are the vertices."""
    t, u, v = reading
    if (v.at, t.at) == (1, 3) and [column.distinct for column in others] == [{"1"}]:
        return True  # KONECT's layout for a graph with no weights
    if len(others) == 2 and others[0].names & others[1].names and describe((u, v), others):
        return True
    rivals = [p for p in pairs if p != (u, v) and t not in p and not describe((u, v), p)]
    if bool(u.numbers) != bool(v.numbers) or any(_kinship(*p) >= _kinship(u, v) for p in rivals):
        return False
    if few:
        return not (len(u.cells) >= 3 and u.names | v.names == {"0", "1"} and _coincide(u, v))
    if u.sparse and u.numbers and _is_interval(u, v) and not _stands_out(t):
        return False
    if u.sparse and v.sparse and not u.names & v.names:  # as in a sample of a large graph
        return _kinship(u, v) >= 0.2 and not (u.counter or v.counter)
    # Two counts may look alike. The real names are then likely to be more varied.
    counts = u.numbers and u.extent[0] <= 10 and len(u.names | v.names) <= _MOST_CODES
    recurring = [c for c in others if not c.sparse and c.extent[0] >= 0]
    varied = any(len(column.names) > len(u.names | v.names) for column in recurring)
    return one_set(u, v) and not (counts and (varied or _kinship(u, v) < 0.45))


def _kindred_pairs(names: list[Profile]) -> list[Pair]:
    """Finds the pairs that draw on one set of names, less those that describe the first."""
    pairs = [pair for pair in combinations(names, 2) if one_set(*pair)]
    pairs.sort(key=lambda pair: -len(pair[0].names | pair[1].names))
    return pairs[:1] + [pair for pair in pairs[1:] if not describe(pairs[0], pair)]


def is_unrivalled(pair: Pair, names: list[Profile]) -> bool:
    """Says whether two columns share a set of names, or no others do and they hold no codes."""
    (a, b), pairs = pair, _kindred_pairs(names)
    codes = a.fractional or len(a.names | b.names) <= 2 or _coincide(a, b)
    return (a, b) in pairs or (b, a) in pairs or not (pairs or codes)


def one_set(a: Profile, b: Profile) -> bool:
    """Says whether two columns draw on one set of names."""
    shared = len(a.names & b.names)
    if not shared or any(c.constant or c.counter or c.fractional for c in (a, b)):
        return False
    if shared == 1 and max(len(a.names), len(b.names)) > 2:
        return False
    if a.lists > b.lists or (a.epoch and _is_interval(a, b)) or len(a.cells) < 3:
        return False
    if a.key or b.key:
        return a.sparse and b.sparse and _kinship(a, b) >= 0.25
    if _coincide(a, b):
        return shared > _MOST_CODES and _kinship(a, b) >= (0.8 if a.numbers else 0.5)
    enough = shared >= 0.1 * min(len(a.names), len(b.names)) or (a.sparse and b.sparse)
    alike = enough and len(a.names | b.names) > 2 and _kinship(a, b) >= 0.25
    return alike or _beyond_chance(a, b)


def _beyond_chance(a: Profile, b: Profile) -> bool:
    """Says whether they share too many words, or are too seldom equal, to be unrelated."""
    if not (a.numbers or a.key or b.key) and len(a.names & b.names) > _MOST_CODES:
        return True
    return _loops(a, b)[1] >= 8 and not _coincide(a, b)


def _kinship(a: Profile, b: Profile) -> float:
    """Says from 0 to 1 how far two columns agree in their values and, for numbers, their range."""
    shared = len(a.names & b.names) / max(1, len(a.names | b.names))
    if bool(a.numbers) != bool(b.numbers):
        return shared
    if not a.numbers:
        return (1 + shared) / 2
    lows, highs = zip(a.extent, b.extent, strict=True)
    overlap = max(0.0, min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1)
    return (overlap + shared) / 2


def _loops(a: Profile, b: Profile) -> tuple[int, float]:
    """Counts the rows in which two columns are equal, and how many chance would give."""
    seen = sum(map(bool, compress(a.cells, map(eq, a.cells, b.cells))))
    return seen, sum(a.counts[v] * b.counts[v] for v in a.distinct & b.distinct) / len(a.cells)


def _coincide(a: Profile, b: Profile) -> bool:
    """Says whether two columns are equal as often as unrelated ones. Vertices seldom are."""
    seen, expected = _loops(a, b)
    return seen > expected / 4


def describe(names: Sequence[Profile], values: Sequence[Profile]) -> bool:
    """Says whether the names recur, and nearly always with one value in the matching column."""
    rows = (zip(a.cells, b.cells, strict=True) for a, b in zip(names, values, strict=True))
    given = [(name, value) for side in rows for name, value in side if value]
    vertices = len({name for name, _ in given})
    return len(given) - vertices >= 2 and len(set(given)) <= 1.02 * vertices


def _is_interval(a: Profile, b: Profile) -> bool:
    """Says whether two columns could be the start and the end of each row, in either order."""
    if len(a.numbers) != len(b.numbers) or a.extent[1] < b.extent[0] or b.extent[1] < a.extent[0]:
        return False
    early, late = sorted((a.numbers, b.numbers), key=sum)
    return sum(x <= y for x, y in zip(early, late, strict=True)) >= 0.95 * len(early)
