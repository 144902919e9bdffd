"""Put the separate fits together, for the assets that get an answer and their classes."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Bools, Floats, Ints, floats
from ...solvers.forecast import leaning
from ...solvers.forecast.ranges import NORMAL_SCORES
from ...solvers.tax import Scheme
from ..portfolio.portfolio import Portfolio
from ..study.settings import Settings
from .caveats import Caveats
from .duty import Duties
from .failures import Failures
from .fleet import Assets, Classes, Fleet
from .least_squares import Trend
from .options import Options
from .prices import Prices, class_medians
from .running_cost import RunningCosts
from .salvage import Salvage
from .typed import Typed, TypedCurves
from .vintages import vintage_advances

#: Classes whose oldest assets pass the maximum age by this many years more are solved apart, so that one relic does
#: not lengthen every class's curves.
_OVERAGE_STEP_YEARS = 15


@dataclass(frozen=True)
class Parts:
    """Each covers every class of the register."""

    typed: Typed
    is_typed: Bools
    """Its curves are."""
    is_fitted: Bools
    """Its curves are to be fitted, and it has a price to set its costs against."""
    prices: Prices
    costs: RunningCosts | None
    salvage: Salvage | None
    failures: Failures
    lifetime_trends: list[Trend]
    lot: Floats
    duties: Duties


def fleet_of(portfolio: Portfolio, parts: Parts, position: Ints, settings: Settings) -> Fleet:
    """`position` holds the assets' places in the register."""
    register, prices, costs = portfolio.register, parts.prices, parts.costs
    code, of = np.unique(register.asset_class[position], return_inverse=True)
    outlook, history_years = None, floats(np.zeros(len(position)))
    if costs:
        own = slice(None) if len(position) == len(costs.serving) else np.searchsorted(costs.serving, position)
        outlook, history_years = replace(costs.outlook[own], asset_class=of), costs.history_years[own]
    assets = Assets(
        position=position,
        ids=register.ids.take(position),
        asset_class=of,
        lot=parts.lot[position],
        in_service_date=register.in_service_date[position],
        age=register.age(position),
        price=prices.replacement[position],
        price_source=prices.source[position],
        price_doubt=prices.doubt[position],
        salvage_scale=np.where(parts.is_typed[code][of], 1, prices.real[position]),
        outlook=outlook,
        lean=np.ones((len(position), leaning.YEARS)),
        history_years=history_years,
        duty=parts.duties.assets[position],
        caveats=Caveats.none(len(position)),
    )
    return Fleet(_classes(portfolio, parts, code, _greatest(of, assets.age), settings), assets)


def _greatest(group: Ints, values: Ints) -> Ints:
    greatest = np.zeros(group.max(initial=-1) + 1, dtype=int)
    np.maximum.at(greatest, group, values)
    return greatest


def _classes(portfolio: Portfolio, parts: Parts, code: Ints, oldest: Ints, settings: Settings) -> Classes:
    study, tax = settings.study, settings.tax
    scheme = Scheme.of(tax.depreciation) if tax and tax.depreciation else None
    typed, is_typed, costs = parts.typed[code], parts.is_typed[code], parts.costs
    curves = np.full(len(code), None)
    curves[is_typed] = [TypedCurves.of(portfolio.curves[each]) for each in code[is_typed].tolist()]
    typed_years = np.array([len(each.running_cost.value) if each else 0 for each in curves], dtype=int)

    is_set = typed.max_age_years.is_given | ("max_age_years" in study.model_fields_set)
    max_age = np.round(typed.max_age_years.otherwise(np.full(len(code), study.max_age_years))).astype(int)
    max_age = np.where(is_typed & (~is_set | (typed_years < max_age)), typed_years, max_age)
    overage = np.maximum(oldest - max_age, 0)
    curve_kinds = [each and each.kind for each in curves]
    kinds = zip(
        max_age, overage // _OVERAGE_STEP_YEARS, curve_kinds, map(tuple, typed.replacement_cost.heights), strict=True
    )
    families: dict[object, int] = {}
    family = np.array([families.setdefault(kind, len(families)) for kind in kinds], dtype=int)

    unknown = np.full(len(parts.is_typed), np.nan)
    last_year = costs.forecaster.curves.span.last if costs else unknown
    advance = vintage_advances(costs.forecaster, costs.sample, len(unknown)) if costs else unknown
    return Classes(
        code=code,
        name=np.array(portfolio.register.class_names, dtype=object)[code],
        family=family,
        max_age=max_age,
        last_age=max_age + _greatest(family, overage)[family] + study.horizon_years + 2,
        max_age_is_default=~is_set & ~is_typed,
        typed=typed,
        typed_curves=curves,
        is_typed=is_typed,
        forecast=costs.forecaster.by_class()[code] if costs else None,
        resale=parts.salvage.resale[code] if parts.salvage else None,
        range_scores=np.tile(NORMAL_SCORES, (len(code), leaning.YEARS, 1)),
        last_year=np.where(is_typed, np.inf, last_year[code]),
        price_drift=parts.prices.drift[code],
        advance=advance[code],
        failures=parts.failures[code],
        downtime=parts.duties.downtime[code],
        fuel=parts.duties.fuel[code],
        options=Options.of([portfolio.options.get(each, ()) for each in code.tolist()], study),
        depreciation=np.array([portfolio.depreciation.get(each, scheme) for each in code.tolist()], dtype=object),
        owner_life=unknown[code],
        caveats=Caveats.none(len(code)),
    )


def typical_assets(fleet: Fleet, parts: Parts) -> Assets:
    """For each class, one new asset of median price at the mean workload."""
    assets, classes, of = fleet.assets, fleet.classes, fleet.assets.asset_class
    first, size = (
        assets[np.searchsorted(of, np.arange(len(classes)))],
        class_medians(of, parts.prices.size[assets.position]),
    )
    outlook = parts.costs.forecaster.average_new(classes.code, size) if parts.costs else None
    return replace(
        first,
        age=np.zeros(len(classes), dtype=int),
        price=class_medians(of, assets.price),
        price_doubt=class_medians(of, assets.price_doubt),
        salvage_scale=np.where(classes.is_typed, 1, size),
        outlook=outlook and replace(outlook, asset_class=first.asset_class),
        duty=assets.duty.typical(of),
        is_average=True,
    )
