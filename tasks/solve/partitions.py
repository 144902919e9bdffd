"""Cut the portfolio into partitions that can be solved anywhere, in any order, to the same result."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats, Ints, pick
from ..fit.fitted import Fitted
from ..fit.model import DRAWS, Assets, ClassModel, Draws
from ..study.settings import Settings
from .batch import Batch
from .curve_tables import curve_rows
from .economy import Economy
from .models import run_models
from .need import need_shifts, sampled_share
from .recommend import keeping_cost_rows, recommendations

# Assets × ages in a batch. With fewer, threads wait on each other; with more, the draws take too much memory.
_BATCH_CELLS = 150_000


@dataclass(frozen=True)
class Partition:
    groups: list[tuple[ClassModel, Assets]]
    economies: dict[str, Economy]
    """By scenario, with "base" first."""
    draws: Draws
    settings: Settings
    need_share: float
    """The share of assets on which the range of the need is measured."""


@dataclass(frozen=True)
class Choices:
    """What the capital plan needs to know of each asset."""

    position: Ints
    age: Ints
    price: Floats
    best: Ints
    years_left: Ints
    successor_life: Ints
    delay_cost: Floats
    """X over its least, for each plan year and then for the best year past the horizon."""

    @staticmethod
    def joined(parts: list["Choices"]) -> "Choices":
        return Choices(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Choices)))


@dataclass(frozen=True)
class Solved:
    tables: dict[str, pa.Table]
    choices: dict[str, Choices]
    need_shifts: Floats
    """By draw and plan year, as `need.need_shifts` gives them."""


def economies(fitted: Fitted, settings: Settings) -> dict[str, Economy]:
    base = Economy(settings.study, settings.study.discount_rate, fitted.money.future, settings.budget.annual)
    return {"base": base} | {name: base.under(scenario) for name, scenario in settings.scenarios.items()}


def partitions(fitted: Fitted, settings: Settings) -> list[Partition]:
    size, room = settings.run.partition_size, 0
    groups: list[list[tuple[ClassModel, Assets]]] = []
    for entry in fitted.classes:
        start = 0
        while start < len(entry.assets):
            if not room:
                groups.append([])
                room = size
            assets = entry.assets[start : start + room]
            groups[-1].append((entry.model, assets))
            start, room = start + len(assets), room - len(assets)
    shared = (economies(fitted, settings), fitted.draws, settings, sampled_share(fitted))
    return [Partition(group, *shared) for group in groups]


def _batches(partition: Partition) -> Iterator[tuple[ClassModel, Assets]]:
    for model, assets in partition.groups:
        size = max(_BATCH_CELLS // len(model.ages), 1)
        for start in range(0, len(assets), size):
            yield model, assets[start : start + size]


def solve_partition(partition: Partition) -> Solved:
    tables: dict[str, list[pa.Table]] = defaultdict(list)
    choices: dict[str, list[Choices]] = defaultdict(list)
    shifts = np.zeros((DRAWS, partition.settings.study.horizon_years))
    for model, assets in _batches(partition):
        batches = {
            name: Batch(model, assets, economy, partition.draws, partition.settings)
            for name, economy in partition.economies.items()
        }
        for name, batch in batches.items():
            choices[name].append(choices_of(batch))
        batch = batches["base"]
        shifts += need_shifts(batch, partition.need_share)
        made, agreeing, compared = run_models(batch)
        made |= {
            "recommendations": recommendations(batch, agreeing, compared),
            "keeping_costs": keeping_cost_rows(batch),
        }
        if partition.settings.output.asset_curves:
            made["cost_curves"] = curve_rows(batch)
        for name, table in made.items():
            tables[name].append(table)
    return Solved(
        {name: pa.concat_tables(pieces) for name, pieces in tables.items()},
        {name: Choices.joined(parts) for name, parts in choices.items()},
        shifts,
    )


def choices_of(batch: Batch) -> Choices:
    timing, horizon = batch.timing, batch.horizon
    extra = batch.keeping_costs[:, : horizon + 1].copy()
    later = timing.extra_cost[:, horizon:].min(axis=1)
    extra[:, horizon] = np.where(np.isfinite(later), later, extra[:, horizon])
    delay = np.maximum(extra - pick(timing.extra_cost, timing.replace_in_years)[:, None], 0)
    assets = batch.assets
    return Choices(
        assets.position,
        assets.age,
        batch.price,
        timing.replace_in_years,
        batch.years_left,
        batch.challenger.life_years,
        delay,
    )
