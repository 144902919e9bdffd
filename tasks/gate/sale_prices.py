"""Sales above the price of a new one."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats, Ints
from ..portfolio.register import Register
from ..portfolio.wording import amounts, either, sentence
from .ledger import Batch

#: One sale above the price is a fault of its row. It takes this many to doubt the class's.
_FEWEST_SALES = 2


def check_sale_prices(
    batch: Batch, register: Register, asset_class: Ints, purchase_cost: Floats, price_at_sale: Floats
) -> None:
    """`price_at_sale` is the purchase cost, or the class's where that is NaN, in money of the day of the sale."""
    ledger, value, classes = batch.ledger, batch.rows.numbers("value"), len(register.class_names)
    above_new = value > price_at_sale
    sales = np.bincount(asset_class[batch.alive], minlength=classes)
    above = np.bincount(asset_class[batch.alive & above_new], minlength=classes)
    if ledger.notes.severity("implausible_sales") != "off":
        implausible = np.flatnonzero((above > sales / 2) & (above >= _FEWEST_SALES))
        names = [register.class_names[code] for code in implausible]
        messages = [
            f"{above[code]:,} of the {sales[code]:,} sales of class {name} are above the price of a new one, so "
            "all are left out. Are they in another currency, or of bigger machines? Convert them, or give each "
            "its purchase_cost."
            for code, name in zip(implausible, names, strict=True)
        ]
        detail = "its class's sales are above the price of a new one, and were not used"
        ledger.about_classes("implausible_sales", names, messages, [detail] * len(names))
        batch.leave_out(np.isin(asset_class, implausible), "implausible_sales")

    has_no_price = np.isnan(purchase_cost)

    def fault(rows: Ints) -> pa.Array:
        of_class = sentence("its class's price of ", amounts(price_at_sale[rows]))
        price = either(has_no_price[rows], of_class, "the purchase cost")
        return sentence("is above ", price, ". It counts as the price, in constant money, at most.")

    batch.flag("salvage_above_price", np.where(has_no_price, above_new, value > purchase_cost), "value", fault)
