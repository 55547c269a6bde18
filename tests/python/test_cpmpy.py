"""The CPMpy interface, against CPMpy's own evaluation of each constraint."""

import itertools

import cpmpy as cp
import pytest
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus

from bimodal.cpmpy import CPM_bimodal, register

register()

CONSTRAINTS = [
    lambda x: cp.AllDifferent(x[0], x[1] + 1, abs(x[2]), 2),
    cp.AllDifferentExcept0,
    lambda x: cp.GlobalCardinalityCount(x[:3], [0, 1], [x[3], 1], closed=True),
    lambda x: cp.Inverse(x[:2], x[2:]),
    lambda x: cp.Circuit(x[:3]),
    lambda x: cp.Table(x[:2], [[0, 1], [-1, 2]]),
    lambda x: cp.NegativeTable(x[:2], [[0, 1], [-1, 2]]),
    lambda x: cp.InDomain(x[0] * x[1], [-2, 1]),
    lambda x: cp.LexLess(x[:2], x[2:]),
    lambda x: cp.LexLessEq(x[:2], x[2:]),
    lambda x: cp.Cumulative(x[:2], [1, 2], x[2:], [2, 1], 2),
    lambda x: cp.Regular(x[:3], [("a", 0, "b"), ("b", -1, "a"), ("b", 2, "b")], "a", ["b"]),
    lambda x: cp.Regular(x[:3], [(0, 1, 0), (0, 1, 1), (1, 1, 1), (1, 2, 0)], 0, [0]),
    lambda x: cp.Regular(x[:2], [(1, 2, 2)], 2, [1, 2]),
    lambda x: cp.Regular(x[:1], [("a", 0, "b")], "a", ["b", "c"]),
    lambda x: cp.Regular([x[0] // x[1], x[2]], [("a", 0, "a")], "a", ["a"]) | (x[3] > 1),
    lambda x: cp.NoOverlap(x[:2], [x[2], 2]),
    lambda x: cp.NoOverlap(x[:2], [1, 2], x[2:]),
    lambda x: cp.NoOverlapOptional(x[:2], [x[2] + 1, 2], is_present=[x[3] > 0, x[3] < 2]),
    lambda x: cp.CumulativeOptional(x[:2], [2, x[2]], None, [x[2], 2], 2, [x[3] > 0, x[3] < 2]),
    lambda x: cp.Among(x, [-1, 2]) == cp.Count(x[1:], x[0]),
    lambda x: cp.Xor([x[0] // x[1] == 0, x[2] % x[3] == -1, x[0] ** 2 > 1]),
    lambda x: x[x[0]] + cp.cpm_array([[1, 2], [0, 5]])[x[1], x[2]] > cp.max(x) - cp.min(x),
    lambda x: cp.NValue(x) + cp.Count(x, 1) == 4,
    lambda x: cp.Count([], x[0] // x[1]) == x[2],
    lambda x: x[x[0]] - x[x[0]] == x[1],
    lambda x: (x[0] % x[1]) * (x[2] - x[2]) <= x[3],
]


@pytest.mark.parametrize("make", CONSTRAINTS)
@pytest.mark.parametrize("negated", [False, True])
def test_solve_all_gives_what_cpmpy_evaluates(make, negated):
    x = cp.intvar(-1, 2, shape=4)
    constraint = ~make(x) if negated else make(x)
    found = []
    count = cp.Model(constraint, x >= -1).solveAll(
        solver="bimodal", display=lambda: found.append(tuple(x.value()))
    )
    expected = []
    for values in itertools.product(range(-1, 3), repeat=4):
        for variable, value in zip(x, values, strict=True):
            variable._value = value
        if argval(constraint):
            expected.append(values)
    assert (count, sorted(found)) == (len(expected), expected)


def test_objectives_statuses_and_incremental_use():
    x, b = cp.intvar(0, 5, shape=3), cp.boolvar()
    solver = CPM_bimodal(cp.Model(cp.AllDifferent(x), b == (x[0] > 4)))
    solver.solution_hint(x, [5, 1, 3])
    assert solver.solve()
    assert (list(x.value()), b.value(), solver.status().exitstatus) == (
        [5, 1, 3],
        True,
        ExitStatus.FEASIBLE,
    )
    solver.maximize(cp.sum(x))
    assert (solver.solveAll(), solver.objective_value()) == (6, 12)
    solver += x < 5
    assert (solver.solve(), solver.objective_value(), solver.status().exitstatus) == (
        True,
        9,
        ExitStatus.OPTIMAL,
    )
    solver += b
    assert (solver.solve(), b.value(), solver.status().exitstatus) == (
        False,
        None,
        ExitStatus.UNSATISFIABLE,
    )


def test_limits():
    x, y = cp.intvar(0, 10**9, shape=2)
    model = cp.Model(x < y)
    assert model.solveAll(solver="bimodal", solution_limit=3) == 3
    assert model.status().exitstatus == ExitStatus.FEASIBLE
    model += [x > 0, 2 * x * x == y * y]
    assert not model.solve(solver="bimodal", time_limit=0.05)
    assert model.status().exitstatus == ExitStatus.UNKNOWN


def native_globals():
    x, y = cp.intvar(0, 2, shape=3), cp.intvar(1, 2, shape=3)
    functions = [x[0] * y[0], x[0] // y[0], x[0] % y[0], x[0] ** 2, abs(x[0] - y[0])]
    functions += [cp.min(x), cp.max(x), x[y[0]], cp.intvar(0, 2, shape=(3, 3))[x[0], y[0]]]
    return [
        *functions,
        cp.Xor([x[0] > 0, x[1] > 0, x[2] > 0]),
        cp.AllDifferent(x),
        cp.AllDifferentExcept0(x),
        cp.AllDifferentExceptN(x, [1]),
        cp.GlobalCardinalityCount(x, [0, 1], y[:2]),
        cp.Inverse(x, y),
        cp.Circuit(x),
        cp.Table(x, [[0, 1, 2]]),
        cp.InDomain(x[0], [0, 2]),
        cp.LexLess(x, y),
        cp.LexLessEq(x, y),
        cp.Cumulative(x, y, demand=1, capacity=2),
        cp.CumulativeOptional(x, y, None, 1, 2, cp.boolvar(3)),
        cp.NoOverlap(x, y),
        cp.NoOverlapOptional(x, y, is_present=cp.boolvar(3)),
        cp.NegativeTable(x, [[0, 1, 2]]),
        cp.Regular(x, [("a", 0, "a")], "a", ["a"]),
        cp.Count(x, 1),
        cp.Among(x, [0, 2]),
        cp.NValue(x),
    ]


def test_the_native_names_are_cpmpy_s_and_are_not_decomposed():
    assert {item.name for item in native_globals()} == CPM_bimodal.supported_global_constraints
    for item in native_globals():
        constraint = item if item.is_bool() else item == 1
        assert str(CPM_bimodal().transform(constraint)) == str([constraint])


def test_all_different_except_0_needs_no_search():
    model = cp.Model(cp.AllDifferentExcept0(cp.intvar(1, 14, shape=15)))
    assert not CPM_bimodal(model).native_model.propagate()


NEVER_DEFINED = [
    lambda x: x[0] // cp.intvar(0, 0),
    lambda x: x[0] % cp.intvar(0, 0),
    lambda x: x[0] // (x[1] - x[1]),
    lambda x: x[0] % 0,
    lambda x: x[cp.intvar(5, 7)],
    lambda x: x[x[1] - x[1] + 2],
    lambda x: cp.cpm_array([[1, 2], [0, 1]])[x[0], x[1] - x[1] - 1],
]


@pytest.mark.parametrize("make", NEVER_DEFINED)
@pytest.mark.parametrize(
    "place",
    [
        lambda term, x: term != 1,
        lambda term, x: ~(term == 1),
        lambda term, x: (term == 1) | (x[1] == 1),
        lambda term, x: cp.AllDifferent(term, x[1]),
        lambda term, x: cp.NValue([term, x[1]]) == 1,
    ],
)
def test_a_function_that_is_never_defined_acts_as_in_ortools(make, place):
    x = cp.intvar(0, 2, shape=2)
    model = cp.Model(place(make(x), x), x >= 0)
    ours, theirs = (
        (model.solveAll(solver=solver), model.status().exitstatus)
        for solver in ("bimodal", "ortools")
    )
    assert ours == theirs


def test_solve_all_that_stops_before_the_optimum_is_proved_knows_nothing():
    marks = cp.intvar(0, 900, shape=30)
    gaps = [b - a for a, b in itertools.combinations(marks, 2)]
    model = cp.Model(cp.AllDifferent(gaps[:60]), marks[:-1] < marks[1:], minimize=cp.sum(gaps))
    solver = CPM_bimodal(model)
    assert solver.solve(node_limit=1000)
    assert solver.status().exitstatus == ExitStatus.FEASIBLE
    for limit in ({"node_limit": 1000}, {"time_limit": 0.1}):
        assert solver.solveAll(**limit) == 0
        assert solver.status().exitstatus == ExitStatus.UNKNOWN
        assert (marks[0].value(), solver.objective_value()) == (None, None)


def test_an_assignment_gets_the_bound_of_the_cheapest():
    """By the rearrangement inequality the best is the reverse order."""
    x = cp.intvar(0, 39, shape=40)
    cost = sum(cp.cpm_array([i * j for j in range(40)])[x[i]] for i in range(40))
    model = cp.Model(cp.AllDifferent(x), minimize=cost)
    assert model.solve(solver="bimodal", failure_limit=10)
    assert (model.status().exitstatus.name, model.objective_value()) == ("OPTIMAL", 9880)


def test_solve_all_takes_assumptions_for_one_call():
    x, (p, q) = cp.intvar(-1, 2), cp.boolvar(2)
    model = cp.Model(p.implies(x > 0), q.implies(x < 1))
    assert model.solveAll(solver="bimodal", assumptions=[p]) == 2
    solver = CPM_bimodal(model)
    assert solver.solveAll(assumptions=iter([~p, ~q])) == 4
    assert solver.solveAll(assumptions=[p, q]) == 0
    assert set(solver.get_core()) == {p, q}
    assert solver.solveAll() == 8
    with pytest.raises(ValueError, match="only after"):
        solver.get_core()
    solver.maximize(x)
    assert (solver.solveAll(assumptions=iter([q])), solver.objective_value()) == (1, 0)
    assert (solver.solveAll(), solver.objective_value()) == (2, 2)


def test_xor_of_nothing_is_false():
    assert CPM_bimodal(cp.Model(cp.boolvar().implies(cp.Xor([])))).solveAll() == 1
