"""Sales and valuations: whose they are, at what age, and whether they are sales at all."""

import datetime as dt
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...solvers.arrays import Bools, Floats, Ints
from ..ingest.dates import Precision
from ..portfolio.histories import Sales
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import NOT_IN_USE, UNKNOWN, Register
from ..portfolio.timeline import end_of, in_years
from ..portfolio.wording import counted
from ..study.fuzzy_text import Figure
from ..study.lines import Choice
from .ledger import Batch, Ledger
from .repeats import codes, one_row_each
from .rule_lists import apply_row_rules
from .sale_prices import check_sale_prices
from .side_tables import classes_of, in_order

#: A retired asset is sold within so many years, while its id may be a new one's already.
_YEARS_TO_SELL = 0.5
#: A model year lies within so many years of the time when its asset was new.
_MODEL_YEAR_SLACK = 3.5
#: Where this share of the ids that match are contradicted, the ids are somebody else's, and match by chance.
_FOREIGN_SHARE, _FEWEST_FOREIGN = 0.25, 3
#: A price of at most this is none: a gift or a transfer.
_TOKEN = 1.0
_FEWEST_PRICED = 3
_NO_SALE = re.compile(r"(?i)transfer|donat|gift|reassign|stolen|theft|return")


def check_sales(
    ledger: Ledger, register: Register, as_of: dt.date, levels: PriceLevels, typed: Mapping[int, Mapping[str, Figure]]
) -> Sales:
    """`typed` holds the figures of `classes`."""
    batch, now = ledger.whole(), end_of(as_of)
    held = batch.rows
    time = in_years(held.days("date"))
    time = np.where((held.precision("date") >= Precision.YEAR) & (time - 0.5 < now), np.minimum(time, now - 1e-6), time)
    batch.leave_out(time >= now, "after as_of")
    by_model_year = np.maximum(time - in_years(held.days("model_year")), 0)
    own_age = np.where(np.isnan(held.numbers("age_years")), by_model_year, held.numbers("age_years"))
    asset = register.holder_at(register.find(held.text("asset_id")), time, _YEARS_TO_SELL)
    asset = _uncontradicted(batch, register, asset, time, own_age)
    known = asset >= 0
    start, price, code = (
        np.where(known, values[asset * known], np.nan)
        for values in (register.start, register.purchase_cost, register.asset_class)
    )
    age = np.where(np.isnan(held.numbers("age_years")), time - start, held.numbers("age_years"))
    age = np.where(np.isnan(age), own_age, age)
    lost = np.isnan(age) | (~known & held.blank("asset_class"))
    batch.leave_out(lost & (asset == NOT_IN_USE), "its asset's register row is not in use")
    has_class = ~held.blank("asset_class")
    if not ledger.records.given.isdisjoint(("model_year", "age_years")):
        column = "model_year" if "model_year" in ledger.records.given else "age_years"
        batch.flag("unknown_age", lost & has_class, column, "stands for an unknown age, so the sale is left out.")
    fault = "is not in the register, so the sale needs asset_class, and age_years or model_year."
    batch.flag("unknown_asset", lost & ~held.blank("asset_id"), "asset_id", fault)
    fault = "is blank, and no asset_id or model_year gives the age. Add one of them."
    batch.flag("missing_value", lost, "age_years", fault)
    fault = "is before its asset entered service. Correct this date or the register's."
    batch.flag("before_service", age < -0.5, "date", fault)
    code = np.where(known, code, classes_of(batch, register, ~known)).astype(int)
    price = np.where(held.numbers("purchase_cost") > 0, held.numbers("purchase_cost"), price)
    apply_row_rules(ledger)
    keys = [codes(held.text("asset_id")), codes(age), codes(held.numbers("value"))]
    one_row_each(batch, keys, [], "value", "sale", ~held.blank("asset_id"))
    _leave_out_transfers(batch, code, age)
    is_undated = np.isnan(time) & ~known
    time = np.where(np.isnan(time), np.fmin(start + age, now - 1e-6), time)
    class_price = register.class_prices(levels)
    for asset_class, figures in typed.items():
        if np.isnan(class_price[asset_class]) and "replacement_cost" in figures:
            class_price[asset_class] = figures["replacement_cost"].value
    real_price = np.where(np.isnan(price), class_price[np.maximum(code, 0)], price / levels.at(time - age))
    check_sale_prices(batch, register, code, price, real_price * levels.at(time))
    if np.any(batch.alive & is_undated):
        ledger.notes.assume(ledger.name, "Sale prices with no date are taken to be in today's money.")
    columns = (code, asset, np.maximum(age, 0), time, held.numbers("value"), price)
    return Sales(*in_order(batch, columns))


