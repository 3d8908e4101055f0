"""From flags to checked inputs."""

from argparse import Namespace
from collections.abc import Iterable

from addin.cli.parser import UsageError
from twostage_core.inputs import CURRENT_LEVELS, SKU_INPUTS
from workbook_templates.values import read_input, screen


def checked_inputs(cells: dict[str, object]) -> dict[str, float | str]:
    screened = screen({name: read_input(name, [cell]) for name, cell in cells.items()}, 1)
    for problems in screened.problems.values():
        raise UsageError(f"--{problems[0].message}")
    return {name: column.item() for name, column in screened.columns.items()}


def given_inputs(options: Namespace, names: Iterable[str] = (*SKU_INPUTS, *CURRENT_LEVELS)) -> dict[str, float | str]:
    """The inputs that have a flag, each checked alone."""
    given = {name: text for name in names if (text := getattr(options, name)) is not None}
    return {name: checked_inputs({name: text})[name] for name, text in given.items()}
