"""What a study asks for."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from relmoo.common import NON_NEGATIVE, POSITIVE, at, choice, count, number, shown
from relmoo.errors import InputError
from relmoo.formats import Schema, read_toml

MAX_SEEDS = 100_000
MAX_ENTRIES = 10_000
MAX_EVALUATIONS = 1e12
_TOO_MANY = f"with the grids there are more entries than the limit of {MAX_ENTRIES:,}"


class _File(Schema):
    title: str = ""
    problems: list[Any]
    algorithms: list[Any]
    seeds: Any = 10
    evaluations: Any = 20_000
    time_limit: float | None = None
    success_gap: float = 1e-4
    success_igd_plus: float = 1e-2
    front_size: int | None = None
    baseline: str | None = None


@dataclass(frozen=True)
class Entry:
    """A name or an object, with its parameters and the label that the user gave, if any."""

    what: Any
    parameters: dict[str, Any]
    label: str | None
    #: A problem's own budget.
    evaluations: int | None = None

    def shown_as(self) -> str:
        if self.label:
            return self.label
        what = self.what
        name = what if isinstance(what, str) else getattr(what, "__name__", type(what).__name__)
        settings = ", ".join(f"{key}={value}" for key, value in self.parameters.items())
        return f"{name} ({settings})" if settings else name


@dataclass(frozen=True)
class Study:
    """Every algorithm on every problem that it fits, for each seed and with the same budget.

    Parameters
    ----------
    problems : iterable or mapping
        A list of entries, or a mapping from labels to entries. An entry is a pymoo problem, a name,
        or a dictionary with ``name``, optionally ``label``, and parameters. The name is that of a
        problem in the catalogue, a generator such as ``random-cost``, a model file, or a problem of
        pymoo. The name ``"module:Class"`` imports that module, and so runs its code. A dictionary's
        ``grid`` maps parameters to lists of values, and stands for an entry for each combination.
        Its ``evaluations`` gives the problem a budget of its own.
    algorithms : iterable or mapping
        The algorithms, in the same forms as the problems.
    seeds : int or iterable of int, default 10
        The seeds, or a count of at most 100,000, which stands for the seeds from 1 up to it.
    evaluations : int, default 20000
        The number of designs that each run may evaluate.
    time_limit : float, optional
        The seconds after which a run counts as failed. By default there is no limit.
    success_gap : float, default 1e-4
        The relative gap to the optimum at which a run with one objective counts as a success.
    success_igd_plus : float, default 1e-2
        The IGD+ at which a run with several objectives counts as a success.
    title : str, optional
        The title of the report.
    folder : str or path-like, default "."
        Where model files and modules are looked for.
    front_size : int, optional
        The number of points, at least 2, to which every front is cut before it is scored. By
        default that is the smallest population or archive among a problem's algorithms, and at
        most 100.
    baseline : str, optional
        The label of the algorithm that the tables compare the others with; by default the first.

    Raises
    ------
    InputError
        If a value is out of range, or an entry is malformed.

    Examples
    --------
    >>> fyffe = {"name": "rap-fyffe-33-mixing", "grid": {"weight_limit": range(159, 192)}}
    >>> len(Study([fyffe], ["ga", "penalty-sa"]).problems)
    33
    """

    problems: Iterable[Any] | Mapping[str, Any]
    algorithms: Iterable[Any] | Mapping[str, Any]
    seeds: int | Iterable[int] = 10
    evaluations: int = 20_000
    time_limit: float | None = field(default=None, kw_only=True)
    success_gap: float = field(default=1e-4, kw_only=True)
    success_igd_plus: float = field(default=1e-2, kw_only=True)
    title: str = field(default="", kw_only=True)
    folder: str | os.PathLike[str] = field(default=".", kw_only=True)
    front_size: int | None = field(default=None, kw_only=True)
    baseline: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        given = self.seeds
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = range(1, count("seeds", given, most=MAX_SEEDS) + 1)
        seeds = [count("a seed", seed, least=0, most=2**32 - 1) for seed in given]
        if not seeds or len(set(seeds)) < len(seeds):
            raise InputError("seeds must hold at least one seed, and none twice")
        checked: dict[str, Any] = {"seeds": tuple(seeds)}
        checked["evaluations"] = count("evaluations", self.evaluations, most=MAX_EVALUATIONS)
        for key in ("problems", "algorithms"):
            with at(key):
                checked[key] = _entries(getattr(self, key), has_budget=key == "problems")
        for key in ("success_gap", "success_igd_plus"):
            number(key, getattr(self, key), NON_NEGATIVE)
        if self.time_limit is not None:
            number("time_limit", self.time_limit, POSITIVE)
        if self.front_size is not None:
            checked["front_size"] = count("front_size", self.front_size, least=2)
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a study file.

        Parameters
        ----------
        path : str or path-like
            A TOML file whose keys are the parameters of ``Study``.

        Returns
        -------
        Study
            The study, which looks for model files and modules beside the file.

        Raises
        ------
        InputError
            If the file cannot be read, or has an unknown key or a bad value.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "trial.toml")
        ...     _ = path.write_text('problems = ["zdt1"]\\nalgorithms = ["bavp"]\\nseeds = 3')
        ...     study = Study.load(path)
        >>> study.title, study.seeds
        ('trial', (1, 2, 3))
        """
        with at(os.fspath(path)):
            content = dict(_File.parse(read_toml(Path(path))))
            content["title"] = content["title"] or Path(path).stem
            return cls(**content, folder=Path(path).parent)


