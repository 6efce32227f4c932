"""Turns a study's names into problems and algorithms, and refuses mistakes before any run."""

import contextlib
import io
import sys
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib import import_module, invalidate_caches
from itertools import product
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.problems import get_problem as pymoo_problem

from relmoo.algorithms.internal import front_capacity
from relmoo.common import Array, at, choice, issue_warnings, keywords, shown, unknown
from relmoo.errors import InputError
from relmoo.experiments._fingerprint import Fingerprint, fingerprint
from relmoo.experiments._study import Entry, Study
from relmoo.experiments._suppliers import Suppliers
from relmoo.models import list_problems
from relmoo.models.internal import locate, read_model
from relmoo.problems import random_availability, random_cost, random_effort, random_redundancy
from relmoo.solving.internal import (
    accepted_keywords,
    built,
    known_front,
    known_name,
    listed_as,
    misfit,
    named_algorithm,
)

_GENERATORS = {
    "random-availability": random_availability,
    "random-cost": random_cost,
    "random-effort": random_effort,
    "random-redundancy": random_redundancy,
}
_ALREADY_BUILT = "an object takes no parameters, as it is already built; give its name or its class"


@dataclass(frozen=True)
class Resolved:
    """A problem, or what makes an algorithm.

    ``identity`` is what decides its runs beside the code. It ``is_named`` if relmoo or pymoo
    supplies it, and then that is plain data. ``stored`` is a catalogue case's best known value.
    """

    label: str
    entry: Entry
    thing: Any
    identity: tuple[Any, ...]
    is_named: bool
    stored: float | None = None
    digest: str = ""
    modules: frozenset[str] = frozenset()
    has_own_modules: bool = False


@dataclass(frozen=True)
class Pair:
    """Runs are stored under ``key``, which covers ``identity`` and the ``versions`` of the code.

    ``setup`` words the operators that a rival was given. ``capacity`` is the most points that its
    front can have.
    """

    problem: Resolved
    algorithm: Resolved
    evaluations: int
    identity: str
    versions: dict[str, str]
    payload: bytes
    setup: str
    capacity: int | None

    @property
    def key(self) -> str:
        return fingerprint(self.identity, self.versions)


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
    """pymoo lists its problems nowhere, but most names are those of the classes."""
    modules = (import_module(f"pymoo.problems.{kind}") for kind in ("single", "multi", "many"))
    members = (item for module in modules for item in vars(module).items())
    return [
        name.lower() for name, own in members if isinstance(own, type) and issubclass(own, Problem)
    ]


def _from_pymoo(name: str, parameters: dict[str, Any]) -> Any:
    try:
        problem = pymoo_problem(name, **parameters)
    except Exception as error:
        if "problem not found" in str(error).lower():
            others = [own for own in _pymoo_names() if own != name.lower()]
            raise InputError(
                unknown("problem", name, [*list_problems(), *_GENERATORS, *others])
            ) from None
        valid = None
        with contextlib.suppress(Exception):
            valid = accepted_keywords(type(pymoo_problem(name)))
        keywords(parameters, valid or parameters)
        raise InputError(f"cannot be set up: {error}") from None
    keywords(parameters, accepted_keywords(type(problem)) or [])
    return problem


def _problem(entry: Entry, folder: Path) -> Resolved:
    what, parameters, stored = entry.what, entry.parameters, None
    is_named = isinstance(what, str)
    identity: Any = (what, sorted(parameters.items()))
    if not isinstance(what, str):
        problem = built(what, None, parameters) if callable(what) else what
        identity = (what, problem)
        if parameters and not callable(what):
            raise InputError(_ALREADY_BUILT)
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
        maker = _imported(what)
        problem = built(maker, None, parameters)
        identity, is_named = (maker, problem), False
    else:
        problem = _from_pymoo(what, parameters)
    if not isinstance(problem, Problem):
        raise InputError(f"{shown(problem)} is not a pymoo problem")
    return Resolved(entry.shown_as(), entry, problem, (identity,), is_named, stored)


def _algorithm(entry: Entry) -> Resolved:
    what, is_named = entry.what, isinstance(entry.what, str) and ":" not in entry.what
    if isinstance(what, str):
        what = known_name(what) if is_named else _imported(what)
    if not is_named and not callable(what) and entry.parameters:
        raise InputError(_ALREADY_BUILT)
    return Resolved(
        entry.shown_as(), entry, what, (what, sorted(entry.parameters.items())), is_named
    )


