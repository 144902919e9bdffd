"""The checks that Great Expectations runs: those of the column declarations, and the user's own."""

import logging
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Bools, Ints
from ..ingest.records import Records
from ..portfolio.wording import blank_as_null
from ..schema.inputs import Column
from ..study.errors import InputError, did_you_mean
from ..study.privacy import switch_off_telemetry
from ..study.settings import Expectation
from .ledger import Ledger

# Great Expectations copies its columns several times, so long tables go through in slices.
_SLICE_ROWS = 2_000_000
_WANTED = {
    "date": "is no date. Write it as 2025-12-31.",
    "flag": "is neither yes nor no. Write 1 or 0.",
    "fraction": "is no number. Write a fraction such as 0.03, or 3%.",
}


def check_declared(ledger: Ledger) -> None:
    """Set aside the rows that cannot be read, lack a value or pass a limit."""
    records = ledger.records
    _unreadable(ledger)
    frame: dict[str, Any] = {}
    checks: list[tuple[str, dict[str, Any]]] = []
    faults: list[tuple[str, str, str]] = []
    for group in records.table.required:
        names = [name for name in group if name in records.given]
        if not records.table.column(names[0]).may_be_blank:
            blank = np.logical_and.reduce([records.blank(name) for name in names])
            frame[f"has {names[0]}"] = np.where(blank, np.float32("nan"), np.float32(1))
            checks.append(("expect_column_values_to_not_be_null", {"column": f"has {names[0]}"}))
            faults.append(("missing_value", names[0], "is blank. Fill it in."))
    for column in records.table.columns:
        if column.name in records.given and column.minimum is not None:
            frame[column.name] = records[column.name]
            limits = {"min_value": column.minimum, "max_value": column.maximum}
            checks.append(("expect_column_values_to_be_between", {"column": column.name, **limits}))
            faults.append(("out_of_range", column.name, _range_fault(column)))
            if column.whole:
                frame[f"part of {column.name}"] = records[column.name] % 1
                checks.append(
                    ("expect_column_values_to_be_between", {"column": f"part of {column.name}", "max_value": 0})
                )
                faults.append(("out_of_range", column.name, "is not a whole number. Round it."))
    failing = np.zeros((len(checks), len(records)), dtype=bool)
    for start in range(0, len(records), _SLICE_ROWS):
        part = pd.DataFrame({name: values[start : start + _SLICE_ROWS] for name, values in frame.items()}, copy=False)
        for mask, result in zip(failing, _validate(part, checks), strict=True):
            if result.result.get("unexpected_count") is None:
                raise RuntimeError(f"Great Expectations could not check {ledger.name}: {result.exception_info}")
            mask[start + _positions(result)] = True
    for mask, (rule, name, fault) in zip(failing, faults, strict=True):
        ledger.flag(rule, mask, name, fault)


def _range_fault(column: Column) -> str:
    hint = "Write a fraction: 0.03 is 3%." if column.kind == "fraction" else "Correct it."
    if column.kind == "amount":
        return f"is {'negative or ' if column.minimum == 0 else ''}beyond {column.maximum:g}. {hint}"
    return f"is not between {column.minimum:g} and {column.maximum:g}. {hint}"


def _unreadable(ledger: Ledger) -> None:
    records = ledger.records
    ragged = np.concatenate([np.isin(part.cells.rows, part.cells.ragged) for part in records.parts])
    ledger.flag(
        "unreadable",
        ragged,
        None,
        "it has more or fewer cells than the header. Put quotes around a cell that holds the separator.",
    )
    for column in records.table.columns:
        pieces = [
            part.typed.unreadable.get(column.name, np.zeros(len(part.cells.rows), dtype=bool)) for part in records.parts
        ]
        mask: Bools = np.concatenate(pieces)
        for part, start in zip(records.parts, records.starts, strict=False):
            for (name, position), why in part.typed.why.items():
                if name == column.name:
                    ledger.flag(
                        "unreadable", np.arange(len(mask)) == start + position, name, f"is no fuzzy number: {why}."
                    )
        ledger.flag("unreadable", mask, column.name, _WANTED.get(column.kind, "is no number. Write it as 1234.50."))


