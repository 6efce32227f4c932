"""The least cost, the most reliability and the front between them, for a series system."""

import numpy as np

from relmoo.common import POSITIVE, Array, count, number
from relmoo.exact._cost_model import CostModel
from relmoo.exact._series_path import MAX_POINTS, SeriesPath
from relmoo.systems.internal import required_target


def least_cost(
    model: CostModel, target: float | None = None, *, target_unreliability: float | None = None
) -> Array:
    """Return the reliabilities with which a series system meets a target at the least cost.

    The problem is convex, and is solved from its optimality conditions. The time is linear in the
    number of subsystems.

    Parameters
    ----------
    model : CostModel
        The subsystems, which are in series, and their costs.
    target : float, optional
        The system's least reliability, above 0 and below 1.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give either this or ``target``.

    Returns
    -------
    numpy.ndarray of shape (subsystems,)
        The reliability of one unit of each subsystem.

    Raises
    ------
    InfeasibleError
        If the target is out of reach. The message gives the reachable range.
    InputError
        If the target is missing, is given in both forms or is out of its range.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18, states the problem. The
    solver is relmoo's own.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> least_cost(model, 0.9).round(4).tolist()
    [0.979, 0.9553, 0.9623]
    """
    return np.asarray(
        SeriesPath(model).least_cost(required_target(target, target_unreliability)).R[0]
    )


def most_reliability(model: CostModel, budget: float) -> Array:
    """Return the reliabilities of the most reliable series system within a budget.

    The problem is convex, and is solved from its optimality conditions. The time is linear in the
    number of subsystems.

    Parameters
    ----------
    model : CostModel
        The subsystems, which are in series, and their costs.
    budget : float
        The greatest total cost, above 0, in the model's unit of cost.

    Returns
    -------
    numpy.ndarray of shape (subsystems,)
        The reliability of one unit of each subsystem.

    Raises
    ------
    InfeasibleError
        If even the cheapest design costs more than the budget.
    InputError
        If the budget is not a number above 0.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18, states the problem. The
    solver is relmoo's own.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> most_reliability(model, budget=10).round(4).tolist()
    [0.9737, 0.9461, 0.9549]
    """
    return np.asarray(SeriesPath(model).most_reliability(number("budget", budget, POSITIVE)).R[0])


def cost_front(
    model: CostModel,
    target: float | None = None,
    budget: float | None = None,
    *,
    n_points: int = 100,
    target_unreliability: float | None = None,
) -> Array:
    """Return the Pareto-optimal designs of a series system, between a target and a budget.

    The designs lie at equal steps along the front of cost against unreliability, with both scaled
    to the front's ends. Time and memory grow with the points times the subsystems.

    Parameters
    ----------
    model : CostModel
        The subsystems, which are in series, and their costs.
    target : float, optional
        The system's least reliability, above 0 and below 1. The cheapest design that meets it is
        the first of the front.
    budget : float
        The greatest total cost, above 0, which ends the front. It must be given.
    n_points : int, default 100
        The number of designs, from 1 to 100,000.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give either this or ``target``.

    Returns
    -------
    numpy.ndarray of shape (designs, subsystems)
        The unit reliabilities of each design, in order of rising cost. A front that is a single
        point gives one row.

    Raises
    ------
    InfeasibleError
        If no design meets both the target and the budget.
    InputError
        If the target or the budget is missing, or a value is out of its range.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18, states the problem. The
    solver is relmoo's own.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> designs = cost_front(model, target=0.8, budget=10, n_points=3)
    >>> designs.prod(axis=1).round(3).tolist()
    [0.8, 0.849, 0.88]
    >>> model.cost(designs).round(2).tolist()
    [4.88, 6.88, 10.0]
    """
    n_points = count("n_points", n_points, most=MAX_POINTS)
    wanted = required_target(target, target_unreliability)
    pieces = SeriesPath(model).front(wanted, number("budget", budget, POSITIVE), n_points)
    return np.vstack([piece.R for piece in pieces])
