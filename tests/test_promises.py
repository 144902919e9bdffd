"""What users wrote and stored with a release must keep working. `stored/` has a folder for each format."""

import inspect
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import econlife
from econlife.tasks.schema.results import SCHEMA_VERSION


@pytest.mark.parametrize("version", range(1, SCHEMA_VERSION + 1))
def test_a_stored_study_and_its_results_open_and_carry_on(tmp_path, cli, version):
    folder = shutil.copytree(Path(__file__).parent / "stored" / str(version), tmp_path / "stored")
    old = econlife.open_results(folder / "results")
    schemas = {path.stem: pq.read_schema(path) for path in old.folder.iterdir()}
    assert all(list(old.table(name).columns) == schema.names for name, schema in schemas.items())
    assert "maximum age of 4" in cli("explain", "01", "--out", folder / "results")[1]
    new = econlife.run_review(folder / "study.toml", folder / "results")
    for name, schema in schemas.items():
        assert set(schema) <= set(pq.read_schema(new.folder / f"{name}.parquet")), name


def test_the_review_keeps_its_arguments():
    assert list(inspect.signature(econlife.run_review).parameters)[:3] == ["study", "out", "overrides"]
    assert list(inspect.signature(econlife.review_flow.fn).parameters)[:4] == ["study", "out", "overrides", "timezone"]
