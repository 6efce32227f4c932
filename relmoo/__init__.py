"""Reliability allocation and optimisation for pymoo, with exact optima."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from relmoo.errors import InfeasibleError, InputError, RelmooError, RelmooWarning
from relmoo.version import __version__ as __version__

if TYPE_CHECKING:
    from relmoo.allocating import Allocation, Analysis, Comparison
    from relmoo.api import allocate, analyse
    from relmoo.models import (
        UncertaintyAnalysis,
        get_problem,
        list_problems,
        load_problem,
        uncertainty_analysis,
    )
    from relmoo.solving import Check, Solution, caution_sweep, check, sensitivity, solve

__all__ = [
    "Allocation",
    "Analysis",
    "Check",
    "Comparison",
    "InfeasibleError",
    "InputError",
    "RelmooError",
    "RelmooWarning",
    "Solution",
    "UncertaintyAnalysis",
    "allocate",
    "analyse",
    "caution_sweep",
    "check",
    "get_problem",
    "list_problems",
    "load_problem",
    "sensitivity",
    "solve",
    "uncertainty_analysis",
]

# Loaded on first use, so that `relmoo --help` imports no numerical library.
_HOMES = {
    "Allocation": "allocating",
    "Comparison": "allocating",
    "allocate": "api",
    "Analysis": "allocating",
    "analyse": "api",
    "Check": "solving",
    "Solution": "solving",
    "check": "solving",
    "caution_sweep": "solving",
    "get_problem": "models",
    "list_problems": "models",
    "load_problem": "models",
    "sensitivity": "solving",
    "solve": "solving",
    "UncertaintyAnalysis": "models",
    "uncertainty_analysis": "models",
}
_PACKAGES = (
    "algorithms",
    "decision",
    "exact",
    "experiments",
    "papers",
    "prediction",
    "problems",
    "solving",
    "systems",
    "uncertainty",
    "weighting",
)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"relmoo.{_HOMES[name]}"), name)
    if name in _PACKAGES:
        return import_module(f"relmoo.{name}")
    raise AttributeError(f"module 'relmoo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
