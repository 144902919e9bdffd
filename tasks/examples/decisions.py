"""What the synthetic example adds to its costs: downtime, fuel, an electric option and the owner's rule."""

import numpy as np
import pandas as pd

#: Fuel is in US gallons and use in miles. Only the class with an electric option needs it.
_CLASSES = pd.DataFrame(
    [
        ("Sedan", 10, 10, 120_000, 4, None, None, None),
        ("Pickup", 15, 10, 150_000, 6, None, None, None),
        ("Cargo van", 20, 9, 150_000, 6, 0.065, 3.6, 8.887),
        ("Refuse truck", 120, 8, None, 14, None, None, None),
        ("Backhoe", 60, 10, 8_000, 8, None, None, None),
        ("Standby generator", 40, 15, None, 10, None, None, None),
    ],
    columns=[
        "asset_class", "downtime_cost", "rule_age_years", "rule_meter", "lead_time_months",
        "fuel_per_use", "fuel_price", "co2_per_fuel",
    ],
)  # fmt: skip
#: Its energy is in kWh. It is priced so that it pays on the busier rounds alone.
_ELECTRIC = {
    "asset_class": "Cargo van",
    "option": "Electric van",
    "kind": "buy",
    "price": 76_000,
    "one_off_cost": 4_000,
    "running_cost_factor": 0.7,
    "salvage_factor": 0.8,
    "fuel_per_use": 0.5,
    "fuel_price": 0.16,
    "co2_per_fuel": 0.37,
}
#: An order of 1,000 keeps its asset out of service for about this long. Larger ones take less in proportion.
_HOURS_AT_1000 = 10


def with_decisions(tables: dict[str, pd.DataFrame], random: np.random.Generator) -> dict[str, pd.DataFrame]:
    orders, classes = tables["maintenance"], tables["classes"].merge(_CLASSES, on="asset_class")
    hours = _HOURS_AT_1000 * (orders["cost"] / 1000) ** 0.6 * random.lognormal(0, 0.4, len(orders))
    options = pd.DataFrame([_ELECTRIC])
    return tables | {
        "maintenance": orders.assign(downtime_hours=hours.round().astype(int)),
        "classes": classes,
        "options": options[options["asset_class"].isin(tables["assets"]["asset_class"])],
    }
