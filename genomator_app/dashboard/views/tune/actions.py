"""What a click or a key on Tune does to the visitor."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from genomator_app.dashboard.dials import dials_of
from genomator_app.dashboard.views.limits import first_limit
from genomator_app.dashboard.visitor import Visitor
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import metric_named
from genomator_core.search.fallbacks import stretch
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.verdict.limits import Limit

Action = Mapping[str, Any]

OPEN_DATA = "open data"


def choosing(settings: Genomator) -> Action:
    return {"kind": "dials", "dials": dials_of(settings)}


def _set_limit(visitor: Visitor, action: Action) -> None:
    """With no bound, the measure gets a first one."""
    metric, bound = metric_named(action["key"]), action.get("bound")
    limit = first_limit(metric.key) if bound is None else Limit(metric.key, round(bound / metric.scale, 12))
    visitor.limits = tuple(({each.key: each for each in visitor.limits} | {limit.key: limit}).values())


def _keep_sites(visitor: Visitor, wanted: int) -> None:
    dataset = visitor.dataset
    if region := stretch(dataset.cohort.sites, wanted):
        visitor.use(dataset.filtered(replace(dataset.filters, region=region), Control()))
        visitor.messages.append(f"Only the region {region} is kept now. The Data page undoes that.")


def take(visitor: Visitor, action: Action) -> None:
    try:
        match action["kind"]:
            case "dials":
                visitor.set_dials(action["dials"])
            case "limit":
                _set_limit(visitor, action)
            case "drop limit":
                visitor.limits = tuple(limit for limit in visitor.limits if limit.key != action["key"])
            case "replacing":
                visitor.replacing = bool(action["on"])
            case "pin" if any(pin.settings == visitor.settings for pin in visitor.pins):
                visitor.pins = tuple(pin for pin in visitor.pins if pin.settings != visitor.settings)
            case "pin":
                visitor.pin("")
            case "fewer sites":
                _keep_sites(visitor, action["sites"])
            case "fallback" if (advice := visitor.survey.advice.get(visitor.brief)) and advice.found.fallback:
                visitor.take(advice.found.fallback, advice.dataset)
    except InputError as error:
        visitor.messages.append(str(error))
