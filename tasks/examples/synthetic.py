"""Synthetic portfolios with a known truth, for `econlife init`, the tests and the benchmarks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats, Ints
from ..portfolio.wording import sentence

#: The history covers these ten years, and the portfolio is seen at the end of the last.
YEARS = np.arange(2016, 2026)
NOW = float(YEARS[-1] + 1)
_FIRST_YEAR = 1975
_SPIKE = {2021: 0.047, 2022: 0.08, 2023: 0.041}
#: An asset's own slope acts on decades from this year of life.
PIVOT = 7


@dataclass(frozen=True)
class Kind:
    name: str
    share: float
    price: float
    running: Callable[[Floats], Floats]
    """By year of life, as a share of the price, like `salvage`."""
    salvage: Callable[[Floats], Floats]
    retired_at: float
    """The age at which the owner has been selling them."""
    yearly_use: float
    lifetime: tuple[float, float]
    """Weibull shape and scale."""
    failure_cost: float
    max_age: int


KINDS = (
    Kind(
        "Sedan", 0.26, 32_000, lambda n: 0.02 + 0.016 * n, lambda n: 0.82 * 0.84**n, 12, 11_000, (3.0, 24), 38_000, 20
    ),
    Kind(
        "Pickup",
        0.30,
        48_000,
        lambda n: 0.008 + 0.022 * np.exp(0.16 * n),
        lambda n: 0.86 * 0.87**n,
        13,
        13_000,
        (3.2, 24),
        60_000,
        20,
    ),
    Kind(
        "Cargo van",
        0.18,
        44_000,
        lambda n: 0.025 + 0.003 * n**1.7,
        lambda n: 0.8 * 0.85**n,
        12,
        15_000,
        (3.0, 22),
        58_000,
        20,
    ),
    Kind(
        "Refuse truck",
        0.10,
        310_000,
        lambda n: 0.045 + 0.021 * n,
        lambda n: 0.8 * 0.8**n,
        11,
        9_000,
        (3.5, 17),
        480_000,
        15,
    ),
    Kind(
        "Backhoe",
        0.11,
        130_000,
        lambda n: 0.015 + 0.0026 * n**1.5,
        lambda n: 0.85 * 0.9**n,
        16,
        700,
        (2.8, 30),
        190_000,
        25,
    ),
    Kind(
        "Standby generator",
        0.05,
        60_000,
        lambda n: 0.01 + 0.003 * n,
        lambda n: 0.6 * 0.88**n,
        22,
        150,
        (3.4, 27),
        180_000,
        35,
    ),
)


@dataclass(frozen=True)
class Fleet:
    tables: dict[str, pa.Table]
    """By input."""
    kind: Ints
    """From here on, the truth about each row of `assets`. Those in service come first."""
    start: Floats
    price: Floats
    """In money of the last year."""
    level: Floats
    slope: Floats
    workload: Floats
    """Use over its kind's, at age 5."""


