"""Miles or hours per asset and year, from amounts used or from meter readings."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from ..portfolio.histories import History
from ..portfolio.register import Register
from .by_asset import arrange_by_asset
from .dating import Entries, date_records
from .history_repeats import check_repeats
from .ledger import Ledger
from .meter_kinds import has_one_measure
from .meters import from_meters
from .part_years import whole_years_taken_for_parts
from .periods import yearly_totals
from .rule_lists import apply_row_rules, apply_total_rules
from .totals import Totals


@dataclass(frozen=True)
class Use:
    usage: History | None = None
    fuel: History | None = None


def check_usage(ledger: Ledger, register: Register, as_of: dt.date) -> Use:
    arrange_by_asset(ledger, register)
    entries = date_records(ledger, register, as_of)
    apply_row_rules(ledger)
    if not has_one_measure(entries):
        return Use()
    are_totals = entries.amount_name != "meter" and check_repeats(entries)
    fuel = _fuel(entries)
    if entries.amount_name == "fuel":
        return Use(None, fuel)
    for dated in entries if fuel else ():
        dated.batch.leave_out(np.isnan(dated.amount), "fuel alone")
    if entries.amount_name == "meter":
        history = from_meters(entries)
    else:
        history = _believable_amounts(entries) if ledger.any_alive() else None
    if history is not None:
        apply_total_rules(Totals(entries, history, are_totals))
    return Use(history, fuel)


def _fuel(entries: Entries) -> History | None:
    """A year with none on record is unknown."""
    if "fuel" not in entries.ledger.records.given or not entries.ledger.any_alive():
        return None
    history, _ = yearly_totals(replace(entries, amount_name="fuel"))
    history.exposure[history.amount == 0] = 0
    return history


def _believable_amounts(entries: Entries) -> History:
    history, count = yearly_totals(entries)
    history.exposure[count == 0] = 0
    overfull = whole_years_taken_for_parts(entries, history)
    if overfull.any():
        entries.leave_out_dates(overfull[history.year_of(entries.calendar.time)], "part_year")
        del history, count  # to make room for the next
        history, count = yearly_totals(entries)
        history.exposure[count == 0] = 0
    return history
