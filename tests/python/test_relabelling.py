"""AllDifferent through labels, over scattered values, and beside terms that do not line up."""

import itertools

import numpy as np
import pytest

import bimodal as bm

SEEDS = range(25)


def injections(domains):
    """Every way to give each its own value."""
    if not domains:
        return [()]
    return [(*rest, v) for rest in injections(domains[:-1]) for v in domains[-1] if v not in rest]


def scattered(seed):
    rng = np.random.default_rng(seed)
    rooms = np.sort(rng.choice(5000, 10, replace=False)) - 2000
    domains = [sorted(rng.choice(rooms, rng.integers(2, 5), replace=False)) for _ in range(9)]
    model = bm.Model()
    x = model.int_vars(9, -2000, 3000)
    model.add(own.isin(values) for own, values in zip(x, domains, strict=True))
    model.add(bm.all_different(x))
    return model, x, injections(domains)


@pytest.mark.parametrize("seed", SEEDS)
def test_scattered_values_keep_every_solution_in_its_order(seed):
    model, x, every = scattered(seed)
    if seed % 2:
        model.add(x[0] < x[1])
        every = [own for own in every if own[0] < own[1]]
    for value, reverse in [("min", False), ("max", True), ("split", False)]:
        found = model.solutions(search=bm.Search(x, "input_order", value), time_limit=30)
        assert [tuple(own[x]) for own in found] == sorted(every, reverse=reverse)
    assert model.count(time_limit=30).solutions == len(every)
    if every:
        assert tuple(model.solve(hint={x: every[-1]}, time_limit=30)[x]) == every[-1]
        model.minimize(x[3])
        assert model.solve(time_limit=30).objective == min(own[3] for own in every)


@pytest.mark.parametrize("seed", SEEDS)
def test_labels_may_or_may_not_be_injective(seed):
    rng = np.random.default_rng(seed)
    names = rng.choice(40, 6, replace=seed % 2 == 1) * 9
    model = bm.Model()
    k = model.int_vars(4, -(seed % 3 == 0), 4)
    squares = seed % 4 == 3
    label = 7 * k * k if squares else bm.element(names, k + 1)
    model.add(bm.all_different(label), label[0] != names[2])
    labels = {v: 7 * v * v if squares else names[v + 1] for v in range(-(seed % 3 == 0), 5)}
    every = [
        own
        for own in itertools.product(labels, repeat=4)
        if len({labels[v] for v in own}) == 4 and labels[own[0]] != names[2]
    ]
    assert sorted(tuple(own[k]) for own in model.solutions(time_limit=30)) == every


def test_shared_labels_leave_only_the_all_different():
    model = bm.Model()
    k = model.int_vars(12, 0, 11)
    model.add(bm.all_different(7 * k * k))
    assert model.describe().constraints == {"all_different": 1}


@pytest.mark.parametrize("seed", SEEDS)
def test_odd_terms_give_the_tree_of_regins_filter(seed):
    def tree(algorithm):
        rng = np.random.default_rng(seed)
        model = bm.Model()
        allowed = rng.random((25, 27)) < 0.06
        allowed[np.arange(25), rng.permutation(27)[:25]] = True
        x = model.int_vars(allowed=allowed)
        wide, halved = model.int_vars(2, 0, 10**6), model.int_var(0, 14)
        for own in wide:
            model.add(own.isin([*rng.choice(27, 2), 28, 10**6]))
        model.add(bm.all_different([x, wide, 2 * halved], algorithm=algorithm))
        search = bm.Search([x[:5], halved, wide, x[5:]], "input_order")
        count = model.count(search=search, node_limit=3000, time_limit=30)
        return count.solutions, count.stats.failures

    assert tree("auto") == tree("regin")


def test_two_wide_terms_close_a_hall_set_together():
    model = bm.Model()
    x = model.int_vars(20, 0, 30)
    wide = model.int_vars(2, 0, 10**6)
    model.add(wide.isin([0, 1, 10**6]), x[0] <= 1, bm.all_different([x, wide]))
    assert min(model.propagate()[x[1]]) == 2


@pytest.mark.parametrize("gap", [0, 5])
def test_a_cycle_with_no_slack_makes_its_variables_equal(gap):
    model = bm.Model()
    x, y, z = model.int_vars(3, -(10**15), 10**15)
    model.add(x + gap <= y, ~(y > z), z <= x + gap)
    assert model.describe().variables == 1
    model.add(y != z)
    assert model.solve(failure_limit=10).status is bm.Status.INFEASIBLE


def test_a_cycle_with_slack_stays():
    model = bm.Model()
    x, y = model.int_vars(2, 0, 2000)
    model.add(x <= y, y <= x + 1)
    assert model.count(time_limit=30).solutions == 2 * 2001 - 1


@pytest.mark.parametrize("is_used", [False, True])
def test_an_inverse_is_worked_out_whether_or_not_it_is_used(is_used):
    model = bm.Model()
    f, g = model.int_vars(4, 0, 3), model.int_vars(4, 1, 4)
    model.add(bm.inverse(f, g - 1), f[0] < f[2])
    every = [own for own in itertools.permutations(range(4)) if own[0] < own[2]]
    if is_used:
        model.add(g[1] != 2)
        every = [own for own in every if own[1] != 1]
    assert model.describe().constraints["inverse"] == is_used
    found = sorted((tuple(own[f]), tuple(own[g - 1])) for own in model.solutions(time_limit=30))
    assert found == [(own, tuple(np.argsort(own))) for own in every]


@pytest.mark.parametrize("seed", SEEDS)
def test_ordering_colours_keeps_the_fewest(seed):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((7, 7)) < 0.6, 1))
    model = bm.Model()
    colour = model.int_vars(7, 1, 4)
    model.add(colour[edges[:, 0]] != colour[edges[:, 1]])
    every = np.array(list(itertools.product(range(1, 5), repeat=7)))
    every = every[(every[:, edges[:, 0]] != every[:, edges[:, 1]]).all(axis=1)]
    goals = [
        lambda own: own.max(axis=-1),
        lambda own: own[..., 4:].max(axis=-1),
        lambda own: -own.max(axis=-1),
        lambda own: own.max(axis=-1) + own[..., 6],
        lambda own: (own[..., :1] != own[..., 1:]).sum(axis=-1),
    ]
    goal = goals[seed % len(goals)]
    model.minimize(goal(colour))
    assert model.solve(time_limit=30).objective == (goal(every).min() if len(every) else None)
    assert model.count(time_limit=30).solutions == len(every)


@pytest.mark.parametrize("seed", SEEDS)
def test_counting_neighbours_keeps_every_embedding(seed):
    rng = np.random.default_rng(seed)
    target = rng.random((9, 9)) < (0.5 if seed % 2 else 0.3)
    target |= target.T & (seed % 2 == 0)
    np.fill_diagonal(target, False)
    edges = np.argwhere(np.triu(np.ones((6, 6)), 1))[rng.permutation(15)[:8]]
    model = bm.Model()
    image = model.int_vars(6, 3, 11)
    model.add(bm.all_different(image), bm.table(image[edges], np.argwhere(target) + 3, axis=1))
    every = np.array(list(itertools.permutations(range(9), 6)))
    embeddings = target[every[:, edges[:, 0]], every[:, edges[:, 1]]].all(axis=1).sum()
    for learn in (False, True):
        assert model.count(learn=learn, time_limit=30).solutions == embeddings
