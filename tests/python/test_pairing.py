"""Arrays meet by position, so labels that show a wrong pairing are refused, and no others."""

import copy

import numpy as np
import pandas as pd
import pytest

import bimodal as bm

ABC = ["a", "b", "c"]
DAYS = pd.Index(["Mon", "Tue", "Wed"])


def variables(model, *axes):
    return model.bool_vars(tuple(pd.Index(axis) for axis in axes))


def series(index):
    return pd.Series(1, index)


def frame(rows, columns):
    return pd.DataFrame(1, rows, columns)


def choices(model, rows, columns):
    return model.int_vars(allowed=frame(rows, columns))


def grid(line):
    return line[:, None] + np.zeros(2, int)


OF_TWO_ARRAYS = {
    "add": lambda x, y: x + y,
    "compare": lambda x, y: x <= y,
    "equal": lambda x, y: x == y,
    "logic": lambda x, y: x | y,
    "implies": lambda x, y: x.implies(y),
    "python sum": lambda x, y: sum([x, y]),
    "broadcast": lambda x, y: grid(x).T * y,
    "ufunc": np.minimum,
    "maximum": lambda x, y: bm.maximum(0, x, y),
    "list of rows": lambda x, y: bm.maximum([x, y], axis=0),
    "where": lambda x, y: np.where(x, 0, y),
    "choices of where": lambda x, y: np.where(x[0], x, y),
    "clip": lambda x, y: x.clip(0, y),
    "matmul": lambda x, y: x @ y,
    "matmul of matrices": lambda x, y: grid(x).T @ grid(y),
    "dot": np.dot,
    "stack": lambda x, y: np.stack([x, y], axis=1),
    "vstack": lambda x, y: np.vstack([grid(x).T, y]),
    "hstack": lambda x, y: np.hstack([grid(x), grid(y)]),
    "column_stack": lambda x, y: np.column_stack([x, grid(y)]),
    "concatenate": lambda x, y: np.concatenate([grid(x), grid(y)], -1),
    "diff": lambda x, y: np.diff(grid(x), prepend=grid(y)),
    "two indices": lambda x, y: bm.element(np.eye(2), x, y),
    "subscript": lambda x, y: grid(x)[x, y],
    "default": lambda x, y: bm.element([1, 2], x, default=y),
    "row by row": lambda x, y: bm.element(grid(x), np.arange(3), y),
    "row by row, subscript": lambda x, y: grid(x)[np.arange(3)[:, None], grid(y)],
    "bin_loads": lambda x, y: bm.bin_loads(x, y, 2),
    "lex": bm.lex_less_equal,
    "durations": bm.no_overlap,
    "present": lambda x, y: bm.no_overlap(x, 1, present=y),
    "amounts": lambda x, y: bm.cumulative([0, 1, 2], x, y, 2),
    "rectangles": lambda x, y: bm.no_overlap_2d(x, y, 1, 1),
    "conditions": lambda x, y: x.implies(bm.all_different(grid(y), axis=1)),
    "counts": lambda x, y: bm.global_cardinality(grid(x), [0, 1], grid(y), axis=1),
}


@pytest.mark.parametrize("operation", OF_TWO_ARRAYS.values(), ids=OF_TWO_ARRAYS)
@pytest.mark.parametrize("others", ["bac", "abd", "bcd"])
def test_two_arrays_must_line_up(operation, others):
    model = bm.Model()
    x = variables(model, ABC)
    for fitting in (variables(model, ABC), variables(model, list("cab"))[ABC]):
        operation(x, fitting)
    with pytest.raises(ValueError, match="do not line up"):
        operation(x, variables(model, list(others)))


WITH_DATA = {
    "table": lambda x, index: bm.table(x, frame(range(2), index)),
    "table of lines": lambda x, index: bm.table(grid(x), frame(range(2), index), axis=0),
    "list of rows": lambda x, index: bm.table(x, [series(index)], forbidden=True),
    "lex": lambda x, index: bm.lex_less_equal(x, series(index)),
    "lex, data first": lambda x, index: bm.lex_less_equal(series(index), x),
    "dot": lambda x, index: np.dot(x, series(index)),
    "dot, data first": lambda x, index: np.dot(frame(DAYS, index), x),
    "after a product": lambda x, index: x @ frame(ABC, index) <= series(ABC),
}


@pytest.mark.parametrize("operation", WITH_DATA.values(), ids=WITH_DATA)
def test_data_must_line_up(operation):
    x = variables(bm.Model(), ABC)
    operation(x, ABC)
    operation(x, pd.RangeIndex(3))
    with pytest.raises(ValueError, match="do not line up"):
        operation(x, list("bac"))


@pytest.mark.parametrize("name", ["table", "lex", "dot"])
def test_data_with_other_labels_is_refused(name):
    with pytest.raises(ValueError, match="do not line up"):
        WITH_DATA[name](variables(bm.Model(), ABC), DAYS)


