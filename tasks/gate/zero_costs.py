"""Records that mostly cost zero, as when costs were never entered."""

import numpy as np

from ...solvers.arrays import Bools, Floats
from ..portfolio.histories import History
from ..portfolio.register import Register
from .ledger import Ledger
from .periods import Dated

#: A class with fewer rows is not judged alone.
_FEWEST_ROWS = 8
#: A class with at most this share of zeros is priced, whatever the rest of the export is.
_PRICED = 0.25
#: Fewer years cannot show that costs come and go.
_FEWEST_YEARS = 3
#: Breaks come and go. Past this correlation between one priced year and the next, costs were entered in spells.
_SPELLS = 0.4
#: A break costs much the same at any age, and a year's upkeep does not. This correlation with age tells them apart,
_AGEING = 0.4
#: where it is this many standard errors from zero.
_CLEARLY = 3.0


def check_zero_costs(
    ledger: Ledger, dated: Dated, register: Register, history: History, filed: Bools, are_totals: bool
) -> None:
    code, classes = register.asset_class, len(register.class_names)
    is_zero = ledger.alive & (ledger.records["cost"] == 0)
    if not is_zero.any():
        return
    if are_totals:  # a year's total is zero only if all its categories are
        rows = np.bincount(code, filed.sum(axis=1), classes)
        zeros = np.bincount(code, (filed & (history.amount == 0)).sum(axis=1), classes)
    else:
        rows, zeros = (
            np.bincount(code, np.bincount(dated.asset[mask], minlength=len(register)), classes)
            for mask in (ledger.alive, is_zero)
        )

    def is_fault(members: slice) -> bool:
        if not are_totals:
            return True
        return not _are_rare_breaks(history.amount[members], filed[members], register.start[members])

    noun = "yearly totals" if are_totals else "orders"
    remedy = "If those were never entered, old assets look too cheap: fill them in."
    share, overall = zeros / np.maximum(rows, 1), zeros.sum() / rows.sum()
    is_judged = rows >= _FEWEST_ROWS
    is_export_wide = overall > 0.5 and not np.any(is_judged & (share <= _PRICED))
    if is_export_wide and is_fault(slice(None)):
        message = f"{overall:.0%} of the costs are zero. {remedy}"
        ledger.about_table("mostly_zero_costs", message, detail=f"{overall:.0%} of the {noun} cost zero")
        return
    # In an export of rare breaks, a class may well have had none.
    may_be_unbroken = is_export_wide & (zeros > rows - _FEWEST_ROWS)
    for at in np.flatnonzero(is_judged & (share > 0.5) & ~may_be_unbroken).tolist():
        if is_fault(register.members(at)):
            name = register.class_names[at]
            message = f"{share[at]:.0%} of the costs of class {name} are zero. {remedy}"
            detail = f"{share[at]:.0%} of its class's {noun} cost zero"
            ledger.about_table("mostly_zero_costs", message, asset_class=name, detail=detail)


def _are_rare_breaks(amount: Floats, filed: Bools, start: Floats) -> bool:
    """Whether the priced totals lie scattered over assets and years, at a size that does not follow age."""
    priced, years = amount > 0, int(filed.any(axis=0).sum())
    if years < _FEWEST_YEARS or not priced.any():
        return False
    if 2 * priced.any(axis=0).sum() < min(years, priced.sum()):
        return False
    priced_share = priced.sum() / filed.sum()
    priced_again = np.sum(priced[:, :-1] & priced[:, 1:]) / max(int(np.sum(priced[:, :-1] & filed[:, 1:])), 1)
    if priced_again - priced_share > _SPELLS * (1 - priced_share):
        return False
    asset, year = np.nonzero(priced)

    def within_year(values: Floats) -> Floats:  # which takes inflation out
        return np.asarray(values - (np.bincount(year, values) / np.maximum(np.bincount(year), 1))[year])

    size, age = within_year(np.log(amount[asset, year])), within_year(-start[asset])
    correlation = size @ age / max(float(np.linalg.norm(size) * np.linalg.norm(age)), 1e-6)
    return bool(correlation < max(_AGEING, _CLEARLY / np.sqrt(len(asset))))
