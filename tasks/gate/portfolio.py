"""Run the gate over all inputs, and hand on what passed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...solvers.arrays import Bools
from ..fuzzy_text import Figure
from ..ingest.records import Records
from ..settings import Settings
from .costs import check_costs
from .expectations import check_declared, check_users
from .findings import Findings, Ledger
from .inflation import check_inflation, leave_out_blank_periods
from .periods import History
from .register import Register, check_register
from .side_tables import Lifetimes, Sales, check_classes, check_curves, check_lifetimes, check_sales
from .usage import check_usage


@dataclass
class Portfolio:
    register: Register
    odd_cost: Bools
    costs: History | None = None
    usage: History | None = None
    sales: Sales | None = None
    lifetimes: Lifetimes | None = None
    inflation: dict[int, float] = field(default_factory=dict)
    classes: dict[int, dict[str, Figure]] = field(default_factory=dict)
    curves: dict[int, list[dict[str, Figure]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Gated:
    portfolio: Portfolio
    findings: Findings
    """If it has `stops`, the portfolio must not be used."""
    row_counts: dict[str, dict[str, Any]]
    input_hashes: dict[str, dict[str, str]]


def run_gate(
    inputs: Mapping[str, Records], settings: Settings, earlier_counts: Mapping[str, Mapping[str, Any]] | None = None
) -> Gated:
    """`earlier_counts` are the row counts of the last published run."""
    findings, as_of = Findings(settings.gate.rules), settings.study.as_of
    ledgers = {name: Ledger(records, findings) for name, records in inputs.items()}
    if "inflation" in ledgers:
        leave_out_blank_periods(ledgers["inflation"])
    for ledger in ledgers.values():
        check_declared(ledger)
        check_users(ledger, settings.gate.expectations)
    register = check_register(ledgers["assets"], as_of)
    portfolio = Portfolio(register, np.zeros(len(register), dtype=bool))
    for name, ledger in ledgers.items() if len(register) else ():
        if name == "maintenance":
            portfolio.costs, portfolio.odd_cost = check_costs(ledger, register, as_of)
        elif name == "usage":
            portfolio.usage = check_usage(ledger, register, as_of)
        elif name == "salvage":
            portfolio.sales = check_sales(ledger, register, as_of)
        elif name == "inflation":
            portfolio.inflation = check_inflation(ledger, as_of)
        elif name == "lifetimes":
            portfolio.lifetimes = check_lifetimes(ledger, register)
        elif name == "classes":
            portfolio.classes = check_classes(ledger, register)
        elif name == "curves":
            portfolio.curves = check_curves(ledger, register)
    counts = {name: ledger.counts() for name, ledger in ledgers.items()}
    for name, ledger in ledgers.items():
        _check_counts(ledger, counts[name], settings.gate.max_rejected_share, (earlier_counts or {}).get(name))
    return Gated(portfolio, findings, counts, {name: records.hashes for name, records in inputs.items()})


def _check_counts(ledger: Ledger, counts: Mapping[str, Any], most: float, earlier: Mapping[str, Any] | None) -> None:
    name, used, rejected = ledger.name, counts["used"], counts["set_aside"]
    if rejected > most * (used + rejected) + 1e-9:
        message = (
            f"{name}: {rejected:,} of {used + rejected:,} rows ({rejected / (used + rejected):.1%}) were set aside, "
            f"and gate.max_rejected_share allows {most:.1%}. The first: {ledger.reasons[0][1][0].as_py()}"
        )
        ledger.findings.about_table("too_many_rejected", name, message)
    elif not used:
        why = (
            "; ".join(f"{count:,} left out: {why}" for why, count in counts["left_out_as"].items())
            or "it has a header only"
        )
        # A review of an earlier day can do without the sales, or the use, that came after it.
        is_early = name in ("salvage", "usage") and "after as_of" in counts["left_out_as"]
        message = f"{name} has no usable row ({why}). Check the export, or take the input out of the study."
        ledger.findings.about_table("empty_table", name, message, "warning" if is_early else None)
    elif earlier and earlier["read"] >= 10 and counts["read"] < earlier["read"] / 2:
        message = (
            f"{name} has {counts['read']:,} rows, and had {earlier['read']:,} in the last published run. "
            "Is the export cut short?"
        )
        ledger.findings.about_table("row_count_drop", name, message)
