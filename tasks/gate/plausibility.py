"""Amounts that can be read but hardly believed."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.price_levels import PriceLevels
from ..portfolio.wording import amounts, either, sentence
from ..study.errors import some_of
from ..study.lines import Choice, offer
from .dating import Dated, Entries
from .ledger import Marks
from .quantiles import quantiles
from .totals import Totals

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
#: A year or a file with fewer amounts has no typical one.
_FEWEST_AMOUNTS = 8
#: In a year with fewer assets below zero, they may have had refunds.
_FEWEST_TURNED = 4
#: So many assets are enough to tell a meter from amounts used.
_METERED_ASSETS = 2000
#: A figure under this share of the one before has lost a digit, or is of a new meter. Use falls more gently.
_SLIP_SHARE = 0.3
#: A model year lies within so many years of the entry into service.
_MODEL_YEAR_SLACK = 1.6


def cost_outliers(entries: Entries, levels: PriceLevels, rebuilds: Marks) -> None:
    """Flag costs that are very large for their asset's price, and no ordinary order for its class either."""
    register, level = entries.register, levels.at(entries.calendar.time)
    real_price = register.purchase_cost / levels.at(register.start)

    def real_cost(dated: Dated, rows: Ints) -> Floats:
        return np.asarray(np.abs(dated.amount[rows]) / level[dated.date[rows]])

    def is_upkeep(dated: Dated) -> Bools:
        return np.asarray(dated.alive & (dated.amount != 0) & ~rebuilds[dated.batch])

    large, is_questioned = Marks(entries.ledger.shelf), np.zeros(len(register.class_names), dtype=bool)
    has_rebuilds = False
    for dated in entries:
        is_large = is_upkeep(dated) & (np.abs(dated.amount) > _LARGE_SHARE * register.purchase_cost[dated.asset])
        large[dated.batch], is_questioned[register.asset_class[dated.asset[is_large]]] = is_large, True
        has_rebuilds |= bool(rebuilds[dated.batch].any())
    is_seen = register.sample() & is_questioned[register.asset_class]

    def costs_and_shares() -> Iterator[tuple[Ints, Floats]]:
        for dated in entries if is_seen.any() else ():
            seen = np.flatnonzero(is_upkeep(dated) & is_seen[dated.asset])
            asset, cost = dated.asset[seen], real_cost(dated, seen)
            yield 2 * register.asset_class[asset], cost
            yield 2 * register.asset_class[asset] + 1, cost / real_price[asset]

    dear = quantiles(costs_and_shares(), 2 * len(is_questioned), [_DEAR_QUANTILE])[0].reshape(-1, 2)
    new_price = np.fmax(real_price, register.class_prices(levels)[register.asset_class]) if has_rebuilds else real_price
    for dated in entries:
        far, rows = np.zeros(len(dated.batch), dtype=bool), np.flatnonzero(large[dated.batch])
        dear_cost, dear_share = dear[register.asset_class[dated.asset[rows]]].T
        share = real_cost(dated, rows) / real_price[dated.asset[rows]]
        far_for_price = (share > _FAR_BEYOND * dear_share) | (share > np.maximum(1, _BEYOND * dear_share))
        far[rows] = far_for_price & (real_cost(dated, rows) > _ORDINARY * dear_cost)
        rows = np.flatnonzero(rebuilds[dated.batch])
        far[rows] = real_cost(dated, rows) > _ABSURD_REBUILD * new_price[dated.asset[rows]]
        dated.batch.flag("cost_outlier", far, "cost", partial(_very_large, register.purchase_cost, dated.asset))


def _very_large(purchase_cost: Floats, asset: Ints, rows: Ints) -> pa.Array:
    price = purchase_cost[asset[rows]]
    whose = either(np.isnan(price), "its class", sentence("an asset that cost ", amounts(price)))
    return sentence("is very large for ", whose, ". Check it.")


def check_units(totals: Totals) -> None:
    """Typical amounts must not jump from one year, or one file, to the next."""
    entries, history, ledger = totals.entries, totals.history, totals.ledger
    year_of_date, amount = history.year_of(entries.calendar.time), entries.amount_name
    if amount == "meter":  # readings rise by their nature
        return

    def by_year(dated: Dated) -> Ints:
        return year_of_date.take(dated.date)

    def by_file(dated: Dated) -> Ints:
        return ledger.records.part_of(dated.batch.rows.positions())

    def grouped(group_of: Callable[[Dated], Ints]) -> Iterator[tuple[Ints, Floats]]:
        for dated in entries:
            rows = np.flatnonzero(dated.alive & (dated.amount > 0))
            values = dated.amount[rows]
            if totals.are_totals:
                exposure = history.exposure[dated.asset[rows], year_of_date[dated.date[rows]]]
                values = np.where(exposure > 0.5, values / np.maximum(exposure, 0.5), np.nan)
            yield group_of(dated)[rows], values

    files = [part.name for part in ledger.records.parts]
    years = [str(history.first_name + at) for at in range(len(history.edges))]
    for labels, group_of in ((years, by_year), *([(files, by_file)] if len(files) > 1 else [])):
        figures, count = quantiles(grouped(group_of), len(labels), [0.25, 0.5, 0.75])
        quartiles = [(labels[at], figures[at]) for at in np.flatnonzero(count >= _FEWEST_AMOUNTS)]
        for (before, low), (after, high) in pairwise(quartiles):
            jump = np.log(high / low)
            if abs(jump[1]) >= np.log(8) and np.all(jump * np.sign(jump[1]) >= np.log(5)):
                message = (
                    f"The typical {amount} goes from {low[1]:,.2f} in {before} to {high[1]:,.2f} in {after}, as if "
                    "its unit changed. Convert one of them."
                )
                ledger.about_table("unit_change", message)
                return


