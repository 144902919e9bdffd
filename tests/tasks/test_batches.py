"""However an input is cut into blocks and batches, and in whatever order its rows come, the gate says the same."""

import dataclasses
import errno
import gzip
import io
import sqlite3
import tempfile
import tracemalloc
from contextlib import closing, contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import ASSETS, ORDERS, fleet, found, gate, read, read_records, write_study

from econlife.tasks.gate import rule_lists
from econlife.tasks.gate.frames import Frames
from econlife.tasks.gate.ledger import Ledger
from econlife.tasks.gate.own_expectations import check_own_expectations
from econlife.tasks.gate.quantiles import quantiles
from econlife.tasks.gate.step import run_gate
from econlife.tasks.gate.validator import validate
from econlife.tasks.ingest import inputs, numbers, shelf
from econlife.tasks.ingest.inputs import read_input
from econlife.tasks.portfolio.arrow import distinct
from econlife.tasks.portfolio.findings import Notebook
from econlife.tasks.report.readings import readings_text
from econlife.tasks.study import limits
from econlife.tasks.study.errors import EconlifeError, InputError, PassingError
from econlife.tasks.study.loading import load_study
from econlife.tasks.study.settings import Expectation


@contextmanager
def in_pieces(block_bytes, rows=50):
    """Small blocks and batches, all of them in temporary files."""
    sizes = {"BLOCK_BYTES": block_bytes, "BATCH_ROWS": rows, "QUERY_ROWS": rows, "SHELF_BYTES": 0}
    with pytest.MonkeyPatch.context() as patch:
        for name, size in sizes.items():
            patch.setattr(limits, name, size)
        yield


def plain(value):
    """As something that compares bit for bit."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value.to_pylist() if isinstance(value, pa.Array | pa.Table) else value


def outcome(path):
    study = load_study(path)
    records = {name: read_input(study, name) for name in study.settings.inputs.given()}
    gated = run_gate(records, study.settings)
    for counts in gated.row_counts.values():
        assert counts["read"] == counts["used"] + counts["set_aside"] + counts["left_out"]
    return plain(gated) | {"check": readings_text(records, gated)}


def dirty_history(seed):
    """A small fleet's tables, with a different mixture of faults for each seed."""
    random = np.random.default_rng(seed)
    tables = fleet(16, seed, yearly=seed % 4 == 3)
    orders, usage = tables["maintenance"], tables["usage"]
    when = "year" if "year" in orders else "date"

    def some(share=0.01):
        return random.random(len(orders)) < share

    orders.loc[some(), "cost"] *= 900
    orders.loc[some(), "cost"] *= -1
    orders.loc[some(0.05), "cost"] = 0
    year = orders["year"] if when == "year" else pd.to_datetime(orders["date"]).dt.year
    is_lost = (orders["asset_id"] == orders["asset_id"].mode()[0]) & (year > 2020) | (year == 2016 + seed % 12)
    orders = orders[~is_lost].copy()
    if when == "date":
        orders.loc[some(0.03), "category"] = "Engine overhaul"
        orders.loc[some(0.03), "category"] = "Accident"
        orders["date"] = pd.to_datetime(orders["date"]).dt.strftime(["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y"][seed % 3])
        orders["note"] = random.choice(["", "as found", 'a 5" pipe', "two\nlines", "déjà vu"], len(orders))
    if seed % 4 == 1:
        orders["wo"] = np.where(some(0.9), np.arange(len(orders)).astype(str), "")
    written = orders["cost"].map(("{:,.2f}" if seed % 2 else "{:.2f}").format)
    orders["cost"] = written.str.translate({44: ".", 46: ","}) if seed % 3 == 2 else written
    orders[when] = orders[when].astype(str)
    faults = [("cost", "ask Joe"), ("cost", ""), ("asset_id", "X9"), ("asset_id", ""), (when, "2031"), (when, "1990")]
    for column, cell in faults:
        orders.loc[some(), column] = cell
    orders = pd.concat([orders, orders[some(0.9 if seed % 5 == 4 else 0.03)]])
    if seed % 2:
        usage["meter"] = usage.pop("usage").groupby(usage["asset_id"]).cumsum() * random.choice(
            [1] * 30 + [0, 9], len(usage)
        )
    return {"assets": tables["assets"], "maintenance": orders, "usage": pd.concat([usage, usage[::9]])}


