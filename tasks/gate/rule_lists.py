"""The lists to which a new rule is added. A rule is one function, and is declared in `schema/rules.py`.

The rules that decide what the portfolio holds (dates, repeats, rebuilds, unknown years) feed one another, and are
called in their order by each input's own check.
"""

from collections.abc import Callable

from .ledger import Ledger
from .plausibility import check_not_a_meter, check_not_model_years, check_units, check_whole_history
from .row_rules import blank_usage, entry_after_age, zero_count, zero_figures
from .stale import check_stale_history
from .statuses import check_statuses
from .subtotals import leave_out_subtotals
from .totals import Totals
from .unread_amounts import check_unread_amounts, check_unread_count

#: In place of an input's name, for a rule that holds for each.
EVERY_INPUT = "*"

#: An input, and a rule about what it leaves unread or about rows that are no records. It runs first, on the rows in
#: the order of their files.
READING_RULES: tuple[tuple[str, Callable[[Ledger], None]], ...] = (
    ("maintenance", check_unread_amounts),
    *((name, check_unread_count) for name in ("assets", "salvage", "lifetimes")),
    *((name, leave_out_subtotals) for name in ("maintenance", "usage")),
    *((name, check_statuses) for name in ("maintenance", "usage", "salvage", "commitments")),
)

#: An input, and a rule about its rows. It runs when the rows have passed their declared
#: checks and are matched to the register, before repeats are sought and before anything is totalled.
ROW_RULES: tuple[tuple[str, Callable[[Ledger], None]], ...] = (
    ("usage", blank_usage),
    ("lifetimes", entry_after_age),
    ("lifetimes", zero_count),
    ("classes", zero_figures),
)

#: A history, and a rule about its totals by asset and year.
TOTAL_RULES: tuple[tuple[str, Callable[[Totals], None]], ...] = (
    ("maintenance", check_not_model_years),
    ("maintenance", check_units),
    ("maintenance", check_stale_history),
    ("maintenance", check_whole_history),
    ("usage", check_not_model_years),
    ("usage", check_not_a_meter),
    ("usage", check_units),
)


def apply_reading_rules(ledger: Ledger) -> None:
    for name, rule in READING_RULES:
        if name in (ledger.name, EVERY_INPUT):
            rule(ledger)


def apply_row_rules(ledger: Ledger) -> None:
    for name, rule in ROW_RULES:
        if name in (ledger.name, EVERY_INPUT):
            rule(ledger)


def apply_total_rules(totals: Totals) -> None:
    for name, rule in TOTAL_RULES:
        if name in (totals.ledger.name, EVERY_INPUT):
            rule(totals)
