"""An inflation series of any frequency, as one rate a year."""

import datetime as dt

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ..ingest.dates import Precision
from ..portfolio.timeline import DAY, end_of, in_years
from ..study.errors import InputError
from ..study.settings import InflationSource
from .ledger import Ledger
from .repeats import codes, one_row_each
from .rule_lists import apply_row_rules


def leave_out_blank_periods(ledger: Ledger) -> None:
    """Publishers list periods for which they have no figure."""
    batch = ledger.whole()
    unreadable = np.logical_or.reduce([batch.rows.unreadable(name) for name in ledger.records.table.names])
    blank = np.logical_and.reduce([batch.rows.blank(unit) for unit in ("index", "rate", "percent")])
    batch.leave_out(blank & ~unreadable, "no figure published")


def check_inflation(ledger: Ledger, as_of: dt.date) -> dict[int, float]:
    """By year: the rise of its mean price level over the year before, as a fraction."""
    records, source = ledger.records, ledger.records.source
    assert isinstance(source, InflationSource)
    units = [unit for unit in ("index", "rate", "percent") if unit in records.given]
    if len(units) > 1 or {"date", "year"} <= records.given:
        raise InputError("The files of inputs.inflation differ in unit or layout. Give one series.")
    unit, column = units[0], "date" if "date" in records.given else "year"
    batch = ledger.whole()
    days, precision, value = batch.rows.days(column), batch.rows.precision(column), batch.rows.numbers(unit)
    time = in_years(days)
    batch.leave_out(
        np.where(precision >= Precision.YEAR, np.floor(time), time) >= end_of(as_of) - DAY / 2, "after as_of"
    )
    apply_row_rules(ledger)
    one_row_each(batch, [codes(days), precision], [value], unit, "period (pick one series with `where`)")
    frame = pd.DataFrame({"time": time, "precision": precision, "value": value / (100 if unit == "percent" else 1)})
    frame = frame[batch.alive].sort_values(["time", "precision"])
    frame["year"], frame["month"] = frame["time"].astype(int), (frame["time"] % 1 * 12 + 1e-6).astype(int)
    rates: dict[int, float] = {}
    # Yearly figures override quarterly ones, and those monthly ones.
    for _, rows in frame.groupby("precision"):
        grid = rows.pivot_table(index="year", columns="month", values="value")
        if unit == "index":
            rates |= _from_levels(grid)
        elif grid.notna().sum(axis=1).max() == 1 or _is_year_on_year(rows, frame, source, records.parts[0].name):
            rates |= {int(year): float(rate) for year, rate in zip(grid.index, grid.mean(axis=1), strict=True)}
        else:
            rates |= _from_levels(_chained(rows))
    for year, rate in rates.items():
        if unit == "index" and (rate < -0.3 or (rate > 3 and np.median(list(rates.values())) < 0.2)):
            message = f"The price index moves by {rate:.0%} in {year}, as if its base changed. Use one unbroken series."
            ledger.about_table("unit_change", message)
    if batch.alive.any() and not rates:
        ledger.about_table("empty_table", "The price index covers one year, which gives no rate. Add the years before.")
    return dict(sorted(rates.items()))


def _from_levels(grid: pd.DataFrame) -> dict[int, float]:
    """Compare the months that both years have, so that a part year is not set against a whole one."""
    rates: dict[int, float] = {}
    years, months, levels = (grid.index.to_numpy(), grid.columns.to_numpy(dtype=float), grid.to_numpy(dtype=float))
    for at in range(1, len(years)):
        before, after = ~np.isnan(levels[at - 1]), ~np.isnan(levels[at])
        if np.any(before & after):
            before = after = before & after
        apart = years[at] - years[at - 1] + (months[after].mean() - months[before].mean()) / 12
        rate = (levels[at, after].mean() / levels[at - 1, before].mean()) ** (1 / apart) - 1
        rates |= dict.fromkeys(range(years[at - 1] + 1, years[at] + 1), float(rate))
    return rates


def _chained(rows: pd.DataFrame) -> pd.DataFrame:
    """Levels from changes on the period before. A missing period takes its neighbours' change."""
    month = (rows["year"] * 12 + rows["month"]).to_numpy()
    every = np.arange(month[0], month[-1] + 1, max(int(np.diff(month).min()), 1))
    level: Floats = np.cumprod(1 + np.interp(every, month, rows["value"].to_numpy()))
    return pd.DataFrame({"year": every // 12, "month": every % 12, "value": level}).pivot_table(
        index="year", columns="month", values="value"
    )


def _is_year_on_year(rows: pd.DataFrame, every: pd.DataFrame, source: InflationSource, name: str) -> bool:
    if source.change_over:
        return source.change_over == "year"
    yearly = every[every["precision"] >= Precision.YEAR].set_index("year")["value"]
    means = rows.groupby("year")["value"].mean()
    shared = yearly.index.intersection(means.index)
    if len(shared):
        return bool((yearly[shared] - means[shared]).abs().sum() < 0.4 * yearly[shared].abs().sum())
    values = rows["value"].to_numpy()
    size, jitter = np.median(np.abs(values)), np.median(np.abs(np.diff(values)))
    monthly = rows["month"].nunique() > 4
    if size >= (0.01 if monthly else 0.018) and jitter < 0.3 * size:
        return True
    if monthly and size < 0.006 and jitter > 0.5 * size:
        return False
    raise InputError(
        f"{name}: its rates may be changes on the year before, or on the period before. "
        'Say which under [inputs.inflation]: change_over = "year" or "period".'
    )