def written(folder, seed, order):
    """The study of a dirty history, its rows in the order that the seed `order` gives."""
    tables = dirty_history(seed)
    orders = tables.pop("maintenance").sample(frac=1, random_state=order)
    tables["usage"] = tables["usage"].sample(frac=1, random_state=order)
    text = "Costs\n\n" + orders.to_csv(index=False, lineterminator="\r\n") + "Total,,9\n"
    ways = [text.encode("cp1252"), gzip.compress(text.encode("utf-16"), mtime=0), orders.astype(str).to_parquet(), text]
    keys = {"maintenance": 'exclude_categories = ["accident"]' * ("category" in orders)}
    return write_study(folder, "[gate]\nmax_rejected_share = 1", keys, maintenance=ways[seed % 4], **tables)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(5), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(5, 40))])
def test_a_dirty_history_gives_the_same_in_tiny_batches_and_in_any_order(tmp_path, seed):
    study = written(tmp_path, seed, order=0)
    whole = outcome(study)
    assert whole["row_counts"]["maintenance"]["set_aside"] > 0
    with in_pieces(block_bytes=1500 + 100 * seed, rows=150):
        assert outcome(study) == whole
    with in_pieces(block_bytes=9000, rows=200):
        shuffled = outcome(written(tmp_path, seed, order=1))
    assert (shuffled["portfolio"], shuffled["row_counts"]) == (whole["portfolio"], whole["row_counts"])


def rows_or_error(folder, content):
    try:
        records = read_records(folder, "maintenance", content)
    except InputError as error:
        return str(error)
    rows, part, every = records.rows(), records.parts[0], np.arange(len(records))
    columns = [rows[name] for name in sorted(records.given)] + [rows.ragged(), records.row_numbers(every)]
    return (
        [str(column.to_pylist() if isinstance(column, pa.ChunkedArray) else column.tolist()) for column in columns],
        part.notes,
        part.left_out,
    )


LATE = "asset_id,date,cost,note\n" + "A,01/02/2024,1.200,\n" * 9
#: Files whose meaning shows only in their last rows, and something that must be seen in the result.
TOLD_LATE = {
    "month first, and a point": (LATE + "A,02/13/2024,1.5,\n", "month first"),
    "day first, and a comma": (LATE + 'A,13/02/2024,"1,5",\n', "[1200.0, "),
    "nothing settles the mark": (LATE.replace("1.200", "7", 5) + "A,13/02/2024,7,\n", "row 7, column cost"),
    "nothing settles the order": (LATE.replace("01/02", "01/01", 5) + "A,01/01/2024,1.5,\n", "row 7, column date"),
    "two currencies": (LATE.replace("1.200", "$5.00") + "A,13/02/2024,5 €,\n", "mixes"),
    "windows-1252": ((LATE + "A,13/02/2024,1.5,café\n").encode("cp1252"), "windows-1252"),
    "an unknown code page": ((LATE + "A,13/02/2024,1.5,Ремонт\n").encode("cp1251"), "row 11"),
    "a cell of many lines": (LATE + 'A,13/02/2024,1.5,"a\n\n""b""\nc"\nB,13/02/2024,2,\n', "11, 15]"),
    "a quote left open": (LATE + 'A,13/02/2024,1.5,"a\n' + "B,13/02/2024,2,\n" * 5, "row 11: a quote"),
    "one short row": (LATE + "A,13/02/2024,1.5\n", "False, True]"),
    "many short rows": (LATE + "A,13/02/2024,1.5\n" * 3, "False, False]"),
    "doubled line ends": ((LATE + "A,13/02/2024,1.5,\n").replace("\n", "\r\r\n") + "\x1a", "10, 11]"),
    "old mac line ends": ((LATE + 'A,13/02/2024,1.5,"x"\n').replace("\n", "\r"), "10, 11]"),
    "protected ids": (LATE + "'007,13/02/2024,1.5,\n", "'A', '007'"),
    "a month column of dates": ("unit,year,month,cost\n" + "A,2024,3,1\n" * 9 + "A,2024,2024-03-05,1\n", "[None, "),
    "one column a year": ("unit,2023,2024\n" + "A,1,\nB,2,3\n" * 4 + "Total,12,12\n", "'totals': 1"),
}


@pytest.mark.parametrize("case", TOLD_LATE)
def test_what_the_last_block_tells_holds_for_the_first(tmp_path, case):
    content, sign = TOLD_LATE[case]
    whole = rows_or_error(tmp_path, content)
    assert sign in str(whole)
    for size in (5, 41):
        with in_pieces(size):
            assert rows_or_error(tmp_path, content) == whole


CELLS = st.sampled_from(["", "-", "+", "$", "€"]).flatmap(
    lambda sign: st.from_regex(r"[0-9]{0,4}([.,][0-9]{3})?([.,][0-9]{0,4})?(e-?[0-9]| €)?", fullmatch=True).map(
        sign.__add__
    )
)


