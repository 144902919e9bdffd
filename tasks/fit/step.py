"""The fit step: a model of each class, and of each of its assets in service."""

import numpy as np

from ...solvers.arrays import Texts
from ..portfolio.findings import Findings, Notebook
from ..portfolio.portfolio import Portfolio
from ..study.settings import Settings
from .assembly import Parts, fleet_of, typical_assets
from .assumptions import state_assumptions
from .draws import Draws
from .duty import duties_of
from .failures import fit_failures
from .fitted import Fitted, Unjudged
from .money import Money
from .past import Past, lots, past_of
from .prices import prices_of
from .running_cost import fit_running_costs
from .salvage import fit_salvage
from .summary import class_summary, observed_costs, trends_of
from .typed import Typed
from .weaknesses import with_weaknesses

_NO_PRICE = "No asset of its class has a price. Give a purchase_cost, or a replacement_cost in `classes`."
_NO_AGEING = "The cost history spans under two years of age, so ageing cannot be seen. Add older records, or `curves`."
_NO_COSTS = "Its class has neither costs in `maintenance` nor a usable curve in `curves`."


def fit_portfolio(portfolio: Portfolio, money: Money, settings: Settings) -> tuple[Fitted, Findings]:
    register, paper_only, count = portfolio.register, settings.fit.forms == "paper", len(portfolio.register.class_names)
    typed, draws, lot = (
        Typed.of(portfolio),
        Draws(settings.study.seed),
        lots(register, settings.study.seed),
    )
    prices = prices_of(register, typed.replacement_cost.value, money)
    is_typed = np.isin(np.arange(count), list(portfolio.curves))
    is_fitted = ~is_typed & ~np.isnan(prices.usual_size)
    past = past_of(portfolio, portfolio.costs, prices, typed, money, lot) if portfolio.costs else None
    costs = fit_running_costs(past, register.ids, paper_only) if past else None
    salvage = (
        fit_salvage(portfolio.sales, prices, is_fitted, money, register.now, paper_only) if portfolio.sales else None
    )
    failures, lifetimes = fit_failures(portfolio.lifetimes, typed.lifetime, draws)

    parts, serving = (
        Parts(
            typed,
            is_typed,
            is_fitted,
            prices,
            costs,
            salvage,
            failures,
            lifetimes,
            lot,
            duties_of(portfolio, typed, prices, money, settings),
        ),
        np.flatnonzero(np.isinf(register.end)),
    )
    why_not, of = _why_not(parts, past), register.asset_class[serving]
    is_judged = (why_not == "")[of]
    fleet = fleet_of(portfolio, parts, serving[is_judged], settings)
    typical, summary = typical_assets(fleet, parts), class_summary(fleet, costs, salvage)

    trends = trends_of(parts, money, register.class_names, fleet.classes.code)
    tables = {"trends": trends, "inflation": money.table.to_arrow()}
    fitted = Fitted(
        money=money,
        draws=draws,
        fleet=with_weaknesses(fleet, costs, salvage, summary),
        typical_assets=typical,
        summary=summary,
        observed=observed_costs(fleet.classes, typical, costs),
        unjudged=Unjudged(serving[~is_judged], why_not[of[~is_judged]]),
        tables=tables | ({"cost_history": costs.history} if costs else {}),
        past=past if costs else None,
    )
    notes = Notebook(settings.gate.rules)
    state_assumptions(portfolio, fitted, costs, settings.study, notes)
    return fitted, notes.findings()


def history_of(portfolio: Portfolio, money: Money, seed: int) -> Past | None:
    """The cost history as the fit sees it, with nothing fitted."""
    if not portfolio.costs:
        return None
    register, typed = portfolio.register, Typed.of(portfolio)
    prices = prices_of(register, typed.replacement_cost.value, money)
    past = past_of(portfolio, portfolio.costs, prices, typed, money, lots(register, seed))
    return past if past.costs.exposure.any() else None  # classes with typed curves, or no price, leave none


def _why_not(parts: Parts, past: Past | None) -> Texts:
    """By class: why its assets get no answer. Empty where they get one."""
    has_costs = past is not None and past.costs.exposure.any()
    cases = [np.isnan(parts.prices.usual_size), parts.is_typed | (parts.costs is not None)]
    return np.select(cases, [_NO_PRICE, ""], _NO_AGEING if has_costs else _NO_COSTS).astype(object)
