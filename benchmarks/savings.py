"""The saving that a review claims on the owner's rule, against what its years truly save.

The fleets and their truth are those of `decision_quality.py`. The rule is the age at which each class's owner sells.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from decision_quality import INFLATION, MAX_AGE, RATE, annual_costs, keeping_costs
from habits import FLEET, HABITS, Habit, fleet_with
from harness import show, write_study

import econlife

SEEDS = range(3000, 3020)
#: Assets, the fleet's habit, and how many years sooner than its custom the owner's rule replaces them.
FLEETS = {
    "100 assets": (100, Habit(), 0),
    "300 assets": (300, Habit(), 0),
    "1,500 assets": (1500, Habit(), 0),
    "300 assets that differ much": (300, Habit(level=0.5), 0),
    "300 assets under a rule near the best": (300, Habit(), 4),
    "300 assets with dear spells": (300, HABITS["a dear spell that passes"], 0),
    "300 assets that wear by the meter": (300, HABITS["wear that goes by the meter"], 0),
}


def claimed_and_true(name, seed):
    assets, habit, sooner = FLEETS[name]
    known, rule = fleet_with(habit, assets, seed), np.array([kind.retired_at - sooner for kind in FLEET])
    classes = pa.table({"asset_class": [kind.name for kind in FLEET], "rule_age_years": rule})
    with tempfile.TemporaryDirectory() as folder:
        settings = f"discount_rate = {RATE}\nfuture_inflation = {INFLATION}\nmax_age_years = {MAX_AGE}"
        study = write_study(Path(folder), known.tables | {"classes": classes}, settings)
        results = econlife.run_review(study, Path(folder, "results"))
        ids = known.tables["assets"]["asset_id"].to_pylist()[:assets]
        ours, claim = results.table("recommendations").set_index("asset_id").loc[ids], results.table("savings").iloc[0]
    truth, rows = keeping_costs(known.running, known.new_running, known.salvage, known.age), np.arange(assets)
    our_year, rules_year = ours["replace_in_years"].to_numpy(int), np.maximum(rule[known.kind] - known.age, 0)
    annual = annual_costs(known.new_running, known.salvage)
    our_life = ours["challenger_life_years"].to_numpy(int)
    return {
        "true": known.price @ (truth[rows, rules_year] - truth[rows, our_year]),
        "true a year": known.price @ (annual[rows, rule[known.kind] - 1] - annual[rows, our_life - 1]),
        **claim.filter(regex="timing|annual"),
    }


def held(runs, claim, true):
    return f"{true.between(runs[f'{claim}_low'], runs[f'{claim}_high']).mean():.0%}"


def main(names):
    with ProcessPoolExecutor(2) as pool:
        for name in names:
            runs = pd.DataFrame(pool.map(claimed_and_true, [name] * len(SEEDS), SEEDS))
            true, claimed = runs["true"], runs["timing_saving"]
            figures = {
                "claimed over true, in all": f"{claimed.sum() / true.sum():.2f}",
                "with no correction": f"{(claimed + runs['timing_optimism']).sum() / true.sum():.2f}",
                "within a quarter": f"{np.mean(np.abs(claimed / true - 1) <= 0.25):.0%}",
                "range holds": held(runs, "timing_saving", true),
                "annual saving, claimed over true": f"{runs['annual_saving'].sum() / runs['true a year'].sum():.2f}",
                "its range holds": held(runs, "annual_saving", runs["true a year"]),
            }
            show(f"Savings, {len(runs)} fleets of {name}", figures)


if __name__ == "__main__":
    main(sys.argv[1:] or FLEETS)
