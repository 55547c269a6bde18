"""Choosing methods by name, seeing what they did, hints as first solutions, and stopping early."""

import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bimodal as bm


def salesman(n=12):
    model, lengths = bm.Model(), np.random.default_rng(3).integers(1, 99, (n, n))
    successor = model.int_vars(n, 0, n - 1)
    model.add(bm.circuit(successor))
    model.minimize(bm.element(lengths, np.arange(n), successor).sum())
    return model, successor


@pytest.mark.parametrize("name", bm.METHODS)
def test_a_method_alone_says_nothing_false(name):
    model, _ = salesman()
    best = model.solve().objective
    result = model.solve(methods=[name], failure_limit=300)
    assert set(result.stats.methods) <= {name}
    assert result.bound <= best <= (result.objective if result else best)
    assert result.status is not bm.Status.OPTIMAL or result.objective == best


def test_the_table_adds_up_and_repeats():
    model, _ = salesman(30)
    first, second = (model.solve(seed=4).stats for _ in range(2))
    assert sum(own.solutions for own in first.methods.values()) == first.solutions
    assert [own.work for own in first.methods.values()] == [
        own.work for own in second.methods.values()
    ]
    assert str(first.methods).splitlines()[1].startswith("routing")
    assert len(dataclasses.astuple(first)) == 7


def test_the_table_is_pickled_and_comes_back_from_executors():
    with ThreadPoolExecutor(2) as pool:
        result = salesman()[0].solve(executor=pool)
    assert result.stats.methods["routing"].work > 0
    assert pickle.loads(pickle.dumps(result)).stats.methods == result.stats.methods


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["magic"]}, "unknown method 'magic': there are .*cdcl"),
        ({"methods": []}, "at least one"),
        ({"methods": ["lns"]}, "give a limit"),
        ({"methods": "cdcl", "learn": False}, "give a limit"),
    ],
)
def test_bad_methods_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        salesman()[0].solve(**options)


def test_counting_needs_a_complete_method():
    model, _ = salesman(6)
    assert model.count(methods=["cdcl"]).solutions == 120
    with pytest.raises(ValueError, match="complete method"):
        model.count(methods=["lns"], time_limit=1)


def test_an_unrelated_all_different_leaves_learning_on():
    model, rng = bm.Model(), np.random.default_rng(1)
    x = model.bool_vars(200)
    model.add((x[rng.integers(0, 200, (900, 3))] == rng.integers(0, 2, (900, 3))).any(axis=1))
    model.add(bm.all_different(model.int_vars(5, 0, 4)))
    methods = model.solve(failure_limit=20_000).stats.methods
    assert methods["cdcl"].work > methods["depth_first"].work / 2


@pytest.mark.parametrize("where", ["here", "threads", "executor"])
def test_a_complete_hint_is_the_first_solution_with_no_search(where):
    model, successor = salesman(40)
    model.prefer(bm.all_different(successor[:5] // 2), weight=3)
    ring, seen = np.roll(np.arange(40), -1), []
    with ThreadPoolExecutor(1) as pool:
        options = {"here": {}, "threads": {"workers": 2}, "executor": {"executor": pool}}[where]
        at_once = model.solve(hint={successor: ring}, time_limit=0, **options)
        model.solve(hint={successor: ring}, failure_limit=99, on_solution=seen.append, **options)
    assert (at_once[successor] == ring).all()
    objectives = [own.objective for own in seen]
    assert objectives[0] == at_once.objective
    assert objectives == sorted(set(objectives), reverse=True)


def test_a_hint_that_breaks_a_constraint_or_an_assumption_is_no_solution():
    model, successor = salesman()
    ring = np.roll(np.arange(12), -1)
    assert not model.solve(hint={successor: np.arange(12) ^ 1}, time_limit=0)
    assert not model.solve(hint={successor: ring}, assume=[successor[0] == 2], time_limit=0)


def stop(_result):
    raise StopIteration


@pytest.mark.parametrize("workers", [1, 2])
def test_stop_iteration_ends_the_run_with_its_result(workers):
    model, _ = salesman(8)
    assert model.solve(on_solution=stop, workers=workers).status is bm.Status.FEASIBLE
    count = model.count(on_solution=stop, workers=workers)
    assert (count.solutions, count.complete) == (1, False)
    assert len(list(model.solutions(on_solution=stop, workers=workers))) == 1
