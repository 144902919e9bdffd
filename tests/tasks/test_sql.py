import logging
import sqlite3
from contextlib import closing

import pytest
from servers import free_port
from studies import ORDERS, assert_same_tables, review, write_study

import econlife
from econlife.flows import direct, steps
from econlife.tasks.study.errors import PassingError


def from_database(folder, url, query="select * from orders", more=""):
    study = write_study(folder)
    text = study.read_text().replace('path = "maintenance.csv"', f'url = "{url}"\nquery = "{query}"\n{more}')
    study.write_text(text)
    return econlife.run_review(study, folder / "out")


@pytest.fixture
def sqlite(tmp_path):
    with closing(sqlite3.connect(tmp_path / "fleet.db")) as connection, connection:
        connection.execute("create table orders (asset_id text, date text, cost numeric)")
        connection.executemany(
            "insert into orders values (?, ?, ?)", [row.split(",") for row in ORDERS.splitlines()[1:]]
        )
    return "sqlite:///fleet.db"


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr(direct.time, "sleep", (slept := []).append)
    return slept


def test_sqlite_gives_the_same_tables_as_a_file(tmp_path, sqlite):
    query = "select * from orders where asset_id like '%' and ':x' != ''"
    assert_same_tables(from_database(tmp_path, sqlite, query), review(tmp_path / "file"))


@pytest.mark.parametrize(
    ("query", "message"), [("select * from absent", "no such table"), ("delete from orders", "readonly")]
)
def test_a_lasting_fault_is_not_tried_again_and_changes_nothing(tmp_path, sqlite, waits, query, message):
    with pytest.raises(econlife.InputError, match=message):
        from_database(tmp_path, sqlite, query)
    assert waits == []
    assert len(from_database(tmp_path, sqlite).table("recommendations")) == 3


def test_a_missing_database_file_is_not_created(tmp_path):
    with pytest.raises(econlife.InputError, match="no database file"):
        from_database(tmp_path, "sqlite:///absent.db")
    assert not (tmp_path / "absent.db").exists()


def test_a_server_that_is_down_is_tried_again(tmp_path, waits, monkeypatch, caplog):
    monkeypatch.setenv("FLEET_PASSWORD", "s3cr@t word")
    with caplog.at_level(logging.DEBUG), pytest.raises(PassingError) as error:
        from_database(tmp_path, f"postgresql://me@127.0.0.1:{free_port()}/db", more='password_env = "FLEET_PASSWORD"')
    assert waits == list(steps.RETRY_SECONDS)
    assert "s3cr" not in caplog.text + str(error.value) + str(error.value.__context__)


@pytest.mark.slow
def test_postgresql(tmp_path, postgres, waits, monkeypatch):
    url, password = postgres(ORDERS)
    more = 'password_env = "FLEET_PASSWORD"'
    monkeypatch.setenv("FLEET_PASSWORD", password)
    with pytest.raises(econlife.InputError):
        from_database(tmp_path, url, "delete from orders returning *", more)
    results = from_database(tmp_path, url, "select * from orders where asset_id like '%'", more)
    assert_same_tables(results, review(tmp_path / "file"))
    assert not any(password.encode() in path.read_bytes() for path in results.folder.iterdir())
    monkeypatch.setenv("FLEET_PASSWORD", "wrong-password")
    with pytest.raises(econlife.InputError, match="authentication failed") as error:
        from_database(tmp_path, url, more=more)
    assert (waits, "wrong-password" in str(error.value)) == ([], False)


def test_a_wrong_query_is_not_tried_again_whatever_words_it_holds(tmp_path, sqlite, waits):
    with pytest.raises(econlife.InputError, match="timeout_hours"):
        from_database(tmp_path, sqlite.replace("sqlite", "sqlite+aiosqlite"), "select timeout_hours from orders")
    assert waits == []


@pytest.mark.slow
def test_postgresqls_own_ways(tmp_path, postgres, waits, monkeypatch):
    import psycopg

    url, password = postgres(ORDERS)
    more = 'password_env = "FLEET_PASSWORD"'
    monkeypatch.setenv("FLEET_PASSWORD", password)
    with pytest.raises(econlife.InputError, match="timeout_hours"):
        from_database(tmp_path, url, "select timeout_hours from orders", more)
    assert waits == []
    with psycopg.connect(url, password=password, autocommit=True) as connection:
        connection.execute("drop database if exists old")
        connection.execute("create database old encoding 'SQL_ASCII' locale 'C' template template0")
    rows = ", ".join("('{}', '{}'::date, {})".format(*row.split(",")) for row in ORDERS.splitlines()[1:])
    query = f"select *, 'infinity'::date as until from (values {rows}) as orders (asset_id, date, cost)"
    old = url.replace("postgresql:", "postgresql+asyncpg:").rpartition("/")[0] + "/old"
    assert_same_tables(from_database(tmp_path, old, query, more), review(tmp_path / "file"))
