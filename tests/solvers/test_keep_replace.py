import itertools

import numpy as np
import pytest
from peers import quantecon_keep_replace

from econlife.solvers.discounting import discount_factors
from econlife.solvers.fuzzy_numbers import Type2
from econlife.solvers.keep_replace import Machine, keep_replace
from econlife.tasks.examples.papers import paper_figures


def test_the_published_example():
    paper, heights = paper_figures()["cakir"], (1, 1, 0.8, 0.8)
    salvage = np.vstack([np.zeros(8), paper["salvage_value"]])
    old, new = (
        Machine(*(Type2(rows, heights) for rows in (paper["running_cost"][a:8], salvage[a:], paper["revenue"][a:8])))
        for a in (4, 0)
    )
    best = keep_replace(Type2(paper["price"], heights), old, new, 5)
    assert best.policy.tolist() == ["RKKRK", "RKRKK"]
    assert best.fuzzy_value.dttrt() == pytest.approx([274.358] * 2, abs=5e-4)
    assert np.array([best.replace_value, best.keep_value]) * 3.8 == pytest.approx([1097.432, 1062.4995], abs=6e-4)
    for points in best.fuzzy_value.points:
        assert points == pytest.approx([100.2, 224.7, 352.4, 469.0, 158.65, 259.955, 319.125, 426.65])


def enumerate_policies(price, old, new, horizon, factors, years_left, max_age):
    """Each allowed policy's fuzzy value, by type-2 arithmetic along it."""

    def at(curve, year):
        return Type2(curve.points[year], curve.heights)

    start, values = [1, *factors.year_end], {}
    for policy in itertools.product("KR", repeat=horizon):
        machine, used, limit, total = old, 0, years_left, Type2(np.zeros(8))
        for stage, letter in enumerate(policy):
            if letter == "R":
                total += (at(machine.salvage_value, used) - price) * start[stage]
                machine, used, limit = new, 0, max_age
            if used >= limit:
                break
            total += (at(machine.revenue, used) - at(machine.running_cost, used)) * factors.payment[stage]
            used += 1
        else:
            values["".join(policy)] = total + at(machine.salvage_value, used) * start[horizon]
    return values


@pytest.mark.parametrize("rate", [0.0, 0.08, -0.02])
@pytest.mark.parametrize("heights", [(1, 1, 1, 1), (1, 0.9, 0.8, 0.6)])
def test_a_batch_agrees_with_enumeration(rate, heights):
    random = np.random.default_rng(3)

    def draw(*shape):  # small whole numbers make ties common
        return random.integers(0, 4, (12, *shape, 1)) + np.array([0, 1, 2, 5, 1, 1, 2, 3])

    price, curves = draw() + 2, [draw(years) for years in (6, 7, 6, 6, 7, 6)]
    left, max_age, factors = random.integers(0, 7, 12), random.integers(1, 7, 12), discount_factors(rate, 5)

    def inputs(rows):
        fuzzy = [Type2(curve[rows], heights) for curve in curves]
        return (
            Type2(price[rows], heights),
            Machine(*fuzzy[:3]),
            Machine(*fuzzy[3:]),
            5,
            factors,
            left[rows],
            max_age[rows],
        )

    best = keep_replace(*inputs(slice(None)), max_policies=32)
    for i in range(12):
        values = enumerate_policies(*inputs(i))
        top = max(value.dttrt() for value in values.values())
        tied = sorted(policy for policy, value in values.items() if value.dttrt() > top - 1e-8)
        mine = best.policy_asset == i
        assert best.policy[mine].tolist() == tied
        assert best.fuzzy_value.points[mine] == pytest.approx(np.array([values[policy].points for policy in tied]))
        assert best.replace_in_years[i] == (tied[0] + "R").index("R")


def test_crisp_values_agree_with_quantecon_at_any_scale():
    random = np.random.default_rng(4)
    running = np.cumsum(random.uniform(0, 60, (8, 20)), axis=1)
    salvage = 900 * random.uniform(0.6, 0.9, (8, 1)) ** np.arange(21)
    factors = discount_factors(0.06, 10, 0, "start")

    def solve(k):
        old, new = Machine(k * running[:, 7:], k * salvage[:, 7:]), Machine(k * running, k * salvage)
        return keep_replace(k * 1000, old, new, 10, factors)

    expected = [quantecon_keep_replace(1000, running[i], salvage[i], 1 / 1.06, 10)[7] for i in range(8)]
    assert solve(1).value == pytest.approx(expected)
    assert solve(1e-8).policy.tolist() == solve(1e8).policy.tolist() == solve(1).policy.tolist()


def test_crisp_numbers_written_as_fuzzy_give_the_present_value():
    curves = ([10, 30, 90], [0, 60, 40, 10])
    crisp, fuzzy = (
        Machine(*curves),
        Machine(*(Type2(np.repeat([curve], 8, axis=0).T, (1, 1, 0.5, 0.5)) for curve in curves)),
    )
    # Keep for two years (40), sell (40), buy (100), run a year (10), sell (60).
    assert keep_replace(100, crisp, crisp, 3).value == -50
    assert keep_replace(100, fuzzy, fuzzy, 3).value == pytest.approx(-50)


def test_tied_policies_stop_at_the_cap():
    machine = Machine(np.ones(8), np.full(9, 5.0))
    best = keep_replace(5, machine, machine, 8, max_policies=3)
    assert best.policy.tolist() == ["KKKKKKKK", "KKKKKKKR", "KKKKKKRK"]
    assert best.capped


def test_type_2_products_and_quotients():
    a, b = Type2(np.arange(1, 9), (1, 1, 0.8, 0.8)), Type2([1, 2, 4, 8, 2, 2, 4, 4], (1, 0.9, 0.9, 0.7))
    assert (a * b).points.tolist() == [1, 4, 12, 32, 10, 12, 28, 32]
    assert (a / b).points.tolist() == [1 / 8, 2 / 4, 3 / 2, 4, 5 / 4, 6 / 4, 7 / 2, 4]
    assert (a / -1).points.tolist() == [-4, -3, -2, -1, -8, -7, -6, -5]
    assert (a * b).heights == (1, 0.9, 0.8, 0.7)
