"""The commands' answers, help and errors."""

import re

import pytest

from addin.cli.parser import EXAMPLE
from tests.templates.helpers import LISTS, refusal, twostage

SKU = EXAMPLE.split()


def line_of(capsys_out, label):
    return re.search(rf"^{label} +(.*)$", capsys_out, re.MULTILINE)[1].split()


def test_solve(capsys):
    assert twostage("solve", *SKU, "--current1", 222.26, "--current2", 108.68) == 0
    said = capsys.readouterr().out
    assert line_of(said, "Warehouse: order up to") == ["108.74", "108.68"]
    assert line_of(said, "Fill rate") == ["95.000%", "94.997%"]
    assert re.findall(r"([\d,.]+)\*", said) == ["29.04", "127.52", "239.18", "456.31", "2,160.11"]


def test_solve_beside_the_papers_steps(capsys):
    assert (
        twostage("solve", *SKU, "--sd", 30, "--lead1", 2, "--lead2", 26, "--hold1", 10, "--target", "90%", "--paper")
        == 0
    )
    assert line_of(capsys.readouterr().out, "Fill rate") == ["90.000%", "87.701%"]


def test_solve_says_what_auto_chose_and_needs_no_sd_for_poisson(capsys):
    assert twostage("solve", *SKU, "--sd", 150, "--dist", "auto") == 0
    assert "Kind of demand: gamma" in capsys.readouterr().out
    assert twostage("solve", "--mean", 2, "--dist", "poisson", *SKU[4:], "--lead2", 3, "--hold1", 4) == 0
    assert line_of(capsys.readouterr().out, "Echelon level S2") == ["17.00"]


@pytest.mark.parametrize("command", ["solve", "template", "plan", "fill", "backtest", "install", "uninstall", "doctor"])
def test_help(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        twostage(command, "--help")
    assert f"usage: twostage {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "required: COMMAND"),
        (["solve", "--mean", 1], "missing --sd, --lead1"),
        (["solve", *SKU, "--sd", "-1"], "--sd is negative"),
        (["solve", *SKU, "--sd", ""], "--sd is missing"),
        (["solve", *SKU, "--mean", "lots"], "--mean is not a number"),
        (["solve", *SKU, "--target", 100], "no finite stock"),
        (["solve", *SKU, "--dist", "negbin", "--sd", 2], "negbin needs"),
        (["solve", *SKU, "--dist", "gamma", "--paper"], "normal demand only"),
        (["solve", *SKU, "--current1", 5], "missing --current2"),
        (["solve", *SKU, "--colour", "red"], "unrecognized"),
        (["template", "t.csv"], "must end in .xlsm"),
        (["template", "nowhere/t.xlsx"], "does not exist"),
        (["template", "t.xlsx", "--hold2", 0], "--hold2 is 0"),
        (["plan", "-o", "-"], "give a SKU list"),
        (["plan", "gone.csv", "-o", "-"], "does not exist"),
        (["plan", ".", "-o", "-"], "is not a file"),
        (["plan", LISTS / "clean.csv", "-o", "out.pdf"], "must end in .xlsx or .csv"),
        (["plan", LISTS / "clean.csv", "-o", "-", "--column", "average"], "NAME=HEADING"),
        (["plan", LISTS / "clean.csv", "-o", "-", "--column", "mean=Use"], 'no column "Use"'),
        (["fill", LISTS / "clean.csv", "-o", LISTS / "clean.csv"], "needs a folder"),
        (["fill", LISTS / "clean.csv", "-o", "each", "--template", "gone.xlsx"], "gone.xlsx"),
    ],
)
def test_one_line_errors(capsys, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal(capsys, *arguments)
    assert not list(tmp_path.iterdir())
