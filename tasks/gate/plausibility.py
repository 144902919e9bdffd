"""Amounts that can be read but hardly believed."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.histories import History
from ..portfolio.price_levels import PriceLevels
from ..portfolio.register import Register
from ..portfolio.wording import amounts, either, sentence
from .ledger import Ledger
from .periods import Dated

#: A cost under this share of its asset's price is never questioned: an engine costs as much.
_LARGE_SHARE = 0.25
#: A class's dear order is the one at this quantile, which a few slips do not move.
_DEAR_QUANTILE = 0.9
#: Times a dear order's share of the price: what is far for a cost above the price, and for one below it.
_BEYOND, _FAR_BEYOND = 3, 50
#: Up to this many times a dear order, a cost is ordinary for the class, however cheap the asset.
_ORDINARY = 2
#: Nobody pays this many times the price of a new one for a rebuild.
_ABSURD_REBUILD = 2


def cost_outliers(ledger: Ledger, dated: Dated, register: Register, levels: PriceLevels, is_rebuild: Bools) -> None:
    """Flag costs that are very large for their asset's price, and no ordinary order for its class either."""
    cost = np.abs(ledger.records["cost"])
    is_upkeep = ledger.alive & (cost > 0) & ~is_rebuild
    large = np.flatnonzero(is_upkeep & (cost > _LARGE_SHARE * register.purchase_cost[dated.asset]))
    far = np.zeros(len(cost), dtype=bool)
    real_price = register.purchase_cost / levels.at(register.start)

    def real_cost(rows: Ints) -> Floats:
        return np.asarray(cost[rows] / levels.at(dated.time[rows]))

    if len(large):
        seen = np.flatnonzero(is_upkeep & register.sample()[dated.asset])
        orders = pd.DataFrame({"cost": real_cost(seen)})
        orders["share"] = orders["cost"] / real_price[dated.asset[seen]]
        by_class = orders.groupby(register.asset_class[dated.asset[seen]]).quantile(_DEAR_QUANTILE)
        dear_cost, dear_share = by_class.reindex(register.asset_class[dated.asset[large]]).to_numpy().T
        share = real_cost(large) / real_price[dated.asset[large]]
        far_for_price = (share > _FAR_BEYOND * dear_share) | (share > np.maximum(1, _BEYOND * dear_share))
        far[large] = far_for_price & (real_cost(large) > _ORDINARY * dear_cost)
    rebuilt = np.flatnonzero(is_rebuild)
    if len(rebuilt):
        price = np.fmax(real_price, register.class_prices(levels)[register.asset_class])
        far[rebuilt] = real_cost(rebuilt) > _ABSURD_REBUILD * price[dated.asset[rebuilt]]

    def fault(rows: Ints) -> pa.Array:
        price = register.purchase_cost[dated.asset[rows]]
        whose = either(np.isnan(price), "its class", sentence("an asset that cost ", amounts(price)))
        return sentence("is very large for ", whose, ". Check it.")

    ledger.flag("cost_outlier", far, "cost", fault)


def check_units(ledger: Ledger, dated: Dated, history: History, amount: str, are_totals: bool) -> None:
    """Typical amounts must not jump from one year, or one file, to the next."""
    records = ledger.records
    rows = np.flatnonzero(ledger.alive & (records[amount] > 0))
    year, values = history.year_of(dated.time[rows]), records[amount][rows]
    if are_totals:
        exposure = history.exposure[dated.asset[rows], year]
        values = np.where(exposure > 0.5, values / np.maximum(exposure, 0.5), np.nan)
    files = [part.cells.name for part in records.parts]
    years = [str(history.first_name + at) for at in range(len(history.edges))]
    for labels, group in ((years, year), *([(files, records.part_of(rows))] if len(files) > 1 else [])):
        groups = ((labels[at], values[(group == at) & ~np.isnan(values)]) for at in np.flatnonzero(np.bincount(group)))
        quartiles = [(label, np.quantile(held, [0.25, 0.5, 0.75])) for label, held in groups if len(held) >= 8]
        for (before, low), (after, high) in pairwise(quartiles):
            jump = np.log(high / low)
            if abs(jump[1]) >= np.log(8) and np.all(jump * np.sign(jump[1]) >= np.log(5)):
                message = (
                    f"The typical {amount} goes from {low[1]:,.2f} in {before} to {high[1]:,.2f} in {after}, as if "
                    "its unit changed. Convert one of them."
                )
                ledger.about_table("unit_change", message)
                return


def check_whole_history(ledger: Ledger, register: Register, history: History) -> None:
    years, spent = history.exposure.sum(axis=1), history.amount.sum(axis=1)
    if np.sum(spent < 0) > np.sum(spent > 0):
        message = (
            "Most assets' costs add up to less than zero. Export costs as positive amounts, and credits as negative."
        )
        ledger.about_table("implausible_costs", message)
    known = (years > 0) & (spent > 0) & ~np.isnan(register.purchase_cost)
    share = float(np.median(spent[known] / years[known] / register.purchase_cost[known])) if known.any() else 0.01
    if not 0.0002 <= share <= 2:
        message = f"A typical asset's yearly cost is {share:.3%} of its purchase cost. Are both in the same unit?"
        ledger.about_table("implausible_costs", message)


def check_not_a_meter(ledger: Ledger, dated: Dated) -> None:
    """A column of miles may hold the odometer, which only ever rises."""
    rows = np.flatnonzero(ledger.alive & (dated.asset < dated.asset[ledger.alive].min() + 2000))
    rows = rows[np.lexsort((dated.time[rows], dated.asset[rows]))]
    amount, same = ledger.records["usage"][rows], np.diff(dated.asset[rows]) == 0
    steps = np.diff(amount)[same]
    # Two records an asset prove nothing: the first may be for a part year.
    if len(steps) >= max(20, 0.6 * len(rows)) and np.mean(steps > 0) > 0.8 and np.mean(steps < 0) < 0.03:
        header = ledger.records.parts[0].described["usage"]
        message = (
            "The usage rises from each record to the next, as a meter does. "
            f'If it is one, add columns = {{ meter = "{header}" }}.'
        )
        ledger.about_table("running_total", message)
