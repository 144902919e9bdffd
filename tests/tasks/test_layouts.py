"""Tables that are not one row a record under one header: sheets, files, periods, groups."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt
from exports import YEARS, by_year, orders, outcome, register, rows_of
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from studies import workbook

CLEAN, YEAR = by_year(orders()), orders()["Date"].dt.year
WIDE = orders().pivot_table("Cost", "Unit", YEAR, "sum")


def edited(data, change):
    book = openpyxl.load_workbook(io.BytesIO(data))
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_sheet_that_overlaps_is_named_and_not_added(tmp_path):
    data = workbook(Maintenance=rows_of(orders()), Fuel=rows_of(orders().assign(Cost=900)), Budget=rows_of(orders()))
    result = outcome(tmp_path, maintenance=data)
    assert (result.costs, result.rules, "Budget" in result.warned) == (CLEAN, {"unread_sheet"}, False)
    assert result.following("ignore").warned == ""
    assert result.following("sheet").costs[2025] == CLEAN[2025] + 40 * 900


def test_one_workbook_may_hold_the_register_too(tmp_path):
    assets = register().set_axis(["Unit", "Type", "Service Date", "Cost"], axis=1)
    data = workbook(Fleet=rows_of(assets), Work=rows_of(orders().assign(WO=range(200), **{"Work Type": "Repair"})))
    result = outcome(tmp_path, {"assets": 'sheet = "Fleet"'}, assets=("b.xlsx", data), maintenance=("b.xlsx", None))
    assert (result.costs, result.warned, "no input reads" in result.said) == (CLEAN, "", False)


@pytest.mark.parametrize("keys", ["", 'sheet = "20*"', "sheet = [2021, 2022, 2023, 2024, 2025]", 'sheet = "{year}"'])
def test_a_sheet_a_year_with_the_year_in_its_name_alone(tmp_path, keys):
    sheets = {str(year): rows_of(WIDE[year].rename("Cost").reset_index()) for year in YEARS}
    assert outcome(tmp_path, keys, maintenance=workbook(Cover=[["Costs"]], **sheets)).costs == CLEAN


def test_an_id_may_be_a_sheets_or_a_files_name(tmp_path):
    sheets = {f"Van {unit}": rows_of(rows.drop(columns="Unit")) for unit, rows in orders().groupby("Unit")}
    assert outcome(tmp_path, maintenance=workbook(**sheets)).following('"Van {asset_id}"').costs == CLEAN
    for unit, rows in orders().groupby("Unit"):
        rows.drop(columns="Unit").to_csv(tmp_path / f"van_{unit}_log.csv", index=False)
    assert outcome(tmp_path, maintenance=("van*.csv", None)).following("van_{asset_id}_log.csv").costs == CLEAN


def test_only_a_hidden_sheet_holds_the_table(tmp_path):
    data = edited(
        workbook(Cover=[["Costs"]], Data=rows_of(orders())), lambda book: setattr(book["Data"], "sheet_state", "hidden")
    )
    result = outcome(tmp_path, maintenance=data)
    assert (result.costs, "hidden sheet Data" in result.said) == (CLEAN, True)


@pytest.mark.parametrize("cell", ["CV1000000", "Z1000000", "XFD2"])
def test_a_stray_far_cell_is_named_before_the_sheet_is_laid_out(tmp_path, cell):
    data = workbook(Data=rows_of(orders()), Notes=[["a", "b"]] * 20)
    refused = outcome(tmp_path, maintenance=edited(data, lambda book: book["Data"].__setitem__(cell, "x")))
    assert f"sheet Data has a stray cell at {cell}" in refused.said
    passed = outcome(tmp_path, maintenance=edited(data, lambda book: book["Notes"].__setitem__(cell, "x")))
    assert (passed.costs, f"sheet Notes has a stray cell at {cell}" in passed.warned) == (CLEAN, True)


def test_merged_ids_are_filled_and_a_merged_amount_counts_once(tmp_path):
    rows = [["Unit", "Date", "Cost"], [101, "2024-03-01", "USD 900.00"], [], [], [None, "2025-06-01", "USD 50.00"]]

    def merge(book):
        for cells in ("A2:A5", "B2:B4", "C2:C4"):
            book.active.merge_cells(cells)

    result = outcome(tmp_path, maintenance=edited(workbook(A=rows), merge))
    assert result.gated.totals["used"].to_pylist() == [900, 50]
    assert result.gated.row_counts["maintenance"]["set_aside"] == 0


def test_serial_numbers_in_a_1904_workbook(tmp_path):
    table = orders().assign(Date=(orders()["Date"] - pd.Timestamp("1904-01-01")).dt.days)
    data = edited(workbook(A=rows_of(table)), lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert outcome(tmp_path, maintenance=data).costs == CLEAN


def test_a_formula_stored_as_zero_was_never_calculated(tmp_path):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["Unit", "Year", "Cost"], [101, 2024, "=1+2"], [101, 2025, 0], [102, 2025, 7]]):
            sheet.write_row(at, 0, row)
    findings = outcome(tmp_path, maintenance=file.getvalue()).findings
    assert [(row["row"], "never calculated" in row["message"]) for row in findings if row["rule"] == "unreadable"] == [
        (2, True)
    ]


def ods(rows):
    spaces = {"office": "office", "table": "table", "text": "text"}
    names = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in spaces)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<office:spreadsheet><table:table table:name="S">{body}</table:table></office:spreadsheet>'
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body>{table}</office:body></office:document-content>",
        )
    return file.getvalue()


def text_cells(*texts, more=""):
    return "".join(
        f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'
        for text in texts
    )


def test_error_cells_in_xls_and_ods_are_not_blanks(tmp_path):
    header = ["asset_id", "asset_class", "in_service_date", "purchase_cost"]
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, values in enumerate([header, ["101", "van", "2015", "9"], ["102", "van", "2015"]]):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    sheet.row(2).set_cell_error(3, "#REF!")
    book.save(file := io.BytesIO())
    first = text_cells("101") + text_cells("van", more='table:number-rows-spanned="2"') + text_cells("2015", "9")
    error = text_cells("#REF!", more='table:formula="of:=#REF!" office:string-value=""')
    second = text_cells("102") + "<table:covered-table-cell/>" + text_cells("2015") + error
    for data in (file.getvalue(), ods([text_cells(*header), first, second])):
        result = outcome(tmp_path, assets=data)
        assert [(row["row"], row["column"]) for row in result.findings if row["rule"] == "unreadable"] == [
            (3, "purchase_cost")
        ]
        assert result.records["assets"].rows()["asset_class"].to_pylist() == ["van", "van"]


def test_a_header_of_two_rows(tmp_path):
    body = orders().assign(Labor=lambda t: t["Cost"] / 4, Parts=lambda t: t["Cost"] * 0.75)[
        ["Unit", "Date", "Labor", "Parts", "Cost"]
    ]
    text = "Unit,Date,Cost,,\n,,Labor,Parts,Total\n" + body.to_csv(index=False, header=False)
    assert outcome(tmp_path, maintenance=text).costs == CLEAN
    assert outcome(tmp_path, "header_row = 2", maintenance=text).costs == CLEAN


@pytest.mark.parametrize(
    "parts", [{"Labor": 0.25, "Parts": 0.75}, {"Labor": 0.25, "Parts": 0.75, "Total": 1}, {"Cost": 1, "Miles": 9}]
)
def test_years_over_their_parts(tmp_path, parts):
    top = ["Unit", *(cell for year in YEARS for cell in [year, *[None] * (len(parts) - 1)])]
    body = [[unit, *(cost * share for cost in row for share in parts.values())] for unit, row in WIDE.iterrows()]
    result = outcome(tmp_path, maintenance=workbook(S=[top, [None, *list(parts) * len(YEARS)], *body]))
    assert (result.costs, result.warned) == (CLEAN, "")


@pytest.mark.parametrize("style", ["%b %Y", "%b-%y", "%Y-%m", "%m/%Y", "%Y-%m-01", "Cost %B %Y", "%Y%m"])
def test_one_column_a_month_with_the_years_totals_among_them(tmp_path, style):
    months = orders().pivot_table("Cost", "Unit", orders()["Date"].dt.to_period("M"), "sum")
    table = months.set_axis(months.columns.strftime(style), axis=1).join(WIDE.rename(columns=str))
    assert outcome(tmp_path, maintenance=table.reset_index()).costs == CLEAN


@pytest.mark.parametrize("last", ["2025 YTD", "YTD 2025", "2025 (Jan-Dec)", "2025*", "2025 actual"])
def test_a_years_header_may_say_more(tmp_path, last):
    table = WIDE.rename(columns={2025: last}).assign(Year=range(2008, 2018), Total=WIDE.sum(axis=1))
    result = outcome(tmp_path, maintenance=table.reset_index())
    assert (result.costs, result.warned) == (CLEAN, "")


def test_a_years_column_that_is_not_read_is_named(tmp_path):
    result = outcome(tmp_path, maintenance=WIDE.rename(columns={2025: "2025 est"}).reset_index())
    assert (2025 in result.costs, result.following("columns").costs) == (False, CLEAN)


def test_a_sign_turns_every_years_column(tmp_path):
    assert outcome(tmp_path, maintenance=(-WIDE).reset_index()).following().costs == CLEAN


@pytest.mark.parametrize(
    ("header", "label"), [("Fiscal Year", "{end}"), ("Year", "FY{short}"), ("FY", "{before}/{short}")]
)
def test_a_fiscal_year_beside_a_month(tmp_path, header, label):
    date = orders()["Date"]
    ends = date.dt.year + (date.dt.month >= 7)
    years = [label.format(end=end, short=end - 2000, before=end - 2001) for end in ends]
    table = orders().drop(columns="Date").assign(**{header: years, "Month": date.dt.strftime("%b")})
    result = outcome(tmp_path, maintenance=table).following("= 7")
    assert (
        result.records["maintenance"].rows().days("date").astype("datetime64[M]") == date.to_numpy("datetime64[M]")
    ).all()


def test_a_unit_named_once_above_its_rows_with_subtotals(tmp_path):
    rows = [["Unit", "Date", "Cost"]]
    for unit, own in orders().groupby("Unit"):
        rows += [
            [unit],
            *([None, *row[1:]] for row in rows_of(own)[1:]),
            [f"Total {unit}", None, own["Cost"].sum()],
            [],
        ]
    result = outcome(tmp_path, maintenance=workbook(A=rows))
    assert (result.costs, result.warned) == (CLEAN, "")


def test_orders_of_no_asset_are_not_given_to_the_one_above(tmp_path):
    table = orders().assign(Unit=lambda rows: rows["Unit"].astype(str).where(rows.index % 2 == 0, ""))
    result = outcome(tmp_path, maintenance=table)
    assert (result.costs, result.following("fill_down").costs) == (None, CLEAN)


def test_a_row_of_values_is_never_shown_as_the_header(tmp_path):
    table = orders().set_axis(["Vehicle Name", "Finished At", "Net"], axis=1).assign(Phase="Completed")
    result = outcome(tmp_path, maintenance=table)
    assert ("Its columns are: Vehicle Name, Finished At" in result.said, result.following().costs) == (True, CLEAN)


@pytest.mark.parametrize(
    ("start", "kind"), [('<table border="1"><tr>', "HTML"), ("<!DOCTYPE html>", "HTML"), ('[{"a": 1}]', "JSON")]
)
def test_text_that_is_no_table_is_named(tmp_path, start, kind):
    assert f"maintenance.csv is {kind}" in outcome(tmp_path, maintenance=start).said


@pytest.mark.parametrize("path", ["orders", "orders/**", "orders/**/*.parquet"])
def test_a_partitioned_folder(tmp_path, path):
    pq.write_to_dataset(
        pa.Table.from_pandas(WIDE.stack().rename("cost").rename_axis(["Unit", "year"]).reset_index()),
        tmp_path / "orders",
        ["year"],
    )
    (tmp_path / "orders" / "_SUCCESS").touch()
    assert outcome(tmp_path, maintenance=(path, None)).costs == CLEAN


def test_sparks_decimal_ids_and_open_ended_dates(tmp_path):
    assets = pa.Table.from_pandas(register()).append_column(
        "retired_date", pa.array(np.full(10, "9999-12-31", "datetime64[us]"))
    )
    assets = assets.set_column(0, "asset_id", assets["asset_id"].cast(pa.decimal128(38, 10)))
    pq.write_table(assets, tmp_path / "a.parquet", use_deprecated_int96_timestamps=True)
    result = outcome(tmp_path, assets=("a.parquet", None))
    assert (result.costs, result.warned, result.portfolio.register.ids[0].as_py()) == (CLEAN, "", "102")


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Sydney"])
@pytest.mark.parametrize("save", [pd.DataFrame.to_parquet, pd.DataFrame.to_csv])
def test_local_midnights_stored_as_utc(tmp_path, zone, save):
    table = WIDE.stack().rename("Cost").reset_index()
    table["Date"] = pd.to_datetime(table["Date"].astype(str)).dt.tz_localize(zone).dt.tz_convert("UTC")
    result = outcome(tmp_path, maintenance=save(table, index=False))
    assert (min(result.costs), result.following(zone).costs) == (2020, CLEAN)


def test_orders_with_a_meter_and_no_date(tmp_path):
    assets = register().assign(in_service_date="2021-01-01", hours_now=7500)
    hours = (YEAR - 2021 + (orders()["Date"].dt.month - 0.5) / 12) * 1500
    result = outcome(
        tmp_path, assets=assets, maintenance=orders().drop(columns="Date").assign(SMR=hours.round())
    ).following()
    assert (result.costs, "hours_now" in result.said, "1,50" in result.said) == (CLEAN, True, True)


def test_a_row_of_units_and_ids_that_became_numbers(tmp_path):
    table = orders().assign(Unit=orders()["Unit"].map("{:.2E}".format)).to_csv(index=False)
    result = outcome(tmp_path, maintenance=table.replace("Cost\n", "Cost\n,yyyy-mm-dd,($)\n"))
    assert (result.costs, result.warned) == (CLEAN, "")
