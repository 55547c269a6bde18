"""A converted model has the solutions that CP-SAT gives it."""

import itertools

import numpy as np
import pytest
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model
from random_cpsat_models import KINDS, RandomModel

import bimodal as bm
from bimodal.cpsat import CpSolver, convert

#: A random model with more solutions than this is passed over.
MOST_SOLUTIONS = 400


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self):
        super().__init__()
        self.found = set()

    def on_solution_callback(self):
        self.found.add(tuple(self.response_proto.solution))


def cpsat(*, presolve=True):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = presolve
    return solver


def cpsat_solutions(model):
    solver, collector = cpsat(), Collector()
    solver.parameters.enumerate_all_solutions = True
    solver.solve(model, collector)
    return collector.found


def cpsat_accepts(model, values):
    fixed = model.clone()
    for variable, value in zip(fixed.proto.variables, values, strict=True):
        variable.domain.clear()
        variable.domain.extend([value, value])
    return cpsat(presolve=False).solve(fixed) == cp_model.OPTIMAL


def our_solutions(model, most=None):
    converted, variables = convert(model)
    found = [tuple(s[variables].tolist()) for s in itertools.islice(converted.solutions(), most)]
    assert len(set(found)) == len(found)
    return set(found)


def compare_solutions(model):
    """Whether the model could be compared, and has a solution."""
    if model.validate() or len(ours := our_solutions(model, MOST_SOLUTIONS)) == MOST_SOLUTIONS:
        return False
    theirs = cpsat_solutions(model)
    assert theirs <= ours, model
    # CP-SAT's search misses a few solutions that it accepts when it is given them.
    assert all(cpsat_accepts(model, values) for values in ours - theirs), model
    return bool(ours)


def test_the_random_models_have_every_constraint():
    fields = cp_model_pb2.ConstraintProto.DESCRIPTOR.oneofs_by_name["constraint"].fields
    assert {field.name for field in fields} == {*KINDS, "dummy_constraint"}


@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint_has_the_same_solutions(kind):
    compared = 0
    for seed in range(20, 50):
        random_model = RandomModel(seed)
        random_model.add(kind)
        compared += compare_solutions(random_model.model)
    assert compared >= 5


@pytest.mark.parametrize("kind", KINDS)
def test_constraints_that_hold_alone_hold_as_a_batch(kind):
    """Each has variables of its own. There are enough for the reader to take them as arrays."""
    whole = cp_model.CpModel()
    for seed in range(130):
        alone = RandomModel(seed)
        alone.add(kind)
        if not alone.model.validate() and our_solutions(alone.model, 1):
            RandomModel(seed, whole).add(kind)
    solver = CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(whole) == cp_model.OPTIMAL
    assert cpsat_accepts(whole, list(solver.response_proto.solution))


@pytest.mark.parametrize("seed", range(60))
def test_mixed_models_have_the_same_optimum(seed):
    random_model = RandomModel(seed)
    rng, model = random_model.rng, random_model.model
    for kind in rng.choices(KINDS, k=2):
        random_model.add(kind)
    weights = rng.choice([[-3, 0, 1, 7], [0.1, -2.25, 1 / 3]])
    terms = [*random_model.numbers, *(~truth for truth in random_model.truths)]
    rng.choice([model.minimize, model.maximize])(sum(rng.choice(weights) * x for x in terms) + 5)
    ours, theirs = CpSolver(), cpsat()
    ours.parameters.num_workers = 1
    status = ours.solve(model)
    assert status == theirs.solve(model)
    if status == cp_model.OPTIMAL:
        assert ours.objective_value == pytest.approx(theirs.objective_value)
        assert ours.best_objective_bound == pytest.approx(ours.objective_value, abs=1e-4)
        assert cpsat_accepts(model, list(ours.response_proto.solution))


def test_convert_gives_the_variables_by_index_and_the_users_objective():
    model = cp_model.CpModel()
    x, y = model.new_int_var(0, 9, "x"), model.new_int_var(0, 9, "y")
    model.add(x + 2 * y <= 7)
    model.maximize(x + 3 * y + 100)
    converted, variables = convert(model)
    assert isinstance(converted, bm.Model)
    converted.add(variables[y.index] <= 2)
    result = converted.solve()
    assert (result.objective, result[variables].tolist()) == (109, [3, 2])


def test_convert_refuses_what_is_no_valid_model():
    model = cp_model.CpModel()
    model.new_int_var(3, 2, "x")
    with pytest.raises(ValueError, match="domain"):
        convert(model)
    with pytest.raises(TypeError, match="expected an OR-Tools CpModel, not Model"):
        convert(bm.Model())


def test_an_empty_model_has_one_solution():
    assert our_solutions(cp_model.CpModel()) == {()}


