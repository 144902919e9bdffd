"""`econlife init --from`, and what `check` and the summary then say."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from exports import Outcome, by_year, orders, readings, register, rows_of
from studies import workbook

CLEAN = by_year(orders())
ASSETS = register().set_axis(["Fleet Tag", "Body Style", "Delivered On", "Price When New"], axis=1)
ORDERS = orders().set_axis(["Rig", "Job Finished", "Net"], axis=1)


@pytest.fixture
def proposed(tmp_path, cli):
    def propose(files):
        for name, content in files.items():
            (tmp_path / "exports" / name).parent.mkdir(parents=True, exist_ok=True)
            content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
            (tmp_path / "exports" / name).write_bytes(content.encode() if isinstance(content, str) else content)
        status, said, _ = cli("init", tmp_path / "review", "--from", tmp_path / "exports")
        assert status == 0
        study = tmp_path / "review" / "study.toml"
        return Outcome(study), tomllib.loads(study.read_text()), said

    return propose


def test_a_folder_with_headers_of_its_own_gives_a_study_that_runs(proposed):
    year = ORDERS["Job Finished"].dt.year
    result, study, said = proposed(
        {
            "a.csv": ASSETS,
            **{f"jobs_{name}.csv": rows for name, rows in ORDERS.groupby(year)},
            "odo.csv": readings().rename(columns={"Odometer": "Miles"}),
            "gone.csv": "Type,Age,Hammer Price at Auction\nvan,9,4000\n",
            "prices.csv": "observation_date,XYZ\n"
            + "".join(f"{y}-01-01,{100 * 1.02 ** (y - 2005):.2f}\n" for y in range(2005, 2026)),
            "staff.csv": "Name,Phone\nA,1\n",
        }
    )
    assert (result.costs, result.warned) == (CLEAN, "")
    assert list(study["inputs"]) == ["assets", "maintenance", "usage", "salvage", "inflation"]
    assert study["inputs"]["maintenance"]["path"] == "../exports/jobs_*.csv"
    assert study["inputs"]["usage"]["columns"] == {"meter": "Miles"}
    assert "staff.csv fits no input" in said
    assert "# asset_id <- Rig: 100% of its values are ids of the register" in result.path.read_text()


def test_one_sheet_may_be_several_inputs(proposed):
    costs = orders().query("Date >= '2025'").groupby("Unit")["Cost"].sum().to_numpy()
    sheet = register().assign(maintenance2025=costs, miles2025=9000, **{"Book Value": 5000})
    result, study, said = proposed({"fleet.xlsx": workbook(Sheet1=rows_of(sheet))})
    assert (result.costs, list(study["inputs"])) == ({2025: CLEAN[2025]}, ["assets", "maintenance", "usage"])
    assert "Is Book Value what the assets would sell for" in said


def test_a_workbook_with_a_sheet_a_year_and_a_file_a_vehicle(proposed):
    sheets = {str(year): rows_of(rows) for year, rows in orders().groupby(orders()["Date"].dt.year)}
    logs = {f"logs/{unit}.csv": rows.drop(columns="Unit") for unit, rows in readings().groupby("Unit")}
    result, study, _ = proposed({"book.xlsx": workbook(Fleet=rows_of(register()), **sheets), **logs})
    assert (result.costs, study["inputs"]["usage"]["path"]) == (CLEAN, "../exports/logs/{asset_id}.csv")


def test_what_the_files_cannot_tell_stays_open(proposed):
    result, study, said = proposed(
        {
            "fleet.csv": register(),
            "work.csv": orders().assign(Date=np.where(np.arange(200) % 2, "03/04/2024", "05/06/2025")),
        }
    )
    assert ("date_order" in study["inputs"]["maintenance"], result.costs) == (False, None)
    assert "To settle before it runs" in said
    assert "# OPEN: ../exports/work.csv, row 2, column Date" in result.path.read_text()


def test_a_missing_history_is_named_and_a_header_stays_text(proposed):
    _, study, said = proposed({"fleet.csv": register().rename(columns={"asset_class": 'Body "Style"\n[gate]'})})
    assert (list(study), "No file holds a cost history" in said) == (["study", "inputs"], True)


def test_an_existing_study_is_left_alone(tmp_path, cli):
    (tmp_path / "study.toml").write_text("mine")
    assert (cli("init", tmp_path, "--from", tmp_path)[0], (tmp_path / "study.toml").read_text()) == (2, "mine")


def test_check_and_the_report_give_the_totals_by_year_and_the_findings_in_words(proposed, cli, tmp_path):
    assets = pd.concat(
        [register().assign(asset_id=register()["asset_id"] + shift) for shift in (0, 100, 200)],
        ignore_index=True,
    )
    assets.loc[29, "in_service_date"] = ""
    result, _, _ = proposed({"fleet.csv": assets, "work.csv": orders().assign(Mechanic="A")})
    checked = cli("check", result.path)[1]
    summary = cli("run", result.path, "--out", tmp_path / "out", "--direct")[1]
    report = (tmp_path / "out" / "latest" / "report.html").read_text(encoding="utf-8")
    assert "not read: Mechanic" in checked
    assert all(f"{cost:,.2f}" in text for cost in CLEAN.values() for text in (checked, report))
    assert all("1 asset has no in-service date" in text for text in (checked, summary, report))
    assert "missing_value" not in summary + report


def test_fuel_is_not_added_to_repairs_unasked(proposed):
    result, _, said = proposed(
        {"fleet.csv": register(), "fuel.csv": orders().assign(Cost=800), "repairs.csv": orders()}
    )
    assert (result.costs, "fuel.csv could hold maintenance too" in said) == (CLEAN, True)
