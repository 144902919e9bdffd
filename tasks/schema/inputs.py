"""The input tables."""

from dataclasses import dataclass, replace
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
    is_extra: bool = False
    """It stays the user's own column too, and a cell that cannot be used costs its row nothing but a warning."""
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


def _extra(name: str, meaning: str, aliases: str = "", *, score: bool = False) -> Column:
    least, most = (1, 5) if score else (0, limits.MONEY)
    return Column(name, "number" if score else "amount", meaning, aliases, least, most, is_extra=True)


def _figure(name: str, meaning: str, most: float = limits.MONEY, kind: Kind = "number", least: float = 0) -> Column:
    return Column(name, kind, meaning, "", least, most, fuzzy=True)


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
            _extra(
                "meter",
                "Its meter's reading at `as_of`. Default: from `usage`",
                "odometer, current meter, current odometer, current miles, current hours, cumulative miles, hours now",
            ),
            _extra("condition", "For points: 1 to 5, where 5 is poor", "condition score", score=True),
            _extra("service", "For points: 1 to 5, from an office car to a patrol car", "service score", score=True),
            _extra("downtime_cost", "Of an hour out of service, in place of its class's"),
            _extra("failure_cost", "In place of its class's"),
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
            _extra("downtime_hours", "Hours out of service. A blank is none", "downtime, hours down, down hours"),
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
            _extra("fuel", "Fuel or energy used", "fuel used, gallons, litres, liters, kwh"),
        ),
        (("asset_id",), ("date", "year"), ("usage", "meter", "fuel")),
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
            _figure("value_loss_rate", "The same, but only for a class with no sales", 1, "fraction"),
            _figure("broken_value_share", "Share of its value that it fetches unrepaired. Default: all", 1, "fraction"),
            _figure("downtime_cost", "Of an hour out of service", kind="amount"),
            _figure("fuel_price", "Of a unit of fuel or energy"),
            _figure("fuel_per_use", "Units of fuel for a unit of use, where `usage` has no `fuel`"),
            _figure("co2_per_fuel", "Kilograms for a unit of fuel"),
            _figure("lead_time_months", "From order to delivery", 120),
            _figure("min_yearly_use", "An asset that is used less is one to pool or sell", kind="amount"),
            _figure(
                "rule_age_years",
                "The owner's rule. Default: the age at which its retired assets went",
                limits.AGE_YEARS,
                least=1,
            ),
            _figure("rule_meter", "The reading at which the owner's rule replaces it", kind="amount", least=1),
            Column("rule_join", "text", "`or` takes the earlier of the two, and `and` the later. Default: `or`"),
            _figure("meter_per_point", "In place of `points.meter_per_point`", kind="amount", least=1),
            Column("depreciation", "text", "In place of `tax.depreciation`"),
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
            _figure("downtime_hours", "Hours out of service in that year", kind="amount"),
            _figure("fuel", "Fuel or energy used in that year", kind="amount"),
            Column(
                "option",
                "text",
                "The option whose curve it is, from its first year with you. Blank for the class's own",
            ),
        ),
        (("asset_class",), ("age_years",), ("running_cost",), ("salvage_value",)),
    ),
    InputTable(
        "options",
        "What else could follow an asset, in today's money. What is blank is the class's.",
        (
            replace(_CLASS, aliases="class, class name"),
            Column("option", "text", "Its name", "name, option name"),
            Column("kind", "text", "`buy`, `lease` or `rebuild`. Default: `buy`"),
            _money("price", "Of one to buy, or of the rebuild"),
            _money("one_off_cost", "Paid with each, and not resold: a charger. A grant is negative", signed=True),
            Column("age_years", "number", "Of a used one", "", 0, limits.AGE_YEARS, whole=True),
            _money("rent", "For a year. It stays the same in money of the day through the term"),
            Column(
                "term_years", "number", "Of a lease. Default: the cheapest", "term", 1, limits.AGE_YEARS, whole=True
            ),
            Column("rent_timing", "text", "`start` or `end` of each year. Default: `start`"),
            Column(
                "years_gained",
                "number",
                "The years of age that a rebuild takes off",
                "",
                0,
                limits.AGE_YEARS,
                whole=True,
            ),
            Column("running_cost_factor", "number", "Its upkeep over the class's at the same age", "", 0, 10),
            Column("salvage_factor", "number", "Its resale curve over the class's", "", 0, 10),
            Column("fuel_per_use", "number", "Units of its fuel or energy for a unit of use", "", 0, limits.MONEY),
            Column("fuel_price", "number", "Of a unit of that", "", 0, limits.MONEY),
            Column("co2_per_fuel", "number", "Kilograms for a unit of that", "", 0, limits.MONEY),
            Column("available_from", "date", "The year, or the day, from which it can be had"),
        ),
        (("asset_class",), ("option",)),
    ),
    InputTable(
        "commitments",
        "What is decided already, with one row for an asset at most.",
        (
            _ID,
            Column("kind", "text", "`ordered`, `not_before`, or `retire`: it goes and is not replaced", "commitment"),
            Column("year", "date", "The budget year, or a day in it. Default: the first", "budget year, fiscal year"),
            _money("price", "Of the order, or of a retired asset's sale, in money of the day. Default: ours"),
            Column("reason", "text", "Why. It is passed on to the results"),
        ),
        (("asset_id",), ("kind",)),
    ),
    InputTable(
        "last_plan",
        "The plan to hold to, such as an earlier run's `recommendations.parquet`.",
        (
            _ID,
            Column(
                "planned_year",
                "number",
                "Blank if that plan does not replace it",
                "plan year",
                1900,
                2400,
                whole=True,
                may_be_blank=True,
            ),
        ),
        (("asset_id",), ("planned_year",)),
    ),
)

INPUTS: dict[str, InputTable] = {table.name: table for table in _TABLES}
#: The inputs that hold what is decided. They may be empty, and are never recognised by their headers alone.
DECIDED = ("commitments", "last_plan")
