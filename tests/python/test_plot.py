"""The pictures show the pairs that the filter keeps and removes, routes, and schedules."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import bimodal as bm
from bimodal.plot import gantt, route_map, value_graph

PRUNED = to_rgba("#d55e00")


def drawn(allowed, **options):
    axes = value_graph(allowed, ax=Figure().add_subplot(), **options)
    axes.figure.savefig(io.BytesIO())
    return axes


@pytest.mark.parametrize("size", [3, 12, 60])
def test_each_pair_is_drawn_as_what_it_is(size):
    allowed = np.random.default_rng(size).random((size, size + 1)) < 2 / size
    allowed |= np.eye(size, size + 1, dtype=bool)
    kept = bm.filter_all_different(allowed).sum()
    lines = [len(kind.get_segments()) for kind in drawn(allowed, style="graph").collections[:3]]
    assert lines == [kept - size, allowed.sum() - kept, size]
    pixels = drawn(allowed, style="matrix").images[0].get_array()
    assert (pixels == PRUNED).all(axis=2).sum() == allowed.sum() - kept
    assert bool(drawn(allowed).images) == (size > 20)


def test_labels_stay_text():
    frame = pd.DataFrame(np.eye(2), index=["$\\nope{$", "b"], columns=["$5 or $6", 7])
    assert r"\$5 or \$6" in [text.get_text() for text in drawn(frame).texts]
    assert len(drawn(frame, style="matrix").get_yticklabels()) == 2


def test_no_solution_is_explained_and_not_drawn():
    with pytest.raises(bm.Infeasible):
        drawn(np.ones((3, 2), bool))


def test_routes_are_drawn_through_their_places():
    places = pd.DataFrame({"x": [5, 0, 1, 2], "y": [5, 0, 3, 1]}, ["far", "hub", "a", "b"])
    model = bm.Model()
    routes = model.routes(places.index, ["hub"], ["b"], optional=True)
    model.add(routes.visited["a"], ~routes.visited["far"])
    plan = model.solve(time_limit=60)[routes]
    axes = route_map(plan, places, ax=Figure().add_subplot())
    assert axes.lines[0].get_xydata().tolist() == [[0, 0], [1, 3], [2, 1]]
    assert axes.collections[1].get_offsets().tolist() == [[5, 5]]
    with pytest.raises(ValueError, match="no row for the node 'hub'"):
        route_map(plan, places.to_numpy())
    with pytest.raises(ValueError, match="x and y"):
        route_map(plan, places["x"])


def test_set_ups_are_drawn_between_neighbours_on_a_machine():
    setup = np.arange(25).reshape(5, 5) % 4
    tasks = [9, 0, 1, 5, 0], [2, 3, 4, 0, 0], ["saw", "saw", "drill", "saw", "idle"]
    axes = gantt(*tasks, setup=setup, ax=Figure().add_subplot())
    axes.figure.savefig(io.BytesIO())
    bars = [(bar.get_x(), bar.get_width(), bool(bar.get_hatch())) for bar in axes.patches]
    assert bars == [(0, 3, False), (9, 2, False), (8, 1, True), (1, 4, False)]
    with pytest.raises(ValueError, match="one entry for each task"):
        gantt([0, 1], 1, ["saw"])
