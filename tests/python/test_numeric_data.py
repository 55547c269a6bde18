"""Numbers are taken as NumPy, pandas and SciPy hold them."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from support import all_solutions

import bimodal as bm

AS_FLOATS = [
    lambda a: a.astype(float),
    lambda a: a.astype(np.float32),
    lambda a: a.astype(float).tolist(),
    lambda a: list(a.astype(float)),
    lambda a: a.astype(float).astype(object),
    lambda a: pd.DataFrame(a + 0.2).round(),
    lambda a: pd.DataFrame(a).astype("Float64"),
]


@pytest.mark.parametrize("as_floats", AS_FLOATS)
def test_whole_floats_serve_as_costs(as_floats):
    cost = np.random.default_rng(0).integers(-50, 50, (5, 5))
    model = bm.Model()
    x = model.int_vars(5, 0, 4)
    model.add(bm.all_different(x))
    looked_up = bm.element(as_floats(cost), np.arange(5), x).sum()
    multiplied = (as_floats(cost) * (x[:, None] == np.arange(5))).sum()
    model.minimize(looked_up)
    result = model.solve()
    assert result.objective == result[multiplied] == cost[linear_sum_assignment(cost)].sum()


def test_whole_floats_serve_as_bounds_tables_counts_and_hints():
    model = bm.Model()
    x = model.int_vars(3, np.zeros(3), pd.Series([3, None, 2]).fillna(3))
    y, z = model.int_var(0.0, np.float64(2)), model.int_var(values=np.array([1.0, 4.0]))
    rows = [(0, 1), (1, 1), (2, 0), (3, 2)]
    model.add(
        bm.table([x[0], y], np.array(rows, float)),
        bm.all_different(x, except_values=[0.0]),
        bm.global_cardinality(x, [3.0], [(0.0, 1.0)]),
        bm.cumulative(x[:2], np.ones(2), 1.0, 1.0),
        2.0 * x[2] + np.float32(1) >= z,
    )
    expected = [
        (a, b, c, d, e)
        for a, b, c, d, e in itertools.product(range(4), range(4), range(3), range(3), (1, 4))
        if (a, d) in rows and a != b and (c == 0 or c not in (a, b)) and 2 * c + 1 >= e
    ]
    assert all_solutions(model, np.concatenate([x, [y, z]])) == expected
    hint = {x: np.array([3.0, 1.0, 2.0]), z: 4.0}
    assert model.solve(hint=hint, node_limit=1e6)[[*x, z]].tolist() == [3, 1, 2, 4]


def test_a_large_integer_beside_a_float_keeps_its_digits():
    model = bm.Model()
    x = model.int_var(values=[1.0, 2**60 + 1])
    assert all_solutions(model, [x]) == [(1,), (2**60 + 1,)]


def labelled(entry, dtype=float):
    return pd.DataFrame([[1, 2], [entry, 4]], ["ann", "bob"], ["mon", "tue"], dtype)


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        (np.array([[1, 2], [2.5, 4]]), r"\[1, 0\].*2\.5.*scale"),
        ([[1, 2], [2.5, 4]], r"\[1, 0\].*2\.5.*scale"),
        ([np.ones(2), np.array([2.5, 4])], r"\[1, 0\].*2\.5.*scale"),
        (np.array([[1, 2], [3, np.inf]]), r"\[1, 1\].*inf"),
        (np.array([[1, 2.0**53], [3, 4]]), r"\[0, 1\].*lost digits"),
        (np.array([[1, 2**24], [3, 4]], np.float32), r"\[0, 1\].*lost digits"),
        (labelled(0.1), r"\['bob', 'mon'\].*0\.1.*scale"),
        (labelled(None), r"\['bob', 'mon'\].*NaN.*fillna"),
        (labelled(None, "Int64"), r"\['bob', 'mon'\].*NA"),
    ],
)
@pytest.mark.parametrize(
    "use",
    [
        lambda model, x, numbers: bm.all_different(numbers, axis=0),
        lambda model, x, numbers: bm.element(x[0], numbers),
        lambda model, x, numbers: bm.table(x[0], numbers),
        lambda model, x, numbers: model.int_vars((2, 2), 0, numbers),
        lambda model, x, numbers: model.solve(hint={x: numbers}),
    ],
)
def test_a_number_that_is_not_whole_is_refused_with_its_cell(use, numbers, words):
    model = bm.Model()
    with pytest.raises(TypeError, match=words):
        use(model, model.bool_vars((2, 2)), numbers)


def fixed(values):
    """Variables that must take these values, and a function that reads expressions of them."""
    model = bm.Model()
    x = model.int_vars(values.shape, -9, 9)
    model.add(x == values)
    return x, model.solve().__getitem__


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("dtype", [np.int8, float, bool])
def test_sparse_products_are_the_dense_ones(form, kind, dtype):
    random = np.random.default_rng(0)
    dense = (random.integers(-9, 9, (6, 4)) * (random.random((6, 4)) < 0.5)).astype(dtype)
    dense[2] = 0
    matrix = getattr(sparse, f"{form}_{kind}")(dense)
    for shape in [(4,), (4, 1), (4, 3), (2, 4, 3), (4, 0)]:
        x, read = fixed(values := random.integers(-9, 9, shape))
        assert np.array_equal(read(matrix @ x), dense @ values)
    for shape in [(6,), (3, 6), (2, 3, 6)]:
        x, read = fixed(values := random.integers(-9, 9, shape))
        assert np.array_equal(read(x @ matrix), values @ dense)


def test_sparse_vectors_duplicates_and_entrywise_products():
    x, read = fixed(values := np.array([[2, -3, 5], [1, 0, 7], [4, 4, -1]]))
    vector = sparse.coo_array(np.array([2, 0, -1]))
    repeated = sparse.coo_array(([0.5, 1.5, 3, -3], ([0, 0, 1, 1], [2, 2, 0, 0])), (3, 3))
    assert read(vector @ x[0]) == read(x[0] @ vector) == -1
    for matrix in (vector, repeated, sparse.csr_array((3, 3))):
        assert np.array_equal(read(matrix @ x), matrix.toarray() @ values)
        assert np.array_equal(read(x @ matrix), values @ matrix.toarray())
        assert np.array_equal(read(x * matrix), values * matrix.toarray())


def test_a_sparse_product_is_never_made_dense():
    n = 100_000
    matrix = sparse.eye(n, format="csr") - 2 * sparse.eye(n, k=1, format="csr")
    x, read = fixed(values := np.random.default_rng(0).integers(-9, 9, n))
    assert np.array_equal(read(matrix @ x), matrix @ values)
    assert np.array_equal(read(x @ matrix), values @ matrix)


@pytest.mark.parametrize(
    ("misuse", "error", "words"),
    [
        (lambda x: x @ sparse.csc_array([[1, 0], [np.nan, 0]]), TypeError, r"\[1, 0\].*NaN"),
        (lambda x: sparse.eye(3) @ x, ValueError, "do not fit"),
        (lambda x: sparse.csr_matrix(np.eye(2)) * x, TypeError, "matrix @ x"),
    ],
)
def test_a_misused_sparse_matrix_is_named(misuse, error, words):
    with pytest.raises(error, match=words):
        misuse(bm.Model().bool_vars(2))


@pytest.mark.parametrize(
    "index",
    [
        lambda cost, x: cost[1, x[0]],
        lambda cost, x: cost[1][x[0]],
        lambda cost, x: cost[x[0], x[1] + 1],
        lambda cost, x: cost[:, x[0]],
        lambda cost, x: cost[np.arange(3), x],
        lambda cost, x: cost[x[:-1], x[1:]],
        lambda cost, x: cost[0, [x[0], x[1]]],
    ],
)
def test_indexing_numpy_by_a_variable_is_refused(index):
    with pytest.raises(IndexError):
        index(np.eye(3, dtype=int), bm.Model().int_vars(3, 0, 2))


def test_expressions_still_go_into_object_arrays():
    x, read = fixed(np.array([4, 7]))
    held = np.empty(3, object)
    held[0], held[1:] = x[1], x
    assert read(held).tolist() == read(np.array([x[1], *x])).tolist() == [7, 4, 7]
    assert read(np.asanyarray(x)).tolist() == [4, 7]


def test_what_makes_scipy_decline_leaves_object_arrays_ordinary():
    x, read = fixed(np.array([[4, 7], [1, 2]]))
    assert type(np.array(x)) is type(np.asarray(x)) is np.ndarray
    converted = np.asanyarray(x)
    assert (converted.ndim, converted.shape) == (2, (2, 2))
    assert read(converted.T[0]).tolist() == [4, 1]
    assert read(np.vectorize(abs)(x)).tolist() == [[4, 7], [1, 2]]
    assert read(np.r_[x[0], x[1]]).tolist() == [4, 7, 1, 2]
    assert read(converted.sum()) == 14


def test_a_look_up_with_a_default_takes_a_single_index():
    model = bm.Model()
    x = model.int_var(-1, 2)
    found = bm.element([5, 7], x, default=9)
    assert all_solutions(model, [x, found]) == [(-1, 9), (0, 5), (1, 7), (2, 9)]
