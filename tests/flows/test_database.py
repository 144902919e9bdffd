"""`output.url`. Each test of the `database` fixture runs on SQLite, and as a slow one on PostgreSQL."""

import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import uuid
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest
import yaml
from servers import free_port, needs
from studies import CURVES, REGISTER, review, write_study

import econlife
from econlife.flows import steps
from econlife.tasks.deliver.step import send_run
from econlife.tasks.schema.results import KEYS, RESULTS
from econlife.tasks.study.loading import load_study

ROOT = Path(__file__).parents[2]
ODD = '<b>x</b>\'); drop table run; -- "\\N" %s'
ASSETS = REGISTER + "01,van,2015-01-01,1000\n02,van,2023-07-01,1000\n"


def sqlite(folder):
    return SimpleNamespace(
        output=f'[output]\nurl = "sqlite:///{folder}/to.db"\n',
        connect=lambda: sqlite3.connect(folder / "to.db", isolation_level=None),
    )


@pytest.fixture
def postgres_schema():
    import psycopg

    url, schema = needs(os.environ.get("ECONLIFE_TEST_POSTGRES_URL"), "PostgreSQL"), f"s{uuid.uuid4().hex}"
    password = os.environ["ECONLIFE_TEST_POSTGRES_PASSWORD"]
    database = SimpleNamespace(
        schema=schema,
        output=f'[output]\nurl = "{url}"\ndatabase_schema = "{schema}"\n'
        'password_env = "ECONLIFE_TEST_POSTGRES_PASSWORD"\n',
        connect=lambda: psycopg.connect(url, password=password, autocommit=True, options=f"-csearch_path={schema}"),
    )
    ask(database, f"create schema {schema}")
    return database


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def database(request, tmp_path):
    return sqlite(tmp_path) if request.param == "sqlite" else request.getfixturevalue("postgres_schema")


def ask(database, statement):
    with closing(database.connect()) as connection:
        cursor = connection.execute(statement)
        return cursor.description and cursor.fetchall()


def sent(folder, database, assets=ASSETS):
    return review(folder, database.output, assets=assets, curves=CURVES)


def study_for(folder, database):
    return write_study(folder, database.output, assets=ASSETS, curves=CURVES)


def run_ids(database):
    return {
        row[0]
        for name in ("run", "recommendations", "plan_years")
        for row in ask(database, f"select run_id from {name}")
    }


def test_the_tables_equal_the_parquet_and_the_dashboards_queries_run(tmp_path, database, example):
    def comparable(value):
        return (
            str(value)[:19]
            if hasattr(value, "isoformat")
            else value[:19]
            if isinstance(value, str) and value[4:5] == "-"
            else value
        )

    send_run(example, load_study(study_for(tmp_path, database)))
    for name in RESULTS:
        table = pq.read_table(example.folder / f"{name}.parquet")
        assert set(KEYS.get(name, ())) <= set(table.column_names)
        expected = [tuple(map(comparable, row.values())) for row in table.to_pylist()]
        held = [tuple(map(comparable, row)) for row in ask(database, f"select * from {name}")]
        assert len(held) == len(expected) and set(held) == set(expected), name
    described = "select description from data_dictionary where table_name = 'plan_years' and column_name = 'spend'"
    assert ask(database, described) == [("What the plan spends",)]
    for file in (ROOT / "configs/superset/datasets/econlife").iterdir():
        assert ask(database, yaml.safe_load(file.read_text())["sql"]), file.name


def test_a_run_replaces_the_last_and_views_survive_it_and_an_upgrade(tmp_path, database):
    first = sent(tmp_path, database)
    ask(database, "create view due as select asset_id from recommendations where action = 'replace_now'")
    ask(database, "alter table plan_years drop column carried_in")  # as an earlier release made it
    header = f'"{ODD.replace(chr(34), 2 * chr(34))}"'
    more = ASSETS.replace("cost\n", f"cost,{header},xmin,{'é' * 40}a,{'é' * 40}b\n").replace(
        "1000\n", f"1000,{header},1,2,3\n"
    )
    second = sent(tmp_path, database, more.replace("01,van", f"{header},van"))
    assert run_ids(database) == {second.run_id}
    assert ask(database, "select * from due") == [(ODD,)]
    assert ask(database, "select * from recommendations")[0][-4:] == (ODD, "1", "2", "3")
    assert ask(database, "select distinct carried_in from plan_years") == [(0,)]
    history = "select run_id, assets, replace_now_assets, replace_now_cost from run_history order by run_id"
    price = first.table("recommendations")["replacement_cost"][0]
    assert ask(database, history) == [(first.run_id, 2, 1, price), (second.run_id, 2, 1, price)]
    with pytest.raises(Exception, match=r"(?i)unique"):
        ask(database, "insert into recommendations (run_id, asset_id) values ('x', '02')")


