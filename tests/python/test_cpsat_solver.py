"""`bimodal.cpsat.CpSolver` behaves as CP-SAT's does, and can take its place."""

import itertools
import math
import signal
import subprocess
import sys
import threading

import pandas as pd
import pytest
from ortools.sat.python import cp_model, cp_model_helper

from bimodal.cpsat import CpSolver
from bimodal.cpsat._parameters import REFUSED


def solver_with(**parameters):
    solver = CpSolver()
    for name, value in {"num_workers": 1, **parameters}.items():
        setattr(solver.parameters, name, value)
    return solver


class Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, look):
        super().__init__()
        self.look, self.seen = look, []

    def on_solution_callback(self):
        self.seen.append(self.look(self))


def permutations(size):
    model = cp_model.CpModel()
    x = [model.new_int_var(0, size - 1, f"x{k}") for k in range(size)]
    model.add_all_different(x)
    return model, x


def golomb_ruler(marks):
    """With 14 marks it is easy to find one, and far out of reach to prove the best."""
    model = cp_model.CpModel()
    x = [model.new_int_var(0, 1000, "") for _ in range(marks)]
    for a, b in itertools.pairwise(x):
        model.add(a < b)
    model.add_all_different(b - a for a, b in itertools.combinations(x, 2))
    model.minimize(x[-1])
    return model


def test_or_tools_never_solves(monkeypatch):
    monkeypatch.delattr(cp_model_helper, "SolveWrapper")
    model, x = permutations(3)
    assert CpSolver().solve(model) == cp_model.OPTIMAL
    assert CpSolver().Solve(model, Watcher(lambda w: w.value(x[0]))) == cp_model.OPTIMAL


def test_reading_a_solution():
    model, x = permutations(3)
    flags = model.new_bool_var_series("flag", pd.Index(["a", "b"]))
    model.maximize(x[0] + 10 * x[1] + flags["a"] - flags["b"] + 5)
    solver = solver_with()
    with pytest.raises(RuntimeError, match="call solve"):
        solver.value(x[0])
    status = solver.solve(model)
    assert solver.status_name(status) == solver.status_name() == "OPTIMAL"
    assert solver.objective_value == solver.best_objective_bound == 27
    assert (solver.value(2 * x[1] - 1), solver.float_value(0.5 * x[0])) == (3, 0.5)
    assert solver.boolean_value(~flags["b"])
    assert solver.values(flags).to_dict() == {"a": 1, "b": 0}
    assert list(solver.response_proto.solution) == [1, 2, 0, 1, 0]
    assert solver.num_booleans == 2
    assert "OPTIMAL" in solver.response_stats()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_old_names():
    model, x = permutations(3)
    solver, watcher = solver_with(), Watcher(lambda w: (w.Value(x[0]), w.SolutionIntegerValue(1)))
    assert solver.StatusName(solver.SearchForAllSolutions(model, watcher)) == "OPTIMAL"
    assert sorted(watcher.seen) == list(itertools.permutations(range(3), 2))
    model.Minimize(x[0] - x[1])
    assert solver.Solve(model) == cp_model.OPTIMAL
    assert (solver.Value(x[1]), solver.ObjectiveValue(), solver.BestObjectiveBound()) == (2, -2, -2)


def test_statuses():
    model, x = permutations(3)
    assert solver_with().solve(model) == cp_model.OPTIMAL
    assert solver_with(max_time_in_seconds=0).solve(golomb_ruler(14)) == cp_model.UNKNOWN
    assert solver_with(max_deterministic_time=0).solve(golomb_ruler(14)) == cp_model.UNKNOWN
    assert solver_with(max_number_of_conflicts=1).solve(golomb_ruler(14)) != cp_model.OPTIMAL
    assert solver_with(max_time_in_seconds=-1).solve(model) == cp_model.MODEL_INVALID
    model.add(sum(x) == 2)
    solver = solver_with()
    assert solver.solve(model) == cp_model.INFEASIBLE
    with pytest.raises(RuntimeError, match="no solution to read: the status is INFEASIBLE"):
        solver.value(x[0])
    model.add_modulo_equality(x[0], x[1], x[2])
    assert solver.solve(model) == cp_model.MODEL_INVALID
    assert solver.solution_info() == model.validate()


@pytest.mark.parametrize("name", REFUSED)
def test_a_parameter_that_asks_for_another_answer_is_refused_by_name(name):
    with pytest.raises(ValueError, match=name):
        solver_with(**{name: not REFUSED[name]}).solve(permutations(2)[0])


@pytest.mark.parametrize("workers", [0, 2])
def test_tuning_and_workers_leave_the_answer(workers):
    solver = solver_with(num_workers=workers, linearization_level=2, cp_model_presolve=False)
    assert (solver.solve(golomb_ruler(6)), solver.objective_value) == (cp_model.OPTIMAL, 17)


