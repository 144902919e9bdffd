"""`econlife init`: a commented study file, and a synthetic portfolio for it."""

import re
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from ..study.errors import InputError
from .decisions import with_decisions
from .synthetic import KINDS, simulate

#: `configs/example.toml` and its data are the starter of this size, with seed 0.
EXAMPLE_ASSETS = 300
_MOST_ASSETS = 2_000_000
#: Enough for the dearest asset.
_LEAST_BUDGET = 500_000
#: This owner keeps its assets a year or two longer than is best, as most do.
_KINDS = [replace(kind, retired_at=age) for kind, age in zip(KINDS, (9.5, 9.5, 9, 8, 9.5, 15), strict=True)]
_NOTE = "Every file here is synthetic: `econlife init` made it. No asset, cost or inflation rate is real.\n"


def starter_tables(assets: int, seed: int) -> dict[str, pd.DataFrame]:
    """The inputs, with the few faults that real exports have."""
    tables = {name: table.to_pandas() for name, table in simulate(assets, seed, _KINDS).tables.items()}
    register, orders = (tables["assets"], tables["maintenance"].sort_values(["date", "asset_id"], ignore_index=True))
    random = np.random.default_rng(seed)
    orders.insert(0, "work_order_id", np.arange(len(orders)) + 100_001)
    accidents = random.random(len(orders)) < 0.01
    orders.loc[accidents, "category"] = "Accident"
    orders = pd.concat(
        [
            orders[~accidents],
            orders[accidents].assign(category="Repair"),
            orders[accidents].assign(cost=4_500.0, work_order_id=lambda o: o["work_order_id"] + len(orders)),
        ]
    )
    orders = orders.sort_values(["date", "work_order_id"], ignore_index=True)
    tables = with_decisions(tables | {"maintenance": orders}, random)
    orders = tables["maintenance"].astype({"cost": object, "date": object})
    if assets >= 50:
        register.loc[3, "purchase_cost"] = 0
        register.loc[7, "in_service_date"] = None
        typo, stray, undated, twice = np.linspace(0, len(orders), 6).astype(int)[1:-1]
        orders.loc[typo, "cost"], orders.loc[stray, "asset_id"], orders.loc[undated, "date"] = (
            "TBC",
            "XX-999",
            "2023-02-30",
        )
        orders = pd.concat([orders, orders.loc[[twice]]])
    tables |= {"assets": register.sort_values("asset_id"), "maintenance": orders}
    return {name: table for name, table in tables.items() if len(table)}


def write_data(folder: Path, assets: int, seed: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "README.md").write_text(_NOTE, encoding="utf-8")
    for name, frame in starter_tables(assets, seed).items():
        frame.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", float_format="%.10g")


def write_starter(folder: Path, assets: int, seed: int) -> Path:
    study = folder / "study.toml"
    if not 1 <= assets <= _MOST_ASSETS or seed < 0:
        raise InputError(f"--assets must lie between 1 and {_MOST_ASSETS:,}, and --seed at or above 0.")
    for path in (study, folder / "data"):
        if path.exists():
            raise InputError(f"{path} exists already, and is left as it is. Choose a new folder.")
    text = (
        files("econlife.configs")
        .joinpath("example.toml")
        .read_text(encoding="utf-8")
        .replace("../data/example/", "data/")
    )
    text = re.sub(
        r"(?m)^(\w+ = )([0-9]+(?:_[0-9]{3})+)",  # the budgets and the fund
        lambda m: f"{m[1]}{max(int(m[2]) * assets // EXAMPLE_ASSETS, _LEAST_BUDGET):_}",
        text,
    )
    try:
        write_data(folder / "data", assets, seed)
        for name in ("salvage", "options"):  # a very small portfolio may have sold nothing, or have no van
            if not (folder / "data" / f"{name}.csv").exists():
                text = re.sub(rf"\[inputs\.{name}\].*\n.*\n\n", "", text)
        study.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return study
