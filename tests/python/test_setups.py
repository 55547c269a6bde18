"""`no_overlap` with set-up times, against brute force."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import bimodal as bm

LIMIT = {"time_limit": 60}


def fits(starts, durations, present, setup):
    running = [k for k in range(len(starts)) if present[k] and durations[k] > 0]
    order = sorted(running, key=lambda k: starts[k])
    return min(durations) >= 0 and all(
        starts[i] + durations[i] + setup[i, j] <= starts[j] for i, j in itertools.pairwise(order)
    )


class Machine:
    """Odd seeds have set-ups that a task in between can shorten."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        count = 2 + seed % 3
        self.setup = random.choice([0, 0, 1, 5] if seed % 2 else [0, 1], (count, count))
        self.weights = random.integers(-3, 4, 3 * count)
        first, shortest = random.integers(-1, 2, count), random.integers(1, 3, count)
        varies, may_skip = np.zeros((2, count), int)
        varies[random.integers(count)] = random.integers(3)
        may_skip[random.integers(count, size=random.integers(3))] = 1
        self.low = np.r_[first, shortest - varies, 1 - may_skip]
        self.high = np.r_[first + 4, shortest, [1] * count]

    def model(self):
        model = bm.Model()
        x = model.int_vars(len(self.low), self.low, self.high)
        return model, x, bm.no_overlap(*x.reshape(3, -1), setup=self.setup)

    def points(self):
        """All of them, and which are solutions."""
        points = np.array(list(itertools.product(*map(range, self.low, self.high + 1))))
        return points, np.array([fits(*own.reshape(3, -1), self.setup) for own in points])


@pytest.mark.parametrize("seed", range(60))
def test_solutions_and_optima_are_those_of_brute_force(seed):
    machine = Machine(seed)
    points, good = machine.points()
    model, x, constraint = machine.model()
    model.add(constraint)
    assert sorted(own[x].tolist() for own in model.solutions(**LIMIT)) == points[good].tolist()
    for learn in (False, True):
        assert model.count(learn=learn, **LIMIT).solutions == good.sum()
    model.minimize(machine.weights @ x)
    for options in ({"learn": False}, {"learn": True}, {"rewrite": False}):
        result = model.solve(**options, **LIMIT)
        assert result.objective == result.bound == min(points[good] @ machine.weights, default=None)


@pytest.mark.parametrize("seed", range(24))
def test_it_may_be_conditional_soft_or_checked(seed):
    machine = Machine(seed)
    points, good = machine.points()
    model, x, constraint = machine.model()
    model.add(model.bool_var().implies(constraint))
    assert model.count(**LIMIT).solutions == len(points) + good.sum()

    model, x, constraint = machine.model()
    model.prefer(constraint, weight=4)
    model.minimize(machine.weights @ x)
    assert model.solve(**LIMIT).objective == (points @ machine.weights + 4 * ~good).min()

    model, x, constraint = machine.model()
    model.add(constraint)
    for k in np.random.default_rng(seed).integers(len(points), size=20):
        assert bool(model.check({x: points[k]}, **LIMIT)) == good[k]


@pytest.mark.parametrize("longest", [2, 30])
@pytest.mark.parametrize("learn", [False, True])
def test_the_shortest_sequence_is_that_of_brute_force(longest, learn):
    for seed in range(10):
        random = np.random.default_rng(seed)
        hours, setup = random.integers(2, 5, 6), random.integers(0, longest + 1, (6, 6))
        model = bm.Model()
        start = model.int_vars(6, 0, 200)
        model.add(bm.no_overlap(start, hours, setup=setup))
        model.minimize((start + hours).max())
        least = min(setup[own[:-1], own[1:]].sum() for own in itertools.permutations(range(6)))
        result = model.solve(learn=learn, **LIMIT)
        assert result.objective == result.bound == hours.sum() + least, seed


@pytest.mark.parametrize(("between", "holds"), [(1, True), (0, False)])
def test_a_task_in_between_replaces_the_set_up_unless_it_has_no_length(between, holds):
    model = bm.Model()
    model.add(bm.no_overlap([0, 1, 2], [1, between, 1], setup=[[0, 0, 9], [0, 0, 0], [0, 0, 0]]))
    assert bool(model.solve(**LIMIT)) == holds


@pytest.mark.parametrize(("far", "has_tour"), [(4, False), (5, True)])
def test_successors_are_added_only_where_pairs_would_be_wrong(far, has_tour):
    model = bm.Model()
    setup = [[99, 1, far], [1, 99, 1], [1, 1, 99]]
    model.add(bm.no_overlap(model.int_vars(3, 0, 20), 2, setup=setup))
    assert ("subcircuit" in model.describe().constraints) == has_tour


def test_no_tasks_and_one_task_need_no_set_up():
    model = bm.Model()
    model.add(bm.no_overlap([], [], setup=[]), bm.no_overlap([model.int_var(0, 2)], 1, setup=[[9]]))
    assert model.count(**LIMIT).solutions == 3


def test_it_prints_and_pickles():
    model = bm.Model()
    constraint = bm.no_overlap(model.int_vars(2, 0, 3, "s"), 1, setup=[[0, 2], [1, 0]])
    assert repr(constraint) == "no_overlap([s[0], s[1]], [1, 1], setup=<2 by 2>)"
    model, constraint = pickle.loads(pickle.dumps((model, constraint)))
    model.add(constraint)
    assert pickle.loads(pickle.dumps(model)).count(**LIMIT).solutions == 4


JOBS = pd.Index(["a", "b"])
GAPS = pd.DataFrame([[0, 2], [1, 0]], JOBS, JOBS)


@pytest.mark.parametrize(
    ("setup", "error", "words"),
    [
        (3, ValueError, r"shape \(2, 2\), not \(\)"),
        ([0, 1, 2, 0], ValueError, r"shape \(2, 2\), not \(4,\)"),
        ([[0, 1], [2]], ValueError, "differ in length"),
        ([[0, 1], [-2, 0]], ValueError, r"negative, but entry \[1, 0\] is -2"),
        (GAPS.where(GAPS < 2), TypeError, r"\['a', 'b'\] of setup.*NaN"),
        (GAPS / 4, TypeError, "must be an integer"),
        (GAPS.iloc[::-1, ::-1], ValueError, "labels of setup do not line up"),
        (GAPS.iloc[:, ::-1], ValueError, "labels of setup do not line up"),
        (bm.Model().int_vars((2, 2), 0, 1), TypeError, "not expressions"),
    ],
)
def test_a_bad_matrix_is_refused(setup, error, words):
    with pytest.raises(error, match=words):
        bm.no_overlap(bm.Model().int_vars(JOBS, 0, 9), 1, setup=setup)


def test_the_matrix_lines_up_with_itself_and_with_the_durations():
    start = bm.Model().int_vars(2, 0, 9)
    bm.no_overlap(start, pd.Series(1, JOBS), setup=GAPS)
    for durations, setup in [(1, GAPS.iloc[::-1]), (pd.Series(1, JOBS[::-1]), GAPS)]:
        with pytest.raises(ValueError, match="line up"):
            bm.no_overlap(start, durations, setup=setup)


def test_a_set_up_that_could_overflow_is_an_error():
    model = bm.Model()
    model.add(bm.no_overlap(model.int_vars(2, 0, 2**62), 1, setup=np.full((2, 2), 2**62)))
    with pytest.raises(OverflowError, match="set-up"):
        model.solve(**LIMIT)
