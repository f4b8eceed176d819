"""Maximal Δ-cliques straight from the definition: windows and vertex sets, and no links.

A row is (t, u, v), with a fourth value that is a weight or an end if the `Case` says so.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations


@dataclass(frozen=True)
class Case:
    rows: tuple
    delta: int
    time_model: str = "discrete"
    lifetime: object = "padded"
    min_size: int = 2
    gamma: object = None
    extra: str | None = None  # "weight" or "end"

    @property
    def columns(self):
        return "t,u,v" + (f",{self.extra}" if self.extra else "")

    @property
    def model(self):
        return {"time_model": self.time_model, "lifetime": self.lifetime, "gamma": self.gamma}

    @property
    def options(self):
        return {"delta": self.delta, "min_size": self.min_size, **self.model}

    @property
    def edges(self):
        return [row for row in self.rows if row[1] != row[2]]

    @property
    def vertices(self):
        return sorted({name for row in self.edges for name in row[1:3]})

    def last(self, row):
        return row[3] if self.extra == "end" else row[0]

    @property
    def bounds(self):
        if not isinstance(self.lifetime, str):
            return self.lifetime
        pad = self.delta if self.lifetime == "padded" else 0
        return min(row[0] for row in self.edges) - pad, max(map(self.last, self.edges)) + pad

    def in_window(self, pair, tau):
        return [
            row
            for row in self.edges
            if set(row[1:3]) == set(pair) and row[0] <= tau + self.delta and self.last(row) >= tau
        ]

    def in_touch(self, pair, tau):
        rows = self.in_window(pair, tau)
        if self.gamma is None:
            return bool(rows)
        if self.extra == "weight":
            return sum(Fraction(str(row[3])) for row in rows) >= Fraction(str(self.gamma))
        return len({row[0] for row in rows}) >= self.gamma

    def windows(self, a, b):
        """Where each window inside [a, b] starts. A half stands for all of the times near it."""
        halves = range(2 * a, 2 * (b - self.delta) + 1, 2 if self.time_model == "discrete" else 1)
        return [half / 2 for half in halves]


def maximal_cliques(case):
    """As sorted (start, end, members)."""
    first, last = case.bounds
    in_touch = cache(case.in_touch)

    @cache
    def is_clique(members, a, b):
        return first <= a <= b - case.delta <= b <= last and all(
            in_touch(p, tau) for p in combinations(members, 2) for tau in case.windows(a, b)
        )

    def is_maximal(members, a, b):
        larger = (tuple(sorted({*members, v})) for v in case.vertices if v not in members)
        return not (
            is_clique(members, a - 1, b)
            or is_clique(members, a, b + 1)
            or any(is_clique(group, a, b) for group in larger)
        )

    found = []
    for size in range(case.min_size, len(case.vertices) + 1):
        for members in combinations(case.vertices, size):
            for a in range(first, last + 1):
                b = a + case.delta
                while is_clique(members, a, b):
                    if is_maximal(members, a, b):
                        found.append((a, b, members))
                    b += 1
    return sorted(found)


def triples(cliques):
    return sorted((clique.start_time, clique.end_time, clique.members) for clique in cliques)
