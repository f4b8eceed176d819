"""How many cliques a stretch has, and where, from a sample of its roots.

A root is drawn more often if its vertices have many links, since a few such roots can hold nearly
all cliques. Its own cliques are estimated from random paths down its search tree, where a node
stands for all the siblings that were passed over (Knuth, 1975).
"""

from __future__ import annotations

import random
from dataclasses import dataclass
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from tcliques.engines.compiled.threaded import CompiledSearch
from tcliques.engines.interface import Search, Stretch
from tcliques.tools.arrays import Ints

Floats = NDArray[np.float64]

MOST_DRAWS = 1 << 15
FIRST_PATHS, PATHS = 12, 100  # for each draw of a root
LINK_SECONDS = 3e-7  # more than it takes to pass over a link
ENDLESS = 1e200  # sums and products of this stay finite
CALL_SECONDS = 2e-7  # about what a call of the search takes


@dataclass(frozen=True, eq=False)
class RootSample:
    """Roots with their ends, and the cliques and calls of the roots that each stands for."""

    roots: Ints
    ends: Ints
    cliques: Floats
    calls: Floats


def sample_roots(
    stretch: Stretch, search: Search | None, first: int, share: float, seconds: float, seed: int
) -> RootSample:
    """Sample the roots from `first` on, in about `share` of their time or `seconds` if less."""
    compiled = search if isinstance(search, CompiledSearch) else CompiledSearch(stretch)
    timeline = compiled.timeline
    if first >= timeline.roots:
        return RootSample(*np.empty((2, 0), np.int64), *np.empty((2, 0)))
    prober = compiled.prober()
    rng, began = random.Random(seed), perf_counter()
    reach = _cumulative_chances(timeline.root_degrees()[first:])

    def draw(draws: int, paths: int, deadline: float) -> RootSample | None:
        """Draw roots at even spaces, so that no part of the stretch is left out."""
        drawn = np.searchsorted(reach, (np.arange(draws) + rng.random()) / draws)
        roots, hits = np.unique(drawn, return_counts=True)
        expected = draws * (reach[roots] - np.where(roots, reach[roots - 1], 0))
        weights = np.where(expected < 1, 1 / expected, 1)  # the others are certain to be drawn
        roots += first
        found: list[tuple[float, float]] = []
        for root, its_paths in zip(roots.tolist(), (paths * hits).tolist(), strict=True):
            if len(found) > 1 and perf_counter() > deadline:
                return None
            found.append(prober.probe(root, its_paths, rng.getrandbits(64)))
        return RootSample(roots, timeline.root_ends()[roots], *np.fmin(found, ENDLESS).T * weights)

    # With many roots, more draws cost little beside passing over the roots between them.
    draws = max(48, int(len(reach) ** 0.5))
    deadline = began + seconds + LINK_SECONDS * len(stretch.links)
    while not (sample := draw(draws, FIRST_PATHS, deadline)):
        draws = max(2, draws // 4)
    # Draw again, and more, for as long as the search promises to be long enough to pay for it.
    lasted = perf_counter() - began
    while True:
        now = perf_counter()
        left = min(seconds, share * CALL_SECONDS * sample.calls.sum()) - (now - began)
        more = min(int(draws * min(left / lasted, 8)), MOST_DRAWS)
        if more <= draws or not (larger := draw(more, PATHS, now + 2 * left)):
            return sample
        sample, draws, lasted = larger, more, perf_counter() - now


def _cumulative_chances(degrees: Ints) -> Floats:
    """Return running chances of roots, mixed since cliques may follow any power of the degree.

    The power 0 stands for cliques that follow the number of roots.
    """
    counts = np.bincount(degrees)
    scale = np.arange(len(counts)) / (len(counts) - 1)
    chances = sum(scale**power / (counts @ scale**power) for power in (0, 2, 5, 12))
    reach: Floats = np.cumsum(np.take(chances, degrees))
    reach += reach[-1] / 16  # a search that stands at the first root may be there for a reason
    reach /= reach[-1]
    return reach
