"""How far the recommended years move when the records change a little, on synthetic fleets.

Each fleet is reviewed as it is, a month earlier, and with 2% of its work orders dropped.
"""

import datetime as dt
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from habits import FLEET, INFLATION, Habit, fleet_with
from harness import show, write_study

import econlife

DROPPED, AS_OF, MONTH_EARLIER = 0.02, dt.date(2025, 11, 30), dt.date(2025, 10, 31)
LUMPY = (Habit(), [replace(kind, share=1.0) for kind in FLEET])
#: Like orders, and a cost that rises so slowly that the annual cost is all but flat around the economic life.
GENTLE = (
    Habit(level=0.2, orders=25, order_spread=0.2),
    [replace(kind, share=1.0, running=lambda n: 0.003 + 0.016 * n) for kind in FLEET],
)
#: By name: the kind of fleet, the assets in service of each class, and the seeds.
FLEETS = {
    "four classes of 75": (LUMPY, (75, 75, 75, 75), range(2000, 2006)),
    "two classes of six, beside two of 75": (LUMPY, (75, 75, 6, 6), range(2010, 2030)),
    "two classes of six alone": (LUMPY, (6, 6, 0, 0), range(2030, 2070)),
    "two classes of six alone, with a flat optimum": (GENTLE, (6, 6, 0, 0), range(2070, 2110)),
}


def fleet_of(habit, kinds, sizes, seed):
    """With about as many retired assets as in service. The kinds take turns at being the small classes."""
    tables = {name: table.to_pandas() for name, table in fleet_with(habit, 500, seed, kinds).tables.items()}
    assets, quota = tables["assets"], dict(zip((kind.name for kind in kinds), np.roll(sizes, seed), strict=True))
    is_serving, most = assets["retired_date"].isna(), assets["asset_class"].map(quota)
    kept = assets["asset_id"][assets.groupby(["asset_class", is_serving]).cumcount() < most]
    small = assets["asset_id"][is_serving & (most == min(filter(None, sizes)))]
    return {name: table[table["asset_id"].isin(kept)] for name, table in tables.items()}, kept[kept.isin(small)]


def years(tables, as_of=AS_OF):
    with tempfile.TemporaryDirectory() as folder:
        arrow = {name: pa.Table.from_pandas(table, preserve_index=False) for name, table in tables.items()}
        study = write_study(Path(folder), arrow, f"future_inflation = {INFLATION}")
        results = econlife.run_review(study, Path(folder, "results"), {"study.as_of": as_of})
        return results.table("recommendations").set_index("asset_id")["replace_year"]


def moves(name, seed):
    """In years, for the assets of the smallest classes."""
    kind_of_fleet, sizes, _ = FLEETS[name]
    tables, ids = fleet_of(*kind_of_fleet, sizes, seed)
    orders = tables["maintenance"]
    fewer = tables | {"maintenance": orders[np.random.default_rng(seed).random(len(orders)) > DROPPED]}
    changed = {"a month earlier": years(tables, MONTH_EARLIER), "2% dropped": years(fewer)}
    return pd.DataFrame(changed).sub(years(tables), axis=0).reindex(ids).dropna().abs()


def main():
    with ProcessPoolExecutor(2) as pool:
        for name, (*_, seeds) in FLEETS.items():
            moved = pd.concat(pool.map(moves, [name] * len(seeds), seeds))
            figures = {
                change: f"{(by <= 1).mean():.1%} move a year at most, {(by <= 2).mean():.1%} two at most"
                for change, by in moved.items()
            }
            show(f"Steadiness, {len(seeds)} fleets: {name}", figures)


if __name__ == "__main__":
    main()
