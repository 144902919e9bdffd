"""The Superset dashboard, served as `make dashboard` serves it, and opened in Chromium."""

from pathlib import Path

import pytest
from servers import chromium, free_port, listens, needs, program, wait_for

import econlife

ROOT = Path(__file__).parents[1]
CHARTS = len(list((ROOT / "configs/superset/charts").iterdir()))
#: How long a chart may take to draw, in milliseconds.
PATIENCE = 120_000


@pytest.fixture
def superset(tmp_path):
    needs((ROOT / ".superset/.installed").exists(), "the Superset that `make dashboard` installs")
    port, log = free_port(), tmp_path / "printed"
    with program("bash", ROOT / "configs/superset_demo/serve.sh", tmp_path, port, log=log) as server:
        wait_for(lambda: listens(port) or server.poll() is not None, 900)
        assert server.poll() is None, log.read_text()
        yield f"http://127.0.0.1:{port}"


def chart(tab, title):
    return tab.locator(f'[data-test-chart-name="{title}"]')


def shows(tab, title, figure):
    chart(tab, title).get_by_text(f"{figure:,.0f}", exact=True).wait_for()


@pytest.mark.slow
def test_every_chart_draws_and_its_totals_equal_the_parquets(tmp_path, superset):
    results, answers, outside = econlife.open_results(tmp_path / "results"), [], []
    due, plan = results.table("recommendations").query("action == 'replace_now'"), results.table("capital_plan")
    with chromium() as browser:
        tab = browser.new_page(viewport={"width": 1500, "height": 1700})
        tab.set_default_timeout(PATIENCE)
        tab.on("response", lambda response: "/chart/data" in response.url and answers.append(response))
        tab.on(
            "requestfinished",
            lambda request: request.url.startswith((superset, "blob:", "data:")) or outside.append(request.url),
        )
        tab.on(
            "requestfailed",
            lambda request: request.url.startswith(superset) or request.failure == "csp" or outside.append(request.url),
        )
        tab.goto(f"{superset}/login/?next=/superset/dashboard/econlife/")
        tab.fill("#username", "admin")
        tab.fill("#password", (tmp_path / "password").read_text())
        tab.press("#password", "Enter")
        charts = tab.locator("[data-test-chart-name]")
        for at in range(CHARTS):
            charts.nth(at).locator("canvas, tbody tr, .header-line").first.wait_for()
        assert charts.count() == CHARTS and charts.get_by_role("alert").count() == 0

        saving = (
            results.table("savings").query("policy == 'recommended' and asset_class.isna()")["timing_saving"].item()
        )
        shows(tab, "Due now", len(due))
        shows(tab, "Their price", due["replacement_cost"].sum())
        shows(tab, "Saving, whole fleet", saving)
        shows(tab, "Planned spend", plan["cost"].sum())
        drawn = {}
        for answer in answers:
            result = answer.json()["result"][0]
            drawn[tuple(result["colnames"][:2])] = result["data"]
        by_year = {
            (row["plan_year"], name): cost
            for row in drawn["plan_year", "East"]
            for name, cost in list(row.items())[1:]
            if cost
        }
        assert by_year == pytest.approx(
            plan.astype({"year": str}).groupby(["year", "department"])["cost"].sum().to_dict()
        )
        by_class = {row["asset_class"]: row["price"] for row in drawn["asset_class", "price"]}
        assert by_class == pytest.approx(due.groupby("asset_class")["replacement_cost"].sum().to_dict())
        assert sum(row["saving"] for row in drawn["asset_class", "saving"]) == pytest.approx(saving, abs=6)
        assert (
            sum(row["findings"] for row in drawn["severity", "input"])
            == (results.table("quality_issues")["severity"] != "info").sum()
        )
        assert {row["asset_id"] for row in drawn["asset_id", "asset_class"]} == set(due["asset_id"])
        reviews = sorted(drawn["review", "East"], key=lambda row: row["review"])
        assert len(reviews) == 3 and sum(list(reviews[-1].values())[1:]) == pytest.approx(due["replacement_cost"].sum())

        tab.get_by_role("combobox", name="NATIVE_FILTER-department").click()
        tab.locator(".ant-select-item-option", has_text="North").click()
        tab.keyboard.press("Escape")
        tab.get_by_role("button", name="Apply filters").click()
        shows(tab, "Planned spend", plan.query("department == 'North'")["cost"].sum())
        shows(tab, "Their price", due.query("depot == 'North'")["replacement_cost"].sum())
    assert outside == []
