import datetime as dt
import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from studies import CURVES, write_study

import econlife
from econlife.flows import steps
from econlife.flows.status import parse_duration, status_of
from econlife.tasks.publish.run_folders import RunFolders

STORED = Path(__file__).parents[1] / "stored" / "1" / "results"
HOUR = dt.timedelta(hours=1)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    econlife.run_review(write_study(folder, curves=CURVES), folder / "out")
    return folder


@pytest.fixture
def out(published, tmp_path):
    """A folder with one published run, and its study beside it."""
    return shutil.copytree(published, tmp_path / "copy", symlinks=True) / "out"


@pytest.fixture
def status(cli):
    def ask(out, *flags):
        code, text, error = cli("status", "--out", out, *flags)
        return code, text.split(":")[0], text + error

    return ask


def later(hours):
    return dt.datetime.now(dt.UTC) + hours * HOUR


@pytest.mark.parametrize(
    ("text", "hours"),
    [("36h", 36), ("8d", 192), ("2w", 336), ("90m", 1.5), (" 1.5 Days", 36), ("1d 12H", 36), ("1800s", 0.5)],
)
def test_durations(text, hours):
    assert parse_duration(text) == hours * HOUR


@pytest.mark.parametrize("text", ["36", "", "0d", "-1d", "3M", "3 months", "1y", "d", "1,5d", "999999999w"])
def test_what_is_no_duration_is_a_bad_call(out, status, text):
    code, _, said = status(out, f"--max-age={text}")
    assert (code, "such as 90min, 36h" in said) == (2, True)


def test_no_run_yet_is_not_well_and_nothing_is_written(tmp_path, status):
    assert status(tmp_path / "none")[:2] == (1, "NONE")
    assert not (tmp_path / "none").exists()


def test_a_published_run_is_well_until_it_is_too_old_or_gone(out, status):
    assert status(out, "--max-age", "1d")[:2] == (0, "PUBLISHED")
    assert [status_of(out, 36 * HOUR, later(hours)).is_well for hours in (35, 37)] == [True, False]
    assert status_of(out, 36 * HOUR, later(37)).text.startswith("STALE: The last run started 37 hours ago")
    assert status_of(out, None, later(9999)).is_well
    shutil.rmtree(out / "runs")
    assert status(out)[:2] == (1, "MISSING")


@pytest.mark.parametrize(
    ("file", "content", "flags", "verdict", "words"),
    [
        ("curves.csv", CURVES.replace("309", "lots"), ["--direct"], "STOPPED", "'lots' is no number"),
        ("curves.csv", "a,b\n1,2\n", ["--direct"], "FAILED", "curves.csv"),
        ("study.toml", "[study", [], "FAILED", "not valid TOML"),
    ],
    ids=["gate", "input", "study file"],
)
def test_a_failure_shows_until_a_run_publishes(out, cli, status, file, content, flags, verdict, words):
    path, study = out.parent / file, out.parent / "study.toml"
    sound = path.read_text()
    path.write_text(content)
    cli("run", study, "--out", out, *flags)
    code, found, said = status(out)
    assert (code, found, words in said, "`latest` holds the run of" in said) == (1, verdict, True, True)
    with RunFolders(out).held(print):
        assert status(out)[:2] == (1, "RUNNING")
    path.write_text(sound)
    econlife.run_review(study, out)
    assert status(out)[:2] == (0, "PUBLISHED")


def test_a_bad_study_file_is_recorded_through_python_too(tmp_path, status):
    with pytest.raises(econlife.InputError):
        econlife.run_review(tmp_path / "none.toml", tmp_path / "out")
    assert status(tmp_path / "out")[:2] == (1, "FAILED")


@pytest.mark.parametrize(("error", "verdict"), [(KeyError("hunter2"), "FAILED"), (KeyboardInterrupt(), "INTERRUPTED")])
def test_an_exception_is_recorded_without_its_text(out, status, monkeypatch, error, verdict):
    def fail(*_):
        raise error

    monkeypatch.setattr(steps, "read_inputs", fail)
    with pytest.raises(type(error)):
        econlife.run_review(out.parent / "study.toml", out)
    assert status(out)[:2] == (1, verdict)
    assert "hunter2" not in (out / "last_run.json").read_text()


def test_a_run_is_running_while_its_process_lives_and_then_killed(out, status):
    code = (
        "import sys, pathlib\nfrom econlife.tasks.publish.run_folders import RunFolders\n"
        "with RunFolders(pathlib.Path(sys.argv[1])).held(print): print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", code, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        assert status(out, "--max-age", "1d")[:2] == (0, "RUNNING")
        assert status_of(out, HOUR, later(2)).text.startswith("STALE")  # a run that hangs
        run.kill()
        run.wait()
    assert status(out)[:2] == (1, "KILLED")


def test_on_a_full_disk_the_old_success_does_not_stand(out, status, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(econlife.EconlifeError):
        econlife.run_review(out.parent / "study.toml", out)
    assert "No space left" in status(out)[2]
    (out / "last_run.json").write_text("")
    code, _, said = status(out)
    assert (code, "is damaged" in said) == (1, True)


def test_a_folder_of_the_first_release(tmp_path, status):
    out = shutil.copytree(STORED, tmp_path / "out")
    started = econlife.open_results(out).table("run")["started_at"][0]
    assert status(out)[:2] == (0, "PUBLISHED")
    assert [status_of(out, HOUR, started + share * HOUR).is_well for share in (0.99, 1.01)] == [True, False]
    assert [path.name for path in out.iterdir()] == ["latest"]
    (out / "runs" / "21000101T000000000000Z").mkdir(parents=True)
    assert status(out)[:2] == (1, "STOPPED")
    (out / ".work" / "21010101T000000000000Z").mkdir(parents=True)
    assert status(out)[:2] == (1, "KILLED")


def test_status_imports_no_heavy_library(out):
    code = (
        "import sys\nfrom econlife.flows.cli import main\nmain(['status', '--out', sys.argv[1]])\n"
        "print(sorted({'great_expectations', 'numpy', 'pandas', 'prefect', 'pyarrow', 'pydantic'} & set(sys.modules)))"
    )
    said = subprocess.check_output([sys.executable, "-c", code, out], text=True)
    assert (said.startswith("PUBLISHED"), said.endswith("[]\n")) == (True, True)
