"""The choices under their terms: what a plan is made from, whatever its budget."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ...solvers.arrays import Bools, ByRow, Floats, Ints, pick
from ...solvers.planning.planner import Assets
from ...solvers.planning.problem import purchase_years
from ..portfolio.decided import NOT_BEFORE, ORDERED, RETIRE
from ..solve.choices import Choices
from ..solve.economy import Economy
from .terms import NEW, Terms


@dataclass(frozen=True)
class Deals(ByRow):
    """Purchases, and sales with no purchase, inside the horizon. Amounts are in money of the day."""

    asset: Ints
    """Its row of `recommendations`."""
    when: Ints
    cost: Floats
    proceeds: Floats
    is_purchase: Bools

    def __add__(self, more: "Deals") -> "Deals":
        return Deals(*(np.concatenate([getattr(self, f.name), getattr(more, f.name)]) for f in fields(self)))

    def by_year(self, values: Floats, horizon: int) -> Floats:
        return np.bincount(self.when, values, horizon).astype(float)

    def totals(self, values: Floats | Bools, group_of: Ints, horizon: int) -> Floats:
        """By group and plan year."""
        groups = int(group_of.max()) + 1
        totals = np.bincount(group_of[self.asset] * horizon + self.when, values, groups * horizon)
        return totals.reshape(groups, horizon).astype(float)


@dataclass(frozen=True)
class Planning:
    """Arrays are by asset with an answer. An option is the plan year of the first purchase, or the horizon for none."""

    choices: Choices
    economy: Economy
    all_terms: Terms
    """Of the assets with no answer too."""

    @staticmethod
    def of(choices: Choices, economy: Economy, terms: Terms) -> "Planning":
        """An asset that is pinned, ordered or going is not rebuilt."""
        own = terms[: len(choices.best)]
        is_fixed = own.are("pinned", ORDERED, RETIRE)
        if (loses_rebuild := is_fixed & (choices.years_rebuilt > 0)).any():
            choices = replace(
                choices,
                delay_cost=np.where(loses_rebuild[:, None], choices.unrebuilt_delay_cost, choices.delay_cost),
                best=np.where(loses_rebuild, choices.replace_in_years, choices.best),
                years_rebuilt=choices.years_rebuilt * ~loses_rebuild,
            )
        return Planning(
            replace(choices, is_replaced=(choices.is_replaced | is_fixed) & ~own.are(RETIRE)), economy, terms
        )

    @property
    def horizon(self) -> int:
        return self.economy.study.horizon_years

    @cached_property
    def terms(self) -> Terms:
        return self.all_terms[: len(self.choices.best)]

    @cached_property
    def is_ordered(self) -> Bools:
        return self.terms.are(ORDERED)

    @cached_property
    def earliest(self) -> Ints:
        terms, choices = self.terms, self.choices
        year = np.where(terms.are("pinned", ORDERED), terms.year, np.maximum(choices.earliest, terms.year))
        return np.where(choices.is_replaced, np.minimum(year, self.horizon), self.horizon)

    @cached_property
    def deadline(self) -> Ints:
        """A commitment outranks the maximum age."""
        at_least = self.terms.year * self.terms.are(NOT_BEFORE)
        is_set = self.terms.are("pinned", ORDERED) | ~self.choices.is_replaced
        return np.where(is_set, self.earliest, np.maximum(self.choices.years_left, at_least))

    @cached_property
    def due(self) -> Ints:
        """Each asset's option if there were no budget and no last plan."""
        due = np.minimum(self.choices.best, self.horizon)
        rows = np.flatnonzero(~self.terms.are(None) | ~self.choices.is_replaced)
        options, first, last = np.arange(self.horizon + 1), self.earliest[rows, None], self.deadline[rows, None]
        allowed = np.where(
            (first <= options) & (options <= np.maximum(last, first)), self.choices.delay_cost[rows], np.inf
        )
        due[rows] = self.horizon - allowed[:, ::-1].argmin(axis=1)
        return due

    @cached_property
    def later_resale(self) -> Floats:
        """At each purchase after the first. A rebuilt asset is itself sold at the second, so the lesser counts."""
        choices = self.choices
        itself = pick(choices.resale, np.minimum(choices.replace_in_years, self.horizon))
        return np.where(
            choices.years_rebuilt > 0, np.minimum(itself, choices.successor_resale), choices.successor_resale
        )

    @property
    def first_resale(self) -> Floats:
        """By option."""
        return np.asarray(self.choices.resale * (self.choices.years_rebuilt == 0)[:, None], dtype=float)

    @cached_property
    def assets(self) -> Assets:
        """An order is paid apart. Its options are its year, and the horizon if its successors cannot be paid."""
        choices, is_ordered, options = self.choices, self.is_ordered[:, None], np.arange(self.horizon + 1)
        price, first_price, delay = choices.price, choices.first_price[:, None], choices.delay_cost
        if self.economy.settings.budget.add_proceeds:
            price, first_price = price - self.later_resale, first_price - self.first_resale
        if is_ordered.any() or not choices.is_replaced.all():
            is_open = (options == self.earliest[:, None]) | (options == self.horizon)
            delay = np.where(is_ordered | ~choices.is_replaced[:, None], np.where(is_open, 0, np.inf), delay)
        return Assets(
            delay,
            price,
            choices.successor_life,
            first_price * ~is_ordered,
            choices.first_life,
            self.earliest,
            self.deadline,
        )

    @cached_property
    def move_cost(self) -> Floats | None:
        """By option: what a move from the last plan must save. Nothing where there is no last plan."""
        terms, choices = self.terms, self.choices
        is_held = (terms.last_from != NEW) & choices.is_replaced & ~terms.are("pinned", ORDERED)
        if not is_held.any():
            return None
        first, last = (
            np.where(year < self.horizon, np.maximum(year - choices.years_rebuilt, 0), self.horizon)[:, None]
            for year in (terms.last_from, terms.last_to)
        )
        options = np.arange(self.horizon + 1)
        stays_past_the_end = (last == self.horizon) & (options + choices.years_rebuilt[:, None] >= self.horizon)
        is_move = ((options < first) | (options > last)) & ~stays_past_the_end
        return np.asarray(
            is_move * (self.economy.settings.budget.move_threshold * choices.like_price * is_held)[:, None]
        )

    @cached_property
    def estimates(self) -> Floats:
        """For every asset: its commitment's purchase or sale, in money of that day. NaN for one with no answer."""
        year = np.minimum(self.terms.year, self.horizon)
        today = np.where(self.terms.are(RETIRE), pick(self.choices.resale, year), self.choices.price)
        known = today * self.economy.price_levels(int(self.terms.year.max()) + 1)[self.terms.year]
        return np.append(known, np.full(len(self.all_terms.year) - len(known), np.nan))

    @cached_property
    def settled(self) -> Deals:
        """The orders, and the sales of what goes for good."""
        rows = np.flatnonzero(self.all_terms.are(ORDERED, RETIRE) & (self.all_terms.year < self.horizon))
        terms, answered = self.all_terms[rows], len(self.due)
        is_order, when = terms.are(ORDERED), terms.year.astype(int)
        price = np.nan_to_num(np.where(np.isnan(terms.price), self.estimates[rows], terms.price))
        resale = self.choices.resale[np.minimum(rows, answered - 1), when] * (rows < answered)
        return Deals(
            rows, when, price * is_order, np.where(is_order, resale * self.economy.price_index[when], price), is_order
        )

    def deals(self, option: Ints) -> Deals:
        choices = self.choices
        asset, when = np.nonzero(purchase_years(option, choices.successor_life, self.horizon, choices.first_life))
        is_first, index = when == option[asset], self.economy.price_index[when]
        cost = np.where(is_first, choices.first_price[asset], choices.price[asset]) * index
        first_resale = choices.resale[asset, when] * (choices.years_rebuilt[asset] == 0)
        proceeds = np.where(is_first, first_resale, self.later_resale[asset]) * index
        planned = Deals(asset, when, cost, proceeds, np.ones(len(asset), dtype=bool))
        return planned[~(is_first & self.is_ordered[asset])] + self.settled

    @cached_property
    def need(self) -> Deals:
        return self.deals(self.due)
