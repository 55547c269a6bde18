"""fzn-bimodal: each built-in against its definition, the protocol, and bad files."""

import itertools
import math
import operator
import re
import signal
import subprocess

import numpy as np
import pytest
from support import ROOT

from bimodal._cli.minizinc import FOLDER

SOLVER = FOLDER / "fzn-bimodal"
TYPES = {"i": ("-3..3", range(-3, 4)), "b": ("bool", (0, 1))}


def solve(text, *flags):
    data = text if isinstance(text, bytes) else text.encode()
    done = subprocess.run(
        [SOLVER, *flags, "-"], input=data, capture_output=True, timeout=60, check=False
    )
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def solutions(output):
    blocks = output.replace("true", "1").replace("false", "0").split("----------\n")[:-1]
    return [tuple(map(int, re.findall(r"= (-?\d+);", block))) for block in blocks]


COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt")}
REIFIABLE = [
    *((f"int_{name}(a, b", "ii", holds) for name, holds in COMPARISONS.items()),
    *((f"bool_{name}(a, b", "bb", COMPARISONS[name]) for name in ("eq", "le", "lt")),
    *(
        (
            f"int_lin_{name}([2, -3, 0, 1], [a, b, a, 4], 3",
            "ii",
            lambda a, b, f=COMPARISONS[name]: f(2 * a - 3 * b + 4, 3),
        )
        for name in ("eq", "ne", "le")
    ),
    ("set_in(a, {-2, 0, 1}", "i", lambda a: a in (-2, 0, 1)),
    ("set_in(a, 1..0", "i", lambda a: False),
    ("bool_clause([a], [b, c]", "bbb", lambda a, b, c: a or not b or not c),
]
BUILTINS = [
    *((f"{call})", types, holds) for call, types, holds in REIFIABLE),
    *(
        (
            f"{call.replace('(', '_reif(')}, {'abcd'[len(types)]})",
            f"{types}b",
            lambda *x, f=holds: bool(f(*x[:-1])) == x[-1],
        )
        for call, types, holds in REIFIABLE
    ),
    ("int_abs(a, b)", "ii", lambda a, b: abs(a) == b),
    ("int_plus(a, b, c)", "iii", lambda a, b, c: a + b == c),
    ("int_times(a, b, c)", "iii", lambda a, b, c: a * b == c),
    ("int_div(a, b, c)", "iii", lambda a, b, c: b and math.trunc(a / b) == c),
    ("int_mod(a, b, c)", "iii", lambda a, b, c: b and math.fmod(a, b) == c),
    ("int_pow(a, b, c)", "iii", lambda a, b, c: (a or b >= 0) and math.trunc(a**b) == c),
    ("int_min(a, b, c)", "iii", lambda a, b, c: min(a, b) == c),
    ("int_max(a, b, c)", "iii", lambda a, b, c: max(a, b) == c),
    ("array_int_minimum(a, [b, c, 1])", "iii", lambda a, b, c: min(b, c, 1) == a),
    ("array_int_maximum(a, [b, c, 1])", "iii", lambda a, b, c: max(b, c, 1) == a),
    ("array_int_element(a, [3, -1], b)", "ii", lambda a, b: (a, b) in ((1, 3), (2, -1))),
    ("array_bool_element(a, [true, false], b)", "ib", lambda a, b: (a, b) in ((1, 1), (2, 0))),
    ("array_var_int_element(a, [b, 2], c)", "iii", lambda a, b, c: (a, c) in ((1, b), (2, 2))),
    ("array_var_bool_element(a, [b, true], c)", "ibb", lambda a, b, c: (a, c) in ((1, b), (2, 1))),
    ("array_bool_and([a, b], c)", "bbb", lambda a, b, c: (a and b) == c),
    ("array_bool_and([], a)", "b", lambda a: a),
    ("array_bool_or([a, b], c)", "bbb", lambda a, b, c: (a or b) == c),
    ("array_bool_xor([a, b, c])", "bbb", lambda a, b, c: a ^ b ^ c),
    ("bool2int(a, b)", "bi", operator.eq),
    ("bool_not(a, b)", "bb", operator.ne),
    ("bool_xor(a, b)", "bb", operator.ne),
    ("bool_xor(a, b, c)", "bbb", lambda a, b, c: a ^ b == c),
    ("bool_and(a, b, c)", "bbb", lambda a, b, c: a & b == c),
    ("bool_or(a, b, c)", "bbb", lambda a, b, c: a | b == c),
    ("bool_lin_eq([2, -1], [a, b], c)", "bbi", lambda a, b, c: 2 * a - b == c),
    ("bool_lin_le([2, -1], [a, b], 0)", "bb", lambda a, b: 2 * a - b <= 0),
]


