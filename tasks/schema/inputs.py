"""The input tables."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..study import limits

Kind: TypeAlias = Literal["id", "text", "amount", "number", "fraction", "percent", "date", "flag"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    """`amount` is money or usage: large enough that "1,200" may hold a thousands mark."""
    meaning: str
    aliases: str = ""
    """Other headers that mean this column, separated by commas. Case, spaces and punctuation do not count."""
    minimum: float | None = None
    maximum: float | None = None
    whole: bool = False
    fuzzy: bool = False
    may_be_blank: bool = False
    """For a required column: the column must be there, but a cell may be empty."""
    is_money: bool = False
    on_request: bool = False
    """It is read only where `columns` names it. So a header of that name stays the user's own column."""


@dataclass(frozen=True)
class InputTable:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: tuple[tuple[str, ...], ...]
    """Each group needs at least one of its columns."""

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _money(
    name: str, meaning: str, aliases: str = "", *, fuzzy: bool = False, blank: bool = False, signed: bool = False
) -> Column:
    least = -limits.MONEY if signed else 0
    return Column(name, "amount", meaning, aliases, least, limits.MONEY, fuzzy=fuzzy, may_be_blank=blank, is_money=True)


def _use(name: str, meaning: str, aliases: str = "", *, on_request: bool = False) -> Column:
    return Column(name, "amount", meaning, aliases, 0, limits.MONEY, on_request=on_request)


def _age(name: str, meaning: str, aliases: str = "") -> Column:
    return Column(name, "number", meaning, aliases, 0, limits.AGE_YEARS)


def _change(name: str, meaning: str) -> Column:
    return Column(name, "fraction", meaning, minimum=-0.5, maximum=0.5, fuzzy=True)


_ID = Column(
    "asset_id",
    "id",
    "The asset's number, read as text",
    "asset, asset no, asset number, asset tag, equip id, equip no, equipment, equipment id, equipment no, "
    "equipment number, unit, unit id, unit no, unit number, vehicle, vehicle id, vehicle no, vehicle number, "
    "fleet no, fleet number, machine, machine id",
)
_CLASS = Column(
    "asset_class",
    "text",
    "A group of assets that age alike",
    "class, class name, equipment class, vehicle class, asset type, equipment type, vehicle type, "
    "asset category, asset group, type, category",
)
_PRICE = (
    "purchase price, acquisition cost, acquisition price, original cost, original price, in service cost, "
    "capital cost, initial cost"
)
_YEAR = Column("year", "date", "The year of a yearly total", "fiscal year, fy, financial year, calendar year")

