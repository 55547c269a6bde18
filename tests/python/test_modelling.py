"""Variables, arrays and expressions behave as NumPy's and Python's do, and misuse is named."""

import itertools
import operator

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from support import all_solutions

import bimodal as bm


@pytest.fixture
def solved():
    """An array of variables, the values that they must take, and a function that reads them."""
    values = np.array([[3, -7, 0, 5], [-2, 8, 1, -4], [6, 2, -9, 7]])
    model = bm.Model()
    x = model.int_vars(values.shape, -9, 9, name="x")
    model.add(x == values)
    return x, values, model.solve().__getitem__


LIKE_NUMPY = [
    lambda a: a[1, 2],
    lambda a: a[-1],
    lambda a: a[::-1, 1::2],
    lambda a: a[[2, 0], [1, 1]],
    lambda a: a[np.eye(3, 4, dtype=bool)],
    lambda a: a[..., None],
    lambda a: a.T.reshape(2, -1),
    lambda a: a.ravel("F"),
    lambda a: a.diagonal(1),
    lambda a: list(a.flat),
    lambda a: a.tolist(),
    lambda a: 3 * a - np.arange(4),
    lambda a: np.arange(3)[:, None] - a,
    lambda a: np.uint8(200) * a + np.bool_(True) - np.int64(2),
    lambda a: a + np.asfortranarray(np.arange(12).reshape(3, 4)),
    lambda a: a * np.arange(24).reshape(3, 8)[:, ::2],
    lambda a: a + np.broadcast_to(np.int8(1), (3, 4)),
    lambda a: a[:, None] * a[None],
    lambda a: a // a[0, 1] + a % a[1, 3] + 17 // a[2] + a % 3,
    lambda a: a**3 + a**0,
    lambda a: abs(a) + np.abs(-a),
    lambda a: (a > 0) & (a <= 5) | ~(a != -4) ^ (a == a.T[0, 0]),
    lambda a: a.sum(),
    lambda a: a.sum(0),
    lambda a: a[:, :0].sum(axis=-1),
    sum,
    lambda a: np.sum(a, axis=(0, 1)),
    lambda a: a.min(1) + a.max(),
    lambda a: (a > 6).any(0) * 2 + (a > -8).all(0),
    lambda a: a @ np.arange(4),
    lambda a: np.arange(3) @ a,
    lambda a: a @ a.T,
    lambda a: np.dot(a[0], a[1]),
    lambda a: np.minimum(a, a[0]),
    lambda a: np.diag(np.fliplr(a)),
    lambda a: np.diag(a[0]),
    lambda a: np.concatenate([a[0], [1, 2], np.roll(a[1], 1)]),
    lambda a: np.stack(np.split(a, 2, axis=1)),
    lambda a: np.diff(a) + np.trace(a),
    lambda a: np.array([a[0, 0], a[1, 1]]) + a[2, 2],
]


@pytest.mark.parametrize("operation", LIKE_NUMPY)
def test_arrays_act_as_numpy_arrays_do(solved, operation):
    x, values, read = solved
    expected = np.asarray(operation(values)).astype(int)
    assert np.shape(read(operation(x))) == expected.shape
    assert np.array_equal(read(operation(x)), expected)


def test_indexing_by_expressions(solved):
    x, values, read = solved
    one, two, indices = x[1, 2], x[2, 1], x[:, 2] % 3
    known = values[:, 2] % 3
    assert read(x[one, two]) == read(x[1][two]) == read(x[-2, two]) == values[1, 2]
    assert np.array_equal(read(x[two]), values[2])
    assert np.array_equal(read(x[:, one]), values[:, 1])
    assert np.array_equal(read(x[1:, indices]), values[1:, known])
    assert np.array_equal(read(bm.element(values, np.arange(3), indices)), values[range(3), known])
    assert read(bm.element([10, x[0, 0], 30], one)) == 3
    assert read(bm.minimum(x)) == -9
    assert np.array_equal(read(bm.maximum(x[0], x[1], 2)), [3, 8, 2, 5])
    with pytest.raises(IndexError, match="index 3"):
        read(x[x[0, 0], 0])


def test_an_index_stays_within_its_own_axis():
    model = bm.Model()
    i, j = model.int_vars(2, -1, 5)
    model.add(bm.element(np.zeros((2, 3), int), i, j) == 0)
    assert all_solutions(model, [i, j]) == [(i, j) for i in range(2) for j in range(3)]


