"""The name of a plan year, and what `changes` makes of the calendar."""

import datetime as dt
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from studies import CURVES, REGISTER, rules, write_study

import econlife
from econlife.tasks.plan.changes import change_rows
from econlife.tasks.study.settings import StudySection


@pytest.mark.parametrize("year", [2023, 2024])
def test_a_plan_year_is_named_after_the_year_that_holds_most_of_its_days(year):
    for as_of in (dt.date(year, 1, 1) + dt.timedelta(day) for day in range(366)):
        years = [(as_of + dt.timedelta(day)).year for day in range(1, 366)]
        assert StudySection(as_of=as_of).first_plan_year == max(set(years), key=years.count)


def test_a_quarterly_user_is_told_of_no_change_that_the_calendar_alone_makes(tmp_path):
    assets = REGISTER + "".join(f"m{month},van,2024-{month:02}-15,1000\n" for month in (2, 5, 8, 11))
    study = write_study(tmp_path, "future_inflation = 0", assets=assets, curves=CURVES)
    years, changes = [], []
    for as_of in ("2025-04-01", "2025-07-01", "2025-10-01", "2026-01-01"):
        results = econlife.run_review(study, tmp_path / "out", {"study.as_of": as_of})
        years.append(tuple(results.table("recommendations")["replace_year"]))
        changes += results.table("changes")["change"].tolist()
    assert (len(set(years)), changes) == (4, [])
    capped = econlife.run_review(study, tmp_path / "out", {"study.as_of": "2026-04-01", "study.max_age_years": 2})
    assert len(capped.table("changes")) == 4


def decision(as_of, age, wait, year, since="2020-01-01"):
    row = {
        "run_id": "run",
        "as_of": dt.date.fromisoformat(as_of),
        "asset_id": "a",
        "action": "no_answer" if wait is None else "replace_later" if wait else "replace_now",
        "replace_year": year,
        "planned_year": year,
        "replace_in_years": wait,
        "age_years": age,
        "in_service_date": dt.date.fromisoformat(since),
    }
    types = {name: pa.int64() for name in ("replace_year", "planned_year", "replace_in_years", "age_years")}
    return pa.table({name: pa.array([value], types.get(name)) for name, value in row.items()})


@pytest.mark.parametrize(
    ("before", "now", "change"),
    [
        (("2025-07-01", 5, 3, 2028), ("2025-07-02", 5, 3, 2029), None),  # the name steps
        (("2025-07-01", 5, 3, 2028), ("2025-07-02", 6, 3, 2029), None),  # and the age with it
        (("2025-01-01", 5, 3, 2028), ("2025-04-01", 6, 2, 2027), None),  # the age alone
        (("2025-01-01", 5, 0, 2025), ("2026-01-01", 6, 0, 2026), None),  # due, and still due
        (("2025-01-01", 5, 3, 2028), ("2026-01-01", 6, 3, 2029), "year"),  # put off by a year
        (("2025-07-01", 5, 3, 2028), ("2025-07-02", 5, 4, 2030), "year"),
        (("2025-01-01", 5, 3, 2028), ("2025-04-01", 5, 2, 2027), "year"),
        (("2025-01-01", 5, 3, 2028), ("2025-04-01", 6, 2, 2027, "2019-01-01"), "year"),  # its date was mended
        (("2025-01-01", 5, 1, 2026), ("2025-04-01", 6, 0, 2025), "action"),
        (("2025-01-01", None, None, None), ("2026-01-01", None, None, None), None),
        (("2025-01-01", None, None, None), ("2025-01-01", 5, 3, 2028), "action"),
    ],
)
def test_only_a_decision_is_a_change(before, now, change):
    rows = change_rows(
        decision(*now), decision(*before), dt.date.fromisoformat(now[0]), None, pa.array([], pa.string())
    )
    assert rows["change"].to_pylist() == [change] * bool(change)


def test_a_december_run_of_the_first_release_differs_only_in_its_names(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored" / "1", tmp_path / "stored")
    # On 30 December, that release called each year one less than on the 31st.
    path = folder / "results" / "latest" / "recommendations.parquet"
    stored = pq.read_table(path)
    renamed = {"as_of": [dt.date(2025, 12, 30)] * len(stored), "replace_year": pc.subtract(stored["replace_year"], 1)}
    pq.write_table(pa.table(dict(zip(stored.column_names, stored.columns, strict=True)) | renamed), path)
    results = econlife.run_review(folder / "study.toml", folder / "results", {"study.as_of": "2025-12-30"})
    assert results.table("recommendations")["replace_year"].tolist() == stored["replace_year"].to_pylist()
    assert results.table("changes").empty


def test_a_pin_to_the_rest_of_this_year_has_not_passed(tmp_path):
    study = write_study(tmp_path, 'as_of = 2025-10-01\n[budget]\npinned = { "03" = 2025 }', curves=CURVES)
    results = econlife.run_review(study, tmp_path / "out")
    assert (results.table("recommendations")["planned_year"][2], "pin" in rules(results)) == (2026, False)
