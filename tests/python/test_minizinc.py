"""Through MiniZinc itself: globals stay native, and mean what MiniZinc's own definitions mean."""

import os
import shutil
import subprocess
import sys

import pytest

from bimodal._cli.minizinc import FOLDER

pytestmark = pytest.mark.skipif(
    not shutil.which("minizinc") and "CI" not in os.environ, reason="MiniZinc is not installed"
)


def minizinc(model, *flags, solver="bimodal", environment=None):
    done = subprocess.run(
        ["minizinc", "--solver", solver, *flags, "--input-from-stdin"],
        input=f'include "globals.mzn";\n{model}',
        env=environment or os.environ | {"MZN_SOLVER_PATH": str(FOLDER)},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    return done.stdout + (done.stderr if done.returncode else "")


X = "array [-1..2] of var -1..2: x;"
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
