"""The rules of the quality gate."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rule:
    severity: Literal["error", "warning"]
    """As an error, a rule sets its rows aside, or stops the run if it is about a whole table."""
    finds: str
    says: str
    """For a rule about rows: what is so of them, after their count. Singular and plural are parted by a bar."""
    fixed: bool = False
    """Its severity cannot be changed."""
    drops: bool = False
    """Its rows are left out also when it is only a warning, or off."""


def _error(finds: str, says: str = "", *, fixed: bool = False, drops: bool = False) -> Rule:
    return Rule("error", finds, says, fixed, drops)


def _warning(finds: str, says: str = "", *, drops: bool = False) -> Rule:
    return Rule("warning", finds, says, drops=drops)


RULES: dict[str, Rule] = {
    "unreadable": _error(
        "A cell that is no number, date or fuzzy number; a row with extra cells",
        "has|have {a column} that cannot be read",
        fixed=True,
    ),
    "missing_value": _error("A blank where a value is needed", "has|have no {column}", fixed=True),
    "out_of_range": _error(
        "A value outside its column's limits", "has|have {a column} that is out of range", fixed=True
    ),
    "empty_table": _error("An input with no usable row", fixed=True),
    "too_many_rejected": _error("More rows set aside than `max_rejected_share` allows", fixed=True),
    "broken_curve": _error(
        "A class in `curves` whose ages do not run 1, 2, 3…", "is|are in a curve with gaps", fixed=True
    ),
    "conflicting_rows": _error(
        "Rows that say different things about one asset, class or period",
        "is|are contradicted by another row",
        fixed=True,
    ),
    "dates_out_of_order": _error(
        "Retired before service; a lifetime that ends before its entry", "ends|end before the start", fixed=True
    ),
    "contradiction": _error(
        "A row of `classes`, `curves` or `options` that cannot be meant so", "is|are contradictory", fixed=True
    ),
    "unusable_figure": _warning(
        "A score, a downtime or the like that is no number in its range; it counts as blank",
        "has|have {a column} that cannot be used",
    ),
    "unused_setting": _warning("A figure that does nothing, since what it needs is not given"),
    "unread_amount": _warning("An unread column that may be a part of the cost, a credit, or the whole of it"),
    "unread_count": _warning("An unread column by which a row may stand for several"),
    "unread_sheet": _warning("An unread sheet that could hold the same input"),
    "doubtful_column": _warning("A column whose values do not fit what it is read as"),
    "where_unmet": _warning("A value in `where` that no row has"),
    "utc_midnight": _warning("Times stored as UTC that are all midnight somewhere else"),
    "cancelled": _warning("Rows marked as cancelled, or as open and with no date yet; they are left out"),
    "doubtful_status": _warning("Rows whose status is not that of finished work, or of an asset in use; they count"),
    "marked_credit": _warning("Positive amounts that another column marks as credits; they are taken off"),
    "mixed_units": _warning("Miles beside kilometres; they are converted"),
    "mixed_meters": _error("Two measures of use for one asset; within a class, always a warning"),
    "mixed_currencies": _warning("Inputs whose amounts have different currency signs"),
    "sum_rows": _warning("Rows that are the sum of others; they are left out unless this is off"),
    "doubtful_total": _warning("Rows named as totals that are not the sum of the rows beside them; they count"),
    "order_total_repeated": _warning("One amount on every line of an order; it is counted once unless this is off"),
    "model_year_as_date": _error("Records that are all dated in the year in which their asset was new"),
    "duplicate_row": _warning(
        "A row that repeats another; it is counted once", "repeats|repeat another row", drops=True
    ),
    "duplicate_order": _warning(
        "A work order or total exported twice; it is counted once", "was|were exported twice", drops=True
    ),
    "repeated_order": _warning(
        "Like orders on one day with nothing to tell a copy from a second job; all count", "looks|look like a repeat"
    ),
    "unknown_asset": _error(
        "A record for an asset that is not in the register",
        "names|name an asset that is not in the register",
        drops=True,
    ),
    "unknown_class": _warning(
        "A record for a class that is not in the register", "names|name a class that is not in the register", drops=True
    ),
    "before_service": _error(
        "A record dated before its asset entered service", "is|are dated before the asset entered service", drops=True
    ),
    "after_retirement": _warning(
        "A cost or use dated after its asset was retired", "is|are dated after the asset was retired", drops=True
    ),
    "gone_undated": _warning(
        "An asset marked as sold or scrapped, with no retired_date; it left with its last record",
        "is|are marked as gone, with no date",
    ),
    "bought_used": _warning(
        "An asset built five years before it entered service, or three at a low price; it is aged from then",
        "was|were not new on entering service",
    ),
    "unknown_price": _warning("A purchase cost of zero or blank; the class's is taken", "has|have no real price"),
    "price_outlier": _warning(
        "A purchase cost far outside its class's spread; far below a class of like prices, the class's is taken",
        "has|have a price far from the class's",
    ),
    "unknown_age": _warning("A sale whose age nothing gives", "has|have no known age or model year", drops=True),
    "contradicts_register": _warning(
        "A sale whose class or model year is not that of the asset with its id; the row is trusted",
        "contradicts|contradict the register's asset with that id",
    ),
    "zero_sale": _warning("Sales at no price, at ages when others fetch one; they are left out unless this is off"),
    "salvage_above_price": _warning(
        "A sale above its own or its class's price; it counts as that at most", "is|are above the price when new"
    ),
    "implausible_sales": _warning("A class whose sales are mostly above the price when new; they are left out"),
    "cost_outlier": _warning(
        "One cost that is very large both for its asset's price and among its class's costs", "is|are very large"
    ),
    "meter_reset": _warning(
        "A meter that runs backward; the use across that gap is unknown", "is|are below the reading before"
    ),
    "meter_jump": _warning(
        "A reading that needs an impossible pace; the use across that gap is unknown", "needs|need an impossible pace"
    ),
    "no_history": _warning(
        "An asset with no record where its like have many; its cost is unknown", "has|have no cost record"
    ),
    "missing_year": _warning("A year all but absent from the export; its cost is unknown, not zero"),
    "missing_total": _warning(
        "An asset that lacks a yearly total that was due; that year's cost is unknown", "lacks|lack a yearly total"
    ),
    "records_stop": _warning(
        "An asset whose records stop, pause or start late; those years are unknown",
        "has|have a long gap in the cost records",
    ),
    "part_year": _warning("Whole years' totals for a year that the review covers in part; they are left out"),
    "unit_change": _error("Typical amounts that jump eightfold from one year or file to the next"),
    "implausible_costs": _error("Yearly costs above twice the price, below 0.02% of it, or below zero"),
    "running_total": _error("A `usage` column that nearly always rises, as a meter does"),
    "mostly_zero_costs": _warning("Costs of zero on more than half of the rows, or of one class's"),
    "stale_data": _warning("A history, or one class's, that ends more than a year before `as_of`"),
    "row_count_drop": _error("Under half of the rows of the last published run"),
}
