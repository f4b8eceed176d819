"""Drawing the first rows of `groups`, with a column for each occasion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tcliques.analysis.groups.sets import Groups
from tcliques.answers.captions import choice_in_words, groups_in_words, rule_in_words
from tcliques.answers.recurring import GroupSearch
from tcliques.answers.register import register_of
from tcliques.answers.result_files import Picture
from tcliques.core.batches import by_name
from tcliques.notices import observer
from tcliques.notices.number_text import counted
from tcliques.output.figures import attendance
from tcliques.output.figures.canvas import drawing, say_empty
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.subjects import Attribute
from tcliques.search.criteria import Criteria

_USUAL_ROWS, _MOST_ROWS = 30, 200


def first_attribute(criteria: Criteria) -> Attribute | None:
    """Return what colours a picture, while a file beside it may have more attributes."""
    for name, values in criteria.attributes.items():
        return Attribute(name, by_name(criteria.graph.names, values))
    return None


def draw_register(search: GroupSearch, groups: Groups, picture: Picture) -> None:
    observer.current().phase("Drawing")
    criteria, model, wanted, options = search.criteria, search.model, search.wanted, search.options
    clock = Clock.of(search.axis, criteria.outline.first, criteria.outline.last, model.delta)
    count = min(len(groups), _USUAL_ROWS if wanted.limit is None else _MOST_ROWS)
    register = register_of(search, groups.take(np.arange(count)), clock) if count else None
    occasions = f"{register.noun}s" if register else ""
    unlimited = Criteria(replace(wanted, limit=None), search.graph, criteria.outline)
    note = groups_in_words(options, occasions)
    note += f" In a clique, {rule_in_words(model, clock)}.{choice_in_words(unlimited, clock, 0)}"
    if count and (count < len(groups) or count == wanted.limit):
        most = "fewest" if wanted.reverse else "most"
        order = {"size": "members", "contacts": "contacts"}.get(str(wanted.sort), occasions)
        among = "the groups" if len(groups) == wanted.limit else f"{len(groups):,} groups"
        note += f" Of {among}, these have the {most} {order}."
    picture.shows, title = counted(count, "group"), picture.title
    if title is None:
        where, meet = "Where" if options.per == "place" else "When", "meet" + "s" * (count == 1)
        title = f"{where} {picture.shows} {meet}, Δ = {clock.length(model.delta, parts=5)}"
    with drawing(picture.paper, title, note) as sheet:
        if register:
            attendance.draw(sheet, register, first_attribute(criteria))
        else:
            say_empty(sheet.figure.subplots(), "no group matches")
