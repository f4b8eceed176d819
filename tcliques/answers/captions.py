"""The sentences under a picture that say what its cliques are, and how they were chosen."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

from tcliques.graph.model import Model
from tcliques.graph.outline import Graph
from tcliques.graph.pairing_rule import InReply, WithinRadius
from tcliques.notices.number_text import counted
from tcliques.options.declaring import Heading, listed, options_of
from tcliques.options.filters import OF_SUMS, Filter
from tcliques.options.grouping import Recurring
from tcliques.output.figures.clock import Clock
from tcliques.search.criteria import Criteria
from tcliques.store.runs import StoredRun
from tcliques.store.stored_graph import StoredGraph
from tcliques.time.time_text import UNIT_NAMES
from tcliques.time.timeaxis import TimeAxis

_MOST_SOURCES = 5
_ORDERS = {
    "id": ("first", "last"),
    "start": ("earliest", "latest"),
    "end": ("first to end", "last to end"),
    "size": ("largest", "smallest"),
    "duration": ("longest", "shortest"),
    "volume": ("largest and longest", "smallest and shortest"),
}
_SWITCHES = {
    "within": "wholly inside that range",
    "covering": "lasting through that whole range",
    "clip": "intervals cut to that range",
    "distinct": "no near repeats",
}


def rule_in_words(model: Model, clock: Clock) -> str:
    """Say what each pair of a clique must do."""
    window = f"in every window of {clock.length(model.delta, parts=5)}"
    window = window if model.delta else "at every instant"
    if model.gamma is None:
        often = f"at least once {window}" if model.delta else window
        return f"each pair of members is in contact {often}"
    if model.once_per is not None:
        where = f"at {model.gamma} or more places"
        if isinstance(model.once_per, int):
            where = f"in {model.gamma} or more periods of {clock.length(model.once_per, parts=5)}"
        return f"each pair of members has contacts {where} {window}"
    needs = (
        f"a weight of at least {model.gamma}"
        if model.weighted
        else f"{model.gamma} or more contacts"
    )
    return f"each pair of members has {needs} {window}"


def header_of(graph: Graph, *roles: str) -> str:
    """Return the headers that the input had for these roles, unless they are only our own words."""
    known = graph.origins.headers if isinstance(graph, StoredGraph) else {}
    headers = (known.get(role, role) for role in roles)
    return " and ".join(dict.fromkeys(header for header in headers if header not in roles))


def contact_in_words(graph: Graph, clock: Clock) -> str:
    """Say what a contact is, as a sentence."""
    outline = graph.outline
    rule, steps = outline.pairing, outline.together_steps
    names, place = header_of(graph, "u", "v", "members"), header_of(graph, "place")
    two = f"two names under {names}" if names else "two names"
    if rule is None:
        when = "for a stretch of time" if outline.lasting else "at one time"
        return f"A contact is a row of the input that joins {two} {when}."
    if isinstance(rule, InReply):
        before = f"at most {clock.length(steps, parts=5)} before" if steps else "at the same time"
        return f"A contact is a row between {two}, with one the other way {before}."
    apart = f"at most {clock.length(steps, parts=5)} apart" if steps else "at the same time"
    if isinstance(rule, WithinRadius):
        near = f"{rule.radius} {'m' if rule.degrees else 'units of x and y'}"
        return f"A contact is {two} with positions within {near} of each other, {apart}."
    where = f"with the same {place}" if place else "seen at one place"
    return f"A contact is {two} {where}, {apart}."


def groups_in_words(options: Recurring, occasions: str = "") -> str:
    """Say which sets are groups. `occasions` is the word for those, if there is a better one."""
    occasions = occasions or ("places" if options.per == "place" else f"periods of {options.per}")
    sets = "a set" if options.size is None else f"a set of {options.size}"
    text = (
        f"A group is {sets} that is a clique, whoever else is there, in the contacts of each of "
        f"{options.min_occasions} or more {occasions}."
    )
    if options.size is None:
        text += " It is left out if a larger group meets on all the same ones."
    return text


def padding_in_words(model: Model, wanted: Filter) -> str:
    if wanted.observed:
        return " A clique's time runs from its first contact to its last."
    return " An interval reaches up to Δ beyond the contacts at each end." if model.delta else ""


def provenance(
    criteria: Criteria,
    model: Model | None,
    min_size: int,
    clock: Clock | None = None,
    credits: Sequence[Sequence[str]] = (),
) -> dict[str, str]:
    """Say what a result rests on, for a reader who has nothing else.

    `clock` is the one by which the result gives its times, if that is not just the store's.
    `credits` names the input of a graph that is in no store.
    """
    graph, outline = criteria.graph, criteria.outline
    axis = clock.axis if clock else model.shown_on(outline.axis) if model else outline.axis
    on_a_clock = clock is not None and axis.seconds is not None
    clock = clock or Clock(replace(axis, unit=axis.unit or "s") if axis.spoken else axis)
    unit = UNIT_NAMES[axis.metadata["unit"]] if axis.metadata else "the unit of the input"
    times = "days, hours and minutes since stamp 0" if on_a_clock else f"numbers in {unit}"
    if axis.shown_as_dates:
        zone = axis.zone or axis.clocks
        if not zone and axis.kind == "zoned":
            zone = "UTC"
        times = f"dates in {zone}" if zone else "dates as the input gives them, with no zone"
    units = f"Times are {times}. Lengths that are plain numbers are in {unit}."
    if on_a_clock:
        units = f"Times are {times}" + (f", with {clock.assumed}." if clock.assumed else ".")
    notes = {"Source": _source_in_words(graph, credits), "Contacts": contact_in_words(graph, clock)}
    choice = choice_in_words(criteria, clock, min_size)
    if model:
        notes["Δ"] = (
            f"{clock.length(model.delta, parts=5)}.{padding_in_words(model, criteria.wanted)}"
        )
        notes["Model"] = (
            f"In a clique, {rule_in_words(model, clock)}. Time is {model.time_model}."
            f"{_lifetime_in_words(model, axis)}{choice}"
        )
    elif choice:
        notes["Filters"] = choice.strip()
    return notes | {"Units": units}


def _source_in_words(graph: Graph, credits: Sequence[Sequence[str]]) -> str:
    sources = [
        f"{name} with {shlex.join(map(_without_names, flags))}" if flags else name
        for name, *flags in (graph.origins.sources if isinstance(graph, StoredGraph) else credits)
    ]
    named = ", ".join(sources[:_MOST_SOURCES])
    if len(sources) > _MOST_SOURCES:
        named += f", and {len(sources) - _MOST_SOURCES:,} more"
    if isinstance(graph, StoredGraph):
        named += f"{', in ' if sources else ''}the store {graph.database.path.name}"
    return f"{named}: {graph.outline.edges:,} contacts among {graph.outline.vertices:,} names."


def _without_names(word: str) -> str:
    """Hide what a `--where` tests for equality with, since that may name anyone.

    >>> _without_names("who!=Zed"), _without_names("metres<=10")
    ('who!=…', 'metres<=10')
    """
    return re.sub(r"(?s)^([^<>=]*=).*", r"\1…", word)


def _lifetime_in_words(model: Model, axis: TimeAxis) -> str:
    if (text := model.lifetime_text(axis)) == "padded":
        return ""
    if text == "data":
        return " No clique reaches beyond the first or the last contact of all."
    return f" Only the time {text} counts."


def choice_in_words(criteria: Criteria, clock: Clock, min_size: int) -> str:
    """Say which filters were applied."""
    text = "; ".join(_applied(criteria, clock, min_size).values())
    return f" Chosen: {text}." if text else ""


def choice_of_page(criteria: Criteria, clock: Clock, run: StoredRun) -> str:
    """Say all that keeps cliques off a page, be it a filter of its own or of the run."""
    phrases = _applied(criteria, clock, run.parameters.min_size)
    phrases.pop("clip", None)
    if criteria.wanted.on is not None and clock.axis.shown_as_dates:
        phrases["start"] = f"on {clock.day(criteria.range[0])}"
        del phrases["end"]
    if run.parameters.min_size < 2:  # one member has no contact
        phrases.setdefault("min_size", "2 or more members")
    if run.checkpoint.excerpt:
        filters = run.parameters.filters
        # Every page is observed. Under other filters, the run's may name someone who is left out.
        if filters and replace(criteria.wanted, observed=False).chooses:
            filters = "filters"
        phrases["run"] = f"found with {filters}" if filters else "exported from another store"
    elif run.status != "finished":
        phrases["run"] = "found so far, by a search that is not complete"
    return f"Only some cliques: {'; '.join(phrases.values())}." if phrases else ""


def _applied(criteria: Criteria, clock: Clock, min_size: int) -> dict[str, str]:
    """Return a phrase for each filter. One that has none of its own is given as its flag."""
    wanted, phrases = criteria.wanted, _phrases(criteria, clock, min_size)
    for option in options_of(Filter):
        if option.heading is Heading.CHOOSING and option.name in wanted.given():
            phrases.setdefault(option.name, f"{option.flag} {getattr(wanted, option.name)}")
    return {name: phrase for name, phrase in phrases.items() if phrase}


def _phrases(criteria: Criteria, clock: Clock, min_size: int) -> dict[str, str]:
    """Return a phrase for each option, which is empty if there is nothing to say of it."""
    wanted, least = criteria.wanted, max(min_size, criteria.wanted.min_size or 0)
    phrases = {"id": "" if wanted.id is None else "by id"}
    phrases["min_size"] = f"{least} or more members" if least > 2 else ""
    if wanted.max_size is not None:
        phrases["max_size"] = f"at most {counted(wanted.max_size, 'member')}"
    for name, word in (("vertex", " and "), ("any_vertex", " or "), ("has", " and ")):
        if names := list(map(str, listed(getattr(wanted, name)))):
            shown = [*names[:6], "others"] if len(names) > 6 else names
            phrases[name] = f"with {word.join(shown)}"
    if places := list(map(str, listed(wanted.place))):
        phrases["place"] = "with a contact at " + " and at ".join(places)
    if wanted.min_duration is not None:
        length = clock.length(criteria.least["duration"], parts=5)
        phrases["min_duration"] = f"lasting {length} or more"
    times = {"at": criteria.at, "start": criteria.start, "end": criteria.end}
    for word, (name, time) in zip(("at", "from", "until"), times.items(), strict=True):
        phrases[name] = "" if time is None else f"{word} {clock.moment(int(time))}"
    phrases["on"] = phrases["observed"] = ""  # the range above, and the words on padding, say those
    phrases |= {name: phrase for name, phrase in _SWITCHES.items() if getattr(wanted, name)}
    if wanted.limit is not None and wanted.sort not in OF_SUMS:
        phrases["limit"] = f"the {wanted.limit:,} {_ORDERS[wanted.order][wanted.reverse]}"
    return phrases
