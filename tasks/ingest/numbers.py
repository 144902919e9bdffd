"""Numbers as people write them. The decimal mark is decided for a column from all of its values."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.arrow import distinct, flags
from ..portfolio.wording import blank_as_null
from ..schema.vocabulary import CURRENCY_CODES, SAME_CURRENCY
from .cells import NATIVE, SPACES, as_text, is_blank

_CURRENCY = (
    r"(?:(?:US|CA|AU|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺]|USD|EUR|GBP|CAD|AUD|NZD|CHF|JPY|INR|SEK|NOK|DKK|PLN|ZAR|kr\.?|zł|Kč|"
    r"Fr\.|Rs\.?)"
)
#: Any other sign or unit, such as "Ft" or "km". It counts only if it is the whole column's. Not so "k" for thousands.
_WORD = r"(?:\pL{1,4}[./]?\p{Sc}?|\p{Sc})"
_CODES = "|".join(CURRENCY_CODES)
_NO_UNIT = r"(?i)^(?:[kmbt](?:\p{Sc}|eur|usd|gbp|chf|sek|kr)?|mn|mm|bn|mio|mln|mil|mill|mrd|tsd|tys|lakh|dr|to|e)\.?$"
#: "480,-" and "480/-" have no cents, and "480 DR" is a debit. None is negative.
_NO_CENTS = r"([0-9])(?:[.,/]--?| ?(?:DR|Dr))( .{1,4})?$"
_TIDIED = ((f"[{SPACES}]+", " "), ("[−–]", "-"), ("[’ʼ]", "'"), (r"""^'|^="|"$""", ""), (_NO_CENTS, r"\1\2"))
_SHAPE = (
    rf"^(?P<open>\()? ?(?P<sign>[-+])? ?"
    rf"(?:(?P<before>{_CURRENCY})|(?P<word_before>{_WORD} |\p{{Sc}}|R[Mp]?|S/|{_CODES}))? *"
    r"(?P<inner>[-+(])? ?"
    r"(?P<body>[0-9][0-9.,' ]*?|[.,][0-9]+|-)(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<percent>%)?"
    rf"(?P<shut>\))? ?(?:(?P<after>{_CURRENCY})|(?P<credit>CR)|(?P<word_after>{_WORD}))? ?"
    r"(?P<close>\))?(?P<minus>-|CR)?$"
)


def _written_with(mark: str, thousands: str) -> str:
    groups = "|".join(rf"[1-9][0-9]{{0,2}}(?:[{t}][0-9]{{3}})+" for t in (thousands, " ", "'"))
    indian = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    return rf"^(?:[0-9]*|{groups}|{indian})(?:[{mark}][0-9]*)?$"


_WRITTEN_WITH = {".": _written_with(".", ","), ",": _written_with(",", ".")}
# The shapes of nearly all cells of a long export. They are read without `_SHAPE`, which takes ten times as long.
_PLAIN = r"^-?[0-9]+(?:\.[0-9]+)?$"
_SIGNS = "$€£"
_WITH_CENTS = {
    mark: rf"^[{_SIGNS}]?-?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}][0-9]{{3}})+)[{mark}][0-9]{{1,2}}(?: €)?$"
    for mark, thousands in (".,", ",.")
}
_PLAIN_THOUSANDS = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}(?:[eE][-+]?[0-9]+)?$"
#: Up to this share of cells with the other mark are typos, and put no column in doubt.
_TYPO_SHARE = 0.01


@dataclass(frozen=True)
class Evidence:
    """What some cells tell of their column's decimal mark. That of two blocks adds up."""

    points: int = 0
    commas: int = 0
    """How many cells can be read with that mark alone."""
    doubtful_marks: frozenset[str] = frozenset()
    """The marks in the cells that read differently under each."""
    currencies: frozenset[str] = frozenset()
    is_plain: bool = True
    """Every cell is empty, or written as a program writes a number."""
    words: Counter[str] = field(default_factory=Counter)
    """How many cells have each other sign or unit,"""
    filled: int = 0
    """of so many that are neither blank nor zero."""

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(
            self.points + other.points,
            self.commas + other.commas,
            self.doubtful_marks | other.doubtful_marks,
            self.currencies | other.currencies,
            self.is_plain and other.is_plain,
            self.words + other.words,
            self.filled + other.filled,
        )

    @property
    def shared_word(self) -> str:
        """The sign or unit that most cells have, if any."""
        return next((word for word, count in self.words.items() if 2 * count > self.filled), "")

    @property
    def likelier(self) -> str:
        return "," if self.commas > self.points else "."