_TABLES = (
    InputTable(
        "assets",
        "The register: one row per asset, retired ones too. Other columns pass through to `recommendations`.",
        (
            _ID,
            _CLASS,
            Column(
                "in_service_date",
                "date",
                "When it entered service. A year alone means the middle of that year",
                "in service, date in service, service date, purchase date, date purchased, purchased, "
                "acquisition date, date acquired, acquired, commissioned, commissioning date, install date, "
                "installation date, in service year, purchase year",
            ),
            _money(
                "purchase_cost",
                "What it cost, in money of that day. Zero or blank means unknown",
                _PRICE + ", price, cost",
                blank=True,
            ),
            _money("replacement_cost", "The price of its successor, in today's money", "replacement price"),
            Column(
                "retired_date",
                "date",
                "When it left service",
                "retired, date retired, retirement date, disposal date, date disposed, disposed, "
                "out of service date, date sold, sold date",
            ),
            Column("model_year", "date", "When it was built, for assets bought used", on_request=True),
            _use("meter", "Its meter's reading at `as_of`", on_request=True),
            Column("snapshot_date", "date", "For a register that lists its assets anew each year", on_request=True),
        ),
        (("asset_id",), ("asset_class",), ("in_service_date",), ("purchase_cost",)),
    ),
    InputTable(
        "maintenance",
        "Work orders, or yearly totals.",
        (
            _ID,
            Column(
                "date",
                "date",
                "The day of the work",
                "work order date, wo date, order date, service date, repair date, completed, completion date, "
                "date completed, closed date, posting date, invoice date, start date, bsc start date, month",
            ),
            _YEAR,
            _money(
                "cost",
                "In money of the day. A credit is negative",
                "total cost, actual cost, maintenance cost, repair cost, maintenance, amount, total, spend",
                signed=True,
            ),
            Column(
                "category",
                "text",
                "The kind of work, for `exclude_categories` and `rebuild_categories`",
                "work type, order type, repair type, repair reason, cost category, pm type",
            ),
            Column(
                "work_order_id",
                "id",
                "Tells an order that was exported twice from two like orders",
                "work order, work order no, work order number, wo, wo id, wo no, wo number, order id, order no",
            ),
            _use("meter", "The reading at the work, which dates orders that have no date", on_request=True),
        ),
        (("asset_id",), ("date", "year", "meter"), ("cost",)),
    ),
    InputTable(
        "usage",
        "Miles or hours. It may be the same file as `maintenance`.",
        (
            _ID,
            Column("date", "date", "The day of the reading or the use", "reading date, meter date, month"),
            _YEAR,
            _use("usage", "The amount used", "annual miles, annual mileage, miles driven, miles, km, hours"),
            _use("meter", "A running total", "odometer, odometer reading, meter reading, hour meter, reading"),
        ),
        (("asset_id",), ("date", "year"), ("usage", "meter")),
    ),
    InputTable(
        "salvage",
        "Sales or valuations.",
        (
            _ID,
            _CLASS,
            _money(
                "value",
                "In money of the day",
                "sale price, sales price, sold for, proceeds, salvage, salvage value, resale value, market value",
            ),
            _age("age_years", "Age at the sale", "age, age at sale"),
            Column("date", "date", "The day of the sale", "sale date, date sold, disposal date, valuation date"),
            Column("model_year", "date", "With `date`, gives the age of an asset not in the register", "year"),
            _money("purchase_cost", "What it cost new. Default: the asset's, or else its class's", _PRICE),
        ),
        (("asset_class", "asset_id"), ("value",), ("age_years", "date")),
    ),
    InputTable(
        "inflation",
        "A price index or inflation rates: monthly, quarterly or yearly.",
        (
            Column("date", "date", "The month or quarter", "observation date, time period, time, period, month"),
            Column("year", "date", "The year"),
            Column("index", "number", "A price level", "price index, cpi index", 1e-30, 1e30),
            Column("rate", "fraction", "Inflation as a fraction: 0.03 is 3%", "", -0.5, 1000),
            Column("percent", "percent", "Inflation in percent", "pct", -50, 100_000),
        ),
        (("date", "year"), ("index", "rate", "percent")),
    ),
    InputTable(
        "lifetimes",
        "One row per unit that failed or is still running.",
        (
            _CLASS,
            _age("age_years", "Age at failure, or when last seen working", "age, time"),
            Column("failed", "flag", "1, yes or true if it failed at that age", "event, failure"),
            _age("entry_age_years", "Age at which records of it begin", "entry, entry age"),
            Column(
                "count",
                "number",
                "How many units the row stands for. Default: one",
                "quantity, qty, unit count, number of units, no of units, frequency",
                0,
                limits.LIFETIMES,
                whole=True,
            ),
        ),
        (("asset_class",), ("age_years",), ("failed",)),
    ),
    InputTable(
        "classes",
        "What an engineer knows, in today's money. It overrides what is estimated.",
        (
            _CLASS,
            _money("replacement_cost", "The price of a new one", "replacement price", fuzzy=True),
            Column(
                "max_age_years",
                "number",
                "It must be replaced at this age",
                "max age, maximum age",
                1,
                limits.AGE_YEARS,
                whole=True,
                fuzzy=True,
            ),
            _money("failure_cost", "The whole cost of a replacement after a failure", fuzzy=True),
            _money("planned_cost", "The cost of a planned one. Default: the replacement cost", fuzzy=True),
            Column("lifetime", "number", "Years to failure", "lifetime years", 0, 2 * limits.AGE_YEARS, fuzzy=True),
            Column(
                "rebuild_years",
                "number",
                "The years of age that a rebuild takes off. Default: estimated",
                "",
                0,
                limits.AGE_YEARS,
                fuzzy=True,
            ),
            _change("new_running_cost_change", "Real yearly change in a new model's running cost (τ − 1)"),
            _change("price_change", "Real yearly change in the price of a new one (δ − 1)"),
            _change("running_cost_growth", "Real yearly growth of running cost with age (ρ − 1)"),
            Column("salvage_decline", "fraction", "Share of its value lost each year (1 − φ)", "", 0, 1, fuzzy=True),
        ),
        (("asset_class",),),
    ),
    InputTable(
        "curves",
        "Estimates in place of history, in today's money, used as given. The last row is the longest life.",
        (
            _CLASS,
            Column("age_years", "number", "The year of life: 1, 2, 3…", "age", 0, limits.AGE_YEARS, whole=True),
            _money("running_cost", "The cost of that year", "operating cost, maintenance cost", fuzzy=True),
            _money(
                "salvage_value",
                "The value at its end. A cost of disposal is negative",
                "salvage, resale value",
                fuzzy=True,
                signed=True,
            ),
            _money("revenue", "The income of that year", fuzzy=True),
        ),
        (("asset_class",), ("age_years",), ("running_cost",), ("salvage_value",)),
    ),
)

INPUTS: dict[str, InputTable] = {table.name: table for table in _TABLES}
