"""Dates as people write them. Day-or-month is decided for a column from all of its values."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Ints
from ..portfolio.arrow import distinct
from ..portfolio.timeline import Days
from .cells import NULL_WORDS, clean_text, is_text


class Precision(IntEnum):
    """What a date stands for. A month, quarter or year is held as a day in its middle."""

    DAY = 0
    MONTH = 1
    QUARTER = 2
    YEAR = 3
    FISCAL_YEAR = 4
    """Held in the year in which it ends."""


Reading: TypeAlias = tuple[dt.date, Precision]

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = (
    "jan january januar janv janvier ene enero", "feb february februar févr février febrero",
    "mar march mär märz mrz mars marzo", "apr april avr avril abr abril", "may mai mayo", "jun june juni juin junio",
    "jul july juli juil juillet julio", "aug august août ago agosto", "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre", "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre",
)  # fmt: skip
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_TIME = (
    r"(?i)(?:[T ]|, | at ) *[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)? ?(?:[ap]\.?m\.?)? ?(?:Z|UTC|GMT)? ?"
    r"(?:[+-][0-9]{1,2}(?::?[0-9]{2})?)? ?(?:[(\[]?(?:[a-z]{1,4}[tz]|msk|[a-z]+/[a-z_/]+|[a-z ]+ time)[)\]]?)?$"
)
# As Oracle writes it: 02.15.00.000000 PM.
_DOTTED_TIME = r" [0-9]{2}\.[0-9]{2}\.[0-9]{2}(?:[.,][0-9]+)?(?: [AP]M)?$"
# As in "Sat Jan 11 14:05:00 EST 2020".
_TIME_BEFORE_YEAR = r" [0-9]{1,2}:[0-9]{2}:[0-9]{2}(?: [A-Z]{2,5}| [+-][0-9]{4})?( [0-9]{4})$"
# The fraction of a serial number, and the end of 20240315093000.
_TIME_IN_DIGITS = r"^([0-9]{5})[.,][0-9]+$|^([0-9]{8})[0-9]{6}$"
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?,? ")
_NO_YEAR = "(0000|0001|1000|1753|1111|[2-9]999|4712|8888)"
#: What systems put where there is no date, in any spelling: zeros, a year out of all reach, or a calendar's first day.
_NO_DATE = re.compile(
    r"[-/. 0]*|-?infinity|(.*[^0-9])?" + _NO_YEAR + "|" + _NO_YEAR + r"([-/.][0-9]+[-/.][0-9]+|1231|0101)|"
    r"(0?1/0?0|0?0/0?1)/(19)?00|1900-01-00|2958465|unknown|unk"
)
_FIRST_DAYS = {dt.date(1899, 12, 30), dt.date(1899, 12, 31), dt.date(1900, 1, 1)}
_UNKNOWN_YEAR = (dt.date(1900, 7, 1), Precision.YEAR)
#: With this as the latest year, no year of two digits is 1900.
_ANY_LATEST_YEAR = 2099
#: From 30 December 1899 to 1 January 1904.
_DAYS_TO_1904 = 1462
_SERIAL_ZERO = dt.date(1899, 12, 30)
_EPOCH = dt.date(1970, 1, 1).toordinal()
#: Every block of a file names much the same days, so this many are read once: those of forty years.
_REMEMBERED_DAYS = 2**14


@lru_cache(_REMEMBERED_DAYS)
def read_date(text: str, latest_year: int) -> dict[str, Reading]:
    """Each way to read a cell, by order; under "" if there is only one. Empty if it is no date.

    A two-digit year is the last such year up to `latest_year`.
    """
    if len(text) == 10 and text[4] == text[7] == "-" and "1800" <= text < "2200":
        with suppress(ValueError):  # nearly all dates are written so, and need none of the patterns below
            return {"": (dt.date.fromisoformat(text), Precision.DAY)}
    text = _WEEKDAY.sub("", " ".join(text.lower().split()).lstrip("'"))

    def reading(
        year: str | int, month: str | int, day: str | int, precision: Precision = Precision.DAY
    ) -> Reading | None:
        number = int(year)
        if len(str(year)) == 2:
            number = latest_year - (latest_year - number) % 100
        try:
            return (dt.date(number, int(month), int(day)), precision) if 1800 <= number <= 2200 else None
        except ValueError:
            return None

    found: dict[str, Reading | None] = {}
    if match := re.fullmatch(r"([0-9]{4}|[0-9]{1,2})([-/. ]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{1,2})\.?", text):
        a, mark, b, c = match.groups()
        if len(a) == 4:
            found = {"": reading(a, b, c)}
        else:
            found = {"dmy": reading(c, b, a), "mdy": reading(c, a, b)} if len(c) > 1 else {}
            found |= {"ymd": reading(a, b, c)} if len(a) == 2 and len(c) < 4 else {}
            found |= {"dotted": found.get("dmy")} if mark == "." else {}
    elif match := re.fullmatch(r"([0-9]+)(?:[.,]([0-9]+))?", text):
        digits = match[1]
        if len(digits) == 4 and not (match[2] or "").strip("0"):
            found = {"": reading(digits, 7, 1, Precision.YEAR)}
        elif len(digits) == 5 and digits[0] != "0":
            day = _SERIAL_ZERO + dt.timedelta(int(digits))
            found = {"": reading(day.year, day.month, day.day)}
        elif len(digits) == 6 and digits[:2] in ("19", "20"):
            found = {"": reading(digits[:4], digits[4:], 15, Precision.MONTH)}
        elif len(digits) in (8, 14):
            found = {"": reading(digits[:4], digits[4:6], digits[6:8])}
    elif match := re.fullmatch(r"(fy ?'?)?([0-9]{4}|[0-9]{2})(?: ?[-/–] ?([0-9]{4}|[0-9]{2}))?", text):
        fiscal, first, second = match.groups()
        follows = second is not None and (int(first) + 1) % 100 == int(second) % 100
        start = reading(first, 7, 1)
        if start and fiscal and second is None:
            found = {"": (start[0], Precision.FISCAL_YEAR)}
        elif start and follows and (fiscal or len(first) == 4 or len(second or "") == 2):
            fiscal_year = reading(start[0].year + 1, 7, 1, Precision.FISCAL_YEAR)
            month = None if fiscal or len(first) == 2 else reading(first, second, 15, Precision.MONTH)
            found = {"": month, "fiscal": fiscal_year} if month else {"": fiscal_year}  # 2011-12 may be either
        elif second and len(first) != len(second):
            year, number = (first, second) if len(first) == 4 else (second, first)
            found = {"": reading(year, number, 15, Precision.MONTH)}
    elif match := re.fullmatch(r"([0-9]{4}) ?[-/m]m?([0-9]{1,2})|([0-9]{1,2})[/.]([0-9]{4})", text):
        found = {"": reading(match[1] or match[4], match[2] or match[3], 15, Precision.MONTH)}
    elif match := re.fullmatch(r"([0-9]{4})[- ]?q([1-4])|q([1-4])[- /]?([0-9]{4})", text):
        found = {"": reading(match[1] or match[4], 3 * int(match[2] or match[3]) - 1, 15, Precision.QUARTER)}
    elif match := re.fullmatch(r"([0-9]{4})年([0-9]{1,2})月([0-9]{1,2})日", text):
        found = {"": reading(*match.groups())}  # type: ignore[arg-type]
    elif len(text) < 40:
        words = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b| of | de ", " ", text))
        numbers = [word for word in words if re.fullmatch(r"[0-9]{1,2}|[0-9]{4}", word)]
        months = [MONTHS[word] for word in words if word in MONTHS]
        if len(months) == 1 and len(numbers) == len(words) - 1 == 2:
            day_text, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            found = {"": reading(year, months[0], day_text)}
        elif len(months) == 1 and len(numbers) == len(words) - 1 == 1 and (len(numbers[0]) == 4 or words[0] in MONTHS):
            found = {"": reading(numbers[0], months[0], 15, Precision.MONTH)}
    return {order: value for order, value in found.items() if value}


@dataclass(frozen=True)
class Dates:
    cells: list[str]
    """The distinct cells, without their time of day."""
    readings: list[dict[str, Reading]]
    position: Ints

    @cached_property
    def loose(self) -> list[dict[str, Reading]]:
        """The readings of the cells that depend on the order."""
        return [found for found in self.readings if found and "" not in found]

    def orders(self) -> list[str]:
        """The orders that read the column best. Several mean that it does not tell; none, that it mixes them."""
        loose = self.loose
        # A two-digit year that lands before 1940 is more likely a day.
        fits = {o: sum(o in found and found[o][0].year >= 1940 for found in loose) for o in ORDERS}
        if not any(fits.values()):
            fits = {o: sum(o in found for found in loose) for o in ORDERS}
        best = [order for order in ORDERS if fits[order] == max(fits.values())]
        written = zip(self.cells, self.readings, strict=True) if loose else ()
        if len(best) > 1 and not any("-" in cell for cell, found in written if "ymd" in found):
            best = [order for order in best if order != "ymd"]
        if "dmy" in best and loose and all("dotted" in found for found in loose):
            return ["dmy"]
        # A series by the month has the first of each, and not the first days of January year after year.
        for order in best if len(best) > 1 else ():
            days = [found[order][0] for found in loose if order in found]
            if (
                all(day.day == 1 for day in days)
                and len({day.month for day in days}) >= 4
                and len({day.year for day in days}) > 1
            ):
                return [order]
        others = sum(best[0] not in found and not {"dmy", "mdy"}.isdisjoint(found) for found in loose)
        if others > max(1, 0.01 * len(loose)) or (others and len(loose) < 20):
            return []
        return best

    def doubtful(self, orders: list[str]) -> int | None:
        """The first row that `orders` read differently."""
        if not self.loose:
            return None
        differs = np.array([len({found[o] for o in orders if o in found}) > 1 for found in self.readings], dtype=bool)
        return int(differs[self.position].argmax()) if differs.any() else None

    def half_converted(self) -> bool:
        """A spreadsheet set to the other order turns each date that it can, wrongly, and leaves the rest as text."""
        if len(self.loose) < 2 or any({"dmy", "mdy"} <= found.keys() for found in self.loose):
            return False
        turned = [found[""][0].day for found in self.readings if "" in found and found[""][1] == Precision.DAY]
        return len(turned) >= 4 and max(turned) <= 12

    def are_fiscal(self, as_years: bool) -> bool:
        """Whether a cell such as 2011-12 is a fiscal year, and no month."""
        plain = {found[""][1] for found in self.readings if "" in found and "fiscal" not in found}
        return Precision.FISCAL_YEAR in plain or (as_years and Precision.MONTH not in plain)

    def undated(self) -> tuple[Bools, Bools]:
        """The rows that have no date in any order, and those of them whose cell is not blank."""
        if all(self.readings):
            return np.zeros(len(self.position), dtype=bool), np.zeros(len(self.position), dtype=bool)
        undated = np.array([not found for found in self.readings], dtype=bool)
        return undated[self.position], self._unreadable(undated)

    def read(self, order: str, are_fiscal: bool) -> tuple[Days, Ints, Bools]:
        """Each row's day and precision, and whether its cell is unreadable."""
        chosen = [(are_fiscal and found.get("fiscal")) or found.get("") or found.get(order) for found in self.readings]
        ordinal = np.array([value[0].toordinal() if value else 0 for value in chosen], dtype=np.int64)
        days = (ordinal - _EPOCH).astype("datetime64[D]").astype("datetime64[s]")
        days[ordinal == 0] = np.datetime64("NaT", "s")
        precision = np.array([value[1] if value else 0 for value in chosen], dtype=np.int8)
        return days.take(self.position), precision.take(self.position), self._unreadable(ordinal == 0)

    def _unreadable(self, undated: Bools) -> Bools:
        unreadable = undated.copy()
        unreadable[undated] = [not _stands_for_none(self.cells[at]) for at in np.flatnonzero(undated)]
        return unreadable.take(self.position) if unreadable.any() else np.zeros(len(self.position), dtype=bool)


