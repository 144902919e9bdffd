"""Which of an asset's years with no record cost nothing, and which are unknown."""

import numpy as np
import pyarrow as pa

from ...solvers.arrays import Bools, Floats, Ints
from ..portfolio.histories import History
from ..portfolio.register import Register
from ..portfolio.wording import counted, either, sentence
from .absent_totals import WHOLE_YEAR, never_filed, warranty_years, writes_zeros
from .dating import Entries
from .silent_runs import silent_runs

#: Beside a silent run, the rest of a year is unknown too if it should have held more orders than this.
_ORDERS_MISSED = 4.0
_NAMED_CLASSES = 5


def mark_unknown_years(entries: Entries, history: History, count: Ints, is_total: Bools, rule: str | None) -> None:
    """Set the exposure of the unknown years to zero.

    `is_total` marks the years whose rows are totals, not orders. `rule` is the study's `missing_years`.
    """
    ledger, register = entries.ledger, entries.register
    if not np.any((count == 0) & (history.exposure > 0)):
        return
    if rule is not None:
        if rule == "unknown":
            history.exposure[count == 0] = 0
        meaning = "is unknown" if rule == "unknown" else "cost zero"
        ledger.notes.assume(ledger.name, f"An asset's year with no record {meaning}, as `missing_years` says.")
        return
    if is_total.any():
        _absent_totals(entries, history, count > 0, is_total)
    silent = silent_runs(register, history, count, is_total)
    if silent.any():
        ids, years = _named(register, history, silent)
        advice = (
            ", which would be a wonder at its rate. That time counts as unknown. Was it sold or renumbered, or is it "
            "missing from the export? Give its retired_date, or add its records."
        )
        messages = sentence("Asset ", ids, " has no cost record for ", years, advice)
        ledger.about_assets("records_stop", ids, messages, "The records stop")
        history.exposure[silent] = 0
        _trim_years_beside(entries, history, count, silent)
    if not is_total.all():
        but = f", but for the long silences of {counted(int(silent.any(axis=1).sum()), 'asset')}" * bool(silent.any())
        message = f"An asset's year with no work order is taken to have cost zero{but} (`missing_years`)."
        ledger.notes.assume(ledger.name, message)


def _absent_totals(entries: Entries, history: History, filed: Bools, is_total: Bools) -> None:
    ledger, register = entries.ledger, entries.register
    due = (history.exposure > 0) & is_total
    has_gaps = np.bincount(register.asset_class, np.any(due & ~filed, axis=1)) > 0
    if not has_gaps.any():
        return
    zero_rows = sum(int(np.count_nonzero(dated.alive & (dated.amount == 0))) for dated in entries)
    if writes_zeros(history, filed, due, zero_rows):
        is_unknown, why = has_gaps, "the export writes a zero where a year cost nothing"
    else:
        due &= ~warranty_years(register, history, filed, due)
        is_unknown = has_gaps & never_filed(register, history, filed, due)
        why = "the gaps do not look like years that happened to cost nothing"
    unknown = due & ~filed & is_unknown[register.asset_class, None]
    # The odd weeks at either end of an asset's service often have no total. They are not worth a warning.
    ids, years = _named(register, history, unknown & (history.exposure >= WHOLE_YEAR * np.diff(history.edges).max()))
    advice = '. That time counts as unknown. Add what is missing, or set missing_years = "zero" if it cost nothing.'
    messages = sentence("Asset ", ids, " has no total for ", years, advice)
    ledger.about_assets("missing_total", ids, messages, "Yearly totals are missing")
    history.exposure[unknown] = 0

    if not is_unknown.any():
        message = "An absent yearly total is taken as zero, since the gaps may be years with no work"
    elif np.array_equal(is_unknown, has_gaps):
        message = f"An absent yearly total is taken as unknown, since {why}"
    else:
        names = [register.class_names[code] for code in np.flatnonzero(is_unknown)]
        more = f" and {len(names) - _NAMED_CLASSES:,} more" if len(names) > _NAMED_CLASSES else ""
        listed = ", ".join(names[:_NAMED_CLASSES]) + more
        message = f"An absent yearly total is taken as unknown for {listed}, where {why}, and as zero for other classes"
    ledger.notes.assume(ledger.name, f"{message} (`missing_years`).")


def _named(register: Register, history: History, cells: Bools) -> tuple[pa.Array, pa.Array]:
    """The assets that have such years, and those years in words."""
    assets = np.flatnonzero(cells.any(axis=1))
    held = cells[assets]
    number, first = held.sum(axis=1), history.first_name + held.argmax(axis=1)
    last = history.first_name + held.shape[1] - 1 - held[:, ::-1].argmax(axis=1)
    some_of = either(number <= last - first, sentence(number, " of the years "))
    return register.ids.take(assets), sentence(some_of, first, either(number > 1, sentence(" to ", last)))


def _trim_years_beside(entries: Entries, history: History, count: Ints, silent: Bools) -> None:
    """Records seldom stop or resume at the turn of a year, so the years beside a run may be known in part only."""
    register, is_named = entries.register, np.asarray(silent.any(axis=1))
    assets = np.flatnonzero(is_named)
    earliest, latest = np.full(silent[assets].shape, np.inf), np.full(silent[assets].shape, -np.inf)
    for dated in entries:
        rows = np.flatnonzero(dated.alive & is_named[dated.asset])
        cell = np.searchsorted(assets, dated.asset[rows]), history.year_of(dated.time[rows])
        np.minimum.at(earliest, cell, dated.time[rows] - dated.half_span[rows])
        np.maximum.at(latest, cell, dated.time[rows] + dated.half_span[rows])
    exposure = history.exposure[assets]
    usual_wait = (exposure.sum(axis=1) / count[assets].sum(axis=1))[:, None]
    padded = np.pad(silent[assets], ((0, 0), (1, 1)))
    after_last = np.minimum(history.edges[1:], register.end[assets, None]) - latest
    before_first = earliest - np.maximum(history.edges[:-1], register.entered[assets, None])
    for is_beside, wait in ((padded[:, 2:], after_last), (padded[:, :-2], before_first)):
        is_cut = is_beside & np.isfinite(wait) & (wait > _ORDERS_MISSED * usual_wait)
        unknown: Floats = np.where(is_cut, wait - usual_wait, 0)
        exposure = np.maximum(exposure - unknown, 0)
    history.exposure[assets] = exposure
