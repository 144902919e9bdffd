"""Years with no record, part years, zero costs and rebuilds."""

import numpy as np
import pandas as pd
import pytest
from studies import REGISTER, fleet, found, gate

from econlife.tasks.study.errors import InputError

YEARS = np.arange(2016, 2026)


def vans(count, classes=("van",)):
    """In service since 2006 to 2015, and in the order of the register."""
    number = np.arange(count)
    return pd.DataFrame(
        {
            "asset_id": [f"V{n:03}" for n in number],
            "asset_class": np.array(classes)[number * len(classes) // count],
            "in_service_date": [f"{2006 + n % 10}-01-01" for n in number],
            "purchase_cost": 40_000,
        }
    )


def ages(count):
    return YEARS - (2006 + np.arange(count) % 10)[:, None] + 1


def steady(count, random):
    level = random.lognormal(0, 0.3, (count, 1))
    return np.round((800 + 300 * ages(count)) * level * random.lognormal(0, 0.2, (count, len(YEARS))))


def summed(orders_a_year, scatter, random, size=500):
    """Totals of Poisson orders."""
    orders = random.poisson(orders_a_year)
    cell = np.repeat(np.arange(orders.size), orders.ravel())
    return np.round(size * np.bincount(cell, random.lognormal(0, scatter, len(cell)), orders.size)).reshape(
        orders.shape
    )


def totals(cost, kept=None):
    asset, year = np.nonzero(cost > 0 if kept is None else kept)
    return pd.DataFrame({"asset_id": [f"V{n:03}" for n in asset], "year": YEARS[year], "cost": cost[asset, year]})


def orders(count, a_year=6):
    rows = [
        (f"V{n:03}", f"{year}-{1 + job * 12 // a_year:02}-{2 + (n + year + job) % 26:02}", 200 + n + job, "Repair")
        for n in range(count)
        for year in YEARS
        for job in range(a_year)
    ]
    return pd.DataFrame(rows, columns=["asset_id", "date", "cost", "category"])


def named(gated, rule):
    return [row["asset_id"] for row in found(gated, rule)]


def said(gated, words):
    return [row["message"] for row in found(gated, "assumption") if words in row["message"]]


def warnings(gated):
    return {row["rule"] for row in gated.findings.table().to_pylist() if row["severity"] != "info"}


def touches(gated, rule):
    return [touch for touch in gated.findings.touches if touch.rule == rule]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("in_runs", [False, True])
def test_years_never_filed_in_a_steady_history_are_unknown(tmp_path, seed, in_runs):
    random = np.random.default_rng(seed)
    first = random.integers(2015, 2025, (40, 1))
    absent = (first <= YEARS) & (first + 3 > YEARS) if in_runs else random.random((40, 10)) < 0.25
    gated = gate(tmp_path, assets=vans(40), maintenance=totals(steady(40, random), ~absent))
    assert np.array_equal(gated.portfolio.costs.exposure, ~absent)
    assert named(gated, "missing_total") == vans(40)["asset_id"][absent.any(axis=1)].tolist()
    assert touches(gated, "missing_total")[0].asset_ids.to_pylist() == named(gated, "missing_total")
    assert len(said(gated, "taken as unknown")) == 1


@pytest.mark.parametrize(
    ("orders_a_year", "scatter"),
    [
        (np.full((80, 10), 0.1), 0),
        (np.full((80, 10), 1.3), 0),
        (np.full((80, 10), 1.5), 1.2),
        (np.repeat([[1.0] * 10, [30.0] * 10], [20, 60], axis=0), 0.3),
    ],
    ids=["rare breaks", "orders of one size", "lumpy", "cheap assets"],
)
def test_chance_zeros_of_summed_orders_stay_zero(tmp_path, orders_a_year, scatter):
    cost = summed(orders_a_year, scatter, np.random.default_rng(0))
    gated = gate(tmp_path, assets=vans(80), maintenance=totals(cost))
    assert np.all(gated.portfolio.costs.exposure == 1)
    assert not warnings(gated)
    assert len(said(gated, "taken as zero")) == 1


def test_an_export_that_writes_its_zeros_has_not_left_them_out(tmp_path):
    random = np.random.default_rng(0)
    cost, kept = summed(np.full((40, 10), 1.5), 1.2, random), random.random((40, 10)) > 0.2
    assert np.array_equal(
        gate(tmp_path, assets=vans(40), maintenance=totals(cost, kept)).portfolio.costs.exposure, kept
    )


def test_each_class_is_judged_by_its_own_totals(tmp_path):
    random = np.random.default_rng(0)
    cost = np.vstack([summed(np.full((40, 10), 0.2), 0.2, random, 3000), steady(40, random)])
    cost[45, 3:5] = 0
    gated = gate(tmp_path, assets=vans(80, ("main", "van")), maintenance=totals(cost))
    assert np.argwhere(gated.portfolio.costs.exposure == 0).tolist() == [[45, 3], [45, 4]]
    assert said(gated, "unknown for van")
    assert "Asset V045 has no total for 2019 to 2020." in found(gated, "missing_total")[0]["message"]


def test_the_synthetic_fleets_totals_with_a_quarter_never_filed(tmp_path):
    tables = fleet(100, yearly=True, usage=False)
    filed = tables["maintenance"].sample(frac=0.75, random_state=0)
    costs = gate(tmp_path, assets=tables["assets"], maintenance=filed).portfolio.costs
    assert np.count_nonzero(costs.exposure) == len(filed)


@pytest.mark.parametrize("yearly", [False, True])
def test_a_sound_fleet_raises_no_alarm(tmp_path, yearly):
    assert warnings(gate(tmp_path, **fleet(400, yearly=yearly))) <= {"cost_outlier"}


@pytest.mark.parametrize(("setting", "exposure"), [("zero", 1), ("Unknown", 0)])
def test_the_study_file_settles_what_a_year_with_no_record_means(tmp_path, setting, exposure):
    cost = steady(20, np.random.default_rng(0))
    cost[3, 5:] = 0
    stopped = orders(20, 12).query("asset_id != 'V003' or date < '2021'")
    for maintenance in (totals(cost), stopped):
        gated = gate(
            tmp_path, keys={"maintenance": f"missing_years = '{setting}'"}, assets=vans(20), maintenance=maintenance
        )
        assert gated.portfolio.costs.exposure[3] == pytest.approx([1] * 5 + [exposure] * 5, abs=0.02)
        assert not warnings(gated)


def test_orders_that_stop_pause_or_start_late(tmp_path):
    assets = vans(30)
    assets.loc[4, "in_service_date"] = "2016-01-01"
    gaps = {"V001": ("2021", "2026"), "V002": ("2018", "2021"), "V003": ("2016", "2020"), "V004": ("2016", "2019")}
    maintenance = orders(30)
    for asset, (first, last) in gaps.items():
        maintenance = maintenance[(maintenance["asset_id"] != asset) | ~maintenance["date"].between(first, last)]
    gated = gate(tmp_path, assets=assets, maintenance=maintenance)
    assert named(gated, "records_stop") == ["V001", "V002", "V003"]  # V004 was new, and under warranty
    unknown = [YEARS[row == 0].tolist() for row in gated.portfolio.costs.exposure[1:5]]
    assert unknown == [[2021, 2022, 2023, 2024, 2025], [2018, 2019, 2020], [2016, 2017, 2018, 2019], []]


def test_the_rest_of_the_year_in_which_orders_stop_is_unknown(tmp_path):
    maintenance = orders(20, 12).query("asset_id != 'V003' or date < '2021-04'")
    costs = gate(tmp_path, assets=vans(20), maintenance=maintenance).portfolio.costs
    assert costs.exposure[3, 5] == pytest.approx(0.25, abs=0.1)  # to within the wait between orders


def test_rare_breaks_never_stop(tmp_path):
    random = np.random.default_rng(0)
    breaks = orders(300, 1).sample(frac=0.05, random_state=random)
    relined = orders(1, 4).query("date < '2019'")
    assets = vans(300)
    assets.loc[[298, 299], "asset_class"] = "zinc"
    maintenance = pd.concat([breaks.query("'V000' < asset_id < 'V298'"), relined])
    gated = gate(tmp_path, assets=assets, maintenance=maintenance)
    assert not warnings(gated)


def test_stale_records_of_the_export_and_of_one_class(tmp_path):
    assets, maintenance = vans(20, ("bus", "van")), orders(20)
    (whole,) = touches(gate(tmp_path, assets=assets, maintenance=maintenance.query("date < '2020'")), "stale_data")
    assert (whole.asset_ids, whole.asset_classes) == (None, None)
    assert whole.detail == "its cost history ends 6 years before the review"
    gated = gate(tmp_path, assets=assets, maintenance=maintenance.query("date < '2022' or asset_id >= 'V010'"))
    (touch,) = gated.findings.touches
    assert (touch.asset_classes.to_pylist(), touch.detail) == (
        ["bus"],
        "its class's cost history ends 4 years before the review",
    )
    assert np.array_equal(gated.portfolio.costs.exposure == 0, (np.arange(20) < 10)[:, None] & (YEARS >= 2022))


@pytest.mark.parametrize(("as_of", "share"), [("2025-01-02", 2 / 372), ("2025-06-30", 0.5)])
@pytest.mark.parametrize("name", ["maintenance", "usage"])
def test_a_whole_years_total_is_not_taken_for_a_part_year(tmp_path, as_of, share, name):
    def gated(amount):
        inputs = {"maintenance": orders(30), name: totals(amount)}
        if name == "usage":
            inputs[name] = inputs[name].rename(columns={"cost": "usage"})
        return gate(tmp_path, f"as_of = {as_of}", assets=vans(30), **inputs)

    amount = steady(30, np.random.default_rng(0))
    whole = gated(amount)
    history = whole.portfolio.usage if name == "usage" else whole.portfolio.costs
    assert (len(found(whole, "part_year")), whole.row_counts[name]["left_out_as"]) == (1, {"part_year": 30})
    assert history.amount == pytest.approx(amount[:, :-1])
    assert not found(gated(amount * np.where(YEARS == 2025, share, 1)), "part_year")


def test_zero_costs_in_one_class(tmp_path):
    maintenance = orders(30, 4)
    maintenance.loc[(maintenance["asset_id"] < "V010") & (maintenance.index % 4 > 0), "cost"] = 0
    (touch,) = gate(tmp_path, assets=vans(30, ("bus", "car", "van")), maintenance=maintenance).findings.touches
    assert (touch.rule, touch.asset_classes.to_pylist()) == ("mostly_zero_costs", ["bus"])
    assert touch.detail == "75% of its class's orders cost zero"


def test_zero_totals_are_no_fault_where_breaks_are_rare(tmp_path):
    random, every = np.random.default_rng(0), np.ones((80, 10), dtype=bool)
    for cost, is_fault in [
        (summed(np.full((80, 10), 0.15), 0.3, random, 6000), False),
        (steady(80, random) * (random.random((80, 10)) < 0.2), True),
        (np.full((80, 10), 900) * (YEARS > 2022), True),
    ]:
        gated = gate(tmp_path, assets=vans(80), maintenance=totals(cost, every))
        assert bool(found(gated, "mostly_zero_costs")) == is_fault


def with_jobs(*jobs):
    return pd.concat([orders(10), pd.DataFrame(jobs, columns=["asset_id", "date", "cost", "category"])])


JOBS = with_jobs(
    ("V002", "2019-11-01", 3_000, "Engine Rebuild"),
    ("V002", "2020-01-01", 45_000, "Mid-life refurbishment"),
    ("V001", "2022-07-01", 12_000, "REPOWER"),
    ("V005", "2021-03-01", 600, "Brake overhaul"),
    *[(f"V00{n}", f"{year}-05-01", 5_000, "Pump overhaul") for n in (7, 8) for year in (2017, 2020, 2023)],
)


def test_rebuilds_leave_the_running_cost_and_upkeep_stays(tmp_path):
    gated = gate(tmp_path, assets=vans(10), maintenance=JOBS, classes="asset_class,rebuild_years\nvan,6\n")
    rebuilds = gated.portfolio.rebuilds
    assert rebuilds.asset.tolist() == [1, 2]
    assert rebuilds.time == pytest.approx([2022.5, 2020], abs=0.01)
    assert gated.portfolio.costs.amount.sum() == JOBS["cost"].sum() - 60_000
    assert gated.row_counts["maintenance"]["used"] == len(JOBS)
    assert gated.portfolio.classes[0]["rebuild_years"].value == 6
    assert not warnings(gated)
    (message,) = said(gated, "`rebuild_categories`")
    assert "2 rebuilds" in message
    assert "60,000" in message


def test_named_rebuild_categories_are_taken_as_they_are(tmp_path):
    def gated(names, maintenance=JOBS):
        keys = {"maintenance": f"rebuild_categories = {names}"}
        return gate(tmp_path, keys=keys, assets=vans(10), maintenance=maintenance)

    assert gated([]).portfolio.rebuilds is None
    chosen = gated(["brake overhaul", "Pump overhaul", "repowr"])
    assert chosen.portfolio.rebuilds.asset.tolist() == [5, 7, 7, 7, 8, 8, 8]
    assert "Did you mean 'repower'" in found(chosen, "unknown_category")[0]["message"]
    with pytest.raises(InputError, match="`rebuild_categories` but no category column"):
        gated(["repower"], JOBS.drop(columns="category"))


def test_an_absurd_rebuild_is_named(tmp_path):
    gated = gate(tmp_path, assets=vans(10), maintenance=with_jobs(("V001", "2022-07-01", 1_200_000, "Rebuild")))
    assert named(gated, "cost_outlier") == ["V001"]


@pytest.mark.parametrize("seed", range(2))
def test_the_order_of_the_rows_changes_nothing(tmp_path, seed):
    inputs = {"assets": vans(10), "maintenance": JOBS.query("asset_id != 'V003' or date < '2020-03'")}
    shuffled = {name: table.sample(frac=1, random_state=seed) for name, table in inputs.items()}
    first, second = (gate(tmp_path, **tables).portfolio for tables in (inputs, shuffled))
    assert first.costs.exposure[3, -1] == 0
    for part, field in [("costs", "amount"), ("costs", "exposure"), ("rebuilds", "time"), ("rebuilds", "asset")]:
        assert np.array_equal(getattr(getattr(first, part), field), getattr(getattr(second, part), field))


def test_the_use_before_the_first_reading(tmp_path):
    readings = {"A": (80_000, 90_000), "B": (2_000, 12_000), "C": (95_000,)}
    usage = "asset_id,date,odometer\n" + "".join(
        f"{asset},{2024 + n}-12-31,{miles}\n" for asset, held in readings.items() for n, miles in enumerate(held)
    )
    assets = REGISTER + "".join(f"{asset},van,2015-01-01,30000\n" for asset in "ABCD")
    gated = gate(tmp_path, assets=assets, maintenance="asset_id,year,cost\nA,2025,900\n", usage=usage)
    assert gated.portfolio.usage.opening == pytest.approx([80_000, np.nan, np.nan, np.nan], nan_ok=True)
