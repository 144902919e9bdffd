"""Sending 100,000 assets to PostgreSQL, against a plain COPY of the same rows. It starts a server of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
from harness import SIX_MODELS, show, write_study

from econlife import run_review
from econlife.tasks.deliver.parcels import parcels_of
from econlife.tasks.deliver.postgres import as_csv
from econlife.tasks.deliver.step import send_run
from econlife.tasks.examples.synthetic import simulate
from econlife.tasks.study.loading import load_study

URL, PASSWORD = "ECONLIFE_TEST_POSTGRES_URL", "ECONLIFE_TEST_POSTGRES_PASSWORD"


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        psycopg.connect(os.environ[URL], password=os.environ[PASSWORD], autocommit=True) as server,
    ):
        tables = simulate(100_000, 0, yearly=True, usage=False).tables
        path = write_study(Path(folder), {name: tables[name] for name in SIX_MODELS})
        earlier, results = (run_review(path, Path(folder) / out) for out in ("earlier", "out"))
        study = load_study(path, {"output.url": os.environ[URL], "output.password_env": PASSWORD})
        texts = {parcel.name: list(map(as_csv, parcel.batches())) for parcel in parcels_of(results)}

        def timed(work):
            server.execute("vacuum")
            server.execute("checkpoint")
            start = time.perf_counter()
            work()
            return time.perf_counter() - start

        def copy_into(schema, keys):
            with server.transaction(), server.cursor() as cursor:
                cursor.execute(f"create schema {schema}")
                for name, pieces in texts.items():
                    cursor.execute(f"create table {schema}.{name} (like public.{name} {keys})")
                    with cursor.copy(f"copy {schema}.{name} from stdin (format csv)") as copy:
                        for piece in pieces:
                            copy.write(piece)

        first, again = timed(lambda: send_run(earlier, study)), timed(lambda: send_run(results, study))
        bare, keyed = timed(lambda: copy_into("bare", "")), timed(lambda: copy_into("keyed", "including indexes"))
    figures = {
        "COPY of ready text, with no keys": f"{bare:.1f} s",
        "the first run sent, over that": f"{first / bare:.2f}",
        "a run that replaces one, over that": f"{again / bare:.2f}",
        "the same, over a COPY with the keys": f"{again / keyed:.2f}",
    }
    show("PostgreSQL, 100,000 assets", figures)


if __name__ == "__main__":
    if URL in os.environ:
        main()
    else:
        serving = 'source "$0" && trap stop_postgres EXIT && "$@"'
        subprocess.run(
            ["bash", "-c", serving, Path(__file__).parents[1] / ".ci/postgres.sh", sys.executable, __file__], check=True
        )
