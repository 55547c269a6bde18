"""The ``bimodal`` command."""

from __future__ import annotations

import argparse
import dataclasses
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import bimodal as bm
from bimodal import _core
from bimodal._cli import boards, cpsat, minizinc, problems, puzzles
from bimodal._cli.cells import BadInput
from bimodal._solving.progress import ProgressLine

SOLVED, NO_SOLUTION, BAD_INPUT, LIMIT_REACHED, INTERRUPTED = 0, 1, 2, 3, 130
MAX_FILE_BYTES = 64 * 2**20
#: Output that goes to no terminal may be as wide as a 64 by 64 Sudoku.
UNWATCHED_WIDTH = 210


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bimodal",
        description="Solves puzzles with a fast, full-strength AllDifferent.",
        epilog="Exit status: 0 solved, 1 no solution, 2 bad input, 3 a limit was reached.",
    )
    parser.add_argument("--version", action="version", version=f"bimodal {bm.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, run, argument, summary in (
        ("queens", run_queens, "N", "place N queens so that none attacks another"),
        ("latin", run_latin, "N|FILE", "build a Latin square, or complete those in a file"),
        ("sudoku", run_sudoku, "FILE", "solve the Sudokus in a file; - is standard input"),
    ):
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=run)
        command.add_argument("input", metavar=argument)
        command.add_argument(
            "--algorithm", default="auto", choices=_core.Algorithm.__members__, help="the filter"
        )
        command.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each puzzle")
        command.add_argument("--seed", type=int, default=0, help="the same seed gives the same run")
        command.add_argument("--workers", type=int, default=1, help="the number of threads")
        command.add_argument("--json", action="store_true", help="print one object a puzzle")
        if name != "queens":
            command.add_argument(
                "--zero", choices=["blank", "symbol"], help="what 0 is in the file"
            )
    command = commands.add_parser("minizinc", help="make the solver known to MiniZinc")
    command.set_defaults(run=run_minizinc)
    command.add_argument(
        "action",
        choices=["path", "install"],
        help="print the folder for MZN_SOLVER_PATH, or register the solver for this user",
    )
    command = commands.add_parser("cpsat", help="run a Python program with Bimodal for CP-SAT")
    command.set_defaults(run=run_cpsat)
    command.add_argument("program", metavar="PROGRAM.py")
    command.add_argument("args", metavar="ARGS", nargs=argparse.REMAINDER, help="for the program")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    if "program" in arguments:  # the program's own errors keep their tracebacks
        return run_cpsat(arguments)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SOLVED
    except (BadInput, ValueError, OSError) as error:
        print(f"bimodal: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("bimodal: out of memory", file=sys.stderr)
        return LIMIT_REACHED
    except KeyboardInterrupt:
        print("bimodal: interrupted", file=sys.stderr)
        return INTERRUPTED


def read_size(text: str, limit: int) -> int:
    if not re.fullmatch(r"\+?0*[1-9][0-9]*", text):
        raise BadInput(f"N must be a whole number from 1 to {limit}, not {text!r}")
    if len(text) > 100 or int(text) > limit:
        raise BadInput(f"N is too large: the limit is {limit}")
    return int(text)


def read_puzzles(arguments: argparse.Namespace, *, sudoku: bool) -> list[puzzles.Puzzle]:
    name = "standard input" if arguments.input == "-" else arguments.input
    try:
        if arguments.input == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(name, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise BadInput(f"too large: the limit is {MAX_FILE_BYTES // 2**20} MiB")
        return puzzles.Reader(sudoku=sudoku, zero=arguments.zero).read(data)
    except OSError as error:
        raise BadInput(f"cannot read {name}: {error.strerror}") from None
    except BadInput as error:
        raise BadInput(f"{name}: {error}") from None


def run_minizinc(arguments: argparse.Namespace) -> int:
    if arguments.action == "path":
        print(minizinc.FOLDER)
    else:
        print(f"Wrote {minizinc.install()}. Now run: minizinc --solver bimodal model.mzn")
    return SOLVED


def run_cpsat(arguments: argparse.Namespace) -> int:
    if fault := cpsat.prepare(arguments.program):
        print(f"bimodal: {fault}", file=sys.stderr)
        return BAD_INPUT
    cpsat.run(arguments.program, arguments.args)
    return SOLVED


def run_queens(arguments: argparse.Namespace) -> int:
    n = read_size(arguments.input, problems.MAX_QUEENS)
    model, queens = problems.queens_model(n, arguments.algorithm)
    return solve_and_report(arguments, f"{n} queens", model, queens, boards.queens_board)


def run_latin(arguments: argparse.Namespace) -> int:
    if not re.fullmatch(r"[-+]?[0-9]+", arguments.input):
        return solve_grids(arguments, "Latin square", read_puzzles(arguments, sudoku=False))
    n = read_size(arguments.input, puzzles.MAX_LATIN)
    return solve_grids(arguments, "Latin square", [puzzles.Puzzle(np.full((n, n), puzzles.EMPTY))])


def run_sudoku(arguments: argparse.Namespace) -> int:
    return solve_grids(arguments, "Sudoku", read_puzzles(arguments, sudoku=True))


def solve_grids(arguments: argparse.Namespace, kind: str, grids: list[puzzles.Puzzle]) -> int:
    """The exit status is the highest of the puzzles'."""
    worst = SOLVED
    for number, puzzle in enumerate(grids, 1):
        size = len(puzzle.givens)
        title = f"{size}x{size} {kind}"
        if len(grids) > 1:
            title += f" {number} (line {puzzle.line})"
        if number > 1 and not arguments.json:
            print()
        model, cells = problems.grid_model(puzzle, arguments.algorithm)
        draw, explain = partial(boards.grid_board, puzzle), partial(puzzles.clash, puzzle)
        worst = max(worst, solve_and_report(arguments, title, model, cells, draw, explain))
    return worst


def solve_and_report(
    arguments: argparse.Namespace,
    title: str,
    model: bm.Model,
    variables: bm.ExprArray,
    draw: Callable[[Any, int], str | None],
    explain: Callable[[], str | None] = lambda: None,
) -> int:
    progress: Any = sys.stderr.isatty() and ProgressLine(transient=True)
    result = model.solve(
        time_limit=arguments.time_limit,
        seed=arguments.seed,
        workers=arguments.workers,
        progress=progress,
    )
    solution = result[variables].tolist() if result else None
    infeasible = result.status is bm.Status.INFEASIBLE
    reason = explain() if infeasible else None
    stats = result.stats
    effort = f"{stats.seconds:.3f} s, {stats.nodes:,} nodes, {stats.failures:,} failures"
    if arguments.json:
        record = {
            "status": result.status.name,
            "solution": solution,
            "stats": dataclasses.asdict(stats),
        }
        print(json.dumps(record | ({"reason": reason} if reason else {})), flush=True)
    elif solution is None:
        verdict = "no solution" if infeasible else "the time limit was reached"
        print(f"{title}: {verdict}{f': {reason}' if reason else ''} ({effort})")
    else:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else UNWATCHED_WIDTH
        if board := draw(solution, width):
            print(board)
        print(f"{title}: solved in {effort}")
        if not board:
            what = "The queens' columns begin" if variables.ndim == 1 else "The first row begins"
            start = " ".join(map(str, np.ravel(solution)[:10]))
            print(f"{what} {start} ... (too wide to draw; --json prints all)")
    return SOLVED if result else NO_SOLUTION if infeasible else LIMIT_REACHED
