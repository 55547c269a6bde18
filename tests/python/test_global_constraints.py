"""Each global constraint against brute force: as it is, under a condition, and as a preference."""

import itertools
import pickle

import numpy as np
import pytest

import bimodal as bm


def runs(truths):
    return [len(list(run)) if true else 0 for true, run in itertools.groupby(truths)]


def cycles(successors):
    if sorted(successors) != list(range(len(successors))):
        return None
    found = set()
    for start in range(len(successors)):
        cycle = [start]
        while successors[cycle[-1]] != start:
            cycle.append(successors[cycle[-1]])
        found.add(frozenset(cycle))
    return [cycle for cycle in found if len(cycle) > 1]


def apart(*cell_sets):
    cells = [cell for own in cell_sets for cell in own]
    return len(cells) == len(set(cells))


def box(x, y, width, height):
    return list(itertools.product(range(x, x + width), range(y, y + height)))


NO_2_TWICE = [("a", 0, "a"), ("a", 1, "a"), ("a", 2, ("b",)), (("b",), 0, "a"), (("b",), 1, "a")]
ENDS_IN_1_ANY = [(0, v, 0) for v in range(4)] + [(0, 1, 1)] + [(1, v, 2) for v in range(4)]

CASES = {
    "all_different": (bm.all_different, lambda v: len(set(v)) == 4),
    "except": (
        lambda x: bm.all_different(x, except_values=[0]),
        lambda v: apart([a for a in v if a]),
    ),
    "cardinality": (
        lambda x: bm.global_cardinality(x[:3], [0, 1, 2], [(1, 2), x[3], (0, 1)]),
        lambda v: 1 <= v[:3].count(0) <= 2 and v[:3].count(1) == v[3] and v[:3].count(2) <= 1,
    ),
    "cardinality, never": (lambda x: bm.global_cardinality(x, [0, 1], [3, 3]), lambda v: False),
    "cardinality, one pair": (
        lambda x: bm.global_cardinality(x, [0, 1, 2], (1, 2)),
        lambda v: all(1 <= v.count(k) <= 2 for k in range(3)),
    ),
    "cardinality, two values": (
        lambda x: bm.global_cardinality(x, [0, 1], (1, 2)),
        lambda v: (v.count(0), v.count(1)) == (1, 2),
    ),
    "cardinality, once each": (
        lambda x: bm.global_cardinality(x, range(4), 1),
        lambda v: len(set(v)) == 4,
    ),
    "cardinality, at most once": (
        lambda x: bm.global_cardinality(x, range(3), (0, 1)),
        lambda v: apart([a for a in v if a < 3]),
    ),
    "inverse": (lambda x: bm.inverse(x[:2], x[2:]), lambda v: v in [(0, 1, 0, 1), (1, 0, 1, 0)]),
    "circuit": (bm.circuit, lambda v: cycles(v) == [frozenset(range(4))]),
    "subcircuit": (bm.subcircuit, lambda v: cycles(v) is not None and len(cycles(v)) <= 1),
    "table": (
        lambda x: bm.table(x[:2], [[0, 3], [9, 9], [2, 2]]),
        lambda v: v[:2] in [(0, 3), (2, 2)],
    ),
    "table, no rows": (lambda x: bm.table(x, []), lambda v: False),
    "forbidden": (
        lambda x: bm.table(x[:2], [[0, 3], [1, 2]], True),
        lambda v: v[:2] not in [(0, 3), (1, 2)],
    ),
    "forbidden, wide": (
        lambda x: bm.table(x[:2] * 10**6, [[0, 10**6]], forbidden=True),
        lambda v: v[:2] != (0, 1),
    ),
    "forbidden, no rows": (lambda x: bm.table(x, [], forbidden=True), lambda v: True),
    "lex": (lambda x: bm.lex_less_equal(x[:2], x[2:]), lambda v: v[:2] <= v[2:]),
    "regular": (
        lambda x: bm.regular(x, NO_2_TWICE, "a", {"a", ("b",)}),
        lambda v: 3 not in v and (2, 2) not in itertools.pairwise(v),
    ),
    "regular, guessing": (lambda x: bm.regular(x, ENDS_IN_1_ANY, 0, [2]), lambda v: v[2] == 1),
    "regular, never": (lambda x: bm.regular(x, [(0, 0, 1)], 0, [1]), lambda v: False),
    "runs": (
        lambda x: bm.run_lengths(x > 1, 2, 3),
        lambda v: max(own := runs(a > 1 for a in v)) <= 3 and 1 not in own[1:-1],
    ),
    "runs, closed": (
        lambda x: bm.run_lengths(x > 1, 2, 3, open_ends=False),
        lambda v: set(runs(a > 1 for a in v)) <= {0, 2, 3},
    ),
    "no_overlap": (
        lambda x: bm.no_overlap(x[:3], [2, x[3] - 1, 1]),
        lambda v: v[3] > 0 and apart(range(v[0], v[0] + 2), range(v[1], v[1] + v[3] - 1), [v[2]]),
    ),
    "no_overlap, optional": (
        lambda x: bm.no_overlap(x[:3], 2, present=[x[3] > 1, True, x[3] != 2]),
        lambda v: apart(
            *([s, s + 1] for s, p in zip(v, [v[3] > 1, True, v[3] != 2], strict=False) if p)
        ),
    ),
    "no_overlap_2d": (
        lambda x: bm.no_overlap_2d(
            [x[0], x[1], 1], [x[2], 1, 2], [2, x[3], 1], 2, [1, 1, x[3] < 3]
        ),
        lambda v: apart(box(v[0], v[2], 2, 2), box(v[1], 1, v[3], 2), box(1, 2, int(v[3] < 3), 2)),
    ),
    "cumulative": (
        lambda x: bm.cumulative(x[:3], 2, [1, 2, 2], 3, present=[1, x[3] > 0, 1]),
        lambda v: v[3] == 0 or abs(v[1] - v[2]) >= 2,
    ),
}
TUPLES = list(itertools.product(range(4), repeat=4))
each_case = pytest.mark.parametrize(("state", "holds"), CASES.values(), ids=CASES)


