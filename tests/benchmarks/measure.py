"""Timing in ticks: the time of one element of scipy.special.ndtr on a million values, in this run."""

import os
import subprocess
import sys
import time

import numpy as np
from scipy.special import ndtr

_VALUES = np.random.default_rng(0).normal(size=1_000_000)


def seconds(work, repeats=1):
    """The best of several runs."""

    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def tick():
    """Taken beside each measurement, since a shared machine's speed wanders."""
    return float(np.median([seconds(lambda: ndtr(_VALUES)) for _ in range(9)])) / _VALUES.size


def ticks(work, repeats=1):
    before, taken = tick(), seconds(work, repeats)
    return taken / ((before + tick()) / 2)


def process(*arguments):
    """Runs Python, and returns its output and its peak memory in GB."""
    # A small go-between: a child's peak would otherwise start from this process's own.
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", script, sys.executable, *map(os.fspath, arguments)]
    *output, peak = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return "\n".join(output), int(peak) / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def report(work, value, unit, limit=None):
    """Prints one line, and returns whether the figure is within its limit."""
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.2f}"
    verdict = "" if limit is None else f"  (at most {limit:,}: {'ok' if value <= limit else 'OVER'})"
    print(f"{work:<52}{shown:>12} {unit}{verdict}", flush=True)
    return limit is None or value <= limit


def varied(size, dist="normal"):
    """Seeded SKUs, as columns of inputs."""
    random = np.random.default_rng(1)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    mean = (spread(0.1, 100) if dist in ("poisson", "negbin") else spread(1, 10_000)).round(2)
    sd = {"gamma": mean * spread(0.1, 3), "negbin": np.sqrt(mean * spread(1.2, 20))}.get(
        dist, mean * random.uniform(0.05, 0.5, size)
    )
    leads = {"lead1": random.integers(0, 6, size) * 1.0, "lead2": random.integers(1, 13, size) * 1.0}
    costs = {
        "hold1": spread(1.1, 20).round(2),
        "hold2": np.ones(size),
        "target": random.uniform(0.85, 0.995, size).round(3),
    }
    return {"mean": mean, "sd": sd.round(3), **leads, **costs}
