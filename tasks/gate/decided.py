"""The commitments and the last plan."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Floats
from ..ingest.dates import Precision
from ..ingest.rows import Rows
from ..portfolio.arrow import flags
from ..portfolio.decided import KINDS, NOT_BEFORE, Commitments, Decided, LastPlan
from ..portfolio.findings import Notebook
from ..portfolio.register import NOT_IN_USE, Register
from ..portfolio.wording import counted
from ..study.errors import some_of
from ..study.settings import Settings, StudySection
from .ledger import Ledger
from .repeats import codes, one_row_each

#: A message names this many commitments.
_NAMED = 20


def check_decided(ledgers: Mapping[str, Ledger], register: Register, settings: Settings, notes: Notebook) -> Decided:
    commitments, last_plan = ledgers.get("commitments"), ledgers.get("last_plan")
    if (source := settings.inputs.last_plan) and ledgers and not last_plan:
        message = (
            f"There is no last plan at {source.path}, so this one is made afresh. After a first run, that is a fault."
        )
        notes.caution("no_last_plan", "last_plan", message)
    return Decided(
        _commitments(commitments, register, settings.study) if commitments else None,
        _last_plan(last_plan, register) if last_plan else None,
    )


def _commitments(ledger: Ledger, register: Register, study: StudySection) -> Commitments:
    batch = ledger.whole()
    held, written = batch.rows, batch.rows.text("asset_id")
    position = register.find(written)
    known = np.maximum(position, 0)
    ids = pc.if_else(position >= 0, register.ids.take(known), written.combine_chunks())
    is_in_service = np.where(
        position >= 0, np.isinf(register.end[known]), flags(pc.is_in(written, register.unjudged["asset_id"]))
    )
    kind = np.array([re.sub(r"[\s-]+", "_", word.lower()) for word in held.text("kind").to_pylist()], dtype=object)
    year, price = _budget_years(held, study), held.numbers("price")
    batch.flag("contradiction", ~np.isin(kind, KINDS), "kind", f"is none of {', '.join(KINDS)}. Write one of them.")
    fault = "is blank, and `not_before` needs its year. Fill it in."
    batch.flag("contradiction", (kind == NOT_BEFORE) & np.isnan(year), "year", fault)
    batch.leave_out(~is_in_service & (position == NOT_IN_USE), "its asset is not in this review")
    for is_stray, why in ((position < 0, "is not in the register"), (position >= 0, "is retired")):
        rows = np.flatnonzero(is_stray & ~is_in_service & batch.alive)
        if len(rows):
            named = some_of(written.take(rows).to_pylist(), _NAMED)
            ledger.notes.caution(
                "stray_commitment",
                ledger.name,
                f"The plan leaves out {counted(len(rows), 'commitment')} whose asset {why}: {named}. "
                f"{ledger.records.where(int(held.positions()[rows[0]]))} is the first. Correct the id, or delete "
                "the row.",
            )
        batch.leave_out(batch.mask(rows), f"its asset {why}")
    one_row_each(batch, [codes(pa.chunked_array([ids]))], [kind, year, price], "asset_id", "asset")
    rows = np.flatnonzero(batch.alive)
    rows = rows[pc.sort_indices(ids.take(rows)).to_numpy()]
    return Commitments(
        ids.take(rows), kind[rows], year[rows], price[rows], held.text("reason").take(rows).combine_chunks()
    )


def _budget_years(held: Rows, study: StudySection) -> Floats:
    days, is_yearly = held.days("year").astype("datetime64[D]").tolist(), held.precision("year") >= Precision.YEAR
    years = [
        day and (day.year if whole else study.budget_year_of(day)) for day, whole in zip(days, is_yearly, strict=True)
    ]
    return np.array(years, dtype=float)


def _last_plan(ledger: Ledger, register: Register) -> LastPlan:
    batch = ledger.whole()
    position, year = register.find(batch.rows.text("asset_id")), batch.rows.numbers("planned_year")
    batch.leave_out(position < 0, "its asset is not in this review")
    one_row_each(batch, [position], [year], "asset_id", "asset")
    if len(batch) and not batch.alive.any():
        message = "No asset of the last plan is in the register, so this one is made afresh. Is it the right file?"
        ledger.notes.caution("no_last_plan", ledger.name, message)
    return LastPlan(register.ids.take(position[batch.alive]), year[batch.alive])