def four_variables():
    model = bm.Model()
    return model, model.int_vars(4, 0, 3, name="x")


def listed(model, terms, **options):
    return sorted(tuple(s[terms].tolist()) for s in model.solutions(time_limit=60, **options))


@each_case
@pytest.mark.parametrize("learn", [False, True])
def test_the_solutions_are_right(state, holds, learn):
    model, x = four_variables()
    model, x, constraint = pickle.loads(pickle.dumps((model, x, state(x))))
    model.add(constraint)
    assert listed(model, x, learn=learn) == [v for v in TUPLES if holds(v)]


@each_case
@pytest.mark.parametrize("learn", [False, True])
def test_under_two_conditions(state, holds, learn):
    model, x = four_variables()
    b = model.bool_var()
    model, x, b, constraint = pickle.loads(
        pickle.dumps((model, x, b, b.implies((x[0] < 3).implies(state(x)))))
    )
    model.add(constraint)
    wanted = [(*v, k) for v in TUPLES for k in (0, 1) if not k or v[0] == 3 or holds(v)]
    assert listed(model, [*x, b], learn=learn) == wanted


@each_case
def test_as_a_preference_it_costs_just_when_it_is_broken(state, holds):
    model, x = four_variables()
    model.prefer(state(x), weight=7, name="it")
    costs = sorted(
        (tuple(s[x].tolist()), s.penalties["it"], s.objective) for s in model.solutions()
    )
    assert costs == [(v, cost := 0 if holds(v) else 7, cost) for v in TUPLES]


@each_case
def test_an_explanation_names_it_with_its_condition(state, holds):
    model, x = four_variables()
    broken = next((v for v in TUPLES if not holds(v)), None)
    b = model.bool_var(name="b")
    model.add(b.implies(state(x)), b, x == (broken or 0), broken is not None)
    first = model.explain(time_limit=60).constraints[0]
    assert first.startswith("b.implies(") if broken else first == "False"


@pytest.mark.parametrize("axis", [0, 1, -1])
@pytest.mark.parametrize(
    "state",
    [
        bm.all_different,
        lambda x, **axis: bm.global_cardinality(x, [1], [(1, 2)], **axis),
        lambda x, **axis: bm.regular(x, NO_2_TWICE, "a", ["a"], **axis),
        lambda x, **axis: bm.run_lengths(x == 1, 2, 2, False, **axis),
        lambda x, **axis: bm.table(x, np.eye(x.shape[axis.get("axis", 0)], dtype=int), **axis),
    ],
)
def test_an_axis_gives_one_constraint_for_each_line(state, axis):
    def solutions(add):
        model = bm.Model()
        x = model.int_vars((2, 3), 0, 2)
        model.add(add(x))
        return listed(model, x.ravel()), repr(model)

    lines = solutions(lambda x: [state(line) for line in (x.T if axis == 0 else x)])
    assert solutions(lambda x: state(x, axis=axis)) == lines


