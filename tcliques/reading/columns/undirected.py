"""Refuses the readings of an undirected graph that depend on which end of an edge comes first.

NetworkX gives first the end that joined the graph first, however the edge was written.
"""

from __future__ import annotations

from collections.abc import Collection

from tcliques.notices.errors import UsageError
from tcliques.options.reading import ReadOptions
from tcliques.reading.columns.roles import Roles
from tcliques.reading.shapes.lists import NO_SPLIT

ENDS = frozenset({0, 1})  # the columns source and target


def check_symmetry(roles: Roles, tested: Collection[int], options: ReadOptions) -> None:
    """Stop if the ends are treated differently. `tested` has the columns of --where."""
    if culprit := _one_sided(roles, tested, options):
        raise UsageError(
            f"The graph is undirected, so either end of an edge may be its source, but {culprit} "
            "treats source and target differently.",
            "Build it as a DiGraph or MultiDiGraph, with each edge once and the right way round. "
            "Or put the two names in attributes of the edges, and name those instead.",
        )


def _one_sided(roles: Roles, tested: Collection[int], options: ReadOptions) -> str | None:
    if ENDS.intersection(tested):
        return "`--where`"
    if ENDS.isdisjoint(roles.values()):
        return None
    if {roles.get("u"), roles.get("v")} != ENDS:
        return "`--columns`"
    for role, column in roles.items():
        if role.startswith(("u.", "v.", "u+", "v+", "cc")) or (
            column in ENDS and role not in ("u", "v")
        ):
            return f"the role {role.partition('+')[0]}"
    if options.mutual is not None:
        return "`--mutual`"
    return None if options.split in (None, NO_SPLIT) else "`--split`"
