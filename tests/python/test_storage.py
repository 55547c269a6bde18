"""Copies and pickles solve alike, and those that users stored with a release still open."""

import copy
import pickle
from pathlib import Path

import pytest
from random_models import RandomModel
from support import all_solutions, queens

import bimodal as bm

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_solves_alike(clone):
    for seed in range(60):
        model, x = RandomModel(seed).build(optimise=True)
        twin, y = clone((model, x))
        assert all_solutions(twin, y) == all_solutions(model, x)
        assert twin.solve().objective == model.solve().objective
        assert repr(twin) == repr(model)


def test_a_copy_is_independent():
    model, q = queens(6)
    twin, p = copy.deepcopy((model, q))
    twin.add(p[0] + p[1] == 4)
    shallow = copy.copy(model)
    shallow.bool_var()
    assert [m.count().solutions for m in (model, twin, shallow)] == [4, 1, 8]


def test_format_1_opens_whole():
    """The file is never made again: it stands for what users have."""
    kept = pickle.loads((STORED / "format_1.pickle").read_bytes())
    model, x, result = kept["model"], kept["x"], kept["result"]
    assert all_solutions(model, x) == kept["solutions"]
    assert model.solve(search=kept["search"]).objective == result.objective == result[kept["cost"]]
    assert (result.status, kept["count"].solutions) == (bm.Status.OPTIMAL, len(kept["solutions"]))
    assert repr(x[1, 2]) == "x[1, 2]"
    model.add(kept["constraint"])
    assert "the rule: " in str(model.explain())


def test_a_newer_or_damaged_model_is_refused():
    state = queens(4)[0].__getstate__()
    with pytest.raises(ValueError, match="newer Bimodal"):
        bm.Model().__setstate__(state | {"format": 99})
    with pytest.raises(ValueError, match="damaged"):
        bm.Model().__setstate__(state | {"data": state["data"][:80] + b"\7" + state["data"][81:]})
