"""Synthetic fleets that each have one habit of real ones, with the true cost of every asset's years ahead."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from econlife.tasks.examples.synthetic import KINDS, NOW, YEARS, dates_of

INFLATION = 0.025
AGES = np.arange(80)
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


@dataclass(frozen=True)
class Habit:
    level: float = 0.3
    """The standard deviation of the log of an asset's lasting level."""
    spell: float = 0.0
    """And of a passing one, of which 60% is left a year later."""
    levels_off_at: float = np.inf
    """The year of life around which cost stops rising."""
    workload: float = 0.0
    """The standard deviation of the log of an asset's use. Above zero, `usage` is an input."""
    use_lost: float = 0.0
    """The yearly fall in the log of its use."""
    by_meter: bool = False
    rate_jump: float = 0.0
    """In shop rates, from 2021 on."""
    rebuilt: float = 0.0
    """The share of assets that are rebuilt at 6 to 9, for 35% of their price, which takes five years off."""
    orders: float = 16.0
    """A year's orders, over the root of its cost as a share of the price."""
    order_spread: float = 1.0
    """The standard deviation of the log of an order's cost."""
    unfiled: float = 0.0
    """The share of yearly totals that were never filed."""
    selection: float = 0.3
    """How much a unit of log level shortens the log of the age at which the owner sells."""


HABITS = {
    "a dear spell that passes": Habit(spell=0.35),
    "cost that levels off": Habit(levels_off_at=9),
    "wear that goes by the meter": Habit(workload=0.35, by_meter=True),
    "a jump in shop rates": Habit(rate_jump=0.35),
    "mid-life rebuilds": Habit(rebuilt=0.6),
    "rare breaks": Habit(level=0.5, orders=0.8),
    "years that were never filed": Habit(unfiled=0.25),
    "bad assets sold first": Habit(level=0.4, selection=0.8),
    "use that falls with age": Habit(workload=0.25, use_lost=0.07),
}
_PERSISTENCE, _REBUILD_YEARS, _REBUILD_COST = 0.6, 5, 0.35


@dataclass(frozen=True)
class Known:
    """A study's inputs, and the truth about its assets in service. Curves are by age, as shares of the price."""

    tables: dict
    kind: np.ndarray
    price: np.ndarray
    age: np.ndarray
    running: np.ndarray
    new_running: np.ndarray
    """Of its successor: the mean over assets not yet bought, at the same workload."""

    @property
    def salvage(self):
        return np.array([kind.salvage(AGES.astype(float)) for kind in FLEET])[self.kind]


