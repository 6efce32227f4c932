"""Turns a study's names into problems and algorithms, and refuses mistakes before any run."""

import contextlib
import copy
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module, invalidate_caches
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.problems import get_problem as pymoo_problem

from relmoo.common import Array, at, downloads_front, keywords, reference_size, shown, unknown
from relmoo.errors import InfeasibleError, InputError
from relmoo.experiments._fingerprint import fingerprint
from relmoo.experiments._study import Entry, Study
from relmoo.models import list_problems
from relmoo.models.internal import locate, read_model
from relmoo.problems import ReliabilityProblem, random_cost, random_effort, random_redundancy
from relmoo.problems.internal import optimum_of
from relmoo.solving.internal import (
    accepted_keywords,
    algorithm_class,
    built,
    known_name,
    listed_as,
    misfit,
)

_GENERATORS = {
    "random-cost": random_cost,
    "random-effort": random_effort,
    "random-redundancy": random_redundancy,
}


@dataclass(frozen=True)
class Resolved:
    """A problem, or what makes an algorithm, with the key under which its runs are stored."""

    label: str
    key: str
    thing: Any
    parameters: dict[str, Any]
    stored: float | None = None


@dataclass(frozen=True)
class Pair:
    problem: Resolved
    algorithm: Resolved
    key: str
    payload: bytes


@contextlib.contextmanager
def importing_from(folders: Sequence[str]) -> Iterator[None]:
    added = [folder for folder in folders if folder not in sys.path]
    sys.path += added
    try:
        yield
    finally:
        sys.path[:] = [folder for folder in sys.path if folder not in added]


def _imported(path: str) -> Any:
    module, _, attribute = path.partition(":")
    invalidate_caches()
    try:
        found = import_module(module)
    except Exception as error:
        raise InputError(f"cannot import {module!r}: {type(error).__name__}: {error}") from None
    if not callable(getattr(found, attribute, None)):
        raise InputError(unknown("class", attribute, [n for n in dir(found) if n[0] != "_"]))
    return getattr(found, attribute)


def _pymoo_names() -> list[str]:
    """pymoo keeps its catalogue inside one function, so the names are read from that."""
    constants = pymoo_problem.__code__.co_consts
    flat = (item for c in constants for item in (c if isinstance(c, tuple) else [c]))
    return [name for name in flat if isinstance(name, str) and " " not in name and name.islower()]


def _from_pymoo(name: str, parameters: dict[str, Any]) -> Any:
    if name.lower() not in _pymoo_names():
        raise InputError(
            unknown("problem", name, [*list_problems(), *_GENERATORS, *_pymoo_names()])
        )
    try:
        problem = pymoo_problem(name, **parameters)
    except Exception:
        with contextlib.suppress(TypeError):
            valid = accepted_keywords(type(pymoo_problem(name))) or []
            if parameters.keys() - set(valid):
                error = InputError(unknown("keyword", min(parameters.keys() - set(valid)), valid))
        raise InputError(f"cannot be set up: {error}") from None
    keywords(parameters, accepted_keywords(type(problem)) or [])
    return problem


def _problem(entry: Entry, folder: Path) -> Resolved:
    what, parameters, stored = entry.what, entry.parameters, None
    identity: Any = (what, sorted(parameters.items()))
    if not isinstance(what, str):
        problem = built(what, None, parameters) if callable(what) else what
        if parameters and not callable(what):
            raise InputError("an object takes no parameters")
    elif what in _GENERATORS:
        sample = _GENERATORS[what](2)
        own = list(_GENERATORS[what].__annotations__)[:-2]
        keywords(parameters, own + (accepted_keywords(type(sample)) or []))
        problem = _GENERATORS[what](**parameters)
    elif what in list_problems() or what.lower().endswith(".toml") or (folder / what).is_file():
        identity = model = read_model(locate(what, folder), parameters)
        problem = model.problem()
        if what in list_problems() and model.reference:
            stored = model.reference.optimum
    elif ":" in what:
        identity = problem = built(_imported(what), None, parameters)
    else:
        problem = _from_pymoo(what, parameters)
    if not isinstance(problem, Problem):
        raise InputError(f"{shown(problem)} is not a pymoo problem")
    return Resolved(entry.shown_as(), fingerprint(identity), problem, parameters, stored)