def _entries(given: Any, has_budget: bool) -> tuple[Entry, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    pairs = given.items() if isinstance(given, Mapping) else ((None, item) for item in given)
    entries = []
    for position, (label, item) in enumerate(pairs, 1):
        if isinstance(item, Entry):
            entries.append(item)
            continue
        parameters = dict(item) if isinstance(item, Mapping) else {"name": item}
        if "name" not in parameters:
            raise InputError(f"entry {position}: the key 'name' is missing in {shown(item)}")
        what, label = parameters.pop("name"), parameters.pop("label", label)
        what = os.fspath(what) if isinstance(what, os.PathLike) else what
        with at(f"entry {position}"):
            entries += _expanded(
                what, parameters, None if label is None else str(label), has_budget
            )
        if len(entries) > MAX_ENTRIES:
            raise InputError(_TOO_MANY)
    if not entries:
        raise InputError("at least one entry is needed")
    return tuple(entries)


def _expanded(
    what: Any, parameters: dict[str, Any], label: str | None, has_budget: bool
) -> Iterator[Entry]:
    """Yield an entry for each point of the grid, or the one entry if there is none."""
    grid = parameters.pop("grid") if isinstance(parameters.get("grid"), Mapping) else {}
    if both := grid.keys() & parameters.keys():
        raise InputError(f"{min(both)} is given both in the grid and beside it")
    axes = [_axis(key, values) for key, values in grid.items()]
    if math.prod(map(len, axes)) > MAX_ENTRIES:
        raise InputError(_TOO_MANY)
    for values in product(*axes):
        point = dict(zip(grid, values, strict=True))
        own = parameters | point
        settings = ", ".join(f"{key}={value}" for key, value in point.items())
        entry = Entry(what, own, f"{label} ({settings})" if label and point else label)
        if has_budget and "evaluations" in own:
            budget = count("evaluations", own["evaluations"], most=MAX_EVALUATIONS)
            rest = {key: value for key, value in own.items() if key != "evaluations"}
            entry = Entry(
                what, rest, entry.shown_as() if "evaluations" in point else entry.label, budget
            )
        yield entry


def _axis(key: str, values: Any) -> Sequence[Any]:
    """Return a list's values, or the whole numbers of ``{from, to, step}`` with both ends."""
    with at(f"grid, {key}"):
        if isinstance(values, Mapping):
            for name in values:
                choice("key", name, ("from", "to", "step"))
            start, stop = (
                count(end, values.get(end), least=-(2**31), most=2**31) for end in ("from", "to")
            )
            values = range(start, stop + 1, count("step", values.get("step", 1)))
        values = values.tolist() if hasattr(values, "tolist") else values
        if isinstance(values, str) or not isinstance(values, Sequence) or not values:
            raise InputError(f"give a list of values, or from and to, not {shown(values)}")
        return values
