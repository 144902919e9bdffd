"""What a study file may say."""

import codecs
import datetime as dt
import re
from typing import Annotated, Any, Literal, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, field_validator, model_validator

from ...solvers.tax import Scheme
from . import limits
from .fuzzy_text import Figure, looks_fuzzy, parse_figure

Severity: TypeAlias = Literal["error", "warning", "off"]
Scalar: TypeAlias = str | bool | int | float | dt.date


def _fraction(value: Any) -> float:
    if isinstance(value, str):
        try:
            value = float(value.strip().removesuffix("%")) / (100 if value.strip().endswith("%") else 1)
        except ValueError:
            raise ValueError("write a fraction such as 0.07") from None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e6:
        raise ValueError("write a fraction such as 0.07")
    if abs(value) >= 1:
        raise ValueError(f"this is a fraction, not a percentage: did you mean {value / 100:g}?")
    if value <= -0.5:
        raise ValueError("it must be above -0.5")
    return float(value)


def _share(value: Any) -> Any:
    return 1.0 if value == 1 and not isinstance(value, bool) else _fraction(value)


def _uncertain_rate(value: Any) -> Figure:
    if isinstance(value, list):
        value = f"({', '.join(map(str, value))})"
    if not (isinstance(value, str) and looks_fuzzy(value.strip())):
        return Figure.crisp(_fraction(value))
    figure = parse_figure(value)
    if figure.upper != figure.lower:
        raise ValueError("a rate may be a triangle or a trapezoid, not a type-2 number")
    for point in figure.upper:
        _fraction(point)
    return figure


def _day(value: Any) -> dt.date:
    if isinstance(value, dt.datetime):
        value = value.date()
    try:
        day = value if isinstance(value, dt.date) else dt.date.fromisoformat(value.strip())
    except (ValueError, AttributeError):
        raise ValueError("write the date as year-month-day, such as 2025-12-31") from None
    if not 1900 <= day.year <= 2200:
        raise ValueError("the year must lie between 1900 and 2200")
    return day


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _names(value: Any) -> Any:
    """A sheet is often named by a year, which is easily written without quotes."""
    if isinstance(value, list):
        return [_names(item) for item in value] or None
    return str(value) if type(value) is int else value


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number")
    return value


def _budget(value: Any) -> list[float]:
    figures = value if isinstance(value, list) else [value]
    if not figures or not all(type(figure) in (int, float) and 0 <= figure <= limits.MONEY for figure in figures):
        raise ValueError("write an amount such as 2_000_000, or a list with one for each plan year")
    return [float(figure) for figure in figures]


def _budgets(value: Any) -> list[float] | dict[str, list[float]]:
    if not isinstance(value, dict) or not value:
        return _budget(value)
    budgets = {}
    for department, own in value.items():
        try:
            budgets[department] = _budget(own)
        except ValueError as error:
            raise ValueError(f"for {department}, {error}") from None
    return budgets


#: One for all, or one for each department.
Budget: TypeAlias = Annotated[list[float] | dict[str, list[float]], PlainValidator(_budgets)]
Fraction: TypeAlias = Annotated[float, BeforeValidator(_fraction)]
Share: TypeAlias = Annotated[float, Field(ge=0, le=1), BeforeValidator(_share)]
Day: TypeAlias = Annotated[dt.date, BeforeValidator(_day)]
Count: TypeAlias = Annotated[int, BeforeValidator(_no_flag)]
_Word = BeforeValidator(_lower)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class StudySection(Section):
    as_of: Day = Field(default_factory=dt.date.today)
    discount_rate: Annotated[Figure, PlainValidator(_uncertain_rate)] = Figure.crisp(0.07)
    future_inflation: Fraction | None = None
    horizon_years: Count = Field(default=10, ge=1, le=limits.HORIZON_YEARS)
    max_age_years: Count = Field(default=30, ge=1, le=limits.AGE_YEARS)
    cost_timing: Annotated[Literal["start", "middle", "end"], _Word] = "middle"
    window_tolerance: Share = 0.02
    carbon_price: float = Field(default=0.0, ge=0, le=limits.MONEY)
    seed: Count = Field(default=0, ge=0, lt=2**32)
    budget_year_start_month: Count | None = Field(default=None, ge=1, le=12)
    currency: str = Field(default="", max_length=12, pattern=r"^[^\x00-\x1f\x7f]*$")

    @property
    def first_plan_year(self) -> int:
        """The budget year in which most of the year after `as_of` lies: that of its middle day."""
        half_a_year = dt.timedelta(183)
        return self.budget_year_of(self.as_of + half_a_year)

    def budget_year_of(self, day: dt.date) -> int:
        """One that spans two calendar years is named for the second."""
        return day.year + (1 < (self.budget_year_start_month or 1) <= day.month)

    def budget_year_start(self, year: int) -> dt.date:
        month = self.budget_year_start_month or 1
        return dt.date(year - (month > 1), month, 1)

    @property
    def plan_start(self) -> dt.date:
        """With no budget year, plan years run from `as_of`."""
        return self.budget_year_start(self.first_plan_year) if self.budget_year_start_month else self.as_of


