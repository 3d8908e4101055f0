"""From flags to checked inputs."""

from argparse import Namespace

from addin.cli.parser import UsageError
from twostage_core.inputs import ROW_INPUTS
from workbook_templates.reading.columns import LIST_SPELLINGS
from workbook_templates.reading.source import ReadOptions
from workbook_templates.values import read_input, screen


def checked_inputs(cells: dict[str, object]) -> dict[str, float | str]:
    screened = screen({name: read_input(name, [cell]) for name, cell in cells.items()}, 1)
    for problems in screened.problems.values():
        raise UsageError(f"--{problems[0].message}")
    return {name: column.item() for name, column in screened.columns.items()}


def given_inputs(options: Namespace) -> dict[str, float | str]:
    """The inputs that have a flag, each checked alone."""
    given = {name: text for name in ROW_INPUTS if (text := getattr(options, name)) is not None}
    return {name: checked_inputs({name: text})[name] for name, text in given.items()}


_READING = ("sheet", "decimal", "encoding", "period", "dates", "last_period", "history_sheet")


def read_options(options: Namespace) -> ReadOptions:
    columns = {}
    names = (*LIST_SPELLINGS, "date", "year", "quantity")
    for choice in options.column:
        name, equals, heading = (part.strip() for part in choice.partition("="))
        if not equals or name.lower() not in names:
            raise UsageError(f'--column is "{choice}": write NAME=HEADING, with a NAME from {", ".join(names)}')
        columns[name.lower()] = heading.strip('"')
    given = {name: getattr(options, name, None) for name in _READING}
    given["decimal"] = {"point": ".", "comma": ","}.get(options.decimal, options.decimal)
    return ReadOptions(columns, **given)


def reading_settings(options: Namespace) -> list[str]:
    """The flags that changed how files were read, for the record."""
    named = [f"--{name.replace('_', '-')} {value}" for name in _READING if (value := getattr(options, name, None))]
    return [*(f"--column {choice}" for choice in options.column), *named]
