"""Soft constraints, and what they do to the objective."""

import itertools
import pickle

import numpy as np
import pytest

import bimodal as bm


@pytest.mark.parametrize("sense", [None, "minimize", "maximize"])
@pytest.mark.parametrize("objective_first", [False, True])
def test_the_optimum_is_that_of_brute_force(sense, objective_first):
    for seed in range(10):
        weights, wanted = np.random.default_rng(seed).integers(0, 4, (2, 4))
        model = bm.Model()
        x = model.int_vars(4, 0, 3)
        steps = [
            lambda: sense and getattr(model, sense)(x @ [1, -1, 2, 0]),  # noqa: B023
            lambda: model.prefer(x == wanted, weight=weights, name="wish"),  # noqa: B023
        ]
        for step in steps if objective_first else steps[::-1]:
            step()
        model.prefer(bm.all_different(x), weight=3, name="apart")
        model.prefer((a < b for a, b in itertools.pairwise(x)), x[0] == 1)
        model.prefer(x[3] == 0, x[2] == 0, weight=[1, 2], name="wish")
        model, x = pickle.loads(pickle.dumps((model, x)))

        def penalties(v, weights=weights, wanted=wanted):
            return {
                "wish": weights @ (v != wanted) + (v[3] != 0) + 2 * (v[2] != 0),
                "apart": 3 * (len(set(v)) < 4),
                None: (np.diff(v) <= 0).sum() + (v[0] != 1),
            }

        sign = -1 if sense == "maximize" else 1
        best = min(
            sign * (v @ [1, -1, 2, 0] if sense else 0) + sum(penalties(v).values())
            for v in map(np.array, itertools.product(range(4), repeat=4))
        )
        result = model.solve(time_limit=60)
        assert (result.status, result.objective) == (bm.Status.OPTIMAL, sign * best)
        assert result.penalties == penalties(result[x])


def test_a_result_keeps_the_penalties_of_its_own_time():
    model = bm.Model()
    x = model.int_var(0, 3)
    assert model.solve().penalties == {}
    model.prefer(x > 5, weight=4, name="big")
    result = model.solve()
    model.prefer(bm.all_different([x, x]), name="later")
    assert result.penalties == pickle.loads(pickle.dumps(result)).penalties == {"big": 4}
    assert model.solve().penalties == {"big": 4, "later": 1}
    assert model.solve(assume=[x > 3]).penalties == {}


def test_weights_broadcast_over_lines_and_axes():
    model = bm.Model()
    x = model.int_vars((2, 3), 0, 0)
    model.prefer(bm.all_different(x, axis=0), weight=[1, 10, 100], name="columns")
    model.prefer(x == 1, weight=[[1], [10]], name="rows")
    assert model.solve().penalties == {"columns": 111, "rows": 33}


@pytest.mark.parametrize(
    ("more", "weight", "error", "message"),
    [
        (lambda x: [], -1, ValueError, "weight must not be negative"),
        (lambda x: [], float("nan"), TypeError, "weight cannot be the float NaN"),
        (lambda x: [x[0] == 0], [1, 2, 3], ValueError, "weight has shape"),
        (lambda x: [x[0]], 1, ValueError, "0/1 term"),
        (lambda x: ["x"], 1, TypeError, "expected a constraint"),
        (lambda x: [bm.Model().bool_var()], 1, ValueError, "another model"),
        (lambda x: [x > 0], 2**62, OverflowError, "64-bit"),
    ],
)
def test_a_bad_preference_adds_nothing(more, weight, error, message):
    model = bm.Model()
    x = model.int_vars(3, 0, 2)
    with pytest.raises(error, match=message):
        model.prefer(bm.all_different(x), *more(x), weight=weight)
    assert repr(model) == "Model(3 variables, 0 constraints)"
    assert model.solve().penalties == {}
