"""Portfolio-wide equipment replacement reviews. `docs/python.md` describes the interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .flows.direct import run_review
    from .flows.review import review_flow
    from .tasks.publish.results import Results, open_results
    from .tasks.study.errors import DeliveryError, EconlifeError, GateError, InputError

__all__ = [
    "DeliveryError",
    "EconlifeError",
    "GateError",
    "InputError",
    "Results",
    "open_results",
    "review_flow",
    "run_review",
]

# Imported on first use, since Prefect and pandas take seconds.
_HOMES = {
    "run_review": ".flows.direct",
    "review_flow": ".flows.review",
    "Results": ".tasks.publish.results",
    "open_results": ".tasks.publish.results",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, ".tasks.study.errors"), __name__), name)
