"""Algorithms by name."""

from importlib import import_module
from typing import Any

from relmoo._checks import choice
from relmoo.errors import InputError

_SINGLE, _MULTI = "one objective", "two or more objectives"

#: Each name's class, and the objectives that it is limited to, if any.
ALGORITHMS: dict[str, tuple[str, str | None]] = {
    "cultural-dmopso": ("relmoo.algorithms:CulturalDMOPSO", _MULTI),
    "bavp": ("relmoo.algorithms:BAVP", None),
    "penalty-sa": ("relmoo.algorithms:PenaltySA", _SINGLE),
    "nsga2": ("pymoo.algorithms.moo.nsga2:NSGA2", None),
    "sms-emoa": ("pymoo.algorithms.moo.sms:SMSEMOA", _MULTI),
    "ga": ("pymoo.algorithms.soo.nonconvex.ga:GA", _SINGLE),
    "de": ("pymoo.algorithms.soo.nonconvex.de:DE", _SINGLE),
    "pso": ("pymoo.algorithms.soo.nonconvex.pso:PSO", _SINGLE),
}


def misfit(name: str, n_obj: int) -> str | None:
    """Say why the named algorithm cannot take this many objectives, if it cannot."""
    given = _SINGLE if n_obj == 1 else _MULTI
    needed = ALGORITHMS[choice("algorithm", name, ALGORITHMS)][1]
    if needed in (None, given):
        return None
    others = [other for other, (_, limit) in ALGORITHMS.items() if limit in (None, given)]
    return f"{name} is for {needed}, but this problem has {n_obj}; use one of {', '.join(others)}"


def named_algorithm(name: str, n_obj: int) -> Any:
    """Return a new algorithm with its default parameters."""
    if reason := misfit(name, n_obj):
        raise InputError(reason)
    module, _, attribute = ALGORITHMS[name][0].partition(":")
    return getattr(import_module(module), attribute)()