@pytest.mark.slow
@given(st.lists(CELLS, min_size=1, max_size=3))
def test_the_quick_ways_to_read_numbers_agree_with_the_slow_one(cells):
    column = pa.chunked_array([cells], pa.string())
    quick, slow = numbers.scan_numbers(column), numbers._scan_text(*distinct(column))
    for mark in ".,":
        np.testing.assert_array_equal(quick.read(mark, np.nan), slow.read(mark, np.nan))
    assert dataclasses.replace(quick.evidence, is_plain=True, filled=0) == slow.evidence


@settings(max_examples=40)
@given(st.lists(st.lists(st.tuples(st.integers(0, 2), st.floats(-1e9, 1e9) | st.sampled_from([1.0, np.nan])))))
def test_quantiles_of_pieces_are_those_of_the_whole(pieces):
    frames = [np.array(piece).reshape(-1, 2) for piece in pieces]
    figures, count = quantiles(((frame[:, 0].astype(int), frame[:, 1].copy()) for frame in frames), 3, [0, 0.5, 0.9])
    for group in range(3):
        values = [value for piece in pieces for at, value in piece if at == group and not np.isnan(value)]
        wanted = np.quantile(values, [0, 0.5, 0.9]) if values else [np.nan] * 3
        assert (count[group], figures[group]) == (len(values), pytest.approx(wanted, abs=1e-6, nan_ok=True))


def test_a_query_and_a_glob_come_in_blocks_too(tmp_path):
    tables = dirty_history(1)
    orders = tables.pop("maintenance")
    for name, part in (("m1.csv", orders[:400]), ("m2.csv", orders[300:].drop(columns="note"))):
        part.to_csv(tmp_path / name, index=False)
    with closing(sqlite3.connect(tmp_path / "fleet.db")) as connection:
        tables.pop("usage").to_sql("readings", connection, index=False)
    study = write_study(tmp_path, maintenance=("m?.csv", None), **tables)
    study.write_text(study.read_text() + '[inputs.usage]\nurl = "sqlite:///fleet.db"\nquery = "select * from readings"')
    whole = outcome(study)
    with in_pieces(block_bytes=9000, rows=100):
        assert len(read_input(load_study(study), "usage").parts[0].blocks) > 1
        assert outcome(study) == whole


#: Costs run from 1 to 12. The first and the last row share a number, and three rows have none.
NUMBERED = "asset_id,date,cost,wo,shop\n" + "".join(
    f"01,2024-01-{n:02},{n},{'' if n in (2, 6, 7) else n % 11},{n if n < 12 else 'x'}\n" for n in range(1, 13)
)
OWN = [
    ("column_values_to_be_unique", {"column": "work_order_id"}, False),
    ("column_values_to_be_unique", {"column": "work_order_id", "mostly": 0.7}, True),
    ("compound_columns_to_be_unique", {"column_list": ["asset_id", "work_order_id"]}, False),
    ("column_values_to_be_between", {"column": "cost", "max_value": 9, "mostly": 0.75}, True),
    ("column_values_to_be_between", {"column": "cost", "max_value": 9, "mostly": 0.8}, False),
    ("column_values_to_not_be_null", {"column": "work_order_id", "mostly": 0.75}, True),
    ("column_values_to_match_regex", {"column": "work_order_id", "regex": "^.$", "mostly": 0.9}, False),
    ("column_values_to_match_regex", {"column": "shop", "regex": "^[0-9]+$"}, False),
    ("column_values_to_be_null", {"column": "cost", "row_condition": 'shop=="x"', "condition_parser": "pandas"}, False),
    ("column_values_to_be_decreasing", {"column": "cost"}, False),
    ("table_row_count_to_equal", {"value": 13}, False),
    ("table_column_count_to_equal", {"value": 4}, False),
    ("column_sum_to_be_between", {"column": "cost", "max_value": 78, "strict_max": True}, False),
    ("column_mean_to_be_between", {"column": "cost", "min_value": 6.5, "max_value": 6.5}, True),
    ("column_median_to_be_between", {"column": "cost", "min_value": 7}, False),
    ("column_stdev_to_be_between", {"column": "cost", "max_value": 3}, False),
    ("column_min_to_be_between", {"column": "cost", "min_value": 2}, False),
    ("column_unique_value_count_to_be_between", {"column": "work_order_id", "min_value": 9}, False),
    ("column_proportion_of_unique_values_to_be_between", {"column": "work_order_id", "min_value": 1}, False),
    ("column_proportion_of_non_null_values_to_be_between", {"column": "work_order_id", "min_value": 1}, False),
    ("column_distinct_values_to_contain_set", {"column": "cost", "value_set": [1, 12]}, True),
]


