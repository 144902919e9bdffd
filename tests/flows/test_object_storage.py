"""Results and inputs on a real S3 server."""

import subprocess
import sys

import pytest
from servers import free_port, s3_server
from studies import ASSETS, CURVES, ORDERS, assert_same_tables, review, write_study

import econlife
from econlife.flows import steps
from econlife.tasks.publish import standing
from econlife.tasks.study.object_store import place_of


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with s3_server(tmp_path_factory.mktemp("s3")) as variables:
        yield variables


@pytest.fixture
def out(server, monkeypatch, tmp_path):
    for name, value in server.items():
        monkeypatch.setenv(name, value)
    return f"s3://fleet/{tmp_path.name}"


def runs_in(out):
    return sorted(info.base_name for info in (place_of(out) / "runs").listed())


@pytest.mark.slow
def test_every_command_works_on_a_store(tmp_path, out, cli):
    local = review(tmp_path, f'[output]\nkeep_runs = 2\nurl = "sqlite:///{tmp_path}/to.db"', curves=CURVES)
    study = tmp_path / "study.toml"
    assert cli("status", "--out", out)[1].startswith("NONE")
    first = econlife.run_review(study, out)
    assert_same_tables(local, econlife.open_results(out))
    status, text, _ = cli("run", study, "--out", out, "--direct", "--workbook", "--set", "study.max_age_years=5")
    second = econlife.open_results(f"{out}/latest")
    assert status == 0 and f"Report: {out}/runs/{second.run_id}/report.html" in text
    assert (second.folder / "review.xlsx").is_file() and b"Replacement review" in (
        second.folder / "report.html"
    ).read_bytes()
    assert "maximum age of 5" in cli("explain", "01", "--out", out)[1]
    assert cli("status", "--out", out, "--max-age", "1h")[0] == cli("send", study, "--out", out)[0] == 0
    assert econlife.open_results(str(first.folder)).run_id == first.run_id

    (tmp_path / "assets.csv").write_text(ASSETS.replace("03,", "04,"))
    third = econlife.run_review(study, out)
    assert set(third.table("changes")["previous_run_id"]) == {second.run_id}
    assert runs_in(out) == [second.run_id, third.run_id]
    (tmp_path / "assets.csv").write_text(ASSETS.replace("-01,", "-41,"))
    assert cli("run", study, "--out", out, "--direct")[0] == 3
    assert cli("status", "--out", out)[1].startswith("STOPPED") and econlife.open_results(out).run_id == third.run_id


@pytest.mark.slow
def test_inputs_come_from_objects_prefixes_and_patterns(tmp_path, out):
    header, *orders = ORDERS.splitlines(keepends=True)
    objects = {"assets 1.csv": ASSETS, "orders/a.csv": header + orders[0], "orders/b.csv": header + "".join(orders[1:])}
    for name, text in objects.items():
        (place_of(out) / name).write_bytes(text.encode())
    local, assets = review(tmp_path / "local"), (f"{out}/assets 1.csv", None)
    for pattern in ("orders", "orders/*.csv"):
        remote = review(tmp_path / pattern[-1], assets=assets, maintenance=(f"{out}/{pattern}", None))
        assert_same_tables(local, remote, but=["quality_issues"])
        assert f"{out}/orders/b.csv" in remote.table("run")["input_hashes"].item()
    with pytest.raises(econlife.InputError, match=f"no object at {out}/none.csv"):
        review(tmp_path / "none", maintenance=(f"{out}/none.csv", None))
    study = write_study(tmp_path / "held", last_plan=(f"{out}/results/latest/recommendations.parquet", None))
    rules = [set(econlife.run_review(study, f"{out}/results").table("quality_issues")["rule"]) for _ in range(2)]
    assert rules[0] - rules[1] == {"no_last_plan"}


#: Runs a review, and dies without warning just before it writes the object of that name.
KILLED = """
import os, signal, sys
from econlife.flows.cli import main
from econlife.tasks.study.object_store import Remote
def dying(write):
    return lambda self, what: os.kill(os.getpid(), signal.SIGKILL) if self.name == sys.argv[1] else write(self, what)
Remote.upload, Remote.write_bytes = dying(Remote.upload), dying(Remote.write_bytes)
main(sys.argv[2:])
"""


@pytest.mark.slow
def test_a_kill_leaves_the_last_run_whole(tmp_path, out, cli, monkeypatch):
    study = write_study(tmp_path, curves=CURVES)
    first, local = econlife.run_review(study, out), econlife.run_review(study, tmp_path / "out")
    for name in ("plan_years.parquet", "run.parquet", "latest.json"):
        command = [sys.executable, "-c", KILLED, name, "run", study, "--out", out, "--direct"]
        assert subprocess.run(command, capture_output=True).returncode == -9
        assert econlife.open_results(out).run_id == first.run_id
    assert_same_tables(local, econlife.open_results(out))
    assert cli("status", "--out", out)[1].startswith("RUNNING")
    monkeypatch.setattr(standing, "HEARTBEAT_SECONDS", 0)
    assert cli("status", "--out", out)[1].startswith("KILLED")
    econlife.run_review(study, out)
    assert [econlife.open_results(f"{out}/runs/{run}").run_id for run in runs_in(out)] == runs_in(out)
    assert len(runs_in(out)) == 3


@pytest.mark.slow
def test_the_prefect_flow_publishes_to_a_store(tmp_path, out):
    command = [sys.executable, "-m", "econlife", "run", write_study(tmp_path, curves=CURVES), "--out", out]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    assert f"Tables: {econlife.open_results(out).folder}" in done.stdout and not list(tmp_path.glob("s3*"))


@pytest.mark.slow
def test_a_store_that_is_down_or_refuses_gets_a_plain_message(tmp_path, out, cli, monkeypatch):
    monkeypatch.setattr(steps, "RETRY_SECONDS", ())
    study, down = write_study(tmp_path), f"{out}?endpoint_override=http://127.0.0.1:{free_port()}"
    for command in (("run", study, "--direct"), ("status",), ("explain", "01")):
        status, _, errors = cli(*command, "--out", down)
        assert status and "that the store is up" in errors
    with pytest.raises(econlife.InputError, match=r"inputs.maintenance.path: cannot read .* the store is up"):
        review(tmp_path / "in", maintenance=(down, None))
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "another")
    assert "and the keys" in cli("run", study, "--direct", "--out", out)[2]


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("s3://key:se/cret@fleet/x", "takes no keys"),
        ("s3://fleet/../x", "no address"),
        ("s3://", "no address"),
        ("gs://fleet/x", "cannot be kept"),
    ],
)
def test_an_address_that_cannot_serve(cli, url, message):
    status, _, errors = cli("status", "--out", url)
    assert status == 2 and message in errors and "cret" not in errors
