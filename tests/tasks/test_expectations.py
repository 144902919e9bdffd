"""A user's expectation sees each column as the type that it asks about."""

import numpy as np
import pytest
from exports import orders, outcome

NUMBER = np.arange(len(orders()))
TABLE = orders().assign(
    depot=np.where(NUMBER < 3, "020", "010"),
    miles=["1,500", "n/a", *["900"] * 198],
    seen=(orders()["Date"]).dt.strftime("%d/%m/%Y"),
)


def failing(folder, kind, kwargs, table=TABLE):
    entry = (
        f'[[gate.expectations]]\ntable = "maintenance"\ntype = "expect_{kind}"\nkwargs = {{ {kwargs} }}\nseverity = '
        '"warning"'
    )
    result = outcome(folder, settings=entry, maintenance=table)
    assert result.gated, result.said
    return [row["row"] for row in result.findings if row["severity"] == "warning"]


@pytest.mark.parametrize(
    ("kind", "kwargs", "rows"),
    [
        ("column_values_to_not_be_in_set", 'column = "depot", value_set = ["020"]', [2, 3, 4]),
        ("column_values_to_be_in_set", 'column = "depot", value_set = ["010", "020"]', []),
        ("column_values_to_be_in_set", 'column = "depot", value_set = [10]', [2, 3, 4]),
        ("column_values_to_match_regex", 'column = "depot", regex = "^[0-9]{3}$"', []),
        ("column_value_lengths_to_equal", 'column = "depot", value = 3', []),
        ("column_values_to_be_between", 'column = "miles", max_value = 1000', [2]),
        ("column_max_to_be_between", 'column = "date", min_value = 2025-12-01', []),
        ("column_max_to_be_between", 'column = "date", min_value = "2026-01-01"', [None]),
        ("column_values_to_be_between", 'column = "seen", min_value = 2021-01-01, max_value = 2025-12-31', []),
        (
            "table_columns_to_match_ordered_list",
            'column_list = ["asset_id", "date", "cost", "depot", "miles", "seen"]',
            [],
        ),
        ("column_to_exist", 'column = "driver"', [None]),
    ],
)
def test_codes_numbers_dates_and_headers(tmp_path, kind, kwargs, rows):
    assert failing(tmp_path, kind, kwargs) == rows


def test_a_cell_that_is_no_number_is_named_and_not_judged(tmp_path):
    table = TABLE.assign(miles=["lots", *["900"] * 199])
    assert failing(tmp_path, "column_values_to_be_between", 'column = "miles", max_value = 1000', table) == [None]
