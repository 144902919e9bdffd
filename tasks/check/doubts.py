"""Turn each finding of the gate into a caveat on the assets that it touches."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ..fit.caveats import NO_PRICE
from ..fit.fitted import FittedClass
from ..fit.model import HIGH, LOW, MEDIUM, Caveat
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
    "no_history": ("it has no cost record, though its like have many", LOW),
    "missing_year": ("part of the cost history is missing", MEDIUM),
    "missing_total": ("some of its yearly totals are missing", MEDIUM),
    "records_stop": ("its cost records have a long gap", MEDIUM),
    "part_year": ("the {table} of the last part year is left out", MEDIUM),
    "stale_data": ("its cost history ends long before the review", MEDIUM),
    "mostly_zero_costs": ("most recorded costs are zero", LOW),
    "implausible_sales": ("its class's sales are above the price of a new one", LOW),
}
#: A class has many rows in these, so a fault in a few of them leaves its fit standing.
_POOLED_TABLES = ("salvage", "lifetimes")
#: A class with typed curves takes nothing from these.
_HISTORY_TABLES = ("maintenance", "usage", "salvage")


def with_gate_doubts(classes: list[FittedClass], touches: Sequence[Touch], register: Register) -> list[FittedClass]:
    by_code = {entry.code: entry for entry in classes}
    for touch in touches:
        caveat = _caveat(touch)
        is_touched = np.zeros(len(register), dtype=bool)
        if touch.asset_ids is not None:
            positions = register.find(pa.chunked_array([touch.asset_ids]))
            is_touched[positions[positions >= 0]] = True
            codes = np.unique(register.asset_class[is_touched]).tolist()
        elif touch.asset_classes is not None:
            codes = np.unique(register.find_class(pa.chunked_array([touch.asset_classes]))).tolist()
        else:
            codes = list(by_code)
        for entry in (by_code[code] for code in codes if code in by_code):
            if entry.model.is_typed and touch.table in _HISTORY_TABLES:
                continue
            if touch.asset_ids is None:
                by_code[entry.code] = entry.with_caveats(caveat)
            else:
                by_code[entry.code] = entry.with_doubt(caveat, is_touched[entry.assets.position])
    return list(by_code.values())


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
