"""The main tables as a workbook."""

import datetime as dt
import traceback
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

import pyarrow as pa

from ..portfolio.wording import sign_of
from ..publish.results import Results, currency_of, read_table
from ..schema.results import RESULTS

_SHEETS = (
    "recommendations",
    "savings",
    "options",
    "capital_plan",
    "plan_years",
    "plan_departments",
    "budget_curve",
    "outlook",
    "commitments",
    "fund_charges",
    "fund_years",
    "class_summary",
    "scenarios",
    "changes",
    "quality_issues",
    "backtest",
)
#: Excel holds a million rows a sheet, but is of little use long before that.
MOST_ROWS = 200_000


def write_workbook(results: Results, file: Path) -> None:
    from xlsxwriter.exceptions import FileCreateError

    try:
        _write_sheets(results, file)
    except FileCreateError as error:  # XlsxWriter's wrapping of an OSError, such as a full disk
        fault = error.args[0]
        _close_archive(fault)
        raise fault from None


def _close_archive(fault: OSError) -> None:
    """XlsxWriter leaves its zip file open, which would fail again when collected, and print a traceback."""
    for frame, _ in traceback.walk_tb(fault.__traceback__):
        for value in frame.f_locals.values():
            if isinstance(value, ZipFile):
                with suppress(OSError, ValueError):
                    value.close()


def _write_sheets(results: Results, file: Path) -> None:
    import xlsxwriter

    # Text must stay text: an asset named =1+1 is no formula.
    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "tmpdir": file.parent,
    }
    sign = sign_of(currency_of(results)).replace('"', "")
    money_format = f'"{sign}"#,##0' if sign else "#,##0"
    with xlsxwriter.Workbook(file, options) as book:
        bold, money, day = (
            book.add_format(style)
            for style in ({"bold": True}, {"num_format": money_format}, {"num_format": "yyyy-mm-dd"})
        )
        decimal = book.add_format({"num_format": "0.00#"})
        styles = {"real": money, "nominal": money, "float": decimal, "date": day}
        for name in _SHEETS:
            table, sheet = (read_table(results, name).drop_columns(["run_id", "as_of"]), book.add_worksheet(name))
            kinds = {field.name: field.kind for field in RESULTS[name].fields}
            formats = [styles.get(kinds.get(column, "text")) for column in table.column_names]
            for at, column in enumerate(table.column_names):
                sheet.set_column(at, at, 100 if column in ("reason", "message") else max(len(column) + 3, 14))
                sheet.write_string(0, at, column, bold)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, min(len(table), MOST_ROWS), len(formats) - 1)
            for number, row in enumerate(_rows(table[:MOST_ROWS]), 1):
                for at, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(number, at, value)
                    elif isinstance(value, dt.date) and value.year < 1900:
                        sheet.write_string(number, at, value.isoformat())
                    elif value is not None:
                        sheet.write(number, at, value, formats[at])
            if len(table) > MOST_ROWS:
                sheet.write_string(
                    MOST_ROWS + 1, 0, f"{len(table) - MOST_ROWS:,} more rows are in {name}.parquet", bold
                )


def _rows(table: pa.Table) -> Iterator[tuple[object, ...]]:
    for batch in table.to_batches(10_000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
