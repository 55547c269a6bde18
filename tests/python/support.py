"""Models and helpers that several test files use."""

import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

import bimodal as bm

ROOT = Path(__file__).parents[2]
GAC = ["auto", "classic", "comp", "partial", "tuned", "regin", "zhang"]
ALGORITHMS = [*GAC, "bounds", "forward"]
DOMAINS = ["auto", "sparse_set", "bitset"]


def queens(n, algorithm="auto"):
    model = bm.Model()
    q = model.int_vars(n, 0, n - 1, name="q")
    model.add(bm.all_different(q + k * np.arange(n), algorithm=algorithm) for k in (0, 1, -1))
    return model, q


def latin(n, algorithm="auto"):
    model = bm.Model()
    x = model.int_vars((n, n), 0, n - 1, name="x")
    model.add(bm.all_different(line, algorithm=algorithm) for line in [*x, *x.T])
    return model, x


def golomb(n):
    model = bm.Model()
    marks = model.int_vars(n, 0, n * n, name="mark")
    first, second = np.triu_indices(n, 1)
    model.add(marks[0] == 0, marks[:-1] < marks[1:], bm.all_different(marks[second] - marks[first]))
    model.minimize(marks[-1])
    return model, marks


def endless_search():
    """The square root of 2 is no fraction, which bounds can only find out value by value."""
    model = bm.Model()
    x, y = model.int_vars(2, 1, 10**9)
    model.add(x * x == 2 * y * y)
    return model


def long_propagation():
    """Domains this narrow are left to creep, here through fifty million steps."""
    model = bm.Model()
    x, y = model.int_vars((2, 50_000), 0, 1000)
    model.add(x < y, y < x)
    return model


def are_queens(columns):
    rows = np.arange(len(columns))
    lines = [np.asarray(columns) + k * rows for k in (0, 1, -1)]
    return set(columns) == set(rows) and all(len(set(line)) == len(rows) for line in lines)


def all_solutions(model, terms, **options):
    return sorted(tuple(s[terms].ravel().tolist()) for s in model.solutions(**options))


def run_python(code, memory_mb=None):
    """Runs code in a new interpreter, with this much more address space than it starts with."""
    prelude = "import numpy as np, bimodal as bm\n"
    if memory_mb is not None:
        prelude += (
            "import resource\n"
            "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
            f"resource.setrlimit(resource.RLIMIT_AS, (used + {memory_mb} * 2**20,) * 2)\n"
        )
    command = [sys.executable, "-c", prelude + textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout
