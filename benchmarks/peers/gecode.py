"""Gecode, through the small program beside this file, with domain consistency for the globals.

Sums are propagated by their bounds, or in the variant ``domain`` value by value.
"""

from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request
from benchmarks.peers.plain import describe

SOURCE = Path(__file__).with_name("gecode_peer.cpp")
PROGRAM = SOURCE.parents[2] / "build" / "gecode_peer"


def compile_peer() -> None:
    if PROGRAM.exists() and PROGRAM.stat().st_mtime > SOURCE.stat().st_mtime:
        return
    PROGRAM.parent.mkdir(exist_ok=True)
    libraries = [f"-lgecode{part}" for part in ("search", "int", "kernel", "support")]
    command = [os.environ.get("CXX", "c++"), "-std=c++17", "-O3", "-DNDEBUG", str(SOURCE)]
    if subprocess.run([*command, "-o", str(PROGRAM), *libraries], check=False).returncode:
        raise ImportError("the Gecode peer needs Gecode's headers: Debian's libgecode-dev")


def solve(case: Case, request: Request) -> Outcome:
    compile_peer()
    plain = describe(case)
    place = {node: k for k, node in enumerate(plain.domains)}

    def listed(numbers: list[int]) -> str:
        return " ".join(map(str, [len(numbers), *numbers]))

    minimised = place[plain.objective[0][0]] if plain.objective else -1
    settings = [case.count_all, case.select == "first_fail", request.variant == "domain"]
    lines = [listed([*map(int, settings), minimised, round(1000 * request.time_limit), len(place)])]
    lines += [listed([end for pair in ranges for end in pair]) for ranges in plain.domains.values()]
    lines.append(listed([place[node] for node in plain.shown]))
    for relation in plain.relations:
        terms = [
            number
            for node, *rest in [*relation.args, relation.result]
            for number in (place[node], *rest)
        ]
        lines.append(f"{relation.name} {listed(terms)} {listed(relation.constants)}")
    done = subprocess.run(
        PROGRAM, input="\n".join(lines), stdout=subprocess.PIPE, text=True, check=True
    )
    return Outcome(**json.loads(done.stdout))
