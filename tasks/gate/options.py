"""The options: each must be one that could be meant, and one that can be held fairly against its class."""

from collections.abc import Mapping

import numpy as np

from ...solvers.arrays import Bools, Ints, Texts
from ..ingest.dates import Precision
from ..portfolio.histories import History
from ..portfolio.options import KINDS, Option
from ..portfolio.portfolio import Portfolio
from ..portfolio.register import NOT_IN_USE, UNKNOWN, class_key
from ..portfolio.timeline import in_years, start_of
from ..study import limits
from ..study.errors import InputError, did_you_mean
from ..study.fuzzy_text import Figure
from ..study.settings import StudySection
from .ledger import Batch, Ledger
from .repeats import codes, one_row_each
from .rule_lists import apply_row_rules
from .side_tables import words_in

#: The columns that have no meaning for each kind.
_NOT_FOR = {
    "buy": ("rent", "term_years", "years_gained"),
    "lease": ("price", "years_gained", "salvage_factor"),
    "rebuild": ("rent", "term_years", "age_years"),
}
OptionCurves = Mapping[tuple[int, str], list[dict[str, Figure]]]


def check_options(
    ledger: Ledger, portfolio: Portfolio, curves: OptionCurves, study: StudySection
) -> dict[int, list[Option]]:
    """By class, in the order of their names."""
    batch, register = ledger.whole(), portfolio.register
    held = batch.rows
    code, names = register.find_class(held.text("asset_class")), held.text("option").to_pylist()
    batch.leave_out(code == NOT_IN_USE, "its class has no asset in use")
    near = next(
        (
            did_you_mean(name, register.class_names)
            for name in held.text("asset_class").filter(code == UNKNOWN).to_pylist()
        ),
        "",
    )
    batch.flag(
        "contradiction",
        code == UNKNOWN,
        "asset_class",
        f"is not a class of the register.{near} Correct it, or delete the row.",
    )
    apply_row_rules(ledger)
    kind, timing = words_in(batch, "kind", KINDS), words_in(batch, "rent_timing", ("start", "end"))
    keys = np.array(list(map(class_key, names)), dtype=object)
    own_curves = [curves.get(owner, []) for owner in zip(code.tolist(), keys, strict=True)]
    _check_kinds(batch, kind, np.array(list(map(len, own_curves))) > 0, _typed(portfolio, code, "rebuild_years"))
    _check_against_class(batch, portfolio, code, own_curves, study)
    figures = {
        column.name: held.numbers(column.name) for column in held.table.columns if column.kind in ("amount", "number")
    }
    is_yearly = held.precision("available_from") >= Precision.YEAR
    start = in_years(held.days("available_from"))
    year_start = start_of(study.budget_year_start(study.first_plan_year)) - study.first_plan_year
    figures["available_from"] = np.where(is_yearly, np.floor(start) + year_start, start)
    one_row_each(batch, [code, codes(keys)], [kind, timing, *figures.values()], "option", "class and option")
    options: dict[int, list[Option]] = {}
    for row in sorted(np.flatnonzero(batch.alive).tolist(), key=names.__getitem__):
        numbers = {name: float(values[row]) for name, values in figures.items()}
        options.setdefault(int(code[row]), []).append(
            Option(names[row], kind[row], numbers, timing[row] == "start", own_curves[row])
        )
    if max(map(len, options.values()), default=0) > limits.OPTIONS:
        raise InputError(f"A class has over {limits.OPTIONS} options. Keep the likely ones.")
    return options


def name_stray_curves(ledger: Ledger, portfolio: Portfolio, options: Ledger | None) -> None:
    """A curve's option needs its row in `options`, which gives its kind and price."""
    batch, register = ledger.whole(), portfolio.register
    owners = []
    for each in (ledger, options) if options else (ledger,):
        held = each.whole().rows
        keys = map(class_key, held.text("option").to_pylist())
        owners.append(list(zip(register.find_class(held.text("asset_class")).tolist(), keys, strict=True)))
    known = set(owners[1]) if options else set()
    is_stray = np.array([bool(owner[1]) and owner not in known for owner in owners[0]], dtype=bool)
    batch.flag(
        "contradiction",
        is_stray,
        "option",
        "is no option of this class. Give it a row in [inputs.options], or correct it.",
    )


