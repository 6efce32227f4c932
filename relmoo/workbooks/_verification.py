"""Predicted figures against the requirements, by the calculations that made the allocation."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.systems.internal import (
    TOP,
    ConstantRate,
    Life,
    Mission,
    MissionReliability,
    Percentile,
    RecordData,
    Spread,
    System,
    Weibull,
    criterion_of,
    mean_over_scale,
)
from relmoo.workbooks._layout import TOLERANCE
from relmoo.workbooks._specification import Figures, Specification
from relmoo.workbooks._system_formulas import allowed_figure


def predicted_system(own: Specification, predicted: Figures) -> System:
    """Return the same system with other figures for its parts."""
    tree, shapes, rates = own.system.tree, own.system.shapes, predicted.rates
    whole = own.target.hours
    has_hours = math.isfinite(whole)
    wears = np.where(shapes != 1, shapes, np.nan)
    lives: list[Life] = []
    if has_hours:
        scales = 1 / np.where(rates > 0, rates * mean_over_scale(shapes), np.nan)
        is_constant = (shapes == 1) | (rates == 0)
        lives.append(ConstantRate(np.where(is_constant, rates, np.nan)))
        scales = np.where(is_constant, np.nan, scales)
    else:
        hazards, scales = own.hazards(rates), np.full(len(tree), np.nan)
        lives.append(MissionReliability(np.exp(-hazards), -np.expm1(-hazards)))
    if (shapes != 1).any():
        lives.append(Weibull(wears, scales))
    above = np.where(tree.parent == TOP, whole, own.hours[tree.parent])
    columns = {"quantity": tree.quantity, "mttr": predicted.repair_times}
    columns["error_factor"] = own.error_factors
    if has_hours:
        columns["duty_cycle"] = own.hours / above
    if "unreliability" in own.inputs:
        columns["unreliability"] = own.in_measure("unreliability", predicted)
    columns["failure_rate" if has_hours else "reliability"] = own.in_measure(
        "failure_rate" if has_hours else "reliability", predicted
    )
    records = [
        {"name": name} | {key: one[node] for key, one in columns.items() if not np.isnan(one[node])}
        for node, name in enumerate(tree.names)
    ]
    return replace(own.system, data=RecordData(records), lives=tuple(lives))


def _margins(predicted: Array, allowed: Array, powers: Array | float = 1.0) -> Array:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        margins = np.where(predicted == allowed, 0, (allowed / predicted) ** powers - 1)
    return np.where(np.abs(margins) <= TOLERANCE, 0.0, margins)


def part_margins(own: Specification, predicted: Figures, method: str) -> Array:
    """Return each node's margin, which is infinite for a part that never fails or is never down."""
    (rates, times), (most_rates, most_times) = predicted, own.required[method]
    if own.target.measure == "availability":
        return _margins(rates * times, most_rates * most_times)
    by_life, by_repair = _margins(rates, most_rates, own.powers), _margins(times, most_times)
    if own.target.measure == "mttr":
        return by_repair
    return np.where(by_repair < 0, np.minimum(by_life, by_repair), by_life)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def part_records(
    own: Specification, predicted: Figures, method: str, is_typed: Array
) -> list[dict[str, Any]]:
    """Return what each part's row of an analysis gains."""
    margins = part_margins(own, predicted, method)
    measures = filter(
        own.is_required, [*own.inputs, *(["failure_rate"] if "mtbf" in own.inputs else [])]
    )
    required = {key: own.in_measure(key, own.required[method]) for key in measures}
    return [
        {f"required_{key}": _finite(values[node]) for key, values in required.items()}
        | {
            "is_predicted": bool(is_typed[node]),
            "margin": _finite(margins[node]),
            "meets": bool(margins[node] >= 0),
        }
        for node in own.parts
    ]


def system_record(own: Specification, system: System, method: str) -> dict[str, Any]:
    """Judge a system that has the predicted figures, over the workbook's own mission."""
    target = own.target
    criterion = criterion_of(Mission(system, target))
    hazards = np.where(system.tree.is_part, criterion.mission.present * own.weights(method), 0)
    figure, allowed = criterion.of(hazards), allowed_figure(criterion)
    margin, after_reserve = _margins(np.array(figure), allowed * np.array([1, 1 - target.margin]))
    meets: bool | None = bool(margin >= 0)
    keeps_reserve: bool | None = bool(after_reserve >= 0)
    chance = None
    if own.confidence is not None:
        meets = keeps_reserve = None
        if (spread := Spread(system)).is_stated and not np.isnan(own.error_factors).all():
            samples = Percentile(criterion, spread, own.confidence).samples(hazards)
            limit = allowed * (1 + TOLERANCE)
            chance = float((samples <= limit * (1 - target.margin)).mean())
            meets = bool((samples <= limit).mean() >= own.confidence)
            keeps_reserve = chance >= own.confidence
    is_near_one = target.measure in ("reliability", "availability")
    return {
        "method": method,
        "measure": target.measure,
        "target": target.value,
        "time": target.time,
        "reserve": target.margin,
        "predicted": _finite(criterion.in_own_terms(figure)),
        "predicted_complement": -math.expm1(-figure) if is_near_one else None,
        "margin": _finite(margin),
        "meets": meets,
        "keeps_reserve": keeps_reserve,
        "confidence": own.confidence,
        "chance": chance,
        "inputs": list(own.inputs),
    }
