"""No cost grows with the width of a domain, memory stays flat, and running out is an error."""

import sys

import pytest
from support import ALGORITHMS, run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sets RLIMIT_AS")

WIDE_CONSTRAINTS = [
    *(f"bm.all_different([x, y, z, 5], algorithm={name!r})" for name in ALGORITHMS),
    "bm.all_different([x - y, abs(y - z), 3 * z], except_values=[0])",
    "[3 * x + 5 * y - 7 * z == 1234567, x != y, x + y != z]",
    "[x * y == z, z > 10**8, y > 1000]",
    "[x // y == 12345, x % y == 678]",
    "[x % 1000 == 999, x // 7 > 10**8]",
    "abs(x - y) == z + 10**8",
    "[bm.minimum(x, y) == z + 5, bm.maximum(x, y) == 10**9]",
    "[bm.element([7, 10**9, 3], x) == y, y > 7]",
    "[bm.element([[x, y], [z, 4]], m.int_var(0, 10**9), m.int_var(0, 10**9)) == 10**8 + 1]",
    "[(x == y) ^ (y > z), (x == 10**8).implies(z == 3), (x > 10**7) | (z == 10**9)]",
    "bm.global_cardinality([x, y, z], [10**9, 5], [2, m.int_var(1, 10**9)])",
    "bm.inverse([x, y], [z, m.int_var(0, 10**9)])",
    "bm.circuit([x, y, z])",
    "bm.subcircuit([x, y, z])",
    "bm.regular([x, y], [(0, 10**9, 10**12), (10**12, 5, 0)], 0, [0])",
    "bm.table([x, y], [[0, 0], [10**9, 0]], forbidden=True)",
    "bm.no_overlap([x, y, 0], [10**8, z + 10**8, 5 * 10**8], [1, z > 5, 1])",
    "bm.no_overlap_2d([x, 0], [y, 0], 10**8, [z + 1, 10**9])",
    "[bm.count_distinct([x, y, z]) == 2, bm.bin_loads([x, y, z], 10**9, 2)[1] > 0]",
    "[(x < 5).implies(bm.all_different([x, y, z])), x.isin([3, 10**9])]",
    "bm.table([x, y, z], [[0, 10**9, 5], [10**9, 1, 10**8]])",
    "[bm.lex_less_equal([x, y], [z, x]), y > x]",
    "bm.cumulative([x, y, 0], [10**8, z + 10**8, 5 * 10**8], [10**9, 1, 10**9], 10**9)",
]


def test_every_constraint_on_wide_domains():
    code = f"""
        for text in {WIDE_CONSTRAINTS!r}:
            for domains in ("auto", "sparse_set", "bitset"):
                m = bm.Model()
                x, y, z = m.int_vars(3, 0, 10**9)
                m.add(eval(text))
                result = m.solve(domains=domains, node_limit=50_000, time_limit=30)
                assert result and result.stats.propagations < 10**6, (text, result)
        print("done")
    """
    assert run_python(code, memory_mb=50) == "done\n"


def test_creeping_bounds_below_the_root_take_no_memory():
    code = """
        m = bm.Model()
        b, (x, y) = m.bool_var(), m.int_vars(2, 0, 10**7)
        m.add(b | ((x < y) & (y < x)))
        print(m.solve(search=bm.Search(b))[b])
        m = bm.Model()
        print(m.count(search=bm.Search([m.bool_var(), m.int_var(1, 3 * 10**6)])).solutions)
    """
    assert run_python(code, memory_mb=30).split() == ["1", "6000000"]


def test_running_out_of_memory_is_an_error_that_passes():
    code = """
        m = bm.Model()
        m.add(bm.all_different(m.int_vars(40_000, 0, 39_999)))
        for action in (m.solve, lambda: m.solve(workers=2), lambda: m.int_vars(40_000_000, 0, 1)):
            try:
                action()
            except MemoryError:
                print("refused")
        print(bm.Model().count().solutions)
    """
    assert run_python(code, memory_mb=150).split() == ["refused"] * 3 + ["1"]


def test_input_past_a_limit_is_refused_before_memory_is_spent():
    code = """
        import scipy.sparse
        from bimodal.graph import Graph
        m = bm.Model()
        x = m.int_vars(70_000, 0, 9)
        for action in (
            lambda: m.int_vars((10**4, 10**4), 0, 1),
            lambda: x[:, None] + x,
            lambda: bm.global_cardinality(x, range(70_000), [1] * 70_000),
            lambda: m.int_vars(allowed=scipy.sparse.coo_array((10**9, 2))),
            lambda: Graph.from_edges(10**9, []),
            lambda: m.solve(workers=2000),
            lambda: bm.table(x[:2], np.broadcast_to(0, (3 * 10**8, 2))),
        ):
            try:
                action()
            except ValueError as error:
                print("the limit is" in str(error))
    """
    assert run_python(code, memory_mb=400).split() == ["True"] * 7


def test_files_past_a_limit_are_refused_before_memory_is_spent(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(5 * 2**30)
    exceptions = "var int: x; constraint bimodal_all_different_except([x, 1], 0..1000000000);"
    (tmp_path / "exceptions").write_text(exceptions)
    code = f"""
        import os, subprocess, sys
        from bimodal._cli.minizinc import FOLDER
        os.chdir({str(tmp_path)!r})
        for command in (
            [sys.executable, "-m", "bimodal", "sudoku", "huge"],
            [FOLDER / "fzn-bimodal", "huge"],
            [FOLDER / "fzn-bimodal", "exceptions"],
        ):
            print("the limit is" in subprocess.run(command, capture_output=True, text=True).stderr)
    """
    assert run_python(code, memory_mb=400).split() == ["True"] * 3


def test_memory_stays_flat_over_100_000_solves():
    code = """
        def resident():
            return int(open("/proc/self/statm").read().split()[1]) * 4096
        for k in range(100_000):
            if k % 100 == 0:
                m = bm.Model()
                q = m.int_vars(5, 0, 4)
                m.add(bm.all_different(q), bm.all_different(q + range(5)), q[0] * q[1] > 0)
            if k == 10_000:
                before = resident()
            (m.solve(seed=k) if k % 2 else next(m.solutions()))[q]
        print(resident() - before)
    """
    assert int(run_python(code)) < 2**20