def check_users(ledger: Ledger, expectations: list[Expectation]) -> None:
    """Run the study file's expectations on the rows still in use."""
    expectations = [expectation for expectation in expectations if expectation.table == ledger.name]
    if not expectations:
        return
    rows = np.flatnonzero(ledger.alive)
    frame = _frame(ledger.records).iloc[rows].reset_index(drop=True)
    for expectation in expectations:
        for key, name in expectation.kwargs.items():
            if key in ("column", "column_A", "column_B") and name not in frame:
                raise InputError(
                    f"gate.expectations: {ledger.name} has no column {name!r}.{did_you_mean(str(name), frame.columns)}"
                )
    for expectation, result in zip(
        expectations, _validate(frame, [(e.type, e.kwargs) for e in expectations]), strict=True
    ):
        for fault in _exceptions(result.exception_info):
            raise InputError(f"gate.expectations: {expectation.type} cannot run on {ledger.name}: {fault}")
        if result.success:
            continue
        arguments = ", ".join(f"{key} = {value}" for key, value in expectation.kwargs.items())
        fault = f"fails {expectation.type} ({arguments})"
        if len(_positions(result)):
            mask = np.zeros(len(ledger.alive), dtype=bool)
            mask[rows[_positions(result)]] = True
            column = expectation.kwargs.get("column")
            column = column if column in ledger.records.given else None
            ledger.flag(expectation.type, mask, column, f"{'' if column else 'it '}{fault}.", expectation.severity)
        else:
            seen = str(result.result.get("observed_value"))[:200]
            ledger.about_table(expectation.type, f"{ledger.name} {fault}: found {seen}.", expectation.severity)


def _frame(records: Records) -> pd.DataFrame:
    def plain(values: Any, may_be_numbers: bool) -> Any:
        if not isinstance(values, pa.ChunkedArray):
            return values
        values = blank_as_null(values)
        try:
            return values.cast(pa.float64() if may_be_numbers else pa.string()).to_pandas()
        except pa.ArrowInvalid:
            return values.to_pandas()

    others = records.other_columns()
    columns = {name: plain(others[name], True) for name in others.column_names}
    columns |= {name: plain(records[name], False) for name in records.given}
    if "year" in records.given:
        columns["year"] = pd.DatetimeIndex(records["year"]).year
    return pd.DataFrame(columns)


def _validate(frame: pd.DataFrame, checks: list[tuple[str, dict[str, Any]]]) -> list[Any]:
    """The results, in the order of `checks`."""
    switch_off_telemetry()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations as gx
        from great_expectations.data_context.types.base import ProgressBarsConfig

        for name in ("great_expectations", "great_expectations.data_context.types.base"):
            logging.getLogger(name).setLevel(logging.ERROR)
        context = gx.get_context(mode="ephemeral")  # never shared: that gives wrong counts
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("table")
        batch = asset.add_batch_definition_whole_dataframe("whole").get_batch({"dataframe": frame})
        built = [
            _expectation(gx, kind, {**arguments, "meta": {"at": at}}) for at, (kind, arguments) in enumerate(checks)
        ]
        suite = gx.ExpectationSuite("gate")
        suite.expectations = built  # the constructor would merge two that are alike
        results = batch.validate(
            suite, result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False}
        ).results
    return sorted(results, key=lambda result: result.expectation_config.meta["at"])


def _expectation(gx: Any, kind: str, arguments: dict[str, Any]) -> Any:
    known = {name.lower(): getattr(gx.expectations, name) for name in dir(gx.expectations) if name.startswith("Expect")}
    known = {name: cls for name, cls in known.items() if getattr(cls, "expectation_type", None)}
    cls = known.get(kind.replace("_", "").lower())
    if cls is None:
        near = did_you_mean(kind, (cls.expectation_type for cls in known.values()))
        raise InputError(f"gate.expectations: Great Expectations has no {kind!r}.{near}")
    try:
        return cls(**arguments)
    except (ValueError, TypeError, gx.exceptions.GreatExpectationsError) as error:
        raise InputError(f"gate.expectations: the kwargs of {kind} are wrong: {' '.join(str(error).split())}") from None


def _positions(result: Any) -> Ints:
    return np.array(result.result.get("unexpected_index_list") or [], dtype=np.int64)


def _exceptions(info: Any) -> Iterator[str]:
    for entry in [info] if "raised_exception" in info else info.values():
        if entry["raised_exception"]:
            yield str(entry["exception_message"])