@lru_cache(_REMEMBERED_DAYS)
def _stands_for_none(cell: str) -> bool:
    if readings := read_date(cell, _ANY_LATEST_YEAR).values():
        return any(reading[0] in _FIRST_DAYS or reading == _UNKNOWN_YEAR for reading in readings)
    return cell.lower() in NULL_WORDS or _NO_DATE.fullmatch(cell.lower()) is not None


def scan_dates(column: pa.ChunkedArray, latest_year: int, days_from_1904: bool = False) -> Dates:
    if pa.types.is_timestamp(column.type):
        column = (pc.local_timestamp(column) if column.type.tz else column).cast(pa.date32(), safe=False)
    elif not is_text(column):
        column = clean_text(column)
    cells, position = distinct(pc.fill_null(column, "" if is_text(column) else dt.date(9999, 12, 31)))
    text = pc.replace_substring_regex(clean_text(pa.chunked_array([cells])), _TIME, "")
    text = pc.replace_substring_regex(text, f"{_TIME_BEFORE_YEAR}|{_DOTTED_TIME}", r"\1")
    cells, among = distinct(pc.replace_substring_regex(text, _TIME_IN_DIGITS, r"\1\2"))
    texts: list[str] = cells.to_pylist()
    if days_from_1904:
        texts = [str(int(cell) + _DAYS_TO_1904) if re.fullmatch("[1-8][0-9]{4}", cell) else cell for cell in texts]
    readings = [{} if _stands_for_none(cell) else read_date(cell, latest_year) for cell in texts]
    return Dates(texts, readings, position if len(among) == len(texts) else among[position])