IN_ONE_ORDER = {
    "inverse": lambda m, o: bm.inverse(choices(m, DAYS, o), choices(m, ABC, DAYS)),
    "inverse, back": lambda m, o: bm.inverse(choices(m, ABC, DAYS), choices(m, DAYS, o)),
    "circuit": lambda m, o: bm.circuit(choices(m, ABC, o)),
    "subcircuit": lambda m, o: bm.subcircuit(choices(m, ABC, o)),
    "look-up": lambda m, o: variables(m, ABC)[choices(m, DAYS, o)],
    "element": lambda m, o: bm.element(variables(m, ABC), choices(m, DAYS, o)[0]),
    "values": lambda m, o: choices(m, DAYS, ABC) != choices(m, DAYS, o),
    "counts": lambda m, o: bm.global_cardinality(choices(m, DAYS, ABC), ABC, variables(m, o)),
    "counts of values": lambda m, o: bm.global_cardinality(
        m.int_vars(3, 0, 2), pd.Series(range(3), ABC), series(o)
    ),
    "loads": lambda m, o: bm.bin_loads(choices(m, DAYS, ABC), 1, 3) <= variables(m, o),
    "slices": lambda m, o: variables(m, ABC)[1:] - variables(m, o)[:-1],
    "index from pandas": lambda m, o: bm.element(np.eye(2), series(o), variables(m, ABC)),
    "stack with data": lambda m, o: np.stack([variables(m, ABC), series(o)]),
    "bounds": lambda m, o: m.int_vars(3, series(ABC), series(o)),
    "two series": lambda m, o: bm.cumulative(m.int_vars(3, 0, 5), series(ABC), series(o), 1),
    "low and high": lambda m, o: bm.run_lengths(
        m.bool_vars((3, 4)), series(ABC), series(o), axis=1
    ),
}


@pytest.mark.parametrize("operation", IN_ONE_ORDER.values(), ids=IN_ONE_ORDER)
def test_the_same_labels_must_be_in_the_same_order(operation):
    operation(bm.Model(), ABC)
    with pytest.raises(ValueError, match="do not line up"):
        operation(bm.Model(), list("bac"))


def test_axes_that_are_swapped_are_refused():
    model = bm.Model()
    x = variables(model, ABC, DAYS)
    for other in (x.T, variables(model, ABC)):
        with pytest.raises(ValueError, match="on different axes"):
            x + other


def test_the_error_names_the_arguments_and_the_labels():
    model = bm.Model()
    with pytest.raises(ValueError, match=r"starts and present .* position 1 they have 'b' and 'c'"):
        bm.no_overlap(variables(model, ABC), 1, present=variables(model, list("acb")))


def test_a_copy_is_checked_as_the_original_is():
    model = bm.Model()
    x = variables(model, ABC)
    x, y, head, tail = copy.deepcopy((x, variables(model, list("abd")), x[:-1], x[1:]))
    assert (tail - head).shape == (2,)
    with pytest.raises(ValueError, match="do not line up"):
        x + y


ON_PURPOSE = {
    "neighbours": lambda x: x[1:] - x[:-1],
    "all pairs": lambda x: x[:, None, 0] != x[None, :, 0],
    "two people": lambda x: x[0] + x[1],
    "two groups": lambda x: x[[0, 1]] + x[[2, 0]],
    "ends of edges": lambda x: x[[0, 0, 1, 2]] - x[[1, 2, 0, 0]],
    "edges of a ring": lambda x: x[[0, 1, 2]] - x[[1, 2, 0]],
    "mirror": lambda x: x - x[::-1],
    "two kinds": lambda x: x[:, 0] + x[1],
    "symmetry": lambda x: (square := x[:, 0][:, None] * x[:, 1]) - square.T,
    "rolled": lambda x: x - np.roll(x, 1, axis=0),
    "labels dropped": lambda x: x + x[::-1].reshape(x.shape),
    "end to end": lambda x: np.concatenate([x, x[::-1]]),
    "windows": lambda x: np.stack([x[:, :-1], x[:, 1:]]),
    "second differences": lambda x: np.diff(x, 2),
}


@pytest.mark.parametrize("pair", ON_PURPOSE.values(), ids=ON_PURPOSE)
def test_what_is_paired_on_purpose_goes_by_position(pair):
    model = bm.Model()
    values = np.arange(9).reshape(3, 3) ** 2
    paired = pair(model.int_vars((pd.Index(ABC), DAYS), values, values))
    assert np.array_equal(model.solve()[paired], pair(values))


def test_a_part_of_an_axis_meets_a_whole_one():
    model = bm.Model()
    stock, made = model.int_vars(DAYS, 0, 1), model.int_vars(DAYS[:-1], 0, 1)
    model.add(stock[1:] == stock[:-1] + made)
    assert model.count().solutions == 4


def test_constraints_between_axes_of_two_kinds_hold():
    model = bm.Model()
    day, who = model.int_vars(pd.Index(ABC), 0, 2), model.int_vars(DAYS, 0, 2)
    steps = pd.DataFrame({"today": [0, 1, 2], "tomorrow": [1, 2, 0]})
    model.add(bm.inverse(day, who), bm.table(who[:2], steps), bm.lex_less_equal(day, who))
    assert model.count().solutions == 2


def test_missing_and_default_labels_are_no_difference():
    model = bm.Model()
    assert (variables(model, [1.5, np.nan]) + variables(model, [1.5, np.nan])).shape == (2,)
    assert (model.bool_vars(pd.RangeIndex(3)) + variables(model, [1, 2, 3])).shape == (3,)
