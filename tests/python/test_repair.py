"""`repair` mends a plan with the least change."""

import pickle

import numpy as np
import pandas as pd
import pytest
from ranked_models import RankedModel, labelled_jobs, small_roster

import bimodal as bm


def check_against_brute_force(seed, **options):
    problem = RankedModel(seed)
    (model, x), draw, costs = problem.build(), problem.random, problem.costs_by_solution()
    old = {k: draw.randint(-2, 4) for k in draw.sample(range(len(x)), 3)}
    weights = {k: draw.randint(0, 3) for k in old}

    def rank(values):
        return sum(weights[k] for k in old if values[k] != old[k]), costs[values]

    before = pickle.dumps(model)
    plan, weight = ({x[k]: own[k] for k in old} for own in (old, weights))
    result = model.repair(plan, weight, **options)
    assert pickle.dumps(model) == before
    if not costs:
        assert (result.status, result.changes) == (bm.Status.INFEASIBLE, [])
        return
    values = tuple(result[x].tolist())
    assert result.status is bm.Status.OPTIMAL
    assert rank(values) == min(map(rank, costs))
    assert problem.costs_of(result) == costs[values]
    assert result.bounds == result.objectives
    assert result.changes == [(f"x{k}", (), old[k], values[k]) for k in old if old[k] != values[k]]


def test_random_repairs():
    for seed in range(300):
        check_against_brute_force(seed)


def test_random_repairs_anywhere(where):
    for seed in range(300, 320):
        check_against_brute_force(seed, **where)


def test_a_plan_that_holds_is_left_alone_whatever_it_costs():
    model, works, table = small_roster()
    result = model.repair({works: table})
    assert (result.changes, result.penalties, result.gap) == ([], {"day off": 3}, 0)
    assert model.solve().changes == []


def test_changes_have_labels_also_in_callbacks_and_pickles(capsys):
    model, works, table = small_roster()
    seen, day = [], pd.Timestamp("2030-01-08")
    result = model.repair(
        {works: table}, assume=~works["Ana", day], on_solution=seen.append, progress=True
    )
    assert result.changes == seen[-1].changes == pickle.loads(pickle.dumps(result)).changes
    assert result.changes == [
        ("works[Ana, 2030-01-08]", ("Ana", day), 1, 0),
        ("works[Bo, 2030-01-08]", ("Bo", day), 0, 1),
    ]
    assert "best 2  bound 2" in capsys.readouterr().err.splitlines()[-1]
    model, job = labelled_jobs()
    changes = model.repair({job: ["tile", "wire"]}).changes
    assert list(map(str, changes)) == ["job[Ana]: tile -> paint"]


def test_weights_broadcast_and_choose_what_moves():
    model, works, table = small_roster()
    table.iloc[0, 2], table.iloc[1, 2] = 1, 0
    for weights in ([5, 1, 5], table * 0 + [5, 1, 5], {works[:, [0, 2]]: 5}):
        moved = model.repair({works: table}, weights).changes
        assert {change.labels[1].day for change in moved} == {8}


def test_a_result_is_repaired_over_the_users_own_variables():
    model = bm.Model()
    x = model.int_vars(2, 0, 1, name="x")
    model.prefer(bm.all_different(x))
    old = model.solve(assume=x[0] == 0)
    result = model.repair(old, assume=(own == 1 for own in x[:1]))
    assert (result.changes, result.objective) == ([("x[0]", (0,), 0, 1)], 1)
    assert model.repair(old, assume=[x[1] >= 0, x.sum() == 3]).core == [1]


def test_a_variable_may_have_the_name_of_a_helper():
    model = bm.Model()
    flag = model.bool_var("is_kept")
    old = model.solve(assume=flag)
    assert model.repair(old, assume=~flag).changes == [("is_kept", (), 1, 0)]


def test_expressions_may_stand_for_the_plan():
    model, works, table = small_roster()
    result = model.repair({works.sum(axis=1): [1, 2]}, hint={works: table})
    assert (result[works.sum(axis=1)].tolist(), result.changes) == ([1, 2], [])


def test_bad_weights_name_the_cell():
    model, works, table = small_roster()
    with pytest.raises(ValueError, match=r"weight of works\[Ana, 2030-01-08\] must not be neg"):
        model.repair({works: table}, [1, -1, 1])
    with pytest.raises(
        TypeError, match=r"weight of works\[Ana, 2030-01-09\] cannot be the float NaN"
    ):
        model.repair({works: table}, table.replace(0, np.nan))
    with pytest.raises(ValueError, match=r"weights of shape \(2,\)"):
        model.repair({works: table}, [1, 1])
    with pytest.raises(ValueError, match=r"works\[Bo, 2030-01-07\] has a weight, but is not in"):
        model.repair({works[0]: 1}, {works: 2})
    with pytest.raises(TypeError, match="to weigh the entries of a Result"):
        model.repair(model.solve(), table)
