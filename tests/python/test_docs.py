"""The examples in the docs and in examples/ run, and print what they are shown to print."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from support import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
matplotlib.use("agg")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pages_with("pycon")
def test_python_sessions(page):
    session = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "", "", 0)
    outcome = doctest.DocTestRunner().run(session)
    assert outcome.attempted
    assert not outcome.failed


@pages_with("python")
def test_python_programs_print_their_comments(page, capsys):
    for program in blocks(page, "python"):
        exec(program, {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*# (.*)", program)


@pages_with("console")
def test_shell_sessions(page):
    for session in blocks(page, "console"):
        if "minizinc" in session and not shutil.which("minizinc") and "CI" not in os.environ:
            pytest.skip("MiniZinc is not installed")
        script = "\n".join(re.findall(r"^\$ (.*)", session, re.M))
        done = subprocess.run(["sh", "-c", script], capture_output=True, text=True, check=False)
        shown = re.sub(r"^\$ .*\n", "", session, flags=re.M)
        assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), done


@pages_with("py")
def test_a_guide_shows_its_example_which_draws_a_picture(page, capsys, tmp_path):
    example = ROOT / "examples" / f"{page.stem}.py"
    assert all(block in example.read_text() for block in blocks(page, "py"))
    runpy.run_path(str(example), run_name="__main__")
    assert re.match("OPTIMAL|FEASIBLE", capsys.readouterr().out.splitlines()[-1])
    assert (tmp_path / f"{page.stem}.png").read_bytes().startswith(b"\x89PNG")


def test_the_roster_spreadsheet_keeps_names_as_text(tmp_path):
    example = runpy.run_path(str(ROOT / "examples/rostering.py"))
    names = ["=1+1", "+44", "-x", "@home", "'t Hart", "NA", "007"]
    roster = pd.DataFrame([[0, 3]] * len(names), names, pd.date_range("2030-01-07", periods=2))
    example["write"](roster, path := tmp_path / "roster.csv")
    assert not re.search(r"^[=+@-]", path.read_text(), re.M)
    back = example["read"](path)
    assert (back.index.tolist(), back.to_numpy().tolist()) == (names, [[0, 3]] * len(names))


@pages_with("cpp")
def test_cpp_programs_are_the_one_that_ctest_builds(page):
    assert blocks(page, "cpp") == [(ROOT / "examples/cpp/queens.cpp").read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("costas", "444 arrays"),
        ("exams", r"\w+: \d+ slots"),
        ("golomb", r"OPTIMAL: length 34, marks \[0, 1, 4, 9, 15, 22, 32, 34\]"),
        ("langford", "300 sequences, mirror images included"),
        ("magic_square", "each line sums to 65"),
        ("roster", r"\w+: \d+ wishes granted"),
        ("salesman", r"OPTIMAL: length \d+, tour \[0(, \d+){11}, 0\]"),
    ],
)
def test_examples(name, ending, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert re.fullmatch(ending, capsys.readouterr().out.splitlines()[-1])
