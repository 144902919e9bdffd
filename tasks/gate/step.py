"""Run the gate over all inputs, and hand on what passed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pyarrow as pa

from ..ingest.records import Records
from ..portfolio.departments import department_column
from ..portfolio.findings import Findings, Notebook
from ..portfolio.portfolio import Portfolio
from ..portfolio.register import Register
from ..schema.inputs import DECIDED
from ..schema.run_tables import InputTotals
from ..study.settings import HistorySource, Settings
from .causes import why_rejected
from .costs import Costs, check_costs
from .decided import check_decided
from .declared import check_declared, screen
from .idle_figures import name_idle_figures
from .inflation import check_inflation, leave_out_blank_periods
from .ledger import Ledger, RowCounts
from .meter_dates import date_by_meter
from .options import check_options, name_stray_curves
from .own_expectations import check_own_expectations
from .price_levels import price_levels
from .register import check_register
from .remarks import check_currencies, list_remarks, name_unread_sheets, read_elsewhere
from .rule_lists import apply_reading_rules
from .sales import check_sales
from .side_tables import TypedClasses, check_classes, check_curves, check_lifetimes
from .usage import Use, check_usage
from .year_totals import year_totals


@dataclass(frozen=True)
class Gated:
    portfolio: Portfolio
    findings: Findings
    """If it has `stops`, the portfolio must not be used."""
    row_counts: dict[str, RowCounts]
    input_hashes: dict[str, Mapping[str, str]]
    totals: pa.Table
    """The rows of `input_totals`."""


def run_gate(
    inputs: Mapping[str, Records], settings: Settings, earlier_counts: Mapping[str, RowCounts] | None = None
) -> Gated:
    """`earlier_counts` are the row counts of the last published run."""
    notes, as_of = Notebook(settings.gate.rules), settings.study.as_of
    ledgers = {
        name: Ledger(records, notes, _batch_rows(records), read_elsewhere(inputs, name))
        for name, records in inputs.items()
    }
    for ledger in ledgers.values():
        list_remarks(ledger)
        apply_reading_rules(ledger)
    name_unread_sheets(inputs, notes)
    check_currencies(ledgers)
    if "inflation" in ledgers:
        leave_out_blank_periods(ledgers["inflation"])
    failing = screen(ledgers.values())
    for ledger in ledgers.values():
        check_declared(ledger, failing)
        check_own_expectations(ledger, settings.gate.expectations)
    inflation = check_inflation(ledgers["inflation"], as_of) if "inflation" in ledgers else {}
    levels = price_levels(inflation, settings.study)
    register = check_register(ledgers["assets"], as_of, levels, ledgers.get("maintenance"))
    if settings.budget.by:
        department_column(settings.budget.by, register.other_columns.column_names)  # to fail before the work
    given = ledgers if len(register) else {}
    if "maintenance" in given:
        date_by_meter(given["maintenance"], register, given["assets"])
    classes = check_classes(given["classes"], register, bool(settings.tax)) if "classes" in given else TypedClasses()
    costs = check_costs(given["maintenance"], register, as_of, levels) if "maintenance" in given else Costs(None)
    use = check_usage(given["usage"], register, as_of) if "usage" in given else Use()
    sales = check_sales(given["salvage"], register, as_of, levels, classes.figures) if "salvage" in given else None
    lifetimes = check_lifetimes(given["lifetimes"], register) if "lifetimes" in given else None
    curves = check_curves(given["curves"], register) if "curves" in given else {}
    portfolio = Portfolio(
        register,
        costs=costs.history,
        rebuilds=costs.rebuilds,
        downtime=costs.downtime,
        inflation=inflation,
        classes=classes.figures,
        depreciation=classes.depreciation,
        usage=use.usage,
        fuel=use.fuel,
        sales=sales,
        lifetimes=lifetimes,
        curves={code: rows for (code, option), rows in curves.items() if not option},
        decided=check_decided(given, register, settings, notes),
    )
    if "curves" in given:
        name_stray_curves(given["curves"], portfolio, given.get("options"))
    if "options" in given:
        portfolio = replace(portfolio, options=check_options(given["options"], portfolio, curves, settings.study))
    name_idle_figures(portfolio, settings, notes)
    counts = {name: ledger.counts() for name, ledger in ledgers.items()}
    for name, ledger in ledgers.items():
        _check_counts(
            ledger, register, counts[name], settings.gate.max_rejected_share, (earlier_counts or {}).get(name)
        )
    totals = [table for ledger in ledgers.values() if (table := year_totals(ledger)) is not None]
    hashes = {name: records.hashes for name, records in inputs.items()}
    return Gated(
        portfolio,
        notes.findings(),
        counts,
        hashes,
        pa.concat_tables(totals or [InputTotals.declared().schema.empty_table()]),
    )


def _batch_rows(records: Records) -> int:
    """The histories are taken in batches. The other inputs grow with the assets alone, and are taken whole."""
    return records.batch_rows if isinstance(records.source, HistorySource) else max(len(records), 1)


def _check_counts(
    ledger: Ledger, register: Register, counts: RowCounts, most: float, earlier: RowCounts | None
) -> None:
    name, used, rejected = ledger.name, counts["used"], counts["set_aside"]
    # A decision must not be taken on fewer options or commitments, or other rules, than its owner gave.
    needs_all = name in ("options", "commitments")
    contradictions = [some for some in ledger.reasons if some.verdict.rule == "contradiction" or needs_all]
    if contradictions:
        ledger.about_table("contradiction", " ".join(some.messages[0].as_py() for some in contradictions))
    elif rejected > most * (used + rejected) + 1e-9:
        ledger.about_table("too_many_rejected", why_rejected(ledger, register, used + rejected, most))
    elif name in DECIDED:
        return
    elif not used and "implausible_sales" not in counts["left_out_as"]:  # that rule has spoken for itself
        why = (
            "; ".join(f"{count:,} left out: {why}" for why, count in counts["left_out_as"].items())
            or "it has a header only"
        )
        # A review of an earlier day can do without the sales, or the use, that came after it.
        is_early = name in ("salvage", "usage") and "after as_of" in counts["left_out_as"]
        message = f"{name} has no usable row ({why}). Check the export, or take the input out of the study."
        ledger.about_table("empty_table", message, "warning" if is_early else None)
    elif earlier and earlier["read"] >= 10 and counts["read"] < earlier["read"] / 2:
        message = (
            f"{name} has {counts['read']:,} rows, and had {earlier['read']:,} in the last published run. "
            "Is the export cut short?"
        )
        ledger.about_table("row_count_drop", message)