class Plan:
    """The pairs to run, and those that are skipped with their reasons."""

    def __init__(self, study: Study) -> None:
        self.study, folder = study, Path(study.folder)
        self.folders = [str(folder.resolve()), str(Path.cwd())]
        self.pairs: list[Pair] = []
        self.skipped: list[dict[str, str]] = []
        self._suppliers = Suppliers()
        self._versions = cache(self._suppliers.versions)
        with importing_from(self.folders):
            problems = self._resolved("problem", study.problems, lambda e: _problem(e, folder))
            algorithms = self._resolved("algorithm", study.algorithms, _algorithm)
            if study.baseline is not None:
                choice("baseline", study.baseline, [algorithm.label for algorithm in algorithms])
            for problem, algorithm in product(problems, algorithms):
                with at(f"algorithm {shown(algorithm.label)}"):
                    self._add(problem, algorithm)
            #: The key of each problem's reference front, by label.
            self.front_keys = {
                own.label: fingerprint(own.digest, self._versions(own.modules)) for own in problems
            }
        if not self.pairs:
            raise InputError(f"no algorithm fits any problem: {self.skipped[0]['reason']}")

    def _resolved(
        self, noun: str, entries: Any, resolve: Callable[[Entry], Resolved]
    ) -> list[Resolved]:
        found = []
        times: Counter[str] = Counter()
        for entry in entries:
            label = entry.shown_as()
            with at(f"{noun} {shown(label)}"):
                one, times[label] = resolve(entry), times[label] + 1
                if times[label] > 1 and (entry.label or isinstance(entry.what, str)):
                    raise InputError("it is listed twice; remove one, or give each its own label")
            label += f" {times[label]}" if times[label] > 1 else ""
            found.append(self._fingerprinted(replace(one, label=label)))
        return found

    def _fingerprinted(self, resolved: Resolved) -> Resolved:
        try:
            found = Fingerprint(resolved.identity, self._suppliers)
        except Exception:
            issue_warnings(
                [
                    f"No change to {shown(resolved.label)} could be told, so its runs are never "
                    "reused."
                ]
            )
            return replace(resolved, digest=uuid.uuid4().hex)
        return replace(
            resolved,
            digest=found.digest,
            modules=frozenset(found.modules),
            has_own_modules=not all(map(self._suppliers.is_library, found.modules)),
        )

    def _add(self, problem: Resolved, algorithm: Resolved) -> None:
        made, parameters, setup = algorithm.thing, algorithm.entry.parameters, ""
        if algorithm.is_named:
            made, setup = named_algorithm(made, problem.thing, parameters)
        elif callable(made):
            made = built(made, problem.thing, parameters)
        if not isinstance(made, Algorithm):
            raise InputError(f"{shown(made)} is not a pymoo algorithm")
        name = listed_as(type(made))
        if reason := name and misfit(name, problem.thing):
            names = {"problem": problem.label, "algorithm": algorithm.label}
            self.skipped.append(names | {"reason": reason.partition(";")[0]})
            return
        try:
            payload = _pickled((problem.thing, made))
        except Exception as error:
            raise InputError(
                f"this algorithm or the problem {problem.label!r} cannot be sent to a worker, "
                f"which needs both to be pickled: {error}"
            ) from None
        budget = problem.entry.evaluations or self.study.evaluations
        identity = fingerprint(problem.digest, algorithm.digest, budget)
        extra = {"cma"} if name == "cma-es" else set()
        versions = self._versions(problem.modules | algorithm.modules | extra)
        self.pairs.append(
            Pair(
                problem, algorithm, budget, identity, versions, payload, setup, front_capacity(made)
            )
        )


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        """A worker cannot import a script's cached function, so it is sent whole."""
        if hasattr(type(thing), "cache_info") and thing.__module__ == "__main__":
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _pickled(things: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(things)
    return buffer.getvalue()


def reference_front(resolved: Resolved) -> tuple[Array, bool]:
    """Return the best known objectives, perhaps no row, and whether they are exact."""
    front, proven = known_front(resolved.thing)
    if resolved.stored is not None and not proven:
        as_reliability = resolved.thing.objective_names == ["unreliability"]
        front = np.minimum(front, 1 - resolved.stored if as_reliability else resolved.stored)
    return front, proven
