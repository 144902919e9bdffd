import errno
import gc
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZipFile

import pyarrow.parquet as pq
import pytest
from studies import CURVES, write_study

import econlife
from econlife.tasks.schema.results import RESULTS


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path, curves=CURVES)


def whole_run(folder):
    """The id of the one run that every table in the folder belongs to."""
    (run_id,) = {value for name in RESULTS for value in pq.read_table(folder / f"{name}.parquet")["run_id"].to_pylist()}
    assert (folder / "report.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
    return run_id


def assert_tidy(out):
    assert sorted(path.name for path in out.iterdir() if path.name != ".lock") == ["last_run.json", "latest", "runs"]
    assert all(whole_run(folder) == folder.name for folder in (out / "runs").iterdir())


def refuse_links(*_, **__):
    raise OSError(errno.EPERM, "A required privilege is not held by the client")


# Each run is a child that dies at the n-th step or change to the disk, with no chance to clean up.
KILLER = """
import os, pathlib, signal, sys
import great_expectations, pyarrow.parquet as pq, scipy.stats, statsmodels.regression.linear_model
import econlife
from econlife.flows.direct import DirectRunner

study, out, links = sys.argv[1:]
left = 0

def deadly(function, often=1):
    def call(*arguments, **options):
        global left
        left -= 1 / often
        if left <= 0:
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments, **options)
    return call

def refuse(*_, **__):
    raise OSError(1, "refused")

DirectRunner.call, pq.ParquetWriter.close = deadly(DirectRunner.call), deadly(pq.ParquetWriter.close, 10)
os.rename, os.replace = deadly(os.rename), deadly(os.replace)
os.symlink = deadly(os.symlink) if links == "True" else refuse
for line in sys.stdin:
    if not (child := os.fork()):
        left = int(line)
        econlife.run_review(study, out)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


@pytest.mark.slow
@pytest.mark.parametrize("links", [True, False])
def test_a_kill_at_any_step_leaves_latest_whole_and_the_next_run_clears_up(study, links, monkeypatch):
    out = study.parent / "out"
    if not links:
        monkeypatch.setattr(Path, "symlink_to", refuse_links)
    good, seen = econlife.run_review(study, out).run_id, []
    with subprocess.Popen(
        [sys.executable, "-c", KILLER, study, out, str(links)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as killer:
        for step in range(1, 40):
            print(step, file=killer.stdin, flush=True)
            if (status := int(killer.stdout.readline())) == 0:
                break
            assert status == -9
            # With no links there is one instant between two renames, which the next run mends.
            latest = out / "latest" if links or (out / "latest").exists() else out / ".work" / "previous"
            seen.append(whole_run(latest))
    # The last kill falls after the publication, as its outcome is recorded.
    assert (step > 10, status, set(seen[:-1])) == (True, 0, {good})
    assert whole_run(out / "latest") > good
    assert_tidy(out)


@pytest.mark.parametrize("where", ["table", "report", "flush"])
def test_a_full_disk_loses_nothing(study, where, monkeypatch):
    out = study.parent / "out"
    good = econlife.run_review(study, out).run_id

    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(
        *{"table": (pq.ParquetWriter, "write_table"), "report": (Path, "write_text"), "flush": (os, "fsync")}[where],
        full,
    )
    with pytest.raises(econlife.EconlifeError, match="No space left"):
        econlife.run_review(study, out)
    assert whole_run(out / "latest") == good
    assert_tidy(out)


def test_two_runs_on_one_folder_take_turns(study):
    out = study.parent / "out"
    with ThreadPoolExecutor(2) as pool:
        ids = sorted(pool.map(lambda _: econlife.run_review(study, out).run_id, range(2)))
    assert ids[0] < ids[1] == whole_run(out / "latest")
    assert_tidy(out)


def test_where_links_are_refused_latest_is_a_copy(study, monkeypatch):
    out = study.parent / "out"
    econlife.run_review(study, out)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "symlink_to", refuse_links)
        for _ in range(2):
            assert econlife.run_review(study, out).run_id == whole_run(out / "latest")
            assert not (out / "latest").is_symlink()
        assert econlife.open_results(out).folder.parent.name == "runs"
    assert econlife.run_review(study, out).run_id == whole_run(out / "latest")
    assert_tidy(out)


def test_the_limit_on_runs_spares_latest_and_what_is_not_ours(study):
    out, keep = study.parent / "out", {"output.keep_runs": 1}
    (out / "runs" / "notes").mkdir(parents=True)
    good = [econlife.run_review(study, out, keep).run_id for _ in range(2)][-1]
    (study.parent / "assets.csv").write_text("asset_id,asset_class,in_service_date,purchase_cost\n")
    with pytest.raises(econlife.GateError) as stop:
        econlife.run_review(study, out, keep)
    assert sorted(path.name for path in (out / "runs").iterdir()) == [good, stop.value.folder.name, "notes"]
    assert whole_run(out / "latest") == good


def test_a_folder_named_latest_that_is_not_ours_is_left_alone(study):
    (study.parent / "out" / "latest").mkdir(parents=True)
    (study.parent / "out" / "latest" / "mine.txt").write_text("mine")
    with pytest.raises(econlife.InputError, match="not a run of econlife"):
        econlife.run_review(study, study.parent / "out")
    assert (study.parent / "out" / "latest" / "mine.txt").read_text() == "mine"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_disk_that_fills_as_the_workbook_closes_gives_the_plain_message(study, monkeypatch):
    monkeypatch.setattr(
        "xlsxwriter.workbook.ZipFile", lambda _, *mode, **options: ZipFile("/dev/full", *mode, **options)
    )
    with pytest.raises(econlife.EconlifeError, match="No space left"):
        econlife.run_review(study, study.parent / "out", {"output.workbook": True})
    gc.collect()  # an archive left open would fail again here
    assert not (study.parent / "out" / "latest").exists()
