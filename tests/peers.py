"""Other libraries' answers to our problems, for the tests and the benchmarks."""

import numpy as np


def quantecon_keep_replace(price, running, salvage, discount_factor, stages):
    """The value of starting at each age 0…n, where a machine of age n must go. Costs are paid at the start."""
    from quantecon.markov import DiscreteDP, backward_induction

    last = len(running)
    ages = np.arange(last + 1)
    reward = np.stack([np.append(-running, -np.inf), salvage - price - running[0]], axis=1)
    moves = np.zeros((last + 1, 2, last + 1))
    moves[ages, 0, np.minimum(ages + 1, last)] = moves[:, 1, 1] = 1
    return backward_induction(DiscreteDP(reward, moves, discount_factor), stages, salvage)[0][0]


def relife_optimal_age(shape, scale, failure_cost, planned_cost, rate=0.0):
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    policy = AgeReplacementPolicy(Weibull(shape, 1 / scale))
    return policy.compute_optimal_ar(cf=failure_cost, cp=planned_cost, discounting_rate=rate)
