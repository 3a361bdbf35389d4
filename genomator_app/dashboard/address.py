"""What the address bar holds beside the dials, so that a reload loses nothing in silence."""

from collections.abc import Mapping

from genomator_app.dashboard.hosting import HOSTING
from genomator_app.dashboard.visitor import Visitor
from genomator_core.support.errors import InputError
from genomator_core.verdict.limits import Limit, example_limits, strictest

_NO_LIMITS = "none"
_OWN_COHORT = {"cohort": "own"}  # never its name: addresses end up in logs and histories


def query_of(visitor: Visitor) -> dict[str, str]:
    query = visitor.dials.as_query()
    if visitor.limits != example_limits(visitor.dataset.cohort):
        query["limits"] = ",".join(f"{limit.key}:{limit.bound!r}" for limit in visitor.limits) or _NO_LIMITS
    if not visitor.replacing:
        query["replace"] = "0"
    if visitor.cohort_gone or visitor.dataset is not HOSTING.first_dataset():
        query |= _OWN_COHORT
    return query


def _limits(text: str) -> tuple[Limit, ...]:
    return () if text == _NO_LIMITS else strictest(Limit.parse(part.replace(":", "=")) for part in text.split(","))


def adopt_rules(visitor: Visitor, query: Mapping[str, str]) -> None:
    """The limits, and whether exposing genomes are replaced."""
    before = visitor.limits, visitor.replacing
    visitor.replacing = query.get("replace") != "0"
    usual = example_limits(visitor.dataset.cohort)
    try:
        visitor.limits = _limits(query["limits"]) if "limits" in query else usual
    except InputError as error:
        visitor.messages.append(f"The limits in this address were not used: set them again on the Tune page. {error}")
    visitor.edition += (visitor.limits, visitor.replacing) != before


def names_own_cohort(query: Mapping[str, str]) -> bool:
    return _OWN_COHORT.items() <= query.items()
