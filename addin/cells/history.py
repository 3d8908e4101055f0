"""DEMANDFIT: from rows of history to a mean, an sd and a kind of demand."""

import numpy as np

from addin.cells.per_sku import Arguments, Refusal, error_of
from twostage_core import fit_demand
from twostage_core.inputs import INPUTS
from workbook_templates.template.contents import Grid
from workbook_templates.values import OUT_OF_RANGE, TYPED, Problem, read_input, read_numbers, screen


def demand_fit(arguments: Arguments) -> Grid:
    rows, spans = arguments["history"], [cell for row in arguments["span"] for cell in row]
    if len(rows[0]) == 1:
        rows = [[row[0] for row in rows]]  # a single column is one SKU, with its oldest period at the top
    if len(spans) not in (1, len(rows)):
        raise Refusal(Problem("span", "span must be one cell, or a column as long as the history"))
    values, problems = read_numbers("history", [cell for row in rows for cell in row], TYPED)
    history = values.reshape(len(rows), -1)
    screened = screen({"span": read_input("span", spans)}, len(rows))
    for place, problem in problems.items():
        screened.problems.setdefault(place // history.shape[1], []).append(problem)
    for row in np.flatnonzero((np.abs(history) > INPUTS["history"].high).any(axis=1)).tolist():
        screened.refuse(row, Problem("history", "history is too large", OUT_OF_RANGE))

    answers: Grid = [[""] * 3 for _ in rows]
    good = np.flatnonzero(screened.good & ~np.isnan(history).all(axis=1))
    if good.size:
        # Spare columns on the right, ready for periods to come, do not mean that every item has ended.
        periods = np.flatnonzero(~np.isnan(history[good]).all(axis=0))
        fit = fit_demand(history[good, periods[0] : periods[-1] + 1], screened.columns["span"][good])
        for row, *answer in zip(good.tolist(), *(column.tolist() for column in fit[:3]), strict=True):
            answers[row] = answer
    for row, found in screened.problems.items():
        answers[row] = [error_of(found)] * 3
    return answers
