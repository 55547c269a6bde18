"""The pictures show the pairs that the filter keeps and removes."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import bimodal as bm
from bimodal.plot import value_graph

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
