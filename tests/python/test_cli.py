"""The command line, with puzzle files as people save them."""

import io
import json
import os
import pprint
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import are_queens

from bimodal._cli import main

LINE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
ANSWER = "534678912672195348198342567859761423426853791713924856961537284287419635345286179"
ROWS = [LINE[k : k + 9] for k in range(0, 81, 9)]


@pytest.fixture
def run(tmp_path, capsys):
    def call(*arguments, text=None):
        if text is not None:
            path = tmp_path / "puzzle.txt"
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
            arguments = (*arguments, str(path))
        status = main(arguments)
        return status, *capsys.readouterr()

    return call


def solutions(output):
    return [json.loads(line)["solution"] for line in output.splitlines()]


def grid(separator="", blank=".", rows=ROWS, end="\n"):
    return "".join(separator.join(blank if c == "." else c for c in row) + end for row in rows)


def boxed(space):
    lines = [
        f"|{space}"
        + f"{space}|{space}".join(space.join(row[k : k + 3]) for k in (0, 3, 6))
        + f"{space}|"
        for row in ROWS
    ]
    rule = "+-------+-------+-------+"
    return "\n".join([rule, *lines[:3], rule, *lines[3:6], rule, *lines[6:], rule])


def printed(numbers):
    """The ways in which programs write out a square of numbers with 0 for a blank."""
    size, rows = len(numbers), numbers.tolist()
    with_none = [[v or None for v in row] for row in rows]
    frame, with_nan = pd.DataFrame(numbers), pd.DataFrame(with_none, dtype=float)
    named = pd.DataFrame(numbers, [f"r{k}" for k in range(size)], [f"c{k}" for k in range(size)])
    return [
        str(rows),
        f"# easy\npuzzle = {pprint.pformat(rows, width=40)}\n",
        str(with_none),
        str(tuple(map(tuple, rows))),
        str([list(row) for row in numbers]),
        "\n".join(map(str, rows)),
        json.dumps(with_none),
        json.dumps(rows, indent=2),
        json.dumps({"id": 7, "grid": rows, "size": size}, indent=1),
        json.dumps([[str(v or "") for v in row] for row in rows]),
        json.dumps([[str(v or "-") for v in row] for row in rows], separators=",:"),
        str(numbers),
        f"Out[3]:\n{numbers.astype(np.int8)!r}",
        str(numbers.astype(float)),
        repr(with_nan.to_numpy()),
        str(np.ma.masked_equal(numbers, 0)),
        np.array2string(numbers, max_line_width=12),
        frame.to_csv(),
        frame.to_csv(sep=";", index_label="row"),
        frame.to_csv(sep="\t", lineterminator="\r\n"),
        frame.to_csv(index=False),
        frame.to_csv(header=False),
        frame.to_string(),
        with_nan.to_csv(),
        with_nan.to_csv(na_rep="-"),
        with_nan.to_string(),
        named.to_csv(),
        frame.set_axis(list("ABCDEFGHIJKLMNOP"[:size]), axis=1).to_csv(),
    ]


NUMBERS = np.array([[int(c) for c in row.replace(".", "0")] for row in ROWS])
SAME_PUZZLE = [
    *printed(NUMBERS),
    pd.DataFrame(NUMBERS, range(1, 10), range(1, 10)).to_csv(),
    pd.DataFrame({"quizzes": [LINE.replace(".", "0")], "solutions": [ANSWER]}).to_csv(),
    pd.DataFrame(NUMBERS, np.arange(9.0), np.arange(9.0)).to_csv(),
    json.dumps(ROWS),
    str(NUMBERS.ravel().tolist()),
    LINE.replace(".", "-"),
    boxed(" ").replace(".", "-"),
    boxed("").replace(".", "-"),
    "--- Sudoku ---\nNo. 5 - easy\n2024-03-01\n" + grid(" ", "-") + "-" * 9,
    grid(" ", "\u2013"),
    "[Puzzle]\n" + grid(),
    LINE,
    LINE.replace(".", "0") + "  # from a newspaper\n",
    "quizzes,solutions\n" + LINE.replace(".", "0") + "," + ANSWER,
    " ".join(LINE),
    ",".join(LINE).replace(".", ""),
    *(grid(s, b) for s in ["", " ", "\t", ",", ";", ", "] for b in ["0", ".", "_", "*", "-1", "-"]),
    *(grid(separator, "") for separator in ["\t", ",", ";"]),
    grid(",", "", end=",\n") + ",,,,,,,,,\n",
    "Sunday puzzle,,,,,,,,\n,,,,,,,,\n" + grid(",", ""),
    "".join('"' + '","'.join(row).replace(".", "") + '"\n' for row in ROWS),
    "".join("|" + "|".join(row).replace(".", " ") + "|\n" for row in ROWS),
    "".join(f"{row[:3]} {row[3:6]} {row[6:]}\n" for row in ROWS).replace(".", "0"),
    boxed(" "),
    boxed(""),
    "9x9\n" + grid("", "x"),
    grid(",", "X"),
    "\n".join(" ".join(f"{int(c):.18e}" for c in row.replace(".", "0")) for row in ROWS),
    f"```csv\n{grid(',')}```\n",
    grid(",").replace("5", "\uff15"),
    boxed(" ").replace("|", "│").replace("-", "─").replace("+", "┼"),
    *(
        f"{title}\n{grid()}"
        for title in [
            "Grid 01",
            "# hard",
            "Sudoku",
            "Puzzle no. 12: easy",
            "9",
            "2024-03-01",
            "DIFFICULT",
        ]
    ),
    "\n\n" + grid(end="\n\n"),
    grid(end="  \r\n"),
    grid(end="\r"),
    *(
        ("Énigme\n" + grid(end="\r\n")).encode(code)
        for code in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    ),
]


