"""The one hash of sets of vertices.

Each vertex has two random words, and a set's hash is the exclusive or of those of its members. Two
sets share all 128 bits with a chance of 2⁻¹²⁸, so among 10¹² sets the chance of any collision is
below 10⁻¹⁴. Only both halves together may stand for a set. One half will do for a sieve or a tie.
"""

from __future__ import annotations

import numpy as np

from tcliques.tools.arrays import Ints
from tcliques.tools.digests import GOLDEN, scrambled


def words_of(vertices: Ints) -> Ints:
    """Return the two words of each vertex, as two rows."""
    places = 2 * vertices.astype(np.uint64) + np.array([[1], [2]], np.uint64)
    return scrambled(places * np.uint64(GOLDEN)).view(np.int64)


def set_hashes(offsets: Ints, members: Ints) -> Ints:
    """Return the two halves of the hash of each list of members, as two rows.

    >>> a, b, c = set_hashes(np.array([0, 2, 4, 6]), np.array([1, 2, 2, 1, 1, 3])).T.tolist()
    >>> a == b, a == c
    (True, False)
    """
    words = words_of(members)
    return np.bitwise_xor.reduceat(words, offsets[:-1], axis=1) if len(members) else words