def check_whole_history(totals: Totals) -> None:
    ledger, register, history = totals.ledger, totals.register, totals.history
    years, spent = history.exposure.sum(axis=1), history.amount.sum(axis=1)
    if np.sum(spent < 0) > np.sum(spent > 0):
        terms = [
            text.removeprefix("-") if text.startswith("-") else f"-{text}"
            for text in ledger.records.parts[0].theirs("cost")
        ]
        choice = Choice("spending is written as negative", "columns", {"cost": terms[0] if len(terms) == 1 else terms})
        message = f"In {ledger.records.parts[0].name}, most assets' costs add up to less than zero."
        ledger.about_table("implausible_costs", message + offer(ledger.name, ledger.records.source, [choice]))
    elif len(turned := _years_with_turned_sign(history.amount)):
        message = (
            f"In {some_of(history.first_name + turned)}, most assets' costs are below zero, and in the other years "
            "above. "
            "Give spending one sign throughout."
        )
        ledger.about_table("implausible_costs", message)
    known = (years > 0) & (spent > 0) & ~np.isnan(register.purchase_cost)
    share = float(np.median(spent[known] / years[known] / register.purchase_cost[known])) if known.any() else 0.01
    if not 0.0002 <= share <= 2:
        message = f"A typical asset's yearly cost is {share:.3%} of its purchase cost. Are both in the same unit?"
        ledger.about_table("implausible_costs", message)


def _years_with_turned_sign(amount: Floats) -> Ints:
    below, above = np.count_nonzero(amount < 0, axis=0), np.count_nonzero(amount > 0, axis=0)
    return np.flatnonzero((below > above) & (below >= _FEWEST_TURNED))


def check_not_a_meter(totals: Totals) -> None:
    """A column of miles may hold the odometer, which rises but for slips and resets."""
    if totals.entries.amount_name == "meter":
        return
    ledger, dates, steps, rises, falls = totals.ledger, 0, 0, 0, 0
    for dated, rows in totals.entries.first_assets(_METERED_ASSETS):
        rows = rows[np.lexsort((dated.amount[rows], dated.time[rows], dated.asset[rows]))]
        same_asset = np.diff(dated.asset[rows]) == 0
        # The records of one date have no order, so the step is from the greatest of them to the next date's least.
        is_step = same_asset & (np.diff(dated.time[rows]) != 0)
        before, after = dated.amount[rows][:-1][is_step], dated.amount[rows][1:][is_step]
        dates, steps = dates + len(after) + int(np.sum(~same_asset)) + 1, steps + len(after)
        rises += int(np.sum(after > before))
        falls += int(np.sum((after < before) & (after > _SLIP_SHARE * before)))
    # Two records an asset prove nothing: the first may be for a part year.
    if steps >= max(20, 0.6 * dates) and rises / steps > 0.8 and falls / steps < 0.05:
        part = ledger.records.parts[0]
        message = (
            f"In {part.name}, {part.described['usage']} nearly always rises from one record to the next, as a meter "
            "does."
        )
        choice = Choice("it is a meter", "columns", {"meter": part.theirs("usage")[0]})
        source = ledger.records.source
        rest = source.model_copy(update={"columns": {k: v for k, v in source.columns.items() if k != "usage"}})
        ledger.about_table("running_total", message + offer(ledger.name, rest, [choice]))


def check_not_model_years(totals: Totals) -> None:
    """Where each asset's records all fall in the year in which it was new, the column is not the year of the work."""
    register, ledger = totals.register, totals.ledger
    first, last = np.full(len(register), np.inf), np.full(len(register), -np.inf)
    for dated, rows in totals.entries.first_assets(_METERED_ASSETS):
        np.minimum.at(first, dated.asset[rows], dated.time[rows])
        np.maximum.at(last, dated.asset[rows], dated.time[rows])
    seen = np.flatnonzero(np.isfinite(first))
    is_when_new = (first == last)[seen] & (np.abs(first - register.start)[seen] < _MODEL_YEAR_SLACK)
    if len(seen) and np.mean(is_when_new) >= 0.8 and np.ptp(first[seen]) > 2 * _MODEL_YEAR_SLACK:
        part = ledger.records.parts[0]
        message = (
            f"In {part.name}, {part.described.get('date') or part.described.get('year')} never changes within an "
            "asset, and "
            "is the year in which it was new. Name the column with the time of the work, as columns = { date = … }, "
            "or export one."
        )
        ledger.about_table("model_year_as_date", message)
