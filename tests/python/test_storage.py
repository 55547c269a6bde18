"""Copies and pickles solve alike, and those that users stored with a release still open."""

import copy
import io
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from random_models import RandomModel
from scipy import sparse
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


def test_format_2_opens_whole():
    """It adds a result's bound, core and learned clauses. This file is never made again either."""
    kept = pickle.loads((STORED / "format_2.pickle").read_bytes())
    unproved, refuted = kept["unproved"], kept["refuted"]
    assert (unproved[kept["marks"][-1]], unproved.bound) == (64, 9)
    assert unproved.stats.learned == 1999
    assert (refuted.status, refuted.core) == (bm.Status.INFEASIBLE, [1])
    assert kept["model"].solve(hint=unproved, node_limit=100).objective <= unproved.objective


def test_format_2_keeps_labels_preferences_and_conditions():
    """Nor is this one."""
    kept = pickle.loads((STORED / "format_2_roster.pickle").read_bytes())
    model, shift, result = kept["model"], kept["shift"], kept["result"]
    assert (result.objective, result.penalties) == (1, {"nights": 1, "late": 0})
    assert result.to_pandas(shift).loc["b", pd.Timestamp("2026-03-02")] == 0
    assert model.solve().penalties == result.penalties
    assert model.solve().objectives == result.objectives == result.bounds == (1,)
    assert model.count().solutions == 188
    model.add(kept["lines"])
    assert "shift[b, 2026-03-02]" in str(model.explain())


def test_format_3_keeps_goals_verdicts_and_changes():
    """Nor this one."""
    kept = pickle.loads((STORED / "format_3.pickle").read_bytes())
    model, x, best = kept["model"], kept["x"], kept["best"]
    assert best.objectives == best.bounds == model.solve().objectives == (3, -1)
    assert not kept["verdict"]
    assert kept["verdict"].broken == ["room: x[0] + x[1] <= 4"]
    assert kept["mended"].changes == [("x[1]", (1,), 3, 1)]
    assert model.repair(best, assume=x[0] == 1).changes == [("x[0]", (0,), 3, 1)]


def test_format_3_keeps_decimals():
    """Nor this one."""
    kept = pickle.loads((STORED / "format_3_decimals.pickle").read_bytes())
    best, again = kept["best"], kept["model"].solve(time_limit=10)
    assert best.objectives == again.objectives == (27.865, 3.141593)
    assert (best.bounds, best.penalties) == (again.bounds, {"jam": 0.125})
    assert (best[kept["paid"]].tolist(), best[kept["total"]]) == ([12.99, 15], 27.99)


def test_a_newer_or_damaged_model_is_refused():
    state = queens(4)[0].__getstate__()
    with pytest.raises(ValueError, match="newer Bimodal"):
        bm.Model().__setstate__(state | {"format": 99})
    with pytest.raises(ValueError, match="damaged"):
        bm.Model().__setstate__(state | {"data": state["data"][:80] + b"\7" + state["data"][81:]})


class OnlyPublicNames(pickle.Unpickler):
    def find_class(self, module, name):
        assert module in ("bimodal", "bimodal.graph")
        return super().find_class(module, name)


def reloaded(value):
    return OnlyPublicNames(io.BytesIO(pickle.dumps(value))).load()


@pytest.mark.parametrize("clone", [copy.deepcopy, reloaded])
def test_a_copied_graph_has_the_same_arcs(clone):
    random = np.random.default_rng(0)
    for n in range(12):
        matrix = random.random((n, n)) < random.random((n, 1))
        g = clone(bm.graph.Graph(matrix))
        assert (g.n, g.m) == (n, matrix.sum())
        for v in range(n):
            children = bm.graph.bfs(g, v).parent == v
            assert np.array_equal(children, matrix[v] & (np.arange(n) != v))
    named = nx.complete_bipartite_graph(["p", "q"], [("r", 1)])
    g = clone(bm.graph.Graph(named))
    assert bm.graph.maximum_matching(g) == {"p": ("r", 1), "q": -1}
    assert bm.graph.bfs(g, "q").order == ["q", ("r", 1), "p"]


def test_a_dense_graph_makes_a_small_pickle():
    assert len(pickle.dumps(bm.graph.Graph(~np.eye(1000, dtype=bool)))) < 20_000


@pytest.mark.parametrize(
    "form", [np.array, sparse.csc_array, lambda a: pd.DataFrame(a, list("abcde"), list("uvwxyz"))]
)
def test_pickled_hall_sets_explain_alike(form):
    random = np.random.default_rng(0)
    for _ in range(20):
        allowed = (random.random((5, 6)) < 0.2) | random.permutation(np.eye(5, 6, dtype=bool))
        sets = bm.hall_sets(form(allowed))
        twin = reloaded(sets)
        assert (list(twin), twin.matching, repr(twin)) == (list(sets), sets.matching, repr(sets))
        frame = pd.DataFrame(form(allowed) if form is not sparse.csc_array else allowed)
        for row, column in np.argwhere(allowed):
            pair = frame.index[row], frame.columns[column]
            assert twin.why(*pair) == sets.why(*pair)


def test_format_1_of_graphs_and_hall_sets_opens():
    """This file is never made again either."""
    kept = pickle.loads((STORED / "format_1_graphs.pickle").read_bytes())
    assert repr(kept["triangle"]) == "Graph(n=4, m=10, m_tilde=4)"
    assert bm.graph.strongly_connected_components(kept["triangle"]).tolist() == [0, 1, 2, 3]
    assert bm.graph.maximum_matching(kept["bipartite"]) == {"p": "r", "q": -1}
    assert kept["hall_sets"].why("b", "x") == bm.HallSet(["a"], ["x"])


def test_a_newer_or_damaged_graph_is_refused():
    g, sets = bm.graph.Graph(np.eye(3)), bm.hall_sets(np.eye(3))
    for value in (g, sets):
        with pytest.raises(ValueError, match="newer Bimodal"):
            value.__setstate__(value.__getstate__() | {"format": 99})
    for damage in ({"heads": b""}, {"heads": b"\7" * 24}, {"shape": (4, 4)}):
        state = g.__getstate__()
        state["arcs"]["rows"] |= damage
        with pytest.raises(ValueError, match="malformed"):
            g.__setstate__(state)