def test_own_expectations_in_batches_find_what_the_library_finds_in_the_whole(tmp_path):
    own = [
        Expectation(table="maintenance", type=f"expect_{kind}", kwargs=kwargs, severity="warning")
        for kind, kwargs, _ in OWN
    ]
    with in_pieces(block_bytes=100):
        ledger = Ledger(read_records(tmp_path, "maintenance", NUMBERED), Notebook(), batch_rows=5)
        check_own_expectations(ledger, own)
    assert len(list(ledger.batches())) >= 3
    frames, findings = Frames(ledger), ledger.notes.findings().table().to_pylist()
    wholes = validate(frames.whole(frames.columns), [(entry.type, entry.kwargs) for entry in own])
    assert [whole.success for whole in wholes] == [passes for *_, passes in OWN]
    wanted = [
        (entry.type, said)
        for entry, whole in zip(own, wholes, strict=True)
        for said in ([] if whole.success else (whole.unexpected + 2).tolist() or [f"{whole.observed}."])
    ]
    assert [(row["rule"], row["row"] or row["message"].split("found ")[1]) for row in findings] == wanted


@pytest.mark.slow
def test_memory_does_not_grow_with_the_orders(tmp_path):
    def peak(count):
        random = np.random.default_rng(0)
        day = np.datetime64("2021-01-01") + random.integers(0, 40, count) * 45
        orders = {
            "wo": np.arange(count),
            "asset_id": random.choice(ids, count),
            "date": day,
            "cost": random.integers(1, 9, count),
        }
        study = load_study(write_study(tmp_path, assets=assets, maintenance=pd.DataFrame(orders)))
        tracemalloc.start()  # sees numpy's arrays and Python's objects, while Arrow's are counted by its pool
        records = {name: read_input(study, name) for name in ("assets", "maintenance")}
        held = pa.total_allocated_bytes()
        assert run_gate(records, study.settings).row_counts["maintenance"]["used"] == count
        traced = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return traced + held - before

    ids = [f"V{at}" for at in range(200)]
    assets, before = ASSETS + "".join(f"{name},van,2015-01-01,30000\n" for name in ids), pa.total_allocated_bytes()
    gate(tmp_path)  # to have the libraries loaded
    with in_pieces(block_bytes=2**19, rows=2**15):
        assert peak(400_000) < 1.5 * peak(100_000)


@pytest.fixture
def scratch_files(monkeypatch):
    files, make = [], tempfile.TemporaryFile

    def watched(**options):
        files.append(make(**options))
        return files[-1]

    monkeypatch.setattr(shelf.tempfile, "TemporaryFile", watched)
    return files


def test_temporary_files_are_for_long_inputs_and_go_with_the_records(tmp_path, scratch_files):
    gate(tmp_path)
    assert not scratch_files
    with in_pieces(block_bytes=30, rows=1):
        gated = gate(tmp_path, maintenance=ORDERS + "99,2022-01-05,5\n")
    assert scratch_files
    assert all(file.closed for file in scratch_files)
    assert [row["row"] for row in found(gated, "unknown_asset")] == [5]


def test_a_full_temporary_disk_gives_a_plain_error(tmp_path, monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shelf.tempfile, "TemporaryFile", lambda **_: Full())
    with in_pieces(30), pytest.raises(EconlifeError, match=r"temporary space.*No space left.*TMPDIR"):
        read(tmp_path, "maintenance", gzip.compress(ORDERS.encode()))


def test_a_file_that_grows_while_it_is_read_is_not_used(tmp_path, monkeypatch):
    def read_and_grow(*arguments):
        part = read_part(*arguments)
        (tmp_path / "maintenance.csv").write_text(ORDERS + "01,2024-01-05,5\n")
        return part

    read_part = inputs.read_part
    monkeypatch.setattr(inputs, "read_part", read_and_grow)
    with pytest.raises(PassingError, match="changed while it was read"):
        read(tmp_path, "maintenance", ORDERS)


def test_a_new_rule_is_one_function_in_a_list_and_sees_all_rows_of_an_asset(tmp_path, monkeypatch):
    def dearest_order(ledger):
        for batch in ledger.batches():
            cost = pd.Series(batch.rows.numbers("cost"))
            is_dearest = cost == cost.groupby(batch.rows.assets()).transform("max")
            batch.flag("cost_outlier", is_dearest.to_numpy(), "cost", "is its asset's dearest.")

    monkeypatch.setattr(rule_lists, "ROW_RULES", (("maintenance", dearest_order),))
    with in_pieces(block_bytes=30, rows=1):
        gated = gate(tmp_path, maintenance=ORDERS + "1,2024-01-05,150\n02,2024-01-05,5\n")
    assert [row["row"] for row in found(gated, "cost_outlier")] == [3, 4, 5]
