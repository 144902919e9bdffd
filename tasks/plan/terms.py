"""What binds each asset: a pin, a commitment, or its year in the last plan."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solvers.arrays import Bools, ByRow, Floats, Ints
from ..portfolio.decided import NOT_BEFORE, ORDERED, RETIRE, Commitments, Decided, LastPlan
from ..portfolio.findings import Notebook
from ..study.errors import some_of
from ..study.settings import Settings, StudySection

KINDS = (None, "pinned", ORDERED, NOT_BEFORE, RETIRE)
#: In place of a year in the last plan, for an asset that it does not know.
NEW = -1


@dataclass(frozen=True)
class Terms(ByRow):
    """By row of `recommendations`. Years are plan years, from zero."""

    kind: Ints
    """Its place in `KINDS`."""
    year: Ints
    price: Floats
    """In money of the day. NaN where none is given."""
    last_from: Ints
    last_to: Ints
    """The years that the last plan gave it: one, or all past that plan's end."""

    def are(self, *kinds: str | None) -> Bools:
        return np.isin(self.kind, [KINDS.index(kind) for kind in kinds])

    @staticmethod
    def none(count: int) -> "Terms":
        zeros = np.zeros((2, count), dtype=np.int16)
        return Terms(zeros[0], zeros[1], np.full(count, np.nan), zeros[0] + NEW, zeros[0] + NEW)


def rows_of(wanted: pa.Array, ids: pa.ChunkedArray) -> Ints:
    """Each one's row, or -1."""
    return np.asarray(pc.fill_null(pc.index_in(wanted, ids.combine_chunks()), -1).to_numpy())


def terms_of(ids: pa.ChunkedArray, answered: int, decided: Decided, settings: Settings, notes: Notebook) -> Terms:
    """The first `answered` of `ids` have an answer."""
    terms = Terms.none(len(ids))
    _pin(terms, ids[:answered], settings, notes)
    if decided.commitments:
        _commit(terms, ids, answered, decided.commitments, settings.study, notes)
    if decided.last_plan:
        _hold(terms, ids, decided.last_plan, settings.study)
    return terms


def _pin(terms: Terms, ids: pa.ChunkedArray, settings: Settings, notes: Notebook) -> None:
    """A scheduled review outlives its pins, so none is an error."""
    study, pinned = settings.study, settings.budget.pinned
    rows = rows_of(pa.array(pinned, pa.string()), ids).tolist() if pinned else []
    for (asset, year), row in zip(pinned.items(), rows, strict=True):
        if row < 0:
            message = (
                f"budget.pinned names {asset!r}, which is not an asset in service with an answer. The pin is ignored."
            )
            notes.caution("pin", "study", message)
            continue
        if year < _present_year(study):
            message = f"Asset {asset} is pinned to {year}, which has passed. It is planned for {study.first_plan_year}."
            notes.caution("pin", "study", message)
        terms.kind[row], terms.year[row] = (
            KINDS.index("pinned"),
            np.clip(year - study.first_plan_year, 0, study.horizon_years),
        )


def _present_year(study: StudySection) -> int:
    """The rest of it lies in the first plan year."""
    return study.budget_year_of(study.as_of + dt.timedelta(1))


def _commit(
    terms: Terms, ids: pa.ChunkedArray, answered: int, given: Commitments, study: StudySection, notes: Notebook
) -> None:
    rows, is_ordered = rows_of(given.ids, ids), given.kind == ORDERED
    cautions = {
        "These are pinned and have a commitment too, which the plan follows": terms[rows].are("pinned"),
        f"These were ordered for a budget year that has passed, and are charged to {study.first_plan_year}. "
        "Give a price of 0 to one that is paid already": is_ordered
        & (given.year < study.first_plan_year)
        & (given.price != 0),
        "These are ordered, but have no answer and no price, so the plan sets nothing aside. Give their price": (
            is_ordered & (rows >= answered) & np.isnan(given.price)
        ),
    }
    for message, is_meant in cautions.items():
        if is_meant.any():
            notes.caution(
                "commitment", "commitments", f"{message}: {some_of(given.ids.filter(is_meant).to_pylist(), 20)}."
            )
    terms.kind[rows] = np.array([KINDS.index(kind) for kind in given.kind], dtype=int)
    terms.year[rows] = np.fmax(given.year - study.first_plan_year, 0)
    terms.price[rows] = given.price


def _hold(terms: Terms, ids: pa.ChunkedArray, last: LastPlan, study: StudySection) -> None:
    rows, horizon = rows_of(last.ids, ids), study.horizon_years
    year = np.clip(last.year - study.first_plan_year, 0, horizon)[rows >= 0]
    past_its_end = min(np.fmax.reduce(year, initial=-1) + 1, horizon) or horizon
    terms.last_from[rows[rows >= 0]] = np.nan_to_num(year, nan=past_its_end)
    terms.last_to[rows[rows >= 0]] = np.nan_to_num(year, nan=horizon)