def test_each_line_may_have_its_own_numbers_and_condition():
    model = bm.Model()
    x = model.bool_vars((3, 3))
    on = model.bool_vars(3)
    model.add(on.implies(bm.run_lengths(x, [1, 2, 3], [1, 2, 3], False, axis=1)), on == [1, 1, 0])
    model.add(bm.global_cardinality(x, [1], np.array([[2], [2], [1]]), axis=1))
    assert model.count().solutions == 1 * 2 * 3


def test_too_many_tasks_for_orders_are_still_kept_apart():
    model = bm.Model()
    start = model.int_vars(900, 0, 1798)
    model.add(bm.no_overlap(start, 2))
    assert np.diff(np.sort(model.solve(time_limit=60)[start])).min() >= 2


def test_a_cycle_of_orders_on_wide_domains_fails_at_once():
    model = bm.Model()
    s = model.int_vars(3, 0, 10**15)
    model.add(bm.no_overlap(s, 5), s[0] <= s[1], s[1] <= s[2], s[2] <= s[0] + 9)
    assert model.solve(time_limit=60).status is bm.Status.INFEASIBLE


EXPRESSIONS = {
    "count_distinct": (bm.count_distinct, lambda v: len(set(v.tolist()))),
    "count_distinct, axis": (
        lambda x: bm.count_distinct(x.reshape(2, 2), axis=0),
        lambda v: 1 + (v[:2] != v[2:]),
    ),
    "bin_loads": (
        lambda x: bm.bin_loads(x, [3, 1, -2, 5], 3),
        lambda v: np.bincount(v, [3, 1, -2, 5], 4)[:3],
    ),
    "bin_loads, all bins": (
        lambda x: bm.bin_loads(x, 2, 5),
        lambda v: 2 * np.bincount(v, minlength=5),
    ),
    "bin_loads, open sizes": (
        lambda x: bm.bin_loads(x[:2], x[2:], 4),
        lambda v: np.bincount(v[:2], v[2:], 4),
    ),
    "default": (
        lambda x: bm.element([5, x[3]], x[0] - 1, default=x[1]),
        lambda v: {0: 5, 1: v[3]}.get(v[0] - 1, v[1]),
    ),
    "default, two axes": (
        lambda x: bm.element(np.arange(6).reshape(2, 3), x[:2], x[2:], default=-1),
        lambda v: np.where((v[:2] < 2) & (v[2:] < 3), 3 * v[:2] + v[2:], -1),
    ),
    "default, plain indices": (
        lambda x: bm.element(x, [-1, 4, -5], default=9),
        lambda v: [v[3], 9, 9],
    ),
    "isin method": (lambda x: (2 * x).isin({0, 3, 6}), lambda v: v % 3 == 0),
    "isin a range": (lambda x: x[0].isin(range(2, 10**12)), lambda v: v[0] >= 2),
}
NUMPY_CALLS = {
    "isin": lambda x: np.isin(x, [1, 3], invert=True),
    "isin nothing": lambda x: np.isin(x, []),
    "isin expressions": lambda x: np.isin(x[:2], x[2:]),
    "where": lambda x: np.where(x[:2] > x[2:], x[:2], -x[0]),
    "where, numbers": lambda x: np.where(x, 5, [1, 2, 3, 4]),
    "where, one": lambda x: np.where(x[0] == 1, x[1], 7),
    "where, a mask": lambda x: np.where([True, False, True, False], x, 9),
    "cumsum": np.cumsum,
    "cumsum, axis": lambda x: np.cumsum(x.reshape(2, 2), axis=1),
    "diff": lambda x: np.diff(x, 2, prepend=1, append=x[:1]),
    "clip": lambda x: np.clip(x, 1, x[0] + 1),
    "clip, one": lambda x: np.clip(x[0], None, 2),
}
EXPRESSIONS |= {name: (call, call) for name, call in NUMPY_CALLS.items()}


@pytest.mark.parametrize(("state", "value"), EXPRESSIONS.values(), ids=EXPRESSIONS)
def test_an_expression_has_its_value_in_the_solver_and_in_the_result(state, value):
    model, x = four_variables()
    expression = state(x)
    twin = model.int_vars(getattr(expression, "shape", ()), -20, 20)
    model.add(twin == expression)
    solutions = list(model.solutions(time_limit=60))
    assert len(solutions) == len(TUPLES)
    for s in solutions:
        assert np.array_equal(s[expression], value(s[x]))
        assert np.array_equal(s[twin], value(s[x]))


def test_distinct_values_are_counted_on_wide_domains():
    model = bm.Model()
    x = model.int_vars(4, 0, 10**12)
    model.add(x[0] < x[1], x[1] + 10**9 < x[2])
    model.minimize(bm.count_distinct(x))
    result = model.solve(time_limit=60)
    assert result.objective == len(set(result[x].tolist())) == 3


