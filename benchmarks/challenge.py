"""Free search on instances of the MiniZinc Challenge, beside CP-SAT and Chuffed."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.minizinc import COMMANDS, HERE, SOLVERS
from benchmarks.minizinc_files import flatten, instances_in
from benchmarks.peers.flat_items import GOAL
from benchmarks.requirements import lack_of
from benchmarks.runner import (
    GRACE,
    NOT_INSTALLED,
    Rows,
    Run,
    Settings,
    capped,
    cost_of,
    require_agreement,
)
from benchmarks.suites import CP_SAT

#: What `minizinc --solver` is given, to flatten for each.
LIBRARIES = {
    "bimodal": SOLVERS["bimodal"],
    "cp-sat": str(HERE / "peers" / "cp_sat.msc"),
    "chuffed": "chuffed",
}
RIVALS = {
    "CP-SAT, in the best setting for each instance": CP_SAT,
    "CP-SAT, in its default setting": CP_SAT[:1],
    "Chuffed": ["chuffed"],
}
Rank = tuple[bool, float]  # whether it is still open, and the cost; less is better


def installed() -> list[str]:
    chuffed = (
        not lack_of("fzn-chuffed") and "chuffed" in capped(["minizinc", "--solvers"], GRACE).stdout
    )
    return ["bimodal", *([] if lack_of("cp-sat") else CP_SAT), *(["chuffed"] if chuffed else [])]


def command_for(contender: str, limit: float) -> list[str]:
    solver, _, setting = contender.partition(":")
    if solver == "cp-sat":
        return [sys.executable, "-m", "benchmarks.peers.cp_sat_flatzinc", setting, str(limit)]
    return [COMMANDS.get(solver, f"fzn-{solver}"), "-f", "-t", str(round(1000 * limit))]


def with_objective_shown(flatzinc: str) -> str:
    """MiniZinc leaves it out if it can work it out from the other variables."""
    if not (goal := GOAL.search(flatzinc[-300:])):
        return flatzinc
    hidden = rf"^var [^:]*: {goal[2]}\b(?!.*output_var)"
    return re.sub(hidden, r"\g<0> :: output_var", flatzinc, count=1, flags=re.MULTILINE)


def run_of(output: str, goal: re.Match[str] | None) -> Run:
    """The objective is one to minimise, and 0 for any solution of a model that has none."""
    if "----------" not in output:
        return Run(finished="=====UNSATISFIABLE" in output)
    if goal is None:
        return Run(finished=True, objective=0)
    value = int(re.findall(rf"^{goal[2]} = (-?\d+);", output, re.MULTILINE)[-1])
    return Run("==========" in output, objective=-value if goal[1] == "maximize" else value)


def solve(contender: str, flat: Path, limit: float) -> Run:
    try:
        done = capped([*command_for(contender, limit), flat], limit + 4 * GRACE)
    except subprocess.TimeoutExpired:
        return Run(finished=False)
    if done.returncode:
        print(f"{contender} failed: {done.stderr[-500:]}", file=sys.stderr)
    return run_of(done.stdout, GOAL.search(flat.read_text()[-300:]))


def ranks_on(files: list[Path], contenders: list[str], limit: float) -> dict[str, Rank]:
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for contender in contenders:
            solver = contender.partition(":")[0]
            if not (flat := Path(scratch, f"{solver}.fzn")).exists():
                flatten(LIBRARIES[solver], files, flat)
                flat.write_text(with_objective_shown(flat.read_text()))
            runs[contender] = [solve(contender, flat, limit)]
    require_agreement(str(files[0]), runs, maximise=False)
    return {name: (not run.finished, cost_of(run, maximise=False)) for name, [run] in runs.items()}


def challenge(settings: Settings) -> Rows:
    listing = settings.instances or HERE / "challenge_instances.csv"
    instances = instances_in(settings.challenge_folder, listing, "--challenge")
    yield ["solver", "closed", "Bimodal's wins", "Bimodal's losses"]
    contenders, ranks = installed(), []
    with (settings.output / "challenge.csv").open("w", buffering=1) as log:
        print("model,contender,closed,cost", file=log)
        for files in instances[:: 10 if settings.quick else 1]:
            ranks.append(ranks_on(files, contenders, settings.limit))
            for name, (is_open, cost) in ranks[-1].items():
                print(files[0].parent.name, name, not is_open, cost, sep=",", file=log)
    yield ["Bimodal", sum(not own["bimodal"][0] for own in ranks), "", ""]
    for label, names in RIVALS.items():
        if names[0] not in contenders:
            yield [label, NOT_INSTALLED, "-", "-"]
            continue
        pairs = [(own["bimodal"], min(own[name] for name in names)) for own in ranks]
        yield [
            label,
            sum(not is_open for _, (is_open, _) in pairs),
            sum(ours < theirs for ours, theirs in pairs),
            sum(ours > theirs for ours, theirs in pairs),
        ]
