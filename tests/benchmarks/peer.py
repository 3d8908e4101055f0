"""stockpyl's ssm_serial on the five chains of the paper's Table 1, in an environment of its own."""

import json
import subprocess
import sys
import venv

from tests.benchmarks.measure import report, tick, ticks
from tests.reference import OPTIMA, chain_of, numbers
from twostage_core import fill_rate, optimize

_SCRIPT = """
import json, sys, time
from stockpyl.ssm_serial import optimize_base_stock_levels
mean, sd, lead1, lead2, hold1, hold2, target = json.loads(sys.argv[1])
start = time.perf_counter()
levels, _ = optimize_base_stock_levels(
    num_nodes=2, echelon_holding_cost={1: hold1 - hold2, 2: hold2}, lead_time={1: int(lead1) + 1, 2: int(lead2)},
    stockout_cost=hold1 * target / (1 - target), demand_mean=mean, demand_standard_deviation=sd)
print(json.dumps([time.perf_counter() - start, float(levels[1]), float(levels[2])]))
"""


def peer(folder):
    """It minimises holding plus backlog cost, so it gets the newsvendor's backlog cost for the target."""
    venv.create(folder / "peer", with_pip=True)
    python = folder / "peer" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    install = [python, "-m", "pip", "install", "--quiet"]
    subprocess.run(
        [*install, "numpy<2", "scipy", "networkx", "tabulate", "tqdm", "jsonpickle", "matplotlib"],
        check=True,
        capture_output=True,
    )
    subprocess.run([*install, "--no-deps", "stockpyl==1.0.2"], check=True, capture_output=True)
    for number, row in enumerate((row for row in OPTIMA if row["case"] == "table 1"), 1):
        *_, hold1, hold2, target = inputs = numbers(row, "mean", "sd", "lead1", "lead2", "hold1", "hold2", "target")
        taken, s1, s2 = json.loads(
            subprocess.run([python, "-c", _SCRIPT, json.dumps(inputs)], check=True, capture_output=True).stdout
        )
        theirs, ours = taken / tick(), ticks(lambda: optimize(chain_of(row), target, hold1, hold2), 50)  # noqa: B023
        served = fill_rate(chain_of(row), min(s1, s2), s2)
        yield report(
            f"stockpyl, chain {number}: serves {served:.1%} for {target:.0%}",
            theirs / ours,
            f"times our {ours:,.0f} ticks",
        )