@pytest.mark.parametrize("operation", [operator.floordiv, operator.mod])
@pytest.mark.parametrize("reach", [7, 90])
def test_division_means_what_it_means_in_python(operation, reach):
    model = bm.Model()
    x, y, z = model.int_var(-reach, reach), model.int_var(-4, 4), model.int_var(-99, 99)
    model.add(z == operation(x, y))
    pairs = [(a, b) for a in range(-reach, reach + 1) for b in range(-4, 5) if b]
    assert all_solutions(model, [x, y, z]) == [(a, b, operation(a, b)) for a, b in pairs]


def test_a_divisor_is_never_zero_once_it_is_used():
    model = bm.Model()
    x, y = model.int_vars(2, 0, 1)
    quotient = x // y
    assert model.count().solutions == 4
    model.add((0 * quotient == 0) | (x == 1))
    assert model.count().solutions == 2
    with pytest.raises(ZeroDivisionError):
        _ = x // 0


def test_views_make_no_variable_and_no_propagator():
    model = bm.Model()
    x = model.int_var(0, 4)
    model.add(3 * (2 - x) + 1 >= 1)
    assert list(model.propagate()[-2 * x]) == [-4, -2, 0]
    assert model.count(search=bm.Search(x)).stats.propagations == 0


def test_equal_expressions_are_shared():
    model = bm.Model()
    x, y = model.int_vars(2, 0, 10**9)
    model.add(bm.all_different([abs(x - y), abs(y - x)]))
    assert not model.propagate()


def test_differences_keep_their_holes_under_all_different():
    model = bm.Model()
    x, y = model.int_var(values=[0, 10, 1000]), model.int_var(values=[3, 20])
    z = model.int_var(values=[-20, 7])
    model.add(bm.all_different([abs(x - y), 3, 10, 17, 997, 980]), bm.all_different([x - y, z]))
    assert list(model.propagate()[abs(x - y)]) == [7, 20]


def test_a_long_python_sum():
    model = bm.Model()
    x = model.bool_vars(100_000)
    total = sum(x)
    model.add(total == 70_000)
    result = model.solve()
    assert result[total] == result[x].sum() == 70_000
    assert len(repr(total)) < 500


def test_allowed_takes_dense_and_sparse_matrices():
    mask = np.array([[1, 0, 1], [0, 1, 0]], bool)
    for allowed in (
        mask,
        mask.astype(float),
        np.asfortranarray(mask),
        scipy.sparse.coo_array(mask),
    ):
        model = bm.Model()
        assert all_solutions(model, model.int_vars(allowed=allowed)) == [(0, 1), (2, 1)]


def test_an_empty_row_is_infeasible_not_an_error():
    model = bm.Model()
    model.int_vars(allowed=np.array([[True], [False]]))
    assert model.solve().status == bm.Status.INFEASIBLE


def test_domains_are_sorted_sets():
    model = bm.Model()
    x, wide = model.int_var(values={9, 2, 3, 4, 5}), model.int_var(values=range(10**12))
    domains = model.propagate()
    assert domains[x] == {2, 3, 4, 5, 9}
    assert (domains[x] & {1, 2}, domains[x].min, domains[x].max) == ({2}, 2, 9)
    assert repr(domains[x]) == "Domain({2..5, 9})"
    assert (len(domains[3 * wide]), 4 in domains[3 * wide], "a" in domains[x]) == (
        10**12,
        False,
        False,
    )
    assert domains[[x, 7]] == [domains[x], {7}]


def test_reprs_use_the_names():
    model = bm.Model()
    q, y = model.int_vars((2, 2), 0, 9, name="q"), model.int_var(0, 5, name="y")
    written = [
        "2*q[0, 1] - 3",
        "q[0, 0] < y",
        "y != 2",
        "y >= 2",
        "abs(q[1, 1] - y)",
        "(y == 1) & (y <= 2)",
    ]
    for text in written:
        assert repr(eval(text, {"q": q, "y": y})) == text
    assert repr(bm.all_different(q[0] + [0, 1])) == "all_different([q[0, 0], q[0, 1] + 1])"
    assert repr(q[0]) == "ExprArray([q[0, 0], q[0, 1]], shape=(2,))"
    assert repr(model) == "Model(5 variables, 0 constraints)"


