import os
import shutil

import openpyxl
import pytest
from studies import CURVES, ORDERS, REGISTER, fleet, review

import econlife
from econlife.tasks.report import page

NAMES = ["<script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(2)>", "__proto__"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    assets = REGISTER + "".join(f"{name},<b>van</b>,{2015 + 3 * at}-01-01,1000\n" for at, name in enumerate(NAMES))
    return review(
        tmp_path_factory.mktemp("hostile"),
        "[output]\nworkbook = true",
        assets=assets,
        curves=CURVES.replace("van", "<b>van</b>"),
    )


def test_in_the_workbook_text_stays_text(hostile):
    rows = list(openpyxl.load_workbook(hostile.folder / "review.xlsx")["recommendations"].iter_rows(min_row=2))
    assert {(row[0].value, row[0].data_type) for row in rows} == {(name, "s") for name in NAMES}


def test_the_page_says_what_it_leaves_to_the_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "ASSETS", 10)
    assert "the 10 most urgent of 30 assets" in (review(tmp_path, **fleet(30)).folder / "report.html").read_text(
        encoding="utf-8"
    )


@pytest.fixture
def visit():
    """Open a run's report in Chromium. The test fails on any console message, dialog or request."""
    from playwright.sync_api import sync_playwright

    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    quiet, trouble = (
        ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"],
        [],
    )
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=browser, args=quiet).new_page()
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
    assert tab.locator(".js-plotly-plot").count() == 7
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
    assert tab.locator("tr.detail .js-plotly-plot").count() == 2
    assert tab.pdf().startswith(b"%PDF")


@pytest.mark.slow
def test_in_the_page_text_stays_text(hostile, visit):
    tab = visit(hostile.folder)
    assert sorted(first_cells(tab)) == sorted(NAMES)
    assert "<b>van</b>" in tab.locator("#classes figcaption").inner_text()
    assert tab.locator("img").count() == 0


@pytest.mark.slow
def test_a_stopped_run_gets_the_quality_page(tmp_path, visit):
    with pytest.raises(econlife.GateError) as stop:
        review(tmp_path, maintenance=ORDERS + f"01,2024-01-01,{NAMES[0]}\n")
    assert f"row 5, column cost: '{NAMES[0]}' is no number" in visit(stop.value.folder).locator("#quality").inner_text()
