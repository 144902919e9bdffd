"""The least that a run could take: import its libraries, read its inputs, write tables of its size.

Reading the run's tables, to have something of that size to write, is no part of that. Its time is left in `spare`.
"""

import importlib
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq
from pyarrow import csv

for library in ("pandas", "scipy.optimize", "statsmodels.regression.linear_model", "great_expectations", "jinja2"):
    importlib.import_module(library)

inputs, tables, out = map(Path, sys.argv[1:])
for path in inputs.glob("*.csv"):
    csv.read_csv(path)
spare = 0.0
for path in tables.glob("*.parquet"):
    before = time.perf_counter()
    table = pq.read_table(path)
    spare += time.perf_counter() - before
    pq.write_table(table, out / path.name)
(out / "spare").write_text(str(spare))