class Source(Section):
    path: str | Annotated[list[str], Field(min_length=1)] | None = None
    url: str | None = None
    query: str | None = None
    password_env: str | None = None
    password_secret: str | None = None
    columns: dict[str, str | list[str]] = {}
    constants: dict[str, Scalar] = {}
    where: dict[str, Scalar | list[Scalar]] = {}
    ignore: list[str] = []
    fill_down: list[str] = []
    convert: dict[str, dict[str, float]] = {}
    id_prefixes: list[str] = []
    sheet: Annotated[str | list[str] | None, BeforeValidator(_names)] = None
    member: str | None = None
    header_row: Count | None = Field(default=None, ge=1)
    encoding: str | None = None
    separator: str | None = Field(default=None, pattern=r"^[\t !#-/:-@\[-`{-~]$")
    decimal: Literal[".", ","] | None = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, _Word] = None
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            return name if re.fullmatch(r"[-+](0[0-9]|1[0-4]):[0-5][0-9]", name) else ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError('no such time zone: try "Europe/Berlin", "America/Chicago" or "+01:00"') from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError('no such encoding: try "utf-8", "cp1252", "cp1250" or "shift_jis"') from None
        return name

    @model_validator(mode="after")
    def _one_origin(self) -> "Source":
        if (self.path is None) == (self.url is None) or (self.url is None) != (self.query is None):
            raise ValueError("give either `path`, or `url` with `query`")
        return self


class RegisterSource(Source):
    price_from: Annotated[Literal["first", "last"], _Word] = "first"


class HistorySource(Source):
    fiscal_year_start_month: Count | None = Field(default=None, ge=1, le=12)
    covers_from: Day | None = None
    covers_to: Day | None = None

    @model_validator(mode="after")
    def _in_order(self) -> "HistorySource":
        if self.covers_from and self.covers_to and self.covers_from > self.covers_to:
            raise ValueError("`covers_from` is later than `covers_to`")
        return self


class MaintenanceSource(HistorySource):
    exclude_categories: list[str] = []
    rebuild_categories: list[str] | None = None
    missing_years: Annotated[Literal["zero", "unknown"] | None, _Word] = None


class InflationSource(Source):
    unit: Annotated[Literal["index", "rate", "percent"] | None, _Word] = None
    change_over: Annotated[Literal["year", "period"] | None, _Word] = None
    series: str | None = None


class Inputs(Section):
    assets: RegisterSource
    maintenance: MaintenanceSource | None = None
    usage: HistorySource | None = None
    salvage: Source | None = None
    inflation: InflationSource | None = None
    lifetimes: Source | None = None
    classes: Source | None = None
    curves: Source | None = None
    options: Source | None = None
    commitments: Source | None = None
    last_plan: Source | None = None

    @model_validator(mode="after")
    def _has_costs(self) -> "Inputs":
        if self.maintenance is None and self.curves is None:
            raise ValueError("add [inputs.maintenance] (a cost history) or [inputs.curves] (estimates)")
        return self

    def given(self) -> dict[str, Source]:
        return {name: source for name, source in self if source is not None}


class Expectation(Section):
    table: str
    type: str
    kwargs: dict[str, Any] = {}
    severity: Annotated[Literal["error", "warning"], _Word] = "error"


class GateSection(Section):
    max_rejected_share: Share = 0.05
    rules: dict[str, Annotated[Severity, _Word]] = {}
    expectations: list[Expectation] = []


class FitSection(Section):
    inflation_forecast: Annotated[Literal["fade", "trend"], _Word] = "fade"
    forms: Annotated[Literal["best", "paper"], _Word] = "best"


class ModelsSection(Section):
    fuzzy_age_method: Annotated[Literal["exact", "spsa"], _Word] = "exact"


class TaxSection(Section):
    rate: Annotated[float, Field(ge=0), BeforeValidator(_fraction)]
    depreciation: str | None = None
    first_year_share: Share = 0.0
    delay_years: float = Field(default=0.0, ge=0, le=5)

    @field_validator("depreciation")
    @classmethod
    def _known_scheme(cls, text: str) -> str:
        Scheme.of(text)
        return text


class PointsSection(Section):
    meter_per_point: float = Field(default=10_000.0, gt=0)
    hours_a_year: float = Field(default=8760.0, gt=0, le=8784)
    downtime_per_point: Annotated[float, Field(gt=0), BeforeValidator(_fraction)] = 0.01
    bands: list[Count] = Field(default=[18, 23, 28], min_length=3, max_length=3)

    @field_validator("bands")
    @classmethod
    def _rising(cls, bands: list[int]) -> list[int]:
        if sorted(bands) != bands:
            raise ValueError("give the points from which an asset is good, qualifies, and is urgent, in that order")
        return bands


class BudgetSection(Section):
    annual: Budget | None = None
    by: str | None = None
    carry_over: bool = False
    add_proceeds: bool = False
    pinned: dict[str, Count] = {}
    move_threshold: Share = 0.02


class FundSection(Section):
    opening_balance: Annotated[float, BeforeValidator(_no_flag)] = Field(default=0.0, ge=-limits.MONEY, le=limits.MONEY)
    interest: Fraction = 0.0


class Scenario(Section):
    discount_rate: Fraction | None = None
    future_inflation: Fraction | None = None
    price_change: Fraction = 0.0
    annual_budget: Budget | None = None


class OutputSection(Section):
    url: str | None = None
    password_env: str | None = None
    password_secret: str | None = None
    database_schema: str | None = Field(default=None, min_length=1, max_length=63)
    asset_curves: bool = False
    workbook: bool = False
    keep_runs: Count | None = Field(default=None, ge=1)


class RunSection(Section):
    workers: Count | None = Field(default=None, ge=1, le=256)
    processes: bool = False
    dask_scheduler: str | None = None
    partition_size: Count = Field(default=5000, ge=1)


class Settings(Section):
    study: StudySection = Field(default_factory=StudySection)
    inputs: Inputs
    gate: GateSection = GateSection()
    fit: FitSection = FitSection()
    models: ModelsSection = ModelsSection()
    tax: TaxSection | None = None
    points: PointsSection = PointsSection()
    budget: BudgetSection = BudgetSection()
    fund: FundSection | None = None
    scenarios: dict[str, Scenario] = {}
    output: OutputSection = OutputSection()
    run: RunSection = RunSection()
