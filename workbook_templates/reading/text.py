"""Delimited text: .csv, .tsv and .txt."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from workbook_templates.errors import FileError
from workbook_templates.reading.encoding import decode
from workbook_templates.reading.source import HEADER_ROWS, LARGEST_TEXT, LONGEST_CELL, Grid, Score, best_row, check_size

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_CHUNK = 4 << 20


def _check_before_reading(path: Path) -> None:
    if path.stat().st_size > LARGEST_TEXT:
        raise FileError(f"{path.name} is larger than {LARGEST_TEXT >> 20} MB: split it")
    feeds = returns = cells = 0
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
                raise FileError(f"{path.name} has a line of more than {_CHUNK >> 20} MB: it is not a list")
            feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
            cells += max(chunk.count(separator) for separator in (b",", b";", b"\t", b"|"))
            check_size(path, rows=max(feeds, returns), cells=cells)


def _records(lines: list[str], separator: str) -> Iterator[list[str]]:
    """As `csv` reads them, except that a quote which never closes does not swallow the rows after it."""
    source, done = iter(lines), 0
    while done < len(lines):
        reader, start = csv.reader(source, delimiter=separator, skipinitialspace=True), done
        try:
            for record in reader:
                end = start + reader.line_num
                if end > done + 1 and _swallowed(lines[done:end], lines[max(done - 1, 0)], separator):
                    break
                done = end
                yield record
        except csv.Error:
            pass  # the field outgrew the reader's limit
        if done < len(lines):
            yield lines[done].rstrip("\r\n").split(separator)
            done += 1
            source = map(lines.__getitem__, range(done, len(lines)))


def _swallowed(lines: list[str], neighbour: str, separator: str) -> bool:
    """Whether these lines are rows of their own, rather than one row with a line break in a cell."""
    enough = max(len(next(csv.reader([neighbour[:LONGEST_CELL]], delimiter=separator), [])) - 1, 1)
    return all(line.count(separator) >= enough for line in lines[:2])


def _choose_separator(lines: list[str], score: Score) -> str:
    def merit(separator: str) -> tuple[int, int]:
        rows = list(islice(_records(lines[: 2 * HEADER_ROWS], separator), HEADER_ROWS))
        points, header = best_row(rows, score)
        return points, len(rows[header]) if separator != " " else 0

    best = max(list(SEPARATORS)[:-1], key=merit)
    return " " if merit(best)[0] < 2 <= merit(" ")[0] and merit(best)[1] < 2 else best


def read_text(path: Path, encoding: str | None, score: Score) -> Grid:
    _check_before_reading(path)
    text, label = decode(path.read_bytes(), path.name, encoding)
    text = text.rstrip("\x1a\0")
    if not text.strip():
        raise FileError(f"{path.name} is empty: export the list again")
    if "\0" in text:
        raise FileError(f"{path.name} is damaged, or is not text: export the list again as CSV or .xlsx")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise FileError(f"{path.name} is a web page or XML: open it in Excel or Calc, and save it as .xlsx")
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="").readlines()
    del text
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?[,;\s]*', lines[0], re.IGNORECASE):
        lines[0] = "\n"
    separator = declared[1] if declared else _choose_separator(lines, score)
    if max(map(len, lines)) > LONGEST_CELL:
        check_size(path, columns=max(line.count(separator) for line in lines))
    rows: list[list[object]] = list(_records(lines, separator))  # type: ignore[arg-type]
    if len(rows) < len(lines) or max(map(len, lines)) > LONGEST_CELL:
        check_size(path, cell=max(len(str(cell)) for row in rows for cell in row))
    check_size(path, len(rows), max(map(len, rows)))
    guessed = "" if encoding or label.startswith("UTF") else " unless --encoding says otherwise"
    return Grid("", rows, f"{label}{guessed}, separated by {SEPARATORS[separator]}", separator)
