"""Limits, interrupts, callbacks, iterators, threads and the choice of search."""

import gc
import itertools
import re
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import (
    all_solutions,
    are_queens,
    endless_search,
    golomb,
    latin,
    long_propagation,
    queens,
)

import bimodal as bm
from bimodal._solving.options import SELECTIONS, VALUE_ORDERS


def test_a_model_without_variables_has_one_solution():
    assert bm.Model().solve().status == bm.Status.FEASIBLE
    assert bm.Model().count().solutions == 1


def test_variables_outside_constraints_and_search_are_counted():
    model, q = queens(6)
    spare = model.int_var(1, 3)
    assert model.count(search=bm.Search(q[:2])).solutions == 12
    assert 1 <= model.solve(search=bm.Search(q))[spare] <= 3


def test_reading_no_solution_gives_the_status():
    model, q = queens(3)
    result = model.solve()
    assert not result
    with pytest.raises(ValueError, match="INFEASIBLE"):
        result[q]


@pytest.mark.parametrize("n", [1, 50, 800, 1200, 3200])
def test_the_default_search_places_queens(n):
    model, q = queens(n)
    assert are_queens(model.solve(failure_limit=10_000)[q])


def test_a_seed_fixes_the_run():
    model, q = queens(60)
    first, again, other = (model.solve(seed=seed)[q].tolist() for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize(("select", "value"), list(itertools.product(SELECTIONS, VALUE_ORDERS)))
def test_every_search_finds_every_solution(select, value):
    model, q = queens(6)
    search = [bm.Search(5 - 2 * q[:3], select, value), bm.Search(q[3] * q[4], select, value)]
    assert all_solutions(model, q, search=search) == all_solutions(model, q)


@pytest.mark.parametrize(
    ("value", "order"),
    [
        ("min", [0, 1, 2, 7, 9]),
        ("max", [9, 7, 2, 1, 0]),
        ("median", [2, 1, 7, 0, 9]),
        ("middle", [2, 7, 1, 0, 9]),
        ("split", [0, 1, 2, 7, 9]),
        ("reverse_split", [9, 7, 2, 1, 0]),
        ("interval", [0, 1, 2, 7, 9]),
        ("exclude_min", [9, 7, 2, 1, 0]),
        ("exclude_max", [0, 1, 2, 7, 9]),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("domains", ["auto", "sparse_set"])
def test_value_orders(value, order, sign, domains):
    model = bm.Model()
    x = sign * model.int_var(values=sign * np.array(order))
    search = bm.Search(x, value=value)
    assert [s[x] for s in model.solutions(search=search, domains=domains)] == order


@pytest.mark.parametrize(
    ("select", "chosen"),
    [
        ("input_order", 0),
        ("first_fail", 1),
        ("anti_first_fail", 2),
        ("smallest", 3),
        ("largest", 4),
        ("max_regret", 5),
    ],
)
def test_selections(select, chosen):
    lists = [[5, 6, 7], [5, 6], [5, 6, 7, 8], [4, 5, 6], [5, 6, 20], [5, 8, 9]]
    model = bm.Model()
    x = [model.int_var(values=values) for values in lists]
    # The term that is branched on first changes last.
    solutions = [s[x] for s in model.solutions(search=bm.Search(x, select))]
    assert (np.array(solutions) != solutions[0]).argmax(axis=0).argmax() == chosen


@pytest.mark.parametrize("limit", [{"node_limit": 50}, {"failure_limit": 20}, {"time_limit": 0.05}])
def test_a_limit_proves_nothing(limit):
    assert not queens(30)[0].count(**limit).complete
    assert golomb(14)[0].solve(**limit).status in (bm.Status.FEASIBLE, bm.Status.UNKNOWN)
    pigeons = bm.Model()
    pigeons.add(bm.all_different(pigeons.int_vars(20, 1, 19), algorithm="forward"))
    stats = (result := pigeons.solve(**limit)).stats
    assert result.status == bm.Status.UNKNOWN
    assert stats.nodes == limit.get("node_limit", stats.nodes)
    assert stats.failures == limit.get("failure_limit", stats.failures)


def test_a_time_limit_acts_inside_propagation():
    assert endless_search().solve(time_limit=0.05).status == bm.Status.UNKNOWN
    with pytest.raises(TimeoutError):
        long_propagation().propagate(time_limit=0.05)


@pytest.mark.parametrize("workers", [1, 2])
def test_propagations_are_counted_when_the_limit_comes_at_the_root(workers):
    model = long_propagation()
    results = (model.solve(time_limit=0.05 * 1.5**k, workers=workers) for k in range(20))
    first = next(result for result in results if result.stats.propagations)
    assert (first.status, first.stats.nodes) == (bm.Status.UNKNOWN, 0)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("make", [endless_search, lambda: golomb(16)[0]])
def test_ctrl_c_keeps_the_best_so_far(make, workers):
    model, seen = make(), []
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(bm.Interrupted) as caught:
        model.solve(on_solution=lambda r: seen.append(r.objective), workers=workers)
    result = caught.value.result
    assert isinstance(caught.value, KeyboardInterrupt)
    assert result.status == (bm.Status.FEASIBLE if seen else bm.Status.UNKNOWN)
    assert result.objective == min(seen, default=None)


def test_an_exception_in_on_solution_reaches_the_caller():
    model, marks = golomb(5)
    with pytest.raises(ZeroDivisionError):
        model.solve(on_solution=lambda result: 1 // result[marks[0]])
    assert model.solve().objective == 11


def test_on_solution_sees_each_improvement():
    model, marks = golomb(7)
    seen = []
    result = model.solve(on_solution=lambda r: seen.append((r.objective, r[marks[-1]])))
    assert (result.status, seen[-1]) == (bm.Status.OPTIMAL, (25, 25))
    assert seen == sorted(set(seen), reverse=True)


def test_a_hint_is_tried_first():
    model, q = queens(40)
    known = model.solve(seed=5)
    for hint in ({q: known[q]}, list(zip(q, known[q], strict=True)), known):
        result = model.solve(hint=hint)
        assert (result[q].tolist(), result.stats.failures) == (known[q].tolist(), 0)
    assert model.solve(hint={q[3] + 1: 18})[q[3]] == 17
    assert are_queens(model.solve(hint={q: 0, q[1]: 99})[q])


def test_a_wide_objective_is_not_walked_one_step_at_a_time():
    model = bm.Model()
    x, y = model.int_vars(2, 0, 10**9)
    model.add(2 * x + 3 * y <= 10**9 + 1, x <= 3 * 10**8)
    model.maximize(x + y)
    result = model.solve(node_limit=100_000)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 433_333_333)


@pytest.mark.parametrize(
    ("quadratic", "roots"),
    [
        (lambda x: x**2 == (10**9 - 7) ** 2, [7 - 10**9, 10**9 - 7]),
        (lambda x: x * (x + 1) == 123456789 * 123456790, [-123456790, 123456789]),
        (lambda x: x * (10**9 - x) == 3 * (10**9 - 3), [3, 10**9 - 3]),
        (lambda x: x**2 == 10**17, []),
    ],
)
def test_a_quadratic_is_not_walked_one_step_at_a_time(quadratic, roots):
    model = bm.Model()
    x = model.int_var(-(10**9), 10**9)
    model.add(quadratic(x))
    solutions = model.solutions(time_limit=20)
    assert sorted(solution[x] for solution in solutions) == roots
    assert solutions.complete
    assert solutions.stats.propagations < 1000


def test_a_parity_is_seen_on_wide_domains():
    model = bm.Model()
    x, y, z = model.int_vars(3, 0, 10**12)
    model.add(2 * x + 2 * y + z == 10**12 + 1)
    model.minimize(z)
    result = model.solve(time_limit=20)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 1)


@pytest.mark.parametrize(
    ("term", "defined"),
    [
        (lambda x, y: x // y, 12),
        (lambda x, y: 1 + x % (y - 1), 12),
        (lambda x, y: bm.element([3, 1, 2], x), 12),
        (lambda x, y: bm.element([y, 1, 2], x), 12),
        (lambda x, y: bm.element(np.arange(12).reshape(4, 3), x, y), 12),
        (lambda x, y: bm.element(np.arange(16).reshape(4, 4), x, y) // (2 * y - 1), 16),
    ],
)
def test_a_search_does_not_change_the_solutions(term, defined):
    model = bm.Model()
    x, y = model.int_vars(2, 0, 3)
    search = bm.Search([term(x, y)])
    if defined < 16:
        with ThreadPoolExecutor(1) as pool:
            for options in ({}, {"workers": 2}, {"executor": pool}):
                with pytest.raises(ValueError, match="no constraint uses it"):
                    model.count(search=search, **options)
        model.add(term(x, y) > -99)
    assert model.count(search=search).solutions == model.count().solutions == defined


def test_iterators_are_lazy_and_outlive_their_model():
    model, q = queens(40)
    dropped, kept = model.solutions(), model.solutions()
    assert are_queens(next(dropped)[q])
    model.add(q[0] < 0)
    del model, dropped
    gc.collect()
    assert all(are_queens(solution[q]) for solution in itertools.islice(kept, 5))
    assert not kept.complete


def test_a_model_can_be_solved_again_extended_and_shared_by_threads():
    model, x = latin(4)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda seed: model.count(seed=seed).solutions, range(8))) == {576}
    model.add(x[0] == range(4))
    assert model.count().solutions == 24


def test_progress_ends_with_a_summary(capsys):
    golomb(6)[0].solve(progress=True)
    assert capsys.readouterr().err.endswith("best 17  bound 17  gap 0.00%\n")


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_in_a_pipe_has_a_line_for_each_improvement(capsys, monkeypatch, workers):
    monkeypatch.setitem(sys.modules, "ipykernel", None)  # loading it does not make a notebook
    found = []
    golomb(7)[0].solve(progress=True, on_solution=found.append, workers=workers)
    log = capsys.readouterr().err
    shown = dict.fromkeys(map(int, re.findall(r"best (\d+) .*\n", log)))
    assert list(shown) == [result.objective for result in found]
    assert len(shown) > 1
    assert "\r" not in log


def naive_queens(n):
    model = bm.Model()
    q = model.int_vars(n, 0, n - 1)
    for i, j in itertools.combinations(range(n), 2):
        model.add(q[i] != q[j], q[i] + i != q[j] + j, q[i] - q[j] != i - j)
    return model, q


def test_cliques_of_differences_become_all_different():
    model, q = naive_queens(10)
    assert model.count(search=bm.Search(q)).stats.failures == 3940
    assert model.count(search=bm.Search(q), rewrite=False).stats.failures == 4992


def test_equalities_become_views():
    model = bm.Model()
    q, up, down = model.int_vars(
        (3, 10), np.array([[0], [-99], [-99]]), np.array([[9], [99], [99]])
    )
    model.add(up == q + range(10), 2 * q - 2 * np.arange(10) == down)
    model.add(bm.all_different(line) for line in (q, up, down))
    rewritten, plain = (model.count(search=bm.Search(q), rewrite=on) for on in (True, False))
    assert (rewritten.solutions, rewritten.stats.failures, plain.solutions) == (724, 3940, 724)
    assert rewritten.stats.propagations < plain.stats.propagations / 2


def test_a_view_that_would_overflow_stays_an_equality():
    model = bm.Model()
    x, y = model.int_var(2**61, 2**61 + 2), model.int_var(0, 5)
    model.add(y == x - 2**61, bm.all_different([1000 * y, 0]))
    assert all_solutions(model, [y]) == [(1,), (2,)]
