"""Files laid out as each publisher does, with made-up figures: prices rise 2%, 10% and 4% from 2021 to 2023."""

import numpy as np
import pytest
from studies import found, gate, review, workbook

from econlife.tasks.study.errors import InputError

LEVEL = {2020: 100.0, 2021: 102.0, 2022: 112.2, 2023: 116.688}
PERCENT = {2021: 2.0, 2022: 10.0, 2023: 4.0}
NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
# Prices climb within each year, so a part year set against a whole one would be wrong.
MONTHLY = {
    (year, month): round(level * (1 + month / 200), 6)
    for year, level in LEVEL.items()
    for month in range(1, 13)
    if (year, month) < (2023, 5)
}

LAYOUTS = {
    "FRED": (
        "observation_date,CPIAUCSL\n"
        + "".join(f"{y}-{m:02}-01,{'' if (y, m) == (2021, 10) else v}\n" for (y, m), v in MONTHLY.items()),
        "",
    ),
    "BLS": (
        workbook(
            Data=[
                ["Consumer Price Index"],
                ["Base Period:", "1982-84=100"],
                ["Years:", "2020 to 2023"],
                [],
                ["Year", *NAMES, "HALF1", "HALF2"],
            ]
            + [[y, *(MONTHLY.get((y, m)) for m in range(1, 13)), 1, 2] for y in LEVEL],
            Mine=[["Year", *NAMES], [2020, *range(100, 112)]],
        ),
        "",
    ),
    "World Bank": (
        '\ufeff"Data Source","World Development Indicators",\n\n"Last Updated Date","2024-03-01",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","2020","2021","2022","2023","2024",\n'
        '"Aruba","ABW","Inflation, consumer prices (annual %)","FP.CPI.TOTL.ZG","1","1","1","1","",\n'
        '"United States","USA","Inflation, consumer prices (annual %)","FP.CPI.TOTL.ZG","","2","10","4","",\n',
        'series = "USA"',
    ),
    "ONS": (
        '"Title","CPI ANNUAL RATE 00: ALL ITEMS 2015=100"\n"CDID","D7G7"\n"PreUnit",""\n"Unit","%"\n'
        '"Release date","17-01-2024"\n"Important notes",\n'
        + '"2021","2.0"\n"2022","10.0"\n"2022 Q1","7.0"\n"2022 Q2","12.0"\n"2023 Q1","5.0"\n"2023 Q2","3.0"\n'
        '"2022 JAN","9.0"\n"2022 FEB","9.5"\n',
        "",
    ),
    "Eurostat": (
        workbook(
            Summary=[["HICP - annual data"], ["Last updated", "17/01/2024 11:00"]],
            Sheet1=[["Data extracted on 02/02/2024"], ["Unit of measure", None, "Annual average index"], []]
            + [["TIME", *(cell for y in (2019, *LEVEL) for cell in (str(y), None))], ["GEO (Labels)"]]
            + [
                [name, ":", None, *(cell for v in LEVEL.values() for cell in (v * k, "p"))]
                for name, k in (("Belgium", 2), ("Ireland", 1))
            ]
            + [[], ["Special value"], [":", "not available"]],
        ),
        'series = "Ireland"',
    ),
    "rate": ("year,rate\n" + "".join(f"{y},{p / 100}\n" for y, p in PERCENT.items()), ""),
    "total row": ("year,rate\n2021,0.02\n2022,0.1\n2023,0.04\nTotal,3\n", ""),
    "percent": ("Year;Percent\n" + "".join(f"{y};{p}\n".replace(".", ",") for y, p in PERCENT.items()), ""),
    "percent signs": ("year,rate\n" + "".join(f"{y},{p}%\n" for y, p in PERCENT.items()), ""),
    "mapped": (
        "Jahr,A,B\n" + "".join(f"{y},1,{v}\n" for y, v in LEVEL.items()),
        'columns = { year = "Jahr", index = "B" }',
    ),
    "year and month": ("year,month,index\n" + "".join(f"{y},{m},{v}\n" for (y, m), v in MONTHLY.items()), ""),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_rates(tmp_path, layout):
    content, keys = LAYOUTS[layout]
    gated = gate(tmp_path, inflation=content, keys={"inflation": keys})
    assert gated.portfolio.inflation == pytest.approx({year: p / 100 for year, p in PERCENT.items()})
    assert gated.row_counts["inflation"]["set_aside"] == 0


@pytest.mark.parametrize(
    ("content", "asks"),
    [
        ("year,rate\n2021,2.0\n2022,10.0\n", "unit = "),
        ("year,x\n2021,0.4\n2022,0.3\n", "unit = "),
        (LAYOUTS["World Bank"][0], 'series = "Aruba"'),
        ("year,A,B\n2021,100,200\n2022,101,202\n", "which column"),
        ("date,percent\n" + "".join(f"2022-{m:02},0.7\n" for m in range(1, 13)), "change_over"),
    ],
    ids=range(5),
)
def test_what_cannot_be_told_is_asked(tmp_path, content, asks):
    with pytest.raises(InputError, match=asks):
        gate(tmp_path, inflation=content)


def test_monthly_changes_compound(tmp_path):
    text = "date,percent\n" + "".join(f"{y}-{m:02},1\n" for y in (2021, 2022) for m in range(1, 13))
    assert gate(
        tmp_path, inflation=text, keys={"inflation": 'change_over = "period"'}
    ).portfolio.inflation == pytest.approx({2022: 1.01**12 - 1})


def test_a_rebased_index_stops_the_run(tmp_path):
    assert (
        found(gate(tmp_path, inflation="year,index\n2020,250\n2021,255\n2022,100\n"), "unit_change")[0]["effect"]
        == "stopped"
    )


def test_a_spike_fades_and_a_short_series_is_filled(tmp_path):
    rates = [0.02] * 6 + [0.05, 0.09]
    text = "year,rate\n" + "".join(f"{2018 + at},{rate}\n" for at, rate in enumerate(rates))
    results = review(tmp_path / "fade", inflation=text)
    table, mean = results.table("inflation").set_index("year"), np.prod(np.add(rates, 1)) ** (1 / 8) - 1
    assert table.loc[[2015, 2035], "rate"].tolist() == pytest.approx([mean, mean], abs=5e-4)
    assert table.loc[2026, "rate"] > mean + 0.01
    assert table.loc[[2015, 2025, 2026], "is_forecast"].tolist() == [False, False, True]
    assert "short_inflation" in set(results.table("quality_issues")["rule"])
    pure = review(tmp_path / "trend", '[fit]\ninflation_forecast = "trend"', inflation=text).table("inflation")
    assert pure["rate"].iloc[-1] > 0.15
