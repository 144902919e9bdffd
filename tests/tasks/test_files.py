"""Every way of saving one small table must give the same rows, or a message that names the cause."""

import datetime as dt
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from studies import ORDERS, found, gate, read, read_records, workbook

from econlife.tasks.study import limits
from econlife.tasks.study.errors import InputError

PLAIN = "asset_id,date,cost,category\n007,2024-03-15,1200.5,Réparation\nB2,2024-01-02,-30,Service\n"
HEADER = ["Asset ID", "Date", "Cost", "Category"]
ROWS = [["007", dt.date(2024, 3, 15), 1200.5, "Réparation"], ["B2", dt.datetime(2024, 1, 2, 9, 30), "(30)", "Service"]]


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return file.getvalue()


SAVED = {
    "plain": (PLAIN, [2, 3]),
    "byte-order mark": (PLAIN.encode("utf-8-sig"), [2, 3]),
    "utf-16 with tabs": (PLAIN.replace(",", "\t").encode("utf-16"), [2, 3]),
    "utf-16 unmarked": (PLAIN.encode("utf-16-be"), [2, 3]),
    "windows-1252": (PLAIN.replace("\n", "\r\n").encode("cp1252"), [2, 3]),
    "old mac line ends": (PLAIN.replace("\n", "\r"), [2, 3]),
    "semicolons and decimal commas": ("sep=;\n" + PLAIN.replace(",", ";").replace("1200.5", "1.200,50 €"), [3, 4]),
    "bars and spaces": (PLAIN.replace(",", " | "), [2, 3]),
    "quotes after spaces": (PLAIN.replace(",1200.5", ', "$1,200.50"'), [2, 3]),
    "other headers": (PLAIN.replace("asset_id,date,cost,category", " Unit #,WO DATE,Total Cost ($),Work Type"), [2, 3]),
    "title, blanks and total": (
        "Cost report\n\n" + PLAIN.replace("\nB2", "\n,,,\nB2") + "Total,,1170.5,\n\nPage 1 of 1\n",
        [4, 6],
    ),
    "repeated header": (PLAIN.replace("\nB2", "\nasset_id,date,cost,category\nB2"), [2, 4]),
    "line break in a cell": (
        PLAIN.replace("category", "category,note").replace("tion", 'tion,"two\nlines"').replace("ice", "ice,"),
        [2, 4],
    ),
    "protected ids": (PLAIN.replace("007", '"=""007"""'), [2, 3]),
    "serial dates": (PLAIN.replace("2024-03-15", "45366").replace("2024-01-02", "45293.4"), [2, 3]),
    "gzip": (gzip.compress(PLAIN.encode()), [2, 3]),
    "zip": (zipped(orders=PLAIN, readme="notes"), [2, 3]),
    "workbook": (
        workbook(Cover=[["Fleet costs"]], Data=[["Costs"], [], HEADER, *ROWS, ["Total", None, 1170.5]]),
        [4, 5],
    ),
    "parquet": (
        pd.read_csv(io.StringIO(PLAIN), dtype={"category": "category"}, parse_dates=["date"]).to_parquet(),
        [1, 2],
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_reads_the_same(tmp_path, way):
    content, rows = SAVED[way]
    stored = read_records(tmp_path, "maintenance", content)
    records = stored.rows()
    assert records["asset_id"].to_pylist() == ["007", "B2"]
    assert np.datetime_as_string(records["date"], "D").tolist() == ["2024-03-15", "2024-01-02"]
    assert records["cost"].tolist() == [1200.5, -30]
    assert records["category"].to_pylist() == ["Réparation", "Service"]
    assert stored.row_numbers(np.arange(2)).tolist() == rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (PLAIN.replace("Réparation", "Ремонт").encode("cp1251"), "row 2: .*encoding"),
        (PLAIN.replace("Rép", '"Rép'), "row 2: a quote"),
        (PLAIN.replace("cost,", "Parts $,"), 'no column for cost(?s:.*)columns = { cost = "'),
        (PLAIN.replace("cost,category", "Amount,Total"), "cost could be 'Amount' or 'Total'"),
        (PLAIN.replace("category", "cost"), "two columns named"),
        (gzip.compress(PLAIN.encode())[:-12], "cut short"),
        (workbook(A=[HEADER, *ROWS])[:900], "cut short"),
        (zipped(a=PLAIN, b=PLAIN), "member"),
        (workbook(A=[HEADER, *ROWS], B=[HEADER, *ROWS]), 'sheet = "A"'),
        (b"%PDF-1.4", "not a CSV"),
        (gzip.compress(b"0" * 2**26), "unpacks to over"),
        (",".join(map(str, range(3000))) + "\n1", "over 2,000 columns"),
    ],
    ids=range(13),
)
def test_what_cannot_be_read_names_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "maintenance", content)


def test_a_file_over_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, "maintenance", PLAIN)


def test_settings_choose_the_code_page_sheet_and_member(tmp_path):
    russian = PLAIN.replace("Réparation", "Ремонт").encode("cp1251")
    assert read(tmp_path, "maintenance", russian, 'encoding = "cp1251"')["category"][0].as_py() == "Ремонт"
    assert len(read(tmp_path, "maintenance", workbook(A=[HEADER, *ROWS], B=[HEADER, ROWS[0]]), 'sheet = "b"')) == 1
    assert len(read(tmp_path, "maintenance", zipped(a=PLAIN, b=PLAIN), 'member = "*.csv"')) == 4


