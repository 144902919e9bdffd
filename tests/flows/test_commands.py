import datetime as dt
import json
import os
import subprocess
import sys

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from studies import ASSETS, CURVES, ORDERS, assert_same_tables, fleet, review, write_study

import econlife
from econlife.tasks.schema.results import RESULTS


def test_init_check_run_explain_and_backtest(tmp_path, cli):
    study, out = tmp_path / "new" / "study.toml", tmp_path / "out"
    assert cli("init", study.parent, "--assets", 60, "--seed", 3)[0] == 0
    assert cli("init", study.parent)[0] == 2
    status, text, _ = cli("check", study)
    assert (status, "asset_id" in text, "The inputs pass the gate." in text) == (0, True, True)
    status, text, log = cli("run", study, "--out", out, "--direct", "--set", "budget.annual=1e9")
    assets = econlife.open_results(out).table("recommendations")
    due = assets[assets["action"] == "replace_now"]
    assert (status, len(assets), "fit: " in log) == (0, 60, True)
    assert f"Replace now: {len(due)} assets, for ${due['replacement_cost'].sum():,.0f}" in text
    status, text, _ = cli("explain", assets["asset_id"][5], "--out", out)
    assert (status, assets["reason"][5] in " ".join(text.split())) == (0, True)
    status, _, error = cli("explain", assets["asset_id"][5].lower(), "--out", out)
    assert (status, f"Did you mean {assets['asset_id'][5]!r}" in error) == (2, True)
    status, text, _ = cli("backtest", study, "--years", 1)
    assert (status, "same as last year" in text) == (0, True)


def test_papers(cli):
    status, text, _ = cli("papers")
    assert status == 0
    for figure in (
        "124.551",
        "60.88",
        "29.81",
        "1.3667, 0.4515, 0.0000",
        "489.06",
        "2829.28",
        "1062.4995",
        "age 9.00, cost 3.333",
        "23, 27, 37; 27482.8",
    ):
        assert any(line.startswith("    computed") and figure in line for line in text.splitlines()), figure


