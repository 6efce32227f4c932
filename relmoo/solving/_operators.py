"""Sets pymoo's genetic algorithms up for a problem's variables, as pymoo's manual recommends."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from relmoo.common import Array

_GENETIC = ("ga", "nsga2", "nsga3", "sms-emoa", "spea2", "moead")
#: The manual's distribution index for integers, whose steps must reach the next whole number.
_INTEGER_ETA = 3.0
_DESCRIPTIONS = {
    "integer": "pymoo's operators for integers (integer sampling, SBX and polynomial mutation "
    "with eta 3 and rounding, no duplicates)",
    "binary": "pymoo's operators for binary variables (binary sampling, two-point crossover, bit "
    "flips, no duplicates)",
    "mixed": "pymoo's operators for mixed variables (SBX and polynomial mutation, with the "
    "integers rounded before duplicates are dropped)",
    "named": "pymoo's mixed-variable sampling, mating and duplicate elimination",
}
_ROUNDED = "its real-valued search, with each design rounded for the problem"


class _Rounding(Repair):  # type: ignore[misc]
    def _do(self, problem: Any, X: Array, **keywords: Any) -> Array:
        return np.where(problem.integer_variables, np.rint(X), X)


class _EvenSampling(Sampling):  # type: ignore[misc]
    """Gives the end values of an integer variable their full share."""

    def _do(
        self, problem: Any, n_samples: int, *args: Any, random_state: Any, **keywords: Any
    ) -> Array:
        margin = 0.5 * problem.integer_variables
        X = random_state.uniform(
            problem.xl - margin, problem.xu + margin, (n_samples, problem.n_var)
        )
        return np.asarray(np.clip(X, problem.xl, problem.xu))


def recommended_operators(name: str | None, kind: str) -> tuple[dict[str, Any], str]:
    """Return a named algorithm's keywords for a kind of variables, and what they are in words.

    With no name, the algorithm keeps its operators for real variables.
    """
    if kind == "real":
        return {}, ""
    if name not in _GENETIC or (name, kind) == ("moead", "named"):
        return {}, _ROUNDED
    return _operators(kind), _DESCRIPTIONS[kind]


def _operators(kind: str) -> dict[str, Any]:
    from pymoo.core import mixed
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling

    if kind == "integer":
        shared = {"prob": 1.0, "eta": _INTEGER_ETA, "vtype": float, "repair": RoundingRepair()}
        return {
            "sampling": IntegerRandomSampling(),
            "crossover": SBX(**shared),
            "mutation": PM(**shared),
        }
    if kind == "binary":
        return {
            "sampling": BinaryRandomSampling(),
            "crossover": TwoPointCrossover(),
            "mutation": BitflipMutation(),
        }
    if kind == "mixed":
        return {"sampling": _EvenSampling(), "repair": _Rounding()}
    duplicates = mixed.MixedVariableDuplicateElimination()
    return {
        "sampling": mixed.MixedVariableSampling(),
        "mating": mixed.MixedVariableMating(eliminate_duplicates=duplicates),
        "eliminate_duplicates": duplicates,
    }