MISUSES = [
    (lambda m, x: bm.all_different(None), TypeError, "terms"),
    (lambda m, x: bm.all_different(5), TypeError, "terms"),
    (lambda m, x: bm.all_different("ab"), TypeError, "terms"),
    (lambda m, x: bm.all_different([x, 1.5]), TypeError, "terms.*float"),
    (lambda m, x: bm.all_different(np.ones(2) / 2), TypeError, "terms.*float"),
    (lambda m, x: bm.all_different([x, "a"]), TypeError, "terms.*str"),
    (lambda m, x: bm.all_different([x], algorithm="quick"), ValueError, "algorithm 'quick'"),
    (lambda m, x: bm.all_different([x], except_values=[0.5]), TypeError, "except_values"),
    (lambda m, x: m.int_var(5, 3), ValueError, "empty domain"),
    (lambda m, x: m.int_var(values=[]), ValueError, "empty domain"),
    (lambda m, x: m.int_vars(2, [0, 4], 3), ValueError, "empty domain"),
    (lambda m, x: m.int_vars(2, [0, 1, 2], 3), ValueError, "broadcast"),
    (lambda m, x: m.int_var(0.5, 3), TypeError, "lo"),
    (lambda m, x: m.int_vars(-1, 0, 1), ValueError, "shape"),
    (lambda m, x: m.int_vars(10**12, 0, 1), ValueError, "limit is 50000000"),
    (lambda m, x: m.int_var(values=range(0, 10**12, 2)), ValueError, "limit is"),
    (lambda m, x: m.int_vars(allowed=[1, 0]), ValueError, "matrix"),
    (lambda m, x: x + bm.Model().bool_var(), ValueError, "another model"),
    (lambda m, x: bm.Model().add(x == 1), ValueError, "another model"),
    (lambda m, x: bm.Model().add(bm.all_different([x])), ValueError, "another model"),
    (lambda m, x: bm.Model().solve()[x], ValueError, "another model"),
    (lambda m, x: bm.Model().solve(search=bm.Search([x])), ValueError, "another model"),
    (lambda m, x: m.solve()[m.bool_var()], ValueError, "after it was solved"),
    (lambda m, x: bool(x == 2 * x), TypeError, "model.add"),
    (lambda m, x: 0 < x < 3, TypeError, r"\(x < y\) & \(y < z\)"),
    (lambda m, x: (x > 1) and (x < 3), TypeError, "instead of and"),
    (lambda m, x: x / 2, TypeError, "//"),
    (lambda m, x: x == {}.get("absent"), TypeError, "None"),
    (lambda m, x: bm.all_different({0: x, 1: x}), TypeError, r"\.values"),
    (lambda m, x: [5, 6][x], TypeError, "bm.element"),
    (lambda m, x: bm.element([5, 6], x - x - 1), IndexError, "negative"),
    (lambda m, x: (a := m.int_vars(3, 0, 2))[a > 1], IndexError, "truths"),
    (lambda m, x: x == 1 / 3, TypeError, "float"),
    (lambda m, x: ~bm.all_different([x]), TypeError, "global constraint"),
    (lambda m, x: (x > 1) & x, ValueError, "0/1"),
    (lambda m, x: m.add(x), ValueError, "0/1"),
    (lambda m, x: m.add(None), TypeError, "constraint"),
    (lambda m, x: m.minimize(m.bool_vars(2)), TypeError, "objective"),
    (lambda m, x: bm.table([x], [[1, 2]]), ValueError, "rows"),
    (lambda m, x: bm.inverse([x], []), ValueError, "same length"),
    (lambda m, x: bm.global_cardinality([x], [1], []), ValueError, "same length"),
    (lambda m, x: bm.global_cardinality([x], [1], None), TypeError, "counts"),
    (lambda m, x: m.bool_vars(2, name=["a", "b"]), TypeError, "one string"),
    (lambda m, x: bm.global_cardinality([x], [1], [{1, 8}]), ValueError, "pair"),
    (lambda m, x: bm.global_cardinality([x], [1], [range(0, 9, 8)]), ValueError, "pair"),
    (lambda m, x: x == np.ma.masked_equal([1, 2], 2), ValueError, "masked"),
    (lambda m, x: m.int_vars(2, 0, np.ma.masked_equal([1, 2], 2)), ValueError, "masked"),
    (lambda m, x: m.int_vars(allowed=np.ma.masked_equal([[1, 2]], 2)), ValueError, "masked"),
    (lambda m, x: m.count() == 6, TypeError, r"\.solutions"),
    (
        lambda m, x: [y := m.int_var(-(2**62), 2**62), len(m.propagate()[y])],
        OverflowError,
        "values",
    ),
    (lambda m, x: bm.minimum([]), ValueError, "no terms"),
    (lambda m, x: m.int_var(0, 2**63), OverflowError, "64-bit"),
    (lambda m, x: x + np.array([2**63], np.uint64), OverflowError, "64-bit"),
    (lambda m, x: x * 2**62, OverflowError, "64-bit"),
    (lambda m, x: (x + 2**32) * (x + 2**33), OverflowError, "product"),
    (lambda m, x: m.int_vars(4, 0, 2**62).sum(), OverflowError, "sum"),
    (lambda m, x: m.add(bm.cumulative([x + 2**62], [2**62], [1], 1)), OverflowError, "task"),
    (lambda m, x: m.solve(timelimit=1), TypeError, "timelimit"),
    (lambda m, x: m.solve(time_limit=-1), ValueError, "time_limit"),
    (lambda m, x: m.solve(time_limit=float("nan")), ValueError, "time_limit"),
    (lambda m, x: m.solve(workers=0), ValueError, "workers"),
    (lambda m, x: m.solve(workers=10**6), ValueError, "limit is 1024"),
    (lambda m, x: m.solve(executor=2), TypeError, "executor"),
    (lambda m, x: m.solve(search=[x]), TypeError, "search"),
    (lambda m, x: m.solve(hint={x: [1, 2]}), ValueError, "shape"),
    (lambda m, x: bm.Search([x], select="best"), ValueError, "first_fail"),
]


