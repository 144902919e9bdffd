"""The rules of the quality gate."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rule:
    severity: Literal["error", "warning"]
    """As an error, a rule sets its rows aside, or stops the run if it is about a whole table."""
    finds: str
    fixed: bool = False
    """Its severity cannot be changed."""
    drops: bool = False
    """Its rows are left out also when it is only a warning, or off."""


RULES: dict[str, Rule] = {
    "unreadable": Rule("error", "A cell that is no number, date or fuzzy number; a row with extra cells", True),
    "missing_value": Rule("error", "A blank where a value is needed", True),
    "out_of_range": Rule("error", "A value outside its column's limits", True),
    "empty_table": Rule("error", "An input with no usable row", True),
    "too_many_rejected": Rule("error", "More rows set aside than `max_rejected_share` allows", True),
    "broken_curve": Rule("error", "A class in `curves` whose ages do not run 1, 2, 3…", True),
    "conflicting_rows": Rule("error", "Rows that say different things about one asset, class or period", True),
    "dates_out_of_order": Rule("error", "Retired before service; a lifetime that ends before its entry", True),
    "duplicate_row": Rule("warning", "A row that repeats another; it is counted once", drops=True),
    "duplicate_order": Rule("warning", "A work order or total exported twice; it is counted once", drops=True),
    "repeated_order": Rule("warning", "Like orders on one day with no number to tell them apart; all count"),
    "unknown_asset": Rule("error", "A record for an asset that is not in the register", drops=True),
    "unknown_class": Rule("warning", "A record for a class that is not in the register", drops=True),
    "before_service": Rule("error", "A record dated before its asset entered service", drops=True),
    "after_retirement": Rule("warning", "A cost or use dated after its asset was retired", drops=True),
    "unknown_price": Rule("warning", "A purchase cost of zero or blank; the class's is taken"),
    "price_outlier": Rule(
        "warning",
        "A purchase cost far outside its class's spread; far below a class of like prices, the class's is taken",
    ),
    "salvage_above_price": Rule("warning", "A sale above its own or its class's price; it counts as that at most"),
    "implausible_sales": Rule("warning", "A class whose sales are mostly above the price when new; they are left out"),
    "cost_outlier": Rule(
        "warning", "One cost that is very large both for its asset's price and among its class's costs"
    ),
    "meter_reset": Rule("warning", "A meter that runs backward; the use across that gap is unknown"),
    "no_history": Rule("warning", "An asset with no record where its like have many; its cost is unknown"),
    "missing_year": Rule("warning", "A year all but absent from the export; its cost is unknown, not zero"),
    "missing_total": Rule("warning", "An asset that lacks a yearly total that was due; that year's cost is unknown"),
    "records_stop": Rule("warning", "An asset whose records stop, pause or start late; those years are unknown"),
    "part_year": Rule("warning", "Whole years' totals for a year that the review covers in part; they are left out"),
    "unit_change": Rule("error", "Typical amounts that jump eightfold from one year or file to the next"),
    "implausible_costs": Rule("error", "Yearly costs above twice the price, below 0.02% of it, or below zero"),
    "running_total": Rule("error", "A `usage` column that only ever rises, as a meter does"),
    "mostly_zero_costs": Rule("warning", "Costs of zero on more than half of the rows, or of one class's"),
    "stale_data": Rule("warning", "A history, or one class's, that ends more than a year before `as_of`"),
    "row_count_drop": Rule("error", "Under half of the rows of the last published run"),
}
