"""Two measures of use in one column, such as miles and engine hours, told apart by another column."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..ingest.conversions import unit_of
from ..ingest.labels import Label
from ..ingest.profiles import MOST, rising_share
from ..schema import vocabulary
from ..study.errors import some_of
from ..study.lines import Choice, ignoring, offer, toml
from .dating import Entries
from .repeats import codes, group_of

_MOST_KINDS, _TELLING_ASSETS = 6, 300
#: Readings of one meter rise on more than this share of the steps, even with resets and slips.
_ONE_METER_RISES = 0.7


def has_one_measure(entries: Entries) -> bool:
    """False if the run stops for it."""
    for label in entries.ledger.records.labels:
        if 2 <= len(label.values) <= _MOST_KINDS:
            units = {value: unit[0] for value in label.values if (unit := unit_of(value))}
            if len(units) < len(label.values):
                units = {value: value for value in label.values} if _parts_the_meters(entries, label) else units
            if len(set(units.values())) > 1:
                return _tell(entries, label, units)
            if len(units) < len(label.values) and label.is_named(vocabulary.UNIT_OF_USE):
                _ask_about_units(entries, label)
    return True


def _ask_about_units(entries: Entries, label: Label) -> None:
    usual, other, *_ = label.values
    example = toml({label.header: {other: 0.62}})
    fact = (
        f", column {label.header}: {some_of(label.values)} may be different units, and are taken as one. If 1 "
        f"{other} is "
        f"0.62 {usual}, write convert = {example}."
    )
    entries.ledger.ask("doubtful_column", label.first[other], fact, [ignoring([label.header], "they are one unit")])


def _parts_the_meters(entries: Entries, label: Label) -> bool:
    """Whether the readings go up and down, but rise for each of the label's values."""
    pieces = [
        pd.DataFrame(
            {
                "asset": d.asset[rows],
                "day": d.day[rows],
                "reading": d.amount[rows],
                "kind": label.cells(d.batch.rows).take(rows).to_numpy(),
            }
        )
        for d, rows in (entries.first_assets(_TELLING_ASSETS) if entries.amount_name == "meter" else ())
    ]
    if not pieces:
        return False
    seen = pd.concat(pieces)
    asset, day, reading = (
        seen["asset"].to_numpy(),
        seen["day"].to_numpy().astype("datetime64[s]"),
        seen["reading"].to_numpy(),
    )
    apart = rising_share(group_of(asset, codes(seen["kind"].to_numpy(dtype=object))), day, reading)
    return rising_share(asset, day, reading) < _ONE_METER_RISES and apart >= MOST


def _tell(entries: Entries, label: Label, measure_of: Mapping[str, str]) -> bool:
    ledger, register = entries.ledger, entries.register
    by_measure = {m: [v for v in measure_of if measure_of[v] == m] for m in dict.fromkeys(measure_of.values())}
    has = np.zeros((len(by_measure), len(register)), dtype=bool)
    for dated in entries:
        for at, values in enumerate(by_measure.values()):
            has[at, dated.asset[dated.alive & label.has(dated.batch.rows, values)]] = True
    of_class = np.array([np.bincount(register.asset_class, own) > 0 for own in has])
    if not np.any(of_class.sum(axis=0) > 1):
        return True
    is_within_assets = bool(np.any(has.sum(axis=0) > 1))
    whose = f"asset {register.ids[int(np.argmax(has.sum(axis=0)))]}"
    if not is_within_assets:
        whose = f"class {register.class_names[int(np.argmax(of_class.sum(axis=0)))]}"
    choices = [Choice("", "where", {label.header: values}) for values in by_measure.values()]
    choices.append(ignoring([label.header], "they are one measure"))
    other = list(by_measure.values())[1][0]
    message = (
        f"{ledger.records.where(label.first[other])}, column {label.header}: {some_of(measure_of)} are different "
        "measures "
        f"of use, and {whose} has more than one." + offer(ledger.name, ledger.records.source, choices)
    )
    severity = ledger.notes.severity("mixed_meters")
    severity = "warning" if severity == "error" and not is_within_assets else severity
    ledger.about_table("mixed_meters", message, severity)
    return severity != "error"
