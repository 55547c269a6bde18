"""Listing and counting with `over` and `optimal`."""

import pickle
import threading

import pytest
from random_models import ON_BIMODAL, ON_INTEGERS, walk
from ranked_models import RankedModel
from support import golomb, queens

import bimodal as bm


def check_against_brute_force(seed, *, searched=False, **options):
    problem = RankedModel(seed)
    (model, x), draw = problem.build(), problem.random
    trees = [
        draw.choice([one, one, ("mul", one, -2), ("add", one, other), ("lt", one, other), 7])
        for one, other in [(problem.variable(), problem.variable()) for _ in range(seed % 4)]
    ]
    over, costs = walk(trees, ON_BIMODAL, x), problem.costs_by_solution()
    if searched:
        options["search"] = bm.Search(over[::-1][:2], "input_order", "max")
    before = pickle.dumps(model)
    for optimal in {False, bool(problem.goals)}:
        kept = [v for v in costs if not optimal or costs[v] == min(costs.values())]
        expected = sorted({tuple(walk(trees, ON_INTEGERS, values)) for values in kept})
        listed = list(model.solutions(over=over, optimal=optimal, **options))
        assert sorted(tuple(result[over]) for result in listed) == expected
        for result in listed:
            assert tuple(result[x]) in kept
            assert problem.costs_of(result) == costs[tuple(result[x])]
            assert (result.status is bm.Status.OPTIMAL) == optimal
            assert not optimal or result.bounds == result.objectives
        count = model.count(over=over, optimal=optimal, **options)
        assert (count.solutions, count.complete) == (len(expected), True)
        assert model.count(optimal=optimal, **options).solutions == len(kept)
    assert pickle.dumps(model) == before


def test_random_listings():
    for seed in range(250):
        check_against_brute_force(seed)


def test_random_listings_under_a_stated_search():
    for seed in range(100):
        check_against_brute_force(seed, searched=True)


def test_random_listings_anywhere(where):
    for seed in range(250, 270):
        check_against_brute_force(seed, **where)


def test_nothing_is_listed_until_the_best_is_proved():
    model, stop = golomb(12)[0], threading.Event()
    listed = model.solutions(optimal=True, node_limit=3000)
    assert (list(listed), listed.complete, listed.stats.solutions) == ([], False, 0)
    stop.set()
    assert not model.count(optimal=True, stop=stop).complete


def test_callbacks_see_only_what_is_listed(capsys):
    model, marks = golomb(5)
    seen = []
    count = model.count(optimal=True, on_solution=seen.append, assume=marks[1] < 3, progress=True)
    assert sorted(result[marks].tolist() for result in seen) == [
        [0, 1, 4, 9, 11],
        [0, 2, 7, 8, 11],
        [0, 2, 7, 10, 11],
    ]
    assert count.solutions == 3
    assert "solutions 3" in capsys.readouterr().err


def test_a_listing_is_of_the_model_as_it_was():
    model, q = queens(6)
    listed = model.solutions(over=q[0] % 2)
    late = model.int_var(0, 1)
    model.add(False)
    first, _ = listed
    with pytest.raises(ValueError, match="after it was solved"):
        first[late]


def test_bad_arguments_are_named():
    model, q = queens(4)
    with pytest.raises(ValueError, match="optimal=True needs an objective"):
        model.count(optimal=True)
    with pytest.raises(ValueError, match="over has an expression whose divisor"):
        model.count(over=q[0] // q[1])
    with pytest.raises(ValueError, match="another model"):
        model.solutions(over=queens(4)[1])
    with pytest.raises(TypeError, match="over must be"):
        model.solutions(over="q")
    with pytest.raises(ValueError, match="a search may branch only on entries of over"):
        model.count(over=q[0], search=bm.Search(q))
    model.minimize(q[0])
    with pytest.raises(ValueError, match="gap_limit"):
        model.count(optimal=True, gap_limit=0.1)