def test_numbers_of_every_length_are_read():
    model, values = cp_model.CpModel(), [s * 2**k for k in range(50) for s in (1, -1)]
    for value in values:
        model.add(model.new_int_var(-(2**50), 2**50, "x" * (abs(value) % 300)) == value)
    assert our_solutions(model) == {tuple(values)}


def test_a_sum_is_bounded_right_up_to_the_greatest_that_is_valid():
    model = cp_model.CpModel()
    x = model.new_bool_var("x")
    model.add((2**62 - 1) * x <= 2**62 - 2)
    assert our_solutions(model) == {(0,)}
    model.add(2**62 * x <= 5)
    assert CpSolver().solve(model) == cp_model.MODEL_INVALID


def test_tasks_of_no_size_may_meet_but_not_be_inside_another():
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, 3, "") for _ in range(2)]
    points = [model.new_fixed_size_interval_var(start, 0, "") for start in starts]
    model.add_no_overlap([*points, model.new_fixed_size_interval_var(0, 3, "")])
    assert our_solutions(model) == set(itertools.product([0, 3], repeat=2))


def test_sizes_that_constraints_keep_above_zero_need_no_pairs():
    model, tasks = cp_model.CpModel(), []
    for _ in range(30):
        start, size, end = (model.new_int_var(0, 99, "") for _ in range(3))
        model.add(size >= 1)
        tasks.append(model.new_interval_var(start, size, end, ""))
    model.add_no_overlap(tasks)
    assert repr(convert(model)[0]) == "Model(90 variables, 61 constraints)"


def test_a_reservoir_takes_variable_changes_and_those_at_one_time_together():
    model = cp_model.CpModel()
    times = [model.new_int_var(0, 1, "") for _ in range(3)]
    changes = [model.new_int_var(-2, 2, "") for _ in range(3)]
    skips = model.new_bool_var("")
    model.add_reservoir_constraint_with_active(times, changes, [True, True, ~skips], -1, 2)
    assert our_solutions(model) == {
        (*when, a, b, c, skipped, 1)  # the last is the variable that stands for True
        for when in itertools.product(range(2), repeat=3)
        for a, b, c in itertools.product(range(-2, 3), repeat=3)
        for skipped in range(2)
        if all(
            -1 <= np.dot(np.less_equal(when, now), [a, b, 0 if skipped else c]) <= 2
            for now in range(2)
        )
    }


def test_the_maximum_of_nothing_only_fails_where_it_is_enforced():
    model = cp_model.CpModel()
    enforced = model.new_bool_var("")
    model.add_max_equality(0, []).only_enforce_if(enforced)
    assert our_solutions(model) == {(0,)}


@pytest.mark.parametrize(("start", "count"), [(0, 1), (1, 0)])
def test_an_automaton_over_nothing_must_start_in_an_accepting_state(start, count):
    model = cp_model.CpModel()
    automaton = model.proto.constraints.add().automaton
    automaton.starting_state = start
    automaton.final_states.append(0)
    assert len(our_solutions(model)) == len(cpsat_solutions(model)) == count


def test_a_table_over_nothing_holds():
    model = cp_model.CpModel()
    model.proto.constraints.add().table.negated = False
    assert our_solutions(model) == cpsat_solutions(model) == {()}


def test_tables_and_automata_may_list_plain_variables():
    model = cp_model.CpModel()
    x, y = (model.new_int_var(0, 3, "") for _ in range(2))
    table = model.proto.constraints.add().table
    table.vars.extend([y.index, x.index])
    table.values.extend([1, 2, 3, 0, 2, 2])
    automaton = model.proto.constraints.add().automaton
    automaton.merge_text_format(
        "vars: 0 final_states: 1 transition_tail: 0 transition_head: 1 transition_label: 2"
    )
    assert our_solutions(model) == cpsat_solutions(model) == {(2, 1), (2, 2)}


def test_routes_count_the_ways_to_split_and_order_the_stops():
    model = cp_model.CpModel()
    pairs = itertools.permutations(range(5), 2)
    model.add_multiple_circuit([(a, b, model.new_bool_var("")) for a, b in pairs])
    assert len(our_solutions(model)) == 73  # sets of lists of four things


def test_a_circuit_gives_the_shortest_tour():
    distance = np.random.default_rng(0).integers(1, 100, (15, 15)).tolist()
    model = cp_model.CpModel()
    arcs = [(a, b, model.new_bool_var("")) for a, b in itertools.permutations(range(15), 2)]
    model.add_circuit(arcs)
    model.minimize(sum(distance[a][b] * used for a, b, used in arcs))
    theirs = cpsat()
    assert theirs.solve(model) == cp_model.OPTIMAL
    assert convert(model)[0].solve().objective == theirs.objective_value
