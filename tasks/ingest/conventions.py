"""How a file writes its numbers and dates. Each column is judged by all of its cells, in whatever blocks they come."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

import numpy as np

from ..schema.inputs import InputTable
from ..study.errors import InputError
from ..study.settings import Source
from .cells import Cells, clean_text
from .columns import Conventions, Place, Scans
from .dates import Dates, Reading
from .numbers import Evidence, choose_mark

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
#: A sign on this share of a column's cells is no slip of the keyboard.
_USUAL_SHARE = 0.05

#: Gives every block again, to find the row that a message should name.
Again: TypeAlias = Callable[[], Iterable[tuple[Cells, Scans]]]


class Survey:
    """What the blocks seen so far tell. It grows with the different days that they name, and not with their rows."""

    def __init__(self, table: InputTable, source: Source) -> None:
        self._table, self._source = table, source
        self._evidence: dict[Place, Evidence] = {}
        self._readings: dict[Place, dict[str, dict[str, Reading]]] = {}
        self._date_guesses: dict[Place, tuple[str, bool]] = {}

    def add(self, scans: Scans) -> None:
        for place, numbers in scans.numbers.items():
            self._evidence[place] = self._evidence.get(place, Evidence()) + numbers.evidence
        for place, dates in scans.dates.items():
            known = self._readings.setdefault(place, {})
            before = len(known)
            known.update((cell, found) for cell, found in zip(dates.cells, dates.readings, strict=True) if found)
            if len(known) > before or place not in self._date_guesses:
                so_far = self._dates(place)
                order = self._source.date_order or (so_far.orders() or ["dmy"])[0]
                self._date_guesses[place] = order, so_far.are_fiscal(as_years=place[0] == "year")

    def guess(self) -> Conventions:
        marks = {place: self._source.decimal or evidence.likelier for place, evidence in self._evidence.items()}
        return Conventions(marks, dict(self._date_guesses), self._words())

    def settle(self, cells: Cells, again: Again) -> tuple[Conventions, list[str]]:
        """The conventions, and notes on those that were not plain to see. `cells` is any of the blocks."""
        notes: list[str] = []
        marks = {place: self._mark(place, cells, again, notes) for place in self._evidence}
        every = {place: self._dates(place) for place in self._readings}
        dates = {
            place: (self._source.date_order or _order(place, every, cells, again, notes), are_fiscal)
            for place, (_, are_fiscal) in self._date_guesses.items()
        }
        notes += [f"{cells.headers[at]}: in {word}" for (_, at), word in self._words().items()]
        return Conventions(marks, dates, self._words()), notes

    def currencies(self) -> frozenset[str]:
        """The signs in the columns of money."""
        return frozenset().union(
            *(found.currencies for (name, _), found in self._evidence.items() if self._table.column(name).is_money)
        )

    def _words(self) -> dict[Place, str]:
        """An age in "mo" is no age in years, so only amounts may have a word."""
        amounts = (place for place in self._evidence if self._table.column(place[0]).kind == "amount")
        return {place: word for place in amounts if (word := self._evidence[place].shared_word)}

    def _dates(self, place: Place) -> Dates:
        known = self._readings[place]
        return Dates(list(known), list(known.values()), np.arange(len(known)))

    def _mark(self, place: Place, cells: Cells, again: Again, notes: list[str]) -> str:
        evidence, header = self._evidence[place], cells.headers[place[1]]
        usual_words = {word for word, count in evidence.words.items() if count > max(_USUAL_SHARE * evidence.filled, 2)}
        if len(signs := evidence.currencies | usual_words) > 1:
            raise InputError(
                f"{cells.name}, column {header} mixes {' and '.join(sorted(signs))}. "
                "Convert the amounts to one currency or unit."
            )
        is_amount = self._table.column(place[0]).kind == "amount"
        mark = self._source.decimal or choose_mark(evidence, self._evidence.values(), is_amount, cells.separator)
        if mark is None:
            raise InputError(
                f"{_first(again, place, lambda scans: scans.numbers[place].first_doubtful())} may hold a decimal mark "
                'or a thousands mark. Say which is the decimal mark: decimal = "." or decimal = ",".'
            )
        if mark == "," or (evidence.doubtful_marks and not (evidence.is_plain and evidence.points)):
            notes.append(f"{header}: decimal {'comma' if mark == ',' else 'point'}")
        return mark


def _order(place: Place, every: Mapping[Place, Dates], cells: Cells, again: Again, notes: list[str]) -> str:
    remedy = 'Say which comes first: date_order = "dmy", "mdy" or "ymd".'
    dates, header = every[place], cells.headers[place[1]]

    def first_doubtful(orders: list[str]) -> str:
        return _first(again, place, lambda scans: scans.dates[place].doubtful(orders))

    orders = dates.orders()
    if dates.half_converted():
        raise InputError(
            f"{cells.name}, column {header}: a spreadsheet seems to have swapped day and month wherever it "
            "could, and left the other dates as text. Export it again; or, if the dates are right, set `date_order`."
        )
    if not orders:
        if dates.doubtful(["dmy", "mdy"]) is not None:
            raise InputError(
                f"{first_doubtful(['dmy', 'mdy'])} is in a column that has both day-first and month-first dates. "
                + remedy
            )
        return max(("dmy", "mdy"), key=lambda order: sum(order in found for found in dates.readings))
    if dates.doubtful(orders) is not None:
        known = {tuple(other.orders()) for other in every.values()}
        shared = [order for order in orders if (order,) in known]
        if len(shared) != 1:
            raise InputError(
                f"{first_doubtful(orders)} can be read in two ways, and no other date settles it. {remedy}"
            )
        orders = shared
    if dates.loose:
        notes.append(f"{header}: {_ORDER_WORDS[orders[0]]}")
    return orders[0]


def _first(again: Again, place: Place, find: Callable[[Scans], int | None]) -> str:
    """In words: the first cell of a column that `find` points to."""
    cells, at = next((cells, at) for cells, scans in again() if (at := find(scans)) is not None)
    value = clean_text(cells.columns[place[1]][at : at + 1])[0].as_py()
    return f"{cells.name}, row {cells.rows[at]}, column {cells.headers[place[1]]}: {value!r}"