def _algorithm(entry: Entry) -> Resolved:
    what = identity = entry.what
    if isinstance(what, str):
        what = _imported(what) if ":" in what else algorithm_class(identity := known_name(what))
        identity = what if ":" in identity else identity
    if not callable(what) and entry.parameters:
        raise InputError("an object takes no parameters")
    return Resolved(
        entry.shown_as(),
        fingerprint(identity, sorted(entry.parameters.items())),
        what,
        entry.parameters,
    )


def _resolved(noun: str, entries: Any, resolve: Any) -> list[Resolved]:
    found = []
    times: Counter[str] = Counter()
    for entry in entries:
        label = entry.shown_as()
        with at(f"{noun} {shown(label)}"):
            one, times[label] = resolve(entry), times[label] + 1
            if times[label] > 1 and (entry.label or isinstance(entry.what, str)):
                raise InputError("it is listed twice; remove one, or give each its own label")
        label += f" {times[label]}" if times[label] > 1 else ""
        found.append(Resolved(label, one.key, one.thing, one.parameters, one.stored))
    return found


class Plan:
    """The pairs to run, and those that are skipped with their reasons."""

    def __init__(self, study: Study) -> None:
        self.study, folder = study, Path(study.folder)
        self.folders = [str(folder.resolve()), str(Path.cwd())]
        self.pairs: list[Pair] = []
        self.skipped: list[dict[str, str]] = []
        with importing_from(self.folders):
            self.problems = _resolved("problem", study.problems, lambda e: _problem(e, folder))
            algorithms = _resolved("algorithm", study.algorithms, _algorithm)
            for problem in self.problems:
                for algorithm in algorithms:
                    with at(f"algorithm {shown(algorithm.label)}"):
                        self._add(problem, algorithm)
        if not self.pairs:
            raise InputError(f"no algorithm fits any problem: {self.skipped[0]['reason']}")

    def _add(self, problem: Resolved, algorithm: Resolved) -> None:
        made = algorithm.thing
        if callable(made):
            made = built(made, problem.thing, algorithm.parameters)
        if not isinstance(made, Algorithm):
            raise InputError(f"{shown(made)} is not a pymoo algorithm")
        name = listed_as(type(made))
        if reason := name and misfit(name, problem.thing):
            names = {"problem": problem.label, "algorithm": algorithm.label}
            self.skipped.append(names | {"reason": reason.partition(";")[0]})
            return
        try:
            payload = cloudpickle.dumps((problem.thing, made))
        except Exception as error:
            raise InputError(
                f"it, or {problem.label!r}, cannot be sent to a worker: {error}"
            ) from None
        key = fingerprint(problem.key, algorithm.key, self.study.evaluations)
        self.pairs.append(Pair(problem, algorithm, key, payload))


def reference_front(resolved: Resolved) -> tuple[Array, bool]:
    """Return the best known objectives, perhaps no row, and whether they are exact."""
    problem = resolved.thing
    nothing = np.empty((0, problem.n_obj)), False
    if isinstance(problem, ReliabilityProblem):
        size = reference_size(problem)
        try:
            front, proven = problem.pareto_front(size), optimum_of(problem, size).proven
        except InfeasibleError:
            return nothing
        if resolved.stored is not None and not proven:
            as_reliability = problem.objective_names == ["unreliability"]
            front = np.minimum(front, 1 - resolved.stored if as_reliability else resolved.stored)
        return front, proven
    for arguments in () if downloads_front(problem) else ({"n_pareto_points": 1000}, {}):
        # A problem need not know its front, and few take a number of points.
        with contextlib.suppress(Exception):
            front = np.array(copy.deepcopy(problem).pareto_front(**arguments), dtype=float)
            if np.isfinite(front).all():
                return front.reshape(-1, problem.n_obj), True
    return nothing
