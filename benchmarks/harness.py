"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from pathlib import Path

from pyarrow import csv

from econlife.tasks.check.step import backtest_of, check_fit
from econlife.tasks.examples.synthetic import simulate
from econlife.tasks.fit.money import constant_money
from econlife.tasks.fit.step import fit_portfolio
from econlife.tasks.gate.step import run_gate
from econlife.tasks.ingest.inputs import read_input
from econlife.tasks.study.loading import load_study

#: The inputs with which all six models apply.
SIX_MODELS = ("assets", "maintenance", "salvage", "inflation", "lifetimes", "classes")

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for `peers`


def write_study(folder, tables, settings=""):
    """The tables as CSV files, and a study of them. `settings` continues its [study] section."""
    folder.mkdir(parents=True, exist_ok=True)
    text = f"[study]\nas_of = 2025-12-31\n{settings}\n"
    for name, table in tables.items():
        csv.write_csv(table, folder / f"{name}.csv", csv.WriteOptions(quoting_style="none", quoting_header="none"))
        text += f'[inputs.{name}]\npath = "{name}.csv"\n'
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def best_time(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*arguments):
    """The seconds and the peak gigabytes of a Python process."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def show(title, figures):
    print(f"\n{title}")
    for name, figure in figures.items():
        print(f"  {name:<40}{figure}", flush=True)


def fitted_fleet(folder, assets, seed=0, inputs=SIX_MODELS, settings=""):
    """A synthetic fleet with yearly history, read, gated, fitted and checked."""
    tables = simulate(assets, seed, yearly=True, usage=False).tables
    study = load_study(write_study(folder, {name: tables[name] for name in inputs}, settings))
    gated = run_gate({name: read_input(study, name) for name in inputs}, study.settings)
    settings, portfolio = study.settings, gated.portfolio
    money, _ = constant_money(portfolio, settings)
    fitted, forecasts = fit_portfolio(portfolio, money, settings)[0], backtest_of(portfolio, money, settings)
    return settings, gated, check_fit(fitted, forecasts, portfolio.register, gated.findings.touches, settings)[0]
