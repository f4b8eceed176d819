"""Choosing the picture that suits a selection, drawing it, and saying in words what it shows."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tcliques.answers.captions import (
    choice_in_words,
    choice_of_page,
    padding_in_words,
    provenance,
    rule_in_words,
)
from tcliques.answers.choosing import selected
from tcliques.answers.page_data import PageData, as_observed
from tcliques.answers.percolation import ChosenCommunities
from tcliques.answers.picture_data import PictureData
from tcliques.answers.result_files import attributes_in_words, holding
from tcliques.answers.whereabouts import rule_of_fixes
from tcliques.core.batches import by_name
from tcliques.core.choices import PlotKind
from tcliques.notices import observer
from tcliques.notices.errors import Error, UsageError
from tcliques.notices.number_text import counted
from tcliques.options.filters import Filter
from tcliques.output.figures import (
    membership,
    mix,
    overview,
    roster,
    stream,
    timeline,
    track_map,
)
from tcliques.output.figures.canvas import drawing
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.page.html_page import write_page
from tcliques.output.figures.paper import Paper
from tcliques.output.figures.subjects import Attribute, Contacts, Meetings
from tcliques.search.criteria import Criteria
from tcliques.store.cliques.selection import Selection

# How many cliques, vertices and contacts a link stream shows well, and how many it shows at all.
_LEGIBLE = (60, 40, 5_000)
_DRAWABLE = (1_000, 200, 100_000)
_MOST_GROUPS = 60  # rows of a timeline
_MAIN_GROUPS = 30  # and its rows when there are more
_MOST_MIXES = 25
_MOST_LINES, _MOST_FIXES = 5_000, 300_000  # on a map
_MEASURES = {
    "cliques": "cliques",
    "contacts": "contacts",
    "days": "days with a contact",
    "duration": "time together",
    "size": "members",
    "volume": "time together, summed over their pairs",
}
Drawn = tuple[Figure, str]


def of_cliques(
    store: Path, wanted: Filter, kind: PlotKind, paper: Paper, title: str | None
) -> Drawn:
    """Draw the cliques, and return the figure with words for what it shows."""
    with selected(store, wanted) as selection:
        observer.current().phase("Drawing")
        artist = _Artist(selection, paper, title)
        if kind == "auto":
            return artist.fitting()
        return {
            "stream": artist.stream,
            "timeline": artist.timeline,
            "overview": artist.overview,
            "mix": artist.mix,
            "map": artist.map,
        }[kind]()


def of_page(store: Path, wanted: Filter, paper: Paper, title: str | None) -> Drawn:
    """Write the page. The figure that goes with it is the timeline of its first rows."""
    assert paper.path
    with selected(store, as_observed(wanted)) as selection:
        observer.current().phase("Drawing")
        if not (data := PageData(selection)).total:
            raise Error(
                "No clique matches, so there is nothing to draw.",
                "Loosen the filters. A page goes by each clique's first and last contact.",
            )
        graph, criteria, run = selection.graph, selection.criteria, selection.run
        model, min_size = run.parameters.model, run.parameters.min_size
        clock = Clock.of(selection.axis, criteria.outline.first, criteria.outline.last, model.delta)
        if title is None:
            title = f"Who was in touch, and when, Δ = {clock.length(model.delta, parts=5)}"
        choice = choice_of_page(criteria, clock, run)
        setting, has_rows = data.setting(clock), graph.kept is not None
        count = write_page(
            paper.path,
            title,
            choice,
            provenance(criteria, model, min_size, clock),
            setting,
            data.largest,
            data.rows_of_largest if has_rows else None,
        )
        rows = PictureData(data.leading(count)).main_groups(_MAIN_GROUPS)
        attribute = next(iter(setting.attributes), None)
    note = f"In a clique, {rule_in_words(model, clock)}.{padding_in_words(model, criteria.wanted)}"
    with drawing(replace(paper, path=None, format="png"), title, f"{note} {choice}") as sheet:
        timeline.draw(sheet, clock, rows, attribute)
    noun = counted(data.total, "maximal Δ-clique")
    noun = noun if count == data.total else f"the {count:,} largest of {noun}"
    extras = ["their contacts", "their first kept rows"] if has_rows else ["their contacts"]
    return sheet.figure, holding(noun, [*extras, *attributes_in_words(criteria.attributes)])


def of_group_sums(store: Path, wanted: Filter, paper: Paper, title: str | None) -> Drawn:
    """Draw the groups that come first in a sum by group. The order and the limit are theirs."""
    cliques = replace(wanted, sort=None, reverse=False, limit=None, distinct=False)
    with selected(store, cliques) as selection:
        observer.current().phase("Drawing")
        limit = _MAIN_GROUPS if wanted.limit is None else wanted.limit
        return _Artist(selection, paper, title).groups(replace(wanted, limit=limit))


def of_communities(chosen: ChosenCommunities, paper: Paper, title: str | None) -> Drawn:
    observer.current().phase("Drawing")
    found, criteria, model = chosen.found, chosen.criteria, chosen.model
    names, attribute = criteria.graph.names.to_pylist(), attribute_of(criteria)
    if not len(found.spells):
        raise Error(
            f"No {chosen.k}-community matches, so there is nothing to draw.",
            "Loosen the filters, or try a smaller k or a larger `--delta`.",
        )
    spells = replace(found.spells, community=found.ids[found.spells.community])
    spells = membership.main_ones(spells)
    count, total = len(np.unique(spells.community)), found.batch.count
    clock = Clock.of(chosen.axis, criteria.outline.first, criteria.outline.last, model.delta)
    noun = counted(total, "community", "communities")
    noun = noun if count == total else f"{count:,} of {noun}"
    note = (
        f"{chosen.in_words} In a clique, {rule_in_words(model, clock)}."
        + padding_in_words(model, criteria.wanted)
        + choice_in_words(criteria, clock, 0)
    )
    if count < total:
        note += " Those with the most time of members are drawn, as far as they fit."
    if title is None:
        title = f"Who is in {noun}, k = {chosen.k}, Δ = {clock.length(model.delta, parts=5)}"
    with drawing(paper, title, note) as sheet:
        membership.draw(sheet, clock, spells, names, attribute)
    return sheet.figure, noun


class _Artist:
    def __init__(self, selection: Selection, paper: Paper, title: str | None) -> None:
        self._graph, self._paper, self._title = selection.graph, paper, title
        self._selection, self._attribute = selection, attribute_of(selection.criteria)
        self._chosen = PictureData(selection)
        if not self._chosen.count:
            raise Error("No clique matches, so there is nothing to draw.", "Loosen the filters.")
        model, outline = selection.run.parameters.model, selection.criteria.outline
        self._clock = Clock.of(selection.axis, outline.first, outline.last, model.delta)
        self._noun = counted(self._chosen.count, "maximal Δ-clique")
        self._delta = f"Δ = {self._clock.length(model.delta, parts=5)}"
        self._note = f"In a clique, {rule_in_words(model, self._clock)}."
        self._padding = padding_in_words(model, selection.wanted)
        self._note += self._padding
        self._note += choice_in_words(
            selection.criteria, self._clock, selection.run.parameters.min_size
        )

    def _words(self, subject: str, remark: str = "") -> tuple[str, str]:
        title = f"{subject}, {self._delta}" if self._title is None else self._title
        return title, f"{self._note} {remark}".strip()

    def fitting(self) -> Drawn:
        parts = self._stream_parts(*_LEGIBLE)
        if parts and stream.shows_well(self._clock, *parts):
            return self.stream(parts)
        if self._chosen.count == 1 and len((clique := self._chosen.meetings()).members[0]) > 1:
            return self.roster(clique)
        # An overview names nobody, which is of no use to someone who has asked for certain cliques.
        if self._is_filtered or not self._chosen.has_more_groups_than(_MOST_GROUPS):
            return self.timeline()
        return self.overview()

    @property
    def _is_filtered(self) -> bool:
        return bool(replace(self._selection.wanted, attribute=None, run=None, delta=None).given())

    def _stream_parts(
        self, cliques: int, vertices: int, contacts: int
    ) -> tuple[Meetings, Contacts] | None:
        if self._chosen.count > cliques:
            return None
        found = self._chosen.meetings()
        if len({name for members in found.members for name in members}) > vertices:
            return None
        # With a filter, contacts outside the cliques were not asked for.
        few = 0 if self._selection.wanted.chooses else stream.FEW_CONTACTS
        edges = self._chosen.contacts(found, few)
        return (found, edges) if len(edges.pairs) <= contacts else None

    def stream(self, parts: tuple[Meetings, Contacts] | None = None) -> Drawn:
        if not (parts := parts or self._stream_parts(*_DRAWABLE)):
            raise Error(
                "A link stream can show at most {:,} cliques, {:,} vertices and {:,} contacts, "
                "and these cliques have more.".format(*_DRAWABLE),
                "Narrow them with `--vertex`, `--from`, `--to`, `--min-size` or `--limit`, or drop "
                "`--kind`.",
            )
        with drawing(self._paper, *self._words(f"{self._noun} with contacts")) as sheet:
            stream.draw(sheet, self._clock, *parts, self._attribute)
        return sheet.figure, f"the link stream with {self._noun}"

    def roster(self, clique: Meetings) -> Drawn:
        contacts, [record] = self._chosen.contacts(clique, 0), clique.records
        length = self._clock.length(record.last - record.first)
        remark = f"It has {counted(record.contacts, 'contact')}"
        if record.contacts:
            remark += f" within {length}"
        if record.places:
            remark += f", at {counted(len(record.places), 'place')}"
        subject = f"The {len(clique.members[0]):,} members of clique {clique.ids[0]}"
        with drawing(self._paper, *self._words(subject, f"{remark}.")) as sheet:
            roster.draw(sheet, self._clock, clique, contacts, self._attribute)
        return sheet.figure, f"the contacts of each member of clique {clique.ids[0]}"

    def groups(self, wanted: Filter) -> Drawn:
        cliques = self._chosen.listed_groups(wanted)
        if not 0 < (count := len(cliques.groups())) <= _DRAWABLE[1]:
            raise Error(
                f"A timeline shows 1 to {_DRAWABLE[1]} groups, and not {count:,}.",
                "Give another `--limit`.",
            )
        order = wanted.sort or ("volume" if wanted.distinct else "cliques")
        remark = f"These groups have the {'least' if wanted.reverse else 'most'} {_MEASURES[order]}"
        remark += "."
        if wanted.distinct:
            remark += " A group is left out if most of its members are in one above it."
        groups = counted(count, "group")
        words = self._words(f"When {groups} {'meets' if count == 1 else 'meet'}", remark)
        with drawing(self._paper, *words) as sheet:
            timeline.draw(sheet, self._clock, cliques, self._attribute, keep_order=True)
        return sheet.figure, f"a timeline of {groups} in {self._noun}"

    def timeline(self) -> Drawn:
        if self._chosen.has_more_groups_than(_MOST_GROUPS):
            cliques = self._chosen.main_groups(_MAIN_GROUPS)
            groups = f"the {counted(len(cliques.groups()), 'main group')}"
            remark = (
                f"Of {self._chosen.count:,} cliques, theirs are the largest and longest. A clique "
                "is passed over if most of its members are in a greater one at the same time."
            )
        else:
            cliques, remark = self._chosen.meetings("start"), ""
            groups = counted(len(cliques.groups()), "group")
        words = self._words(
            f"When {groups} {'meets' if len(cliques.groups()) == 1 else 'meet'}", remark
        )
        with drawing(self._paper, *words) as sheet:
            timeline.draw(sheet, self._clock, cliques, self._attribute)
        return sheet.figure, f"a timeline of {groups} in {self._noun}"

    def overview(self) -> Drawn:
        by_class = self._chosen.by_class(self._attribute) if self._attribute else None
        with drawing(self._paper, *self._words(f"{self._noun} over time")) as sheet:
            overview.draw(sheet, self._clock, self._chosen.by_size(), by_class)
        return sheet.figure, f"an overview of {self._noun}"

    def mix(self) -> Drawn:
        assert self._attribute
        name = self._attribute.name
        mixes, activity, count = self._chosen.mixes(self._graph.attributes[name], _MOST_MIXES)
        remark = ""
        if count > len(mixes):
            remark = f"Of {count:,} sets of values, these {len(mixes)} take the most time."
        subject = f"Which values of {name} meet in {self._noun}"
        with drawing(self._paper, *self._words(subject, remark)) as sheet:
            mix.draw(sheet, self._clock, mixes, activity, self._attribute)
        return sheet.figure, f"the mix of {name} in {self._noun}"

    def map(self) -> Drawn:
        degrees = rule_of_fixes(self._graph.outline, "A map").degrees
        if self._attribute:
            raise UsageError("A map is coloured by members.", "Drop `--attribute`.")
        lines, members, tracks, (first, last) = self._chosen.on_a_map(_MOST_LINES, _MOST_FIXES)
        remark = (
            "A line follows the centre of a clique's members. The tracks run from "
            f"{self._clock.moment(first)} to {self._clock.moment(last)}."
        )
        if len(members) < self._chosen.count:
            remark += f" Only the {len(members):,} largest and longest cliques are drawn."
        subject = f"Where {self._noun} {'was' if self._chosen.count == 1 else 'were'}"
        title, _ = self._words(subject)
        with drawing(
            self._paper, title, f"{self._note.replace(self._padding, '')} {remark}"
        ) as sheet:
            track_map.draw(sheet, lines, members, tracks, degrees)
        return sheet.figure, f"a map of {self._noun}"


def attribute_of(criteria: Criteria) -> Attribute | None:
    if (name := criteria.one_attribute("A picture")) is None:
        return None
    return Attribute(name, by_name(criteria.graph.names, criteria.attributes[name]))
