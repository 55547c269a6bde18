"""The benchmark runner's checks work. Nothing here looks at a time."""

import os
import re
import shutil
import sys
from collections import Counter

import numpy as np
import pytest
from ortools.sat.python import cp_model

from benchmarks import challenge, proofs, worker
from benchmarks.__main__ import main
from benchmarks.catalogue import PROBLEMS
from benchmarks.joined import PAIRS, join
from benchmarks.outcome import Outcome
from benchmarks.runner import (
    ROOT,
    Run,
    Settings,
    best_of,
    compare,
    markdown_row,
    require_agreement,
    same_tree_ratio,
)
from benchmarks.spellings import SPELLINGS
from benchmarks.suites import CP_SAT, is_maximised
from benchmarks.tables import TABLES, rows_of

SMALL = dict.fromkeys(PROBLEMS, 6) | {"sudoku": 9, "quasigroup": 10, "langford": 7}
SMALL |= {"assignment": 200, "tight-assignment": 200, "magic-square": 3, "cardinality-roster": 4}
SMALL |= {"hard-completion": 0, "sparse-costed-assignment": 50, "reviewers": 8}
del SMALL["joined"]  # its size picks a pair of large problems


@pytest.mark.parametrize("problem", SMALL)
def test_each_problem_accepts_our_solution_and_rejects_a_wrong_one(problem):
    is_long = problem in ("roster", "ward")
    needs_default_search = problem.startswith(("ward", "deliveries", "field-service"))
    run = worker.run(problem, SMALL[problem], "bimodal", needs_default_search, 3 if is_long else 60)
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


