"""Small studies for the tests, written to a folder."""

import io

import openpyxl
import pandas as pd
from pandas.testing import assert_frame_equal

from econlife.flows.direct import run_review
from econlife.tasks.examples.synthetic import simulate
from econlife.tasks.gate.step import run_gate
from econlife.tasks.ingest.inputs import read_input
from econlife.tasks.schema.results import RESULTS
from econlife.tasks.study.loading import load_study

NO_INFLATION = "future_inflation = 0\n"
REGISTER = "asset_id,asset_class,in_service_date,purchase_cost\n"
ASSETS = REGISTER + "01,van,2015-01-01,30000\n02,van,2018-07-01,32000\n03,van,2020-01-01,35000\n"
ORDERS = "asset_id,date,cost\n01,2021-01-04,100.5\n02,2022-06-20,1200\n03,2025-12-29,350\n"
#: Gajanana's Tables 3 and 4.
COSTS = [187.5, 259.5, 309, 388.5, 451.5, 514.5, 577.5, 639, 700.5, 762]
CURVES = "asset_class,age_years,running_cost,salvage_value\n" + "".join(
    f"van,{n},{cost},{570 - 30 * n}\n" for n, cost in enumerate(COSTS, 1)
)


def write_study(folder, settings="", keys=None, **inputs):
    """Each input is text, bytes or a frame; or a (file name, content) pair. `keys` adds lines to an input's section."""
    folder.mkdir(parents=True, exist_ok=True)
    inputs = {"assets": ASSETS} | ({} if "curves" in inputs else {"maintenance": ORDERS}) | inputs
    text = "[study]\n" + ("" if "as_of" in settings else "as_of = 2025-12-31\n") + settings + "\n"
    for name, content in inputs.items():
        file, content = content if isinstance(content, tuple) else (f"{name}.csv", content)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if content is not None:
            (folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
        text += f'[inputs.{name}]\npath = "{file}"\n{(keys or {}).get(name, "")}\n'
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def read_records(folder, name, content, keys=""):
    return read_input(load_study(write_study(folder, keys={name: keys}, **{name: content})), name)


def read(folder, name, content, keys=""):
    return read_records(folder, name, content, keys).rows()


def gate(folder, settings="[gate]\nmax_rejected_share = 1", keys=None, **inputs):
    study = load_study(write_study(folder, settings, keys, **inputs))
    gated = run_gate({name: read_input(study, name) for name in study.settings.inputs.given()}, study.settings)
    for counts in gated.row_counts.values():
        assert counts["read"] == counts["used"] + counts["set_aside"] + counts["left_out"]
    return gated


def found(gated, rule):
    return [row for row in gated.findings.table().to_pylist() if row["rule"] == rule]


def review(folder, settings="", keys=None, **inputs):
    return run_review(write_study(folder, settings, keys, **inputs), folder / "out")


def fleet(assets=80, seed=1, **options):
    return {name: table.to_pandas() for name, table in simulate(assets, seed, **options).tables.items()}


def exact_fleet(cost, starts, years=range(2016, 2026), price=10_000, name="van"):
    """Assets bought on 1 January, whose year of life n costs `cost(asset, n)`."""
    assets = REGISTER + "".join(f"{name}{i},{name},{start}-01-01,{price}\n" for i, start in enumerate(starts))
    rows = [
        (f"{name}{i}", year, cost(i, year - start + 1))
        for i, start in enumerate(starts)
        for year in years
        if year >= start
    ]
    return {"assets": assets, "maintenance": pd.DataFrame(rows, columns=["asset_id", "year", "cost"])}


def class_curve(results, column="running_cost"):
    return results.table("cost_curves").set_index("age_years")[column]


def rules(results):
    return set(results.table("quality_issues")["rule"])


def assert_same_tables(left, right, but=()):
    for name in RESULTS.keys() - {"run", "changes", *but}:
        assert_frame_equal(
            left.table(name).drop(columns="run_id"),
            right.table(name).drop(columns="run_id"),
            check_exact=True,
            obj=name,
        )
