"""Speed and memory, each as a ratio to something measured in the same run. Name parts to run only those."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from harness import SIX_MODELS, best_time, fitted_fleet, process, show, write_study
from peers import quantecon_keep_replace, relife_optimal_age
from pyarrow import csv

from econlife import run_review
from econlife.flows.direct import DirectRunner
from econlife.solvers.discounting import discount_factors
from econlife.solvers.keep_replace import Machine, keep_replace
from econlife.solvers.trend_forms import RUNNING_FORMS
from econlife.solvers.weibull import weibull_age_replacement
from econlife.tasks.examples.synthetic import KINDS, simulate
from econlife.tasks.fit.curves import drawn_curves
from econlife.tasks.fit.least_squares import least_squares_trend
from econlife.tasks.fit.step import fit_portfolio
from econlife.tasks.ingest.inputs import read_input
from econlife.tasks.solve.fuzzy_curves import FuzzyCurves
from econlife.tasks.solve.given import Given
from econlife.tasks.solve.models import MODELS
from econlife.tasks.solve.partitions import partitions
from econlife.tasks.solve.uncertainty import uncertainty
from econlife.tasks.study.loading import load_study

HERE = Path(__file__).parent


def yearly_study(folder, assets, usage=False):
    tables = simulate(assets, 0, yearly=True, usage=usage).tables
    return write_study(folder, {name: tables[name] for name in SIX_MODELS + ("usage",) * usage})


def review(study, *flags):
    return process("-m", "econlife", "run", study, "--out", tempfile.mkdtemp(dir=study.parent), *flags)


def fit_and_solve(folder, assets=100_000, sample=300):
    settings, gated, fitted = fitted_fleet(folder, assets)

    def together():
        fitted = fit_portfolio(gated.portfolio, money, settings)[0]
        for _ in DirectRunner().solve(partitions(fitted, settings), settings.run):
            pass

    money, costs, part = fitted.money, gated.portfolio.costs, partitions(fitted, settings)[0]
    some, economy = part.fleet[:sample], part.economies["base"]
    drawn = drawn_curves(some.classes, Given.of(some, economy).curves, part.draws)

    def one_at_a_time():
        for at in range(sample):
            seen = costs.exposure[some.assets.position[at]] > 0
            years = np.arange(1.0, 11)[seen]
            least_squares_trend(RUNNING_FORMS[0], years, costs.amount[some.assets.position[at], seen])
            given = Given.of(some[at : at + 1], economy)
            fuzzy = FuzzyCurves(given.fleet, given.costs, given.curves, drawn, given.tax)
            for solve in MODELS.values():
                solve(given, fuzzy)
            uncertainty(given, drawn, part.draws)

    ours, loop = best_time(together, 2), best_time(one_at_a_time, 2) * assets / sample
    show(
        f"Fit and solve, {assets:,} assets",
        {"times as fast as a loop": f"{loop / ours:.0f} ({ours:.1f} s against {loop:.0f} s)"},
    )


def whole_run(folder):
    study = yearly_study(folder / "small", 100_000)
    seconds, memory = min(review(study, "--direct") for _ in range(2))
    tables = next(study.parent.glob("*/latest"))
    floor = min(
        process(HERE / "floor.py", study.parent, tables, folder)[0] - float((folder / "spare").read_text())
        for _ in range(2)
    )
    show(
        "Whole run, 100,000 assets",
        {
            "times the floor": f"{seconds / floor:.2f} ({seconds:.1f} s against {floor:.1f} s)",
            "peak memory": f"{memory:.1f} GB",
            "report.html": f"{(tables / 'report.html').stat().st_size / 1e6:.1f} MB",
        },
    )
    # Generated apart, since a child's peak memory starts from its parent's.
    process(
        "-c",
        f"import sys; sys.path[:0] = [{str(HERE)!r}]; import speed; "
        f"speed.yearly_study(speed.Path({str(folder / 'large')!r}), 1_000_000, usage=True)",
    )
    large, memory = review(folder / "large" / "study.toml", "--direct")
    show(
        "Whole run, 1,000,000 assets, with usage",
        {"times the time of 100,000": f"{large / seconds:.1f} ({large:.0f} s)", "peak memory": f"{memory:.2f} GB"},
    )


def with_decisions(folder, assets=100_000):
    tables = simulate(assets, 0, yearly=True, usage=False).tables
    tables = {name: tables[name] for name in SIX_MODELS}
    options = [
        {"asset_class": kind.name, "option": name, "kind": name} | figures
        for kind in KINDS
        for name, figures in {
            "buy": {"price": 1.2 * kind.price, "running_cost_factor": 0.7},
            "lease": {"rent": 0.17 * kind.price, "term_years": 5},
            "rebuild": {"price": 0.3 * kind.price, "years_gained": 4},
        }.items()
    ]
    plain = write_study(folder / "plain", tables)
    tax = '[tax]\nrate = 0.21\ndepreciation = "macrs-5"'
    full = write_study(folder / "full", tables | {"options": pa.Table.from_pandas(pd.DataFrame(options))}, tax)
    without, ours = np.min([[review(study, "--direct")[0] for study in (plain, full)] for _ in range(2)], axis=0)
    show(
        f"Whole run, {assets:,} assets, with tax and three options a class",
        {"times the time without": f"{ours / without:.2f} ({ours:.1f} s against {without:.1f} s)"},
    )


def many_classes(folder, assets=6_000, classes=2_000):
    tables = simulate(assets, 0, yearly=True, usage=False).tables
    tables = {name: tables[name] for name in ("assets", "maintenance", "salvage", "inflation")}
    six = write_study(folder / "six", tables)
    register = tables["assets"].to_pandas()
    rank = register.sort_values("asset_class", kind="stable").index.argsort()
    register["asset_class"] = [f"model {at * classes // len(register)}" for at in rank]
    many = write_study(folder / "many", tables | {"assets": pa.Table.from_pandas(register)})
    run_review(six, folder / "out")  # in this process, so that the imports do not hide the difference
    few, slow = (best_time(partial(run_review, study, study.parent / "out"), 2) for study in (six, many))
    show(
        f"Whole run, {assets:,} assets in {classes:,} classes",
        {"times the time of six classes": f"{slow / few:.1f} ({slow:.1f} s against {few:.1f} s)"},
    )


def ingest(folder, rows=10_000_000):
    tables = simulate(230_000, 0, usage=False).tables
    orders = tables["maintenance"][:rows]
    study = load_study(write_study(folder, {"assets": tables["assets"], "maintenance": orders.sort_by("date")}))
    del tables
    ours, plain = (
        best_time(lambda: read_input(study, "maintenance")),
        best_time(lambda: csv.read_csv(folder / "maintenance.csv")),
    )
    show(
        f"Ingest, {len(orders):,} work orders in CSV",
        {"times pyarrow's plain read": f"{ours / plain:.1f} ({ours:.1f} s against {plain:.1f} s)"},
    )


def weibull(_, assets=10_000, chunk=1_000):
    random = np.random.default_rng(0)
    shape, scale, failure = (
        random.uniform(2.5, 4, assets),
        random.uniform(40, 90, assets),
        random.uniform(5, 20, assets),
    )

    def peer():
        ages = np.full(assets, np.nan)
        for rows in (slice(at, at + chunk) for at in range(0, assets, chunk)):
            ages[rows] = vector_call(rows)
        return ages

    def vector_call(rows):
        try:
            return np.ravel(relife_optimal_age(shape[rows, None], scale[rows, None], failure[rows, None], 1.0, 0.04))
        except (RuntimeError, ValueError):  # one unit that does not converge fails its whole chunk
            return np.nan

    def ours():
        return weibull_age_replacement(shape, scale, failure, 1.0, 0.04).age_years

    # The check is the optimality condition itself, by the trapezoid rule on a fine grid.
    def wrong(ages):
        count = 0
        for b, s, f, age in zip(shape, scale, failure, ages, strict=True):
            t = np.linspace(0, age if np.isfinite(age) else 0, 4001)
            hazard, alive = b / s * (t / s) ** (b - 1), np.exp(-0.04 * t - (t / s) ** b)
            count += not abs(np.trapezoid((hazard[-1] - hazard) * alive, t) * (f - 1) - 1) < 1e-3
        return count

    with np.errstate(all="ignore"):
        theirs = peer()
        figures = {
            "times as fast as relife": f"{best_time(peer) / best_time(ours):.1f}",
            "wrong or unanswered, ours": wrong(ours()),
            "wrong or unanswered, relife": wrong(theirs),
        }
    show(f"Weibull optimum, {assets:,} different assets", figures)


def keep_or_replace(_, assets=10_000):
    random = np.random.default_rng(0)
    running = np.cumsum(random.uniform(0, 60, (assets, 20)), axis=1)
    salvage = 900 * random.uniform(0.6, 0.9, (assets, 1)) ** np.arange(21)
    age, factors = random.integers(1, 20, assets), discount_factors(0.06, 10, 0, "start")

    def ours():
        ahead = age[:, None] + np.arange(11)
        old = Machine(
            np.take_along_axis(running, np.minimum(ahead[:, :-1], 19), 1),
            np.take_along_axis(salvage, np.minimum(ahead, 20), 1),
        )
        return keep_replace(1000, old, Machine(running, salvage), 10, factors, 20 - age).value

    def peer():
        return [quantecon_keep_replace(1000, running[i], salvage[i], 1 / 1.06, 10)[age[i]] for i in range(assets)]

    figures = {
        "values that differ": int(np.sum(~np.isclose(ours(), peer()))),
        "times as fast as quantecon": f"{best_time(peer) / best_time(ours):.0f}",
    }
    show(f"Keep or replace, {assets:,} different assets", figures)


def through_prefect(folder):
    os.environ["PREFECT_HOME"] = str(folder / "prefect")
    study = yearly_study(folder, 100_000)
    empty = (
        "from econlife.flows.environment import configure_prefect as c; c(); import prefect; "
        "prefect.flow(name='empty')(lambda: None)()"
    )
    process("-c", empty)  # the first start makes the database
    times = np.array([[review(study)[0], review(study, "--direct")[0], process("-c", empty)[0]] for _ in range(2)]).min(
        axis=0
    )
    text = f"{times[0] - times[1] - times[2]:+.1f} s ({times[0]:.1f} s against {times[1]:.1f} s and {times[2]:.1f} s)"
    show("Through Prefect, 100,000 assets", {"over --direct plus an empty flow": text})


PARTS = (whole_run, with_decisions, many_classes, through_prefect, fit_and_solve, ingest, weibull, keep_or_replace)

if __name__ == "__main__":
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder))