def test_a_missing_peer_is_not_reported_as_beaten(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(proofs, "LEARNERS", [{"chuffed:value": "Chuffed"}])
    monkeypatch.setattr(proofs, "HARD_COMPLETIONS", proofs.HARD_COMPLETIONS[:1])
    main(["learning", f"--output={tmp_path}"])
    printed = capsys.readouterr()
    assert "| Chuffed | not installed | - | - |" in printed.out
    assert "needs fzn-chuffed on the PATH" in printed.err


@pytest.mark.parametrize(
    ("better", "worse", "maximise"),
    [
        (Run(True, 9, objective=5), Run(False, 1, objective=5), False),
        (Run(False, 9, objective=4), Run(False, 1, objective=5), False),
        (Run(False, 9, objective=5), Run(False, 1, objective=4), True),
        (Run(False, 9, objective=-5), Run(False, 1), True),
        (Run(True, 1, objective=5), Run(True, 2, objective=5), False),
    ],
)
def test_the_better_run_goes_by_proof_then_objective_then_time(better, worse, maximise):
    assert best_of({"a": [better], "b": [worse]}, maximise=maximise) == "a"
    assert best_of({"a": [worse], "b": [better]}, maximise=maximise) == "b"


def test_a_proof_that_is_beaten_stops_the_run():
    runs = {"prover": [Run(True, objective=5)], "other": [Run(False, objective=4)]}
    require_agreement("toy 1", runs, maximise=True)
    with pytest.raises(SystemExit, match="that prover proves on toy 1 is beaten"):
        require_agreement("toy 1", runs, maximise=False)
    assert (is_maximised("golomb", 5), is_maximised("roster", 6)) == (False, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux pins threads")
def test_cp_sat_gets_each_setting_and_one_core(monkeypatch):
    seen, solve, cores = [], cp_model.CpSolver.solve, os.sched_getaffinity(0)

    def recording(solver, model):
        given = solver.parameters
        busy = min(given.num_workers, len(os.sched_getaffinity(0)))
        seen.append((given.num_workers, given.linearization_level, busy, given.max_time_in_seconds))
        return solve(solver, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", recording)
    assert [worker.run("golomb", 5, name, True, 60)["objective"] for name in CP_SAT] == [11] * 3
    assert seen == [(1, 1, 1, 60), (1, 2, 1, 60), (8, 1, 1, 60)]
    assert os.sched_getaffinity(0) == cores


@pytest.mark.parametrize(
    "problem", [name for name in SMALL if PROBLEMS[name](SMALL[name])[0].for_cp_sat]
)
def test_the_model_for_cp_sat_has_our_optimum(problem):
    size = 1 if problem == "ward" else SMALL[problem]
    ours, theirs = (worker.run(problem, size, name, True, 60) for name in ("bimodal", CP_SAT[1]))
    assert (ours["finished"], theirs["finished"]) == (True, True)
    assert ours["objective"] == theirs["objective"]


def test_each_measured_table_of_the_page_has_a_command(tmp_path):
    no_instances = tmp_path / "instances.csv"
    no_instances.write_text("model,data\n")
    settings = Settings(False, 1, 10, 8192, tmp_path, tmp_path, tmp_path, no_instances)
    printed = Counter(markdown_row(next(rows_of(name, settings))) for name in TABLES)
    page = (ROOT / "docs" / "performance.md").read_text(encoding="utf-8")
    in_words = (
        "| work | against |",
        "| problem | what it is |",
        "| the paper's claim |",
    )
    headers = re.findall(r"^(\|.*\|)\n\|---", page, re.MULTILINE)
    assert printed == Counter(header for header in headers if not header.startswith(in_words))
    assert [name for name in TABLES if f"`{name}`" not in page] == []


def test_a_table_without_its_program_is_skipped(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    main(["flatzinc", "minizinc", f"--output={tmp_path}"])
    assert capsys.readouterr().out.split("\n")[1::2] == [
        "Skipped flatzinc: it needs minizinc on the PATH.",
        "Skipped minizinc: it needs fzn-gecode on the PATH.",
    ]


def test_a_table_without_its_instances_is_skipped(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("benchmarks.requirements.lack_of", lambda _: None)
    main(["minizinc", f"--output={tmp_path}"])
    assert "Skipped minizinc: it needs --minizinc FOLDER." in capsys.readouterr().out
    main(["minizinc", f"--minizinc={tmp_path}", f"--output={tmp_path}"])
    assert f"Skipped minizinc: there is no {tmp_path.resolve()}" in capsys.readouterr().out


GLOBALS = """
include "globals.mzn";
array [2..6] of var 2..6: next; array [2..6] of var 2..6: previous; array [1..5] of var 1..5: visit;
array [1..3] of var 0..9: start; array [1..3] of var 0..3: size; array [1..3] of var 1..2: letter;
constraint circuit(next) /\\ inverse(next, previous) /\\ subcircuit(visit) /\\ visit[2] = 2;
constraint disjunctive(start, size) /\\ cumulative(start, [2, 2, 2], [1, 2, 2], 3);
constraint diffn(start, letter, [3, 3, 3], [1, 1, 1]) /\\ all_different(size);
constraint regular(letter, 2, 2, [| 1, 2 | 1, 0 |], 1, {1});
constraint table([next[2], visit[1]], [| 3, 4 | 5, 1 | 6, 3 |]);
constraint (next[3] in {2, 5} xor start[1] > 2) /\\ (size[1] < 2 -> visit[3] != 3);
solve maximize sum(i in 2..6)(i * next[i]) + previous[next[4]] * size[2] + sum(size) + sum(letter)
  + abs(visit[1] - visit[5]) + visit[4] mod 3 + next[5] div 2 - 3 * max(start);
"""


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("minizinc"), reason="needs MiniZinc, on Linux"
)
def test_cp_sat_reads_flatzinc_to_our_optimum(tmp_path, monkeypatch, capsys):
    (tmp_path / "model.mzn").write_text(GLOBALS)
    (tmp_path / "list.csv").write_text("model,data\nmodel.mzn,\n")
    monkeypatch.setattr(challenge, "installed", lambda: ["bimodal", *CP_SAT])
    folders = [f"--challenge={tmp_path}", f"--output={tmp_path}"]
    main(["challenge", f"--instances={tmp_path / 'list.csv'}", *folders])
    assert capsys.readouterr().out.splitlines()[-4:] == [
        "| Bimodal | 1 |  |  |",
        "| CP-SAT, in the best setting for each instance | 1 | 0 | 0 |",
        "| CP-SAT, in its default setting | 1 | 0 | 0 |",
        "| Chuffed | not installed | - | - |",
    ]


@pytest.mark.parametrize(
    ("output", "goal", "run"),
    [
        ("x = 3;\n----------\nx = 5;\n----------\n", "maximize x;", Run(False, objective=-5)),
        ("x = 3;\n----------\n==========\n", "minimize x;", Run(True, objective=3)),
        ("x = 3;\n----------\n", "satisfy;", Run(True, objective=0)),
        ("=====UNSATISFIABLE=====\n", "minimize x;", Run(True)),
        ("=====UNKNOWN=====\n", "satisfy;", Run(False)),
    ],
)
def test_the_output_of_a_flatzinc_solver_is_scored(output, goal, run):
    assert challenge.run_of(output, challenge.GOAL.search(f"solve {goal}")) == run


@pytest.mark.parametrize(
    "problem", [name for name in SMALL if PROBLEMS[name](SMALL[name])[0].specialist]
)
def test_each_specialist_finds_our_optimum(problem):
    pytest.importorskip(PROBLEMS[problem](6)[0].specialist.library)
    ours, theirs = (worker.run(problem, 6, name, True, 1) for name in ("bimodal", "specialist"))
    assert theirs["finished"] or theirs["objective"] is not None
    assert ours["objective"] == theirs["objective"]


@pytest.mark.parametrize("teams", [4, 6, 12, 20])
def test_the_circle_method_has_the_fewest_breaks(teams):
    assert worker.run("round-robin", teams, "specialist", True, 1)["objective"] == teams - 2


@pytest.mark.parametrize(("problem", "spelling"), SPELLINGS)
def test_each_spelling_has_the_plain_optimum(problem, spelling):
    plain, other = (
        worker.run(name, 6, "bimodal", True, 60) for name in (problem, f"{problem}/{spelling}")
    )
    assert (other["finished"], other["objective"]) == (True, plain["objective"])


@pytest.mark.parametrize("pair", PAIRS)
def test_a_joined_model_costs_what_its_parts_do_and_checks_both(pair):
    parts = [PROBLEMS[name](6)[0] for name, _ in pair]
    alone = [part.build("auto")[0].solve().objective or 0 for part in parts]
    both = join(*parts)
    model, shown = both.build("auto")
    result = model.solve()
    assert (result.objective or 0) == sum(alone)
    worker.verify(both, Outcome(1, True, 0, 1, result[shown], result.objective))
    in_first = np.arange(shown.size) < parts[0].build("auto")[1].size
    assert not both.check(np.where(in_first, 1, result[shown]))
    assert not both.check(np.where(in_first, result[shown], 1))