@pytest.mark.parametrize(("call", "types", "holds"), BUILTINS, ids=[b[0] for b in BUILTINS])
def test_each_builtin_means_what_the_specification_says(call, types, holds):
    declared = "".join(
        f"var {TYPES[t][0]}: {name} :: output_var;\n"
        for t, name in zip(types, "abcd", strict=False)
    )
    status, output, _ = solve(f"{declared}constraint {call};\nsolve satisfy;", "-a")
    expected = [x for x in itertools.product(*(TYPES[t][1] for t in types)) if holds(*x)]
    assert (status, sorted(solutions(output))) == (0, expected)
    assert output.endswith("==========\n" if expected else "=====UNSATISFIABLE=====\n")


def test_the_sample_files():
    samples = ROOT / "tests" / "flatzinc"
    text = (samples / "globals.fzn").read_text()
    expected = "".join(
        f"next = array2d(1..2, 0..1, [{row}]);\n----------\n"
        for row in ("2, 3, 4, 1", "2, 4, 1, 3")
    )
    for saved in (text, "\ufeff" + text.replace("\n", "\r\n"), text.replace("\n", "\r")):
        assert solve(saved, "-a")[1] == expected + "==========\n"
    best = solve((samples / "arithmetic.fzn").read_text())[1]
    assert best == "x = 9;\ny = 4;\np = false;\n----------\n==========\n"


UPWARDS = (
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) "
)


@pytest.mark.parametrize(
    ("goal", "flags", "values", "complete"),
    [
        ("satisfy", "", [1], False),
        ("satisfy", "-n 2", [1, 2], False),
        ("satisfy", "-n 9", [1, 2, 3], True),
        ("satisfy", "-n 0 -r -5 -t 60000", [1, 2, 3], True),
        ("maximize x", "", [3], True),
        ("maximize x", "-f -p 2", [3], True),
        ("maximize x", "-i", [1, 2, 3], True),
        ("maximize x", "-a -v", [1, 2, 3], True),
        ("maximize x", "-n 2", [1, 2], False),
    ],
)
def test_flags(goal, flags, values, complete):
    output = solve(f"{UPWARDS}{goal};", *flags.split())[1]
    assert (solutions(output), "==========" in output) == ([(v,) for v in values], complete)


def test_statistics():
    output = solve(f"{UPWARDS}maximize x;", "-s")[1]
    assert "%%%mzn-stat: objective=3\n%%%mzn-stat: objectiveBound=3\n" in output
    assert "%%%mzn-stat: gap=0.000000\n%%%mzn-stat-end\n" in output
    assert "%%%mzn-stat: solutions=3\n" in output


def pigeons(count, holes):
    lines = [f"var 1..{holes}: p{k} :: output_var;" for k in range(count)]
    lines += [
        f"constraint int_lin_ne([2, -2, 1], [p{i}, p{j}, z], 0);"
        for i, j in itertools.combinations(range(count), 2)
    ]
    return "var {0, 1000}: z :: output_var;" + "\n".join(lines)


@pytest.mark.parametrize(
    "restart", ["luby(2)", "constant(1)", "linear(3)", "geometric(1.2, 1)", "none"]
)
def test_restarts_keep_the_search_complete(restart):
    search = "int_search([z, p0, p1, p2, p3], dom_w_deg, indomain_random, complete)"
    output = solve(f"{pigeons(5, 4)} solve :: {search} :: restart_{restart} minimize z;", "-s")[1]
    assert "z = 1000;" in output
    assert "==========" in output
    assert ("restarts=0" in output) == (restart == "none")


def test_helpers_do_not_multiply_solutions():
    text = "var 1..2: x :: output_var; var 1..9: h :: var_is_introduced; constraint int_lt(x, h);"
    assert sorted(solutions(solve(text + "solve satisfy;", "-a")[1])) == [(1,), (2,)]


def test_a_warm_start_on_a_helper_repeats_no_solution():
    text = "var 1..2: x :: output_var; var 1..3: h :: var_is_introduced; constraint int_le(x, h);"
    found = solutions(solve(text + "solve :: warm_start([h], [2]) satisfy;", "-a")[1])
    assert sorted(found) == [(1,), (2,)]


