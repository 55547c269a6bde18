"""`alternatives` gives good solutions that differ."""

import operator
import pickle
import threading

import pytest
from ranked_models import RankedModel, small_roster
from support import golomb, queens

import bimodal as bm


def check_against_brute_force(seed, **options):
    problem = RankedModel(seed)
    (model, x), left = problem.build(), problem.costs_by_solution()
    width, distance = problem.random.randint(2, len(x)), problem.random.randint(1, 2)
    before = pickle.dumps(model)
    found = model.alternatives(4, x[:width] if width < len(x) else None, distance, **options)
    assert pickle.dumps(model) == before
    for result in found:
        values = tuple(result[x].tolist())
        assert problem.costs_of(result) == left[values] == min(left.values())
        assert result.status is (bm.Status.OPTIMAL if problem.goals else bm.Status.FEASIBLE)
        left = {
            other: costs
            for other, costs in left.items()
            if sum(map(operator.ne, other[:width], values)) >= distance
        }
    assert len(found) == 4 or (len(found) < 4 and not left)


def test_random_alternatives():
    for seed in range(200):
        check_against_brute_force(seed)


def test_random_alternatives_anywhere(where):
    for seed in range(200, 215):
        check_against_brute_force(seed, **where)


def test_assumptions_hold_for_all_and_the_results_pickle():
    model, works, table = small_roster()
    assume = (own == 1 for own in works[0, 1:2])
    found = model.alternatives(9, works, assume=assume, hint={works: table}, progress=True)
    found = pickle.loads(pickle.dumps(found))
    assert [result.penalties["day off"] for result in found] == [0, 0, 3]


def test_one_limit_is_shared_by_all():
    found = golomb(9)[0].alternatives(3, node_limit=1500)
    assert len(found) == 3
    assert sum(result.stats.nodes for result in found) <= 1500


def test_stopping_ends_the_whole_call():
    (model, _), stop, seen = queens(8), threading.Event(), []

    def second_raises(error):
        def on_solution(result):
            seen.append(result)
            if len(seen) % 2 == 0:
                raise error

        return on_solution

    assert len(model.alternatives(9, stop=stop, on_solution=lambda _: stop.set())) == 1
    assert len(model.alternatives(9, on_solution=second_raises(StopIteration))) == 2
    with pytest.raises(bm.Interrupted) as caught:
        model.alternatives(9, on_solution=second_raises(KeyboardInterrupt))
    assert caught.value.result


def test_edges_and_bad_arguments():
    model, q = queens(4)
    assert model.alternatives(0) == []
    assert len(model.alternatives(5, q, distance=5)) == len(model.alternatives(5, [])) == 1
    with pytest.raises(ValueError, match="k must not be negative"):
        model.alternatives(-1)
    with pytest.raises(ValueError, match="distance must be at least 1"):
        model.alternatives(2, q, 0)
    with pytest.raises(TypeError, match="unknown option 'optimal'"):
        model.alternatives(2, optimal=True)
