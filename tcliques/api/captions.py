"""The sentences under a picture that say what its cliques are, and how they were chosen."""

from __future__ import annotations

from tcliques.core.number_text import counted
from tcliques.graph.model import Model
from tcliques.options.declaring import Heading, options_of
from tcliques.options.filters import Filter, listed
from tcliques.output.figures.clock import Clock
from tcliques.search.criteria import Criteria

_ORDERS = {
    "id": ("first", "last"),
    "start": ("earliest", "latest"),
    "end": ("first to end", "last to end"),
    "size": ("largest", "smallest"),
    "duration": ("longest", "shortest"),
    "volume": ("largest by duration times pairs", "smallest by duration times pairs"),
}


def rule_in_words(model: Model, clock: Clock) -> str:
    """Say what each pair of a clique must do."""
    window = f"in every window of {clock.length(model.delta, parts=5)}"
    window = window if model.delta else "at every instant"
    if model.gamma is None:
        return f"each pair of members is in contact {'at least once ' * bool(model.delta)}{window}"
    needs = (
        f"a weight of at least {model.gamma}"
        if model.weighted
        else f"{model.gamma} or more contacts"
    )
    return f"each pair of members has {needs} {window}"


def choice_in_words(criteria: Criteria, clock: Clock, min_size: int) -> str:
    """Say which filters were applied. One that has no phrase of its own is given as its flag."""
    wanted, phrases = criteria.wanted, _phrases(criteria, clock, min_size)
    for option in options_of(Filter):
        if option.heading is Heading.CHOOSING and option.name in wanted.given():
            phrases.setdefault(option.name, f"{option.flag} {getattr(wanted, option.name)}")
    text = "; ".join(filter(None, phrases.values()))
    return f" Chosen: {text}." if text else ""


def _phrases(criteria: Criteria, clock: Clock, min_size: int) -> dict[str, str]:
    """Return a phrase for each option, which is empty if there is nothing to say of it."""
    wanted, least = criteria.wanted, max(min_size, criteria.wanted.min_size or 0)
    phrases = {"id": "by id" * (wanted.id is not None)}
    phrases["min_size"] = f"{least} or more members" * (least > 2)
    if wanted.max_size is not None:
        phrases["max_size"] = f"at most {counted(wanted.max_size, 'member')}"
    for name, word in (("vertex", " and "), ("any_vertex", " or "), ("has", " and ")):
        if names := list(map(str, listed(getattr(wanted, name)))):
            phrases[name] = "with " + word.join(names[:6] + ["others"] * (len(names) > 6))
    if wanted.min_duration is not None:
        length = clock.length(criteria.least["duration"], parts=5)
        phrases["min_duration"] = f"lasting {length} or more"
    times = {"at": criteria.at, "start": criteria.start, "end": criteria.end}
    for word, (name, time) in zip(("at", "from", "until"), times.items(), strict=True):
        phrases[name] = "" if time is None else f"{word} {clock.moment(int(time))}"
    phrases["on"] = ""  # it is the range above
    phrases["within"] = "wholly inside that range" * wanted.within
    phrases["covering"] = "lasting through that whole range" * wanted.covering
    phrases["clip"] = "intervals cut to that range" * wanted.clip
    phrases["distinct"] = "no near repeats" * wanted.distinct
    if wanted.limit is not None:
        phrases["limit"] = f"the {wanted.limit:,} {_ORDERS[wanted.order][wanted.reverse]}"
    return phrases
