"""Goals in order of priority."""

import pickle
import threading

import pytest
from ranked_models import RankedModel
from support import golomb

import bimodal as bm
from bimodal._solving.stopping import Allowance


def check_against_brute_force(seed, **options):
    problem = RankedModel(seed, least_goals=2)
    model, x = problem.build()
    before, costs, seen = pickle.dumps(model), problem.costs_by_solution(), []
    result = model.solve(on_solution=seen.append, **options)
    assert pickle.dumps(model) == before
    assert model.count().solutions == len(costs)
    if not costs:
        assert result.status is bm.Status.INFEASIBLE
        assert result.objectives == result.bounds == (None,) * len(problem.goals)
        return
    assert result.status is bm.Status.OPTIMAL
    assert problem.costs_of(result) == costs[tuple(result[x])] == min(costs.values())
    assert result.bounds == result.objectives
    assert (result.objective, result.bound) == (result.objectives[0], result.bounds[0])
    steps = [problem.costs_of(step) for step in seen]
    assert steps == sorted(set(steps), reverse=True)
    assert result.stats.solutions == len(steps)


def test_random_goals():
    for seed in range(300):
        check_against_brute_force(seed)


def test_random_goals_anywhere(where):
    for seed in range(300, 325):
        check_against_brute_force(seed, time_limit=600, **where)


@pytest.mark.parametrize("limit", [{"node_limit": 6}, {"failure_limit": 2}, {"gap_limit": 2}])
def test_bounds_hold_under_a_limit(limit):
    for seed in range(150):
        problem = RankedModel(seed, least_goals=2)
        costs, seen = problem.costs_by_solution().values(), []
        last = problem.build()[0].solve(on_solution=seen.append, **limit)
        for result in filter(None, [*seen, last]):
            own = problem.costs_of(result)
            assert result.status is bm.Status.FEASIBLE or own == min(costs)
            for k, bound in enumerate(result.bounds):
                rivals = [c[k] for c in costs if all(c[j] <= own[j] for j in range(k))]
                assert problem.sign * bound <= min(rivals)


def hard_then_easy():
    model, marks = golomb(13)
    spare = model.int_var(0, 9)
    model.minimize(marks[-1], -spare)
    return model, {marks: [0, 1, 3, 7, 12, 20, 30, 44, 65, 80, 96, 122, 147], spare: 0}


@pytest.mark.parametrize("limit", [{"time_limit": 1}, {"node_limit": 2000}, {"stall_limit": 0.05}])
def test_a_goal_that_cannot_be_proved_leaves_room_for_the_next(limit):
    (model, hint), seen = hard_then_easy(), []
    result = model.solve(hint=hint, on_solution=seen.append, **limit)
    assert result.status is bm.Status.FEASIBLE
    assert result.bounds[0] < result.objectives[0]
    assert result.bounds[1] == -9
    assert -9 in [step.objectives[1] for step in seen]


@pytest.mark.parametrize(("last_gain", "end"), [(0.1, 5), (4, 6), (6, 8), (9, 8)])
def test_a_goal_goes_on_for_half_as_long_again_as_its_last_gain_took(last_gain, end):
    assert Allowance(seconds=5, at_most=8).after_gain(last_gain) == end


def test_a_first_solution_may_take_more_than_its_share():
    model, marks = golomb(9)
    needed = next(n for n in range(1, 999) if model.solve(node_limit=n))
    model.minimize(marks[-1], *marks[1:4])
    result = model.solve(node_limit=needed + 3)
    assert result
    assert result.stats.nodes <= needed + 3


def test_every_way_to_stop_ends_all_the_goals(where):
    def raising(error):
        def on_solution(_result):
            raise error

        return on_solution

    model, stop = hard_then_easy()[0], threading.Event()
    assert model.solve(on_solution=raising(StopIteration), **where).stats.solutions == 1
    assert model.solve(stop=stop, on_solution=lambda _: stop.set(), **where)
    with pytest.raises(bm.Interrupted) as caught:
        model.solve(on_solution=raising(KeyboardInterrupt), **where)
    assert None not in caught.value.result.objectives


def two_goals():
    model = bm.Model()
    x = model.int_vars(2, 0, 3, name="x")
    model.add(x.sum() <= 4)
    model.maximize(x[0], x[1])
    return model, x


def test_assumptions_hints_and_progress(capsys):
    model, x = two_goals()
    assert model.solve(assume=[x[0] <= 2], hint={x: [0, 0]}, progress=True).objectives == (2, 2)
    assert "best 2  bound 2" in capsys.readouterr().err.splitlines()[-1]
    assert model.solve(assume=[x[0] >= 0, x.sum() == 5]).core == [1]


def test_a_level_past_the_last_goal_makes_one_and_outlasts_new_goals():
    model, x = two_goals()
    model.prefer(x[1] == 2, weight=5, level=3, name="two")
    earlier = model.solve()
    model.minimize(x[0])
    assert model.solve().objectives == (0, 0, 0, 0)
    assert (earlier.objectives, earlier.penalties) == ((3, 1, 0, -5), {"two": 5})


def test_one_goal_or_none():
    model, x = two_goals()
    model.minimize(expression=x[0])
    assert model.solve().objectives == model.solve().bounds == (0,)
    assert bm.Model().solve().objectives == bm.Model().solve().bounds == ()


def test_pickles_and_text_keep_the_goals():
    model, _ = two_goals()
    model, result = pickle.loads(pickle.dumps((model, model.solve())))
    assert result.objectives == result.bounds == model.solve().objectives == (3, 1)
    assert "objectives=(3, 1)" in repr(result)
    assert repr(model).endswith("maximize x[0], then x[1])")


def test_bad_goals_are_named_and_change_nothing():
    model, x = two_goals()
    with pytest.raises(TypeError, match="the goal at level 1 must be one expression"):
        model.minimize(x[0], x)
    with pytest.raises(ValueError, match="another model"):
        model.minimize(x[0], bm.Model().bool_var())
    for level in (-1, 1000):
        with pytest.raises(ValueError, match="level is the position"):
            model.prefer(x[0] == 0, level=level)
    assert model.solve().objectives == (3, 1)
