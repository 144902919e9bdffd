"""Miles or hours per asset and year, from amounts used or from meter readings."""

import datetime as dt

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


def check_usage(ledger: Ledger, register: Register, as_of: dt.date) -> History | None:
    arrange_by_asset(ledger, register)
    entries = date_records(ledger, register, as_of)
    apply_row_rules(ledger)
    if not has_one_measure(entries):
        return None
    if entries.amount_name == "meter":
        history, are_totals = from_meters(entries), False
    else:
        are_totals = check_repeats(entries)
        history = _believable_amounts(entries) if ledger.any_alive() else None
    if history is not None:
        apply_total_rules(Totals(entries, history, are_totals))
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
