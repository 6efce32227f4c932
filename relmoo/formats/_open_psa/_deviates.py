"""The format's random deviates: the mean of each, and its samples."""

from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from relmoo.common import FINITE, NON_NEGATIVE, POSITIVE, Array, Range
from relmoo.formats._open_psa._laws import Argument, Value


class Deviate(NamedTuple):
    """``sample`` takes a generator, a number of samples and the arguments."""

    arguments: tuple[Argument, ...]
    mean: Callable[..., Value]
    sample: Callable[..., Array]


def _lognormal_by_mean(
    random: np.random.Generator, size: int, mean: Value, error_factor: Value, level: Value
) -> Array:
    sigma = np.log(error_factor) / NormalDist().inv_cdf(float(np.mean(level)))
    return np.asarray(mean * np.exp(sigma * random.standard_normal(size) - sigma**2 / 2))


_BY_MEAN = (
    Argument("mean", NON_NEGATIVE),
    Argument("error factor", Range(1)),
    Argument("confidence level", Range(0.5, 1, open_low=True, open_high=True)),
)
_SHAPE, _SPREAD = Argument("shape", POSITIVE), Argument("standard deviation", NON_NEGATIVE)
#: Each deviate's forms, by their number of arguments.
DEVIATES = {
    "uniform-deviate": {
        2: Deviate(
            (Argument("lower bound", FINITE), Argument("upper bound", FINITE)),
            lambda low, high: (low + high) / 2,
            lambda random, size, low, high: low + (high - low) * random.random(size),
        )
    },
    "normal-deviate": {
        2: Deviate(
            (Argument("mean", FINITE), _SPREAD),
            lambda mean, spread: mean,
            lambda random, size, mean, spread: mean + spread * random.standard_normal(size),
        )
    },
    "lognormal-deviate": {
        3: Deviate(_BY_MEAN, lambda mean, error_factor, level: mean, _lognormal_by_mean),
        2: Deviate(
            (Argument("mean of the logarithm", FINITE), _SPREAD),
            lambda mu, sigma: np.exp(mu + sigma**2 / 2),
            lambda random, size, mu, sigma: np.exp(mu + sigma * random.standard_normal(size)),
        ),
    },
    "gamma-deviate": {
        2: Deviate(
            (_SHAPE, Argument("scale", POSITIVE)),
            lambda shape, scale: shape * scale,
            lambda random, size, shape, scale: random.gamma(shape, scale, size),
        )
    },
    "beta-deviate": {
        2: Deviate(
            (_SHAPE, _SHAPE),
            lambda alpha, beta: alpha / (alpha + beta),
            lambda random, size, alpha, beta: random.beta(alpha, beta, size),
        )
    },
}


def histogram_mean(bounds: Array, values: Sequence[Value]) -> Value:
    """The specification draws a bin by its width, and then takes that bin's value."""
    return sum(share * value for share, value in zip(_shares(bounds), values, strict=True))


def histogram_sample(
    random: np.random.Generator, size: int, bounds: Array, values: Sequence[Value]
) -> Array:
    bins = random.choice(len(values), size, p=_shares(bounds))
    table = np.array([np.broadcast_to(value, size) for value in values])
    return np.asarray(table[bins, np.arange(size)])


def _shares(bounds: Array) -> list[float]:
    return list((np.diff(bounds) / (bounds[-1] - bounds[0])).tolist())
