"""Labels from pandas: in results, in explanations, and as a check on the data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import bimodal as bm

NURSES = pd.Index(["A1", "B2", "C3"], name="nurse")
DAYS = pd.date_range("2030-01-01", periods=10, name="day")
GRID = pd.DataFrame(np.arange(30).reshape(3, 10), NURSES, DAYS)
CAN = pd.DataFrame([[1, 1, 0], [0, 1, 0], [0, 1, 1]], NURSES, ["early", "late", "night"])


def fixed_grid():
    model = bm.Model()
    return model, model.int_vars((NURSES, DAYS), GRID, GRID, name="x")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (lambda x: x, GRID),
        (lambda x: x.T, GRID.T),
        (lambda x: x[1], GRID.iloc[1]),
        (lambda x: x[..., -1], GRID.iloc[:, -1]),
        (lambda x: x[::-1, 2:5], GRID.iloc[::-1, 2:5]),
        (lambda x: x[:, DAYS.day_of_week > 4], GRID.loc[:, DAYS.day_of_week > 4]),
        (lambda x: x[[2, 0]], GRID.iloc[[2, 0]]),
        (lambda x: (2 * x + GRID).sum(axis=1), 3 * GRID.sum(axis=1)),
        (lambda x: GRID - x.max(axis=0), GRID - GRID.max()),
        (lambda x: np.where(x > 5, x, 0), GRID.where(GRID > 5, 0)),
        (lambda x: np.cumsum(x, axis=1), GRID.cumsum(axis=1)),
        (lambda x: bm.maximum(x, 7), GRID.clip(lower=7)),
        (lambda x: bm.element(np.arange(30) ** 2, x), GRID**2),
        (lambda x: next(iter(x)), GRID.iloc[0]),
        (lambda x: x.ravel(), pd.Series(range(30))),
    ],
)
def test_labels_follow_an_array_as_they_do_in_pandas(ours, theirs):
    model, x = fixed_grid()
    result, array = pickle.loads(pickle.dumps((model.solve(), ours(x))))
    assert type(result[array]) is np.ndarray
    if theirs.ndim == 1:
        assert_series_equal(result.to_pandas(array), theirs.rename(None), check_freq=False)
    else:
        assert_frame_equal(result.to_pandas(array), theirs, check_freq=False)


def test_three_axes_and_levels():
    model = bm.Model()
    pairs = pd.MultiIndex.from_tuples([("a", 1), ("b", 2)], names=["ward", "bed"])
    x = model.bool_vars((NURSES, 2, pairs), name="x")
    frame = model.solve().to_pandas(x)
    assert frame.columns.equals(pairs)
    assert frame.index.tolist() == [(nurse, k) for nurse in NURSES for k in range(2)]
    assert repr(x[2, 1, 0]) == "x[C3, 1, (a, 1)]"


def test_allowed_gives_the_label_of_the_column():
    model = bm.Model()
    shift = model.int_vars(allowed=CAN, name="shift")
    model.add(bm.all_different(shift))
    result, shift = pickle.loads(pickle.dumps((model.solve(), shift)))
    assert result.to_pandas(shift).to_dict() == {"A1": "early", "B2": "late", "C3": "night"}
    assert result.to_pandas(shift[1:] + 1).to_dict() == {"B2": 2, "C3": 3}
    assert result.to_pandas(bm.bin_loads(shift, [5, 6, 7], 3))["night"] == 7
    assert repr(shift[0] != 1) == "shift[A1] != late"


def test_an_impossible_roster_reads_in_a_few_lines():
    model = bm.Model()
    work = model.bool_vars((NURSES, DAYS), name="work")
    model.add(work.sum(axis=0) >= 2, name="cover")
    model.add(work.sum(axis=1) <= 6, name="rest")
    conflict = model.explain(time_limit=60)
    assert len(conflict.constraints) == len(conflict.indices) == 13
    assert str(pickle.loads(pickle.dumps(conflict))).splitlines()[1:] == [
        "  cover: 10 constraints, such as "
        "work[A1, 2030-01-01] + work[B2, 2030-01-01] + work[C3, 2030-01-01] >= 2",
        *(f"  rest: work[{nurse}, :].sum() <= 6" for nurse in NURSES),
    ]


def test_constraints_are_shown_as_they_were_written():
    model = bm.Model()
    x = model.int_vars((NURSES, DAYS), 0, 3, name="x")
    y = model.int_vars((2, 12), 0, 3, name="y")
    for text, written in [
        ("(x[B2, :] == 2).sum() <= 3", (x[1] == 2).sum() <= 3),
        ("all_different(y[0, 1:11])", bm.all_different(y[0, 1:11])),
        ("run_lengths(x[C3, :] != 0, 2, 4)", bm.run_lengths(x[2] != 0, 2, 4)),
        ("(y[0, 0] == 1).implies(y[0, 1] == 2)", (y[0, 0] == 1).implies(y[0, 1] == 2)),
        (
            "(y[1, 0] == 1).implies(subcircuit(y[0, :]))",
            (y[1, 0] == 1).implies(bm.subcircuit(y[0])),
        ),
        ("no_overlap([y[0, 0], y[0, 1]], [2, 2])", bm.no_overlap(y[0, :2], 2)),
        ("table([y[0, 0]], <1 rows>, forbidden=True)", bm.table(y[0, :1], [[1]], True)),
        ("count_distinct(y) <= 2", bm.count_distinct(y) <= 2),
        ("y[0, 0].isin([0, 2..3])", y[0, 0].isin([0, 2, 3])),
    ]:
        assert repr(written) == text


@pytest.mark.parametrize(
    "misuse",
    [
        lambda m, x: m.int_vars((NURSES, DAYS), 0, GRID[::-1]),
        lambda m, x: x * GRID.sort_index(ascending=False),
        lambda m, x: GRID.rename(index={"B2": "B9"}) <= x,
        lambda m, x: x[:, 0] @ GRID.iloc[::-1, 0],
        lambda m, x: m.prefer(x == 0, weight=GRID[::-1]),
        lambda m, x: bm.no_overlap(x[:, 0], GRID.iloc[::-1, 0]),
        lambda m, x: bm.run_lengths(x > 0, 1, GRID.iloc[::-1, 1], axis=1),
        lambda m, x: bm.element(CAN[::-1], np.arange(3), m.int_vars(allowed=CAN)),
        lambda m, x: bm.element(CAN.iloc[:, ::-1], np.arange(3), m.int_vars(allowed=CAN)),
    ],
)
def test_labels_that_do_not_line_up_are_refused(misuse):
    with pytest.raises(ValueError, match="do not line up"):
        misuse(*fixed_grid())


def test_labels_that_repeat_are_refused():
    model = bm.Model()
    with pytest.raises(ValueError, match="'a' does"):
        model.bool_vars((pd.Index(list("aba")), 2))
    assert repr(model) == "Model(0 variables, 0 constraints)"


def test_what_was_read_by_position_still_is():
    model = bm.Model()
    x = model.int_vars(allowed=CAN.set_axis(list("aab")))
    model.minimize((x * pd.Series([1, 2, 3], list("pqr"))).sum())
    assert model.solve().objective == 5
    with pytest.warns(UserWarning, match="lengths of a shape"):
        assert model.bool_vars(pd.Index([2, 3])).shape == (2, 3)
    assert (
        model.bool_vars(pd.RangeIndex(4)).shape
        == model.bool_vars(pd.Index(list("abcd"))).shape
        == (4,)
    )


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (lambda x: x["B2"], GRID.loc["B2"]),
        (lambda x: x[["C3", "A1"]], GRID.loc[["C3", "A1"]]),
        (lambda x: x[pd.Series(["C3", "A1"]), 2:4], GRID.loc[["C3", "A1"]].iloc[:, 2:4]),
        (lambda x: x[..., "2030-01-03"], GRID[DAYS[2]]),
        (lambda x: x[:, DAYS[2].date()], GRID[DAYS[2]]),
        (lambda x: x[:, DAYS[4:6]], GRID[DAYS[4:6]]),
        (lambda x: x[GRID.iloc[:, 0] > 5].clip(15), GRID[GRID.iloc[:, 0] > 5].clip(15)),
    ],
)
def test_strings_and_dates_index_by_label(ours, theirs):
    model, x = fixed_grid()
    found = model.solve().to_pandas(ours(x))
    assert found.to_dict() == theirs.to_dict()


def test_the_values_of_allowed_go_by_their_labels():
    model = bm.Model()
    shift = model.int_vars(allowed=CAN, name="shift")
    first = model.solve(hint={shift: pd.Series(["late", "late", "night"], NURSES)})
    assert first.to_pandas(shift).tolist() == ["late", "late", "night"]
    model.add(shift["A1"] != "late", shift["C3"].isin(["early", "late"]))
    assert model.solve().to_pandas(shift).tolist() == ["early", "late", "late"]
    model.add(bm.global_cardinality(shift, ["late"], [2]))
    assert model.count().solutions == 1
    model.add(bm.bin_loads(shift, 1, 3)["late"] <= 1)
    assert repr(bm.bin_loads(shift, 1, 3)[1]).endswith("[late]")
    assert not model.solve()
    with pytest.raises(KeyError, match="no label 'noon'"):
        _ = shift == "noon"


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda x, _: GRID.iloc[::-1, 0] @ x[:, 0], "do not line up"),
        (lambda x, _: GRID.T.iloc[:, ::-1] @ x, "do not line up"),
        (lambda x, _: x[GRID.iloc[::-1, 0] > 5], "the mask do not line up"),
        (lambda x, _: x[:, 0] + GRID.iloc[1:2, 0], "but not 'A1'"),
        (lambda _, y: bm.global_cardinality(y, range(3), CAN.sum()[::-1]), "counts do not line up"),
        (lambda x, _: x._pool.solve(hint={x: GRID[::-1]}), "a hint do not line up"),
        (lambda x, _: x._pool.int_vars(NURSES, 5, GRID.iloc[:, 0], name="y"), r"for y\[A1\]"),
    ],
)
def test_data_that_does_not_line_up_is_refused(slip, message):
    model, x = fixed_grid()
    with pytest.raises(ValueError, match=message):
        slip(x, model.int_vars(allowed=CAN))


def test_a_tuple_is_a_label_of_an_axis_with_levels():
    model = bm.Model()
    beds = pd.MultiIndex.from_tuples([("u", "n"), ("u", "s"), ("v", "n")])
    x = model.bool_vars(beds, name="x")
    y = model.bool_vars((beds, NURSES), name="y")
    assert repr(x[("u", "s")]) == "x[(u, s)]"
    assert repr(y[("v", "n")][0]) == repr(y[("v", "n"), "A1"]) == "y[(v, n), A1]"
    assert repr(y.T["B2", ("u", "n")]) == repr(y[0, "B2"]) == "y[(u, n), B2]"
    for keys in ([("v", "n"), ("u", "n")], beds[[2, 0]]):
        assert repr(x[keys].tolist()) == "[x[(v, n)], x[(u, n)]]"
    with pytest.raises(KeyError, match=r"no label \('v', 's'\)"):
        x[("v", "s")]


def test_the_levels_of_a_label_may_be_numbers_and_dates():
    model = bm.Model()
    x = model.bool_vars(pd.MultiIndex.from_product([[7, 8], DAYS]))
    assert repr(x[8, DAYS[1]]) == repr(x[8, "2030-01-02"]) == repr(x[11])
    y = model.bool_vars((pd.MultiIndex.from_product([[1, 0], NURSES]), NURSES), name="y")
    assert repr(y[0, "B2"]) == "y[(1, A1), B2]"  # a number is a position where it can be one


def test_products_of_pandas_stay_its_own():
    model, x = fixed_grid()
    totals = GRID @ x[0]
    assert totals.index.equals(NURSES)
    assert model.solve()[totals].tolist() == (GRID @ GRID.iloc[0]).tolist()
    assert GRID.iloc[::-1, 0].dot(other=GRID.iloc[:, 0]) == 500