def test_a_users_mistake_exits_2_with_one_message(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a failed run is recorded in ./results
    study = write_study(tmp_path)
    for arguments, words in [
        (["run", tmp_path / "none.toml"], "Cannot open the study file"),
        (["run", study, "--set", "study.discount_rate=7"], "did you mean 0.07?"),
        (["run", study, "--direct", "--out", study], "Choose another --out"),
        (["check", study, "--set", "inputs.assets.path=asets.csv"], "Did you mean 'assets.csv'?"),
        (["explain", "01", "--out", tmp_path], "holds no published run"),
        (["serve", study, "--cron", "daily"], "no schedule"),
        (["serve", study, "--cron", "0 6 * * *", "--timezone", "Mars/Base"], "no time zone"),
    ]:
        status, _, error = cli(*arguments)
        assert (status, words in error, "Traceback" in error) == (2, True, False)


def test_a_stop_at_the_gate_exits_3_keeps_its_findings_and_leaves_latest(tmp_path, cli):
    good = review(tmp_path)
    study = write_study(tmp_path, maintenance=ORDERS + "01,2024-01-01,lots\n")
    status, _, error = cli("run", study, "--out", tmp_path / "out", "--direct")
    assert (status, "maintenance.csv, row 5, column cost: 'lots' is no number" in error) == (3, True)
    assert econlife.open_results(tmp_path / "out").run_id == good.run_id
    stopped = econlife.open_results(max((tmp_path / "out" / "runs").iterdir()))
    assert sorted(path.name for path in stopped.folder.iterdir()) == [
        "input_totals.parquet",
        "quality_issues.parquet",
        "report.html",
        "run.parquet",
    ]
    assert stopped.table("quality_issues").query("severity == 'error'")["rule"].tolist() == [
        "unreadable",
        "too_many_rejected",
    ]
    assert cli("check", study)[0] == 3


def test_a_sharp_drop_in_rows_stops_the_next_run(tmp_path):
    inputs = fleet(30)
    review(tmp_path, **inputs)
    with pytest.raises(econlife.GateError, match="cut short"):
        review(tmp_path, **inputs | {"maintenance": inputs["maintenance"].sample(frac=0.4, random_state=0)})


def test_an_asset_that_cannot_be_judged_gets_a_row_and_other_columns_pass_through(tmp_path):
    assets = (
        "asset_id,asset_class,in_service_date,purchase_cost,Action,Plate,retired_date\n01,van,2015,900,x,007,\n"
        "02,van,,900,y,008,\n03,van,2010,900,z,,2020\n"
    )
    results = review(tmp_path, "[gate]\nmax_rejected_share = 0.5", assets=assets, curves=CURVES)
    table = results.table("recommendations")
    assert table[["asset_id", "action", "register_Action", "Plate"]].to_numpy().tolist() == [
        ["01", "replace_now", "x", "007"],
        ["02", "no_answer", "y", "008"],
    ]
    assert "row 3, column in_service_date" in table["reason"][1]
    assert results.table("model_results").groupby("asset_id").size().tolist() == [6, 6]


def test_tables_have_one_plain_schema_also_when_empty(tmp_path, example):
    bare = review(tmp_path, assets=ASSETS.replace(",30000", ",0").replace(",32000", ",0").replace(",35000", ",0"))
    assert set(bare.table("recommendations")["action"]) == {"no_answer"}
    for name, declared in RESULTS.items():
        full, empty = (pq.read_table(results.folder / f"{name}.parquet") for results in (example, bare))
        expected = pa.schema([("run_id", pa.string()), ("as_of", pa.date32()), *declared.schema])
        assert empty.schema == expected == pa.schema(list(full.schema)[: len(expected)])
        assert set(full["run_id"].to_pylist()) <= {example.run_id}
        assert set(full["as_of"].to_pylist()) <= {dt.date(2025, 12, 31)}
        assert all(
            pc.all(pc.is_finite(column), min_count=0).as_py() for column in full.columns if column.type == pa.float64()
        )


def test_the_run_records_its_inputs(example):
    run = example.table("run").iloc[0]
    counts = json.loads(run["row_counts"])
    assert (counts["maintenance"]["read"], counts["maintenance"]["set_aside"]) == (12907, 3)
    assert all(c["read"] == c["used"] + c["set_aside"] + c["left_out"] for c in counts.values())
    assert json.loads(run["input_hashes"]).keys() == counts.keys()
    assert {"gate", "fit", "solve", "plan"} <= json.loads(run["step_seconds"]).keys()


@pytest.mark.slow
def test_row_order_partitions_and_workers_change_nothing(tmp_path):
    inputs, settings = fleet(90), "[budget]\nannual = 1_600_000\n[run]\n"
    plain = review(tmp_path / "plain", settings + "workers = 1", **inputs)
    shuffled = {name: table.sample(frac=1, random_state=0) for name, table in inputs.items()}
    assert_same_tables(
        plain,
        review(tmp_path / "shuffled", settings + "workers = 3\npartition_size = 1", **shuffled),
        but=["quality_issues"],
    )
    assert_same_tables(
        plain, review(tmp_path / "processes", settings + "workers = 2\nprocesses = true\npartition_size = 31", **inputs)
    )


def test_help_imports_no_heavy_library():
    code = (
        "import sys\nfrom econlife.flows.cli import main\ntry: main(['--help'])\nexcept SystemExit: "
        "print(sorted({'numpy', 'pandas', 'prefect', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("[]\n")


@pytest.mark.slow
def test_through_prefect_the_tables_are_the_same_and_the_output_is_quiet(tmp_path):
    direct = review(tmp_path, "[run]\npartition_size = 20", **fleet(50))
    command = [sys.executable, "-m", "econlife", "run", tmp_path / "study.toml", "--out", tmp_path / "flow"]
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        env=os.environ | {"PREFECT_HOME": str(tmp_path / "prefect")},
        timeout=280,
        check=True,
    )
    assert_same_tables(direct, econlife.open_results(tmp_path / "flow"))
    ours = (
        "starting",
        "read",
        "gate:",
        "constant",
        "fit:",
        "backtest:",
        "check:",
        "compare",
        "solve:",
        "plan:",
        "publish:",
        "Published",
    )
    assert [line for line in done.stderr.splitlines() if line.split()[2] not in ours] == []
    assert done.stdout.startswith("Review as of 2025-12-31: 50 assets")


@pytest.mark.parametrize(("assets", "seed"), [(1, 0), (2, 5), (7, 1)])
def test_the_smallest_starters_run(tmp_path, cli, assets, seed):
    cli("init", tmp_path / "new", "--assets", assets, "--seed", seed)
    assert (
        len(econlife.run_review(tmp_path / "new" / "study.toml", tmp_path / "out").table("recommendations")) == assets
    )
