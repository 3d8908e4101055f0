"""Seeded, made-up demand histories: items by periods."""

import numpy as np


def _sizes(random, items, low, high):
    return np.exp(random.uniform(np.log(low), np.log(high), (items, 1)))


def _noisy(random, level, cv):
    return random.poisson(level * random.gamma(1 / cv**2, cv**2, level.shape)).astype(float)


def steady(random, items, periods):
    return _noisy(random, _sizes(random, items, 10, 1000) * np.ones(periods), _sizes(random, items, 0.1, 0.5))


def drifting(random, items, periods):
    walk = np.exp(np.cumsum(random.normal(0, _sizes(random, items, 0.02, 0.08), (items, periods)), axis=1))
    return _noisy(random, _sizes(random, items, 20, 500) * walk, 0.2)


def growing(random, items, periods):
    growth = 1 + random.uniform(0, 1.5, (items, 1)) * np.arange(periods) / periods
    return _noisy(random, _sizes(random, items, 20, 500) * growth, 0.2)


def seasonal(random, items, periods):
    angle = 2 * np.pi * (np.arange(periods) + random.uniform(0, 12, (items, 1))) / 12
    wave = 1 + random.uniform(0.1, 0.5, (items, 1)) * np.sin(angle)
    return _noisy(random, _sizes(random, items, 20, 500) * wave, 0.15)


def promoted(random, items, periods):
    lift = np.where(random.random((items, periods)) < 0.08, random.uniform(2, 5, (items, periods)), 1)
    return np.round(steady(random, items, periods) * lift)


def intermittent(random, items, periods):
    sells = random.random((items, periods)) < random.uniform(0.05, 0.5, (items, 1))
    return sells * (1.0 + random.poisson(_sizes(random, items, 0.1, 2), (items, periods)))


def lumpy(random, items, periods):
    sells = random.random((items, periods)) < random.uniform(0.08, 0.5, (items, 1))
    return sells * np.ceil(_sizes(random, items, 3, 100) * random.lognormal(0, 0.9, (items, periods)))


KINDS = {kind.__name__: kind for kind in (steady, drifting, growing, seasonal, promoted, intermittent, lumpy)}


def make(kind, items=300, periods=60, seed=0):
    return KINDS[kind](np.random.default_rng(seed), items, periods)
