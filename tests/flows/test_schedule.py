"""The timetable, what a restart makes up, and the words for a faulty server. `test_serve.py` has the real server."""

import datetime as dt
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from uuid import uuid4

import pytest
from servers import free_port
from studies import CURVES, write_study

import econlife
from econlife.flows.environment import configure_prefect
from econlife.flows.secrets import prefect_secret
from econlife.flows.timetable import Timetable, checked_timetable

configure_prefect()  # before anything imports Prefect


def utc(text):
    return dt.datetime.fromisoformat(text).replace(tzinfo=dt.UTC)


@pytest.mark.parametrize(
    ("cron", "zone", "first"),
    [
        ("0 6 * * L5", "UTC", "2026-03-27 06:00"),
        ("@monthly", "Asia/Tokyo", "2026-03-31 15:00"),
        (" 0  6 ? * MON-SUN", "UTC", "2026-03-08 06:00"),
        ("30 2 * * *", "America/New_York", "2026-03-08 07:30"),  # the clocks skip 02:30 that night
    ],
)
def test_what_prefect_runs_is_taken(cron, zone, first):
    assert checked_timetable(cron, zone).times(utc("2026-03-07 12:00"), 1) == [utc(first)]


@pytest.mark.parametrize(
    "cron", ["0 6 * * 5L", "0 6 LW * *", "0 6 30 2 *", "0 0 6 * * *", "R(0-9) 6 * * *", "@reboot", ""]
)
def test_what_it_cannot_run_is_refused_before_anything_starts(tmp_path, cli, cron):
    status, _, error = cli("serve", write_study(tmp_path), "--cron", cron, "--out", tmp_path / "out")
    assert (status, "no schedule" in error, "starting" in error) == (2, True, False)


class Quarterly:
    """Stands in for a deployment, and holds its runs as (state, day due, tags)."""

    timetable = Timetable("0 6 1 1,4,7,10 *", "UTC")

    def __init__(self, runs):
        self.make_ups = 0
        self.held = [
            SimpleNamespace(
                id=uuid4(),
                state_type=state,
                expected_start_time=utc(f"{day} 06:00"),
                tags=tags,
                auto_scheduled=not tags,
            )
            for state, day, *tags in reversed(runs)
        ]

    def runs(self, states, before):
        return [run for run in self.held if run.state_type in states and run.expected_start_time <= before]

    def due(self, now):
        return self.runs(["SCHEDULED"], now)[::-1]

    def conclude(self, run, state):
        run.state_type = state.type

    def add_make_up(self):
        self.make_ups += 1


DONE = ("COMPLETED", "2020-01-01")


@pytest.mark.parametrize(
    ("runs", "now", "make_ups"),
    [
        ([DONE], "2020-03-01", 0),
        ([DONE], "2020-04-02", 1),  # a clean stop leaves nothing on the server
        ([], "2020-01-02", 1),
        ([DONE, ("SCHEDULED", "2020-04-01"), ("SCHEDULED", "2020-07-01")], "2021-02-01", 1),
        ([DONE, ("SCHEDULED", "2020-04-01")], "2020-07-01 05:30", 0),  # the next is near
        ([DONE, ("CRASHED", "2020-04-01")], "2020-04-02", 1),
        ([DONE, ("FAILED", "2020-04-01")], "2020-04-02", 0),  # it would fail again
        ([DONE, ("CANCELLED", "2020-04-01")], "2020-04-02", 0),
        ([DONE, ("CRASHED", "2020-04-02", "make-up")], "2020-04-03", 0),
        ([DONE, ("CRASHED", "2020-04-02", "make-up")], "2020-07-03", 1),
        ([DONE, ("SCHEDULED", "2020-04-02", "make-up")], "2020-04-03", 1),
    ],
)
def test_a_restart_makes_up_one_run_at_most(tmp_path, runs, now, make_ups):
    from econlife.flows.recovery import catch_up

    deployment = Quarterly(runs)
    catch_up(deployment, tmp_path, utc("2019-12-01"), utc(now))
    assert (deployment.make_ups, deployment.due(utc(now))) == (make_ups, [])


def test_a_review_published_since_needs_no_make_up_and_a_run_that_was_asked_for_is_kept(tmp_path):
    from econlife.flows.recovery import catch_up

    econlife.run_review(write_study(tmp_path, curves=CURVES), tmp_path / "out")
    deployment = Quarterly([DONE, ("SCHEDULED", "2020-04-01"), ("SCHEDULED", "2020-04-02", "by hand")])
    catch_up(deployment, tmp_path / "out", utc("2019-12-01"), utc("2020-05-01"))
    assert (deployment.make_ups, [run.tags for run in deployment.due(utc("2020-05-01"))]) == (0, [["by hand"]])


@pytest.fixture
def server():
    """A mock that gives one answer to everything."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = mock.answer
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        yield mock
        mock.shutdown()


def profile_with(url):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    return temporary_settings({PREFECT_API_URL: url})


@pytest.mark.parametrize(
    ("path", "answer", "words"),
    [
        ("/api", (200, b'"2.20.1"'), "has version 2.20.1. Use one of version 3."),
        ("", (200, b"<html>"), "Add /api"),
        ("", (404, b"{}"), "Add /api"),
        ("/api", (401, b"{}"), "PREFECT_API_AUTH_STRING"),
        ("/api", (500, b"{}"), "HTTP status 500"),
    ],
)
def test_a_server_that_we_cannot_use_is_named_with_the_remedy(tmp_path, cli, server, path, answer, words):
    server.answer, address = answer, f"127.0.0.1:{server.server_port}{path}"
    with profile_with(f"http://me:hunter2@{address}"):
        status, _, error = cli("run", write_study(tmp_path), "--out", tmp_path / "out")
    assert (status, words in error, f"http://{address} " in error, "hunter2" in error) == (1, True, True, False)
    assert "comes from your Prefect profile" in error
    assert words in cli("status", "--out", tmp_path / "out")[1]


def test_a_secret_on_a_server_that_is_down(monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", url := f"http://127.0.0.1:{free_port()}/api")
    with profile_with(url), pytest.raises(econlife.EconlifeError, match=r"'db'.*does not answer.*from PREFECT_API_URL"):
        prefect_secret("db")