def test_a_power_of_a_wide_base():
    text = "var int: x :: output_var; var -27..1000: y; constraint int_pow(x, 3, y);"
    assert solutions(solve(text + "solve maximize x;")[1]) == [(10,)]
    assert solutions(solve(text + "solve minimize x;")[1]) == [(-3,)]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_so_far(stop, tmp_path):
    (path := tmp_path / "model.fzn").write_text(
        pigeons(25, 24) + "solve :: warm_start([z], [1000]) minimize z;"
    )
    with subprocess.Popen(
        [SOLVER, "-v", path], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        while "objective" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(stop)
        output = process.communicate(timeout=60)[0]
    assert (process.returncode, output[:9], output[-11:]) == (0, "z = 1000;", "----------\n")


def test_a_time_limit_gives_unknown():
    text = "var 1..999999999: x; var 1..999999999: y; var int: a; var int: b;"
    text += "constraint int_times(x, x, a); constraint int_times(y, y, b);"
    text += "constraint int_lin_eq([1, -2], [a, b], 0); solve satisfy;"
    for limit in ("50", "0", "-1", "-99999999999999999999"):
        assert solve(text, "-t", limit)[:2] == (0, "=====UNKNOWN=====\n")


@pytest.mark.parametrize("seed", [-1, 2**63, 2**64 - 1, -(2**63), 10**30])
def test_any_seed_works(seed):
    text = "var 4..4: x :: output_var; solve satisfy;"
    assert solve(text, "-r", str(seed), "-t", str(10**30))[:2] == (0, "x = 4;\n----------\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("var 1..3: x;\nconstraint fancy(x);", "line 2, column 1: unknown constraint 'fancy'"),
        ("var 1..3: x;\r\n  constraint int_le(x, y);", "line 2, column 24: 'y' is not declared"),
        ("var 1..3: x; constraint int_le(x);", "takes 2 arguments"),
        ("var 1..3: x; constraint int_le([x], 1);", "expected a variable or a value"),
        ("var 1..3: x; constraint bool_or(x, x, x);", "0/1"),
        ("var 1..3: x solve satisfy;", "column 13: expected ';'"),
        ("var 1..3: x; var bool: x;", "declared twice"),
        ("var 1..3: x;", "expected a solve item"),
        ("solve satisfy; solve satisfy;", "must be the last"),
        ("var 0.5..1.5: x;", "floats are not supported"),
        ("var float: x;", "floats are not supported"),
        ("var set of 1..3: s;", "set variables are not supported"),
        ("var 0..99999999999999999999: x;", "64-bit limit"),
        ("array [1..999999999999] of var bool: x;", "the limit is 50000000"),
        ("solve :: " + "[" * 100_000, "nested too deeply: the limit is 200"),
        ("solve satisfy;".encode("utf-16"), "UTF-16"),
        (b"\0\x01\x1b[31m", "line 1, column 1"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_named_with_its_place(text, words):
    status, output, errors = solve(text)
    assert (status, output) == (1, "=====ERROR=====\n")
    assert words in errors


@pytest.mark.parametrize("flags", ["-f", "-f --no-learn", "-f -p 2"])
@pytest.mark.parametrize("choice", ["indomain_min", "indomain_max"])
def test_free_search_proves_a_golomb_ruler_whatever_the_stated_search(flags, choice):
    marks = [f"m{k}" for k in range(8)]
    pairs = list(itertools.combinations(marks, 2))
    text = "".join(f"var 0..64: {mark} :: output_var;\n" for mark in marks)
    text += "".join(f"var 1..64: {a}{b};\n" for a, b in pairs)
    text += "".join(
        f"constraint int_lin_eq([1, 1, -1], [{a}, {a}{b}, {b}], 0);\n" for a, b in pairs
    )
    text += f"constraint fzn_all_different_int([{', '.join(a + b for a, b in pairs)}]);\n"
    text += "constraint int_eq(m0, 0);\n"
    text += (
        f"solve :: int_search([{', '.join(marks)}], input_order, {choice}, complete) minimize m7;"
    )
    _, output, _ = solve(text, *flags.split())
    ruler = solutions(output)[-1]
    assert len({b - a for a, b in itertools.combinations(ruler, 2)}) == len(pairs)
    assert ruler[-1] == 34  # the published optimum
    assert output.endswith("==========\n")


def test_free_search_does_not_follow_a_stated_search_up_a_wide_objective():
    # The stated search knows a solution that the others need many failures for.
    random = np.random.default_rng(1)
    known, weights = random.integers(0, 2, 50), random.integers(0, 100, (6, 50))
    bits = ", ".join(f"x{k}" for k in range(50))
    text = "".join(f"var 0..1: x{k};" for k in range(50))
    text += "var 0..1000000000: a; var 0..1000000000: b; var int: total :: output_var;"
    text += "".join(
        f"constraint int_lin_eq({row.tolist()}, [{bits}], {row @ known});" for row in weights
    )
    text += "constraint int_lin_eq([1, 1, -1], [a, b, total], 0);"
    known[28] ^= 1  # one wrong turn, so that it is the method without restarts that gets there
    phases = ", ".join(
        f"int_search([x{k}], input_order, indomain_{'max' if bit else 'min'}, complete)"
        for k, bit in enumerate(known)
    )
    text += f"solve :: seq_search([{phases}]) maximize total;"
    _, output, _ = solve(text, "-f", "-t", "30000")
    assert solutions(output) == [(2_000_000_000,)]
