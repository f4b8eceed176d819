"""Listing k-communities."""

from __future__ import annotations

import pyarrow as pa

from tcliques.answers.glossary import Column
from tcliques.answers.percolation import ChosenCommunities, check_request
from tcliques.answers.result_files import Result, picture_file, result_file
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_plain_names, with_typed_names
from tcliques.graph.model import Model
from tcliques.jobs.inputs import Input, graph_of
from tcliques.options.filters import CommunityFilter
from tcliques.options.grouping import Percolating
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Filing, Naming, Plotting
from tcliques.options.searching import ModelOptions, Timeout
from tcliques.search.criteria import Criteria


@with_options
def communities(
    edges: object,
    model: ModelOptions,
    percolating: Percolating,
    *,
    wanted: CommunityFilter,
    search: Timeout,
    filing: Filing,
    plotting: Plotting,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Find the k-communities of `edges`: gatherings that people join and leave. Nothing is stored.

    A k-community is a connected set of Δ-cliques of `k` or more vertices, where two are adjacent
    if they share k - 1 members and a whole window. Its members are all of theirs. The ids follow
    the order of start. With `per_member` there is a row for each spell that a member spends in it.
    The filters choose among whole communities. After `timeout`, those so far come with a warning.
    `output` writes the rows to a file too, and `plot` draws who is in which community.

    >>> edges = [(1, "a", "b"), (1, "a", "c"), (2, "b", "c"), (4, "b", "d"), (4, "c", "d")]
    >>> communities(edges, delta=3)["members"].to_pylist()
    [['a', 'b', 'c', 'd']]
    >>> communities(edges, delta=2)["members"].to_pylist()
    [['a', 'b', 'c'], ['b', 'c', 'd']]
    >>> communities(edges, delta=3, per_member=True)["end_time"].to_pylist()
    [4, 5, 5, 5]
    """
    given = Input.of(edges, reading, resources)
    check_request(wanted, percolating.per_member)
    with (
        result_file(filing, given) as file,
        picture_file(plotting, filing.force, given) as picture,
        given.scratch() as scratch,
        graph_of(given, scratch) as graph,
    ):
        chosen = ChosenCommunities.find(
            Criteria(wanted, graph),
            Model.of(model, graph.outline, given.observer),
            percolating.k,
            scratch,
            given.observer,
            search.seconds,
        )
        table = with_plain_names(chosen.table(percolating.per_member))
        if file:
            notes = file.provenance(chosen.criteria, chosen.model)
            notes["Communities"] = chosen.in_words
            noun = ("spell", "spells") if percolating.per_member else ("community", "communities")
            columns = {"id": Column("The number of the community, in order of start.")}
            file.write(Result(table, noun, chosen.criteria, notes, columns))
        if picture:
            from tcliques.answers.pictures import of_communities

            _, picture.shows = of_communities(chosen, picture.paper, picture.title)
        column = "vertex" if percolating.per_member else "members"
        return with_typed_names(table, naming.typed_names and graph.outline.name_type, column)
