"""The rates and prices under which assets are judged: the study's, or a scenario's."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.discounting import Discounting, discount_factors
from ..fit.money import Money
from ..study.fuzzy_text import Figure
from ..study.settings import Budget, Scenario, Settings, StudySection


@dataclass(frozen=True)
class Economy:
    settings: Settings
    rate: Figure
    inflation: Floats
    """In plan years 0, 1, 2…"""
    budget: Budget | None
    price_factor: float = 1.0

    @property
    def study(self) -> StudySection:
        return self.settings.study

    def under(self, scenario: Scenario) -> "Economy":
        return replace(
            self,
            rate=self.rate if scenario.discount_rate is None else Figure.crisp(scenario.discount_rate),
            inflation=self.inflation
            if scenario.future_inflation is None
            else np.full_like(self.inflation, scenario.future_inflation),
            budget=scenario.annual_budget or self.budget,
            price_factor=1 + scenario.price_change,
        )

    def discounting(self, years: int, rate: Floats | None = None) -> Discounting:
        """At the real rate."""
        return discount_factors(
            self.rate.value if rate is None else rate, years, self.inflation[:years], self.study.cost_timing
        )

    @property
    def yearly_factor(self) -> float:
        """The one real discount factor that equals the forecast over the horizon."""
        horizon = self.study.horizon_years
        return float(self.discounting(horizon).year_end[-1] ** (1 / horizon))

    @property
    def price_index(self) -> Floats:
        """From today's money to that of the start of each plan year."""
        return self.price_levels(self.study.horizon_years)

    def price_levels(self, years: int) -> Floats:
        """The same for so many years. The forecast's last rate goes on."""
        return np.cumprod(np.append(1, 1 + self.inflation.take(np.arange(years - 1), mode="clip")))


def economies(money: Money, settings: Settings) -> dict[str, Economy]:
    """By scenario, with "base" first."""
    base = Economy(settings, settings.study.discount_rate, money.future, settings.budget.annual)
    return {"base": base} | {name: base.under(scenario) for name, scenario in settings.scenarios.items()}
