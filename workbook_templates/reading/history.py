"""A demand history: wide (a column for each period), or tall (rows of SKU, date and quantity)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from twostage_core.arrays import Array
from twostage_core.inputs import INPUTS
from workbook_templates.errors import FileError
from workbook_templates.numbers import NumberStyle
from workbook_templates.reading.columns import LIST_SPELLINGS, SKU_SPELLINGS, Vocabulary, parse_heading, quoted
from workbook_templates.reading.periods import any_period, label_shape, parse_periods
from workbook_templates.reading.source import ReadOptions, Row, best_row, check_size
from workbook_templates.reading.table import Table, read_grid, table_in, uncollected
from workbook_templates.reading.timeline import Timeline, complete_periods, timeline_of
from workbook_templates.values import Problem, is_blank, read_numbers

SPELLINGS = {
    "sku": SKU_SPELLINGS,
    "date": "date, period, month, week, day, year month, year week, week number, week start, week starting, "
    "week ending, week commencing, order date, invoice date, posting date, sales date, sale date, ship date, "
    "transaction date, document date, delivery date, timestamp, date time, ds, datum, 날짜, 일자, 기간, 판매일",
    "quantity": "quantity, demand, sales, units, sold, quantity sold, order quantity, ordered, quantity shipped, "
    "shipped, usage, consumption, issued, volume, menge, 수량, 판매수량, 판매량, 수요",
}
_INPUT_HEADINGS = Vocabulary(LIST_SPELLINGS, {})


@dataclass
class History:
    items: Table  # one row for each item, with the file's columns other than periods and quantities
    demand: Array  # items by periods, oldest first; NaN for no record
    timeline: Timeline
    layout: str
    problems: dict[int, list[Problem]] = field(default_factory=dict)

    @property
    def skus(self) -> list[str]:
        return [str(sku) for sku in self.items.columns[0]]


def _period_columns(row: Row) -> list[int]:
    """The cells of a row that head periods: dates, or labels that count up or down."""
    parsed = {index: period for index, cell in enumerate(row) if not is_blank(cell) and (period := any_period(cell))}
    dated = [index for index, period in parsed.items() if period.dated]
    shapes = {index: label_shape(row[index]) for index, period in parsed.items() if not period.dated}
    if len(dated) >= max(2, len(shapes)):
        return dated
    common = Counter(shapes.values()).most_common(1)
    numbered = [index for index, shape in shapes.items() if shape == common[0][0]]
    steps = np.diff([parsed[index].number for index in numbered])
    counting = steps.size >= 2 and max((steps == 1).mean(), (steps == -1).mean()) >= 0.75
    return numbered if counting and not _INPUT_HEADINGS.score([row[index] for index in numbered]) > 1 else []


def _quantities(table: Table, column: int, style: NumberStyle) -> tuple[Array, dict[int, Problem]]:
    cells = table.columns[column]
    # Accounting formats show a zero as a dash.
    cells = [0.0 if cell in ("-", "–") else cell for cell in cells] if {"-", "–"} & set(cells) else cells
    values, problems = read_numbers("history", cells, style)
    for row in np.flatnonzero(np.abs(values) > INPUTS["history"].high).tolist():
        values[row], problems[row] = np.nan, Problem("history", "history is too large to be a quantity: correct it")
    return values, {
        row: _at(table, row, column, problem.message.replace("history", "a quantity", 1))
        for row, problem in problems.items()
    }


def _at(table: Table, row: int, column: int, message: str) -> Problem:
    return Problem("history", message, place=table.place(row, column), found=table.text(table.columns[column][row]))


def _items(table: Table, skus: Sequence[str], rows: Sequence[int], columns: Sequence[int]) -> Table:
    cells: list[Sequence[object]] = [list(skus), *([table.columns[column][row] for row in rows] for column in columns)]
    header = ["sku", *(table.header[column] for column in columns)]
    return Table(table.path, table.grid, header, cells, [table.row_numbers[row] for row in rows], notices=table.notices)


def _read_wide(table: Table, columns: list[int], sku: int | None, options: ReadOptions) -> History:
    name, headings = table.path.name, [table.header[column] for column in columns]
    parsed = parse_periods(headings, options.dates, name)
    if None in parsed:
        raise FileError(
            f'in {name}, the heading "{headings[parsed.index(None)]}" is no date: correct it, or add --dates'
        )
    others = [column for column in range(len(table.header)) if column not in columns]
    between = [
        table.headings[column] for column in others if columns[0] < column < columns[-1] and table.headings[column]
    ]
    if between:
        table.notices.append(f"Not taken as periods, though among them: {quoted(between)}.")
    sku = others[0] if sku is None and others and others[0] < columns[0] else sku
    style = table.number_style(options, columns, [] if sku is None else [sku])

    def read() -> tuple[list[str], Array, list[dict[int, Problem]]]:
        values, problems = zip(*(_quantities(table, column, style) for column in columns), strict=True)
        return table.names(sku), np.column_stack(values), list(problems)

    skus, cells, problems = read()
    if totals := table.totals(skus, np.nansum(cells, axis=1), np.zeros(len(skus), dtype=bool)):
        table.without(totals, "totals")
        skus, cells, problems = read()
    # Columns that are ready for periods to come.
    used = np.flatnonzero(~np.isnan(cells).all(axis=0)).tolist()
    if not used:
        raise FileError(f"{name} has no quantities under its periods: export the history again")
    if np.isnan(cells[:, used]).any() and not (cells == 0).any() and _has_inner_blanks(cells[:, used]):
        table.notices.append("The file has blanks and no zeros, so a blank is taken as no demand.")
        cells = np.where(
            [[is_blank(table.columns[column][row]) for column in columns] for row in range(len(skus))], 0, cells
        )
    timeline = timeline_of(
        [period for i in used if (period := parsed[i])], [headings[i] for i in used], options.period, name, wide=True
    )
    if len(set(timeline.places.tolist())) < len(used) and not timeline.daily:
        twice = Counter(timeline.places.tolist()).most_common(1)[0][0]
        raise FileError(f"{name} has more than one column for {timeline.labels[twice]}: keep one")
    check_size(table.path, cells=len(skus) * len(timeline.labels))
    demand = np.full((len(skus), len(timeline.labels)), np.nan)
    for place, values in zip(timeline.places, cells[:, used].T, strict=True):
        demand[:, place] = np.where(np.isnan(values), demand[:, place], np.nan_to_num(demand[:, place]) + values)
    if missing := sorted(set(range(len(timeline.labels))) - set(timeline.places.tolist())):
        demand[:, missing] = 0.0 if timeline.daily else np.nan
        taken = "taken as no demand" if timeline.daily else "left out"
        table.notices.append(
            f"{len(missing)} periods, from {timeline.labels[missing[0]]} on, have no data and are {taken}."
        )
    items = _items(table, skus, range(len(skus)), [column for column in others if column != sku])
    items.overlong = table.overlong
    history = History(
        items, demand, timeline, f'a column for each period, sku = "{"" if sku is None else table.headings[sku]}"'
    )
    for row, problem in (item for found in problems for item in found.items()):
        history.problems.setdefault(row, []).append(problem)
    return history


def _has_inner_blanks(cells: Array) -> bool:
    """Blanks between sales, as a pivot table leaves them, and not only before a launch or after an end."""
    known = ~np.isnan(cells)
    inside = (known.cumsum(axis=1) > 0) & (known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    return bool((inside & ~known).sum() > 0.02 * inside.sum())


def _read_tall(table: Table, places: dict[str, int], options: ReadOptions) -> History:
    name, sku, date, quantity = table.path.name, places.get("sku"), places["date"], places["quantity"]
    style = table.number_style(options, [quantity], [date, *([] if sku is None else [sku])])
    unit = parse_heading(table.headings[date])
    weeks = "week" in (unit.unit, *unit.words)

    def read() -> tuple[list[str], Array, dict[int, Problem]]:
        skus = [table.path.stem] * len(table.row_numbers) if sku is None else table.identifiers(sku)
        return skus, *_quantities(table, quantity, style)

    skus, values, problems = read()
    parsed = parse_periods(table.columns[date], options.dates, name, weeks=weeks)
    undated = np.array([period is None for period in parsed])
    labels = [
        f"{skus[row]} {table.columns[date][row]}".strip() if undated[row] else "dated" for row in range(len(skus))
    ]
    if totals := table.totals(labels, values, ~undated):
        parsed = np.delete(np.array([*parsed, ...], dtype=object)[:-1], totals).tolist()
        table.without(totals, "totals")
        skus, values, problems = read()
    for row, period in enumerate(parsed):
        if period is None:
            problems[row] = _at(
                table, row, date, "a date cannot be read, so its row is left out: write it as 2025-01-31"
            )
    for row in table.overlong:
        problems[row] = _at(table, row, quantity, "a row has more cells than headings, so it is left out: correct it")
    rows = [row for row in range(len(skus)) if row not in problems]
    if 2 * len(rows) <= len(skus):
        number, first = table.row_numbers[min(problems)], problems[min(problems)]
        raise FileError(f'most rows of {name} cannot be read; in row {number} ("{first.found}"), {first.message}')
    found, shown = [period for row in rows if (period := parsed[row])], [table.columns[date][row] for row in rows]
    timeline = timeline_of(found, shown, options.period, name, wide=False)

    first_rows: dict[str, int] = {}
    firsts, item = np.unique(
        [first_rows.setdefault(each.strip(), row) for row, each in enumerate(skus)], return_inverse=True
    )
    length = len(timeline.labels)
    check_size(table.path, cells=firsts.size * length)
    cell = item[rows] * length + timeline.places
    if timeline.daily and not options.period and np.unique(cell).size < max(cell.size, firsts.size * length / 2):
        raise FileError(
            f"{name} holds single transactions: add --period day, week or month, the unit of your lead times"
        )
    demand = np.bincount(cell, np.nan_to_num(values[rows]), firsts.size * length).reshape(-1, length).astype(float)
    table.notices.append("A period with no row counts as no demand.")
    fixed = [
        column
        for column, cells in enumerate(table.columns)
        if column not in places.values()
        and all(cell == cells[first] for cell, first in zip(cells, firsts[item].tolist(), strict=True))
    ]
    items = _items(table, [skus[row].strip() for row in firsts], firsts.tolist(), fixed)
    history = History(
        items, demand, timeline, ", ".join(f'{key} = "{table.headings[at]}"' for key, at in places.items())
    )
    for row, problem in sorted(problems.items()):
        history.problems.setdefault(int(item[row]), []).append(problem)
    return history


@uncollected()
def read_history(path: Path, options: ReadOptions, *, with_list: bool) -> History:
    """With a list beside it, --sheet and --column sku are the list's, unless the history has them too."""
    options = replace(options, sheet=options.history_sheet or (None if with_list else options.sheet))
    chosen = {name: heading for name, heading in options.columns.items() if name != "sku" or not with_list}
    vocabulary = Vocabulary(SPELLINGS, chosen)

    def score(row: Row) -> int:
        points = vocabulary.score(row)
        return points + 2 * bool(_period_columns(row)) if points < 3 else points

    grid = read_grid(path, options, score, "--history-sheet")
    points, header_row = best_row(grid.rows, score)
    if not points:
        raise FileError(
            f"{path.name} has no headings that show a history: give it a column for each period, headed by its date, "
            "or the columns sku, date and quantity"
        )
    table = table_in(path, grid, header_row)
    if not table.row_numbers:
        raise FileError(f"{path.name} has headings but no rows under them: export the history again")
    if options.columns.get("sku", "").casefold() in filter(None, map(str.casefold, table.headings)):
        vocabulary = Vocabulary(SPELLINGS, options.columns)
    columns = [] if "date" in chosen else _period_columns(table.header)
    if columns:
        only_sku = Vocabulary({"sku": SKU_SPELLINGS}, vocabulary.chosen)
        history = _read_wide(table, columns, only_sku.match(table.headings, path.name).get("sku"), options)
    else:
        places = vocabulary.match(table.headings, path.name)
        rest = [index for index, heading in enumerate(table.headings) if heading and index not in places.values()]
        for name in ("date", "quantity", *(["sku"] if rest and "sku" not in vocabulary.chosen else [])):
            if name not in places:
                raise FileError(
                    f'{path.name} has no column for {name}: name it with --column {name}="HEADING". '
                    f"Its headings are {quoted(table.headings)}"
                )
        history = _read_tall(table, places, options)
    kept = complete_periods(history.timeline, history.demand, options.last_period)
    history.demand, history.timeline.labels = history.demand[:, kept], history.timeline.labels[kept]
    return history
