"""Shortages are explained by counting, and no count is ever claimed of rules that can hold."""

import itertools
import pickle
import re

import numpy as np
import pytest
from random_models import RandomModel

import bimodal as bm
from bimodal import _core

HOURS = np.array([0, 8, 10])


def ward(spelling):
    """Six days need two short shifts and a long one each, 156 hours; five contracts allow 150."""
    model = bm.Model()
    shift = model.int_vars((5, 6), 0, 2, name="shift")
    model.add(bm.element(HOURS, shift).sum(axis=1) <= 30, name="contract")
    model.add(bm.run_lengths(shift != 0, 1, 4, axis=1), name="runs")
    if spelling == "sums":
        model.add((shift[..., None] == [1, 2]).sum(axis=0) >= [2, 1], name="cover")
    elif spelling == "negated":
        model.add(~((shift[..., None] == [1, 2]).sum(axis=0) < [2, 1]), name="cover")
    else:
        model.add(bm.global_cardinality(shift, [1, 2], [(2, 5), (1, 5)], axis=0), name="cover")
    return model


def totals(conflict):
    found = re.search(r"([\d,]+) are needed .* only ([\d,]+) are allowed", str(conflict))
    return tuple(int(number.replace(",", "")) for number in found.groups())


@pytest.mark.parametrize("spelling", ["sums", "negated", "cardinality"])
def test_a_shortage_of_hours_is_told_in_hours(spelling):
    conflict = ward(spelling).explain()
    assert totals(conflict) == (156, 150)
    assert re.search(r"needed by cover \(\d+ constraints, counted 8 to 10 times\)", str(conflict))
    assert "allowed by contract (5 constraints):\n" in str(conflict)
    assert conflict.minimal
    assert str(pickle.loads(pickle.dumps(conflict))) == str(conflict)


def test_leave_takes_away_from_what_is_allowed():
    model = bm.Model()
    shift = model.int_vars(20, 0, 3)
    model.add(((shift == kind).sum() >= 4 for kind in (1, 2, 3)), name="cover")
    model.add(shift[:9] == 0, name="leave")
    conflict = model.explain()
    assert (totals(conflict), len(conflict.indices), conflict.minimal) == ((12, 11), 12, True)


def test_bins_that_are_too_small_need_no_search():
    model, sizes = bm.Model(), np.arange(30, 70)
    model.add(bm.bin_loads(model.int_vars(40, 0, 12), sizes, 13) <= 152, name="room")
    conflict = model.explain(time_limit=60)
    assert totals(conflict) == (sizes.sum(), 13 * 152)
    assert "needed by the variables' own domains" in str(conflict)


def counted(model):
    everything = list(range(model._builder.constraint_count()))
    found = _core.counting_argument(model._builder, everything, None)
    return found and sorted({index for index, _, _ in found[0]})


def test_a_count_is_true_by_brute_force():
    counts = 0
    for seed in range(300):
        rng, model = np.random.default_rng(seed), bm.Model()
        x = model.int_vars(4, 0, 3)
        points = np.array(list(itertools.product(range(4), repeat=4)))
        holds = []
        for _ in range(6):
            table, limit = rng.integers(-4, 5, (4, 4)), rng.integers(-5, 5)
            relation = rng.choice([np.less_equal, np.greater, np.equal], p=[0.45, 0.45, 0.1])
            model.add(relation(bm.element(table, np.arange(4), x).sum(), limit))
            holds.append(relation(table[np.arange(4), points].sum(axis=1), limit))
        assert model._builder.constraint_count() == len(holds)
        if chosen := counted(model):
            counts += 1
            assert not np.all([holds[k] for k in chosen], axis=0).any(), seed
    assert counts > 50


def test_no_random_model_with_a_solution_has_a_count():
    counts = 0
    for seed in range(600):
        model = RandomModel(seed).build()[0]
        if counted(model):
            counts += 1
            assert model.solve(time_limit=60).status is bm.Status.INFEASIBLE, seed
    assert counts > 5
