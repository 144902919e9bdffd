"""Money lost against a perfectly informed decision, on synthetic fleets whose truth is known.

Each policy names a year for every asset. Its loss is the true X of that year over the least true X, as a
share of the asset's price. The truth is worked out here, from the generator's own curves.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from harness import show, write_study

import econlife
from econlife.tasks.synthetic import KINDS, NOW, PIVOT, simulate

RATE, INFLATION, MAX_AGE, ASSETS, SEEDS = 0.07, 0.025, 30, 900, range(6)
#: How much assets differ: the standard deviation of the log level, and of its slope per decade.
SPREADS = ((0.5, 0.0), (0.3, 0.0), (0.3, 0.2))
#: None of these is a form that econlife fits.
SHAPES = (
    lambda n: 0.02 + 0.004 * n**1.6,
    lambda n: 0.03 + 0.3 / (1 + np.exp((9 - n) / 2.5)),
    lambda n: 0.03 + 0.04 * np.exp(-n) + 0.028 * np.maximum(n - 5, 0),
    lambda n: 0.015 + 0.02 * np.exp(0.17 * np.minimum(n, 18)),
)
FLEET = [
    replace(KINDS[0], name=f"kind {i}", share=share, price=price, running=shape, retired_at=sold, salvage=salvage)
    for i, (shape, share, price, sold, salvage) in enumerate(
        zip(
            SHAPES,
            (0.4, 0.3, 0.22, 0.08),
            (30_000, 50_000, 120_000, 300_000),
            (13, 12, 13, 15),
            [lambda n, k=k: 0.04 + 0.8 * k**n for k in (0.82, 0.85, 0.8, 0.87)],
            strict=True,
        )
    )
]
STEP = (1 + INFLATION) / (1 + RATE)
AGES = np.arange(2 * MAX_AGE + 20)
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


def one_fleet(seed, spread, assets=ASSETS):
    fleet = simulate(assets, seed, FLEET, usage=False, spread=spread)
    with tempfile.TemporaryDirectory() as folder:
        inputs = {name: fleet.tables[name] for name in ("assets", "maintenance", "salvage", "inflation")}
        study = write_study(Path(folder), inputs, f"discount_rate = {RATE}\nfuture_inflation = {INFLATION}")
        results = econlife.run_review(study, Path(folder, "results"))
        ids = fleet.tables["assets"]["asset_id"].to_pylist()[:assets]
        ours, history = (results.table("recommendations").set_index("asset_id").loc[ids], results.table("cost_history"))

    kind, price, level, slope = (values[:assets] for values in (fleet.kind, fleet.price, fleet.level, fleet.slope))
    age, rows = np.floor(NOW - fleet.start[:assets] + 0.5).astype(int), np.arange(assets)
    median, salvage = (
        np.array([getattr(k, curve)(AGES.astype(float)) for k in FLEET])[kind] for curve in ("running", "salvage")
    )
    tilt = (AGES - PIVOT) / 10
    running = median * np.exp(level[:, None] + slope[:, None] * tilt)
    new_running = median * np.exp((spread[0] ** 2 + (spread[1] * tilt) ** 2) / 2)  # the mean over assets not yet bought
    truth = keeping_costs(running, new_running, salvage, age)
    loss = truth - truth.min(axis=1, keepdims=True)

    def lost(years):
        return loss[rows, np.clip(years, age == 0, np.maximum(MAX_AGE - age, 0))]

    # The class policy is given hindsight: for each class, the age that does best on these very assets.
    by_age = np.array([lost(limit - age) for limit in range(1, MAX_AGE + 1)])
    class_age = sum(by_age[:, kind == k].sum(axis=1).min() for k in range(len(FLEET))) / assets
    alone = own_regressions(history, ids, price)
    true_annual = annual_costs(running, salvage)
    true_values = {
        "replace_in_years": truth.argmin(axis=1),
        "economic_life_years": true_annual.argmin(axis=1) + 1,
        "annual_cost": true_annual.min(axis=1) * price,
        "next_year_cost": running[rows, age + 1] * price,
    }
    when = ours["replace_in_years"].to_numpy(dtype=int)
    stands = np.where(when >= 10, loss[:, 10:].min(axis=1), lost(when)) <= 0.02
    return {
        "loss, econlife": lost(when).mean(),
        "loss, knowing the true class curves": lost(
            keeping_costs(best_guess(history, ids, price, kind, median, spread), new_running, salvage, age).argmin(
                axis=1
            )
        ).mean(),
        "loss, best age per class": class_age,
        "loss, regression per asset": lost(keeping_costs(alone, alone, salvage, age).argmin(axis=1)).mean(),
        **{
            f"range holds {name}": np.mean((ours[f"{name}_low"] <= value) & (value <= ours[f"{name}_high"]))
            for name, value in true_values.items()
        },
        "confidence, stated": ours["confidence"].mean(),
        "confidence, borne out": stands.mean(),
    }


def main():
    for spread in SPREADS:
        runs = pd.DataFrame([one_fleet(seed, spread) for seed in SEEDS])
        runs["econlife over class age"] = runs["loss, econlife"] / runs["loss, best age per class"]
        title = (
            f"Decision quality: {len(SEEDS)} fleets of {ASSETS} assets that differ by {spread[0]} in level and "
            f"{spread[1]} in slope"
        )
        show(
            title,
            {
                name: f"{values.mean():.1%} (from {values.min():.1%} to {values.max():.1%})"
                for name, values in runs.items()
            },
        )


if __name__ == "__main__":
    main()
