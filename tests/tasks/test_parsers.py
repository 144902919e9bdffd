import datetime as dt

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import read

from econlife.tasks.ingest.dates import read_date, scan_dates
from econlife.tasks.ingest.numbers import scan_numbers
from econlife.tasks.study.errors import InputError
from econlife.tasks.study.fuzzy_text import parse_figure


def numbers(cells, mark):
    return scan_numbers(pa.chunked_array([pa.array(cells, pa.string())])).read(mark, np.nan)


def orders(tmp_path, keys="", dates=None, costs=None):
    rows = zip(dates or ["2024-01-02"] * len(costs), costs or ["1"] * len(dates), strict=True)
    return read(tmp_path, "maintenance", "asset_id;date;cost\n" + "".join(f"A;{d};{c}\n" for d, c in rows), keys)


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", "."), ("", "."), ("", ",")]),
    st.sampled_from(["{}", "${}", "{} €", " £ {} ", "USD {}"]),
    st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
)
def test_any_written_amount_reads_back(cents, marks, currency, credit):
    text = currency.format(f"{abs(cents) / 100:,.2f}".translate({44: marks[0], 46: marks[1]}))
    values, unreadable = numbers([credit.format(text.strip()) if cents < 0 else text], marks[1])
    assert (values[0], unreadable[0]) == (cents / 100, False)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,200", "3,5"], [1.2, 3.5]),
        (["1,200", "3.5"], [1200, 3.5]),
        (["1.200", "1.200.300"], [1200, 1200300]),
        (["1.200", "0.125"], [1.2, 0.125]),
        (["$1,200", "(1,200)", "$ -", "$(5)"], [1200, -1200, 0, -5]),
        (["12,34,567", "1e3", "+4", "３０．５"], [1234567, 1000, 4, 30.5]),
    ],
)
def test_the_column_settles_its_decimal_mark(tmp_path, cells, values):
    assert orders(tmp_path, costs=cells)["cost"].tolist() == values


@pytest.mark.parametrize("cells", [["1.200", "3.500"], ["1,200", "35"], ["1,200", "1.5", "2,5"]])
def test_an_unsettled_mark_names_the_setting(tmp_path, cells):
    with pytest.raises(InputError, match=r"row 2, column cost: '1.200'.*decimal = "):
        orders(tmp_path, costs=cells)
    assert orders(tmp_path, 'decimal = ","', costs=cells)["cost"][0] == (1200 if "." in cells[0] else 1.2)


def test_two_currencies_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"mixes \$ and €"):
        orders(tmp_path, costs=["$5", "5 €"])


@pytest.mark.parametrize("cell", ["12k", "1,2,3.4", "5%", "inf", "1e999", "(5", "--5", "1 2", "#REF!", "٣"])
def test_what_is_no_number_is_unreadable(cell):
    assert numbers([cell, "1.5"], ".")[1].tolist() == [True, False]


@given(
    st.dates(dt.date(1950, 1, 1), dt.date(2027, 12, 31)),
    st.sampled_from(
        [("%Y-%m-%d", ""), ("%Y%m%d", ""), ("%d-%b-%y", ""), ("%B %d, %Y", ""),
         ("%a %d %b %Y", ""), ("%Y-%m-%dT13:05:00+02:00", ""),
         ("%d/%m/%Y", "dmy"), ("%d.%m.%y", "dmy"), ("%m/%d/%y 3:04 PM", "mdy"), ("%y-%m-%d", "ymd"), ("serial", "")]
    ),
)  # fmt: skip
def test_any_written_date_reads_back(day, style):
    text = f"{(day - dt.date(1899, 12, 30)).days}.25" if style[0] == "serial" else day.strftime(style[0])
    assert scan_dates(pa.chunked_array([[text]]), 2027).read(style[1], False)[0][0] == np.datetime64(day)


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["01/02/2024", "13/02/2024"], "2024-02-01"),
        (["01/02/2024", "02/13/2024"], "2024-01-02"),
        (["01.02.2024"], "2024-02-01"),
        (["04-Aug-46"], "1946-08-04"),
        (["2019"], "2019-07-01"),
        (["01/04/2023", "01/07/2023", "01/10/2023", "01/01/2024"], "2023-04-01"),
        (["2011-12", "2011-03"], "2011-12-15"),
    ],
)
def test_the_column_settles_its_date_order(tmp_path, cells, first):
    assert orders(tmp_path, dates=cells)["date"][0] == np.datetime64(first)


@pytest.mark.parametrize(
    "cells",
    [
        ["01/02/2024", "03/04/2024"],
        ["01/02/2024", "13/02/2024", "02/13/2024"],
        ["01/02/2024", "2024-01-02"],
        ["2024-01-02", "2024-03-04", "2024-11-04", "2024-05-06", "13/02/2024", "25/03/2024"],
    ],
)
def test_an_unsettled_order_names_the_setting(tmp_path, cells):
    with pytest.raises(InputError, match="date_order"):
        orders(tmp_path, dates=cells)
    assert not np.isnat(orders(tmp_path, 'date_order = "dmy"', dates=cells)["date"][0])


@given(st.lists(st.integers(0, 10**6), min_size=8, max_size=8).map(sorted), st.sampled_from([", ", " , "]))
def test_any_written_fuzzy_number_reads_back(p, comma):
    upper, lower = (p[0], p[2], p[5], p[7]), (p[1], p[3], p[4], p[6])
    figure = parse_figure(f"({comma.join(map(str, upper))}; 1, 1)({comma.join(map(str, lower))}; 0.8, 0.8)")
    assert (figure.upper, figure.lower, figure.heights) == (upper, lower, (1, 1, 0.8, 0.8))
    assert parse_figure(f"({p[0]}, {p[3]}, {p[7]})").value == pytest.approx((p[0] + 2 * p[3] + p[7]) / 4)


@pytest.mark.parametrize(
    "text", ["(3, 2, 1)", "(1, 2)", "(1,000, 2,000)", "(2, 3, 4, 5; 1, 1)(1, 3, 4, 5; 0.8, 0.8)", "(1, 2, 3, 4; 2, 1)"]
)
def test_a_wrong_fuzzy_number_says_why(text):
    with pytest.raises(ValueError, match=r"least to greatest|write \(a, b, c\)|inside|heights"):
        parse_figure(text)


NEAR_MISSES = st.text("0123456789.,-+/()[]; :'eE$€%fyqQmarT\u00a0\u2063\n", max_size=14) | st.text(max_size=14)


@pytest.mark.slow
@given(st.lists(NEAR_MISSES, min_size=1, max_size=25))
def test_any_text_gives_a_value_or_a_fault(cells):
    for mark in ".,":
        values, unreadable = numbers(cells, mark)
        assert not np.isinf(values).any()
        assert np.isnan(values[unreadable]).all()
    dates = scan_dates(pa.chunked_array([cells]), 2027)
    days, _, unreadable = dates.read((dates.orders() or ["dmy"])[0], False)
    assert np.isnat(days[unreadable]).all()
    for cell in cells:
        assert all(1800 <= day.year <= 2200 for day, _ in read_date(cell, 2027).values())
        try:
            assert np.isfinite(parse_figure(cell).value)
        except ValueError as error:
            assert str(error).startswith(("write", "its", "one of", "the second", "heights"))
