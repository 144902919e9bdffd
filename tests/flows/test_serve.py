"""`econlife serve` through what servers go through, against a real Prefect server."""

import datetime as dt
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from zoneinfo import ZoneInfo

import httpx
import psutil
import pytest
from servers import ask, free_port, listens, post, prefect_server, wait_for
from studies import CURVES, write_study

import econlife

pytestmark = pytest.mark.slow

# Prefect reads a sixth field as seconds. It is let through here, so that no test waits for a whole minute.
LAUNCHER = """
import sys
from econlife.flows import cli, environment
environment.configure_prefect(quiet=True)
from econlife.flows import schedule, timetable
timetable.MOST_FIELDS, schedule.POLL_SECONDS = 6, 1.0
sys.exit(cli.main())
"""
OFTEN = "* * * * * */5"


def yearly_at(moment):
    return f"{moment.minute} {moment.hour} {moment.day} {moment.month} * {moment.second}"


def in_seconds(seconds):
    return dt.datetime.now(dt.UTC).replace(microsecond=0) + dt.timedelta(seconds=seconds)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


class Service:
    """One study's `serve`, through any number of starts."""

    def __init__(self, folder):
        self.folder, self.out, self.port = folder, folder / "out", free_port()
        self.study = write_study(folder, curves=CURVES)
        self.environment = os.environ | {"PREFECT_HOME": str(folder / "prefect")}
        self.process, self.starts = None, 0

    def command(self, cron, *flags):
        arguments = ["serve", self.study, "--cron", cron, "--out", self.out, "--port", self.port, *flags]
        return [sys.executable, "-c", LAUNCHER, *map(str, arguments)]

    def start(self, cron, *flags):
        self.starts += 1
        with (self.folder / f"log{self.starts}").open("w") as file:
            self.process = subprocess.Popen(self.command(cron, *flags), env=self.environment, stdout=file, stderr=file)
        self.logs("The next run is at")

    @property
    def log(self):
        return (self.folder / f"log{self.starts}").read_text()

    def logs(self, pattern):
        wait_for(lambda: re.search(pattern, self.log) or self.process.poll() is not None)
        found = re.search(pattern, self.log)
        assert found, self.log
        return found

    def family(self):
        serve = psutil.Process(self.process.pid)
        return [serve, *serve.children(recursive=True)]

    def child(self, module):
        (found,) = [child for child in self.family()[1:] if f"econlife.flows.{module}" in child.cmdline()]
        return found

    def signal_all(self, number):
        family = self.family()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        status = self.process.wait(80)  # within the 90 s that systemd gives
        wait_for(lambda: all(map(is_gone, family)))
        wait_for(lambda: "PREFECT_API_URL" in self.environment or not listens(self.port))
        return status

    def freeze_run(self):
        """Hold a run with its folder half written, and give its process and its name."""
        left = set((self.out / ".work").glob("2*"))
        wait_for(lambda: set((self.out / ".work").glob("2*")) - left)
        run = self.child("run_process")
        run.suspend()
        return run, re.findall(r"\((\S+)\) starts", self.log)[-1]

    def runs(self, *states):
        return ask(self.port, "flow_runs", flow_runs={"state": {"type": {"any_": states}}})

    def named(self, state):
        return [run["name"] for run in self.runs(state)]

    def ask_for_run(self):
        return post(self.port, f"deployments/{ask(self.port, 'deployments')[0]['id']}/create_flow_run")

    def publishes(self):
        """Wait for a run of this start to publish, and give its record on the server."""
        name = self.logs(r"\((\S+)\) is Completed")[1]
        assert f"Published {econlife.open_results(self.out).folder}" in self.log
        return next(run for run in self.runs("COMPLETED") if run["name"] == name)


@pytest.fixture(scope="module")
def empty_home(tmp_path_factory):
    """With Prefect's database built, which is half of a server's first start."""
    home = tmp_path_factory.mktemp("prefect")
    command = [sys.executable, "-m", "prefect", "server", "database", "upgrade", "--yes"]
    quiet = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
    subprocess.run(command, env=os.environ | quiet | {"PREFECT_HOME": str(home)}, capture_output=True, check=True)
    return home


@pytest.fixture
def service(tmp_path, empty_home):
    shutil.copytree(empty_home, tmp_path / "prefect")
    service = Service(tmp_path)
    yield service
    if service.process and service.process.poll() is None:
        service.signal_all(signal.SIGKILL)
    assert "Traceback" not in "".join(path.read_text() for path in tmp_path.glob("log*"))


