"""Runs the analysis of a model's uncertainty, whatever its kind."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.common import Array, at, count, shown
from relmoo.errors import InputError
from relmoo.models._carbon import LowCarbonModel
from relmoo.models._catalogue import locate, read_model
from relmoo.models._cost import CostReliabilityModel
from relmoo.models._effort import MinimumEffortModel
from relmoo.models._firmness._allocator import Allocator, basis_of
from relmoo.models._firmness._carbon import CarbonAllocator
from relmoo.models._firmness._cost import CostAllocator
from relmoo.models._firmness._effort import EffortAllocator
from relmoo.models._firmness._fma import FMAAllocator
from relmoo.models._firmness._result import UncertaintyAnalysis
from relmoo.models._fma import FuzzyFMAModel
from relmoo.models._model import Model
from relmoo.solving import Solution, solve
from relmoo.uncertainty.internal import (
    MAX_JUDGEMENTS,
    MAX_SAMPLES,
    Evidence,
    Propagated,
    Propagation,
)

_ALLOCATORS: dict[str, type[Allocator]] = {
    CostReliabilityModel.KIND: CostAllocator,
    MinimumEffortModel.KIND: EffortAllocator,
    FuzzyFMAModel.KIND: FMAAllocator,
    LowCarbonModel.KIND: CarbonAllocator,
}
_FEWEST_SAMPLES = 16
#: The limit on draws times vague judgements, as all those values are held in memory.
_MOST_DRAWN = 2**26
_RANKINGS_SHOWN = 5
_GROUPS = ("requirements", "cost", "scheme")
#: Requirements that agree to so many decimals of their logarithm are tied.
_TIE_DECIMALS = 8
#: Stands for 0 in a logarithm.
_TINY = 1e-300


def uncertainty_analysis(
    case: str | os.PathLike[str],
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    **overrides: Any,
) -> UncertaintyAnalysis:
    """Solve a model, and find how far the answer can move within the experts' evidence.

    The evidence is the interval scores of a ``cost-reliability`` or ``low-carbon`` model, the fuzzy
    ratings of a ``fuzzy-fma`` model, or the pairwise judgements of a ``minimum-effort`` model, each
    of which may be off by one step.

    Parameters
    ----------
    case : str or os.PathLike
        A name in the catalogue, or a model file.
    samples : int, optional
        The number of draws, from 16 to 65,536, which is rounded up to a power of 2. By default it
        is 4,096, and fewer where each draw is slow to solve.
    seed : int, default 0
        The seed of the draws, at least 0. The same seed gives the same result.
    progress : callable, optional
        Called now and then with the share of the work that is done, from 0 to 1.
    **overrides : dict
        Values that replace the model's top-level keys, as in :func:`get_problem`.

    Returns
    -------
    UncertaintyAnalysis
        The ranges of the requirements and costs, how often each ranking of the subsystems comes
        up, and which judgements matter most.

    Raises
    ------
    InputError
        If the model is wrong, has no vague evidence, or has over 10,000 vague judgements.
    InfeasibleError
        If the model has no feasible design.

    References
    ----------
    Saltelli, Annoni, Azzini, Campolongo, Ratto and Tarantola (2010), *Variance based sensitivity
    analysis of model output. Design and estimator for the total sensitivity index*.

    Examples
    --------
    >>> found = uncertainty_analysis("cnc-machine-tool", target=0.93, objectives="cost", samples=64)
    >>> [(row["design"], round(row["worst"], 2)) for row in found.costs]
    [('recommended', 19.91), ('robust', 18.28)]
    """
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            f"uncertainty_analysis() needs a name in the catalogue or a model file, not "
            f"{shown(case)}; a problem keeps the weights, but not the evidence behind them"
        )
    seed = count("seed", seed, least=0)
    if samples is not None:
        samples = count("samples", samples, least=_FEWEST_SAMPLES, most=MAX_SAMPLES)
    with at(os.fspath(case)):
        model = read_model(locate(case) if isinstance(case, str) else Path(case), overrides)
        # A model with no vague evidence is refused before it is solved.
        evidence_of(model)
        return analyse_uncertainty(model, solve(model.problem()), samples, seed, progress)


def evidence_of(model: Model) -> Evidence:
    """Return a model's judgements, or say why its uncertainty cannot be analysed."""
    if model.KIND not in _ALLOCATORS:
        raise InputError(
            f"a model of the kind {model.KIND} has no vague evidence, so there is no uncertainty "
            f"to analyse. The kinds that can have some are {', '.join(_ALLOCATORS)}"
        )
    kind = _ALLOCATORS[model.KIND]
    evidence = kind.evidence(model)
    if not len(evidence.vague):
        raise InputError(
            "this model has no vague evidence, so there is no uncertainty to analyse: every "
            f"weight or score is one number. {kind.ADVICE}"
        )
    if len(evidence.vague) > MAX_JUDGEMENTS:
        raise InputError(
            f"this model has {len(evidence.vague):,} vague judgements, but the analysis of "
            f"uncertainty takes at most {MAX_JUDGEMENTS:,}"
        )
    return evidence


