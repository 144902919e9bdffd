import pandas as pd
import pytest
from studies import fleet, gate, write_study

from econlife.tasks.backtest import METHODS, run_backtest
from econlife.tasks.errors import InputError
from econlife.tasks.study import load_study


def forecasts(folder, **inputs):
    return run_backtest(gate(folder, **inputs).portfolio, load_study(write_study(folder, **inputs)).settings, 2)


def test_on_a_synthetic_fleet_it_beats_the_simple_rules_and_its_ranges_hold(tmp_path):
    rows = forecasts(tmp_path, **fleet(400, yearly=True, usage=False))
    errors = rows[list(METHODS)].sub(rows["actual"], axis=0).pow(2).mean()
    assert errors.idxmin() == "econlife"
    assert rows["actual"].between(rows["low"], rows["high"]).mean() == pytest.approx(0.9, abs=0.04)


def test_no_forecast_sees_the_years_that_it_is_scored_on(tmp_path):
    inputs = fleet(60, yearly=True)
    before = forecasts(tmp_path, **inputs)
    for name, column in (("maintenance", "cost"), ("usage", "usage")):
        inputs[name].loc[inputs[name]["year"] == 2025, column] *= 2
    after = forecasts(tmp_path, **inputs)
    pd.testing.assert_frame_equal(before[list(METHODS)], after[list(METHODS)])
    assert after["actual"].sum() > before["actual"].sum()


def test_a_short_history_is_refused(tmp_path):
    with pytest.raises(InputError, match="spans 2"):
        forecasts(tmp_path, maintenance="asset_id,year,cost\n01,2024,500\n01,2025,600\n")
