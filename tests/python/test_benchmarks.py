"""The benchmark runner's checks work. Nothing here looks at a time."""

import numpy as np
import pytest

from benchmarks import worker
from benchmarks.outcome import Outcome
from benchmarks.problems import PROBLEMS
from benchmarks.runner import Run, Settings, compare, same_tree_ratio

SMALL = dict.fromkeys(PROBLEMS, 6) | {"sudoku": 9, "quasigroup": 10, "langford": 7}
SMALL |= {"assignment": 200, "tight-assignment": 200, "magic-square": 3, "cardinality-roster": 4}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_problem_accepts_our_solution_and_rejects_a_wrong_one(problem):
    run = worker.run(problem, SMALL[problem], "bimodal", False, 1 if problem == "roster" else 60)
    assert run["finished"] or run["objective"] is not None
    case = PROBLEMS[problem](SMALL[problem])[0]
    all_ones = np.ones(case.build("auto")[1].size, int).tolist()
    with pytest.raises(AssertionError, match="wrong"):
        worker.verify(case, Outcome(1, True, 0, 1, all_ones))


def test_a_ratio_needs_the_same_tree(tmp_path):
    settings = Settings(quick=True, rounds=1, limit=60, memory_mb=8192, output=tmp_path)
    runs = compare("queens-all", 8, ["bimodal:auto", "bimodal:forward"], settings)
    assert same_tree_ratio(*runs.values()).startswith("refused")
    assert same_tree_ratio([Run(True, 6, 40)], [Run(True, 2, 40)]) == "3"
