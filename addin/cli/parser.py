"""The commands, their flags and their help."""

import argparse
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from twostage_core import __version__
from twostage_core.inputs import INPUTS, ROW_INPUTS

ALL_DONE, SOME_REFUSED, NOTHING_DONE = 0, 1, 2
EXAMPLE = "--mean 100 --sd 20 --lead1 1 --lead2 1 --hold1 5 --hold2 1 --target 95"
ONE_UNIT = "Give demand, lead times and holding costs in one unit of time, called a period: a day, a week or a month."


class UsageError(Exception):
    """The command line asks for something that cannot be done."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see: {self.prog} --help)")


def _lazily(module: str, function: str) -> Callable[[argparse.Namespace], int]:
    """Only the command that runs pays for its imports."""
    return lambda options: int(getattr(import_module(f"addin.cli.{module}"), function)(options))


def _add_inputs(parser: argparse.ArgumentParser, title: str) -> None:
    group = parser.add_argument_group(title, ONE_UNIT)
    for name in ROW_INPUTS:
        words = f"{INPUTS[name].heading}. {INPUTS[name].help}".replace("%", "%%")
        group.add_argument(f"--{name}", metavar="KIND" if name == "dist" else "N", help=words)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("if a file is not understood")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADING",
        help='which column holds an input, such as mean="Avg use"; mean= says that none does. May be repeated.',
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet that holds the SKUs")
    group.add_argument("--decimal", metavar="MARK", choices=[".", ",", "point", "comma"], help="point or comma")
    group.add_argument("--encoding", metavar="NAME", help="a text file's encoding, such as utf-8, cp1252 or cp949")
    group.add_argument(
        "--period",
        choices=["day", "week", "month"],
        help="the unit of time of the plan and the flags; a history's transactions are summed into it",
    )


def _add_history(parser: argparse.ArgumentParser, *, required: bool) -> None:
    group = parser.add_argument_group("demand history")
    group.add_argument(
        "--history",
        type=Path,
        metavar="FILE",
        required=required,
        help="past demand: a column for each period, or rows of SKU, date and quantity",
    )
    group.add_argument("--history-sheet", metavar="NAME", help="the sheet that holds the history")
    group.add_argument("--dates", choices=["dmy", "mdy", "ymd"], help="the order of day, month and year in dates")
    group.add_argument(
        "--last-period",
        choices=["keep", "drop"],
        help="whether the newest period is complete; judged from the data if left out",
    )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="twostage",
        description="How much a warehouse and its store should hold to meet a fill-rate target at the least cost.",
        epilog="Exit status: 0 all done; 1 results written, but some rows refused; 2 nothing done.",
    )
    parser.add_argument("--version", action="version", version=f"twostage {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str, example: str) -> argparse.ArgumentParser:
        epilog = f"Example: twostage {name} {example}" if example else None
        sub = commands.add_parser(name, help=summary, description=summary, epilog=epilog, allow_abbrev=False)
        sub.set_defaults(command=_lazily(module, name))
        return sub

    solve = command("solve", "one_sku", "Print one SKU's best levels, and its table of other choices.", EXAMPLE)
    _add_inputs(solve, "the SKU")
    solve.add_argument("--paper", action="store_true", help="also show what the paper's own steps give")

    template = command("template", "workbooks", "Write the live workbook.", "plan.xlsm --skus skus.csv")
    template.add_argument("out", type=Path, metavar="OUT", help="an .xlsm for Excel, or an .xlsx for Calc")
    template.add_argument("--skus", type=Path, metavar="LIST", help="a SKU list to load into the SKUs sheet")
    _add_inputs(template, "the SKU to start with; the paper's example by default")
    _add_reading(template)

    blanks = "values for columns that the list lacks, and for blank cells"
    list_help = "a SKU list: .csv, .tsv, .txt, .xlsx, .xlsm, .xlsb, .xls or .ods"
    plan = command("plan", "lists", "Plan every SKU of a list or a history.", "skus.csv -o plan.xlsx --target 95")
    plan.add_argument("list", type=Path, nargs="?", metavar="LIST", help=list_help)
    plan.add_argument("-o", "--output", required=True, metavar="OUT", help="an .xlsx or a .csv; - prints CSV")
    _add_history(plan, required=False)

    fill = command("fill", "workbooks", "Write one filled workbook for each SKU.", "skus.csv -o workbooks")
    fill.add_argument("list", type=Path, metavar="LIST", help=list_help)
    fill.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write into")
    fill.add_argument(
        "--template", type=Path, metavar="OWN.xlsx", help="your own workbook, with cells named ts_mean etc."
    )
    fill.add_argument(
        "--format", choices=["xlsm", "xlsx"], help="xlsm for Excel (the default on Windows), xlsx for Calc"
    )

    example = "--history sales.csv --lead1 1 --lead2 2 --hold1 2 --hold2 1 --target 95"
    backtest = command("backtest", "lists", "Replay the past: the fill rate promised, and the one delivered.", example)
    backtest.add_argument("list", type=Path, nargs="?", metavar="LIST", help=list_help)
    backtest.add_argument("-o", "--output", metavar="OUT", help="an .xlsx or a .csv with each SKU's figures")
    _add_history(backtest, required=True)

    for reader in (plan, fill, backtest):
        _add_inputs(reader, blanks)
        _add_reading(reader)

    install = command("install", "setup", "Install the add-in in Excel and Calc, for this user.", "")
    install.add_argument("--to", type=Path, metavar="DIR", help="only write twostage.xlam and twostage.oxt there")
    uninstall = command("uninstall", "setup", "Remove the add-in.", "")
    doctor = command("doctor", "setup", "Check each link from the spreadsheet to an answer.", "")
    for setup in (install, uninstall, doctor):
        setup.add_argument("--excel", action="store_true", help="Excel only")
        setup.add_argument("--calc", action="store_true", help="LibreOffice Calc only")
    return parser