@pytest.mark.parametrize("making", ["table options as select 7 as mine", "view options as select 7 as mine"])
def test_what_econlife_did_not_make_is_left_alone(tmp_path, database, making):
    ask(database, f"create {making}")
    with pytest.raises(econlife.DeliveryError, match="did not make options") as refusal:
        sent(tmp_path, database)
    assert ask(database, "select * from options") == [(7,)]
    assert econlife.open_results(tmp_path / "out").folder == refusal.value.folder
    with pytest.raises(Exception, match="recommendations"):
        ask(database, "select * from recommendations")


#: Sends a stored run, and dies without warning once so many tables are loaded.
KILLED = """
import os, signal, sys
from econlife.flows.cli import main
from econlife.tasks.deliver import postgres, sqlite
loaded = []
def dying(load):
    def then_die(self, parcel):
        load(self, parcel)
        loaded.append(parcel)
        if len(loaded) == int(sys.argv[1]):
            os.kill(os.getpid(), signal.SIGKILL)
    return then_die
postgres.Postgres.load, sqlite.Sqlite.load = dying(postgres.Postgres.load), dying(sqlite.Sqlite.load)
main(sys.argv[2:])
"""


@pytest.mark.slow
def test_a_kill_leaves_the_last_run_whole(tmp_path, database, example):
    first = sent(tmp_path, database)
    for tables in (1, 15, len(RESULTS) + 2):
        command = [sys.executable, "-c", KILLED, str(tables), "send", tmp_path / "study.toml", "--out", example.folder]
        assert subprocess.run(command, capture_output=True).returncode == -9
        assert run_ids(database) == {first.run_id}
    send_run(example, load_study(tmp_path / "study.toml"))
    assert run_ids(database) == {example.run_id}


@pytest.mark.slow
def test_a_reader_sees_one_whole_run_while_two_senders_race(tmp_path, postgres_schema, example):
    small, study = sent(tmp_path, postgres_schema), load_study(tmp_path / "study.toml")
    whole = {
        (run.run_id, len(run.table("recommendations")), len(run.table("keeping_costs"))) for run in (small, example)
    }
    senders = [
        threading.Thread(target=lambda run=run: [send_run(run, study) for _ in range(4)]) for run in (small, example)
    ]
    seen = set()
    with postgres_schema.connect() as reader, postgres_schema.connect() as slow_reader:
        slow_reader.execute("begin isolation level repeatable read; select * from run")
        for sender in senders:
            sender.start()
        while any(sender.is_alive() for sender in senders):
            counts = "(select count(*) from recommendations), (select count(*) from keeping_costs)"
            seen |= set(reader.execute(f"select (select run_id from run), {counts}").fetchall())
        assert slow_reader.execute("select distinct run_id from plan_years").fetchall() == [(small.run_id,)]
    assert seen == whole


@pytest.mark.slow
def test_in_postgres_columns_have_types_and_comments_and_grants_stay(tmp_path, postgres_schema):
    sent(tmp_path, postgres_schema)
    role = f"reader_{postgres_schema.schema}"
    ask(postgres_schema, f"create role {role}; grant select on recommendations to {role}")
    sent(tmp_path, postgres_schema)
    assert ask(postgres_schema, f"select has_table_privilege('{role}', 'recommendations', 'select')") == [(True,)]
    described = "select format_type(atttypid, null), col_description(attrelid, attnum) from pg_attribute"
    assert ask(postgres_schema, f"{described} where attrelid = 'recommendations'::regclass and attname = 'as_of'") == [
        ("date", "The day of the review")
    ]


def test_a_database_that_is_down_loses_nothing(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(steps, "RETRY_SECONDS", (0,))
    monkeypatch.setenv("SECRET", "hunter2")
    study, out = study_for(tmp_path, database := sqlite(tmp_path)), tmp_path / "out"
    down = ("--set", f"output.url=postgresql://me@127.0.0.1:{free_port()}/x", "--set", "output.password_env=SECRET")
    status, text, errors = cli("run", study, "--out", out, "--direct", *down)
    assert status == 4 and "Replace now: 1 asset" in text
    assert f"econlife send {study} --out {out}" in errors and "hunter2" not in errors
    assert (said := cli("status", "--out", out))[0] == 1 and said[1].startswith("UNSENT")
    assert cli("send", study, "--out", out)[0] == cli("status", "--out", out)[0] == 0
    assert run_ids(database) == {econlife.open_results(out).run_id}


def test_a_run_of_the_first_release_can_be_sent(tmp_path, cli):
    stored, database = shutil.copytree(ROOT / "tests/stored/1", tmp_path / "stored") / "results", sqlite(tmp_path)
    assert cli("send", study_for(tmp_path, database), "--out", stored)[0] == 0
    assert run_ids(database) == {econlife.open_results(stored).run_id}


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("mysql://me@127.0.0.1/x", "write output.url as"),
        ("sqlite://", "write output.url as"),
        ("postgresql://me:pw@127.0.0.1/x", "holds a password"),
    ],
)
def test_a_url_that_cannot_serve_is_refused_before_the_run(tmp_path, url, message):
    with pytest.raises(econlife.InputError, match=message):
        review(tmp_path, f'[output]\nurl = "{url}"')
