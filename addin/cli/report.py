"""What the commands that read files tell the user. It goes to standard error, clear of `-o -`."""

import sys
from collections.abc import Iterable
from itertools import islice

from addin.cli.parser import ALL_DONE, SOME_REFUSED
from workbook_templates.results.planned import Planned

SHOWN = 5


def say(lines: Iterable[str]) -> None:
    for line in lines:
        # A file's text must not be able to steer the terminal.
        print("".join(each if each.isprintable() else " " for each in line), file=sys.stderr)


def report_rows(planned: Planned, done: str, shown: int = SHOWN) -> int:
    """Says how the rows fared, with the first few of each kind of trouble. Returns the exit status."""
    skus, refused = planned.skus, planned.screened.problems
    warned = skus.warnings.keys() - refused.keys()
    for status, count, most in (("error", len(refused), shown), ("warning", len(warned), SHOWN)):
        first = islice((finding for finding in planned.findings() if finding.status == status), most if count else 0)
        say(
            f"{status}: row {(problem.place or skus.table.place(row, skus.places.get(problem.name)))[1]} "
            f"({skus.skus[row]:.40}): {problem.message}"
            for row, _, problem in first
        )
        say([f"... {count:,} rows in all have {'an error' if status == 'error' else 'a warning'}."] * (count > most))
    say(
        [
            f"{len(skus) - len(refused):,} planned ({len(warned):,} with a warning), {len(refused):,} refused. {done}".strip()
        ]
    )
    return SOME_REFUSED if refused else ALL_DONE
