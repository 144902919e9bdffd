"""The list of models, and their rows in the result tables."""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.wording import blank_as_null, either
from ..schema.results import RESULTS
from . import failure_models, horizon_models, life_models
from .batch import Answer, Batch

MODELS: dict[str, Callable[[Batch], Answer]] = {
    "economic_life": life_models.economic_life,
    "fuzzy_economic_life": life_models.fuzzy_life,
    "keep_replace": horizon_models.keep_replace,
    "fuzzy_age_replacement": failure_models.fuzzy_age,
    "weibull_age_replacement": failure_models.weibull_age,
    "technology": horizon_models.technology,
}


def run_models(batch: Batch) -> tuple[dict[str, pa.Table], Ints, Ints]:
    """The models' tables, and for each asset how many models agree with the recommendation, of how many."""
    rows: dict[str, list[tuple[Ints, pa.Table]]] = defaultdict(list)
    every, timing, horizon = np.arange(len(batch)), batch.timing, batch.horizon
    agreeing, compared = np.zeros((2, len(batch)), dtype=int)

    def add(table: str, model: str, asset: Ints | None, columns: dict[str, Any]) -> None:
        asset = every if asset is None else asset
        named = {"model": model} if "model" in RESULTS[table].schema.names else {}
        rows[table].append(
            (asset, RESULTS[table].build(len(asset), columns | named | {"asset_id": batch.assets.ids.take(asset)}))
        )

    for name, model in MODELS.items():
        answer = _attempt(name, model, batch)
        broken: Bools = np.broadcast_to(
            np.isnan(answer.annual_cost) if answer.may_lack_cost else ~np.isfinite(answer.annual_cost), len(batch)
        )
        broken = broken & (answer.status == "ok")
        ok = ~broken & (answer.status == "ok")
        # Past the horizon all years are alike, and no model may pass the maximum age.
        year = np.minimum(answer.replace_in_years, np.minimum(batch.years_left, horizon))
        near = np.abs(year - np.minimum(timing.replace_in_years, horizon)) <= 1
        agrees = ok & (near | ((timing.window_start <= year) & (year <= timing.window_end)))
        agreeing, compared = agreeing + agrees, compared + ok
        reason = pc.utf8_rtrim(either(broken, "Its figures give no finite result.", answer.reason), " ")
        columns: dict[str, Any] = {
            key: np.where(ok, getattr(answer, key), np.nan) for key in ("life_years", "replace_in_years", "annual_cost")
        }
        comparable = answer.annual_cost if answer.comparable_annual_cost is None else answer.comparable_annual_cost
        columns |= {
            "comparable_annual_cost": np.where(ok, comparable, np.nan),
            "status": either(broken, "failed", answer.status),
            "reason": blank_as_null(reason),
            "agrees": pa.array(agrees, mask=~ok),
        }
        add("model_results", name, None, columns)
        for table, (asset, detail) in answer.details.items():
            add(table, name, asset, detail)
    tables = {}
    for table, pieces in rows.items():
        joined = pa.concat_tables([piece for _, piece in pieces])
        tables[table] = (
            joined.take(np.argsort(np.concatenate([asset for asset, _ in pieces]), kind="stable"))
            if len(pieces) > 1
            else joined
        )
    return tables, agreeing, compared


def _attempt(name: str, model: Callable[[Batch], Answer], batch: Batch) -> Answer:
    try:
        return model(batch)
    except MemoryError:
        raise
    except Exception as error:  # one model's fault must not stop the others
        logging.getLogger("econlife").debug("%s failed on class %s", name, batch.model.name, exc_info=True)
        return Answer(reason=f"The model failed: {type(error).__name__}: {error}", status="failed")
