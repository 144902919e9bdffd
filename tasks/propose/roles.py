"""Which table is which input."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..ingest.cells import clean_text, words_of
from ..ingest.dates import MONTHS
from ..ingest.guessing import guesses
from ..ingest.names import matched, pattern_for, patterns_for
from ..ingest.profiles import MOST, rising_share
from ..portfolio.register import loose_ids
from ..schema import vocabulary
from ..schema.inputs import INPUTS
from ..study.errors import some_of
from .fitting import Fit, fit_of
from .tables import Table

_REGISTER_NAME = re.compile(r"asset|fleet|regist|equip|vehicle|invent|machine|plant")
_INFLATION = re.compile(r"\bcpi|inflat|price index|\b(hicp|ppi|rpi)\b|deflator|consumer price")
_OTHER_COSTS = re.compile(r"fuel|toll|insur|wash|fine|parking|budget")
_DRIVE = re.compile(r"(?i)ice|[pbh]*ev|diesel|petrol|gas(oline)?|electric|hybrid|cng|lpg")
#: The strength of a guess by a word such as "sale", and by one such as "value".
_SALE, _VALUATION = 3, 2
_METER_RISES, _MONTHS_A_YEAR = 0.8, 12


def assign(tables: Sequence[Table]) -> tuple[dict[str, Fit], list[str]]:
    """By input, in the order of the study file; and a sentence on each table that none takes."""
    register = _register(tables)
    ids = None
    if register and "asset_id" in register.found:
        ids = pc.unique(loose_ids(clean_text(register.table.cells.columns[register.found["asset_id"].at])))
    by_input: dict[str, list[Fit]] = defaultdict(list, {"assets": [register]} if register else {})
    for table in tables:
        if register and table is not register.table and table.layout == register.table.layout:
            by_input["assets"].append(fit_of(table, "assets"))
            continue
        for fit in _fits(table, tables, ids, is_register=register is not None and table is register.table):
            by_input[fit.input].append(fit)
    if register:
        _question_class(register)
    chosen, taken = {}, set()
    for name in (name for name in INPUTS if name in by_input):
        chosen[name], joined = _joined(by_input[name], register)
        taken |= {fit.table for fit in by_input[name]} if len(joined) < len(by_input[name]) else set(joined)
    unused = [table for table in tables if table not in taken]
    return chosen, [
        f"{t.name} fits no input. Its columns are: {some_of(filter(None, t.cells.headers), 12)}." for t in unused
    ]


def _register(tables: Sequence[Table]) -> Fit | None:
    def rank(fit: Fit) -> tuple[int, bool, int]:
        ids = fit.found.get("asset_id")
        is_once_each = ids is not None and ids.different >= MOST * ids.filled.sum()
        is_dated = "in_service_date" in fit.found and fit.strength.get("in_service_date", _SALE) >= _SALE
        evidence = 3 * is_once_each + 2 * is_dated - 2 * len(fit.missing) - len(fit.strength)
        return evidence, bool(_REGISTER_NAME.search(fit.table.words)), len(fit.table.cells.rows)

    fits = [fit for table in tables if "asset_id" in (fit := fit_of(table, "assets")).found and len(fit.missing) <= 1]
    best = max(fits, key=rank, default=None)
    return best if best and rank(best)[0] > 0 else None


def _question_class(register: Fit) -> None:
    """The class is the weightiest guess, and only the owner knows which assets age alike."""
    if not (own := register.found.get("asset_class")):
        return
    taken = {each.at for each in register.found.values()}
    free = [each for each in register.table.columns if each.at not in taken]
    named = {
        g.theirs
        for g in guesses(INPUTS["assets"].column("asset_class"), free)
        if g.strength and isinstance(g.theirs, str)
    }
    others = [f"{each.header} ({each.different:,} values)" for each in free if each.header in named]
    is_drive = all(_DRIVE.fullmatch(value) for value in pc.unique(own.text.filter(own.filled)).to_pylist())
    if is_drive or "asset_class" in register.strength:
        kind = "names the drive, and not the kind of asset" if is_drive else f"gives {own.different:,} classes"
        more = f" Others: {some_of(others)}." if others else ""
        register.questions.append(
            f"Which assets age alike? {own.header} {kind} ({own.examples()}).{more} "
            "To change it, name another as asset_class in `columns`."
        )


def _fits(table: Table, tables: Sequence[Table], ids: pa.Array | None, is_register: bool) -> Iterator[Fit]:
    costs, usage, sales = (fit_of(table, name, ids) for name in ("maintenance", "usage", "salvage"))
    if is_register:
        is_panel = "year" in costs.found and costs.found["asset_id"].different < MOST * len(table.sample.rows)
        yield from (fit for fit in (costs, usage) if fit.is_spread or (is_panel and not fit.missing))
        yield from _valuation(sales)
        return
    for fit in (costs, usage):
        if fit.missing == ["asset_id"]:
            _id_from_name(fit, tables, ids)
    has_ids = any("asset_id" in fit.evidence and "asset_id" not in fit.strength for fit in (costs, usage))
    if not has_ids and _is_inflation(table):
        yield Fit("inflation", table, evidence={"index": "its words or its shape are those of a price index"})
        return
    for name in ("curves", "lifetimes"):
        fit = fit_of(table, name)
        if set(fit.missing) <= {"asset_class"} and len(fit.strength) <= 1:
            yield fit
            return
    options = fit_of(table, "options")
    if not (has_ids or options.missing or options.strength) and options.found.keys() & {"kind", "price", "rent"}:
        yield options
        return
    is_sale = "value" in sales.found and sales.strength.get("value", _SALE) >= _SALE
    if is_sale or (re.search("sale|sold|auction|dispos", table.words) and "value" in sales.found):
        yield _with_class(sales)
        return
    if not costs.missing or (costs.missing == ["date"] and "cost" not in costs.strength):
        yield costs
    if not usage.missing and not usage.is_doubted:
        yield _as_meter_if_it_rises(usage, is_beside_costs=not costs.missing)
    classes = fit_of(table, "classes")
    if not has_ids and not classes.missing and len(classes.found) > 1:
        yield classes


def _is_inflation(table: Table) -> bool:
    start = [cell for column in table.columns[:8] for cell in column.text[:12].to_pylist()]
    if _INFLATION.search(
        " ".join([words_of(Path(table.path).stem), table.words, *table.cells.headers[:8], *start]).lower()
    ):
        return True
    if sum(each.words in MONTHS for each in table.columns) >= _MONTHS_A_YEAR and table.columns[0].holds_years:
        return True
    return len(table.columns) == 2 and table.columns[0].holds_times and table.columns[1].holds_numbers


def _valuation(sales: Fit) -> Iterator[Fit]:
    """A figure in the register may be what each asset would fetch, or only what the books carry it at."""
    value = sales.found.get("value")
    if value and sales.strength.get("value", _SALE) >= _VALUATION and value.filled.mean() >= MOST:
        sales.settings = {"columns": {"value": value.header}, "constants": {"date": None}}
        sales.evidence = {"value": f"{value.header}: {value.examples()}"}
        sales.is_on = sales.strength.get("value", _SALE) >= _SALE
        if not sales.is_on:
            sales.questions.append(
                f"Is {value.header} what the assets would sell for, and not just a book value? If so, take the # off "
                "the lines of [inputs.salvage]. With no resale values, lives come out too long."
            )
        yield sales


def _with_class(sales: Fit) -> Fit:
    """A sale of an asset that has left the register needs its own class."""
    if "asset_class" not in sales.found:
        free = [each for each in sales.table.columns if each not in sales.found.values()]
        best = next((g for g in guesses(INPUTS["salvage"].column("asset_class"), free) if g.strength), None)
        if best:
            sales.name_column("asset_class", best.theirs, f"a guess, by its header and values ({best.evidence})")
    return sales


def _id_from_name(fit: Fit, tables: Sequence[Table], ids: pa.Array | None) -> None:
    """One file, or one sheet, for each asset."""
    key = "sheet" if fit.table.sheet else "path"
    alike = [t for t in tables if t.layout == fit.table.layout and (key == "path" or t.path == fit.table.path)]
    if ids is None or len(alike) < 2:
        return
    for pattern in patterns_for([getattr(table, key) for table in alike], "asset_id"):
        own = (matched(pattern, getattr(fit.table, key)) or {}).get("asset_id", "")
        if pc.is_in(loose_ids(pa.array([own])), ids)[0].as_py():
            fit.settings[key], fit.evidence["asset_id"], fit.missing = pattern, "the names are ids of the register", []
            return


def _as_meter_if_it_rises(usage: Fit, is_beside_costs: bool) -> Fit:
    amount, ids, date = (usage.found.get(name) for name in ("usage", "asset_id", "date"))
    if (
        amount
        and ids
        and date
        and not usage.is_spread
        and rising_share(ids.codes, date.days, amount.numbers) > _METER_RISES
    ):
        usage.settings.get("columns", {}).pop("usage", None)
        del usage.found["usage"], usage.evidence["usage"]
        usage.name_column("meter", amount.header, "it nearly always rises, so it is a running total")
    read = usage.found.get("usage") or usage.found["meter"]
    if (
        is_beside_costs
        and not usage.is_spread
        and (read.filled.mean() < 0.95 or not read.is_named(vocabulary.METER, "mile|km"))
    ):
        usage.is_on = False
        usage.questions.append(
            f"Does {read.header} hold each asset's use? It is filled on {read.filled.mean():.0%} of the rows. If so, "
            "take the # off the lines of [inputs.usage]."
        )
    return usage


def _joined(fits: list[Fit], register: Fit | None) -> tuple[Fit, list[Table]]:
    """The best fit, with the path of every table that is read in the same way; and those tables."""

    def rank(fit: Fit) -> tuple[bool, bool, bool, bool, bool, int, int, int]:
        is_own_table = register is None or fit.table is not register.table or fit is register
        rows = sum(len(other.table.cells.rows) for other in fits if other.table.layout == fit.table.layout)
        return (
            fit is register,
            fit.is_on,
            fit.has_known_ids,
            is_own_table,
            not _OTHER_COSTS.search(fit.table.words),
            -len(fit.missing),
            rows,
            len(fit.table.cells.rows),
        )

    best = max(fits, key=rank)
    alike = [fit for fit in fits if _is_read_alike(fit, best)]
    tables = [fit.table for fit in alike]
    places = {key: [*dict.fromkeys(getattr(table, key) for table in tables)] for key in ("path", "sheet", "member")}
    where = {"path": _one_pattern(places["path"])}
    # A history's sheets are left to the reader, which holds them against one another at every run.
    is_left_open = len(places["sheet"]) > 1 and best.input in ("maintenance", "usage")
    if places["sheet"] != [None] and not is_left_open:
        where["sheet"] = places["sheet"][0] if len(places["sheet"]) == 1 else places["sheet"]
    if best.table.member:
        where["member"] = (
            best.table.member if len(alike) == 1 else pattern_for(places["member"], "x").replace("{x}", "*")
        )
    best.settings = where | best.settings
    # Of a workbook of inflation, the reader takes the publisher's own sheet.
    if best.input == "inflation":
        best.settings.pop("sheet", None)
        alike = [fit for fit in fits if fit.table.path == best.table.path]
    if rest := [fit.table.name for fit in fits if fit not in alike]:
        best.questions.append(f"{some_of(rest)} could hold {best.input} too, and is not read. Is it needed?")
    return best, tables


def _is_read_alike(fit: Fit, best: Fit) -> bool:
    if fit is best:
        return True
    is_same_kind = (fit.table.sheet is None, fit.table.member is None) == (
        best.table.sheet is None,
        best.table.member is None,
    )
    is_one_book = fit.table.sheet is None or fit.table.path == best.table.path or fit.table.sheet == best.table.sheet
    shares_headers = 2 * len(fit.table.layout & best.table.layout) >= len(best.table.layout)
    return (
        best.input != "inflation"
        and fit.settings == best.settings
        and is_same_kind
        and is_one_book
        and shares_headers
        and not _is_another_ledger(fit, best)
    )


def _is_another_ledger(fit: Fit, best: Fit) -> bool:
    """Files of the same assets and years, under names that differ in more than a number: repairs, and fuel."""
    names = {re.sub(r"[0-9]", "", each.table.words) for each in (fit, best)}
    ids = [each.found.get("asset_id") for each in (fit, best)]
    times = [each.found.get("date") or each.found.get("year") for each in (fit, best)]
    if len(names) == 1 or not (ids[0] and ids[1] and times[0] and times[1] and times[1].holds_times) or fit.table.sheet:
        return False
    first, last = np.nanmin(times[1].days), np.nanmax(times[1].days)
    is_same_time = np.mean((times[0].days >= first) & (times[0].days <= last)) > 0.5
    return bool(is_same_time and pc.any(pc.is_in(ids[0].text, pc.unique(ids[1].text))).as_py())


def _one_pattern(paths: list[str]) -> str | list[str]:
    """A folder of partitions is named as a whole, so that next year's is read too."""
    roots = {re.sub(r"/[^/]*=.*", "", path) for path in paths}
    if len(roots) == 1 and any("=" in str(Path(path).parent) for path in paths):
        return roots.pop()
    return paths[0] if len(paths) == 1 else paths
