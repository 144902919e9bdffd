"""Money lost against a perfectly informed decision, on synthetic fleets whose truth is known.

Each policy names a year for every asset. Its loss is the true X of that year over the least true X, as a
share of the asset's price. The truth is worked out here, from the generator's own curves.
Name `spreads` or `habits` to run only those fleets.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from habits import AGES, FLEET, HABITS, INFLATION, Known, fleet_with
from harness import show, write_study

import econlife
from econlife.tasks.examples.synthetic import NOW, PIVOT, simulate

RATE, MAX_AGE, ASSETS = 0.07, 30, 900
SPREAD_SEEDS, HABIT_SEEDS = range(6), range(1000, 1006)
#: How much assets differ: the standard deviation of the log level, and of its slope per decade.
SPREADS = ((0.5, 0.0), (0.3, 0.0), (0.3, 0.2))
STEP = (1 + INFLATION) / (1 + RATE)
YEAR_END, PAYMENT = STEP ** AGES[1 : MAX_AGE + 1], STEP ** (AGES[1 : MAX_AGE + 1] - 0.5)


def annual_costs(running, salvage):
    """By life, for curves by age that are shares of the price."""
    lives = slice(1, MAX_AGE + 1)
    return (1 - salvage[:, lives] * YEAR_END + np.cumsum(running[:, lives] * PAYMENT, axis=1)) / PAYMENT.cumsum()


def keeping_costs(running, new_running, salvage, age):
    best = annual_costs(new_running, salvage).min(axis=1, keepdims=True)
    rows, ahead = np.arange(len(age))[:, None], age[:, None] + AGES[1 : MAX_AGE + 1]
    extra = (
        salvage[rows, age[:, None]]
        - salvage[rows, ahead] * YEAR_END
        + np.cumsum((running[rows, ahead] - best) * PAYMENT, axis=1)
    )
    extra = np.column_stack([np.where(age == 0, np.inf, 0), extra])
    return np.where(AGES[: MAX_AGE + 1] <= np.maximum(MAX_AGE - age, 0)[:, None], extra, np.inf)


def own_regressions(history, ids, price):
    """The paper's trend on each asset's costs alone; flat where it has under three years."""
    curves = np.zeros((len(ids), len(AGES)))
    years, by_asset = np.maximum(AGES, 1), dict(list(history.groupby("asset_id")))
    for i, asset in enumerate(ids):
        if (rows := by_asset.get(asset)) is None:
            continue
        n, weight = rows["age_years"].to_numpy() + 0.5, np.sqrt(rows["exposure_years"].to_numpy())
        terms = 3 if len(rows) >= 3 else 1
        design = np.column_stack([np.ones_like(n), n, np.log10(n)])[:, :terms]
        fit = np.linalg.lstsq(design * weight[:, None], rows["cost"] / weight / price[i], rcond=None)[0]
        curves[i] = np.maximum(np.column_stack([years**0, years, np.log10(years)])[:, :terms] @ fit, 0)
    return curves


def best_guess(history, ids, price, kind, median, spread):
    """Each asset's expected curve, given its history and the true class curves, spread and noise: the most that can
    be known.
    """
    level, slope = (np.random.default_rng(0).normal(0, 1, (2000, 2)) * spread).T[..., None]
    curves, by_asset = np.zeros_like(median), dict(list(history.groupby("asset_id")))
    factors = np.exp(level + slope * (AGES - PIVOT) / 10)
    for i, asset in enumerate(ids):
        rows = by_asset.get(asset, history[:0])
        n, years, cost = (
            rows["age_years"].to_numpy() + 0.5,
            rows["exposure_years"].to_numpy(),
            rows["cost"].to_numpy(),
        )
        root = np.sqrt(FLEET[kind[i]].running(n) * np.exp(level + slope * (n - PIVOT) / 10))
        # The quasi-likelihood of the generator's orders, whose sum has variance e/16 · mean^1.5.
        fit = -2 * 16 / np.e * np.sum(cost / price[i] / root + years * root, axis=1)
        weight = np.exp(fit - fit.max())
        curves[i] = median[i] * (weight @ factors) / weight.sum()
    return curves


def spread_fleet(spread, seed):
    fleet = simulate(ASSETS, seed, FLEET, usage=False, spread=spread)
    kind, price, level, slope = (values[:ASSETS] for values in (fleet.kind, fleet.price, fleet.level, fleet.slope))
    median, tilt = np.array([k.running(AGES.astype(float)) for k in FLEET])[kind], (AGES - PIVOT) / 10
    known = Known(
        {name: fleet.tables[name] for name in ("assets", "maintenance", "salvage", "inflation")},
        kind,
        price,
        np.floor(NOW - fleet.start[:ASSETS] + 0.5).astype(int),
        median * np.exp(level[:, None] + slope[:, None] * tilt),
        median * np.exp((spread[0] ** 2 + (spread[1] * tilt) ** 2) / 2),
    )
    return losses(known, lambda history, ids: best_guess(history, ids, price, kind, median, spread))


def habit_fleet(name, seed):
    return losses(fleet_with(HABITS[name], ASSETS, seed))


def losses(known, informed=None):
    """`informed` gives each asset's curve from its history and the true class curves."""
    ids = known.tables["assets"]["asset_id"].to_pylist()[:ASSETS]
    with tempfile.TemporaryDirectory() as folder:
        settings = f"discount_rate = {RATE}\nfuture_inflation = {INFLATION}\nmax_age_years = {MAX_AGE}"
        results = econlife.run_review(write_study(Path(folder), known.tables, settings), Path(folder, "results"))
        ours, history = results.table("recommendations").set_index("asset_id").loc[ids], results.table("cost_history")
        held = results.table("backtest").query("asset_class.isna()")["range_held"].mean()

    kind, price, age, salvage, rows = known.kind, known.price, known.age, known.salvage, np.arange(ASSETS)
    running, new_running = known.running, known.new_running
    truth = keeping_costs(running, new_running, salvage, age)
    loss = truth - truth.min(axis=1, keepdims=True)

    def lost(years):
        return loss[rows, np.clip(years, age == 0, np.maximum(MAX_AGE - age, 0))]

    # The class policy is given hindsight: for each class, the age that does best on these very assets.
    by_age = np.array([lost(limit - age) for limit in range(1, MAX_AGE + 1)])
    class_age = sum(by_age[:, kind == k].sum(axis=1).min() for k in range(len(FLEET))) / ASSETS
    alone = own_regressions(history, ids, price)
    true_annual = annual_costs(running, salvage)
    true_values = {
        "replace_in_years": truth.argmin(axis=1),
        "economic_life_years": true_annual.argmin(axis=1) + 1,
        "annual_cost": true_annual.min(axis=1) * price,
    }
    when = ours["replace_in_years"].to_numpy(dtype=int)
    stands = np.where(when >= 10, loss[:, 10:].min(axis=1), lost(when)) <= 0.02
    figures = {"loss, econlife": lost(when).mean(), "loss, best age per class": class_age}
    if informed:
        best_known = keeping_costs(informed(history, ids), new_running, salvage, age).argmin(axis=1)
        figures["loss, knowing the true class curves"] = lost(best_known).mean()
    return figures | {
        "loss, regression per asset": lost(keeping_costs(alone, alone, salvage, age).argmin(axis=1)).mean(),
        **{
            f"range holds {name}": np.mean((ours[f"{name}_low"] <= value) & (value <= ours[f"{name}_high"]))
            for name, value in true_values.items()
        },
        "range holds a year's cost": held,
        "confidence, stated": ours["confidence"].mean(),
        "confidence, borne out": stands.mean(),
    }


def report(title, runs):
    runs = pd.DataFrame(runs)
    figures = {name: f"{row.mean():.1%} (from {row.min():.1%} to {row.max():.1%})" for name, row in runs.items()}
    for rival in ("best age per class", "knowing the true class curves"):
        if f"loss, {rival}" in runs:
            figures[f"over {rival}"] = f"{runs['loss, econlife'].mean() / runs[f'loss, {rival}'].mean():.2f}"
    show(f"Decisions, {len(runs)} fleets of {ASSETS} assets: {title}", figures)


def main(parts):
    with ProcessPoolExecutor(2) as pool:
        for spread in SPREADS if "spreads" in parts else ():
            title = f"they differ by {spread[0]} in level and {spread[1]} in slope"
            report(title, pool.map(spread_fleet, [spread] * len(SPREAD_SEEDS), SPREAD_SEEDS))
        for name in HABITS if "habits" in parts else ():
            report(name, pool.map(habit_fleet, [name] * len(HABIT_SEEDS), HABIT_SEEDS))


if __name__ == "__main__":
    main(sys.argv[1:] or ["spreads", "habits"])
