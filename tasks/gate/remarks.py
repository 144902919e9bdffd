"""What the reader noticed, and what only the inputs together show, as findings."""

from collections.abc import Mapping

from ..ingest.cells import words_of
from ..ingest.records import Records
from ..portfolio.findings import Notebook
from ..schema import vocabulary
from ..study.errors import some_of
from .ledger import Ledger

#: The same is often so of every file of a glob.
_MOST_ALIKE = 2
#: Signs that surely name different currencies. "kr" and "SEK" may be one.
_PLAIN_SIGNS = frozenset({"$", "€", "£", "¥", "₹", "CHF", "PLN", "CZK"})


def list_remarks(ledger: Ledger) -> None:
    records, told = ledger.records, dict[str, int]()
    of_parts = [(part.name, remark) for part in records.parts for remark in part.remarks]
    for name, remark in (*of_parts, *(("", remark) for remark in records.remarks)):
        kind = "".join(letter for letter in remark.message.removeprefix(name)[:60] if not letter.isdigit())
        told[kind] = told.get(kind, 0) + 1
        if told[kind] <= _MOST_ALIKE and remark.rule == "assumption":
            ledger.notes.assume(ledger.name, remark.message)
        elif told[kind] <= _MOST_ALIKE:
            ledger.about_table(remark.rule, remark.message)


def read_elsewhere(inputs: Mapping[str, Records], name: str) -> set[str]:
    """The headers that other inputs read from the tables of this one."""
    origins = {part.origin for part in inputs[name].parts} - {("", "")}
    shared = (
        part for other, records in inputs.items() if other != name for part in records.parts if part.origin in origins
    )
    return {part.headers[at] for part in shared for positions in part.columns.values() for at in positions}


def name_unread_sheets(inputs: Mapping[str, Records], notes: Notebook) -> None:
    parts = [(name, part) for name, records in inputs.items() for part in records.parts]
    read, told = {part.origin for _, part in parts}, set[str]()
    for name, part in parts:
        file, ignored = part.origin[0], inputs[name].source.ignore
        unread = [sheet for sheet in part.unread_sheets if (file, sheet) not in read and sheet not in ignored]
        if unread and file not in told and len(told) < _MOST_ALIKE:
            told.add(file)
            message = f"Of {file}, no input reads the sheet{'s' * (len(unread) > 1)} {some_of(unread, 8)}."
            is_told = any(remark.rule == "unread_sheet" for remark in part.remarks) or inputs[name].source.sheet
            if not is_told and any(vocabulary.OLD_SHEET.search(words_of(sheet)) for sheet in unread):
                remedy = " If one holds earlier records, give it the same headers; if none does, list them in `ignore`."
                notes.about_table("unread_sheet", name, message + remedy)
            else:
                notes.assume(name, message)


def check_currencies(ledgers: Mapping[str, Ledger]) -> None:
    signs = {
        name: own
        for name, ledger in ledgers.items()
        if not ledger.records.source.convert
        and (own := {s for part in ledger.records.parts for s in part.currencies} & _PLAIN_SIGNS)
    }
    if len(set().union(*signs.values())) > 1:
        listed = "; ".join(f"{name} in {' and '.join(sorted(own))}" for name, own in signs.items())
        message = f"The amounts are in different currencies ({listed}), and are taken as one. Convert them."
        ledgers[next(iter(signs))].about_table("mixed_currencies", message)