def _uncontradicted(batch: Batch, register: Register, asset: Ints, time: Floats, own_age: Floats) -> Ints:
    """Each row's asset, or none where the row says that it is another: an auction house has ids of its own."""
    known, own_class = asset >= 0, register.find_class(batch.rows.text("asset_class"))
    other_class = known & (own_class >= 0) & (own_class != register.asset_class[asset * known])
    # An age may count from the purchase of a used one.
    gaps = [np.abs(time - own_age - since[asset * known]) for since in (register.start, register.entered)]
    is_contradicted = batch.alive & (other_class | (known & (np.minimum(*gaps) > _MODEL_YEAR_SLACK)))
    if batch.ledger.notes.severity("contradicts_register") == "off":
        return asset
    stands_alone = (own_class >= 0) & ~np.isnan(own_age)
    fault = (
        "is an asset of another class or age in the register. The row is trusted where it gives both; else check it."
    )
    batch.flag("contradicts_register", is_contradicted, "asset_id", fault)
    if is_contradicted.sum() >= max(_FOREIGN_SHARE * np.sum(known & batch.alive), _FEWEST_FOREIGN):
        is_contradicted = known
    return np.where(is_contradicted & stands_alone, UNKNOWN, asset)


def _leave_out_transfers(batch: Batch, asset_class: Ints, age: Floats) -> None:
    """An old asset may well fetch nothing. One that goes for nothing while older ones sell was not sold."""
    ledger, is_free = batch.ledger, batch.alive & (batch.rows.numbers("value") <= _TOKEN)
    if not is_free.any() or ledger.notes.severity("zero_sale") == "off":
        return
    sales = pd.DataFrame({"class": asset_class, "age": np.round(age), "priced": ~is_free})[batch.alive]
    from_oldest = sales.groupby(["class", "age"])["priced"].agg(["sum", "size"])[::-1].groupby("class").cumsum()
    as_old = sales.join(from_oldest, on=["class", "age"]).reindex(range(len(batch)))
    has_market = (as_old["sum"] >= _FEWEST_PRICED).to_numpy()
    is_transfer: Bools = is_free & has_market & (2 * as_old["sum"] > as_old["size"]).to_numpy()
    choices = []
    for label in ledger.records.labels:
        never_priced = [v for v in label.values if not np.any(label.has(batch.rows, [v]) & batch.alive & ~is_free)]
        unsold = [value for value in never_priced if _NO_SALE.search(value)]
        is_transfer |= is_free & label.has(batch.rows, unsold)
        if never_priced and np.all(label.has(batch.rows, never_priced)[is_transfer]):
            choices = [Choice("they are no sales", "where", {label.header: label.but(never_priced)})]
    if is_transfer.any():
        batch.leave_out(is_transfer, "no price, at an age when others fetch one")
        fact = (
            f", column {ledger.records.parts[0].described['value']}: {counted(int(is_transfer.sum()), 'sale')} at a "
            "price "
            "of zero, at ages when others fetch one, look like transfers or write-offs, and are left out. If they "
            'count, set zero_sale = "off" under [gate.rules]; `where` leaves them out with no warning.'
        )
        ledger.ask("zero_sale", int(is_transfer.argmax()), fact, choices)
