"""The filter by itself, and each kind of explanation: real, and minimal."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from random_models import RandomModel
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching
from support import GAC, endless_search

import bimodal as bm


def matchable(mask):
    return (maximum_bipartite_matching(sparse.csr_array(mask)) >= 0).sum() == len(mask)


def used_pairs(mask):
    kept = np.zeros_like(mask)
    for i, j in np.argwhere(mask):
        kept[i, j] = matchable(np.delete(np.delete(mask, i, 0), j, 1))
    return kept


def random_masks(count):
    for seed in range(count):
        random = np.random.default_rng(seed)
        n = random.integers(1, 12)
        yield random.random((n, n + random.integers(0, 3))) < 2.6 / (n + 1)


def test_the_filter_keeps_the_pairs_of_solutions_or_names_a_minimal_conflict():
    conflicts = 0
    for mask in random_masks(250):
        if matchable(mask):
            expected = used_pairs(mask)
            for algorithm in GAC:
                assert np.array_equal(bm.filter_all_different(mask, algorithm=algorithm), expected)
            continue
        conflicts += 1
        with pytest.raises(bm.Infeasible) as caught:
            bm.filter_all_different(mask, algorithm="forward" if conflicts % 2 else "auto")
        rows = mask[caught.value.variables]
        assert np.flatnonzero(rows.any(axis=0)).tolist() == caught.value.values
        assert len(caught.value.values) < len(rows)
        assert all(matchable(np.delete(rows, k, 0)) for k in range(len(rows)))
    assert 50 < conflicts < 200


def test_hall_sets_account_for_every_removed_pair():
    for mask in filter(matchable, random_masks(250)):
        structure, kept = bm.hall_sets(mask), used_pairs(mask)
        used = []
        for block in structure:
            used += block.values
            assert len(block.variables) == len(block.values)
            assert set(np.flatnonzero(mask[block.variables].any(axis=0))) <= set(used)
        assert sorted(used + structure.free_values) == list(range(mask.shape[1]))
        for i, j in np.argwhere(mask):
            reason = structure.why(i, j)
            assert (reason is None) == kept[i, j]
            if reason is not None:
                assert np.flatnonzero(mask[reason.variables].any(axis=0)).tolist() == reason.values
                assert (i in reason.variables, j in reason.values) == (False, True)
                assert len(reason.variables) == len(reason.values)


@pytest.mark.parametrize(
    "kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array]
)
def test_a_sparse_matrix_comes_back_as_it_went_in(kind):
    kept = bm.filter_all_different(kind(np.tri(3, 4, dtype=bool)))
    assert type(kept) is kind
    assert np.array_equal(kept.toarray(), np.eye(3, 4, dtype=bool))


def test_empty_matrices():
    assert bm.filter_all_different(np.zeros((0, 3), bool)).shape == (0, 3)
    assert len(bm.hall_sets(np.zeros((0, 0), bool))) == 0
    with pytest.raises(bm.Infeasible, match="variable 0 has no value"):
        bm.filter_all_different(np.zeros((1, 0), bool))


def test_a_data_frame_keeps_its_labels():
    days = pd.DataFrame([[1, 1, 0], [1, 1, 0], [1, 1, 1]], ["A", "B", "C"], ["Mon", "Tue", "Wed"])
    assert bm.filter_all_different(days).loc["C"].to_dict() == {
        "Mon": False,
        "Tue": False,
        "Wed": True,
    }
    assert (
        str(bm.hall_sets(days).why("C", "Mon")) == "2 variables (A, B) use up 2 values (Mon, Tue)"
    )
    with pytest.raises(
        bm.Infeasible, match=r"\(A, B, C\) have only 2 values \(Mon, Tue\)"
    ) as caught:
        bm.filter_all_different(days[["Mon", "Tue"]])
    assert pickle.loads(pickle.dumps(caught.value)).values == ["Mon", "Tue"]
    with pytest.raises(ValueError, match="row 'A', column 'Wed'"):
        bm.filter_all_different(days.where(days > 0))


def test_a_model_s_conflict_is_real_and_minimal():
    sizes = []
    for seed in range(150):
        case = RandomModel(seed, count=4)
        case.constraints += [case.truth(0) for _ in range(6)]
        if case.brute_force():
            continue

        def solvable(indices, case=case):
            chosen = [case.constraints[k] for k in indices]
            return any(case.holds(values, chosen) for values in itertools.product(*case.domains))

        conflict = case.build()[0].explain()
        sizes.append(len(conflict.indices))
        assert conflict.minimal
        assert not solvable(conflict.indices), seed
        assert all(solvable(set(conflict.indices) - {k}) for k in conflict.indices), seed
    assert len(sizes) > 50
    assert max(sizes) >= 3


def test_a_conflict_is_printed_with_the_names():
    model = bm.Model()
    start = model.int_vars(3, 0, 9, name="start")
    model.add(start[:-1] < start[1:], name="order")
    model.add(start[1] != 4, start[2] <= start[0])
    assert str(model.explain()).splitlines()[1:] == [
        "  order: start[0] < start[1]",
        "  order: start[1] < start[2]",
        "  start[0] >= start[2]",
    ]


def test_explain_says_what_a_limit_left_undone():
    with pytest.raises(ValueError, match="has a solution"):
        bm.Model().explain()
    model = endless_search()
    with pytest.raises(TimeoutError):
        model.explain(time_limit=0.05)
    model = bm.Model()
    x, y = model.int_vars(2, 1, 10**9)
    model.add(x * x == 2 * y * y, x <= 10)  # nothing shows quickly that the second is not needed
    conflict = model.explain(time_limit=0.3)
    assert (conflict.indices, conflict.minimal) == ((0, 1), False)
    assert "may not be minimal" in str(conflict)
