"""Settling the list of Δ that groups are tried at, and the occasion that must hold each of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta

from tcliques.graph.model import Model
from tcliques.graph.outline import Outline
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer
from tcliques.options.grouping import Recurring
from tcliques.options.searching import ModelOptions


def models_by_name(
    asked: Sequence[ModelOptions], outline: Outline, observer: Observer
) -> dict[str, Model]:
    """Return each model under its Δ as that was typed, which names its columns."""
    models: dict[str, Model] = {}
    for options in asked:
        model, name = Model.of(options, outline, observer), str(options.delta).replace(" ", "")
        if isinstance(options.delta, timedelta):
            name = replace(outline.axis, spoken=True).length_text(model.delta)
        for earlier, other in models.items():
            if other.delta == model.delta:
                raise UsageError(f"In `--delta`, {earlier} and {name} are one Δ.", "Drop one.")
        models[name] = model
    return models


def with_occasion(
    options: Recurring, default: str, models: Iterable[Model], outline: Outline
) -> Recurring:
    """Fill in the `default` of --per, unless it would cap a Δ."""
    if options.per is not None:
        return options
    widest = max(models, key=lambda model: model.delta)
    if widest.delta > outline.axis.length(default, "--per", outline.magnitude):
        delta = replace(widest.shown_on(outline.axis), spoken=True).length_text(widest.delta)
        raise UsageError(
            f"Δ = {delta} is longer than {default}, which is an occasion by default. A group meets "
            f"within one occasion, so the answer would be that for Δ = {default}.",
            "Give `--per` with a length of Δ or more"
            + (", or `--per place`." if outline.placed else "."),
        )
    return replace(options, per=default)
