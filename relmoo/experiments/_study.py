"""What a study asks for."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relmoo.common import NON_NEGATIVE, POSITIVE, at, count, number, shown
from relmoo.errors import InputError
from relmoo.formats import Schema, read_toml

MAX_SEEDS = 100_000


class _File(Schema):
    title: str = ""
    problems: list[Any]
    algorithms: list[Any]
    seeds: Any = 10
    evaluations: Any = 20_000
    time_limit: float | None = None
    success_gap: float = 1e-4
    success_igd_plus: float = 1e-2


@dataclass(frozen=True)
class Entry:
    """A name or an object, with its parameters and the label that the user gave, if any."""

    what: Any
    parameters: dict[str, Any]
    label: str | None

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
    problems, algorithms
        Lists, or mappings from labels. An entry is a name, a pymoo object, or a dictionary with
        ``name``, optionally ``label``, and parameters. A problem's name is from the catalogue,
        ``random-cost``, ``random-effort`` or ``random-redundancy``, a model file, or pymoo's. For
        either, ``"module:Class"`` imports that module, and so runs its code.
    seeds
        A count, which stands for 1 up to it, or the seeds themselves.
    time_limit
        Seconds after which a run counts as failed.
    success_gap, success_igd_plus
        What a run must reach to count as a success, with one objective and with several.
    folder
        Where model files and modules are looked for.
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

    def __post_init__(self) -> None:
        given = self.seeds
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = range(1, count("seeds", given, most=MAX_SEEDS) + 1)
        seeds = [count("a seed", seed, least=0, most=2**32 - 1) for seed in given]
        if not seeds or len(set(seeds)) < len(seeds):
            raise InputError("seeds must hold at least one seed, and none twice")
        checked: dict[str, Any] = {"seeds": tuple(seeds)}
        checked["evaluations"] = count("evaluations", self.evaluations, most=1e12)
        for key in ("problems", "algorithms"):
            with at(key):
                checked[key] = _entries(getattr(self, key))
        for key in ("success_gap", "success_igd_plus"):
            number(key, getattr(self, key), NON_NEGATIVE)
        if self.time_limit is not None:
            number("time_limit", self.time_limit, POSITIVE)
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a study file."""
        with at(os.fspath(path)):
            content = dict(_File.parse(read_toml(Path(path))))
            content["title"] = content["title"] or Path(path).stem
            return cls(**content, folder=Path(path).parent)


def _entries(given: Any) -> tuple[Entry, ...]:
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
        entries.append(Entry(what, parameters, None if label is None else str(label)))
    if not entries:
        raise InputError("at least one entry is needed")
    return tuple(entries)
