import re

import openpyxl
import pytest
from servers import chromium
from studies import CURVES, ORDERS, REGISTER, fleet, review

import econlife
from econlife.tasks.portfolio.wording import rounded_range
from econlife.tasks.report import page_assets

NAMES = ["<script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(2)>", "__proto__"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    assets = REGISTER.replace("\n", ",<img src=y>\n") + "".join(
        f"{name},<b>van</b>,{2015 + 3 * at}-01-01,1000,{name}\n" for at, name in enumerate(NAMES)
    )
    return review(
        tmp_path_factory.mktemp("hostile"),
        'currency = "<img>"\n[output]\nworkbook = true\n[budget]\nby = "<img src=y>"\nannual = 1500',
        assets=assets,
        curves=CURVES.replace("van", "<b>van</b>"),
    )


def test_in_the_workbook_text_stays_text(hostile):
    rows = list(openpyxl.load_workbook(hostile.folder / "review.xlsx")["recommendations"].iter_rows(min_row=2))
    assert {(row[0].value, row[0].data_type) for row in rows} == {(name, "s") for name in NAMES}


def test_the_page_says_what_it_leaves_to_the_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(page_assets, "ASSETS", 10)
    assert "the 10 most urgent of 30 assets" in (review(tmp_path, **fleet(30)).folder / "report.html").read_text(
        encoding="utf-8"
    )


@pytest.fixture
def visit():
    """Open a run's report in Chromium. The test fails on any console message, dialog or request."""
    trouble = []
    with chromium() as browser:
        tab = browser.new_page()
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda what: trouble.append(str(what)))
        tab.on("request", lambda request: request.url.endswith("report.html") or trouble.append(request.url))

        def open_report(folder):
            tab.goto((folder / "report.html").as_uri())
            return tab

        yield open_report
    assert trouble == []


def first_cells(tab):
    return tab.locator("tr.asset td:first-child").all_text_contents()


@pytest.mark.slow
def test_the_example_draws_searches_sorts_and_prints(example, visit):
    tab, assets = visit(example.folder), example.table("recommendations")
    assert (
        tab.locator("#decision h2")
        .inner_text()
        .startswith(f"Replace {(assets['action'] == 'replace_now').sum()} assets now")
    )
    assert tab.locator("[data-chart] > svg").count() == tab.locator("[data-chart]").count() == 15
    ours = example.table("backtest").iloc[0]
    assert f"{ours['error']:,.0f}" in tab.locator("#backtest tbody tr").first.inner_text()
    tab.fill("#search", "refuse")
    assert set(first_cells(tab)) == set(assets.query("asset_class == 'Refuse truck'")["asset_id"])
    tab.fill("#search", "backhoe harbour")
    assert set(first_cells(tab)) == set(assets.query("asset_class == 'Backhoe' and depot == 'Harbour'")["asset_id"])
    tab.fill("#search", "")
    for dearest in (False, True):
        tab.get_by_role("button", name="Price").click()
        chosen = assets.sort_values("replacement_cost", ascending=not dearest).iloc[0]
        assert first_cells(tab)[0] == chosen["asset_id"]
    tab.locator("tr.asset").first.click()
    assert chosen["reason"] in tab.locator("tr.detail").inner_text()
    assert tab.locator("tr.detail .chart > svg").count() == 2
    assert tab.pdf().startswith(b"%PDF")


@pytest.mark.slow
def test_the_list_filters_by_register_columns_and_prints_the_selection_whole(example, visit):
    tab, assets = visit(example.folder), example.table("recommendations")
    tab.select_option("#filter-value", label="North")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert set(first_cells(tab)) == set(assets.query("depot == 'North'")["asset_id"])
    spend = example.table("capital_plan").query("department == 'North'")["cost"].sum()
    assert f"spends about ${spend / 1e6:.3g}M" in tab.locator("#selection").inner_text()
    tab.select_option("#filter-column", label="Class")
    tab.select_option("#filter-value", label="Sedan")
    assert set(first_cells(tab)) == set(assets.query("depot == 'North' and asset_class == 'Sedan'")["asset_id"])
    tab.get_by_role("button", name="depot: North").click()
    assert f"of {(assets['asset_class'] == 'Sedan').sum()}." in tab.locator("#shown").inner_text()


@pytest.mark.slow
@pytest.mark.parametrize(("width", "height"), [(1280, 720), (390, 760)])
def test_the_first_screen_has_the_four_answers_and_nothing_sticks_out(example, visit, width, height):
    tab = visit(example.folder)
    tab.set_viewport_size({"width": width, "height": height})
    answers = tab.locator(".figures")
    box = answers.bounding_box()
    assert box["y"] + box["height"] <= height and tab.evaluate("document.documentElement.scrollWidth") <= width
    assert f"${round(example.table('savings')['timing_saving'][0], -3):,.0f}" in answers.inner_text()
    assert all(tab.locator("th").all_text_contents())


def test_the_examples_page_is_small_and_no_range_is_empty(example, hostile):
    assert (example.folder / "report.html").stat().st_size < 2_000_000
    for results in (example, hostile):
        assert not re.search(
            r"[ >](\$?[\d,]+) to \1[ <.)]", (results.folder / "report.html").read_text(encoding="utf-8")
        )


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [(97_918, 1_975_000, "£90,000 to £1,980,000"), (-499, 46_800, "-£500 to £46,800"), (0, 0, ""), (5000, 5001, "")],
)
def test_a_range_is_rounded_outward(low, high, text):
    assert rounded_range(low, high, "£") == text


def test_upkeep_is_the_running_cost_without_its_other_parts(example):
    first = example.table("keeping_costs").query("replace_in_years == 0").set_index("asset_id")
    assets = example.table("recommendations").set_index("asset_id").loc[first.index]
    parts = assets[["next_year_downtime_cost", "next_year_fuel_cost", "next_year_carbon_cost"]].sum(axis=1)
    failure_risk = first["running_cost"] - parts - first["upkeep"]
    assert (failure_risk > -1e-6).all() and (failure_risk > 100).any()


@pytest.mark.slow
def test_in_the_page_text_stays_text(hostile, visit):
    tab = visit(hostile.folder)
    assert sorted(first_cells(tab)) == sorted(NAMES)
    assert "<b>van</b>" in tab.locator("#classes figcaption").inner_text()
    tab.select_option("#filter-value", label=NAMES[2])
    tab.locator("tr.asset").click()
    assert f"<img src=y>: {NAMES[2]}" in tab.locator("tr.detail").inner_text()
    assert tab.locator("img").count() == 0


@pytest.mark.slow
def test_a_stopped_run_gets_the_quality_page(tmp_path, visit):
    with pytest.raises(econlife.GateError) as stop:
        review(tmp_path, maintenance=ORDERS + f"01,2024-01-01,{NAMES[0]}\n")
    assert f"row 5, column cost: '{NAMES[0]}' is no number" in visit(stop.value.folder).locator("#quality").inner_text()
