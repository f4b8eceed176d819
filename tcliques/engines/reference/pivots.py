"""The paper's strategies for choosing pivots from P ∪ X.

A pivot *excuses* the pairs of P that lie wholly in its Δ-neighborhood: they need no branch, because
a clique made of such pairs alone can take the pivot as well. Its *weight* is their number.

Several pivots may be used at once if no two *overlap*, that is, have a whole window in common (for
Δ = 0, an instant). A clique lasts at least one window, so whatever excuses its members is then one
and the same pivot, and the argument for a single pivot applies.

A strategy is a generator that returns its pivots, each with the pairs it excuses. It yields
now and then while it works through large sets, so that the search can pause there.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Generator
from heapq import heappop, heappush

from tcliques.engines.reference.candidates import END, START, Candidates
from tcliques.engines.reference.neighborhoods import Pair

Pivots = dict[Pair, list[Pair]]
Choice = Generator[None, None, Pivots]
Strategy = Callable[[Candidates], Choice]


def no_pivot(sets: Candidates) -> Choice:
    """Excuse nothing, which turns BronKerboschDeltaPivot into BronKerboschDelta."""
    yield from ()
    return {}


def one_arbitrary(sets: Candidates) -> Choice:
    """Choose the first pair at hand, which is the strategy 1A."""
    yield from ()
    pivot = (sets.x or sets.p)[0]
    return {pivot: sets.excused_by(pivot)}


def one_greedy(sets: Candidates) -> Choice:
    """Choose a pair of the highest weight (1G), without weighing those that cannot beat it."""
    best: Pivots = {}
    weight = -1
    for ceiling, pivot in (yield from sets.ceilings()):
        if ceiling <= weight:
            break
        excused = sets.excused_by(pivot)
        if len(excused) > weight:
            best, weight = {pivot: excused}, len(excused)
        if sets.large:
            yield
    return best


def many_arbitrary(sets: Candidates) -> Choice:
    """Choose, going by start, every pair that overlaps none of those already taken (MA)."""
    pivots: Pivots = {}
    taken = Schedule(sets.index.delta)
    for pivot in sorted(sets.x + sets.p, key=START):
        if taken.admits(pivot):
            taken.add(pivot)
            pivots[pivot] = sets.excused_by(pivot)
        if sets.large:
            yield
    return pivots


def many_greedy(sets: Candidates) -> Choice:
    """Choose, again and again, the heaviest pair that overlaps none of those already taken (MG).

    Such pivots excuse disjoint sets, so a weight never changes. A pair is weighed only when its
    ceiling comes up and it still fits.
    """
    pivots: Pivots = {}
    taken = Schedule(sets.index.delta)
    unweighed = (yield from sets.ceilings())[::-1]
    weighed: list[tuple[int, Pair, list[Pair]]] = []  # a heap, by negated weight
    while unweighed or weighed:
        if weighed and (not unweighed or -weighed[0][0] >= unweighed[-1][0]):
            _, pivot, excused = heappop(weighed)
            if taken.admits(pivot):
                taken.add(pivot)
                pivots[pivot] = excused
        else:
            _, pivot = unweighed.pop()
            if taken.admits(pivot):
                excused = sets.excused_by(pivot)
                heappush(weighed, (-len(excused), pivot, excused))
        if sets.large:
            yield
    return pivots


def many_maximum(sets: Candidates) -> Choice:
    """Choose the pivots of the highest total weight, by weighted interval scheduling (MM)."""
    ceiling = {job: bound for bound, job in (yield from sets.ceilings())}
    jobs = sorted(ceiling, key=END)
    ends = list(map(END, jobs))
    totals = [0]  # totals[i] is the most that the first i jobs can weigh together
    before = []  # before[i] is how many jobs end early enough to go with job i
    for i, job in enumerate(jobs):
        before.append(bisect_left(ends, job[1] + sets.index.delta))
        total = totals[before[i]]
        if total + ceiling[job] > totals[i]:  # else it loses, whatever it weighs
            total += len(sets.excused_by(job))
        totals.append(max(totals[i], total))
        if sets.large:
            yield
    pivots: Pivots = {}
    i = len(jobs)
    while totals[i]:
        if totals[i] == totals[i - 1]:
            i -= 1
        else:
            pivots[jobs[i - 1]] = sets.excused_by(jobs[i - 1])
            i = before[i - 1]
        if sets.large:
            yield
    return pivots


class Schedule:
    """Intervals of which no two overlap, in order of time."""

    def __init__(self, delta: int) -> None:
        self.delta = delta
        self.pairs: list[Pair] = []

    def admits(self, pair: Pair) -> bool:
        i = self._place(pair)
        return i == len(self.pairs) or self.pairs[i][1] + self.delta > pair[2]

    def add(self, pair: Pair) -> None:
        self.pairs.insert(self._place(pair), pair)

    def _place(self, pair: Pair) -> int:
        """Count the intervals that end before the first window of `pair` does."""
        return bisect_left(self.pairs, pair[1] + self.delta, key=END)


STRATEGIES: dict[str, Strategy] = {
    "none": no_pivot,
    "1A": one_arbitrary,
    "1G": one_greedy,
    "MA": many_arbitrary,
    "MG": many_greedy,
    "MM": many_maximum,
}


def choose(strategy: Strategy, sets: Candidates) -> Pivots:
    """Run a strategy to its end without pausing. P must not be empty."""
    choice = strategy(sets)
    while True:
        try:
            next(choice)
        except StopIteration as finished:
            pivots: Pivots = finished.value
            return pivots