def test_the_seed_decides_the_run():
    def first_solution(seed):
        model, x = permutations(9)
        model.add_decision_strategy(x, cp_model.CHOOSE_FIRST, cp_model.SELECT_RANDOM_HALF)
        solver = solver_with(random_seed=seed, search_branching=cp_model.FIXED_SEARCH)
        solver.solve(model)
        return list(solver.response_proto.solution)

    assert first_solution(1) == first_solution(1) != first_solution(2)


@pytest.mark.parametrize("limit", [{"relative_gap_limit": 0.99}, {"absolute_gap_limit": 990}])
def test_a_gap_limit_ends_the_run_as_optimal(limit):
    solver = solver_with(**limit)
    assert solver.solve(golomb_ruler(14)) == cp_model.OPTIMAL
    assert solver.best_objective_bound < solver.objective_value


def test_callbacks_see_better_solutions_and_better_bounds():
    solver, bounds = solver_with(), []
    solver.best_bound_callback = bounds.append
    watcher = Watcher(lambda w: (w.objective_value, w.best_objective_bound))
    assert solver.solve(golomb_ruler(7), watcher) == cp_model.OPTIMAL
    values = [value for value, _ in watcher.seen]
    assert values == sorted(set(values), reverse=True)
    assert bounds == sorted(set(bounds))
    assert values[-1] == bounds[-1] == watcher.objective_value == 25
    assert all(bound <= 25 for _, bound in watcher.seen)


def test_a_callback_can_go_on_to_cp_sat():
    model, x = permutations(2)
    watcher = Watcher(lambda w: w.value(x[0]))
    model.minimize(x[0])
    solver_with().solve(model, watcher)
    assert watcher.seen[-1] == 0
    model.add(x[0] == 1)
    cp_model.CpSolver().solve(model, watcher)
    assert watcher.seen[-1] == 1


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solver_with().solve(permutations(2)[0], Watcher(lambda _: 1 / 0))
    with pytest.raises(TypeError, match="must be a CpSolverSolutionCallback, not function"):
        solver_with().solve(permutations(2)[0], lambda: None)


def test_a_callback_stops_an_enumeration():
    watcher = Watcher(lambda w: len(w.seen) == 2 and w.stop_search())
    solver = solver_with(enumerate_all_solutions=True)
    assert solver.solve(permutations(5)[0], watcher) == cp_model.FEASIBLE
    assert len(watcher.seen) == 3


def test_stop_after_first_solution():
    watcher = Watcher(lambda w: w.objective_value)
    solver = solver_with(stop_after_first_solution=True)
    assert solver.solve(golomb_ruler(14), watcher) == cp_model.FEASIBLE
    assert watcher.seen == [solver.objective_value]


@pytest.mark.parametrize("workers", [1, 2])
def test_another_thread_stops_the_search(workers):
    solver = solver_with(num_workers=workers)
    stopper = threading.Timer(0.1, solver.stop_search)
    watcher = Watcher(lambda w: w.seen or stopper.start())
    assert solver.solve(golomb_ruler(14), watcher) == cp_model.FEASIBLE
    stopper.join()
    assert solver.solve(golomb_ruler(5)) == cp_model.OPTIMAL


def test_ctrl_c_gives_the_best_so_far_unless_it_is_not_to_be_caught():
    watcher = Watcher(lambda _: signal.raise_signal(signal.SIGINT))
    assert solver_with().solve(golomb_ruler(14), watcher) == cp_model.FEASIBLE
    with pytest.raises(KeyboardInterrupt):
        solver_with(catch_sigint_signal=False).solve(golomb_ruler(14), watcher)


@pytest.mark.parametrize("enumerating", [False, True])
def test_assumptions_and_their_core(enumerating):
    model, x = permutations(3)
    a, b, c = (model.new_bool_var(name) for name in "abc")
    model.add(x[0] == 1).only_enforce_if(a)
    model.add(x[1] == 1).only_enforce_if(~c)
    model.add_assumptions([a, b, ~c])
    solver = solver_with(enumerate_all_solutions=enumerating)
    assert solver.solve(model) == cp_model.INFEASIBLE
    assert solver.sufficient_assumptions_for_infeasibility() == [a.index, (~c).index]
    model.clear_assumptions()
    model.add_assumptions([b, ~c])
    assert solver.solve(model) == cp_model.OPTIMAL
    assert (solver.value(x[1]), solver.value(b), solver.value(a)) == (1, 1, 0)


def test_hints():
    model, x = permutations(4)
    for variable, value in zip(x, [2, 0, 3, 1], strict=True):
        model.add_hint(variable, value)
    solver = solver_with(debug_crash_on_bad_hint=True)
    solver.solve(model)
    assert list(solver.response_proto.solution) == [2, 0, 3, 1]
    model.add(x[0] != 2)
    assert solver_with().solve(model) == cp_model.OPTIMAL
    assert solver_with(fix_variables_to_their_hinted_value=True).solve(model) == cp_model.INFEASIBLE
    with pytest.raises(ValueError, match="no solution agrees with the hint"):
        solver.solve(model)


