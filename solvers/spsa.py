"""Zhang, Zhao and Tang's own method: fuzzy simulation, searched by stochastic approximation (SPSA).

The simulation samples lifetimes ξₖ with memberships μₖ, and estimates E[x] by Σ wₖ·xₖ with

    wₖ = ½·(max μⱼ, j ≤ k  −  max μⱼ, j < k  +  max μⱼ, j ≥ k  −  max μⱼ, j > k)

over the outcomes x in order. The cost per year, c_f/ξ up to T and c_p/T past it, never rises with ξ, so
one ordering and one set of weights serve every T. A whole batch shares its random numbers, so an
asset's answer does not depend on its neighbours.
"""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, pick

_SAMPLES, _RESTARTS, _ITERATIONS = 2000, 12, 300


def simulation_weights(membership: Floats) -> Floats:
    """wₖ, for samples in order on the last axis."""
    left = np.maximum.accumulate(membership, axis=-1)
    right = np.maximum.accumulate(membership[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray((np.diff(left, axis=-1, prepend=0) - np.diff(right, axis=-1, append=0)) / 2)


def search_by_simulation(
    credibility_below: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    failure: Floats,
    planned: Floats,
    seed: int,
) -> tuple[Floats, Floats]:
    """The best age found in the support (`low`, `high`), and its simulated cost."""
    random = np.random.default_rng(seed)
    shares = (np.arange(_SAMPLES) + random.uniform(0.25, 0.75, _SAMPLES)) / _SAMPLES
    least, width = low[..., None], (high - low)[..., None]
    lifetimes = least + width * shares
    below = credibility_below(lifetimes)
    membership = np.where(width > 0, 2 * np.minimum(below, 1 - below), 1.0)
    weights = simulation_weights(membership / membership.max(axis=-1, keepdims=True))
    zero = np.zeros_like(least)
    failed = np.concatenate([zero, np.cumsum(weights, axis=-1)], axis=-1)
    failure_rate = np.concatenate([zero, np.cumsum(weights / lifetimes, axis=-1)], axis=-1) * failure[..., None]

    def cost(share: Floats) -> Floats:
        at = np.searchsorted(shares, share)
        age = np.maximum(least + width * share, 1e-9 * high[..., None])
        surviving = 1 - np.take_along_axis(failed, at, axis=-1)
        return np.asarray(np.take_along_axis(failure_rate, at, axis=-1) + planned[..., None] * surviving / age)

    # The search runs on the share of the support and the log of the cost, so one set of gains fits all units.
    share = starts = zero + np.linspace(0, 1, _RESTARTS)
    for k in range(_ITERATIONS):
        gain, probe = 0.1 / (10 + k + 1) ** 0.602, 0.01 / (k + 1) ** 0.101
        step = probe * random.choice([-1.0, 1.0], _RESTARTS)
        ahead, behind = (np.maximum(cost(np.clip(share + s, 0, 1)), 1e-300) for s in (step, -step))
        share = np.clip(share - np.clip(gain * np.log(ahead / behind) / (2 * step), -0.05, 0.05), 0, 1)
    share = np.concatenate([starts, share], axis=-1)  # the optimum often lies on a corner, which SPSA only circles
    costs = cost(share)
    best = costs.argmin(axis=-1)
    return low + (high - low) * pick(share, best), pick(costs, best)