@pytest.mark.parametrize(("misuse", "error", "words"), MISUSES)
def test_misuse_is_named_and_leaves_the_model_usable(misuse, error, words):
    model = bm.Model()
    x = model.int_var(0, 5)
    with pytest.raises(error, match=words):
        misuse(model, x)
    assert model.solve()


def test_a_data_frame_may_stand_on_the_left():
    model = bm.Model()
    chosen = model.int_vars((2, 2), np.eye(2, dtype=int), np.eye(2, dtype=int))
    assert model.solve()[(pd.DataFrame([[1, 2], [3, 4]]) * chosen).sum()] == 5


def test_lex_on_views_of_one_variable():
    model = bm.Model()
    x, y = model.int_var(0, 4), model.int_var(1, 5)
    model.add(y == x + 1, bm.lex_less_equal([y], [x]))
    assert not model.count()


def test_one_count_serves_all_values():
    model = bm.Model()
    model.add(bm.global_cardinality(model.int_vars(6, 0, 2), range(3), 2))
    assert model.count().solutions == 90  # 6! / 2!^3


def test_add_takes_all_or_nothing():
    model = bm.Model()
    x = model.int_var(0, 5)
    with pytest.raises(ValueError, match="0/1"):
        model.add(x > 3, x)
    assert model.count().solutions == 6


@pytest.mark.parametrize("offset", [0, 1, 3, 62, 70])
def test_a_negated_term_equals_what_it_looks_up(offset):
    model = bm.Model()
    entries, index = model.int_vars(3, [-1, 0, 1], 2), model.int_var(0, 2)
    other = model.int_var(0, 63)
    model.add(entries[index] == offset - other)
    assert model.count().solutions == sum(
        0 <= offset - entry <= 63
        for row in itertools.product(range(-1, 3), range(3), range(1, 3))
        for entry in row
    )


def test_a_constraint_reads_terms_that_are_not_side_by_side():
    model = bm.Model()
    x = model.int_vars((3, 6), 0, 2)
    model.add(x[:, 1::2] == 0, bm.all_different(x[::-1, :4:2], axis=0))
    model.add(bm.all_different(x[::-1, 4]), bm.all_different(x[:, ::2], axis=1))
    assert model.count().solutions == 12  # the Latin squares of order 3
