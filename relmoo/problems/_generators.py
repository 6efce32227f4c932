"""Seeded, made-up problems of any size."""

from typing import Any

import numpy as np

from relmoo.common import count
from relmoo.problems._availability import AvailabilityAllocation
from relmoo.problems._cost_reliability import CostReliability
from relmoo.problems._minimum_effort import MinimumEffort
from relmoo.problems._redundancy import RedundancyAllocation

#: The made-up mission, and the usual MTBF.
_HOURS = 1000.0
_MOST_SUBSYSTEMS, _MOST_TYPES = 1e6, 100


def _size_and_generator(size: int, seed: int) -> tuple[int, np.random.Generator]:
    return count("size", size, most=_MOST_SUBSYSTEMS), np.random.default_rng(
        count("seed", seed, least=0)
    )


def random_cost(size: int = 20, seed: int = 0, **overrides: Any) -> CostReliability:
    """Make up a problem of cost against reliability.

    At every size, the system's reliability starts near 0.66 and can approach about 0.94. The target
    is 0.85.

    Parameters
    ----------
    size : int, default 20
        The number of subsystems, from 1 to 1,000,000.
    seed : int, default 0
        A whole number from 0. The same seed gives the same data.
    **overrides
        Keywords of ``CostReliability``, which replace the made-up ones.

    Returns
    -------
    CostReliability
        The problem.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> problem = random_cost(5, seed=1, objectives="cost")
    >>> round(problem.describe(problem.pareto_set()[0]).system["reliability"], 6)
    0.85
    """
    size, random = _size_and_generator(size, seed)
    data: dict[str, Any] = {
        "r_min": random.uniform(0.9, 0.94, size) ** (5 / size),
        "r_max": random.uniform(0.98, 0.997, size) ** (5 / size),
        "feasibility": random.uniform(0.6, 0.9, size),
        "purchase_cost": random.uniform(4, 9, size),
        "maintenance_difficulty": random.uniform(0.1, 0.3, size),
        "development_weight": random.uniform(0.1, 0.3, size),
        "failure_weight": random.uniform(0.1, 0.3, size),
        "target": 0.85,
    }
    return CostReliability(**data | overrides)


def random_effort(size: int = 20, seed: int = 0, **overrides: Any) -> MinimumEffort:
    """Make up a minimum-effort problem whose target is 1.5 times its present MTBF.

    Parameters
    ----------
    size : int, default 20
        The number of subsystems, from 1 to 1,000,000.
    seed : int, default 0
        A whole number from 0. The same seed gives the same data.
    **overrides
        Keywords of ``MinimumEffort``, which replace the made-up ones.

    Returns
    -------
    MinimumEffort
        The problem.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> problem = random_effort(5, seed=1)
    >>> system = problem.describe(problem.pareto_set()[0]).system
    >>> round(system["mtbf"] / system["present_mtbf"], 6)
    1.5
    """
    size, random = _size_and_generator(size, seed)
    rates, weights = random.uniform(1e-4, 1e-3, size), random.uniform(0.2, 1, size)
    data: dict[str, Any] = {
        "failure_rate": rates,
        "cost_weight": weights / weights.sum(),
        "target_mtbf": 1.5 / rates.sum(),
    }
    return MinimumEffort(**data | overrides)


def random_redundancy(
    size: int = 20, seed: int = 0, *, types: int = 3, whole_costs: bool = True, **overrides: Any
) -> RedundancyAllocation:
    """Make up a redundancy allocation problem with limits on cost and weight.

    The limits allow about three units in each subsystem. With ``life="weibull"`` the parts wear
    out, and with ``life="repairable"`` they are repaired. Either way, a unit is as likely to be in
    a failed state as it otherwise would be.

    Parameters
    ----------
    size : int, default 20
        The number of subsystems, from 1 to 1,000,000.
    seed : int, default 0
        A whole number from 0. The same seed gives the same data.
    types : int, default 3
        The number of part types that each subsystem can choose from, from 1 to 100.
    whole_costs : bool, default True
        Whether the costs and weights are rounded to whole numbers.
    **overrides
        Keywords of ``RedundancyAllocation``, which replace the made-up ones.

    Returns
    -------
    RedundancyAllocation
        The problem.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> problem = random_redundancy(4, seed=1, types=2)
    >>> problem.n_var, list(problem.limits)
    (8, ['cost', 'weight'])
    """
    size, random = _size_and_generator(size, seed)
    shape = (size, count("types", types, most=_MOST_TYPES))
    # A better part fails less and costs more. In a large system all parts fail less.
    quality = random.random(shape)
    reliability = 1 - 0.3 * 0.15**quality * min(1, (20 / size) ** (1 / 3))
    cost, weight = 1 + 4 * quality + random.uniform(0, 3, shape), random.uniform(2, 10, shape)
    if whole_costs:
        cost, weight = cost.round(), weight.round()
    table = np.dstack([reliability, cost, weight]).tolist()
    keys = ("reliability", "cost", "weight")
    data: dict[str, Any] = {
        "options": [[dict(zip(keys, part, strict=True)) for part in parts] for parts in table],
        "limits": {
            "cost": round(2.7 * size * cost.mean()),
            "weight": round(2.6 * size * weight.mean()),
        },
    }
    if overrides.get("life") in ("weibull", "repairable"):
        for part in (part for parts in data["options"] for part in parts):
            part |= _made_up_life(overrides["life"], part.pop("reliability"), random)
        data["mission_time"] = _HOURS
    return RedundancyAllocation(**data | overrides)


def _made_up_life(life: str, reliability: float, random: np.random.Generator) -> dict[str, float]:
    if life == "weibull":
        shape = random.uniform(1, 3)
        scale = _HOURS / (-np.log(reliability)) ** (1 / shape)
        return {"weibull_shape": shape, "weibull_scale": float(scale)}
    mtbf = _HOURS * random.uniform(0.5, 2)
    return {"mtbf": mtbf, "mttr": mtbf * (1 / reliability - 1)}


def random_availability(size: int = 20, seed: int = 0, **overrides: Any) -> AvailabilityAllocation:
    """Make up an availability problem in which every third subsystem has a spare unit.

    At every size, the system's availability starts near 0.95. The target is 0.98.

    Parameters
    ----------
    size : int, default 20
        The number of subsystems, from 1 to 1,000,000.
    seed : int, default 0
        A whole number from 0. The same seed gives the same data.
    **overrides
        Keywords of ``AvailabilityAllocation``, which replace the made-up ones.

    Returns
    -------
    AvailabilityAllocation
        The problem.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> random_availability(6).n_var
    12
    """
    size, random = _size_and_generator(size, seed)
    has_spare, mttr = np.arange(size) % 3 == 2, random.uniform(2, 24, size)
    down = random.uniform(0.02, 0.08, size) / size
    data: dict[str, Any] = {
        "mtbf": mttr / np.where(has_spare, np.sqrt(down), down),
        "mttr": mttr,
        "mtbf_cost": random.uniform(1, 5, size),
        "mttr_cost": random.uniform(1, 5, size),
        "exponent": random.uniform(1, 2, size),
        "redundancy": ["1 of 2" if spare else None for spare in has_spare],
        "target": 0.98,
    }
    return AvailabilityAllocation(**data | overrides)
