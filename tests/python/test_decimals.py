"""Decimals are exact, and other floats are rounded only where a bound can allow for it."""

import copy
import itertools
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bimodal as bm

LIMIT = {"time_limit": 20}
POINTS = list(itertools.product(range(-1, 3), range(3), range(3)))


class Formulas:
    """Random expressions of three variables, each with a twin that computes in fractions."""

    def __init__(self, seed, exact):
        self.random, self.exact = random.Random(seed), exact
        self.model = bm.Model()
        self.x = self.model.int_vars(3, [-1, 0, 0], 2)

    def number(self):
        if not self.exact and self.random.random() < 0.5:
            value = self.random.uniform(-9, 9)
            return value, Fraction(value)
        value = Fraction(self.random.randint(-400, 400), self.random.choice([1, 2, 8, 10, 100]))
        return float(value), value

    def numbers(self, count):
        floats, fractions = zip(*(self.number() for _ in range(count)), strict=True)
        return self.random.choice([list, np.array, pd.Series])(floats), fractions

    def leaf(self):
        x, (data, exact), (c, q) = self.x, self.numbers(3), self.number()
        row = sparse.csr_array([list(data)])

        def dot(p):
            return sum(w * v for w, v in zip(exact, p, strict=True))

        return self.random.choice(
            [
                lambda: (c * x[0], lambda p: q * p[0]),
                lambda: (x[1] - c, lambda p: p[1] - q),
                lambda: (x @ data, dot),
                lambda: ((row @ x)[0], dot),
                lambda: (np.cumsum(x * data)[-1], dot),
                lambda: ((row @ (x * c))[0], lambda p: q * dot(p)),
                lambda: (bm.element(data, x[1]), lambda p: exact[p[1]]),
                lambda: (bm.element(row, 0, x[1]), lambda p: exact[p[1]]),
                lambda: ((x * data)[x[2]], lambda p: exact[p[2]] * p[p[2]]),
                lambda: (bm.element(data, x[0], default=c), lambda p: (*exact, q)[p[0]]),
                lambda: (np.where(x[0] > 0, c, x[1]), lambda p: q if p[0] > 0 else p[1]),
                lambda: (np.concatenate([x, data]).max(), lambda p: max(*p, *exact)),
                lambda: (
                    bm.bin_loads(x, data, 3)[1],
                    lambda p: sum(w for w, v in zip(exact, p, strict=True) if v == 1),
                ),
            ]
        )()

    def formula(self, depth=2):
        if not depth:
            return self.leaf()
        (a, f), (b, g), (c, q) = self.formula(depth - 1), self.leaf(), self.number()
        options = [
            lambda: (a + b, lambda p: f(p) + g(p)),
            lambda: (a - b, lambda p: f(p) - g(p)),
            lambda: (abs(a), lambda p: abs(f(p))),
            lambda: (bm.minimum(a, b, c), lambda p: min(f(p), g(p), q)),
            lambda: (bm.maximum(iter([a, b, c])), lambda p: max(f(p), g(p), q)),
            lambda: (a * self.x[0], lambda p: f(p) * p[0]),
            lambda: (a * 1.5, lambda p: f(p) * Fraction(3, 2)),
        ]
        if self.exact:
            options += [
                lambda: (a % 0.75, lambda p: f(p) % Fraction(3, 4)),
                lambda: (a // 0.3, lambda p: f(p) // Fraction(3, 10)),
            ]
        return self.random.choice(options)()

    def truth(self):
        exact, self.exact = self.exact, True
        a, f = self.formula(1)
        self.exact = exact
        # A value that it takes, so that a comparison in floats would go wrong at the edge.
        edge = f(self.random.choice(POINTS))
        if (edge * 10**6).denominator != 1:
            edge = round(edge)
        name = self.random.choice(["__le__", "__lt__", "__ge__", "__gt__", "__ne__", "__eq__"])
        return getattr(a, name)(float(edge)), lambda p: getattr(Fraction(f(p)), name)(edge)


def random_problem(seed, exact):
    """The model's feasible points, and for each its penalty and its two goals."""
    made = Formulas(seed, exact)
    (hard, holds), (soft, is_kept) = made.truth(), made.truth()
    (first, f), (second, g), (weight, w) = made.formula(), made.formula(), made.number()
    sign, level = made.random.choice([1, -1]), made.random.randrange(2)
    made.model.add(hard)
    made.model.prefer(soft, weight=abs(weight), name="soft", level=level)
    (made.model.minimize if sign > 0 else made.model.maximize)(first, second)

    def judged(p):
        penalty, goals = 0 if is_kept(p) else abs(w), [f(p), g(p)]
        goals[level] += sign * penalty
        return penalty, goals

    return made.model, made.x, sign, {p: judged(p) for p in POINTS if holds(p)}


@pytest.mark.parametrize("seed", range(150))
def test_exact_models_agree_with_fractions(seed):
    model, x, sign, table = random_problem(seed, exact=True)
    assert {tuple(own[x]) for own in model.solutions(**LIMIT)} == set(table)
    if not table:
        return
    model, x = pickle.loads(pickle.dumps((model, x))) if seed % 2 else (model, x)
    best = (min if sign > 0 else max)(goals for _, goals in table.values())
    result = model.solve(workers=1 + (seed % 5 == 0), **LIMIT)
    assert result.status is bm.Status.OPTIMAL
    assert result.objectives == result.bounds == tuple(map(float, best))
    optima = list(model.solutions(optimal=True, **LIMIT))
    assert {own.bounds for own in optima} == {result.bounds}
    assert len(optima) == sum(goals == best for _, goals in table.values())
    for point, (penalty, goals) in list(table.items())[::7]:
        verdict = copy.copy(model.check({x: point}, **LIMIT))
        assert verdict.objectives == tuple(map(float, goals))
        assert verdict.penalties == {"soft": float(penalty)}


@pytest.mark.parametrize("seed", range(150))
def test_the_bound_allows_for_rounding(seed):
    model, x, sign, table = random_problem(seed, exact=False)
    if not (result := model.solve(**LIMIT)):
        assert not table
        return
    best = min(sign * goals[0] for _, goals in table.values())
    slack = abs(result.objective - result.bound)
    assert sign * result.bound <= (best if slack else float(best))
    assert slack < 0.01
    assert abs(table[tuple(result[x])][1][0] - Fraction(result.objective)) <= slack + 1e-9


def shop():
    model = bm.Model()
    price = pd.Series({"tea": 12.99, "jam": 7.5, "bun": 0.1})
    count = model.int_vars(price.index, 0, 3, name="count")
    model.add(count @ price <= 33.78, name="budget")
    model.maximize(count @ price)
    return model, count, price


def test_decimals_read_back_as_floats_with_their_labels():
    model, count, price = shop()
    result = model.solve(hint={count: [1, 1, 1]}, **LIMIT)
    assert (result.objective, result.bound, result.gap) == (33.78, 33.78, 0)
    assert result.to_pandas(count * price).to_dict() == {"tea": 25.98, "jam": 7.5, "bun": 0.3}
    assert result[(count * price)["bun"]] == 0.3
    assert result[price @ count] == result[sum(count * price)] == 33.78
    assert result[[count[0], 0.5 * count[1], 0.25]].tolist() == [2, 0.5, 0.25]
    assert result[(count * price).isin([0.3, 7])].tolist() == [0, 0, 1]
    assert result[np.diff(count * 0.5, prepend=0.25)].tolist() == [0.75, -0.5, 1]
    assert result[(0.5 * count[2]) ** 2] == 2.25
    assert (count @ price).bounds == (0, 61.77)
    with pytest.raises(ValueError, match="do not line up"):
        count * price[::-1]
    with pytest.raises(ValueError, match="do not line up"):
        count * price + price[::-1]


def test_whole_floats_still_give_integers():
    model = bm.Model()
    x = model.int_var(1, 3)
    model.minimize(2.0 * x)
    model.prefer(x > 1, weight=1.0)
    result = model.solve(**LIMIT)
    assert {type(own) for own in (result.objective, result.bound, *result.penalties.values())} == {
        int
    }


@pytest.mark.parametrize("dtype", [np.float32, float, object, "Float64"])
def test_each_kind_of_float_means_its_decimal(dtype):
    model = bm.Model()
    x = model.int_var(0, 2)
    model.add(bm.element(pd.Series([1234.56, 0.000001, 12.99], dtype=dtype), x) == 1234.56)
    assert [own[x] for own in model.solutions(**LIMIT)] == [0]


def test_the_solver_sees_the_model_of_the_least_integers():
    cost = np.random.default_rng(0).integers(1, 99, (6, 6))

    def built(data, limit):
        model = bm.Model()
        x = model.int_vars(6, 0, 5)
        paid = bm.element(data, range(6), x)
        model.add(bm.all_different(x), paid <= limit)
        model.minimize(paid.sum())
        return model.__getstate__()["data"]

    assert built(cost / 4, 20.25) == built(cost, 81)


def test_iterators_within_a_list_are_read_once():
    model = bm.Model()
    x = model.int_var(1, 1)
    assert model.solve(**LIMIT)[bm.maximum([iter([9 * x]), iter([0.5 * x])])] == 9


def test_small_floats_keep_their_digits():
    model = bm.Model()
    x = model.int_var(0, 2)
    model.minimize(bm.element([3e-8, 1e-8, 2e-8], x))
    assert model.solve(**LIMIT).objective == 1e-8


def test_progress_executors_and_gaps_use_the_users_numbers(capsys):
    model, count, _ = shop()
    with ThreadPoolExecutor(2) as executor:
        result = model.solve(executor=executor, progress=True, **LIMIT)
    assert result.objective == result.bound == 33.78
    assert "best 33.78  bound 33.78" in capsys.readouterr().err
    assert model.solve(gap_limit=0.2, **LIMIT).gap <= 0.2
    model.repair({count: [3, 0, 0]}, weight=0.25, progress=True, **LIMIT)
    assert "best 0.25  bound 0.25" in capsys.readouterr().err


def test_repair_and_alternatives():
    model, count, price = shop()
    plan = {count: [2, 2, 0]}
    for weight, moved in [
        ([0.3, 0.31, 9], "tea"),
        ([0.31, 0.3, 9], "jam"),
        ({count[0]: 0.99}, "tea"),
        ({count[0]: 1.01, count[2]: 1 / 3}, "jam"),
    ]:
        mended = model.repair(plan, weight, **LIMIT)
        assert [change.labels for change in mended.changes] == [(moved,)]
        assert mended.objective == mended[count @ price]
    with pytest.raises(ValueError, match=r"count\[jam\] must not be negative: it is -0.5"):
        model.repair(plan, [1, -0.5, 1], **LIMIT)
    others = model.alternatives(3, over=count @ price, **LIMIT)
    assert [own.objective for own in others] == [33.78, 33.68, 33.58]


def test_pickled_decimals_keep_their_scale():
    model, count, price = shop()
    kept = (model, count * price, count @ price, model.solve(**LIMIT))
    model, paid, total, result = pickle.loads(pickle.dumps(kept))
    assert result[total] == result[paid.sum()] == result.objective == 33.78
    model.prefer(total <= 1, weight=0.005)
    assert model.solve(**LIMIT).objective == 33.775


def table(entry):
    return pd.DataFrame([[0.000001, 2], [entry, 4]], ["ann", "bob"], ["mon", "tue"])


@pytest.mark.parametrize(
    ("entry", "error", "words"),
    [
        (np.nan, TypeError, "NaN"),
        (-np.inf, TypeError, "inf"),
        (1e300, TypeError, "lost digits"),
        (1e14, OverflowError, "scaled by 1000000"),
    ],
)
def test_a_bad_cell_is_named(entry, error, words):
    model = bm.Model()
    x = model.bool_vars((2, 2))
    for use in (
        lambda data: x * data,
        lambda data: bm.element(data, 0, x[0, 0]),
        lambda data: model.prefer(x, weight=data),
    ):
        with pytest.raises(error, match=rf"\['bob', 'mon'\].*{words}"):
            use(table(entry))
    with pytest.raises(error, match=rf"\[1, 0\].*{words}"):
        sparse.csr_array(table(entry).to_numpy()) @ x


@pytest.mark.parametrize(
    ("misuse", "error", "words"),
    [
        (lambda m, x: x[0] * (1 / 3) <= 1, TypeError, r"0\.3333.*np\.round"),
        (lambda m, x: x == 0.1 + 0.2, TypeError, r"0\.30000000000000004.*np\.round"),
        (lambda m, x: (x * np.pi).sum() // 1, TypeError, "division must be exact"),
        (lambda m, x: x.isin([np.pi]), TypeError, "isin must be exact"),
        (lambda m, x: m.count(over=x * np.pi), TypeError, "over must be exact"),
        (lambda m, x: bm.all_different(x * 0.5), TypeError, "terms must be an integer"),
        (lambda m, x: bm.all_different([x[0], x[1] * 0.5]), TypeError, r"\[1\] of terms"),
        (lambda m, x: bm.no_overlap(x, x * 0.5), TypeError, "durations must be an integer"),
        (lambda m, x: x[x[0] * 0.5], TypeError, "an index must be an integer"),
        (lambda m, x: m.solve(hint={x * 0.5: 1}), TypeError, "hinted term"),
        (lambda m, x: m.check({x * 0.5: 1}), TypeError, "key of values"),
        (lambda m, x: m.propagate()[x * 0.5], TypeError, "key of domains"),
        (lambda m, x: m.add(x * 0.5), TypeError, "constraint.*decimals"),
        (lambda m, x: m.prefer(x * 0.5), TypeError, "preference.*decimals"),
        (lambda m, x: ~(x * 0.5), TypeError, "truths, not decimals"),
        (lambda m, x: (x * 0.5).any(), TypeError, "truths, not decimals"),
        (lambda m, x: m.prefer(x > 0, weight=-0.5), ValueError, "but is -0.5"),
        (lambda m, x: x * 0.001 + [1, 10**17], OverflowError, r"entry \[1\].*scaled by 1000"),
        (lambda m, x: (x * 0.000001) ** 4, OverflowError, "fewer decimals"),
    ],
)
def test_what_cannot_take_a_decimal_says_so(misuse, error, words):
    model = bm.Model()
    with pytest.raises(error, match=words):
        misuse(model, model.int_vars(2, 0, 3))
