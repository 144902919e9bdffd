"""Cut the portfolio into partitions that can be solved anywhere, in any order, to the same result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Floats, Ints
from ...solvers.checks import unchecked
from ..fit.curves import ClassCurves, drawn_curves
from ..fit.draws import DRAWS, Draws
from ..fit.fitted import Fitted
from ..fit.fleet import Fleet
from ..study.settings import Settings
from .answer import Detail
from .choices import Choices, choices_of
from .cost_ranges import cost_ranges
from .curve_tables import curve_rows
from .economy import Economy, economies
from .given import Given, batches
from .models import Verdicts, run_models
from .need import need_shifts, sampled_share
from .option_rows import option_rows
from .owners_rule import rule_of
from .recommend import keeping_cost_rows, recommendations
from .saving_doubt import saving_shares, saving_shifts
from .tables import Tables
from .uncertainty import uncertainty


@dataclass(frozen=True)
class Partition:
    fleet: Fleet
    economies: dict[str, Economy]
    """By scenario, with "base" first."""
    draws: Draws
    need_share: float
    """The share of assets on which the range of the need is measured."""
    saving_shares: Floats
    """The same for the saving, by class of the register."""


@dataclass(frozen=True)
class Solved:
    tables: dict[str, pa.Table]
    choices: dict[str, Choices]
    need_shifts: Floats
    """By draw and plan year, as `need.need_shifts` gives them."""
    saving_shifts: list[tuple[Ints, Floats]]
    """Classes' codes, and their rows as `saving_doubt.saving_shifts` gives them."""


def partitions(fitted: Fitted, settings: Settings) -> list[Partition]:
    fleet, size = fitted.fleet, settings.run.partition_size
    shared = (economies(fitted.money, settings), fitted.draws, sampled_share(len(fleet)), saving_shares(fleet))
    return [Partition(fleet[start : start + size], *shared) for start in range(0, len(fleet), size)]


@unchecked()  # each asset's result is judged alone, so that one asset's NaN fails no other
def solve_partition(partition: Partition) -> Solved:
    tables, draws, settings = Tables(partition.fleet.assets.ids), partition.draws, partition.economies["base"].settings
    choices: dict[str, list[Choices]] = defaultdict(list)
    shifts = np.zeros((DRAWS, settings.study.horizon_years))
    savings = []
    for rows, given, drawn, verdicts in _judged(partition, batches(partition.fleet)):
        for name, economy in partition.economies.items():
            choices[name].append(choices_of(given if name == "base" else Given.of(given.fleet, economy)))
        shifts += need_shifts(given, drawn, draws, partition.need_share)
        rule = rule_of(given)
        savings.append((given.fleet.classes.code, saving_shifts(given, rule, drawn, draws, partition.saving_shares)))
        ranges = cost_ranges(given, drawn, given.ages.horizon + 1)
        recommended = recommendations(given, uncertainty(given, drawn, draws), ranges[..., 0], verdicts, rule)
        own_curves = [curve_rows(given, drawn, draws)] if settings.output.asset_curves else []
        for detail in (
            *verdicts.details,
            Detail(recommended),
            keeping_cost_rows(given, ranges),
            *option_rows(given),
            *own_curves,
        ):
            tables.add(detail, rows)
    joined = {name: Choices.joined(parts) for name, parts in choices.items()}
    return Solved(
        tables.joined(), {name: each[np.argsort(each.position)] for name, each in joined.items()}, shifts, savings
    )


def _judged(partition: Partition, groups: Iterable[Ints]) -> Iterator[tuple[Ints, Given, ClassCurves, Verdicts]]:
    """Run the models on each group of rows. Where one raises an error, the classes are halved until it stands alone."""
    for rows in groups:
        given = Given.of(partition.fleet[rows], partition.economies["base"])
        fleet, drawn = given.fleet, drawn_curves(given.fleet.classes, given.curves, partition.draws)
        verdicts = run_models(given, drawn)
        if verdicts.has_fault and len(fleet.classes) > 1:
            is_first_half = fleet.assets.asset_class < len(fleet.classes) // 2
            yield from _judged(partition, (rows[is_first_half], rows[~is_first_half]))
        else:
            yield rows, given, drawn, verdicts