def test_a_fixed_search_follows_the_strategies():
    model, x = permutations(3)
    model.add_decision_strategy([x[2]], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    model.add_decision_strategy([x[0]], cp_model.CHOOSE_FIRST, cp_model.SELECT_LOWER_HALF)
    solver = solver_with(search_branching=cp_model.FIXED_SEARCH)
    solver.solve(model)
    assert list(solver.response_proto.solution) == [0, 1, 2]
    solver.parameters.enumerate_all_solutions = True
    solver.solve(model, watcher := Watcher(lambda w: (w.value(x[2]), w.value(x[0]))))
    assert watcher.seen == [(2, 0), (2, 1), (1, 0), (1, 2), (0, 1), (0, 2)]


@pytest.mark.parametrize("unit", [1e-9, 0.1, math.pi, 1e17])
def test_an_objective_with_floats(unit):
    model, x = permutations(3)
    model.maximize(unit * x[0] + 1.5 * unit * x[1] - unit * x[2] + 0.25)
    solver = solver_with(absolute_gap_limit=0)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert list(solver.response_proto.solution) == [1, 2, 0]
    assert solver.objective_value == pytest.approx(4 * unit + 0.25, rel=1e-12)
    assert solver.objective_value <= solver.best_objective_bound
    assert solver.best_objective_bound == pytest.approx(solver.objective_value, rel=1e-5)


def test_an_objective_with_a_factor_and_a_domain():
    model, x = permutations(5)
    model.minimize(x[0] + x[1])
    model.proto.objective.merge_text_format("scaling_factor: -0.5 offset: 1.5 domain: [3, 6]")
    ours, theirs = solver_with(), cp_model.CpSolver()
    assert ours.solve(model) == theirs.solve(model) == cp_model.OPTIMAL
    assert ours.objective_value == ours.best_objective_bound == theirs.objective_value == -2.25


def test_extra_parts_of_the_response():
    model, x = permutations(3)
    model.add(x[0] > x[1])
    solver = solver_with(
        enumerate_all_solutions=True,
        fill_additional_solutions_in_response=True,
        fill_tightened_domains_in_response=True,
    )
    solver.solve(model)
    response = solver.response_proto
    found = sorted(list(solution.values) for solution in response.additional_solutions)
    assert found == [[1, 0, 2], [2, 0, 1], [2, 1, 0]]
    assert [list(v.domain) for v in response.tightened_variables] == [[1, 2], [0, 1], [0, 2]]


def test_the_log_goes_where_it_is_asked_to(capsys):
    solver, lines = solver_with(), []
    solver.log_callback = lines.append
    solver.solve(golomb_ruler(5))
    assert not lines
    solver.parameters.log_search_progress = solver.parameters.log_to_response = True
    solver.solve(golomb_ruler(5))
    assert capsys.readouterr().out.splitlines() == solver.solve_log.splitlines() == lines
    assert "num_workers: 1" in lines[1]
    assert lines[-1].startswith("OPTIMAL")
    assert "best 11  bound 11" in lines[-1]
    solver.parameters.log_to_stdout = False
    solver.solve(golomb_ruler(5))
    assert not capsys.readouterr().out


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_install_reaches_names_that_were_imported_before():
    done = python(
        "-c",
        "from ortools.sat.python.cp_model import CpSolver; import bimodal.cpsat as ours;"
        "ours.install(); ours.install(); from ortools.sat.python import cp_model;"
        "print(CpSolver is cp_model.CpSolver is ours.CpSolver);"
        "print(CpSolver().solve(cp_model.CpModel()).name)",
    )
    assert done.stdout == "True\nOPTIMAL\n", done.stderr


def test_the_command_runs_a_program_as_python_does(tmp_path):
    (tmp_path / "beside.py").write_text("from ortools.sat.python.cp_model import CpSolver")
    (tmp_path / "program.py").write_text(
        "import sys, beside\n"
        "print(__name__, sys.argv[1:], beside.CpSolver.__module__.split('.')[0])\n"
        "sys.exit(int(sys.argv[-1]))"
    )
    done = python("-m", "bimodal", "cpsat", tmp_path / "program.py", "--help", "7")
    assert (done.returncode, done.stdout) == (7, "__main__ ['--help', '7'] bimodal\n")
    done = python("-m", "bimodal", "cpsat", tmp_path / "program.py", "seven")
    assert done.returncode == 1
    assert "Traceback" in done.stderr


def test_the_command_says_what_is_missing(tmp_path):
    done = python("-m", "bimodal", "cpsat", tmp_path / "none.py")
    assert (done.returncode, done.stderr[:20]) == (2, "bimodal: cannot read")
    without_or_tools = (
        "import sys; sys.modules['ortools'] = None; from bimodal._cli import main; sys.exit(main())"
    )
    done = python("-c", without_or_tools, "cpsat", __file__)
    assert done.returncode == 2
    assert "bimodal[cpsat]" in done.stderr
