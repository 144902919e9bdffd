"""Records that mostly cost zero, as when costs were never entered."""

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, floats
from ..portfolio.histories import History
from .dating import Entries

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


def check_zero_costs(entries: Entries, history: History, filed: Bools, are_totals: bool) -> None:
    ledger, register = entries.ledger, entries.register
    code, classes = register.asset_class, len(register.class_names)
    if not any(np.any(dated.alive & (dated.amount == 0)) for dated in entries):
        return
    if are_totals:  # a year's total is zero only if all its categories are
        rows = np.bincount(code, filed.sum(axis=1), classes)
        zeros = np.bincount(code, (filed & (history.amount == 0)).sum(axis=1), classes)
    else:
        rows, zeros = np.zeros((2, classes), dtype=int)
        for dated in entries:
            of_row, is_zero = code[dated.asset[dated.alive]], dated.amount[dated.alive] == 0
            rows += np.bincount(of_row, minlength=classes)
            zeros += np.bincount(of_row[is_zero], minlength=classes)

    def is_fault(members: Bools, group: Ints, groups: int) -> Bools:
        if not are_totals or not members.any():
            return np.ones(groups, dtype=bool)
        return ~_are_rare_breaks(history.amount, filed, register.start, members, group, groups)

    noun = "yearly totals" if are_totals else "orders"
    remedy = "If those were never entered, old assets look too cheap: fill them in."
    share, overall = zeros / np.maximum(rows, 1), zeros.sum() / rows.sum()
    is_judged = rows >= _FEWEST_ROWS
    is_export_wide = overall > 0.5 and not np.any(is_judged & (share <= _PRICED))
    if is_export_wide and is_fault(np.ones(len(code), dtype=bool), np.zeros_like(code), 1)[0]:
        message = f"{overall:.0%} of the costs are zero. {remedy}"
        ledger.about_table("mostly_zero_costs", message, detail=f"{overall:.0%} of the {noun} cost zero")
        return
    # In an export of rare breaks, a class may well have had none.
    may_be_unbroken = is_export_wide & (zeros > rows - _FEWEST_ROWS)
    is_suspect = is_judged & (share > 0.5) & ~may_be_unbroken
    faulty = np.flatnonzero(is_suspect & is_fault(is_suspect[code], code, classes))
    names = [register.class_names[at] for at in faulty]
    messages = [
        f"{part:.0%} of the costs of class {name} are zero. {remedy}"
        for name, part in zip(names, share[faulty], strict=True)
    ]
    details = [f"{part:.0%} of its class's {noun} cost zero" for part in share[faulty]]
    ledger.about_classes("mostly_zero_costs", names, messages, details)


def _are_rare_breaks(amount: Floats, filed: Bools, start: Floats, members: Bools, group: Ints, groups: int) -> Bools:
    """By group: whether its members' priced totals lie scattered over assets and years, at a size that does not
    follow age.
    """

    def by_group(cells: Bools) -> Floats:
        return floats(np.bincount(group, cells.sum(axis=1), groups))

    def years_with(cells: Bools) -> Ints:
        return np.asarray(np.sum([np.bincount(group, year, groups) > 0 for year in cells.T], axis=0))

    priced, filed = (amount > 0) & members[:, None], filed & members[:, None]
    years, totals = years_with(filed), by_group(priced)
    is_scattered = (years >= _FEWEST_YEARS) & (totals > 0) & (2 * years_with(priced) >= np.minimum(years, totals))
    priced_share = totals / np.maximum(by_group(filed), 1)
    priced_again = by_group(priced[:, :-1] & priced[:, 1:]) / np.maximum(by_group(priced[:, :-1] & filed[:, 1:]), 1)
    comes_in_spells = priced_again - priced_share > _SPELLS * (1 - priced_share)

    asset, year = np.nonzero(priced)
    cell = group[asset] * amount.shape[1] + year

    def within_year(values: Floats) -> Floats:  # which takes inflation out
        return np.asarray(values - (np.bincount(cell, values) / np.maximum(np.bincount(cell), 1))[cell])

    size, age = within_year(np.log(amount[asset, year])), within_year(-start[asset])
    both, of_size, of_age = (np.bincount(group[asset], x, groups) for x in (size * age, size**2, age**2))
    correlation = both / np.maximum(np.sqrt(of_size * of_age), 1e-6)
    follows_age = correlation >= np.maximum(_AGEING, _CLEARLY / np.sqrt(np.maximum(totals, 1)))
    return np.asarray(is_scattered & ~comes_in_spells & ~follows_age)
