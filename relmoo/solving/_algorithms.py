"""Algorithms by name, and which problems each can take."""

import inspect
from collections.abc import Mapping
from importlib import import_module
from math import comb
from typing import Any, NamedTuple

from relmoo.algorithms.internal import ArrayAlgorithm, variables_of
from relmoo.common import choice, count, keywords, shown
from relmoo.errors import InputError
from relmoo.problems import FeasibleRepair, FeasibleSampling
from relmoo.solving._operators import recommended_operators

_SINGLE, _MULTI = "one objective", "two or more objectives"
_MOO, _SOO = "pymoo.algorithms.moo.", "pymoo.algorithms.soo.nonconvex."


class _Entry(NamedTuple):
    """Where an algorithm's class is, and which problems it takes. None allows any objectives."""

    path: str
    objectives: str | None = None
    constraints: bool = True
    real_variables: bool = True


ALGORITHMS = {
    "cultural-dmopso": _Entry("relmoo.algorithms:CulturalDMOPSO", _MULTI),
    "bavp": _Entry("relmoo.algorithms:BAVP"),
    "penalty-sa": _Entry("relmoo.algorithms:PenaltySA", _SINGLE),
    "subsystem-search": _Entry("relmoo.algorithms:SubsystemSearch", _SINGLE, real_variables=False),
    "random-search": _Entry("relmoo.algorithms._baselines:RandomSearch"),
    "deap-nsga2": _Entry("relmoo.algorithms._baselines:DeapNSGA2", _MULTI),
    "nsga2": _Entry(_MOO + "nsga2:NSGA2"),
    "nsga3": _Entry(_MOO + "nsga3:NSGA3", _MULTI),
    "sms-emoa": _Entry(_MOO + "sms:SMSEMOA", _MULTI),
    "spea2": _Entry(_MOO + "spea2:SPEA2", _MULTI),
    "moead": _Entry(_MOO + "moead:MOEAD", _MULTI, constraints=False),
    "ga": _Entry(_SOO + "ga:GA", _SINGLE),
    "de": _Entry(_SOO + "de:DE", _SINGLE),
    "pso": _Entry(_SOO + "pso:PSO", _SINGLE),
    "cma-es": _Entry(_SOO + "cmaes:CMAES", _SINGLE),
    "es": _Entry(_SOO + "es:ES", _SINGLE),
    "isres": _Entry(_SOO + "isres:ISRES", _SINGLE),
}
_RELMOO_ALGORITHMS = ("cultural-dmopso", "bavp", "penalty-sa", "subsystem-search", "random-search")
_OPERATORS = ("recommended", "real")
#: A parameter of one of these names asks for the class method of that name. A plain form has the
#: published parameters too, so it is the one to use if both are asked for.
_PAPER_FORMS = {"plain": "a plain form", "published": "published parameters"}
#: The cma library takes a seed of 0 to mean the clock, so it gets this one instead.
_CMA_SEED_FOR_ZERO = 2**31
#: Without restarts CMA-ES would stop early, and leave its budget unspent.
_CMA_RESTARTS = 20
_DEFAULT_POPULATION = 100
#: What the value "feasible" stands for, by keyword.
_FEASIBLE_OPERATORS = {"sampling": FeasibleSampling, "repair": FeasibleRepair}


