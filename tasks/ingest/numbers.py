"""Numbers as people write them. The decimal mark is decided for a column from all of its values."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.arrow import distinct, flags
from ..portfolio.wording import blank_as_null
from .cells import NATIVE, SPACES, as_text, is_blank

_CURRENCY = (
    r"(?:(?:US|CA|AU|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺]|USD|EUR|GBP|CAD|AUD|NZD|CHF|JPY|INR|SEK|NOK|DKK|PLN|ZAR|kr\.?|zł|Kč|"
    r"Fr\.|Rs\.?)"
)
_SHAPE = (
    rf"^(?P<open>\()? ?(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? *(?P<inner>[-+(])? ?"
    r"(?P<body>[0-9][0-9.,' ]*?|[.,][0-9]+|-)(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<percent>%)?"
    rf"(?P<shut>\))? ?(?P<after>{_CURRENCY})? ?(?P<close>\))?(?P<minus>-|CR)?$"
)
_SAME_CURRENCY = {"US$": "$", "USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}


def _written_with(mark: str, thousands: str) -> str:
    groups = "|".join(rf"[1-9][0-9]{{0,2}}(?:[{t}][0-9]{{3}})+" for t in (thousands, " ", "'"))
    indian = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    return rf"^(?:[0-9]*|{groups}|{indian})(?:[{mark}][0-9]*)?$"


_WRITTEN_WITH = {".": _written_with(".", ","), ",": _written_with(",", ".")}


@dataclass(frozen=True)
class Numbers:
    """A column's values under either decimal mark, with what its cells tell of the mark."""

    by_mark: dict[str, Floats]
    """For each distinct cell; NaN where it is blank or cannot be read so."""
    blank: Bools
    position: Ints | None
    """Of each row among the distinct cells; none if there is a value per row."""
    evidence: dict[str, int]
    """How many distinct cells can be read with one mark alone."""
    doubtful: int | None = None
    """The first row that reads differently under each mark."""
    doubtful_mark: str = ""
    currencies: frozenset[str] = frozenset()
    percent: Bools | None = None

    def read(self, mark: str, percent_sign_means: float) -> tuple[Floats, Bools]:
        """Each row's value, and whether its cell is unreadable. NaN for `percent_sign_means` forbids "%"."""
        values = self.by_mark[mark]
        if self.percent is not None:
            values = np.where(self.percent, values * percent_sign_means, values)
        unreadable = np.isnan(values) & ~self.blank
        return (values, unreadable) if self.position is None else (values[self.position], unreadable[self.position])


def scan_numbers(column: pa.ChunkedArray, mark: str | None = None) -> Numbers:
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return _plain(column.cast(pa.float64(), safe=False), 0)
    text = as_text(column)
    # The usual export casts at once. Its first rows must show that the point is no thousands mark.
    sure = any(re.search(r"\.([0-9]{1,2}|[0-9]{4,})$", cell) for cell in text[:2000].to_pylist())
    if mark != "," and (sure or not pc.any(pc.match_substring(text, ".")).as_py()):
        with suppress(pa.ArrowInvalid):
            return _plain(text.cast(pa.float64()), int(sure))
        with suppress(pa.ArrowInvalid):
            return _plain(blank_as_null(text).cast(pa.float64()), int(sure))
    return _scan_text(*distinct(text))


def _plain(numbers: pa.ChunkedArray, evidence: int) -> Numbers:
    values = numbers.to_numpy()
    blank = np.isnan(values)
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)
    return Numbers({".": values, ",": values}, blank, None, {".": evidence, ",": 0})


def _scan_text(cells: pa.Array, position: Ints) -> Numbers:
    native = flags(pc.ends_with(cells, NATIVE))
    text = pc.utf8_trim(cells, SPACES + NATIVE)
    blank = is_blank(text)
    if (wide := pc.match_substring_regex(text, "^[！-～￥]+$")).true_count:  # as East Asian keyboards type digits
        text = pc.if_else(wide, pc.utf8_normalize(text, "NFKC"), text)
    for pattern, plain in ((f"[{SPACES}]+", " "), ("[−–]", "-"), ("[’ʼ]", "'"), (r"""^'|^="|"$""", "")):
        text = pc.replace_substring_regex(text, pattern, plain)
    parts = pc.extract_regex(text, _SHAPE)

    def part(name: str) -> pa.Array:
        return pc.fill_null(pc.struct_field(parts, name), "")

    def has(name: str, what: str | None = None) -> Ints:
        return flags(pc.not_equal(part(name), "") if what is None else pc.equal(part(name), what)).astype(int)

    opened, closed = has("open") + has("inner", "("), has("shut") + has("close")
    minus = opened + has("sign", "-") + has("inner", "-") + has("minus")
    currency = has("before") + has("after")
    dash = has("body", "-") == 1  # an accountant's zero, as in "$ -"
    shaped = flags(parts.is_valid()) & (opened == closed) & (minus <= 1) & ~blank & (~dash | (currency > 0))
    body = pc.utf8_trim(pc.if_else(dash, "0", part("body")), " ")
    by_mark = {}
    for mark, pattern in _WRITTEN_WITH.items():
        fits = shaped & flags(pc.match_substring_regex(body, pattern))
        digits = pc.replace_substring(pc.replace_substring_regex(body, f"[^0-9{mark}]", ""), mark, ".")
        values = pc.if_else(fits, pc.binary_join_element_wise(digits, part("exponent"), ""), None).cast(pa.float64())
        signed = values.to_numpy(zero_copy_only=False) * np.where(minus > 0, -1, 1)
        by_mark[mark] = np.where(np.isinf(signed), np.nan, signed)
    by_mark[","] = np.where(native, by_mark["."], by_mark[","])
    point, comma = ~np.isnan(by_mark["."]), ~np.isnan(by_mark[","])
    doubtful = point & comma & (by_mark["."] != by_mark[","])
    first = int(doubtful[position].argmax()) if doubtful.any() else None
    signs = set(pc.unique(pa.concat_arrays([part("before"), part("after")])).to_pylist()) - {""}
    return Numbers(
        by_mark,
        blank,
        position,
        {".": int(np.sum(point & ~comma)), ",": int(np.sum(comma & ~point))},
        first,
        "".join(mark for mark in ".," if flags(pc.match_substring(body, mark))[doubtful].any()),
        frozenset(_SAME_CURRENCY.get(sign, sign) for sign in signs),
        has("percent") == 1,
    )


def choose_mark(column: Numbers, others: list[Numbers], is_amount: bool, separator: str | None) -> str | None:
    """The column's decimal mark, or nothing if its file does not settle it."""
    points, commas = column.evidence["."], column.evidence[","]
    if column.doubtful is None or bool(points) != bool(commas):
        return "," if commas > points else "."
    if points and commas:  # a stray typo does not put a long column in doubt
        return None if min(points, commas) > 0.01 * max(points, commas) else "," if commas > points else "."
    elsewhere = {mark for other in others for mark, count in other.evidence.items() if count}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    if not is_amount and len(column.doubtful_mark) == 1:  # ages and rates do not run to thousands
        return column.doubtful_mark
    if column.doubtful_mark == "," and (separator == "," or column.currencies & {"$", "£"}):
        return "."
    return None
