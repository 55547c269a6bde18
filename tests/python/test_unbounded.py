"""A FlatZinc variable without bounds ranges over all integers, and no status says otherwise."""

import itertools
import random
import re

import pytest
from test_flatzinc import solutions, solve

PROVED, REFUTED = "==========\n", "=====UNSATISFIABLE=====\n"


def run(constraints, goal="satisfy", *flags, declared=""):
    """The letters s to z are variables without bounds; x is the one that is shown."""
    names = sorted(set(re.findall(r"\b[s-z]\b", f"{constraints} {goal}")))
    text = "".join(f"var int: {n}{' :: output_var' * (n == 'x')};" for n in names) + declared
    text += "".join(f"constraint {constraint};" for constraint in constraints.split(";"))
    return solve(f"{text} solve {goal};", "-t", "20000", *flags)


@pytest.mark.parametrize(
    ("constraints", "goal", "best"),
    [
        ("int_le(1700000000000000000, x)", "minimize x", 17 * 10**17),
        ("set_in(x, -infinity..-4)", "maximize x", -4),
        ("int_le(x, -9000000000000000000)", "maximize x", -9 * 10**18),
        ("int_le(0, x); int_pow(7, x, y); int_le(y, 4000000000000000000)", "maximize x", 22),
        ("int_times(x, x, y); int_le(y, 9000000000000000000)", "minimize x", -3 * 10**9),
        ("int_le(0, y); int_lin_le([1, -1], [y, x], -5)", "minimize x", 5),
        ("int_abs(x, y); int_lin_eq([1, -1], [y, z], 3); int_le(z, 9)", "maximize x", 12),
        ("int_max(x, 4, y); int_le(2, x); int_div(y, 3, z); int_le(z, 5)", "maximize x", 17),
        ("array_int_element(y, [5, 9000000000000000000, 7], x)", "maximize x", 9 * 10**18),
        ("fzn_cumulative([x, 0], [3, 4], [1, 1], 1); int_le(0, x)", "minimize x", 4),
    ],
)
def test_an_optimum_is_proved(constraints, goal, best):
    output = run(constraints, goal)[1]
    assert (solutions(output), output[-len(PROVED) :]) == ([(best,)], PROVED)


def test_all_solutions_are_proved():
    system = "int_lin_eq([1, 1, 1], [x, y, z], 33); int_lin_eq([1, -1, 1], [x, y, z], 11);"
    system += "int_lin_eq([3, 1, -1], [x, y, z], 21)"
    assert run(system, "satisfy", "-a")[1] == f"x = 8;\n----------\n{PROVED}"
    output = run("int_times(x, x, 1000000000000)", "satisfy", "-a")[1]
    assert (sorted(solutions(output)), PROVED in output) == ([(-(10**6),), (10**6,)], True)


@pytest.mark.parametrize(
    "constraints",
    [
        "int_lt(x, y); int_lt(y, x)",
        "int_lin_eq([2, -4], [x, y], 1)",
        "int_le(x, y); fzn_all_different_int([a, b, c])",
    ],
)
def test_a_refutation_that_needs_no_bounds(constraints):
    declared = "var 1..2: a; var 1..2: b; var 1..2: c;"
    assert run(constraints, declared=declared)[1] == REFUTED


@pytest.mark.parametrize(
    ("constraints", "goal"),
    [
        ("int_le(0, x)", "maximize x"),
        ("set_in(x, 0..infinity)", "maximize x"),
        # Both have their answer just past 64 bits.
        ("int_le(0, x); int_le(x, 30); int_pow(7, x, y)", "maximize x"),
        ("int_times(x, x, y); int_ne(y, 0); int_div(x, 4000000000, z); int_ne(z, 0)", "satisfy"),
    ],
)
def test_there_is_no_proof_where_the_limit_matters(constraints, goal):
    output = run(constraints, goal)[1]
    assert "% No proof" in output
    assert PROVED not in output
    assert REFUTED not in output


def test_a_product_is_solved_or_refused_at_the_limit():
    def product(low):
        declared = "".join(f"var {low}..100000: {side};" for side in "abcd")
        return run("int_times(a, b, y); int_times(y, c, z); int_times(z, d, x)", declared=declared)

    assert solutions(product(9000)[1])[0][0] >= 9000**4
    assert "64-bit limit" in product(99000)[2]


OPERATIONS = {
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_max": lambda a, b, c: max(a, b) == c,
    "int_min": lambda a, b, c: min(a, b) == c,
    "int_div": lambda a, b, c: b != 0 and int(a / b) == c,
    "int_mod": lambda a, b, c: b != 0 and a - int(a / b) * b == c,
    "int_pow": lambda a, b, c: (a != 0 or b >= 0) and int(a**b) == c,
}


def test_inferred_bounds_lose_no_solution():
    """Whatever is claimed over all integers must hold in a box that brute force can walk."""
    proofs = 0
    for seed in range(250):
        draw = random.Random(seed)
        name, holds = draw.choice(list(OPERATIONS.items()))
        args = [draw.choice(["x", "y", "z", "z", draw.randint(-3, 4)]) for _ in range(3)]
        ends = [(draw.choice("xyz"), draw.choice([1, -1]), draw.randint(-2, 6)) for _ in range(5)]
        text = f"{name}({args[0]}, {args[1]}, {args[2]})"
        text += "".join(f"; int_lin_le([{sign}], [{v}], {end})" for v, sign, end in ends)
        found = []
        for point in itertools.product(range(-8, 9), repeat=3):
            at = dict(zip("xyz", point, strict=True))
            within = all(sign * at[v] <= end for v, sign, end in ends)
            found += [at["x"]] * (within and holds(*(at.get(arg, arg) for arg in args)))
        output = run(text, "maximize x", "-t", "100")[1]
        assert not (found and REFUTED in output), seed
        if PROVED in output:
            proofs += 1
            assert all(x <= solutions(output)[-1][0] for x in found), seed
    assert proofs > 50
