"""Finds and loads models: the built-in cases are model files like any user's."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from relmoo.common import at, choice, issue_warnings, unknown
from relmoo.errors import InputError
from relmoo.formats import read_toml, relative_path
from relmoo.models._kinds import KINDS, kind_named
from relmoo.models._loaded import problem_with_model
from relmoo.models._model import Model
from relmoo.models._references import TableReferences
from relmoo.problems.internal import optimum_of

M = TypeVar("M", bound=Model)

_CASES = Path(__file__).parent / "cases"
#: Two points of a front are enough to tell whether it is proven.
_ENDS_OF_FRONT = 2


def list_problems() -> list[str]:
    """Return the names of the built-in problems.

    Returns
    -------
    list of str
        The names that :func:`get_problem` takes, in alphabetical order.

    Examples
    --------
    >>> "cnc-machine-tool" in list_problems()
    True
    """
    return sorted(path.stem for path in _CASES.glob("*.toml"))


def get_problem(name: str, **overrides: Any) -> Any:
    """Return a built-in problem by its name.

    Parameters
    ----------
    name : str
        One of the names from :func:`list_problems`.
    **overrides : dict
        Values that replace top-level keys of the problem's model file, such as ``target=0.9``. In a
        model with ``limits``, a keyword such as ``weight_limit=170`` replaces one of them.

    Returns
    -------
    ReliabilityProblem
        A new pymoo problem, for :func:`relmoo.solve` or for pymoo's own ``minimize``.

    Raises
    ------
    InputError
        If the name or a keyword is unknown, or a value is wrong.

    Examples
    --------
    >>> get_problem("cnc-machine-tool", caution=0.8).n_var
    5
    """
    path = case_path(name)
    with at(name):
        return problem_with_model(lambda: read_model(path, overrides))


def load_problem(path: str | os.PathLike[str], **overrides: Any) -> Any:
    """Read a model file, and return its problem.

    Parameters
    ----------
    path : str or os.PathLike
        A model file in TOML. The tables that it names are found relative to its folder.
    **overrides : dict
        Values that replace the file's top-level keys, as in :func:`get_problem`.

    Returns
    -------
    ReliabilityProblem
        A new pymoo problem, for :func:`relmoo.solve` or for pymoo's own ``minimize``.

    Raises
    ------
    InputError
        If the file is missing or wrong. The message names the file, the place and the cause.

    Warns
    -----
    RelmooWarning
        If reading the file took a guess that could change the answer.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> model = '''
    ... kind = "minimum-effort"
    ... target_mtbf = 150
    ... subsystems = [
    ...     { name = "Pump", failure_rate = 0.004, cost_weight = 1 },
    ...     { name = "Valve", failure_rate = 0.005, cost_weight = 2 },
    ... ]
    ... '''
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "pump.toml")
    ...     _ = path.write_text(model)
    ...     problem = load_problem(path, target_mtbf=200)
    >>> problem.n_var, problem.target_mtbf
    (2, 200.0)
    """
    with at(os.fspath(path)):
        return problem_with_model(lambda: read_model(Path(path), overrides))


def all_cases() -> dict[str, Path]:
    """Return the file of each built-in case by its name, with the cases for prediction."""
    return {path.stem: path for path in sorted(_CASES.rglob("*.toml"))}


def case_path(name: str) -> Path:
    cases = all_cases()
    return cases[choice("problem", name, cases)]


def locate(name: str, folder: Path = Path()) -> Path:
    """Return the file that a catalogue name, or a path from the folder, stands for."""
    cases = all_cases()
    if name in cases:
        return cases[name]
    path = relative_path(folder, name)
    if os.path.exists(path) or path.suffix or Path(name).name != name:
        return path
    raise InputError(f"no such file, and {unknown('problem', name, cases)}")


def read_model(path: Path, overrides: Mapping[str, Any]) -> Model:
    """Read and validate a model file. The caller puts the file's name in front of any error."""
    notes: list[str] = []
    content = read_toml(path, notes)
    if "kind" not in content:
        raise InputError(_missing_kind(content))
    schema = kind_named(content.pop("kind"))
    plain = {key: _as_in_toml(value) for key, value in overrides.items()}
    content = schema.overridden(content, plain)
    schema = schema.suited_to(content)
    tables = TableReferences(path.parent, content)
    tables.read_fault_tree()
    model = schema.from_content(tables.resolved(schema))
    model.inputs.extend([path, *tables.paths])
    model.notes.extend([*notes, *tables.messages.notes])
    issue_warnings(tables.messages.warnings, stacklevel=4)
    return model


def _missing_kind(keys: Iterable[str]) -> str:
    """Word the message for a file without a kind, which one of its keys may be a misspelling of."""
    for key in keys:
        message = unknown("key", key, ["kind"])
        if message.endswith("did you mean 'kind'?"):
            return message
    return f"the key 'kind' is missing; choose from {', '.join(KINDS)}"


def read_case(name: str, kind: type[M], **overrides: Any) -> M:
    """Return a built-in case whose kind the caller knows."""
    return cast(M, read_model(case_path(name), overrides))


def _as_in_toml(value: Any) -> Any:
    """Turn NumPy's values and tuples into the numbers and lists that a file would give."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


def catalogue_entry(name: str) -> dict[str, Any]:
    """Return a case's title, size and optimum."""
    model = read_model(case_path(name), {})
    problem = model.problem()
    objective = problem.objective_names[0]
    entry = {
        "name": name,
        "kind": model.KIND,
        "title": model.title,
        "source": model.source,
        "variables": problem.n_var,
        "objectives": problem.objective_names,
    }
    if model.reference is not None:
        # A file states its optimum as papers do: as a reliability, not as an unreliability.
        return entry | {"quantity": objective.removeprefix("un"), **model.reference.model_dump()}
    proven = optimum_of(problem, _ENDS_OF_FRONT).proven
    optimum = float(problem.pareto_front(_ENDS_OF_FRONT)[0, 0]) if problem.n_obj == 1 else None
    return entry | {"quantity": objective, "optimum": optimum, "points": None, "proven": proven}
