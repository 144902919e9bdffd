"""The kinds of work that the study file names."""

from collections.abc import Iterator
from difflib import get_close_matches

import pyarrow as pa
import pyarrow.compute as pc

from ..portfolio.arrow import distinct, flags
from ..study.errors import InputError, did_you_mean
from .ledger import Ledger, Marks


def in_categories(ledger: Ledger, names: list[str], setting: str, role: str) -> Marks:
    """The rows in use whose category is one of `names`. `role` says in a word what the setting makes of them."""
    marks = Marks(ledger.shelf)
    if not names:
        return marks
    if "category" not in ledger.records.given:
        raise InputError(
            f'inputs.maintenance has `{setting}` but no category column. Add columns = {{ category = "…" }}.'
        )
    wanted, seen = [" ".join(name.lower().split()) for name in names], set()
    for batch in ledger.batches():
        words, position = distinct(batch.rows.text("category"))
        held = pc.utf8_lower(words)
        is_wanted = flags(pc.is_in(held, pa.array(wanted)))
        seen |= set(held.filter(is_wanted).to_pylist())
        marks[batch] = is_wanted[position] & batch.alive
    for name in wanted:
        if name not in seen:
            message = f"No work order has the {role} category {name!r}.{did_you_mean(name, _near(ledger, name))}"
            ledger.notes.caution("unknown_category", ledger.name, message)
    return marks


def _near(ledger: Ledger, name: str) -> Iterator[str]:
    """The category of each batch that is most like `name`."""
    for batch in ledger.batches():
        held = pc.utf8_lower(pc.unique(batch.rows.text("category"))).to_pylist()
        yield from get_close_matches(name, held, n=1)
