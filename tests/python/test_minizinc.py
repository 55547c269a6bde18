"""Through MiniZinc itself: globals stay native, and mean what MiniZinc's own definitions mean."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from bimodal._cli.minizinc import FOLDER

needs_minizinc = pytest.mark.skipif(
    not shutil.which("minizinc") and "CI" not in os.environ, reason="MiniZinc is not installed"
)
pytestmark = needs_minizinc


def minizinc(model, *flags, solver="bimodal", environment=None):
    done = subprocess.run(
        ["minizinc", "--solver", solver, "--time-limit", "60000", *flags, "--input-from-stdin"],
        input=f'include "globals.mzn";\n{model}',
        env=environment or os.environ | {"MZN_SOLVER_PATH": str(FOLDER)},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    return done.stdout + (done.stderr if done.returncode else "")


X = "array [-1..2] of var -1..2: x;"
OPTIONAL = "array [1..3] of var opt 1..3: s;"
GLOBALS = [
    ("fzn_all_different_int", X, "all_different([x[i] + i | i in -1..2])"),
    ("bimodal_all_different_except", X, "alldifferent_except_0(x)"),
    ("bimodal_all_different_except", X, "alldifferent_except(x, {-1, 2, 7})"),
    ("fzn_global_cardinality", X + "var 0..3: c;", "global_cardinality(x, [2, 0], [c, 1])"),
    (
        "fzn_global_cardinality",
        X + "var 0..3: c;",
        "global_cardinality_closed(x, [2, 0, 1], [c, 2, c])",
    ),
    ("fzn_global_cardinality_low_up", X, "global_cardinality(x, [1, -1], [1, 0], [2, 1])"),
    (
        "bimodal_inverse",
        "array [0..2] of var 0..9: x; array [5..7] of var -1..4: y;",
        "inverse(x, y)",
    ),
    ("bimodal_circuit", X, "circuit(x)"),
    ("bimodal_subcircuit", X, "subcircuit(x)"),
    ("bimodal_no_overlap", X + "var 0..2: d;", "disjunctive([x[0], x[1], x[2]], [2, d, 1])"),
    ("bimodal_regular", X, "regular(array1d(x), 2, 2, [| 1, 2 | 1, 0 |], 1, {1})"),
    ("bimodal_table_int", X, "table([x[0], x[2], x[1]], [| 1, 2, 0 | -1, 5, 0 | 0, 0, 2 |])"),
    (
        "bimodal_table_bool",
        "array [1..2] of var bool: x;",
        "table(x, [| true, false | false, true |])",
    ),
    ("fzn_lex_less_int", X, "lex_less([x[-1], x[0]], [x[1], x[2]])"),
    ("fzn_lex_less_int", X, "lex_less([x[-1]], [x[1], x[2]])"),
    ("fzn_lex_lesseq_int", X, "lex_greatereq([x[2]], [x[-1], x[0], x[1]])"),
    ("fzn_cumulative", X + "var 0..2: d;", "cumulative(array1d(x), [2, d, 1, 2], [1, 2, 1, 1], 3)"),
    (
        "bimodal_no_overlap_2d",
        X + "var 1..2: d;",
        "diffn([x[-1], x[0], 0], [x[1], 1, x[2]], [2, d, 1], [1, 2, d])",
    ),
    (
        "bimodal_no_overlap_2d",
        X + "var 0..2: d;",
        "diffn_nonstrict([x[-1], x[0]], [x[1], x[2]], [2, d], [1, 2])",
    ),
    ("int_lin_le_reif", X + "var 0..2: d;", "diffn([x[-1], x[0]], [x[1], x[2]], [2, d], [1, 2])"),
    ("bimodal_no_overlap", OPTIONAL + "var 1..2: d;", "disjunctive(s, [2, d, 1])"),
    ("bimodal_no_overlap", OPTIONAL + "var 0..2: d;", "disjunctive(s, [2, d, 1])"),
    ("int_lin_le_reif", OPTIONAL + "var 0..2: d;", "disjunctive_strict(s, [2, d, 1])"),
    ("fzn_cumulative", OPTIONAL + "var 0..2: d;", "cumulative(s, [2, d, 1], [1, 2, 2], 3)"),
    ("array_int_maximum", X, "max(x) - min(x) = 2"),
    ("bool_clause", X + "var set of 1..3: s;", "x[0] in s /\\ card(s) = 2 \\/ x[1] > x[2]"),
    ("_reif", X, "all_different(x) xor x[0] = 1"),
]


@pytest.mark.parametrize(("native", "variables", "constraint"), GLOBALS)
def test_a_global_is_native_and_agrees_with_gecode_on_its_decomposition(
    native, variables, constraint
):
    model = f"{variables} constraint {constraint};"
    flat = minizinc(model, "--compile", "--output-fzn-to-stdout", "--no-output-ozn")
    assert any(native in line for line in flat.splitlines() if line.startswith("constraint"))
    ours, theirs = minizinc(model, "-a"), minizinc(model, "-a", "-G", "std", solver="gecode")
    assert ours.endswith("----------\n==========\n")
    assert sorted(ours.split("----------\n")) == sorted(theirs.split("----------\n"))


def solutions(model):
    output = minizinc(model, "-a")
    assert output.endswith(("==========\n", "=====UNSATISFIABLE=====\n")), output
    return output.split("----------\n")[:-1]


@pytest.mark.parametrize(
    ("model", "count", "true_count"),
    [
        ("var bool: b; constraint subcircuit([]);", 2, 1),
        ("array [1..3] of var 1..3: x; var bool: b; constraint b <-> circuit(x);", 27, 2),
        (
            "array [1..6] of var 1..2: x; var bool: b;"
            "constraint b <-> table(x, [| 1, 2, 1, 2, 1, 2 | 2, 2, 2, 1, 1, 1 |]);",
            64,
            2,
        ),
        (
            "array [1..0] of var set of 1..3: group; var bool: b;"
            "constraint b \\/ card(array_union(group)) = 0;",
            2,
            1,
        ),
    ],
    ids=["empty subcircuit", "reified circuit", "reified table", "no sets"],
)
def test_a_model_that_minizinc_mishandles_by_itself_has_the_right_solutions(
    model, count, true_count
):
    found = solutions(model)
    assert len(found) == count
    assert sum("b = true;" in solution for solution in found) == true_count


@pytest.mark.parametrize(
    ("domain", "excepted", "repeats"),
    [
        ("int", "-infinity..0", [-9, 0]),
        ("int", "1..infinity", [1, 9]),
        ("-9000000..9000000", "-infinity..0", [-9, 0]),
    ],
)
def test_all_different_may_except_more_values_than_can_be_listed(domain, excepted, repeats):
    model = f"""
        array [1..3] of var {domain}: x;
        constraint alldifferent_except(x, {excepted});
        constraint x[1] = x[2] /\\ x[1] in {{-9, 0, 1, 9}} /\\ x[3] = 5;
    """
    assert sorted(solutions(model)) == [f"x = [{v}, {v}, 5];\n" for v in repeats]


def test_reified_globals_take_unbounded_variables():
    model = """
        array [1..2] of var int: x; array [1..4] of var bool: b;
        constraint b = [
            alldifferent_except(x, -infinity..0),
            table(x, [| 7, 7 | 1, 2 |]),
            cumulative(x, [2, 2], [1, 2], 2) \\/ nvalue(2, x),
            value_precede_chain([7, 3], x),
        ];
        constraint x[1] = 7 /\\ x[2] = 7;
    """
    assert solutions(model) == ["x = [7, 7];\nb = [false, true, false, true];\n"]


@pytest.mark.parametrize(
    ("conclusion", "values_of_p"),
    [
        ("(p -> q) xor false", []),
        ("(p \\/ q) xor false", []),
        ("not (p -> q) xor true", []),
        ("not ((p -> q) <-> false)", []),
        ("(p /\\ q) xor false", ["false"]),
        ("(p <- q) xor true", ["true"]),
        ("(p -> q) xor true", ["false", "true"]),
    ],
)
def test_a_comparison_with_a_constant_keeps_the_formula_inside_it(conclusion, values_of_p):
    # The constraint says that q holds and the conclusion does not.
    model = f"var bool: p; var bool: q; constraint not (not (true xor q) -> ({conclusion}));"
    assert sorted(solutions(model)) == [f"p = {p};\nq = true;\n" for p in values_of_p]


def test_a_reified_clause_stays_one_constraint():
    model = "array [1..9] of var bool: x; constraint x[9] <-> clause(x[1..4], x[5..8]);"
    flat = minizinc(model, "--compile", "--output-fzn-to-stdout", "--no-output-ozn")
    names = [line.split("(")[0] for line in flat.splitlines() if line.startswith("constraint")]
    assert sorted(names) == ["constraint bool2int", "constraint bool_clause_reif"]


def test_parameter_names_match_the_standard_library():
    flag = "--warn-non-authoritative-names"
    usage = subprocess.run(
        ["minizinc", "--help"], capture_output=True, text=True, timeout=120, check=True
    )
    if flag not in usage.stdout + usage.stderr:
        pytest.skip("parameter names matter from MiniZinc 2.10")
    assert minizinc("var 1..1: x;", flag, "-Werror") == "x = 1;\n----------\n"


def test_queens_in_minizinc_gives_the_reference_tree():
    model = """
        int: n = 200; array [1..n] of var 1..n: q;
        constraint forall (k in -1..1) (all_different([q[i] + k * i | i in 1..n]));
        solve :: int_search(q, first_fail, indomain_min) satisfy;
    """
    assert "failures=12\n" in minizinc(model, "-s")


def test_floats_are_refused():
    assert "floats are not supported" in minizinc("var 0.0..1.0: f; constraint f * f > 0.5;")


def test_install_registers_the_solver(tmp_path):
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    subprocess.run(
        [sys.executable, "-m", "bimodal", "minizinc", "install"], env=environment, check=True
    )
    assert "x = 3;" in minizinc("var 1..3: x; solve maximize x;", environment=environment)


def test_an_assignment_gets_the_bound_of_the_cheapest():
    """By the rearrangement inequality the best is the reverse order."""
    model = """
        array [0..39, 0..39] of int: cost = array2d(0..39, 0..39, [i * j | i, j in 0..39]);
        array [0..39] of var 0..39: x;
        constraint all_different(x);
        solve minimize sum (i in 0..39) (cost[i, x[i]]);
    """
    printed = minizinc(model, "-s", "--time-limit", "60000")
    assert "objectiveBound=9880" in printed
    assert int(re.findall(r"failures=(\d+)", printed)[0]) < 10
