"""What the ribbon's buttons run. Each answers with one row: an exit status, and what to tell the user."""

import io
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from addin import cli
from addin.cells import FUNCTIONS
from addin.excel.xlwings_api import expose
from workbook_templates.book import new_book
from workbook_templates.errors import FileError
from workbook_templates.template.help_sheet import write_help

LONGEST_MESSAGE = 1000  # what a message box shows


def _command(*arguments: str) -> list[list[float | str]]:
    said = io.StringIO()
    with redirect_stdout(said), redirect_stderr(said):
        status = cli.run(arguments)
    text = said.getvalue().strip()
    if len(text) > LONGEST_MESSAGE:
        text = f"{text[: LONGEST_MESSAGE // 2]}\n...\n{text[5 - LONGEST_MESSAGE // 2 :]}"
    return [[float(status), text]]


def _help(path: str) -> list[list[float | str]]:
    try:
        with new_book(Path(path), "twostage help") as book:
            write_help(book, book.add_sheet("Help"), FUNCTIONS)
    except FileError as error:
        return [[2.0, str(error)]]
    return [[0.0, ""]]


NewTemplate = expose("NewTemplate", ["out"], lambda out: _command("template", out))
ExportResults = expose("ExportResults", ["copy", "out"], lambda copy, out: _command("plan", copy, "-o", out))
FillTemplates = expose("FillTemplates", ["copy", "out"], lambda copy, out: _command("fill", copy, "-o", out))
WriteHelp = expose("WriteHelp", ["out"], _help)
