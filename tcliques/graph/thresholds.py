"""When a pair's contacts within the window reach a threshold, by number or by summed weight.

A contact adds its weight when it enters the window and takes it back when it leaves, so one running
sum over those events gives every window's total. Events sit on half steps, 2s for instant s and
2s + 1 for the open gap after it, because in continuous time a contact leaves just after t + Δ.

Under --once-per, a contact also leaves as soon as the pair's next one of the same place or bin
enters, so that each of those counts once.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from tcliques.core.edges import WEIGHT_SCALE, Edges
from tcliques.core.intervals import Keyed
from tcliques.graph.model import Model
from tcliques.tools.arrays import Ints, Mask, group_ends, group_starts, order_by

# Sums are kept in digits of this base, so that billions of rows cannot overflow one.
_BASE = 10**9


def threshold_links(
    kind: type[Keyed], keys: tuple[Ints, Ints], edges: Edges, model: Model
) -> Keyed:
    """Return the links that the edges make if those with the same two `keys` count together.

    The keys are usually the two vertices.
    """
    if not len(edges):
        return kind.none()
    leave = 2 * (edges.t + model.delta) + 1 + model.slack
    if model.once_per is not None:
        alike = *keys, model.counted_once(edges)
        order = order_by(*alike, edges.t)
        later = np.flatnonzero(~group_starts(*(key[order] for key in alike)))
        earlier = order[later - 1]
        leave[earlier] = np.minimum(leave[earlier], 2 * edges.t[order[later]])
    at = np.concatenate([2 * edges.t, leave])
    u, v = (np.tile(key, 2) for key in keys)
    order = order_by(u, v, at)
    u, v, at = u[order], v[order], at[order]
    settled = group_ends(group_starts(u, v, at))
    reached = _reaches(edges, model, order, settled)
    u, v, at = u[settled], v[settled], at[settled]
    # Each pair's sum ends at zero, below the threshold, so rises and falls alternate.
    changes = np.flatnonzero(np.diff(reached, prepend=False))
    rises, falls = changes[::2], changes[1::2]
    links = kind.of(u[rises], v[rises], (at[rises] + 1) >> 1, (at[falls] - 1) >> 1)
    return links[links.begin <= links.end]


def _reaches(edges: Edges, model: Model, order: Ints, settled: Mask) -> Mask:
    """Say whether the running sum is at least γ after each settled event, by long subtraction."""
    whole, fraction = divmod(int(Fraction(str(model.gamma)) * WEIGHT_SCALE), WEIGHT_SCALE)
    needed = [*divmod(whole, _BASE), *divmod(fraction, _BASE)]
    if model.weighted and edges.weight_whole is not None and edges.weight_fraction is not None:
        digits = [*np.divmod(edges.weight_whole, _BASE), *np.divmod(edges.weight_fraction, _BASE)]
    else:
        digits, needed = [np.ones(len(edges), np.int64)], [whole]
    surplus = np.zeros(np.count_nonzero(settled), np.int64)
    for digit, need in zip(digits[::-1], needed[::-1], strict=True):
        surplus = surplus // _BASE - need
        if digit.any():
            surplus += np.cumsum(np.concatenate([digit, -digit])[order])[settled]
    return surplus >= 0
