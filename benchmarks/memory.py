"""Peak memory of a whole run, as the work orders of one fleet grow tenfold. Name cases to run only those."""

import gzip
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from harness import process, show, write_study
from pyarrow import csv

from econlife.tasks.examples.synthetic import simulate

ASSETS, ORDERS, TIMES = 20_000, 1_000_000, 10
#: A user's own checks, one of each kind that must see the whole input.
EXPECTATIONS = {
    "expect_column_values_to_be_unique": 'column = "work_order_id"',
    "expect_column_values_to_be_between": 'column = "cost", max_value = 5000, mostly = 0.5',
    "expect_column_median_to_be_between": 'column = "cost", min_value = 0',
}
#: By name: the file that holds the orders, and whether the study has those checks.
CASES = {
    "csv": ("maintenance.csv", False),
    "gzip": ("maintenance.csv.gz", False),
    "parquet": ("maintenance.parquet", False),
    "expectations": ("maintenance.csv", True),
}


def orders(fleet, count):
    """That many in no order, a million at a time. Each is a part of one of the fleet's own, to keep the totals."""
    random, step = np.random.default_rng(count), 1_000_000
    notes = pa.array([f"{job} the {part}" for job in ("Checked", "Mended") for part in ("brakes", "pump", "gearbox")])
    for start in range(0, count, step):
        some = fleet.take(random.integers(0, len(fleet), min(step, count - start)))
        number = pa.array(np.arange(start, start + len(some))).cast(pa.string())
        cost = some["cost"].to_numpy() * len(fleet) / count * random.uniform(0.5, 1.5, len(some))
        yield pa.table(
            {
                "work_order_id": pc.binary_join_element_wise("WO", number, "-"),
                "asset_id": some["asset_id"],
                "date": some["date"],
                "cost": np.round(cost, 2),
                "category": some["category"],
                "note": pc.binary_join_element_wise(notes.take(random.integers(0, 6, len(some))), number, " on job "),
            }
        )


def write_case(folder, case, count):
    file, has_expectations = CASES[case]
    tables = simulate(ASSETS, 0, usage=False).tables
    study = write_study(folder, {name: tables[name] for name in ("assets", "salvage", "inflation")})
    pieces = orders(tables["maintenance"], count)
    first = next(pieces)
    is_parquet = file.endswith(".parquet")
    with (
        gzip.open(folder / file, "wb", 1) if file.endswith(".gz") else (folder / file).open("wb") as stream,
        (pq.ParquetWriter if is_parquet else csv.CSVWriter)(stream, first.schema) as writer,
    ):
        writer.write_table(first)
        for piece in pieces:
            writer.write_table(piece)
    text = f'[inputs.maintenance]\npath = "{file}"\n'
    for kind, kwargs in EXPECTATIONS.items() if has_expectations else ():
        text += f'[[gate.expectations]]\ntable = "maintenance"\ntype = "{kind}"\nkwargs = {{ {kwargs} }}\n'
    study.write_text(study.read_text() + text)


def peak_gigabytes(folder, case, count):
    # Written apart, since a child's peak memory starts from its parent's.
    process(__file__, "--write", folder, case, count)
    peak = process("-m", "econlife", "run", folder / "study.toml", "--out", folder / "out", "--direct")[1]
    shutil.rmtree(folder)
    return peak


def main(cases):
    for case in cases:
        with tempfile.TemporaryDirectory() as root:
            few, many = (peak_gigabytes(Path(root) / "study", case, count) for count in (ORDERS, TIMES * ORDERS))
        show(
            f"{TIMES * ORDERS:,} work orders on {ASSETS:,} assets: {case}",
            {f"times the memory of {ORDERS:,}": f"{many / few:.2f} ({many:.2f} GB against {few:.2f} GB)"},
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write_case(Path(sys.argv[2]), sys.argv[3], int(sys.argv[4]))
    else:
        main(sys.argv[1:] or CASES)
