"""Turn each finding of the gate into a caveat on the assets that it touches."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ..fit.caveats import HIGH, LOW, MEDIUM, Caveat
from ..fit.fleet import Fleet
from ..fit.weaknesses import NO_PRICE
from ..portfolio.findings import Touch
from ..portfolio.register import Register

#: By rule: the words of its caveat, where the finding brings none, and the highest confidence that it allows.
#: What the gate has put right for certain is told, and lowers nothing.
_DOUBTS = {
    "duplicate_row": ("a repeated row of its {table} is counted once", HIGH),
    "duplicate_order": ("a repeated record of its {table} is counted once", HIGH),
    "repeated_order": ("some of its orders may be repeats", MEDIUM),
    "unknown_price": (NO_PRICE.text, MEDIUM),
    "price_outlier": ("its price is far from its class's", LOW),
    "cost_outlier": ("one of its costs is so large that it may be wrong", LOW),
    "meter_reset": ("its meter runs backward", MEDIUM),
    "meter_jump": ("a reading of its meter is impossibly high", MEDIUM),
    "bought_used": ("it was bought used, and its earlier years are unknown", MEDIUM),
    "unread_amount": ("a column that may belong to the cost is not read", LOW),
    "unread_count": ("a row of its {table} may stand for several", LOW),
    "unread_sheet": ("a sheet that may hold more of its {table} is not read", LOW),
    "doubtful_column": ("a column of its {table} may be misread", LOW),
    "doubtful_status": ("some rows of its {table} have a status that may rule them out", MEDIUM),
    "doubtful_total": ("totals may be counted beside their parts", LOW),
    "where_unmet": ("`where` may leave out rows of its {table} that should count", LOW),
    "utc_midnight": ("the dates of its {table} may be a day early", MEDIUM),
    "mixed_meters": ("its class's use is in more than one measure", LOW),
    "mixed_currencies": ("the inputs may be in different currencies", LOW),
    "no_history": ("it has no cost record, though its like have many", LOW),
    "missing_year": ("part of the cost history is missing", MEDIUM),
    "missing_total": ("some of its yearly totals are missing", MEDIUM),
    "records_stop": ("its cost records have a long gap", MEDIUM),
    "part_year": ("the {table} of the last part year is left out", MEDIUM),
    "stale_data": ("its cost history ends long before the review", MEDIUM),
    "mostly_zero_costs": ("most recorded costs are zero", LOW),
    "implausible_sales": ("its class's sales are above the price of a new one", LOW),
}
#: These say how a file was read, where it has one sensible meaning. They leave no doubt on any asset.
_SETTLED = (
    "cancelled",
    "marked_credit",
    "mixed_units",
    "sum_rows",
    "order_total_repeated",
    "zero_sale",
    "unused_setting",
)
#: A class has many rows in these, so a fault in a few of them leaves its fit standing.
_POOLED_TABLES = ("salvage", "lifetimes")
#: A class with typed curves takes nothing from these.
_HISTORY_TABLES = ("maintenance", "usage", "salvage")


def with_gate_doubts(fleet: Fleet, touches: Sequence[Touch], register: Register) -> Fleet:
    # A rule may touch each of thousands of classes apart, so those that say the same are taken together.
    alike: dict[tuple[Caveat, bool, bool, bool], list[Touch]] = defaultdict(list)
    for touch in (touch for touch in touches if touch.rule not in _SETTLED):
        is_of_history = touch.table in _HISTORY_TABLES
        alike[_caveat(touch), is_of_history, touch.asset_ids is not None, touch.asset_classes is not None].append(touch)
    for (caveat, is_of_history, names_assets, names_classes), group in alike.items():
        concerns = ~(fleet.classes.is_typed & is_of_history)
        if names_assets:
            positions = register.find(pa.chunked_array([touch.asset_ids for touch in group]))
            is_named = np.isin(fleet.assets.position, positions, kind="table")
            fleet = fleet.with_asset_caveat(caveat, is_named & concerns[fleet.assets.asset_class])
        elif names_classes:
            codes = register.find_class(pa.chunked_array([touch.asset_classes for touch in group]))
            fleet = fleet.with_class_caveat(caveat, concerns & np.isin(fleet.classes.code, codes))
        else:
            fleet = fleet.with_class_caveat(caveat, concerns)
    return fleet


def _caveat(touch: Touch) -> Caveat:
    if touch.asset_classes is not None and not touch.detail:
        text = f"a row of its class's {touch.table} has a finding"
        ceiling = HIGH if touch.table in _POOLED_TABLES or touch.rule == "duplicate_row" else MEDIUM
    elif touch.rule in _DOUBTS:
        words, ceiling = _DOUBTS[touch.rule]
        text = touch.detail or words.format(table="register entry" if touch.table == "assets" else touch.table)
    elif touch.asset_ids is not None:
        text, ceiling = f"a row of its own in `{touch.table}` has a finding ({touch.rule})", MEDIUM
    else:
        text, ceiling = f"`{touch.table}` has a finding ({touch.rule})", MEDIUM
    return Caveat(text, ceiling, binds_rule=True)
