"""What tax leaves of some assets' amounts. `solvers.tax` gives the method."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Ints
from ...solvers.tax import BOOK_YEARS, fold
from ..fit.fleet import Fleet
from .economy import Economy


@dataclass(frozen=True)
class Tax:
    rate: float
    """Less the interest on a tax that is paid late. Zero for none."""
    price_share: Floats
    """By asset, like the next."""
    sale_share: Floats
    _book: Floats
    """By class and age."""
    _of: Ints
    _price_index: Floats
    """By years from now."""

    @staticmethod
    def of(fleet: Fleet, economy: Economy) -> "Tax":
        tax, of, interest = economy.settings.tax, fleet.assets.asset_class, economy.rate.value
        index = np.cumprod(np.append(1, 1 + economy.inflation))
        if tax is None or not tax.rate:
            return Tax(0.0, np.ones(len(of)), np.ones(len(of)), np.zeros((1, BOOK_YEARS + 1)), 0 * of, index)
        rate = tax.rate / (1 + interest) ** tax.delay_years
        folded = [fold(scheme, rate, interest, tax.first_year_share) for scheme in fleet.classes.depreciation]
        price, sale, book = (np.array([getattr(each, name) for each in folded]) for name in ("price", "sale", "book"))
        return Tax(rate, price[of], sale[of], book, of, index)

    @property
    def kept(self) -> float:
        """Of a cost that is deducted at once."""
        return 1 - self.rate

    def book(self, basis: Floats, ages: int, age_now: Ints | None = None) -> Floats:
        """What the books add to a sale at each age from 0, in today's money. Without `age_now` it is bought today."""
        if not self.rate:
            return np.broadcast_to(0.0, (len(basis), ages))
        years_ahead = np.arange(ages) - (0 if age_now is None else age_now[:, None])
        return np.asarray(
            basis[:, None] * self._book[self._of, :ages] / self._price_index.take(years_ahead, mode="clip")
        )
