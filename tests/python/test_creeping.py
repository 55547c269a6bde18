"""Models whose bounds would creep take as little work on huge domains as on large ones."""

import itertools
import random

import numpy as np
import pytest

import bimodal as bm


def cycle(m, top):
    x = m.int_vars(2, 0, top)
    m.add(x < np.roll(x, 1))


def long_cycle(m, top):
    x = m.int_vars(300, 0, top)
    m.add(x[:-1] <= x[1:], x[-1] < x[0])


def equations(m, top):
    x, y, z = m.int_vars(3, 10, top)
    m.add(3 * x - 2 * y == z, x + y + 15 == 2 * z, x + z == 2 * y + 10)


def two_sums(m, top):
    x, y, z = m.int_vars(3, 0, top)
    m.add(x + y <= z, z < x + y)


def no_integer_between(m, top):
    x, y = m.int_vars(2, 0, top)
    m.add(3 * x - 3 * y >= 1, 3 * x - 3 * y <= 2)


def maximum(m, top):
    x = m.int_vars(3, 0, top)
    m.add(x < x.max())


def minimum(m, top):
    x, y, z = m.int_vars(3, -top, top)
    m.add(bm.minimum(x, y) > z, bm.maximum(x, 5) <= z)


def absolute(m, top):
    x, y = m.int_vars(2, -top, top)
    m.add(abs(x) < y, abs(y) <= x)


def remainder(m, top):
    q = m.int_var(-top, top)
    m.add(q % q == q)


def two_remainders(m, top):
    x = m.int_var(0, top)
    m.add(x % 14 == 5, x % 21 == 3)


def quotient(m, top):
    x = m.int_var(0, top)
    m.add(2 * (x // 2) > x)


def product(m, top):
    x, y = m.int_var(1, top), m.int_var(1, 9)
    m.add(x * y < x)


def element(m, top):
    x, i = m.int_vars(3, 0, top), m.int_var(0, 2)
    m.add(x[i] > x)


def lex(m, top):
    x, y = m.int_vars(2, 0, top)
    m.add(bm.lex_less_equal([x, 1], [y, 0]), bm.lex_less_equal([y], [x]))


def either_way(m, top):
    x, y, z = m.int_vars(3, 0, top)
    m.add((x < y) | (x < z), y <= x, z <= x)


WIDTHS = pytest.mark.parametrize("top", [10**6, 10**15])
IMPOSSIBLE = [cycle, long_cycle, equations, two_sums, no_integer_between, maximum, minimum]
IMPOSSIBLE += [absolute, remainder, two_remainders, quotient, product, element, lex, either_way]


def solved(state, top):
    model = bm.Model()
    terms = state(model, top)
    result = model.solve(time_limit=60, node_limit=5000)
    assert result.stats.propagations < 3_000_000
    return result, terms


@WIDTHS
@pytest.mark.parametrize("state", IMPOSSIBLE)
def test_a_refutation_does_not_follow_the_width(state, top):
    assert solved(state, top)[0].status == bm.Status.INFEASIBLE


@WIDTHS
def test_a_cycle_that_may_be_broken(top):
    def state(m, top):
        start, kept = m.int_vars(3, 0, top), m.bool_vars(3)
        m.add(kept.implies(start + 5 <= np.roll(start, 1)))
        m.maximize(kept.sum())

    result = solved(state, top)[0]
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 2)


@pytest.mark.parametrize("top", [10**6, 10**12])
def test_a_far_solution_is_jumped_to(top):
    def state(m, top):
        x, y = m.int_vars(2, 0, top)
        m.add(1_000_003 * x - 1_000_000 * y == 1)
        m.minimize(x)

    assert solved(state, top)[0].objective == pow(1_000_003, -1, 1_000_000)


@pytest.mark.parametrize("top", [10**6, 10**9])
def test_small_magnitudes_come_first_where_nothing_else_helps(top):
    model = bm.Model()
    a, b, c = sides = model.int_vars(3, 1, top)
    model.add(a < b, a * a + b * b == c * c)
    a, b, c = model.solve(time_limit=60, node_limit=5000)[sides].tolist()
    assert a * a + b * b == c * c


@pytest.mark.parametrize(("parts", "count"), [(2, 46), (3, 40)])
def test_a_total_that_does_not_divide(parts, count):
    model = bm.Model()
    weight, side = np.arange(1, count + 1), model.int_vars(count, 1, parts)
    model.add(weight @ (side == k) == weight @ (side == k + 1) for k in range(1, parts))
    assert model.solve(node_limit=1).status == bm.Status.INFEASIBLE


def test_jumps_lose_no_solution():
    """Nearly parallel lines creep for long. Each x leaves a range of y, which is easy to list."""
    top, solvable = 5000, 0
    for seed in range(150):
        draw = random.Random(seed)
        slope, bend = draw.randint(300, 3000), draw.randint(0, top)
        lines = [(slope + draw.randint(-2, 2), draw.randint(-6000, 6000)) for _ in range(2)]
        model = bm.Model()
        x, y = point = model.int_vars(2, 0, top)
        model.add(slope * y <= lines[0][0] * bm.maximum(x, bend) + lines[0][1])
        model.add(slope * y >= lines[1][0] * x + lines[1][1], y >= x - 2)
        xs = np.arange(top + 1)
        highs = np.minimum((lines[0][0] * np.maximum(xs, bend) + lines[0][1]) // slope, top)
        lows = np.maximum(-(-(lines[1][0] * xs + lines[1][1]) // slope), np.maximum(xs - 2, 0))
        feasible = xs[lows <= highs].tolist()
        solvable += bool(feasible)
        for sign, search in itertools.product((1, -1), (None, bm.Search(point, value="split"))):
            model.minimize(sign * x)
            expected = min((sign * value for value in feasible), default=None)
            assert model.solve(search=search, time_limit=60).objective == expected, seed
    assert solvable > 50
