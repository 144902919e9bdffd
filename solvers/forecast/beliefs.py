"""What is believed of the cost model's parameters before any data. The data overrule all of it but the limits."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from ..arrays import Floats
from . import splines
from .own_level import Scatter
from .panel import Panel
from .pooling import Usage, Ways


@dataclass(frozen=True)
class Belief:
    """About a parameter that lies between two limits. It is estimated on the logit scale between them."""

    low: float
    usual: float
    high: float
    doubt: float
    """The standard deviation of the portfolio's value, on that scale. With a low limit near zero, it is of the log."""
    class_doubt: float
    """And of a class's departure from it."""

    @property
    def centre(self) -> float:
        return float(logit((self.usual - self.low) / (self.high - self.low)))

    def value(self, estimate: Floats) -> Floats:
        return np.asarray(self.low + (self.high - self.low) * expit(estimate))

    def slope(self, estimate: Floats) -> Floats:
        return np.asarray((self.high - self.low) * expit(estimate) * expit(-estimate))


#: In the order of `cost_model.Effects`.
EFFECTS = {
    # Upkeep grows more slowly than price: engineers scale plant costs by a power of 0.6 to 0.7.
    "size_exponent": Belief(-0.3, 0.7, 1.5, 0.6, 0.45),
    # Most upkeep goes with use, and some is due however little an asset works.
    "use_exponent": Belief(0.0, 0.85, 1.5, 0.8, 0.4),
    # Wear is put down to age unless the records show that it follows the meter.
    "meter_share": Belief(0.0, 0.15, 1.0, 1.8, 0.7),
    # A rebuild takes off about half of the age at which the class is rebuilt.
    "rebuild_share": Belief(0.0, 0.5, 1.1, 1.0, 0.5),
    # κ of `survivors`: owners tend to sell their dear assets first, though some sell the idle ones.
    "selection": Belief(-1.0, 0.1, 1.0, 0.4, 0.1),
    # The first months hold fitting out, warranty work and the error of a rough date. They say little of ageing.
    "start": Belief(-3.0, 0.0, 3.0, 0.2, 0.1),
}

#: In the order of `Scatter`.
SCATTER = {
    # Like assets differ by a third or so for good, and their ageing by an eighth across the class's span of ages.
    "level_variance": Belief(1e-6, 0.3**2, 4.0, 1.5, 0.6),
    "slope_variance": Belief(1e-7, 0.12**2, 0.5, 1.8, 0.5),
    # A spell is about an eighth dearer or cheaper than usual, and lasts a few years.
    "passing_variance": Belief(1e-7, 0.12**2, 2.0, 2.2, 0.5),
    "persistence": Belief(0.3, 0.8, 0.98, 0.8, 0.4),
    # From bookkeeping that is exact to one break in a century.
    "dispersion": Belief(1e-8, 0.2, 1e5, 3.0, 0.8),
    # Dear years have both more orders and larger ones.
    "power": Belief(1.0, 1.5, 2.0, 1.0, 0.5),
    # What an asset's first months cost is a matter of luck and of how exact its date is.
    "start_variance": Belief(1e-7, 0.4**2, 10.0, 1.5, 0.5),
    # Where crashes are common, one dear year says little of the asset.
    "most_surprise": Belief(1.0, 3.5, 15.0, 1.0, 0.3),
}
assert list(SCATTER) == [field.name for field in fields(Scatter)]

#: Upkeep in year 7 of life, as a share of the price, and its growth as a power of 1 + n.
_PIVOT_YEARS, _USUAL_SHARE, _USUAL_GROWTH = 7.0, 0.06, 0.5


@dataclass(frozen=True)
class Spread:
    """A belief about a standard deviation, which the data then estimate."""

    usual: float
    worth: float
    """How many observations the belief counts for. Infinite for one that is not estimated."""
    most: float = np.inf


#: The ways in which the portfolio, and a class from it, may differ. All are in the log of cost.
SHARED = {
    "level": Spread(3.0, np.inf),  # from water mains to excavators, a factor of 400
    "growth": Spread(1.2, np.inf),  # from cost that falls with age to cost that goes as its square
    "bends": Spread(0.2, 4),  # a cost that grows 15% a year bends this much at a knot around age 7
    "entry": Spread(0.1, 1, 0.4),  # assets whose record begins late may be the good ones, or of another make
    "steps": Spread(0.03, 1),  # shop rates, beyond inflation, from one year to the next
    "shocks": Spread(0.02, 1),  # a hard winter
}
OWN = {
    "level": Spread(0.8, 4),
    "growth": Spread(0.35, 4),
    "bends": Spread(0.2, 6),
    "entry": Spread(0.07, 1, 0.3),
    "steps": Spread(0.01, 2),
    "shocks": Spread(0.02, 2),
}
#: Where the register lists retired assets, `survivors` allows for most of what a late entry tells. This is the rest.
_ENTRY_LEFT = 0.4
#: Assets must be followed for about this many years past their first before the data can overrule the belief about it.
_FOLLOWED_YEARS = 2.0
#: The degrees of freedom of the Student's t of the portfolio's steps: most are small, and a few are jumps.
_JUMPINESS = 2.0
#: A part of a year may differ from the whole by its season. This is the standard deviation for half a year.
_SEASON = 0.1