@pytest.mark.parametrize("text", SAME_PUZZLE)
def test_any_spelling_gives_the_same_answer(run, text):
    status, output, errors = run("sudoku", "--json", text=text)
    assert (status, errors) == (0, "")
    assert ["".join(map(str, np.ravel(s))) for s in solutions(output)] == [ANSWER]


@pytest.mark.parametrize("size", [3, 4, 8, 12])
def test_a_printed_latin_square_is_the_plain_one(run, size):
    random = np.random.default_rng(size)
    full = (random.permutation(size)[:, None] + random.permutation(size)) % size + 1
    givens = np.where(np.eye(size, dtype=bool), 0, full)
    for text in printed(givens):
        status, output, errors = run("latin", "--json", text=text)
        assert (status, errors, solutions(output)) == (0, "", [full.tolist()]), text


@pytest.mark.parametrize("separator", ["", " ", ","])
def test_a_line_of_dashes_may_be_an_empty_row(run, separator):
    for command, rows in [
        ("sudoku", [*ROWS[:4], "." * 9, *ROWS[5:]]),
        ("sudoku", ["...."] * 4),
        ("latin", ["123", "...", "..."]),
        ("latin", ["AB..", "....", ".DA.", "...."]),
    ]:
        dotted, dashed = (
            run(command, "--json", text=grid(separator, blank, rows))[1] for blank in ".-"
        )
        assert solutions(dashed) == solutions(dotted) != []


def test_several_puzzles_in_lists_tables_and_dashes(run):
    for text in [
        str(np.array([NUMBERS] * 9)),
        f"{NUMBERS.tolist()}\n{LINE}\n" * 4 + LINE,
        pd.DataFrame(NUMBERS).to_csv() * 9,
        (grid("", "-") + "-" * 9 + "\n\n") * 9,
    ]:
        answers = solutions(run("sudoku", "--json", text=text)[1])
        assert ["".join(map(str, np.ravel(s))) for s in answers] == [ANSWER] * 9


def test_a_first_row_and_column_in_order_are_givens_or_ambiguous(run):
    square = [[[3, 1, 2], [1, 2, 3], [2, 3, 1]]]
    for text in [",1,2\n1,,\n2,,", ",1,2\n1,,3\n2,,", ".,1,2\n1,2,\n2,,"]:
        assert solutions(run("latin", "--json", text=text)[1]) == square
    assert "labels or givens" in run("latin", text=",1,2\n1,2,\n2,,")[2]


