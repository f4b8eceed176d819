"""Small temporal graphs that sit on the boundaries."""

import random
from decimal import Decimal
from itertools import pairwise

from hypothesis import strategies as st
from oracle import Case

WEIGHTS = [Decimal(text) for text in ("0.1", "0.2", "0.3", "1", "2", "-0.1", "-1", "0")]


@st.composite
def cases(draw, kinds=("plain", "plain", "gamma", "weight", "end"), min_sizes=(1, 2, 2, 3, 4)):
    kind = draw(st.sampled_from(kinds))
    delta = draw(st.sampled_from([0, 1, 1, 2, 3, 5, 30]))
    names = "abcdef"[: draw(st.integers(2, 6 if kind == "plain" else 4))]
    width = draw(st.sampled_from([0, 2, 6, 14, 24]))
    origin = draw(st.sampled_from([0, -7, -40, 100]))
    rng = draw(st.randoms(use_true_random=True))
    rows = []
    for _ in range(draw(st.sampled_from([1, 3, 8, 15, 30]))):
        pair, t = rng.sample(names, 2), origin + rng.randint(0, width)
        for _ in range(rng.choice([1, 1, 2, 3])):
            extra = {"weight": [rng.choice(WEIGHTS)], "end": [t + rng.choice([0, 0, 1, 3, 12])]}
            rows.append((t, *pair, *extra.get(kind, [])))
            t += rng.choice([0, 1, delta, delta + 1, delta + 2]) % 9
    rng.shuffle(rows)
    a = origin + rng.randint(-4, width)
    gammas = {"gamma": [1, 2, 3], "weight": [None, 1, Decimal("0.3"), Decimal("0.6"), 2]}
    return Case(
        tuple(rows),
        delta,
        draw(st.sampled_from(["discrete", "continuous"])),
        draw(st.sampled_from(["padded", "data", (a, a + rng.randint(0, width + 8))])),
        draw(st.sampled_from(min_sizes)),
        rng.choice(gammas.get(kind, [None])),
        kind if kind in ("weight", "end") else None,
    )


@st.composite
def splits(draw, rows):
    """The rows in a few parts: in time order, nearly so, or in any order."""
    rng = draw(st.randoms(use_true_random=True))
    disorder = draw(st.sampled_from([0, 3, 1000]))
    rows = sorted(rows, key=lambda row: row[0] + rng.uniform(0, disorder))
    cuts = sorted(
        {0, len(rows), *(rng.randint(0, len(rows)) for _ in range(draw(st.integers(1, 5))))}
    )
    return [rows[a:b] for a, b in pairwise(cuts)]


def random_rows(seed, vertices, edges, width):
    rng = random.Random(seed)
    names = [f"v{n}" for n in range(vertices)]
    return [(rng.randrange(width), *rng.sample(names, 2)) for _ in range(edges)]
