"""Chuffed's free search, for models of AllDifferents alone. `fzn-chuffed` must be on the PATH.

The variant is the strength of its AllDifferent: `value` or `domain`.
"""

from __future__ import annotations

import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request
from benchmarks.peers.plain import Plain, describe
from benchmarks.runner import GRACE, capped


def flatzinc_lines(plain: Plain, strength: str) -> Iterator[str]:
    for node, [(low, high)] in plain.domains.items():
        yield f"var {low}..{high}: x{node};"
    shown = ",".join(f"x{node}" for node in plain.shown)
    places = f"1..{len(plain.shown)}"
    yield f"array [{places}] of var int: x :: output_array([{places}]) = [{shown}];"
    for relation in plain.relations:
        if relation.name != "all_different" or any(arg[1:] != (1, 0) for arg in relation.args):
            raise NotImplementedError("only AllDifferents of variables are translated for Chuffed")
        terms = ",".join(f"x{node}" for node, _, _ in relation.args)
        yield f"constraint fzn_all_different_int([{terms}]){' :: domain' * (strength == 'domain')};"
    yield "solve :: int_search(x, first_fail, indomain_min, complete) satisfy;"


def solve(case: Case, request: Request) -> Outcome:
    if not shutil.which("fzn-chuffed"):
        raise ImportError("the Chuffed peer needs fzn-chuffed on the PATH")
    with tempfile.TemporaryDirectory() as scratch:
        flat = Path(scratch, "model.fzn")
        flat.write_text("\n".join(flatzinc_lines(describe(case), request.variant)))
        command = [
            "fzn-chuffed",
            "-f",
            "-s",
            "-t",
            str(round(1000 * request.time_limit)),
            str(flat),
        ]
        start = time.perf_counter()
        output = capped(command, request.time_limit + GRACE).stdout
        seconds = time.perf_counter() - start
    found = re.search(r"x = array1d\(.*\[(.*)\]", output)
    values = [int(value) for value in found[1].split(",")] if found else None
    failures = int(re.findall(r"failures=(\d+)", output)[-1])
    return Outcome(seconds, bool(found) or "UNSAT" in output, failures, int(bool(found)), values)
