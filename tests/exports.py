"""One small fleet's history, to be written as exports write it, and the means to follow a message's advice."""

import re
import tomllib

import numpy as np
import pandas as pd
from studies import write_study

from econlife.tasks.gate.step import run_gate
from econlife.tasks.ingest.inputs import read_input
from econlife.tasks.study.errors import InputError
from econlife.tasks.study.loading import load_study

YEARS = range(2021, 2026)


def register():
    starts = [f"{2008 + at}-03-01" for at in range(10)]
    return pd.DataFrame(
        {
            "asset_id": range(101, 111),
            "asset_class": ["van", "truck"] * 5,
            "in_service_date": starts,
            "purchase_cost": 40_000,
        }
    )


def orders(seed=0):
    """Four a year for each asset, each on a day of its own, in whole multiples of 20."""
    random = np.random.default_rng(seed)
    rows = [
        (
            asset,
            pd.Timestamp(year, 3 * quarter + random.integers(1, 4), random.integers(2, 28)),
            20 * random.integers(10, 150),
        )
        for asset in range(101, 111)
        for year in YEARS
        for quarter in range(4)
    ]
    table = pd.DataFrame(rows, columns=["Unit", "Date", "Cost"]).sort_values(["Date", "Unit"], ignore_index=True)
    return table.assign(Cost=table["Cost"].astype(float))


def by_year(table):
    return table.groupby(table["Date"].dt.year)["Cost"].sum().to_dict()


def readings():
    """Each asset drives 12,000 a year, and its meter is read twice a year."""
    days = pd.date_range("2021-01-01", "2025-12-31", freq="6MS")
    rows = [(101 + at, day, 1000 * ((day.year - 2008 - at) * 12 + day.month - 3)) for at in range(10) for day in days]
    return pd.DataFrame(rows, columns=["Unit", "Date", "Odometer"])


def rows_of(table):
    """For a workbook."""
    return [list(table.columns), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


class Outcome:
    """Of reading and gating a study: a refusal, or what passed with its findings."""

    def __init__(self, path, overrides=None):
        self.path, self.overrides, self.gated, self.findings = path, overrides or {}, None, []
        try:
            study = load_study(path, overrides)
            self.records = {name: read_input(study, name) for name in study.settings.inputs.given()}
            self.gated = run_gate(self.records, study.settings)
        except InputError as error:
            self.said = self.warned = str(error)
            return
        for counts in self.gated.row_counts.values():
            assert counts["read"] == counts["used"] + counts["set_aside"] + counts["left_out"]
        self.findings, self.portfolio = self.gated.findings.table().to_pylist(), self.gated.portfolio
        self.said = "\n".join(row["message"] for row in self.findings)
        self.warned = "\n".join(row["message"] for row in self.findings if row["severity"] != "info")

    @property
    def rules(self):
        return {row["rule"] for row in self.findings if row["severity"] != "info"}

    @property
    def costs(self):
        """By year, as the fit would get them. None if nothing would run."""
        if self.gated is None or self.gated.findings.stops:
            return None
        totals = self.portfolio.costs.amount.sum(axis=0).round(2)
        return dict(enumerate(totals.tolist(), self.portfolio.costs.first_name))

    @property
    def lines(self):
        """Each line offered, with its input."""
        offers = re.findall(r"under \[inputs\.(\w+)\][^\n]*:((?:\n  .*)+)", self.warned)
        return [(name, line.strip()) for name, lines in offers for line in lines.split("\n")[1:]]

    def following(self, words=""):
        """With the first line offered that holds these words."""
        name, line = next((name, line) for name, line in self.lines if words in line)
        ((key, value),) = tomllib.loads(line).items()
        return Outcome(self.path, self.overrides | {f"inputs.{name}.{key}": value})


def outcome(folder, keys=None, settings="", **inputs):
    """`keys` is text for the maintenance input, or text by input."""
    keys = {"maintenance": keys} if isinstance(keys, str) else keys
    return Outcome(write_study(folder, settings, keys, **({"assets": register(), "maintenance": orders()} | inputs)))