def _typed(portfolio: Portfolio, code: Ints, name: str) -> np.ndarray:
    figures = (portfolio.classes.get(each, {}).get(name) for each in code.tolist())
    return np.array([figure.value if figure else np.nan for figure in figures], dtype=float)


def _check_kinds(batch: Batch, kind: Texts, has_curves: Bools, class_years_gained: np.ndarray) -> None:
    blank, numbers = batch.rows.blank, batch.rows.numbers

    def refuse(mask: Bools, column: str, fault: str) -> None:
        batch.flag("contradiction", mask, column, fault)

    refuse((kind == "lease") & blank("rent"), "rent", "is blank, and a lease needs its yearly rent. Fill it in.")
    refuse((kind == "rebuild") & blank("price"), "price", "is blank, and a rebuild needs its price. Fill it in.")
    for name, columns in _NOT_FOR.items():
        for column in columns:
            fault = f"has no meaning for an option to {name}. Delete it, or correct `kind`."
            refuse((kind == name) & (np.nan_to_num(numbers(column)) != 0), column, fault)
    is_used = (kind == "buy") & (numbers("age_years") > 0)
    refuse(is_used & blank("price"), "price", "is blank, and a used one needs its own price. Fill it in.")
    gains_nothing = blank("years_gained") & np.isnan(class_years_gained) & blank("running_cost_factor") & ~has_curves
    fault = "is blank, so the rebuild would change nothing. Give it, a running_cost_factor, or rows in `curves`."
    refuse((kind == "rebuild") & gains_nothing, "years_gained", fault)
    fault = "is a grant above the price. Correct one of the two."
    refuse(numbers("price") + numbers("one_off_cost") < 0, "one_off_cost", fault)


def _check_against_class(
    batch: Batch, portfolio: Portfolio, code: Ints, own_curves: list[list[dict[str, Figure]]], study: StudySection
) -> None:
    register, blank, numbers = portfolio.register, batch.rows.blank, batch.rows.numbers
    class_curves = [portfolio.curves.get(each, []) for each in code.tolist()]

    def refuse(mask: Bools, column: str, fault: str) -> None:
        batch.flag("contradiction", mask, column, fault)

    def is_recorded(history: History | None) -> Bools:
        return np.isin(code, register.asset_class[history.exposure.any(axis=1)] if history else [])

    def has(curves: list[list[dict[str, Figure]]], name: str) -> Bools:
        return np.array([bool(rows) and name in rows[0] for rows in curves], dtype=bool)

    limit = _typed(portfolio, code, "max_age_years")
    is_set = ~np.isnan(limit) | ("max_age_years" in study.model_fields_set)
    limit = np.nan_to_num(limit, nan=study.max_age_years)
    rows_of_class, rows_of_own = (np.array(list(map(len, curves))) for curves in (class_curves, own_curves))
    limit = np.where((rows_of_class > 0) & (~is_set | (rows_of_class < limit)), rows_of_class, limit)
    longest = np.where(rows_of_own > 0, rows_of_own, limit - np.nan_to_num(numbers("age_years")))
    refuse(longest < 1, "age_years", "is at or past its class's maximum age. Lower it, or raise `max_age_years`.")
    refuse(numbers("term_years") > longest, "term_years", "runs past the maximum age, or its curve's end. Shorten it.")
    has_fuel = ~blank("fuel_per_use") | has(own_curves, "fuel")
    class_has_fuel = (
        is_recorded(portfolio.fuel) | has(class_curves, "fuel") | ~np.isnan(_typed(portfolio, code, "fuel_per_use"))
    )
    class_has_price = ~np.isnan(_typed(portfolio, code, "fuel_price"))
    fault = "needs to know how much its class is used. Add [inputs.usage]."
    refuse(~blank("fuel_per_use") & ~is_recorded(portfolio.usage), "fuel_per_use", fault)
    fault = (
        "has its fuel counted, and its class has not, which is unfair. Give the class a fuel_price, and `fuel` in "
        "`usage` or a fuel_per_use."
    )
    refuse((has_fuel | ~blank("fuel_price")) & ~(class_has_fuel & class_has_price), "option", fault)
    fault = "has revenue in `curves`, and its class has none. Give both or neither."
    refuse(has(own_curves, "revenue") & ~has(class_curves, "revenue"), "option", fault)
