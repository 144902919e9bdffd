"""Against a real Prefect server and a real Dask cluster."""

import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from servers import ask, free_port, module, prefect_server, wait_for
from studies import CURVES, ORDERS, assert_same_tables, fleet, review, write_study

import econlife

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def prefect(tmp_path_factory):
    """The environment of a user who has a Prefect server, and its port."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    with prefect_server(home, port) as environment:
        yield environment, port


def python(code, environment, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], env=environment, capture_output=True, text=True, timeout=280
    )


def run(study, out, environment, *flags):
    done = python(
        "import sys; from econlife.flows.cli import main; sys.exit(main())",
        environment,
        "run",
        study,
        "--out",
        out,
        *flags,
    )
    assert done.returncode == 0, done.stderr
    return econlife.open_results(out)


def test_as_a_subflow_on_processes(tmp_path, prefect):
    direct = review(tmp_path, "[run]\npartition_size = 20", **fleet(50))
    code = (
        "import sys, econlife, prefect\nreview = econlife.review_flow\nprefect.flow(name='theirs')(lambda: "
        "review(*sys.argv[1:], {'run.processes': True}).run_id)()"
    )
    done = python(code, prefect[0], tmp_path / "study.toml", tmp_path / "flow")
    assert done.returncode == 0, done.stderr
    assert_same_tables(direct, econlife.open_results(tmp_path / "flow"))
    assert any(run["parent_task_run_id"] for run in ask(prefect[1], "flow_runs"))


def test_the_documented_alert_tells_of_a_stop_at_the_gate(tmp_path):
    told = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            told.append(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["text"])
            self.send_response(200)
            self.end_headers()

    page = (Path(__file__).parents[2] / "docs/scheduling.md").read_text(encoding="utf-8")
    study = write_study(tmp_path, maintenance=ORDERS + "01,2024-01-01,lots\n")
    with HTTPServer(("127.0.0.1", 0), Hook) as hook, prefect_server(tmp_path / "home", free_port()) as environment:
        code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
        assert code.count("https://chat.example.org") == 1
        done = python(code.replace("https://chat.example.org", f"http://127.0.0.1:{hook.server_port}"), environment)
        assert done.returncode == 0, done.stderr
        done = python("import sys, econlife; econlife.review_flow(*sys.argv[1:])", environment, study, tmp_path / "out")
        assert done.returncode
        hook.timeout = 90
        hook.handle_request()
    assert len(told) == 1 and told[0].startswith("The replacement review did not finish")
    assert "quality gate stopped" in told[0]


def test_a_password_in_a_prefect_secret_reaches_neither_prefect_runs_nor_the_results(tmp_path, prefect, postgres):
    environment, port = prefect
    url, password = postgres(ORDERS)
    assert (
        python(
            "import sys; from prefect.blocks.system import Secret; Secret(value=sys.argv[1]).save('fleet-db')",
            environment,
            password,
        ).returncode
        == 0
    )
    study = write_study(
        tmp_path,
        f'[inputs.maintenance]\nurl = "{url}"\nquery = "select * from orders"\npassword_secret = "fleet-db"',
        curves=CURVES,
    )
    results = run(study, tmp_path / "out", environment)
    assert '"maintenance": {"read": 3, "used": 3' in results.table("run")["row_counts"][0]
    assert password not in str(
        [results.table("run").to_dict(), *(ask(port, what) for what in ("flow_runs", "task_runs", "logs", "artifacts"))]
    )


def test_through_prefect_only_a_passing_fault_is_tried_again(tmp_path, prefect):
    code = "import sys; from econlife.flows import cli, steps; steps.RETRY_SECONDS = (0.1, 0.1); sys.exit(cli.main())"
    environment = prefect[0] | {"PREFECT_LOGGING_LEVEL": "INFO"}
    for url, retries in ((f"postgresql://me@127.0.0.1:{free_port()}/db", 2), ("sqlite:///absent.db", 0)):
        study = write_study(tmp_path, f'[inputs.maintenance]\nurl = "{url}"\nquery = "select 1"', curves=CURVES)
        done = python(code, environment, "run", study, "--out", tmp_path / "out")
        assert (done.returncode, done.stderr.count("will start")) == (2, retries), done.stderr


def test_a_work_pool_runs_the_deployment_of_prefect_yaml(tmp_path, prefect):
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", tmp_path)
    write_study(tmp_path / "configs", curves=CURVES).rename(tmp_path / "configs" / "example.toml")
    for command in (
        "work-pool create econlife --type process",
        "deploy --all",
        "deployment run econlife-review/quarterly-review",
        "worker start --pool econlife --run-once",
    ):
        done = subprocess.run(
            [sys.executable, "-m", "prefect", "--no-prompt", *command.split()],
            env=prefect[0] | {"PWD": str(tmp_path)},
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=280,
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert len(econlife.open_results(tmp_path / "results").table("recommendations")) == 3


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler's address, and two worker processes."""
    from distributed import Client

    port, log, environment = free_port(), tmp_path / "dask.log", os.environ | {"DO_NOT_TRACK": "1"}
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    with ExitStack() as stack:
        stack.enter_context(module("dask", "scheduler", "--port", port, *local, log=log))
        worker = ("dask", "worker", address, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path, *local)
        workers = [stack.enter_context(module(*worker, log=log, env=environment)) for _ in range(2)]
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, workers, client


@pytest.mark.parametrize("flags", [["--direct"], []])
def test_dask_gives_the_same_tables_though_a_worker_is_killed(tmp_path, prefect, cluster, flags):
    address, workers, client = cluster
    alone = review(tmp_path, "[run]\npartition_size = 5", **fleet(150))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(
            run,
            tmp_path / "study.toml",
            tmp_path / "dask",
            prefect[0],
            *flags,
            "--set",
            f"run.dask_scheduler={address}",
        )
        busy = wait_for(lambda: running.done() or all(client.processing().values()))
        workers[0].kill()
        assert (busy, running.done()) == (True, False)
        assert_same_tables(alone, running.result())
    assert len(client.nthreads()) == 1
