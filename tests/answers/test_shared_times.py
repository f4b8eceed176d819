"""The times that pairs share, from masks, against listing the pairs of each clique."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from tcliques.answers.shared_times import shared_times
from tcliques.core.batches import Batch
from tcliques.core.packing import Packer
from tcliques.tools.arrays import offsets_of


@pytest.mark.parametrize(("vertices", "least", "most"), [(200, 1, 4), (12, 3, 10), (75, 70, 74)])
def test_the_counts_and_the_instants_of_each_pair(vertices, least, most):
    rng = random.Random(vertices)
    ends = sorted(rng.choices([3, 3, 3, 4, 9, 20], k=150))
    starts = [end - rng.randrange(4) for end in ends]
    lists = [sorted(rng.sample(range(vertices), rng.randint(least, most))) for _ in ends]
    members = offsets_of(np.array(list(map(len, lists)))), np.concatenate(lists).astype(np.int32)
    packed = Packer().pack(
        np.arange(150), Batch(150, 0, np.array(starts), np.array(ends), *members)
    )
    wanted = np.arange(vertices) % 7 == 0
    counts, instants = Counter(), set()
    for names, start, end in zip(lists, starts, ends, strict=True):
        for u, v in combinations(names, 2):
            if u % 7 == 0 or v % 7 == 0:
                counts[u, v] += 1
                instants.update((u, v, t) for t in range(start, end + 1))
    found, covered = Counter(), set()
    for pairs, cliques in shared_times(packed, wanted):
        columns = pairs.u, pairs.v, pairs.begin, pairs.end, cliques
        for u, v, begin, end, count in zip(*(c.tolist() for c in columns), strict=True):
            found[u, v] += count
            covered.update((u, v, t) for t in range(begin, end + 1))
    assert (found, covered) == (counts, instants)