def analyse_uncertainty(
    model: Model,
    solution: Solution,
    samples: int | None,
    seed: int,
    progress: Callable[[float], None] | None,
) -> UncertaintyAnalysis:
    """Analyse the recommended design of a model that is solved."""
    evidence, allocator = evidence_of(model), _ALLOCATORS[model.KIND](model, solution)
    most = _MOST_DRAWN // len(evidence.vague)
    if samples is not None and samples > most:
        raise InputError(
            f"with {len(evidence.vague):,} vague judgements, samples may be at most {most:,}"
        )
    propagation = Propagation(evidence, allocator.respond, allocator.affordable, samples, progress)
    found = propagation.run(seed, allocator.SEARCHED)
    names = np.array(allocator.names, dtype=object)[allocator.is_free]
    drawn = _sort_keys(found.drawn["requirements"][:, allocator.is_free])
    stated = _sort_keys(allocator.column(allocator.failure_key)[allocator.is_free])
    rankings = _rankings("requirement", names, drawn, stated)
    if allocator.weights is not None:
        weights = -_sort_keys(found.drawn["weights"]), -_sort_keys(allocator.weights)
        rankings += _rankings("weight", np.array(allocator.names, dtype=object), *weights)
    notes = allocator.notes()
    if len(found.ranked) < len(evidence.vague):
        notes.append(
            f"Of the {len(evidence.vague):,} vague judgements, the {len(found.ranked)} with the "
            "largest effect by themselves were given a Sobol index."
        )
    return UncertaintyAnalysis(
        requirement=allocator.requirement,
        requirements=allocator.requirements(found),
        costs=allocator.costs(found),
        rankings=rankings,
        strictest=_strictest(names, drawn) if len(names) > 1 else [],
        schemes=allocator.schemes(found),
        judgements=_judgements(evidence, found),
        share_basis=basis_of(found),
        samples=len(drawn),
        seed=seed,
        notes=notes,
    )


def _sort_keys(values: Array) -> Array:
    """Return numbers in the same order, which are equal where the values differ by rounding."""
    return np.asarray(np.log(np.maximum(values, _TINY)).round(_TIE_DECIMALS))


def _rankings(by: str, names: Array, drawn: Array, stated: Array) -> list[dict[str, Any]]:
    """Return the stated ranking and the most frequent ones. Ties keep the model's order."""
    if len(names) < 2:
        return []
    stated_order = stated.argsort(kind="stable")
    # The stated order is added so that it is listed even if it was never drawn, but is not counted.
    orders = np.vstack([stated_order, drawn.argsort(axis=1, kind="stable")])
    orders, counts = np.unique(orders, axis=0, return_counts=True)
    is_stated = (orders == stated_order).all(axis=1)
    counts = counts - is_stated
    by_count = (-counts).argsort(kind="stable")
    # A ranking that was drawn only once is no more frequent than countless others.
    is_frequent = (np.arange(len(counts)) < _RANKINGS_SHOWN) & (counts[by_count] > 1)
    return [
        {
            "by": by,
            "order": names[orders[k]].tolist(),
            "share": float(counts[k] / len(drawn)),
            "is_recommended": bool(is_stated[k]),
        }
        for k in by_count[is_frequent | is_stated[by_count]].tolist()
    ]


def _strictest(names: Array, drawn: Array) -> list[dict[str, Any]]:
    """Return the share of draws in which each subsystem is strictest. Ties share a draw."""
    is_first = drawn == drawn.min(axis=1, keepdims=True)
    shares = (is_first / is_first.sum(axis=1, keepdims=True)).mean(axis=0).tolist()
    return [{"name": name, "share": share} for name, share in zip(names, shares, strict=True)]


def _judgements(evidence: Evidence, found: Propagated) -> list[dict[str, Any]]:
    rows = []
    for k, judgement in enumerate(found.ranked.tolist()):
        low, _, high = evidence.ends[judgement].tolist()
        row = {"name": evidence.names[judgement], "low": low, "high": high}
        for group in _GROUPS:
            row[group] = float(found.indices[group][k]) if group in found.indices else None
        rows.append(row)
    return sorted(rows, key=lambda row: [-(row[group] or 0) for group in _GROUPS])
