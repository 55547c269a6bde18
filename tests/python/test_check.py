"""`check` judges a plan that was made elsewhere."""

import itertools
import pickle

import numpy as np
import pytest
from random_models import ON_BIMODAL, ON_INTEGERS, walk
from ranked_models import RankedModel, labelled_jobs, small_roster
from support import endless_search

import bimodal as bm


def named(problem):
    """The problem with its constraints added last, each under its number."""
    constraints, problem.constraints = problem.constraints, []
    model, x = problem.build()
    for k, tree in enumerate(constraints):
        model.add(walk(tree, ON_BIMODAL, x), name=f"rule {k}")
    problem.constraints = constraints
    return model, x


def broken_rules(problem, values):
    numbered = enumerate(problem.constraints)
    return [f"rule {k}" for k, tree in numbered if not problem.holds(values, [tree])]


def rules_in(verdict):
    return [text.split(":")[0] for text in verdict.broken if text.startswith("rule")]


def is_defined(problem, values):
    try:
        walk(problem.constraints, ON_INTEGERS, values)
    except (ZeroDivisionError, KeyError):
        return False
    return problem.costs(values) is not None


def test_complete_random_plans():
    for seed in range(300):
        problem = RankedModel(seed)
        model, x = named(problem)
        for _ in range(5):
            values = [problem.random.choice(domain) for domain in problem.domains]
            verdict, costs = model.check(zip(x, values, strict=True)), problem.costs(values)
            assert rules_in(verdict) == broken_rules(problem, values)
            assert bool(verdict) == (problem.holds(values) and costs is not None)
            assert costs is None or problem.costs_of(verdict) == costs
            assert verdict[x].tolist() == values
            assert verdict.stats.nodes == 0


def test_partial_random_plans_break_the_fewest_and_then_cost_the_least():
    for seed in range(300):
        problem = RankedModel(seed)
        (model, x), draw = named(problem), problem.random
        given = {k: draw.choice(problem.domains[k]) for k in draw.sample(range(len(x)), 2)}
        before = pickle.dumps(model)
        verdict = model.check({x[k]: value for k, value in given.items()})
        assert pickle.dumps(model) == before
        values = verdict[x].tolist()
        assert all(values[k] == value for k, value in given.items())
        assert rules_in(verdict) == broken_rules(problem, values)
        choices = [[given[k]] if k in given else own for k, own in enumerate(problem.domains)]
        defined = [own for own in itertools.product(*choices) if is_defined(problem, own)]
        if defined:
            best = min((len(broken_rules(problem, own)), problem.costs(own)) for own in defined)
            assert (len(verdict.broken), problem.costs_of(verdict)) == best
        else:
            assert not verdict


def test_names_labels_and_penalties_also_in_a_pickle():
    model, works, table = small_roster()
    verdict = model.check({works: table})
    assert (verdict.status, verdict.broken) == (bm.Status.FEASIBLE, [])
    table.iloc[0, 2] = 1
    verdict = pickle.loads(pickle.dumps(model.check({works: table})))
    assert not verdict
    assert (verdict.objective, verdict.penalties) == (3, {"day off": 3})
    assert verdict.broken[0] == "cover: works[Ana, 2030-01-09] + works[Bo, 2030-01-09] == 1"
    assert verdict.broken[1].startswith("contract: works[Ana, 2030-01-07] + ")
    assert repr(verdict).startswith("Result(INFEASIBLE, objective=3, 2 broken")


def test_an_earlier_result_is_judged_by_the_model_as_it_is_now():
    model, works, _ = small_roster()
    result = model.solve()
    assert model.check(result)
    model.add(~works["Bo", "2030-01-07"], name="sick")
    spare = model.int_var(3, 9)
    model.minimize(spare)
    verdict = model.check(result)
    assert ([text[:5] for text in verdict.broken], verdict[spare]) == (["sick:"], 3)


def test_values_outside_a_domain_are_broken_and_the_rest_is_still_judged():
    model, works, table = small_roster()
    table.iloc[0, 0], table.iloc[1, 1] = 7, 1
    outside, cover = model.check({works: table}).broken[:2]
    assert outside == "works[Ana, 2030-01-07] cannot be 7: it is outside its domain"
    assert cover.startswith("cover: works[Ana, 2030-01-08]")
    model, job = labelled_jobs()
    assert model.check({job: ["tile", "wire"]}).broken == [
        "job[Ana] cannot be 'tile': it is outside its domain"
    ]


def test_values_of_expressions_and_repeated_values_must_agree():
    model = bm.Model()
    x = model.int_vars(2, 0, 5, name="x")
    assert model.check({x[0]: 1, x.sum(): 4})[x[1]] == 3
    assert model.check([(x, [1, 2]), (x[0], 1), (2 * x[1], 4)])
    assert model.check([(x, [1, 2]), (x[0], 3), (x.sum(), 4)]).broken == [
        "x[0] is not 3, as the plan also says",
        "x[0] + x[1] is not 4, as the plan also says",
    ]
    assert not model.check({2 * x[0]: 3})


def test_bad_plans_name_the_cell():
    model, works, table = small_roster()
    for bad in (np.nan, 0.5, "off", None):
        edited = table.astype(object)
        edited.iloc[1, 2] = bad
        with pytest.raises(TypeError, match=r"the value of works\[Bo, 2030-01-09\] must be"):
            model.check({works: edited})
    with pytest.raises(ValueError, match="'Cy'"):
        model.check({works: table.rename({"Bo": "Cy"})})
    with pytest.raises(ValueError, match=r"shape \(3,\)"):
        model.check({works: [1, 0, 1]})
    with pytest.raises(TypeError, match="not be DataFrame"):
        model.check(table)
    with pytest.raises(ValueError, match="holds no plan"):
        model.check(model.solve(assume=False))
    model, job = labelled_jobs()
    with pytest.raises(ValueError, match=r"job\[Bo\] is 'cook'"):
        model.check({job: ["paint", "cook"]})
    with pytest.raises(ValueError, match="another model"):
        model.check({works: table})


def test_a_completion_that_takes_too_long():
    with pytest.raises(TimeoutError, match="not completed"):
        endless_search().check({}, time_limit=0.02)