FAULTS = [
    (lambda x: bm.no_overlap(x, [1, 2]), ValueError, "starts and durations.*4 and 2"),
    (lambda x: bm.no_overlap(x, [1, -2, 1, 1]), ValueError, "durations must not be negative.*-2"),
    (lambda x: bm.no_overlap(x, 1, present=x), ValueError, "present must hold truths"),
    (lambda x: bm.no_overlap(x + 2**62, 2**62), OverflowError, "end of a task"),
    (
        lambda x: bm.cumulative(x, -1, 1, 1, present=x > 0),
        ValueError,
        "durations must not be negative",
    ),
    (lambda x: bm.cumulative(x, 1, 1, 1, present=[1]), ValueError, "starts and present"),
    (lambda x: bm.no_overlap_2d(x, x[:3], 1, 1), ValueError, "x and y"),
    (lambda x: bm.no_overlap_2d(x, x, 1, -1), ValueError, "heights must not be negative"),
    (lambda x: bm.no_overlap_2d(*[np.tile(x, 3000)] * 2, 1, 1), ValueError, "limit is 10000"),
    (lambda x: bm.run_lengths(x, 1, 2), ValueError, "0/1 term"),
    (lambda x: bm.run_lengths(x > 0, 3, 2), ValueError, "low <= high"),
    (
        lambda x: bm.run_lengths(x.reshape(2, 2) > 0, [1] * 3, 2, axis=0),
        ValueError,
        "low has shape",
    ),
    (lambda x: bm.regular(x, [(0, 1)], 0, [0]), ValueError, "state, value, next_state"),
    (lambda x: bm.regular(x, [([], 1, 0)], 0, [0]), TypeError, "hashable"),
    (lambda x: bm.regular(x, [(0, "a", 0)], 0, [0]), TypeError, "value of a transition"),
    (lambda x: bm.regular(x, [(0, 1, 0)], "0", [0]), ValueError, "start '0' is in no transition"),
    (lambda x: bm.regular(x, [("ab", 1, "ab")], "ab", "ab"), TypeError, "accepting must be"),
    (lambda x: bm.regular(x, itertools.repeat((0, 1, 0)), 0, [0]), ValueError, "limit is 1000000"),
    (
        lambda x: bm.regular(np.tile(x, 10**4), [(0, v, 0) for v in range(10**4)], 0, [0]),
        ValueError,
        "limit",
    ),
    (lambda x: bm.all_different(x, axis=1), ValueError, "axis 1 is outside"),
    (lambda x: bm.table(x, [[0] * 4], forbidden="yes"), TypeError, "forbidden must be"),
    (lambda x: x[0].implies(bm.all_different(x)), ValueError, "0/1 term"),
    (
        lambda x: (x > 0).implies(bm.all_different(x.reshape(2, 2), axis=0)),
        ValueError,
        "conditions of shape",
    ),
    (lambda x: bm.bin_loads(x, [1], 2), ValueError, "bins and sizes"),
    (lambda x: bm.bin_loads(x, 1, -1), ValueError, "must not be negative"),
    (lambda x: bm.bin_loads(x, 1, 10**7), ValueError, "limit"),
    (lambda x: np.where(x > 0), TypeError, "np.where"),
]


@pytest.mark.parametrize(("state", "error", "message"), FAULTS)
def test_a_bad_argument_is_named_and_adds_nothing(state, error, message):
    model, x = four_variables()
    with pytest.raises(error, match=message):
        model.add(x[0] == 0, state(x))
    assert repr(model) == "Model(4 variables, 0 constraints)"


def test_cardinality_over_many_values_prunes_alike_on_words_and_on_lists():
    pruned = 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        width = random.choice([64, 65, 128, 150])
        values, offset = np.arange(width) - 70, random.integers(-80, 80, 2 * width)
        allowed = random.random((2 * width, width + 140)) < 0.004
        allowed[np.arange(2 * width), np.arange(2 * width) % width + 70] = True
        model = bm.Model()
        x = model.int_vars(allowed=allowed)
        y = model.int_vars(2 * width, -offset - 140, width - offset)
        model.add(
            y == x - 140 - offset, bm.global_cardinality(y + offset, values, (seed % 2 + 1, 2))
        )
        on_words, on_lists = (
            [sorted(left[own]) for own in x]
            for left in (model.propagate(domains=kind) for kind in ("bitset", "sparse_set"))
        )
        assert on_words == on_lists, seed
        pruned += allowed.sum() - sum(map(len, on_words))
    assert pruned > 1000