def simulate(
    assets: int,
    seed: int,
    kinds: Sequence[Kind] = KINDS,
    yearly: bool = False,
    usage: bool = True,
    spread: tuple[float, float] = (0.3, 0.2),
) -> Fleet:
    """`assets` in service, and those retired in the last ten years. `yearly` gives totals in place of work orders.

    `spread` is how much assets differ: the standard deviation of the log level, and of its slope per decade.
    """
    random = np.random.default_rng(seed)
    years = np.arange(_FIRST_YEAR, YEARS[-1] + 1)
    rate = np.round([_SPIKE.get(int(year), 0.022 + 0.006 * np.sin(1.7 * year)) for year in years], 4)
    index = np.cumprod(1 + rate) / np.prod(1 + rate)

    def of_kind(name: str, kind: Ints) -> Floats:
        return np.array([getattr(entry, name) for entry in kinds])[kind]

    def curve(name: str, kind: Ints, age: Floats) -> Floats:
        values = np.zeros(len(kind))
        for at, entry in enumerate(kinds):
            values[kind == at] = getattr(entry, name)(age[kind == at])
        return values

    def of_the_day(amount: Floats | Ints, time: Floats) -> Floats:
        return np.asarray(np.round(amount * index[np.floor(time).astype(int) - _FIRST_YEAR], 2))

    drawn = 4 * assets + 200
    shares = of_kind("share", np.arange(len(kinds)))
    kind = random.choice(len(kinds), drawn, p=shares / shares.sum())
    level, slope = random.normal(0, spread[0], drawn), random.normal(0, spread[1], drawn)
    start = (
        NOW
        - 0.01
        - random.uniform(0, 1, drawn) * np.minimum(1.6 * of_kind("retired_at", kind) + 10, NOW - _FIRST_YEAR - 1)
    )
    # Owners sell their dear assets sooner, so the old ones that remain are the good ones.
    end = start + of_kind("retired_at", kind) * np.exp(random.normal(0, 0.2, drawn) - 0.3 * level)
    serving = np.flatnonzero(end > NOW)[:assets]
    rows = np.concatenate(
        [serving, np.flatnonzero((end <= NOW) & (end > YEARS[0] + 0.1) & (np.arange(drawn) <= serving[-1]))]
    )
    kind, level, slope, start, end = (values[rows] for values in (kind, level, slope, start, end))
    price = of_kind("price", kind) * np.exp(random.normal(0, 0.08, len(rows)))
    workload = np.exp(random.normal(-0.03, 0.25, len(rows))) if usage else np.ones(len(rows))
    names = pa.array([entry.name for entry in kinds])
    number = pc.utf8_lpad(pa.array(np.argsort(np.argsort(start)) + 1).cast(pa.string()), len(str(len(rows))) + 1, "0")
    ids = sentence(pc.utf8_upper(pc.utf8_slice_codeunits(names, 0, 2)).take(kind), "-", number)
    tables: dict[str, dict[str, Any]] = {
        "assets": {
            "asset_id": ids,
            "asset_class": names.take(kind),
            "in_service_date": dates_of(start),
            "purchase_cost": np.round(of_the_day(price, start)),
            "retired_date": pa.array(dates_of(np.minimum(end, NOW)), mask=end > NOW),
            "depot": pa.array(["North", "South", "East", "Harbour"]).take(random.integers(0, 4, len(rows))),
        },
        "inflation": {"year": years, "rate": rate},
    }

    asset, year = np.nonzero((start[:, None] < YEARS + 1) & (end[:, None] > YEARS))
    begins, ends = np.maximum(start[asset], YEARS[year]), np.minimum(end[asset], YEARS[year] + 1)
    n = (begins + ends) / 2 - start[asset] + 0.5
    use = workload[asset] * np.exp(-0.02 * (n - 5) + random.normal(0, 0.1, len(n))) if usage else 1.0
    share = curve("running", kind[asset], n) * use * np.exp(level[asset] + slope[asset] * (n - PIVOT) / 10)
    # Dearer years have both more orders and larger ones.
    orders_a_year = 16 * np.sqrt(share)
    order = np.repeat(np.arange(len(n)), random.poisson(orders_a_year * (ends - begins)))
    cost = (price[asset] * share / orders_a_year)[order] * random.lognormal(-0.5, 1.0, len(order))
    if yearly:
        tables["maintenance"] = {
            "asset_id": ids.take(asset),
            "year": YEARS[year],
            "cost": of_the_day(np.bincount(order, cost, len(n)), begins),
        }
    else:
        time = random.uniform(begins[order], ends[order])
        category = np.where(cost < np.median(cost), "Service", "Repair")
        tables["maintenance"] = {
            "asset_id": ids.take(asset[order]),
            "date": dates_of(time),
            "cost": of_the_day(cost, time),
            "category": category,
        }
    if usage:
        tables["usage"] = {
            "asset_id": ids.take(asset),
            "year": YEARS[year],
            "usage": np.round(of_kind("yearly_use", kind[asset]) * use * (ends - begins)),
        }

    sold = np.flatnonzero(end <= NOW)
    worth = price[sold] * curve("salvage", kind[sold], (end - start)[sold]) * random.lognormal(-0.03, 0.25, len(sold))
    tables["salvage"] = {
        "asset_id": ids.take(sold),
        "date": dates_of(end[sold]),
        "value": np.round(of_the_day(worth, end[sold])),
    }
    unit = np.repeat(np.arange(len(kinds)), 80)
    shape, scale = of_kind("lifetime", unit).T
    life, entry = scale * random.weibull(shape), np.round(random.uniform(0, 0.7, len(unit)) * scale, 1)
    seen = life > entry + 0.1
    tables["lifetimes"] = {
        "asset_class": names.take(unit[seen]),
        "age_years": np.round(np.minimum(life, entry + 10), 1)[seen],
        "failed": (life < entry + 10).astype(int)[seen],
        "entry_age_years": entry[seen],
    }
    every = np.arange(len(kinds))
    tables["classes"] = {
        "asset_class": names,
        "max_age_years": of_kind("max_age", every),
        "failure_cost": of_kind("failure_cost", every),
    }
    return Fleet(
        {name: pa.table(columns) for name, columns in tables.items()}, kind, start, price, level, slope, workload
    )


def dates_of(time: Floats) -> np.ndarray:
    month = (np.floor(time * 12).astype(int) - 1970 * 12).astype("datetime64[M]")
    first = month.astype("datetime64[D]")
    return np.asarray(first + (((month + 1).astype("datetime64[D]") - first).astype(int) * (time * 12 % 1)).astype(int))
