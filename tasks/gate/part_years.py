"""A whole year's totals, in a year of which the review covers only a part."""

import numpy as np

from ...solvers.arrays import Bools
from ..portfolio.histories import History
from .dating import Entries

#: In a year covered further than this, a whole total differs too little from a part to tell, or to matter.
_NEARLY_WHOLE = 0.9
#: How much a whole fleet's total moves from year to year for no reason of the calendar, in logs.
_YEARLY_NOISE = 0.05
#: Standard errors by which the totals must exceed what the part year should hold.
_CLEARLY = 2.0
#: What ageing and inflation add to the same assets' costs in a year: usually, and at most.
_USUAL_GROWTH, _MOST_GROWTH = 1.1, 1.25
#: Added to each asset's size, as a share of the mean size, so that one with little history does not decide.
_SIZE_FLOOR = 0.5


def whole_years_taken_for_parts(entries: Entries, history: History) -> Bools:
    """For each year: whether it is cut short, and its totals are nearer a whole year's than that part's."""
    covered, last = np.diff(history.edges), len(history.edges) - 2
    overfull = np.zeros(len(covered), dtype=bool)
    ledger, calendar, amount, rows = entries.ledger, entries.calendar, entries.amount_name, entries.rows_by_date()
    totals = rows * calendar.spans_a_year
    if last == 0 or not totals.any() or ledger.notes.severity("part_year") == "off":
        return overfull
    year_of_date = history.year_of(calendar.time)
    for year, beside in ((0, 1), (last, last - 1)):
        in_year = year_of_date == year
        if (
            covered[year] > _NEARLY_WHOLE
            or covered[beside] < _NEARLY_WHOLE
            or 2 * totals[in_year].sum() <= rows[in_year].sum()
        ):
            continue
        pace, error = _pace(history, year, beside)
        excess = pace / (_growth(history, beside) if year == last else 1 / _USUAL_GROWTH)
        halfway_to_whole = covered[year] ** -0.5
        if excess > max(halfway_to_whole, np.exp(_CLEARLY * np.hypot(error, _YEARLY_NOISE))):
            overfull[year] = True
            message = (
                f"The review covers {covered[year]:.1%} of {history.first_name + year}, in which the {amount} would "
                f"run at {pace:,.1f} times its rate in {history.first_name + beside}. The totals look like the whole "
                "year's, so they are left out. Export them for that part alone, or end and begin the review's span "
                "with a year (`as_of`, `covers_from`, `covers_to`)."
            )
            ledger.about_table("part_year", message)
    return overfull


def _growth(history: History, year: int) -> float:
    """The rise to `year` from the one before, drawn toward the usual rise as far as it is in doubt."""
    pace, error = _pace(history, year, year - 1) if year > 0 else (1.0, np.inf)
    trust = _YEARLY_NOISE**2 / (_YEARLY_NOISE**2 + error**2)
    return float(np.clip(pace**trust * _USUAL_GROWTH ** (1 - trust), 1, _MOST_GROWTH))


def _pace(history: History, year: int, beside: int) -> tuple[float, float]:
    """One year's rate over another's, for the assets seen throughout both, and its relative standard error."""
    both = [year, beside]
    throughout = np.all(history.exposure[:, both] >= _NEARLY_WHOLE * np.diff(history.edges)[both], axis=1)
    amount, exposure = history.amount[:, both][throughout], history.exposure[:, both][throughout]
    if np.any(amount.sum(axis=0) <= 0):
        return 1.0, np.inf
    # Each asset is measured by its other years, or a few giants would decide.
    other_amount = np.abs(history.amount.sum(axis=1)[throughout] - amount.sum(axis=1))
    size = other_amount / np.maximum(history.exposure.sum(axis=1)[throughout] - exposure.sum(axis=1), 1)
    size += _SIZE_FLOOR * size.mean() or 1.0
    rate, usual = (amount / exposure / size[:, None]).T
    if rate.sum() <= 0 or usual.sum() <= 0:
        return 1.0, np.inf
    pace = rate.sum() / usual.sum()
    return float(pace), float(np.linalg.norm(rate - pace * usual) / rate.sum())
