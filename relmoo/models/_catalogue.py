"""Finds and loads models: the built-in cases are model files like any user's."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from relmoo._checks import at, choice, unknown
from relmoo.errors import InputError
from relmoo.models._assessment import AssessmentModel
from relmoo.models._carbon import LowCarbonModel
from relmoo.models._cost import CostReliabilityModel
from relmoo.models._effort import MinimumEffortModel
from relmoo.models._fma import FuzzyFMAModel
from relmoo.models._model import Model
from relmoo.models._redundancy import ContinuousModel, RedundancyModel, ReliabilityRedundancyModel
from relmoo.models._tables.records import Tables
from relmoo.models._toml import read_toml

M = TypeVar("M", bound=Model)

_CASES = Path(__file__).parent / "cases"
_KINDS: dict[str, type[Model]] = {
    model.KIND: model
    for model in (
        CostReliabilityModel,
        MinimumEffortModel,
        FuzzyFMAModel,
        LowCarbonModel,
        RedundancyModel,
        ReliabilityRedundancyModel,
        ContinuousModel,
        AssessmentModel,
    )
}


def list_problems() -> list[str]:
    """Return the names in the catalogue."""
    return sorted(path.stem for path in _CASES.glob("*.toml"))


def get_problem(name: str, **overrides: Any) -> Any:
    """Return a case of the catalogue as a pymoo problem. Keywords replace its top-level keys.

    Examples
    --------
    >>> get_problem("cnc-machine-tool", caution=0.8).n_var
    5
    """
    path = case_path(name)
    with at(name):
        return read_model(path, overrides).problem()


def load_problem(path: str | os.PathLike[str], **overrides: Any) -> Any:
    """Return a model file as a pymoo problem. Keywords replace its top-level keys.

    Raises
    ------
    InputError
        If the file is missing or wrong. The message names the file, the place and the cause.
    """
    with at(os.fspath(path)):
        return read_model(Path(path), overrides).problem()


def all_cases() -> dict[str, Path]:
    """Return the problems, and also the cases for prediction."""
    return {path.stem: path for path in sorted(_CASES.rglob("*.toml"))}


def case_path(name: str) -> Path:
    cases = all_cases()
    return cases[choice("problem", name, cases)]


def locate(name: str, folder: Path = Path()) -> Path:
    """Return the file that a catalogue name, or a path from the folder, stands for."""
    cases = all_cases()
    if name in cases:
        return cases[name]
    path = folder / name
    if os.path.exists(path) or path.suffix or Path(name).name != name:
        return path
    raise InputError(f"no such file, and {unknown('problem', name, cases)}")


def read_model(path: Path, overrides: Mapping[str, Any]) -> Model:
    """Read and validate a model file. The caller puts the file's name in front of any error."""
    content = read_toml(path)
    if "kind" not in content:
        for key in content:
            if "'kind'?" in (message := unknown("key", key, ["kind"])):
                raise InputError(message)
        raise InputError(f"the key 'kind' is missing; choose from {', '.join(_KINDS)}")
    schema = _KINDS[choice("kind", content.pop("kind"), _KINDS)]
    plain = {key: _plain(value) for key, value in overrides.items()}
    tables = Tables(path.parent, schema.overridden(content, plain))
    model = schema.parse(tables.resolved(schema))
    model._inputs.update({path: [], **tables.read})
    return model


def read_case(name: str, kind: type[M], **overrides: Any) -> M:
    """Return a built-in case whose kind the caller knows."""
    return cast(M, read_model(case_path(name), overrides))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value
