"""The formulas of the allocation methods and of the problems, as a report states them."""

from typing import Any

_SHARED = (
    "Here h = -ln R is the hazard of one unit over the mission, or its failure rate if there is no "
    "mission, and H is what the target allows after the fixed parts. Sums run over all free units."
)
_SCALED = (
    "With redundancy, a structure, repair or wear-out, the shares are then scaled by one factor "
    "until the exact system meets the target. For an availability, MTTR / MTBF takes h's place."
)
_METHODS = {
    "equal": "h = H / n among the n units of a level, and so on down the assemblies.",
    "weighted": "h = H × weight / Σ weight within a level, and so on down the assemblies.",
    "arinc": "h = H × present h / Σ present h.",
    "agree": "h = H × modules / (importance × Σ modules).",
    "feasibility": "h = H × w / Σ w within a level, where w = intricacy × state of the art × "
    "performance time × environment.",
    "albert": "h = min(present h, c), with the one level c at which Σ h = H.",
    "min-effort": "Minimise Σ cost weight × ln(present rate / new rate), such that the system "
    "meets the target and no rate rises. The sum runs over all units.",
    "mettas": "Minimise Σ exp((1 - feasibility) × (R - present R) / (ceiling - R)), such that the "
    "system meets the target. The sum runs over all units, and one that stays as it is costs 1.",
    "rpn": "h = H × w / Σ w, where w = 1 - RPN / Σ RPN, and a part's RPN is the mean of severity "
    "× occurrence over its failure modes.",
    "kim": "h = H × w / Σ w, where w = 1 / (m × F × exp(0.8 × S)). S is a part's worst severity, m "
    "counts its modes of that severity, and F is the likeliest one's share of the part's "
    "occurrence ratings.",
    "yadav": "h = present h - (Σ present h - H) × w / Σ w, where w = m × exp(0.8 × S) / "
    "(difficulty × -ln present rate). S is a part's worst severity, and m counts its modes of that "
    "severity. No part loses over 99% of its rate, unless all must.",
}
_EFFORT = _METHODS["min-effort"]
_CONTINUOUS = "Each part costs its cost × the cost law at its reliability."
_ROBUST = "A design costs its worst over the weights that the experts' intervals allow."
_PROBLEMS = {
    "CostReliability": "A unit at reliability R costs exp(development weight × (1 - feasibility) × "
    "(R - r_min) / (r_max - R)) to develop, and purchase cost × failure weight × exp(maintenance "
    "difficulty × (1 - R)) to maintain. Today it has r_min.",
    "MinimumEffort": _EFFORT,
    "AvailabilityAllocation": "A unit costs mtbf_cost × ((MTBF / present MTBF)^exponent - 1) + "
    "mttr_cost × ((present MTTR / MTTR)^exponent - 1). Its availability is MTBF / (MTBF + MTTR).",
    "RedundancyAllocation": "A subsystem works if its required number of units do, and the "
    "structure gives the system's figure from the subsystems'. Each resource is the total over "
    "the chosen units, by the resource's law.",
    "ReliabilityRedundancy": "A subsystem of n active units at reliability r has 1 - (1 - r)^n. It "
    "uses its amount of each resource × that resource's law at n, and its cost is also multiplied "
    "by the cost law at r.",
    "ContinuousAllocation": _CONTINUOUS,
    "FuzzyFMA": "Each unit gets a share of the target's failure rate, by its potential risk and "
    "its cost rating, which the risk weight balances (Ren and Chen 2019).",
    "LowCarbon": "Each reliability is the target reliability to the power of the subsystem's "
    "weight, which joins its carbon weight and its grey weight (Feng et al. 2017).",
}


def method_formula(method: str) -> list[str]:
    return [_METHODS[method]] if method in _METHODS else []


def handbook_symbols(is_plain_series: bool) -> list[str]:
    return [_SHARED] if is_plain_series else [_SHARED, _SCALED]


def problem_formula(problem: Any) -> list[str]:
    """A subclass of the user's may have changed the formula, so it gets none."""
    name = type(problem).__name__
    if name == "SystemCost":
        return [_EFFORT if problem.objective_names == ["effort"] else _METHODS["mettas"]]
    if name == "RobustCostReliability":
        return [_PROBLEMS["CostReliability"], _ROBUST]
    return [_PROBLEMS[name]] if name in _PROBLEMS else []