def test_a_workbooks_own_numbers_are_never_ambiguous(tmp_path):
    records = read(tmp_path, "maintenance", workbook(A=[HEADER, [1035, 45366, 1.234], [7.0, "2024-01-02", "2,5"]]))
    assert (records["asset_id"].to_pylist(), records["cost"].tolist()) == (["1035", "7"], [1.234, 2.5])


def test_a_workbooks_errors_and_uncalculated_formulas_are_not_blanks(tmp_path):
    header = ["asset_id", "asset_class", "in_service_date", "purchase_cost"]
    gated = gate(
        tmp_path,
        assets=workbook(
            A=[header, ["01", "van", 2015, "#REF!"], ["02", "van", 2015, "=1+1"], ["03", "van", 2015, 30000]]
        ),
    )
    assert [(row["row"], row["column"]) for row in found(gated, "unreadable")] == [
        (2, "purchase_cost"),
        (3, "purchase_cost"),
    ]


def test_a_row_with_a_stray_separator_is_set_aside(tmp_path):
    gated = gate(tmp_path, maintenance=ORDERS.replace("1200", "1,200"))
    assert [row["row"] for row in found(gated, "unreadable")] == [3]


def test_columns_constants_and_where(tmp_path):
    text = "No,Dept,Parts,Labour\n1,SPD,10,5\n2,spd ,7,\n3,Fire,1,1\n"
    keys = (
        'columns = { asset_id = "no", cost = ["Parts", "Labour"] }\nconstants = { year = 2020 }\n'
        'where = { Dept = "SPD" }'
    )
    records = read(tmp_path, "maintenance", text, keys)
    assert (records["cost"].tolist(), str(records["year"][0])[:4]) == ([15, 7], "2020")
    with pytest.raises(InputError, match="selects no row"):
        read(tmp_path, "maintenance", text, keys.replace("SPD", "Parks"))
    with pytest.raises(InputError, match="Did you mean 'Labour'"):
        read(tmp_path, "maintenance", text, keys.replace("Labour", "Labor"))


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("2023,2024", ""),
        ("Cost 2023,Cost 2024", ""),
        ("m_2023,m_2024", 'columns = { cost = "m_{year}" }'),
        ("FY23,FY24", ""),
        ("2022/23,2023/24", ""),
    ],
)
def test_one_column_a_year(tmp_path, header, keys):
    records = read(tmp_path, "maintenance", f"Unit,{header},Total\nA,10,20,30\nB,,5,5\nTotal,10,25,35\n", keys)
    years = np.datetime_as_string(records["year"], "Y")
    assert list(zip(records["asset_id"].to_pylist(), years, records["cost"], strict=True)) == [
        ("A", "2023", 10),
        ("A", "2024", 20),
        ("B", "2024", 5),
    ]


def test_a_glob_of_exports_that_overlap(tmp_path):
    (tmp_path / "m1.csv").write_text(ORDERS)
    (tmp_path / "m2.csv").write_text("Cost;Date;Asset\n350;29.12.2025;3\n9,5;30.12.2025;3\n")
    gated = gate(tmp_path, maintenance=("m?.csv", None))
    assert gated.portfolio.costs.amount.sum() == 1660
    assert [(row["file"], row["row"]) for row in found(gated, "duplicate_order")] == [("m2.csv", 2)]


@pytest.mark.slow
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(ORDERS)), st.sampled_from([b"", b",", b'"', b"\n", b"\xff", b"\x00", b"-", b"9", b";"])
        ),
        max_size=5,
    )
)
def test_any_damage_gives_rows_or_a_clear_error(tmp_path, edits):
    data = bytearray(ORDERS.encode())
    for at, new in edits:
        data[at : at + 1] = new
    try:
        assert gate(tmp_path, maintenance=bytes(data)).row_counts["maintenance"]["read"] <= 9
    except InputError as error:
        assert "maintenance" in str(error)


@pytest.mark.parametrize("month", ["3", "Mar", "2024-03", "15/03/24"])
def test_a_year_beside_a_month(tmp_path, month):
    records = read(tmp_path, "maintenance", f"Unit,Year,Month,Cost\nA,2024,{month},10\n,,,\n")
    assert np.datetime_as_string(records["date"], "M").tolist() == ["2024-03"]


def test_a_year_beside_a_date_does_not_fill_in_for_it(tmp_path):
    gated = gate(tmp_path, maintenance="Unit,Year,Date,Cost\n01,2015,2024-03-05,100\n01,2015,,100\n")
    assert [row["row"] for row in found(gated, "missing_value")] == [3]


def test_an_asset_named_like_a_total_is_no_total(tmp_path):
    wide = read(tmp_path, "maintenance", "Unit,2023,2024\nTotal Station 1,10,20\n#12,,5\nGrand Total,10,25\n")
    assert set(wide["asset_id"].to_pylist()) == {"Total Station 1", "#12"}
    assert len(read(tmp_path, "classes", "asset_class,max_age_years,failure_cost\nSource meter,10,\nTotal,10,\n")) == 1
