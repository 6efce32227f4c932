"""Requirements with which a system meets its target with a stated probability.

Sampling tells the percentile of a design's true figure. The method then allocates for that
percentile's tangent, which takes no sampling, and the two steps repeat until the percentile is at
the target. So each method keeps its own rule, and an optimiser asks more of an uncertain part.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._percentiles import in_percentiles, state_spread
from relmoo.allocating._scaled import scaled_shares
from relmoo.common import Array
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems.internal import with_known_design
from relmoo.solving import solve
from relmoo.systems.internal import Criterion, Percentile, Spread, Tangent

#: The percentile ends within this share below the target, far less than the error of sampling.
_TOLERANCE, _FINEST_TOLERANCE, _MOST_EXTRA_CONFIDENCE = 2e-4, 1e-8, 0.002
#: The tangent turns in so many rounds, and is only scaled in the others.
_TURNING_ROUNDS, _MOST_ROUNDS = 6, 40
#: Beyond this the percentile is taken not to respond to a change of the tangent's scale.
_LEAST_RESPONSE = 0.05


class Trial(NamedTuple):
    """A design, with the true figure in each sample and their percentile."""

    hazards: Array
    shares: Shares
    samples: Array
    value: float


def percentile_of(criterion: Criterion, level: float) -> Percentile:
    spread = Spread(criterion.mission.system)
    if not spread.is_stated:
        raise InputError(
            "--confidence needs to know how uncertain the rates are. Give a column error_factor, "
            "or --error-factor for all parts; 3 is usual for a prediction"
        )
    return Percentile(criterion, spread, level)


def _sampled(
    inputs: AllocationInputs, percentile: Percentile, hazards: Array, shares: Shares
) -> Trial:
    hazards = np.where(inputs.system.tree.is_part, hazards, 0)
    samples = percentile.samples(hazards * inputs.importance)
    return Trial(hazards, shares, samples, percentile.of_samples(samples))


def _trial(
    method: Method, inputs: AllocationInputs, percentile: Percentile, tangent: Tangent
) -> Trial:
    try:
        hazards, shares = scaled_shares(method, replace(inputs, criterion=tangent))
    except InfeasibleError as error:
        raise InfeasibleError(
            f"with a confidence of {percentile.level:g}, {error}", proven=False
        ) from None
    return _sampled(inputs, percentile, hazards, shares)


def _tangent_at_the_best(
    method: Method, inputs: AllocationInputs, percentile: Percentile, plain: Trial
) -> tuple[Tangent, float]:
    """Return the tangent at the best design there is, and that design's percentile."""
    least = method.least_hazards(inputs) if method.least_hazards else 0.0
    best = _sampled(inputs, percentile, np.where(inputs.free, least, plain.hazards), plain.shares)
    return percentile.tangent(best.hazards * inputs.importance, best.value), best.value


def _tolerance(trial: Trial, level: float) -> float:
    """Where the true figure hardly varies, a small step in it is a large one in confidence."""
    lower = float(np.quantile(trial.samples, level - _MOST_EXTRA_CONFIDENCE))
    step = 1 - lower / trial.value if trial.value else 0
    return min(max(step, _FINEST_TOLERANCE), _TOLERANCE)


def _confident_design(
    method: Method, inputs: AllocationInputs, percentile: Percentile, plain: Trial
) -> Trial:
    """Start from the plain allocation. The result's percentile never passes the target."""
    allowed, trial, met = percentile.allowed, plain, None
    last, highest = (math.nan, math.nan), math.inf
    for done in range(_MOST_ROUNDS):
        tolerance = _tolerance(trial, percentile.level)
        aim = allowed * (1 - tolerance / 2)
        if done < _TURNING_ROUNDS and highest == math.inf:
            tangent = percentile.tangent(trial.hazards * inputs.importance, trial.value)
            scale = math.log(tangent.scale * allowed / aim)
        else:
            miss = math.log(max(trial.value, 1e-300) / aim)
            response = (last[1] - miss) / ((scale - last[0]) or math.nan)
            last = scale, miss
            scale += miss / (max(response, _LEAST_RESPONSE) if response > 0 else 1)
            scale = min(scale, (last[0] + highest) / 2)
        before = trial
        tangent = Tangent(tangent.plain, tangent.factors, math.exp(scale))
        try:
            trial = _trial(method, inputs, percentile, tangent)
        except InfeasibleError:
            # A second refusal is the method's own, as of a cost that overflows.
            if highest < math.inf and met is None:
                raise
            # Only the tangent at the best design tells whether that meets the target. From here on
            # it is kept, at scales that leave the target within reach.
            tangent, least = _tangent_at_the_best(method, inputs, percentile, plain)
            last, scale = (math.nan, math.nan), math.log(tangent.scale)
            highest = scale + math.log(allowed) - math.log(max(least, 1e-300))
            trial = _trial(method, inputs, percentile, tangent)
        if trial.value <= allowed:
            met = trial if met is None or trial.value > met.value else met
            # A method that stops at the present state leaves the percentile below the target.
            if trial.value >= allowed * (1 - tolerance) or np.array_equal(
                trial.hazards, before.hazards
            ):
                return trial
    if met is None:
        raise InfeasibleError(
            f"no requirements were found that meet {inputs.mission.target} with a confidence of "
            f"{percentile.level:g}. Lower the confidence, or relax the target",
            proven=False,
        )
    return met


def _with_sampled_problem(shares: Shares, percentile: Percentile) -> Shares:
    """Give an optimising method the problem whose constraint is the percentile itself."""
    if shares.solution is None:
        return shares
    found = shares.solution
    return replace(shares, solution=solve(with_known_design(found.problem, percentile, found.X)))


def _compared(
    percentile: Percentile, plain: Trial, confident: Trial, importance: Array
) -> dict[str, Any]:
    """Say what the confidence costs against the plain allocation."""
    criterion = percentile.plain
    stated = [criterion.of(own.hazards * importance) for own in (plain, confident)]
    figures: dict[str, Any] = {
        "level": percentile.level,
        "samples": percentile.size,
        "measure": criterion.mission.target.measure,
        "achieved": float((confident.samples <= criterion.allowed).mean()),
        "plain_achieved": float((plain.samples <= criterion.allowed).mean()),
        "factor": stated[0] / stated[1] if stated[1] else None,
        "percentiles": in_percentiles(criterion, confident.samples),
        "plain_percentiles": in_percentiles(criterion, plain.samples),
    }
    for prefix, own in (("", confident), ("plain_", plain)):
        if solution := own.shares.solution:
            figures[prefix + solution.problem.objective_names[0]] = float(solution.F[0, 0])
    return figures


def with_confidence(
    method: Method, inputs: AllocationInputs, percentile: Percentile, hazards: Array, shares: Shares
) -> tuple[Array, Shares, dict[str, Any]]:
    """Given the plain allocation, return the one with the confidence, and how the two compare."""
    state_spread(percentile.spread, percentile.size, inputs.messages)
    plain = _sampled(inputs, percentile, hazards, shares)
    confident = _confident_design(method, inputs, percentile, plain)
    figures = _compared(percentile, plain, confident, inputs.importance)
    present, figures["present_achieved"] = inputs.mission.present, None
    if not np.isnan(present[inputs.system.tree.is_part]).any():
        today = percentile.samples(present * inputs.importance)
        figures["present_achieved"] = float((today <= percentile.allowed).mean())
    return confident.hazards, _with_sampled_problem(confident.shares, percentile), figures