def pattern(box):
    r, c = np.indices((box * box,) * 2)
    return (box * (r % box) + r // box + c) % (box * box)


@pytest.mark.parametrize(
    ("symbols", "lowest", "separator"),
    [
        ("0123456789ABCDEF", 0, ""),
        ("123456789abcdefg", 1, " "),
        ("ABCDEFGHIJKLMNOP", 1, ""),
        ("aBcDeFgHiJkLmNoP", 1, ","),
        ([str(k) for k in range(1, 17)], 1, " "),
    ],
)
def test_sixteen_by_sixteen(run, symbols, lowest, separator):
    full = pattern(4)
    rows = [
        ["." if r and r == c else symbols[v] for c, v in enumerate(row)]
        for r, row in enumerate(full)
    ]
    for text in (grid(separator, rows=rows), grid(separator, rows=[np.ravel(rows)])):
        assert solutions(run("sudoku", "--json", text="Hexadoku\n" + text)[1]) == [
            (full + lowest).tolist()
        ]


@pytest.mark.parametrize("box", [2, 5, 8])
def test_other_sizes_and_reading_the_board_back(run, box):
    full = pattern(box) + 1
    givens = np.where(np.random.default_rng(0).random(full.shape) < 0.3, 0, full)
    status, board, _ = run("sudoku", text=grid(" ", rows=givens.astype(str)))
    (solution,) = np.array(solutions(run("sudoku", "--json", text=board)[1]))
    boxes = solution.reshape(box, box, box, box).swapaxes(1, 2).reshape(full.shape)
    assert status == 0
    assert (solution == givens)[givens > 0].all()
    assert all(set(unit) == set(full[0]) for unit in [*solution, *solution.T, *boxes])


def test_many_puzzles_and_standard_input(run, monkeypatch):
    text = f"Grid 1\n{grid()}{grid()}\n{LINE}\n1..4..1..1..4..1\n1..4..1..1..4..1\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert [len(s) for s in solutions(run("sudoku", "--json", "-")[1])] == [9, 9, 9, 4, 4]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (grid(rows=[*ROWS[:4], ROWS[4][:8], *ROWS[5:]]), "line 5: 8 cells, where a row has 9"),
        (grid(rows=[ROWS[0][:8], *ROWS[1:]]), "line 1: 8 cells"),
        (grid(rows=ROWS[:8]), "line 8: the file ends after 8 of the 9 rows"),
        (LINE[:80], "line 1: 80 cells"),
        (f"{LINE}\n{LINE[:79]}\n{LINE}", "line 2: 79 cells"),
        (grid(" ").replace("9 8", "9 12"), "line 3: 12 is out of range"),
        (grid().replace("98", "9x"), "line 3: x is out of range"),
        (grid().replace("98", "9?"), "line 3: '?' is not"),
        (grid().replace("98.", "980"), "line 3: is 0 a blank or a symbol?"),
        ("", "no puzzle"),
        (grid(" ", "-", ROWS[:8]), "line 8: the file ends after 8 of the 9 rows"),
        (grid(rows=ROWS[:8]) + "-" * 9, "line 8: the file ends after 8 of the 9 rows"),
        ((grid("", "-") + "-" * 9 + "\n") * 9, "line 10: are these dashes an empty row"),
        (str(NUMBERS).replace("9 8", "9"), "line 3: 8 cells, where a row has 9"),
        (str(NUMBERS.tolist()).replace("9, 8", "9, 8.5"), "line 1: '8.5' is not"),
        (str(NUMBERS)[:-5], "brackets do not match"),
        (str(np.zeros((36, 36), int)), "line 1: NumPy left cells out"),
        ("1,2,3,4,5,6,7,8,9\n" + grid(","), "if line 1 is a header"),
        (b"PK\3\4\0\0\0\10\0" * 9, "not a text file"),
        ("1 " * 5000, "limit"),
    ],
)
def test_a_wrong_file_is_named_with_its_line(run, text, words):
    status, output, errors = run("sudoku", text=text)
    assert (status, output) == (2, "")
    assert words in errors


def test_equal_givens_are_no_solution(run):
    status, output, _ = run("sudoku", text=LINE.replace("53..7", "53..5"))
    assert status == 1
    assert "5 is given twice in one row, at row 1 column 1 and row 1 column 5" in output


def test_latin_squares(run):
    (square,) = np.array(solutions(run("latin", "7", "--json")[1]))
    assert all(set(line) == set(range(1, 8)) for line in [*square, *square.T])
    assert solutions(run("latin", "--json", text="order 3\n0 -1 -1\n-1 2 -1\n-1 -1 -1")[1]) == [
        [[0, 1, 2], [1, 2, 0], [2, 0, 1]]
    ]
    assert run("latin", text="A..\n.C.\n...")[1].startswith("A B C\nB C A\nC A B\n")
    assert run("latin", text="1 .\n. 2")[0] == 1
    assert "ambiguous" in run("latin", text="0 1\n1 0")[2]
    assert solutions(run("latin", "--json", "--zero", "blank", text="0 1\n1 0")[1]) == [
        [[2, 1], [1, 2]]
    ]


def test_queens(run):
    assert run("queens", "6")[1].count("Q ") + run("queens", "6")[1].count("Q\n") == 6
    assert "too wide" in run("queens", "1000")[1]
    record = json.loads(run("queens", "50", "--json", "--algorithm", "tuned", "--workers", "2")[1])
    assert (record["status"], record["stats"]["solutions"]) == ("FEASIBLE", 1)
    assert are_queens(record["solution"])
    assert run("queens", "3")[0] == 1
    assert run("queens", "3000", "--time-limit", "0")[0] == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("queens 100000000", "limit is 50000"),
        ("latin 9999", "limit is 500"),
        ("queens 0", "whole number"),
        ("queens 8 --time-limit -1", "time_limit"),
        ("sudoku missing.txt", "cannot read missing.txt"),
    ],
)
def test_bad_arguments(run, arguments, words):
    status, _, errors = run(*arguments.split())
    assert status == 2
    assert words in errors


def test_a_terminal_shows_progress_on_a_long_run():
    ours, theirs = os.openpty()
    command = [
        sys.executable,
        "-m",
        "bimodal",
        "latin",
        "300",
        "--algorithm",
        "classic",
        "--time-limit",
        "1.5",
    ]
    assert subprocess.run(command, stdout=theirs, stderr=theirs, check=False).returncode == 3
    assert b" s  nodes " in os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
