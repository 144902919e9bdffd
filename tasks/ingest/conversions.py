"""Amounts whose currency, unit or sign stands in another column."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...solvers.arrays import Floats
from ..portfolio.wording import counted
from ..schema import vocabulary
from ..study.errors import InputError, did_you_mean, some_of
from ..study.lines import ignoring, offer, toml
from .cells import header_key, words_of
from .labels import Label, label_named
from .records import Records
from .remarks import Remark
from .rows import Key, Rows, Values

#: Single letters for debit and credit, in English and as SAP has them.
_SIGN_LETTERS = {"d": "c", "s": "h"}


def converted(records: Records, labels: Sequence[Label]) -> Records:
    """In one currency, one unit and one sign; or refused."""
    factors = [_as_set(records, header, given) for header, given in records.source.convert.items()]
    remarks = list(records.remarks)
    if not _amounts(records):
        return records
    if records.table.name != "usage":
        _check_one_currency(records, labels)
    infer = {"usage": _to_one_unit, "maintenance": _credits}.get(records.table.name)
    for label in labels if infer else ():
        if infer and (found := infer(records, label)):
            factors.append((label, found[0]))
            remarks.append(found[1])
            break
    if not factors:
        return records

    def scaled(rows: Rows) -> dict[Key, Values]:
        factor = np.prod([_by_row(rows, label, by_value) for label, by_value in factors], axis=0)
        return {("value", name): rows.numbers(name) * factor for name in _amounts(records)}

    return replace(records.revised(scaled), remarks=remarks)


def unit_of(value: str) -> tuple[str, float] | None:
    """What a unit of use measures, and its size."""
    return next((unit for words, unit in vocabulary.UNITS.items() if words.fullmatch(words_of(value))), None)


def _amounts(records: Records) -> list[str]:
    is_use = records.table.name == "usage"
    return [
        c.name
        for c in records.table.columns
        if c.name in records.given and (c.name in ("usage", "meter") if is_use else c.is_money)
    ]


def _by_row(rows: Rows, label: Label, by_value: Mapping[str, float]) -> Floats:
    factor = np.ones(len(rows))
    for value, own in by_value.items():
        factor[label.has(rows, [value])] = own
    return factor


def _as_set(records: Records, header: str, given: Mapping[str, float]) -> tuple[Label, dict[str, float]]:
    name = records.parts[0].name
    if not (label := label_named(records, header)):
        near = did_you_mean(header, records.other_names)
        raise InputError(f"{name} has no column {header!r} with a few different values, which `convert` names.{near}")
    by_key = {value.casefold(): factor for value, factor in given.items()}
    factors = {value: by_key[value.casefold()] for value in label.counts if value.casefold() in by_key}
    as_written = [value for value in label.values if value not in factors]
    if len(_currencies(as_written)) > 1:
        raise InputError(
            f"{records.where(label.first[as_written[1]])}, column {label.header}: `convert` has no factor for "
            f"{' or '.join(as_written[:5])}. Give one for each currency but your own."
        )
    return label, factors


def _currencies(values: Sequence[str]) -> set[str]:
    """Empty unless every value names one."""
    known = {code: vocabulary.SAME_CURRENCY.get(code, code) for code in vocabulary.CURRENCY_CODES}
    known |= {
        name.upper(): same for pair in vocabulary.SAME_CURRENCY.items() for name, same in (pair, (pair[1], pair[1]))
    }
    return {known[value.upper()] for value in values} if all(value.upper() in known for value in values) else set()


def _check_one_currency(records: Records, labels: Sequence[Label]) -> None:
    signs = {sign: part.name for part in records.parts[::-1] for sign in part.currencies}
    if len(signs) > 1 and not records.source.convert and len(set(signs.values())) > 1:
        listing = " and ".join(f"{name} is in {sign}" for sign, name in sorted(signs.items()))
        raise InputError(f"{listing}. Convert the amounts to one currency.")
    theirs = [text for part in records.parts for name in _amounts(records) for text in part.theirs(name)]
    if all(vocabulary.CONVERTED.search(words_of(text)) or " * " in text for text in theirs):
        return
    if any(header_key(label.header) == "currency" and len(label.values) == 1 for label in labels):
        return  # that is the amounts' own, whatever a vendor's is
    for label in labels:
        by_name = {value.upper() for value in label.values} if label.is_named(vocabulary.CURRENCY) else set()
        is_of_codes = not any(letter.isdigit() for value in by_name for letter in value)
        if len(_currencies(label.values) or (by_name if is_of_codes else ())) > 1:
            usual, other, *_ = label.values
            example = toml({label.header: {other: 0.5}})
            raise InputError(
                f"{records.where(label.first[other])}, column {label.header}: the amounts are in more than one "
                "currency "
                f"({some_of(label.values)}), and cannot be added up. Convert them in the export, or give each "
                f"currency's worth in {usual}: if 1 {other} is 0.5 {usual}, write convert = {example}. Or:"
                + offer(
                    records.table.name, records.source, [ignoring([label.header], "they are converted already")]
                ).replace("Put", "put", 1)
            )


def _to_one_unit(records: Records, label: Label) -> tuple[dict[str, float], Remark] | None:
    distances = {value: unit[1] for value in label.values if (unit := unit_of(value)) and unit[0] == "distance"}
    if len(set(distances.values())) < 2:
        return None
    usual = next(iter(distances))
    factors = {value: size / distances[usual] for value, size in distances.items() if size != distances[usual]}
    other = next(iter(factors))
    message = (
        f"{records.where(label.first[other])}, column {label.header}: "
        f"{counted(sum(label.counts[v] for v in factors), 'row')} "
        f"in {other} stand beside rows in {usual}. They are converted to {usual}."
    )
    choice = ignoring([label.header], "the figures are in one unit already")
    return factors, Remark(message + offer(records.table.name, records.source, [choice]), "mixed_units")


def _credits(records: Records, label: Label) -> tuple[dict[str, float], Remark] | None:
    """Rows that are marked as credits, and written like charges."""
    if label.is_named(vocabulary.PAYMENT):
        return None
    letters = {value.lower() for value in label.values}
    credits = label.saying(vocabulary.CREDIT_ROW)
    if label.is_named(vocabulary.SIGN) and letters in ({debit, credit} for debit, credit in _SIGN_LETTERS.items()):
        credits = [value for value in label.values if value.lower() in _SIGN_LETTERS.values()]
    elif "cr" in letters and len(credits) + len(label.saying(vocabulary.DEBIT_ROW)) < len(label.values):
        return None  # a code for corrective work, say
    if not credits or len(credits) == len(label.values):
        return None
    for rows in map(records.rows, records.batches(records.batch_rows)):
        if np.any(rows.numbers("cost")[label.has(rows, credits)] < 0):
            return None
    message = (
        f"{records.where(label.first[credits[0]])}, column {label.header}: {credits[0]!r} marks a credit whose "
        "amount is "
        f"positive. Such amounts are taken off, on {counted(sum(label.counts[value] for value in credits), 'row')}."
    )
    choice = ignoring([label.header], "they are charges")
    return dict.fromkeys(credits, -1.0), Remark(
        message + offer(records.table.name, records.source, [choice]), "marked_credit"
    )