@dataclass(frozen=True)
class Numbers:
    """Each row's value under either decimal mark."""

    by_mark: Mapping[str, Floats]
    """NaN where the cell is blank or cannot be read so."""
    blank: Bools
    evidence: Evidence
    percent: Bools | None = None
    words: pa.Array | None = None
    """Each row's other sign or unit, or ""."""

    def read(self, mark: str, percent_sign_means: float, word: str = "") -> tuple[Floats, Bools]:
        """Each row's value, and whether its cell is unreadable.

        NaN for `percent_sign_means` forbids "%". `word` is the sign or unit that a cell may have.
        """
        values = self.by_mark[mark]
        if self.words is not None:
            values = np.where(flags(pc.is_in(self.words, pa.array(["", word]))), values, np.nan)
        if self.percent is not None:
            values = np.where(self.percent, values * percent_sign_means, values)
        return values, np.isnan(values) & ~self.blank

    def first_doubtful(self) -> int | None:
        """The first row that reads differently under each mark."""
        differs = (self.by_mark["."] < self.by_mark[","]) | (self.by_mark["."] > self.by_mark[","])
        return int(differs.argmax()) if differs.any() else None


def scan_numbers(column: pa.ChunkedArray) -> Numbers:
    """A cell gives the same values and evidence by the quick ways as by the slow one, whatever lies beside it."""
    numbers = _scan(column)
    filled = len(column) - int(np.count_nonzero(numbers.blank | (numbers.by_mark["."] == 0)))
    return replace(numbers, evidence=replace(numbers.evidence, filled=filled))


def _scan(column: pa.ChunkedArray) -> Numbers:
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        values, blank = _finite(column.cast(pa.float64(), safe=False))
        return Numbers({".": values, ",": values}, blank, Evidence())
    text = as_text(column)
    with suppress(pa.ArrowInvalid):
        return _plain(text)
    rest, pieces = np.arange(len(text)), []
    for pattern, mark in ((_PLAIN, ""), (_WITH_CENTS["."], "."), (_WITH_CENTS[","], ",")):
        fits = flags(pc.match_substring_regex(text, pattern))
        if fits.any():
            pieces.append((rest[fits], _with_cents(text.filter(fits), mark) if mark else _plain(text.filter(fits))))
            rest, text = rest[~fits], text.filter(~fits)
    pieces.append((rest, _scan_text(*distinct(text))))
    by_mark = {mark: np.empty(len(column)) for mark in ".,"}
    blank, percent = np.zeros((2, len(column)), dtype=bool)
    for rows, piece in pieces:
        by_mark["."][rows], by_mark[","][rows], blank[rows] = piece.by_mark["."], piece.by_mark[","], piece.blank
        percent[rows] = False if piece.percent is None else piece.percent
    evidence, words = sum((piece.evidence for _, piece in pieces), Evidence(is_plain=False)), pieces[-1][1].words
    if words is not None:
        words = pc.replace_with_mask(pa.repeat("", len(column)), np.isin(np.arange(len(column)), rest), words)
    return Numbers(by_mark, blank, evidence, percent, words)


def _finite(numbers: pa.ChunkedArray) -> tuple[Floats, Bools]:
    """The values, with NaN for an infinite one, and the blanks."""
    values = numbers.to_numpy()
    return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values, np.isnan(values)


def _plain(text: pa.ChunkedArray) -> Numbers:
    """Raises `ArrowInvalid` unless every cell casts to a number, or is empty."""
    length = pc.binary_length(text).to_numpy()
    cells = text if length.all() else blank_as_null(text)
    cells[:100].cast(pa.float64())  # a cast that fails is slow to say so
    values, blank = _finite(cells.cast(pa.float64()))
    point = pc.find_substring(text, ".").to_numpy()
    has_point, after_point = (point >= 0) & ~np.isnan(values), length - point - 1
    # Three digits follow a thousands mark, and then perhaps an exponent of two to five characters.
    maybe = np.flatnonzero(has_point & (after_point >= 3) & (after_point <= 8))
    doubtful = maybe[flags(pc.match_substring_regex(text.take(maybe), _PLAIN_THOUSANDS))]
    with_comma = np.where(has_point, np.nan, values)
    with_comma[doubtful] = _finite(pc.replace_substring(text.take(doubtful), ".", "").cast(pa.float64()))[0]
    points = int(np.count_nonzero(has_point)) - len(doubtful)
    return Numbers({".": values, ",": with_comma}, blank, Evidence(points, 0, frozenset("." if len(doubtful) else "")))


