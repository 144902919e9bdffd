import gc
import os
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings

from econlife.flows.cli import main
from econlife.flows.direct import run_review
from econlife.tasks.gate import declared

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("quick")

# No test may reach the developer's own Prefect server, database or object store.
for name in [name for name in os.environ if name.startswith(("PREFECT_", "AWS_"))]:
    del os.environ[name]
os.environ |= {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
}
_PREFECT_HOME = tempfile.TemporaryDirectory(prefix="econlife-prefect-")
os.environ["PREFECT_HOME"] = _PREFECT_HOME.name

gc.set_threshold(200_000, 20, 100)  # as the command line does

EXAMPLE = Path(__file__).parents[1] / "configs" / "example.toml"


@pytest.fixture(scope="session", autouse=True)
def remembered_verdicts():
    """Great Expectations takes 20 ms an expectation, and hundreds of tests share most of their inputs. So it judges
    each set of values once.
    """
    judge, verdicts = declared._unexpected, {}

    def remembering(tests):
        keys = [(test, values.dtype, values.tobytes()) for test, values in tests]
        new = {key: pair for key, pair in zip(keys, tests, strict=True) if key not in verdicts}
        verdicts.update(zip(new, judge(list(new.values())), strict=True))
        return [verdicts[key] for key in keys]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(declared, "_unexpected", remembering)
        yield


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example study's results."""
    return run_review(EXAMPLE, tmp_path_factory.mktemp("example"), {"output.workbook": True})


@pytest.fixture
def cli(capsys):
    """Run a command in this process: its exit status, output and errors."""

    def run(*arguments):
        with mock.patch.dict(os.environ):  # or the quiet that it sets for Prefect would reach later tests' processes
            status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def postgres():
    """Load work orders into the PostgreSQL that `.ci/run` starts. Gives its URL and its password."""
    url, password = (os.environ.get("ECONLIFE_TEST_POSTGRES_URL"), os.environ.get("ECONLIFE_TEST_POSTGRES_PASSWORD"))
    if not url:
        pytest.skip("needs the PostgreSQL that .ci/run starts")

    def load(orders):
        import psycopg

        with psycopg.connect(url, password=password) as connection:
            connection.execute(
                "drop table if exists orders; create table orders (asset_id text, date date, cost numeric(12, 3))"
            )
            connection.cursor().executemany(
                "insert into orders values (%s, %s, %s)", [row.split(",") for row in orders.splitlines()[1:]]
            )
        return url, password

    return load
