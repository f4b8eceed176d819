"""Where cliques of fixes were: the centre of each, and the line that its centre took."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from tcliques.answers.behind import contacts_of
from tcliques.contacts.fixes import in_space, on_the_ground
from tcliques.contacts.support import Ties, supporting
from tcliques.core.batches import Batch
from tcliques.core.unpaired import Fixes
from tcliques.graph.contact_index import ContactIndex
from tcliques.graph.observed import observe_cliques
from tcliques.graph.outline import Graph, Outline
from tcliques.graph.pairing_rule import WithinRadius
from tcliques.notices.errors import UsageError
from tcliques.output.lines import Lines
from tcliques.tools.arrays import Floats, Ints, group_starts, in_runs, numbered, offsets_of

_CONTACTS_AT_ONCE = 1 << 20
_DECIMALS = {True: 7, False: 9}  # by whether they are degrees; more would show only rounding


def rule_of_fixes(outline: Outline, what: str) -> WithinRadius:
    """Return the rule by which a graph's fixes are paired, or refuse `what` needs them."""
    if not isinstance(outline.pairing, WithinRadius):
        raise UsageError(
            f"{what} shows positions, and these contacts have none.",
            "Load fixes with the roles lon and lat.",
        )
    return outline.pairing


class Whereabouts:
    """The fixes behind some cliques, whose contacts are in the `index`."""

    def __init__(self, graph: Graph, index: ContactIndex, cliques: Batch) -> None:
        self._graph, self._index, self._cliques = graph, index, cliques
        self._degrees = rule_of_fixes(graph.outline, "This").degrees

    def _parts(self) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
        """Yield a clique, the time of one of its contacts, and a fix that supports that contact.

        The fixes are rows of the points that come last. All of a clique comes in one part.
        """
        index, cliques = self._index, self._cliques
        for rows in in_runs(observe_cliques(index, cliques)[0].contacts, _CONTACTS_AT_ONCE):
            if not len(of_cliques := Ties.gathered(contacts_of(index, cliques.take(rows)))):
                continue
            used, places = np.unique(of_cliques.item, return_inverse=True)
            fixes, of_contacts = supporting(self._graph, index.edges[used])
            assert isinstance(fixes, Fixes)
            ties = Ties(np.arange(len(places)), places).followed_by(of_contacts)
            met = of_cliques[ties.owner]
            yield (
                rows[met.owner],
                index.edges.t[met.item],
                ties.item,
                in_space(fixes, self._degrees),
            )

    def _means(self, groups: Ints, fixes: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Return the mean of the different fixes of each group. The groups count from 0."""
        ties = Ties(groups, fixes).distinct()
        firsts = np.flatnonzero(group_starts(ties.owner))
        means = np.add.reduceat(points[ties.item], firsts) / np.bincount(ties.owner)[:, None]
        x, y = on_the_ground(means, self._degrees)
        return x.round(_DECIMALS[self._degrees]) + 0.0, y.round(_DECIMALS[self._degrees]) + 0.0

    def centres(self) -> dict[str, pa.Array]:
        """Return the two columns that --contacts adds, which are null with no contact."""
        found = np.full((2, self._cliques.count), np.nan)
        for clique, _, fix, points in self._parts():
            groups, examples = numbered(clique)
            found[:, clique[examples]] = self._means(groups, fix, points)
        columns = (pa.array(side, mask=np.isnan(side)) for side in found)
        return dict(zip(centre_names(self._degrees), columns, strict=True))

    def lines(self) -> Lines:
        """Return for each clique the centre at each time at which it has a contact."""
        sizes, xs, ys = np.zeros(self._cliques.count, np.int64), [np.empty(0)], [np.empty(0)]
        for clique, t, fix, points in self._parts():
            groups, examples = numbered(clique, t)
            x, y = self._means(groups, fix, points)
            moved = group_starts(clique[examples], x.view(np.int64), y.view(np.int64))
            np.add.at(sizes, clique[examples][moved], 1)
            xs.append(x[moved])
            ys.append(y[moved])
        return Lines(offsets_of(sizes), np.concatenate(xs), np.concatenate(ys))


def centre_names(degrees: bool) -> tuple[str, str]:
    return ("lon", "lat") if degrees else ("x", "y")