def test_after_each_kind_of_stop_the_next_scheduled_run_publishes(service, cli):
    def verdict():
        return cli("status", "--out", service.out)[1].split(":")[0]

    # kill -9 during a run. Before it: a second `serve` is refused, and a run that overlaps is cancelled.
    service.start(OFTEN)
    _, dead = service.freeze_run()
    second = subprocess.run(service.command(OFTEN), env=service.environment, capture_output=True, text=True)
    assert (second.returncode, "already runs this study" in second.stderr) == (2, True)
    service.logs("is Cancelled. The run before it was still going")
    assert (service.named("RUNNING"), verdict()) == ([dead], "RUNNING")
    service.signal_all(signal.SIGKILL)
    assert verdict() == "KILLED"
    service.start(OFTEN)
    assert (f"({dead}) was left Running" in service.log, "Freed the slot" in service.log) == (True, True)
    assert service.named("CRASHED") == [dead]
    assert service.publishes()["auto_scheduled"]

    # SIGTERM to every process during a run.
    run, stopped = service.freeze_run()
    run.terminate()
    run.resume()
    assert service.signal_all(signal.SIGTERM) == 0
    assert (f"({stopped}) is Crashed" in service.log, verdict() in ("KILLED", "INTERRUPTED")) == (True, True)
    service.start(OFTEN)
    assert stopped in service.named("CRASHED")
    assert service.publishes()["auto_scheduled"]


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM], ids=["kill", "sigterm"])
def test_after_a_stop_while_idle_the_next_scheduled_run_publishes(service, stop):
    service.start(yearly_at(in_seconds(-3600)))
    assert service.signal_all(stop) == (0 if stop == signal.SIGTERM else -stop)
    assert "starts" not in service.log

    zone = ZoneInfo("Pacific/Kiritimati")
    days = {dt.datetime.now(zone).date()}
    service.start(OFTEN, "--timezone", zone.key)
    assert service.publishes()["auto_scheduled"]
    assert econlife.open_results(service.out).table("run")["as_of"][0] in days | {dt.datetime.now(zone).date()}


def test_serve_outlives_its_run_and_its_server_and_nothing_outlives_serve(service, cli):
    service.start(yearly_at(in_seconds(-3600)))
    service.ask_for_run()
    run, killed = service.freeze_run()
    run.kill()
    service.logs(rf"\({killed}\) is Crashed. Its process was killed by signal 9")
    assert cli("status", "--out", service.out)[0] == 1

    # The new server finds a crashed run as the last, and makes it up.
    service.child("local_server").kill()
    service.logs("The Prefect server has ended")
    assert service.publishes()["tags"] == ["make-up"]
    assert cli("status", "--out", service.out)[0] == 0

    (service.folder / "curves.csv").write_text(CURVES.replace("309", "lots"))
    service.ask_for_run()
    service.logs("is Failed. .*quality gate stopped")
    artifacts = [(artifact["key"], artifact["data"]) for artifact in ask(service.port, "artifacts")]
    assert any(key == "econlife-summary" and "Replace now" in data for key, data in artifacts)
    assert any(key == "econlife-findings" and "lots" in data for key, data in artifacts)

    cancelled = service.ask_for_run()
    service.logs(rf"\({cancelled['name']}\) starts")
    post(service.port, f"flow_runs/{cancelled['id']}/set_state", state={"type": "CANCELLING"}, force=True)
    service.logs(rf"\({cancelled['name']}\) is Cancelled")

    service.logs(rf"\({service.ask_for_run()['name']}\) starts")
    family, kept = service.family(), len(list((service.out / "runs").iterdir()))
    service.process.kill()
    wait_for(lambda: all(map(is_gone, family)))
    assert (len(family), len(list((service.out / "runs").iterdir()))) == (3, kept)


def test_on_the_users_server_one_missed_run_is_made_up_and_an_outage_is_one_line(service):
    home, cron = service.folder / "prefect", yearly_at(in_seconds(-100 * 86_400).replace(day=1))
    with prefect_server(home, service.port) as service.environment:
        service.start(cron)
        service.signal_all(signal.SIGKILL)
        # What three years without `serve` would leave.
        path = f"deployments/{ask(service.port, 'deployments')[0]['id']}"
        period = {"start_time": str(in_seconds(-3 * 365 * 86_400)), "end_time": str(in_seconds(0))}
        post(service.port, f"{path}/schedule", **period)
        service.start(cron)
        assert "marked Cancelled: 3." in service.log
        assert service.publishes()["tags"] == ["make-up"]
        assert (len(service.runs("CANCELLED")), len(service.runs("COMPLETED", "PENDING", "RUNNING"))) == (3, 1)
    service.logs("does not answer")
    with prefect_server(home, service.port):
        service.logs("answers again")
        assert (service.log.count("does not answer"), service.log.count(" starts.")) == (1, 1)
        service.process.send_signal(signal.SIGINT)
        assert service.process.wait(80) == 0
        (stored,) = ask(service.port, "deployments")
        assert (stored["paused"], service.runs("SCHEDULED")) == (True, [])

        # A clean stop leaves no runs on the server. It is as if the schedule's time had come just now.
        moment = in_seconds(0)
        schedule = {"schedule": {"cron": yearly_at(moment), "timezone": "UTC"}}
        url = f"{service.environment['PREFECT_API_URL']}/{path}/schedules/{stored['schedules'][0]['id']}"
        httpx.patch(url, json=schedule, trust_env=False, timeout=60).raise_for_status()
        service.start(yearly_at(moment))
        assert "Runs missed: 1," in service.log
        assert service.publishes()["tags"] == ["make-up"]
