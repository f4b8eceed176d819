"""An outline as the JSON that a store keeps. Every released format must stay readable."""

from __future__ import annotations

from dataclasses import asdict, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any

from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import AtOnePlace, InReply, PairingRule, WithinRadius
from tcliques.time.timeaxis import TimeAxis

_OF_NO_RULE = {"together": None, "mutual": False, "radius": None, "degrees": False}


def to_json(outline: Outline) -> dict[str, Any]:
    stored: dict[str, Any] = {}
    for name in (field.name for field in fields(outline)):
        if name == "axis":
            stored[name] = asdict(outline.axis) | {"step": str(outline.axis.step)}
        elif name == "pairing":
            stored |= _OF_NO_RULE | _rule_to_json(outline.pairing)
        else:
            stored[name] = getattr(outline, name)
    return stored


def _rule_to_json(rule: PairingRule | None) -> dict[str, Any]:
    if rule is None:
        return {}
    stored = {"together": str(rule.together), "mutual": isinstance(rule, InReply)}
    if isinstance(rule, WithinRadius):
        return stored | {"radius": rule.radius, "degrees": rule.degrees}
    return stored


def from_json(stored: dict[str, Any]) -> Outline:
    plain = {name: value for name, value in stored.items() if name not in _OF_NO_RULE}
    plain["axis"] = TimeAxis(**stored["axis"] | {"step": Decimal(stored["axis"]["step"])})
    plain["marks"] = tuple(stored["marks"])
    plain["accepted"] = tuple(stored.get("accepted", ()))
    return Outline(**plain, pairing=_rule_from_json(_OF_NO_RULE | stored))


def _rule_from_json(stored: dict[str, Any]) -> PairingRule | None:
    if stored["together"] is None:
        return None
    together = Fraction(stored["together"])
    if stored["radius"] is not None:
        return WithinRadius(together, stored["radius"], stored["degrees"])
    return InReply(together) if stored["mutual"] else AtOnePlace(together)