def _folded(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def known_name(name: str) -> str:
    """Return the listed name, however its case and punctuation are written."""
    spellings = {_folded(known): known for known in ALGORITHMS}
    return spellings.get(_folded(name)) or choice("algorithm", name, ALGORITHMS)


def listed_as(cls: type) -> str | None:
    """Return the name under which a class, or its nearest base, is listed."""
    names = {}
    for name, entry in ALGORITHMS.items():
        module, _, class_name = entry.path.partition(":")
        names[_library(module), class_name] = name
    for base in cls.__mro__:
        if found := names.get((_library(base.__module__), base.__name__)):
            return found
    return None


def _library(module: str) -> str:
    return module.partition(".")[0]


def misfit(name: str, problem: Any) -> str | None:
    """Say why the named algorithm cannot take the problem, if it cannot."""
    reason = _obstacle(ALGORITHMS[name], problem)
    if reason is None:
        return None
    fitting = [other for other, entry in ALGORITHMS.items() if not _obstacle(entry, problem)]
    return f"{name} {reason}; use one of {', '.join(fitting)}"


def _obstacle(entry: _Entry, problem: Any) -> str | None:
    if entry.objectives not in (None, _SINGLE if problem.n_obj == 1 else _MULTI):
        return f"is for {entry.objectives}, but this problem has {problem.n_obj}"
    if problem.has_constraints() and not entry.constraints:
        return "takes no constraints"
    if not entry.real_variables and not variables_of(problem).integer.all():
        return "is for whole numbers, but this problem has real variables"
    return None


def accepted_keywords(maker: Any) -> list[str] | None:
    """Return the keywords that a class takes, its bases' included; None if that cannot be told."""
    found: list[str] = []
    classes = maker.__mro__[:-1] if isinstance(maker, type) else ()
    constructors = [vars(cls)["__init__"] for cls in classes if "__init__" in vars(cls)]
    for function in constructors or [maker]:
        parameters = inspect.signature(function).parameters.values()
        found += [p.name for p in parameters if p.kind != p.VAR_KEYWORD and p.name != "self"]
        if all(p.kind != p.VAR_KEYWORD for p in parameters):
            return found
    return found if classes else None


def built(maker: Any, problem: Any, parameters: dict[str, Any]) -> Any:
    """Call a class or function with checked keywords: pymoo would swallow a misspelt one."""
    given: dict[str, Any] = {
        key: _FEASIBLE_OPERATORS[key]()
        if key in _FEASIBLE_OPERATORS and value == "feasible"
        else value
        for key, value in parameters.items()
    }
    name = listed_as(maker) if isinstance(maker, type) else None
    valid = accepted_keywords(maker)
    if valid is not None:
        keywords(given, [*valid, "pop_size"] if name == "moead" else [*valid, *_PAPER_FORMS])
    if "pop_size" in given:
        given["pop_size"] = count("pop_size", given["pop_size"])
    if name in ("moead", "nsga3") and "ref_dirs" not in given:
        population = given.pop("pop_size", _DEFAULT_POPULATION)
        given["ref_dirs"] = _reference_directions(problem.n_obj, population)
    if name == "cma-es":
        given.setdefault("restarts", _CMA_RESTARTS)
    if forms := [form for form in _PAPER_FORMS if _pop_flag(form, given)]:
        if not hasattr(maker, forms[0]):
            raise InputError(
                f"only relmoo's algorithms from the papers have {_PAPER_FORMS[forms[0]]}"
            )
        maker = getattr(maker, forms[0])
    try:
        return maker(**given)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot be set up: {type(error).__name__}: {error}") from None


def _pop_flag(form: str, parameters: dict[str, Any]) -> bool:
    value = parameters.pop(form, False)
    if value not in (True, False):
        raise InputError(f"{form} must be true or false, not {shown(value)}")
    return bool(value)


def _reference_directions(n_obj: int, population: int) -> Any:
    """Return the finest even grid of directions that has no more of them than the population."""
    from pymoo.util.ref_dirs import get_reference_directions

    n_obj = max(n_obj, 2)
    fitting = (k for k in range(1, population) if comb(k + n_obj - 1, k) <= population)
    return get_reference_directions("das-dennis", n_obj, n_partitions=max(fitting, default=1))


def _algorithm_class(name: str) -> Any:
    module, _, attribute = ALGORITHMS[name].path.partition(":")
    return getattr(import_module(module), attribute)


def named_algorithm(name: str, problem: Any, parameters: Mapping[str, Any]) -> tuple[Any, str]:
    """Return a listed algorithm, set up for the problem's variables, and that set-up in words.

    The parameter ``operators="real"`` keeps pymoo's defaults, which are for real variables.
    """
    given, kind = dict(parameters), variables_of(problem).kind
    has_start = name in _RELMOO_ALGORITHMS or given.keys() & {"sampling", "x0"}
    if kind in ("real", "integer") and not problem.has_bounds() and not has_start:
        raise InputError(f"{name} needs a lower and an upper bound for every variable")
    asked = choice("value of operators", given.pop("operators", "recommended"), _OPERATORS)
    operators, description = recommended_operators(name if asked == "recommended" else None, kind)
    if replaced := sorted(operators.keys() & given.keys()):
        description += f", but with the study's own {' and '.join(replaced)}"
    algorithm = built(_algorithm_class(name), problem, operators | given)
    return algorithm, "" if name in _RELMOO_ALGORITHMS else description


def searches_numbers(algorithm: Any) -> bool:
    """Tell whether an algorithm works on rows of numbers, and not on pymoo's named variables."""
    from pymoo.core.mixed import MixedVariableMating

    is_known = isinstance(algorithm, ArrayAlgorithm) or listed_as(type(algorithm)) is not None
    return is_known and not isinstance(getattr(algorithm, "mating", None), MixedVariableMating)


def set_up(algorithm: Any, problem: Any, seed: int, termination: Any) -> None:
    """Prepare a run, so that the same seed gives the same result."""
    if seed == 0 and listed_as(type(algorithm)) == "cma-es":
        seed = _CMA_SEED_FOR_ZERO
    algorithm.setup(problem, seed=seed, termination=termination)
