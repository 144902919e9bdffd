"""Figures that would do nothing, since what they need is not given."""

import numpy as np

from ..portfolio.findings import Notebook
from ..portfolio.histories import History
from ..portfolio.portfolio import Portfolio
from ..study.errors import some_of
from ..study.settings import Settings


def name_idle_figures(portfolio: Portfolio, settings: Settings, notes: Notebook) -> None:
    register = portfolio.register

    def typed(name: str) -> set[int]:
        return {code for code, figures in portfolio.classes.items() if name in figures}

    def own(name: str) -> set[int]:
        return set(np.unique(register.asset_class[~np.isnan(register.figures[name])]).tolist())

    def recorded(history: History | None, column: str = "") -> set[int]:
        seen = np.unique(register.asset_class[history.exposure.any(axis=1)]).tolist() if history else []
        return {*seen, *(code for code, rows in portfolio.curves.items() if column in rows[0])}

    def warn(classes: set[int], table: str, text: str) -> None:
        if classes:
            notes.about_table(
                "unused_setting", table, text.format(some_of(register.class_names[c] for c in sorted(classes)))
            )

    use, down = recorded(portfolio.usage), recorded(portfolio.downtime, "downtime_hours")
    fuel = recorded(portfolio.fuel, "fuel") | (typed("fuel_per_use") & use)
    priced_down = typed("downtime_cost") | own("downtime_cost")
    warn(
        priced_down - down,
        "classes",
        "The downtime_cost of {} is not counted. Add downtime_hours to `maintenance` or `curves`.",
    )
    warn(
        typed("fuel_price") - fuel,
        "classes",
        "The fuel_price of {} is not counted. Add `usage` with fuel, or with a fuel_per_use.",
    )
    warn(typed("min_yearly_use") - use, "classes", "The min_yearly_use of {} is not applied. Add [inputs.usage].")
    warn(typed("rule_meter") - use, "classes", "The rule_meter of {} is not applied. Add [inputs.usage].")
    if settings.study.carbon_price:
        warn(fuel - typed("co2_per_fuel"), "classes", "No carbon is counted for {}. Give a co2_per_fuel in `classes`.")
        if not fuel:
            notes.about_table(
                "unused_setting", "study", "study.carbon_price does nothing, since no class has its fuel given."
            )
    for name, unpriced in (("downtime_cost", down - priced_down), ("fuel_price", fuel - typed("fuel_price"))):
        if unpriced:
            names = some_of(register.class_names[code] for code in sorted(unpriced))
            notes.assume("classes", f"With no {name} in `classes`, the {name.split('_')[0]} of {names} costs nothing.")
    if settings.tax and settings.tax.rate and not settings.tax.depreciation:
        serving = np.unique(register.asset_class[np.isinf(register.end)]).tolist()
        if lacking := [register.class_names[code] for code in serving if code not in portfolio.depreciation]:
            message = (
                f"No depreciation is given for {some_of(lacking)}. Add one under [tax], such as depreciation = "
                '"macrs-5".'
            )
            notes.about_table("contradiction", "study", message)
