"""Headers that name a year, a quarter or a month: "2024", "Cost FY24", "Jan 2020", "2025 YTD"."""

import re
from dataclasses import dataclass
from functools import lru_cache

from .cells import NATIVE
from .dates import MONTHS, Precision, read_date

_YEAR = r"(?:19|20)[0-9]{2}"
_MONTH = rf"(?<![a-z])(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![a-z])"
_PERIOD = re.compile(
    rf"(?<![0-9])(?:{_YEAR}-[0-9]{{2}}-[0-9]{{2}}|[0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.](?:{_YEAR}|[0-9]{{2}})|"
    rf"{_MONTH}[-. /']*(?:{_YEAR}|[0-9]{{2}})|{_YEAR}[-. /]*{_MONTH}|q[1-4][- /]?{_YEAR}|{_YEAR}[- ]?q[1-4]|"
    rf"[0-9]{{1,2}}[/.]{_YEAR}|(?:fy[- ]?'?)?{_YEAR}(?:[-/–m]?(?:{_YEAR}|[0-9]{{2}}))?|"
    r"fy[- ]?'?[0-9]{2}(?:[-/]?[0-9]{2})?|^[0-9]{2}[-/][0-9]{2}$)(?![0-9])"
)
#: No header names a later year. A number such as 2060 is an amount.
_LATEST_YEAR = 2055


@dataclass(frozen=True)
class Period:
    label: str
    """As the reader of dates takes it."""
    year: int
    precision: Precision
    rest: str
    """The header without it."""


@lru_cache(2**12)
def period_of(header: str) -> Period | None:
    text = header[:200].replace(NATIVE, "").strip().lower().replace("_", "-")
    if not (match := _PERIOD.search(text)):
        return None
    label = re.sub(r"^fy[- ]?'?", "fy", match[0])
    # Two years run together: 201920 and FY1920 are 2019/20.
    label = re.sub(rf"^((?:fy)?{_YEAR})([0-9]+)$|^(fy(?!19[5-9]|20[0-9])[0-9]{{2}})([0-9]{{2}})$", r"\1\3-\2\4", label)
    readings = read_date(label, _LATEST_YEAR)
    if not readings:
        return None
    day, precision = readings.get("fiscal") or next(iter(readings.values()))
    rest = f"{text[: match.start()]} {text[match.end() :]}".strip()
    return Period(label, day.year, precision, rest) if day.year <= _LATEST_YEAR else None
