"""What real fleets do. Each fleet is synthetic, and the expected values are those that it was made from."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from studies import NO_INFLATION, REGISTER, class_curve, exact_fleet, review, rules, write_study

import econlife

STARTS = [2006 + i % 18 for i in range(108)]


def line(n):
    return 200 + 100 * n


def noisy(cost, seed=0, starts=STARTS, **options):
    random = np.random.default_rng(seed)
    return exact_fleet(lambda i, n: cost(i, n) * random.gamma(100, 0.01), starts, **options)


def by_asset(results):
    return results.table("recommendations").set_index("asset_id")


def test_upkeep_that_hardly_depends_on_price_is_not_scaled_by_it(tmp_path):
    prices = np.geomspace(1e4, 5e5, len(STARTS))[np.random.default_rng(0).permutation(len(STARTS))]
    inputs = noisy(lambda i, n: 10 * line(n) * (prices[i] / np.median(prices)) ** 0.15)
    inputs["assets"] = REGISTER + "".join(f"van{i},van,{year}-01-01,{prices[i]}\n" for i, year in enumerate(STARTS))
    results = review(tmp_path, NO_INFLATION, **inputs)
    assert results.table("class_summary")["size_exponent"][0] == pytest.approx(0.15, abs=0.03)
    assert class_curve(results)[10] == pytest.approx(10 * line(10), rel=0.05)
    assert by_asset(results)["cost_vs_class"].median() == pytest.approx(1, abs=0.05)


def test_a_dear_spell_fades_and_its_ranges_hold(tmp_path):
    random = np.random.default_rng(1)
    spell = random.normal(0, 0.35, (len(STARTS), 22))
    for year in range(1, 22):
        spell[:, year] = 0.7 * spell[:, year - 1] + np.sqrt(1 - 0.7**2) * spell[:, year]
    results = review(
        tmp_path, NO_INFLATION, **noisy(lambda i, n: line(n) * np.exp(spell[i, n]), years=range(2016, 2027))
    )
    summary = results.table("class_summary").iloc[0]
    assert [summary["passing_spread"], summary["persistence"]] == pytest.approx([0.35, 0.7], abs=0.1)
    assets = by_asset(results).loc[[f"van{i}" for i in range(len(STARTS))]]
    n = 2027 - np.array(STARTS)
    outcome = line(n) * np.exp(spell[np.arange(len(n)), n]) * random.gamma(100, 0.01, len(n))
    assert outcome.size * 0.8 < np.sum(
        (assets["next_year_cost_low"] < outcome) & (outcome < assets["next_year_cost_high"])
    )
    dearest = assets["cost_vs_class"].idxmax()
    ahead = results.table("keeping_costs").query("asset_id == @dearest")["running_cost"].to_numpy()
    over_class = ahead / line(assets.loc[dearest, "age_years"] + 1 + np.arange(len(ahead)))
    assert over_class[-1] - 1 < 0.6 * (over_class[0] - 1)


def test_cost_that_levels_off_stays_level(tmp_path):
    curve = class_curve(review(tmp_path, NO_INFLATION, **noisy(lambda _, n: line(min(n, 8)))))
    assert curve[[4, 12, 18, 25]].tolist() == pytest.approx([600, 1000, 1000, 1000], rel=0.1)


@pytest.mark.parametrize("first_year", [1000, 4500])
def test_a_hump_follows_the_record_whether_it_ends_above_or_below_its_start(tmp_path, first_year):
    def hump(n):
        return np.interp(n, [1, 9, 20], [first_year, 6000, 3000])

    results = review(tmp_path, NO_INFLATION, **noisy(lambda _, n: hump(n), price=40_000))
    old = by_asset(results).query("age_years >= 18")
    assert old["next_year_cost"].mean() == pytest.approx(3100, rel=0.12)
    assert old["caveats"].str.contains("falls after a peak").all()
    assert set(old["confidence_level"]) == {"low"}


def test_a_jump_in_shop_rates_is_not_ageing(tmp_path):
    results = review(tmp_path, NO_INFLATION, **noisy(lambda i, n: line(n) / (1.5 if STARTS[i] + n <= 2022 else 1)))
    assert class_curve(results)[[2, 8, 16]].tolist() == pytest.approx([400, 1000, 1800], rel=0.06)
    assert results.table("quality_issues")["message"].str.contains("rose by about .* in 2022").any()


@pytest.mark.parametrize(("by_meter", "least", "most"), [(True, 0.8, 1), (False, 0, 0.2)])
def test_wear_is_put_down_to_the_meter_only_where_it_follows_it(tmp_path, by_meter, least, most):
    use = np.random.default_rng(2).permutation(np.linspace(0.5, 1.5, len(STARTS)))
    inputs = noisy(lambda i, n: use[i] * line(0.5 + (n - 0.5) * (use[i] if by_meter else 1)))
    usage = exact_fleet(lambda i, _: 10_000 * use[i], STARTS)["maintenance"].rename(columns={"cost": "usage"})
    summary = review(tmp_path, NO_INFLATION, usage=usage, **inputs).table("class_summary").iloc[0]
    assert least <= summary["meter_share"] <= most
    assert summary["usage_exponent"] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("typed", [None, 3])
def test_a_rebuild_is_no_upkeep_and_takes_years_off(tmp_path, typed):
    starts = [2012 + i % 12 for i in range(96)]
    rebuilt = [i for i, start in enumerate(starts) if i % 24 < 12 and start <= 2017]
    inputs = noisy(lambda i, n: line(n - 5 * (i in rebuilt and n > 7)), starts=starts)
    orders = inputs["maintenance"].assign(date=lambda rows: rows.pop("year").astype(str) + "-07-01", category="Repair")
    jobs = [(f"van{i}", 3500, f"{starts[i] + 7}-01-02", "Engine rebuild") for i in rebuilt]
    inputs["maintenance"] = pd.concat([orders, pd.DataFrame(jobs, columns=["asset_id", "cost", "date", "category"])])
    inputs |= {"classes": f"asset_class,rebuild_years\nvan,{typed}\n"} if typed else {}
    keys = {"maintenance": "covers_from = 2016-01-01\ncovers_to = 2025-12-31"}
    results = review(tmp_path, NO_INFLATION, keys, **inputs)
    assert results.table("class_summary")["rebuild_years"][0] == pytest.approx(typed or 5, abs=0 if typed else 0.7)
    if not typed:
        costs = by_asset(results)["next_year_cost"]
        assert costs["van12"] - costs["van0"] == pytest.approx(line(15) - line(10), rel=0.3)
        assert class_curve(results)[[4, 8, 14]].tolist() == pytest.approx([600, 1000, 1600], rel=0.06)


def test_where_breaks_are_rare_an_unbroken_asset_is_no_dearer_than_its_like(tmp_path):
    random = np.random.default_rng(3)
    laid = random.integers(1930, 2000, 400)
    rate = 0.0004 * (2015 - laid) * random.gamma(1, 1, 400)
    main = np.repeat(np.arange(400), random.poisson(20 * rate))
    days = pd.Timestamp("2006-01-01") + pd.to_timedelta(random.integers(0, 7300, len(main)), "D")
    assets = REGISTER + "".join(f"M{i},main,{year}-01-01,100000\n" for i, year in enumerate(laid))
    breaks = pd.DataFrame({"asset_id": [f"M{i}" for i in main], "date": days, "cost": 10_000})
    rows = by_asset(review(tmp_path, NO_INFLATION + "max_age_years = 150", assets=assets, maintenance=breaks))
    assert rows.drop(breaks["asset_id"])["cost_vs_class"].max() <= 1
    assert rows["next_year_cost"].sum() == pytest.approx(10_000 * rate.sum(), rel=0.3)


def test_with_one_year_of_history_the_curve_runs_through_the_records(tmp_path):
    """Assets are bought in lots, and some lots are dear. That must not be read as steep ageing among survivors."""
    random, starts = np.random.default_rng(4), [2007 + i % 18 for i in range(900)]
    lot = dict(zip(range(1, 20), random.lognormal(0, 0.3, 19), strict=True))
    inputs = noisy(lambda _, n: line(min(n, 5)) * lot[n] * random.gamma(2, 0.5), starts=starts, years=[2025])
    assert class_curve(review(tmp_path, NO_INFLATION, **inputs)).loc[8:18].mean() == pytest.approx(700, rel=0.25)


def test_book_values_that_fall_late_do_not_sell_everything_each_year(tmp_path):
    values = "asset_class,age_years,value\n" + "".join(
        f"van,{age},{10_000 * np.clip(1 - (age - 0.8) / 6, 0.1, 1):.0f}\n" for age in np.arange(0.5, 12, 0.05)
    )
    results = review(tmp_path, NO_INFLATION, salvage=values, **noisy(lambda _, n: line(n) / 2))
    assert class_curve(results, "salvage_value")[1] == pytest.approx(10_000 * (1 - 5.2 / 36), rel=0.02)
    assert results.table("class_summary")["economic_life_years"][0] > 10


@pytest.mark.parametrize("seed", range(3))
def test_a_few_more_orders_move_a_class_of_six_by_two_years_at_most(tmp_path, seed):
    random, starts = (
        np.random.default_rng(seed),
        pd.to_datetime([f"{y}-03-01" for y in (2012, 2014, 2016, 2018, 2019, 2021)]),
    )
    asset, days = (
        random.integers(0, 6, 300),
        pd.Timestamp("2021-03-01") + pd.to_timedelta(random.integers(0, 1766, 300), "D"),
    )
    age = (days - starts[asset]).days / 365
    orders = pd.DataFrame({"asset_id": asset, "date": days, "cost": 40 + 65 * age})
    assets = REGISTER + "".join(f"{i},van,{start.date()},41000\n" for i, start in enumerate(starts))
    classes = "asset_class,salvage_decline\nvan,0.17\n"
    study = write_study(tmp_path, NO_INFLATION, assets=assets, maintenance=orders, classes=classes)
    lives = []
    for day in (dt.date(2025, 11, 30), dt.date(2025, 12, 15), dt.date(2025, 12, 31)):
        results = econlife.run_review(study, tmp_path / "out", {"study.as_of": day})
        lives.append(results.table("class_summary")["economic_life_years"][0])
    assert np.ptp(lives) <= 2
    assert "cost_does_not_rise" not in rules(results)