def fleet_with(habit, assets, seed, kinds=FLEET):
    random = np.random.default_rng(seed)
    drawn, shares = 5 * assets + 50, np.array([kind.share for kind in kinds])
    kind = random.choice(len(kinds), drawn, p=shares / shares.sum())
    level, start = random.normal(0, habit.level, drawn), NOW - random.uniform(0.01, 36, drawn)
    rebuilt_at = np.where(random.random(drawn) < habit.rebuilt, random.uniform(6, 9, drawn), np.inf)
    life = np.array([k.retired_at for k in kinds])[kind] * np.exp(
        random.normal(0, 0.2, drawn) - habit.selection * level
    )
    end = start + life + _REBUILD_YEARS * (rebuilt_at < life)
    serving = np.flatnonzero(end > NOW)[:assets]
    retired = np.flatnonzero((end <= NOW) & (end > YEARS[0] + 0.1) & (np.arange(drawn) <= serving[-1]))
    rows = np.concatenate([serving, retired])
    kind, level, start, end, rebuilt_at = (values[rows, None] for values in (kind, level, start, end, rebuilt_at))
    price = np.array([k.price for k in kinds])[kind] * np.exp(random.normal(0, 0.08, kind.shape))
    workload = np.exp(random.normal(-(habit.workload**2) / 2, habit.workload, kind.shape))
    ids = np.array([f"A{number}" for number in range(len(rows))])

    def curve(wear):
        if np.isfinite(habit.levels_off_at):
            wear = habit.levels_off_at - 1.5 * np.logaddexp(0, (habit.levels_off_at - wear) / 1.5)
        return np.select([kind == at for at in range(len(kinds))], [k.running(np.maximum(wear, 0.5)) for k in kinds])

    def use(n):
        return workload * np.exp(-habit.use_lost * (n - 6))

    def wear(n, age):
        return (0.5 + (n - 0.5) * workload if habit.by_meter else n) - _REBUILD_YEARS * (rebuilt_at < age)

    def of_the_day(amount, time):
        return np.round(amount * (1 + INFLATION) ** (np.floor(time) - YEARS[-1]), 2)

    begins, ends = np.maximum(start, YEARS), np.minimum(end, YEARS + 1)
    years, n = np.maximum(ends - begins, 0), np.maximum((begins + ends) / 2 - start + 0.5, 0.5)
    spell = random.normal(0, habit.spell, n.shape)
    for year in range(1, len(YEARS)):
        spell[:, year] = _PERSISTENCE * spell[:, year - 1] + np.sqrt(1 - _PERSISTENCE**2) * spell[:, year]
    used = use(n) * np.exp(random.normal(-0.005, 0.1, n.shape) * (habit.workload > 0))
    share = curve(wear(n, n - 0.5)) * used * np.exp(level + spell)
    orders_a_year = habit.orders * np.sqrt(share)
    asset, year = np.divmod(np.repeat(np.arange(n.size), random.poisson(orders_a_year * years).ravel()), len(YEARS))
    time = random.uniform(begins[asset, year], ends[asset, year])
    cost = (price * share / orders_a_year)[asset, year] * random.lognormal(
        -(habit.order_spread**2) / 2, habit.order_spread, len(asset)
    )
    cost = of_the_day(cost / np.where(time < 2021, 1 + habit.rate_jump, 1), time)
    when = (start + rebuilt_at)[:, 0]
    done = np.flatnonzero((when > YEARS[0]) & (when < np.minimum(end[:, 0], NOW)))
    seen = np.nonzero(years)
    sold = np.arange(assets, len(rows))
    worth = np.select([kind == at for at in range(len(kinds))], [k.salvage(end - start) for k in kinds]) * price
    tables = {
        "assets": {
            "asset_id": ids,
            "asset_class": np.array([k.name for k in kinds])[kind[:, 0]],
            "in_service_date": dates_of(start[:, 0]),
            "purchase_cost": of_the_day(price, start)[:, 0],
            "retired_date": pa.array(dates_of(np.minimum(end[:, 0], NOW)), mask=end[:, 0] > NOW),
        },
        "maintenance": {
            "asset_id": ids[np.append(asset, done)],
            "date": dates_of(np.append(time, when[done])),
            "cost": np.append(cost, of_the_day(_REBUILD_COST * price[done, 0], when[done])),
            "category": ["Repair"] * len(asset) + ["Rebuild"] * len(done),
        },
        "salvage": {
            "asset_id": ids[sold],
            "date": dates_of(end[sold, 0]),
            "value": of_the_day(worth[sold, 0] * random.lognormal(-0.03, 0.25, len(sold)), end[sold, 0]),
        },
    }
    if habit.unfiled:
        totals = np.bincount(asset * len(YEARS) + year, cost, n.size).reshape(n.shape)
        filed = np.nonzero(years * (random.random(n.shape) > habit.unfiled))
        tables["maintenance"] = {"asset_id": ids[filed[0]], "year": YEARS[filed[1]], "cost": totals[filed].round(2)}
    if habit.workload:
        tables["usage"] = {
            "asset_id": ids[seen[0]],
            "year": YEARS[seen[1]],
            "usage": (1e4 * used * years)[seen].round(),
        }

    age = np.floor(NOW - start + 0.5).astype(int)
    left = _PERSISTENCE ** np.maximum(AGES - age, 0) * (age < AGES)
    spell_ahead = spell[:, -1:] * left + habit.spell**2 * (1 - left**2) / 2
    running = curve(wear(AGES, (NOW - start) * (age < AGES))) * use(age + 1) * np.exp(level + spell_ahead)
    new_running = curve(wear(AGES, 0)) * use(age + 1) * np.exp((habit.level**2 + habit.spell**2) / 2)
    truth = (kind[:, 0], price[:, 0], age[:, 0], running, new_running)
    return Known({name: pa.table(columns) for name, columns in tables.items()}, *(values[:assets] for values in truth))