def _with_cents(text: pa.ChunkedArray, mark: str) -> Numbers:
    other = "," if mark == "." else "."
    digits = pc.replace_substring(pc.replace_substring(pc.utf8_trim(text, f"{_SIGNS} "), other, ""), mark, ".")
    signs = frozenset(sign for sign in _SIGNS if pc.any(pc.match_substring(text, sign)).as_py())
    by_mark = {mark: _finite(digits.cast(pa.float64()))[0], other: np.full(len(text), np.nan)}
    evidence = Evidence(len(text) * (mark == "."), len(text) * (mark == ","), currencies=signs)
    return Numbers(by_mark, np.zeros(len(text), dtype=bool), evidence)


def _scan_text(cells: pa.Array, position: Ints) -> Numbers:
    """`cells` are the different cells, and `position` each row's among them."""
    native = flags(pc.ends_with(cells, NATIVE))
    text = pc.utf8_trim(cells, SPACES + NATIVE)
    blank = is_blank(text)
    if (wide := pc.match_substring_regex(text, "^[！-～￥]+$")).true_count:  # as East Asian keyboards type digits
        text = pc.if_else(wide, pc.utf8_normalize(text, "NFKC"), text)
    for pattern, plain in _TIDIED:
        text = pc.replace_substring_regex(text, pattern, plain)
    parts = pc.extract_regex(text, _SHAPE)

    def part(name: str) -> pa.Array:
        return pc.fill_null(pc.struct_field(parts, name), "")

    def has(name: str, what: str | None = None) -> Ints:
        return flags(pc.not_equal(part(name), "") if what is None else pc.equal(part(name), what)).astype(int)

    opened, closed = has("open") + has("inner", "("), has("shut") + has("close")
    minus = opened + has("sign", "-") + has("inner", "-") + has("minus") + has("credit")
    word = pc.utf8_trim(pc.binary_join_element_wise(part("word_before"), part("word_after"), ""), " ")
    currency = has("before") + has("after")
    dash = has("body", "-") == 1  # an accountant's zero, as in "$ -"
    shaped = flags(parts.is_valid()) & (opened == closed) & (minus <= 1) & ~blank & (~dash | (currency > 0))
    shaped &= ~flags(pc.match_substring_regex(word, _NO_UNIT)) & (
        has("word_before") + has("word_after") + (currency > 0) < 2
    )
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
    signs = set(pc.unique(pa.concat_arrays([part("before"), part("after")])).to_pylist()) - {""}
    evidence = Evidence(
        int(np.count_nonzero((point & ~comma)[position])),
        int(np.count_nonzero((comma & ~point)[position])),
        frozenset(mark for mark in ".," if flags(pc.match_substring(body, mark))[doubtful].any()),
        frozenset(SAME_CURRENCY.get(sign, sign) for sign in signs),
    )
    by_row, percent = {mark: values[position] for mark, values in by_mark.items()}, (has("percent") == 1)[position]
    has_word = (point | comma) & flags(pc.not_equal(word, ""))
    if not has_word.any():
        return Numbers(by_row, blank[position], evidence, percent)
    words = pc.if_else(has_word, pc.utf8_lower(word), "").take(position)
    counts = Counter({each["values"]: each["counts"] for each in pc.value_counts(words).to_pylist() if each["values"]})
    return Numbers(by_row, blank[position], replace(evidence, words=counts), percent, words)


def choose_mark(column: Evidence, others: Iterable[Evidence], is_amount: bool, separator: str | None) -> str | None:
    """The column's decimal mark, or nothing if its file does not settle it."""
    points, commas = column.points, column.commas
    if not column.doubtful_marks or bool(points) != bool(commas):
        return column.likelier
    if points and commas:
        return None if min(points, commas) > _TYPO_SHARE * max(points, commas) else column.likelier
    elsewhere = sum(others, Evidence())
    if bool(elsewhere.points) != bool(elsewhere.commas):
        return elsewhere.likelier
    if not is_amount and len(column.doubtful_marks) == 1:  # ages and rates do not run to thousands
        return min(column.doubtful_marks)
    if column.doubtful_marks == {","} and (separator == "," or column.currencies & {"$", "£"}):
        return "."
    return None
