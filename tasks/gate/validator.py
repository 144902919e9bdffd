"""Run Great Expectations on a frame."""

import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...solvers.arrays import Ints
from ..study.errors import InputError, did_you_mean
from ..study.privacy import switch_off_telemetry

#: An expectation's type and its kwargs.
Check: TypeAlias = tuple[str, Mapping[str, object]]


@dataclass(frozen=True)
class Outcome:
    success: bool
    unexpected: Ints
    """The index of each row that is named."""
    judged: int | None
    """How many rows were judged one by one. None for an expectation about a column as a whole."""
    observed: object
    error: str | None
    """Why it could not run."""


def validate(frame: pd.DataFrame, checks: Sequence[Check]) -> list[Outcome]:
    """The outcomes, in the order of `checks`."""
    built = [expectation(kind, {**arguments, "meta": {"at": at}}) for at, (kind, arguments) in enumerate(checks)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        switch_off_telemetry()
        gx = _library()
        context = gx.get_context(mode="ephemeral")  # never shared: that gives wrong counts
        context.variables.progress_bars = gx.data_context.types.base.ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("table")
        batch = asset.add_batch_definition_whole_dataframe("whole").get_batch({"dataframe": frame})
        suite = gx.ExpectationSuite("gate")
        suite.expectations = built  # the constructor would merge two that are alike
        results = batch.validate(
            suite, result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False}
        ).results
    return [_outcome(result) for result in sorted(results, key=lambda result: result.expectation_config.meta["at"])]


def expectation_class(kind: str) -> Any:
    """Its `expectation_type` is `kind` as the library spells it."""
    registry = _library().expectations.registry
    known = {name.replace("_", ""): name for name in registry.list_registered_expectation_implementations()}
    if (name := known.get(kind.replace("_", "").lower())) is None:
        raise InputError(f"gate.expectations: Great Expectations has no {kind!r}.{did_you_mean(kind, known.values())}")
    return registry.get_expectation_impl(name)


def expectation(kind: str, arguments: Mapping[str, object]) -> Any:
    """The library's own object."""
    cls = expectation_class(kind)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return cls(**arguments)
    except (ValueError, TypeError, _library().exceptions.GreatExpectationsError) as error:
        raise InputError(f"gate.expectations: the kwargs of {kind} are wrong: {' '.join(str(error).split())}") from None


@cache
def _library() -> Any:
    """Imported when first needed, since that takes seconds."""
    switch_off_telemetry()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations as gx
    for name in ("great_expectations", "great_expectations.data_context.types.base"):
        logging.getLogger(name).setLevel(logging.ERROR)
    return gx


def _outcome(result: Any) -> Outcome:
    found = result.result
    is_by_row = found.get("unexpected_count") is not None
    return Outcome(
        success=bool(result.success),
        unexpected=np.array(found.get("unexpected_index_list") or [], dtype=np.int64),
        judged=found["element_count"] - (found.get("missing_count") or 0) if is_by_row else None,
        observed=found.get("observed_value"),
        error=next(_exceptions(result.exception_info), None),
    )


def _exceptions(info: Any) -> Iterator[str]:
    for entry in [info] if "raised_exception" in info else info.values():
        if entry["raised_exception"]:
            yield str(entry["exception_message"])
