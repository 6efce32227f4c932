"""Leaves out each added move in turn, on the problems of the tuning set that use it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import Table
from benchmarks.studies import loaded, ran
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA, SubsystemSearch
from relmoo.algorithms._box import MOST_FOR_RANDOM_START
from relmoo.experiments._plan import Plan

#: Scores are held within these, so that neither an optimum nor an infeasible run decides a mean.
LEAST, MOST = 1e-4, 10.0


def _always(problem: Any) -> bool:
    return True


def _is_large(problem: Any) -> bool:
    return problem.n_var > MOST_FOR_RANDOM_START


def _is_whole(problem: Any) -> bool:
    return bool(np.all(getattr(problem, "integer_variables", False)))


def _is_real(problem: Any) -> bool:
    return not _is_whole(problem)


_SWARM = ("descend", "borrow", "shift", "slide", "imitate", "jump", "ends")
_STEPS = {"part": _always, "jump": _always, "sample": _is_real}
_STEPS |= {"subsystem": _is_whole, "memory": _is_whole, "diagonal": _is_large}
#: An algorithm, its study, and each move with the problems on which it is made.
PLANS: list[tuple[Any, str, dict[str, Callable[[Any], bool]]]] = [
    (
        CulturalDMOPSO,
        "tuning-fronts",
        dict.fromkeys(_SWARM, _always) | {"subsystem": _is_whole, "diagonal": _is_large},
    ),
    (PenaltySA, "tuning-single", {"whole": _always} | _STEPS),
    (BAVP, "tuning-single", _STEPS | {"borrow": _is_real, "variable population": _always}),
    (BAVP, "tuning-fronts", {"ends": _always}),
    (SubsystemSearch, "tuning-single", {"combine": _is_whole}),
]


def _without(make: Any, move: str) -> Any:
    if move == "variable population":
        return make(variable_population=False)
    algorithm = make()
    algorithm._without = frozenset([move])
    return algorithm


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    rows = []
    for make, name, moves in PLANS[: 1 if quick else None]:
        study = loaded(name, quick)
        problems = [pair.problem for pair in Plan(replace(study, algorithms=["bavp"])).pairs]
        for move, is_used in list(moves.items())[: 1 if quick else None]:
            own = replace(
                study,
                problems=[problem.entry for problem in problems if is_used(problem.thing)],
                algorithms={"with": make(), "without": _without(make, move)},
            )
            result = ran(own, folder / f"ablation-{name}", quick)
            column = "igd_plus" if name.endswith("fronts") else "gap"
            scores = result.runs[column].astype(float).fillna(MOST).clip(LEAST, MOST)
            means = np.log(scores).groupby([result.runs["problem"], result.runs["algorithm"]])
            means = means.mean().unstack()
            ratios = np.exp(means["without"] - means["with"])
            overall, most = (
                np.exp(np.log(ratios).mean()),
                f"{ratios.max():.1f} on {ratios.idxmax()}",
            )
            rows.append([make.__name__, move, len(ratios), f"{overall:.2f}", most])
    yield "What each move is worth", ["Algorithm", "Without", "Problems", "Ratio", "Largest"], rows