CURVE = slice(0, splines.SIZE)
EFFECT = slice(CURVE.stop, CURVE.stop + len(EFFECTS))
ENTRY = slice(EFFECT.stop, EFFECT.stop + 2)
CALENDAR = slice(ENTRY.stop, None)


def usual_parameters(periods: int) -> Floats:
    curve = np.log(_USUAL_SHARE) + _USUAL_GROWTH * (splines.PEAKS - np.log1p(_PIVOT_YEARS))
    return np.concatenate([curve, [belief.centre for belief in EFFECTS.values()], np.zeros(2 + periods)])


def _entry_spread(spread: Spread, panel: Panel) -> Spread:
    """A late entry is told from ageing only by following assets. With a year of each, the belief must stand."""
    followed_years = np.average(np.maximum(panel.exposure.sum(axis=1) - 1, 0), weights=panel.weight)
    return replace(
        spread,
        usual=spread.usual * (_ENTRY_LEFT if panel.is_retired.any() else 1),
        worth=spread.worth * (1 + (_FOLLOWED_YEARS / max(float(followed_years), 1e-3)) ** 4),
    )


@dataclass(frozen=True)
class Prior:
    """The ways in which the mean's parameters may differ, at one of the two levels."""

    ways: Ways
    kind: np.ndarray
    """The name of each way."""
    spreads: dict[str, Spread]
    is_shared: bool

    @staticmethod
    def of(cover: Floats, panel: Panel, is_shared: bool) -> "Prior":
        """`cover` is the share of a year that each period spans."""
        periods, spreads = len(cover), SHARED if is_shared else OWN
        spreads = spreads | {"entry": _entry_spread(spreads["entry"], panel)}
        curve = {
            "level": np.ones((splines.SIZE, 1)),
            "growth": splines.PEAKS[:, None] - np.log1p(_PIVOT_YEARS),
            "bends": splines.bends(_PIVOT_YEARS),
        }
        # The calendar is counted back from today's lasting level, so that the curve is at today's rates.
        calendar = {"steps": -np.triu(np.ones((periods, periods - 1))), "shocks": np.eye(periods)}
        season = np.diag(_SEASON * np.sqrt(1 / np.maximum(cover, 1 / 12) - 1 + 1e-12))
        effects = np.diag([belief.doubt if is_shared else belief.class_doubt for belief in EFFECTS.values()])
        blocks = [curve, {"effects": effects}, {"entry": np.eye(2)}, calendar | {"season": season}]
        loadings = block_diag(*(np.hstack(list(block.values())) for block in blocks))
        kind = np.concatenate([np.full(part.shape[1], name) for block in blocks for name, part in block.items()])
        variance = np.array([spreads[name].usual ** 2 if name in spreads else 1.0 for name in kind])
        return Prior(Ways(loadings, variance), kind, spreads, is_shared)

    def learnt(self, usage: Usage, calm: float) -> "Prior":
        """With each estimated spread moved to what the data show (MacKay's update).

        `calm` is below 1 for records with next to no scatter, in which no wandering of rates is to be expected.
        """
        variance = self.ways.variance.copy()
        for name, spread in self.spreads.items():
            if not np.isfinite(spread.worth):
                continue
            ways = self.kind == name
            square, freedom = usage.square[ways], usage.freedom[ways]
            usual = spread.usual**2 * (calm if name in ("entry", "steps", "shocks") else 1)
            if name == "steps" and self.is_shared and ways.any():
                # A jump has a variance of its own, and does not make the other steps look large.
                ordinary = variance[ways].min() / variance[ways]
                common = (spread.worth * usual + np.sum(ordinary * square)) / (spread.worth + freedom.sum())
                variance[ways] = (_JUMPINESS * common + square) / (_JUMPINESS + freedom)
            else:
                found = (spread.worth * usual + square.sum()) / (spread.worth + freedom.sum())
                variance[ways] = min(found, spread.most**2)
        return replace(self, ways=Ways(self.ways.loadings, variance))

    def yearly_variance(self, name: str) -> float:
        """The mean variance of the calendar's `steps` or `shocks`."""
        ways = self.ways.variance[self.kind == name]
        return float(ways.mean()) if len(ways) else self.spreads[name].usual ** 2
